//! Automata that compare an aggregate of a weight sequence with a bound.

mod discounted;

pub(crate) use discounted::{Comparator, Debt, Rounding, tail_range};

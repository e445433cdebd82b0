//! Satis compiles games with temporal and quantitative goals into proven controllers.

mod aggregate;
mod diagnostic;
mod graph;
mod limits;
mod number;
mod player;
mod text;
mod weighted;

mod formula;

mod formats;

mod syntax;

mod ir;

mod arena;

mod ltl;

mod comparator;

mod solve;

mod inclusion;

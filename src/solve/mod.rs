//! Decides games.

pub(crate) mod parity;

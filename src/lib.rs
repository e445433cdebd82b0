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

mod product;

mod solve;

mod inclusion;

mod strategy;

mod verify;

mod emit;

mod driver;

mod tools;

/// The command line. It is public only for the binary, and no part of the library's promise.
#[doc(hidden)]
pub mod cli;

//! Satis compiles games with temporal and quantitative goals into proven controllers.
//!
#![doc = include_str!("../docs/library.md")]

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

mod library;
mod tools;

pub use driver::Verdict;
pub use emit::Target;
pub use library::{
    Compiler, Diagnostic, Error, ErrorKind, Memory, Move, Options, Play, Refusal, Solution, Spec, State, Strategy,
    Value, Verification,
};
pub use player::Player;
pub use solve::Engine;

/// The command line. It is public only for the binary, and no part of the library's promise.
#[doc(hidden)]
pub mod cli;

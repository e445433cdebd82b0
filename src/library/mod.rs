//! The public facade over the driver. Whatever is `pub` here is a promise, so no inner or third-party type shows.

mod error;
mod options;
mod play;
mod solution;
mod spec;
mod strategy;
mod value;

pub use error::{Diagnostic, Error, ErrorKind};
pub use options::Options;
pub use play::{Memory, Play, Refusal};
pub use solution::{Solution, Verification};
pub use spec::{Compiler, Spec};
pub use strategy::Strategy;
pub use value::{Move, State, Value};

//! Plan to machine: the finite controller that is verified, stored and emitted.

mod extract;
mod file;
mod fingerprint;
mod machine;
mod minimize;

pub(crate) use extract::extract;
pub(crate) use file::{Subject, goal_of_file, read, write};
pub(crate) use machine::{Machine, Memory};
pub(crate) use minimize::{merge_alike, minimize};

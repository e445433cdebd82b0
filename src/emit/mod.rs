//! Machine to text: a controller as code, as a strategy file or as a picture.

use std::path::Path;

use crate::strategy::{self, Machine, Subject};

/// What a controller is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// One Python module.
    Python,
    /// One `no_std` Rust file.
    Rust,
    /// One C99 header.
    C,
    /// A strategy file, which `satis verify` reads.
    Json,
    /// A picture for Graphviz.
    Dot,
}

impl Target {
    pub(crate) fn of_path(path: &Path) -> Option<Target> {
        Some(match path.extension()?.to_str()?.to_lowercase().as_str() {
            "py" => Target::Python,
            "rs" => Target::Rust,
            "h" | "c" | "hpp" => Target::C,
            "json" => Target::Json,
            "dot" | "gv" => Target::Dot,
            _ => return None,
        })
    }
}

/// What the opening comment says. All of it is a user's text.
pub(crate) struct Provenance {
    /// The spec's file name, without its folder.
    pub file: String,
    /// The `-D` options, as `N=10`.
    pub defines: Vec<String>,
    /// The goal's clauses as they were written, each on one line.
    pub clauses: Vec<String>,
    /// What verification has proven, as sentences.
    pub guarantee: Vec<String>,
}

pub(crate) fn emit(target: Target, machine: &Machine, subject: &Subject<'_>, _provenance: &Provenance) -> String {
    match target {
        Target::Json => strategy::write(machine, subject),
        _ => todo!(),
    }
}

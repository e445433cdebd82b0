//! Readers and writers of the data formats of other tools: text in, plain data out.

pub(crate) mod pgsolver;
pub(crate) mod quak;

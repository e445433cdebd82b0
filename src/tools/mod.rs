//! The everyday tools, built on the driver.

pub(crate) mod format;
pub(crate) mod lsp;
pub(crate) mod play;
pub(crate) mod report;
pub(crate) mod sweep;
pub(crate) mod table;

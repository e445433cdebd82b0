//! The everyday tools, built on the driver.

pub(crate) mod format;

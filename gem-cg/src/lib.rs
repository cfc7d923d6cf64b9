//! The table-driven code generators of the GEM compiler back end.
//!
//! Embedders use `gem-shell`; nothing here is part of GEM's public API.

#![doc(hidden)]

pub mod allocate;
pub mod code;
pub mod flow;
pub mod instruction;
pub mod register;

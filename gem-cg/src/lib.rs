//! The table-driven code generators of the GEM compiler back end.
//!
//! A routine goes through `lower` (to operations that the target has), `select` (to instructions on virtual
//! registers), `schedule`, `allocate`, and `finish` (frame, block order, bytes). `Generator::generate` is the place to
//! start reading. Only `targets` knows any machine.
//!
//! Embedders use `gem-shell`; nothing here is part of GEM's public API.

#![doc(hidden)]

pub mod allocate;
pub mod code;
pub mod convention;
pub mod finish;
pub mod flow;
mod generator;
pub mod helper;
pub mod instruction;
pub mod lower;
mod prepare;
pub mod register;
pub mod schedule;
pub mod select;
pub mod target;
mod targets;
pub mod words;

pub use finish::assembly_name;
pub use generator::{Generator, Unit};
pub use prepare::{Support, prepare};
pub use target::Target;
pub use targets::TARGETS;

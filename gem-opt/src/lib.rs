//! The interprocedural phase and global optimizer of the GEM compiler back end.
//!
//! Embedders use `gem-shell`. `optimize` is the entry point, and `pipeline.rs` holds the order of the passes. The optimizer never asks which
//! language a routine came from, and knows the machine only through the `Machine` trait.

mod branches;
mod comparison;
mod context;
mod driver;
mod flow;
mod fold;
mod inline;
mod interprocedural;
mod loops;
mod memory;
mod options;
mod pipeline;
mod ranges;
mod report;
mod scalar;
mod simplify;
mod speculation;
mod ssa;

pub use options::Level;
#[doc(hidden)]
pub use {
    driver::optimize,
    options::Options,
    pipeline::pass_names,
    report::{Dump, Error, Remark, Report},
};

/// What GEM's own crates share. None of it is part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::driver::{Worker, optimize_with};
    pub use crate::interprocedural::call_graph::CallGraph;
    pub use crate::interprocedural::executor::{Earlier, Spares};
}

//! Analyses and passes that work on memory.

pub(crate) mod alias;
pub(crate) mod allocations;
pub(crate) mod blocks;
pub(crate) mod constants;
pub(crate) mod copies;
pub(crate) mod dead_stores;
mod escape;
pub(crate) mod local_tables;
pub(crate) mod merge;
mod provenance;
pub(crate) mod states;
pub(crate) mod strings;

use gem_il::internal::{LayoutData, Passed, SignatureData};
use gem_il::{Formal, Module};

/// The parameter that an argument slot belongs to; `None` for the address of a large result.
#[inline]
pub(crate) fn formal_of(signature: &SignatureData, slot: usize) -> Option<&Formal> {
    let parameter = signature.first_slot.partition_point(|&first| first as usize <= slot).checked_sub(1)?;
    signature.signature.parameters.get(parameter)
}

/// The layout of the aggregate whose address an argument slot holds, if it is passed by value that way.
#[inline]
pub(crate) fn large_argument<'a>(module: &'a Module, signature: &SignatureData, slot: usize) -> Option<&'a LayoutData> {
    match formal_of(signature, slot)?.passed {
        Passed::Aggregate(layout) => Some(&module.layouts[layout]).filter(|layout| layout.pieces.is_none()),
        Passed::Scalar(_) => None,
    }
}

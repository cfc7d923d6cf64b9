//! When the sources of one call are all of a program, nothing outside can name their symbols, and the optimizer is told.

use super::flags::is_among;
use super::inputs::Item;
use crate::{Inlining, Linkage, Module};

/// Linker flags that bring in nothing but the C library.
const PLAIN_LINKING: &str = "-lc -lm -ldl -lrt -lpthread -pthread -static -static-pie -pie -no-pie -s -L*";

/// What the C library and its start-up code use if the program defines it.
const KNOWN_TO_THE_LIBRARY: &str = "main _* malloc* calloc realloc* free cfree memalign posix_memalign aligned_alloc \
    valloc pvalloc environ stdin stdout stderr optarg opterr optind optopt daylight timezone tzname signgam matherr \
    getdate_err program_invocation_* argp_* error_* obstack_* re_syntax_options";

/// Whether the sources and the C library are all the code that there is.
pub(super) fn is_whole_program(items: &[Item]) -> bool {
    items.iter().all(|item| match item {
        Item::Source(_) => true,
        Item::LinkerFlag(flag) => is_among(&flag.to_string_lossy(), PLAIN_LINKING),
        Item::Assembly(..) | Item::Linked(_) => false,
    })
}

/// Makes the definitions internal, but for those that the program marks as wanted for their own sake.
pub(super) fn hide_symbols(module: &mut Module) {
    for symbol in module.symbols.values_mut().iter_mut().filter(|symbol| symbol.is_defined()) {
        let attributes = &mut symbol.attributes;
        let is_marked = attributes.keep || attributes.section.is_some() || attributes.inlining == Inlining::Never;
        if attributes.linkage == Linkage::External && !is_marked && !is_among(&symbol.name, KNOWN_TO_THE_LIBRARY) {
            attributes.linkage = Linkage::Internal;
        }
    }
}

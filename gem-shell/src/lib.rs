//! GEM, an optimizing compiler back end to embed: objects, JIT, debug information and a driver.

mod diagnostic;
mod front_end;
mod source;

pub use diagnostic::{Diagnostic, Severity};
pub use front_end::{FrontEnd, MacroOption, RuntimeSource, Session, SourceOptions};
pub use gem_il::*;
pub use source::{SourceFile, SourceMap, Span};

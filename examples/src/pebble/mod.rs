//! Pebble, the language of the tutorial: integers, structs and arrays, checked arithmetic, and one owner for all memory.
//!
//! ```text
//! struct Range { low, high }
//!
//! fn widen(range: &Range, value: int) {
//!     if value < range.low { range.low = value; }
//!     return range.high - range.low;
//! }
//! ```
//!
//! The compiler makes one pass: each parsing function emits the IL for what it reads.

mod declaration;
mod expression;
mod lexer;
mod ownership;
mod runtime;
mod statement;

use gem_shell::{DebugType, Diagnostic, FrontEnd, Layout, Local, Module, Session, SourceFile, Symbol};
use lexer::Tokens;
use ownership::Ownership;
use std::collections::HashMap;

/// The language, for a [`Driver`](gem_shell::Driver).
pub struct Pebble;

impl FrontEnd for Pebble {
    fn name(&self) -> &str {
        "pebble"
    }

    fn extensions(&self) -> &[&str] {
        &["pebble"]
    }

    fn compile<'a>(&self, file: &'a SourceFile, session: &mut Session<'a>) -> Option<Module> {
        declaration::program(file, session).map_err(|diagnostic| session.report(diagnostic)).ok()
    }
}

/// Translation stops at the first error.
type Parsed<T> = Result<T, Diagnostic>;

/// The bytes of an `int`. Everything else is made of them.
const INT_SIZE: u64 = 4;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Int,
    /// An array of so many integers.
    Array(u32),
    /// An index into `Translator::structs`.
    Struct(usize),
}

struct Struct<'a> {
    name: &'a str,
    fields: Vec<&'a str>,
    layout: Layout,
    debug_type: DebugType,
}

#[derive(Clone, Copy)]
struct Parameter<'a> {
    name: &'a str,
    shape: Shape,
    is_borrowed: bool,
    /// Its number in `Ownership`.
    holder: u32,
}

struct Function<'a> {
    symbol: Symbol,
    parameters: Vec<Parameter<'a>>,
}

/// A variable or parameter in scope. If it is borrowed, `local` holds the address of the value.
#[derive(Clone, Copy)]
struct Variable<'a> {
    declared: Parameter<'a>,
    local: Local,
}

struct Translator<'a, 's> {
    session: &'s Session<'a>,
    tokens: Tokens<'a>,
    runtime: runtime::Runtime,
    int_type: DebugType,
    structs: Vec<Struct<'a>>,
    functions: HashMap<&'a str, Function<'a>>,
    /// The innermost last.
    variables: Vec<Variable<'a>>,
    ownership: Ownership<'a>,
}

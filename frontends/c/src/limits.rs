//! The stated limits of the front end. Each is far above real code; past one, translation stops with a short error.

/// Files included inside one another.
pub(crate) const INCLUDE_DEPTH: usize = 200;
/// Files included in all, which stops a header that includes itself twice at each level.
pub(crate) const INCLUSIONS: usize = 200_000;
/// Tokens, and bytes pasted or stringized, that one macro use in a source file may produce.
pub(crate) const EXPANSION_SIZE: usize = 1 << 23;
/// Parentheses, blocks, declarators, initializers and macro arguments inside one another.
pub(crate) const NESTING: u32 = 2_000;
/// Operators on the longest path through one expression.
pub(crate) const EXPRESSION_DEPTH: u32 = 20_000;
/// Pointers, arrays, functions and structs that a type is derived through.
pub(crate) const TYPE_DEPTH: u16 = 2_000;
/// Bytes in a type.
pub(crate) const TYPE_SIZE: u64 = i64::MAX as u64;
/// Bytes in a variable.
pub(crate) const OBJECT_SIZE: u64 = (1 << 31) - 1;
/// Bytes up to the last one that a static initializer sets.
pub(crate) const INITIALIZED_SIZE: u64 = 1 << 28;
/// Elements that the range designators of one initializer may stand for.
pub(crate) const RANGE_ELEMENTS: u64 = 1 << 22;
/// The largest alignment.
pub(crate) const ALIGNMENT: u64 = 1 << 28;
/// Errors reported before translation stops.
pub(crate) const ERRORS: usize = 20;
/// The stack of the thread that translates. The nesting limits fit in it, also in a debug build, whatever stack the
/// caller has; only the pages that are touched take memory.
pub(crate) const STACK_SIZE: usize = 256 << 20;

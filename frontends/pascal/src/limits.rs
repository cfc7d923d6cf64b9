//! The limits on a source file. `docs/pascal.md` states them.

/// Statements, expressions and types inside one another. Each `else if` is one level.
pub const NESTING: usize = 4000;
/// Routines inside one another.
pub const ROUTINE_NESTING: usize = 250;
/// Operators and selectors in one statement or constant. A chain of them makes a tree as deep as it is long.
pub const OPERATORS: usize = 10_000;
/// The size of one type, in bytes.
pub const TYPE_BYTES: u64 = i32::MAX as u64;
/// The greatest member of a set that is stored or compared.
pub const SET_MEMBER: i32 = 255;
/// The greatest label, by the standard.
pub const LABEL: i32 = 9999;
/// Enough stack for the limits above in an unoptimized build. Only the pages that are used cost memory.
pub const STACK_BYTES: usize = 128 << 20;

//! Source positions, with their chains of inlined calls.

use serde::{Deserialize, Serialize};

use crate::debug::Scope;

crate::handle! {
    /// A source file of a module, from [`Module::file`](crate::Module::file).
    #[derive(Serialize, Deserialize)]
    pub struct File = "file";
}

/// A place in a source file. Lines and columns count from 1; line 0 is no place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Location {
    /// The file.
    pub file: File,
    /// The line.
    pub line: u32,
    /// The column, or 0 for the whole line.
    pub column: u32,
}

impl Location {
    /// No place.
    pub const UNKNOWN: Location = Location { file: File::NONE, line: 0, column: 0 };

    /// The place at `line` and `column` of `file`.
    pub fn new(file: File, line: u32, column: u32) -> Location {
        Location { file, line, column }
    }
}

crate::handle! {
    /// An entry in a routine's table of positions.
    #[derive(Serialize, Deserialize)]
    pub struct Position = "position";
}

impl Position {
    /// Entry 0 of every routine: no place, in the routine's own scope.
    pub const UNKNOWN: Position = Position(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PositionData {
    pub location: Location,
    /// The lexical scope, which also names the routine that the source text belongs to.
    pub scope: Scope,
    /// The call that was inlined to bring this code here, or `NONE`. It is an earlier entry, made for that call alone.
    pub inlined_at: Position,
}

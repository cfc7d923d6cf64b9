//! What a front end tells debuggers: types, scopes and variables. None of it changes the code.

use serde::{Deserialize, Serialize};

use crate::handle::Table;
use crate::position::{File, Location};
use crate::{Module, Symbol};

crate::handle! {
    /// A source-language type, from [`Module::debug_type`].
    #[derive(Serialize, Deserialize)]
    pub struct DebugType = "type";
}

crate::handle! {
    /// A routine, or a block of declarations in one.
    #[derive(Serialize, Deserialize)]
    pub struct Scope = "scope";
}

crate::handle! {
    #[derive(Serialize, Deserialize)]
    pub struct Variable = "variable";
}

/// How a debugger shows the bytes of a basic type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Encoding {
    /// A signed number.
    Signed,
    /// An unsigned number.
    Unsigned,
    /// A floating-point number.
    Float,
    /// True or false.
    Boolean,
    /// A character with a signed code.
    SignedCharacter,
    /// A character with an unsigned code.
    Character,
}

/// A field of a record or union.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Member {
    /// Its name; empty if it has none.
    pub name: String,
    /// Its type.
    pub ty: DebugType,
    /// Bits from the start of the record.
    pub bit_offset: u64,
    /// The width of a bit field.
    pub bit_width: Option<u32>,
}

impl Member {
    /// A field at `offset` bytes.
    pub fn new(name: &str, ty: DebugType, offset: u64) -> Member {
        Member { name: name.into(), ty, bit_offset: offset.wrapping_mul(8), bit_width: None }
    }

    /// A bit field.
    pub fn bits(name: &str, ty: DebugType, bit_offset: u64, width: u32) -> Member {
        Member { name: name.into(), ty, bit_offset, bit_width: Some(width) }
    }
}

/// The shape of a source-language type. An empty name is no name, and sizes are in bytes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TypeShape {
    /// A number, character or Boolean.
    Basic { name: String, size: u64, encoding: Encoding },
    /// A pointer, to anything if it has no target.
    Pointer { target: Option<DebugType> },
    /// An address that the debugger follows by itself, as for a parameter passed by reference.
    Reference { target: DebugType },
    /// An array with inclusive bounds; `high` is `None` if it is not a constant.
    Array { element: DebugType, low: i64, high: Option<i64> },
    /// A record.
    Record { name: String, size: u64, members: Vec<Member> },
    /// A record whose members overlap.
    Union { name: String, size: u64, members: Vec<Member> },
    /// Named values.
    Enumeration { name: String, size: u64, values: Vec<(String, i64)> },
    /// A range of an ordinal type.
    Subrange { name: String, base: DebugType, low: i64, high: i64 },
    /// A set with one bit for each value of `element`, from 0.
    Set { element: DebugType, size: u64 },
    /// Another name for a type, or for no type.
    Alias { name: String, target: Option<DebugType> },
    /// A type that cannot be changed.
    Constant { target: Option<DebugType> },
    /// The type of a routine.
    Routine { parameters: Vec<DebugType>, result: Option<DebugType> },
    /// A record whose members are not known.
    Incomplete { name: String },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScopeData {
    pub routine: Symbol,
    /// `NONE` for the scope of the routine itself.
    pub parent: Scope,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VariableData {
    pub name: String,
    /// `None` if it is named for warnings only.
    pub ty: Option<DebugType>,
    pub scope: Scope,
    pub location: Location,
    pub is_parameter: bool,
    /// For the frame record of a routine with nested ones, which has no name or type: the variables that lie in it,
    /// with their offsets.
    pub members: Vec<(Variable, u64)>,
}

/// A routine or a global variable as the source shows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub name: String,
    /// The type of the variable, or of the routine's result.
    pub ty: Option<DebugType>,
    pub location: Location,
    /// An index into `DebugInfo::units`.
    pub unit: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unit {
    pub file: File,
    /// A `DW_LANG` code.
    pub language: u16,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DebugInfo {
    pub units: Vec<Unit>,
    pub types: Table<DebugType, TypeShape>,
    pub scopes: Table<Scope, ScopeData>,
    pub variables: Table<Variable, VariableData>,
}

impl Module {
    /// Names the main source file, and the language by its DWARF `DW_LANG` code, for what is described from now on.
    pub fn describe_unit(&mut self, file: File, language: u16) {
        self.debug.units.push(Unit { file, language });
    }

    /// Adds a type.
    pub fn debug_type(&mut self, shape: TypeShape) -> DebugType {
        self.debug.types.push(shape)
    }

    /// Replaces a type's shape. A recursive type starts as [`TypeShape::Incomplete`] and is completed this way.
    pub fn complete_debug_type(&mut self, ty: DebugType, shape: TypeShape) {
        match self.debug.types.get_mut(ty) {
            Some(entry) => *entry = shape,
            None => self.misuse(format!("{ty:?} is not a type of this module")),
        }
    }

    /// Gives a global variable or a routine its source name and place; `ty` is a routine's result type.
    pub fn describe(&mut self, symbol: Symbol, name: &str, ty: Option<DebugType>, location: Location) {
        let unit = self.debug.units.len().saturating_sub(1) as u32;
        if let Some(entry) = self.entry_mut(symbol) {
            entry.description = Some(Description { name: name.into(), ty, location, unit });
        }
    }
}

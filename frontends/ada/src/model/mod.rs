//! A checked program: its types, objects and routines. The checker builds it and the lowering reads it.

mod layout;
mod tree;
mod types;

pub(crate) use layout::{MAX_STATIC_SIZE, round_up};
pub(crate) use tree::*;
pub(crate) use types::*;

use crate::syntax::{Mode, Name};
use gem_shell::Span;
use std::rc::Rc;

/// Declares typed indices into the vectors of an owner.
macro_rules! handles {
    ($owner:ty { $($handle:ident => $table:ident: $item:ty,)* }) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) struct $handle(pub u32);

        impl std::ops::Index<$handle> for $owner {
            type Output = $item;
            fn index(&self, handle: $handle) -> &$item {
                &self.$table[handle.0 as usize]
            }
        }

        impl std::ops::IndexMut<$handle> for $owner {
            fn index_mut(&mut self, handle: $handle) -> &mut $item {
                &mut self.$table[handle.0 as usize]
            }
        }

        impl crate::model::Add<$item, $handle> for $owner {
            fn add(&mut self, item: $item) -> $handle {
                self.$table.push(item);
                $handle(self.$table.len() as u32 - 1)
            }
        }
    )*};
}
pub(crate) use handles;

pub(crate) trait Add<Item, Handle> {
    fn add(&mut self, item: Item) -> Handle;
}

handles!(Program {
    TypeId => types: Type,
    SubtypeId => subtypes: Subtype,
    ObjectId => objects: Object,
    RoutineId => routines: Routine,
    ExceptionId => exceptions: Exception,
});

#[derive(Default)]
pub(crate) struct Program {
    pub types: Vec<Type>,
    pub subtypes: Vec<Subtype>,
    pub objects: Vec<Object>,
    pub routines: Vec<Routine>,
    pub exceptions: Vec<Exception>,
    pub main: Option<RoutineId>,
    /// The subprograms of `System.Runtime`, by their names in lower case.
    pub runtime: rustc_hash::FxHashMap<Rc<str>, RoutineId>,
    /// Pairs of array types between which the program converts, so that one object may be seen as both.
    pub array_conversions: Vec<(TypeId, TypeId)>,
    /// Whether another language is given accesses to subprograms.
    pub calls_back: bool,
    /// Whether an unchecked conversion or another language makes access values, after which types say nothing
    /// about aliasing.
    pub forges_pointers: bool,
}

impl Linkage {
    pub(crate) fn is_export(linkage: &Option<Linkage>) -> bool {
        linkage.as_ref().is_some_and(|linkage| !linkage.imported)
    }
}

impl RoutineId {
    /// Elaborates the library units, then calls the main program.
    pub(crate) const ELABORATION: RoutineId = RoutineId(0);
}

impl ExceptionId {
    pub(crate) const PROGRAM_ERROR: ExceptionId = ExceptionId(1);
    pub(crate) const STORAGE_ERROR: ExceptionId = ExceptionId(2);
}

pub(crate) struct Exception {
    /// The expanded name in upper case.
    pub name: String,
    /// Where in its file it is declared, which tells exceptions of one name apart.
    pub offset: usize,
}

/// A variable, constant, parameter, renaming or saved bound.
pub(crate) struct Object {
    /// Empty for an object that the compiler made.
    pub name: Rc<str>,
    /// In lower case; only at library level.
    pub expanded_name: String,
    pub span: Span,
    /// For an array, always constrained: saved bounds stand in for those that the declaration leaves open.
    pub subtype: SubtypeId,
    /// Whether the bounds in `subtype` are to be set from the initial value or the actual parameter.
    pub takes_bounds: bool,
    pub constant: bool,
    pub aliased: bool,
    pub is_renaming: bool,
    pub is_parameter: bool,
    /// `None` at library level.
    pub owner: Option<RoutineId>,
    /// Whether a routine other than its owner names it.
    pub is_shared: bool,
    /// The value of a static constant.
    pub value: Option<Term>,
    pub linkage: Option<Linkage>,
}

/// The effect of `Import` or `Export`.
#[derive(Clone)]
pub(crate) struct Linkage {
    pub symbol: String,
    pub imported: bool,
    /// Arrays are passed without their bounds.
    pub foreign: bool,
    /// The number of fixed parameters of a C function that takes any more.
    pub fixed_parameters: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Parameter {
    pub name: Name,
    pub spelling: Rc<str>,
    pub span: Span,
    pub mode: Mode,
    pub subtype: SubtypeId,
    pub default: Option<Term>,
}

#[derive(Clone, Default)]
pub(crate) struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Option<SubtypeId>,
}

#[derive(Default)]
pub(crate) struct Routine {
    /// The expanded name in lower case.
    pub name: String,
    pub span: Span,
    pub signature: Rc<Signature>,
    /// The routine whose variables it may use.
    pub parent: Option<RoutineId>,
    pub parameters: Vec<ObjectId>,
    pub body: Option<Block>,
    pub intrinsic: Option<Intrinsic>,
    pub linkage: Option<Linkage>,
    pub inline: bool,
    pub no_return: bool,
    pub is_predefined: bool,
    /// Whether it neither reads nor writes memory.
    pub is_pure: bool,
    /// Whether an `'Access` names it.
    pub is_accessed: bool,
    pub suppressed: Checks,
}

/// Subprograms whose calls are expanded in line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    ShiftLeft,
    ShiftRight,
    ShiftRightArithmetic,
    RotateLeft,
    RotateRight,
    SquareRoot,
    Deallocate,
    Reinterpret,
    /// Propagates the occurrence at an address.
    Propagate,
}

/// The run-time checks that `pragma Suppress` can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Check {
    Access,
    Discriminant,
    Division,
    Index,
    Length,
    Overflow,
    Range,
    Storage,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Checks(pub u8);

impl Checks {
    pub(crate) const ALL: Checks = Checks(u8::MAX);

    /// What the predefined units suppress.
    pub(crate) const IN_LIBRARY: Checks = Checks(!(1 << Check::Storage as u8));

    pub(crate) fn only(check: Check) -> Checks {
        Checks(1 << check as u8)
    }

    pub(crate) fn contains(self, check: Check) -> bool {
        self.0 & Checks::only(check).0 != 0
    }
}

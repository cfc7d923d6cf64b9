//! Routines and data of a module, with the facts of the data access model.

use serde::{Deserialize, Serialize};

use crate::debug::Description;
use crate::routine::Routine;
use crate::signature::SignatureId;

crate::handle! {
    /// A routine or a piece of data in a module. One that is declared and never defined comes from outside.
    #[derive(Serialize, Deserialize)]
    pub struct Symbol = "@";
}

/// Who can name a symbol, and which definition counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Linkage {
    /// Only this module can name it. It is dropped if nothing uses it.
    Internal,
    /// Everything can name it.
    #[default]
    External,
    /// Another definition may replace this one. If there is none at all, its address is null.
    Weak,
    /// Several modules may hold equivalent definitions, and any one serves. It is dropped if nothing uses it.
    Shared,
    /// The definition is only for inlining; an equivalent one exists elsewhere.
    InlineOnly,
}

/// Whether other shared objects can see and replace a symbol, as in ELF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Visibility {
    /// They can see and replace it.
    #[default]
    Default,
    /// They cannot see it.
    Hidden,
    /// They can see it but not replace it.
    Protected,
}

/// Which accesses that do not name a variable can reach it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Aliasing {
    /// None.
    Unaliased,
    /// Only those through a parameter, of a routine that is passed its address and does not keep it.
    Parameters,
    /// Any.
    Pointer,
    /// Any, but only while an operation that lets its address escape remains. The back end works this out.
    #[default]
    Derivable,
}

/// Whether calls of a routine should be replaced by its body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Inlining {
    /// Where it pays.
    #[default]
    Automatic,
    /// More readily.
    Encouraged,
    /// Wherever it is possible, at every level.
    Always,
    /// Nowhere.
    Never,
}

/// What a routine does besides giving its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Purity {
    /// Anything.
    #[default]
    Impure,
    /// It may read memory, writes none, and returns.
    ReadsOnly,
    /// It touches no memory, and returns.
    Pure,
}

/// The properties of a symbol, changed through [`Module::attributes`](crate::Module::attributes).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attributes {
    /// Who can name it.
    pub linkage: Linkage,
    /// Whether other shared objects see it.
    pub visibility: Visibility,
    /// The ELF section that it goes in, instead of the usual one.
    pub section: Option<String>,
    /// The least alignment in bytes: a power of two, or 0 for the usual.
    pub alignment: u32,
    /// Keep it as declared even if nothing seems to use it.
    pub keep: bool,

    /// Data that never changes.
    pub read_only: bool,
    /// Read-only data whose address need not differ from that of equal data.
    pub mergeable: bool,
    /// Data of which each thread has its own copy.
    pub thread_local: bool,
    /// Which accesses can reach the data.
    pub aliasing: Aliasing,
    /// How many bytes the data is sure to have if it is defined elsewhere or is weak. With this and `alignment` its
    /// fetches can be done early, as before a loop that may not need them.
    // A `.gil` file has it in a part of its own, which version 1 lacks.
    #[serde(skip)]
    pub least_size: u64,

    /// Whether to inline the routine.
    pub inlining: Inlining,
    /// What the routine does to memory.
    pub purity: Purity,
    /// The routine never returns, though it may raise.
    pub no_return: bool,
    /// No exception leaves the routine.
    pub no_raise: bool,
    /// The routine can return more than once, like `setjmp`. Its callers keep their locals in memory.
    pub returns_twice: bool,
    /// The routine's result is null or points to memory that nothing else does, like `malloc`'s.
    pub allocates: bool,
    /// The routine is seldom called.
    pub cold: bool,
    /// Run the routine before `main`; lower priorities go first, and 65535 is the usual one.
    pub constructor: Option<u16>,
    /// Run the routine at exit; lower priorities go last.
    pub destructor: Option<u16>,
}

/// An address within initial data: 8 bytes at `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DataAddress {
    pub offset: u64,
    pub symbol: Symbol,
    pub addend: i64,
}

/// The size, alignment and first contents of global data. All targets are little-endian.
///
/// ```
/// # use gem_il::Data;
/// let table = Data::zeroed(4096, 8).with_bytes([1, 2, 3]);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Data {
    #[doc(hidden)]
    pub size: u64,
    #[doc(hidden)]
    pub alignment: u32,
    /// The first bytes; the rest are zero.
    #[doc(hidden)]
    pub bytes: Vec<u8>,
    /// Sorted by offset once the data is defined.
    #[doc(hidden)]
    pub addresses: Vec<DataAddress>,
}

impl Data {
    /// `size` zero bytes.
    pub fn zeroed(size: u64, alignment: u32) -> Data {
        Data { size, alignment, bytes: Vec::new(), addresses: Vec::new() }
    }

    /// Exactly these bytes.
    pub fn bytes(bytes: impl Into<Vec<u8>>, alignment: u32) -> Data {
        let bytes = bytes.into();
        Data::zeroed(bytes.len() as u64, alignment).with_bytes(bytes)
    }

    /// Sets the first bytes.
    pub fn with_bytes(mut self, bytes: impl Into<Vec<u8>>) -> Data {
        self.bytes = bytes.into();
        self
    }

    /// Puts the address of `symbol`, plus `addend`, in the 8 bytes at `offset`.
    pub fn with_address(mut self, offset: u64, symbol: Symbol, addend: i64) -> Data {
        self.addresses.push(DataAddress { offset, symbol, addend });
        self
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Definition {
    /// Defined outside the module, or dropped as dead.
    None,
    Routine(Box<Routine>),
    Data(Data),
    /// Another name for a symbol that this module defines.
    Alias(Symbol),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SymbolData {
    /// Unique in the module.
    pub name: String,
    pub attributes: Attributes,
    /// `NONE` for data.
    pub signature: SignatureId,
    /// The routine that this one is nested in, or `NONE`. A nested routine's last parameter is its static link.
    pub parent: Symbol,
    pub definition: Definition,
    pub description: Option<Description>,
}

impl SymbolData {
    pub fn is_routine(&self) -> bool {
        self.signature != SignatureId::NONE
    }

    pub fn is_defined(&self) -> bool {
        !matches!(self.definition, Definition::None)
    }

    pub fn routine(&self) -> Option<&Routine> {
        if let Definition::Routine(routine) = &self.definition { Some(routine) } else { None }
    }

    pub fn data(&self) -> Option<&Data> {
        if let Definition::Data(data) = &self.definition { Some(data) } else { None }
    }

    /// The size and alignment that the variable is sure to have in the running program.
    pub fn sure_extent(&self) -> (u64, u32) {
        let attributes = &self.attributes;
        match self.data() {
            Some(data) if self.is_definitive() => (data.size, data.alignment),
            _ if attributes.linkage == Linkage::Weak && !self.is_defined() => (0, 1),
            _ => (attributes.least_size, attributes.alignment.max(1)),
        }
    }

    /// Whether the symbol may lie in another shared object, so that its address must be looked up.
    pub fn is_imported(&self) -> bool {
        let attributes = &self.attributes;
        !self.is_defined() && (attributes.visibility != Visibility::Hidden || attributes.linkage == Linkage::Weak)
    }

    /// Whether the definition here behaves as the one that the program will use.
    pub fn is_definitive(&self) -> bool {
        self.is_defined() && self.attributes.linkage != Linkage::Weak
    }
}

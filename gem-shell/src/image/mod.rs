//! An image is a compiled module as sections, symbols and relocations, in ELF's terms.
//! The object writer, the assembly printer and the JIT loader all start from it.

mod elf;
mod layout;
mod relocated;
pub(crate) mod unwind;

pub(crate) use layout::{Layout, Piece, PlacedRoutine};
pub(crate) use relocated::RelocatedBytes;

use object::elf as format;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SectionId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SymbolId(u32);

impl SectionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl SymbolId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Self {
        SymbolId(index as u32)
    }
}

/// What a section holds: its `sh_type`, `sh_flags` and `sh_entsize`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class {
    pub kind: u32,
    pub flags: u32,
    pub entry_size: u32,
}

impl Class {
    const fn new(kind: u32, flags: u32) -> Self {
        Class { kind, flags, entry_size: 0 }
    }

    pub const UNLOADED: Class = Class::new(format::SHT_PROGBITS, 0);
    pub const CONSTANTS: Class = Class::UNLOADED.with(format::SHF_ALLOC);
    pub const CODE: Class = Class::CONSTANTS.with(format::SHF_EXECINSTR);
    pub const DATA: Class = Class::CONSTANTS.with(format::SHF_WRITE);
    pub const ZEROS: Class = Class::new(format::SHT_NOBITS, Class::DATA.flags);
    pub const CONSTRUCTORS: Class = Class::new(format::SHT_INIT_ARRAY, Class::DATA.flags);
    pub const DESTRUCTORS: Class = Class::new(format::SHT_FINI_ARRAY, Class::DATA.flags);

    pub const fn with(self, flags: u32) -> Self {
        Class { flags: self.flags | flags, ..self }
    }

    /// The same, for strings that end in a zero byte and that the linker may share.
    pub const fn of_strings(self) -> Self {
        Class { entry_size: 1, ..self.with(format::SHF_MERGE | format::SHF_STRINGS) }
    }

    pub fn has(self, flag: u32) -> bool {
        self.flags & flag != 0
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub name: String,
    pub class: Class,
    pub alignment: u64,
    /// Empty in a section of zeros.
    pub bytes: Vec<u8>,
    pub size: u64,
    /// Zero until the JIT places the section.
    pub address: u64,
    pub relocations: Vec<Relocation>,
    /// The symbol that stands for the start of the section.
    pub start: SymbolId,
}

impl Section {
    /// Adds `size` bytes that begin with `bytes` and go on with zeros, and returns their offset.
    pub fn append(&mut self, bytes: &[u8], size: u64, alignment: u64) -> u64 {
        let offset = self.size.next_multiple_of(alignment.max(1));
        self.alignment = self.alignment.max(alignment);
        self.size = offset + size.max(bytes.len() as u64);
        if self.class.kind != format::SHT_NOBITS {
            self.bytes.resize(offset as usize, 0);
            self.bytes.extend_from_slice(bytes);
            self.bytes.resize(self.size as usize, 0);
        }
        offset
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Undefined,
    In(SectionId, u64),
}

#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub name: String,
    pub place: Place,
    pub size: u64,
    /// An `STT_` value.
    pub kind: u8,
    /// An `STB_` value.
    pub binding: u8,
    /// An `STV_` value.
    pub visibility: u8,
    pub alias_of: Option<SymbolId>,
}

impl Symbol {
    /// A global symbol that is defined elsewhere.
    pub fn external(name: impl Into<String>) -> Self {
        let (kind, binding, visibility) = (format::STT_NOTYPE, format::STB_GLOBAL, format::STV_DEFAULT);
        Symbol { name: name.into(), place: Place::Undefined, size: 0, kind, binding, visibility, alias_of: None }
    }

    pub fn local(name: impl Into<String>, kind: u8, place: Place) -> Self {
        Symbol { place, kind, binding: format::STB_LOCAL, ..Symbol::external(name) }
    }

    /// Whether the symbol only marks a place, so that an object file need not list it.
    pub fn is_label(&self) -> bool {
        self.binding == format::STB_LOCAL && self.kind != format::STT_TLS && self.name.starts_with(".L")
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Relocation {
    pub offset: u64,
    /// The target's `r_type`.
    pub kind: u32,
    pub symbol: SymbolId,
    pub addend: i64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Image {
    pub sections: Vec<Section>,
    pub symbols: Vec<Symbol>,
    sections_by_name: FxHashMap<String, SectionId>,
}

impl Image {
    /// The section of this name, which is made if it is new.
    pub fn section(&mut self, name: &str, class: Class) -> SectionId {
        if let Some(&known) = self.sections_by_name.get(name) {
            // A section that the program names may get both constants and variables.
            self[known].class.flags |= class.flags;
            return known;
        }
        let id = SectionId(self.sections.len() as u32);
        let start = self.add_symbol(Symbol::local("", format::STT_SECTION, Place::In(id, 0)));
        let (name, bytes, relocations) = (name.to_owned(), Vec::new(), Vec::new());
        self.sections_by_name.insert(name.clone(), id);
        self.sections.push(Section { name, class, alignment: 1, bytes, size: 0, address: 0, relocations, start });
        id
    }

    /// Where the JIT put a symbol that the image defines.
    #[cfg(feature = "jit")]
    pub fn address(&self, symbol: &Symbol) -> Option<u64> {
        let Place::In(section, offset) = symbol.place else { return None };
        Some(self[section].address + offset)
    }

    /// `name` starts with `.L`.
    pub fn add_label(&mut self, name: String, section: SectionId, offset: u64) -> SymbolId {
        self.add_symbol(Symbol::local(name, format::STT_NOTYPE, Place::In(section, offset)))
    }

    pub fn add_symbol(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        SymbolId::from_index(self.symbols.len() - 1)
    }
}

impl std::ops::Index<SectionId> for Image {
    type Output = Section;

    fn index(&self, id: SectionId) -> &Section {
        &self.sections[id.index()]
    }
}

impl std::ops::IndexMut<SectionId> for Image {
    fn index_mut(&mut self, id: SectionId) -> &mut Section {
        &mut self.sections[id.index()]
    }
}

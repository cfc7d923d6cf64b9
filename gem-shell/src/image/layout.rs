//! Puts the routines and data of a compiled module in the sections of an image.

use super::{Class, Image, Place, Relocation, SectionId, Symbol as Entry, SymbolId, unwind};
use crate::backend::Compiled;
use crate::{Data, Error, Linkage, Module, Symbol, Visibility};
use gem_cg::code::{Code, Fragment, ObjectFacts, Part, Referent};
use gem_il::internal::{Definition, SymbolData, Table};
use object::elf;
use rustc_hash::FxHashMap;

/// The most bytes of code and data that one object may spell out; zeros at the end of a variable count.
const CONTENTS_LIMIT: u64 = 1 << 30;
/// Constants of this many zeros are not worth their room in the file.
const LARGE_ZEROS: u64 = 1 << 20;
const USUAL_PRIORITY: u16 = u16::MAX;

/// A run of bytes in a section.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub section: SectionId,
    pub offset: u64,
    pub size: u64,
    pub alignment: u64,
    /// The symbol at its start, if it has one.
    pub label: Option<SymbolId>,
}

/// Where the parts of a routine went.
pub(crate) struct PlacedRoutine<'a> {
    pub symbol: Symbol,
    pub code: &'a Code,
    /// A label at the first instruction, which no other object can replace.
    pub start: SymbolId,
    pub text: Piece,
    pub constants: Option<Piece>,
    pub tables: Option<Piece>,
}

/// An image in the making, with what the writers of tables and of assembly need to know about it.
pub(crate) struct Layout<'a> {
    pub compiled: &'a Compiled<'a>,
    pub module: &'a Module,
    pub facts: &'a ObjectFacts,
    pub image: Image,
    pub routines: Vec<PlacedRoutine<'a>>,
    /// Variables, constants and lists of constructors.
    pub data: Vec<Piece>,
    entries: Table<Symbol, Option<SymbolId>>,
    helpers: FxHashMap<&'static str, SymbolId>,
}

impl Compiled<'_> {
    /// The whole image, with unwind tables and debug information.
    pub fn image(&self) -> Result<Image, Error> {
        let mut layout = Layout::new(self)?;
        unwind::add_tables(&mut layout)?;
        layout.add_debug_information()?;
        Ok(layout.image)
    }
}

impl<'a> Layout<'a> {
    pub fn new(compiled: &'a Compiled<'a>) -> Result<Self, Error> {
        let module = &compiled.module;
        let mut layout = Layout {
            compiled,
            module,
            facts: compiled.compiler.machine.object_facts(),
            image: Image::default(),
            routines: Vec::with_capacity(compiled.routines.len()),
            data: Vec::new(),
            entries: Table::filled(module.symbols.len(), None),
            helpers: FxHashMap::default(),
        };
        compiled.routines.iter().for_each(|(symbol, code)| layout.add_routine(*symbol, code));
        let mut contents = 0;
        for (symbol, entry) in module.symbols.iter() {
            if let Some(data) = entry.data() {
                layout.add_data(symbol, data, &mut contents)?;
            }
        }
        for (symbol, entry) in module.symbols.iter().filter(|(_, entry)| entry.is_defined()) {
            if let Definition::Alias(_) = entry.definition {
                layout.add_alias(symbol);
            }
            layout.add_to_list(symbol, entry.attributes.constructor, ".init_array", Class::CONSTRUCTORS);
            layout.add_to_list(symbol, entry.attributes.destructor, ".fini_array", Class::DESTRUCTORS);
        }
        // Its presence tells the linker that the stack need not be executable.
        layout.image.section(".note.GNU-stack", Class::UNLOADED);
        Ok(layout)
    }

    pub fn add_debug_information(&mut self) -> Result<(), Error> {
        #[cfg(feature = "dwarf")]
        if self.compiled.compiler.generator.debug_information {
            crate::dwarf::add_sections(self)?;
        }
        Ok(())
    }

    /// The image's symbol for one of the module. It is made at its first use, so what nothing uses is left out.
    pub fn entry(&mut self, symbol: Symbol) -> SymbolId {
        *self.entries[symbol].get_or_insert_with(|| self.image.add_symbol(declaration(&self.module.symbols[symbol])))
    }

    /// The symbol for a routine of the C library or of libgcc.
    pub fn helper(&mut self, name: &'static str) -> SymbolId {
        match self.module.find(name) {
            Some(symbol) => self.entry(symbol),
            None => *self.helpers.entry(name).or_insert_with(|| self.image.add_symbol(Entry::external(name))),
        }
    }

    /// Adds 8 bytes that hold the address of `symbol`.
    pub fn add_address(&mut self, section: SectionId, symbol: SymbolId) -> &mut Piece {
        let piece = self.append(section, &[], 8, 8);
        let kind = self.facts.absolute_64;
        self.image[section].relocations.push(Relocation { offset: piece.offset, kind, symbol, addend: 0 });
        self.data.push_mut(piece)
    }

    fn append(&mut self, section: SectionId, bytes: &[u8], size: u64, alignment: u32) -> Piece {
        let alignment = u64::from(alignment.max(1));
        Piece { section, offset: self.image[section].append(bytes, size, alignment), size, alignment, label: None }
    }

    fn define(&mut self, symbol: Symbol, piece: &mut Piece) {
        let id = self.entry(symbol);
        let entry = &mut self.image.symbols[id.index()];
        (entry.place, entry.size, piece.label) = (Place::In(piece.section, piece.offset), piece.size, Some(id));
    }

    /// The section `usual`, or with `-ffunction-sections` or `-fdata-sections` one for this symbol alone.
    fn section_for(&mut self, entry: &SymbolData, usual: &str, class: Class) -> SectionId {
        let compiler = self.compiled.compiler;
        if if entry.is_routine() { compiler.routine_sections } else { compiler.data_sections } {
            return self.image.section(&format!("{usual}.{}", entry.name), class);
        }
        self.image.section(usual, class)
    }

    fn add_routine(&mut self, symbol: Symbol, code: &'a Code) {
        let entry = &self.module.symbols[symbol];
        let section = match &entry.attributes.section {
            Some(name) => self.image.section(name, Class::CODE),
            None => {
                self.section_for(entry, if entry.attributes.cold { ".text.unlikely" } else { ".text" }, Class::CODE)
            }
        };
        let alignment = code.text.alignment.max(entry.attributes.alignment);
        let gap_start = self.image[section].size as usize;
        let mut text = self.append(section, &code.text.bytes, code.text.bytes.len() as u64, alignment);
        let gap = &mut self.image[section].bytes[gap_start..text.offset as usize];
        gap.iter_mut().zip(self.facts.padding.iter().cycle()).for_each(|(byte, padding)| *byte = *padding);
        self.define(symbol, &mut text);

        let start = self.image.add_label(format!(".Lcode{}", symbol.0), text.section, text.offset);
        let constants = self.add_part(entry, &code.constants, ".rodata", Class::CONSTANTS);
        let tables = self.add_part(entry, &code.tables, ".data.rel.ro", Class::DATA);
        let routine = PlacedRoutine { symbol, code, start, text, constants, tables };
        self.relocate(&routine, &code.text, Some(text));
        self.relocate(&routine, &code.tables, tables);
        self.routines.push(routine);
    }

    fn add_part(&mut self, routine: &SymbolData, part: &Fragment, usual: &str, class: Class) -> Option<Piece> {
        (!part.bytes.is_empty()).then(|| {
            let section = self.section_for(routine, usual, class);
            self.append(section, &part.bytes, part.bytes.len() as u64, part.alignment)
        })
    }

    fn relocate(&mut self, routine: &PlacedRoutine, fragment: &Fragment, piece: Option<Piece>) {
        let Some(piece) = piece else { return };
        for relocation in &fragment.relocations {
            let (symbol, base) = match relocation.referent {
                Referent::Symbol(symbol) => (self.entry(symbol), 0),
                Referent::Helper(name) => (self.helper(name), 0),
                Referent::Nothing => (self.image[piece.section].start, 0),
                Referent::Own(part) => {
                    let own = match part {
                        Part::Text => None,
                        Part::Constants => routine.constants,
                        Part::Tables => routine.tables,
                    };
                    let own = own.unwrap_or(routine.text);
                    (self.image[own.section].start, own.offset as i64)
                }
            };
            let (offset, addend) = (piece.offset + u64::from(relocation.offset), relocation.addend + base);
            self.image[piece.section].relocations.push(Relocation { offset, kind: relocation.kind, symbol, addend });
        }
    }

    fn add_data(&mut self, symbol: Symbol, data: &Data, contents: &mut u64) -> Result<(), Error> {
        let entry = &self.module.symbols[symbol];
        let (usual, class) = usual_section(entry, data);
        let section = match &entry.attributes.section {
            Some(name) => self.image.section(name, class_of_named(name, class, entry)),
            None if class.has(elf::SHF_MERGE) => self.image.section(usual, class),
            None => self.section_for(entry, usual, class),
        };
        let alignment = data.alignment.max(entry.attributes.alignment);
        if self.image[section].class.kind != elf::SHT_NOBITS {
            *contents += data.size + u64::from(alignment);
        } else if !is_zero(data) {
            return Err(Error::Output(format!("`{}` is not zero, but its section is", entry.name)));
        }
        if *contents > CONTENTS_LIMIT {
            let cause = format!("with `{}`, the initialized data passes {CONTENTS_LIMIT} bytes", entry.name);
            return Err(Error::Output(cause));
        }
        let mut piece = self.append(section, &data.bytes, data.size, alignment);
        self.define(symbol, &mut piece);
        self.data.push(piece);
        for address in &data.addresses {
            let (offset, symbol) = (piece.offset + address.offset, self.entry(address.symbol));
            let relocation = Relocation { offset, kind: self.facts.absolute_64, symbol, addend: address.addend };
            self.image[section].relocations.push(relocation);
        }
        Ok(())
    }

    fn add_alias(&mut self, alias: Symbol) {
        // The verifier rules out cycles.
        let mut target = alias;
        while let Definition::Alias(next) = self.module.symbols[target].definition {
            target = next;
        }
        let (alias, target) = (self.entry(alias), self.entry(target));
        let Entry { place, size, kind, .. } = self.image.symbols[target.index()];
        let entry = &mut self.image.symbols[alias.index()];
        (entry.place, entry.size, entry.kind, entry.alias_of) = (place, size, kind, Some(target));
    }

    fn add_to_list(&mut self, routine: Symbol, priority: Option<u16>, list: &str, class: Class) {
        let section = match priority {
            None => return,
            Some(USUAL_PRIORITY) => self.image.section(list, class),
            Some(priority) => self.image.section(&format!("{list}.{priority:05}"), class),
        };
        let routine = self.entry(routine);
        self.add_address(section, routine);
    }
}

fn declaration(symbol: &SymbolData) -> Entry {
    let attributes = &symbol.attributes;
    let kind = match symbol.is_defined() {
        _ if attributes.thread_local => elf::STT_TLS,
        false => elf::STT_NOTYPE,
        true if symbol.is_routine() => elf::STT_FUNC,
        true => elf::STT_OBJECT,
    };
    let binding = match attributes.linkage {
        Linkage::Internal if symbol.is_defined() => elf::STB_LOCAL,
        Linkage::Shared if symbol.is_defined() => elf::STB_WEAK,
        Linkage::Weak => elf::STB_WEAK,
        _ => elf::STB_GLOBAL,
    };
    let visibility = match attributes.visibility {
        Visibility::Hidden if binding != elf::STB_LOCAL => elf::STV_HIDDEN,
        Visibility::Protected if binding != elf::STB_LOCAL => elf::STV_PROTECTED,
        _ => elf::STV_DEFAULT,
    };
    Entry { kind, binding, visibility, ..Entry::external(&symbol.name) }
}

fn is_zero(data: &Data) -> bool {
    data.addresses.is_empty() && data.bytes.iter().all(|&byte| byte == 0)
}

fn usual_section(entry: &SymbolData, data: &Data) -> (&'static str, Class) {
    let attributes = &entry.attributes;
    let is_string = || {
        let text_length = data.bytes.iter().position(|&byte| byte == 0).unwrap_or(data.bytes.len());
        text_length as u64 + 1 == data.size && data.alignment.max(attributes.alignment) == 1
    };
    let is_shareable = attributes.mergeable && attributes.linkage == Linkage::Internal;
    match (attributes.thread_local, attributes.read_only, is_zero(data)) {
        (true, _, true) => (".tbss", Class::ZEROS.with(elf::SHF_TLS)),
        (true, _, false) => (".tdata", Class::DATA.with(elf::SHF_TLS)),
        (false, read_only, true) if !read_only || data.size >= LARGE_ZEROS => (".bss", Class::ZEROS),
        (false, false, _) => (".data", Class::DATA),
        _ if !data.addresses.is_empty() => (".data.rel.ro", Class::DATA),
        _ if is_shareable && is_string() => (".rodata.str1.1", Class::CONSTANTS.of_strings()),
        _ => (".rodata", Class::CONSTANTS),
    }
}

/// The class of a section that the program names, given the class that the data would have had.
fn class_of_named(name: &str, usual: Class, entry: &SymbolData) -> Class {
    let is = |family: &str| name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    let thread_flag = if entry.attributes.thread_local { elf::SHF_TLS } else { 0 };
    match () {
        () if is(".init_array") => Class::CONSTRUCTORS,
        () if is(".fini_array") => Class::DESTRUCTORS,
        () if is(".bss") || is(".tbss") => Class::ZEROS.with(thread_flag),
        () if usual.has(elf::SHF_WRITE) => Class::DATA.with(thread_flag),
        () => Class::CONSTANTS,
    }
}

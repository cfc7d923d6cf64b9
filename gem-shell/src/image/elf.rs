//! Writes an [`Image`] as a relocatable ELF file.

use super::{Image, Place, Section, Symbol, SymbolId};
use crate::Error;
use gem_cg::code::ObjectFacts;
use gem_il::internal::Arrange;
use object::elf;
use object::write::StringId;
use object::write::elf::{FileHeader, Rel, SectionHeader, SectionIndex, Sym, Writer};

/// Where a section and its relocations go in the file.
struct SectionSlot {
    index: SectionIndex,
    name: StringId,
    offset: usize,
    /// The name and offset of its table of relocations, if it has any.
    relocations: Option<(StringId, usize)>,
}

impl Image {
    /// The bytes of the object file.
    pub fn to_elf(&self, facts: &ObjectFacts) -> Result<Vec<u8>, Error> {
        let table_names: Vec<String> = self.sections.iter().map(|section| format!(".rela{}", section.name)).collect();
        let mut file = Vec::new();
        let mut writer = Writer::new(object::Endianness::Little, true, &mut file);
        writer.reserve_file_header();
        let slots: Vec<SectionSlot> =
            self.sections.iter().zip(&table_names).map(|(section, name)| reserve(&mut writer, section, name)).collect();
        let section_of = |symbol: &Symbol| match symbol.place {
            Place::In(section, _) => Some(slots[section.index()].index),
            Place::Undefined => None,
        };

        // ELF wants the local symbols first.
        let mut order: Vec<usize> = (0..self.symbols.len()).filter(|&index| self.stand_in(index).is_none()).collect();
        order.arrange_by_key(|&index| self.symbols[index].binding != elf::STB_LOCAL);
        let local_count = order.partition_point(|&index| self.symbols[index].binding == elf::STB_LOCAL);
        let mut entries = vec![(0, None); self.symbols.len()];
        writer.reserve_null_symbol_index();
        for &index in &order {
            let symbol = &self.symbols[index];
            let name = (!symbol.name.is_empty()).then(|| writer.add_string(symbol.name.as_bytes()));
            entries[index] = (writer.reserve_symbol_index(section_of(symbol)).0, name);
        }
        let symbol_table = reserve_tables(&mut writer);

        let (e_type, e_machine, e_flags) = (elf::ET_REL, facts.elf_machine, facts.elf_flags);
        let header = FileHeader { os_abi: 0, abi_version: 0, e_type, e_machine, e_entry: 0, e_flags };
        writer
            .write_file_header(&header)
            .map_err(|error| Error::Output(format!("cannot write the object: {error}")))?;
        for (section, slot) in self.sections.iter().zip(&slots) {
            writer.pad_until(slot.offset);
            writer.write(&section.bytes);
            if let Some((_, offset)) = slot.relocations {
                writer.pad_until(offset);
            }
            for relocation in &section.relocations {
                let (symbol, distance) = self.stand_in(relocation.symbol.index()).unwrap_or((relocation.symbol, 0));
                let (r_sym, r_addend) = (entries[symbol.index()].0, relocation.addend.wrapping_add(distance as i64));
                writer.write_relocation(
                    true,
                    &Rel { r_offset: relocation.offset, r_sym, r_type: relocation.kind, r_addend },
                );
            }
        }
        writer.write_null_symbol();
        for &index in &order {
            let symbol = &self.symbols[index];
            writer.write_symbol(&symbol_entry(symbol, entries[index].1, section_of(symbol)));
        }
        writer.write_symtab_shndx();
        writer.write_strtab();
        writer.write_shstrtab();

        writer.write_null_section_header();
        for (section, slot) in self.sections.iter().zip(&slots) {
            write_headers(&mut writer, section, slot, symbol_table);
        }
        writer.write_symtab_section_header(local_count as u32 + 1);
        writer.write_symtab_shndx_section_header();
        writer.write_strtab_section_header();
        writer.write_shstrtab_section_header();
        Ok(file)
    }

    /// A label is written as an offset from its section, except where the linker moves the contents about.
    fn stand_in(&self, symbol: usize) -> Option<(SymbolId, u64)> {
        let symbol = &self.symbols[symbol];
        let Place::In(section, offset) = symbol.place else { return None };
        (symbol.is_label() && !self[section].class.has(elf::SHF_MERGE)).then_some((self[section].start, offset))
    }
}

fn reserve<'a>(writer: &mut Writer<'a>, section: &'a Section, table_name: &'a str) -> SectionSlot {
    let index = writer.reserve_section_index();
    let name = writer.add_section_name(section.name.as_bytes());
    let offset = writer.reserve(section.bytes.len(), section.alignment.min(64) as usize);
    let relocations = (!section.relocations.is_empty()).then(|| {
        writer.reserve_section_index();
        (writer.add_section_name(table_name.as_bytes()), writer.reserve_relocations(section.relocations.len(), true))
    });
    SectionSlot { index, name, offset, relocations }
}

/// Reserves all that follows the sections, and returns the index of the symbol table.
fn reserve_tables(writer: &mut Writer) -> SectionIndex {
    let symbol_table = writer.reserve_symtab_section_index();
    writer.reserve_symtab();
    if writer.symtab_shndx_needed() {
        writer.reserve_symtab_shndx_section_index();
    }
    writer.reserve_symtab_shndx();
    writer.reserve_strtab_section_index();
    writer.reserve_strtab();
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();
    symbol_table
}

fn symbol_entry(symbol: &Symbol, name: Option<StringId>, section: Option<SectionIndex>) -> Sym {
    let (st_shndx, st_value) = match symbol.place {
        Place::Undefined => (elf::SHN_UNDEF, 0),
        Place::In(_, offset) => (0, offset),
    };
    let st_info = symbol.binding << 4 | symbol.kind;
    Sym { name, section, st_info, st_other: symbol.visibility, st_shndx, st_value, st_size: symbol.size }
}

fn write_headers(writer: &mut Writer, section: &Section, slot: &SectionSlot, symbol_table: SectionIndex) {
    writer.write_section_header(&SectionHeader {
        name: Some(slot.name),
        sh_type: section.class.kind,
        sh_flags: section.class.flags.into(),
        sh_addr: section.address,
        sh_offset: slot.offset as u64,
        sh_size: section.size,
        sh_link: 0,
        sh_info: 0,
        sh_addralign: section.alignment,
        sh_entsize: section.class.entry_size.into(),
    });
    if let Some((name, offset)) = slot.relocations {
        writer.write_relocation_section_header(name, slot.index, symbol_table, offset, section.relocations.len(), true);
    }
}

//! Carries what gimli writes, with its relocations, into a section of an image.

use super::{Class, Layout, Relocation, SectionId, SymbolId};
use gem_il::internal::Arrange;
use gimli::LittleEndian;
use gimli::write::{EndianVec, RelocateWriter, RelocationTarget};
use object::elf;

#[derive(Clone)]
pub(crate) struct RelocatedBytes {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<gimli::write::Relocation>,
}

impl Default for RelocatedBytes {
    fn default() -> Self {
        RelocatedBytes { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for RelocatedBytes {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: gimli::write::Relocation) {
        self.relocations.push(relocation);
    }
}

impl RelocatedBytes {
    pub fn append_to(&self, layout: &mut Layout, section: SectionId, alignment: u64) {
        let (image, facts) = (&mut layout.image, layout.facts);
        let base = image[section].append(self.bytes.slice(), 0, alignment);
        for relocation in &self.relocations {
            let symbol = match relocation.target {
                RelocationTarget::Symbol(index) => SymbolId::from_index(index),
                RelocationTarget::Section(other) => {
                    let other = image.section(other.name(), Class::UNLOADED);
                    image[other].start
                }
            };
            let kind = match relocation.size {
                _ if relocation.eh_pe.is_some() => facts.relative_32,
                4 => facts.absolute_32,
                _ if image.symbols[symbol.index()].kind == elf::STT_TLS => facts.thread_offset_64,
                _ => facts.absolute_64,
            };
            let offset = base + relocation.offset as u64;
            image[section].relocations.push(Relocation { offset, kind, symbol, addend: relocation.addend });
        }
        image[section].relocations.arrange_by_key(|relocation| relocation.offset);
    }
}

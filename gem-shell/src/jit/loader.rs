//! Places an image in one mapping, resolves its symbols and applies its relocations.
//!
//! The mapping holds the code, the constants, a slot and a stub for each symbol that needs them, and then, from a
//! page boundary on, the variables. All of it is near enough for relative addresses.

use super::memory::{self, Mapping, UnwindRegistration};
use crate::Error;
use crate::image::{Class, Image, Place, Section, SymbolId};
use gem_cg::code::{ObjectFacts, Resolution};
use gem_il::internal::Arrange;
use object::elf;

const ADDRESS_SIZE: u64 = 8;

/// A module in memory. The fields drop in this order, so that nothing refers to the mapping when it goes.
pub(super) struct Loaded {
    #[cfg(feature = "dwarf")]
    _debugger: Option<super::debugger::Registration>,
    _unwinder: Option<UnwindRegistration>,
    _mapping: Mapping,
    pub constructors: Vec<unsafe extern "C" fn()>,
    pub destructors: Vec<unsafe extern "C" fn()>,
}

impl Loaded {
    pub fn new(
        image: &mut Image,
        facts: &ObjectFacts,
        mut find: impl FnMut(&str) -> Option<u64>,
    ) -> Result<Self, Error> {
        if let Some(frames) = image.sections.iter_mut().find(|section| section.name == ".eh_frame") {
            // A linker would end the table with a zero length.
            frames.append(&[], 4, 1);
        }
        let stubs = add_stubs(image, facts)?;
        let (mut mapping, fixed_size) = place_sections(image)?;
        let mut addresses = Vec::with_capacity(image.symbols.len());
        for symbol in &image.symbols {
            let weak_absence = (symbol.binding == elf::STB_WEAK).then_some(0);
            let address = image.address(symbol).or_else(|| find(&symbol.name)).or(weak_absence);
            addresses.push(address.ok_or_else(|| Error::Output(format!("undefined symbol `{}`", symbol.name)))?);
        }
        let linker = Linker { image, facts, addresses, stubs };
        for section in image.sections.iter().filter(|section| is_loaded(section)) {
            let start = (section.address - mapping.address()) as usize;
            linker.fill(section, &mut mapping.bytes()[start..][..section.bytes.len()])?;
        }
        let constructors = linker.list(".init_array");
        let destructors = linker.list(".fini_array").into_iter().rev().collect();
        mapping.seal(fixed_size).map_err(|error| Error::Output(format!("cannot make code executable: {error}")))?;

        let frames = image.sections.iter().find(|section| section.name == ".eh_frame");
        Ok(Loaded {
            #[cfg(feature = "dwarf")]
            _debugger: super::debugger::Registration::new(image, facts)?,
            _unwinder: frames.map(|frames| UnwindRegistration::new(frames.address)),
            _mapping: mapping,
            constructors,
            destructors,
        })
    }
}

fn is_loaded(section: &Section) -> bool {
    section.class.has(elf::SHF_ALLOC)
}

/// Gives each symbol that may need them a stub followed by a slot, and returns the label of each stub.
fn add_stubs(image: &mut Image, facts: &ObjectFacts) -> Result<Vec<Option<SymbolId>>, Error> {
    let mut needed = Vec::new();
    for relocation in
        image.sections.iter().filter(|section| is_loaded(section)).flat_map(|section| &section.relocations)
    {
        let symbol = &image.symbols[relocation.symbol.index()];
        match (facts.resolution)(relocation.kind) {
            None => return Err(Error::Output(format!("this use of `{}` cannot be loaded into memory", symbol.name))),
            Some(Resolution::Direct) => {}
            Some(Resolution::Call) if symbol.place != Place::Undefined => {}
            Some(Resolution::Call | Resolution::Slot) => needed.push(relocation.symbol),
        }
    }
    let mut stubs = vec![None; image.symbols.len()];
    for symbol in needed {
        stubs[symbol.index()].get_or_insert_with(|| {
            let section = image.section(".stubs", Class::CODE);
            let slot = facts.stub.len() as u64;
            let offset = image[section].append(facts.stub, slot + ADDRESS_SIZE, ADDRESS_SIZE);
            let relocation =
                crate::image::Relocation { offset: offset + slot, kind: facts.absolute_64, symbol, addend: 0 };
            image[section].relocations.push(relocation);
            image.add_label(".Lstub".into(), section, offset)
        });
    }
    Ok(stubs)
}

/// Gives each section its address in a new mapping, and tells how much of that is never to be written.
fn place_sections(image: &mut Image) -> Result<(Mapping, usize), Error> {
    let page = memory::page_size();
    let is_variable =
        |section: &Section| section.class.has(elf::SHF_WRITE) && !section.name.starts_with(".data.rel.ro");
    let (mut end, mut fixed_size, mut alignment) = (0u64, 0, page);
    for variables in [false, true] {
        fixed_size = end;
        for section in
            image.sections.iter_mut().filter(|section| is_loaded(section) && is_variable(section) == variables)
        {
            section.address = end.next_multiple_of(section.alignment);
            end = section.address + section.size;
            alignment = alignment.max(section.alignment);
        }
        end = end.next_multiple_of(page);
    }
    let mapping = Mapping::new((end + alignment - page).max(page) as usize)
        .map_err(|error| Error::Output(format!("cannot map {end} bytes: {error}")))?;
    let base = mapping.address().next_multiple_of(alignment);
    image.sections.iter_mut().filter(|section| is_loaded(section)).for_each(|section| section.address += base);
    let fixed_size = base - mapping.address() + fixed_size;
    Ok((mapping, fixed_size as usize))
}

struct Linker<'a> {
    image: &'a Image,
    facts: &'a ObjectFacts,
    /// By symbol.
    addresses: Vec<u64>,
    stubs: Vec<Option<SymbolId>>,
}

impl Linker<'_> {
    /// Copies a section to `memory` and relocates it there.
    fn fill(&self, section: &Section, memory: &mut [u8]) -> Result<(), Error> {
        memory.copy_from_slice(&section.bytes);
        for relocation in &section.relocations {
            let direct = Some(self.addresses[relocation.symbol.index()]);
            let stub = self.stubs[relocation.symbol.index()].map(|stub| self.addresses[stub.index()]);
            let choices = match (self.facts.resolution)(relocation.kind) {
                Some(Resolution::Slot) => [stub.map(|stub| stub + self.facts.stub.len() as u64), None],
                Some(Resolution::Call) => [direct, stub],
                _ => [direct, None],
            };
            let (field, place) = (&mut memory[relocation.offset as usize..], section.address + relocation.offset);
            let mut values = choices.into_iter().flatten().map(|target| target.wrapping_add_signed(relocation.addend));
            if !values.any(|value| (self.facts.patch)(relocation.kind, field, place, value)) {
                let name = &self.image.symbols[relocation.symbol.index()].name;
                return Err(Error::Output(format!("`{name}` is out of the reach of the code that uses it")));
            }
        }
        Ok(())
    }

    /// The routines in the sections whose names start with `list`, by rising priority.
    fn list(&self, list: &str) -> Vec<unsafe extern "C" fn()> {
        let mut sections: Vec<&Section> =
            self.image.sections.iter().filter(|section| section.name.starts_with(list)).collect();
        sections.arrange_by_key(|section| (section.name == list, &section.name));
        let relocations = sections.into_iter().flat_map(|section| &section.relocations);
        relocations
            .filter_map(|relocation| super::pointer::untyped(self.addresses[relocation.symbol.index()]))
            .collect()
    }
}

//! DWARF 5 from the positions, types and variables that a front end declared.
//!
//! Each source unit of the module becomes a DWARF unit that refers to no other, so that each keeps its language:
//! a routine that was inlined from another unit is described again where it was inlined.

mod locations;
mod scopes;
mod types;
mod unit;

use crate::image::{Class, Layout, RelocatedBytes};
use crate::{Error, Module, Symbol};
use gem_il::internal::Table;
use gimli::write::{Dwarf, Sections};
use unit::UnitWriter;

pub(crate) fn add_sections(layout: &mut Layout) -> Result<(), Error> {
    let module = layout.module;
    let unit_count = module.debug.units.len().max(1);
    let (mut routines, mut variables) = (vec![Vec::new(); unit_count], vec![Vec::new(); unit_count]);
    for (symbol, entry) in module.symbols.iter() {
        if entry.data().is_some() && entry.description.is_some() {
            variables[unit_of(module, symbol)].push((symbol, layout.entry(symbol)));
        }
    }
    if layout.facts.thread_offset_64 == 0 {
        // The target has no relocation that tells a debugger where these are.
        variables.iter_mut().for_each(|list| list.retain(|entry| !module.symbols[entry.0].attributes.thread_local));
    }
    for routine in &layout.routines {
        routines[unit_of(module, routine.symbol)].push(routine);
    }

    let mut declared = Table::filled(module.debug.scopes.len(), Vec::new());
    for (variable, data) in module.debug.variables.iter().filter(|(_, data)| data.ty.is_some()) {
        declared[data.scope].push(variable);
    }

    let mut dwarf = Dwarf::new();
    for (index, (routines, variables)) in routines.iter().zip(&variables).enumerate() {
        if !(routines.is_empty() && variables.is_empty()) {
            let unit = UnitWriter::new(module, &declared, index, &mut dwarf).write(routines, variables);
            dwarf.units.add(unit);
        }
    }
    let mut sections = Sections::new(RelocatedBytes::default());
    dwarf.write(&mut sections).map_err(|error| Error::Defect(format!("in the debug information: {error}")))?;
    sections.for_each(|id, bytes| {
        if gimli::write::Writer::len(bytes) > 0 {
            let holds_strings = matches!(id, gimli::SectionId::DebugStr | gimli::SectionId::DebugLineStr);
            let class = if holds_strings { Class::UNLOADED.of_strings() } else { Class::UNLOADED };
            let section = layout.image.section(id.name(), class);
            layout.image[section].class = class;
            bytes.append_to(layout, section, 1);
        }
        Ok(())
    })
}

fn unit_of(module: &Module, symbol: Symbol) -> usize {
    let unit = module.symbols[symbol].description.as_ref().map_or(0, |description| description.unit as usize);
    if unit < module.debug.units.len() { unit } else { 0 }
}

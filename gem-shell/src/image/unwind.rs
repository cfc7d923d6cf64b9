//! Unwind tables: `.eh_frame` for every routine, and `.gcc_except_table` for those with handlers.
//!
//! The personality is libgcc's for C. Under a forced unwind, which is how we raise, it enters the handler of a call
//! that the table lists and lets every other call pass.

use super::{Class, Layout, RelocatedBytes, SymbolId};
use crate::Error;
use gem_cg::code::{Code, ObjectFacts, UnwindStep};
use gimli::write::{Address, CallFrameInstruction, CommonInformationEntry, EhFrame, FrameDescriptionEntry, FrameTable};
use gimli::{DwEhPe, Register};

/// How the tables point to code and to each other: 32 bits, relative to the pointer's own place.
pub(crate) const POINTER: DwEhPe = DwEhPe(gimli::DW_EH_PE_pcrel.0 | gimli::DW_EH_PE_sdata4.0);
pub(crate) const PERSONALITY_POINTER: DwEhPe = DwEhPe(POINTER.0 | gimli::DW_EH_PE_indirect.0);
/// Handlers count from the start of the routine, there are no types, and the numbers are LEB128.
pub(crate) const CALL_TABLE_HEADER: [u8; 3] =
    [gimli::DW_EH_PE_omit.0, gimli::DW_EH_PE_omit.0, gimli::DW_EH_PE_uleb128.0];

impl Layout<'_> {
    /// A slot with the address of the personality routine, if any routine has a handler.
    pub fn add_personality(&mut self) -> Option<SymbolId> {
        self.routines.iter().find(|routine| !routine.code.handled_calls.is_empty())?;
        let personality = self.helper("__gcc_personality_v0");
        let section = self.image.section(".data.rel.ro", Class::DATA);
        let offset = self.add_address(section, personality).offset;
        let label = self.image.add_label(".Lpersonality".into(), section, offset);
        self.data.last_mut()?.label = Some(label);
        Some(label)
    }
}

pub(super) fn add_tables(layout: &mut Layout) -> Result<(), Error> {
    if layout.routines.is_empty() {
        return Ok(());
    }
    let mut table = FrameTable::default();
    let plain = table.add_cie(common_entry(layout.facts, None));
    let handling = layout.add_personality().map(|slot| table.add_cie(common_entry(layout.facts, Some(slot))));
    for routine in &layout.routines {
        let code = routine.code;
        let mut entry = FrameDescriptionEntry::new(routine.start.address(0), code.text.bytes.len() as u32);
        let mut frame_register = None;
        for &(offset, step) in &code.unwind {
            entry.add_instruction(offset, instruction(step, &mut frame_register));
        }
        let handling = handling.filter(|_| !code.handled_calls.is_empty());
        if handling.is_some() {
            let section = layout.image.section(".gcc_except_table", Class::CONSTANTS);
            let offset = layout.image[section].append(&call_table(code), 0, 1);
            entry.lsda = Some(layout.image[section].start.address(offset));
        }
        table.add_fde(handling.unwrap_or(plain), entry);
    }
    let mut frames = EhFrame(RelocatedBytes::default());
    table.write_eh_frame(&mut frames).map_err(|error| Error::Defect(format!("in the unwind tables: {error}")))?;
    let section = layout.image.section(".eh_frame", Class::CONSTANTS);
    frames.0.append_to(layout, section, 8);
    Ok(())
}

fn common_entry(facts: &ObjectFacts, personality: Option<SymbolId>) -> CommonInformationEntry {
    let encoding = gimli::Encoding { address_size: 8, format: gimli::Format::Dwarf32, version: 1 };
    let return_address = Register(facts.return_address_register);
    let mut entry =
        CommonInformationEntry::new(encoding, facts.code_alignment_factor, facts.data_alignment_factor, return_address);
    entry.fde_address_encoding = POINTER;
    entry.personality = personality.map(|slot| (PERSONALITY_POINTER, slot.address(0)));
    entry.lsda_encoding = personality.map(|_| POINTER);
    facts.initial_unwind.iter().for_each(|&step| entry.add_instruction(instruction(step, &mut None)));
    entry
}

fn instruction(step: UnwindStep, frame_register: &mut Option<u16>) -> CallFrameInstruction {
    match step {
        UnwindStep::FrameAt { register, offset } if frame_register.replace(register) == Some(register) => {
            CallFrameInstruction::CfaOffset(offset)
        }
        UnwindStep::FrameAt { register, offset } => CallFrameInstruction::Cfa(Register(register), offset),
        UnwindStep::Saved { register, offset } => CallFrameInstruction::Offset(Register(register), offset),
        UnwindStep::Restored { register } => CallFrameInstruction::Restore(Register(register)),
    }
}

fn call_table(code: &Code) -> Vec<u8> {
    let append = |bytes: &mut Vec<u8>, number: u32| drop(gimli::leb128::write::unsigned(bytes, number.into()));
    let mut rows = Vec::new();
    for call in &code.handled_calls {
        const NO_ACTION: u32 = 0;
        for number in [call.code.start, call.code.end - call.code.start, call.handler, NO_ACTION] {
            append(&mut rows, number);
        }
    }
    let mut table = CALL_TABLE_HEADER.to_vec();
    append(&mut table, rows.len() as u32);
    table.extend(rows);
    table
}

impl SymbolId {
    /// The address `offset` bytes after this symbol, for gimli.
    pub fn address(self, offset: u64) -> Address {
        Address::Symbol { symbol: self.index(), addend: offset as i64 }
    }
}

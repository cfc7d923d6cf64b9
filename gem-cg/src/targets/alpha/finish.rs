//! After allocation: literals and long offsets, the global pointer, and the barriers that IEEE arithmetic needs.

use gem_il::internal::Block;

use super::forms::*;
use super::{Alpha, RETURN_ADDRESS, SCRATCH};
use crate::finish::{Frame, MachineRoutine};
use crate::instruction::field::{BASE, RESULT, RIGHT};
use crate::instruction::trait_of::{BARRIER, CALL, STOPS, STORES};
use crate::instruction::{Form, Instruction, Reference};
use crate::register::{Class, Register, RegisterSet};
use crate::target::Finishing;
use crate::words::{SimpleFrame, new, split_16, transfer};

impl SimpleFrame for Alpha {
    const RETURN_ADDRESS: Register = RETURN_ADDRESS;
    const LOAD_ADDRESS: Form = LDA;

    fn reach(instruction: Instruction, out: &mut Vec<Instruction>) {
        let (high, low) = split_16(instruction.displacement.into());
        if high == 0 {
            return out.push(instruction);
        }
        let is_all = low == 0 && instruction.form == LDA;
        let upper =
            instruction.sibling(LDAH, 8).with(RESULT, if is_all { instruction.registers[RESULT] } else { SCRATCH });
        out.push(upper.with(BASE, instruction.registers[BASE]).with_memory(Reference::None, high as i32));
        out.extend((!is_all).then(|| instruction.with(BASE, SCRATCH).with_memory(Reference::None, low as i32)));
    }
}

impl Finishing for Alpha {
    fn frame_transfer(&self, is_store: bool, register: Register, place: Reference, _: u8) -> Instruction {
        let forms = if register.class() == Class::Float { [LDT, STT] } else { [LDQ, STQ] };
        transfer(forms[usize::from(is_store)], 8, is_store, register).with_memory(place, 0)
    }

    fn finish(&self, instruction: Instruction, out: &mut Vec<Instruction>) {
        let [result, left, ..] = instruction.registers;
        match instruction.form {
            MOVE if result == left => {}
            MOVE => out.push(Instruction {
                form: if result.class() == Class::Float { CPYS } else { BIS },
                ..instruction.with(RIGHT, left)
            }),
            LITERAL => {
                let (high, low) = split_16(instruction.immediate);
                let part = |form: Form, base: Register, offset: i64| {
                    instruction
                        .sibling(form, 8)
                        .with(RESULT, result)
                        .with(BASE, base)
                        .with_memory(Reference::None, offset as i32)
                };
                out.extend((high != 0).then(|| part(LDAH, Register::NONE, high)));
                out.extend(
                    (high == 0 || low != 0).then(|| part(LDA, if high == 0 { Register::NONE } else { result }, low)),
                );
            }
            _ => out.push(instruction),
        }
    }

    fn polish(&self, _: &mut Vec<Instruction>, _: Option<&mut Instruction>, _: bool) {}

    fn enter_handler(&self, out: &mut Vec<Instruction>) {
        out.push(new(FIND_GP, 8));
    }

    fn complete(&self, routine: &mut MachineRoutine, _: &Frame) {
        let entry = &mut routine.blocks[Block::ENTRY].instructions;
        entry.insert(0, new(ENTRY_GP, 8));
        routine.blocks.values_mut().iter_mut().for_each(|block| close_trap_shadows(&mut block.instructions));
    }
}

/// Puts a `trapb` after operations that may trap, before any instruction would spoil what the handler must run again:
/// their registers, memory, or the flow of control.
fn close_trap_shadows(instructions: &mut Vec<Instruction>) {
    let may_trap = |instruction: &Instruction| (ADDF.0..=CVTST.0).contains(&instruction.form.0);
    if !instructions.iter().any(may_trap) {
        return;
    }
    let mut shadow: Option<RegisterSet> = None;
    for instruction in std::mem::take(instructions) {
        let [result, sources @ ..] = instruction.registers;
        let is_boundary = TRAITS[usize::from(instruction.form.0)] & (BARRIER | CALL | STOPS | STORES) != 0
            || ROWS[usize::from(instruction.form.0)].words.len() > 1;
        if shadow.is_some_and(|used| {
            is_boundary || used.contains(result) || result != Register::NONE && sources.contains(&result)
        }) {
            instructions.push(instruction.sibling(TRAPB, 0));
            shadow = None;
        }
        if shadow.is_some() || may_trap(&instruction) {
            shadow = Some(shadow.unwrap_or_default().union(RegisterSet::of(&instruction.registers)));
        }
        instructions.push(instruction);
    }
    if let Some(last) = instructions.last().filter(|_| shadow.is_some()) {
        instructions.push(last.sibling(TRAPB, 0));
    }
}

//! After allocation: literals and long offsets, and the global pointer.

use super::forms::*;
use super::{CALLEE, GLOBAL_POINTER, Mips64, RETURN_ADDRESS, SCRATCH, delay};
use crate::finish::{Frame, MachineRoutine};
use crate::instruction::field::{BASE, LEFT, RESULT, RIGHT};
use crate::instruction::{Form, Instruction, Reference};
use crate::register::{Class, Register};
use crate::target::Finishing;
use crate::words::{SimpleFrame, fits, new, split_16, transfer};

/// Appends the instructions for a number that has 32 bits once the zeros at its end are gone.
fn literal(model: &Instruction, to: Register, value: i64, out: &mut Vec<Instruction>) {
    let step = |form: Form, from: Register, number: i64| {
        model.sibling(form, 8).with(RESULT, to).with(LEFT, from).with_immediate(number)
    };
    if !fits(value, 32) {
        let zeros = value.trailing_zeros();
        literal(model, to, value >> zeros, out);
        out.push(step(DSLL, to, zeros.into()));
    } else if fits(value, 16) || value >> 16 == 0 {
        out.push(step(if value < 0 { DADDIU } else { ORI }, Register::NONE, value));
    } else {
        out.push(step(LUI, Register::NONE, value >> 16 & 0xffff));
        out.extend((value & 0xffff != 0).then(|| step(ORI, to, value & 0xffff)));
    }
}

impl SimpleFrame for Mips64 {
    const LOAD_ADDRESS: Form = LEA;
    const RETURN_ADDRESS: Register = RETURN_ADDRESS;

    fn reach(mut instruction: Instruction, out: &mut Vec<Instruction>) {
        let (high, low) = split_16(instruction.displacement.into());
        if high != 0 {
            literal(&instruction, SCRATCH, high << 16, out);
            out.push(
                instruction
                    .sibling(DADDU, 8)
                    .with(RESULT, SCRATCH)
                    .with(LEFT, SCRATCH)
                    .with(RIGHT, instruction.registers[BASE]),
            );
            (instruction.registers[BASE], instruction.displacement) = (SCRATCH, low as i32);
        }
        out.push(instruction);
    }

    fn end_prologue(frame: &Frame, out: &mut Vec<Instruction>) {
        out.extend(
            frame
                .saved
                .contains(GLOBAL_POINTER)
                .then(|| new(SET_GP, 8).with(RESULT, GLOBAL_POINTER).with(LEFT, CALLEE)),
        );
    }
}

impl Finishing for Mips64 {
    fn frame_transfer(&self, is_store: bool, register: Register, place: Reference, _: u8) -> Instruction {
        let form = [[LD, SD], [LDC1, SDC1]][usize::from(register.class() == Class::Float)][usize::from(is_store)];
        transfer(form, 8, is_store, register).with_memory(place, 0)
    }

    fn finish(&self, instruction: Instruction, out: &mut Vec<Instruction>) {
        let result = instruction.registers[RESULT];
        match instruction.form {
            LITERAL => literal(&instruction, result, instruction.immediate, out),
            MOVE if result == instruction.registers[LEFT] => {}
            MOVE => {
                out.push(Instruction { form: if result.class() == Class::Float { FMOV } else { OR }, ..instruction })
            }
            _ => out.push(instruction),
        }
    }

    fn polish(&self, _: &mut Vec<Instruction>, _: Option<&mut Instruction>, _: bool) {}

    fn complete(&self, routine: &mut MachineRoutine, _: &Frame) {
        delay::fill_slots(routine);
    }
}

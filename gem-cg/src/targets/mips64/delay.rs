//! Fills the slot after each jump, branch and call with an earlier instruction of its block.

use super::forms::*;
use super::{CALLEE, RETURN_ADDRESS, SCRATCH};
use crate::finish::{Exit, MachineRoutine};
use crate::instruction::field::{INDEX, RESULT};
use crate::instruction::trait_of::{BARRIER, BRANCH, CALL, READS_FLAGS, STOPS, STORES, WRITES_FLAGS};
use crate::instruction::{Instruction, Reference};
use crate::register::Register;

/// How far back a filler is looked for.
const WINDOW: usize = 8;

fn has(instruction: &Instruction, traits: u16) -> bool {
    TRAITS[usize::from(instruction.form.0)] & traits != 0
}

pub fn fill_slots(routine: &mut MachineRoutine) {
    for block in routine.blocks.values_mut() {
        // The unwinder's table must hold the whole of a call that has a handler.
        if block.exit == Exit::Handled {
            continue;
        }
        let (instructions, mut start, mut place) = (&mut block.instructions, 0, 0);
        while let Some(&transfer) = instructions.get(place) {
            place += 1;
            if matches!(transfer.form, JR | RET | JALR | TAIL) {
                // Nothing runs after the slot of a return, so what the unwinder is told about it does not matter.
                if transfer.form != JALR
                    && place >= start + 3
                    && instructions[place - 2].form == FRAME_AT
                    && instructions[place - 3].form == LEA
                {
                    instructions.remove(place - 2);
                    place -= 1;
                }
                let mut reader = transfer;
                reader.registers[RESULT] = RETURN_ADDRESS;
                reader.registers[INDEX] = if transfer.form == RET { Register::NONE } else { CALLEE };
                if sink_filler(&mut instructions[start..place - 1], &reader) {
                    instructions[place - 1].has_filler = true;
                    instructions.swap(place - 2, place - 1);
                }
                start = place;
            }
        }
        block.ends_with_filler = match block.exit {
            Exit::Branch(branch) => sink_filler(&mut instructions[start..], &branch),
            Exit::Jump => sink_filler(&mut instructions[start..], &Instruction::new(JUMP, 0)),
            _ => false,
        };
    }
}

/// Whether the order of two instructions matters.
fn conflict(earlier: &Instruction, later: &Instruction) -> bool {
    let changes = |writer: &Instruction, other: &Instruction| {
        let result = writer.registers[RESULT];
        result != Register::NONE && other.registers.contains(&result)
            || has(writer, WRITES_FLAGS) && has(other, READS_FLAGS | WRITES_FLAGS)
            || other.has_memory && (has(writer, STORES) || writer.is_volatile)
    };
    changes(earlier, later) || changes(later, earlier)
}

/// Moves an instruction that `transfer` does not depend on to the end, and says whether there was one.
fn sink_filler(instructions: &mut [Instruction], transfer: &Instruction) -> bool {
    for place in (instructions.len().saturating_sub(WINDOW)..instructions.len()).rev() {
        let (candidate, passed) = (&instructions[place], &instructions[place + 1..]);
        if has(candidate, BARRIER | BRANCH | CALL | STOPS) {
            return false;
        }
        let is_plain = ROWS[usize::from(candidate.form.0)].words.len() == 1 && candidate.reference == Reference::None;
        if is_plain
            && !candidate.registers.contains(&SCRATCH)
            && !passed.iter().chain([transfer]).any(|later| conflict(candidate, later))
        {
            instructions[place..].rotate_left(1);
            return true;
        }
    }
    false
}

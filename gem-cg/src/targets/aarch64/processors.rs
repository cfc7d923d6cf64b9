//! The processor models. Latencies are from Arm's "Software Optimization Guide" for each.

use super::forms::addressing::{POST_INDEX, PRE_INDEX};
use super::forms::*;
use super::{AArch64, SCRATCH};
use crate::instruction::Instruction;
use crate::instruction::field::{BASE, RIGHT};
use crate::schedule::{Footprint, Processor, Timing, Work};
use crate::target::Scheduling;

/// Units 0 and 1 do arithmetic, 2 multiplies, 3 divides, 4 loads, 5 stores, and 6 and 7 take floats.
fn cortex_a55(work: Work, size: u8) -> Timing {
    match work {
        Work::Nothing => Timing::NOTHING,
        Work::Integer | Work::Branch => Timing::pipelined(1, 0b11),
        Work::Shift => Timing::pipelined(2, 0b11),
        Work::Multiply => Timing::pipelined(if size == 8 { 4 } else { 3 }, 0b100),
        Work::Divide => Timing::blocking(8, 0b1000, 8),
        Work::Load => Timing::pipelined(3, 0b1_0000),
        Work::Store => Timing::pipelined(1, 0b10_0000),
        Work::FloatMove => Timing::pipelined(3, 0b1100_0000),
        Work::FloatAdd | Work::FloatMultiply => Timing::pipelined(4, 0b1100_0000),
        Work::FloatDivide if size == 8 => Timing::blocking(22, 0b1000, 19),
        Work::FloatDivide => Timing::blocking(13, 0b1000, 10),
    }
}

/// Units 0 to 2 do arithmetic, 3 branches, 4 and 5 access memory, and 6 and 7 take floats.
fn neoverse_n1(work: Work, size: u8) -> Timing {
    match work {
        Work::Nothing => Timing::NOTHING,
        Work::Integer | Work::Shift => Timing::pipelined(1, 0b111),
        Work::Branch => Timing::pipelined(1, 0b1000),
        Work::Multiply => Timing::pipelined(if size == 8 { 4 } else { 2 }, 0b100),
        Work::Divide => Timing::blocking(12, 0b100, 12),
        Work::Load | Work::Store => Timing::pipelined(4, 0b11_0000),
        Work::FloatMove | Work::FloatAdd => Timing::pipelined(2, 0b1100_0000),
        Work::FloatMultiply => Timing::pipelined(3, 0b1100_0000),
        Work::FloatDivide => Timing::blocking(if size == 8 { 15 } else { 10 }, 0b100_0000, 7),
    }
}

static PROCESSORS: [Processor; 2] = [
    Processor { name: "cortex-a55", width: 2, wants_scheduling: true, timing: cortex_a55 },
    // It reorders instructions itself.
    Processor { name: "neoverse-n1", width: 4, wants_scheduling: false, timing: neoverse_n1 },
];

impl Scheduling for AArch64 {
    fn processors(&self) -> &'static [Processor] {
        &PROCESSORS
    }

    fn footprint(&self, instruction: &Instruction) -> Footprint {
        let work = ROWS[usize::from(instruction.form.0)].work;
        let is_shifted =
            work == Work::Integer && instruction.scale > 0 && (ADD.0..=TST.0).contains(&instruction.form.0);
        let mut footprint = Footprint::plain(instruction, if is_shifted { Work::Shift } else { work });
        if instruction.has_memory && matches!(instruction.variant, POST_INDEX | PRE_INDEX) {
            footprint = footprint.writing(instruction.registers[BASE]);
        }
        if matches!(instruction.form, LDP_W | LDP_X | LDP_S | LDP_D | LDP_Q) {
            footprint = footprint.writing(instruction.registers[RIGHT]);
        }
        if matches!(instruction.form, CONSTANT_S | CONSTANT_D | CONSTANT_Q | THREAD_FAR) {
            footprint = footprint.writing(SCRATCH);
        }
        footprint
    }
}

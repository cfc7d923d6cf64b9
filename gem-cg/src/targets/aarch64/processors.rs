//! The processor models. Latencies are from Arm's "Cortex-A55 Software Optimization Guide".

use super::AArch64;
use super::forms::addressing::{POST_INDEX, PRE_INDEX};
use super::forms::*;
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

impl Scheduling for AArch64 {
    fn processors(&self) -> &'static [Processor] {
        &[Processor { name: "cortex-a55", width: 2, wants_scheduling: true, timing: cortex_a55 }]
    }

    fn footprint(&self, instruction: &Instruction) -> Footprint {
        let work = ROWS[usize::from(instruction.form.0)].work;
        let is_shifted = work == Work::Integer && instruction.scale > 0 && (ADD.0..=TST.0).contains(&instruction.form.0);
        let mut footprint = Footprint::plain(instruction, if is_shifted { Work::Shift } else { work });
        if instruction.has_memory && matches!(instruction.variant, POST_INDEX | PRE_INDEX) {
            footprint = footprint.writing(instruction.registers[BASE]);
        }
        if matches!(instruction.form, LDP_W | LDP_X | LDP_S | LDP_D | LDP_Q) {
            footprint = footprint.writing(instruction.registers[RIGHT]);
        }
        footprint
    }
}

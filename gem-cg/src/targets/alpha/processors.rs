//! The processor models. Latencies are from Digital's "DECchip 21064 Hardware Reference Manual".

use super::forms::{POOL_Q, POOL_S, POOL_T, ROWS};
use super::{Alpha, SCRATCH};
use crate::instruction::Instruction;
use crate::schedule::{Footprint, Processor, Timing, Work};
use crate::target::Scheduling;

/// Two instructions issue together if they go to different units: 0 for integers, 1 for memory, 2 for floats and 3 for
/// branches. The multiplier and the divider are units 4 and 5.
fn ev4(work: Work, size: u8) -> Timing {
    match work {
        Work::Nothing => Timing::NOTHING,
        Work::Integer | Work::Shift => Timing::pipelined(1 + u8::from(work == Work::Shift), 0b1),
        Work::Multiply | Work::Divide => Timing::blocking(if size == 8 { 23 } else { 21 }, 0b1_0000, 19),
        Work::Load | Work::Store => Timing::pipelined(3, 0b10),
        Work::Branch => Timing::pipelined(1, 0b1000),
        Work::FloatMove | Work::FloatAdd | Work::FloatMultiply => Timing::pipelined(6, 0b100),
        Work::FloatDivide => Timing::blocking(if size == 8 { 63 } else { 34 }, 0b10_0000, 30),
    }
}

impl Scheduling for Alpha {
    fn processors(&self) -> &'static [Processor] {
        &[Processor { name: "21064", width: 2, wants_scheduling: true, timing: ev4 }]
    }

    fn footprint(&self, instruction: &Instruction) -> Footprint {
        let footprint = Footprint::plain(instruction, ROWS[usize::from(instruction.form.0)].work);
        if matches!(instruction.form, POOL_Q | POOL_S | POOL_T) { footprint.writing(SCRATCH) } else { footprint }
    }
}

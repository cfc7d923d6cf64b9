//! The processor models. Latencies are from Heinrich, "MIPS R4000 Microprocessor User's Manual".

use super::forms::{POOL_D, POOL_LD, POOL_S, ROWS};
use super::{Mips64, SCRATCH};
use crate::instruction::Instruction;
use crate::schedule::{Footprint, Processor, Timing, Work};
use crate::target::Scheduling;

/// One instruction issues in each cycle. Unit 1 multiplies and divides integers; 2 to 4 add, multiply and divide floats.
fn r4000(work: Work, size: u8) -> Timing {
    let by_size = |single: u8, double: u8| if size == 8 { double } else { single };
    match work {
        Work::Nothing => Timing::NOTHING,
        Work::Integer | Work::Store | Work::Branch => Timing::pipelined(1, 1),
        Work::Shift | Work::FloatMove => Timing::pipelined(2, 1),
        Work::Load => Timing::pipelined(3, 1),
        Work::Multiply => Timing::blocking(by_size(10, 20), 0b10, by_size(10, 20)),
        Work::Divide => Timing::blocking(by_size(69, 133), 0b10, by_size(69, 133)),
        Work::FloatAdd => Timing::blocking(4, 0b100, 3),
        Work::FloatMultiply => Timing::blocking(by_size(7, 8), 0b1000, by_size(3, 4)),
        Work::FloatDivide => Timing::blocking(by_size(23, 36), 0b1_0000, by_size(22, 35)),
    }
}

static PROCESSORS: [Processor; 1] = [Processor { name: "r4000", width: 1, wants_scheduling: true, timing: r4000 }];

impl Scheduling for Mips64 {
    fn footprint(&self, instruction: &Instruction) -> Footprint {
        let footprint = Footprint::plain(instruction, ROWS[usize::from(instruction.form.0)].work);
        if matches!(instruction.form, POOL_D | POOL_LD | POOL_S) { footprint.writing(SCRATCH) } else { footprint }
    }

    fn processors(&self) -> &'static [Processor] {
        &PROCESSORS
    }
}

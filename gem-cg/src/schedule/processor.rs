//! What the schedulers know of a processor, and the model of its issue that they run on it.

/// What an instruction asks of a processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// It makes no code.
    Nothing,
    Integer,
    /// A shift, or another integer operation that some processors take longer over.
    Shift,
    Multiply,
    Divide,
    Load,
    Store,
    Branch,
    /// A copy, a change of sign or an operation on the integers of a vector.
    FloatMove,
    /// Also comparisons and conversions.
    FloatAdd,
    FloatMultiply,
    /// Also square roots.
    FloatDivide,
}

#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// The cycles from its issue to that of an instruction that reads its result.
    pub latency: u8,
    /// The functional units that can run it, as bits.
    pub units: u8,
    /// For how many cycles it keeps the unit from others.
    pub occupancy: u8,
}

impl Timing {
    pub const NOTHING: Timing = Timing { latency: 0, units: 0, occupancy: 0 };

    pub const fn pipelined(latency: u8, units: u8) -> Timing {
        Timing { latency, units, occupancy: 1 }
    }

    pub const fn blocking(latency: u8, units: u8, occupancy: u8) -> Timing {
        Timing { latency, units, occupancy }
    }
}

#[derive(Debug)]
pub struct Processor {
    /// As `-mcpu` spells it.
    pub name: &'static str,
    /// The most instructions that start in one cycle.
    pub width: u8,
    /// Whether the order of instructions matters enough to spend time on it.
    pub wants_scheduling: bool,
    /// By the work and the width of the operation in bytes.
    pub timing: fn(Work, u8) -> Timing,
}

/// Instructions that issue in order.
#[derive(Clone)]
pub struct Pipeline {
    width: u8,
    pub cycle: u32,
    /// How many have issued in this cycle.
    issued: u8,
    unit_is_free_from: [u32; 8],
}

impl Pipeline {
    pub fn new(processor: &Processor) -> Pipeline {
        Pipeline { width: processor.width, cycle: 0, issued: 0, unit_is_free_from: [0; 8] }
    }

    /// The first cycle in which an instruction can issue, if its operands are there in `ready`.
    #[inline]
    pub fn earliest(&self, timing: Timing, ready: u32) -> u32 {
        match self.best_unit(timing) {
            Some(unit) => {
                ready.max(self.cycle + u32::from(self.issued >= self.width)).max(self.unit_is_free_from[unit])
            }
            None => self.cycle,
        }
    }

    /// Issues an instruction as early as possible, and returns the cycle.
    #[inline]
    pub fn issue(&mut self, timing: Timing, ready: u32) -> u32 {
        if let Some(unit) = self.best_unit(timing) {
            let cycle = self.earliest(timing, ready);
            self.issued = if cycle == self.cycle { self.issued + 1 } else { 1 };
            self.cycle = cycle;
            self.unit_is_free_from[unit] = cycle + u32::from(timing.occupancy);
        }
        self.cycle
    }

    #[inline]
    fn best_unit(&self, timing: Timing) -> Option<usize> {
        let units = timing.units.trailing_zeros() as usize..8 - timing.units.leading_zeros() as usize;
        units.filter(|unit| timing.units >> unit & 1 != 0).min_by_key(|&unit| self.unit_is_free_from[unit])
    }
}

//! The part of a web in one block, and what it costs there for each choice of places at the block's borders.

use std::ops::Range;

use super::chart::{Junction, Point};
use super::cost;
use crate::register::{Register, RegisterSet};

/// As the place of a web at a junction: its slot, or nowhere if it is a constant.
pub const MEMORY: Register = Register::NONE;

/// What moving a web costs where the frequency is 1.
#[derive(Clone, Copy, Default)]
pub struct Tariff {
    pub load: f32,
    /// Leaving a register. A value is stored at most once, so this is less than a store if it leaves often.
    pub leave: f32,
    /// The most that leaving can cost at any frequency: a store after each definition.
    pub most_leave: f32,
}

/// Points in one block at which a web is live without a break.
#[derive(Clone)]
pub struct Segment {
    pub start: Point,
    pub end: Point,
    /// `NONE` if it starts or ends inside the block.
    pub entry: Junction,
    pub exit: Junction,
    pub frequency: f32,
    /// Ranges of the web's demands, without those of phis, and of its hints.
    pub demands: Range<u32>,
    pub hints: Range<u32>,
    /// The registers that are free all through it, at its first step and at its last.
    pub free: RegisterSet,
    pub free_at_entry: RegisterSet,
    pub free_at_exit: RegisterSet,
    /// An entry of the list of `Usage`s, if it has demands or hints.
    pub usage: Option<u32>,
    /// Its cost with the places chosen so far.
    pub cost: f32,
}

/// What matters of a segment's demands.
pub struct Usage {
    /// The registers that are free up to the first demand, from the first to the last, and from the last on.
    pub free_before: RegisterSet,
    pub free_between: RegisterSet,
    pub free_after: RegisterSet,
    /// The cost of meeting the first demand from memory.
    pub fetch: f32,
    /// The cost of the phi's inputs from other webs, if it is in memory.
    pub feed: f32,
    pub is_written: bool,
    /// Any other register than this, if it is one, costs `miss`.
    pub wish: Register,
    pub miss: f32,
}

impl Segment {
    /// The cost if the web enters in `from` and leaves in `to`.
    #[inline]
    pub fn cost(&self, tariff: &Tariff, usages: &[Usage], from: Register, to: Register) -> f32 {
        let (load, leave) = (tariff.load * self.frequency, (tariff.leave * self.frequency).min(tariff.most_leave));
        if let Some(usage) = self.usage {
            return self.cost_with_demands(&usages[usage as usize], load, leave, from, to);
        }
        match (from, to) {
            (MEMORY, MEMORY) => 0.0,
            (MEMORY, _) => load,
            (_, MEMORY) => leave,
            _ if from == to && self.free.contains(from) => cost::RENT * self.frequency,
            _ if self.free.contains(from) || self.free.contains(to) => (cost::COPY * self.frequency).min(load),
            _ => leave + load,
        }
    }

    fn cost_with_demands(&self, usage: &Usage, load: f32, leave: f32, from: Register, to: Register) -> f32 {
        let (arrives, departs) = (usage.free_before.contains(from), usage.free_after.contains(to));
        let mut total = match from {
            _ if arrives => 0.0,
            MEMORY => usage.feed,
            _ => leave,
        };
        if !arrives {
            total += if departs && usage.fetch > 0.0 { load } else { usage.fetch };
        }
        if self.exit != Junction::NONE && !departs {
            total += match (usage.is_written, arrives) {
                (true, _) => cost::STORE * self.frequency,
                (false, true) => leave,
                (false, false) => 0.0,
            };
            total += if to == MEMORY { 0.0 } else { load };
        }
        let breaks = |register| !usage.free_between.is_empty() && !usage.free_between.contains(register);
        let changes = u8::from(arrives && breaks(from)) + u8::from(departs && breaks(to));
        total += cost::COPY * self.frequency * f32::from(changes.max(u8::from(arrives && departs && from != to)));
        if (arrives || departs) && usage.wish != MEMORY && usage.wish != from && usage.wish != to {
            total += usage.miss;
        }
        total
    }
}

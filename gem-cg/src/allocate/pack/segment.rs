//! The part of a web in one block, and what it costs there for each choice of places at the block's borders.

use std::ops::Range;

use super::chart::{Junction, Point, Stretch};
use super::cost;
use super::cut::Costs;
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

impl Tariff {
    /// The costs of loading and of leaving.
    #[inline]
    fn at(&self, frequency: f32) -> (f32, f32) {
        let leave = self.leave * frequency;
        (self.load * frequency, if leave < self.most_leave { leave } else { self.most_leave })
    }
}

/// Points in one block at which a web is live without a break.
#[derive(Clone)]
pub struct Segment {
    pub start: Point,
    pub end: Point,
    /// `NOWHERE` if it starts or ends inside the block, or must be in memory there.
    pub entry: Junction,
    pub exit: Junction,
    pub frequency: f32,
    pub is_bare: bool,
    /// What it costs besides to be in memory at the exit.
    pub toll: f32,
    /// The web is live in a successor.
    pub lives_on: bool,
    /// A range of the web's demands.
    pub demands: Range<u32>,
    /// The registers that are free all through it.
    pub free: RegisterSet,
    /// An entry of the list of `Usage`s, if it has demands.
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
    #[inline]
    pub fn new(Range { start, end }: Range<Point>, [entry, exit]: [Junction; 2], block: &Stretch) -> Segment {
        let (Stretch { frequency, is_bare, .. }, free) = (*block, RegisterSet::EMPTY);
        Segment {
            start,
            end,
            entry,
            exit,
            frequency,
            is_bare,
            toll: 0.0,
            lives_on: false,
            demands: 0..0,
            free,
            usage: None,
            cost: 0.0,
        }
    }

    /// The cost if the web enters in `from` and leaves in `to`.
    #[inline(always)]
    pub fn cost(&self, tariff: &Tariff, usages: &[Usage], from: Register, to: Register) -> f32 {
        let (load, leave) = tariff.at(self.frequency);
        if let Some(usage) = self.usage {
            return self.cost_with_demands(&usages[usage as usize], load, leave, from, to);
        }
        match (from, to) {
            (MEMORY, MEMORY) => self.toll,
            (MEMORY, _) => load,
            (_, MEMORY) => leave + self.toll,
            _ if from == to && self.free.contains(from) => cost::RENT * self.frequency,
            _ if self.free.contains(from) || self.free.contains(to) => (cost::COPY * self.frequency).min(load),
            _ => leave + load,
        }
    }

    /// The costs of memory or the best register at each end, however unlikely it is that one register is the best at both.
    #[inline]
    pub fn best_costs(&self, tariff: &Tariff, usages: &[Usage]) -> Costs {
        let (load, leave) = tariff.at(self.frequency);
        let Some(usage) = self.usage.map(|usage| &usages[usage as usize]) else {
            let through = if self.free.is_empty() { leave + load } else { cost::RENT * self.frequency };
            return [[self.toll, load], [leave + self.toll, through]];
        };
        let (may_arrive, may_depart) = (!usage.free_before.is_empty(), !usage.free_after.is_empty());
        let cost = |enters: bool, leaves: bool| {
            self.cost_of_traffic(usage, (load, leave), [enters, enters && may_arrive], [leaves, leaves && may_depart])
        };
        [[cost(false, false), cost(false, true)], [cost(true, false), cost(true, true)]]
    }

    /// The loads and stores if it `enters` in a register, which `arrives` at the first demand; and likewise at the exit.
    #[inline]
    fn cost_of_traffic(
        &self,
        usage: &Usage,
        (load, leave): (f32, f32),
        [enters, arrives]: [bool; 2],
        [leaves, departs]: [bool; 2],
    ) -> f32 {
        let mut total = 0.0;
        if !arrives {
            total += if enters { leave } else { usage.feed };
            total += if departs && usage.fetch > 0.0 { load } else { usage.fetch };
        }
        if self.lives_on && !departs {
            total += match (usage.is_written, arrives) {
                (true, _) => cost::STORE * self.frequency,
                (false, true) => leave,
                (false, false) => 0.0,
            };
            total += if leaves { load } else { self.toll };
        }
        total
    }

    fn cost_with_demands(&self, usage: &Usage, load: f32, leave: f32, from: Register, to: Register) -> f32 {
        let (arrives, departs) = (usage.free_before.contains(from), usage.free_after.contains(to));
        let mut total = self.cost_of_traffic(usage, (load, leave), [from != MEMORY, arrives], [to != MEMORY, departs]);
        let breaks = |register| !usage.free_between.is_empty() && !usage.free_between.contains(register);
        let changes = u8::from(arrives && breaks(from)) + u8::from(departs && breaks(to));
        total += cost::COPY * self.frequency * f32::from(changes.max(u8::from(arrives && departs && from != to)));
        if (arrives || departs) && usage.wish != MEMORY && usage.wish != from && usage.wish != to {
            total += usage.miss;
        }
        total
    }
}

//! Counts the values that are live while a run is being scheduled, and holds back what would make them too many.

use std::ops::Range;

use gem_il::internal::{Block, Table};

use super::ValueFacts;
use super::list::Restraint;
use crate::flow::{Flow, Operand, Value, indices};
use crate::register::{RegisterFile, RegisterSet};

#[derive(Clone, Copy)]
struct Life {
    home: Block,
    /// The first step of the run that the rest is about.
    run: usize,
    uses_in_run: u32,
    uses_left: u32,
    /// Nothing needs it after the run.
    ends_in_run: bool,
}

/// Counts are by class.
#[derive(Default)]
pub struct Pressure {
    lives: Table<Value, Life>,
    run: Range<usize>,
    mentioned: Vec<Value>,
    at_start: [i32; 2],
    limit: [i32; 2],
}

/// One attempt at an order.
pub struct Trial<'a> {
    pressure: &'a mut Pressure,
    flow: &'a Flow,
    reserve: i32,
    live: [i32; 2],
    peak: [i32; 2],
}

impl Pressure {
    pub fn start_routine(&mut self, flow: &Flow) {
        let unseen = Life { home: Block::NONE, run: 0, uses_in_run: 0, uses_left: 0, ends_in_run: false };
        self.lives.reset(flow.values.len(), unseen);
        for (block, data) in flow.blocks.iter() {
            let results =
                indices(&data.steps).flat_map(|step| flow.operands_of(step)).filter(|operand| !operand.role.is_use());
            let defined = results.map(|operand| operand.value).chain(flow.phis_of(block).iter().map(|phi| phi.value));
            defined.for_each(|value| self.lives[value].home = block);
        }
    }

    /// The limit is the registers that need no saving, less some for values that only pass through; or else what the
    /// given order takes.
    pub fn start_run(
        &mut self,
        flow: &Flow,
        block: Block,
        run: Range<usize>,
        values: &Table<Value, ValueFacts>,
        file: &RegisterFile,
    ) {
        self.mentioned.clear();
        (self.run, self.at_start) = (run.clone(), [0; 2]);
        for &Operand { value, role, .. } in run.clone().flat_map(|step| flow.operands_of(step)) {
            let life = &mut self.lives[value];
            if life.run != run.start {
                (life.run, life.uses_in_run) = (run.start, 0);
                self.mentioned.push(value);
                self.at_start[flow.values[value].class as usize] += i32::from(role.is_use());
            }
            life.uses_in_run += u32::from(role.is_use());
            life.ends_in_run =
                life.uses_in_run == values[value].uses && (life.home == block || flow.blocks[block].loop_depth == 0);
        }
        let mut given = self.trial(flow, 0);
        (0..run.len()).for_each(|task| given.note_issue(task));
        let peak = given.peak;
        for (class, order) in file.order.iter().enumerate() {
            let volatile = RegisterSet::of(order).without(file.preserved).0.count_ones() as i32;
            self.limit[class] = peak[class].max(volatile - 2);
        }
    }

    pub fn trial<'a>(&'a mut self, flow: &'a Flow, reserve: i32) -> Trial<'a> {
        self.mentioned.iter().for_each(|&value| self.lives[value].uses_left = self.lives[value].uses_in_run);
        Trial { live: self.at_start, peak: self.at_start, pressure: self, flow, reserve }
    }
}

impl Trial<'_> {
    pub fn kept_limit(&self) -> bool {
        self.peak.iter().zip(self.pressure.limit).all(|(&peak, limit)| peak <= limit)
    }

    fn change_by(&self, task: usize) -> [i32; 2] {
        let (operands, mut change) = (self.flow.operands_of(self.pressure.run.start + task), [0; 2]);
        for (index, operand) in operands.iter().enumerate() {
            let life = &self.pressure.lives[operand.value];
            let uses = || operands[index..].iter().filter(|other| other.value == operand.value).count() as u32;
            change[self.flow.values[operand.value].class as usize] += match operand.role.is_use() {
                true => -i32::from(life.ends_in_run && life.uses_left == uses()),
                false => i32::from(!life.ends_in_run || life.uses_left > 0),
            };
        }
        change
    }
}

impl Restraint for Trial<'_> {
    fn objects_to(&self, task: usize) -> bool {
        let is_full = |class: usize| self.live[class] + self.reserve >= self.pressure.limit[class];
        (is_full(0) || is_full(1))
            && self.change_by(task).iter().enumerate().any(|(class, &change)| change > 0 && is_full(class))
    }

    fn note_issue(&mut self, task: usize) {
        for (class, change) in self.change_by(task).into_iter().enumerate() {
            self.live[class] += change;
            self.peak[class] = self.peak[class].max(self.live[class]);
        }
        let uses = self.flow.operands_of(self.pressure.run.start + task).iter().filter(|operand| operand.role.is_use());
        uses.for_each(|operand| self.pressure.lives[operand.value].uses_left -= 1);
    }
}

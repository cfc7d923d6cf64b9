//! Writes the allocation out: the location of each operand, the moves in each gap and on each edge, and the whereabouts.

use gem_il::internal::Block;

use super::Routine;
use super::chart::{Point, point_of};
use super::lifetime::{extent, phi_feeds};
use super::occupancy::{Home, Occupancy};
use super::spill::{Spiller, pieces_of};
use crate::allocate::parallel::{Gap, Sequencer, Transfer};
use crate::flow::{Allocation, Constraint, Location, Operand, Origin, Slot, Value, Whereabouts, indices};
use crate::register::Register;

pub struct Resolver<'a> {
    pub routine: &'a Routine<'a>,
    pub occupancy: &'a Occupancy,
    pub spiller: &'a Spiller,
    pub sequencer: &'a mut Sequencer,
    pub allocation: &'a mut Allocation,
}

impl Resolver<'_> {
    pub fn run(&mut self) {
        let flow = self.routine.flow;
        let mut transfers = self.spiller.transfers.iter().peekable();
        self.sequencer.start_routine();
        for (block, data) in flow.blocks.iter() {
            self.receive_results(block);
            let mut arriving: &[Operand] = &[];
            for step in data.steps.clone() {
                let point = point_of(block, step);
                while let Some(&(_, transfer)) = transfers.next_if(|&&(before, _)| before == point) {
                    self.sequencer.add(transfer);
                }
                arriving.iter().for_each(|operand| self.copy_fixed_result(operand, point));
                arriving = if self.place_operands(step, point) { flow.operands_of(step as usize) } else { &[] };
                self.flush(step, point);
            }
            self.feed_phis(block);
        }
        flow.watched.iter().for_each(|&value| self.report(value));
    }

    /// Emits the pending moves before `step`; they lead to the state at `point`.
    #[inline]
    fn flush(&mut self, step: u32, point: Point) {
        if !self.sequencer.is_empty() {
            let mut gap = Gap { flow: self.routine.flow, bank: &self.routine.bank, allocation: self.allocation, step };
            self.sequencer.flush(&mut gap, || self.occupancy.busy(point..point + 1));
        }
    }

    #[inline]
    fn location(&self, value: Value, point: Point) -> Option<Location> {
        self.spiller.location(self.routine, self.occupancy, value, point)
    }

    /// Like `location`, for a copy that has not kept a constant alive.
    fn source(&self, value: Value, point: Point) -> Option<Location> {
        let is_there =
            self.routine.flow.values[value].origin == Origin::Computed || self.routine.lifetimes.is_live(value, point);
        if is_there { self.location(value, point) } else { None }
    }

    /// Returns whether the step has a fixed result.
    #[inline]
    fn place_operands(&mut self, step: u32, point: Point) -> bool {
        let (flow, mut has_fixed_result) = (self.routine.flow, false);
        for index in indices(&flow.steps[step as usize].operands) {
            let Operand { value, role, constraint, .. } = flow.operands[index];
            let points = extent(role, point);
            self.allocation.locations[index] = match constraint {
                Constraint::Fixed(register) => {
                    let to = Location::Register(register);
                    if role.is_use() {
                        self.sequencer.add(Transfer { to, from: self.source(value, point - 1), value });
                    }
                    has_fixed_result |= !role.is_use();
                    to
                }
                _ => self.location(value, points.end - 1).unwrap_or(Location::Register(Register::NONE)),
            };
        }
        has_fixed_result
    }

    /// Those of split webs are among the spiller's transfers.
    fn copy_fixed_result(&mut self, &Operand { value, role, constraint, .. }: &Operand, next: Point) {
        if let Constraint::Fixed(born_in) = constraint
            && !role.is_use()
            && let Some(&Home::Whole(register)) = self.occupancy.homes.get(self.routine.webs.of[value])
        {
            debug_assert!(self.routine.lifetimes.is_live(value, next));
            self.sequencer.add(Transfer {
                to: Location::Register(register),
                from: Some(Location::Register(born_in)),
                value,
            });
        }
    }

    /// Moves the results of the last step of the block before to where they are expected.
    fn receive_results(&mut self, block: Block) {
        let (routine, flow) = (self.routine, self.routine.flow);
        let &[predecessor] = flow.predecessors(block) else { return };
        let (label, last_step) = (routine.chart.blocks[block].start, flow.blocks[predecessor].steps.end - 1);
        for index in indices(&flow.steps[last_step as usize].operands) {
            let Operand { value, role, .. } = flow.operands[index];
            if !role.is_use()
                && (routine.lifetimes.is_live(value, label) || routine.lifetimes.of[value].is_banished)
                && let Some(to) = self.location(value, label)
            {
                self.sequencer.add(Transfer { to, from: Some(self.allocation.locations[index]), value });
            }
        }
        self.flush(flow.blocks[block].steps.start, label);
    }

    fn feed_phis(&mut self, block: Block) {
        let (routine, mut label) = (self.routine, 0);
        let last = routine.chart.blocks[block].end - 1;
        for (value, input) in phi_feeds(routine.flow, routine.chart, block) {
            label = routine.lifetimes.of[value].definition;
            let web = routine.webs.of[value];
            if routine.webs.of[input] == web || routine.flow.values[input].origin == Origin::Undefined {
                continue;
            }
            let from = self.source(input, last);
            if let Some(register) = self.occupancy.register_at(routine, value, label) {
                self.sequencer.add(Transfer { to: Location::Register(register), from, value: input });
            }
            if self.spiller.starts_stored[value] {
                self.sequencer.add(Transfer { to: Location::Slot(self.spiller.slots[web]), from, value: input });
            }
        }
        self.flush(routine.flow.blocks[block].steps.end - 1, label);
    }

    fn report(&mut self, value: Value) {
        let web = self.routine.webs.of[value];
        for span in self.routine.lifetimes.spans(value) {
            let mut reached = span.start;
            if let Home::Whole(register) = self.occupancy.homes[web] {
                self.add_whereabouts(value, span.start, span.end, Location::Register(register));
                continue;
            }
            let (pieces, slot) = (pieces_of(self.occupancy, web), Location::Slot(self.spiller.slots[web]));
            let pieces = &pieces[pieces.partition_point(|piece| piece.end <= span.start)..];
            for piece in pieces.iter().take_while(|piece| piece.start < span.end) {
                let start = piece.start.max(span.start);
                self.add_whereabouts(value, reached, start, slot);
                reached = piece.end.min(span.end);
                self.add_whereabouts(value, start, reached, Location::Register(piece.register));
            }
            self.add_whereabouts(value, reached, span.end, slot);
        }
    }

    fn add_whereabouts(&mut self, value: Value, start: Point, end: Point, location: Location) {
        let steps = self.routine.chart.step_from(start)..self.routine.chart.step_from(end);
        if steps.is_empty() || location == Location::Slot(Slot::NONE) {
            return;
        }
        match self.allocation.whereabouts.last_mut() {
            Some(last) if (last.value, last.location, last.steps.end) == (value, location, steps.start) => {
                last.steps.end = steps.end
            }
            _ => self.allocation.whereabouts.push(Whereabouts { value, steps, location }),
        }
    }
}

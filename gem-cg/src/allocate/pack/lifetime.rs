//! Finds the points at which each value is live, holes and all.
//!
//! A fixed operand is no part of a lifetime: the value is copied to its register in the gap before the step, or from it in
//! the gap after. So a fixed use needs the value only up to that gap, and a fixed definition starts its life after it.
//!
//! Cost: one walk backward from the uses of each value, within a budget that is linear in the routine. A value that is
//! past the budget is *banished*: it lives in a slot of its own, and is seen only in the blocks that mention it.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use gem_il::internal::{Arrange, Block, Handle, Table};

use super::chart::{Chart, Point, Stretch, point_of};
use crate::flow::{Constraint, Flow, Operand, Origin, Role, Value, indices};
use crate::register::Register;

/// The work that any value may take, in edges followed or in `POINTS_PER_UNIT` points covered.
const ALLOWANCE: usize = 64;
/// The work that all values may take beyond that, for each step and for any routine.
const BUDGET_PER_STEP: usize = 40;
const BASIC_BUDGET: usize = 100_000;
const POINTS_PER_UNIT: usize = 32;

/// Points at which one value is live. It is never empty.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: Point,
    pub end: Point,
    pub value: Value,
}

impl Span {
    #[inline]
    pub fn points(&self) -> Range<Point> {
        self.start..self.end
    }
}

/// The one of some sorted spans that holds `point`.
#[inline]
pub fn span_at(spans: &[Span], point: Point) -> Option<&Span> {
    spans.get(spans.partition_point(|span| span.end <= point)).filter(|span| span.start <= point)
}

#[derive(Clone)]
pub struct Lifetime {
    /// Where it is written.
    pub definition: Point,
    /// The register of a fixed definition.
    pub born_in: Register,
    pub is_banished: bool,
    /// Where it ends in the block that defines it, if it does not leave that block.
    local_end: Point,
    /// The last of its uses in other blocks.
    far_use: Option<u32>,
    spans: Range<u32>,
}

impl Lifetime {
    #[inline]
    fn start(&self) -> Point {
        self.definition + Point::from(self.born_in != Register::NONE)
    }
}

/// The end of the last use of a value in one block.
struct FarUse {
    end: Point,
    previous: Option<u32>,
}

#[derive(Default)]
pub struct Lifetimes {
    pub of: Table<Value, Lifetime>,
    spans: Vec<Span>,
    far_uses: Vec<FarUse>,
    /// For the value at hand: the blocks that it enters, as a set and as a list, those that it leaves, and where it ends in the
    /// others. The sets stay in the cache however a walk jumps about.
    is_entered: FixedBitSet,
    entered: Vec<Block>,
    is_left: FixedBitSet,
    ends: Table<Block, Point>,
    /// Entered blocks whose predecessors are still to be seen.
    waiting: Vec<Block>,
}

/// The points at which an operand of the step that reads at `point` keeps a register. For a fixed operand that is the
/// register that it names.
#[inline]
pub fn extent(role: Role, point: Point) -> Range<Point> {
    match role {
        Role::Use => point..point + 1,
        Role::Definition => point + 1..point + 2,
        Role::LateUse | Role::EarlyDefinition | Role::Temporary => point..point + 2,
    }
}

/// The phis that `block` jumps to, each with its input from there.
#[inline]
pub fn phi_feeds<'a>(flow: &'a Flow, chart: &Chart, block: Block) -> impl Iterator<Item = (Value, Value)> + use<'a> {
    let phis = if let &[join] = flow.successors(block) { flow.phis_of(join) } else { &[] };
    let number = chart.blocks[block].edge_number;
    phis.iter().map(move |phi| (phi.value, flow.phi_inputs[(phi.first_input + number) as usize]))
}

impl Lifetimes {
    pub fn compute(&mut self, flow: &Flow, chart: &Chart) {
        let unseen = Lifetime {
            definition: 0,
            born_in: Register::NONE,
            is_banished: false,
            local_end: 0,
            far_use: None,
            spans: 0..0,
        };
        self.of.reset(flow.values.len(), unseen);
        self.spans.clear();
        self.far_uses.clear();
        self.is_entered.grow(flow.blocks.len());
        self.is_left.grow(flow.blocks.len());
        self.ends.grow(flow.blocks.len(), 0);
        for block in flow.blocks.keys() {
            self.note_operands(flow, chart, block);
        }
        let mut budget = BASIC_BUDGET + BUDGET_PER_STEP * flow.steps.len();
        for value in flow.values.keys() {
            if self.of[value].local_end > 0 || self.of[value].far_use.is_some() {
                let work = self.trace(flow, chart, value, ALLOWANCE + budget);
                budget = budget.saturating_sub(work.saturating_sub(ALLOWANCE));
            }
        }
    }

    #[inline]
    pub fn spans(&self, value: Value) -> &[Span] {
        &self.spans[indices(&self.of[value].spans)]
    }

    #[inline]
    pub fn is_live(&self, value: Value, point: Point) -> bool {
        span_at(self.spans(value), point).is_some()
    }

    fn note_operands(&mut self, flow: &Flow, chart: &Chart, block: Block) {
        let stretch = &chart.blocks[block];
        for phi in flow.phis_of(block) {
            (self.of[phi.value].definition, self.of[phi.value].local_end) = (stretch.start, stretch.start + 2);
        }
        for step in flow.blocks[block].steps.clone() {
            let point = point_of(block, step);
            for &Operand { value, role, constraint, .. } in flow.operands_of(step as usize) {
                let lifetime = &mut self.of[value];
                match (role.is_use(), constraint) {
                    // Making a constant again is as cheap as copying it.
                    (true, Constraint::Fixed(_)) if flow.values[value].origin != Origin::Computed => {}
                    (true, Constraint::Fixed(_)) => self.note_use(value, stretch.start, point),
                    (true, _) => self.note_use(value, stretch.start, extent(role, point).end),
                    (false, Constraint::Fixed(register)) => {
                        (lifetime.definition, lifetime.local_end, lifetime.born_in) = (point + 1, point + 2, register);
                    }
                    // A constant that nothing reads from a register is never live.
                    (false, _) if flow.values[value].origin == Origin::Constant => lifetime.definition = point + 1,
                    (false, _) => (lifetime.definition, lifetime.local_end) = (extent(role, point).start, point + 2),
                }
            }
        }
        for (_, input) in
            phi_feeds(flow, chart, block).filter(|&(_, input)| flow.values[input].origin == Origin::Computed)
        {
            self.note_use(input, stretch.start, stretch.end);
        }
    }

    #[inline]
    fn note_use(&mut self, value: Value, block_start: Point, end: Point) {
        let lifetime = &mut self.of[value];
        if lifetime.definition >= block_start {
            lifetime.local_end = lifetime.local_end.max(end);
        } else if let Some(last) = lifetime.far_use.filter(|&last| self.far_uses[last as usize].end > block_start) {
            let last = &mut self.far_uses[last as usize];
            last.end = last.end.max(end);
        } else {
            let previous = lifetime.far_use.replace(self.far_uses.len() as u32);
            self.far_uses.push(FarUse { end, previous });
        }
    }

    /// Makes the spans of a value, or banishes it if that takes more work than `limit`. Returns the work.
    fn trace(&mut self, flow: &Flow, chart: &Chart, value: Value, limit: usize) -> usize {
        let first = self.spans.len();
        let lifetime = self.of[value].clone();
        let mut work = 0;
        if lifetime.far_use.is_none() {
            self.add_span(first, value, lifetime.start()..lifetime.local_end);
        } else {
            work = self.walk_from_uses(flow, chart, &lifetime, limit);
            if work <= limit {
                self.add_span(first, value, lifetime.start()..chart.stretch_at(lifetime.definition).end);
                self.add_entered_blocks(chart, first, value);
            }
        }
        work += self.spans[first..].iter().map(|span| span.points().len()).sum::<usize>() / POINTS_PER_UNIT;
        if work > limit {
            self.spans.truncate(first);
            self.banish(chart, value);
        }
        self.of[value].spans = first as u32..self.spans.len() as u32;
        work
    }

    fn walk_from_uses(&mut self, flow: &Flow, chart: &Chart, lifetime: &Lifetime, limit: usize) -> usize {
        for block in self.entered.drain(..) {
            self.is_entered.remove(block.index());
            self.is_left.remove(block.index());
        }
        self.waiting.clear();
        let home = chart.block_at(lifetime.definition);
        let mut next = lifetime.far_use;
        while let Some(index) = next {
            let FarUse { end, previous } = self.far_uses[index as usize];
            let block = chart.block_at(end - 1);
            self.ends[block] = end;
            self.enter(block);
            next = previous;
        }
        let mut work = 0;
        // Depth first, since a block's predecessor mostly lies just before it.
        while let Some(block) = self.waiting.pop() {
            let predecessors = flow.predecessors(block);
            work += predecessors.len();
            if work > limit {
                break;
            }
            for &predecessor in predecessors.iter().filter(|&&predecessor| predecessor != home) {
                self.is_left.insert(predecessor.index());
                self.enter(predecessor);
            }
        }
        work
    }

    #[inline]
    fn enter(&mut self, block: Block) {
        if !self.is_entered.put(block.index()) {
            self.entered.push(block);
            self.waiting.push(block);
        }
    }

    fn add_entered_blocks(&mut self, chart: &Chart, first: usize, value: Value) {
        const BITS: usize = fixedbitset::Block::BITS as usize;
        let (low, high) =
            self.entered.iter().fold((u32::MAX, 0), |(low, high), block| (low.min(block.0), high.max(block.0)));
        let words = low as usize / BITS..=high as usize / BITS;
        // A few blocks that lie far apart are quicker to sort than to find in the set.
        if words.clone().count() > 4 * self.entered.len() {
            self.entered.arrange();
            for index in 0..self.entered.len() {
                self.add_span(first, value, self.part_of(chart, self.entered[index]));
            }
            return;
        }
        for word in words {
            let mut bits = self.is_entered.as_slice()[word];
            while bits != 0 {
                let block = Block::new(word * BITS + bits.trailing_zeros() as usize);
                self.add_span(first, value, self.part_of(chart, block));
                bits &= bits - 1;
            }
        }
    }

    /// The points of an entered block at which the value is live.
    #[inline]
    fn part_of(&self, chart: &Chart, block: Block) -> Range<Point> {
        let Stretch { start, end, .. } = chart.blocks[block];
        start..if self.is_left.contains(block.index()) { end } else { self.ends[block] }
    }

    #[inline]
    fn add_span(&mut self, first: usize, value: Value, Range { start, end }: Range<Point>) {
        match self.spans[first..].last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ if start < end => self.spans.push(Span { start, end, value }),
            _ => {}
        }
    }

    fn banish(&mut self, chart: &Chart, value: Value) {
        let first = self.spans.len();
        let lifetime = self.of[value].clone();
        let mut next = lifetime.far_use;
        while let Some(index) = next {
            let FarUse { end, previous } = self.far_uses[index as usize];
            self.spans.push(Span { start: chart.stretch_at(end - 1).start, end, value });
            next = previous;
        }
        // It must get past the gap after its definition, where it is stored.
        let end = lifetime.local_end.max(lifetime.start() + 1).min(chart.stretch_at(lifetime.definition).end);
        self.add_span(self.spans.len(), value, lifetime.start()..end);
        self.spans[first..].reverse();
        self.of[value].is_banished = true;
    }
}

//! Webs: what each needs of a register and where, what that is worth, and which registers it would like.

use std::ops::Range;

use gem_il::handle;
use gem_il::internal::{Block, Table};

use super::chart::{Chart, Point, point_of};
use super::coalesce::{Coalescer, tied_sources};
use super::cost;
use super::lifetime::{Lifetimes, Span, extent, phi_feeds};
use crate::flow::{Affinity, Constraint, Flow, Operand, Origin, Value, indices};
use crate::register::{Class, Register};

handle! {
    /// Values that are never live at once, and that share a slot and if possible a register.
    pub struct Web = "web";
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// An instruction reads it from a register.
    Read,
    /// An instruction reads it from a register or its slot.
    ReadAnywhere,
    /// An instruction writes it to a register.
    Write,
    /// It is copied to a fixed register, or to a phi of another web, in the next gap.
    Departure,
    /// It is copied from a fixed register in the gap before.
    Arrival,
    /// It is a phi with an input from another web.
    Feed,
}

#[derive(Clone, Copy)]
pub struct Demand {
    pub start: Point,
    pub end: Point,
    /// What it costs if the web is in memory there.
    pub weight: f32,
    pub need: Need,
    /// A register that is reserved from `end` on for this very value, so that the web may stay in it.
    pub reserved: Register,
    pub reserved_points: u8,
}

impl Demand {
    #[inline]
    pub fn is_definition(&self) -> bool {
        matches!(self.need, Need::Write | Need::Arrival | Need::Feed)
    }

    #[inline]
    pub fn needs_register(&self) -> bool {
        matches!(self.need, Need::Read | Need::Write)
    }
}

#[derive(Clone, Copy)]
pub enum Partner {
    Register(Register),
    /// Whichever register holds the value at that point.
    Value(Value, Point),
}

/// Being in the partner's register at `point` saves `weight`.
#[derive(Clone, Copy)]
pub struct Hint {
    pub point: Point,
    pub weight: f32,
    pub partner: Partner,
}

/// Those of some sorted hints that are in `range`.
#[inline]
pub fn hints_in(hints: &[Hint], range: Range<Point>) -> &[Hint] {
    let hints = &hints[hints.partition_point(|hint| hint.point < range.start)..];
    &hints[..hints.iter().take_while(|hint| hint.point < range.end).count()]
}

#[derive(Clone)]
pub struct WebData {
    pub spans: Range<u32>,
    demands: Range<u32>,
    hints: Range<u32>,
    pub class: Class,
    /// The bytes of its slot.
    pub size: u8,
    pub is_constant: bool,
    pub is_banished: bool,
    /// Some demand has a `reserved` register.
    pub has_reservation: bool,
}

#[derive(Default)]
pub struct Webs {
    pub webs: Table<Web, WebData>,
    /// `NONE` for a value that is never live.
    pub of: Table<Value, Web>,
    pub spans: Vec<Span>,
    demands: Vec<Demand>,
    hints: Vec<Hint>,
    /// For each demand, the sum of its weight and those of the web's earlier ones.
    totals: Vec<f64>,
    unsorted_demands: Vec<(Web, Demand)>,
    unsorted_hints: Vec<(Web, Hint)>,
}

impl Webs {
    pub fn compute(&mut self, flow: &Flow, chart: &Chart, lifetimes: &Lifetimes, coalescer: &mut Coalescer) {
        self.number(flow, lifetimes, coalescer);
        self.unsorted_demands.clear();
        self.unsorted_hints.clear();
        for block in flow.blocks.keys() {
            let mut survey = Survey { webs: self, flow, chart, lifetimes, frequency: chart.blocks[block].frequency };
            survey.block(block);
        }
        group(&mut self.webs, |web| &mut web.demands, &self.unsorted_demands, &mut self.demands);
        group(&mut self.webs, |web| &mut web.hints, &self.unsorted_hints, &mut self.hints);
        self.totals.clear();
        for web in self.webs.values() {
            let mut total = 0.0;
            self.totals.extend(self.demands[indices(&web.demands)].iter().map(|demand| {
                total += f64::from(demand.weight);
                total
            }));
        }
    }

    fn number(&mut self, flow: &Flow, lifetimes: &Lifetimes, coalescer: &mut Coalescer) {
        self.webs.clear();
        self.spans.clear();
        self.of.reset(flow.values.len(), Web::NONE);
        for (value, data) in flow.values.iter().filter(|&(value, _)| !lifetimes.spans(value).is_empty()) {
            let leader = coalescer.leader(value);
            if self.of[leader] == Web::NONE {
                let first = self.spans.len() as u32;
                match coalescer.spans(lifetimes, leader) {
                    &[sole] => self.spans.push(sole),
                    several => self.spans.extend_from_slice(several),
                }
                self.of[leader] = self.webs.push(WebData {
                    spans: first..self.spans.len() as u32,
                    demands: 0..0,
                    hints: 0..0,
                    class: data.class,
                    size: 0,
                    is_constant: data.origin == Origin::Constant,
                    is_banished: lifetimes.of[value].is_banished,
                    has_reservation: false,
                });
            }
            self.of[value] = self.of[leader];
            let web = &mut self.webs[self.of[value]];
            web.size = web.size.max(data.size);
        }
    }

    #[inline]
    pub fn spans(&self, web: Web) -> &[Span] {
        &self.spans[indices(&self.webs[web].spans)]
    }

    /// In order of their points.
    #[inline]
    pub fn demands(&self, web: Web) -> &[Demand] {
        &self.demands[indices(&self.webs[web].demands)]
    }

    /// In order of their points.
    #[inline]
    pub fn hints(&self, web: Web) -> &[Hint] {
        &self.hints[indices(&self.webs[web].hints)]
    }

    /// What it costs to keep all of a web in memory.
    #[inline]
    pub fn weight(&self, web: Web) -> f32 {
        self.totals[indices(&self.webs[web].demands)].last().map_or(0.0, |&total| total as f32)
    }

    /// The weight of the demands that start in `range`.
    pub fn weight_in(&self, web: Web, range: Range<Point>) -> f32 {
        let totals = &self.totals[indices(&self.webs[web].demands)];
        let before = |point| totals[..self.demands(web).partition_point(|demand| demand.start < point)].last().copied();
        (before(range.end).unwrap_or(0.0) - before(range.start).unwrap_or(0.0)) as f32
    }
}

/// Sorts items by web, keeping their order. Each web's range comes in as `0..count`.
fn group<Item: Copy>(
    webs: &mut Table<Web, WebData>,
    range_of: impl Fn(&mut WebData) -> &mut Range<u32>,
    items: &[(Web, Item)],
    sorted: &mut Vec<Item>,
) {
    let mut total = 0;
    for range in webs.values_mut().iter_mut().map(&range_of) {
        (*range, total) = (total..total, total + range.end);
    }
    sorted.clear();
    sorted.extend(items.iter().map(|&(_, item)| item));
    for &(web, item) in items {
        let range = range_of(&mut webs[web]);
        sorted[range.end as usize] = item;
        range.end += 1;
    }
}

/// Lists the demands and hints of one block, in order of their points.
struct Survey<'a> {
    webs: &'a mut Webs,
    flow: &'a Flow,
    chart: &'a Chart,
    lifetimes: &'a Lifetimes,
    frequency: f32,
}

impl Survey<'_> {
    fn block(&mut self, block: Block) {
        let (flow, stretch) = (self.flow, self.chart.blocks[block]);
        for phi in flow.phis_of(block) {
            for (&input, &predecessor) in
                flow.phi_inputs[phi.first_input as usize..].iter().zip(flow.predecessors(block))
            {
                self.feed(phi.value, input, stretch.start, predecessor);
            }
        }
        // Fixed definitions start their lives after the next step's fixed uses have ended theirs.
        let mut arriving: &[Operand] = &[];
        for step in flow.blocks[block].steps.clone() {
            let (point, operands) = (point_of(block, step), flow.operands_of(step as usize));
            let has_fixed = operands.iter().any(|operand| matches!(operand.constraint, Constraint::Fixed(_)));
            if has_fixed {
                operands.iter().for_each(|operand| self.fixed_use(operand, step, point));
            }
            arriving.iter().for_each(|operand| self.fixed_definition(operand, point));
            arriving = if has_fixed { operands } else { &[] };
            self.free_operands(operands, point);
            self.ties(flow.steps[step as usize].affinity, operands, point);
        }
        for (phi, input) in phi_feeds(flow, self.chart, block) {
            if flow.values[input].origin == Origin::Computed && self.webs.of[input] != self.webs.of[phi] {
                self.copy(
                    input,
                    Need::Departure,
                    stretch.end - 1..stretch.end,
                    Partner::Value(phi, self.lifetimes.of[phi].definition),
                );
            }
        }
    }

    fn feed(&mut self, phi: Value, input: Value, label: Point, predecessor: Block) {
        let (origin, from) = (self.flow.values[input].origin, &self.chart.blocks[predecessor]);
        if origin != Origin::Undefined && self.webs.of[input] != self.webs.of[phi] {
            self.demand(phi, Need::Feed, label..label, cost::STORE * from.frequency);
            if origin == Origin::Computed {
                self.hint(phi, label, cost::COPY * from.frequency, Partner::Value(input, from.end - 1));
            }
        }
    }

    fn fixed_use(&mut self, &Operand { value, role, constraint, .. }: &Operand, step: u32, point: Point) {
        if let Constraint::Fixed(register) = constraint
            && role.is_use()
            && self.flow.values[value].origin == Origin::Computed
            && (self.lifetimes.of[value].born_in == Register::NONE || self.lifetimes.of[value].definition + 1 < point)
        {
            self.copy(value, Need::Departure, point - 1..point, Partner::Register(register));
            let survives = !self.flow.steps[step as usize].clobbers.contains(register);
            let points = extent(role, point);
            if survives && self.lifetimes.is_live(value, points.end - 1) {
                let (web, demand) = self.webs.unsorted_demands.last_mut().expect("it has just been added");
                (demand.reserved, demand.reserved_points) = (register, points.len() as u8);
                self.webs.webs[*web].has_reservation = true;
            }
        }
    }

    fn fixed_definition(&mut self, &Operand { value, role, constraint, .. }: &Operand, next: Point) {
        if let Constraint::Fixed(register) = constraint
            && !role.is_use()
            && self.lifetimes.is_live(value, next)
        {
            self.copy(value, Need::Arrival, next..next, Partner::Register(register));
        }
    }

    #[inline]
    fn free_operands(&mut self, operands: &[Operand], point: Point) {
        let is_free = |operand: &&Operand| !matches!(operand.constraint, Constraint::Fixed(_));
        let first = self.webs.unsorted_demands.len();
        for operand in operands.iter().filter(is_free).filter(|operand| operand.role.is_use()) {
            let data = self.flow.values[operand.value];
            let (need, weight) = match (data.origin, operand.constraint) {
                (Origin::Constant, _) => (Need::Read, cost::recompute(data.class)),
                (_, Constraint::Anywhere) => (Need::ReadAnywhere, cost::MEMORY_OPERAND),
                _ => (Need::Read, cost::LOAD),
            };
            let (web, points) = (self.webs.of[operand.value], extent(operand.role, point));
            match self.webs.unsorted_demands[first..].iter_mut().find(|(other, _)| *other == web) {
                Some((_, same)) => (same.need, same.end) = (Need::Read, same.end.max(points.end)),
                None => self.demand(operand.value, need, points, weight * self.frequency),
            }
        }
        for operand in operands.iter().filter(is_free).filter(|operand| !operand.role.is_use()) {
            if self.flow.values[operand.value].origin == Origin::Computed {
                self.demand(operand.value, Need::Write, extent(operand.role, point), cost::STORE * self.frequency);
            }
        }
    }

    /// Hints for the affinities that coalescing has not met.
    #[inline]
    fn ties(&mut self, affinity: Affinity, operands: &[Operand], point: Point) {
        if affinity == Affinity::None {
            return;
        }
        let sources = || tied_sources(affinity, operands, self.lifetimes, point);
        let Some(result) = operands.first() else { return };
        if sources().any(|source| self.webs.of[source.value] == self.webs.of[result.value]) {
            return;
        }
        let weight = self.frequency * if affinity == Affinity::Slight { cost::LONGER_FORM } else { cost::COPY };
        let partner = |operand: &Operand, point| match operand.constraint {
            Constraint::Fixed(register) => Partner::Register(register),
            _ => Partner::Value(operand.value, point),
        };
        for source in sources() {
            if let Partner::Value(value, _) = partner(source, point) {
                self.hint(value, point, weight, partner(result, point + 1));
            }
            if let Partner::Value(value, _) = partner(result, point) {
                self.hint(value, point + 1, weight, partner(source, point));
            }
        }
    }

    /// A copy to or from `partner`, which would be a load or a store if the value were in memory.
    fn copy(&mut self, value: Value, need: Need, points: Range<Point>, partner: Partner) {
        self.hint(value, points.start, cost::COPY * self.frequency, partner);
        self.demand(value, need, points, cost::LOAD * self.frequency);
    }

    #[inline]
    fn demand(&mut self, value: Value, need: Need, Range { start, end }: Range<Point>, weight: f32) {
        let web = self.webs.of[value];
        self.webs.webs[web].demands.end += 1;
        self.webs
            .unsorted_demands
            .push((web, Demand { start, end, weight, need, reserved: Register::NONE, reserved_points: 0 }));
    }

    #[inline]
    fn hint(&mut self, value: Value, point: Point, weight: f32, partner: Partner) {
        let web = self.webs.of[value];
        self.webs.webs[web].hints.end += 1;
        self.webs.unsorted_hints.push((web, Hint { point, weight, partner }));
    }
}

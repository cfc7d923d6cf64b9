//! Splits a web that has no register for all its life: chooses a register or memory for it at each junction.
//!
//! It starts in memory everywhere. Each promising register in turn then takes over the junctions where that lowers the
//! total cost, which is a minimum cut. So loads, stores and copies settle on the coldest blocks that will do: around loops,
//! around calls, and at the start of rare paths. `thread` then fills in each block.
//!
//! Cost: linear in the web's blocks, for each of a few registers.
//! Paper: Boykov, Veksler and Zabih, "Fast Approximate Energy Minimization via Graph Cuts", 2001, for the expansion moves.

use std::ops::Range;

use gem_il::internal::Table;

use super::chart::{Junction, Point, Stretch};
use super::cut::Cut;
use super::occupancy::{Home, Occupancy};
use super::segment::{MEMORY, Segment, Tariff, Usage};
use super::thread::Threader;
use super::web::{Demand, Hint, Need, Web};
use super::{Routine, cost};
use crate::allocate::only;
use crate::flow::indices;
use crate::register::{Register, RegisterSet};

/// How many registers are tried for one web.
const MOST_EXPANSIONS: usize = 6;

#[derive(Default)]
pub struct Splitter {
    segments: Vec<Segment>,
    usages: Vec<Usage>,
    places: Table<Junction, Register>,
    tariff: Tariff,
    /// The cost of each segment if the expansion at hand is accepted.
    trial: Vec<f32>,
    threader: Threader,
}

/// How many of the first `items` satisfy `is_before`, counting on from `from`.
#[inline]
fn advance<Item>(items: &[Item], from: u32, is_before: impl Fn(&Item) -> bool) -> u32 {
    from + items[from as usize..].iter().take_while(|item| is_before(item)).count() as u32
}

impl Splitter {
    pub fn run(&mut self, routine: &Routine, occupancy: &mut Occupancy, cut: &mut Cut, web: Web) {
        occupancy.set_own_reservations(routine, web, false);
        self.find_segments(routine, cut, web);
        self.places.grow(routine.chart.junctions(), MEMORY);
        cut.members().iter().for_each(|&junction| self.places[junction] = MEMORY);
        if !cut.members().is_empty() {
            self.survey(routine, occupancy, web);
            self.choose_places(routine, occupancy, cut, web);
        }
        let first = occupancy.pieces.len();
        for segment in &self.segments {
            let places = [segment.entry, segment.exit].map(|junction| place_at(&self.places, junction));
            self.threader.run(routine, occupancy, web, segment, places);
        }
        occupancy.homes[web] = Home::Split(first as u32..occupancy.pieces.len() as u32);
        occupancy.set_own_reservations(routine, web, true);
    }

    fn find_segments(&mut self, routine: &Routine, cut: &mut Cut, web: Web) {
        self.segments.clear();
        cut.clear();
        for span in routine.webs.spans(web) {
            for (block, points) in routine.chart.by_block(span.points()) {
                match self.segments.last_mut() {
                    // A result that takes over from a source of its instruction.
                    Some(last) if last.end == points.start && points.start % 2 == 1 => {
                        (last.end, last.exit) =
                            (points.end, if points.end == block.end { block.exit } else { Junction::NONE });
                    }
                    _ => self.segments.push(new_segment(block, points)),
                }
            }
        }
        for segment in &mut self.segments {
            match segment.entry {
                _ if routine.webs.webs[web].is_banished => segment.entry = Junction::NONE,
                Junction::NONE => {}
                entry => cut.add_member(entry),
            }
        }
        let (demands, hints) = (routine.webs.demands(web), routine.webs.hints(web));
        let (mut next_demand, mut next_hint) = (0, 0);
        for segment in &mut self.segments {
            if segment.exit != Junction::NONE && !cut.is_member(segment.exit) {
                segment.exit = Junction::NONE;
            }
            segment.demands = next_demand..advance(demands, next_demand, |demand| demand.start < segment.end);
            segment.hints = next_hint..advance(hints, next_hint, |hint| hint.point < segment.end);
            (next_demand, next_hint) = (segment.demands.end, segment.hints.end);
        }
    }

    /// Finds the free registers of each segment, and the web's tariff.
    fn survey(&mut self, routine: &Routine, occupancy: &Occupancy, web: Web) {
        let (data, demands) = (&routine.webs.webs[web], routine.webs.demands(web));
        let free = |range: Range<Point>| routine.bank.of(data.class).without(occupancy.busy(range));
        let is_definition = |demand: &&Demand| matches!(demand.need, Need::Write | Need::Arrival | Need::Feed);
        let stores: f32 = demands.iter().filter(is_definition).map(|demand| demand.weight).sum();
        let calls: f32 = routine.webs.spans(web).iter().map(|span| routine.chart.calls_in(span.points())).sum();
        self.tariff = match data.is_constant {
            true => Tariff { load: cost::recompute(data.class), leave: 0.0, most_leave: 0.0 },
            false => Tariff { load: cost::LOAD, leave: cost::STORE.min(stores / calls), most_leave: stores },
        };
        self.usages.clear();
        for segment in
            self.segments.iter_mut().filter(|segment| segment.entry != Junction::NONE || segment.exit != Junction::NONE)
        {
            let Segment { start, end, .. } = *segment;
            segment.free = free(start..end);
            segment.free_at_entry = free(start..end.min(start + 2));
            segment.free_at_exit = free(start.max(end - 2)..end);
            if !segment.demands.is_empty() {
                let hints = &routine.webs.hints(web)[indices(&segment.hints)];
                let mut usage = usage_of(segment, &demands[indices(&segment.demands)], free);
                (usage.wish, usage.miss) = strongest_wish(routine, occupancy, hints);
                segment.usage = Some(self.usages.len() as u32);
                self.usages.push(usage);
            }
            segment.cost = segment.cost(&self.tariff, &self.usages, MEMORY, MEMORY);
        }
    }

    fn choose_places(&mut self, routine: &Routine, occupancy: &Occupancy, cut: &mut Cut, web: Web) {
        let class = routine.webs.webs[web].class;
        let mut obstacles = [0.0f32; 32];
        let (mut candidates, mut wishes) = (routine.bank.of(class), RegisterSet::EMPTY);
        for segment in
            self.segments.iter().filter(|segment| segment.entry != Junction::NONE || segment.exit != Junction::NONE)
        {
            // What is in the way of every register does not tell them apart.
            if !segment.free.is_empty() {
                candidates
                    .without(segment.free)
                    .iter()
                    .for_each(|register| obstacles[register.number() as usize] += segment.frequency);
            }
        }
        for usage in self.usages.iter().filter(|usage| usage.wish != MEMORY) {
            obstacles[usage.wish.number() as usize] -= usage.miss;
            wishes = wishes.with(usage.wish);
        }
        for register in occupancy.untouched.intersection(candidates).iter() {
            obstacles[register.number() as usize] += routine.cost_of_preserving;
        }
        for _ in 0..MOST_EXPANSIONS {
            let helpful = candidates.intersection(self.helpful_registers());
            // Of equals the last, which short lifetimes are the least likely to have cut up.
            let order =
                routine.bank.order[class as usize].iter().rev().copied().filter(|&register| helpful.contains(register));
            let obstacle = |register: &Register| obstacles[register.number() as usize];
            let Some(register) = order.min_by(|one, other| obstacle(one).total_cmp(&obstacle(other))) else { break };
            let is_untouched = occupancy.untouched.contains(register);
            let accepted = self.expand(cut, register, if is_untouched { routine.cost_of_preserving } else { 0.0 });
            let cheaper =
                if is_untouched && !accepted { occupancy.paid_for(routine, class) } else { RegisterSet::EMPTY };
            candidates = candidates
                .intersection(self.better_somewhere(register).union(wishes).union(cheaper))
                .without(only(register));
        }
    }

    /// The registers that could lower the cost of some segment.
    fn helpful_registers(&self) -> RegisterSet {
        let costly = self.segments.iter().filter(|segment| segment.cost > 2.0 * cost::RENT * segment.frequency);
        costly.fold(RegisterSet::EMPTY, |all, segment| match segment.usage.map(|usage| &self.usages[usage as usize]) {
            Some(usage) => {
                let (enters, leaves) = (segment.entry != Junction::NONE, segment.exit != Junction::NONE);
                let side = |is_open, free| if is_open { free } else { RegisterSet::EMPTY };
                all.union(side(enters, usage.free_before)).union(side(leaves, usage.free_after))
            }
            None => all.union(segment.free),
        })
    }

    /// The registers that are free somewhere that `tried` is not. The others cannot do better than it did.
    fn better_somewhere(&self, tried: Register) -> RegisterSet {
        let whole = self.segments.iter().map(|segment| segment.free);
        let ends = self.usages.iter().flat_map(|usage| [usage.free_before, usage.free_after]);
        whole.chain(ends).filter(|free| !free.contains(tried)).fold(RegisterSet::EMPTY, RegisterSet::union)
    }

    /// Moves the web to `register` at the junctions where that is best, if it saves more than `price`.
    fn expand(&mut self, cut: &mut Cut, register: Register, price: f32) -> bool {
        cut.forget_costs();
        for segment in &self.segments {
            let (entry, exit) = (segment.entry, segment.exit);
            let (from, to) = (place_at(&self.places, entry), place_at(&self.places, exit));
            let may_enter = entry != Junction::NONE && segment.free_at_entry.contains(register);
            let may_leave = exit != Junction::NONE && segment.free_at_exit.contains(register);
            for (junction, _) in
                [(entry, may_enter), (exit, may_leave)].into_iter().filter(|&(at, may)| at != Junction::NONE && !may)
            {
                cut.add_bias(junction, f32::INFINITY);
            }
            let cost = |is_possible, from, to| {
                if is_possible { segment.cost(&self.tariff, &self.usages, from, to) } else { 0.0 }
            };
            let costs = [
                [segment.cost, cost(may_leave, from, register)],
                [cost(may_enter, register, to), cost(may_enter && may_leave, register, register)],
            ];
            cut.add_block(
                if may_enter { entry } else { Junction::NONE },
                if may_leave { exit } else { Junction::NONE },
                costs,
            );
        }
        cut.solve();
        self.trial.clear();
        let mut saving = 0.0;
        for segment in &self.segments {
            let answers = [segment.entry, segment.exit].map(|junction| cut.answer(junction));
            let place = |answer, junction| if answer { register } else { place_at(&self.places, junction) };
            let cost = match answers {
                [false, false] => segment.cost,
                _ => segment.cost(
                    &self.tariff,
                    &self.usages,
                    place(answers[0], segment.entry),
                    place(answers[1], segment.exit),
                ),
            };
            saving += segment.cost - cost;
            self.trial.push(cost);
        }
        if saving > price {
            self.segments.iter_mut().zip(&self.trial).for_each(|(segment, &cost)| segment.cost = cost);
            cut.members()
                .iter()
                .filter(|&&junction| cut.answer(junction))
                .for_each(|&junction| self.places[junction] = register);
        }
        saving > price
    }
}

#[inline]
fn place_at(places: &Table<Junction, Register>, junction: Junction) -> Register {
    places.get(junction).copied().unwrap_or(MEMORY)
}

#[inline]
fn new_segment(block: &Stretch, Range { start, end }: Range<Point>) -> Segment {
    Segment {
        start,
        end,
        entry: if start == block.start { block.entry } else { Junction::NONE },
        exit: if end == block.end { block.exit } else { Junction::NONE },
        frequency: block.frequency,
        demands: 0..0,
        hints: 0..0,
        free: RegisterSet::EMPTY,
        free_at_entry: RegisterSet::EMPTY,
        free_at_exit: RegisterSet::EMPTY,
        usage: None,
        cost: 0.0,
    }
}

fn usage_of(segment: &Segment, demands: &[Demand], free: impl Fn(Range<Point>) -> RegisterSet) -> Usage {
    let (feeds, rest) = demands.split_at(demands.partition_point(|demand| demand.need == Need::Feed));
    let feed = feeds.iter().map(|demand| demand.weight).sum();
    let is_written = rest.iter().any(|demand| matches!(demand.need, Need::Write | Need::Arrival));
    let (first, last) = (rest.first().unwrap_or(&demands[0]), &demands[demands.len() - 1]);
    let fetch = match first.need {
        Need::Write | Need::Arrival => 0.0,
        // Only passing through, so a register at the exit would have to be loaded.
        Need::Feed => f32::MIN_POSITIVE,
        Need::ReadAnywhere if rest.len() > 1 => cost::LOAD * segment.frequency,
        _ => first.weight,
    };
    Usage {
        free_before: free(segment.start..first.end),
        free_between: free(first.start..last.end.max(first.start)),
        free_after: free(last.start..segment.end),
        fetch,
        feed,
        is_written,
        wish: MEMORY,
        miss: 0.0,
    }
}

fn strongest_wish(routine: &Routine, occupancy: &Occupancy, hints: &[Hint]) -> (Register, f32) {
    let wishes = hints.iter().filter_map(|hint| Some((occupancy.register_of(routine, hint.partner)?, hint.weight)));
    wishes.min_by(|one, other| other.1.total_cmp(&one.1)).unwrap_or((MEMORY, 0.0))
}

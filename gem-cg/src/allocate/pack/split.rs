//! Splits a web that has no register for all its life: chooses a register or memory for it at each junction.
//!
//! It starts in memory everywhere. Each promising register in turn then takes over the junctions where that lowers the
//! total cost, which is a minimum cut. A first cut, for a register that is free wherever any is, rules out most junctions.
//! So loads, stores and copies settle on the coldest blocks that will do: around loops,
//! around calls, and at the start of rare paths. `thread` then fills in each block.
//!
//! Cost: linear in the web's blocks, for each of a few registers.
//! Paper: Boykov, Veksler and Zabih, "Fast Approximate Energy Minimization via Graph Cuts", 2001, for the expansion moves.

use std::ops::Range;

use gem_il::internal::Table;

use super::chart::{Chart, Junction, NOWHERE, Point};
use super::cut::Cut;
use super::occupancy::{Home, Occupancy};
use super::segment::{MEMORY, Segment, Tariff, Usage};
use super::thread::Threader;
use super::web::{Demand, Hint, Need, Web, hints_in};
use super::{Routine, cost};
use crate::allocate::only;
use crate::flow::indices;
use crate::register::{Register, RegisterSet};

/// How many registers are tried for one web.
const MOST_EXPANSIONS: usize = 6;

/// The web at one junction.
#[derive(Clone, Copy)]
struct Border {
    /// The web that this entry is about.
    web: Web,
    place: Register,
    /// The registers that are free on all sides.
    room: RegisterSet,
}

#[derive(Default)]
pub struct Splitter {
    segments: Vec<Segment>,
    usages: Vec<Usage>,
    borders: Table<Junction, Border>,
    tariff: Tariff,
    /// The segments that the expansion at hand can change, each with its cost if that is accepted.
    trial: Vec<(u32, f32)>,
    threader: Threader,
}

/// How many of the first `items` satisfy `is_before`, counting on from `from`.
#[inline]
fn advance<Item>(items: &[Item], from: u32, is_before: impl Fn(&Item) -> bool) -> u32 {
    from + items[from as usize..].iter().take_while(|item| is_before(item)).count() as u32
}

const CLOSED: Border = Border { web: Web::NONE, place: MEMORY, room: RegisterSet::EMPTY };

impl Splitter {
    pub fn start_routine(&mut self, chart: &Chart) {
        self.borders.reset(chart.junctions(), CLOSED);
    }

    pub fn run(&mut self, routine: &Routine, occupancy: &mut Occupancy, cut: &mut Cut, web: Web) {
        occupancy.set_own_reservations(routine, web, false);
        self.find_segments(routine, web);
        if self.segments.iter().any(|segment| segment.entry != NOWHERE) {
            self.survey(routine, occupancy, web);
            self.narrow(cut);
            self.choose_places(routine, occupancy, cut, web);
        }
        let first = occupancy.pieces.len();
        for segment in &self.segments {
            let places = [segment.entry, segment.exit].map(|junction| self.borders[junction].place);
            self.threader.run(routine, occupancy, web, segment, places);
        }
        occupancy.homes[web] = Home::Split(first as u32..occupancy.pieces.len() as u32);
        occupancy.set_own_reservations(routine, web, true);
    }

    fn find_segments(&mut self, routine: &Routine, web: Web) {
        self.segments.clear();
        let data = &routine.webs.webs[web];
        let open = Border { web, room: routine.bank.of(data.class), ..CLOSED };
        for span in routine.webs.spans(web) {
            for (block, Range { start, end }) in routine.chart.by_block(span.points()) {
                let exit = if end == block.end { block.exit } else { NOWHERE };
                match self.segments.last_mut() {
                    // A result that takes over from a source of its instruction.
                    Some(last) if start % 2 == 1 && last.end == start => (last.end, last.exit) = (end, exit),
                    _ if start == block.start && !data.is_banished => {
                        self.borders[block.entry] = open;
                        self.segments.push(Segment::new(start..end, [block.entry, exit], block));
                    }
                    _ => self.segments.push(Segment::new(start..end, [NOWHERE, exit], block)),
                }
            }
        }
        let demands = routine.webs.demands(web);
        let mut next = 0;
        for segment in &mut self.segments {
            if self.borders[segment.exit].web != web {
                segment.exit = NOWHERE;
            }
            segment.lives_on = segment.exit != NOWHERE;
            if segment.is_bare && segment.lives_on && !data.is_constant {
                segment.toll = cost::FRAME * segment.frequency;
                segment.cost = segment.toll;
            }
            segment.demands = next..advance(demands, next, |demand| demand.start < segment.end);
            next = segment.demands.end;
        }
    }

    /// Drops the junctions where no register would pay, and the segments that are then in memory all through.
    fn narrow(&mut self, cut: &mut Cut) {
        cut.clear();
        self.segments
            .iter()
            .filter(|segment| segment.entry != NOWHERE)
            .for_each(|segment| cut.add_member(segment.entry));
        for segment in &self.segments {
            let open = |junction| if self.borders[junction].room.is_empty() { Junction::NONE } else { junction };
            cut.add_block(open(segment.entry), open(segment.exit), segment.best_costs(&self.tariff, &self.usages));
        }
        cut.solve();
        self.segments.retain_mut(|segment| {
            for end in [&mut segment.entry, &mut segment.exit] {
                if !cut.answer(*end) {
                    *end = NOWHERE;
                }
            }
            segment.entry != NOWHERE || segment.exit != NOWHERE || !segment.demands.is_empty()
        });
        cut.keep_those_with_yes();
    }

    /// Finds the room at each junction, the costs of the segments in memory, and the web's tariff.
    fn survey(&mut self, routine: &Routine, occupancy: &Occupancy, web: Web) {
        let (data, demands, hints) = (&routine.webs.webs[web], routine.webs.demands(web), routine.webs.hints(web));
        let is_worth_preserving = routine.webs.weight(web) > routine.cost_of_preserving;
        let usable =
            if is_worth_preserving { routine.bank.of(data.class) } else { occupancy.paid_for(routine, data.class) };
        let stores: f32 = demands.iter().filter(|demand| demand.is_definition()).map(|demand| demand.weight).sum();
        let calls: f32 = routine.webs.spans(web).iter().map(|span| routine.chart.calls_in(span.points())).sum();
        self.tariff = match data.is_constant {
            true => Tariff { load: cost::recompute(data.class), leave: 0.0, most_leave: 0.0 },
            false => Tariff { load: cost::LOAD, leave: cost::STORE.min(stores / calls), most_leave: stores },
        };
        self.usages.clear();
        for segment in self.segments.iter_mut().filter(|segment| segment.entry != NOWHERE || segment.exit != NOWHERE) {
            let Segment { start, end, .. } = *segment;
            let shunned = routine.shunned(segment.is_bare);
            let usable = usable.without(shunned);
            segment.free = usable.without(occupancy.busy(start..end));
            for (junction, points) in
                [(segment.entry, [start, start + 1]), (segment.exit, [start.max(end - 2), end - 1])]
            {
                let room = &mut self.borders[junction].room;
                *room = room.without(occupancy.busy_at(points[0]).union(occupancy.busy_at(points[1])).union(shunned));
            }
            if !segment.demands.is_empty() {
                let free = |range| usable.without(occupancy.busy(range));
                let mut usage = usage_of(segment, &demands[indices(&segment.demands)], free);
                (usage.wish, usage.miss) = strongest_wish(routine, occupancy, hints_in(hints, start..end));
                segment.usage = Some(self.usages.len() as u32);
                self.usages.push(usage);
                segment.cost = segment.cost(&self.tariff, &self.usages, MEMORY, MEMORY);
            }
        }
    }

    fn choose_places(&mut self, routine: &Routine, occupancy: &Occupancy, cut: &mut Cut, web: Web) {
        let class = routine.webs.webs[web].class;
        let mut tried = RegisterSet::EMPTY;
        let (mut candidates, mut helpful) = (routine.bank.of(class), self.helpful_registers(tried));
        if helpful.is_empty() {
            return;
        }
        let obstacles = self.obstacles(routine, occupancy, candidates);
        for _ in 0..MOST_EXPANSIONS {
            // Of equals the last, which short lifetimes are the least likely to have cut up.
            let order = routine.bank.order[class as usize].iter().rev().copied();
            let order = order.filter(|&register| helpful.intersection(candidates).contains(register));
            let obstacle = |register: &Register| obstacles[register.number() as usize];
            let Some(register) = order.min_by(|one, other| obstacle(one).total_cmp(&obstacle(other))) else { break };
            let is_untouched = occupancy.untouched.contains(register);
            let price = if is_untouched { routine.cost_of_preserving } else { 0.0 };
            if self.expand(cut, register, price) || !is_untouched {
                (tried, candidates) = (tried.with(register), candidates.without(only(register)));
                helpful = self.helpful_registers(tried);
            } else {
                candidates = candidates.without(occupancy.untouched);
            }
        }
    }

    /// By register, a guess at what would make it a worse choice than others.
    fn obstacles(&self, routine: &Routine, occupancy: &Occupancy, candidates: RegisterSet) -> [f32; 32] {
        let mut obstacles = [0.0f32; 32];
        // Neighbours mostly have the same free registers.
        for run in self.segments.chunk_by(|one, next| one.free == next.free) {
            let frequency: f32 = run.iter().map(|segment| segment.frequency).sum();
            run[0].free.iter().for_each(|register| obstacles[register.number() as usize] -= frequency);
        }
        for usage in self.usages.iter().filter(|usage| usage.wish != MEMORY) {
            obstacles[usage.wish.number() as usize] -= usage.miss;
        }
        for register in occupancy.untouched.intersection(candidates).iter() {
            obstacles[register.number() as usize] += routine.cost_of_preserving;
        }
        obstacles
    }

    /// The registers that are free where none of those `tried` is, and where the web is not yet at its best.
    fn helpful_registers(&self, tried: RegisterSet) -> RegisterSet {
        let mut helpful = RegisterSet::EMPTY;
        let fresh = |free: RegisterSet| if free.intersection(tried).is_empty() { free } else { RegisterSet::EMPTY };
        let mut is_costly = false;
        for segment in &self.segments {
            let (entry, exit) = (&self.borders[segment.entry], &self.borders[segment.exit]);
            let has_cost = segment.cost > 2.0 * cost::RENT * segment.frequency;
            is_costly |= has_cost;
            if has_cost || entry.place == MEMORY {
                helpful = helpful.union(fresh(segment.free.intersection(entry.room).intersection(exit.room)));
            }
            if let Some(usage) = segment.usage.filter(|_| has_cost).map(|usage| &self.usages[usage as usize]) {
                for free in [usage.free_before.intersection(entry.room), usage.free_after.intersection(exit.room)] {
                    helpful = helpful.union(fresh(free)).union(free.intersection(only(usage.wish)));
                }
            }
        }
        if is_costly { helpful } else { RegisterSet::EMPTY }
    }

    /// Moves the web to `register` at the junctions where that is best, if it saves more than `price`.
    fn expand(&mut self, cut: &mut Cut, register: Register, price: f32) -> bool {
        cut.forget_costs();
        self.trial.clear();
        for (index, segment) in self.segments.iter().enumerate() {
            let (entry, exit) = (&self.borders[segment.entry], &self.borders[segment.exit]);
            let cost = |from, to| segment.cost(&self.tariff, &self.usages, from, to);
            match (entry.room.contains(register), exit.room.contains(register)) {
                (false, false) => continue,
                (true, false) => cut.add_bias(segment.entry, cost(register, exit.place) - segment.cost),
                (false, true) => cut.add_bias(segment.exit, cost(entry.place, register) - segment.cost),
                (true, true) => {
                    let entering = [cost(register, exit.place), cost(register, register)];
                    cut.add_block(segment.entry, segment.exit, [[segment.cost, cost(entry.place, register)], entering]);
                }
            }
            self.trial.push((index as u32, segment.cost));
        }
        cut.solve();
        let mut saving = 0.0;
        for (index, cost) in &mut self.trial {
            let segment = &self.segments[*index as usize];
            let ends = [segment.entry, segment.exit];
            if ends.iter().any(|&junction| cut.answer(junction)) {
                let [from, to] =
                    ends.map(|junction| if cut.answer(junction) { register } else { self.borders[junction].place });
                *cost = segment.cost(&self.tariff, &self.usages, from, to);
                saving += segment.cost - *cost;
            }
        }
        if saving > price {
            self.trial.iter().for_each(|&(index, cost)| self.segments[index as usize].cost = cost);
            cut.members()
                .iter()
                .filter(|&&junction| cut.answer(junction))
                .for_each(|&junction| self.borders[junction].place = register);
        }
        saving > price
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

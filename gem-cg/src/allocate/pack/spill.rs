//! Gives slots to the split webs, and finds the loads, stores and copies between their pieces.
//!
//! A value never changes, so it needs one store at most on any path, anywhere between its definition and where it leaves
//! its register. Deciding at each junction whether the slot is up to date is a minimum cut. It puts the store right after
//! the definition, or else in the colder blocks that need it.
//!
//! Cost: linear in the blocks of those webs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use gem_il::internal::{Arrange, Table};

use super::chart::{Junction, Point};
use super::cut::Cut;
use super::occupancy::{Home, Occupancy, Piece};
use super::web::{Need, Web};
use super::{Routine, cost};
use crate::allocate::parallel::Transfer;
use crate::flow::{Allocation, Location, Slot, Value, indices};
use crate::register::Register;

/// The life of one value in one block.
struct Stay {
    value: Value,
    points: Range<Point>,
    /// `NONE` where the slot cannot be, or need not be, up to date.
    entry: Junction,
    exit: Junction,
    /// The gap where it can be stored.
    gap: Option<Point>,
    /// What a store costs here.
    store: f32,
    starts_in_memory: bool,
    visits_memory: bool,
}

#[derive(Default)]
pub struct Spiller {
    /// `NONE` for a web that is never in memory.
    pub slots: Table<Web, Slot>,
    /// For a phi: it is in its slot on entry to its block, perhaps as well as in a register.
    pub starts_stored: Table<Value, bool>,
    /// With the points that they come before, in order.
    pub transfers: Vec<(Point, Transfer)>,
    stays: Vec<Stay>,
    /// Of 8 and of 16 bytes, each with the point from which it is free.
    used_slots: [BinaryHeap<Reverse<(Point, Slot)>>; 2],
}

pub fn pieces_of(occupancy: &Occupancy, web: Web) -> &[Piece] {
    match &occupancy.homes[web] {
        Home::Split(pieces) => &occupancy.pieces[indices(pieces)],
        _ => &[],
    }
}

impl Spiller {
    pub fn run(
        &mut self,
        routine: &Routine,
        occupancy: &Occupancy,
        cut: &mut Cut,
        split: &mut [Web],
        allocation: &mut Allocation,
    ) {
        self.transfers.clear();
        self.slots.reset(routine.webs.webs.len(), Slot::NONE);
        self.starts_stored.reset(routine.flow.values.len(), false);
        self.used_slots.iter_mut().for_each(BinaryHeap::clear);
        split.arrange_by_key(|&web| (routine.webs.spans(web)[0].start, web));
        for &web in &*split {
            let data = &routine.webs.webs[web];
            let in_registers: Point = pieces_of(occupancy, web).iter().map(|piece| piece.end - piece.start).sum();
            let size: Point = routine.webs.spans(web).iter().map(|span| span.end - span.start).sum();
            if !data.is_constant && (in_registers < size || data.is_banished) {
                self.slots[web] = self.find_slot(routine, web, allocation);
            }
            self.follow_pieces(routine, occupancy, web);
            if self.slots[web] != Slot::NONE {
                self.place_stores(routine, occupancy, cut, web);
            }
        }
        self.transfers.arrange_by_key(|&(point, _)| point);
    }

    fn find_slot(&mut self, routine: &Routine, web: Web, allocation: &mut Allocation) -> Slot {
        let (data, spans) = (&routine.webs.webs[web], routine.webs.spans(web));
        if data.is_banished || routine.flow.distinct_slots {
            return allocation.slots.push(data.size);
        }
        let used = &mut self.used_slots[usize::from(data.size > 8)];
        let slot = match used.peek() {
            Some(&Reverse((free_from, slot))) if free_from <= spans[0].start => {
                used.pop();
                slot
            }
            _ => allocation.slots.push(data.size),
        };
        used.push(Reverse((spans[spans.len() - 1].end, slot)));
        slot
    }

    /// Where a value is at a point of its life; `None` for a constant that is in no register.
    #[inline]
    pub fn location(&self, routine: &Routine, occupancy: &Occupancy, value: Value, point: Point) -> Option<Location> {
        occupancy.register_at(routine, value, point).map(Location::Register).or_else(|| {
            let slot = *self.slots.get(routine.webs.of[value])?;
            (slot != Slot::NONE).then_some(Location::Slot(slot))
        })
    }

    /// Fills the register of each piece that starts inside a block, and lists the stays that matter.
    fn follow_pieces(&mut self, routine: &Routine, occupancy: &Occupancy, web: Web) {
        self.stays.clear();
        let mut pieces = pieces_of(occupancy, web);
        for span in routine.webs.spans(web) {
            let (value, lifetime) = (span.value, &routine.lifetimes.of[span.value]);
            let (home, after_definition) =
                (routine.chart.stretch_at(lifetime.definition), (lifetime.definition | 1) + 1);
            // A result of a block's last step can be stored only in the successors.
            let late_junction = if after_definition == home.end { home.exit } else { Junction::NONE };
            let mut reached = span.start;
            while reached < span.end {
                while pieces.first().is_some_and(|piece| piece.end <= reached) {
                    pieces = &pieces[1..];
                }
                // Nothing happens in a block where it is neither defined nor in a register.
                let is_defined = reached == span.start && (lifetime.definition..=after_definition).contains(&reached);
                let next = if is_defined {
                    reached
                } else {
                    pieces.first().map_or(span.end, |piece| piece.start.max(reached))
                };
                if next >= span.end {
                    break;
                }
                let block = routine.chart.stretch_at(next);
                let points = block.start.max(reached)..block.end.min(span.end);
                reached = points.end;
                let (mut held, mut ends_in_memory) = (0, false);
                for piece in pieces.iter().take_while(|piece| piece.start < points.end) {
                    let start = piece.start.max(points.start);
                    held += piece.end.min(points.end) - start;
                    ends_in_memory = piece.ends_in_memory && points.end == block.end;
                    if start != block.start && start != lifetime.definition {
                        let from = self.location(routine, occupancy, value, start - 1);
                        self.transfers.push((start, Transfer { to: Location::Register(piece.register), from, value }));
                    }
                }
                let enters = points.start == block.start;
                let gap = if enters { block.start + 2 } else { after_definition };
                self.stays.push(Stay {
                    value,
                    entry: if enters && block.entry != late_junction { block.entry } else { Junction::NONE },
                    exit: if points.end == block.end && gap < block.end { block.exit } else { Junction::NONE },
                    gap: (gap < block.end).then_some(gap),
                    store: cost::STORE * block.frequency * block.caution,
                    starts_in_memory: enters && pieces.first().is_none_or(|piece| piece.start > points.start),
                    visits_memory: ends_in_memory || held < points.end - points.start,
                    points,
                });
            }
        }
    }

    fn place_stores(&mut self, routine: &Routine, occupancy: &Occupancy, cut: &mut Cut, web: Web) {
        let is_banished = routine.webs.webs[web].is_banished;
        cut.clear();
        if !is_banished {
            self.decide_junctions(routine, cut, web);
        }
        for index in 0..self.stays.len() {
            let stay = &self.stays[index];
            let is_stored = |junction| junction != Junction::NONE && cut.is_member(junction) && cut.answer(junction);
            let arrives_stored = stay.starts_in_memory || is_stored(stay.entry);
            if stay.points.start == routine.lifetimes.of[stay.value].definition {
                self.starts_stored[stay.value] = arrives_stored;
            }
            let is_wanted = stay.visits_memory || is_stored(stay.exit) || is_banished;
            if let Some(gap) = stay.gap.filter(|_| is_wanted && !arrives_stored) {
                let register: Option<Register> = occupancy.register_at(routine, stay.value, gap - 1);
                let from = Location::Register(register.expect("what is not stored is in a register"));
                let transfer = Transfer { to: Location::Slot(self.slots[web]), from: Some(from), value: stay.value };
                self.transfers.push((gap, transfer));
            }
        }
    }

    /// Answers whether the slot is up to date at each junction.
    fn decide_junctions(&self, routine: &Routine, cut: &mut Cut, web: Web) {
        self.stays.iter().filter(|stay| stay.entry != Junction::NONE).for_each(|stay| cut.add_member(stay.entry));
        for stay in &self.stays {
            let store = stay.store;
            let exit = if stay.exit != Junction::NONE && cut.is_member(stay.exit) { stay.exit } else { Junction::NONE };
            if stay.starts_in_memory && stay.entry != Junction::NONE {
                cut.add_bias(stay.entry, f32::NEG_INFINITY);
            } else if stay.visits_memory {
                cut.add_block(stay.entry, exit, [[store, store], [0.0, 0.0]]);
            } else {
                cut.add_block(stay.entry, exit, [[0.0, store], [0.0, 0.0]]);
            }
        }
        for feed in routine.webs.demands(web).iter().filter(|demand| demand.need == Need::Feed) {
            let block = routine.chart.stretch_at(feed.start);
            cut.add_bias(block.entry, feed.weight * block.caution);
        }
        cut.solve();
    }
}

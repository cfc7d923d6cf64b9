//! Threads a split web through one block, from its place at the entry by way of its demands to its place at the exit.
//!
//! It stays in a register for as long as that is free. When it must change, it takes the register that reaches the most
//! demands, by a copy if that register is free early enough, and else by way of memory.
//!
//! Cost: linear in the demands.

use std::ops::Range;

use super::Routine;
use super::chart::Point;
use super::occupancy::{Occupancy, Piece};
use super::segment::{MEMORY, Segment};
use super::web::{Need, Web, hints_in};
use crate::allocate::only;
use crate::flow::indices;
use crate::register::{Register, RegisterSet};

#[derive(Clone, Copy)]
struct Stop {
    start: Point,
    end: Point,
    need: Need,
    /// The registers that will do here.
    allowed: RegisterSet,
    /// Those of them that are free all the way from the stop before.
    reaching: RegisterSet,
}

#[derive(Default)]
pub struct Threader {
    stops: Vec<Stop>,
}

impl Threader {
    /// Adds the pieces of a segment that enters in `from` and leaves in `to`.
    #[inline]
    pub fn run(
        &mut self,
        routine: &Routine,
        occupancy: &mut Occupancy,
        web: Web,
        segment: &Segment,
        [from, to]: [Register; 2],
    ) {
        if segment.demands.is_empty() && from == MEMORY && to == MEMORY {
            return;
        }
        if from == to && segment.free.contains(from) {
            return add_piece(occupancy, Piece::new(segment.start..segment.end, from));
        }
        self.list_stops(routine, occupancy, web, segment, [from, to]);
        let mut piece = (from != MEMORY).then_some(Piece::new(segment.start..segment.start + 2, from));
        // The gap in which it can last be copied from a register.
        let mut source: Option<Point> = None;
        for (index, stop) in self.stops.iter().enumerate() {
            if let Some(current) = piece.as_mut().filter(|current| stop.reaching.contains(current.register)) {
                current.end = current.end.max(stop.end);
                continue;
            }
            if let Some(Piece { end, register, .. }) = piece {
                let lasts = end % 2 == 0 || !occupancy.busy(end..end + 1).contains(register);
                source = lasts.then_some(end.next_multiple_of(2));
            }
            let copy_at = source
                .filter(|&gap| gap <= stop.start && stop.need != Need::Write && !routine.webs.webs[web].is_constant);
            let next = self.new_piece(routine, occupancy, web, index, copy_at);
            if let Some(mut done) = piece {
                if next.is_some_and(|next| Some(next.start) == copy_at) {
                    done.end = done.end.next_multiple_of(2);
                }
                add_piece(occupancy, done);
            }
            piece = next;
            source = (stop.need == Need::Arrival).then_some(stop.start);
        }
        if let Some(last) = piece {
            add_piece(occupancy, Piece { ends_in_memory: segment.lives_on && to == MEMORY, ..last });
        }
    }

    fn list_stops(
        &mut self,
        routine: &Routine,
        occupancy: &Occupancy,
        web: Web,
        segment: &Segment,
        [from, to]: [Register; 2],
    ) {
        self.stops.clear();
        let mut reached = if from == MEMORY { segment.start } else { segment.start + 2 };
        let mut add = |Range { start, end }: Range<Point>, need, allowed: RegisterSet| {
            let reaching = allowed.without(occupancy.busy(reached..end.max(reached)));
            reached = reached.max(end);
            self.stops.push(Stop { start, end, need, allowed, reaching });
        };
        let last_step = if to == MEMORY { segment.end } else { segment.start.max(segment.end - 2) };
        let usable = routine.bank.of(routine.webs.webs[web].class);
        for demand in &routine.webs.demands(web)[indices(&segment.demands)] {
            if demand.need != Need::Feed && demand.start < last_step {
                add(demand.start..demand.end, demand.need, usable);
            }
        }
        if to != MEMORY {
            add(last_step..segment.end, Need::Read, only(to));
        }
    }

    /// Starts a piece for a stop, unless memory serves it as well. With `copy_at` the piece may start at that earlier gap.
    fn new_piece(
        &self,
        routine: &Routine,
        occupancy: &Occupancy,
        web: Web,
        index: usize,
        copy_at: Option<Point>,
    ) -> Option<Piece> {
        let (stop, class) = (self.stops[index], routine.webs.webs[web].class);
        let shunned = routine.shunned(routine.chart.stretch_at(stop.start).is_bare);
        let paid = if stop.allowed.0.is_power_of_two() {
            stop.allowed
        } else {
            occupancy.paid_for(routine, class).without(shunned)
        };
        let free_from = |start| stop.allowed.without(occupancy.busy(start..stop.end));
        let copied = copy_at.map(|gap| (gap, free_from(gap).intersection(paid))).filter(|(_, free)| !free.is_empty());
        let (start, mut choice) = match copied {
            Some(copied) => copied,
            None if matches!(stop.need, Need::Departure | Need::Arrival) => return None,
            None => (stop.start, free_from(stop.start)),
        };
        if stop.need == Need::ReadAnywhere || !choice.intersection(paid).is_empty() {
            choice = choice.intersection(paid);
        }
        let mut last = index;
        while let Some(next) = self.stops.get(last + 1).filter(|next| !next.reaching.intersection(choice).is_empty()) {
            (choice, last) = (choice.intersection(next.reaching), last + 1);
        }
        if stop.need == Need::ReadAnywhere && last == index && copied.is_none() {
            return None;
        }
        let hints = hints_in(routine.webs.hints(web), start..self.stops[last].end).iter();
        let mut wishes = hints.filter_map(|hint| occupancy.register_of(routine, hint.partner));
        let register = wishes.find(|&wish| choice.contains(wish)).or_else(|| routine.bank.best(class, choice));
        Some(Piece::new(start..stop.end, register.expect("a claim has kept a register for each demand")))
    }
}

#[inline]
fn add_piece(occupancy: &mut Occupancy, piece: Piece) {
    occupancy.take(piece.start..piece.end, piece.register);
    occupancy.pieces.push(piece);
}

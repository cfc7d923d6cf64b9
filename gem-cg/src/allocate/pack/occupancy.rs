//! Which registers are taken at each point, and where each web has been put.
//!
//! One query gives all the registers that are free over a range, so no interference graph is ever built.

use std::ops::Range;

use gem_il::internal::Table;

use super::Routine;
use super::chart::{Point, point_of};
use super::lifetime::extent;
use super::web::{Partner, Web};
use crate::allocate::only;
use crate::flow::{Constraint, Value, indices};
use crate::register::{Class, Register, RegisterSet};

/// Points are summarized in chunks of this many.
pub const CHUNK: usize = 32;

/// A set of registers for each point.
#[derive(Default)]
struct Track {
    points: Vec<u64>,
    chunks: Vec<u64>,
}

#[inline]
fn union_of(sets: &[u64]) -> u64 {
    sets.iter().fold(0, |all, set| all | set)
}

#[inline]
fn chunks_of(range: &Range<Point>) -> Range<usize> {
    range.start as usize / CHUNK..(range.end as usize).div_ceil(CHUNK)
}

impl Track {
    #[inline]
    fn union(&self, range: Range<Point>) -> RegisterSet {
        let (start, end) = (range.start as usize, range.end as usize);
        if end - start <= 2 * CHUNK {
            return RegisterSet(union_of(&self.points[start..end]));
        }
        let (first, last) = (start.div_ceil(CHUNK), end / CHUNK);
        let ends = union_of(&self.points[start..first * CHUNK]) | union_of(&self.points[last * CHUNK..end]);
        RegisterSet(ends | union_of(&self.chunks[first..last]))
    }

    #[inline]
    fn insert(&mut self, range: Range<Point>, registers: RegisterSet) {
        self.chunks[chunks_of(&range)].iter_mut().for_each(|set| *set |= registers.0);
        self.points[indices(&range)].iter_mut().for_each(|set| *set |= registers.0);
    }

    fn remove(&mut self, range: Range<Point>, registers: RegisterSet) {
        self.points[indices(&range)].iter_mut().for_each(|set| *set &= !registers.0);
        let chunks = chunks_of(&range);
        self.chunks[chunks.clone()].iter_mut().for_each(|set| *set &= !registers.0);
        for chunk in [chunks.start, chunks.end - 1] {
            self.chunks[chunk] = union_of(&self.points[chunk * CHUNK..][..CHUNK]);
        }
    }
}

/// Points at which a split web is in one register.
#[derive(Clone, Copy)]
pub struct Piece {
    pub start: Point,
    pub end: Point,
    pub register: Register,
    /// It is the last of its block, and the web goes on in memory.
    pub ends_in_memory: bool,
}

impl Piece {
    #[inline]
    pub fn new(Range { start, end }: Range<Point>, register: Register) -> Piece {
        Piece { start, end, register, ends_in_memory: false }
    }
}

#[derive(Clone, Default)]
pub enum Home {
    #[default]
    Undecided,
    Whole(Register),
    /// A range of `Occupancy::pieces`, in order. Outside them the web is in its slot, or is a constant not yet made.
    Split(Range<u32>),
}

#[derive(Default)]
pub struct Occupancy {
    /// What instructions reserve or destroy.
    fixed: Track,
    /// That, and what webs hold.
    busy: Track,
    /// By register, how many ranges it holds.
    tenants: Vec<u32>,
    /// The preserved registers that nothing uses yet.
    pub untouched: RegisterSet,
    /// The preserved registers that must be saved only if they have tenants.
    optional: RegisterSet,
    pub homes: Table<Web, Home>,
    pub pieces: Vec<Piece>,
}

impl Occupancy {
    pub fn reset(&mut self, routine: &Routine) {
        let (flow, chunks) = (routine.flow, (routine.chart.points() as usize).div_ceil(CHUNK));
        self.fixed.points.clear();
        self.fixed.points.resize(chunks * CHUNK, 0);
        for (block, data) in flow.blocks.iter() {
            for step in data.steps.clone() {
                let point = point_of(block, step);
                self.fixed.points[point as usize + 1] = flow.steps[step as usize].clobbers.0;
                for operand in flow.operands_of(step as usize) {
                    if let Constraint::Fixed(register) = operand.constraint {
                        extent(operand.role, point).for_each(|at| self.fixed.points[at as usize] |= only(register).0);
                    }
                }
            }
        }
        self.fixed.chunks.clear();
        self.fixed.chunks.extend(self.fixed.points.chunks(CHUNK).map(union_of));
        self.optional = routine.bank.preserved.without(RegisterSet(union_of(&self.fixed.chunks)));
        self.untouched = self.optional;
        self.busy.points.clone_from(&self.fixed.points);
        self.busy.chunks.clone_from(&self.fixed.chunks);
        self.tenants.clear();
        self.tenants.resize(64, 0);
        self.homes.reset(routine.webs.webs.len(), Home::Undecided);
        self.pieces.clear();
    }

    #[inline]
    pub fn busy(&self, range: Range<Point>) -> RegisterSet {
        self.busy.union(range)
    }

    #[inline]
    pub fn busy_at(&self, point: Point) -> RegisterSet {
        RegisterSet(self.busy.points[point as usize])
    }

    #[inline]
    pub fn fixed(&self, range: Range<Point>) -> RegisterSet {
        self.fixed.union(range)
    }

    #[inline]
    pub fn take(&mut self, range: Range<Point>, register: Register) {
        self.busy.insert(range, only(register));
        self.tenants[register.0 as usize] += 1;
        self.untouched = self.untouched.without(only(register));
    }

    pub fn release(&mut self, range: Range<Point>, register: Register) {
        self.busy.remove(range.clone(), only(register));
        // A web may have been in a register that is reserved for it.
        if self.fixed.union(range.clone()).contains(register) {
            for point in range.filter(|&point| RegisterSet(self.fixed.points[point as usize]).contains(register)) {
                self.busy.insert(point..point + 1, only(register));
            }
        }
        self.tenants[register.0 as usize] -= 1;
        if self.tenants[register.0 as usize] == 0 {
            self.untouched = self.untouched.union(self.optional.intersection(only(register)));
        }
    }

    /// Keeps every web out of `registers` over `range`.
    pub fn reserve(&mut self, range: Range<Point>, registers: RegisterSet) {
        self.fixed.insert(range.clone(), registers);
        self.busy.insert(range, registers);
    }

    /// Lifts the reservations that are for the web's own values, or puts them back.
    #[inline]
    pub fn set_own_reservations(&mut self, routine: &Routine, web: Web, in_force: bool) {
        if !routine.webs.webs[web].has_reservation {
            return;
        }
        for demand in routine.webs.demands(web).iter().filter(|demand| demand.reserved != Register::NONE) {
            let (range, register) =
                (demand.end..demand.end + Point::from(demand.reserved_points), only(demand.reserved));
            if in_force {
                self.reserve(range, register);
            } else {
                self.fixed.remove(range.clone(), register);
                self.busy.remove(range, register);
            }
        }
    }

    /// The register that holds a value at a point where it is live, or where it is defined.
    #[inline]
    pub fn register_at(&self, routine: &Routine, value: Value, point: Point) -> Option<Register> {
        let lifetime = &routine.lifetimes.of[value];
        if lifetime.definition == point && lifetime.born_in != Register::NONE {
            return Some(lifetime.born_in);
        }
        match self.homes.get(routine.webs.of[value])? {
            Home::Undecided => None,
            &Home::Whole(register) => Some(register),
            Home::Split(pieces) => {
                let pieces = &self.pieces[indices(pieces)];
                let piece = pieces.get(pieces.partition_point(|piece| piece.end <= point))?;
                (piece.start <= point).then_some(piece.register)
            }
        }
    }

    #[inline]
    pub fn register_of(&self, routine: &Routine, partner: Partner) -> Option<Register> {
        match partner {
            Partner::Register(register) => Some(register),
            Partner::Value(value, point) => self.register_at(routine, value, point),
        }
    }

    /// The registers of a class that cost nothing more to use.
    #[inline]
    pub fn paid_for(&self, routine: &Routine, class: Class) -> RegisterSet {
        routine.bank.of(class).without(self.untouched)
    }
}

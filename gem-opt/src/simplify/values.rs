//! A hash table of tuples by what they compute.

use gem_il::Tuple;
use gem_il::internal::{Body, Handle, TupleData, attribute};

/// From this many tuples on the table outgrows the cache.
const LARGE: usize = 1 << 14;
const SLOTS_PER_OPERAND: usize = 2;

#[derive(Default)]
pub(crate) struct Values {
    /// Part of a hash, which saves most looks at the tuple, and the tuple. The first `hashed` slots are found by hashing.
    /// In a large routine more follow, for the first computations whose newest computed operand is a given tuple: a walk of the
    /// routine meets those nearly in order.
    slots: Vec<(u32, Tuple)>,
    hashed: usize,
    room: usize,
}

impl Values {
    pub fn reset(&mut self, body: &Body, expected: usize) {
        self.hashed = (expected + expected / 4 + 16).next_power_of_two();
        let by_operand = if expected < LARGE { 0 } else { SLOTS_PER_OPERAND * body.tuples.len() };
        self.slots.clear();
        self.slots.resize(self.hashed + by_operand, (0, Tuple::NONE));
        self.room = self.hashed - self.hashed / 8;
    }

    /// The entry for the computation of `data`, which holds `NONE` if it is new; `None` if the table is full. Tuples
    /// with different `salt` count as different.
    #[inline]
    pub fn entry(&mut self, body: &Body, data: &TupleData, salt: u32) -> Option<&mut Tuple> {
        let (place, check) = self.locate(body, data, salt);
        if self.slots[place].1 == Tuple::NONE {
            self.room = self.room.checked_sub(1)?;
            self.slots[place].0 = check;
        }
        Some(&mut self.slots[place].1)
    }

    /// What the entry for `data`, without salt, holds.
    pub fn find(&self, body: &Body, data: &TupleData) -> Option<Tuple> {
        Some(self.slots[self.locate(body, data, 0).0].1).filter(|&tuple| tuple != Tuple::NONE)
    }

    #[inline]
    fn locate(&self, body: &Body, data: &TupleData, salt: u32) -> (usize, u32) {
        // The hash and the salt can be told apart again, since equal computations have equal hashes.
        let check = (hash(body, data) >> 32) as u32 ^ salt.wrapping_mul(0x9e37_79b1);
        let suits = |&place: &usize| {
            let (known, tuple) = self.slots[place];
            tuple == Tuple::NONE || known == check && computes_same(body, &body[tuple], data)
        };
        if self.slots.len() > self.hashed
            && let Some(newest) =
                body.operands_of(data).iter().filter(|&&operand| !body[operand].operator.is_floating()).max()
            && let first = self.hashed + SLOTS_PER_OPERAND * newest.index()
            && let Some(place) = (first..self.slots.len()).take(SLOTS_PER_OPERAND).find(suits)
        {
            return (place, check);
        }
        let mask = self.hashed - 1;
        let mut place = (check ^ check >> 15) as usize & mask;
        while !suits(&place) {
            place = (place + 1) & mask;
        }
        (place, check)
    }
}

#[inline]
fn hash(body: &Body, data: &TupleData) -> u64 {
    let mix = |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let head = mix(data.operator as u64 | (data.ty as u64) << 8, (data.immediate as u64) << 16);
    let [first, second, third] = data.raw.map(|operand| u64::from(operand.0));
    match data.operator.arity() {
        0 => body.lists[data.list_range()].iter().fold(head, |hash, operand| mix(hash, operand.0.into())),
        1 => mix(head, first),
        2 => mix(head, first.min(second) << 32 | first.max(second)),
        _ => mix(mix(head, first << 32 | second), third),
    }
}

/// Whether two tuples with current operands differ at most in their flags, tags and positions.
#[inline]
pub(crate) fn computes_same(body: &Body, one: &TupleData, other: &TupleData) -> bool {
    if (one.operator, one.ty, one.immediate) != (other.operator, other.ty, other.immediate) {
        return false;
    }
    if one.operator.has(attribute::LIST) {
        return body.lists[one.list_range()] == body.lists[other.list_range()];
    }
    (0..one.operator.arity()).all(|index| one.raw[index] == other.raw[index])
        || one.operator.is_commutative(one.ty) && (one.raw[0], one.raw[1]) == (other.raw[1], other.raw[0])
}

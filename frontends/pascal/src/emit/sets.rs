//! Sets. Member `n` is bit `n mod 64` of word `n div 64`, and an expression is worked out word by word.

use gem_shell::{Comparison, Operator, Tuple, Type};

use super::places::Slot;
use super::{Emitter, Fault};
use crate::limits::SET_MEMBER;
use crate::tree::{Binary, Expression, ExpressionKind};
use crate::types::{Bounds, TypeId};

const WORDS: usize = SET_MEMBER as usize / 64 + 1;
const STORABLE: Bounds = Bounds::new(0, SET_MEMBER);

pub type Words = [Tuple; WORDS];
type Member = (Expression, Option<Expression>);

/// The bits of one word that stand for `members`.
fn mask(members: Bounds, word: usize) -> u64 {
    let from = |member: i64| u64::MAX.checked_shl((member - 64 * word as i64).clamp(0, 64) as u32).unwrap_or(0);
    from(members.low.into()) & !from(i64::from(members.high) + 1)
}

fn constant_member((low, high): &Member) -> Option<Bounds> {
    Some(Bounds::new(low.ordinal()?, high.as_ref().unwrap_or(low).ordinal()?))
}

impl Emitter<'_, '_> {
    pub(super) fn set_value(&mut self, expression: &Expression) -> Words {
        self.set_within(expression, STORABLE)
    }

    /// The members that constructors surely put in the value are checked to lie within `allowed`.
    fn set_within(&mut self, expression: &Expression, allowed: Bounds) -> Words {
        match &expression.kind {
            ExpressionKind::Set(members) => self.construct(members, allowed),
            ExpressionKind::Binary(operator, _, left, right) => {
                let allowed = if *operator == Binary::Add { allowed } else { STORABLE };
                let (left, right) = (self.set_within(left, allowed), self.set_within(right, allowed));
                std::array::from_fn(|word| self.combine(*operator, left[word], right[word]))
            }
            ExpressionKind::Convert(operand) => {
                let allowed = self.base_bounds(expression.ty);
                let words = self.set_within(operand, allowed);
                if !allowed.covers(self.unchecked_members(operand)) {
                    self.at(operand.span);
                    self.check(Fault::SetMember, |emitter| {
                        let allowed = std::array::from_fn(|word| emitter.word(mask(allowed, word)));
                        emitter.is_subset(words, allowed)
                    });
                }
                words
            }
            _ => {
                let slot = self.slot(expression);
                let (place, count) = (self.tagged(slot), self.word_count(slot.ty));
                std::array::from_fn(|word| {
                    if word < count { self.builder.fetch(Type::I64, place.plus(8 * word as i64)) } else { self.word(0) }
                })
            }
        }
    }

    pub(super) fn store_set(&mut self, slot: Slot, words: Words) {
        let place = self.tagged(slot);
        for (offset, &word) in (0..).step_by(8).zip(&words[..self.word_count(slot.ty)]) {
            self.builder.store(place.plus(offset), word);
        }
    }

    pub(super) fn compare_sets(&mut self, comparison: Comparison, left: &Expression, right: &Expression) -> Tuple {
        let (left, right) = (self.set_value(left), self.set_value(right));
        match comparison {
            Comparison::LessEqual => self.is_subset(left, right),
            Comparison::GreaterEqual => self.is_subset(right, left),
            _ => {
                let differences =
                    std::array::from_fn(|word| self.builder.binary(Operator::Xor, left[word], right[word]));
                self.compare_with_empty(comparison, differences)
            }
        }
    }

    /// No set is built for a test of membership, so the members of its constructors can be any integers.
    pub(super) fn is_member(&mut self, value: Tuple, set: &Expression) -> Tuple {
        match &set.kind {
            ExpressionKind::Set(members) => {
                let constants = members.iter().filter_map(constant_member).filter(|range| range.count() > 0);
                let mut is_member = self.is_constant_member(value, &constants.collect::<Vec<_>>());
                for member in members.iter().filter(|member| constant_member(member).is_none()) {
                    let is_this = match self.member_values(member) {
                        (only, None) => self.builder.compare(Comparison::Equal, value, only),
                        (low, Some(high)) => {
                            let is_above = self.builder.compare(Comparison::LessEqual, low, value);
                            let is_below = self.builder.compare(Comparison::LessEqual, value, high);
                            self.builder.binary(Operator::And, is_above, is_below)
                        }
                    };
                    is_member = self.builder.binary(Operator::Or, is_member, is_this);
                }
                is_member
            }
            ExpressionKind::Binary(operator, _, left, right) => {
                let (left, right) = (self.is_member(value, left), self.is_member(value, right));
                self.combine(*operator, left, right)
            }
            _ => {
                let slot = self.slot(set);
                self.is_stored_member(value, slot)
            }
        }
    }

    fn is_constant_member(&mut self, value: Tuple, ranges: &[Bounds]) -> Tuple {
        let hull = ranges.iter().fold(Bounds::NONE, |hull, &range| hull.hull(range));
        if ranges.len() <= 2 || hull.count() > 64 {
            return self.is_among(value, ranges);
        }
        let bits = ranges
            .iter()
            .fold(0, |bits, range| bits | mask(Bounds::new(range.low - hull.low, range.high - hull.low), 0));
        let (word, first, is_inside) = (self.word(bits), self.integer(hull.low), self.is_among(value, &[hull]));
        let position = self.builder.binary(Operator::Sub, value, first);
        self.test_bit(word, position, is_inside)
    }

    fn is_stored_member(&mut self, value: Tuple, slot: Slot) -> Tuple {
        let last_word = self.word_count(slot.ty) as i32 - 1;
        let is_inside = self.is_among(value, &[Bounds::new(0, last_word * 64 + 63)]);
        let mut holder = slot;
        if last_word > 0 {
            let (six, last_word) = (self.integer(6), self.integer(last_word));
            let index = self.builder.binary(Operator::UnsignedShiftRight, value, six);
            let index = self.builder.binary(Operator::UnsignedMin, index, last_word);
            let first = self.builder.address_of(slot.place);
            holder.place = self.builder.element(first, index, 8).into();
        }
        let place = self.tagged(holder);
        let word = self.builder.fetch(Type::I64, place);
        self.test_bit(word, value, is_inside)
    }

    /// The IL takes the count of a shift modulo 64.
    fn test_bit(&mut self, word: Tuple, position: Tuple, is_inside: Tuple) -> Tuple {
        let (shifted, one) = (self.builder.binary(Operator::UnsignedShiftRight, word, position), self.word(1));
        let bit = self.builder.binary(Operator::And, shifted, one);
        let is_set = self.compare_with(Comparison::NotEqual, bit, 0);
        self.builder.binary(Operator::And, is_inside, is_set)
    }

    fn construct(&mut self, members: &[Member], allowed: Bounds) -> Words {
        let storable = |member: &Member| constant_member(member).filter(|&range| allowed.covers(range));
        let constant = |word| members.iter().filter_map(storable).fold(0, |bits, range| bits | mask(range, word));
        let mut words: Words = std::array::from_fn(|word| self.word(constant(word)));
        for member in members.iter().filter(|member| storable(member).is_none()) {
            let ((low, high), possible) = (self.member_values(member), self.member_bounds(member));
            if !allowed.covers(possible) {
                self.at(member.0.span);
                self.check(Fault::SetMember, |emitter| emitter.lies_within(low, high.unwrap_or(low), allowed));
            }
            for word in (0..WORDS).filter(|&word| mask(possible, word) & mask(allowed, word) != 0) {
                let bits = self.member_bits(low, high, 64 * word as i32);
                words[word] = self.builder.binary(Operator::Or, words[word], bits);
            }
        }
        words
    }

    fn member_values(&mut self, (low, high): &Member) -> (Tuple, Option<Tuple>) {
        (self.value(low), high.as_ref().map(|high| self.value(high)))
    }

    fn lies_within(&mut self, low: Tuple, high: Tuple, allowed: Bounds) -> Tuple {
        let low_fits = self.is_among(low, &[allowed]);
        if low == high {
            return low_fits;
        }
        let (high_fits, is_empty) =
            (self.is_among(high, &[allowed]), self.builder.compare(Comparison::Greater, low, high));
        let both_fit = self.builder.binary(Operator::And, low_fits, high_fits);
        self.builder.binary(Operator::Or, both_fit, is_empty)
    }

    /// The bits for one value or a range, in the word whose first member is `first`.
    fn member_bits(&mut self, low: Tuple, high: Option<Tuple>, first: i32) -> Tuple {
        let none = self.word(0);
        let Some(high) = high else {
            let (one, is_here) = (self.word(1), self.is_among(low, &[Bounds::new(first, first + 63)]));
            let bit = self.builder.binary(Operator::ShiftLeft, one, low);
            return self.builder.select(is_here, bit, none);
        };
        let (first, last, all) = (self.integer(first), self.integer(first + 63), self.word(u64::MAX));
        let (low, high) =
            (self.builder.binary(Operator::Max, low, first), self.builder.binary(Operator::Min, high, last));
        let above = self.builder.binary(Operator::Sub, last, high);
        let from_low = self.builder.binary(Operator::ShiftLeft, all, low);
        let up_to_high = self.builder.binary(Operator::UnsignedShiftRight, all, above);
        let bits = self.builder.binary(Operator::And, from_low, up_to_high);
        let is_here = self.builder.compare(Comparison::LessEqual, low, high);
        self.builder.select(is_here, bits, none)
    }

    /// The union, intersection or difference of two words or of two truths.
    fn combine(&mut self, operator: Binary, left: Tuple, mut right: Tuple) -> Tuple {
        if operator == Binary::Subtract {
            right = self.builder.unary(Operator::Not, right);
        }
        self.builder.binary(if operator == Binary::Add { Operator::Or } else { Operator::And }, left, right)
    }

    fn is_subset(&mut self, part: Words, whole: Words) -> Tuple {
        let outside = std::array::from_fn(|word| self.combine(Binary::Subtract, part[word], whole[word]));
        self.compare_with_empty(Comparison::Equal, outside)
    }

    fn compare_with_empty(&mut self, comparison: Comparison, words: Words) -> Tuple {
        let any = words[1..].iter().fold(words[0], |any, &word| self.builder.binary(Operator::Or, any, word));
        self.compare_with(comparison, any, 0)
    }

    /// Those of the possible members that [`set_within`](Self::set_within) does not check.
    fn unchecked_members(&self, set: &Expression) -> Bounds {
        match &set.kind {
            ExpressionKind::Set(_) => Bounds::NONE,
            ExpressionKind::Binary(Binary::Add, _, left, right) => {
                self.unchecked_members(left).hull(self.unchecked_members(right))
            }
            _ => self.possible_members(set),
        }
    }

    /// The members that a set expression can have by the types in it.
    fn possible_members(&self, set: &Expression) -> Bounds {
        match &set.kind {
            ExpressionKind::Set(members) => {
                members.iter().fold(Bounds::NONE, |hull, member| hull.hull(self.member_bounds(member)))
            }
            ExpressionKind::Binary(Binary::Add, _, left, right) => {
                self.possible_members(left).hull(self.possible_members(right))
            }
            ExpressionKind::Binary(_, _, left, _) => self.possible_members(left),
            _ => self.base_bounds(set.ty),
        }
    }

    fn member_bounds(&self, (low, high): &Member) -> Bounds {
        Bounds::new(self.bounds_of(low).low, self.bounds_of(high.as_ref().unwrap_or(low)).high)
    }

    fn base_bounds(&self, set: TypeId) -> Bounds {
        self.types.set_base(set).map_or(Bounds::NONE, |base| self.types.bounds(base))
    }

    fn word_count(&self, set: TypeId) -> usize {
        self.types[set].extent.size as usize / 8
    }

    fn word(&mut self, bits: u64) -> Tuple {
        self.builder.literal(Type::I64, bits.into())
    }
}

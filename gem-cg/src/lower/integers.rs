//! Builds the integer operations that a target lacks from those that every target has.

use gem_il::internal::TupleData;
use gem_il::{Flags, Operator, Tuple, Type};

use super::{Fate, Lowering};

/// The `immediate` of an overflow test, a division or a high product that also defines the tuple in its `reference`:
/// the wrapped result, the other of quotient and remainder, or the low product.
pub const HAS_SIDE_VALUE: i64 = 1;
/// The `immediate` of a `result` that an arithmetic instruction of its own type defines.
pub const FROM_ARITHMETIC: i64 = 1;

impl Lowering<'_> {
    /// Lets one instruction give both results of a division or a full multiplication.
    #[inline]
    pub(super) fn pair_results(&mut self, tuple: Tuple, data: &TupleData) -> Fate {
        use Operator::*;
        let partner = match data.operator {
            _ if !data.ty.is_integer() => return Fate::Stays,
            Div => Rem,
            Rem => Div,
            UnsignedDiv => UnsignedRem,
            UnsignedRem => UnsignedDiv,
            _ => return Fate::Stays,
        };
        if self.description.has_paired_results
            && let Some(earlier) = self.by_product(partner, data.raw[0], data.raw[1])
            && self.body[earlier].operator == partner
        {
            return Fate::Becomes(self.second_result(earlier));
        }
        self.note_by_product(data.operator, [data.raw[0], data.raw[1]], tuple);
        Fate::Stays
    }

    pub(super) fn second_result(&mut self, operation: Tuple) -> Tuple {
        if self.body[operation].immediate != HAS_SIDE_VALUE {
            let value = self.side_value(self.body[operation].ty);
            self.body[value].immediate = FROM_ARITHMETIC;
            // Volatile, so that it stays even if only its second result is used.
            let data = &mut self.body[operation];
            (data.immediate, data.reference, data.flags) = (HAS_SIDE_VALUE, value.0, Flags::VOLATILE);
        }
        Tuple(self.body[operation].reference)
    }

    pub(super) fn expand_select(&mut self, data: &TupleData) -> Tuple {
        let [condition, if_true, if_false] = data.raw;
        if !self.is_split(data.ty) {
            return self.choose(condition, |_, side| if side { if_true } else { if_false });
        }
        let (if_true, if_false) = (self.halves(if_true), self.halves(if_false));
        let halves = [0, 1].map(|half| self.select(condition, if_true[half], if_false[half]));
        self.pair(data.ty, halves)
    }

    /// Works at any width, and for the minimum and maximum of floats.
    pub(super) fn expand_integer(&mut self, data: &TupleData, ty: Type) -> Option<Tuple> {
        use Operator::*;
        let ([a, b, carry], bits) = (data.raw, i64::from(ty.bits()));
        Some(match data.operator {
            Min | Max | UnsignedMin | UnsignedMax => {
                let less = if matches!(data.operator, Min | Max) { Less } else { UnsignedLess };
                let wins = if matches!(data.operator, Min | UnsignedMin) {
                    self.compare(less, a, b)
                } else {
                    self.compare(less, b, a)
                };
                self.select(wins, a, b)
            }
            Abs => {
                let (negated, is_negative) = (self.unary(Negate, a), self.compare_literal(Less, a, 0));
                self.select(is_negative, negated, a)
            }
            Negate => {
                let zero = self.integer(ty, 0);
                self.emit(TupleData::new(Sub, ty, &[zero, a]))
            }
            Not => self.binary_literal(Xor, a, -1),
            Rem | UnsignedRem => {
                let quotient = self.binary(if data.operator == Rem { Div } else { UnsignedDiv }, a, b);
                let product = self.binary(Mul, quotient, b);
                self.binary(Sub, a, product)
            }
            MulHigh => {
                let unsigned = self.binary(UnsignedMulHigh, a, b);
                [(a, b), (b, a)].into_iter().fold(unsigned, |high, (signed, other)| {
                    let sign = self.binary_literal(ShiftRight, signed, bits - 1);
                    let excess = self.binary(And, sign, other);
                    self.binary(Sub, high, excess)
                })
            }
            RotateLeft | RotateRight => self.expand_rotate(data),
            LeadingZeros | TrailingZeros => self.expand_zero_count(data),
            CountOnes => self.count_ones(a),
            SwapBytes => (0..(bits / 8).ilog2()).fold(a, |value, level| self.swap_groups(value, 8 << level)),
            AddOverflows | SubOverflows => {
                let operator = if data.operator == AddOverflows { Add } else { Sub };
                let result = self.binary(operator, a, b);
                self.note_by_product(operator, [a, b], result);
                let changed = self.binary(Xor, result, a);
                let can_overflow = self.binary(Xor, if operator == Add { result } else { a }, b);
                let both = self.binary(And, changed, can_overflow);
                self.compare_literal(Less, both, 0)
            }
            MulOverflows => {
                let (low, high) = (self.binary(Mul, a, b), self.binary(MulHigh, a, b));
                self.note_by_product(Mul, [a, b], low);
                let sign = self.binary_literal(ShiftRight, low, bits - 1);
                self.compare(NotEqual, high, sign)
            }
            UnsignedMulOverflows => {
                let high = self.binary(UnsignedMulHigh, a, b);
                self.compare_literal(NotEqual, high, 0)
            }
            AddCarry | SubBorrow => {
                let operator = if data.operator == AddCarry { Add } else { Sub };
                let (partial, carry) = (self.binary(operator, a, b), self.resize(carry, ty, false));
                self.binary(operator, partial, carry)
            }
            _ => return None,
        })
    }

    fn expand_rotate(&mut self, data: &TupleData) -> Tuple {
        use Operator::*;
        let ([value, count, _], is_left) = (data.raw, data.operator == RotateLeft);
        let back = match self.body[count].operator {
            Literal => self.integer(data.ty, self.body[count].immediate.wrapping_neg() & i64::from(data.ty.bits() - 1)),
            _ => self.unary(Negate, count),
        };
        let opposite = if is_left { RotateRight } else { RotateLeft };
        if self.is_native(opposite, data.ty, &[value, back]) {
            return self.binary(opposite, value, back);
        }
        let (up, down) = if is_left { (count, back) } else { (back, count) };
        let (upper, lower) = (self.binary(ShiftLeft, value, up), self.binary(UnsignedShiftRight, value, down));
        self.binary(Or, upper, lower)
    }

    fn expand_zero_count(&mut self, data: &TupleData) -> Tuple {
        use Operator::*;
        let (value, bits, promised) = (data.raw[0], i64::from(data.ty.bits()), data.with_flags(Flags::NONZERO));
        if self.unit.target.is_native(self.body, &promised, data.ty) {
            let (count, width) = (self.emit(promised), self.integer(data.ty, bits));
            let is_zero = self.compare_literal(Equal, value, 0);
            return self.select(is_zero, width, count);
        }
        let zeros = if data.operator == TrailingZeros {
            let (below, inverted) = (self.binary_literal(Sub, value, 1), self.unary(Not, value));
            self.binary(And, below, inverted)
        } else {
            let smeared = (0..bits.ilog2()).fold(value, |value, level| {
                let shifted = self.binary_literal(UnsignedShiftRight, value, 1 << level);
                self.binary(Or, value, shifted)
            });
            self.unary(Not, smeared)
        };
        if data.operator == TrailingZeros && self.is_native(LeadingZeros, data.ty, &[zeros]) {
            let (width, above) = (self.integer(data.ty, bits), self.unary(LeadingZeros, zeros));
            return self.binary(Sub, width, above);
        }
        self.unary(CountOnes, zeros)
    }

    /// The lower of each two neighbouring groups of `width` bits, and the upper ones moved down.
    fn split_groups(&mut self, value: Tuple, width: u32) -> [Tuple; 2] {
        let mask = self.integer(self.type_of(value), (u64::MAX / ((1 << width) + 1)) as i64);
        let shifted = self.binary_literal(Operator::UnsignedShiftRight, value, width.into());
        [value, shifted].map(|groups| self.binary(Operator::And, groups, mask))
    }

    fn swap_groups(&mut self, value: Tuple, width: u32) -> Tuple {
        let [lower, upper] = self.split_groups(value, width);
        let raised = self.binary_literal(Operator::ShiftLeft, lower, width.into());
        self.binary(Operator::Or, raised, upper)
    }

    fn count_ones(&mut self, value: Tuple) -> Tuple {
        use Operator::*;
        let [_, odd_bits] = self.split_groups(value, 1);
        let pairs = self.binary(Sub, value, odd_bits);
        let [lower, upper] = self.split_groups(pairs, 2);
        let nibbles = self.binary(Add, lower, upper);
        let shifted = self.binary_literal(UnsignedShiftRight, nibbles, 4);
        let sums = self.binary(Add, nibbles, shifted);
        let bytes = self.binary_literal(And, sums, 0x0f0f_0f0f_0f0f_0f0f);
        let total = self.binary_literal(Mul, bytes, 0x0101_0101_0101_0101);
        self.binary_literal(UnsignedShiftRight, total, i64::from(self.type_of(value).bits()) - 8)
    }
}

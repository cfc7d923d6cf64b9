//! Splits values that no register holds into two 64-bit halves, and does 128-bit arithmetic on those.

use gem_il::internal::{Block, TupleData};
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

use super::Lowering;

type Halves = [Tuple; 2];

impl Lowering<'_> {
    /// A value of a split type. It is in no block, and its users take it apart again.
    pub(super) fn pair(&mut self, ty: Type, halves: Halves) -> Tuple {
        self.body.create(TupleData::new(Operator::Pair, ty, &halves))
    }

    pub fn halves(&mut self, value: Tuple) -> Halves {
        let data = self.body[self.body.resolve(value)];
        match data.operator {
            Operator::Pair => [0, 1].map(|half| self.body.resolve(data.raw[half])),
            Operator::Literal => [0, 64].map(|shift| self.body.literal(Type::I64, data.bits() >> shift)),
            _ => [self.body.undefined(Type::I64); 2],
        }
    }

    pub(super) fn split_phis(&mut self, block: Block) {
        for index in 0..self.body[block].phis.len() {
            let phi = self.body[block].phis[index];
            if self.is_split(self.body[phi].ty) {
                let inputs: SmallVec<[Tuple; 4]> = self.body.operands(phi).collect();
                let halves = [0, 1].map(|_| self.body.add_phi(block, Type::I64, &inputs));
                self.lowered.split_phis.extend(halves.into_iter().zip(0..));
                let pair = self.pair(self.body[phi].ty, halves);
                self.body.replace(phi, pair);
            }
        }
    }

    pub(super) fn finish_split_phis(&mut self) {
        while let Some((phi, half)) = self.lowered.split_phis.pop() {
            for index in 0..self.body.raw_operands(phi).len() {
                let input = self.halves(self.body.operand(phi, index))[half];
                self.body.set_operand(phi, index, input);
            }
        }
    }

    pub(super) fn expand_bitcast(&mut self, value: Tuple, to: Type) -> Tuple {
        if self.is_split(to) && self.is_split(self.type_of(value)) {
            let halves = self.halves(value);
            return self.pair(to, halves);
        }
        let scratch = self.scratch();
        self.store(scratch, 0, value);
        self.fetch(to, scratch, 0)
    }

    pub(super) fn expand_wide(&mut self, data: &TupleData, first: Type) -> Option<Tuple> {
        use Operator::*;
        let (operator, operands) = (data.operator, &data.raw[..data.operator.arity()]);
        if first != Type::I128 {
            let low = self.resize(operands[0], Type::I64, operator == SignExtend);
            let high = if operator == SignExtend {
                self.binary_literal(ShiftRight, low, 63)
            } else {
                self.integer(Type::I64, 0)
            };
            return Some(self.pair(data.ty, [low, high]));
        }
        let (a, b) = (self.halves(operands[0]), self.halves(operands[operands.len() - 1]));
        let halves = match operator {
            Truncate => return Some(self.resize(a[0], data.ty, false)),
            Div => return Some(self.call_helper("__divti3", first, operands)),
            UnsignedDiv => return Some(self.call_helper("__udivti3", first, operands)),
            Rem => return Some(self.call_helper("__modti3", first, operands)),
            UnsignedRem => return Some(self.call_helper("__umodti3", first, operands)),
            MulOverflows | UnsignedMulOverflows => {
                return Some(self.wide_product_overflows(operator, data.raw[0], data.raw[1]));
            }
            _ if operator.is_comparison() => return Some(self.compare_halves(operator, a, b)),
            And | Or | Xor => [0, 1].map(|half| self.binary(operator, a[half], b[half])),
            Add => {
                let low = self.binary(Add, a[0], b[0]);
                let carry = self.compare(UnsignedLess, low, b[0]);
                [low, self.emit(TupleData::new(AddCarry, Type::I64, &[a[1], b[1], carry]))]
            }
            Sub => {
                let borrow = self.compare(UnsignedLess, a[0], b[0]);
                let high = self.emit(TupleData::new(SubBorrow, Type::I64, &[a[1], b[1], borrow]));
                [self.binary(Sub, a[0], b[0]), high]
            }
            Mul => self.multiply_halves(a, b),
            ShiftLeft | ShiftRight | UnsignedShiftRight => self.shift_halves(operator, a, b[0]),
            SwapBytes => [a[1], a[0]].map(|half| self.unary(SwapBytes, half)),
            CountOnes | LeadingZeros | TrailingZeros => [self.count_in_halves(operator, a), self.integer(Type::I64, 0)],
            _ => return self.expand_integer(data, first),
        };
        Some(self.pair(data.ty, halves))
    }

    fn compare_halves(&mut self, operator: Operator, a: Halves, b: Halves) -> Tuple {
        use Operator::*;
        if matches!(operator, Equal | NotEqual) {
            let [low, high] = [0, 1].map(|half| self.binary(Xor, a[half], b[half]));
            let difference = self.binary(Or, low, high);
            return self.compare_literal(operator, difference, 0);
        }
        let by_high = self.compare(if matches!(operator, Less | LessEqual) { Less } else { UnsignedLess }, a[1], b[1]);
        if matches!(operator, Less | UnsignedLess) && self.body.integer_value(b[0]) == Some(0) {
            return by_high;
        }
        let by_low = self.compare(
            if matches!(operator, Less | UnsignedLess) { UnsignedLess } else { UnsignedLessEqual },
            a[0],
            b[0],
        );
        let is_tie = self.compare(Equal, a[1], b[1]);
        self.select(is_tie, by_low, by_high)
    }

    fn multiply_halves(&mut self, a: Halves, b: Halves) -> Halves {
        use Operator::*;
        let is_sign_extended = |[low, high]: Halves| match (self.body.integer_value(low), &self.body[high]) {
            (Some(number), _) => self.body.integer_value(high) == Some(number >> 63),
            (None, sign) => {
                sign.operator == ShiftRight && sign.raw[0] == low && self.body.integer_value(sign.raw[1]) == Some(63)
            }
        };
        let is_signed = is_sign_extended(a) && is_sign_extended(b);
        let mut high = self.binary(if is_signed { MulHigh } else { UnsignedMulHigh }, a[0], b[0]);
        let is_paired =
            self.description.has_paired_results && matches!(self.body[high].operator, MulHigh | UnsignedMulHigh);
        let low = if is_paired { self.second_result(high) } else { self.binary(Mul, a[0], b[0]) };
        for (left, right) in [(a[0], b[1]), (a[1], b[0])].into_iter().filter(|_| !is_signed) {
            let cross = self.binary(Mul, left, right);
            high = self.binary(Add, high, cross);
        }
        [low, high]
    }

    fn shift_halves(&mut self, operator: Operator, value: Halves, count: Tuple) -> Halves {
        use Operator::*;
        // Bits move from the source half into the other one.
        let (source, onward, backward) = match operator {
            ShiftLeft => (0, ShiftLeft, UnsignedShiftRight),
            _ => (1, UnsignedShiftRight, ShiftLeft),
        };
        let fill = if operator == ShiftRight {
            self.binary_literal(ShiftRight, value[1], 63)
        } else {
            self.integer(Type::I64, 0)
        };
        let mut halves = match self.body.integer_value(count).map(|count| count & 127) {
            Some(0) => [value[source], value[1 - source]],
            Some(count @ 64..) => [fill, self.binary_literal(operator, value[source], count - 64)],
            Some(count) => {
                let kept = self.binary_literal(onward, value[1 - source], count);
                let crossing = self.binary_literal(backward, value[source], 64 - count);
                [self.binary_literal(operator, value[source], count), self.binary(Or, kept, crossing)]
            }
            None => {
                // In two steps, since a count of 0 would otherwise shift by 64.
                let (nudged, rest) = (self.binary_literal(backward, value[source], 1), self.unary(Not, count));
                let (crossing, kept) =
                    (self.binary(backward, nudged, rest), self.binary(onward, value[1 - source], count));
                let (shifted, mixed) = (self.binary(operator, value[source], count), self.binary(Or, kept, crossing));
                let bit = self.binary_literal(And, count, 64);
                let is_short = self.compare_literal(Equal, bit, 0);
                [self.select(is_short, shifted, fill), self.select(is_short, mixed, shifted)]
            }
        };
        halves.rotate_left(source);
        halves
    }

    fn count_in_halves(&mut self, operator: Operator, value: Halves) -> Tuple {
        let counts = value.map(|half| self.unary(operator, half));
        let total = self.binary(Operator::Add, counts[0], counts[1]);
        if operator == Operator::CountOnes {
            return total;
        }
        let first = usize::from(operator == Operator::LeadingZeros);
        let goes_on = self.compare_literal(Operator::Equal, value[first], 0);
        self.select(goes_on, total, counts[first])
    }

    fn wide_product_overflows(&mut self, operator: Operator, left: Tuple, right: Tuple) -> Tuple {
        use Operator::*;
        if operator == MulOverflows {
            let [a, b] = [left, right].map(|factor| self.unary(Abs, factor));
            let (wraps, magnitude) = (self.wide_product_overflows(UnsignedMulOverflows, a, b), self.binary(Mul, a, b));
            let signs = self.binary(Xor, left, right);
            let is_negative = self.binary_literal(UnsignedShiftRight, signs, 127);
            let largest = self.body.literal(Type::I128, u128::MAX >> 1);
            let limit = self.binary(Add, largest, is_negative);
            let is_too_large = self.compare(UnsignedLess, limit, magnitude);
            return self.binary(Or, wraps, is_too_large);
        }
        let (a, b) = (self.halves(left), self.halves(right));
        let [a_is_wide, b_is_wide] = [a[1], b[1]].map(|high| self.compare_literal(NotEqual, high, 0));
        let mut overflows = self.binary(And, a_is_wide, b_is_wide);
        let mut high = self.binary(UnsignedMulHigh, a[0], b[0]);
        for (left, right) in [(a[0], b[1]), (a[1], b[0])] {
            let (cross, wraps) = (self.binary(Mul, left, right), self.compare(UnsignedMulOverflows, left, right));
            high = self.binary(Add, high, cross);
            let carries = self.compare(UnsignedLess, high, cross);
            overflows = [wraps, carries].into_iter().fold(overflows, |any, one| self.binary(Or, any, one));
        }
        overflows
    }
}

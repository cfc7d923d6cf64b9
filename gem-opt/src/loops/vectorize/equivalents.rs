//! Expressions that do what a scalar operation does, with operations that vectors have.

use gem_il::internal::{Body, TupleData};
use gem_il::{Operator, Tuple, Type};

use crate::ranges::interval::Interval;

/// Makes tuples that count as part of a loop, though its block does not list them.
struct Sketch<'a> {
    body: &'a mut Body,
    model: Tuple,
    made: Vec<Tuple>,
}

/// The tuples of an expression that equals `tuple`, the root last. `first` is the interval of its first operand.
pub(super) fn equivalent(body: &mut Body, tuple: Tuple, first: Interval) -> Option<Vec<Tuple>> {
    use Operator::*;
    let (operator, ty) = (body[tuple].operator, body[tuple].ty);
    matches!(operator, Div | UnsignedDiv | Rem | UnsignedRem | RotateLeft | RotateRight).then_some(())?;
    let (value, literal) =
        (body.operand(tuple, 0), body.integer_value(body.operand(tuple, 1)).filter(|&literal| literal > 0)?);
    let mut sketch = Sketch { body, model: tuple, made: Vec::new() };
    if matches!(operator, RotateLeft | RotateRight) {
        let width = Some(i64::from(ty.bits())).filter(|&width| literal < width)?;
        let left = if operator == RotateLeft { literal } else { width - literal };
        let halves =
            [sketch.with_literal(ShiftLeft, value, left), sketch.with_literal(UnsignedShiftRight, value, width - left)];
        sketch.make(Or, ty, &halves);
    } else {
        (first.is_natural() || matches!(operator, Div | Rem)).then_some(())?;
        let quotient = sketch.quotient(value, first, literal)?;
        if matches!(operator, Rem | UnsignedRem) {
            let multiple = sketch.with_literal(Mul, quotient, literal);
            sketch.make(Sub, ty, &[value, multiple]);
        }
    }
    Some(sketch.made)
}

/// A result of two bytes that fits a byte, though the way to it does not.
#[derive(Clone, Copy)]
pub(super) enum ByteIdiom {
    Distance,
    SaturatedSum,
    SaturatedDifference,
    MeanRoundedDown,
    MeanRoundedUp,
}

/// The idiom that a tuple is, if the two values turn out to be unsigned bytes.
pub(super) fn byte_idiom(body: &Body, tuple: Tuple) -> Option<(ByteIdiom, [Tuple; 2])> {
    use Operator::*;
    (body[tuple].ty == Type::I32).then_some(())?;
    let literal = |of: Tuple| body.operands(of).nth(1).and_then(|operand| body.integer_value(operand));
    let inner = body.operands(tuple).next()?;
    let (idiom, combined) = match (body[tuple].operator, body[inner].operator, literal(tuple)) {
        (Abs, Sub, _) => (ByteIdiom::Distance, inner),
        (Min, Add, Some(255)) => (ByteIdiom::SaturatedSum, inner),
        (Max, Sub, Some(0)) => (ByteIdiom::SaturatedDifference, inner),
        (ShiftRight | UnsignedShiftRight, Add, Some(1)) => match body.operand(inner, 0) {
            sum if body[sum].operator == Add && literal(inner) == Some(1) => (ByteIdiom::MeanRoundedUp, sum),
            _ => (ByteIdiom::MeanRoundedDown, inner),
        },
        _ => return None,
    };
    Some((idiom, [0, 1].map(|side| body.operand(combined, side))))
}

/// The tuples of an expression for the idiom that stays within bytes, the root last.
pub(super) fn in_bytes(body: &mut Body, tuple: Tuple, idiom: ByteIdiom, pair: [Tuple; 2]) -> Vec<Tuple> {
    use Operator::*;
    let mut sketch = Sketch { body, model: tuple, made: Vec::new() };
    let [left, right] = pair.map(|side| sketch.make(Truncate, Type::I8, &[side]));
    let one = sketch.body.integer(Type::I8, 1);
    let mut byte = |operator, operands: &[Tuple]| sketch.make(operator, Type::I8, operands);
    let (operator, operands) = match idiom {
        ByteIdiom::Distance => (Sub, [byte(UnsignedMax, &[left, right]), byte(UnsignedMin, &[left, right])]),
        ByteIdiom::SaturatedDifference => (Sub, [byte(UnsignedMax, &[left, right]), right]),
        ByteIdiom::SaturatedSum => {
            let room = byte(Not, &[right]);
            (Add, [byte(UnsignedMin, &[left, room]), right])
        }
        ByteIdiom::MeanRoundedDown | ByteIdiom::MeanRoundedUp => {
            let unshared = byte(Xor, &[left, right]);
            let (operator, shared) = if matches!(idiom, ByteIdiom::MeanRoundedUp) { (Sub, Or) } else { (Add, And) };
            (operator, [byte(shared, &[left, right]), byte(UnsignedShiftRight, &[unshared, one])])
        }
    };
    let result = byte(operator, &operands);
    sketch.make(ZeroExtend, Type::I32, &[result]);
    sketch.made
}

impl Sketch<'_> {
    fn make(&mut self, operator: Operator, ty: Type, operands: &[Tuple]) -> Tuple {
        let tuple = self.body.create(TupleData::new(operator, ty, operands));
        self.body.block_of[tuple] = self.body.block_of[self.model];
        self.made.push(tuple);
        tuple
    }

    fn with_literal(&mut self, operator: Operator, value: Tuple, literal: i64) -> Tuple {
        let ty = self.body[value].ty;
        let literal = self.body.integer(ty, literal);
        self.make(operator, if operator.is_comparison() { Type::Bool } else { ty }, &[value, literal])
    }

    /// Divides by a power of two, or divides a half word by multiplying it with another.
    fn quotient(&mut self, mut value: Tuple, range: Interval, divisor: i64) -> Option<Tuple> {
        use Operator::*;
        let ty = self.body[value].ty;
        if divisor.count_ones() == 1 {
            if !range.is_natural() {
                let is_negative = self.with_literal(Less, value, 0);
                let mask = self.make(SignExtend, ty, &[is_negative]);
                let bias = self.with_literal(And, mask, divisor - 1);
                value = self.make(Add, ty, &[value, bias]);
            }
            return Some(self.with_literal(ShiftRight, value, divisor.ilog2().into()));
        }
        (ty == Type::I32 && range.lies_within(Interval::new(0, 0xffff))).then_some(())?;
        let (shift, factor) = (16..32)
            .map(|shift| (shift, (1 << shift) / divisor + 1))
            .find(|&(shift, factor)| factor <= 0xffff && (factor * divisor - (1 << shift)) * range.high < 1 << shift)?;
        let product = self.with_literal(Mul, value, factor);
        Some(self.with_literal(UnsignedShiftRight, product, shift))
    }
}

//! Intervals of signed numbers, and the operators on them.

use gem_il::internal::{Body, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

/// The values from `low` to `high`. One with `low > high` belongs to code that cannot run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub low: i64,
    pub high: i64,
}

/// The exact bounds of a result, which may not fit its type.
pub(super) type Exact = (i128, i128);

/// Whether values of this type have intervals. A truth value is 0 or 1.
pub(crate) fn is_ranged(ty: Type) -> bool {
    matches!(ty, Type::Bool | Type::I8 | Type::I16 | Type::I32 | Type::I64)
}

impl Interval {
    pub const ALL: Interval = Interval::new(i64::MIN, i64::MAX);

    pub const fn new(low: i64, high: i64) -> Interval {
        Interval { low, high }
    }

    pub const fn point(value: i64) -> Interval {
        Interval::new(value, value)
    }

    #[inline]
    pub fn of_type(ty: Type) -> Interval {
        match ty {
            Type::Bool => Interval::new(0, 1),
            Type::I8 => Interval::new(i8::MIN.into(), i8::MAX.into()),
            Type::I16 => Interval::new(i16::MIN.into(), i16::MAX.into()),
            Type::I32 => Interval::new(i32::MIN.into(), i32::MAX.into()),
            _ => Interval::ALL,
        }
    }

    pub fn as_point(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn is_natural(self) -> bool {
        self.low >= 0
    }

    pub fn meet(self, other: Interval) -> Interval {
        Interval::new(self.low.max(other.low), self.high.min(other.high))
    }

    pub fn join(self, other: Interval) -> Interval {
        Interval::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn lies_within(self, other: Interval) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn shifted(self, amount: i64) -> Interval {
        Interval::new(self.low.saturating_add(amount), self.high.saturating_add(amount))
    }

    pub(super) fn fitting((low, high): Exact, ty: Type) -> Option<Interval> {
        Some(Interval::new(low.try_into().ok()?, high.try_into().ok()?))
            .filter(|found| found.lies_within(Interval::of_type(ty)))
    }

    /// The bounds of a sum, difference, product or left shift, as if nothing wrapped.
    pub(super) fn exact(operator: Operator, ty: Type, left: Interval, right: Interval) -> Option<Exact> {
        let (a, b, c, d) = (i128::from(left.low), i128::from(left.high), i128::from(right.low), i128::from(right.high));
        let product =
            |c: i128, d: i128| ((a * c).min(a * d).min(b * c).min(b * d), (a * c).max(a * d).max(b * c).max(b * d));
        match operator {
            Operator::Add | Operator::AddOverflows => Some((a + c, b + d)),
            Operator::Sub | Operator::SubOverflows => Some((a - d, b - c)),
            Operator::Mul | Operator::MulOverflows => Some(product(c, d)),
            Operator::ShiftLeft if right.is_count(ty) => Some(product(1 << (c & 63), 1 << (d & 63))),
            _ => None,
        }
    }

    fn is_count(self, ty: Type) -> bool {
        self.low <= self.high && self.lies_within(Interval::new(0, i64::from(ty.bits()) - 1))
    }

    /// The same bits as unsigned numbers, for a type of less than 64 bits.
    fn unsigned(self, ty: Type) -> Interval {
        if self.is_natural() { self } else { Interval::new(0, ty.mask() as i64) }
    }

    /// What a pure tuple of a ranged type can give, from what `of` says about its operands.
    #[inline]
    pub fn of_result(body: &Body, tuple: Tuple, mut of: impl FnMut(Tuple) -> Interval) -> Interval {
        use Operator::*;
        let (data, all) = (&body[tuple], Interval::of_type(body[tuple].ty));
        let source = if data.operator.arity() > 0 { body[body.operand(tuple, 0)].ty } else { Type::Void };
        if !is_ranged(source) {
            return all;
        }
        if let Some(modulus) = floored_modulus(body, tuple).map(&mut of).filter(|modulus| modulus.low > 0) {
            return Interval::new(0, modulus.high - 1).meet(all);
        }
        let mut operand = |index: usize| of(body.operand(tuple, index));
        let first = operand(0);
        let found = match data.operator {
            Select => operand(1).join(operand(2)),
            SignExtend if source == Type::Bool => Interval::new(-first.high, -first.low),
            SignExtend => first,
            ZeroExtend => first.unsigned(source),
            Truncate if first.lies_within(all) => first,
            Not if source == Type::Bool => Interval::new(1 - first.high, 1 - first.low),
            Not => Interval::new(!first.high, !first.low),
            Negate if first.low > all.low => Interval::new(first.high.saturating_neg(), -first.low),
            Abs if first.low > all.low => Interval::new(0, first.high.max(-first.low)),
            LeadingZeros | TrailingZeros | CountOnes => Interval::new(0, source.bits().into()),
            operator if operator.arity() == 2 => binary(data, first, operand(1)).unwrap_or(all),
            _ => all,
        };
        found.meet(all)
    }
}

/// The `m` of `r < 0 ? r + m : r` with `r = rem x, m`, which is how a modulo that is never negative is written.
fn floored_modulus(body: &Body, tuple: Tuple) -> Option<Tuple> {
    let pair = |tuple: Tuple, operator| {
        (body[tuple].operator == operator).then(|| [0, 1].map(|index| body.operand(tuple, index)))
    };
    let [condition, raised] = pair(tuple, Operator::Select)?;
    let remainder = body.operand(tuple, 2);
    let ([_, modulus], [tested, zero]) = (pair(remainder, Operator::Rem)?, pair(condition, Operator::Less)?);
    let is_raised = [[remainder, modulus], [modulus, remainder]].contains(&pair(raised, Operator::Add)?);
    (is_raised && tested == remainder && body.integer_value(zero) == Some(0)).then_some(modulus)
}

fn binary(data: &TupleData, left: Interval, right: Interval) -> Option<Interval> {
    use Operator::*;
    let (ty, are_natural) = (data.ty, left.is_natural() && right.is_natural());
    Some(match data.operator {
        Add | Sub | Mul | ShiftLeft => {
            let (low, high) = Interval::exact(data.operator, ty, left, right)?;
            let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
            return Interval::fitting((low, high), ty)
                .or(data.flags.has(Flags::NO_SIGNED_WRAP).then(|| Interval::new(clamp(low), clamp(high))));
        }
        And if ty == Type::Bool => Interval::new(left.low & right.low, left.high & right.high),
        Or if ty == Type::Bool => Interval::new(left.low | right.low, left.high | right.high),
        And | UnsignedMin if are_natural => Interval::new(0, left.high.min(right.high)),
        And | UnsignedMin if left.is_natural() => Interval::new(0, left.high),
        And | UnsignedMin if right.is_natural() => Interval::new(0, right.high),
        Or | Xor if are_natural => Interval::new(0, (u64::MAX >> (left.high | right.high | 1).leading_zeros()) as i64),
        Min => Interval::new(left.low.min(right.low), left.high.min(right.high)),
        Max => Interval::new(left.low.max(right.low), left.high.max(right.high)),
        UnsignedMax if are_natural => left.join(right),
        ShiftRight | UnsignedShiftRight if data.operator == ShiftRight || left.is_natural() => {
            let (least, most) = if right.is_count(ty) { (right.low, right.high) } else { (0, 63) };
            Interval::new((left.low >> least).min(left.low >> most), (left.high >> least).max(left.high >> most))
        }
        UnsignedShiftRight if right.is_count(ty) && right.low > 0 => Interval::new(0, (ty.mask() >> right.low) as i64),
        Div if right.low > 0 && right.high > 0 => Interval::new(
            (left.low / right.low).min(left.low / right.high),
            (left.high / right.low).max(left.high / right.high),
        ),
        Div | UnsignedDiv if are_natural => Interval::new(0, left.high / right.low.max(1)),
        UnsignedDiv if left.is_natural() => Interval::new(0, left.high),
        UnsignedDiv if right.low > 1 => Interval::new(0, (ty.mask() / right.low as u128) as i64),
        Rem => {
            let most = right.high.saturating_sub(1).max(!right.low).max(0);
            Interval::new(left.low.clamp(-most, 0), left.high.clamp(0, most))
        }
        UnsignedRem if right.is_natural() => {
            Interval::new(0, (right.high.max(1) - 1).min(if left.is_natural() { left.high } else { i64::MAX }))
        }
        UnsignedRem if left.is_natural() => Interval::new(0, left.high),
        _ => return None,
    })
}

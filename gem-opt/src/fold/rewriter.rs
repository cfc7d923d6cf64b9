//! Folds one pure tuple or applies a rule of `rewrites.rules` to it, and holds the vocabulary of the rules' guards.
//!
//! Cost: constant; only the rules for the operators of the tuple and of its first two operands are tried.

use gem_il::internal::{Body, Handle, Position, TupleData, TypeSet, evaluate};
use gem_il::{Flags, Operator, Tuple, Type};

use super::known_bits::{Known, known_bits};
use crate::comparison::Comparison;
use crate::simplify::facts::implies;

pub(crate) struct Rewriter<'a> {
    pub body: &'a mut Body,
    /// The tuples that a rewrite made, operands first. They are in no block yet, and may fold further.
    pub made: &'a mut Vec<Tuple>,
    /// About how often each tuple is used; one that is not listed counts as used once. Empty if the routine is
    /// in the middle of being changed.
    pub uses: &'a [u32],
    pub position: Position,
}

impl Rewriter<'_> {
    /// Something simpler than a pure operation whose operands are current. Otherwise it puts a literal on the right.
    #[inline]
    pub fn rewrite(&mut self, data: &mut TupleData) -> Option<Tuple> {
        let arity = data.operator.arity();
        let (mut first, mut second) = (self.body[data.raw[0]].operator, self.body[data.raw[arity.min(2) - 1]].operator);
        if first.is_floating() || second == Operator::Undefined || arity == 3 {
            if let Some(folded) = self.fold(data) {
                return Some(folded);
            }
            if first == Operator::Literal && second != first && data.operator.is_commutative(data.ty) {
                data.raw.swap(0, 1);
                std::mem::swap(&mut first, &mut second);
            }
        }
        rules::apply(self, data, first, second)
    }

    fn fold(&mut self, data: &TupleData) -> Option<Tuple> {
        let operands = &data.raw[..data.operator.arity()];
        let is_undefined = |operand: &Tuple| self.body[*operand].operator == Operator::Undefined;
        match (data.operator, operands) {
            (Operator::Materialize, _) => return None,
            (Operator::Select, [_, kept, other] | [_, other, kept])
                if is_undefined(other) && self.is_floating(*kept) =>
            {
                return Some(*kept);
            }
            (Operator::Bitcast | Operator::Truncate, [only]) if is_undefined(only) => {
                return Some(self.body.undefined(data.ty));
            }
            // Setting the first field of an unset word need not keep the rest.
            (Operator::And, [one, other]) if is_undefined(one) || is_undefined(other) => {
                return Some(self.body.literal(data.ty, 0));
            }
            _ => {}
        }
        let mut values = [0; 3];
        for (value, &operand) in values.iter_mut().zip(operands) {
            *value = Some(&self.body[operand]).filter(|operand| operand.operator == Operator::Literal)?.bits();
        }
        let bits = evaluate(data.operator, data.ty, self.ty(operands[0]), data.immediate, &values[..operands.len()])?;
        Some(self.body.literal(data.ty, bits))
    }
}

/// What the generated matchers and the guards call.
impl Rewriter<'_> {
    #[inline(always)]
    fn operand(&self, data: &TupleData, index: usize) -> Tuple {
        self.body.resolve(data.raw[index])
    }

    #[inline(always)]
    fn ty(&self, tuple: Tuple) -> Type {
        self.body[tuple].ty
    }

    #[inline(always)]
    fn is(&self, tuple: Tuple, value: i64) -> bool {
        let data = &self.body[tuple];
        data.operator == Operator::Literal
            && data.immediate == data.ty.normalize(value)
            && (data.ty.size() <= 8 || data.bits() == i128::from(value) as u128)
    }

    fn literal(&mut self, ty: Type, value: i64) -> Tuple {
        self.body.integer(ty, value)
    }

    fn make(&mut self, operator: Operator, ty: Type, flags: Flags, operands: &[Tuple]) -> Tuple {
        let tuple = self.body.create(TupleData::new(operator, ty, operands).with_flags(flags).at(self.position));
        self.made.push(tuple);
        tuple
    }

    /// Whether the tuple goes away with its one user.
    #[inline]
    fn once(&self, tuple: Tuple) -> bool {
        self.uses.get(tuple.index()).is_none_or(|&uses| uses <= 1)
    }

    fn is_floating(&self, tuple: Tuple) -> bool {
        self.body[tuple].operator.is_floating()
    }

    fn is_small_variable(&self, tuple: Tuple) -> bool {
        matches!(self.body[tuple].operator, Operator::Phi | Operator::Parameter)
            && matches!(self.ty(tuple), Type::I8 | Type::I16)
    }

    fn known(&self, tuple: Tuple) -> Known {
        known_bits(self.body, tuple, !self.uses.is_empty())
    }

    /// The bits that may be set.
    fn maybe(&self, tuple: Tuple) -> i64 {
        self.known(tuple).maybe
    }

    fn is_natural(&self, tuple: Tuple) -> bool {
        self.maybe(tuple) >= 0
    }

    /// Whether a float is a NaN or at least zero, as a sum of squares is.
    fn is_never_negative(&self, value: Tuple, depth: u32) -> bool {
        use Operator::*;
        let operands = || self.body.operands(value);
        match self.body[value].operator {
            Literal => self.float(value).is_some_and(|number| number >= 0.0),
            Abs | Sqrt | UnsignedToFloat => true,
            Mul if self.body.operand(value, 0) == self.body.operand(value, 1) => true,
            // Not a quotient: the divisor may be a negative zero.
            Add | Mul | Min | Max | FloatToFloat => {
                depth > 0 && operands().all(|operand| self.is_never_negative(operand, depth - 1))
            }
            _ => false,
        }
    }

    /// The outcome of comparing a value with a literal, if its known bits settle that.
    fn compare_known(&self, operator: Operator, value: Tuple, literal: i64, is_swapped: bool) -> Option<bool> {
        let (known, ty) = (self.known(value), self.ty(value));
        let (low, high, literal): (i128, i128, i128) = match operator {
            Operator::Equal | Operator::NotEqual => {
                let differs = literal & !known.maybe != 0 || known.ones & !literal != 0;
                return differs.then_some(operator == Operator::NotEqual);
            }
            Operator::Less | Operator::LessEqual => {
                let (low, high) = known.signed_range(self.body, value);
                (low.into(), high.into(), literal.into())
            }
            _ => (unsigned(known.ones, ty).into(), unsigned(known.maybe, ty).into(), unsigned(literal, ty).into()),
        };
        let slack = i128::from(matches!(operator, Operator::LessEqual | Operator::UnsignedLessEqual));
        let holds = |value: i128| if is_swapped { literal < value + slack } else { value < literal + slack };
        (holds(low) == holds(high)).then(|| holds(low))
    }

    /// The value of the comparison `question` wherever the comparison `fact` has the given one, if that settles it.
    fn implies(&self, fact: Tuple, truth: bool, question: Tuple) -> Option<bool> {
        implies(self.body, Comparison::of(self.body, fact, truth)?, Comparison::of(self.body, question, true)?)
    }

    /// Whether a literal is the extension of a value of the type of `narrow`.
    fn survives(&self, extension: Operator, literal: i64, narrow: Tuple) -> bool {
        let ty = self.ty(narrow);
        let restored =
            if extension == Operator::SignExtend { ty.normalize(literal) } else { unsigned(literal, ty) as i64 };
        ty != Type::Bool && restored == literal
    }

    /// Whether `opposite` is minus `count`, modulo the width.
    fn are_opposite_counts(&self, count: Tuple, opposite: Tuple, width: i64) -> bool {
        let unwrapped = |tuple: Tuple| match self.body[tuple].operator {
            Operator::SignExtend | Operator::ZeroExtend => self.body.operand(tuple, 0),
            _ => tuple,
        };
        let (count, opposite) = (unwrapped(count), &self.body[unwrapped(opposite)]);
        match opposite.operator {
            Operator::Negate => self.operand(opposite, 0) == count,
            Operator::Sub => {
                let is_whole_turn = self.body.integer_value(self.operand(opposite, 0)).is_some_and(|n| n % width == 0);
                is_whole_turn && self.operand(opposite, 1) == count
            }
            _ => false,
        }
    }

    fn float(&self, tuple: Tuple) -> Option<f64> {
        let data = &self.body[tuple];
        match (data.operator, data.ty) {
            (Operator::Literal, Type::F32) => Some(f32::from_bits(data.immediate as u32).into()),
            (Operator::Literal, Type::F64) => Some(f64::from_bits(data.immediate as u64)),
            _ => None,
        }
    }

    /// The bits of the single-precision number that equals a literal.
    fn single(&self, tuple: Tuple) -> Option<i64> {
        self.float(tuple).filter(|&value| f64::from(value as f32) == value).map(|value| (value as f32).to_bits().into())
    }

    /// The bits of one over a literal power of two that is far from the ends of its type's range.
    fn exact_inverse(&self, tuple: Tuple) -> Option<i64> {
        let is_power = |value: &f64| value.to_bits() << 12 == 0 && (1e-30..1e30).contains(&value.abs());
        let inverse = self.float(tuple).filter(is_power)?.recip();
        Some(if self.ty(tuple) == Type::F32 { (inverse as f32).to_bits().into() } else { inverse.to_bits() as i64 })
    }
}

/// Ones in the low 64 of a type's bits.
#[inline]
pub(crate) fn mask(ty: Type) -> u64 {
    ty.mask() as u64
}

#[inline]
pub(crate) fn unsigned(value: i64, ty: Type) -> u64 {
    value as u64 & mask(ty)
}

#[inline]
pub(crate) fn greatest(ty: Type) -> i64 {
    (mask(ty) >> 1) as i64
}

#[inline]
pub(crate) fn least(ty: Type) -> i64 {
    !greatest(ty)
}

// Matchers bind every name of their pattern and of the table's vocabulary, whether or not the rule uses it.
#[allow(unused_variables, irrefutable_let_patterns, clippy::all)]
pub(super) mod rules {
    use Operator::*;

    use super::*;

    const INT: TypeSet = TypeSet::INTEGER;
    const BOOL: TypeSet = TypeSet::BOOL;
    const BITS: TypeSet = INT.or(BOOL).or(TypeSet::PTR);
    const FLOAT: TypeSet = TypeSet::FLOAT;
    const ANY: TypeSet = TypeSet::ANY;

    #[inline]
    pub(super) fn apply(m: &mut Rewriter, root: &TupleData, first: Operator, second: Operator) -> Option<Tuple> {
        dispatch(m, root, first, second)
    }

    #[inline(always)]
    fn require(condition: bool) -> Option<()> {
        condition.then_some(())
    }

    fn fits_signed(value: i128, ty: Type) -> bool {
        (least(ty).into()..=greatest(ty).into()).contains(&value)
    }

    fn is_power(value: i64, ty: Type) -> bool {
        unsigned(value, ty).is_power_of_two()
    }

    fn log2(power: i64) -> i64 {
        power.trailing_zeros().into()
    }

    fn is_count(count: i64, ty: Type) -> bool {
        (0..ty.bits().into()).contains(&count)
    }

    /// Whether an offset is small enough to be part of an address.
    fn is_near(offset: i64) -> bool {
        (-4096..4096).contains(&offset)
    }

    /// The bits of an operand that can change the `wanted` bits of the result.
    fn reach(operator: Operator, wanted: i64) -> i64 {
        if operator == Add { u64::MAX.checked_shr(wanted.leading_zeros()).unwrap_or(0) as i64 } else { wanted }
    }

    fn combine(operator: Operator, left: i64, right: i64) -> i64 {
        evaluate(operator, Type::I64, Type::I64, 0, &[left as u128, right as u128]).unwrap_or(0) as i64
    }

    include!(concat!(env!("OUT_DIR"), "/rewrites.rs"));

    #[cfg(test)]
    pub(in crate::fold) fn all() -> Vec<crate::fold::tests::Rule> {
        use crate::fold::tests::{Rule, Shape};
        include!(concat!(env!("OUT_DIR"), "/rewrite_patterns.rs"))
    }
}

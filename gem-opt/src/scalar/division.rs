//! Division by a constant becomes a multiplication by its scaled reciprocal.
//!
//! Preserves: the flow graph.
//! Cost: one walk.
//! Paper: Granlund and Montgomery, "Division by Invariant Integers using Multiplication", 1994.

use gem_il::internal::Body;
use gem_il::{Flags, Operator, Tuple, Type};

use crate::Level;
use crate::context::{Changed, Context};
use crate::fold::known_bits::known_bits;
use crate::fold::rewriter::{mask, unsigned};
use crate::fold::{Emitter, expand_each};
use Operator::*;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let keeps_divides = context.level() == Level::Os || context.unit.machine.cost(UnsignedMulHigh, Type::I64).is_none();
    let is_division = |operator| matches!(operator, Div | UnsignedDiv | Rem | UnsignedRem);
    let is_remainder = |&tuple: &Tuple| matches!(body[tuple].operator, Rem | UnsignedRem);
    let tests_remainders =
        !keeps_divides && body.blocks.values().iter().flat_map(|block| &block.tuples).any(is_remainder);
    let tests = if tests_remainders {
        expand_each(body, |operator| matches!(operator, Equal | NotEqual), test_divisibility)
    } else {
        Changed::Nothing
    };
    tests.max(expand_each(body, is_division, |emitter, tuple| {
        let data = emitter.body[tuple];
        let (dividend, is_signed) = (data.raw[0], matches!(data.operator, Div | Rem));
        let divisor = emitter.body.integer_value(data.raw[1]).filter(|&divisor| divisor != 0)?;
        let magnitude = if is_signed { divisor.unsigned_abs() } else { unsigned(divisor, data.ty) };
        let quotient = match is_signed {
            _ if data.flags.has(Flags::EXACT) && matches!(data.operator, Div | UnsignedDiv) => {
                exact(emitter, dividend, magnitude, is_signed)
            }
            _ if keeps_divides && !magnitude.is_power_of_two() => return None,
            true => signed_quotient(emitter, dividend, magnitude),
            false => unsigned_quotient(emitter, dividend, magnitude),
        };
        Some(match data.operator {
            Div if divisor < 0 => emitter.unary(Negate, data.ty, quotient),
            Div | UnsignedDiv => quotient,
            _ => {
                let multiple = emitter.binary_literal(Mul, quotient, magnitude as i64);
                emitter.binary(Sub, dividend, multiple)
            }
        })
    }))
}

/// Multiplying by the divisor's inverse takes its multiples, and nothing else, to the small numbers.
fn test_divisibility(emitter: &mut Emitter, tuple: Tuple) -> Option<Tuple> {
    let (test, body) = (emitter.body[tuple], &*emitter.body);
    let remainder = Some(body[test.raw[0]])
        .filter(|data| matches!(data.operator, Rem | UnsignedRem) && body.integer_value(test.raw[1]) == Some(0))?;
    let divisor =
        body.integer_value(remainder.raw[1]).filter(|&divisor| divisor > 2 && divisor & (divisor - 1) != 0)? as u64;
    let (twos, all) = (divisor.trailing_zeros(), mask(remainder.ty));
    // There are as many negative multiples as positive ones.
    let negative = if remainder.operator == Rem { (all >> 1) / divisor } else { 0 };
    let last = if remainder.operator == Rem { 2 * negative } else { all / divisor };
    let product = emitter.binary_literal(Mul, remainder.raw[0], inverse(divisor >> twos) as i64);
    let raised = emitter.binary_literal(Add, product, (negative << twos) as i64);
    let number = emitter.binary_literal(RotateRight, raised, twos.into());
    let divides = emitter.binary_literal(UnsignedLessEqual, number, last as i64);
    Some(if test.operator == Equal { divides } else { emitter.unary(Not, Type::Bool, divides) })
}

/// The number that an odd one multiplies to 1, modulo 2^64.
fn inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |inverse, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse))))
}

/// Shifts out the divisor's factors of two, and multiplies by the inverse of the rest.
fn exact(emitter: &mut Emitter, dividend: Tuple, divisor: u64, is_signed: bool) -> Tuple {
    let twos = divisor.trailing_zeros();
    let shifted =
        emitter.binary_literal(if is_signed { ShiftRight } else { UnsignedShiftRight }, dividend, twos.into());
    emitter.binary_literal(Mul, shifted, inverse(divisor >> twos) as i64)
}

/// The least `shift` from `least` on, with its `factor`, for which `x * factor >> shift` is `x / divisor` up to `limit`.
/// The divisor is below 2^63.
fn reciprocal(divisor: u64, limit: u64, least: u32) -> (u128, u32) {
    let factor = |shift: u32| (1u128 << shift).div_ceil(divisor.into());
    let is_precise =
        |&shift: &u32| (factor(shift) * u128::from(divisor) - (1 << shift)) * u128::from(limit) < 1 << shift;
    let shift = (least..127).find(is_precise).unwrap_or(127);
    (factor(shift), shift)
}

fn unsigned_quotient(emitter: &mut Emitter, dividend: Tuple, divisor: u64) -> Tuple {
    let ty = emitter.body[dividend].ty;
    if divisor.is_power_of_two() {
        return emitter.binary_literal(UnsignedShiftRight, dividend, divisor.trailing_zeros().into());
    }
    if divisor > mask(ty) >> 1 {
        let literal = emitter.integer(ty, divisor as i64);
        let fits = emitter.binary(UnsignedLessEqual, literal, dividend);
        return emitter.unary(ZeroExtend, ty, fits);
    }
    let limit = unsigned(known_bits(emitter.body, dividend, false).maybe, ty).max(divisor);
    let (factor, shift) = reciprocal(divisor, limit, 0);
    let fits = |wide: &Type| {
        wide.size() >= ty.size() && shift < wide.bits() && factor.saturating_mul(limit.into()) <= wide.mask()
    };
    let quotient = match [Type::I32, Type::I64].into_iter().find(fits) {
        Some(wide) => {
            let widened = emitter.resize(dividend, wide, ZeroExtend);
            let product = emitter.binary_literal(Mul, widened, factor as i64);
            emitter.binary_literal(UnsignedShiftRight, product, shift.into())
        }
        None => {
            let widened = emitter.resize(dividend, Type::I64, ZeroExtend);
            high_quotient(emitter, widened, divisor, limit)
        }
    };
    emitter.resize(quotient, ty, ZeroExtend)
}

/// An unsigned 64-bit quotient from the upper half of a product.
fn high_quotient(emitter: &mut Emitter, dividend: Tuple, divisor: u64, limit: u64) -> Tuple {
    let (factor, shift) = reciprocal(divisor, limit, 64);
    let twos = divisor.trailing_zeros();
    if factor >> 64 != 0 && twos > 0 {
        let halved = emitter.binary_literal(UnsignedShiftRight, dividend, twos.into());
        return high_quotient(emitter, halved, divisor >> twos, limit >> twos);
    }
    let high = emitter.binary_literal(UnsignedMulHigh, dividend, factor as i64);
    if factor >> 64 == 0 {
        return emitter.binary_literal(UnsignedShiftRight, high, (shift - 64).into());
    }
    // The factor's 65th bit adds the dividend once more; halving first keeps the sum from overflowing.
    let rest = emitter.binary(Sub, dividend, high);
    let half = emitter.binary_literal(UnsignedShiftRight, rest, 1);
    let sum = emitter.binary(Add, half, high);
    emitter.binary_literal(UnsignedShiftRight, sum, (shift - 65).into())
}

fn signed_quotient(emitter: &mut Emitter, dividend: Tuple, divisor: u64) -> Tuple {
    let ty = emitter.body[dividend].ty;
    if divisor == 1 {
        return dividend;
    }
    let sign = emitter.binary_literal(ShiftRight, dividend, (ty.bits() - 1).into());
    if divisor.is_power_of_two() {
        let bias = emitter.binary_literal(UnsignedShiftRight, sign, (ty.bits() - divisor.trailing_zeros()).into());
        let biased = emitter.binary(Add, dividend, bias);
        return emitter.binary_literal(ShiftRight, biased, divisor.trailing_zeros().into());
    }
    let (factor, shift) = reciprocal(divisor, 1 << (ty.bits() - 1), ty.bits());
    let floor = if ty == Type::I64 {
        let mut high = emitter.binary_literal(MulHigh, dividend, factor as i64);
        if factor >> 63 != 0 {
            high = emitter.binary(Add, high, dividend);
        }
        emitter.binary_literal(ShiftRight, high, (shift - 64).into())
    } else {
        let widened = emitter.unary(SignExtend, if ty == Type::I32 { Type::I64 } else { Type::I32 }, dividend);
        let product = emitter.binary_literal(Mul, widened, factor as i64);
        let shifted = emitter.binary_literal(ShiftRight, product, shift.into());
        emitter.unary(Truncate, ty, shifted)
    };
    emitter.binary(Sub, floor, sign)
}

//! Operations on Booleans, integers and addresses.

use super::Outcome;
use crate::{Flags, Operator, Type};

/// The signed number that the bits of a `ty` stand for.
#[inline]
pub fn sign_extend(ty: Type, bits: u128) -> i128 {
    let unused = 128 - ty.bits().max(1);
    (bits << unused) as i128 >> unused
}

#[inline]
pub(super) fn outcome(operator: Operator, result: Type, ty: Type, a: u128, b: u128) -> Outcome {
    use Operator::*;
    let width = ty.bits();
    let signed = |bits| sign_extend(ty, bits);
    let count = b as u32 & (width - 1);
    let bits = match operator {
        Add | Offset => a.wrapping_add(b),
        Sub => a.wrapping_sub(b),
        Mul => a.wrapping_mul(b),
        Div | Rem | UnsignedDiv | UnsignedRem => return divide(operator, ty, a, b),
        MulHigh => (signed(a).wrapping_mul(signed(b)) >> width) as u128,
        UnsignedMulHigh => a.wrapping_mul(b) >> width,
        Negate => a.wrapping_neg(),
        Abs => signed(a).unsigned_abs(),
        Min => signed(a).min(signed(b)) as u128,
        Max => signed(a).max(signed(b)) as u128,
        UnsignedMin => a.min(b),
        UnsignedMax => a.max(b),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Not => !a,
        ShiftLeft => a << count,
        ShiftRight => (signed(a) >> count) as u128,
        UnsignedShiftRight => a >> count,
        RotateLeft => a << count | a >> ((width - count) % width),
        RotateRight => a >> count | a << ((width - count) % width),
        LeadingZeros => (a.leading_zeros() - (128 - width)).into(),
        TrailingZeros => a.trailing_zeros().min(width).into(),
        CountOnes => a.count_ones().into(),
        SwapBytes => a.swap_bytes() >> (128 - width),
        Equal => (a == b).into(),
        NotEqual => (a != b).into(),
        Less => (signed(a) < signed(b)).into(),
        LessEqual => (signed(a) <= signed(b)).into(),
        UnsignedLess => (a < b).into(),
        UnsignedLessEqual => (a <= b).into(),
        AddOverflows => wraps_signed(Add, ty, a, b).into(),
        SubOverflows => wraps_signed(Sub, ty, a, b).into(),
        MulOverflows => wraps_signed(Mul, ty, a, b).into(),
        UnsignedMulOverflows => wraps_unsigned(Mul, ty, a, b).into(),
        SignExtend => signed(a) as u128,
        ZeroExtend | Truncate => a,
        _ => return Outcome::NotEvaluated,
    };
    Outcome::Value(bits & result.mask())
}

fn divide(operator: Operator, ty: Type, a: u128, b: u128) -> Outcome {
    let is_signed = matches!(operator, Operator::Div | Operator::Rem);
    if b == 0 || is_signed && b == ty.mask() && a == 1 << (ty.bits() - 1) {
        return Outcome::Undefined;
    }
    let bits = match operator {
        Operator::Div => (sign_extend(ty, a) / sign_extend(ty, b)) as u128,
        Operator::Rem => (sign_extend(ty, a) % sign_extend(ty, b)) as u128,
        Operator::UnsignedDiv => a / b,
        _ => a % b,
    };
    Outcome::Value(bits & ty.mask())
}

#[inline]
fn wraps_signed(operator: Operator, ty: Type, a: u128, b: u128) -> bool {
    let (left, right) = (sign_extend(ty, a), sign_extend(ty, b));
    let count = b as u32 & (ty.bits() - 1);
    let exact = match operator {
        Operator::Add => left.checked_add(right),
        Operator::Sub => left.checked_sub(right),
        Operator::Mul => left.checked_mul(right),
        Operator::Negate => left.checked_neg(),
        Operator::ShiftLeft => return sign_extend(ty, a << count) >> count != left,
        _ => return false,
    };
    exact.is_none_or(|exact| sign_extend(ty, exact as u128) != exact)
}

#[inline]
fn wraps_unsigned(operator: Operator, ty: Type, a: u128, b: u128) -> bool {
    let count = b as u32 & (ty.bits() - 1);
    let exact = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Sub => a.checked_sub(b),
        Operator::Mul => a.checked_mul(b),
        Operator::ShiftLeft => return (a << count & ty.mask()) >> count != a,
        _ => return false,
    };
    exact.is_none_or(|exact| exact > ty.mask())
}

fn is_inexact(operator: Operator, ty: Type, a: u128, b: u128) -> bool {
    match operator {
        Operator::Div => divide(Operator::Rem, ty, a, b) != Outcome::Value(0),
        Operator::UnsignedDiv => divide(Operator::UnsignedRem, ty, a, b) != Outcome::Value(0),
        Operator::ShiftRight | Operator::UnsignedShiftRight => a.trailing_zeros() < b as u32 & (ty.bits() - 1),
        _ => false,
    }
}

/// Whether a tuple of type `ty` with these flags gives poison for these operands, in any lane.
pub fn breaks_promise(operator: Operator, ty: Type, flags: Flags, operands: &[u128]) -> bool {
    let lane_type = ty.lane();
    let breaks_in = |lane: u32| {
        let operand = |index: usize| operands.get(index).map_or(0, |&bits| super::vector::lane(ty, bits, lane));
        let (a, b) = (operand(0), operand(1));
        flags.has(Flags::NO_SIGNED_WRAP) && wraps_signed(operator, lane_type, a, b)
            || flags.has(Flags::NO_UNSIGNED_WRAP) && wraps_unsigned(operator, lane_type, a, b)
            || flags.has(Flags::EXACT) && is_inexact(operator, lane_type, a, b)
            || flags.has(Flags::NONZERO) && a == 0
    };
    lane_type.is_integer() && (0..ty.lanes()).any(breaks_in)
}

/// Whether a truncation or sign extension with these flags gives poison for this operand.
pub fn resizing_breaks_promise(from: Type, to: Type, flags: Flags, bits: u128) -> bool {
    let resized = sign_extend(from, bits) as u128 & to.mask();
    flags.has(Flags::NO_SIGNED_WRAP) && sign_extend(from, bits) != sign_extend(to, resized)
        || flags.has(Flags::NO_UNSIGNED_WRAP) && resized != bits
}

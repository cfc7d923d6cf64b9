//! Floating-point operations: by the host for singles and doubles, in software for the wider types.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use super::{Outcome, sign_extend};
use crate::{Operator, Type};

/// Evaluates `$body` with `$soft` naming the software float for `$ty`.
macro_rules! with_soft_float {
    ($ty:expr, $soft:ident => $body:expr) => {
        match $ty {
            Type::F32 => with_soft_float!(@ $soft = Single, $body),
            Type::F64 => with_soft_float!(@ $soft = Double, $body),
            Type::F80 => with_soft_float!(@ $soft = X87DoubleExtended, $body),
            _ => with_soft_float!(@ $soft = Quad, $body),
        }
    };
    (@ $soft:ident = $format:ty, $body:expr) => {{
        type $soft = $format;
        $body
    }};
}

pub(super) fn outcome(operator: Operator, result: Type, ty: Type, a: u128, b: u128) -> Outcome {
    use Operator::*;
    let sign = 1 << (ty.bits() - 1);
    let is_less = |a, b| compare(ty, a, b) == Some(Ordering::Less);
    Outcome::Value(match operator {
        Add | Sub | Mul | Div | Sqrt => return rounded(ty, arithmetic(operator, ty, a, b)),
        FloatToFloat => return rounded(result, convert(result, ty, a)),
        FloatToSigned | FloatToUnsigned => return to_integer(operator, result, ty, a),
        SignedToFloat | UnsignedToFloat => from_integer(operator, result, ty, a),
        Negate => a ^ sign,
        Abs => a & !sign,
        CopySign => a & !sign | b & sign,
        Min => [b, a][usize::from(is_less(a, b))],
        Max => [b, a][usize::from(is_less(b, a))],
        Equal => (compare(ty, a, b) == Some(Ordering::Equal)).into(),
        NotEqual => (compare(ty, a, b) != Some(Ordering::Equal)).into(),
        Less => is_less(a, b).into(),
        LessEqual => compare(ty, a, b).is_some_and(Ordering::is_le).into(),
        _ => return Outcome::NotEvaluated,
    })
}

fn single(bits: u128) -> f32 {
    f32::from_bits(bits as u32)
}

fn double(bits: u128) -> f64 {
    f64::from_bits(bits as u64)
}

fn rounded(ty: Type, bits: u128) -> Outcome {
    if compare(ty, bits, bits).is_none() { Outcome::SomeNan(bits) } else { Outcome::Value(bits) }
}

fn compare(ty: Type, a: u128, b: u128) -> Option<Ordering> {
    match ty {
        Type::F32 => single(a).partial_cmp(&single(b)),
        Type::F64 => double(a).partial_cmp(&double(b)),
        _ => with_soft_float!(ty, Soft => Soft::from_bits(a).partial_cmp(&Soft::from_bits(b))),
    }
}

fn arithmetic(operator: Operator, ty: Type, a: u128, b: u128) -> u128 {
    macro_rules! apply {
        ($a:expr, $b:expr) => {
            match operator {
                Operator::Add => $a + $b,
                Operator::Sub => $a - $b,
                Operator::Mul => $a * $b,
                _ => $a / $b,
            }
        };
    }
    match (operator, ty) {
        (Operator::Sqrt, Type::F32) => single(a).sqrt().to_bits().into(),
        (Operator::Sqrt, Type::F64) => double(a).sqrt().to_bits().into(),
        (Operator::Sqrt, _) => with_soft_float!(ty, Soft => square_root(Soft::from_bits(a)).to_bits()),
        (_, Type::F32) => apply!(single(a), single(b)).to_bits().into(),
        (_, Type::F64) => apply!(double(a), double(b)).to_bits().into(),
        _ => with_soft_float!(ty, Soft => apply!(Soft::from_bits(a), Soft::from_bits(b)).value.to_bits()),
    }
}

/// The digit-by-digit method, taken two bits beyond the precision so that one rounding is correct.
fn square_root<Soft: Float>(value: Soft) -> Soft {
    if value.is_nan() || value.is_negative() && !value.is_zero() {
        return Soft::NAN;
    }
    if !value.is_finite_non_zero() {
        return value;
    }
    // value = radicand * 4^half, where the radicand is an integer with its top one in bit 126 or 127.
    let half = (value.ilogb() - 126).div_euclid(2);
    let mut radicand = value.scalbn(-2 * half).to_u128(128).value;
    let digits = Soft::PRECISION as i32 + 2;
    let (mut root, mut remainder) = (0u128, 0u128);
    for _ in 0..digits {
        remainder = remainder << 2 | radicand >> 126;
        radicand <<= 2;
        let trial = root << 2 | 1;
        root <<= 1;
        if remainder >= trial {
            remainder -= trial;
            root |= 1;
        }
    }
    let sticky = u128::from(remainder | radicand != 0);
    Soft::from_u128(root | sticky).value.scalbn(half + 64 - digits)
}

fn convert(to: Type, from: Type, bits: u128) -> u128 {
    match (to, from) {
        (Type::F64, Type::F32) => f64::from(single(bits)).to_bits().into(),
        (Type::F32, Type::F64) => (double(bits) as f32).to_bits().into(),
        _ => with_soft_float!(from, Source => with_soft_float!(to, Target => {
            FloatConvert::<Target>::convert(Source::from_bits(bits), &mut false).value.to_bits()
        })),
    }
}

fn from_integer(operator: Operator, to: Type, from: Type, bits: u128) -> u128 {
    let signed = sign_extend(from, bits);
    let is_negative = operator == Operator::SignedToFloat && signed < 0;
    let magnitude = if is_negative { signed.unsigned_abs() } else { bits };
    let rounded = match to {
        Type::F32 => (magnitude as f32).to_bits().into(),
        Type::F64 => (magnitude as f64).to_bits().into(),
        _ => with_soft_float!(to, Soft => Soft::from_u128(magnitude).value.to_bits()),
    };
    rounded | u128::from(is_negative) << (to.bits() - 1)
}

fn to_integer(operator: Operator, to: Type, from: Type, bits: u128) -> Outcome {
    let sign = 1 << (from.bits() - 1);
    let magnitude = with_soft_float!(from, Soft => {
        Soft::from_bits(bits & !sign).to_u128_r(128, Round::TowardZero, &mut false)
    });
    let limit = match (operator, bits & sign != 0) {
        (Operator::FloatToSigned, is_negative) => (to.mask() >> 1) + u128::from(is_negative),
        (_, true) => 0,
        (_, false) => to.mask(),
    };
    if magnitude.status.contains(Status::INVALID_OP) || magnitude.value > limit {
        return Outcome::Unspecified;
    }
    Outcome::Value(if bits & sign == 0 { magnitude.value } else { magnitude.value.wrapping_neg() & to.mask() })
}

//! The evaluator, at the edges of each operator's meaning.

use gem_il::Operator::*;
use gem_il::Type::*;
use gem_il::internal::{breaks_promise, evaluate};
use gem_il::{Flags, Operator, Type};

fn of(operator: Operator, result: Type, ty: Type, operands: &[u128]) -> Option<u128> {
    evaluate(operator, result, ty, 0, operands)
}

fn double(value: f64) -> u128 {
    value.to_bits().into()
}

#[test]
fn bytes_agree_with_rust() {
    for (a, b) in (0..=255u8).flat_map(|a| (0..=255u8).step_by(3).map(move |b| (a, b))) {
        let (signed_a, signed_b, operands) = (a as i8, b as i8, [a.into(), b.into()]);
        let expected = [
            (Div, signed_a.checked_div(signed_b).map(|quotient| quotient as u8)),
            (Rem, signed_a.checked_rem(signed_b).map(|remainder| remainder as u8)),
            (ShiftRight, Some(signed_a.wrapping_shr(b.into()) as u8)),
            (RotateLeft, Some(a.rotate_left(b.into()))),
            (MulHigh, Some(((i16::from(signed_a) * i16::from(signed_b)) >> 8) as u8)),
        ];
        for (operator, result) in expected {
            assert_eq!(of(operator, I8, I8, &operands), result.map(u128::from), "{operator:?} {a} {b}");
        }
        assert_eq!(breaks_promise(Mul, I8, Flags::NO_SIGNED_WRAP, &operands), signed_a.checked_mul(signed_b).is_none());
        assert_eq!(breaks_promise(Sub, I8, Flags::NO_UNSIGNED_WRAP, &operands), a < b);
    }
}

#[test]
fn what_differs_between_machines_has_no_answer() {
    assert_eq!(of(Div, F64, F64, &[0, 0]), None);
    assert_eq!(of(FloatToSigned, I8, F64, &[double(128.0)]), None);
    assert_eq!(of(FloatToSigned, I8, F64, &[double(-128.9)]), Some(0x80));
    assert_eq!(of(FloatToUnsigned, I64, F64, &[double(-0.9)]), Some(0));
    assert_eq!(of(FloatToUnsigned, I64, F64, &[double(f64::NAN)]), None);
    assert_eq!(of(Min, F64, F64, &[double(f64::NAN), double(-0.0)]), Some(double(-0.0)));
}

#[test]
fn wide_square_roots_are_correctly_rounded() {
    let root_of_two = |ty| of(Sqrt, ty, ty, &[of(SignedToFloat, ty, I8, &[2]).unwrap()]);
    assert_eq!(root_of_two(F80), Some(0x3fff_b504_f333_f9de_6484));
    assert_eq!(root_of_two(F128), Some(0x3fff_6a09_e667_f3bc_c908_b2fb_1366_ea95));
    // A quad has over twice a double's precision, so rounding twice does no harm.
    for value in [0.25, 3.0, 1e-310, 7e300, 12345.678] {
        let root = of(Sqrt, F128, F128, &[of(FloatToFloat, F128, F64, &[double(value)]).unwrap()]).unwrap();
        assert_eq!(of(FloatToFloat, F64, F128, &[root]), Some(double(value.sqrt())));
    }
}

#[test]
fn lanes_are_counted_from_the_low_end() {
    let words = |lanes: [u32; 4]| lanes.iter().rev().fold(0, |high, &lane| high << 32 | u128::from(lane));
    let (a, b) = (words([1, 2, 3, u32::MAX]), words([5, 6, 7, 8]));
    assert_eq!(of(InterleaveHigh, I32x4, I32x4, &[a, b]), Some(words([3, 7, u32::MAX, 8])));
    assert_eq!(of(UnsignedLess, I32x4, I32x4, &[a, b]), Some(words([u32::MAX, u32::MAX, u32::MAX, 0])));
    assert_eq!(of(Narrow, I32x4, I64x2, &[a, b]), Some(words([1, 3, 5, 7])));
    let (halves, ones) = (0x7fff_8000_0100_00ff_0080_ffff_0001_0000, u128::MAX / 0xffff);
    assert_eq!(of(Saturate, I8x16, I16x8, &[halves, 0]), Some(0x7f80_7f7f_7fff_0100));
    assert_eq!(of(UnsignedSaturate, I8x16, I16x8, &[halves, 0]), Some(0xff00_ffff_8000_0100));
    assert_eq!(of(MulAddPairs, I32x4, I16x8, &[halves, ones]), Some(0xffff_ffff_0000_01ff_0000_007f_0000_0001));
    assert_eq!(of(SumDistances, I64x2, I8x16, &[0xff01, 0x0103]), Some(0x100));
    assert_eq!(evaluate(SignedWiden, I64x2, I32x4, 1, &[a]), Some(words([3, 0, u32::MAX, u32::MAX])));
    assert_eq!(evaluate(Shuffle, I32x4, I32x4, 0x0012, &[b]), Some(words([7, 6, 5, 5])));
}

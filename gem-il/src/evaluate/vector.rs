//! Operations on vectors, lane by lane.

use super::{Outcome, scalar};
use crate::{Operator, Type};

/// Lane `index` of a value; a scalar is its own lane 0.
#[inline]
pub(super) fn lane(ty: Type, bits: u128, index: u32) -> u128 {
    bits >> (index % ty.lanes() * ty.lane().bits()) & ty.lane().mask()
}

pub(super) fn outcome(operator: Operator, result: Type, ty: Type, immediate: i64, a: u128, b: u128) -> Outcome {
    use Operator::*;
    let (number, lanes) = (immediate as u32, result.lanes());
    let convert = |integer_operator, bits| {
        let operator = if ty.lane().is_float() { FloatToFloat } else { integer_operator };
        scalar(operator, result.lane(), ty.lane(), bits, 0)
    };
    let signed = |bits, index| ty.lane().normalize(lane(ty, bits, index) as i64);
    assemble(result, |index| match operator {
        Splat => Outcome::Value(a),
        ExtractLane => Outcome::Value(lane(ty, a, number)),
        InsertLane => Outcome::Value(if index == number { b } else { lane(ty, a, index) }),
        Shuffle => Outcome::Value(lane(ty, a, (immediate as u64 >> (4 * index)) as u32 & 15)),
        InterleaveLow => Outcome::Value(lane(ty, [a, b][index as usize % 2], index / 2)),
        InterleaveHigh => Outcome::Value(lane(ty, [a, b][index as usize % 2], (lanes + index) / 2)),
        SignedWiden => convert(SignExtend, lane(ty, a, (number & 1) * lanes + index)),
        UnsignedWiden => convert(ZeroExtend, lane(ty, a, (number & 1) * lanes + index)),
        Narrow => convert(Truncate, lane(ty, if index < lanes / 2 { a } else { b }, index)),
        DoublesToWords => {
            scalar(FloatToSigned, Type::I32, Type::F64, lane(ty, if index < 2 { a } else { b }, index), 0)
        }
        Saturate | UnsignedSaturate => {
            let least = if operator == Saturate { -1 << (result.lane().bits() - 1) } else { 0 };
            let value = signed(if index < lanes / 2 { a } else { b }, index);
            Outcome::Value(value.clamp(least, least + result.lane().mask() as i64) as u128)
        }
        MulAddPairs => {
            Outcome::Value((2 * index..2 * index + 2).map(|at| signed(a, at) * signed(b, at)).sum::<i64>() as u128)
        }
        SumDistances => {
            Outcome::Value((8 * index..8 * index + 8).map(|at| lane(ty, a, at).abs_diff(lane(ty, b, at))).sum())
        }
        _ if operator.is_comparison() => {
            let holds = scalar(operator, Type::Bool, ty.lane(), lane(ty, a, index), lane(ty, b, index));
            Outcome::Value(if holds == Outcome::Value(1) { u128::MAX } else { 0 })
        }
        _ => scalar(operator, result.lane(), ty.lane(), lane(ty, a, index), lane(ty, b, index)),
    })
}

/// Joins the outcomes of the lanes; the worst one decides.
fn assemble(ty: Type, outcome_of: impl Fn(u32) -> Outcome) -> Outcome {
    let (mut bits, mut has_nan) = (0, false);
    for index in 0..ty.lanes() {
        let outcome = outcome_of(index);
        let (Outcome::Value(value) | Outcome::SomeNan(value)) = outcome else { return outcome };
        has_nan |= matches!(outcome, Outcome::SomeNan(_));
        bits |= (value & ty.lane().mask()) << (index * ty.lane().bits());
    }
    if has_nan { Outcome::SomeNan(bits) } else { Outcome::Value(bits) }
}

//! The actions of the vector patterns.

use gem_il::internal::TupleData;
use gem_il::{Operator, Type};

use super::actions::constant;
use super::forms::*;
use crate::flow::Value;
use crate::instruction::Form;
use crate::select::Selector;
use crate::words::{new, with_number};

/// Each operator that is one instruction, with its form for integers and for floats. A comparison takes its operands
/// swapped.
#[rustfmt::skip]
const FORMS: [(Operator, Form, Form); 27] = {
    use Operator::*;
    [
        (Add, V_ADD, V_FADD), (Sub, V_SUB, V_FSUB), (Mul, V_MUL, V_FMUL), (Div, NOTHING, V_FDIV),
        (Negate, V_NEG, V_FNEG), (Abs, V_ABS, V_FABS), (Sqrt, NOTHING, V_FSQRT),
        (Min, V_SMIN, NOTHING), (Max, V_SMAX, NOTHING), (UnsignedMin, V_UMIN, NOTHING), (UnsignedMax, V_UMAX, NOTHING),
        (And, V_AND, NOTHING), (Or, V_ORR, NOTHING), (Xor, V_EOR, NOTHING), (Not, V_NOT, NOTHING),
        (Equal, V_CMEQ, V_FCMEQ), (NotEqual, V_CMEQ, V_FCMEQ), (Less, V_CMGT, V_FCMGT), (LessEqual, V_CMGE, V_FCMGE),
        (UnsignedLess, V_CMHI, NOTHING), (UnsignedLessEqual, V_CMHS, NOTHING),
        (SignedToFloat, V_SCVTF, NOTHING), (UnsignedToFloat, V_UCVTF, NOTHING),
        (FloatToSigned, NOTHING, V_FCVTZS), (FloatToUnsigned, NOTHING, V_FCVTZU),
        (InterleaveLow, V_ZIP1, V_ZIP1), (InterleaveHigh, V_ZIP2, V_ZIP2),
    ]
};

pub fn lane_size(ty: Type) -> u8 {
    ty.lane().size() as u8
}

pub fn lanewise(s: &mut Selector, operator: Operator, ty: Type, to: Value, operands: &[Value]) {
    let form = FORMS
        .iter()
        .find(|row| row.0 == operator)
        .map_or(NOTHING, |row| if ty.lane().is_float() { row.2 } else { row.1 });
    s.op(new(form, lane_size(ty)), to, operands);
}

/// A minimum or maximum by a comparison, for floats and 64-bit lanes.
pub fn extreme(s: &mut Selector, data: &TupleData, to: Value, left: Value, right: Value) {
    use Operator::*;
    let less = if matches!(data.operator, Min | Max) { Less } else { UnsignedLess };
    let operands = if matches!(data.operator, Min | UnsignedMin) { [right, left] } else { [left, right] };
    let wins = s.made(data.ty, |s, wins| lanewise(s, less, data.ty, wins, &operands));
    s.op(new(V_BSL, 1), to, &[wins, left, right]);
}

pub fn shift_lanes(s: &mut Selector, data: &TupleData, to: Value, operand: Value, count: u64) {
    let form = match data.operator {
        Operator::ShiftLeft => V_SHL,
        Operator::ShiftRight => V_SSHR,
        _ => V_USHR,
    };
    match count % u64::from(data.ty.lane().bits()) {
        0 => s.alias(to, operand),
        count => s.op(with_number(form, lane_size(data.ty), count as i64), to, &[operand]),
    }
}

/// A negative count shifts right.
pub fn shift_each(s: &mut Selector, data: &TupleData, to: Value, operand: Value, counts: Value) {
    let (lane, size) = (data.ty.lane(), lane_size(data.ty));
    let mask = s.made(data.ty, |s, mask| constant(s, mask, u128::MAX / lane.mask() * u128::from(lane.bits() - 1), 16));
    let mut counts = s.make(data.ty, new(V_AND, 1), &[counts, mask]);
    if data.operator != Operator::ShiftLeft {
        counts = s.make(data.ty, new(V_NEG, size), &[counts]);
    }
    s.op(new(if data.operator == Operator::ShiftRight { V_SSHL } else { V_USHL }, size), to, &[operand, counts]);
}

pub fn shuffle(s: &mut Selector, data: &TupleData, to: Value, operand: Value) {
    let size = usize::from(lane_size(data.ty));
    let bytes =
        std::array::from_fn(|byte| ((data.immediate as usize >> (4 * (byte / size)) & 15) * size + byte % size) as u8);
    let table = s.made(data.ty, |s, table| constant(s, table, u128::from_le_bytes(bytes), 16));
    s.op(new(V_TBL, 1), to, &[operand, table]);
}

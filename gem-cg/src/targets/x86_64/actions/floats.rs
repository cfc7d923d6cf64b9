//! Actions on floats: SSE2 for singles and doubles, the x87 for long doubles.

use gem_il::internal::TupleData;

use super::*;

/// The bits of the x87 control word that make conversions truncate.
const TRUNCATE: i64 = 0xc00;

pub fn float_literal(s: &mut Selector, data: &TupleData, to: Value) {
    if data.bits() == 0 {
        return s.define(to).emit(Instruction::new(ZEROS, 16));
    }
    let address = s.constant(data.bits(), data.ty.size());
    load(
        s,
        if data.ty.size() == 16 { MOVAPS_CONSTANT } else { MOVS_CONSTANT },
        data.ty.size() as u8,
        to,
        Source::Memory(address),
    );
}

pub fn float_form(operator: Operator) -> Form {
    match operator {
        Operator::Add => ADDS,
        Operator::Sub => SUBS,
        Operator::Mul => MULS,
        Operator::Div => DIVS,
        Operator::Min => MINS,
        _ => MAXS,
    }
}

/// A bitwise operation with the sign bit, or for `ANDPS` with all others.
pub fn with_sign(s: &mut Selector, form: Form, ty: Type, to: Value, operand: Value, is_sign: bool) {
    let sign = 1u128 << (ty.bits() - 1);
    let mask = s.constant(if is_sign { sign } else { sign - 1 }, 16);
    binary(s, form, 16, to, operand, Source::Memory(mask));
}

pub fn copy_sign(s: &mut Selector, ty: Type, to: Value, magnitude: Value, sign: Value) {
    let magnitude = s.made(ty, |s, part| with_sign(s, ANDPS, ty, part, magnitude, false));
    let sign = s.made(ty, |s, part| with_sign(s, ANDPS, ty, part, sign, true));
    binary(s, ORPS, 16, to, magnitude, Source::Register(sign));
}

/// Sets the flags as for an unsigned `left` against `right`, or unordered.
pub fn compare_floats(s: &mut Selector, ty: Type, left: Value, right: Source) {
    match (ty, right) {
        (Type::F80, Source::Register(right)) => {
            push_x87(s, ty, right);
            push_x87(s, ty, left);
            [FUCOMIP, FPOP].into_iter().for_each(|form| s.emit(Instruction::new(form, 0)));
        }
        _ => test(s, if ty == Type::F32 { UCOMISS } else { UCOMISD }, ty.size() as u8, left, right),
    }
}

/// `left < right` is tested as `right > left`, which is false when they are unordered.
pub fn float_order(s: &mut Selector, data: &TupleData, left: Source, right: Value) -> Condition {
    compare_floats(s, s.type_of(data.raw[0]), right, left);
    if data.operator == Operator::Less { ABOVE } else { ABOVE_OR_EQUAL }
}

pub fn floats_equal(s: &mut Selector, data: &TupleData, to: Value, left: Value, right: Source) {
    compare_floats(s, s.type_of(data.raw[0]), left, right);
    let (opposite, form) = if data.operator == Operator::Equal { (0, AND) } else { (1, OR) };
    let [equal, ordered] =
        [EQUAL, PARITY ^ 1].map(|condition| s.made(Type::Bool, |s, byte| set(s, byte, condition ^ opposite)));
    binary(s, form, 1, to, equal, Source::Register(ordered));
}

/// The immediate of an instruction that compares floats into a mask.
pub fn float_predicate(operator: Operator) -> i64 {
    match operator {
        Operator::Equal => 0,
        Operator::Less => 1,
        Operator::LessEqual => 2,
        _ => 4,
    }
}

/// All ones if a comparison of floats holds.
pub fn float_mask(s: &mut Selector, comparison: Tuple, left: Value, right: Source) -> Value {
    let predicate = float_predicate(s.body[comparison].operator);
    let instruction = Instruction::new(CMPS, s.size(s.operand(comparison, 0))).with_immediate(predicate);
    s.made(Type::F64, |s, mask| binary_with(s, instruction, mask, left, right))
}

/// All ones if a condition holds.
pub fn condition_mask(s: &mut Selector, condition: Condition) -> Value {
    let bit = s.made(Type::I64, |s, bit| set_extended(s, bit, condition));
    let ones = s.made(Type::I64, |s, ones| change(s, NEG, 8, ones, bit, 0));
    s.made(Type::F64, |s, mask| load(s, MOVD_IN, 8, mask, Source::Register(ones)))
}

pub fn blend(s: &mut Selector, ty: Type, to: Value, mask: Value, if_true: Value, if_false: Value) {
    let set = s.made(ty, |s, set| binary(s, ANDPS, 16, set, if_true, Source::Register(mask)));
    let clear = s.made(ty, |s, clear| binary(s, ANDNPS, 16, clear, mask, Source::Register(if_false)));
    binary(s, ORPS, 16, to, clear, Source::Register(set));
}

pub fn push_x87(s: &mut Selector, ty: Type, value: Value) {
    let form = match ty {
        Type::F32 => FLD_32,
        Type::F64 => FLD_64,
        Type::F80 => FLD_80,
        _ => FILD_64,
    };
    store_value(s, ty, s.scratch(), value);
    on_memory(s, Instruction::new(form, 0), s.scratch());
}

pub fn pop_x87(s: &mut Selector, ty: Type, to: Value) {
    let form = match ty {
        Type::F32 => FSTP_32,
        Type::F64 => FSTP_64,
        _ => FSTP_80,
    };
    on_memory(s, Instruction::new(form, 0), s.scratch());
    fetch(s, ty, to, s.scratch());
}

pub fn x87_operation(s: &mut Selector, operator: Operator, to: Value, operands: &[Value]) {
    let form = match operator {
        Operator::Add => FADDP,
        Operator::Sub => FSUBP,
        Operator::Mul => FMULP,
        Operator::Div => FDIVP,
        _ => FSQRT,
    };
    operands.iter().for_each(|&operand| push_x87(s, Type::F80, operand));
    s.emit(Instruction::new(form, 0));
    pop_x87(s, Type::F80, to);
}

pub fn x87_to_integer(s: &mut Selector, to: Value, value: Value) {
    let (result, usual, truncating) = (s.scratch(), s.scratch().plus(16), s.scratch().plus(18));
    push_x87(s, Type::F80, value);
    on_memory(s, Instruction::new(FNSTCW, 0), usual);
    on_memory(s, Instruction::new(FNSTCW, 0), truncating);
    on_memory(s, Instruction::new(OR_I_TO, 2).with_immediate(TRUNCATE), truncating);
    for (form, address) in [(FLDCW, truncating), (FISTP_64, result), (FLDCW, usual)] {
        on_memory(s, Instruction::new(form, 0), address);
    }
    fetch(s, Type::I64, to, result);
}

//! Actions on vectors.

use gem_il::internal::{Body, TupleData};

use super::*;

/// The orders of `pshufd` that bring the upper half down, and the odd words onto the even ones.
const UPPER_HALF: i64 = 0xee;
const ODD_WORDS: i64 = 0xf5;
/// The order of `shufps` that takes the even words of both operands.
const EVEN_WORDS: i64 = 0x88;
const REVERSED: i64 = 0x1b;

/// The bits of a vector whose lanes all hold `value`.
fn repeated(ty: Type, value: u128) -> u128 {
    u128::MAX / ty.lane().mask() * (value & ty.lane().mask())
}

/// Whether a shift or shuffle of a vector is one of those that SSE2 can do.
pub fn has_vector_form(body: &Body, data: &TupleData) -> bool {
    let ty = data.ty;
    if data.operator == Operator::Shuffle {
        return ty.lanes() <= 4 || (0..ty.lanes()).all(|lane| source_lane(data, lane) == ty.lanes() - 1 - lane);
    }
    let (count, is_signed) = (&body[data.raw[1]], data.operator == Operator::ShiftRight);
    let is_uniform = match count.operator {
        Operator::Literal => count.bits() == repeated(ty, count.bits()),
        operator => operator == Operator::Splat && ty != Type::I8x16,
    };
    is_uniform && !(is_signed && matches!(ty, Type::I8x16 | Type::I64x2))
}

fn source_lane(shuffle: &TupleData, lane: u32) -> u32 {
    (shuffle.immediate as u64 >> (4 * lane)) as u32 % 16 % shuffle.ty.lanes()
}

/// The one instruction for an operator whose result is a `ty`. The rows of a family are in the order of lane sizes.
pub fn vector_form(operator: Operator, ty: Type) -> Form {
    use Operator::*;
    let by_size = |first: Form, least: u32| Form(first.0 + (ty.lane().size() / least).ilog2() as u16);
    match (operator, ty.lane().is_float()) {
        (InterleaveLow, _) => by_size(PUNPCKLBW, 1),
        (InterleaveHigh, _) => by_size(PUNPCKHBW, 1),
        (Add, true) => by_size(ADDPS, 4),
        (Sub, true) => by_size(SUBPS, 4),
        (Mul, true) => by_size(MULPS, 4),
        (Div, true) => by_size(DIVPS, 4),
        (Min, true) => by_size(MINPS, 4),
        (Max, true) => by_size(MAXPS, 4),
        (Sqrt, _) => by_size(SQRTPS, 4),
        (Add, _) => by_size(PADDB, 1),
        (Sub, _) => by_size(PSUBB, 1),
        (Equal, _) => by_size(PCMPEQB, 1),
        (Less, _) => by_size(PCMPGTB, 1),
        (Saturate, _) => by_size(PACKSSWB, 1),
        (ShiftLeft, _) => by_size(PSLLW_I, 2),
        (ShiftRight, _) => by_size(PSRAW_I, 2),
        (UnsignedShiftRight, _) => by_size(PSRLW_I, 2),
        (UnsignedSaturate, _) => PACKUSWB,
        (Mul, _) => PMULLW,
        (MulHigh, _) => PMULHW,
        (UnsignedMulHigh, _) => PMULHUW,
        (MulAddPairs, _) => PMADDWD,
        (SumDistances, _) => PSADBW,
        (Min, _) => PMINSW,
        (Max, _) => PMAXSW,
        (UnsignedMin, _) => PMINUB,
        (UnsignedMax, _) => PMAXUB,
        (And, _) => PAND,
        (Or, _) => POR,
        _ => PXOR,
    }
}

pub fn lanewise(s: &mut Selector, data: &TupleData, to: Value, left: Value, right: Source) {
    binary(s, vector_form(data.operator, data.ty), 16, to, left, right);
}

fn new_vector(s: &mut Selector, action: impl FnOnce(&mut Selector, Value)) -> Value {
    s.made(Type::I32x4, action)
}

fn combine(s: &mut Selector, form: Form, to: Value, left: Value, right: Value) {
    if left == right {
        // The result may then take the register of both.
        let operands = s.define(to).read(LEFT, left).read(RIGHT, right);
        return operands.emit_with(Instruction::new(form, 16), Affinity::First, RegisterSet::EMPTY);
    }
    binary(s, form, 16, to, left, Source::Register(right));
}

fn combined(s: &mut Selector, form: Form, left: Value, right: Value) -> Value {
    new_vector(s, |s, to| combine(s, form, to, left, right))
}

fn permute(s: &mut Selector, form: Form, to: Value, operand: Value, order: i64) {
    load_with(s, Instruction::new(form, 16).with_immediate(order), to, Source::Register(operand));
}

fn permuted(s: &mut Selector, form: Form, operand: Value, order: i64) -> Value {
    new_vector(s, |s, to| permute(s, form, to, operand, order))
}

fn shifted(s: &mut Selector, form: Form, operand: Value, count: i64) -> Value {
    new_vector(s, |s, to| change(s, form, 16, to, operand, count))
}

fn zeros(s: &mut Selector) -> Value {
    new_vector(s, |s, to| s.define(to).emit(Instruction::new(ZEROS, 16)))
}

pub fn with_constant(s: &mut Selector, form: Form, to: Value, operand: Value, bits: u128) {
    let constant = s.constant(bits, 16);
    binary(s, form, 16, to, operand, Source::Memory(constant));
}

fn masked(s: &mut Selector, operand: Value, bits: u128) -> Value {
    new_vector(s, |s, to| with_constant(s, PAND, to, operand, bits))
}

fn take_even_words(s: &mut Selector, to: Value, left: Value, right: Value) {
    binary_with(s, Instruction::new(SHUFPS, 16).with_immediate(EVEN_WORDS), to, left, Source::Register(right));
}

/// `pmuludq` multiplies only the even words.
pub fn multiply_words(s: &mut Selector, to: Value, left: Value, right: Value) {
    let [odd_left, odd_right] = [left, right].map(|operand| permuted(s, PSHUFD, operand, ODD_WORDS));
    let (even, odd) = (combined(s, PMULUDQ, left, right), combined(s, PMULUDQ, odd_left, odd_right));
    let products = new_vector(s, |s, products| take_even_words(s, products, even, odd));
    permute(s, PSHUFD, to, products, 0xd8);
}

/// An unsigned minimum or maximum, from the excess of one operand over the other.
pub fn bound_half_words(s: &mut Selector, operator: Operator, to: Value, left: Value, right: Value) {
    let excess = combined(s, PSUBUSW, left, right);
    if operator == Operator::UnsignedMin {
        combine(s, PSUBW, to, left, excess)
    } else {
        combine(s, PADDW, to, excess, right)
    }
}

pub fn change_signs(s: &mut Selector, data: &TupleData, to: Value, operand: Value) {
    let signs = repeated(data.ty, 1 << (data.ty.lane().bits() - 1));
    let (form, mask) = if data.operator == Operator::Negate { (XORPS, signs) } else { (ANDPS, !signs) };
    with_constant(s, form, to, operand, mask);
}

pub fn negate_lanes(s: &mut Selector, ty: Type, to: Value, operand: Value) {
    let zero = zeros(s);
    combine(s, vector_form(Operator::Sub, ty), to, zero, operand);
}

pub fn magnitudes(s: &mut Selector, ty: Type, to: Value, operand: Value) {
    if ty == Type::I32x4 {
        let signs = shifted(s, PSRAD_I, operand, 31);
        let flipped = combined(s, PXOR, operand, signs);
        return combine(s, PSUBD, to, flipped, signs);
    }
    let negated = new_vector(s, |s, negated| negate_lanes(s, ty, negated, operand));
    combine(s, if ty == Type::I8x16 { PMINUB } else { PMAXSW }, to, negated, operand);
}

/// Bytes are shifted as half words, and then lose the bits of their neighbours.
pub fn shift_lanes(s: &mut Selector, operator: Operator, ty: Type, to: Value, operand: Value, count: i64) {
    if ty != Type::I8x16 {
        return change(s, vector_form(operator, ty), 16, to, operand, count);
    }
    let moved = shifted(s, vector_form(operator, Type::I16x8), operand, count);
    with_constant(
        s,
        PAND,
        to,
        moved,
        repeated(ty, if operator == Operator::ShiftLeft { 0xff << count } else { 0xff >> count }),
    );
}

/// A shift by a vector whose lanes are equal.
pub fn shift_lanes_by(s: &mut Selector, data: &TupleData, to: Value, operand: Value, counts: Value) {
    let count = masked(s, counts, u128::from(data.ty.lane().bits() - 1));
    combine(s, Form(vector_form(data.operator, data.ty).0 - PSLLW_I.0 + PSLLW.0), to, operand, count);
}

pub fn compare_float_lanes(s: &mut Selector, comparison: Tuple, to: Value, left: Value, right: Source) {
    let data = &s.body[comparison];
    let form = if data.ty == Type::I32x4 { CMPPS } else { CMPPD };
    binary_with(s, Instruction::new(form, 16).with_immediate(float_predicate(data.operator)), to, left, right);
}

pub fn widen_lanes(s: &mut Selector, data: &TupleData, from: Type, to: Value, operand: Value) {
    let is_upper = data.immediate & 1 != 0;
    let interleave = vector_form(if is_upper { Operator::InterleaveHigh } else { Operator::InterleaveLow }, from);
    let extension = match (data.operator, from) {
        (_, Type::F32x4) => {
            let singles = if is_upper { permuted(s, PSHUFD, operand, UPPER_HALF) } else { operand };
            return load(s, CVTPS2PD, 16, to, Source::Register(singles));
        }
        (Operator::UnsignedWiden, _) => zeros(s),
        (_, Type::I32x4) => shifted(s, PSRAD_I, operand, 31),
        _ => {
            let doubled = combined(s, interleave, operand, operand);
            return change(s, vector_form(Operator::ShiftRight, data.ty), 16, to, doubled, from.lane().bits().into());
        }
    };
    combine(s, interleave, to, operand, extension);
}

/// The packing instructions saturate, so each lane is first made to fit.
pub fn narrow_lanes(s: &mut Selector, data: &TupleData, to: Value, low: Value, high: Value) {
    let prepare = |s: &mut Selector, half: Value| match (data.operator, data.ty) {
        (_, Type::I8x16) => masked(s, half, repeated(Type::I16x8, 0xff)),
        (_, Type::I16x8) => {
            let raised = shifted(s, PSLLD_I, half, 16);
            shifted(s, PSRAD_I, raised, 16)
        }
        (_, Type::F32x4) => new_vector(s, |s, to| load(s, CVTPD2PS, 16, to, Source::Register(half))),
        _ => new_vector(s, |s, to| load(s, CVTTPD2DQ, 16, to, Source::Register(half))),
    };
    let pack = match (data.operator, data.ty) {
        (Operator::Narrow, Type::I32x4) => return take_even_words(s, to, low, high),
        (_, Type::I8x16) => PACKUSWB,
        (_, Type::I16x8) => PACKSSDW,
        _ => PUNPCKLQDQ,
    };
    let (low, high) = (prepare(s, low), prepare(s, high));
    combine(s, pack, to, low, high);
}

/// The order of `pshufd` that gives each lane of 4 or 8 bytes the one that `source_of` names.
fn word_order(ty: Type, source_of: impl Fn(u32) -> u32) -> i64 {
    let words = ty.size() / ty.lanes() / 4;
    (0..4).fold(0, |order, word| order | i64::from(source_of(word / words) * words + word % words) << (2 * word))
}

/// Lanes of less than 4 bytes can only be reversed.
pub fn shuffle(s: &mut Selector, data: &TupleData, to: Value, mut operand: Value) {
    if data.ty.lanes() <= 4 {
        return permute(s, PSHUFD, to, operand, word_order(data.ty, |lane| source_lane(data, lane)));
    }
    if data.ty == Type::I8x16 {
        let [up, down] = [PSLLW_I, PSRLW_I].map(|form| shifted(s, form, operand, 8));
        operand = combined(s, POR, up, down);
    }
    let halves = [PSHUFLW, PSHUFHW].into_iter().fold(operand, |vector, form| permuted(s, form, vector, REVERSED));
    permute(s, PSHUFD, to, halves, word_order(Type::I64x2, |lane| 1 - lane));
}

/// A scalar in the first lane of a vector register.
fn first_lane(s: &mut Selector, ty: Type, scalar: Value) -> Value {
    let size = ty.lane().size().max(4) as u8;
    if ty.lane().is_float() {
        scalar
    } else {
        new_vector(s, |s, to| load(s, MOVD_IN, size, to, Source::Register(scalar)))
    }
}

pub fn splat(s: &mut Selector, ty: Type, to: Value, scalar: Value) {
    let mut vector = first_lane(s, ty, scalar);
    if ty == Type::I8x16 {
        vector = combined(s, PUNPCKLBW, vector, vector);
    }
    if ty.lanes() > 4 {
        vector = permuted(s, PSHUFLW, vector, 0);
    }
    permute(s, PSHUFD, to, vector, if ty.lanes() == 2 { word_order(ty, |_| 0) } else { 0 });
}

pub fn gather(s: &mut Selector, ty: Type, to: Value, scalars: &[Value]) {
    let mut half = |scalars: &[Value]| {
        let first = first_lane(s, ty, scalars[0]);
        let second = scalars.get(1).map(|&scalar| first_lane(s, ty, scalar));
        second.map_or(first, |second| combined(s, PUNPCKLDQ, first, second))
    };
    let (low, high) = scalars.split_at(scalars.len() / 2);
    let (low, high) = (half(low), half(high));
    combine(s, PUNPCKLQDQ, to, low, high);
}

pub fn insert_lane(s: &mut Selector, data: &TupleData, to: Value, vector: Value, scalar: Value) {
    let lane = data.ty.lane().mask() << (data.immediate as u32 * data.ty.lane().bits());
    let everywhere = new_vector(s, |s, everywhere| splat(s, data.ty, everywhere, scalar));
    let (new, kept) = (masked(s, everywhere, lane), masked(s, vector, !lane));
    combine(s, POR, to, kept, new);
}

pub fn extract_lane(s: &mut Selector, data: &TupleData, to: Value, vector: Value) {
    let (ty, byte) = (s.type_of(data.raw[0]), data.immediate * i64::from(data.ty.size()));
    let first_word = if ty.lanes() == 2 { word_order(ty, |_| data.immediate as u32) } else { byte / 4 };
    let lowered = if byte < 4 { vector } else { permuted(s, PSHUFD, vector, first_word) };
    let move_out = |s: &mut Selector, to| s.define(to).read(LEFT, lowered).emit(Instruction::new(MOVD_OUT, wide(data)));
    if data.ty.is_float() {
        s.define(to).read(LEFT, lowered).emit_with(Instruction::new(MOVE, 16), Affinity::First, RegisterSet::EMPTY);
    } else if byte % 4 == 0 {
        move_out(s, to);
    } else {
        let word = s.made(Type::I32, move_out);
        change(s, SHR_I, 4, to, word, 8 * (byte % 4));
    }
}

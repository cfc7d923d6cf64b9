//! The actions of the scalar patterns.
//!
//! An integer of fewer than 64 bits has any bits above its own. A Boolean is 0 or 1 in 32 bits.

use gem_il::internal::TupleData;
use gem_il::{Operator, Ordering, Tuple, Type};

use super::forms::*;
use super::operands::bit_field;
use super::vectors::*;
use super::{FRAME_POINTER, immediates};
use crate::code::Image;
use crate::flow::{Affinity, Constraint, Role, Value};
use crate::instruction::field::{BASE, LEFT, RIGHT};
use crate::instruction::{Form, Instruction, Reference};
use crate::lower::FROM_ARITHMETIC;
use crate::register::{Register, RegisterSet};
use crate::select::{Address, Selector};
use crate::words::{new, referring, with_number};

crate::include_patterns!("aarch64");

const ZERO: Value = Value::NONE;

/// A second operand: the register, the kind of its shift or extension, and by how much it is shifted.
#[derive(Clone, Copy)]
pub struct Second(Value, u8, u8);

#[derive(Clone, Copy)]
pub enum Source {
    Register(Value),
    Memory(Address),
}

fn wide(data: &TupleData) -> u8 {
    data.ty.size().max(4) as u8
}

fn with_second(s: &mut Selector, form: Form, size: u8, to: Value, left: Value, Second(right, variant, scale): Second) {
    s.op(Instruction { variant, scale, ..new(form, size) }, to, &[left, right]);
}

fn shifted(data: &TupleData, operand: Value, count: i64) -> Second {
    let (kind, count) = match data.operator {
        Operator::ShiftLeft => (0, count),
        Operator::UnsignedShiftRight => (1, count),
        Operator::ShiftRight => (2, count),
        Operator::RotateRight => (3, count),
        _ => (3, count.wrapping_neg()),
    };
    Second(operand, kind, (count & i64::from(data.ty.bits() - 1)) as u8)
}

fn extension(s: &Selector, data: &TupleData, operand: Value) -> Second {
    Second(operand, s.size(data.raw[0]).ilog2() as u8 + 4 * u8::from(data.operator == Operator::SignExtend), 0)
}

/// The plain form of an operation, that with an inverted second operand, and that with a mask.
fn logic(operator: Operator) -> [Form; 3] {
    match operator {
        Operator::And => [AND, BIC, AND_I],
        Operator::Or => [ORR, ORN, ORR_I],
        _ => [EOR, EON, EOR_I],
    }
}

/// A literal as a mask. The bits above a narrow type are free, and zeros keep the result extended.
fn as_mask(ty: Type, value: i64) -> Option<i64> {
    [value & ty.mask() as i64, value].into_iter().find(|&mask| immediates::mask(mask, ty.size() as u8).is_some())
}

/// Adds with the first form, or subtracts the opposite with the second.
fn add_immediate(s: &mut Selector, forms: [Form; 2], size: u8, to: Value, left: Value, addend: i64) {
    s.op(with_number(forms[usize::from(addend < 0)], size, addend.abs()), to, &[left]);
}

fn field(s: &mut Selector, form: Form, size: u8, to: Value, operand: Value, lowest: i64, width: i64) {
    s.op(with_number(form, size, bit_field(lowest, width.min(8 * i64::from(size) - lowest))), to, &[operand]);
}

fn shift_immediate(s: &mut Selector, data: &TupleData, to: Value, operand: Value, count: i64) {
    let Second(_, kind, count) = shifted(data, operand, count);
    let (count, size) = (i64::from(count), wide(data));
    match [UBFIZ, UBFX, SBFX].get(usize::from(kind)) {
        Some(&form) => field(s, form, size, to, operand, count, i64::from(data.ty.bits()) - count),
        None => s.op(with_number(EXTR, size, count), to, &[operand, operand]),
    }
}

/// The width of a mask of the lowest bits.
fn low_ones(mask: i64) -> Option<i64> {
    (mask > 0 && mask & mask.wrapping_add(1) == 0).then_some(mask.count_ones().into())
}

/// Whether `kept` is all of a word but for the bits that `inserted`, a mask of the lowest bits, has at `shift`.
fn is_insertion(ty: Type, kept: i64, inserted: i64, shift: i64) -> bool {
    low_ones(inserted).is_some_and(|width| shift >= 0 && shift + width <= ty.bits().into())
        && ty.normalize(!(inserted << shift)) == kept
}

fn is_extended(s: &Selector, value: Tuple) -> bool {
    use Operator::*;
    s.all_sources(value, |data| match data.operator {
        Fetch => true,
        Literal => data.immediate >= 0 || data.ty == Type::I32,
        Result => data.immediate == FROM_ARITHMETIC && data.ty == Type::I32,
        Truncate | Undefined | Opaque | Materialize | Parameter => false,
        _ => data.ty == Type::I32,
    })
}

pub fn access_form(is_float: bool, size: u8, is_store: bool) -> Form {
    let first = if is_float { LDR_S.0 - 4 } else { LDRB.0 };
    Form(first + 2 * size.ilog2() as u16 + u16::from(is_store))
}

fn access(ty: Type, is_store: bool) -> Instruction {
    new(access_form(ty.is_float() || ty.is_vector(), ty.size() as u8, is_store), ty.size() as u8)
}

fn fetch(s: &mut Selector, ty: Type, to: Value, source: Source) {
    match source {
        Source::Memory(address) => s.load(access(ty, false), to, address),
        Source::Register(value) => s.alias(to, value),
    }
}

fn sign_extend(s: &mut Selector, data: &TupleData, to: Value, source: Source) {
    let (from, size) = (s.size(data.raw[0]), wide(data));
    match source {
        Source::Register(value) => field(s, SBFX, size, to, value, 0, 8 * i64::from(from)),
        Source::Memory(address) => {
            let form =
                [[LDRSB_W, LDRSB_X], [LDRSH_W, LDRSH_X], [LDRSW; 2]][from.ilog2() as usize][usize::from(size == 8)];
            s.load(new(form, from), to, address);
        }
    }
}

fn indexed(access: Tuple, base: Value, Second(index, variant, _): Second, scale: i64) -> Address {
    Address { access, variant, ..Address::at(base).indexed(index, scale as u8) }
}

/// Whether an access to a symbol can hold the low bits of its address, which needs them aligned.
fn is_paged(s: &Selector, access: Tuple, symbol: Tuple, size: u8) -> bool {
    let data = s.unit.module.symbols[s.body[symbol].symbol()].data();
    let is_inside = |data: &gem_il::Data| (0..data.size.min(1 << 20) as i64).contains(&s.number(access));
    s.is_near(symbol)
        && data.is_some_and(|data| data.alignment >= size.into() && is_inside(data))
        && s.number(access) % i64::from(size) == 0
}

fn paged(s: &mut Selector, access: Tuple, symbol: Tuple) -> Address {
    let address = s.accessed(access, Address::of(s.reference(symbol)));
    let page = s.word(Instruction { displacement: address.displacement, ..referring(PAGE, address.reference) }, &[]);
    Address { base: Some(page), ..address }
}

fn float_value(data: &TupleData) -> f64 {
    if data.ty == Type::F32 {
        f32::from_bits(data.immediate as u32).into()
    } else {
        f64::from_bits(data.immediate as u64)
    }
}

pub fn constant(s: &mut Selector, to: Value, bits: u128, size: u32) {
    let form = [CONSTANT_S, CONSTANT_D, CONSTANT_Q][size.ilog2() as usize - 2];
    let instruction = if bits == 0 { new(ZEROS, 8) } else { referring(form, s.constant(bits, size).reference) };
    s.op(instruction, to, &[]);
}

fn float_form(operator: Operator) -> Form {
    use Operator::*;
    [(Add, FADD), (Sub, FSUB), (Mul, FMUL), (Div, FDIV), (Negate, FNEG), (Abs, FABS)]
        .iter()
        .find(|row| row.0 == operator)
        .map_or(FSQRT, |row| row.1)
}

fn convert(s: &mut Selector, data: &TupleData, to: Value, operand: Value) {
    let (result, source) = (data.ty.size() as u8, s.size(data.raw[0]));
    let (form, integer, float) = match data.operator {
        Operator::SignedToFloat => (SCVTF_W, source, result),
        Operator::UnsignedToFloat => (UCVTF_W, source, result),
        Operator::FloatToSigned => (FCVTZS_W, result, source),
        _ => (FCVTZU_W, result, source),
    };
    s.op(new(Form(form.0 + u16::from(integer == 8)), float), to, &[operand]);
}

fn condition(operator: Operator, is_swapped: bool) -> Condition {
    use Operator::*;
    let rows = [(Equal, EQ, EQ), (NotEqual, NE, NE), (Less, LT, GT), (LessEqual, LE, GE), (UnsignedLess, LO, HI)];
    let (_, straight, swapped) = rows.into_iter().find(|row| row.0 == operator).unwrap_or((operator, LS, HS));
    if is_swapped { swapped } else { straight }
}

fn float_condition(operator: Operator) -> Condition {
    match operator {
        Operator::Less => MI,
        Operator::LessEqual => LS,
        other => condition(other, false),
    }
}

fn compare_immediate(s: &mut Selector, data: &TupleData, left: Value, right: i64, is_swapped: bool) -> Condition {
    add_immediate(s, [CMP_I, CMN_I], s.size(data.raw[0]), ZERO, left, right);
    condition(data.operator, is_swapped)
}

/// Joins the condition `first` with a comparison, by `And` or `Or`.
fn chain(
    s: &mut Selector,
    join: Operator,
    first: Condition,
    second: Condition,
    instruction: Instruction,
    operands: &[Value],
) -> Condition {
    /// For each condition, flags that satisfy it.
    const SATISFYING: [u8; 14] = [4, 0, 2, 0, 8, 0, 1, 0, 2, 0, 0, 8, 0, 4];
    let is_and = u8::from(join == Operator::And);
    let scale = SATISFYING[usize::from(second ^ is_and)];
    s.op(Instruction { variant: first ^ is_and ^ 1, scale, ..instruction }, ZERO, operands);
    second
}

fn conditional(
    s: &mut Selector,
    form: Form,
    size: u8,
    condition: Condition,
    to: Value,
    if_true: Value,
    if_false: Value,
) {
    s.op(new(form, size).with_variant(condition), to, &[if_true, if_false]);
}

fn branch_on_bit(s: &mut Selector, operand: Value, bit: u32, if_set: bool) {
    s.op(with_number(TBZ, 8, bit.into()).with_variant(if_set.into()), ZERO, &[operand]);
}

fn branch_on_zero(s: &mut Selector, size: u8, operand: Value, if_nonzero: bool) {
    s.op(new(if size == 8 { CBZ_X } else { CBZ_W }, size).with_variant(if_nonzero.into()), ZERO, &[operand]);
}

fn table_jump(s: &mut Selector, jump: Tuple, index: Value) {
    let table = s.jump_table(jump);
    let start = s.word(referring(ADDRESS, table), &[]);
    let target = s.made(Type::Ptr, |s, target| s.load(new(LDR_X, 8), target, Address::at(start).indexed(index, 3)));
    s.op(new(BR, 8), ZERO, &[target]);
}

/// The address of a tail call goes in a register that neither the arguments nor the epilogue change.
fn call_indirect(s: &mut Selector, call: Tuple, callee: Value) {
    let (form, constraint) =
        if s.is_tail(call) { (TAIL_TO, Constraint::Fixed(Register(9))) } else { (BLR, Constraint::Register) };
    s.add_operand(callee, Role::Use, constraint, LEFT).emit_site(call, new(form, 8));
}

fn thread_address(s: &mut Selector, step: Tuple, to: Value) {
    let symbol = s.body[step].symbol();
    if s.unit.settings.image == Image::Executable {
        return s.op(
            referring(if s.unit.is_near(symbol) { THREAD_NEAR } else { THREAD_FAR }, Reference::Symbol(symbol)),
            to,
            &[],
        );
    }
    let clobbers = RegisterSet::of(&[Register(0), Register(1)]);
    s.implied(to, Role::Definition, Register(0)).emit_with(
        referring(THREAD_CALL, Reference::Symbol(symbol)),
        Affinity::None,
        clobbers,
    );
}

fn compare_swap(s: &mut Selector, size: u8, to: Value, address: Value, mut expected: Value, new_value: Value) {
    if size < 4 {
        expected = s.made(Type::I32, |s, extended| field(s, UBFX, 4, extended, expected, 0, 8 * i64::from(size)));
    }
    s.op_as(Role::EarlyDefinition, new(CAS, size), to, &[address, expected, new_value]);
}

fn count_ones(s: &mut Selector, size: u8, to: Value, operand: Value) {
    let bytes = s.make(Type::F64, new(FMOV_IN, size), &[operand]);
    let counts = s.make(Type::F64, new(V_CNT, 1), &[bytes]);
    // A spill would keep only the lower half, and a reload clears the upper one, which is zero here anyway.
    let total = s.make(Type::F64, new(V_ADDV, 1), &[counts]);
    s.op(new(FMOV_OUT, 4), to, &[total]);
}

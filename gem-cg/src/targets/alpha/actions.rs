//! The actions of the patterns.
//!
//! A 32-bit integer is always extended with its sign. A narrower one has any bits above its own. A Boolean is 0 or 1.

use gem_il::internal::TupleData;
use gem_il::{Operator, Ordering, Tuple, Type};

use super::forms::*;
use super::memory::{fetch, store};
use super::{FRAME_POINTER, GLOBAL_POINTER, PROCEDURE_VALUE, STACK_POINTER};
use crate::code::Image;
use crate::flow::{Affinity, Role, Value};
use crate::helper::Helper;
use crate::instruction::field::{BASE, LEFT, RESULT, RIGHT};
use crate::instruction::{Form, Instruction, Reference};
use crate::register::{Register, RegisterSet};
use crate::select::{Address, Selector};
use crate::words::{fits, new, referring, split_16, with_number};

crate::include_patterns!("alpha");

const NONE: Value = Value::NONE;

/// A second operand: a register, or with `NONE` a number of 8 bits.
#[derive(Clone, Copy)]
pub struct Second(Value, i64);

/// What means true, of an integer or a floating-point register.
#[derive(Clone, Copy)]
pub struct Test(Condition, Value);

pub fn is_byte(value: i64) -> bool {
    (0..256).contains(&value)
}

/// One bit for each byte of a mask whose bytes are all ones or all zeros.
pub fn kept_bytes(mask: i64) -> Option<i64> {
    mask.to_le_bytes()
        .iter()
        .rev()
        .try_fold(0, |bits, &byte| matches!(byte, 0 | 0xff).then_some(bits << 1 | i64::from(byte & 1)))
}

/// The form of a pair that suits the type.
fn sized(first: Form, ty: Type) -> Form {
    Form(first.0 + u16::from(ty != Type::I32))
}

fn binary(s: &mut Selector, form: Form, to: Value, left: Value, Second(right, number): Second) {
    s.op(with_number(form, 8, number), to, &[left, right]);
}

fn with(s: &mut Selector, form: Form, left: Value, right: Second) -> Value {
    s.made(Type::I64, |s, to| binary(s, form, to, left, right))
}

fn logic(operator: Operator, is_inverted: bool) -> Form {
    let first = match operator {
        Operator::And => AND,
        Operator::Or => BIS,
        _ => XOR,
    };
    Form(first.0 + u16::from(is_inverted))
}

fn scaled(operator: Operator, ty: Type, shift: i64) -> Form {
    sized([[S4ADDL, S4SUBL], [S8ADDL, S8SUBL]][shift as usize - 2][usize::from(operator == Operator::Sub)], ty)
}

fn shift_form(operator: Operator) -> Form {
    match operator {
        Operator::ShiftLeft => SLL,
        Operator::ShiftRight => SRA,
        _ => SRL,
    }
}

fn shift_longword(s: &mut Selector, operator: Operator, to: Value, operand: Value, count: i64) {
    match (operator, count & 31) {
        (_, 0) => s.alias(to, operand),
        (Operator::ShiftRight, count) => binary(s, SRA, to, operand, Second(NONE, count)),
        (Operator::ShiftLeft, 1) => s.op(new(ADDL, 4), to, &[operand, operand]),
        (Operator::ShiftLeft, count @ (2 | 3)) => s.op(new(scaled(Operator::Add, Type::I32, count), 4), to, &[operand]),
        (Operator::ShiftLeft, count) => {
            let shifted = with(s, SLL, operand, Second(NONE, count));
            s.op(new(ADDL, 4), to, &[shifted]);
        }
        (_, count @ (24 | 16)) => s.op(with_number(EXT_LOW, 4 - count as u8 / 8, count / 8), to, &[operand]),
        (_, count) => {
            let low = with(s, ZAPNOT, operand, Second(NONE, 15));
            binary(s, SRL, to, low, Second(NONE, count));
        }
    }
}

/// Whether the register of a narrow or 32-bit value is sure to hold zeros above its type.
fn is_extended(s: &Selector, value: Tuple) -> bool {
    let is_count = |tuple: Tuple, test: fn(i64) -> bool| s.literal(tuple).is_some_and(test);
    s.all_sources(value, |data| match data.operator {
        Operator::Fetch => data.ty != Type::I32,
        Operator::Literal => data.immediate >= 0,
        Operator::ZeroExtend => true,
        Operator::And => is_count(data.raw[1], |mask| mask >= 0),
        Operator::UnsignedShiftRight => data.ty == Type::I32 && is_count(data.raw[1], |count| count & 31 != 0),
        _ => false,
    })
}

fn literal(s: &mut Selector, data: &TupleData, to: Value) {
    let instruction = match data.ty {
        Type::F32 | Type::F64 if data.immediate == 0 => new(FLOAT_0, 8),
        Type::F32 | Type::F64 => referring(
            if data.ty == Type::F32 { POOL_S } else { POOL_T },
            s.constant(data.bits(), data.ty.size()).reference,
        ),
        _ if fits(data.immediate, 32) && fits(split_16(data.immediate).0, 16) => {
            with_number(LITERAL, 8, data.immediate)
        }
        _ => referring(POOL_Q, s.constant(data.immediate as u128, 8).reference),
    };
    s.op(instruction, to, &[]);
}

fn comparison(operator: Operator) -> Form {
    match operator {
        Operator::Less => CMPLT,
        Operator::LessEqual => CMPLE,
        Operator::UnsignedLess => CMPULT,
        Operator::UnsignedLessEqual => CMPULE,
        _ => CMPEQ,
    }
}

/// A test of `left operator right`, or of `right operator left` through its opposite.
fn compare(s: &mut Selector, operator: Operator, left: Value, right: Second, is_swapped: bool) -> Test {
    let (operator, is_opposite) = match operator.negated_comparison() {
        Some((opposite, true)) if is_swapped => (opposite, true),
        _ => (operator, operator == Operator::NotEqual),
    };
    Test(NONZERO ^ u8::from(is_opposite), with(s, comparison(operator), left, right))
}

fn against_zero(operator: Operator, is_swapped: bool) -> Condition {
    match (operator, is_swapped) {
        (Operator::Equal, _) => ZERO,
        (Operator::NotEqual, _) => NONZERO,
        (Operator::Less, false) => NEGATIVE,
        (Operator::Less, true) => NOT_POSITIVE ^ 1,
        (_, false) => NOT_POSITIVE,
        (_, true) => NEGATIVE ^ 1,
    }
}

fn truth(s: &mut Selector, to: Value, Test(condition, value): Test) {
    match condition {
        0 | LOW_BIT_SET => {
            let one = s.word(with_number(LITERAL, 8, 1), &[]);
            s.op(new(if condition == 0 { BIC } else { AND }, 8), to, &[one, value]);
        }
        ZERO => s.op(new(CMPEQ, 8), to, &[value]),
        NONZERO => s.op(new(CMPULT, 8), to, &[NONE, value]),
        NEGATIVE | NOT_POSITIVE => s.op(new(if condition == NEGATIVE { CMPLT } else { CMPLE }, 8), to, &[value]),
        _ => s.op(new(if condition == NEGATIVE ^ 1 { CMPLE } else { CMPLT }, 8), to, &[NONE, value]),
    }
}

fn choose(
    s: &mut Selector,
    form: Form,
    to: Value,
    Test(condition, tested): Test,
    Second(if_true, number): Second,
    if_false: Value,
) {
    s.op(with_number(form, 8, number).with_variant(condition), to, &[if_false, if_true, tested]);
}

/// The handler of a trap needs the operands, so the result gets another register.
fn float(s: &mut Selector, form: Form, size: u8, to: Value, operands: &[Value]) {
    s.op_as(Role::EarlyDefinition, new(form, size), to, operands);
}

fn float_form(operator: Operator) -> Form {
    use Operator::*;
    [(Add, ADDF), (Sub, SUBF), (Mul, MULF), (Div, DIVF), (Less, CMPTLT), (LessEqual, CMPTLE)]
        .iter()
        .find(|row| row.0 == operator)
        .map_or(CMPTEQ, |row| row.1)
}

/// Moves 64 bits between the kinds of register, through memory.
fn cross(s: &mut Selector, [store, load]: [Form; 2], to: Value, value: Value) {
    s.store(new(store, 8), s.scratch(), value);
    s.load(new(load, 8), to, s.scratch());
}

fn divide(s: &mut Selector, data: &TupleData, to: Value, left: Value, right: Value) {
    use Operator::*;
    let (operation, width) = (
        if matches!(data.operator, Div | UnsignedDiv) { "div" } else { "rem" },
        if data.ty == Type::I32 { 'l' } else { 'q' },
    );
    let name = format!("__{operation}{width}{}", if matches!(data.operator, Div | Rem) { "" } else { "u" });
    let helper = Helper::named(&name).map_or(Reference::None, |helper| Reference::Helper(helper.0));
    s.define(to).implied(left, Role::Use, Register(24)).implied(right, Role::Use, Register(25));
    s.emit_with(referring(DIVIDE, helper), Affinity::None, RegisterSet::of(&[23, 24, 25].map(Register)));
}

/// Whether the callee is sure to be a routine of this module.
fn is_ours(s: &Selector, callee: Tuple) -> bool {
    matches!(s.reference(callee), Reference::Symbol(symbol) if s.unit.is_final(symbol) && s.unit.module.symbols[symbol].routine().is_some())
}

fn call_ours(s: &mut Selector, call: Tuple, callee: Tuple) {
    let may_change_pointer = s.lowered.sites[s.number(call) as usize].clobbers.contains(GLOBAL_POINTER);
    let form = if s.is_tail(call) {
        TAIL_BR
    } else if may_change_pointer {
        BSR_GP
    } else {
        BSR
    };
    s.emit_site(call, referring(form, s.reference(callee)));
}

/// `load` puts the callee's address in its `RESULT`.
fn call_through(s: &mut Selector, call: Tuple, load: Instruction, sources: &[Value]) {
    s.op(load.with(RESULT, PROCEDURE_VALUE), NONE, sources);
    s.emit_site(call, new(if s.is_tail(call) { TAIL_JMP } else { JSR }, 8));
}

fn table_jump(s: &mut Selector, jump: Tuple, index: Value) {
    let table = s.jump_table(jump);
    let start = s.word(referring(ADDRESS, table), &[]);
    let entry = s.word(new(S8ADDQ, 8), &[index, start]);
    let target = s.made(Type::Ptr, |s, target| s.load(new(LDQ, 8), target, Address::at(entry)));
    s.op(new(JMP, 8), NONE, &[target]);
}

fn thread_address(s: &mut Selector, step: Tuple, to: Value) {
    let symbol = Reference::Symbol(s.body[step].symbol());
    if s.unit.settings.image == Image::Executable {
        return s.implied(to, Role::Definition, Register(0)).emit(referring(THREAD, symbol));
    }
    let entry = s.word(referring(TLS_ENTRY, symbol), &[]);
    s.emit(referring(FROM_GOT, Reference::Helper(Helper::THREAD_ADDRESS.0)).with(RESULT, PROCEDURE_VALUE));
    s.implied(to, Role::Definition, Register(0)).implied(entry, Role::Use, Register(16));
    s.emit_with(new(JSR, 8), Affinity::None, s.unit.target.description().volatile);
}

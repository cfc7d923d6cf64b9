//! The actions of the patterns.
//!
//! An integer of up to 32 bits is a 32-bit number extended with its sign, as the machine requires; a narrow one has any
//! bits above its own in that. A Boolean is 0 or 1.

use gem_il::internal::TupleData;
use gem_il::{Operator, Ordering, Tuple, Type};

use super::forms::*;
use super::{CALLEE, FRAME_POINTER, GLOBAL_POINTER, STACK_POINTER};
use crate::code::Image;
use crate::flow::{Affinity, Role, Value};
use crate::helper::Helper;
use crate::instruction::field::{BASE, LEFT, RESULT, RIGHT};
use crate::instruction::{Form, Instruction, Reference};
use crate::register::Register;
use crate::select::{Address, Selector};
use crate::words::{fits, new, referring, with_number};

crate::include_patterns!("mips64");

const ZERO: Value = Value::NONE;

/// A register, and whether it means true by not being zero.
#[derive(Clone, Copy)]
pub struct Truth(Value, bool);

/// The form of a pair that suits the type.
fn sized(first: Form, ty: Type) -> Instruction {
    new(Form(first.0 + u16::from(ty.size() == 8)), ty.size().max(4) as u8)
}

fn form_of(operator: Operator) -> Form {
    use Operator::*;
    match operator {
        Add => ADDU,
        Sub => SUBU,
        Mul => MUL,
        MulHigh => MULH,
        UnsignedMulHigh => MULHU,
        Div => DIV,
        UnsignedDiv => DIVU,
        Rem => REM,
        UnsignedRem => REMU,
        ShiftLeft => SLLV,
        UnsignedShiftRight => SRLV,
        ShiftRight => SRAV,
        RotateRight => ROTRV,
        And => AND,
        Or => OR,
        Less | LessEqual => SLT,
        UnsignedLess | UnsignedLessEqual => SLTU,
        _ => XOR,
    }
}

fn immediate_form(operator: Operator, number: i64) -> Instruction {
    with_number(Form(form_of(operator).0 + 1), 8, number)
}

fn shift_by(operator: Operator, ty: Type, count: i64) -> Instruction {
    sized(Form(form_of(operator).0 - SLLV.0 + SLL.0), ty).with_immediate(count & i64::from(ty.bits() - 1))
}

fn extract(ty: Type, lowest: i64, width: u32) -> Instruction {
    Instruction { scale: lowest as u8, ..sized(EXT, ty).with_immediate(width.into()) }
}

/// Whether a mask has the lowest bits, and `ext` can take as many from `lowest` on.
fn is_field(ty: Type, lowest: i64, mask: i64) -> bool {
    let width = i64::from(mask.count_ones());
    mask > 0 && mask >> width == 0 && width <= 32 && (0..32).contains(&lowest) && lowest + width <= ty.bits().into()
}

fn global(form: Form, reference: Reference) -> Instruction {
    referring(form, reference).with(BASE, GLOBAL_POINTER)
}

fn literal(s: &mut Selector, data: &TupleData, to: Value) {
    let value = data.immediate;
    let instruction = match data.ty {
        Type::F32 | Type::F64 if value == 0 => new(FLOAT_0, 8),
        Type::F32 | Type::F64 => global(
            if data.ty == Type::F32 { POOL_S } else { POOL_D },
            s.constant(data.bits(), data.ty.size()).reference,
        ),
        _ if fits(value, 32) || fits(value >> value.trailing_zeros(), 17) => with_number(LITERAL, 8, value),
        _ => global(POOL_LD, s.constant(data.bits(), 8).reference),
    };
    s.op(instruction, to, &[]);
}

fn access_forms(ty: Type) -> [Form; 2] {
    match ty {
        Type::I8 => [LBU, SB],
        Type::I16 => [LHU, SH],
        Type::I32 => [LW, SW],
        Type::F32 => [LWC1, SWC1],
        Type::F64 => [LDC1, SDC1],
        _ => [LD, SD],
    }
}

/// The same address in a register alone.
fn bare(s: &mut Selector, address: Address) -> Address {
    let whole = s.made(Type::Ptr, |s, whole| s.load(new(LEA, 8), whole, Address { access: Tuple::NONE, ..address }));
    Address { access: address.access, ..Address::at(whole) }
}

fn fetch(s: &mut Selector, access: Tuple, to: Value, address: Address) {
    let (ty, address) = (s.type_of(access), s.accessed(access, address));
    match ty.size() {
        size if size == 1 || s.is_aligned(access) => s.load(new(access_forms(ty)[0], size as u8), to, address),
        2 => {
            let [low, high] =
                [0, 1].map(|offset| s.made(ty, |s, byte| s.load(new(LBU, 1), byte, address.plus(offset))));
            let high = s.word(with_number(SLL, 4, 8), &[high]);
            s.op(new(OR, 4), to, &[low, high]);
        }
        _ => {
            let address = bare(s, address);
            let instruction = s.define(to).with_address(sized(ULW, ty), address, Role::LateUse);
            s.emit(instruction);
        }
    }
}

fn store(s: &mut Selector, access: Tuple, address: Address, value: Value) {
    let (ty, address) = (s.type_of(s.operand(access, 1)), s.accessed(access, address));
    let ty = if value == ZERO { Type::integer(ty.size()).unwrap_or(ty) } else { ty };
    match ty.size() {
        size if size == 1 || s.is_aligned(access) => s.store(new(access_forms(ty)[1], size as u8), address, value),
        2 => {
            let high = s.word(extract(Type::I64, 8, 8), &[value]);
            s.store(new(SB, 1), address, value);
            s.store(new(SB, 1), address.plus(1), high);
        }
        _ => {
            let address = bare(s, address);
            s.store(sized(USW, ty), address, value);
        }
    }
}

/// Whether the register of a value is sure to hold zeros above its type.
fn is_extended(s: &Selector, value: Tuple) -> bool {
    s.all_sources(value, |data| match (data.operator, data.operator.arity() == 2 && s.literal(data.raw[1]).is_some()) {
        (Operator::ZeroExtend, _) => true,
        (Operator::Fetch, _) => data.ty.size() < 4,
        (Operator::Literal, _) => data.immediate >= 0,
        (Operator::And, true) => s.number(data.raw[1]) >= 0,
        (Operator::UnsignedShiftRight, true) => data.ty == Type::I32 && s.number(data.raw[1]) % 32 != 0,
        _ => false,
    })
}

fn is_strict(operator: Operator) -> bool {
    matches!(operator, Operator::Less | Operator::UnsignedLess)
}

/// The bound for `slti` that decides `x operator number`, or with `is_swapped` the opposite of `number operator x`.
fn bound(operator: Operator, number: i64, is_swapped: bool) -> Option<i64> {
    let is_raised = is_strict(operator) == is_swapped;
    let wraps = is_raised && number == -1 && form_of(operator) == SLTU;
    Some(number.saturating_add(is_raised.into())).filter(|&bound| fits(bound, 16) && !wraps)
}

fn less(s: &mut Selector, operator: Operator, left: Value, right: Value) -> Truth {
    let operands = if is_strict(operator) { [left, right] } else { [right, left] };
    Truth(s.word(new(form_of(operator), 8), &operands), is_strict(operator))
}

fn float_form(operator: Operator) -> Form {
    use Operator::*;
    let rows = [
        (Add, FADD),
        (Sub, FSUB),
        (Mul, FMUL),
        (Div, FDIV),
        (Sqrt, FSQRT),
        (Abs, FABS),
        (Negate, FNEG),
        (Less, C_LT),
        (LessEqual, C_LE),
    ];
    rows.into_iter().find_map(|(known, form)| (known == operator).then_some(form)).unwrap_or(C_EQ)
}

fn branch(s: &mut Selector, form: Form, is_second_variant: bool, operands: &[Value]) {
    s.op(new(form, 8).with_variant(is_second_variant.into()), ZERO, operands);
}

/// `load` puts the callee's address in its `RESULT`.
fn call(s: &mut Selector, call: Tuple, load: Instruction, sources: &[Value]) {
    s.op(load.with(RESULT, CALLEE), ZERO, sources);
    s.emit_site(call, new(if s.is_tail(call) { TAIL } else { JALR }, 8));
}

/// Only a routine from outside may be bound lazily, which needs the caller's global pointer; a tail call has left that.
fn callee_address(s: &Selector, call: Tuple, callee: Tuple) -> Instruction {
    let is_defined =
        matches!(s.reference(callee), Reference::Symbol(symbol) if s.unit.module.symbols[symbol].is_defined());
    global(if is_defined || s.is_tail(call) { FROM_GOT } else { FOR_CALL }, s.reference(callee))
}

fn table_jump(s: &mut Selector, jump: Tuple, index: Value) {
    let table = global(FROM_GOT, s.jump_table(jump));
    let parts = [s.word(table, &[]), s.word(with_number(DSLL, 8, 3), &[index])];
    let entry = Address::at(s.word(new(DADDU, 8), &parts));
    let target = s.made(Type::Ptr, |s, target| s.load(new(LD, 8), target, entry));
    s.op(new(JR, 8), ZERO, &[target]);
}

fn thread_address(s: &mut Selector, symbol: Reference, to: Value) {
    if s.unit.settings.image == Image::Shared {
        let entry = s.word(global(TLS_ENTRY, symbol), &[]);
        s.emit(global(FOR_CALL, Reference::Helper(Helper::THREAD_ADDRESS.0)).with(RESULT, CALLEE));
        let volatile = s.unit.target.description().volatile;
        s.implied(to, Role::Definition, Register(2)).implied(entry, Role::Use, Register(4)).emit_with(
            new(JALR, 8),
            Affinity::None,
            volatile,
        );
    } else {
        s.implied(to, Role::Definition, Register(3)).emit(global(THREAD, symbol));
    }
}

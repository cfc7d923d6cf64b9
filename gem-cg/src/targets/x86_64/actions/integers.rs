//! Actions on integers and flags.

use gem_il::internal::TupleData;

use super::*;
use crate::lower::FROM_ARITHMETIC;

/// The four forms of an operation: from a source, from an immediate, and the same into memory.
pub fn family(operator: Operator) -> [Form; 4] {
    let first = match operator {
        Operator::Add | Operator::AddOverflows => ADD,
        Operator::Sub | Operator::SubOverflows => SUB,
        Operator::And => AND,
        Operator::Or => OR,
        Operator::AddCarry => ADC,
        Operator::SubBorrow => SBB,
        _ => XOR,
    };
    [0, 1, 2, 3].map(|row| Form(first.0 + row))
}

/// The size at which to work on registers when the upper bits do not matter.
pub fn wide(data: &TupleData) -> u8 {
    data.ty.size().max(4) as u8
}

pub fn literal(s: &mut Selector, ty: Type, to: Value, value: i64) {
    let size = if ty.size() < 8 || u32::try_from(value).is_ok() { 4 } else { 8 };
    s.define(to).emit(Instruction::new(LITERAL, size).with_immediate(value));
}

pub fn sum(s: &mut Selector, size: u8, to: Value, left: Value, right: Source) {
    let affinity = if matches!(right, Source::Register(_)) { Affinity::Slight } else { Affinity::First };
    let instruction = with_source(s.define(to).read(LEFT, left), Instruction::new(SUM, size), right, Role::Use);
    s.emit_with(instruction, affinity, RegisterSet::EMPTY);
}

pub fn sum_immediate(s: &mut Selector, size: u8, to: Value, left: Value, right: i64) {
    let instruction = Instruction::new(SUM, size).with_immediate(right);
    s.define(to).read(LEFT, left).emit_with(instruction, Affinity::Slight, RegisterSet::EMPTY);
}

pub fn lea(s: &mut Selector, size: u8, to: Value, address: Address) {
    load(s, LEA, size, to, Source::Memory(address));
}

/// Whether the register of a value is sure to hold zeros above its type.
pub fn is_extended(s: &Selector, value: Tuple) -> bool {
    use Operator::*;
    let is_narrow = s.size(value) < 4;
    s.all_sources(value, |data| match data.operator {
        Fetch => true,
        Literal => !is_narrow || data.immediate >= 0,
        _ if is_narrow => false,
        Result => data.immediate == FROM_ARITHMETIC,
        Add | Sub | Mul | Div | UnsignedDiv | Rem | UnsignedRem | Negate | And | Or | Xor | Not | Select
        | SignExtend | ZeroExtend | ShiftLeft | ShiftRight | UnsignedShiftRight | RotateLeft | RotateRight
        | SwapBytes | LeadingZeros | TrailingZeros | FloatToSigned => true,
        _ => false,
    })
}

pub fn extend(s: &mut Selector, data: &TupleData, to: Value, source: Source) {
    let (form, size) = match (data.operator, s.size(data.raw[0])) {
        (Operator::ZeroExtend, 1) => (MOVZX_8, 4),
        (Operator::ZeroExtend, 2) => (MOVZX_16, 4),
        (Operator::ZeroExtend, _) => (MOV, 4),
        (_, 1) => (MOVSX_8, wide(data)),
        (_, 2) => (MOVSX_16, wide(data)),
        _ => (MOVSX_32, 8),
    };
    load(s, form, size, to, source);
}

/// The extension that does the work of a mask.
pub fn mask_as_extension(ty: Type, mask: i64) -> Option<Form> {
    match mask {
        0xff if ty.size() > 1 => Some(MOVZX_8),
        0xffff if ty.size() > 2 => Some(MOVZX_16),
        0xffff_ffff => Some(MOV),
        _ => None,
    }
}

/// A mask without its top 32 bits clears them at the narrower size too.
pub fn mask(s: &mut Selector, data: &TupleData, to: Value, operand: Value, mask: i64) {
    change(s, AND_I, if mask >= 0 { 4 } else { wide(data) }, to, operand, i64::from(mask as i32));
}

pub fn shift_form(operator: Operator) -> Form {
    match operator {
        Operator::ShiftLeft => SHL_I,
        Operator::ShiftRight => SAR_I,
        Operator::UnsignedShiftRight => SHR_I,
        Operator::RotateLeft => ROL_I,
        _ => ROR_I,
    }
}

pub fn shift_immediate(s: &mut Selector, data: &TupleData, to: Value, operand: Value, count: i64) {
    let size = if data.operator == Operator::ShiftLeft { wide(data) } else { data.ty.size() as u8 };
    match count & i64::from(data.ty.bits() - 1) {
        0 => load(s, MOV, wide(data), to, Source::Register(operand)),
        count => change(s, shift_form(data.operator), size, to, operand, count),
    }
}

pub fn shift(s: &mut Selector, data: &TupleData, to: Value, operand: Value, mut count: Value) {
    if data.ty.size() < 4 {
        count = s.made(data.ty, |s, masked| change(s, AND_I, 4, masked, count, i64::from(data.ty.bits() - 1)));
    }
    let instruction = Instruction::new(Form(shift_form(data.operator).0 + 1), data.ty.size() as u8);
    s.define(to).read(LEFT, operand).implied(count, Role::LateUse, RCX);
    s.emit_with(instruction, Affinity::First, RegisterSet::EMPTY);
}

/// Sets, clears or flips one bit. A bit number in a register would reach beyond an operand in memory.
pub fn change_bit(s: &mut Selector, form: Form, size: u8, to: Value, operand: Value, bit: Value) {
    s.define(to).read(LEFT, operand).add_operand(bit, Role::LateUse, Constraint::Register, RIGHT);
    s.emit_with(Instruction::new(form, size), Affinity::First, RegisterSet::EMPTY);
}

/// A product by a literal as at most two instructions of one cycle each: `(x + (x << first)) * second`, where
/// `second` is 1, 3, 5, 9 or a power of two; or `x + (that sum << second)`.
#[derive(Clone, Copy)]
pub enum Product {
    Times(u8, i64),
    PlusOnce(u8, u8),
    /// `(x << count) - x` or `+ x`.
    NearPower(i64, Form),
}

pub fn product_by_shifts(factor: i64) -> Option<Product> {
    let by_lea = (1..=3u8).rev().find_map(|scale| {
        let first = 1 + (1 << scale);
        let (rest, is_multiple) = (factor / first, factor > 0 && factor % first == 0);
        let once_more =
            (1..=3u8).find(|second| factor == 1 + (first << second)).map(|second| Product::PlusOnce(scale, second));
        (is_multiple && (matches!(rest, 3 | 5 | 9) || rest.count_ones() == 1))
            .then_some(Product::Times(scale, rest))
            .or(once_more)
    });
    let near_power = |power: i64, form| {
        (power > 2 && power.count_ones() == 1).then(|| Product::NearPower(power.ilog2().into(), form))
    };
    by_lea.or_else(|| near_power(factor - 1, ADD)).or_else(|| near_power(factor + 1, SUB))
}

pub fn multiply(s: &mut Selector, data: &TupleData, to: Value, operand: Value, product: Product) {
    let (size, scaled) = (wide(data), |value: Value, scale: u8| Address::at(value).indexed(value, scale));
    match product {
        Product::Times(scale, 1) => lea(s, size, to, scaled(operand, scale)),
        Product::Times(scale, _) | Product::PlusOnce(scale, _) => {
            let first = s.made(data.ty, |s, first| lea(s, size, first, scaled(operand, scale)));
            match product {
                Product::Times(_, rest @ (3 | 5 | 9)) => lea(s, size, to, scaled(first, rest.ilog2() as u8)),
                Product::Times(_, rest) => change(s, SHL_I, size, to, first, rest.ilog2().into()),
                Product::PlusOnce(_, second) => lea(s, size, to, Address::at(operand).indexed(first, second)),
                Product::NearPower(..) => {}
            }
        }
        Product::NearPower(count, form) => {
            let shifted = s.made(data.ty, |s, shifted| change(s, SHL_I, size, shifted, operand, count));
            binary(s, form, size, to, shifted, Source::Register(operand));
        }
    }
}

/// A division or a full product, with one result in `rax` and the other in `rdx`.
pub fn through_pair(s: &mut Selector, tuple: Tuple, to: Value, left: Value, right: Source) {
    use Operator::*;
    let (operator, ty) = (s.body[tuple].operator, s.type_of(s.operand(tuple, 0)));
    let other = s.side_value(tuple, ty);
    let (low, high) = if matches!(operator, Div | UnsignedDiv) { (to, other) } else { (other, to) };
    let (form, role) = match operator {
        Div | Rem => (IDIV, Role::LateUse),
        UnsignedDiv | UnsignedRem => (DIV, Role::LateUse),
        MulHigh => (IMUL_WIDE, Role::Use),
        _ => (MUL_WIDE, Role::Use),
    };
    s.implied(low, Role::Definition, RAX).implied(high, Role::Definition, RDX).implied(left, Role::Use, RAX);
    let instruction = with_source(s, Instruction::new(form, ty.size() as u8), right, role);
    s.emit(instruction);
}

/// The condition for a comparison of integers; `swapped` if the machine compares the second with the first.
pub fn condition(operator: Operator, swapped: bool) -> Condition {
    let pair = match operator {
        Operator::Equal => [EQUAL; 2],
        Operator::NotEqual => [NOT_EQUAL; 2],
        Operator::Less => [LESS, GREATER],
        Operator::LessEqual => [LESS_OR_EQUAL, GREATER_OR_EQUAL],
        Operator::UnsignedLess => [BELOW, ABOVE],
        _ => [BELOW_OR_EQUAL, ABOVE_OR_EQUAL],
    };
    pair[usize::from(swapped)]
}

pub fn test(s: &mut Selector, form: Form, size: u8, left: Value, right: Source) {
    let instruction = with_source(s.read(LEFT, left), Instruction::new(form, size), right, Role::Use);
    s.emit(instruction);
}

pub fn test_immediate(s: &mut Selector, form: Form, size: u8, operand: Source, immediate: i64) {
    let instruction = with_source(s, Instruction::new(form, size).with_immediate(immediate), operand, Role::Use);
    s.emit(instruction);
}

pub fn compare(s: &mut Selector, data: &TupleData, left: Value, right: Source, swapped: bool) -> Condition {
    test(s, CMP, s.size(data.raw[0]), left, right);
    condition(data.operator, swapped)
}

pub fn compare_immediate(s: &mut Selector, data: &TupleData, left: Source, right: i64, swapped: bool) -> Condition {
    let size = s.size(data.raw[0]);
    let (condition, right) = match (condition(data.operator, swapped), right) {
        (LESS, 0) | (LESS_OR_EQUAL, -1) => (SIGN, 0),
        (GREATER_OR_EQUAL, 0) | (GREATER, -1) => (SIGN ^ 1, 0),
        (LESS, 1) => (LESS_OR_EQUAL, 0),
        (GREATER_OR_EQUAL, 1) => (GREATER, 0),
        other => other,
    };
    test_immediate(s, CMP_I, size, left, right);
    condition
}

/// Tests the bits of a mask with the narrowest instruction that sees them all.
pub fn test_mask(s: &mut Selector, size: u8, mut operand: Source, mask: i64) {
    let mut bits = mask as u64 & u64::MAX >> (64 - 8 * u32::from(size));
    if let Source::Memory(address) = &mut operand
        && bits != 0
        && let skipped = bits.trailing_zeros() / 8
        && bits >> (8 * skipped) < 0x100
    {
        (*address, bits) = (address.plus(skipped.into()), bits >> (8 * skipped));
    }
    match (bits, operand) {
        (..0x100, _) => test_immediate(s, TEST_I, 1, operand, i64::from(bits as i8)),
        (_, Source::Memory(_)) if size == 2 => test_immediate(s, TEST_I, 2, operand, mask),
        (..0x1_0000_0000, _) => test_immediate(s, TEST_I, 4, operand, i64::from(bits as i32)),
        _ => test_immediate(s, TEST_I, size, operand, mask),
    }
}

/// The condition that an equality test with zero means after `bt`.
pub fn test_bit(s: &mut Selector, operator: Operator, size: u8, operand: Value, bit: Value) -> Condition {
    s.read(RESULT, operand).read(LEFT, bit).emit(Instruction::new(BT, size));
    if operator == Operator::Equal { ABOVE_OR_EQUAL } else { BELOW }
}

pub fn set(s: &mut Selector, to: Value, condition: Condition) {
    s.define(to).emit(Instruction::new(SET, 1).with_variant(condition));
}

pub fn set_extended(s: &mut Selector, to: Value, condition: Condition) {
    let byte = s.made(Type::Bool, |s, byte| set(s, byte, condition));
    let instruction = Instruction::new(MOVZX_8, 4).with_variant(LAST_USE);
    s.define(to).read(RIGHT, byte).emit_with(instruction, Affinity::Slight, RegisterSet::EMPTY);
}

pub fn choose(s: &mut Selector, size: u8, to: Value, condition: Condition, if_true: Source, if_false: Value) {
    binary_with(s, Instruction::new(CMOV, size).with_variant(condition), to, if_false, if_true);
}

/// An addition or subtraction of a carry that `condition` tells.
pub fn with_carry(s: &mut Selector, data: &TupleData, condition: Condition) -> [Form; 4] {
    if condition != BELOW {
        let byte = s.made(Type::Bool, |s, byte| set(s, byte, condition));
        s.made(Type::Bool, |s, unused| change(s, ADD_I, 1, unused, byte, -1));
    }
    family(data.operator)
}

/// Does the operation of an overflow test, for its flags and perhaps its result.
pub fn overflows(s: &mut Selector, tuple: Tuple, action: impl FnOnce(&mut Selector, u8, Value)) -> Condition {
    let ty = s.type_of(s.operand(tuple, 0));
    let result = s.side_value(tuple, ty);
    action(s, ty.size() as u8, result);
    OVERFLOW
}

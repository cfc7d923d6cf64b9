//! Calling conventions that lay the arguments out as one row of 8-byte slots, of which the first few are registers.

use gem_il::internal::Passed;
use gem_il::{Formal, Operator, Tuple, Type};

use crate::convention::{Part, Passing, Place};
use crate::lower::Lowering;
use crate::register::Register;

/// Passes `size` bytes from slot `*next` on. Slot `n` is the register `n` after one of `first`, by the class of
/// `type_at(offset)`, while `n` is below `count`. A 32-bit integer is always extended with its sign.
pub fn pass_in_slots(
    (formal, size): (&Formal, u64),
    (first, count): ([Register; 2], u64),
    next: &mut u64,
    type_at: impl Fn(u32) -> Type,
) -> Passing {
    let slots = std::mem::replace(next, *next + size.div_ceil(8))..*next;
    let in_registers = slots.end.min(count).saturating_sub(slots.start);
    let stack_offset = 8 * slots.start.saturating_sub(count) as u32;
    let is_narrow = matches!(formal.passed, Passed::Scalar(Type::I8 | Type::I16 | Type::I32));
    let signed = size == 4 || is_narrow && formal.signed;
    if is_narrow && in_registers == 0 {
        return Passing::parts([Part { signed, ..Part::new(0, Type::I64, Place::Stack(stack_offset)) }]);
    }
    let part = |slot: u64| {
        let offset = 8 * (slot - slots.start) as u32;
        let ty = if is_narrow { Type::I32 } else { type_at(offset) };
        let register = Register(first[usize::from(ty.is_float())].0 + slot as u8);
        Part { signed, ..Part::new(offset, ty, Place::Register(register)) }
    };
    let parts = (slots.start..slots.start + in_registers).map(part).collect();
    Passing::Value { parts, rest: (slots.end > count && size > 0).then_some((8 * in_registers as u32, stack_offset)) }
}

/// Steps the pointer at `list` over `size` bytes of slots, and gives where they start.
pub fn next_slot(lowering: &mut Lowering, list: Tuple, (size, alignment): (u64, u32)) -> Tuple {
    let next = lowering.fetch(Type::Ptr, list, 0);
    let place = if alignment > 8 { lowering.align(next, 16) } else { next };
    let after = lowering.binary_literal(Operator::Add, place, size.next_multiple_of(8) as i64);
    lowering.store(list, 0, after);
    place
}

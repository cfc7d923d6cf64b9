//! Which tuples may run where the program would not have run them.

use gem_il::internal::{Body, attribute};
use gem_il::{Flags, Module, Operator, Tuple};

use crate::memory::alias::split_address;

/// Whether a tuple has no effect and is defined for any operands that it can get.
pub(crate) fn is_harmless(body: &Body, module: &Module, tuple: Tuple) -> bool {
    let data = &body[tuple];
    match data.operator {
        Operator::Result => false,
        Operator::Fetch => !data.flags.has(Flags::VOLATILE) && is_in_known_object(body, module, tuple),
        operator if !operator.is_pure() => false,
        operator if !operator.has(attribute::PARTIAL) || data.ty.lane().is_float() => true,
        _ => body.integer_value(body.operand(tuple, 1)).is_some_and(|divisor| divisor != 0 && divisor != -1),
    }
}

/// Whether a fetch or store lies within a local or global variable, at a place that is as aligned as it claims.
pub(crate) fn is_in_known_object(body: &Body, module: &Module, access: Tuple) -> bool {
    let (pointer, offset) = split_address(body, body.operand(access, 0), body[access].immediate);
    let moved = if body[access].operator == Operator::Store { body.operand(access, 1) } else { access };
    let (size, alignment) = match body[pointer].operator {
        Operator::LocalAddress => {
            let local = &body.tables.locals[body[pointer].local()];
            (local.size, local.alignment)
        }
        Operator::GlobalAddress => module.symbols[body[pointer].symbol()].sure_extent(),
        _ => (0, 1),
    };
    let ty = body[moved].ty;
    let claimed = if body[access].flags.has(Flags::UNALIGNED) { 1 } else { ty.lane().size() };
    let fits = |offset: u64| offset.is_multiple_of(claimed.into()) && offset + u64::from(ty.size()) <= size;
    claimed <= alignment && u64::try_from(offset).is_ok_and(fits)
}

/// Takes back the promises of the arithmetic that computes `value`, so that a branch can test it early.
pub(crate) fn drop_promises(body: &mut Body, value: Tuple) {
    const MOST_TUPLES: usize = 32;
    let mut work = vec![value];
    for _ in 0..MOST_TUPLES {
        let Some(tuple) = work.pop() else { return };
        if body[tuple].operator.is_pure() {
            body[tuple].flags = body[tuple].flags.without(Flags::PROMISES);
            work.extend(body.operands(tuple));
        }
    }
}

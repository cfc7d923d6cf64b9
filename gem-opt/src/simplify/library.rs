//! Folds the string routines of the system's library on constant data, and knows its `fmin` and `fmax`. A routine is taken
//! for the library's only if the module leaves it undefined and declares that it only reads, or is pure.

use std::cmp::Ordering;

use gem_il::internal::Body;
use gem_il::{Purity, Tuple, Type};

use crate::context::Unit;
use crate::memory::alias::split_address;
use crate::memory::constants::constant_data;

/// The result of a call of `strlen`, `strcmp` or `strncmp`, if it is known.
pub(super) fn fold_call(unit: &Unit, body: &Body, call: Tuple) -> Option<i64> {
    let text = |address: Tuple| text_at(unit, body, address);
    match (reader_name(unit, body, call)?, &body.raw_operands(call)[1..], body[call].ty) {
        ("strlen", &[only], Type::I64) => Some(text(only)?.len() as i64),
        ("strcmp", &[left, right], Type::I32) => Some(text(left)?.cmp(text(right)?) as i64),
        ("strncmp", &[left, right, limit], Type::I32) => {
            let limit = body.integer_value(limit)? as usize;
            Some(text(left)?.iter().take(limit).cmp(text(right)?.iter().take(limit)) as i64)
        }
        _ => None,
    }
}

/// True for a call of `fmin`, and false for one of `fmax`.
pub(super) fn picks_least(unit: &Unit, body: &Body, call: Tuple) -> Option<bool> {
    let entry = unit.outside_callee(body, call)?;
    let (&[_, first, second], ty) = (body.raw_operands(call), body[call].ty) else { return None };
    (body[first].ty == ty && body[second].ty == ty).then_some(())?;
    match (entry.name.as_str(), ty) {
        ("fmin", Type::F64) | ("fminf", Type::F32) => Some(true),
        ("fmax", Type::F64) | ("fmaxf", Type::F32) => Some(false),
        _ => None,
    }
}

/// The result of a `CompareMemory`, if it is known.
pub(super) fn fold_comparison(unit: &Unit, body: &Body, comparison: Tuple) -> Option<Ordering> {
    let size = body.integer_value(body.operand(comparison, 2))? as usize;
    let side = |index: usize| bytes_at(unit, body, body.operand(comparison, index))?.get(..size);
    Some(side(0)?.cmp(side(1)?))
}

/// The name of the callee, if it may be one of the library's routines that only read.
pub(crate) fn reader_name<'a>(unit: &Unit<'a>, body: &Body, call: Tuple) -> Option<&'a str> {
    let entry = unit.outside_callee(body, call)?;
    (entry.attributes.purity == Purity::ReadsOnly).then_some(entry.name.as_str())
}

/// The constant string at an address, without the zero that ends it.
pub(crate) fn text_at<'a>(unit: &Unit<'a>, body: &Body, address: Tuple) -> Option<&'a [u8]> {
    let bytes = bytes_at(unit, body, address)?;
    Some(&bytes[..bytes.iter().position(|&byte| byte == 0)?])
}

fn bytes_at<'a>(unit: &Unit<'a>, body: &Body, address: Tuple) -> Option<&'a [u8]> {
    let (base, offset) = split_address(body, address, 0);
    let data = constant_data(unit, body, base)?;
    data.bytes.get(usize::try_from(offset).ok()?..).filter(|_| data.addresses.is_empty())
}

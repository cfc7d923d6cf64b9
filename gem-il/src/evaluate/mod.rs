//! The meaning of the pure operators, for the folder and the interpreter alike.
//!
//! A value is its bits, zero-extended to a `u128`; lane 0 of a vector is the lowest.

mod float;
mod integer;
mod vector;

pub use integer::{breaks_promise, resizing_breaks_promise, sign_extend};

use crate::{Operator, Type};

/// What an operation gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Value(u128),
    /// A value with a NaN that arithmetic made. Its sign and payload differ between machines; these are the host's.
    SomeNan(u128),
    /// Any value of the type, as for a float that does not fit the integer that it is converted to.
    Unspecified,
    /// The program must not perform this operation.
    Undefined,
    /// The operator's value is not a function of its operands' values.
    NotEvaluated,
}

/// The bits that every target gives for a well-typed tuple, or `None` if the operation is undefined, its result is
/// unspecified or a new NaN, or it is not a computation. `operand_type` is the type of operand 0.
///
/// Flags do not matter here: a broken promise gives poison, for which the wrapped result will do.
#[inline]
pub fn evaluate(operator: Operator, ty: Type, operand_type: Type, immediate: i64, operands: &[u128]) -> Option<u128> {
    match outcome(operator, ty, operand_type, immediate, operands) {
        Outcome::Value(bits) => Some(bits),
        _ => None,
    }
}

/// `evaluate`, with the reason for a missing answer.
#[inline]
pub fn outcome(operator: Operator, ty: Type, operand_type: Type, immediate: i64, operands: &[u128]) -> Outcome {
    use Operator::*;
    if operands.is_empty() || operands.len() != operator.arity() || !operator.is_pure() {
        return Outcome::NotEvaluated;
    }
    let first = operands[0] & operand_type.mask();
    let second = operands.get(1).copied().unwrap_or(0);
    let bits = match operator {
        Materialize | Result => return Outcome::NotEvaluated,
        Bitcast => first,
        Select if operand_type == Type::Bool => operands[2 - first as usize],
        Select => second & first | operands[2] & !first,
        AddCarry => first.wrapping_add(second).wrapping_add(operands[2] & 1),
        SubBorrow => first.wrapping_sub(second).wrapping_sub(operands[2] & 1),
        _ if ty.is_vector() || operand_type.is_vector() => {
            return vector::outcome(operator, ty, operand_type, immediate, first, second);
        }
        _ => return scalar(operator, ty, operand_type, first, second & operand_type.mask()),
    };
    Outcome::Value(bits & ty.mask())
}

#[inline]
fn scalar(operator: Operator, ty: Type, operand_type: Type, first: u128, second: u128) -> Outcome {
    if ty.is_float() || operand_type.is_float() {
        float::outcome(operator, ty, operand_type, first, second)
    } else {
        integer::outcome(operator, ty, operand_type, first, second)
    }
}

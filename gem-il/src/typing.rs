//! Checks a tuple's types against the operator table. The builder and the verifier share it.

use crate::operator::Want;
use crate::{Operator, Type};

/// Checks an operator without an operand list, and says what is wrong.
#[inline]
pub fn check_types(operator: Operator, result: Type, operands: &[Type]) -> Result<(), String> {
    let facts = operator.facts();
    let satisfies = |(want, &operand): (&Want, &Type)| match *want {
        Want::Same => operand == result,
        Want::First => operand == operands[0],
        Want::Is(ty) => operand == ty,
        Want::In(set) => set.contains(operand),
    };
    let fits = facts.result.contains(result)
        && facts.operands.len() == operands.len()
        && facts.operands.iter().zip(operands).all(satisfies)
        && operands.first().is_none_or(|&first| shapes_agree(operator, result, first, operands));
    if fits { Ok(()) } else { Err(describe_mismatch(operator, result, operands)) }
}

/// The rules that relate the widths and lanes of different types.
#[inline]
fn shapes_agree(operator: Operator, result: Type, first: Type, operands: &[Type]) -> bool {
    use Operator::*;
    let doubles = |narrow: Type, wide: Type| {
        wide.lane().size() == 2 * narrow.lane().size() && wide.lane().is_float() == narrow.lane().is_float()
    };
    match operator {
        SignExtend | ZeroExtend => result.bits() > first.bits(),
        Truncate => result.bits() < first.bits(),
        SignedToFloat | UnsignedToFloat | FloatToSigned | FloatToUnsigned => result.lanes() == first.lanes(),
        FloatToFloat => result != first,
        Bitcast => {
            let pointer_partner = |ty| matches!(ty, Type::Ptr | Type::I64);
            let has_pointer = result == Type::Ptr || first == Type::Ptr;
            result != first
                && result.bits() == first.bits()
                && (!has_pointer || pointer_partner(result) && pointer_partner(first))
        }
        Select => first == Type::Bool || first == result.comparison(),
        Splat => result.lane() == first,
        ExtractLane => first.lane() == result,
        InsertLane => result.lane() == operands[1],
        SignedWiden | UnsignedWiden => doubles(first, result),
        Narrow | Saturate | UnsignedSaturate => doubles(result, first),
        _ => !operator.is_comparison() || result == first.comparison(),
    }
}

#[cold]
fn describe_mismatch(operator: Operator, result: Type, operands: &[Type]) -> String {
    let given: Vec<&str> = operands.iter().map(|ty| ty.name()).collect();
    format!("`{}` cannot take ({}) and give {result}", operator.name(), given.join(", "))
}

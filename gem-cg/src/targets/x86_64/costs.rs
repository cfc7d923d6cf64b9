//! What the optimizer may know of the machine.

use gem_il::internal::{AddressBase, AddressMode, Machine};
use gem_il::{Operator, Type};

use super::X86_64;

fn is_in_vector_register(ty: Type) -> bool {
    ty.is_float() || ty.is_vector()
}

impl Machine for X86_64 {
    fn registers(&self, ty: Type) -> u32 {
        if is_in_vector_register(ty) { 16 } else { 15 }
    }

    fn preserved_registers(&self, ty: Type) -> u32 {
        if is_in_vector_register(ty) { 0 } else { 6 }
    }

    fn is_legal_address(&self, _: Type, mode: AddressMode) -> bool {
        let index_fits = mode.scale == 0 || matches!(mode.scale, 1 | 2 | 4 | 8) && mode.base != AddressBase::Global;
        index_fits && super::actions::is_displacement(mode.offset)
    }

    fn is_immediate(&self, _: Operator, ty: Type, value: i64) -> bool {
        ty.size() <= 8 && !ty.is_float() && i32::try_from(value).is_ok()
    }

    fn cost(&self, operator: Operator, ty: Type) -> Option<u32> {
        use Operator::*;
        if ty.is_vector() {
            return vector_cost(operator, ty);
        }
        let is_float = ty.lane().is_float();
        Some(match operator {
            Fetch => 4,
            Store => 1,
            _ if matches!(ty, Type::F80 | Type::F128) => return None,
            Div | UnsignedDiv | Rem | UnsignedRem if ty == Type::I128 => return None,
            Div | UnsignedDiv | Rem | UnsignedRem | Sqrt => 18,
            Mul | MulHigh | UnsignedMulHigh | MulOverflows | UnsignedMulOverflows | LeadingZeros | TrailingZeros => 3,
            CountOnes => 12,
            SignedToFloat | UnsignedToFloat | FloatToSigned | FloatToUnsigned | FloatToFloat => 5,
            Select | Negate | Abs if is_float => {
                if operator == Select {
                    4
                } else {
                    1
                }
            }
            _ if is_float => 3,
            Min | Max | UnsignedMin | UnsignedMax | Abs => 2,
            _ => 1 + u32::from(ty == Type::I128),
        })
    }

    fn misprediction_cost(&self) -> u32 {
        16
    }

    fn has_unaligned_access(&self, _: Type) -> bool {
        true
    }
}

/// The costs of the sequences in `vectors.rules`.
fn vector_cost(operator: Operator, ty: Type) -> Option<u32> {
    use Operator::*;
    use Type::{F32x4, F64x2, I8x16, I16x8, I32x4, I64x2};
    Some(match (operator, ty) {
        (Fetch, _) => 4,
        (Store | Bitcast | InterleaveLow | InterleaveHigh, _) => 1,
        (Select, _) => 3,
        (Div | Sqrt, F32x4 | F64x2) => 18,
        (Add | Sub | Mul | Min | Max | Equal | NotEqual | Less | LessEqual, F32x4 | F64x2) => 3,
        (Negate | Abs | Splat | Shuffle | InsertLane | ExtractLane, F32x4 | F64x2) => 1,
        (SignedToFloat, F32x4) | (FloatToSigned, I32x4) => 3,
        (SignedWiden, F64x2) => 5,
        (Narrow, F32x4) => 9,
        (_, F32x4 | F64x2) => return None,
        (Add | Sub | And | Or | Xor | Not | UnsignedWiden, _) => 1,
        (Negate | SignedWiden | Splat | ExtractLane, _) => 2,
        (Equal | Less, I8x16 | I16x8 | I32x4) | (Saturate, I8x16 | I16x8) | (UnsignedSaturate, I8x16) => 1,
        (Min | Max, I16x8) | (UnsignedMin | UnsignedMax, I8x16) | (Shuffle, I32x4 | I64x2) | (Narrow, I32x4) => 1,
        (ShiftLeft | UnsignedShiftRight, I16x8 | I32x4 | I64x2) | (ShiftRight, I16x8 | I32x4) => 1,
        (ShiftLeft | UnsignedShiftRight, I8x16) | (UnsignedMin | UnsignedMax, I16x8) | (InsertLane, I32x4 | I64x2) => 2,
        (Abs, I8x16 | I16x8 | I32x4) | (Narrow, I8x16) | (Shuffle, I16x8) | (DoublesToWords, _) => 3,
        (Mul | MulHigh | UnsignedMulHigh, I16x8) | (MulAddPairs | SumDistances, _) => 3,
        (Narrow, I16x8) | (Shuffle, I8x16) => 5,
        (Mul, I32x4) => 15,
        _ => return None,
    })
}

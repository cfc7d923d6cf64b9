//! What the optimizer may know of the machine.

use gem_il::internal::{AddressBase, AddressMode, Machine};
use gem_il::{Operator, Type};

use super::X86_64;
use super::actions::patterns::covers;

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
        if ty.is_vector() && !matches!(operator, Fetch | Store) && !Type::ALL.iter().any(|&other| covers(operator, ty, other) || covers(operator, other, ty)) {
            return None;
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
            Select | Negate | Abs if is_float => if operator == Select { 4 } else { 1 },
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

//! What the optimizer may know of the machine.

use gem_il::internal::{AddressBase, AddressMode, Machine};
use gem_il::{Operator, Type};

use super::actions::patterns::covers;
use super::{AArch64, immediates};
use crate::target::usual_cost;

impl Machine for AArch64 {
    fn registers(&self, ty: Type) -> u32 {
        if ty.is_vector() { 24 } else { 28 + 4 * u32::from(ty.is_float()) }
    }

    fn preserved_registers(&self, ty: Type) -> u32 {
        match ty {
            Type::F32 | Type::F64 => 8,
            _ => 11 * u32::from(ty.size() <= 8),
        }
    }

    fn is_legal_address(&self, ty: Type, mode: AddressMode) -> bool {
        match (mode.base, mode.scale) {
            (AddressBase::Global, _) => false,
            (_, 0) => immediates::is_offset(mode.offset, ty.size().max(1) as u8),
            (base, scale) => {
                base == AddressBase::Register && mode.offset == 0 && (scale == 1 || scale == ty.size().into())
            }
        }
    }

    fn is_immediate(&self, operator: Operator, ty: Type, value: i64) -> bool {
        match operator {
            _ if ty.size() > 8 || ty.is_float() => false,
            Operator::And | Operator::Or | Operator::Xor => immediates::mask(value, ty.size() as u8).is_some(),
            Operator::Mul => value.count_ones() == 1 || value.wrapping_sub(1).count_ones() == 1,
            Operator::Add | Operator::Sub | Operator::Offset => immediates::is_addend(value),
            _ => value == 0 || operator.is_comparison() && immediates::is_addend(value),
        }
    }

    fn cost(&self, operator: Operator, ty: Type) -> Option<u32> {
        usual_cost(operator, ty, covers)
    }

    fn misprediction_cost(&self) -> u32 {
        10
    }

    fn has_unaligned_access(&self, _: Type) -> bool {
        true
    }
}

//! What front ends and the optimizer may know about a machine.

use serde::{Deserialize, Serialize};

use crate::{Operator, Type};

/// How C passes a `va_list` to a routine such as `vprintf`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum VaListPassing {
    /// It is an array of one element, so its address is passed.
    Address,
    /// It is a record of integers and pointers, passed by value.
    Aggregate,
    /// It is a pointer, passed by value.
    Pointer,
}

/// The facts about a target that a front end needs. All targets have 64-bit pointers and are little-endian.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TargetFacts {
    /// The target's name, such as `x86_64-linux-gnu`.
    pub triple: String,
    /// The type of C's `long double`.
    pub long_double: Type,
    /// Whether C's plain `char` is signed.
    pub char_is_signed: bool,
    /// The size of a variable argument list, which is aligned to 8 bytes.
    pub va_list_size: u32,
    /// How C passes such a list on.
    pub va_list_passing: VaListPassing,
}

#[doc(hidden)]
impl TargetFacts {
    pub fn new(triple: &str, long_double: Type, char_is_signed: bool, va_list: (u32, VaListPassing)) -> TargetFacts {
        TargetFacts {
            triple: triple.into(),
            long_double,
            char_is_signed,
            va_list_size: va_list.0,
            va_list_passing: va_list.1,
        }
    }

    /// The facts of no machine in particular: such a module compiles for every target.
    pub fn generic() -> TargetFacts {
        TargetFacts::new("generic", Type::F128, true, (32, VaListPassing::Address))
    }
}

/// The shape of an address: `[base] + [index * scale] + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AddressMode {
    pub base: AddressBase,
    /// 0 if there is no index.
    pub scale: i64,
    pub offset: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AddressBase {
    Register,
    /// A local, addressed from the stack pointer.
    Frame,
    /// A global that is defined in the same linked image.
    Global,
}

/// The costs and limits that make the optimizer machine-dependent. Costs are in cycles of latency.
pub trait Machine: Sync {
    /// How many registers the allocator has for values of this type.
    fn registers(&self, ty: Type) -> u32;

    /// How many of them survive a call.
    fn preserved_registers(&self, ty: Type) -> u32;

    /// Whether one instruction fetches or stores a `ty` at an address of this shape.
    fn is_legal_address(&self, ty: Type, mode: AddressMode) -> bool;

    /// Whether `value` can be an operand of `operator` without a register; `ty` is the operand's type.
    fn is_immediate(&self, operator: Operator, ty: Type, value: i64) -> bool;

    /// The cost of an operation, or `None` if it takes a call or goes lane by lane. `ty` is the result's type, but for
    /// a comparison, a store or `ExtractLane` the operand's. A vector shift is priced for one literal count in all lanes.
    fn cost(&self, operator: Operator, ty: Type) -> Option<u32>;

    /// The cost of a branch that was predicted wrongly.
    fn misprediction_cost(&self) -> u32;

    /// Whether an unaligned fetch or store of this type is as good as an aligned one.
    fn has_unaligned_access(&self, ty: Type) -> bool;
}

/// A plain 64-bit machine with vectors, for tests and for modules that name no target.
#[derive(Clone, Copy, Debug, Default)]
pub struct GenericMachine;

impl Machine for GenericMachine {
    fn registers(&self, _: Type) -> u32 {
        15
    }

    fn preserved_registers(&self, ty: Type) -> u32 {
        if ty.is_float() || ty.is_vector() { 0 } else { 6 }
    }

    fn is_legal_address(&self, _: Type, mode: AddressMode) -> bool {
        let indexed = matches!(mode.scale, 1 | 2 | 4 | 8) && mode.base != AddressBase::Global;
        (mode.scale == 0 || indexed) && i32::try_from(mode.offset).is_ok()
    }

    fn is_immediate(&self, _: Operator, ty: Type, value: i64) -> bool {
        ty.size() <= 8 && !ty.is_float() && i32::try_from(value).is_ok()
    }

    fn cost(&self, operator: Operator, ty: Type) -> Option<u32> {
        use Operator::*;
        match operator {
            _ if matches!(ty, Type::F80 | Type::F128) => None,
            Div | UnsignedDiv | Rem | UnsignedRem | Sqrt => Some(20),
            Mul | MulHigh | UnsignedMulHigh => Some(3),
            Fetch => Some(4),
            _ => Some(if ty.lane().is_float() { 3 } else { 1 }),
        }
    }

    fn misprediction_cost(&self) -> u32 {
        16
    }

    fn has_unaligned_access(&self, _: Type) -> bool {
        true
    }
}

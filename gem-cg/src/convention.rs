//! A target's answer to where the arguments and the result of one signature go.

use gem_il::internal::Passed;
use gem_il::{Module, Type};
use smallvec::SmallVec;

use crate::register::Register;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Register(Register),
    /// An offset in the arguments on the stack.
    Stack(u32),
    /// A result register that the allocator does not know, reached by `step::TAKE_RESULT` and `step::GIVE_RESULT`.
    Unallocated,
}

/// The bytes of a value from `offset` on, as a `ty`. It may reach past the value's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub offset: u32,
    pub ty: Type,
    /// A narrower scalar, or an aggregate of four bytes, is extended with its sign, not with zeros.
    pub signed: bool,
    pub place: Place,
}

impl Part {
    pub fn new(offset: u32, ty: Type, place: Place) -> Part {
        Part { offset, ty, signed: false, place }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Passing {
    Value {
        parts: SmallVec<[Part; 2]>,
        /// The bytes from the first offset on lie on the stack at the second.
        rest: Option<(u32, u32)>,
    },
    /// The address of a copy, or of the memory for a result.
    Address(Place),
}

impl Passing {
    pub fn parts(parts: impl IntoIterator<Item = Part>) -> Passing {
        Passing::Value { parts: parts.into_iter().collect(), rest: None }
    }

    pub fn on_stack(offset: u32) -> Passing {
        Passing::Value { parts: SmallVec::new(), rest: Some((0, offset)) }
    }
}

#[derive(Clone, Debug)]
pub struct CallPlan {
    pub arguments: Vec<Passing>,
    pub result: Passing,
    /// Where the callee gives back the address of a result in memory.
    pub result_address: Option<Register>,
    /// The bytes of arguments on the stack.
    pub stack_size: u64,
    /// How many argument registers of each class are taken.
    pub registers_used: [u32; 2],
    /// A register in which the caller also passes a number.
    pub hidden_argument: Option<(Register, i64)>,
}

/// The size and the alignment of an argument or result.
pub fn extent(module: &Module, passed: Passed) -> (u64, u32) {
    match passed {
        Passed::Scalar(ty) => (ty.size().into(), ty.size().max(1)),
        Passed::Aggregate(layout) => (module.layouts[layout].size, module.layouts[layout].alignment),
    }
}

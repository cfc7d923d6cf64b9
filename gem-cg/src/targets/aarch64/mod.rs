//! AArch64 (Armv8.0 with Advanced SIMD), under the AAPCS64 procedure call standard.

mod actions;
mod convention;
mod costs;
mod finish;
mod forms;
mod frame;
mod immediates;
mod object;
mod operands;
mod processors;
mod vectors;

use gem_il::internal::{Body, TupleData, TypeSet};
use gem_il::{TargetFacts, Type, VaListPassing};

use crate::code::ObjectFacts;
use crate::register::{Register, RegisterFile, RegisterSet};
use crate::target::{Description, Target};
use crate::words::{dwarf_numbers, numbered, span};

pub struct AArch64;

/// Ours within one instruction's expansion, and the linker's within a call, like `x17`.
const SCRATCH: Register = Register(16);
const FRAME_POINTER: Register = Register(29);
const LINK: Register = Register(30);
/// `Register::NONE` is the zero register, which has the same number.
const STACK_POINTER: Register = Register(31);

const HALF_PRESERVED: RegisterSet = span(Register::float(8), Register::float(15));
const PRESERVED: RegisterSet = span(Register(19), FRAME_POINTER).union(HALF_PRESERVED);
const INTEGERS: [Register; 28] =
    numbered(0, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29]);
#[rustfmt::skip]
const FLOATS: [Register; 32] = numbered(32, [
    0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 8, 9, 10, 11, 12, 13, 14, 15,
]);

static DESCRIPTION: Description = Description {
    registers: RegisterFile { order: [&INTEGERS, &FLOATS], preserved: PRESERVED },
    volatile: RegisterSet::of(&INTEGERS).union(RegisterSet::of(&FLOATS)).without(PRESERVED),
    always_clobbered: RegisterSet::EMPTY,
    stack_pointer: STACK_POINTER,
    frame_pointer: FRAME_POINTER,
    global_pointer: Register::NONE,
    partly_preserved: HALF_PRESERVED,
    dwarf_numbers: dwarf_numbers(64),
    split_types: TypeSet::of(&[Type::I128]),
    has_paired_results: false,
    traits: &forms::TRAITS,
    patterns: actions::patterns::PATTERNS,
    near_offset: 255,
    least_alignment: 4,
    routine_alignment: 16,
    loop_alignment: (8, 4),
    assembly_prelude: &[],
};

impl Target for AArch64 {
    fn facts(&self) -> TargetFacts {
        TargetFacts::new("aarch64-linux-gnu", Type::F128, false, (32, VaListPassing::Aggregate))
    }

    fn object_facts(&self) -> &ObjectFacts {
        &object::FACTS
    }

    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn is_native(&self, body: &Body, data: &TupleData, first: Type) -> bool {
        let is_literal_shift = matches!(
            data.operator,
            gem_il::Operator::ShiftLeft | gem_il::Operator::ShiftRight | gem_il::Operator::UnsignedShiftRight
        ) && body.integer_value(data.raw[1]).is_some();
        is_literal_shift || actions::patterns::covers(data.operator, data.ty, first)
    }
}

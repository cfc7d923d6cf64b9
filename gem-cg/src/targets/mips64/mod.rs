//! Little-endian MIPS64 release 2, under the n64 ABI.

mod actions;
mod convention;
mod delay;
mod finish;
mod forms;
mod operands;
mod processors;

use gem_il::internal::{AddressBase, AddressMode, Body, Machine, TupleData, TypeSet};
use gem_il::{Operator, TargetFacts, Type, VaListPassing};

use crate::code::{ObjectFacts, UnwindStep};
use crate::register::{Register, RegisterFile, RegisterSet};
use crate::target::{Description, Target, usual_cost};
use crate::words::{dwarf_numbers, fits, numbered, span};

pub struct Mips64;

const SCRATCH: Register = Register(1);
/// Holds the address of the routine that is called, from which that finds its global pointer.
const CALLEE: Register = Register(25);
const GLOBAL_POINTER: Register = Register(28);
const STACK_POINTER: Register = Register(29);
const FRAME_POINTER: Register = Register(30);
const RETURN_ADDRESS: Register = Register(31);

const PRESERVED: RegisterSet = span(Register(16), Register(23))
    .union(span(Register::float(24), Register::float(31)))
    .with(GLOBAL_POINTER)
    .with(FRAME_POINTER);
const INTEGERS: [Register; 24] =
    numbered(0, [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 24, 16, 17, 18, 19, 20, 21, 22, 23, 30]);
const FLOATS: [Register; 32] = {
    let (mut registers, mut number) = ([Register::NONE; 32], 0);
    while number < 32 {
        (registers[number], number) = (Register::float(number as u8), number + 1);
    }
    registers
};

static DESCRIPTION: Description = Description {
    registers: RegisterFile { order: [&INTEGERS, &FLOATS], preserved: PRESERVED },
    volatile: span(Register(2), Register(15)).with(Register(24)).union(span(Register::float(0), Register::float(23))),
    always_clobbered: RegisterSet::EMPTY,
    global_pointer: GLOBAL_POINTER,
    stack_pointer: STACK_POINTER,
    frame_pointer: FRAME_POINTER,
    split_types: TypeSet::VECTOR.or(TypeSet::of(&[Type::I128, Type::F128])),
    partly_preserved: RegisterSet::EMPTY,
    dwarf_numbers: dwarf_numbers(32),
    has_paired_results: false,
    traits: &forms::TRAITS,
    patterns: actions::patterns::PATTERNS,
    near_offset: 0x7fff,
    least_alignment: 4,
    routine_alignment: 8,
    loop_alignment: (4, 0),
    assembly_prelude: &[".abicalls", ".set noat", ".set noreorder", ".set nomacro"],
};

static OBJECT_FACTS: ObjectFacts = ObjectFacts {
    elf_machine: 8,
    // Release 2, not reordered, and position-independent.
    elf_flags: 0x8000_0007,
    absolute_64: 18,
    absolute_32: 2,
    relative_32: 248,
    has_relative_directives: false,
    data_alignment_factor: -4,
    return_address_register: 31,
    initial_unwind: &[UnwindStep::FrameAt { register: 29, offset: 0 }],
    ..ObjectFacts::FILES_ONLY
};

impl Target for Mips64 {
    fn facts(&self) -> TargetFacts {
        TargetFacts::new("mips64el-linux-gnuabi64", Type::F128, true, (8, VaListPassing::Pointer))
    }

    fn is_native(&self, _: &Body, data: &TupleData, first: Type) -> bool {
        actions::patterns::covers(data.operator, data.ty, first)
    }

    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn object_facts(&self) -> &ObjectFacts {
        &OBJECT_FACTS
    }
}

impl Machine for Mips64 {
    fn registers(&self, ty: Type) -> u32 {
        24 + 8 * u32::from(ty.is_float())
    }

    fn preserved_registers(&self, ty: Type) -> u32 {
        9 - u32::from(ty.is_float())
    }

    fn is_legal_address(&self, _: Type, mode: AddressMode) -> bool {
        mode.base != AddressBase::Global && mode.scale == 0 && fits(mode.offset, 16)
    }

    fn is_immediate(&self, operator: Operator, ty: Type, value: i64) -> bool {
        use Operator::*;
        match operator {
            _ if ty.size() > 8 || ty.is_float() => false,
            And | Or | Xor => u16::try_from(value).is_ok(),
            Add | Sub | Offset | Less | LessEqual | UnsignedLess | UnsignedLessEqual => fits(value, 16),
            _ => value == 0,
        }
    }

    fn cost(&self, operator: Operator, ty: Type) -> Option<u32> {
        usual_cost(operator, ty, actions::patterns::covers)
    }

    fn misprediction_cost(&self) -> u32 {
        3
    }

    fn has_unaligned_access(&self, ty: Type) -> bool {
        ty == Type::I8
    }
}

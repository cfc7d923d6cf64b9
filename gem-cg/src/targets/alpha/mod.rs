//! Alpha as the 21064 has it, without byte accesses or moves between the kinds of register, under the OSF/1 ABI.

mod actions;
mod convention;
mod finish;
mod forms;
mod memory;
mod operands;
mod processors;

use gem_il::internal::{AddressBase, AddressMode, Body, Machine, TupleData, TypeSet};
use gem_il::{Operator, TargetFacts, Type, VaListPassing};

use crate::code::{ObjectFacts, UnwindStep};
use crate::register::{Register, RegisterFile, RegisterSet};
use crate::target::{Description, Target, usual_cost};
use crate::words::{dwarf_numbers, fits, numbered, span};

pub struct Alpha;

const FRAME_POINTER: Register = Register(15);
const RETURN_ADDRESS: Register = Register(26);
/// Holds the address of the routine that is called.
const PROCEDURE_VALUE: Register = Register(27);
const SCRATCH: Register = Register(28);
/// Every routine sets it on entry. It counts as clobbered by a call that may come back with another.
const GLOBAL_POINTER: Register = Register(29);
const STACK_POINTER: Register = Register(30);

const PRESERVED: RegisterSet = span(Register(9), FRAME_POINTER).union(span(Register::float(2), Register::float(9)));
const INTEGERS: [Register; 26] =
    numbered(0, [0, 1, 2, 3, 4, 5, 6, 7, 8, 22, 16, 17, 18, 19, 20, 21, 23, 24, 25, 9, 10, 11, 12, 13, 14, 15]);
#[rustfmt::skip]
const FLOATS: [Register; 31] = numbered(32, [
    0, 1, 10, 11, 12, 13, 14, 15, 22, 23, 24, 25, 26, 27, 28, 29, 30, 16, 17, 18, 19, 20, 21, 2, 3, 4, 5, 6, 7, 8, 9,
]);

static DESCRIPTION: Description = Description {
    registers: RegisterFile { order: [&INTEGERS, &FLOATS], preserved: PRESERVED },
    volatile: RegisterSet::of(&INTEGERS).union(RegisterSet::of(&FLOATS)).without(PRESERVED).with(GLOBAL_POINTER),
    always_clobbered: RegisterSet::EMPTY,
    stack_pointer: STACK_POINTER,
    frame_pointer: FRAME_POINTER,
    global_pointer: Register::NONE,
    partly_preserved: RegisterSet::EMPTY,
    dwarf_numbers: dwarf_numbers(32),
    split_types: TypeSet::of(&[Type::I128, Type::F128]).or(TypeSet::VECTOR),
    has_paired_results: false,
    traits: &forms::TRAITS,
    patterns: actions::patterns::PATTERNS,
    near_offset: 0x7fff,
    least_alignment: 4,
    routine_alignment: 16,
    loop_alignment: (4, 0),
    assembly_prelude: &[".set noat", ".set noreorder"],
};

static OBJECT_FACTS: ObjectFacts = ObjectFacts {
    elf_machine: 0x9026,
    absolute_64: 2,
    absolute_32: 1,
    relative_32: 10,
    code_alignment_factor: 4,
    data_alignment_factor: -8,
    return_address_register: 26,
    initial_unwind: &[UnwindStep::FrameAt { register: 30, offset: 0 }],
    ..ObjectFacts::FILES_ONLY
};

impl Target for Alpha {
    fn facts(&self) -> TargetFacts {
        TargetFacts::new("alpha-linux-gnu", Type::F128, true, (16, VaListPassing::Aggregate))
    }

    fn object_facts(&self) -> &ObjectFacts {
        &OBJECT_FACTS
    }

    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn is_native(&self, body: &Body, data: &TupleData, first: Type) -> bool {
        let is_shift =
            matches!(data.operator, Operator::ShiftLeft | Operator::ShiftRight | Operator::UnsignedShiftRight);
        is_shift && data.ty == Type::I32 && body.integer_value(data.raw[1]).is_some()
            || actions::patterns::covers(data.operator, data.ty, first)
    }
}

impl Machine for Alpha {
    fn registers(&self, ty: Type) -> u32 {
        if ty.is_float() { 31 } else { 26 }
    }

    fn preserved_registers(&self, ty: Type) -> u32 {
        7 + u32::from(ty.is_float())
    }

    fn is_legal_address(&self, ty: Type, mode: AddressMode) -> bool {
        mode.base != AddressBase::Global
            && mode.scale == 0
            && fits(mode.offset, 16)
            && (ty.size() >= 4 || mode.offset == 0)
    }

    fn is_immediate(&self, operator: Operator, ty: Type, value: i64) -> bool {
        match operator {
            _ if ty.size() > 8 || ty.is_float() => false,
            Operator::Add | Operator::Sub | Operator::Offset => fits(value, if ty == Type::I32 { 9 } else { 16 }),
            Operator::And => {
                actions::is_byte(value) || actions::is_byte(!value) || actions::kept_bytes(value).is_some()
            }
            Operator::Store => value == 0,
            _ => actions::is_byte(value),
        }
    }

    fn cost(&self, operator: Operator, ty: Type) -> Option<u32> {
        match operator {
            Operator::Div | Operator::UnsignedDiv | Operator::Rem | Operator::UnsignedRem if ty.is_integer() => None,
            Operator::Fetch | Operator::Store if ty.size() < 4 => Some(6),
            Operator::Sqrt => None,
            _ => usual_cost(operator, ty, actions::patterns::covers),
        }
    }

    fn misprediction_cost(&self) -> u32 {
        4
    }

    fn has_unaligned_access(&self, ty: Type) -> bool {
        ty.size() == 1
    }
}

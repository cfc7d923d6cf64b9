//! x86-64 with SSE2, under the System V ABI.

mod actions;
mod convention;
mod costs;
mod encode;
mod finish;
mod forms;
mod frame;
mod object;
mod print;
mod processors;
mod registers;
#[cfg(test)]
mod tests;

use gem_il::internal::{Body, Passed, TupleData, TypeSet};
use gem_il::{Flags, Module, Operator, Signature, TargetFacts, Tuple, Type, VaListPassing};

use crate::code::{Fragment, ObjectFacts};
use crate::convention::CallPlan;
use crate::finish::{Frame, Names};
use crate::instruction::{Instruction, Reference};
use crate::lower::Lowering;
use crate::register::{Register, RegisterSet};
use crate::schedule::{Footprint, Processor};
use crate::target::{Convention, Description, Encoding, Finishing, Framing, Scheduling, Target};

pub struct X86_64;

static DESCRIPTION: Description = Description {
    registers: registers::FILE,
    volatile: registers::VOLATILE,
    always_clobbered: RegisterSet::EMPTY,
    stack_pointer: registers::RSP,
    frame_pointer: registers::RBP,
    global_pointer: Register::NONE,
    partly_preserved: RegisterSet::EMPTY,
    dwarf_numbers: registers::DWARF_NUMBERS,
    split_types: TypeSet::of(&[Type::I128]),
    has_paired_results: true,
    traits: &forms::TRAITS,
    patterns: actions::patterns::PATTERNS,
    near_offset: u32::MAX,
    least_alignment: 1,
    routine_alignment: 16,
    loop_alignment: (64, 40),
    assembly_prelude: &[],
};

impl Target for X86_64 {
    fn facts(&self) -> TargetFacts {
        TargetFacts::new("x86_64-linux-gnu", Type::F80, true, (24, VaListPassing::Address))
    }

    fn object_facts(&self) -> &ObjectFacts {
        &object::FACTS
    }

    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn is_native(&self, body: &Body, data: &TupleData, first: Type) -> bool {
        use Operator::{ShiftLeft, ShiftRight, Shuffle, UnsignedShiftRight};
        if data.ty.is_vector() && matches!(data.operator, ShiftLeft | ShiftRight | UnsignedShiftRight | Shuffle) {
            return actions::has_vector_form(body, data);
        }
        let is_count = matches!(data.operator, Operator::LeadingZeros | Operator::TrailingZeros);
        actions::patterns::covers(data.operator, data.ty, first) && (!is_count || data.flags.has(Flags::NONZERO))
    }
}

impl Convention for X86_64 {
    fn plan_call(&self, module: &Module, signature: &Signature) -> CallPlan {
        convention::plan_call(module, signature)
    }

    fn save_unnamed_arguments(&self, lowering: &mut Lowering, plan: &CallPlan) -> Tuple {
        convention::save_unnamed_arguments(lowering, plan)
    }

    fn start_argument_list(&self, lowering: &mut Lowering, plan: &CallPlan, saved: Tuple, list: Tuple) {
        convention::start_argument_list(lowering, plan, saved, list);
    }

    fn next_argument(&self, lowering: &mut Lowering, list: Tuple, passed: Passed) -> Tuple {
        convention::next_argument(lowering, list, passed)
    }
}

impl Finishing for X86_64 {
    fn frame_transfer(&self, is_store: bool, register: Register, place: Reference, size: u8) -> Instruction {
        frame::transfer(is_store, register, size).with_memory(place, 0)
    }

    fn finish(&self, instruction: Instruction, out: &mut Vec<Instruction>) {
        finish::finish(instruction, out);
    }

    fn polish(&self, instructions: &mut Vec<Instruction>, branch: Option<&mut Instruction>, prefer_small: bool) {
        finish::polish(instructions, branch, prefer_small);
    }
}

impl Scheduling for X86_64 {
    fn processors(&self) -> &'static [Processor] {
        &processors::PROCESSORS
    }

    fn footprint(&self, instruction: &Instruction) -> Footprint {
        Footprint::plain(instruction, processors::work(instruction))
    }
}

impl Framing for X86_64 {
    fn plan_frame(&self, frame: &mut Frame) {
        frame::plan(frame);
    }

    fn prologue(&self, frame: &Frame, out: &mut Vec<Instruction>) {
        frame::prologue(frame, out);
    }

    fn epilogue(&self, frame: &Frame, out: &mut Vec<Instruction>) {
        frame::epilogue(frame, out);
    }
}

impl Encoding for X86_64 {
    fn invert(&self, branch: &mut Instruction) {
        branch.variant ^= 1;
    }

    fn branch_size(&self, branch: &Instruction, distance: i64) -> u8 {
        encode::branch_size(branch, distance)
    }

    fn encode_branch(&self, branch: &Instruction, distance: i64, size: u8, out: &mut Fragment) {
        encode::branch(branch, distance, size, &mut out.bytes);
    }

    fn encode(&self, instruction: &Instruction, out: &mut Fragment) {
        encode::instruction(instruction, out);
    }

    fn encode_padding(&self, size: u32, out: &mut Fragment) {
        encode::padding(size as usize, &mut out.bytes);
    }

    fn print(&self, instruction: &Instruction, names: &Names) -> String {
        print::instruction(instruction, names)
    }
}

//! What a target tells the shared code generator.

use gem_il::internal::{Body, Machine, Passed, TupleData, TypeSet};
use gem_il::{Module, Signature, TargetFacts, Tuple, Type};

use crate::code::{Fragment, ObjectFacts};
use crate::convention::CallPlan;
use crate::finish::{Frame, Names};
use crate::instruction::{Instruction, Reference};
use crate::lower::Lowering;
use crate::register::{Register, RegisterFile, RegisterSet};
use crate::schedule::{Footprint, Processor};
use crate::select::Patterns;

/// The part of a target that is plain data.
pub struct Description {
    pub registers: RegisterFile,
    /// The registers that a call may change.
    pub volatile: RegisterSet,
    /// Those that any call may change whatever the callee does: scratch registers of the linker and of `finish`.
    pub always_clobbered: RegisterSet,
    pub stack_pointer: Register,
    pub frame_pointer: Register,
    /// By register.
    pub dwarf_numbers: [u16; 64],
    /// The types that no register holds. Their values are split into two 64-bit halves.
    pub split_types: TypeSet,
    /// Whether one instruction gives both quotient and remainder, and one both halves of a product.
    pub has_paired_results: bool,
    /// The `trait_of` bits, by form.
    pub traits: &'static [u16],
    pub patterns: Patterns,
    pub least_alignment: u32,
    pub routine_alignment: u32,
    /// The alignment of hot loops, and the most bytes to spend on it.
    pub loop_alignment: (u32, u32),
}

/// A machine. The methods are in the order of the phases that call them.
pub trait Target: Machine {
    fn facts(&self) -> TargetFacts;
    fn object_facts(&self) -> &ObjectFacts;
    fn description(&self) -> &'static Description;

    /// Whether the patterns cover a tuple, whose first operand has type `first`. Lowering expands the others.
    fn is_native(&self, body: &Body, data: &TupleData, first: Type) -> bool;
    /// Where the arguments and the result of a call go.
    fn plan_call(&self, module: &Module, signature: &Signature) -> CallPlan;
    /// Emits, on entry to a routine that has a `va_start`, what saves its unnamed arguments. Gives an address.
    fn save_unnamed_arguments(&self, lowering: &mut Lowering, plan: &CallPlan) -> Tuple;
    /// Emits `va_start`; `saved` is what `save_unnamed_arguments` gave.
    fn start_argument_list(&self, lowering: &mut Lowering, plan: &CallPlan, saved: Tuple, list: Tuple);
    /// Emits what steps over the next argument of a list, and gives the address of its value.
    fn next_argument(&self, lowering: &mut Lowering, list: Tuple, passed: Passed) -> Tuple;

    /// The instruction that stores all `size` bytes of a register to the frame, or loads them.
    fn frame_transfer(&self, is_store: bool, register: Register, place: Reference, size: u8) -> Instruction;
    /// Appends the real instructions for one that has just been given its registers.
    fn finish(&self, instruction: Instruction, out: &mut Vec<Instruction>);
    /// Improves the instructions of a block, which ends with `branch` if it has a conditional one.
    fn polish(&self, instructions: &mut Vec<Instruction>, branch: Option<&mut Instruction>, prefer_small: bool);

    /// The default comes first.
    fn processors(&self) -> &'static [Processor];
    /// What an instruction asks of a processor, and the registers that it uses unless it has the trait `IMPLICIT`. One that
    /// accesses more than the bytes of its tuple must have no `access`.
    fn footprint(&self, instruction: &Instruction) -> Footprint;

    /// Fills in the sizes and offsets of a frame.
    fn plan_frame(&self, frame: &mut Frame);
    fn prologue(&self, frame: &Frame, out: &mut Vec<Instruction>);
    /// It must keep the registers of results and of a tail call's arguments.
    fn epilogue(&self, frame: &Frame, out: &mut Vec<Instruction>);
    /// Appends an instruction whose operand in the frame has become `BASE` plus a displacement of any size.
    fn reach_frame(&self, instruction: Instruction, out: &mut Vec<Instruction>) {
        out.push(instruction);
    }

    /// Makes a conditional branch go the other way.
    fn invert(&self, branch: &mut Instruction);
    /// The bytes that a jump or branch needs to reach `distance` bytes from its own start.
    fn branch_size(&self, branch: &Instruction, distance: i64) -> u8;
    /// Appends a jump or branch of `size` bytes, which `branch_size` gave for this distance or a longer one.
    fn encode_branch(&self, branch: &Instruction, distance: i64, size: u8, out: &mut Fragment);
    /// Appends any other instruction.
    fn encode(&self, instruction: &Instruction, out: &mut Fragment);
    /// Appends `size` bytes of instructions that do nothing.
    fn encode_padding(&self, size: u32, out: &mut Fragment);
    /// The text for the GNU assembler. A jump or branch has its block in `reference` and its bytes in `size`.
    fn print(&self, instruction: &Instruction, names: &Names) -> String;
}

//! What a target tells the shared code generator.

use gem_il::internal::{Body, Machine, Passed, TupleData, TypeSet};
use gem_il::{Module, Operator, Signature, TargetFacts, Tuple, Type};

use crate::code::{Fragment, ObjectFacts};
use crate::convention::CallPlan;
use crate::finish::{Frame, MachineRoutine, Names};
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
    /// The base of the image's table of addresses, or `NONE`. If it is preserved, a routine that names it saves it.
    pub global_pointer: Register,
    /// Preserved registers of which calls keep only the lower 8 bytes.
    pub partly_preserved: RegisterSet,
    /// By register.
    pub dwarf_numbers: [u16; 64],
    /// The types that no register holds. Their values are split into two 64-bit halves.
    pub split_types: TypeSet,
    /// Whether one instruction gives both quotient and remainder, and one both halves of a product.
    pub has_paired_results: bool,
    /// The `trait_of` bits, by form.
    pub traits: &'static [u16],
    pub patterns: Patterns,
    /// Every load and store holds an offset of at most this size. `Framing::reach_frame` sees those with a larger one.
    pub near_offset: u32,
    pub least_alignment: u32,
    pub routine_alignment: u32,
    /// The size of the lines in which the processor fetches code, and the most bytes to spend on fitting a loop in fewer.
    pub loop_alignment: (u32, u32),
    /// Directives that the assembler needs before each routine.
    pub assembly_prelude: &'static [&'static str],
}

/// A machine.
pub trait Target: Machine + Convention + Finishing + Framing + Encoding + Scheduling {
    fn facts(&self) -> TargetFacts;
    fn object_facts(&self) -> &ObjectFacts;
    fn description(&self) -> &'static Description;

    /// Whether the patterns cover a tuple, whose first operand has type `first`. Lowering expands the others.
    fn is_native(&self, body: &Body, data: &TupleData, first: Type) -> bool;
}

/// How routines call each other.
pub trait Convention {
    /// Where the arguments and the result of a call go.
    fn plan_call(&self, module: &Module, signature: &Signature) -> CallPlan;
    /// Emits, on entry to a routine that has a `va_start`, what saves its unnamed arguments. Gives an address.
    fn save_unnamed_arguments(&self, lowering: &mut Lowering, plan: &CallPlan) -> Tuple;
    /// Emits `va_start`; `saved` is what `save_unnamed_arguments` gave.
    fn start_argument_list(&self, lowering: &mut Lowering, plan: &CallPlan, saved: Tuple, list: Tuple);
    /// Emits what steps over the next argument of a list, and gives the address of its value.
    fn next_argument(&self, lowering: &mut Lowering, list: Tuple, passed: Passed) -> Tuple;
    /// Does the work of a routine of libgcc in another way, on a target whose library lacks it.
    fn replace_helper(&self, _lowering: &mut Lowering, _name: &str, _result: Type, _slots: &[Tuple]) -> Option<Tuple> {
        None
    }
}

/// What becomes of instructions once they have their registers.
pub trait Finishing {
    /// The instruction that stores all `size` bytes of a register to the frame, or loads them.
    fn frame_transfer(&self, is_store: bool, register: Register, place: Reference, size: u8) -> Instruction;
    /// Appends the real instructions for one that has just been given its registers.
    fn finish(&self, instruction: Instruction, out: &mut Vec<Instruction>);
    /// Improves the instructions of a block, which ends with `branch` if it has a conditional one.
    fn polish(&self, instructions: &mut Vec<Instruction>, branch: Option<&mut Instruction>, prefer_small: bool);
    /// Appends what a handler must run first.
    fn enter_handler(&self, _out: &mut Vec<Instruction>) {}
    /// Sees the routine last, with its frame and its blocks in order.
    fn complete(&self, _routine: &mut MachineRoutine, _frame: &Frame) {}
}

pub trait Scheduling {
    /// The default comes first.
    fn processors(&self) -> &'static [Processor];
    /// What an instruction asks of a processor, and the registers that it uses unless it has the trait `IMPLICIT`. One that
    /// accesses more than the bytes of its tuple must have no `access`.
    fn footprint(&self, instruction: &Instruction) -> Footprint;
}

pub trait Framing {
    /// Fills in the sizes and offsets of a frame.
    fn plan_frame(&self, frame: &mut Frame);
    fn prologue(&self, frame: &Frame, out: &mut Vec<Instruction>);
    /// It must keep the registers of results and of a tail call's arguments.
    fn epilogue(&self, frame: &Frame, out: &mut Vec<Instruction>);
    /// Appends an instruction whose operand is `BASE` plus a displacement of any size. It comes after the schedulers, so
    /// it may use a scratch register.
    fn reach_frame(&self, instruction: Instruction, out: &mut Vec<Instruction>) {
        out.push(instruction);
    }
}

/// Bytes and text.
pub trait Encoding {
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
    /// The text for the GNU assembler. A jump or branch has its block in `reference`, its bytes in `size` and its distance in `displacement`.
    fn print(&self, instruction: &Instruction, names: &Names) -> String;
}

/// A cost that suits most machines. `covers` is that of the target's patterns.
pub fn usual_cost(operator: Operator, ty: Type, covers: fn(Operator, Type, Type) -> bool) -> Option<u32> {
    use Operator::*;
    let is_covered = || match operator {
        Fetch | Store => covers(Bitcast, ty, ty),
        ExtractLane => covers(operator, ty.lane(), ty),
        _ if operator.is_comparison() => covers(operator, ty.comparison(), ty),
        _ => Type::ALL.iter().any(|&first| covers(operator, ty, first)),
    };
    Some(match operator {
        _ if ty.is_vector() && !is_covered() => return None,
        Fetch => 3,
        _ if ty == Type::F128 => return None,
        Div | UnsignedDiv | Rem | UnsignedRem | Sqrt => (ty != Type::I128).then_some(20)?,
        Mul | MulHigh | UnsignedMulHigh | MulOverflows | UnsignedMulOverflows | CountOnes => 4,
        Min | Max | UnsignedMin | UnsignedMax | Abs if !ty.is_vector() => 2,
        Select | Store => 1,
        _ => 1 + 3 * u32::from(ty.lane().is_float()),
    })
}

//! A routine as the register allocator sees it, and what the allocator answers.
//!
//! The input is in SSA form, with no critical edge. There is no tied operand: a target with two-address instructions
//! asks for three registers, says which ones it would like to be equal, and adds a copy itself if they are not.
//!
//! An instruction happens in three steps: it reads its `Use`s; it writes its `Temporary`s and `EarlyDefinition`s and
//! destroys its clobbers; it reads its `LateUse`s and then writes its `Definition`s. So a `Use` that ends there may share a
//! register with a `Definition` or a clobber, but with no temporary or early definition; a `LateUse` shares with none of these.
//! A clobber may be the register of a `Fixed` definition. Moves never disturb condition flags.

use std::ops::Range;

use gem_il::handle;
use gem_il::internal::{Block, Table};

use crate::register::{Class, Register, RegisterSet};

handle! {
    /// A virtual register.
    pub struct Value = "v";
}

handle! {
    /// A place in the frame for a spilled value.
    pub struct Slot = "slot";
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Use,
    LateUse,
    Definition,
    /// A definition that shares a register with no use.
    EarlyDefinition,
    /// An early definition that nothing reads.
    Temporary,
}

impl Role {
    #[inline]
    pub fn is_use(self) -> bool {
        matches!(self, Role::Use | Role::LateUse)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    Register,
    /// A register or the value's slot; only for a use, and at most one an instruction.
    Anywhere,
    /// This allocatable register. One value may be wanted in several registers by one instruction.
    Fixed(Register),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub value: Value,
    pub role: Role,
    pub constraint: Constraint,
    /// The place in the instruction that gets the register. The allocator ignores it.
    pub field: u8,
}

/// What the instruction's first operand, a definition, gains by sharing a register with the uses after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Affinity {
    #[default]
    None,
    /// Sharing with operand 1 saves a copy.
    First,
    /// Sharing with operand 1 or 2 saves a copy.
    Either,
    /// Sharing with operand 1, or with operand 2 if there is one, gives a shorter instruction.
    Slight,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Step {
    /// A range of `Flow::operands`.
    pub operands: Range<u32>,
    pub clobbers: RegisterSet,
    pub affinity: Affinity,
}

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// One operand or phi defines it.
    Computed,
    /// One operand defines it, and `Move::Recompute` can make it again anywhere, so it needs no slot.
    Constant,
    /// Nothing defines it. It is only an input of phis and a `Fixed` use, and `Move::Recompute` makes it for each.
    Floating,
    /// Nothing defines it, and any bits will do. It is only an input of phis.
    Undefined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueData {
    pub class: Class,
    /// The bytes of its slot: 8 or 16.
    pub size: u8,
    pub origin: Origin,
}

/// A phi's inputs are at `Flow::phi_inputs[first_input..]`, one for each predecessor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phi {
    pub value: Value,
    pub first_input: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FlowBlock {
    /// A range of `Flow::steps`, never empty. The last step leaves the block. If the block's successor has several
    /// predecessors, that step has no operands; otherwise it may have uses, clobbers and (a call with a handler) definitions.
    pub steps: Range<u32>,
    /// A range of `Flow::phis`. A block with one predecessor has none.
    pub phis: Range<u32>,
    /// Ranges of `Flow::edges`.
    pub predecessors: Range<u32>,
    pub successors: Range<u32>,
    /// How often it runs, for each call of the routine.
    pub frequency: f32,
    pub loop_depth: u32,
    /// It makes a call or names a local. Only the allocator for optimized code is told.
    pub needs_frame: bool,
    /// The header of the innermost loop that holds it, or `NONE`.
    pub loop_header: Option<Block>,
    /// `NONE` for the entry.
    pub dominator: Option<Block>,
}

/// Blocks are numbered so that each comes after its dominator, each natural loop is contiguous, and only retreating edges
/// go backward. Their steps follow each other in the same order. Step 0 defines the arguments.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    pub blocks: Table<Block, FlowBlock>,
    pub edges: Vec<Block>,
    pub steps: Vec<Step>,
    pub operands: Vec<Operand>,
    pub phis: Vec<Phi>,
    pub phi_inputs: Vec<Value>,
    /// Some may be unused.
    pub values: Table<Value, ValueData>,
    /// Registers that this routine keeps for itself, such as a frame pointer.
    pub reserved: RegisterSet,
    /// No two values may share a slot, because a call can return twice.
    pub distinct_slots: bool,
    /// A move counts for its size more than for how often it runs.
    pub prefers_small: bool,
    /// The values whose whereabouts a debugger wants. They must not change the allocation.
    pub watched: Vec<Value>,
}

/// A range of handles as a range of indices.
#[inline]
pub fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Flow {
    #[inline]
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.edges[indices(&self.blocks[block].predecessors)]
    }

    #[inline]
    pub fn successors(&self, block: Block) -> &[Block] {
        &self.edges[indices(&self.blocks[block].successors)]
    }

    #[inline]
    pub fn phis_of(&self, block: Block) -> &[Phi] {
        &self.phis[indices(&self.blocks[block].phis)]
    }

    #[inline]
    pub fn operands_of(&self, step: usize) -> &[Operand] {
        &self.operands[indices(&self.steps[step].operands)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Register(Register),
    Slot(Slot),
}

/// One instruction that the allocator adds. Sizes are those of `ValueData`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Copy {
        to: Register,
        from: Register,
    },
    Spill {
        to: Slot,
        from: Register,
        size: u8,
    },
    Reload {
        to: Register,
        from: Slot,
        size: u8,
    },
    /// Makes a `Constant` or `Floating` value.
    Recompute {
        to: Register,
        value: Value,
    },
}

/// Where a watched value is, from before step `steps.start` to before step `steps.end`.
#[derive(Clone, Debug, PartialEq)]
pub struct Whereabouts {
    pub value: Value,
    pub steps: Range<u32>,
    pub location: Location,
}

#[derive(Clone, Debug, Default)]
pub struct Allocation {
    /// One for each of `Flow::operands`. The definition of a `Constant` that is recomputed for all its uses has
    /// `Register::NONE`, and its instruction is dropped.
    pub locations: Vec<Location>,
    /// Each with the step that it comes before, in the order in which they run.
    pub moves: Vec<(u32, Move)>,
    /// The size of each slot.
    pub slots: Table<Slot, u8>,
    pub whereabouts: Vec<Whereabouts>,
}

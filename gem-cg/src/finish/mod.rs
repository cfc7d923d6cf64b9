//! From allocated instructions to bytes: real instructions, the frame, the order of blocks, and their encoding.

mod emit;
mod frame;
mod layout;
mod names;
mod replicate;
mod rewrite;
mod unwind;
mod variables;
mod wrap;

use gem_il::internal::{Block, Body, Table};
use smallvec::SmallVec;

pub use frame::Frame;
pub use names::{Names, assembly_name};

use crate::Unit;
use crate::code::Code;
use crate::flow::Allocation;
use crate::instruction::Instruction;
use crate::lower::Lowered;
use crate::register::RegisterSet;
use crate::schedule::Scheduler;
use crate::select::Selected;

/// How control leaves a block.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Exit {
    /// By its last instruction, or not at all.
    #[default]
    Elsewhere,
    /// To successor 0.
    Jump,
    /// To successor 0 if the instruction's condition holds, else to successor 1.
    Branch(Instruction),
    /// To successor 0, or from its last call to the handler that is successor 1.
    Handled,
}

#[derive(Clone, Debug, Default)]
pub struct MachineBlock {
    /// Without the jump or branch at the end.
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    pub successors: SmallVec<[Block; 2]>,
    pub frequency: f32,
    /// Whether the frame is set up when the block starts.
    pub is_framed: bool,
    /// The last block of the hot loop that starts here, if that is to be aligned.
    pub loop_end: Option<Block>,
    /// Its last instruction, of 4 bytes, may go in the slot after the jump or branch.
    pub ends_with_filler: bool,
    pub second_is_likelier: bool,
}

/// A routine with its real registers. Blocks have their numbers from the allocator's flow; replicas come after those.
#[derive(Default)]
pub struct MachineRoutine {
    pub blocks: Table<Block, MachineBlock>,
    /// The blocks that are reached, as they lie in memory.
    pub order: Vec<Block>,
    /// The entries of all jump tables.
    pub tables: Vec<Block>,
    /// The registers that its instructions and its callees change.
    pub written: RegisterSet,
    spare: Vec<MachineBlock>,
}

/// Scratch space that is reused from routine to routine.
#[derive(Default)]
pub struct Finisher {
    routine: MachineRoutine,
    scheduler: Scheduler,
    frame: frame::FrameBuilder,
    wrapper: wrap::Wrapper,
    layout: layout::Layout,
    emitter: emit::Emitter,
}

impl Finisher {
    pub fn finish(
        &mut self,
        body: &Body,
        unit: &Unit,
        lowered: &Lowered,
        selected: &mut Selected,
        allocation: &Allocation,
    ) -> Result<Code, String> {
        let (routine, description) = (&mut self.routine, unit.target.description());
        rewrite::rewrite(unit, selected, allocation, routine);
        if unit.settings.optimize && unit.processor().wants_scheduling {
            for block in routine.blocks.values_mut() {
                let branch = if let Exit::Branch(branch) = block.exit { Some(branch) } else { None };
                self.scheduler.after_allocation(unit, body, &mut block.instructions, branch);
            }
        }
        self.frame.plan(body, unit, lowered, &selected.flow, allocation, routine)?;
        self.wrapper.add_frame(unit, &selected.flow, &self.frame, routine);
        self.layout.arrange(unit, &selected.flow, routine);
        unit.target.complete(routine, &self.frame.frame);
        let mut code = self.emitter.emit(body, unit, selected, routine, &self.wrapper.prologue);
        code.clobbers = routine.written.intersection(description.volatile).union(description.always_clobbered);
        code.frame_size = self.frame.frame.size;
        if unit.settings.debug_information {
            code.positions = body.tables.positions.clone();
            code.variables =
                variables::homes(body, description, selected, allocation, &self.frame, &mut self.emitter.steps);
        }
        Ok(code)
    }
}

//! Adds prologues and epilogues, around only the blocks that need the frame where that pays (shrink-wrapping).
//!
//! Paper: Chow, "Minimizing Register Usage Penalty at Procedure Calls", 1988.

use gem_il::internal::{Block, Table};

use super::frame::FrameBuilder;
use super::{MachineBlock, MachineRoutine};
use crate::Unit;
use crate::allocate::region::{FramedRegion, MOST_WRAPPED_FREQUENCY};
use crate::flow::Flow;
use crate::instruction::{Form, Instruction, Reference, trait_of};

/// The most instructions that further prologues and epilogues may add.
const MOST_ADDED: usize = 40;

#[derive(Default)]
pub(super) struct Wrapper {
    pub prologue: Vec<Instruction>,
    epilogue: Vec<Instruction>,
    marks: Table<Block, u8>,
    region: FramedRegion,
    scratch: Vec<Instruction>,
}

impl Wrapper {
    pub fn add_frame(&mut self, unit: &Unit, flow: &Flow, builder: &FrameBuilder, routine: &mut MachineRoutine) {
        let (target, description) = (unit.target, unit.target.description());
        self.prologue.clear();
        self.epilogue.clear();
        target.prologue(&builder.frame, &mut self.prologue);
        target.epilogue(&builder.frame, &mut self.epilogue);
        let may_wrap = unit.settings.optimize && !builder.frame.has_frame_pointer && !flow.distinct_slots;
        if !(may_wrap && !self.prologue.is_empty() && self.wrap(unit, flow, builder, routine)) {
            routine.blocks.values_mut().iter_mut().for_each(|block| block.is_framed = true);
        }
        self.marks.reset(flow.blocks.len(), 0);
        routine.blocks.iter().for_each(|(block, data)| self.marks[block] = data.is_framed.into());
        for block in routine.blocks.keys() {
            let (data, is_framed) = (&mut routine.blocks[block], self.marks[block] != 0);
            let step = flow.blocks[block].steps.start;
            data.is_framed = match *flow.predecessors(block) {
                [] => false,
                [only] => self.marks[only] != 0,
                _ => is_framed,
            };
            let ends_framed = match *flow.successors(block) {
                [only] if flow.predecessors(only).len() > 1 => self.marks[only] != 0,
                _ => is_framed,
            };
            let leaves =
                |instruction: &Instruction| description.traits[usize::from(instruction.form.0)] & trait_of::LEAVES != 0;
            let is_far = |instruction: &Instruction| {
                instruction.displacement.unsigned_abs() > description.near_offset
                    && instruction.reference == Reference::None
            };
            let changes = |instruction: &Instruction| {
                instruction.reference.is_in_frame() || is_far(instruction) || leaves(instruction)
            };
            if data.is_framed == is_framed && ends_framed == is_framed && !data.instructions.iter().any(changes) {
                continue;
            }
            let out = &mut self.scratch;
            out.clear();
            let switch = |from: bool, to: bool, model: Instruction, out: &mut Vec<Instruction>| {
                let added = if from == to {
                    &[][..]
                } else if to {
                    &self.prologue
                } else {
                    &self.epilogue
                };
                out.extend(added.iter().map(|added| Instruction { step: model.step, ..added.at(model.position) }));
            };
            let unplaced = Instruction { step, ..Instruction::new(Form::NOTHING, 0) };
            switch(data.is_framed, is_framed, unplaced, out);
            for &instruction in &data.instructions {
                if instruction.reference.is_in_frame() {
                    target.reach_frame(
                        builder.resolved(instruction, description.stack_pointer, description.frame_pointer),
                        out,
                    );
                } else if is_far(&instruction) {
                    target.reach_frame(instruction, out);
                } else {
                    switch(is_framed, is_framed && !leaves(&instruction), instruction, out);
                    out.push(instruction);
                }
            }
            switch(is_framed, ends_framed, Instruction { step: flow.blocks[block].steps.end - 1, ..unplaced }, out);
            std::mem::swap(&mut data.instructions, out);
        }
    }

    /// Sets `is_framed` to whether the frame is up within each block, and says whether that is worth it.
    fn wrap(&mut self, unit: &Unit, flow: &Flow, builder: &FrameBuilder, routine: &mut MachineRoutine) -> bool {
        let traits = unit.target.description().traits;
        let touches = |instruction: &Instruction| {
            instruction.needs_frame(traits)
                || instruction.registers.iter().any(|&register| builder.frame.saved.contains(register))
        };
        let needs = |block: &MachineBlock| {
            block.instructions.iter().any(touches)
                || matches!(&block.exit, super::Exit::Branch(branch) if touches(branch))
        };
        if needs(&routine.blocks[Block::ENTRY]) {
            return false;
        }
        self.region.compute(flow, |block| needs(&routine.blocks[block]));
        let is_framed = |block: Block| self.region.contains(block);
        let length = |code: &[Instruction]| code.iter().filter(|instruction| !instruction.form.is_note()).count();
        let (set_up, take_down, mut added, mut frequency) = (length(&self.prologue), length(&self.epilogue), 0, 0.0);
        for (next, taken) in self.region.crossings(flow) {
            if is_framed(next) {
                frequency += taken;
                added += if set_up == 1 && routine.blocks[next].successors.is_empty() { 0 } else { set_up };
            } else {
                added += take_down;
            }
        }
        routine.blocks.keys().for_each(|block| routine.blocks[block].is_framed = is_framed(block));
        frequency <= MOST_WRAPPED_FREQUENCY && added <= set_up + if unit.settings.prefer_small { 0 } else { MOST_ADDED }
    }
}

//! The scheduler after allocation, which sees the instructions that will run and the registers that they share.

use std::ops::Range;

use gem_il::internal::Body;

use super::list::Unrestrained;
use super::processor::Pipeline;
use super::{Context, Scheduler, permute, run_from};
use crate::Unit;
use crate::instruction::{Form, Instruction, trait_of};
use crate::register::RegisterSet;

/// No instruction becomes more than so many, and a scratch register lives only within them.
const LONGEST_SCRATCH_LIFE: usize = 16;

/// When the model has an instruction start, counting from the top of its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Issue {
    pub cycle: u32,
    /// The cycles before it in which nothing started.
    pub stall: u32,
}

impl Scheduler {
    /// Orders the instructions of a block, which ends with `branch` if it has a conditional one.
    pub fn after_allocation(
        &mut self,
        unit: &Unit,
        body: &Body,
        instructions: &mut Vec<Instruction>,
        branch: Option<Instruction>,
    ) {
        let context = &Context::new(unit, body);
        instructions.push(branch.unwrap_or(Instruction::new(Form::JUMP, 0)));
        context.find_live_flags(instructions, &mut self.flags_are_live);
        let mut start = 0;
        while start < instructions.len() {
            let run = self.graph_from(context, instructions, start);
            let given = self.lister.time_as_given(&self.graph, &mut Pipeline::new(context.processor));
            start = run.end;
            if run.len() > 2 && self.lister.schedule(&self.graph, context.processor, &mut Unrestrained) < given {
                permute(&mut instructions[run], &self.lister.order);
            }
        }
        instructions.pop();
    }

    /// Models the issue of all the instructions of a block, as they stand.
    pub fn issues(&mut self, unit: &Unit, body: &Body, instructions: &[Instruction]) -> Vec<Issue> {
        let context = &Context::new(unit, body);
        context.find_live_flags(instructions, &mut self.flags_are_live);
        let (mut issues, mut pipeline) = (Vec::<Issue>::new(), Pipeline::new(context.processor));
        while issues.len() < instructions.len() {
            self.graph_from(context, instructions, issues.len());
            self.lister.time_as_given(&self.graph, &mut pipeline);
            for &cycle in &self.lister.cycles {
                issues
                    .push(Issue { cycle, stall: cycle.saturating_sub(issues.last().map_or(0, |last| last.cycle + 1)) });
            }
        }
        issues
    }

    fn graph_from(&mut self, context: &Context, instructions: &[Instruction], start: usize) -> Range<usize> {
        let is_barrier =
            |instruction: &Instruction| context.is_barrier(instruction) || context.has(instruction, trait_of::IMPLICIT);
        let run = run_from(start, instructions, is_barrier);
        // Reaching far into the frame will take a scratch register, so that must hold nothing then.
        let written = |instruction| context.unit.target.footprint(instruction).writes;
        let written = instructions[start.saturating_sub(LONGEST_SCRATCH_LIFE)..run.end]
            .iter()
            .map(written)
            .fold(RegisterSet::EMPTY, RegisterSet::union);
        let scratch = context
            .unit
            .target
            .description()
            .registers
            .order
            .map(RegisterSet::of)
            .into_iter()
            .fold(written, RegisterSet::without);
        self.graph.start_run();
        for place in run.clone() {
            context.add_task(&mut self.graph, &instructions[place], self.flags_are_live[place]);
            if instructions[place].reference.is_in_frame() {
                scratch.iter().for_each(|register| self.graph.spoil(register.0.into()));
            }
        }
        self.graph.follow_everything();
        run
    }
}

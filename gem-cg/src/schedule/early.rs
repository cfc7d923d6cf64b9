//! The scheduler before allocation. It orders the patterns that cover the tuples, while they still work on values and
//! so have only true dependences. It hides latencies with as many registers as are likely to be free, and no more.

use std::ops::Range;

use gem_il::internal::{Block, Body};

use super::graph::Resource;
use super::pressure::Pressure;
use super::processor::Pipeline;
use super::{Context, FLAGS, Scheduler, ValueFacts, permute, run_from};
use crate::Unit;
use crate::flow::{Flow, Value, indices};
use crate::instruction::Instruction;
use crate::select::Selected;

/// Blocks outside loops that run less often than this, for each call, are left as they are.
const LEAST_FREQUENCY: f32 = 0.05;
/// A schedule that ends up over its limit is tried again with so many registers held back.
const RESERVES: [i32; 3] = [0, 3, 8];

fn resource(value: Value) -> Resource {
    FLAGS + 1 + value.0 as usize
}

impl Scheduler {
    pub fn before_allocation(&mut self, unit: &Unit, body: &Body, selected: &mut Selected) {
        let context = &Context::new(unit, body);
        self.count_uses(&selected.flow);
        self.sink_updates(context, selected);
        if !context.processor.wants_scheduling {
            return;
        }
        self.pressure.start_routine(&selected.flow);
        for block in selected.flow.blocks.keys() {
            let data = &selected.flow.blocks[block];
            if data.loop_depth > 0 || data.frequency >= LEAST_FREQUENCY {
                self.schedule_steps(context, selected, block);
            }
        }
    }

    fn count_uses(&mut self, flow: &Flow) {
        self.values.reset(
            flow.values.len(),
            ValueFacts { uses: 0, uses_passed: 0, next_of: Value::NONE, feeds_phi: false, has_sunk: false },
        );
        for operand in flow.operands.iter().filter(|operand| operand.role.is_use()) {
            self.values[operand.value].uses += 1;
        }
        for block in flow.blocks.keys() {
            for phi in flow.phis_of(block) {
                for (&input, &from) in flow.phi_inputs[phi.first_input as usize..].iter().zip(flow.predecessors(block))
                {
                    self.values[input].uses += 1;
                    self.values[input].feeds_phi = true;
                    if from >= block && input != phi.value {
                        self.values[input].next_of = phi.value;
                    }
                }
            }
        }
    }

    fn schedule_steps(&mut self, context: &Context, Selected { flow, instructions, .. }: &mut Selected, block: Block) {
        let steps = indices(&flow.blocks[block].steps);
        context.find_live_flags(&instructions[steps.clone()], &mut self.flags_are_live);
        // Step 0 defines the arguments.
        let mut start = steps.start.max(1);
        while start < steps.end {
            let run = run_from(start, &instructions[..steps.end], |instruction| context.is_barrier(instruction));
            start = run.end;
            if run.len() > 2 {
                self.build_graph(context, flow, instructions, run.clone(), steps.start);
                self.pressure.start_run(
                    flow,
                    block,
                    run.clone(),
                    &self.values,
                    &context.unit.target.description().registers,
                );
                if self.find_better_order(context, flow) {
                    permute(&mut flow.steps[run.clone()], &self.lister.order);
                    permute(&mut instructions[run], &self.lister.order);
                }
            }
        }
    }

    fn build_graph(
        &mut self,
        context: &Context,
        flow: &Flow,
        instructions: &[Instruction],
        run: Range<usize>,
        first: usize,
    ) {
        self.graph.start_run();
        for step in run {
            context.add_task(&mut self.graph, &instructions[step], self.flags_are_live[step - first]);
            let operands = flow.operands_of(step);
            operands
                .iter()
                .filter(|operand| operand.role.is_use())
                .for_each(|operand| self.graph.read(resource(operand.value)));
            for operand in operands.iter().filter(|operand| !operand.role.is_use()) {
                self.graph.write(resource(operand.value));
                // If the two were live at once, the loop would need a copy.
                let phi = self.values[operand.value].next_of;
                if phi != Value::NONE {
                    self.graph.follow_readers(resource(phi));
                }
            }
        }
        self.graph.follow_everything();
    }

    fn find_better_order(&mut self, context: &Context, flow: &Flow) -> bool {
        let Scheduler { graph, lister, pressure, .. } = self;
        let given = lister.time_as_given(graph, &mut Pipeline::new(context.processor));
        for reserve in RESERVES {
            let mut trial = Pressure::trial(pressure, flow, reserve);
            let cycles = lister.schedule(graph, context.processor, &mut trial);
            if cycles >= given || trial.kept_limit() {
                return cycles < given;
            }
        }
        false
    }
}

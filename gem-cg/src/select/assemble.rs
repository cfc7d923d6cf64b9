//! Puts the selected instructions, which were made last first, in the allocator's `Flow`.

use std::ops::Range;

use gem_il::internal::{Arrange, Block, Loop, Table};

use super::Selector;
use crate::flow::{FlowBlock, Operand, Origin, Phi, Step, Value, indices};
use crate::register::RegisterSet;

/// Without estimates, each loop counts as so many trips.
const ASSUMED_TRIPS: f32 = 8.0;

fn append<T>(list: &mut Vec<T>, items: impl Iterator<Item = T>) -> Range<u32> {
    let start = list.len() as u32;
    list.extend(items);
    start..list.len() as u32
}

fn resolve(aliases: &Table<Value, Value>, mut value: Value) -> Value {
    while aliases[value] != Value::NONE {
        value = aliases[value];
    }
    value
}

impl Selector<'_> {
    pub(super) fn assemble(&mut self) {
        let (body, loops, settings) = (self.body, &self.shape.loops, self.unit.settings);
        let numbered = |block: Block| Block(loops.place(block));
        let super::Selected {
            flow,
            instructions,
            backward,
            block_ends,
            operands,
            aliases,
            uses,
            nodes,
            bound_values,
            ..
        } = &mut *self.out;
        // Shortens chains, which lead to lower numbers but for a few.
        for value in aliases.keys() {
            if aliases[value] != Value::NONE {
                aliases[value] = resolve(aliases, value);
            }
        }
        flow.blocks.clear();
        flow.edges.clear();
        flow.steps.clear();
        flow.operands.clear();
        flow.phis.clear();
        flow.phi_inputs.clear();
        flow.watched.clear();
        instructions.clear();
        for (index, &block) in loops.order().iter().enumerate() {
            let from_end = loops.order().len() - 1 - index;
            let start = from_end.checked_sub(1).map_or(0, |later| block_ends[later]);
            let selected = backward[start as usize..block_ends[from_end] as usize].iter().rev();
            let steps = selected.map(|(instruction, step)| {
                instructions.push(*instruction);
                let named = operands[indices(&step.operands)].iter();
                let renamed = named.map(|operand| Operand { value: resolve(aliases, operand.value), ..*operand });
                Step { operands: append(&mut flow.operands, renamed), ..*step }
            });
            let steps = append(&mut flow.steps, steps);
            let phis = body[block].phis.iter().filter(|&&phi| uses[phi].count > 0).map(|&phi| {
                let inputs = body.raw_operands(phi).iter().map(|input| resolve(aliases, Value(input.0)));
                Phi { value: Value(phi.0), first_input: append(&mut flow.phi_inputs, inputs).start }
            });
            let innermost = loops.innermost(block);
            let needs_frame =
                settings.optimize && instructions[indices(&steps)].iter().any(|made| made.needs_frame(self.traits));
            flow.blocks.push(FlowBlock {
                needs_frame,
                steps,
                phis: append(&mut flow.phis, phis),
                predecessors: append(&mut flow.edges, body[block].predecessors.iter().copied().map(numbered)),
                successors: append(&mut flow.edges, body[block].successors.iter().copied().map(numbered)),
                frequency: if settings.optimize {
                    self.shape.frequencies.of(block)
                } else {
                    ASSUMED_TRIPS.powi(loops.depth(block).min(8) as i32)
                },
                loop_depth: loops.depth(block),
                loop_header: (innermost != Loop::ROOT).then(|| numbered(loops.header(innermost))),
                dominator: (block != Block::ENTRY).then(|| numbered(self.shape.dominators.parent(block))),
            });
        }
        let has_frame_pointer = self.lowered.needs_frame_pointer || settings.keep_frame_pointer || !settings.optimize;
        let frame_pointer = self.unit.target.description().frame_pointer;
        flow.reserved = if has_frame_pointer { RegisterSet::of(&[frame_pointer]) } else { RegisterSet::EMPTY };
        let partly_preserved = self.unit.target.description().partly_preserved;
        if !partly_preserved.is_empty() && flow.operands.iter().any(|operand| flow.values[operand.value].size > 8) {
            flow.reserved = flow.reserved.union(partly_preserved);
        }
        flow.prefers_small = settings.prefer_small;
        flow.distinct_slots = self.lowered.has_call_that_returns_twice;

        bound_values.clear();
        for binding in body.tables.bindings.iter().filter(|_| settings.debug_information) {
            let tuple = body.resolve(binding.value);
            let value = resolve(aliases, Value(tuple.0));
            let exists = nodes[tuple].is_needed && flow.values[value].origin == Origin::Computed;
            bound_values.push(if exists { value } else { Value::NONE });
            flow.watched.extend(exists.then_some(value));
        }
        flow.watched.arrange();
        flow.watched.dedup();
    }
}

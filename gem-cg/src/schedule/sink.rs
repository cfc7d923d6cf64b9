//! Delays an update until the last use of the old value, so that both can have one register.
//!
//! In `*p++` the sum comes before the fetch, and would cost a copy on each trip of its loop.
//!
//! Cost: linear; an instruction moves once, and not far.

use std::ops::Range;

use gem_il::internal::{AddressBase, AddressMode};
use gem_il::{Operator, Tuple};

use super::rebase::as_offset;
use super::{Context, Scheduler};
use crate::flow::{Affinity, Constraint, Flow, Operand, Origin, Role, Value, indices};
use crate::instruction::{Instruction, field, trait_of};
use crate::select::Selected;

const FURTHEST: usize = 24;

impl Scheduler {
    pub(super) fn sink_updates(&mut self, context: &Context, Selected { flow, instructions, .. }: &mut Selected) {
        for block in flow.blocks.keys() {
            let steps = indices(&flow.blocks[block].steps);
            if steps.len() > 2 && instructions[steps.end - 2].has_memory {
                self.rebase_comparison(context, flow, &mut instructions[steps.end - 2], steps.start..steps.end - 2);
            }
            let mut step = steps.start;
            while step < steps.end {
                if let Some(distance) = self.delay_of(context, flow, &instructions[step..steps.end], step) {
                    self.values[flow.operands_of(step)[0].value].has_sunk = true;
                    flow.steps[step..=step + distance].rotate_left(1);
                    instructions[step..=step + distance].rotate_left(1);
                } else {
                    let uses = flow.operands_of(step).iter().filter(|operand| operand.role.is_use());
                    uses.for_each(|operand| self.values[operand.value].uses_passed += 1);
                    step += 1;
                }
            }
        }
    }

    /// Nothing can be delayed past the comparison that ends a block. If that reads memory through a pointer that one of the
    /// steps `before` it has advanced, it takes the new pointer.
    fn rebase_comparison(
        &mut self,
        context: &Context,
        flow: &mut Flow,
        test: &mut Instruction,
        before: Range<usize>,
    ) -> Option<()> {
        let access = context.body.tuples.get(test.access).filter(|_| context.has(test, trait_of::WRITES_FLAGS))?;
        let base = indices(&flow.steps[before.end].operands)
            .find(|&at| usize::from(flow.operands[at].field) == field::BASE)?;
        let old = flow.operands[base].value;
        let (new, by) = before.rev().take(FURTHEST).find_map(|step| {
            let new = flow.operands_of(step).first().filter(|operand| operand.role == Role::Definition)?.value;
            // Each tuple has the value with its own number.
            context.body.tuples.get(Tuple(new.0)).filter(|sum| sum.ty.size() == 8 && self.values[new].feeds_phi)?;
            as_offset(context.body, Tuple(new.0)).filter(|(from, _)| from.0 == old.0).map(|(_, by)| (new, by))
        })?;
        let displacement = test.displacement.checked_sub(by as i32)?;
        let mode = AddressMode { base: AddressBase::Register, scale: 0, offset: displacement.into() };
        if access.operator == Operator::Fetch && context.unit.target.is_legal_address(access.ty, mode) {
            (flow.operands[base].value, test.displacement) = (new, displacement);
            self.values[old].uses -= 1;
            self.values[new].uses += 1;
        }
        Some(())
    }

    /// How many steps had better come before `step`, whose instruction is the first of the `rest` of its block.
    #[inline]
    fn delay_of(&self, context: &Context, flow: &Flow, rest: &[Instruction], step: usize) -> Option<usize> {
        let [result @ Operand { role: Role::Definition, constraint: Constraint::Register, .. }, sources @ ..] =
            flow.operands_of(step)
        else {
            return None;
        };
        let (instruction, facts) = (&rest[0], self.values[result.value]);
        let uses_after = |value: Value| {
            let own = sources.iter().filter(|source| source.value == value).count() as u32;
            self.values[value].uses - self.values[value].uses_passed - own
        };
        let old = match (flow.steps[step].affinity, sources) {
            _ if facts.next_of != Value::NONE => facts.next_of,
            (Affinity::Either | Affinity::Slight, [_, second, ..]) if uses_after(second.value) == 0 => return None,
            (Affinity::First | Affinity::Either, [first, ..]) => first.value,
            (_, [first, ..]) if facts.feeds_phi => first.value,
            _ => return None,
        };
        let mut left = uses_after(old);
        let is_plain = |operand: &Operand| operand.role.is_use() && !matches!(operand.constraint, Constraint::Fixed(_));
        if left == 0
            || facts.has_sunk
            || flow.values[old].origin != Origin::Computed
            || !sources.iter().all(is_plain)
            || instruction.has_memory && !context.has(instruction, trait_of::ADDRESS_ONLY)
            || context.has(instruction, trait_of::READS_FLAGS | trait_of::STORES | trait_of::IMPLICIT)
            || context.is_barrier(instruction)
        {
            return None;
        }
        let writes_flags = context.has(instruction, trait_of::WRITES_FLAGS);
        if writes_flags && flags_are_read(context, &rest[1..]) {
            return None;
        }
        let mut best = None;
        for distance in 1..FURTHEST.min(rest.len() - 1) {
            let operands = flow.operands_of(step + distance);
            if context.is_barrier(&rest[distance]) || operands.iter().any(|operand| operand.value == result.value) {
                break;
            }
            let uses = operands.iter().filter(|operand| operand.value == old).count() as u32;
            left -= uses;
            // The other uses of a variable's old value are mostly on other paths.
            let would_gain = left == 0 || facts.feeds_phi && uses > 0;
            if would_gain && !(writes_flags && flags_are_read(context, &rest[distance + 1..])) {
                best = Some(distance);
                if left == 0 {
                    break;
                }
            }
        }
        best
    }
}

/// Whether `instructions` may read the flags that they start with.
fn flags_are_read(context: &Context, instructions: &[Instruction]) -> bool {
    let mut near = instructions.iter().take(FURTHEST);
    match near.find(|instruction| context.has(instruction, trait_of::READS_FLAGS | trait_of::WRITES_FLAGS)) {
        Some(first) => context.has(first, trait_of::READS_FLAGS),
        None => instructions.len() > FURTHEST,
    }
}

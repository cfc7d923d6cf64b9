//! Merges the equal values that the loop passes computed before their loops. Unlike `simplify`, it leaves the form of
//! addresses as strength reduction chose it.
//!
//! Preserves: the flow graph. Cost: one walk and one hash probe for each pure tuple of a routine with loops.

use gem_il::internal::Body;
use gem_il::{Flags, Operator, Tuple};

use crate::context::{Changed, Context};
use crate::simplify::values::Values;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if context.loops(body).is_empty() {
        return Changed::Nothing;
    }
    let dominators = context.dominators(body);
    context.with_scratch(|values: &mut Values, _| {
        values.reset(body, body.blocks.values().iter().map(|block| block.tuples.len()).sum());
        let mut changed = Changed::Nothing;
        for &block in dominators.preorder() {
            for index in 0..body[block].tuples.len() {
                let tuple = body[block].tuples[index];
                if !body[tuple].operator.is_pure() || body[tuple].operator == Operator::Materialize {
                    continue;
                }
                body.resolve_operands(tuple);
                let Some(entry) = values.entry(body, &body[tuple], 0) else { continue };
                if *entry != Tuple::NONE && dominators.dominates(body.block_of[*entry], block) {
                    body[*entry].flags = body[*entry].flags.without(Flags::PROMISES.without(body[tuple].flags));
                    body.replace(tuple, *entry);
                    changed = Changed::Tuples;
                } else {
                    *entry = tuple;
                }
            }
        }
        if changed != Changed::Nothing {
            body.sweep();
        }
        changed
    })
}

//! Joins the checks of a lower and of an upper literal bound that fail in the same way into one unsigned test.
//!
//! Runs late, since the other passes learn more from two checks. Cost: linear.

use gem_il::internal::Body;
use gem_il::{Operator, Tuple};

use super::if_conversion::bound_one_value;
use crate::context::{Changed, Context};
use crate::fold::Emitter;
use crate::speculation::is_harmless;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let mut changed = Changed::Nothing;
    for block in body.blocks.keys() {
        let (mut earlier, mut index): (Option<Tuple>, _) = (None, 0);
        while let Some(&tuple) = body[block].tuples.get(index) {
            if body[tuple].operator == Operator::Check && !body[tuple].is_terminator() {
                if let Some(first) = earlier.replace(tuple).filter(|&first| are_pair(body, first, tuple)) {
                    let [lower, upper] = [first, tuple].map(|check| body.operand(check, 0));
                    let both = Emitter::at(body, block, index).binary(Operator::And, lower, upper);
                    body.set_operand(tuple, 0, both);
                    body.remove(first);
                    changed = Changed::Tuples;
                }
            } else if earlier.is_some() && !is_harmless(body, context.unit.module, tuple) {
                earlier = None;
            }
            index += 1;
        }
    }
    if changed != Changed::Nothing {
        body.sweep();
    }
    changed
}

fn are_pair(body: &Body, first: Tuple, second: Tuple) -> bool {
    let failure = |check: Tuple| (body[check].reference, body[check].immediate, body[check].position);
    let conditions = [first, second].map(|check| body.operand(check, 0));
    first != second
        && failure(first) == failure(second)
        && bound_one_value(body, conditions)
        && body.operand(conditions[0], 0) != body.operand(conditions[1], 0)
        && body.operand(conditions[0], 1) != body.operand(conditions[1], 1)
}

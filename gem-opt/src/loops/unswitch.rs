//! Unswitching: a small loop that tests an invariant condition becomes two loops that do not.
//!
//! Needs: invariants hoisted. Leaves branches on literals for the clean-up of the flow graph.
//! Cost: linear; each run at most doubles the small innermost loops.

use gem_il::internal::Body;
use gem_il::{Operator, Tuple, Type};

use super::Forest;
use super::copy::{add_version, can_copy};
use super::shape::Shape;
use crate::Level;
use crate::context::{Changed, Context};
use crate::speculation::drop_promises;

const LARGEST_LOOP: u32 = 40;
const LARGEST_LOOP_AT_O3: u32 = 120;
/// Beside a call, a well-predicted branch costs nothing.
const LARGEST_LOOP_WITH_CALLS: u32 = 12;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let plan = |body: &Body, context: &mut Context, shape: &Shape| choose_branch(body, context, forest, shape);
        forest.transform(body, context, plan, |body, context, mut shape, branch| {
            context.remark(body, body[branch].position, || "moved an invariant test out of its loop".into());
            let condition = body.operand(branch, 0);
            drop_promises(body, condition);
            let copies = add_version(body, &forest.loops, &mut shape, condition, body[branch].immediate);
            let tests = |&tuple: &Tuple| {
                matches!(body[tuple].operator, Operator::Branch | Operator::Select)
                    && body.operand(tuple, 0) == condition
            };
            for test in shape.tuples(body, &forest.loops).filter(tests).collect::<Vec<_>>() {
                for (tuple, value) in [(test, 1), (copies.of(test), 0)] {
                    let known = body.integer(Type::Bool, value);
                    body.set_operand(tuple, 0, known);
                }
            }
        })
    })
}

fn choose_branch(body: &Body, context: &Context, forest: &Forest, shape: &Shape) -> Option<Tuple> {
    let loops = &*forest.loops;
    let is_invariant_test = |&branch: &Tuple| {
        body[branch].operator == Operator::Branch
            && body.block_of[body.operand(branch, 0)] != gem_il::internal::Block::NONE
            && shape.is_invariant(body, loops, body.operand(branch, 0))
            && forest.share(shape, body.block_of[branch]) >= 0.5
    };
    let branch = loops.blocks(shape.id).iter().map(|&block| body.terminator(block)).find(is_invariant_test)?;
    let limit = match context.level() {
        _ if shape.tuples(body, loops).any(|tuple| body[tuple].operator == Operator::Call) => LARGEST_LOOP_WITH_CALLS,
        Level::O3 => LARGEST_LOOP_AT_O3,
        _ => LARGEST_LOOP,
    };
    (!forest.is_cold(shape) && shape.size(body, loops) <= limit && can_copy(body, context.unit.module, loops, shape))
        .then_some(branch)
}

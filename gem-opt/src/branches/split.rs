//! Splits a branch on a conjunction that is expected to hold into one branch for each part. Predictable branches cost
//! less than making truth values and combining them.
//!
//! Cost: linear.

use gem_il::internal::{Block, Body, CERTAIN, TupleData};
use gem_il::{Operator, Tuple, Type};

use crate::context::{Changed, Context};
use crate::flow::add_edge_like;

const LIKELY: i64 = CERTAIN * 9 / 10;
const MOST_PARTS: usize = 32;

pub(crate) fn run(body: &mut Body, _: &mut Context) -> Changed {
    let mut changed = Changed::Nothing;
    for block in body.blocks.keys() {
        for _ in 0..MOST_PARTS {
            let Some(&branch) = body[block].tuples.last() else { break };
            let data = body[branch];
            if data.operator != Operator::Branch || data.immediate < LIKELY {
                break;
            }
            let both = body.operand(branch, 0);
            if body[both].operator != Operator::And || body.block_of[both] != block {
                break;
            }
            let (onward, failure) = (body[block].successors[0], body[block].successors[1]);
            let chance = CERTAIN - (CERTAIN - data.immediate + 1) / 2;
            let test =
                |part| TupleData::new(Operator::Branch, Type::Void, &[part]).with_immediate(chance).at(data.position);
            let second = body.split_edge(block, onward);
            let jump = body.terminator(second);
            let last = repeat_overflow_test(body, second, body.operand(both, 1));
            (body[branch], body[jump]) = (test(body.operand(both, 0)), test(last));
            add_edge_like(body, second, failure, body.predecessor_index(block, failure));
            changed = Changed::Flow;
        }
    }
    changed
}

/// The code generator branches on the flag of an overflow only in the block that tests for it.
fn repeat_overflow_test(body: &mut Body, block: Block, condition: Tuple) -> Tuple {
    use Operator::*;
    if body[condition].operator != Not
        || !matches!(body[body.operand(condition, 0)].operator, AddOverflows | SubOverflows | MulOverflows)
    {
        return condition;
    }
    let overflows = body.insert_before_terminator(block, body[body.operand(condition, 0)]);
    body.insert_before_terminator(block, TupleData::new(Not, Type::Bool, &[overflows]))
}

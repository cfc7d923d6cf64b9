//! Brings a lowered routine into the shape that selection and allocation expect.

use gem_il::internal::{Block, Body};
use gem_il::{Operator, Tuple};
use smallvec::SmallVec;

/// So many tuples of a block may be on their way down at once.
const MOST_SINKING: usize = 12;

pub(super) fn settle(body: &mut Body, optimize: bool) {
    body.remove_unreachable();
    for block in body.blocks.keys() {
        if let [_] = body[block].predecessors[..] {
            while let Some(phi) = body[block].phis.pop() {
                body.replace(phi, body.operand(phi, 0));
            }
            continue;
        }
        for index in 0..body[block].predecessors.len() {
            let from = body[block].predecessors[index];
            if body[from].successors.len() > 1 {
                body.split_edge_at(from, body.successor_index(from, block), index);
            }
        }
    }
    // The operands of other tuples were brought up to date as they were lowered, unless a phi went just now.
    body.sweep();
    if optimize {
        let mut scratch = Vec::new();
        body.blocks.keys().for_each(|block| sink_increments(body, block, &mut scratch));
    }
}

fn is_increment(body: &Body, tuple: Tuple) -> bool {
    let data = &body[tuple];
    matches!(data.operator, Operator::Add | Operator::Sub)
        && body[data.raw[0]].operator == Operator::Phi
        && body[data.raw[1]].operator == Operator::Literal
        && body.raw_operands(data.raw[0]).iter().take(MOST_SINKING).any(|&input| input == tuple)
}

/// Moves each step of a loop's variable down to its first use, so that the old and the new value share a register.
fn sink_increments(body: &mut Body, block: Block, tuples: &mut Vec<Tuple>) {
    if body[block].tuples.len() < 3 || !body[block].tuples.iter().any(|&tuple| is_increment(body, tuple)) {
        return;
    }
    let last = body.terminator(block);
    let condition = body.raw_operands(last).first().copied().filter(|&test| body[test].operator.is_comparison());
    let mut sinking: SmallVec<[Tuple; MOST_SINKING]> = SmallVec::new();
    tuples.clear();
    for &tuple in &body[block].tuples {
        if tuple == last {
            tuples.extend(sinking.drain(..));
        } else if sinking.len() < MOST_SINKING && (Some(tuple) == condition || is_increment(body, tuple)) {
            sinking.push(tuple);
            continue;
        }
        settle_operands(body, tuple, &mut sinking, tuples);
        tuples.push(tuple);
    }
    std::mem::swap(&mut body[block].tuples, tuples);
}

fn settle_operands(body: &Body, user: Tuple, sinking: &mut SmallVec<[Tuple; MOST_SINKING]>, out: &mut Vec<Tuple>) {
    for &operand in body.raw_operands(user) {
        if let Some(index) = sinking.iter().position(|&tuple| tuple == operand) {
            sinking.remove(index);
            settle_operands(body, operand, sinking, out);
            out.push(operand);
        }
    }
}

//! Sends the edges that bring a block's phis the same values through one new block, so that the code generator makes
//! their moves once. The clean-up would undo this, so it runs last.
//!
//! Cost: a hash of the phi operands on each edge from a branch or switch.

use std::hash::{Hash, Hasher};

use gem_il::internal::{Arrange, Block, Body};
use gem_il::{Flags, Operator};
use rustc_hash::FxHasher;

use crate::context::{Changed, Context};

pub(crate) fn share(body: &mut Body, _: &mut Context) -> Changed {
    let (mut changed, mut edges, mut shared) = (Changed::Nothing, Vec::new(), Vec::new());
    for block in body.blocks.keys() {
        if body[block].phis.is_empty() || body[block].predecessors.len() < 3 {
            continue;
        }
        edges.clear();
        edges.extend(
            (0..body[block].predecessors.len()).filter_map(|edge| Some((fingerprint(body, block, edge)?, edge))),
        );
        edges.arrange();
        for group in edges.chunk_by(|one, other| one.0 == other.0).filter(|group| group.len() > 1) {
            let is_alike = |&(_, edge): &(u64, usize)| values(body, block, edge).eq(values(body, block, group[0].1));
            if group.iter().all(is_alike) {
                reroute(body, block, group);
                shared.extend(group.iter().map(|&(_, edge)| edge));
                changed = Changed::Flow;
            }
        }
        shared.arrange();
        shared.drain(..).rev().for_each(|edge| body.remove_predecessor(block, edge));
    }
    changed
}

fn values(body: &Body, block: Block, edge: usize) -> impl Iterator<Item = gem_il::Tuple> {
    body[block].phis.iter().map(move |&phi| body.raw_operands(phi)[edge])
}

/// A hash of what an edge brings, if it is sure to need a block of its own for a move.
fn fingerprint(body: &Body, block: Block, edge: usize) -> Option<u64> {
    let (from, mut hasher, mut has_constant) = (body[block].predecessors[edge], FxHasher::default(), false);
    if body[from].successors.len() < 2 || body[body.terminator(from)].flags.has(Flags::HANDLED) {
        return None;
    }
    for value in values(body, block, edge) {
        has_constant |=
            matches!(body[value].operator, Operator::Literal | Operator::GlobalAddress | Operator::LocalAddress);
        value.hash(&mut hasher);
    }
    has_constant.then(|| hasher.finish())
}

/// Leaves the old entries among the block's predecessors.
fn reroute(body: &mut Body, block: Block, group: &[(u64, usize)]) {
    let middle = body.add_block();
    body.append_jump(middle, block);
    for index in 0..body[block].phis.len() {
        let phi = body[block].phis[index];
        body.push_operand(phi, body.operand(phi, group[0].1));
    }
    for &(_, edge) in group {
        let from = body[block].predecessors[edge];
        let place = body.successor_index(from, block);
        body[from].successors[place] = middle;
        body[middle].predecessors.push(from);
    }
}

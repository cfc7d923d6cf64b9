//! Flow-graph clean-up: bypasses blocks that only jump, drops branches whose arms are alike or of which one is
//! unreachable, merges straight lines, and removes phis that stand for one value.
//!
//! Cost: a few walks of the blocks, and of the tuples if a phi goes.
//! Paper: Cooper and Torczon, "Engineering a Compiler", 2003, the algorithm Clean.

use gem_il::internal::{Block, Body, Table};
use gem_il::{Flags, Operator, Tuple};
use smallvec::SmallVec;

use super::{sole_operand, switches};
use crate::context::{Changed, Context};

const ROUNDS: usize = 4;

#[derive(Default)]
struct Cleaner {
    order: Vec<Block>,
    ranks: Table<Block, u32>,
    /// For each block, the successor whose edges were last looked at.
    edges_to: Table<Block, Block>,
    /// For each block, the predecessor whose edges were last looked at, and the index of the edge there.
    edges_from: Table<Block, (Block, u32)>,
    /// The blocks with only a terminator, so that the others need no look from each neighbour.
    may_be_empty: Table<Block, bool>,
    changed: bool,
    replaced_phi: bool,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|cleaner: &mut Cleaner, _| cleaner.clean(body))
}

impl Cleaner {
    fn clean(&mut self, body: &mut Body) -> Changed {
        let mut result = Changed::Nothing;
        self.replaced_phi = false;
        for _ in 0..ROUNDS {
            body.reverse_postorder(&mut self.order);
            self.ranks.reset(body.blocks.len(), u32::MAX);
            self.order.iter().zip(0..).for_each(|(&block, rank)| self.ranks[block] = rank);
            self.may_be_empty.clear();
            self.may_be_empty.entries_mut().extend(body.blocks.values().iter().map(|block| block.tuples.len() == 1));
            self.changed = false;
            let mut may_go_on = false;
            for index in 0..self.order.len() {
                may_go_on |= self.remove_trivial_phis(body, self.order[index]);
                may_go_on |= avoid_unreachable(body, self.order[index], &self.may_be_empty);
            }
            if may_go_on && body.remove_unreachable() {
                self.changed = true;
            }
            may_go_on |= self.bypass_empty_blocks(body);
            for index in 0..self.order.len() {
                self.absorb_successors(body, self.order[index]);
            }
            result |= Changed::Flow.when(self.changed || may_go_on);
            if !may_go_on {
                break;
            }
        }
        if self.replaced_phi {
            body.sweep();
        }
        result
    }

    #[inline]
    fn remove_trivial_phis(&mut self, body: &mut Body, block: Block) -> bool {
        if body[block].phis.is_empty() {
            return false;
        }
        let mut phis = std::mem::take(&mut body[block].phis);
        let count = phis.len();
        phis.retain(|&phi| {
            let Some(value) = sole_operand(body, phi, None) else { return true };
            body.replace(phi, value);
            body.block_of[phi] = Block::NONE;
            false
        });
        let removed = phis.len() < count;
        body[block].phis = phis;
        self.replaced_phi |= removed;
        removed
    }

    /// Says whether a branch or switch lost a successor.
    fn bypass_empty_blocks(&mut self, body: &mut Body) -> bool {
        self.edges_to.reset(body.blocks.len(), Block::NONE);
        self.edges_from.reset(body.blocks.len(), (Block::NONE, 0));
        let mut merged = false;
        for index in (0..self.order.len()).rev() {
            let block = self.order[index];
            if body[block]
                .predecessors
                .iter()
                .any(|&from| from != block && self.may_be_empty[from] && only_merges(body, from))
            {
                self.gather_edges(body, block);
            }
            merged |= body[block].successors.len() > 1 && self.merge_like_edges(body, block);
        }
        merged
    }

    /// Makes the predecessors of the empty blocks before `target` go straight there, where they have no such edge yet.
    fn gather_edges(&mut self, body: &mut Body, target: Block) {
        body[target].predecessors.iter().for_each(|&from| self.edges_to[from] = target);
        let mut index = 0;
        while let Some(&empty) = body[target].predecessors.get(index) {
            // A loop keeps a latch that several paths share.
            let is_latch = self.ranks[empty] >= self.ranks[target] && body[empty].predecessors.len() > 1;
            // The phis of a block that dominates the target may be used anywhere below.
            let is_other_way = |&from: &Block| from != empty && self.ranks[from] < self.ranks[target];
            let can_go = self.may_be_empty[empty]
                && only_merges(body, empty)
                && (body[empty].phis.is_empty()
                    || self.ranks[empty] < self.ranks[target] && body[target].predecessors.iter().any(is_other_way));
            if empty == target || is_latch || !can_go || self.is_preheader(body, empty, target) {
                index += 1;
                continue;
            }
            for place in (0..body[empty].predecessors.len()).rev() {
                let from = body[empty].predecessors[place];
                if self.edges_to[from] == target || is_continuation(body, from, empty) {
                    continue;
                }
                let successor = self.successor_index(body, from, empty);
                body[from].successors[successor] = target;
                self.edges_to[from] = target;
                body[target].predecessors.push(from);
                for number in 0..body[target].phis.len() {
                    let phi = body[target].phis[number];
                    let value = body.operand(phi, index);
                    body.push_operand(
                        phi,
                        if body.block_of[value] == empty { body.operand(value, place) } else { value },
                    );
                }
                body.remove_predecessor(empty, place);
                self.changed = true;
            }
            if body[empty].predecessors.is_empty() {
                body.remove_predecessor(target, index);
                body[empty].successors.clear();
                while let Some(phi) = body[empty].phis.pop() {
                    body.remove(phi);
                    body.block_of[phi] = Block::NONE;
                }
                delete_terminator(body, empty);
            } else {
                index += 1;
            }
        }
    }

    /// Whether a block is the one way into a cycle. The loop passes would only put it back.
    fn is_preheader(&self, body: &Body, block: Block, header: Block) -> bool {
        let is_inside = |&from: &Block| self.ranks[from] >= self.ranks[header];
        let mut others = body[header].predecessors.iter().filter(|&&from| from != block).peekable();
        !is_inside(&block) && others.peek().is_some() && others.all(is_inside)
    }

    /// `Body::successor_index`, without searching a large switch again for each of its arms.
    fn successor_index(&mut self, body: &Body, from: Block, to: Block) -> usize {
        let is_known =
            |(owner, index): (Block, u32)| owner == from && body[from].successors.get(index as usize) == Some(&to);
        if !is_known(self.edges_from[to]) {
            body[from].successors.iter().zip(0..).for_each(|(&to, index)| self.edges_from[to] = (from, index));
        }
        self.edges_from[to].1 as usize
    }

    /// Merges the edges of a branch or switch that reach one block with the same values, directly or through an empty one.
    fn merge_like_edges(&mut self, body: &mut Body, block: Block) -> bool {
        let successors = &body[block].successors;
        if !successors.iter().any(|&to| self.may_be_empty[to] && only_jumps(body, to)) {
            return false;
        }
        let operator = body[body.terminator(block)].operator;
        if !matches!(operator, Operator::Branch | Operator::Switch) {
            return false;
        }
        successors.iter().zip(0..).for_each(|(&to, index)| self.edges_from[to] = (block, index));
        let mut pairs: SmallVec<[(usize, usize); 4]> = SmallVec::new();
        for (index, &empty) in successors.iter().enumerate().filter(|&(_, &to)| only_jumps(body, to)) {
            let target = body[empty].successors[0];
            let direct = self.edges_from[target].1 as usize;
            if successors.get(direct) == Some(&target)
                && !only_jumps(body, target)
                && (body[target].phis.is_empty() || {
                    let [own, other] = [block, empty].map(|from| body.predecessor_index(from, target));
                    body[target].phis.iter().all(|&phi| body.operand(phi, own) == body.operand(phi, other))
                })
            {
                pairs.push((index, direct));
            }
        }
        let Some(&(_, kept)) = pairs.first() else { return false };
        let former = successors.clone();
        match operator {
            Operator::Branch => body.replace_with_jump(block, former[kept]),
            _ => switches::merge_successors(body, block, &pairs),
        }
        for empty in pairs.iter().map(|&(index, _)| former[index]) {
            if body[empty].predecessors.is_empty() {
                body.end_as_unreachable(empty, 0);
                delete_terminator(body, empty);
            }
        }
        true
    }

    /// Appends to a block those that only it jumps to.
    fn absorb_successors(&mut self, body: &mut Body, block: Block) {
        while let [next] = body[block].successors[..]
            && body[next].predecessors.len() == 1
            && next != block
            && body[body.terminator(block)].operator == Operator::Jump
        {
            self.remove_trivial_phis(body, next);
            delete_terminator(body, block);
            let mut tuples = std::mem::take(&mut body[next].tuples);
            tuples.drain(..).for_each(|tuple| body.place(block, tuple));
            body[next].tuples = tuples;
            body[next].predecessors.clear();
            body.move_successors(next, block);
            self.changed = true;
        }
    }
}

fn only_jumps(body: &Body, block: Block) -> bool {
    only_merges(body, block) && body[block].phis.is_empty()
}

/// Whether a block has nothing but phis and a jump.
fn only_merges(body: &Body, block: Block) -> bool {
    matches!(body[block].tuples[..], [only] if body[only].operator == Operator::Jump) && block != Block::ENTRY
}

/// Whether `next` is where a call or check with a handler goes on, which must remain a block of its own.
fn is_continuation(body: &Body, from: Block, next: Block) -> bool {
    matches!(body[from].successors[..], [normal, _] if normal == next)
        && body[body.terminator(from)].flags.has(Flags::HANDLED)
}

fn delete_terminator(body: &mut Body, block: Block) {
    if let Some(terminator) = body[block].tuples.pop() {
        body.remove(terminator);
        body.block_of[terminator] = Block::NONE;
    }
}

/// Turns a branch into a jump if one of its arms does nothing but be unreachable. A switch keeps such a default, which
/// tells the code generator that it needs no test of the range.
fn avoid_unreachable(body: &mut Body, block: Block, may_be_empty: &Table<Block, bool>) -> bool {
    let is_void = |&arm: &Block| {
        may_be_empty[arm] && matches!(body[arm].tuples[..], [only] if body[only].operator == Operator::Unreachable)
    };
    let [one, other] = body[block].successors[..] else { return false };
    let terminator: Tuple = body.terminator(block);
    let Some(void) = [one, other].into_iter().find(is_void).filter(|_| body[terminator].operator == Operator::Branch)
    else {
        return false;
    };
    body.replace_with_jump(block, if void == one { other } else { one });
    true
}

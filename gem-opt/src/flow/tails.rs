//! Tail merging: blocks that go to the same place and end alike share one copy of their ending. Arguments and stored
//! values in which they differ come through phis. Likewise, what both arms of a branch start with moves before it.
//!
//! Cost: a hash of each block that ends in a jump or leaves the routine, and a comparison of those with equal hashes.

use std::hash::{Hash, Hasher};

use gem_il::internal::{Arrange, Block, Body, Dominators, Position, Table, TupleData, attribute};
use gem_il::{Module, Operator, Tuple};
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::can_copy;
use crate::Level;
use crate::context::{Changed, Context};
use crate::inline::profile::weight;
use crate::simplify::values::computes_same;

/// The most tuples of an ending, and of a beginning.
const LONGEST: usize = 48;
/// What a merge must save if it costs some paths one more jump.
const WORTH_A_JUMP: i32 = 4;

#[derive(Default)]
struct Merger {
    /// For each tuple of a block that is being compared, how far it is from the block's end.
    distances: Table<Tuple, u32>,
    /// The successor, a hash of the ending, the block, and its index among the successor's predecessors.
    endings: Vec<(Block, u64, Block, u32)>,
}

pub(crate) fn merge(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|merger: &mut Merger, context| {
        let mut changed = Changed::Nothing;
        for is_whole in [true, false] {
            merger.gather(body, &context.dominators(body), is_whole);
            let endings = std::mem::take(&mut merger.endings);
            let mut merged: Vec<(Block, SmallVec<[Block; 4]>, usize)> = Vec::new();
            for group in
                endings.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)).filter(|group| group.len() > 1)
            {
                let (successor, members): (Block, SmallVec<[_; 4]>) =
                    (group[0].0, group.iter().map(|entry| (entry.2, entry.3 as usize)).collect());
                let Some((length, saved)) = merger.best_ending(body, context.unit.module, successor, &members) else {
                    continue;
                };
                let is_free = successor != Block::NONE && members.len() == body[successor].predecessors.len()
                    || members.iter().all(|&(block, _)| body[block].tuples.len() == length);
                if is_free
                    || context.level() == Level::Os
                    || saved >= WORTH_A_JUMP && context.loops(body).depth(successor) == 0
                {
                    merged.push((successor, members.iter().map(|&(block, _)| block).collect(), length));
                }
            }
            merger.endings = endings;
            for (successor, members, length) in &merged {
                let tail = merger.share(body, *successor, members, *length);
                context.remark(body, body[body[tail].tuples[0]].position, || {
                    format!("merged {} like endings", members.len())
                });
            }
            if !merged.is_empty() {
                changed = Changed::Flow;
                context.invalidate(changed);
            }
        }
        changed
    })
}

/// What an operand is to the comparison of endings.
#[derive(PartialEq, Hash)]
enum Source {
    /// The tuple at this distance from the block's end.
    Within(u32),
    Outside(Tuple),
}

impl Merger {
    /// Hashes whole blocks, or else what each does last.
    fn gather(&mut self, body: &Body, dominators: &Dominators, is_whole: bool) {
        self.endings.clear();
        self.distances.grow(body.tuples.len(), 0);
        for block in body.live_blocks() {
            let data = &body[block];
            if data.successors.is_empty() && block != Block::ENTRY {
                self.add_ending(body, block, (Block::NONE, 0), is_whole);
            }
            for (index, &from) in data.predecessors.iter().enumerate().filter(|_| data.predecessors.len() > 1) {
                // What a dominator computes may be used anywhere below it.
                if from != block
                    && !dominators.dominates(from, block)
                    && body[body.terminator(from)].operator == Operator::Jump
                {
                    self.add_ending(body, from, (block, index), is_whole);
                }
            }
        }
        self.endings.arrange();
    }

    fn add_ending(&mut self, body: &Body, block: Block, (successor, edge): (Block, usize), is_whole: bool) {
        let (tuples, mut hasher) = (&body[block].tuples, FxHasher::default());
        if tuples.len() < 2 || is_whole && (tuples.len() > LONGEST || !body[block].phis.is_empty()) {
            return;
        }
        tuples.iter().rev().take(LONGEST).zip(0..).for_each(|(&tuple, distance)| self.distances[tuple] = distance);
        let length = if is_whole { tuples.len() } else { 2 };
        for &tuple in &tuples[tuples.len() - length..] {
            (body[tuple].operator, body[tuple].immediate).hash(&mut hasher);
            for (index, &operand) in body.raw_operands(tuple).iter().enumerate() {
                if is_whole || !may_differ(body, tuple, index) {
                    self.source(body, block, operand, if is_whole { length } else { LONGEST }).hash(&mut hasher);
                }
            }
        }
        for &phi in body.blocks.get(successor).map_or(&[][..], |data| &data.phis).iter().filter(|_| is_whole) {
            self.source(body, block, body.raw_operands(phi)[edge], length).hash(&mut hasher);
        }
        self.endings.push((successor, hasher.finish(), block, edge as u32));
    }

    fn source(&self, body: &Body, block: Block, operand: Tuple, length: usize) -> Source {
        let tuples = &body[block].tuples;
        let distance = self.distances.get(operand).filter(|_| body.block_of[operand] == block);
        match distance.filter(|&&distance| (distance as usize) < length.min(tuples.len())) {
            Some(&distance) if tuples[tuples.len() - 1 - distance as usize] == operand => Source::Within(distance),
            _ => Source::Outside(operand),
        }
    }

    /// How many tuples the blocks can share, and about how many instructions that saves.
    fn best_ending(
        &self,
        body: &Body,
        module: &Module,
        successor: Block,
        members: &[(Block, usize)],
    ) -> Option<(usize, i32)> {
        let at = |block: Block, distance: usize| body[block].tuples.iter().rev().nth(distance).copied();
        let leader = members[0].0;
        let is_alike = |&distance: &usize| {
            let Some(model) = at(leader, distance).filter(|&model| can_copy(body, module, model)) else { return false };
            members
                .iter()
                .all(|&(block, _)| at(block, distance).is_some_and(|tuple| have_same_shape(body, model, tuple)))
        };
        let longest = (0..LONGEST).take_while(is_alike).count();
        // Where the longest is no good, the fault is usually in its first few tuples.
        (2..=longest).rev().take(6).find_map(|length| {
            let mut saved = 0;
            // Whether the members get an operand alike, or else all from outside the ending.
            let compare = |operand: &dyn Fn(Block, usize) -> Tuple| {
                let sources =
                    || members.iter().map(|&(block, edge)| self.source(body, block, operand(block, edge), length));
                let first = sources().next()?;
                let is_alike = sources().all(|source| source == first);
                (is_alike || sources().all(|source| matches!(source, Source::Outside(_)))).then_some(is_alike)
            };
            for distance in 0..length {
                let model = at(leader, distance)?;
                saved += if body[model].operator == Operator::Call {
                    body.raw_operands(model).len() as i32
                } else {
                    weight(body, model) as i32
                };
                for index in 0..body.raw_operands(model).len() {
                    if !compare(&|block, _| at(block, distance).map_or(model, |tuple| body.raw_operands(tuple)[index]))?
                    {
                        saved -= Some(1).filter(|_| may_differ(body, model, index))?;
                    }
                }
            }
            for &phi in body.blocks.get(successor).map_or(&[][..], |data| &data.phis) {
                compare(&|_, edge| body.raw_operands(phi)[edge])?;
            }
            (saved > 0).then_some((length, saved))
        })
    }

    /// Moves the first member's ending to a new block, which all members then jump to.
    fn share(&mut self, body: &mut Body, successor: Block, members: &[Block], length: usize) -> Block {
        let ending =
            |body: &Body, block: Block, place: usize| body[block].tuples[body[block].tuples.len() - length + place];
        let tail = body.add_block();
        let join =
            |body: &mut Body, values: SmallVec<[Tuple; 4]>| match self.source(body, members[0], values[0], length) {
                Source::Outside(first) if values.iter().any(|&value| value != first) => {
                    body.add_phi(tail, body[first].ty, &values)
                }
                _ => values[0],
            };
        for place in 0..length {
            let model = ending(body, members[0], place);
            for index in 0..body.raw_operands(model).len() {
                let value = join(
                    body,
                    members.iter().map(|&block| body.raw_operands(ending(body, block, place))[index]).collect(),
                );
                body.set_operand(model, index, value);
            }
            members.iter().for_each(|&block| merge_positions(body, model, ending(body, block, place)));
        }
        if successor != Block::NONE {
            let edges: SmallVec<[usize; 4]> =
                members.iter().map(|&block| body.predecessor_index(block, successor)).collect();
            for index in 0..body[successor].phis.len() {
                let phi = body[successor].phis[index];
                let value = join(body, edges.iter().map(|&edge| body.raw_operands(phi)[edge]).collect());
                body.push_operand(phi, value);
            }
            body.add_edge(tail, successor);
        }
        for &block in members {
            let start = body[block].tuples.len() - length;
            if block == members[0] {
                body[block].tuples.split_off(start).into_iter().for_each(|tuple| body.place(tail, tuple));
            }
            body.end_as_unreachable(block, start);
            let end = body.terminator(block);
            body[end].operator = Operator::Jump;
            body.add_edge(block, tail);
        }
        tail
    }
}

/// Whether an operand costs the same whether or not it is a constant.
fn may_differ(body: &Body, tuple: Tuple, index: usize) -> bool {
    matches!((body[tuple].operator, index), (Operator::Call, 1..) | (Operator::Store, 1) | (Operator::Return, _))
}

fn have_same_shape(body: &Body, one: Tuple, other: Tuple) -> bool {
    let shape = |data: &TupleData| (data.operator, data.ty, data.flags, data.immediate, data.reference);
    let location = |tuple: Tuple| body.tables.positions[body[tuple].position].location;
    let types = |tuple: Tuple| body.raw_operands(tuple).iter().map(|&operand| body[operand].ty);
    shape(&body[one]) == shape(&body[other])
        && types(one).eq(types(other))
        && (body[one].operator != Operator::Check || location(one) == location(other))
}

/// A tuple that stands for two lies in an inlined call only if both did.
fn merge_positions(body: &mut Body, kept: Tuple, dropped: Tuple) {
    let call = |tuple: Tuple| body.tables.positions[body[tuple].position].inlined_at;
    if call(kept) != call(dropped) && body[kept].operator.has(attribute::READS | attribute::WRITES) {
        body[kept].position = Position::UNKNOWN;
    }
}

pub(crate) fn hoist_heads(body: &mut Body, context: &mut Context) -> Changed {
    let mut changed = Changed::Nothing;
    for block in body.blocks.keys() {
        let [one, other] = body[block].successors[..] else { continue };
        let is_plain_arm = |arm: Block| body[arm].predecessors.len() == 1 && body[arm].phis.is_empty();
        if body[body.terminator(block)].operator != Operator::Branch || !is_plain_arm(one) || !is_plain_arm(other) {
            continue;
        }
        let mut count = 0;
        while let (kept, dropped) = (body[one].tuples[count], body[other].tuples[count])
            && body[kept].operator == body[dropped].operator
            && !body[kept].is_terminator()
            && can_copy(body, context.unit.module, kept)
        {
            body.resolve_operands(kept);
            body.resolve_operands(dropped);
            // A comparison is best left beside its branch.
            if body[kept].operator.is_comparison()
                || !have_same_shape(body, kept, dropped)
                || !computes_same(body, &body[kept], &body[dropped])
            {
                break;
            }
            merge_positions(body, kept, dropped);
            body.replace(dropped, kept);
            body.block_of[dropped] = Block::NONE;
            body.place_before_terminator(block, kept);
            count += 1;
        }
        body[one].tuples.drain(..count);
        body[other].tuples.drain(..count);
        changed |= Changed::Tuples.when(count > 0);
    }
    if changed != Changed::Nothing {
        body.sweep();
    }
    changed
}

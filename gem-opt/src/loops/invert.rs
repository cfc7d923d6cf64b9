//! Loop inversion: a test at the top becomes a guard before the loop and a test at the bottom. Each iteration then
//! has one branch, and the body is known to run once the preheader has.
//!
//! The old header becomes the latch. Each of its tuples turns into a phi in the new header that merges the guard's
//! copy with the latch's, or is repeated there if it only follows a counter, so no use has to be found.
//!
//! Cost: linear.

use gem_il::internal::{Block, Body, Table, TupleData, attribute};
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::closing::Closure;
use super::copy::{Copies, live_phis};
use super::shape::{Shape, size_of};
use super::{Forest, strip_step};
use crate::Level;
use crate::context::{Changed, Context};

const LARGEST_HEADER: u32 = 12;
const LARGEST_HEADER_FOR_SIZE: u32 = 3;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let mut chosen: Table<Block, bool> = Table::filled(body.blocks.len(), false);
        let mut short_latches = Vec::new();
        for shape in forest.loops.all().filter_map(|id| forest.shape(body, id)) {
            let is_thrifty = context.level() == Level::Os || forest.is_cold(&shape);
            if has_short_latch(body, forest, &shape) {
                short_latches.push(shape);
            } else {
                let limit = if is_thrifty { LARGEST_HEADER_FOR_SIZE } else { LARGEST_HEADER };
                chosen[shape.header] = can_invert(body, forest, &shape, limit);
            }
        }
        let inverts = chosen.values().contains(&true);
        if inverts {
            let closure = Closure::new(body, &forest.dominators, &forest.loops, |block| chosen[block]);
            let shapes = forest.loops.all().filter_map(|id| forest.shape(body, id));
            for shape in shapes.filter(|shape| chosen[shape.header]).collect::<Vec<_>>() {
                invert(body, forest, &shape);
            }
            closure.reopen(body);
        }
        short_latches.iter().for_each(|shape| absorb_latch(body, shape));
        Changed::Flow.when(inverts || !short_latches.is_empty())
    })
}

fn leaves(body: &Body, forest: &Forest, shape: &Shape, block: Block) -> bool {
    body[body.terminator(block)].operator == Operator::Branch
        && body[block].successors.iter().any(|&next| !forest.loops.contains(shape.id, next))
}

/// Whether only increments lie between a test at the bottom and the header, as in a Pascal `for` loop.
fn has_short_latch(body: &Body, forest: &Forest, shape: &Shape) -> bool {
    let Some(latch) = body.blocks.get(shape.latch) else { return false };
    let ([test], [increments @ .., _]) = (&latch.predecessors[..], &latch.tuples[..]) else { return false };
    let is_increment =
        |&tuple: &Tuple| matches!(body[tuple].operator, Operator::Add | Operator::Offset) && !body[tuple].ty.is_float();
    if latch.successors.len() != 1 || increments.len() > 1 || !increments.iter().all(is_increment) {
        return false;
    }
    let tests_counter = || {
        let condition = body.operand(body.terminator(*test), 0);
        increments.iter().all(|&increment| body.operands(condition).any(|side| side == body.operand(increment, 0)))
    };
    forest.loops.innermost(*test) == shape.id
        && leaves(body, forest, shape, *test)
        && tests_counter()
        && (*test != shape.header || increments.is_empty() || body[*test].tuples.len() > 2)
}

/// Moves the increments above the test, and lets that go straight to the header.
fn absorb_latch(body: &mut Body, shape: &Shape) {
    let test = body[shape.latch].predecessors[0];
    for phi in live_phis(body, shape.latch) {
        body.replace(phi, body.operand(phi, 0));
    }
    while body[shape.latch].tuples.len() > 1 {
        let increment = body[shape.latch].tuples.remove(0);
        body.place_before_terminator(test, increment);
    }
    Copies::default().add_edge_like(body, test, shape.header, shape.latch);
    body[test].successors.pop();
    let index = body.successor_index(test, shape.latch);
    body[test].successors[index] = shape.header;
    body[shape.latch].predecessors.clear();
}

fn can_invert(body: &Body, forest: &Forest, shape: &Shape, limit: u32) -> bool {
    let header = &body[shape.header];
    let is_copyable = |&tuple: &Tuple| {
        let data = &body[tuple];
        !data.operator.has(attribute::LIST) && data.operator != Operator::NoAlias && !data.flags.has(Flags::HANDLED)
    };
    let is_warm_exit = |&next: &Block| !forest.loops.contains(shape.id, next) && !forest.frequencies.is_doomed(next);
    let tests_at_bottom = shape.latch != Block::NONE
        && (shape.latch == shape.header
            || body[shape.latch].successors.iter().any(is_warm_exit) && !tests_counter(body, forest, shape));
    let stays = header.successors.iter().filter(|&&next| forest.loops.contains(shape.id, next));
    leaves(body, forest, shape, shape.header)
        && !tests_at_bottom
        && stays.clone().all(|&next| body[next].predecessors.len() == 1)
        && header.tuples.iter().all(is_copyable)
        && header.tuples.iter().map(|&tuple| size_of(body, tuple)).sum::<u32>() <= limit
}

/// Whether the header does nothing but compare a phi with an invariant, while the latch tests fetched data. The
/// former is the better test to have at the bottom, since it gives a trip count.
fn tests_counter(body: &Body, forest: &Forest, shape: &Shape) -> bool {
    let [condition, _] = body[shape.header].tuples[..] else { return false };
    let is_simple = |side: Tuple| body[side].operator == Operator::Phi || shape.is_invariant(body, &forest.loops, side);
    let last = body.terminator(shape.latch);
    body[condition].operator.is_comparison()
        && body.operands(condition).all(is_simple)
        && body[last].operator == Operator::Branch
        && body.operands(body.operand(last, 0)).any(|side| body[side].operator == Operator::Fetch)
}

/// Whether a tuple only extends one of `counters`, or adds a literal to it. As a phi of its own it would hide that.
fn follows_counter(body: &Body, tuple: Tuple, counters: &[Tuple]) -> bool {
    let is_simple =
        matches!(body[tuple].operator, Operator::SignExtend | Operator::ZeroExtend) || strip_step(body, tuple) != tuple;
    is_simple && counters.contains(&body.operand(tuple, 0))
}

fn invert(body: &mut Body, forest: &Forest, shape: &Shape) {
    let Shape { preheader: guard, header: bottom, .. } = *shape;
    let staying = usize::from(!forest.loops.contains(shape.id, body[bottom].successors[0]));
    let exit = body[bottom].successors[1 - staying];
    let top = body.split_edge(bottom, body[bottom].successors[staying]);
    let phis = live_phis(body, bottom);

    let mut first = Copies::default();
    phis.iter().for_each(|&phi| first.set(phi, shape.entry_value(body, phi)));
    let jump = body[guard].tuples.pop().expect("a preheader ends in a jump");
    body.remove(jump);
    body.block_of[jump] = Block::NONE;
    body[guard].successors.clear();
    body.remove_predecessor(bottom, body.predecessor_index(guard, bottom));
    first.copy_tuples(body, bottom, guard);
    for index in 0..2 {
        if index == staying { body.add_edge(guard, top) } else { first.add_edge_like(body, guard, exit, bottom) }
    }

    let mut later = Copies::default();
    body[bottom].phis.retain(|phi| !phis.contains(phi));
    for &phi in &phis {
        let operands: SmallVec<[Tuple; 4]> = body.operands(phi).collect();
        // Even one operand needs a phi, to keep the form of an inner loop that leaves to here closed.
        later.set(phi, body.add_phi(bottom, body[phi].ty, &operands));
    }
    let mut originals = std::mem::take(&mut body[bottom].tuples);
    originals.retain(|&tuple| !body[tuple].is_gone());
    for &original in &originals {
        let data = later.translate(body, original);
        later.set(original, body.append(bottom, data));
    }
    let edge = body.predecessor_index(bottom, exit);
    for phi in live_phis(body, exit) {
        body.set_operand(phi, edge, later.of(body.operand(phi, edge)));
    }

    let mut counters = phis.clone();
    for original in phis.into_iter().chain(originals) {
        let ty = body[original].ty;
        if ty == Type::Void {
            body.remove(original);
            body.block_of[original] = Block::NONE;
        } else if follows_counter(body, original, &counters) {
            body.place_before_terminator(top, original);
            counters.push(original);
        } else {
            body[original] =
                body.with_list(TupleData::new(Operator::Phi, ty, &[]), &[later.of(original), first.of(original)]);
            body.block_of[original] = top;
            body[top].phis.push(original);
        }
    }
}

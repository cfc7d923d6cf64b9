//! Moves an operation that every operand of a phi has just performed to after the phi. That saves its copies, brings
//! a comparison to its branch, and joins the table look-ups of a threaded interpreter to their one switch.
//!
//! Needs: dominators. Preserves: the flow graph.
//! Cost: a count of the uses, if any phi has operands that are alike; then linear in the operands that move.

use gem_il::internal::{Block, Body, Dominators, Table, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use crate::context::{Changed, Context};
use crate::memory::alias::writes_memory;

/// How many phis of a block are looked at for one that already merges some values.
const MOST_PHIS: usize = 32;
/// How far from the end of its block a fetch may be.
const FARTHEST_FETCH: usize = 16;

type Values = SmallVec<[Tuple; 8]>;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let phis = body.blocks.values().iter().flat_map(|block| &block.phis).copied();
    let mut work: Vec<Tuple> = phis.filter(|&phi| differing_operand(body, phi).is_some()).collect();
    if work.is_empty() {
        return Changed::Nothing;
    }
    let dominators = context.dominators(body);
    context.with_scratch(|uses: &mut Table<Tuple, u32>, _| {
        body.count_uses(uses);
        let mut changed = Changed::Nothing;
        work.reverse();
        while let Some(phi) = work.pop() {
            if let Some(inner) = sink(body, &dominators, uses, phi) {
                work.push(inner);
                changed = Changed::Tuples;
            }
        }
        if changed != Changed::Nothing {
            body.sweep();
        }
        changed
    })
}

/// The index of the one operand in which the operands of a phi differ, if they are otherwise alike.
fn differing_operand(body: &Body, phi: Tuple) -> Option<usize> {
    let first = body.operands(phi).next().filter(|_| body[phi].operator == Operator::Phi)?;
    let (model, mut differing) = (&body[first], None);
    let is_movable = model.operator.is_pure() || model.operator == Operator::Fetch && !model.flags.has(Flags::VOLATILE);
    if !is_movable || model.operator.is_floating() || matches!(model.operator, Operator::Result | Operator::Materialize)
    {
        return None;
    }
    let shape = |data: &TupleData| (data.operator, data.immediate, data.reference, data.flags.without(Flags::PROMISES));
    for value in body.operands(phi).skip(1) {
        (shape(&body[value]) == shape(model) && value != phi).then_some(())?;
        for (index, (one, other)) in
            body.operands(first).zip(body.operands(value)).enumerate().filter(|(_, (one, other))| one != other)
        {
            // A constant is better off in its instruction, and a local's address must stay in sight.
            let is_plain = |operand: Tuple| {
                !matches!(body[operand].operator, Operator::Literal | Operator::LocalAddress | Operator::GlobalAddress)
            };
            (*differing.get_or_insert(index) == index
                && body[one].ty == body[other].ty
                && is_plain(one)
                && is_plain(other))
            .then_some(())?;
        }
    }
    differing
}

/// Gives the phi that takes over, if the operation moved.
fn sink(body: &mut Body, dominators: &Dominators, uses: &mut Table<Tuple, u32>, phi: Tuple) -> Option<Tuple> {
    let (index, block) = (differing_operand(body, phi)?, body.block_of[phi]);
    let values: Values = body.operands(phi).collect();
    let inner: Values = values.iter().map(|&value| body.operand(value, index)).collect();
    let mut data = body[values[0]];
    let is_header = body[block].predecessors.iter().any(|&from| dominators.rank(from) >= dominators.rank(block));
    let is_shared_available = body.operands(values[0]).enumerate().all(|(place, operand)| {
        place == index || body.block_of[operand] == Block::NONE || !dominators.dominates(block, body.block_of[operand])
    });
    let is_twin =
        |&&other: &&Tuple| body[other].operator == Operator::Phi && body.operands(other).eq(inner.iter().copied());
    let twin = body[block].phis.iter().take(MOST_PHIS).find(is_twin).copied();
    let is_spent = |(&value, &from): (&Tuple, &Block)| {
        uses[value] == 1
            && body.block_of[value] == from
            && (data.operator != Operator::Fetch || is_current_at_end(body, value))
    };
    // A counter is left in the form that the loop passes know.
    let all_go = (!is_header || body[body.terminator(block)].operator == Operator::Switch)
        && values.iter().zip(&body[block].predecessors).all(is_spent);
    let is_cheap =
        matches!(data.operator, Operator::Truncate | Operator::Bitcast) || data.operator == Operator::And && !is_header;
    let saves_register = data.operator.is_comparison() && data.ty == Type::Bool || twin.is_some() && is_cheap;
    if !is_shared_available || !all_go && !saves_register || body[body[block].tuples[0]].operator == Operator::Caught {
        return None;
    }
    let merged = twin.unwrap_or_else(|| body.add_phi(block, body[inner[0]].ty, &inner));
    data.raw[index] = merged;
    data.flags = values.iter().fold(data.flags, |flags, &value| flags.only(body[value].flags));
    let moved = body.create(data.at(body[body[block].tuples[0]].position));
    uses.grow(body.tuples.len(), 0);
    (uses[moved], uses[merged]) = (uses[phi], uses[merged] + 1);
    body.block_of[moved] = block;
    body[block].tuples.insert(0, moved);
    body.replace(phi, moved);
    for (&value, &operand) in values.iter().zip(&inner) {
        uses[value] -= 1;
        uses[operand] = (uses[operand] + u32::from(twin.is_none())).saturating_sub(u32::from(uses[value] == 0));
    }
    Some(merged)
}

/// Whether nothing writes memory between a fetch and the end of its block.
fn is_current_at_end(body: &Body, fetch: Tuple) -> bool {
    let after = body[body.block_of[fetch]].tuples.iter().rev().take(FARTHEST_FETCH);
    after.take_while(|&&tuple| !writes_memory(body, tuple)).any(|&tuple| tuple == fetch)
}

//! Computes once, before a loop or in a block, the addresses and large constants that instructions cannot hold.
//! Without this the code generator computes them at each use. If registers run short, the allocator goes back to that.
//!
//! Runs last, since other passes do not see through the tuples that it makes.
//! Cost: one walk over the loops, and one over the routine.

use gem_il::internal::{AddressBase, AddressMode, Block, Body, Loop, Table, TupleData};
use gem_il::{Operator, Tuple, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Forest;
use crate::context::{Changed, Context, Unit};

/// The share of a loop's iterations from which on a use deserves a register.
const LEAST_SHARE: f32 = 0.15;
/// How many loops around a use are considered.
const MOST_LEVELS: usize = 4;
/// How many constants are kept between two calls of one block.
const MOST_BOUND: usize = 6;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let mut changed = move_out_of_loops(body, context);
    for block in body.blocks.keys() {
        changed |= share_in_block(body, &context.unit, block);
    }
    changed
}

/// Binds an address or integer that is needed again before the next call to one register.
fn share_in_block(body: &mut Body, unit: &Unit, block: Block) -> Changed {
    // Each constant with its first user, and where that has it.
    let mut seen: SmallVec<[(Tuple, Tuple, usize); MOST_BOUND]> = SmallVec::new();
    let (mut changed, mut index) = (Changed::Nothing, 0);
    while let Some(&user) = body[block].tuples.get(index) {
        if matches!(body[user].operator, Operator::Call | Operator::CopyMemory | Operator::FillMemory) {
            seen.clear();
        }
        for place in 0..body[user].operator.arity() {
            let constant = body.operand(user, place);
            if !body[constant].operator.is_floating()
                || body[constant].ty.is_float()
                || !needs_register(body, unit, user, place, constant)
            {
                continue;
            }
            let known = seen.iter().find(|known| known.0 == constant).copied();
            seen.extend((known.is_none() && seen.len() < MOST_BOUND).then_some((constant, user, place)));
            // Each access through an offset takes it apart again, so that counts as several uses.
            let indexed = (body[user].operator == Operator::Offset && place == 0).then_some((constant, user, place));
            let Some((_, first, first_place)) = known.or(indexed) else { continue };
            if body.operand(first, first_place) == constant {
                let bound = body.create(
                    TupleData::new(Operator::Materialize, body[constant].ty, &[constant]).at(body[first].position),
                );
                let before = body[block].tuples[..=index].iter().rposition(|&tuple| tuple == first).unwrap_or(0);
                body[block].tuples.insert(before, bound);
                body.block_of[bound] = block;
                body.set_operand(first, first_place, bound);
                (changed, index) = (Changed::Tuples, index + 1);
            }
            body.set_operand(user, place, body.operand(first, first_place));
        }
        index += 1;
    }
    changed
}

fn move_out_of_loops(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let (loops, calls) = (&*forest.loops, call_frequencies(body, forest));
        let mut made: FxHashMap<(Tuple, Block), Tuple> = FxHashMap::default();
        for &block in loops.order().iter().filter(|&&block| loops.innermost(block) != Loop::ROOT) {
            for index in 0..body[block].tuples.len() {
                let user = body[block].tuples[index];
                for place in 0..body[user].operator.arity() {
                    let constant = body.operand(user, place);
                    if needs_register(body, &context.unit, user, place, constant)
                        && let Some(home) = best_home(body, forest, &calls, block, body[constant].ty)
                    {
                        let data = TupleData::new(Operator::Materialize, body[constant].ty, &[constant]);
                        let value =
                            *made.entry((constant, home)).or_insert_with(|| body.insert_before_terminator(home, data));
                        body.set_operand(user, place, value);
                    }
                }
            }
        }
        Changed::Tuples.when(!made.is_empty())
    })
}

/// How often the calls in each loop run.
fn call_frequencies(body: &Body, forest: &Forest) -> Table<Loop, f32> {
    let mut calls = Table::filled(forest.loops.table_size(), 0.0);
    for id in forest.loops.all().rev() {
        let has_call = |&block: &Block| body[block].tuples.iter().any(|&tuple| body[tuple].operator == Operator::Call);
        calls[id] +=
            forest.loops.own_blocks(id).filter(has_call).map(|block| forest.frequencies.of(block)).sum::<f32>();
        calls[forest.loops.parent(id)] += calls[id];
    }
    calls
}

/// The preheader of the outermost loop that uses the constant more often than it makes calls.
fn best_home(body: &Body, forest: &Forest, calls: &Table<Loop, f32>, block: Block, ty: Type) -> Option<Block> {
    let (uses, mut id, mut home) = (forest.frequencies.of(block), forest.loops.innermost(block), None);
    for _ in 0..MOST_LEVELS {
        // An interpreter's header has too many predecessors to look at for each use.
        if id == Loop::ROOT || uses < LEAST_SHARE * forest.frequencies.of(forest.loops.header(id)) {
            break;
        }
        let may_be_preserved = home.is_none() && !ty.is_float() && !ty.is_vector();
        if calls[id] > uses * if may_be_preserved { 2.0 } else { 0.05 } {
            break;
        }
        home = forest
            .shape(body, id)
            .map(|shape| shape.preheader)
            .filter(|&above| forest.frequencies.of(above) < uses)
            .or(home);
        id = forest.loops.parent(id);
    }
    home
}

fn needs_register(body: &Body, unit: &Unit, user: Tuple, place: usize, constant: Tuple) -> bool {
    use Operator::*;
    let (operator, ty, machine) = (body[user].operator, body[constant].ty, unit.machine);
    match (body[constant].operator, operator, place) {
        (_, Materialize | CopyMemory | FillMemory | CompareMemory | Check | Branch | Switch, _) => false,
        (GlobalAddress, Fetch | Store, 0) if unit.module.symbols[body[constant].symbol()].is_imported() => true,
        (GlobalAddress, Fetch | Store, 0) => {
            let moved = if operator == Store { body.operand(user, 1) } else { user };
            !machine.is_legal_address(
                body[moved].ty,
                AddressMode { base: AddressBase::Global, scale: 0, offset: body[user].immediate },
            )
        }
        (GlobalAddress, Offset, _) => body.integer_value(body.operand(user, 1)).is_none(),
        (GlobalAddress, ..) => true,
        // The code generator needs to see these.
        (Literal, ShiftLeft | ShiftRight | UnsignedShiftRight | RotateLeft | RotateRight, 1) => false,
        (Literal, Div | UnsignedDiv | Rem | UnsignedRem, 1) if ty.is_integer() => false,
        (Literal, ..) if matches!(ty, Type::Bool | Type::I128 | Type::F80 | Type::F128) => false,
        (Literal, ..) => match body.integer_value(constant) {
            // One instruction makes a small literal, and delays nothing.
            Some(value) => !machine.is_immediate(operator, ty, value) && !machine.is_immediate(Add, ty, value),
            None => true,
        },
        _ => false,
    }
}

//! Calls in tail position. A routine's call of itself becomes a jump to its start, also where the result is then added
//! to or multiplied by something; any other such call is marked, so that the code generator can make it a jump.
//!
//! Cost: a look at the end of each block; the escape analysis if there is a candidate.

use gem_il::internal::{Block, Body, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use crate::context::{Changed, Context};
use crate::fold::Emitter;
use crate::memory::alias::Object;
use crate::memory::large_argument;
use crate::speculation::is_harmless;

type Values = SmallVec<[Tuple; 8]>;

/// How many operations may lie between a recursive call and the return.
const MOST_AFTER_CALL: usize = 8;

/// A call of the routine by itself, and the operation that makes the routine's result of the call's.
struct Recursion {
    call: Tuple,
    accumulation: Option<Tuple>,
}

pub(crate) fn mark(body: &mut Body, context: &mut Context) -> Changed {
    let mut calls: Vec<Tuple> = body.live_blocks().filter_map(|block| tail_call(body, context, block)).collect();
    calls.retain(|&call| cannot_reach_frame(body, context, call));
    let mut changed = Changed::Nothing;
    for call in calls {
        body[call].flags = body[call].flags | Flags::TAIL;
        changed |= Changed::Tuples.max(Changed::Flow.when(return_at_once(body, body.block_of[call])));
    }
    if changed == Changed::Flow {
        body.remove_unreachable();
    }
    changed
}

/// What the routine returns after a block, if it does nothing else.
fn returned_after(body: &Body, block: Block) -> Option<Values> {
    let mut path: SmallVec<[Block; 4]> = SmallVec::from_slice(&[block]);
    while let Some(&last) = path.last()
        && body[body.terminator(last)].operator != Operator::Return
    {
        let next = *body[last].successors.first()?;
        if body[body.terminator(last)].operator != Operator::Jump || body[next].tuples.len() > 1 || path.len() == 4 {
            return None;
        }
        path.push(next);
    }
    let mut values: Values = body.operands(body.terminator(*path.last()?)).collect();
    for edge in path.windows(2).rev() {
        for value in values.iter_mut().filter(|value| body.block_of[**value] == edge[1]) {
            *value = body.operand(*value, body.predecessor_index(edge[0], edge[1]));
        }
    }
    Some(values)
}

/// Gives a block a return of its own in place of a jump to a shared one, and says whether it did.
fn return_at_once(body: &mut Body, block: Block) -> bool {
    let (&[next], Some(values)) = (&body[block].successors[..], returned_after(body, block)) else { return false };
    let jump = body.terminator(block);
    body[jump] = body.with_list(TupleData::new(Operator::Return, Type::Void, &[]).at(body[jump].position), &values);
    body.remove_predecessor(next, body.predecessor_index(block, next));
    body[block].successors.clear();
    true
}

fn are_results_of(body: &Body, call: Tuple, values: &[Tuple]) -> bool {
    let is_result = |(slot, &value): (usize, &Tuple)| {
        let data = &body[value];
        data.operator == Operator::Result && data.raw[0] == call && data.immediate == slot as i64
    };
    values == [call] || values.iter().enumerate().all(is_result)
}

fn tail_call(body: &Body, context: &Context, block: Block) -> Option<Tuple> {
    let mut backwards = body[block].tuples.iter().rev().skip(1);
    let call = *backwards.find(|&&tuple| body[tuple].operator != Operator::Result)?;
    if body[call].operator != Operator::Call || body[call].flags.has(Flags::TAIL | Flags::MUST_TAIL) {
        return None;
    }
    let (module, values) = (context.unit.module, returned_after(body, block)?);
    let (own, called) = (module.signature_of(body.symbol), &module.signatures[body[call].signature()]);
    // A narrow result is extended as its signature says, and a result of no use must not need clearing away.
    let agrees = own.signature.result == called.signature.result && !own.result_in_memory
        || values.is_empty()
            && !own.result_in_memory
            && matches!(called.call_type(), Type::I32 | Type::I64 | Type::Ptr);
    (agrees && are_results_of(body, call, &values)).then_some(call)
}

fn cannot_reach_frame(body: &Body, context: &mut Context, call: Tuple) -> bool {
    let (aliases, unit) = (context.aliases(body), &context.unit);
    let is_in_frame = |argument: Tuple| aliases.object(unit, body, aliases.root(body, argument)) == Object::Frame;
    aliases.frame_is_private()
        && !body.operands(call).filter(|&argument| body[argument].ty == Type::Ptr).any(is_in_frame)
}

pub(crate) fn remove_recursion(body: &mut Body, context: &mut Context) -> Changed {
    let mut sites: Vec<Recursion> = body.live_blocks().filter_map(|block| recursion(body, context, block)).collect();
    let operator = sites.iter().find_map(|site| site.accumulation).map(|tuple| body[tuple].operator);
    sites.retain(|site| {
        site.accumulation.is_none_or(|tuple| Some(body[tuple].operator) == operator)
            && cannot_reach_frame(body, context, site.call)
    });
    if sites.is_empty() || !can_loop(body, context, operator.is_some()) {
        return Changed::Nothing;
    }
    let signature = context.unit.module.signature_of(body.symbol);
    let header = body.split_block(Block::ENTRY, 0);
    body.append_jump(Block::ENTRY, header);
    let phis: Values =
        signature.argument_slots.iter().enumerate().map(|(slot, &ty)| parameter_phi(body, header, slot, ty)).collect();
    let total = operator.map(|operator| {
        let neutral = match operator {
            Operator::Mul => 1,
            Operator::And => -1,
            _ => 0,
        };
        let start = body.integer(signature.call_type(), neutral);
        (operator, body.add_phi(header, signature.call_type(), &[start]))
    });
    for site in &sites {
        context.remark(body, body[site.call].position, || "turned a recursive call into a loop".into());
        loop_back(body, site, header, &phis, total);
    }
    body.remove_unreachable();
    for block in body.blocks.keys() {
        if let Some((operator, total)) = total
            && let Some(&exit) = body[block].tuples.last().filter(|&&last| body[last].operator == Operator::Return)
        {
            let result = body.operand(exit, 0);
            let result = Emitter::at_end(body, block).binary(operator, total, result);
            body.set_operand(exit, 0, result);
        }
    }
    body.sweep();
    Changed::Flow
}

fn can_loop(body: &Body, context: &Context, accumulates: bool) -> bool {
    let (module, signature) = (context.unit.module, context.unit.module.signature_of(body.symbol));
    let is_obstacle = |&tuple: &Tuple| {
        matches!(body[tuple].operator, Operator::StackAllocate | Operator::ReturnAddress)
            || accumulates && body[tuple].flags.has(Flags::MUST_TAIL)
    };
    module.symbols[body.symbol].is_definitive()
        && signature.signature.named.is_none()
        && (0..signature.argument_slots.len()).all(|slot| large_argument(module, signature, slot).is_none())
        && !body.blocks.values().iter().flat_map(|block| &block.tuples).any(is_obstacle)
}

fn recursion(body: &Body, context: &Context, block: Block) -> Option<Recursion> {
    let (tuples, unit) = (&body[block].tuples, &context.unit);
    let distance =
        tuples.iter().rev().skip(1).take(MOST_AFTER_CALL).position(|&tuple| !body[tuple].operator.is_pure())?;
    let place = tuples.len() - 2 - distance;
    let (call, after) = (tuples[place], &tuples[place + 1..tuples.len() - 1]);
    if body[call].operator != Operator::Call
        || body.callee(call) != Some(body.symbol)
        || !unit.agrees(body, call, body.symbol)
    {
        return None;
    }
    let signature = unit.module.signature_of(body.symbol);
    if signature.result_in_memory
        && (body[body.operand(call, 1)].operator, body[body.operand(call, 1)].immediate) != (Operator::Parameter, 0)
    {
        return None;
    }
    let values = returned_after(body, block)?;
    let accumulates = |&tuple: &Tuple| {
        let data = &body[tuple];
        matches!(data.operator, Operator::Add | Operator::Mul | Operator::And | Operator::Or | Operator::Xor)
            && data.ty.is_integer()
            && (data.raw[0] == call) != (data.raw[1] == call)
    };
    let accumulation = match values[..] {
        _ if are_results_of(body, call, &values) => None,
        [only] => Some(Some(only).filter(accumulates)?),
        _ => return None,
    };
    let can_go_first = |&tuple: &Tuple| {
        let is_independent = body
            .operands(tuple)
            .all(|operand| operand != call && !(values.contains(&operand) && after.contains(&operand)));
        values.contains(&tuple) || is_independent && is_harmless(body, unit.module, tuple)
    };
    after.iter().all(can_go_first).then_some(Recursion { call, accumulation })
}

/// Makes a phi that takes the place of a parameter.
fn parameter_phi(body: &mut Body, header: Block, slot: usize, ty: Type) -> Tuple {
    let old = body.parameter(slot, ty);
    body.release_floating(old);
    let first = body.parameter(slot, ty);
    let phi = body.add_phi(header, ty, &[first]);
    body.replace(old, phi);
    phi
}

fn loop_back(body: &mut Body, site: &Recursion, header: Block, phis: &[Tuple], total: Option<(Operator, Tuple)>) {
    let block = body.block_of[site.call];
    phis.iter().enumerate().for_each(|(slot, &phi)| body.push_operand(phi, body.operand(site.call, slot + 1)));
    body.end_as_unreachable(block, body[block].tuples.len() - 1);
    let end = body.terminator(block);
    body[end] = TupleData::new(Operator::Jump, Type::Void, &[]).at(body[site.call].position);
    body.add_edge(block, header);
    if let Some((_, total)) = total {
        if let Some(step) = site.accumulation {
            body[step].flags = Flags::NONE;
        }
        body.push_operand(total, site.accumulation.unwrap_or(total));
        body.replace(site.call, total);
    } else {
        for index in 0..body[block].tuples.len() {
            let tuple = body[block].tuples[index];
            if tuple == site.call || body[tuple].operator == Operator::Result && body[tuple].raw[0] == site.call {
                body.remove(tuple);
            }
        }
    }
}

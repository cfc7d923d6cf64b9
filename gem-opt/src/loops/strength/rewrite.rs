//! Gives a loop the variables, addresses and exit test that were chosen.

use gem_il::internal::{Block, Body, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

use super::choose::{Addressing, Choice};
use super::{Survey, Variable};
use crate::fold::Emitter;
use crate::loops::Forest;
use crate::loops::arithmetic::{addition, index_in};
use crate::loops::shape::Shape;
use crate::loops::trip_count::TripCount;

pub(super) fn rewrite(body: &mut Body, forest: &Forest, shape: &Shape, survey: &Survey, mut choice: Choice) {
    for variable in choice.variables.iter_mut().filter(|variable| variable.phi == Tuple::NONE) {
        variable.phi = add_variable(body, shape, variable);
    }
    if let (Some(tested), Some((count, _))) = (choice.tested, survey.test) {
        replace_test(body, shape, &count, &choice.variables[tested]);
    }
    // The old addresses must not hold the increments up. Each access gets its new one below.
    for &(access, _) in survey.streams.iter().flat_map(|stream| &stream.accesses) {
        let placeholder = body.undefined(Type::Ptr);
        body.set_operand(access, 0, placeholder);
    }
    survey.address_arithmetic.iter().for_each(|&tuple| body.remove(tuple));
    choice.variables.iter().for_each(|variable| delay_increment(body, shape, variable.phi));

    for (stream, addressing) in survey.streams.iter().zip(&choice.addressings) {
        let variable = &choice.variables[addressing.variable];
        let base = addressing.base.map(|base| base.emit(&mut Emitter::at_end(body, shape.preheader), Type::Ptr));
        // The addressing modes of one block can share their arithmetic.
        let mut latest = (Block::NONE, Tuple::NONE, Tuple::NONE);
        for &(access, apart) in &stream.accesses {
            let (value, lead) = current_value(body, forest, shape, variable, addressing, access);
            if (latest.0, latest.1) != (body.block_of[access], value) {
                latest = (
                    body.block_of[access],
                    value,
                    base.map_or(value, |base| indexed(body, access, base, value, addressing.scale)),
                );
            }
            body.set_operand(access, 0, latest.2);
            body[access].immediate = addressing.offset.wrapping_add(apart).wrapping_sub(lead);
        }
    }
}

fn add_variable(body: &mut Body, shape: &Shape, variable: &Variable) -> Tuple {
    let mut emitter = Emitter::at_end(body, shape.preheader);
    let (start, step) =
        (variable.values.start.emit(&mut emitter, variable.ty), variable.values.step.emit(&mut emitter, Type::I64));
    let phi = body.add_phi(shape.header, variable.ty, &[start, start]);
    let next = insert_before_test(body, shape, TupleData::new(addition(variable.ty), variable.ty, &[phi, step]));
    body.set_operand(phi, body.predecessor_index(shape.latch, shape.header), next);
    phi
}

/// Adds a tuple at the end of the latch, but does not part the branch from its comparison.
fn insert_before_test(body: &mut Body, shape: &Shape, data: TupleData) -> Tuple {
    let tuple = body.create(data.at(shape.position(body)));
    body.block_of[tuple] = shape.latch;
    let index = test_index(body, shape);
    body[shape.latch].tuples.insert(index, tuple);
    tuple
}

fn test_index(body: &Body, shape: &Shape) -> usize {
    let tuples = &body[shape.latch].tuples;
    let is_paired = matches!(tuples[..], [.., condition, branch] if body.operands(branch).next() == Some(condition));
    tuples.len() - 1 - usize::from(is_paired)
}

fn replace_test(body: &mut Body, shape: &Shape, count: &TripCount, variable: &Variable) {
    let mut emitter = Emitter::at_end(body, shape.preheader);
    let values = &variable.values;
    let exact_end =
        count.as_sum().and_then(|last| values.start.plus_scaled(&last.plus_literal(1), values.step.as_literal()?));
    let end = match exact_end {
        Some(end) => end.emit(&mut emitter, variable.ty),
        None => {
            let iterations = count.emit_plus(&mut emitter, 1);
            values.emit_at(&mut emitter, variable.ty, iterations)
        }
    };
    // The last increment was not used before, so it may have broken its promises.
    let next = shape.next_value(body, variable.phi);
    body[next].flags = body[next].flags.without(Flags::PROMISES);
    let branch = body.terminator(shape.latch);
    let operator = if body[shape.latch].successors[0] == shape.header { Operator::NotEqual } else { Operator::Equal };
    let (old, test) =
        (body.operand(branch, 0), TupleData::new(operator, Type::Bool, &[next, end]).at(body[branch].position));
    let condition = body.insert_before_terminator(shape.latch, test);
    body.set_operand(branch, 0, condition);
    body.remove(old);
}

/// Turns a test of a variable for equality into one of its next value, so that only one of the two is alive at a time.
pub(super) fn test_after_increment(body: &mut Body, forest: &Forest, shape: &Shape) -> Option<()> {
    let branch = Some(body.terminator(shape.latch)).filter(|&branch| body[branch].operator == Operator::Branch)?;
    let mut test = body[body.operand(branch, 0)];
    matches!(test.operator, Operator::Equal | Operator::NotEqual).then_some(())?;
    let sides = [0, 1].map(|side| body.resolve(test.raw[side]));
    let [phi, limit] = if body.block_of[sides[0]] == shape.header { sides } else { [sides[1], sides[0]] };
    (body[phi].operator == Operator::Phi
        && body.block_of[phi] == shape.header
        && shape.is_invariant(body, &forest.loops, limit))
    .then_some(())?;
    let next = shape.next_value(body, phi);
    (body[next].operator == addition(body[phi].ty) && body.operand(next, 0) == phi).then_some(())?;
    let step = body.integer_value(body.operand(next, 1))?;
    body[next].flags = body[next].flags.without(Flags::PROMISES);
    (test.raw[0], test.raw[1]) = (next, Emitter::at_end(body, shape.preheader).add_literal(limit, step));
    let condition = body.insert_before_terminator(shape.latch, test);
    body.set_operand(branch, 0, condition);
    Some(())
}

/// Moves an increment in the latch down to its first use, so that the old and the new value can share a register.
fn delay_increment(body: &mut Body, shape: &Shape, phi: Tuple) {
    let next = shape.next_value(body, phi);
    if body.block_of[next] != shape.latch || body[next].operator == Operator::Phi {
        return;
    }
    let (from, limit) = (index_in(body, shape.latch, next), test_index(body, shape));
    let uses = |&index: &usize| body.operands(body[shape.latch].tuples[index]).any(|operand| operand == next);
    let to = (from + 1..limit).find(uses).unwrap_or(limit);
    if from < to {
        body[shape.latch].tuples[from..to].rotate_left(1);
    }
}

/// The variable's phi or, if `access` comes after it, its increment; and how many bytes that leads the phi by.
fn current_value(
    body: &Body,
    forest: &Forest,
    shape: &Shape,
    variable: &Variable,
    addressing: &Addressing,
    access: Tuple,
) -> (Tuple, i64) {
    let next = shape.next_value(body, variable.phi);
    let (defined, used) = (body.block_of[next], body.block_of[access]);
    let is_after = match defined == used {
        true => index_in(body, used, next) < index_in(body, used, access),
        false => forest.dominators.dominates(defined, used),
    };
    match variable.values.step.as_literal().filter(|step| is_after && step.unsigned_abs() < 1 << 20) {
        Some(step) => (next, step * addressing.scale.max(1)),
        None => (variable.phi, 0),
    }
}

/// `base + index * scale`, just before `access` and in exactly this form.
fn indexed(body: &mut Body, access: Tuple, base: Tuple, mut index: Tuple, scale: i64) -> Tuple {
    let (block, position) = (body.block_of[access], body[access].position);
    let insert = |body: &mut Body, data: TupleData| {
        let (tuple, place) = (body.create(data.at(position)), index_in(body, block, access));
        body.block_of[tuple] = block;
        body[block].tuples.insert(place, tuple);
        tuple
    };
    if scale > 1 {
        let count = body.integer(Type::I64, scale.trailing_zeros().into());
        index = insert(body, TupleData::new(Operator::ShiftLeft, Type::I64, &[index, count]));
    }
    insert(body, TupleData::new(Operator::Offset, Type::Ptr, &[base, index]))
}

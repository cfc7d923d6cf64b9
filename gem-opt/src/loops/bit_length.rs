//! A loop that shifts a value right until nothing is left runs once for each of its bits. Given a counter that says so,
//! it can be replaced by its final values.

use gem_il::internal::{Body, TupleData};
use gem_il::{Operator, Tuple, Type};

use super::Forest;
use super::copy::live_phis;
use super::induction::{Inductions, View};
use super::shape::Shape;
use crate::comparison::{Comparison, Relation};
use crate::fold::Emitter;

const MOST_TUPLES: usize = 8;

/// Makes the loop, which is one block, test a counter, if it does nothing but shift and count.
pub(super) fn count_shifts(body: &mut Body, forest: &Forest, shape: &Shape) -> Option<()> {
    let (header, branch) = (shape.header, body.terminator(shape.header));
    (body[branch].operator == Operator::Branch && body[header].tuples.len() <= MOST_TUPLES).then_some(())?;
    let stays_if = body[header].successors[0] == header;
    let test = Comparison::of(body, body.operand(branch, 0), stays_if)?;
    // The loop goes on while the tested value is above this.
    let (tested, floor) = match test.relation {
        Relation::NotEqual if body.integer_value(test.right) == Some(0) => (test.left, 0),
        Relation::Less if !test.is_signed => (test.right, body.integer_value(test.left).filter(|&floor| floor >= 0)?),
        _ => return None,
    };
    let phi = if body[tested].operator == Operator::Phi { tested } else { body.operands(tested).next()? };
    let ty = body[phi].ty;
    (live_phis(body, header).contains(&phi) && matches!(ty, Type::I32 | Type::I64)).then_some(())?;
    let next = shape.next_value(body, phi);
    let is_halved = body[next].operator == Operator::UnsignedShiftRight
        && body.operand(next, 0) == phi
        && body.integer_value(body.operand(next, 1)) == Some(1);
    (is_halved && [phi, next].contains(&tested) && floor & floor.wrapping_add(1) == 0).then_some(())?;
    let mut inductions = Inductions::new(&forest.loops, *shape);
    let counts = |other: Tuple| other == phi || inductions.of(body, other, View::Low).is_some();
    let is_idle = |tuple: Tuple| tuple == branch || body[tuple].operator.is_pure();
    (live_phis(body, header).into_iter().all(counts) && shape.tuples(body, &forest.loops).all(is_idle)).then_some(())?;

    // It goes back once for each bit above those of the floor, but for the one that the first shift takes.
    let mut first = shape.entry_value(body, phi);
    let mut emitter = Emitter::at_end(body, shape.preheader);
    let skipped = i64::from(floor.count_ones()) + i64::from(tested == next);
    (skipped < ty.bits().into()).then_some(())?;
    first = emitter.binary_literal(Operator::UnsignedShiftRight, first, skipped);
    let (width, zeros) = (emitter.integer(ty, ty.bits().into()), emitter.unary(Operator::LeadingZeros, ty, first));
    let returns = emitter.binary(Operator::Sub, width, zeros);
    let (zero, one) = (body.integer(ty, 0), body.integer(ty, 1));
    let counter = body.add_phi(header, ty, &[zero, zero]);
    let stepped = body.insert_before_terminator(header, TupleData::new(Operator::Add, ty, &[counter, one]));
    body.set_operand(counter, body.predecessor_index(header, header), stepped);
    let relation = if stays_if { Operator::NotEqual } else { Operator::Equal };
    let condition = body.insert_before_terminator(header, TupleData::new(relation, Type::Bool, &[counter, returns]));
    body.set_operand(branch, 0, condition);
    Some(())
}

//! Closed forms of final values, and removal of the counted loops that then do nothing.
//!
//! Induction variables have closed forms, and so have sums of them.
//!
//! Needs: inverted loops.
//! Cost: linear for each level of a nest that goes.

use gem_il::internal::{Body, Loop};
use gem_il::{Operator, Tuple, Type};

use super::Forest;
use super::copy::live_phis;
use super::induction::{Inductions, Recurrence, View};
use super::shape::{Exit, Shape};
use super::trip_count::TripCount;
use crate::context::{Changed, Context};
use crate::fold::Emitter;

const LEVELS: usize = 8;

enum ClosedForm {
    Linear(Recurrence),
    /// A first value plus those of a recurrence in all iterations.
    Total(Tuple, Recurrence),
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let mut changed = Changed::Nothing;
    for _ in 0..LEVELS {
        let mut has_opened_nest = false;
        let round = Forest::visit(body, context, |body, context, forest| {
            let plan = |body: &Body, _: &mut Context, shape: &Shape| plan(body, forest, shape);
            forest.transform(body, context, plan, |body, context, shape, (count, exit)| {
                let position = shape.position(body);
                let is_nested = forest.loops.innermost(shape.preheader) != Loop::ROOT;
                if replace_loop(body, forest, &shape, &count, exit).is_some() {
                    context.remark(body, position, || "replaced a loop by its final values".into());
                    has_opened_nest |= is_nested;
                }
            })
        });
        changed |= round;
        context.invalidate(round);
        if !has_opened_nest {
            break;
        }
        // The next level has a closed form only once the count of this one is outside it.
        let hoisted = super::hoist::run(body, context);
        context.invalidate(hoisted);
    }
    changed
}

fn plan(body: &Body, forest: &Forest, shape: &Shape) -> Option<(TripCount, Exit)> {
    let is_idle =
        |tuple: Tuple| !body[tuple].has_effect() || matches!(body[tuple].operator, Operator::Jump | Operator::Branch);
    shape.tuples(body, &forest.loops).all(is_idle).then_some(())?;
    let [exit] = shape.exits(body, &forest.loops)[..] else { return None };
    let (mut inductions, count) = forest.counted(body, shape)?;
    // What a phi carries is almost always used after the loop, so there is no point in closing it otherwise.
    let has_form = |phi: Tuple| closed_form(body, &mut inductions, shape.next_value(body, phi)).is_some();
    live_phis(body, shape.header).into_iter().all(has_form).then_some((count, exit))
}

fn closed_form(body: &Body, inductions: &mut Inductions, value: Tuple) -> Option<ClosedForm> {
    if let Some(values) = inductions.of(body, value, View::Low) {
        return Some(ClosedForm::Linear(values));
    }
    let shape = inductions.shape;
    (body[value].operator == Operator::Add).then_some(())?;
    (0..2).find_map(|side| {
        let (phi, addend) = (body.operand(value, side), body.operand(value, 1 - side));
        let is_total = body[phi].operator == Operator::Phi
            && body.block_of[phi] == shape.header
            && shape.next_value(body, phi) == value;
        is_total.then_some(())?;
        Some(ClosedForm::Total(shape.entry_value(body, phi), inductions.of(body, addend, View::Low)?))
    })
}

fn replace_loop(body: &mut Body, forest: &Forest, shape: &Shape, count: &TripCount, exit: Exit) -> Option<()> {
    let mut inductions = Inductions::new(&forest.loops, *shape);
    let edge = body.predecessor_index(exit.from, exit.to);
    let mut results = Vec::new();
    for phi in live_phis(body, exit.to) {
        let value = body.operand(phi, edge);
        if !inductions.is_invariant(body, value) {
            results.push((phi, closed_form(body, &mut inductions, value)?));
        }
    }
    let mut emitter = Emitter::at_end(body, shape.preheader);
    let last = count.emit_plus(&mut emitter, 0);
    for (phi, form) in results {
        let ty = emitter.body[phi].ty;
        let value = match form {
            ClosedForm::Linear(values) => values.emit_at(&mut emitter, ty, last),
            ClosedForm::Total(first, values) => emit_total(&mut emitter, first, &values, last),
        };
        emitter.body.set_operand(phi, edge, value);
    }
    super::copy::Copies::default().add_edge_like(body, shape.preheader, exit.to, exit.from);
    body.replace_with_jump(shape.preheader, exit.to);
    Some(())
}

/// `first + start * (last + 1) + step * last * (last + 1) / 2`, halving whichever factor is even.
fn emit_total(emitter: &mut Emitter, first: Tuple, values: &Recurrence, last: Tuple) -> Tuple {
    let iterations = emitter.add_literal(last, 1);
    let half = emitter.binary_literal(Operator::UnsignedShiftRight, iterations, 1);
    let odd = emitter.binary_literal(Operator::Or, last, 1);
    let pairs = emitter.binary(Operator::Mul, half, odd);
    let ty: Type = emitter.body[first].ty;
    [(values.start, iterations), (values.step, pairs)].into_iter().fold(first, |total, (sum, times)| {
        let (value, times) = (sum.emit(emitter, ty), emitter.convert(times, ty, false));
        let product = emitter.binary(Operator::Mul, value, times);
        emitter.add(total, product)
    })
}

//! Takes checks out of counted loops by versioning.
//!
//! A check of a value that moves steadily one way holds in every iteration if it holds in the first and the last.
//! The preheader tests that, and picks the loop without those checks. Otherwise a copy with all of them runs, and
//! fails just where the program would have.
//!
//! Needs: inverted loops, invariants hoisted.
//! Cost: linear; at most doubles the innermost loops.
//! Paper: Würthinger, Wimmer and Mössenböck, "Array Bounds Check Elimination in the Context of Deoptimization", 2009.

use std::ops::Range;

use gem_il::internal::{Arrange, Body, CERTAIN, Loops, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::Forest;
use super::copy::{add_version, can_copy};
use super::induction::{Inductions, Recurrence, View, is_countable};
use super::shape::Shape;
use super::trip_count::TripCount;
use crate::context::{Changed, Context};
use crate::fold::Emitter;
use crate::speculation::drop_promises;

const LARGEST_LOOP: u32 = 200;
/// The tuples of a loop that one removed check pays for copying.
const SIZE_PER_CHECK: u32 = 30;
const MOST_CONJUNCTS: usize = 4;
const DEEPEST_CONDITION: u32 = 7;

/// A part of a check's condition that can be tested before the loop.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "most tests are of the large kind")]
enum Test {
    Invariant(Tuple),
    /// `predicate` must have the value `wanted`, and only its operand number `side` varies.
    Monotonic {
        predicate: Tuple,
        wanted: bool,
        side: usize,
        values: Recurrence,
        step: i64,
        is_signed: bool,
    },
}

struct Plan {
    checks: Vec<Tuple>,
    tests: Vec<Test>,
    count: Option<TripCount>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if !body.tuples.values().iter().any(|data| data.operator == Operator::Check) {
        return Changed::Nothing;
    }
    Forest::visit(body, context, |body, context, forest| {
        let plan = |body: &Body, context: &mut Context, shape: &Shape| plan(body, context, forest, shape);
        forest.transform(body, context, plan, |body, context, mut shape, plan| {
            let condition = emit_guard(&mut Emitter::at_end(body, shape.preheader), &forest.loops, &plan);
            add_version(body, &forest.loops, &mut shape, condition, CERTAIN - 1);
            for check in plan.checks {
                context.remark(body, body[check].position, || "replaced a check by a test before its loop".into());
                if body[check].flags.has(Flags::HANDLED) {
                    body.remove_handler(body.block_of[check]);
                }
                body.remove(check);
            }
        })
    })
}

fn plan(body: &Body, context: &Context, forest: &Forest, shape: &Shape) -> Option<Plan> {
    let loops = &*forest.loops;
    let size = shape.size(body, loops);
    (size <= LARGEST_LOOP && !forest.is_cold(shape) && forest.frequencies.trips(shape.id) >= 3.0).then_some(())?;
    // Beside a call a check costs nothing, and a search often ends before one check has paid for its tests.
    let is_warm_call =
        |tuple: Tuple| body[tuple].operator == Operator::Call && forest.share(shape, body.block_of[tuple]) >= 0.25;
    (!shape.tuples(body, loops).any(is_warm_call)).then_some(())?;
    let searches = shape.exits(body, loops).iter().any(|exit| {
        exit.from != shape.latch
            && body[body.terminator(exit.from)].operator != Operator::Check
            && !forest.frequencies.is_doomed(exit.to)
    });
    let mut inductions = Inductions::new(loops, *shape);
    let count = TripCount::of(body, &forest.dominators, &mut inductions, shape.latch);
    let mut plan = Plan { checks: Vec::new(), tests: Vec::new(), count };
    // A check that only some iterations get to may rely on a test of a counter that keeps the others away.
    let mut branches =
        loops.blocks(shape.id).iter().filter(|&&block| block != shape.latch).map(|&block| body.terminator(block));
    let follows_data = branches.all(|branch| {
        let mut sides = body.operands(branch).take(1).flat_map(|condition| body.operands(condition));
        body[branch].operator != Operator::Branch
            || sides.any(|side| {
                is_countable(body[side].ty) && inductions.of(body, side, View::Low).is_none()
                    || body[side].ty.is_float()
            })
    });
    let is_regular = |&tuple: &Tuple| {
        let is_common = || follows_data && forest.share(shape, body.block_of[tuple]) >= 0.25;
        body[tuple].operator == Operator::Check
            && (shape.always_runs(&forest.dominators, body.block_of[tuple]) || is_common())
    };
    for check in shape.tuples(body, loops).filter(is_regular) {
        if let Some(tests) = tests_for(body, &mut inductions, body.operand(check, 0), count.is_some()) {
            plan.checks.push(check);
            plan.tests.extend(tests);
        }
    }
    let is_invariant = |test: &Test| matches!(test, Test::Invariant(_));
    let pays = plan.checks.len() as u32 * SIZE_PER_CHECK >= size.max(1)
        && (!searches || plan.checks.len() > 1 || plan.tests.iter().all(is_invariant));
    (pays && can_copy(body, context.unit.module, loops, shape)).then_some(plan)
}

fn tests_for(
    body: &Body,
    inductions: &mut Inductions,
    condition: Tuple,
    is_counted: bool,
) -> Option<SmallVec<[Test; 2]>> {
    let mut tests = SmallVec::new();
    let mut work: SmallVec<[(Tuple, bool); 4]> = smallvec::smallvec![(condition, true)];
    for _ in 0..4 * MOST_CONJUNCTS {
        let Some((part, wanted)) = work.pop() else { return Some(tests) };
        match (body[part].operator, wanted) {
            (_, true) if inductions.is_invariant(body, part) => tests.push(Test::Invariant(part)),
            (Operator::Not, _) => work.push((body.operand(part, 0), !wanted)),
            (Operator::And, true) | (Operator::Or, false) => {
                work.extend(body.operands(part).map(|operand| (operand, wanted)))
            }
            _ => tests.push(monotonic_test(body, inductions, part, wanted).filter(|_| is_counted)?),
        }
    }
    None
}

fn monotonic_test(body: &Body, inductions: &mut Inductions, predicate: Tuple, wanted: bool) -> Option<Test> {
    use Operator::*;
    let is_signed = match body[predicate].operator {
        Less | LessEqual => true,
        UnsignedLess | UnsignedLessEqual => false,
        AddOverflows | SubOverflows | MulOverflows if !wanted => true,
        _ => return None,
    };
    let side = usize::from(inductions.is_invariant(body, body.operand(predicate, 0)));
    let varying = body.operand(predicate, side);
    (inductions.is_invariant(body, body.operand(predicate, 1 - side)) && body[varying].ty.is_integer()).then_some(())?;
    let values = inductions.of(body, varying, View::Low)?;
    let step = body[varying].ty.normalize(values.step.as_literal()?);
    (step != 0 && step != i64::MIN).then_some(Test::Monotonic { predicate, wanted, side, values, step, is_signed })
}

fn emit_guard(emitter: &mut Emitter, loops: &Loops, plan: &Plan) -> Tuple {
    let mut conditions: Vec<Tuple> = Vec::new();
    let last_iteration = plan.count.map(|count| count.emit_plus(emitter, 0));
    // Up to this count no value moves round its whole type, so it has wrapped only if its ends are out of order.
    let mut most_iterations = u64::MAX;
    let mut spans: Vec<((Recurrence, Type, bool), [Tuple; 2])> = Vec::new();
    for &test in &plan.tests {
        match (test, plan.count.zip(last_iteration)) {
            (Test::Invariant(condition), _) => conditions.push(condition),
            (Test::Monotonic { predicate, wanted, side, values, step, is_signed }, Some((count, iteration))) => {
                let ty = emitter.body[emitter.body.operand(predicate, side)].ty;
                let known = spans.iter().find(|(key, _)| *key == (values, ty, is_signed)).map(|&(_, ends)| ends);
                let ends = known.unwrap_or_else(|| {
                    most_iterations = most_iterations.min(ty.mask() as u64 / step.unsigned_abs());
                    let last = match count.as_sum().and_then(|last| values.start.plus_scaled(&last, step)) {
                        Some(last) => last.emit(emitter, ty),
                        None => values.emit_at(emitter, ty, iteration),
                    };
                    let first = values.start.emit(emitter, ty);
                    let [low, high] = if step > 0 { [first, last] } else { [last, first] };
                    let order = if is_signed { Operator::LessEqual } else { Operator::UnsignedLessEqual };
                    conditions.push(emitter.binary(order, low, high));
                    spans.push(((values, ty, is_signed), [low, high]));
                    [low, high]
                });
                for &end in &ends[critical_ends(emitter.body, predicate, wanted, side)] {
                    conditions.push(emit_test(emitter, predicate, wanted, side, end));
                }
            }
            (Test::Monotonic { .. }, None) => conditions.push(emitter.integer(Type::Bool, 0)),
        }
    }
    if let Some(iteration) = last_iteration.filter(|_| most_iterations != u64::MAX) {
        conditions.push(emitter.binary_literal(Operator::UnsignedLessEqual, iteration, most_iterations as i64));
    }
    // What outer loops do not change comes first, so that it leaves them as one truth value.
    conditions.arrange_by_costly_key(|&condition| variance(emitter.body, loops, condition, DEEPEST_CONDITION).into());
    let truth = emitter.integer(Type::Bool, 1);
    conditions.into_iter().fold(truth, |all, condition| {
        drop_promises(emitter.body, condition);
        emitter.binary(Operator::And, all, condition)
    })
}

/// At which of the low (0) and the high (1) end of its values a predicate can go wrong.
fn critical_ends(body: &Body, predicate: Tuple, wanted: bool, side: usize) -> Range<usize> {
    let is_high = match (body[predicate].operator, body.integer_value(body.operand(predicate, 1 - side))) {
        (operator, _) if operator.is_comparison() => wanted == (side == 0),
        (Operator::AddOverflows, Some(addend)) => addend > 0,
        (Operator::SubOverflows, Some(amount)) if side == 0 => amount < 0,
        _ => return 0..2,
    };
    usize::from(is_high)..usize::from(is_high) + 1
}

/// The depth of the innermost loop in which a value changes.
fn variance(body: &Body, loops: &Loops, value: Tuple, fuel: u32) -> u32 {
    match fuel.checked_sub(1).filter(|_| body[value].operator.is_pure()) {
        Some(fuel) => body.operands(value).map(|operand| variance(body, loops, operand, fuel)).max().unwrap_or(0),
        None => loops.depth(body.block_of[value]),
    }
}

/// Whether `predicate` has the wanted value with `value` as its operand number `side`.
fn emit_test(emitter: &mut Emitter, predicate: Tuple, wanted: bool, side: usize, value: Tuple) -> Tuple {
    let mut operands = [0, 1].map(|index| emitter.body.operand(predicate, index));
    operands[side] = value;
    let outcome = emitter.emit(TupleData::new(emitter.body[predicate].operator, Type::Bool, &operands));
    if wanted { outcome } else { emitter.unary(Operator::Not, Type::Bool, outcome) }
}

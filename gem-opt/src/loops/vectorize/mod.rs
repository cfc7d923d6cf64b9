//! The loop vectorizer, for counted loops of one block whose accesses are consecutive or nearly so.
//!
//! The vector loop is built aside and kept only if the machine has every operation and it comes out cheaper. The old
//! loop does the iterations that are left, or all of them if a run-time test finds that arrays overlap or an index wraps. Floats are
//! never reassociated: they are summed lane after lane.
//!
//! Needs: inverted loops, invariants hoisted, if-conversion.
//! Cost: linear; only small loops are looked at.
//! Paper: Allen and Kennedy, "Automatic Translation of Fortran Programs to Vector Form", 1987.

mod access;
mod dependence;
mod equivalents;
pub(crate) mod flatten;
mod lanes;
mod reduction;
pub(crate) mod straight;
mod vectors;

use gem_il::internal::{Block, Body};
use gem_il::{Operator, Tuple, Type};

use self::access::Access;
use self::dependence::Guard;
use self::lanes::Lanes;
use self::reduction::Reduction;
use self::vectors::Vectors;
use super::Forest;
use super::copy::{Copies, live_phis};
use super::induction::{Inductions, View};
use super::shape::Shape;
use super::streams::is_plain_access;
use super::strip::Strips;
use super::trip_count::TripCount;
use crate::context::{Changed, Context};
use crate::fold::Emitter;

const MOST_TUPLES: usize = 160;
const MOST_ACCESSES: usize = 48;
const MOST_UNWRAPPED: usize = 10;
/// A loop of at most this many tuples, with few lanes, does two vectors at a time.
const SHORT_LOOP: usize = 20;

struct Plan {
    count: TripCount,
    /// How many iterations the vector loop does at a time.
    width: u32,
    /// The tuples of the loop, without its phis and its branch.
    tuples: Vec<Tuple>,
    accesses: Vec<Access>,
    reductions: Vec<Reduction>,
    guards: Vec<Guard>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    vectorize(body, context, &mut Vec::new())
}

fn has_vectors(context: &Context) -> bool {
    context.unit.machine.cost(Operator::Add, Type::I32x4).is_some()
}

/// Adds the headers of the loops that it vectorizes to `done`.
fn vectorize(body: &mut Body, context: &mut Context, done: &mut Vec<Block>) -> Changed {
    if !has_vectors(context) {
        return Changed::Nothing;
    }
    Forest::visit(body, context, |body, context, forest| {
        let plan = |body: &Body, context: &mut Context, shape: &Shape| {
            (shape.latch == shape.header && is_worthwhile(forest, shape)).then_some(())?;
            let outcome = plan(body, context, forest, shape);
            outcome
                .inspect_err(|cause| {
                    context.remark(body, shape.position(body), || format!("did not vectorize a loop: {cause}"))
                })
                .ok()
        };
        forest.transform(body, context, plan, |body, context, shape, plan| {
            let position = shape.position(body);
            let outcome = build(body, context, forest, &shape, &plan);
            done.extend((outcome == Some(true)).then_some(shape.header));
            let message = match outcome {
                Some(true) => format!("vectorized a loop, {} iterations at a time", plan.width),
                Some(false) => "did not vectorize a loop: it would be no faster".into(),
                None => "did not vectorize a loop: it has an operation without a vector form".into(),
            };
            context.remark(body, position, || message);
        })
    })
}

fn plan(body: &Body, context: &mut Context, forest: &Forest, shape: &Shape) -> Result<Plan, &'static str> {
    let tuples: Vec<Tuple> = shape.tuples(body, &forest.loops).filter(|&tuple| !body[tuple].is_terminator()).collect();
    are_plain(body, &tuples).then_some(()).ok_or("it is large, or has a call or a check")?;
    let (mut inductions, count, accesses) = survey(body, forest, shape, &tuples)?;
    let fills_vector = |access: &Access| access.fields() > 1 && access.step == 16 && access.size() == 8;
    let mut stores = accesses.iter().filter(|access| access.is_store).peekable();
    (stores.peek().is_none() || !stores.all(fills_vector))
        .then_some(())
        .ok_or("one iteration already fills a vector")?;
    let carried =
        live_phis(body, shape.header).into_iter().filter(|&phi| inductions.of(body, phi, View::Low).is_none());
    let reductions: Option<Vec<Reduction>> = carried.map(|phi| Reduction::of(body, shape, &tuples, phi)).collect();
    let reductions = reductions.ok_or("each iteration needs a value of the one before")?;

    let moving = accesses.iter().filter(|access| access.step != 0).map(|access| access.lane);
    let sizes: Vec<u32> =
        moving.chain(reductions.iter().map(|reduction| body[reduction.phi].ty)).map(Type::size).collect();
    let converted = tuples
        .iter()
        .filter(|&&tuple| body[tuple].operator == Operator::SignedToFloat)
        .map(|&tuple| body[body.operand(tuple, 0)].ty.size().max(4));
    let narrowest = sizes.iter().copied().min().ok_or("it has no work")?;
    let narrowest = converted.fold(narrowest, u32::min);
    // A perfect shuffle needs an even number of vectors.
    let has_odd_records = accesses.iter().any(|access| access.fields() == 3 && access.lane.size() == narrowest);
    let lanes = (16 / narrowest) << u32::from(has_odd_records);
    let trips = count.as_literal().map_or(i64::MAX, |count| count.saturating_add(1));
    (trips >= lanes.into()).then_some(()).ok_or("it is too short")?;
    let doubles = lanes <= 4
        && tuples.len() <= SHORT_LOOP
        && accesses.iter().all(|access| access.fields() == 1)
        && reductions.iter().all(|reduction| body[reduction.phi].ty.is_integer())
        && sizes.iter().all(|&size| size == narrowest)
        && trips >= 8 * i64::from(lanes);
    let mut widths = [2 * lanes, lanes].into_iter().skip(usize::from(!doubles));
    let (width, mut guards) = widths
        .find_map(|width| Some((width, dependence::tests(body, context, forest, shape, &accesses, width)?)))
        .ok_or("an iteration may use memory that a near one writes")?;
    guards.extend(inductions.unwrapped.into_iter().flatten().map(Guard::Unwrapped));
    Ok(Plan { count, width, tuples, accesses, reductions, guards })
}

fn is_worthwhile(forest: &Forest, shape: &Shape) -> bool {
    !forest.is_cold(shape) && forest.frequencies.trips(shape.id) >= 3.0
}

fn are_plain(body: &Body, tuples: &[Tuple]) -> bool {
    let is_plain =
        |&tuple: &Tuple| body[tuple].operator.is_pure() && !body[tuple].ty.is_vector() || is_plain_access(body, tuple);
    tuples.len() <= MOST_TUPLES && tuples.iter().all(is_plain)
}

/// The count and the accesses of a loop, and the analysis that lists what must not wrap for them to hold.
fn survey<'a>(
    body: &Body,
    forest: &'a Forest,
    shape: &Shape,
    tuples: &[Tuple],
) -> Result<(Inductions<'a>, TripCount, Vec<Access>), &'static str> {
    let mut inductions = Inductions::new(&forest.loops, *shape);
    inductions.unwrapped = Some(Vec::new());
    let count = TripCount::of(body, &forest.dominators, &mut inductions, shape.latch);
    let count = count.ok_or("its trip count is not known on entry")?;
    let touching: Vec<Tuple> = tuples.iter().copied().filter(|&tuple| is_plain_access(body, tuple)).collect();
    let accesses = (touching.len() <= MOST_ACCESSES).then(|| access::describe(body, &mut inductions, &touching));
    let accesses = accesses.flatten().filter(|_| inductions.unwrapped.iter().flatten().count() <= MOST_UNWRAPPED);
    Ok((inductions, count, accesses.ok_or("an access is not consecutive")?))
}

/// Builds the vector loop, and links it in if it is faster. Blocks that are not linked go with the unreachable ones.
fn build(body: &mut Body, context: &Context, forest: &Forest, shape: &Shape, plan: &Plan) -> Option<bool> {
    let machine = context.unit.machine;
    let mut inductions = Inductions::new(&forest.loops, *shape);
    let works = |&&tuple: &&Tuple| body[tuple].ty == Type::Void || inductions.of(body, tuple, View::Low).is_none();
    let scalar_cost: u32 =
        plan.tuples.iter().filter(works).map(|&tuple| vectors::cost_of(body, machine, &body[tuple]).unwrap_or(1)).sum();

    let strips = Strips::new(body, shape, &plan.count, plan.width, access::reads_ahead(&plan.accesses));
    let mut lanes = Lanes::new(Vectors::new(body, machine, strips.strip), &mut inductions, plan, &strips);
    let accumulators: Vec<_> =
        plan.reductions.iter().map(|reduction| reduction.start(&mut lanes)).collect::<Option<_>>()?;
    lanes.access_all(&plan.accesses)?;
    let totals: Vec<_> = plan
        .reductions
        .iter()
        .zip(&accumulators)
        .map(|(reduction, phis)| reduction.step(&mut lanes, phis))
        .collect::<Option<_>>()?;
    let mut vectors = lanes.vectors;
    if 5 * vectors.cost > 4 * scalar_cost * plan.width {
        return Some(false);
    }

    vectors.block = strips.after;
    let mut last = Copies::default();
    for (reduction, parts) in plan.reductions.iter().zip(totals) {
        last.set(reduction.next, reduction.finish(&mut vectors, shape, &parts)?);
    }
    strips.set_final_inductions(body, &mut inductions, &mut last).then_some(())?;
    let condition = dependence::emit(&mut Emitter::at_end(body, shape.preheader), &plan.guards, strips.iterations);
    strips.finish(body, shape, condition, &last);
    Some(true)
}

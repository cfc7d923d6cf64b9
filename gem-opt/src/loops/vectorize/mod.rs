//! The loop vectorizer, for counted loops of one block whose accesses are consecutive.
//!
//! The vector loop is built aside and kept only if the machine has every operation and it comes out cheaper. The old
//! loop does the iterations that are left, or all of them if a run-time test finds that arrays overlap. Floats are
//! never reassociated, so only integers are reduced.
//!
//! Needs: inverted loops, invariants hoisted, if-conversion.
//! Cost: linear; only small loops are looked at.
//! Paper: Allen and Kennedy, "Automatic Translation of Fortran Programs to Vector Form", 1987.

mod dependence;
mod lanes;
mod reduction;
pub(crate) mod straight;
mod vectors;

use gem_il::internal::{Body, attribute};
use gem_il::{Flags, Operator, Tuple, Type};

use self::dependence::OverlapTest;
use self::lanes::Lanes;
use self::reduction::Reduction;
use self::vectors::{Vectors, lane_of};
use super::Forest;
use super::copy::{Copies, live_phis};
use super::induction::{Inductions, View};
use super::shape::Shape;
use super::strip::Strips;
use super::sum::Sum;
use super::trip_count::TripCount;
use crate::context::{Changed, Context};
use crate::fold::Emitter;

const MOST_TUPLES: usize = 160;
const MOST_ACCESSES: usize = 32;
/// A loop of at most this many tuples, with few lanes, does two vectors at a time.
const SHORT_LOOP: usize = 20;

/// A fetch or store that stays in place, or moves by its own size in either direction.
#[derive(Clone, Copy)]
struct Access {
    tuple: Tuple,
    is_store: bool,
    lane: Type,
    start: Sum,
    step: i64,
}

struct Plan {
    count: TripCount,
    /// How many iterations the vector loop does at a time.
    width: u32,
    /// The tuples of the loop, without its phis and its branch.
    tuples: Vec<Tuple>,
    accesses: Vec<Access>,
    reductions: Vec<Reduction>,
    overlap_tests: Vec<OverlapTest>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if context.unit.machine.cost(Operator::Add, Type::I32x4).is_none() {
        return Changed::Nothing;
    }
    Forest::visit(body, context, |body, context, forest| {
        let plan = |body: &Body, context: &mut Context, shape: &Shape| {
            (shape.latch == shape.header && !forest.is_cold(shape) && forest.frequencies.trips(shape.id) >= 3.0)
                .then_some(())?;
            let outcome = plan(body, context, forest, shape);
            outcome
                .inspect_err(|cause| {
                    context.remark(body, shape.position(body), || format!("did not vectorize a loop: {cause}"))
                })
                .ok()
        };
        forest.transform(body, context, plan, |body, context, shape, plan| {
            let position = shape.position(body);
            let message = match build(body, context, forest, &shape, &plan) {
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
    let is_plain = |&tuple: &Tuple| {
        let data = &body[tuple];
        data.operator.is_pure() && !data.ty.is_vector()
            || matches!(data.operator, Operator::Fetch | Operator::Store) && !data.flags.has(Flags::VOLATILE)
    };
    (tuples.len() <= MOST_TUPLES && tuples.iter().all(is_plain))
        .then_some(())
        .ok_or("it is large, or has a call or a check")?;
    let (mut inductions, count) = forest.counted(body, shape).ok_or("its trip count is not known on entry")?;
    let touches = |&&tuple: &&Tuple| body[tuple].operator.has(attribute::READS | attribute::WRITES);
    let accesses: Option<Vec<Access>> =
        tuples.iter().filter(touches).map(|&tuple| describe(body, &mut inductions, tuple)).collect();
    let accesses = accesses.filter(|accesses| accesses.len() <= MOST_ACCESSES).ok_or("an access is not consecutive")?;
    let carried =
        live_phis(body, shape.header).into_iter().filter(|&phi| inductions.of(body, phi, View::Low).is_none());
    let reductions: Option<Vec<Reduction>> = carried.map(|phi| Reduction::of(body, shape, &tuples, phi)).collect();
    let reductions = reductions.ok_or("each iteration needs a value of the one before")?;

    let moving = accesses.iter().filter(|access| access.step != 0).map(|access| access.lane);
    let sizes: Vec<u32> =
        moving.chain(reductions.iter().map(|reduction| body[reduction.phi].ty)).map(Type::size).collect();
    let narrowest = sizes.iter().copied().min().ok_or("it has no work")?;
    let lanes = 16 / narrowest;
    let trips = count.as_literal().map_or(i64::MAX, |count| count.saturating_add(1));
    (trips >= lanes.into()).then_some(()).ok_or("it is too short")?;
    let doubles = lanes <= 4
        && tuples.len() <= SHORT_LOOP
        && sizes.iter().all(|&size| size == narrowest)
        && trips >= 8 * i64::from(lanes);
    let mut widths = [2 * lanes, lanes].into_iter().skip(usize::from(!doubles));
    let (width, overlap_tests) = widths
        .find_map(|width| Some((width, dependence::tests(body, context, forest, shape, &accesses, width)?)))
        .ok_or("an iteration may use memory that a near one writes")?;
    Ok(Plan { count, width, tuples, accesses, reductions, overlap_tests })
}

fn describe(body: &Body, inductions: &mut Inductions, tuple: Tuple) -> Option<Access> {
    let is_store = body[tuple].operator == Operator::Store;
    let lane = lane_of(body[if is_store { body.operand(tuple, 1) } else { tuple }].ty)?;
    let addresses = inductions.of_access(body, tuple)?;
    let step = addresses.step.as_literal()?;
    (step.unsigned_abs() == lane.size().into() || step == 0 && !is_store).then_some(Access {
        tuple,
        is_store,
        lane,
        start: addresses.start,
        step,
    })
}

/// Builds the vector loop, and links it in if it is faster. Blocks that are not linked go with the unreachable ones.
fn build(body: &mut Body, context: &Context, forest: &Forest, shape: &Shape, plan: &Plan) -> Option<bool> {
    let machine = context.unit.machine;
    let mut inductions = Inductions::new(&forest.loops, *shape);
    let works = |&&tuple: &&Tuple| body[tuple].ty == Type::Void || inductions.of(body, tuple, View::Low).is_none();
    let scalar_cost: u32 =
        plan.tuples.iter().filter(works).map(|&tuple| vectors::cost_of(body, machine, &body[tuple]).unwrap_or(1)).sum();

    let strips = Strips::new(body, shape, &plan.count, plan.width);
    let mut lanes = Lanes::new(Vectors::new(body, machine, strips.strip), &mut inductions, plan, &strips);
    let accumulators: Vec<_> =
        plan.reductions.iter().map(|reduction| reduction.start(&mut lanes)).collect::<Option<_>>()?;
    plan.accesses.iter().try_for_each(|access| lanes.access(access))?;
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
    set_final_inductions(body, &mut inductions, &strips, &mut last)?;
    let condition =
        dependence::emit(&mut Emitter::at_end(body, shape.preheader), &plan.overlap_tests, strips.iterations);
    strips.finish(body, shape, condition, &last);
    Some(true)
}

/// Computes what else is used after the vector loop, all of which must be induction variables.
fn set_final_inductions(
    body: &mut Body,
    inductions: &mut Inductions,
    strips: &Strips,
    last: &mut Copies,
) -> Option<()> {
    let header = inductions.shape.header;
    let iteration = Emitter::at_end(body, strips.after).add_literal(strips.whole, -1);
    for successor in body[header].successors.clone() {
        for phi in live_phis(body, successor) {
            let value = body.operand(phi, body.predecessor_index(header, successor));
            if last.of(value) == value && !inductions.is_invariant(body, value) {
                let (values, ty) = (inductions.of(body, value, View::Low)?, body[value].ty);
                last.set(value, values.emit_at(&mut Emitter::at_end(body, strips.after), ty, iteration));
            }
        }
    }
    Some(())
}

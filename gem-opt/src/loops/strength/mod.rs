//! Strength reduction and test replacement in innermost loops.
//!
//! Addresses that differ by a literal form a *stream*. Each stream is addressed from the cheapest variable that the
//! machine's addressing modes allow: one that the loop needs anyway, an index that several streams share, or a pointer
//! of its own. If the counter is then needed only for the exit test, another variable is tested instead.
//!
//! Needs: inverted loops, widened variables. Preserves: the flow graph, but for new preheaders.
//! Cost: linear; the numbers of streams and variables are bounded.
//! Paper: Benitez and Davidson, "The Advantages of Machine-Dependent Global Optimization", 1994.

mod choose;
mod rewrite;

use gem_il::internal::{Block, Body, Table};
use gem_il::{Operator, Tuple, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Forest;
use super::copy::live_phis;
use super::induction::{Inductions, Recurrence, View};
use super::shape::Shape;
use super::trip_count::TripCount;
use crate::context::{Changed, Context};

const MOST_STREAMS: usize = 16;
const MOST_TUPLES: usize = 1000;
/// The share of iterations from which on an access is worth a variable.
const LEAST_SHARE: f32 = 0.2;
/// How far apart the addresses of one stream may be.
const WIDEST_STREAM: u64 = 1 << 20;

struct Stream {
    addresses: Recurrence,
    /// Each fetch or store, with its distance from `addresses`.
    accesses: SmallVec<[(Tuple, i64); 4]>,
}

/// A phi of the header that gets an invariant added.
#[derive(Clone, Copy)]
struct Variable {
    /// `NONE` for one that is yet to be made.
    phi: Tuple,
    ty: Type,
    values: Recurrence,
    /// Whether something other than streams and the exit test uses it.
    is_needed: bool,
}

/// What a loop does with its induction variables.
struct Survey {
    streams: Vec<Stream>,
    variables: Vec<Variable>,
    /// The trip count, if the exit test can be replaced, and the index of the variable that it tests.
    test: Option<(TripCount, usize)>,
    /// The tuples that only the streams' addresses use.
    address_arithmetic: Vec<Tuple>,
    has_calls: bool,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let mut uses = Table::default();
        body.count_uses(&mut uses);
        // All surveys come first, while the counts of uses are right.
        let shapes = forest.loops.all().filter_map(|id| forest.innermost_shape(body, id));
        let surveys: Vec<(Shape, Survey)> =
            shapes.filter_map(|shape| Some((shape, survey(body, forest, &shape, &uses)?))).collect();
        let mut changed = Changed::Nothing;
        for (shape, survey) in surveys {
            if let Some(choice) = choose::choose(body, context.unit.machine, &survey) {
                if choice.variables.iter().any(|variable| variable.phi == Tuple::NONE) {
                    context.remark(body, shape.position(body), || "gave a loop new induction variables".into());
                }
                rewrite::rewrite(body, forest, &shape, &survey, choice);
                changed = Changed::Tuples;
            }
        }
        for id in forest.loops.all() {
            let shape = forest.shape(body, id).filter(|shape| shape.latch != Block::NONE);
            changed |= Changed::Tuples
                .when(shape.and_then(|shape| rewrite::test_after_increment(body, forest, &shape)).is_some());
        }
        changed
    })
}

fn survey(body: &Body, forest: &Forest, shape: &Shape, uses: &Table<Tuple, u32>) -> Option<Survey> {
    (forest.frequencies.trips(shape.id) >= 3.0).then_some(())?;
    let mut inductions = Inductions::new(&forest.loops, *shape);
    let mut variables: Vec<Variable> = Vec::new();
    for phi in live_phis(body, shape.header).into_iter().take(MOST_STREAMS * 2) {
        let values = inductions.of(body, phi, View::Low).filter(|values| values.step.as_literal() != Some(0));
        variables.extend(values.map(|values| Variable { phi, ty: body[phi].ty, values, is_needed: true }));
    }
    variables.first()?;
    let tuples: Vec<Tuple> = shape.tuples(body, &forest.loops).collect();
    (tuples.len() <= MOST_TUPLES).then_some(())?;
    let streams = find_streams(body, forest, &mut inductions, &tuples);

    let mut absorbed: FxHashMap<Tuple, u32> = FxHashMap::default();
    for &(access, _) in streams.iter().flat_map(|stream| &stream.accesses) {
        *absorbed.entry(body.operand(access, 0)).or_default() += 1;
    }
    let address_arithmetic = absorb(body, &mut inductions, &tuples, uses, &mut absorbed.clone());
    let condition = body.operands(body.terminator(shape.latch)).next().filter(|&condition| uses[condition] == 1);
    let test = condition.and_then(|_| replaceable_test(body, forest, &mut inductions, &variables));
    let next_values = variables.iter().map(|variable| shape.next_value(body, variable.phi));
    for value in next_values.chain(test.map(|(count, _)| count.counter)) {
        *absorbed.entry(value).or_default() += 1;
    }
    absorb(body, &mut inductions, &tuples, uses, &mut absorbed);
    for variable in &mut variables {
        variable.is_needed = absorbed.get(&variable.phi) != Some(&uses[variable.phi]);
    }
    let is_warm_call = |&tuple: &Tuple| {
        body[tuple].operator == Operator::Call && forest.share(shape, body.block_of[tuple]) >= LEAST_SHARE
    };
    Some(Survey { streams, variables, test, address_arithmetic, has_calls: tuples.iter().any(is_warm_call) })
}

fn find_streams(body: &Body, forest: &Forest, inductions: &mut Inductions, tuples: &[Tuple]) -> Vec<Stream> {
    let mut streams: Vec<Stream> = Vec::new();
    for &access in tuples.iter().filter(|&&tuple| matches!(body[tuple].operator, Operator::Fetch | Operator::Store)) {
        let moves =
            |addresses: &Recurrence| addresses.step.as_literal() != Some(0) && addresses.start.base(body).is_some();
        let Some(addresses) = inductions.of_access(body, access).filter(moves) else { continue };
        let distance = |stream: &Stream| {
            let apart = addresses.start.distance_from(&stream.addresses.start)?;
            (stream.addresses.step == addresses.step && apart.unsigned_abs() < WIDEST_STREAM).then_some(apart)
        };
        if let Some((apart, stream)) = streams.iter_mut().find_map(|stream| Some((distance(stream)?, stream))) {
            stream.accesses.push((access, apart));
        } else if streams.len() < MOST_STREAMS {
            streams.push(Stream { addresses, accesses: smallvec::smallvec![(access, 0)] });
        }
    }
    let is_warm = |&(access, _): &(Tuple, i64)| forest.share(&inductions.shape, body.block_of[access]) >= LEAST_SHARE;
    streams.retain(|stream| stream.accesses.iter().any(is_warm));
    streams
}

/// Finds the arithmetic all of whose uses are `absorbed`, and counts its own uses of operands as absorbed too.
fn absorb(
    body: &Body,
    inductions: &mut Inductions,
    tuples: &[Tuple],
    uses: &Table<Tuple, u32>,
    absorbed: &mut FxHashMap<Tuple, u32>,
) -> Vec<Tuple> {
    let mut unneeded = Vec::new();
    for &tuple in tuples.iter().rev().filter(|&&tuple| body[tuple].operator.is_pure()) {
        if absorbed.get(&tuple).copied().unwrap_or(0) == uses[tuple]
            && (uses[tuple] == 0 || inductions.of(body, tuple, View::Low).is_some())
        {
            body.operands(tuple).for_each(|operand| *absorbed.entry(operand).or_default() += 1);
            unneeded.push(tuple);
        }
    }
    unneeded
}

fn replaceable_test(
    body: &Body,
    forest: &Forest,
    inductions: &mut Inductions,
    variables: &[Variable],
) -> Option<(TripCount, usize)> {
    let shape = inductions.shape;
    let count = TripCount::of(body, &forest.dominators, inductions, shape.latch)?;
    let (phi, _) = inductions.increments_from_phi(body, count.counter, View::Low)?;
    // A variable with a longer stride must not come round to its final value early.
    (count.is_small(body) || shape.ends_only_at(body, &forest.loops, shape.latch)).then_some(())?;
    Some((count, variables.iter().position(|variable| variable.phi == phi)?))
}

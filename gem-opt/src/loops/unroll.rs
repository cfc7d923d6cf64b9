//! Unrolling: fully, of loops with a small literal trip count, and in part, of counted loops so short that their
//! test and increment are much of their work.
//!
//! Needs: inverted loops. Leaves the copies for value numbering to fold.
//! Cost: linear in the code that results, which is bounded for each loop.

use gem_il::internal::{Body, TupleData};
use gem_il::{Operator, Tuple};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Forest;
use super::copy::{Copies, can_copy, live_phis};
use super::induction::{Inductions, View};
use super::shape::{Shape, size_of};
use super::streams::{is_plain_access, moved_type};
use super::strip::Strips;
use super::trip_count::TripCount;
use crate::Level;
use crate::context::{Changed, Context};

/// Before the vectorizer has had its turn, only loops too short for it are unrolled.
const MOST_SHORT_TRIPS: i64 = 8;
/// So are those over an array that may then end in registers.
const MOST_LOCAL_TRIPS: i64 = 16;
const MOST_TRIPS: i64 = 32;
const LARGEST_UNROLLED: u32 = 160;
/// How many levels of a nest one run can unroll.
const LEVELS: usize = 3;
/// The size that partial unrolling aims at.
const LARGEST_STRIP: u32 = 24;
/// How many instructions run in a cycle. A loop that waits for a chain of values gets its test for nothing.
const ISSUE_WIDTH: u32 = 4;

pub(crate) fn run_on_short_loops(body: &mut Body, context: &mut Context) -> Changed {
    unroll_nests(body, context, MOST_SHORT_TRIPS)
}

pub(crate) fn run_fully(body: &mut Body, context: &mut Context) -> Changed {
    unroll_nests(body, context, MOST_TRIPS)
}

fn unroll_nests(body: &mut Body, context: &mut Context, most_trips: i64) -> Changed {
    let mut changed = Changed::Nothing;
    for _ in 0..LEVELS {
        let round = Forest::visit(body, context, |body, context, forest| {
            let plan = |body: &Body, context: &mut Context, shape: &Shape| {
                literal_trips(body, context, forest, shape, most_trips)
            };
            forest.transform(body, context, plan, |body, context, shape, trips| {
                context.remark(body, shape.position(body), || format!("unrolled all {trips} iterations of a loop"));
                unroll_fully(body, forest, shape, trips);
            })
        });
        changed |= round;
        if round != Changed::Flow {
            break;
        }
        context.invalidate(round);
    }
    changed
}

fn literal_trips(body: &Body, context: &Context, forest: &Forest, shape: &Shape, most_trips: i64) -> Option<u32> {
    let starts_at_literal = |&phi: &Tuple| {
        !body[phi].is_gone()
            && (body[phi].ty == gem_il::Type::Ptr || body.integer_value(shape.entry_value(body, phi)).is_some())
    };
    body[shape.header].phis.iter().any(starts_at_literal).then_some(())?;
    // The vectorizer cannot take a loop that carries a float, but it may take the one around it.
    let carries_float = body[shape.header].phis.iter().any(|&phi| body[phi].ty.is_float());
    // The test of a vector loop costs so little that only a loop around it makes many copies pay.
    let is_lone_vector_loop = || {
        forest.loops.depth(shape.header) == 1
            && shape.tuples(body, &forest.loops).any(|tuple| body[tuple].ty.is_vector())
    };
    let most_trips = match most_trips {
        MOST_TRIPS if is_lone_vector_loop() => MOST_SHORT_TRIPS,
        _ if carries_float => MOST_TRIPS,
        ..MOST_LOCAL_TRIPS if shape.tuples(body, &forest.loops).any(|tuple| indexes_small_local(body, tuple)) => {
            MOST_LOCAL_TRIPS
        }
        _ => most_trips,
    };
    let trips = forest.counted(body, shape)?.1.as_literal().filter(|&count| count < most_trips)? as u32 + 1;
    let size = shape.size(body, &forest.loops);
    let has_calls = shape.tuples(body, &forest.loops).any(|tuple| body[tuple].operator == Operator::Call);
    let limit = match context.level() {
        Level::Os => size,
        _ if forest.is_cold(shape) => size,
        _ if has_calls => LARGEST_UNROLLED / 4,
        Level::O3 => 2 * LARGEST_UNROLLED,
        _ => LARGEST_UNROLLED,
    };
    let fits = trips == 1
        || size * trips <= 4 * LARGEST_UNROLLED && size_after_folding(body, context, forest, shape) * trips <= limit;
    (fits && can_copy(body, context.unit.module, &forest.loops, shape)).then_some(trips)
}

fn indexes_small_local(body: &Body, tuple: Tuple) -> bool {
    let is_small = |base: &TupleData| {
        base.operator == Operator::LocalAddress && body.tables.locals[base.local()].size <= 8 * MOST_LOCAL_TRIPS as u64
    };
    is_plain_access(body, tuple) && moved_type(body, tuple).size() >= 4 && is_small(&body[base_of(body, tuple)])
}

/// What the address of a fetch or store is an offset from.
fn base_of(body: &Body, access: Tuple) -> Tuple {
    let inner = |&address: &Tuple| (body[address].operator == Operator::Offset).then(|| body.operand(address, 0));
    std::iter::successors(Some(body.operand(access, 0)), inner).take(4).last().unwrap_or(access)
}

/// The size of one iteration once its counters are literals. A branch that stays counts double: its copies compete
/// for the predictor.
fn size_after_folding(body: &Body, context: &Context, forest: &Forest, shape: &Shape) -> u32 {
    let is_counter = |&phi: &Tuple| {
        let next = shape.next_value(body, phi);
        body[shape.entry_value(body, phi)].operator.is_floating()
            && matches!(body[next].operator, Operator::Add | Operator::Offset)
            && body.operand(next, 0) == phi
            && body[body.operand(next, 1)].operator == Operator::Literal
    };
    let mut known: FxHashSet<Tuple> = live_phis(body, shape.header).into_iter().filter(is_counter).collect();
    let mut size = 0;
    for tuple in shape.tuples(body, &forest.loops) {
        let is_known = |operand: Tuple| {
            known.contains(&operand) || matches!(body[operand].operator, Operator::Literal | Operator::GlobalAddress)
        };
        let folds = match body[tuple].operator {
            Operator::Fetch => {
                let table = &body[base_of(body, tuple)];
                table.operator == Operator::GlobalAddress
                    && context.unit.globals.is_constant(context.unit.module, table.symbol())
            }
            operator => operator.is_pure() || matches!(operator, Operator::Branch | Operator::Check),
        };
        if folds && body.operands(tuple).all(is_known) {
            known.insert(tuple);
        } else if is_absorbed(body, tuple, &known) {
            continue;
        } else if body.block_of[tuple] != shape.latch || !body[tuple].is_terminator() {
            size += size_of(body, tuple) + 2 * u32::from(body[tuple].operator == Operator::Branch);
        }
    }
    size
}

/// Whether a tuple is likely to become part of a fetch or of its address.
fn is_absorbed(body: &Body, tuple: Tuple, known: &FxHashSet<Tuple>) -> bool {
    match body[tuple].operator {
        Operator::Add => body[tuple].ty.is_integer() && body.operands(tuple).any(|operand| known.contains(&operand)),
        Operator::ShiftLeft => {
            body[tuple].ty == gem_il::Type::I64 && matches!(body.integer_value(body.operand(tuple, 1)), Some(1..=3))
        }
        operator => matches!(operator, Operator::SignExtend | Operator::ZeroExtend),
    }
}

/// Peels all iterations but the last, which the loop's own blocks do.
fn unroll_fully(body: &mut Body, forest: &Forest, mut shape: Shape, trips: u32) {
    for _ in 1..trips {
        let copies = Copies::of_loop(body, &forest.loops, &shape);
        let (header, latch) = (copies.block(shape.header), copies.block(shape.latch));
        body.replace_with_jump(latch, header);
        body[latch].successors.clear();
        body.remove_predecessor(header, body.predecessor_index(latch, header));
        copies.add_edge_like(body, latch, shape.header, shape.latch);
        body.redirect_edge(shape.preheader, 0, copies.block(shape.preheader));
        drop_phis(body, header);
        shape.preheader = latch;
    }
    let exit = body[shape.latch].successors[1 - body.successor_index(shape.latch, shape.header)];
    body.replace_with_jump(shape.latch, exit);
    drop_phis(body, shape.header);
}

fn drop_phis(body: &mut Body, block: gem_il::internal::Block) {
    for phi in live_phis(body, block) {
        body.replace(phi, body.operand(phi, 0));
    }
}

pub(crate) fn run_partly(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let plan = |body: &Body, context: &mut Context, shape: &Shape| strip_width(body, context, forest, shape);
        forest.transform(body, context, plan, |body, context, shape, (count, width)| {
            context.remark(body, shape.position(body), || format!("unrolled a loop {width} times"));
            unroll_partly(body, forest, &shape, &count, width);
        })
    })
}

fn strip_width(body: &Body, context: &Context, forest: &Forest, shape: &Shape) -> Option<(TripCount, u32)> {
    let is_plain = |tuple: Tuple| {
        let data = &body[tuple];
        let is_slow = matches!(
            data.operator,
            Operator::Div | Operator::UnsignedDiv | Operator::Rem | Operator::UnsignedRem | Operator::Sqrt
        );
        let is_scalar = !data.ty.is_vector() && body.operands(tuple).all(|operand| !body[operand].ty.is_vector());
        is_scalar
            && (data.operator.is_pure() && !is_slow
                || matches!(data.operator, Operator::Fetch | Operator::Store | Operator::Branch | Operator::Check))
    };
    (shape.latch == shape.header && !forest.is_cold(shape) && forest.frequencies.trips(shape.id) >= 8.0)
        .then_some(())?;
    shape.tuples(body, &forest.loops).all(is_plain).then_some(())?;
    let (mut inductions, count) = forest.counted(body, shape)?;
    // Counters, tests and addresses are not repeated.
    let is_work =
        |&tuple: &Tuple| body[tuple].ty == gem_il::Type::Void || inductions.of(body, tuple, View::Low).is_none();
    let work = (shape.tuples(body, &forest.loops).filter(is_work).count() as u32).saturating_sub(2);
    let width = [4, 2].into_iter().find(|width| work > 0 && width * work <= LARGEST_STRIP)?;
    let is_hidden = ISSUE_WIDTH * recurrence_latency(body, context, shape) >= work + 4;
    (!is_hidden).then_some((count, width))
}

/// The most cycles that a value of the next iteration must wait for its own value in this one.
fn recurrence_latency(body: &Body, context: &Context, shape: &Shape) -> u32 {
    let latency_of = |phi: Tuple| {
        let mut ready: SmallVec<[(Tuple, u32); 16]> = smallvec::smallvec![(phi, 0)];
        let time = |ready: &[(Tuple, u32)], value| ready.iter().find(|entry| entry.0 == value).map(|entry| entry.1);
        for &tuple in &body[shape.header].tuples {
            if let Some(start) = body.operands(tuple).filter_map(|operand| time(&ready, operand)).max() {
                let cost = context.unit.machine.cost(body[tuple].operator, body[tuple].ty).unwrap_or(1);
                ready.push((tuple, start + cost * size_of(body, tuple).min(1)));
            }
        }
        time(&ready, shape.next_value(body, phi))
    };
    // Short sums of floats overlap with their neighbours, the better the fewer instructions they have.
    live_phis(body, shape.header)
        .into_iter()
        .filter(|&phi| !body[phi].ty.is_float())
        .filter_map(latency_of)
        .max()
        .unwrap_or(0)
}

fn unroll_partly(body: &mut Body, forest: &Forest, shape: &Shape, count: &TripCount, width: u32) {
    let strips = Strips::new(body, shape, count, width, false);
    let phis = live_phis(body, shape.header);
    let originals: Vec<Tuple> = body[shape.header]
        .tuples
        .iter()
        .copied()
        .filter(|&tuple| !body[tuple].is_gone() && !body[tuple].is_terminator())
        .collect();
    let mut carried: SmallVec<[Tuple; 8]> =
        phis.iter().map(|&phi| body.add_phi(strips.strip, body[phi].ty, &[shape.entry_value(body, phi); 2])).collect();
    let (new_phis, mut copies) = (carried.clone(), Copies::default());
    for _ in 0..width {
        phis.iter().zip(&carried).for_each(|(&phi, &value)| copies.set(phi, value));
        for &original in &originals {
            let data = copies.translate(body, original);
            copies.set(original, body.append(strips.strip, data));
        }
        carried = phis.iter().map(|&phi| copies.of(shape.next_value(body, phi))).collect();
    }
    new_phis.iter().zip(carried).for_each(|(&phi, value)| body.set_operand(phi, 1, value));
    strips.set_final_inductions(body, &mut Inductions::new(&forest.loops, *shape), &mut copies);
    strips.finish(body, shape, None, &copies);
}

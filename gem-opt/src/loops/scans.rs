//! Takes the first step of a short scan without a branch.
//!
//! In `while (a[i] < key) i++`, inside a loop that resumes from `i`, all scans together cross the array once. So each is
//! short, and the data decide how short: partitions, merges and intersections mispredict about once for each. The
//! iteration has no effect but on its counters, so it can be done once ahead, with selects that keep them if the test
//! fails; the loop then only repeats that test. Scans of no step and of one then branch alike.
//!
//! Needs: loops that are not yet inverted.
//! Cost: linear; only small loops are looked at.

use gem_il::internal::{Block, Body, CERTAIN, Loop, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

use super::copy::{Copies, live_phis};
use super::shape::Shape;
use super::{Forest, strip_step};
use crate::context::{Changed, Context};
use crate::fold::Emitter;
use crate::speculation::is_harmless;

const LARGEST_SCAN: u32 = 20;
/// How far back the outer loop's counter is traced to the scan's.
const DEEPEST: u32 = 5;
/// The chance that a scan does not start at its bound.
const WITHIN_BOUND: i64 = CERTAIN - CERTAIN / 16;

/// A loop whose blocks are one line.
struct Scan {
    shape: Shape,
    /// The header, if it tests a bound before another block tests the data.
    guard: Option<Block>,
    test: Block,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let shapes = forest.loops.all().filter_map(|id| forest.innermost_shape(body, id));
        let scans: Vec<Scan> = shapes.filter_map(|shape| recognize(body, context, forest, shape)).collect();
        for scan in &scans {
            context.remark(body, scan.shape.position(body), || "took the first step of a scan without a branch".into());
            step_ahead(body, forest, scan);
        }
        Changed::Flow.when(!scans.is_empty())
    })
}

fn recognize(body: &Body, context: &Context, forest: &Forest, shape: Shape) -> Option<Scan> {
    let (loops, blocks) = (&*forest.loops, forest.loops.blocks(shape.id));
    let outer = loops.innermost(shape.preheader);
    (outer != Loop::ROOT && blocks.len() <= 3 && !forest.is_cold(&shape)).then_some(())?;
    let has_step_block = body[body.terminator(shape.latch)].operator == Operator::Jump;
    let tests = &blocks[..blocks.len() - usize::from(has_step_block)];
    let (guard, test) = match *tests {
        [test] => (None, test),
        [guard, test] => (Some(guard), test),
        _ => return None,
    };
    let may_leave = |&block: &Block| {
        body[body.terminator(block)].operator == Operator::Branch
            && body[block].successors.iter().any(|&next| !loops.contains(shape.id, next))
    };
    let is_check = |tuple: Tuple| body[tuple].operator == Operator::Check && !body[tuple].is_terminator();
    let can_repeat = |tuple: Tuple| match body[tuple].operator {
        Operator::Fetch => !body[tuple].flags.has(Flags::VOLATILE),
        operator => operator.is_pure() && operator != Operator::NoAlias || is_check(tuple),
    };
    let can_speculate = |tuple: Tuple| is_check(tuple) || is_harmless(body, context.unit.module, tuple);
    let is_counter = |phi: Tuple| strip_step(body, shape.next_value(body, phi)) == phi;
    let phis = live_phis(body, shape.header);
    let is_scan = tests.iter().all(may_leave)
        && blocks[blocks.len() - 1] == shape.latch
        && blocks[1..].iter().all(|&block| body[block].phis.is_empty())
        && shape.size(body, loops) <= LARGEST_SCAN
        && orders_data(body, forest, &shape, body.terminator(test))
        && tests.iter().flat_map(|&block| body.contents(block)).copied().all(can_repeat)
        && (!has_step_block || body.contents(shape.latch).iter().copied().all(can_speculate))
        && phis.iter().all(|&phi| is_counter(phi))
        && phis.iter().any(|&phi| is_resumed(body, &shape, loops.header(outer), phi));
    is_scan.then_some(Scan { shape, guard, test })
}

/// Whether a branch without a hint orders a fetched value against a variable that the loop does not change. A test for
/// equality, or against a literal, mostly goes one way.
fn orders_data(body: &Body, forest: &Forest, shape: &Shape, branch: Tuple) -> bool {
    use Operator::*;
    let condition = body.operand(branch, 0);
    if body[branch].immediate != 0
        || !matches!(body[condition].operator, Less | LessEqual | UnsignedLess | UnsignedLessEqual)
    {
        return false;
    }
    let varies = |value: Tuple| !shape.is_invariant(body, &forest.loops, value);
    let source = |value: Tuple| match body[value].operator {
        SignExtend | ZeroExtend => body.operand(value, 0),
        _ => value,
    };
    let is_element = |value: Tuple| body[value].operator == Fetch && varies(body.operand(value, 0));
    // Invariants have not been hoisted yet.
    let is_key = |value: Tuple| match body[value].operator {
        Literal => false,
        Fetch => !varies(body.operand(value, 0)),
        _ => !varies(value),
    };
    let [left, right] = [0, 1].map(|side| source(body.operand(condition, side)));
    is_element(left) && is_key(right) || is_key(left) && is_element(right)
}

/// Whether a counter starts about where it stopped in the previous iteration of the loop around.
fn is_resumed(body: &Body, shape: &Shape, outer_header: Block, counter: Tuple) -> bool {
    fn comes_from(body: &Body, value: Tuple, counter: Tuple, depth: u32) -> bool {
        let value = strip_step(body, value);
        value == counter
            || depth > 0
                && matches!(body[value].operator, Operator::Phi | Operator::Add | Operator::Offset)
                && body.operands(value).take(4).any(|operand| comes_from(body, operand, counter, depth - 1))
    }
    let start = strip_step(body, shape.entry_value(body, counter));
    body[start].operator == Operator::Phi
        && body.block_of[start] == outer_header
        && comes_from(body, start, counter, DEEPEST)
}

fn step_ahead(body: &mut Body, forest: &Forest, &Scan { shape, guard, test }: &Scan) {
    let phis = live_phis(body, shape.header);
    let mut copies = Copies::default();
    phis.iter().for_each(|&phi| copies.set(phi, shape.entry_value(body, phi)));
    let edge = body.predecessor_index(shape.preheader, shape.header);
    let stays = |body: &mut Body, copies: &mut Copies, original: Block, block: Block| {
        for tuple in body.contents(original).to_vec() {
            let data = copies.translate(body, tuple);
            copies.set(tuple, body.insert_before_terminator(block, data));
        }
        let condition = copies.of(body.operand(body.terminator(original), 0));
        match forest.loops.contains(shape.id, body[original].successors[0]) {
            true => condition,
            false => Emitter::at_end(body, block).unary(Operator::Not, Type::Bool, condition),
        }
    };
    let block = body.split_edge(shape.preheader, shape.header);
    let merge = guard.map(|guard| {
        let (is_within, merge) =
            (stays(body, &mut copies, guard, shape.preheader), body.split_edge(block, shape.header));
        let (jump, position) = (body.terminator(shape.preheader), body[body.terminator(guard)].position);
        body[jump] =
            TupleData::new(Operator::Branch, Type::Void, &[is_within]).with_immediate(WITHIN_BOUND).at(position);
        body.add_edge(shape.preheader, merge);
        merge
    });
    let goes_on = stays(body, &mut copies, test, block);
    if test != shape.latch {
        speculate(body, &mut copies, shape.latch, block, goes_on);
    }
    for phi in phis {
        let (first, next) = (copies.of(phi), copies.of(shape.next_value(body, phi)));
        let reached = Emitter::at_end(body, block).select(goes_on, next, first);
        let start = merge.map_or(reached, |merge| body.add_phi(merge, body[phi].ty, &[reached, first]));
        body.set_operand(phi, edge, start);
    }
}

/// Copies the contents of a block to another, where its checks can fail only if `is_reached` holds.
fn speculate(body: &mut Body, copies: &mut Copies, original: Block, block: Block, is_reached: Tuple) {
    for tuple in body.contents(original).to_vec() {
        let mut data = copies.translate(body, tuple);
        if data.operator == Operator::Check {
            let mut emitter = Emitter::at_end(body, block);
            let is_skipped = emitter.unary(Operator::Not, Type::Bool, is_reached);
            data.raw[0] = emitter.binary(Operator::Or, data.raw[0], is_skipped);
        }
        copies.set(tuple, body.insert_before_terminator(block, data));
    }
}

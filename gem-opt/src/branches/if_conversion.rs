//! If-conversion: a branch around a little arithmetic becomes selects, which the rewrite rules turn into minima,
//! maxima and the like. Two tests in a row become one where that leads to a select or to one range test.
//!
//! A branch stays if the program says that it is predictable.
//!
//! Cost: one walk, inner branches first.

use gem_il::internal::{Block, Body, CERTAIN, Machine, TupleData};
use gem_il::{Flags, Module, Operator, Tuple, Type};
use smallvec::SmallVec;

use crate::comparison::{Comparison, Relation};
use crate::context::{Changed, Context};
use crate::fold::Emitter;
use crate::loops::copy::live_phis;
use crate::speculation::is_harmless;

/// A hint of this chance or less, for either side, makes a branch predictable.
const PREDICTABLE: i64 = CERTAIN / 10;
const MOST_TUPLES_IN_ARM: usize = 8;
/// A larger merge is not joined to the block before it; doing so again and again would take quadratic time.
const LARGEST_JOINED: usize = 24;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let dominators = context.dominators(body);
    convert_all(body, context, &mut dominators.reverse_postorder().iter().rev(), false)
}

/// Converts the branches of these blocks, in this order, at the low prices of a vector loop.
pub(crate) fn convert_eagerly(body: &mut Body, context: &mut Context, blocks: &[Block]) -> Changed {
    convert_all(body, context, &mut blocks.iter(), true)
}

fn convert_all(
    body: &mut Body,
    context: &mut Context,
    blocks: &mut dyn Iterator<Item = &Block>,
    is_eager: bool,
) -> Changed {
    let converter = Converter { module: context.unit.module, machine: context.unit.machine, is_eager };
    let mut changed = Changed::Nothing;
    for &block in blocks {
        while body.is_live(block) && is_unpredictable(body, block) {
            let position = body[body.terminator(block)].position;
            if let Some(diamond) = converter.diamond(body, block) {
                context.remark(body, position, || "replaced a branch by a select".into());
                convert(body, block, &diamond);
            } else if converter.flatten(body, block).is_none() {
                break;
            }
            changed = Changed::Flow;
        }
    }
    if changed != Changed::Nothing {
        body.sweep();
    }
    changed
}

/// Joins only the pairs of tests that are one test of a range or of some bits, before anything else can part them, and
/// likewise the choice of a bound with the test against it.
pub(crate) fn join_tests(body: &mut Body, context: &mut Context) -> Changed {
    let converter = Converter { module: context.unit.module, machine: context.unit.machine, is_eager: false };
    let mut changed = Changed::Nothing;
    for block in body.blocks.keys() {
        while let Some(side) = (0..2).find(|&side| are_one_test(body, context.unit.module, block, side)) {
            join_branches(body, block, side);
            changed = Changed::Flow;
        }
        if (gives_truth_of_range(body, block) || picks_bound(body, block))
            && let Some(diamond) = converter.diamond(body, block)
        {
            convert(body, block, &diamond);
            changed = Changed::Flow;
        }
    }
    if changed != Changed::Nothing {
        body.sweep();
    }
    changed
}

/// Whether a block tests one end of a range, and a successor only turns the test of the other into a number.
fn gives_truth_of_range(body: &Body, block: Block) -> bool {
    let bounds_too = |&arm: &Block| {
        let [second, number, _] = body[arm].tuples[..] else { return false };
        body[number].operator == Operator::ZeroExtend
            && body.operand(number, 0) == second
            && is_unpredictable(body, block)
            && bound_one_value(body, [body.operand(body.terminator(block), 0), second])
    };
    body[block].successors.len() == 2 && body[block].successors.iter().any(bounds_too)
}

/// Whether a branch only picks one of two values, for the next to compare with: `i < MIN(m, n)`. A
/// loop must start with its test to be inverted.
fn picks_bound(body: &Body, block: Block) -> bool {
    let [one, other] = body[block].successors[..] else { return false };
    let beyond = |arm: Block| match body[arm].successors[..] {
        [merge] if body[arm].tuples.len() == 1 => merge,
        _ => arm,
    };
    let merge = beyond(one);
    let [bound] = body[merge].phis[..] else { return false };
    let test = body.terminator(merge);
    let is_compared = |value: Tuple| {
        let condition = body.operand(body.terminator(block), 0);
        let is_near = |side: Tuple| {
            body.integer_value(side).zip(body.integer_value(value)).is_some_and(|(a, b)| a.abs_diff(b) <= 1)
        };
        matches!(body[condition].operator, Operator::Less | Operator::UnsignedLess)
            && body.operands(condition).any(is_near)
    };
    merge == beyond(other)
        && is_unpredictable(body, block)
        && body[merge].predecessors.len() == 2
        && !body[bound].ty.is_float()
        // A literal that is no limit may settle the test, and is left to jump threading.
        && body.operands(bound).all(|choice| body[choice].operator != Operator::Literal || is_compared(choice))
        && body[test].operator == Operator::Branch
        && depends_on(body, body.operand(test, 0), bound, false, 3)
}

fn are_one_test(body: &Body, module: &Module, block: Block, side: usize) -> bool {
    let [one, other] = body[block].successors[..] else { return false };
    let (second, common) = if side == 0 { (one, other) } else { (other, one) };
    let branches = [block, second].map(|block| &body[body.terminator(block)]);
    if branches.iter().any(|branch| branch.operator != Operator::Branch || branch.immediate != 0)
        || !shares_successor(body, second, common)
    {
        return false;
    }
    let conditions = branches.map(|branch| body.resolve(branch.raw[0]));
    // The value whose bits must be clear for control to go on.
    let masked = |condition: Tuple, goes_on_if: bool| {
        let test = Comparison::of(body, condition, goes_on_if).filter(|test| test.relation == Relation::Equal)?;
        let is_mask =
            body[test.left].operator == Operator::And && body.integer_value(body.operand(test.left, 1)).is_some();
        (is_mask && body.integer_value(test.right) == Some(0)).then(|| body.operand(test.left, 0))
    };
    let tests_bits = || {
        masked(conditions[0], side == 0)
            .is_some_and(|value| masked(conditions[1], body[second].successors[0] != common) == Some(value))
    };
    let tuples = body.contents(second);
    (tuples.len() <= 1 && bound_one_value(body, conditions) || tuples.len() <= 2 && tests_bits())
        && tuples.iter().all(|&tuple| is_harmless(body, module, tuple))
        && can_join(body, block, second, common)
}

fn shares_successor(body: &Body, second: Block, common: Block) -> bool {
    is_small_arm(body, second, Operator::Branch) && body[second].successors.contains(&common)
}

fn can_join(body: &Body, block: Block, second: Block, common: Block) -> bool {
    body[second].successors.iter().all(|&next| is_modest_merge(body, next))
        && choices(body, common, [block, second]).is_empty()
}

/// A branch whose two ways meet again at once.
struct Diamond {
    /// The last block before the merge on the true and on the false way; the branch's own if that way is empty.
    arms: [Block; 2],
    merge: Block,
    /// Stores to one place that are the last accesses on the two ways.
    stores: Option<[Tuple; 2]>,
}

struct Converter<'a> {
    module: &'a Module,
    machine: &'a dyn Machine,
    is_eager: bool,
}

fn is_small_arm(body: &Body, block: Block, terminator: Operator) -> bool {
    body[block].tuples.len() <= MOST_TUPLES_IN_ARM && is_arm(body, block, terminator)
}

fn is_arm(body: &Body, block: Block, terminator: Operator) -> bool {
    let data = &body[block];
    data.predecessors.len() == 1 && data.phis.is_empty() && body[body.terminator(block)].operator == terminator
}

/// What the phis of `merge` get from two predecessors, where it differs.
fn choices(body: &Body, merge: Block, from: [Block; 2]) -> SmallVec<[(Tuple, [Tuple; 2]); 4]> {
    let phis = live_phis(body, merge);
    let edges = if phis.is_empty() { [0; 2] } else { from.map(|block| body.predecessor_index(block, merge)) };
    phis.into_iter()
        .map(|phi| (phi, edges.map(|edge| body.operand(phi, edge))))
        .filter(|(_, values)| values[0] != values[1])
        .collect()
}

/// Whether the choice is like `a[i] < a[best] ? i : best`. A new best is rare, and with a select each iteration would
/// wait for the fetch of the one before.
fn tracks_best(body: &Body, condition: Tuple, values: [Tuple; 2]) -> bool {
    const DEEPEST: u32 = 7;
    [values, [values[1], values[0]]].into_iter().any(|[best, rival]| {
        body[best].operator == Operator::Phi
            && depends_on(body, condition, best, true, DEEPEST)
            && !depends_on(body, rival, best, false, DEEPEST)
            && body[rival].operator != Operator::Fetch
    })
}

fn depends_on(body: &Body, value: Tuple, source: Tuple, needs_fetch: bool, depth: u32) -> bool {
    let operator = body[value].operator;
    let needs_fetch_still = needs_fetch && operator != Operator::Fetch;
    value == source && !needs_fetch
        || depth > 0
            && (operator.is_pure() || operator == Operator::Fetch)
            && body.operands(value).any(|operand| depends_on(body, operand, source, needs_fetch_still, depth - 1))
}

/// Whether finding an edge into the block, and comparing its phis, is cheap.
fn is_modest_merge(body: &Body, merge: Block) -> bool {
    body[merge].predecessors.len() <= 64 && body[merge].phis.len() <= 32
}

fn is_unpredictable(body: &Body, block: Block) -> bool {
    let branch = &body[body.terminator(block)];
    branch.operator == Operator::Branch
        && (branch.immediate == 0 || branch.immediate.min(CERTAIN - branch.immediate) > PREDICTABLE)
}

impl Converter<'_> {
    /// The work that is worth doing in vain: what a branch costs if it is mispredicted every third time.
    fn budget(&self) -> u32 {
        if self.is_eager { u32::MAX } else { self.machine.misprediction_cost() / 3 + 2 }
    }

    fn is_last_arm(&self, body: &Body, block: Block) -> bool {
        (self.is_eager || body[block].tuples.len() <= MOST_TUPLES_IN_ARM) && is_arm(body, block, Operator::Jump)
    }

    fn speculation_cost(&self, body: &Body, tuples: &[Tuple]) -> Option<u32> {
        let cost = |&tuple: &Tuple| match body[tuple].operator {
            Operator::Forward | Operator::Removed | Operator::Truncate | Operator::Bitcast => Some(0),
            _ if !is_harmless(body, self.module, tuple) => None,
            Operator::Fetch => Some(2),
            operator if operator.is_comparison() => self.machine.cost(operator, body[body.operand(tuple, 0)].ty),
            operator => self.machine.cost(operator, body[tuple].ty),
        };
        // Converting an inner branch to a minimum or maximum leaves its comparison behind, unused.
        let is_left_over = |index: usize| {
            body[tuples[index]].operator.is_comparison()
                && tuples
                    .get(index + 1)
                    .is_some_and(|&next| matches!(body[next].operator, Operator::Min | Operator::Max))
        };
        (0..tuples.len()).filter(|&index| !is_left_over(index)).map(|index| cost(&tuples[index])).sum()
    }

    fn select_cost(&self, body: &Body, condition: Tuple, values: [Tuple; 2]) -> Option<u32> {
        let ty = body[values[0]].ty;
        if !ty.is_float() || self.is_eager {
            return if ty.size() > 8 { None } else { Some(1) };
        }
        // Only a comparison of floats gives a mask where floats can use it.
        let compares_floats = body[condition].operator.is_comparison() && body[body.operand(condition, 0)].ty == ty;
        let is_extremum = body[condition].operator == Operator::Less
            && values.iter().all(|&value| body.operands(condition).any(|side| side == value));
        if is_extremum {
            self.machine.cost(Operator::Min, ty).map(|_| 1)
        } else {
            self.machine.cost(Operator::Select, ty).filter(|_| compares_floats)
        }
    }

    fn diamond(&self, body: &Body, block: Block) -> Option<Diamond> {
        let successors = [body[block].successors[0], body[block].successors[1]];
        let beyond = successors.map(|next| self.is_last_arm(body, next).then(|| body[next].successors[0]));
        let (arms, merge) = match beyond {
            [Some(first), Some(second)] if first == second => (successors, first),
            [Some(merge), _] if merge == successors[1] => ([successors[0], block], merge),
            [_, Some(merge)] if merge == successors[0] => ([block, successors[1]], merge),
            _ => return None,
        };
        is_modest_merge(body, merge).then_some(())?;
        let stores = twin_stores(body, block, arms);
        let condition = body.operand(body.terminator(block), 0);
        let mut cost = 0;
        for arm in arms.into_iter().filter(|&arm| arm != block) {
            let tuples = body.contents(arm);
            cost += self.speculation_cost(body, &tuples[..tuples.len() - usize::from(stores.is_some())])?;
        }
        let stored = stores.map(|stores| stores.map(|store| body.operand(store, 1)));
        for values in choices(body, merge, arms).into_iter().map(|(_, values)| values).chain(stored) {
            cost += self.select_cost(body, condition, values).filter(|_| !tracks_best(body, condition, values))?;
        }
        (cost <= self.budget()).then_some(Diamond { arms, merge, stores })
    }

    /// Merges the branch of `block` with that of a successor, if they have another successor in common.
    fn flatten(&self, body: &mut Body, block: Block) -> Option<()> {
        let side = (0..2).find(|&side| self.can_flatten(body, block, side).is_some())?;
        join_branches(body, block, side);
        Some(())
    }

    fn can_flatten(&self, body: &Body, block: Block, side: usize) -> Option<()> {
        let (second, common) = (body[block].successors[side], body[block].successors[1 - side]);
        (shares_successor(body, second, common)
            && is_unpredictable(body, second)
            && can_join(body, block, second, common))
        .then_some(())?;
        let target = body[second].successors[1 - body.successor_index(second, common)];
        let cost = self.speculation_cost(body, body.contents(second))?;
        let conditions = [block, second].map(|block| body.operand(body.terminator(block), 0));
        let leads_to_select = || {
            (is_small_arm(body, target, Operator::Jump) && body[target].successors[0] == common).then_some(())?;
            let selects = choices(body, common, [block, target]).into_iter().map(|(_, values)| body[values[0]].ty);
            let selects: u32 =
                selects.map(|ty| (!ty.is_float() && ty.size() <= 8).then_some(1)).sum::<Option<u32>>()?;
            (cost + 2 + selects + self.speculation_cost(body, body.contents(target))? <= self.budget()).then_some(())
        };
        if self.is_eager || cost <= 1 && bound_one_value(body, conditions) { Some(()) } else { leads_to_select() }
    }
}

fn join_branches(body: &mut Body, block: Block, side: usize) {
    let (second, common) = (body[block].successors[side], body[block].successors[1 - side]);
    let branches = [block, second].map(|block| body.terminator(block));
    let onward = 1 - body.successor_index(second, common);
    hoist_contents(body, second, block);
    let mut emitter = Emitter::at_end(body, block);
    let [first_goes_on, second_goes_on] = [(branches[0], side), (branches[1], onward)].map(|(branch, way)| {
        let condition = emitter.body.operand(branch, 0);
        if way == 0 { condition } else { emitter.unary(Operator::Not, Type::Bool, condition) }
    });
    let both = emitter.binary(Operator::And, first_goes_on, second_goes_on);
    body[branches[0]] = TupleData::new(Operator::Branch, Type::Void, &[both]).at(body[branches[0]].position);
    let target = body[second].successors[onward];
    body.remove_predecessor(common, body.predecessor_index(second, common));
    let edge = body.predecessor_index(second, target);
    body[target].predecessors[edge] = block;
    body[block].successors.copy_from_slice(&[target, common]);
    delete_block(body, second);
}

/// Whether both conditions order the same integer against literals, in the same way.
pub(super) fn bound_one_value(body: &Body, conditions: [Tuple; 2]) -> bool {
    let subject = |condition: Tuple| {
        matches!(body[condition].operator, Operator::Less | Operator::UnsignedLess).then_some(())?;
        let sides = [0, 1].map(|index| body.operand(condition, index));
        let literal = sides.iter().position(|&side| body.integer_value(side).is_some())?;
        Some((body[condition].operator, sides[1 - literal]))
    };
    subject(conditions[0]).is_some_and(|first| subject(conditions[1]) == Some(first))
}

/// A store before the branch of `block` serves for an empty arm, if nothing can tell that it is done later or again.
fn twin_stores(body: &Body, block: Block, arms: [Block; 2]) -> Option<[Tuple; 2]> {
    let is_impure = |&&tuple: &&Tuple| !body[tuple].operator.is_pure() && !body[tuple].is_gone();
    let last = |arm: Block, other: Block| {
        if arm != block {
            return body.contents(arm).last().copied();
        }
        (body.contents(other).iter().filter(is_impure).count() == 1).then_some(())?;
        let test_before = |&block: &Block| match body[block].predecessors[..] {
            [only] if body[body.terminator(only)].operator == Operator::Branch => Some(only),
            _ => None,
        };
        let blocks = std::iter::successors(Some(block), test_before).take(3);
        blocks.flat_map(|block| body.contents(block).iter().rev()).take(2 * MOST_TUPLES_IN_ARM).find(is_impure).copied()
    };
    let stores = [last(arms[0], arms[1])?, last(arms[1], arms[0])?];
    let describe = |store: Tuple| {
        let data = &body[store];
        let is_plain = data.operator == Operator::Store && !data.flags.has(Flags::VOLATILE);
        is_plain.then(|| (data.immediate, data.flags, data.tag(), body[body.operand(store, 1)].ty))
    };
    (describe(stores[0])? == describe(stores[1])? && are_equal(body, stores.map(|store| body.operand(store, 0)), 4))
        .then_some(stores)
}

/// Whether two values are the same pure expression.
fn are_equal(body: &Body, [first, second]: [Tuple; 2], depth: u32) -> bool {
    let (one, other) = (&body[first], &body[second]);
    first == second
        || depth > 0
            && one.operator.is_pure()
            && !one.operator.is_floating()
            && (one.operator, one.ty, one.immediate, one.flags)
                == (other.operator, other.ty, other.immediate, other.flags)
            && body.operands(first).zip(body.operands(second)).all(|pair| are_equal(body, pair.into(), depth - 1))
}

fn hoist_contents(body: &mut Body, from: Block, to: Block) {
    let moved: SmallVec<[Tuple; 8]> = body.contents(from).into();
    body[from].tuples.drain(..moved.len());
    moved.into_iter().for_each(|tuple| body.place_before_terminator(to, tuple));
}

/// Deletes a block that no other lists any more.
fn delete_block(body: &mut Body, block: Block) {
    while let Some(tuple) = body[block].tuples.pop() {
        body.remove(tuple);
        body.block_of[tuple] = Block::NONE;
    }
    body[block].predecessors.clear();
    body[block].successors.clear();
}

fn convert(body: &mut Body, block: Block, diamond: &Diamond) {
    let Diamond { arms, merge, stores } = *diamond;
    let (branch, choices) = (body.terminator(block), choices(body, merge, arms));
    let condition = body.operand(branch, 0);
    arms.into_iter().filter(|&arm| arm != block).for_each(|arm| hoist_contents(body, arm, block));
    let kept = body.predecessor_index(arms[0], merge);
    let mut emitter = Emitter::at_end(body, block);
    for (phi, [if_true, if_false]) in choices {
        let chosen = emitter.select(condition, if_true, if_false);
        emitter.body.set_operand(phi, kept, chosen);
    }
    if let Some([first, second]) = stores {
        let mut store = emitter.body[first];
        store.raw[1] = emitter.select(condition, emitter.body.operand(first, 1), emitter.body.operand(second, 1));
        emitter.emit(store);
        // One that comes before an earlier test also serves the other way from there.
        for store in [first, second] {
            if body.block_of[store] == block {
                body.remove(store);
            }
        }
    }
    let dropped = body.predecessor_index(arms[1], merge);
    body[merge].predecessors[kept] = block;
    body.remove_predecessor(merge, dropped);
    arms.into_iter().filter(|&arm| arm != block).for_each(|arm| delete_block(body, arm));
    body[block].successors = smallvec::smallvec![merge];
    body[branch] = TupleData::new(Operator::Jump, Type::Void, &[]).at(body[branch].position);
    if body[merge].predecessors.len() == 1 {
        live_phis(body, merge).into_iter().for_each(|phi| body.replace(phi, body.operand(phi, 0)));
        if body[merge].tuples.len() <= LARGEST_JOINED
            && body[merge].successors.iter().all(|&next| is_modest_merge(body, next))
        {
            join(body, block, merge);
        }
    }
}

/// Appends to a block its only successor, which has no other predecessor.
fn join(body: &mut Body, block: Block, next: Block) {
    let jump = body.terminator(block);
    body[block].tuples.pop();
    body.remove(jump);
    body.block_of[jump] = Block::NONE;
    std::mem::take(&mut body[next].tuples).into_iter().for_each(|tuple| body.place(block, tuple));
    body[next].predecessors.clear();
    body.move_successors(next, block);
}

//! Assertion and range propagation. Branches and checks tell of intervals and of relations such as `i < n`; the
//! tests, checks, overflow predicates, masks and extensions that follow from them go, and arithmetic that cannot wrap
//! is flagged so.
//!
//! Needs: SSA form, dominators. Leaves branches on literals, and handled checks of them, for the clean-up.
//! Cost: one walk of the dominator tree; each question has a fixed budget.
//! Paper: Bodík, Gupta and Sarkar, "ABCD: Eliminating Array Bounds Checks on Demand", 2000.

mod counters;
mod facts;
pub(crate) mod interval;
mod signs;

use gem_il::internal::{Block, Body, Dominators, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

use self::counters::Header;
use self::facts::{Facts, Mark};
use self::interval::{Interval, is_ranged};
use crate::comparison::{Comparison, edge_condition};
use crate::context::{Changed, Context};

/// The tests on the edges into a larger merge are not looked at.
const MOST_TESTED_EDGES: usize = 4;
const MOST_CASES: usize = 16;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let dominators = context.dominators(body);
    context.with_scratch(|facts: &mut Facts, context| {
        facts.reset(body);
        let mut walk = Walk { facts, dominators: &dominators, changed: Changed::Nothing };
        let mut marks: Vec<Mark> = Vec::new();
        for &block in dominators.preorder() {
            if let Some(mark) = marks.drain(dominators.depth(block) as usize..).next() {
                walk.facts.restore(mark);
            }
            marks.push(walk.facts.mark());
            walk.enter(body, block);
            for index in 0..body[block].tuples.len() {
                walk.visit(body, context, body[block].tuples[index]);
            }
        }
        if walk.changed != Changed::Nothing {
            body.sweep();
        }
        walk.changed
    })
}

struct Walk<'a> {
    facts: &'a mut Facts,
    dominators: &'a Dominators,
    changed: Changed,
}

impl Walk<'_> {
    fn enter(&mut self, body: &mut Body, block: Block) {
        if let [only] = body[block].predecessors[..] {
            self.assume_edge(body, only, block);
        } else if let Some(header) = Header::of(body, self.dominators, block) {
            self.assume_edge(body, header.entering(body), block);
            let order = header.order_of_phis(body, self.facts);
            order.into_iter().for_each(|order| self.facts.learn(body, order));
            for index in 0..body[block].phis.len() {
                header.bound(body, self.facts, body[block].phis[index]);
            }
            // The bounds of each now hold for the other.
            order.into_iter().for_each(|order| self.facts.learn(body, order));
            header.bound_totals(body, self.facts);
            return;
        }
        let is_forward = |&from: &Block| self.dominators.rank(from) < self.dominators.rank(block);
        if !body[block].phis.is_empty() && body[block].predecessors.iter().all(is_forward) {
            body[block]
                .phis
                .iter()
                .filter(|&&phi| is_ranged(body[phi].ty))
                .for_each(|&phi| self.merge(body, block, phi));
        }
    }

    fn assume_edge(&mut self, body: &Body, from: Block, to: Block) {
        let terminator = body.terminator(from);
        if let Some((condition, value)) = edge_condition(body, from, to) {
            self.facts.assume(body, condition, value);
        } else if body[terminator].operator == Operator::Switch && body[from].successors[0] != to {
            let cases = &body.tables.switches[body[terminator].switch_table()];
            let leading_here = cases.iter().filter(|case| body[from].successors[case.successor as usize] == to);
            if cases.len() <= MOST_CASES
                && let Some(values) = leading_here.map(|case| Interval::new(case.low, case.high)).reduce(Interval::join)
            {
                self.facts.narrow(body, body.operand(terminator, 0), values);
            }
        } else if body[terminator].operator == Operator::Check && body[from].successors[0] == to {
            self.facts.assume(body, body.operand(terminator, 0), true);
        }
    }

    fn merge(&mut self, body: &Body, block: Block, phi: Tuple) {
        let (predecessors, all) = (&body[block].predecessors, Interval::of_type(body[phi].ty));
        let mut merged = Interval::new(i64::MAX, i64::MIN);
        for (value, &from) in body.operands(phi).zip(predecessors) {
            let mark = self.facts.mark();
            if predecessors.len() <= MOST_TESTED_EDGES && body[value].operator != Operator::Literal {
                let on_edge = edge_condition(body, from, block)
                    .and_then(|(condition, value)| Comparison::of(body, condition, value));
                let tests = Comparison::on_entry(body, from).into_iter().chain(on_edge);
                tests
                    .filter(|test| test.left == value || test.right == value)
                    .for_each(|test| self.facts.learn(body, test));
            }
            merged = merged.join(self.facts.interval(body, value));
            self.facts.restore(mark);
            if merged == all {
                return;
            }
        }
        self.facts.define(phi, merged);
    }

    fn visit(&mut self, body: &mut Body, context: &mut Context, tuple: Tuple) {
        let data = body[tuple];
        match data.operator {
            Operator::Branch | Operator::Check => self.visit_test(body, context, tuple),
            Operator::Select if let Some(truth) = self.truth_of(body, body.operand(tuple, 0)) => {
                self.replace(body, tuple, body.operand(tuple, usize::from(!truth) + 1));
            }
            operator if operator.is_pure() && is_ranged(data.ty) => {
                let interval = self.evaluate(body, tuple);
                if let Some(value) = interval.as_point() {
                    let literal = body.integer(data.ty, value);
                    self.replace(body, tuple, literal);
                } else if let Some(simpler) = self.simplify(body, tuple) {
                    self.replace(body, tuple, simpler);
                } else {
                    self.facts.define(tuple, interval);
                    self.relate_to_operands(body, tuple);
                }
            }
            _ => {}
        }
    }

    fn replace(&mut self, body: &mut Body, tuple: Tuple, value: Tuple) {
        body.replace(tuple, value);
        self.changed = Changed::Tuples;
    }

    fn truth_of(&self, body: &Body, condition: Tuple) -> Option<bool> {
        (body[condition].ty == Type::Bool)
            .then(|| self.facts.interval(body, condition).as_point())?
            .map(|value| value != 0)
    }

    fn visit_test(&mut self, body: &mut Body, context: &mut Context, tuple: Tuple) {
        let (condition, data) = (body.operand(tuple, 0), body[tuple]);
        // A condition from an earlier block may have become clear since.
        let decide_again = || {
            let is_earlier = body.block_of[condition] != body.block_of[tuple];
            self.facts.decide(body, is_earlier.then(|| Comparison::of(body, condition, true))??)
        };
        let truth = self.truth_of(body, condition).or_else(decide_again);
        let is_plain_check = data.operator == Operator::Check && !data.is_terminator();
        if data.operator == Operator::Check && truth == Some(true) {
            context.remark(body, data.position, || "removed a check that cannot fail".into());
        }
        match truth {
            Some(true) if is_plain_check => {
                body.remove(tuple);
                self.changed = Changed::Tuples;
            }
            Some(truth) if body[condition].operator != Operator::Literal => {
                let literal = body.integer(Type::Bool, truth.into());
                body.set_operand(tuple, 0, literal);
                self.changed = Changed::Tuples;
            }
            None if is_plain_check => self.facts.assume(body, condition, true),
            _ => {}
        }
    }

    /// The interval of a pure tuple. Flags it if it cannot wrap.
    fn evaluate(&self, body: &mut Body, tuple: Tuple) -> Interval {
        use Operator::*;
        let (operator, facts) = (body[tuple].operator, &*self.facts);
        let truth =
            |known: Option<bool>| known.map_or(Interval::of_type(Type::Bool), |truth| Interval::point(truth.into()));
        match operator {
            _ if operator.is_comparison() => {
                truth(Comparison::of(body, tuple, true).and_then(|test| facts.decide(body, test)))
            }
            AddOverflows | SubOverflows | MulOverflows => truth(self.unwrapped(body, tuple).map(|_| false)),
            Add | Sub | Mul | ShiftLeft => {
                let unwrapped = self.unwrapped(body, tuple);
                let is_natural = |value: Tuple| facts.interval(body, value).is_natural();
                let is_signed_safe = unwrapped.is_some() || body[tuple].flags.has(Flags::NO_SIGNED_WRAP);
                let interval =
                    unwrapped.unwrap_or_else(|| Interval::of_result(body, tuple, |value| facts.interval(body, value)));
                let is_unsigned_safe = is_signed_safe && interval.is_natural() && body.operands(tuple).all(is_natural)
                    || operator == Add
                        && body.integer_value(body.operand(tuple, 1)) == Some(1)
                        && facts.has_unsigned_successor(body.operand(tuple, 0));
                body[tuple].flags = body[tuple].flags
                    | Flags::NO_SIGNED_WRAP.when(is_signed_safe)
                    | Flags::NO_UNSIGNED_WRAP.when(is_unsigned_safe);
                interval
            }
            _ => Interval::of_result(body, tuple, |value| facts.interval(body, value)),
        }
    }

    /// The interval of arithmetic, or of that which an overflow predicate asks about, if it cannot wrap as signed numbers.
    fn unwrapped(&self, body: &Body, tuple: Tuple) -> Option<Interval> {
        let (operator, left, right) = (body[tuple].operator, body.operand(tuple, 0), body.operand(tuple, 1));
        let ty = Some(body[left].ty).filter(|&ty| is_ranged(ty))?;
        let (mut low, high) =
            Interval::exact(operator, ty, self.facts.interval(body, left), self.facts.interval(body, right))?;
        if matches!(operator, Operator::Sub | Operator::SubOverflows) && low <= 0 {
            low = [1, 0]
                .into_iter()
                .find(|&least| self.facts.is_at_most(body, right, left, -least))
                .map_or(low, i128::from);
        }
        Interval::fitting((low, high), ty).or_else(|| {
            let is_promised = body[tuple].flags.has(Flags::NO_SIGNED_WRAP) && (0..=1).contains(&low);
            is_promised.then(|| Interval::new(low as i64, Interval::of_type(ty).high))
        })
    }

    /// Gives an operand that the tuple equals, or makes the tuple a cheaper one.
    fn simplify(&mut self, body: &mut Body, tuple: Tuple) -> Option<Tuple> {
        use Operator::*;
        let (data, facts) = (body[tuple], &*self.facts);
        let first = body.operands(tuple).next().filter(|&first| is_ranged(body[first].ty))?;
        let second = || body.operand(tuple, 1);
        let is_natural = |value: Tuple| facts.interval(body, value).is_natural();
        let cheaper = match data.operator {
            And => {
                let mask =
                    facts.interval(body, second()).as_point().filter(|&mask| mask & mask.wrapping_add(1) == 0)?;
                return facts.interval(body, first).lies_within(Interval::new(0, mask)).then_some(first);
            }
            Min | Max | UnsignedMin | UnsignedMax
                if matches!(data.operator, Min | Max) || is_natural(first) && is_natural(second()) =>
            {
                let orders = [[first, second()], [second(), first]];
                return Some(
                    orders.into_iter().find(|&[low, high]| facts.is_at_most(body, low, high, 0))?
                        [usize::from(matches!(data.operator, Max | UnsignedMax))],
                );
            }
            Abs => return is_natural(first).then_some(first),
            SignExtend | ZeroExtend if body[first].operator == Truncate => {
                let (wide, narrow) = (body.operand(first, 0), Interval::of_type(body[first].ty));
                let kept =
                    if data.operator == SignExtend { narrow } else { Interval::new(0, body[first].ty.mask() as i64) };
                return (body[wide].ty == data.ty && facts.interval(body, wide).lies_within(kept)).then_some(wide);
            }
            Rem | UnsignedRem if is_natural(first) && facts.is_at_most(body, first, second(), -1) => {
                return Some(first);
            }
            Div if is_natural(first) && is_natural(second()) => UnsignedDiv,
            Rem if is_natural(first) && is_natural(second()) => UnsignedRem,
            // An extension of a sum is left for the induction analysis, which needs to know its sign.
            SignExtend
                if body[first].ty == Type::I32
                    && !matches!(body[first].operator, Add | Sub | Mul | ShiftLeft | Phi)
                    && is_natural(first) =>
            {
                ZeroExtend
            }
            SignExtend if body[first].ty == Type::I32 && is_natural(first) => {
                body[tuple].flags = Flags::NO_UNSIGNED_WRAP;
                return None;
            }
            _ => return None,
        };
        body[tuple] = TupleData { operator: cheaper, flags: data.flags.only(Flags::EXACT), ..data };
        self.changed = Changed::Tuples;
        None
    }

    /// Records the operands that a result cannot exceed.
    fn relate_to_operands(&mut self, body: &Body, tuple: Tuple) {
        use Operator::*;
        let data = &body[tuple];
        if data.operator.arity() != 2 || data.ty == Type::Bool {
            return;
        }
        let (left, right) = (body.operand(tuple, 0), body.operand(tuple, 1));
        let is_natural = |value: Tuple| self.facts.interval(body, value).is_natural();
        let (limit, slack) = match data.operator {
            Min => {
                self.facts.relate(body, tuple, left, 0);
                (right, 0)
            }
            Rem | UnsignedRem if is_natural(right) => (right, -1),
            And if is_natural(right) => (right, 0),
            ShiftRight | UnsignedShiftRight | UnsignedDiv if is_natural(left) => (left, 0),
            Sub if data.flags.has(Flags::NO_SIGNED_WRAP) && is_natural(right) => {
                (left, -self.facts.interval(body, right).low.min(1))
            }
            _ => return,
        };
        self.facts.relate(body, tuple, limit, slack);
    }
}

//! The ranges of the phis of a loop's header, by induction: a bound that holds on entry and on the back edge holds
//! always, and a variable that only moves one way stays on that side of its first value.

use gem_il::internal::{Block, Body, Dominators};
use gem_il::{Flags, Operator, Tuple};
use smallvec::SmallVec;

use super::facts::Facts;
use super::interval::{Interval, is_ranged};
use super::signs::natural_values;
use crate::comparison::{Comparison, Relation, edge_condition};

/// How many of the blocks that dominate the back edge are searched for tests.
const MOST_TESTS: usize = 6;
/// How far from the end of the latch checks are looked for.
const FARTHEST_CHECK: usize = 24;
const MOST_MERGED_INCREMENTS: u32 = 24;

/// A header with one entry.
pub(super) struct Header<'a> {
    dominators: &'a Dominators,
    block: Block,
    /// The index of the entry among the predecessors.
    entry: usize,
    /// What holds whenever control goes back.
    tests: SmallVec<[Comparison; MOST_TESTS]>,
}

impl<'a> Header<'a> {
    pub fn of(body: &Body, dominators: &'a Dominators, block: Block) -> Option<Self> {
        let predecessors = &body[block].predecessors;
        let mut entries = (0..predecessors.len()).filter(|&index| !dominators.dominates(block, predecessors[index]));
        let entry = entries.next().filter(|_| entries.next().is_none() && predecessors.len() > 1)?;
        let mut tests = SmallVec::new();
        if predecessors.len() == 2 {
            let latch = predecessors[1 - entry];
            tests.extend(
                edge_condition(body, latch, block)
                    .and_then(|(condition, value)| Comparison::of(body, condition, value)),
            );
            let above = std::iter::successors(Some(latch), |&lower| Some(dominators.parent(lower)));
            tests.extend(
                above
                    .take_while(|&upper| upper != block)
                    .take(MOST_TESTS - 1)
                    .filter_map(|upper| Comparison::on_entry(body, upper)),
            );
            let last = body[latch].tuples.iter().rev().take(FARTHEST_CHECK);
            let checks = last.filter(|&&tuple| body[tuple].operator == Operator::Check && !body[tuple].is_terminator());
            tests.extend(checks.filter_map(|&check| Comparison::of(body, body.operand(check, 0), true)));
        }
        Some(Header { dominators, block, entry, tests })
    }

    pub fn entering(&self, body: &Body) -> Block {
        body[self.block].predecessors[self.entry]
    }

    /// How two phis are always ordered, like the ends of a binary search. What holds on entry must have been assumed.
    pub fn order_of_phis(&self, body: &Body, facts: &Facts) -> Option<Comparison> {
        let phi_of = |next: Tuple| {
            let mut phis = body[self.block].phis.iter().copied();
            phis.find(|&phi| is_ranged(body[phi].ty) && body.operand(phi, 1 - self.entry) == next)
        };
        self.tests.iter().filter(|test| matches!(test.relation, Relation::Less | Relation::LessEqual)).find_map(
            |test| {
                let (right, left) = (phi_of(test.right)?, phi_of(test.left)?);
                let at_first = Comparison {
                    left: body.operand(left, self.entry),
                    right: body.operand(right, self.entry),
                    ..*test
                };
                facts.proves(body, at_first).then_some(Comparison { left, right, ..*test })
            },
        )
    }

    /// Learns what it can of a phi. What holds on the edge that enters must have been assumed.
    pub fn bound(&self, body: &mut Body, facts: &mut Facts, phi: Tuple) {
        let (first, all) = (body.operand(phi, self.entry), Interval::of_type(body[phi].ty));
        if !is_ranged(body[phi].ty) {
            return;
        }
        if body[self.block].predecessors.len() == 2 {
            let next = body.operand(phi, 1 - self.entry);
            for test in &self.tests {
                if self.bound_by_test(body, facts, phi, next, test) == Some(true) {
                    self.test_for_equality(body, test);
                }
            }
            if let Some(step) = step_from(body, phi, next)
                && Interval::exact(Operator::Add, body[phi].ty, facts.interval(body, phi), Interval::point(step))
                    .is_some_and(|sum| Interval::fitting(sum, body[phi].ty).is_some())
            {
                body[next].flags = body[next].flags | Flags::NO_SIGNED_WRAP;
            }
        }
        let later = |index: &usize| *index != self.entry;
        let mut movement = Movement {
            phi,
            rises: false,
            falls: false,
            others: facts.interval(body, first),
            is_reset: false,
            fuel: MOST_MERGED_INCREMENTS,
            merges: SmallVec::new(),
        };
        if (0..body[self.block].predecessors.len())
            .filter(later)
            .all(|index| movement.follow(body, body.operand(phi, index)).is_some())
        {
            let Movement { rises, falls, others, is_reset, .. } = movement;
            facts.narrow(
                body,
                phi,
                Interval::new(if falls { all.low } else { others.low }, if rises { all.high } else { others.high }),
            );
            if !is_reset && rises != falls {
                let (low, high) = if rises { (first, phi) } else { (phi, first) };
                facts.relate(body, low, high, 0);
            }
        }
        if facts.interval(body, first).is_natural()
            && !facts.interval(body, phi).is_natural()
            && let Some(values) = natural_values(body, facts, &|value| self.is_invariant(body, value), phi)
        {
            facts.narrow(body, phi, values);
        }
    }

    /// Bounds the phis that change by little in each iteration, if a counter limits the iterations.
    pub fn bound_totals(&self, body: &Body, facts: &mut Facts) {
        let phis = body[self.block].phis.iter().copied().filter(|&phi| is_ranged(body[phi].ty));
        if body[self.block].predecessors.len() != 2 || body[self.block].phis.len() < 2 {
            return;
        }
        let Some(returns) = phis.clone().filter_map(|phi| self.most_returns(body, facts, phi)).min() else { return };
        for phi in phis {
            let (first, mut fuel) = (facts.interval(body, body.operand(phi, self.entry)), MOST_MERGED_INCREMENTS);
            let Some(change) = change_from(body, phi, body.operand(phi, 1 - self.entry), &mut fuel) else { continue };
            let reach = |start: i64, step: i64| i128::from(start) + i128::from(step) * i128::from(returns);
            let total = (reach(first.low, change.low.min(0)), reach(first.high, change.high.max(0)));
            if let Some(values) = Interval::fitting(total, body[phi].ty) {
                facts.narrow(body, phi, values);
            }
        }
    }

    /// How often control can go back, if the phi is a counter that is tested, so that it must not wrap.
    fn most_returns(&self, body: &Body, facts: &Facts, phi: Tuple) -> Option<i64> {
        let next = body.operand(phi, 1 - self.entry);
        let is_tested =
            self.tests.iter().any(|test| [test.left, test.right].iter().any(|side| [phi, next].contains(side)));
        step_from(body, phi, next)
            .filter(|&step| step != 0 && is_tested && body[next].flags.has(Flags::NO_SIGNED_WRAP))?;
        let values = facts.interval(body, phi);
        values.high.checked_sub(values.low).filter(|&returns| returns >= 0)
    }

    fn is_invariant(&self, body: &Body, value: Tuple) -> bool {
        let home = body.block_of[value];
        home == Block::NONE || home != self.block && self.dominators.dominates(home, self.block)
    }

    /// Makes the latch's test an inequality, which gives a trip count even if the loop's guard goes.
    fn test_for_equality(&self, body: &mut Body, test: &Comparison) {
        let latch = body[self.block].predecessors[1 - self.entry];
        if let Some((condition, stays)) = edge_condition(body, latch, self.block)
            && body[condition].operator.is_comparison()
            && Comparison::of(body, condition, stays) == Some(*test)
        {
            body[condition].operator = if stays { Operator::NotEqual } else { Operator::Equal };
        }
    }

    /// Says whether the test is a signed order that fails only when the two sides are equal.
    fn bound_by_test(
        &self,
        body: &Body,
        facts: &mut Facts,
        phi: Tuple,
        next: Tuple,
        test: &Comparison,
    ) -> Option<bool> {
        let (first, step) = (body.operand(phi, self.entry), step_from(body, phi, next));
        let is_on_left = self.is_invariant(body, test.right);
        let (tested, limit) = if is_on_left { (test.left, test.right) } else { (test.right, test.left) };
        (self.is_invariant(body, limit) && (tested == next || tested == phi)).then_some(())?;
        let is_upper = if test.relation == Relation::NotEqual { step? > 0 } else { is_on_left };
        let is_unit = step == Some(if is_upper { 1 } else { -1 });
        // Whether the next value stays short of the limit, or may reach it.
        let is_strict = match test.relation {
            Relation::Less | Relation::LessEqual if tested == next => test.relation == Relation::Less,
            Relation::Less | Relation::NotEqual if is_unit => tested == next,
            _ => return None,
        };
        let bound = |value: Tuple, is_strict: bool, is_signed: bool| {
            let (left, right) = if is_upper { (value, limit) } else { (limit, value) };
            Comparison {
                relation: if is_strict { Relation::Less } else { Relation::LessEqual },
                is_signed,
                left,
                right,
            }
        };
        let orders: &[bool] = if test.relation == Relation::NotEqual { &[true, false] } else { &[test.is_signed] };
        if let Some(&is_signed) =
            orders.iter().find(|&&is_signed| facts.proves(body, bound(first, is_strict, is_signed)))
        {
            facts.learn(body, bound(phi, is_strict, is_signed));
            return Some(is_unit && is_signed && test.relation == Relation::Less);
        } else if test.relation != Relation::NotEqual && test.is_signed {
            let (starts, limits, all) = (facts.interval(body, first), facts.interval(body, limit), Interval::ALL);
            let reached = limits.shifted(i64::from(is_strict) * if is_upper { -1 } else { 1 }).join(starts);
            facts.narrow(
                body,
                phi,
                if is_upper { Interval::new(all.low, reached.high) } else { Interval::new(reached.low, all.high) },
            );
            if is_strict && facts.proves(body, bound(first, false, true)) {
                facts.learn(body, bound(phi, false, true));
            }
        }
        Some(false)
    }
}

fn step_from(body: &Body, phi: Tuple, next: Tuple) -> Option<i64> {
    (body[next].operator == Operator::Add && body.operand(next, 0) == phi)
        .then(|| body.integer_value(body.operand(next, 1)))?
}

/// By how much a value can differ from the phi that it is added up from. An inner loop exhausts the fuel.
fn change_from(body: &Body, phi: Tuple, value: Tuple, fuel: &mut u32) -> Option<Interval> {
    if value == phi {
        return Some(Interval::point(0));
    }
    *fuel = fuel.checked_sub(1)?;
    match body[value].operator {
        operator @ (Operator::Phi | Operator::Select) => {
            let mut choices = body.operands(value).skip(usize::from(operator == Operator::Select));
            let first = change_from(body, phi, choices.next()?, fuel)?;
            choices.try_fold(first, |all, choice| Some(all.join(change_from(body, phi, choice, fuel)?)))
        }
        Operator::Add => {
            let (earlier, addend) =
                (change_from(body, phi, body.operand(value, 0), fuel)?, plain_interval(body, body.operand(value, 1)));
            Some(Interval::new(earlier.low.checked_add(addend.low)?, earlier.high.checked_add(addend.high)?))
        }
        _ => None,
    }
}

/// How the values that come round to a phi derive from it.
struct Movement {
    phi: Tuple,
    rises: bool,
    falls: bool,
    /// The first value, and those that do not derive from the phi.
    others: Interval,
    is_reset: bool,
    fuel: u32,
    merges: SmallVec<[Tuple; 8]>,
}

impl Movement {
    fn follow(&mut self, body: &Body, value: Tuple) -> Option<()> {
        if value == self.phi || self.merges.contains(&value) {
            return Some(());
        }
        self.fuel = self.fuel.checked_sub(1)?;
        let data = &body[value];
        match data.operator {
            Operator::Phi => {
                self.merges.push(value);
                body.operands(value).try_for_each(|operand| self.follow(body, operand))
            }
            Operator::Select => body.operands(value).skip(1).try_for_each(|operand| self.follow(body, operand)),
            Operator::Add if data.flags.has(Flags::NO_SIGNED_WRAP) => {
                let addend = plain_interval(body, body.operand(value, 1));
                self.rises |= addend.high > 0;
                self.falls |= addend.low < 0;
                self.follow(body, body.operand(value, 0))
            }
            _ => {
                (self.others, self.is_reset) = (self.others.join(plain_interval(body, value)), true);
                Some(())
            }
        }
    }
}

/// What a tuple that has not been visited yet shows at a glance.
fn plain_interval(body: &Body, value: Tuple) -> Interval {
    let glance = |value: Tuple| body.integer_value(value).map_or(Interval::of_type(body[value].ty), Interval::point);
    if body[value].operator.is_pure() && !body[value].operator.is_floating() {
        Interval::of_result(body, value, glance)
    } else {
        glance(value)
    }
}

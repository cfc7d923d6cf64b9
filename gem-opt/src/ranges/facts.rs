//! What is known at a point of the dominator tree: an interval for each integer, and bounds of one by another.

use gem_il::internal::{Body, Table};
use gem_il::{Flags, Operator, Tuple, Type};

use super::interval::{Interval, is_ranged};
use crate::comparison::{Comparison, Relation};

/// How many bounds one question may look at.
const FUEL: u32 = 24;
const LONGEST_CHAIN: u32 = 3;
const DEEPEST_CONDITION: u32 = 4;
const NO_BOUND: u32 = u32::MAX;

/// `value <= limit + slack`. An unsigned bound has a slack of 0 or -1.
#[derive(Clone, Copy)]
struct Bound {
    value: Tuple,
    limit: Tuple,
    slack: i64,
    is_signed: bool,
    /// The value's bound before this one.
    earlier: u32,
}

#[derive(Default)]
pub(super) struct Facts {
    intervals: Table<Tuple, Interval>,
    latest_bounds: Table<Tuple, u32>,
    bounds: Vec<Bound>,
    /// Intervals as they were before they were narrowed.
    trail: Vec<(Tuple, Interval)>,
}

/// A state of the facts to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

impl Facts {
    pub fn reset(&mut self, body: &Body) {
        self.intervals.reset(body.tuples.len(), Interval::ALL);
        self.latest_bounds.reset(body.tuples.len(), NO_BOUND);
        self.bounds.clear();
        self.trail.clear();
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len(), self.bounds.len())
    }

    pub fn restore(&mut self, mark: Mark) {
        for (value, interval) in self.trail.drain(mark.0..).rev() {
            self.intervals[value] = interval;
        }
        for bound in self.bounds.drain(mark.1..).rev() {
            self.latest_bounds[bound.value] = bound.earlier;
        }
    }

    /// Records what holds of a value wherever it is available.
    pub fn define(&mut self, value: Tuple, interval: Interval) {
        self.intervals[value] = interval;
    }

    #[inline]
    fn recorded(&self, body: &Body, value: Tuple) -> Interval {
        let data = &body[value];
        match data.operator {
            Operator::Literal if is_ranged(data.ty) => Interval::point(data.immediate),
            _ => self.intervals.get(value).map_or(Interval::ALL, |&interval| interval).meet(Interval::of_type(data.ty)),
        }
    }

    #[inline]
    pub fn interval(&self, body: &Body, value: Tuple) -> Interval {
        let own = self.recorded(body, value);
        // More may have been learnt of the base since the value was computed.
        match self.split(body, value) {
            (base, offset) if base != value => own.meet(self.recorded(body, base).shifted(offset)),
            _ => own,
        }
    }

    /// A value as another plus a literal, as mathematical integers.
    #[inline]
    pub fn split(&self, body: &Body, mut value: Tuple) -> (Tuple, i64) {
        let mut offset = 0;
        for _ in 0..3 {
            let data = &body[value];
            match data.operator {
                Operator::Add if data.flags.has(Flags::NO_SIGNED_WRAP) => {
                    match body.integer_value(body.resolve(data.raw[1])) {
                        Some(addend) if addend.unsigned_abs() < 1 << 40 => offset += addend,
                        _ => break,
                    }
                }
                Operator::SignExtend if body[data.raw[0]].ty != Type::Bool => {}
                Operator::Truncate if data.flags.has(Flags::NO_SIGNED_WRAP) && is_ranged(body[data.raw[0]].ty) => {}
                Operator::ZeroExtend
                    if body[data.raw[0]].ty != Type::Bool
                        && self.recorded(body, body.resolve(data.raw[0])).is_natural() => {}
                _ => break,
            }
            value = body.resolve(data.raw[0]);
        }
        (value, offset)
    }

    fn bounds_of(&self, value: Tuple) -> impl Iterator<Item = &Bound> {
        let first = self.latest_bounds.get(value).and_then(|&index| self.bounds.get(index as usize));
        std::iter::successors(first, |bound| self.bounds.get(bound.earlier as usize))
    }
}

/// Learning.
impl Facts {
    pub fn assume(&mut self, body: &Body, condition: Tuple, value: bool) {
        self.assume_to_depth(body, condition, value, DEEPEST_CONDITION);
    }

    fn assume_to_depth(&mut self, body: &Body, condition: Tuple, value: bool, depth: u32) {
        self.narrow_one(body, condition, Interval::point(value.into()));
        match (body[condition].operator, value) {
            _ if depth == 0 => {}
            (Operator::Not, _) => self.assume_to_depth(body, body.operand(condition, 0), !value, depth - 1),
            (Operator::And, true) | (Operator::Or, false) => {
                body.operands(condition).for_each(|part| self.assume_to_depth(body, part, value, depth - 1));
            }
            _ => Comparison::of(body, condition, value).into_iter().for_each(|comparison| self.learn(body, comparison)),
        }
    }

    pub fn learn(&mut self, body: &Body, comparison: Comparison) {
        let Comparison { relation, is_signed, left, right } = comparison;
        let slack = -i64::from(relation == Relation::Less);
        match relation {
            _ if body[left].ty == Type::Ptr => {}
            Relation::Equal => {
                [(left, right), (right, left)].into_iter().for_each(|(a, b)| self.learn_at_most(body, a, b, 0))
            }
            Relation::NotEqual => self.learn_difference(body, left, right),
            _ if is_signed => self.learn_at_most(body, left, right, slack),
            _ if self.interval(body, right).is_natural() => {
                self.narrow(body, left, Interval::new(0, i64::MAX));
                self.learn_at_most(body, left, right, slack);
            }
            _ => self.add_bound(left, right, slack, false),
        }
    }

    fn learn_difference(&mut self, body: &Body, left: Tuple, right: Tuple) {
        if self.is_at_most(body, left, right, 0) {
            self.learn_at_most(body, left, right, -1);
        } else if self.is_at_most(body, right, left, 0) {
            self.learn_at_most(body, right, left, -1);
        } else if body.integer_value(right) == Some(0) {
            self.add_bound(right, left, -1, false);
        }
    }

    /// Learns that `left <= right + slack`.
    pub fn learn_at_most(&mut self, body: &Body, left: Tuple, right: Tuple, slack: i64) {
        let (lower, upper) = (self.interval(body, left), self.interval(body, right));
        self.narrow(body, left, Interval::new(lower.low, upper.high.saturating_add(slack)));
        self.narrow(body, right, Interval::new(lower.low.saturating_sub(slack), upper.high));
        self.relate(body, left, right, slack);
    }

    /// Records that `left <= right + slack`, leaving the intervals alone.
    pub fn relate(&mut self, body: &Body, left: Tuple, right: Tuple, slack: i64) {
        if body[left].operator != Operator::Literal && body[right].operator != Operator::Literal {
            let ((left, added), (right, allowed)) = (self.split(body, left), self.split(body, right));
            self.add_bound(left, right, slack + allowed - added, true);
        }
    }

    pub fn add_bound(&mut self, value: Tuple, limit: Tuple, slack: i64, is_signed: bool) {
        if let Some(latest) = self.latest_bounds.get_mut(value).filter(|_| value != limit) {
            let earlier = std::mem::replace(latest, self.bounds.len() as u32);
            self.bounds.push(Bound { value, limit, slack, is_signed, earlier });
        }
    }

    /// Narrows a value's interval, and that of the value that it is a literal away from.
    pub fn narrow(&mut self, body: &Body, value: Tuple, interval: Interval) {
        let Some(interval) = self.narrow_one(body, value, interval) else { return };
        let (base, offset) = self.split(body, value);
        if base != value {
            self.narrow_one(body, base, interval.shifted(-offset));
        } else if body[value].operator == Operator::Add
            && let Some(addend) = body.integer_value(body.operand(value, 1))
            && let Some(exact) = Interval::exact(Operator::Sub, body[value].ty, interval, Interval::point(addend))
            && let Some(before) = Interval::fitting(exact, body[value].ty)
        {
            self.narrow_one(body, body.operand(value, 0), before);
        }
    }

    /// Gives the new interval, if it is narrower.
    fn narrow_one(&mut self, body: &Body, value: Tuple, interval: Interval) -> Option<Interval> {
        let old = self.recorded(body, value);
        let new = Some(old.meet(interval)).filter(|&new| new != old && new.low <= new.high)?;
        self.trail.push((value, std::mem::replace(self.intervals.get_mut(value)?, new)));
        Some(new)
    }
}

/// Asking.
impl Facts {
    pub fn decide(&self, body: &Body, comparison: Comparison) -> Option<bool> {
        if self.proves(body, comparison) {
            Some(true)
        } else {
            self.proves(body, comparison.negated()).then_some(false)
        }
    }

    pub fn proves(&self, body: &Body, comparison: Comparison) -> bool {
        let Comparison { relation, is_signed, left, right } = comparison;
        let slack = -i64::from(relation == Relation::Less);
        let either_way = [(left, right), (right, left)].into_iter();
        match relation {
            _ if body[left].ty == Type::Ptr => false,
            Relation::Equal => either_way.clone().all(|(a, b)| self.is_at_most(body, a, b, 0)),
            Relation::NotEqual => {
                either_way.clone().any(|(a, b)| self.is_at_most(body, a, b, -1) || self.has_unsigned_bound(a, b, -1))
            }
            _ if is_signed => self.is_at_most(body, left, right, slack),
            _ => {
                self.interval(body, left).is_natural() && self.is_at_most(body, left, right, slack)
                    || self.has_unsigned_bound(left, right, slack)
            }
        }
    }

    fn has_unsigned_bound(&self, value: Tuple, limit: Tuple, slack: i64) -> bool {
        self.bounds_of(value)
            .take(FUEL as usize)
            .any(|bound| !bound.is_signed && bound.limit == limit && bound.slack <= slack)
    }

    /// Whether the value is less than some other, as unsigned numbers.
    pub fn has_unsigned_successor(&self, value: Tuple) -> bool {
        self.bounds_of(value).take(FUEL as usize).any(|bound| !bound.is_signed && bound.slack < 0)
    }

    /// Whether `left <= right + slack`.
    pub fn is_at_most(&self, body: &Body, left: Tuple, right: Tuple, slack: i64) -> bool {
        let least = i128::from(self.interval(body, right).low);
        if i128::from(self.interval(body, left).high) <= least + i128::from(slack) {
            return true;
        }
        let ((left, added), (base, allowed)) = (self.split(body, left), self.split(body, right));
        let goal = Goal { base, allowed, least };
        self.reaches(body, left, &goal, slack - added, LONGEST_CHAIN, &mut { FUEL })
    }

    fn reaches(&self, body: &Body, value: Tuple, goal: &Goal, slack: i64, depth: u32, fuel: &mut u32) -> bool {
        if value == goal.base {
            return slack + goal.allowed >= 0;
        }
        if i128::from(self.recorded(body, value).high) <= goal.least + i128::from(slack)
            || self.is_part_of_sum(body, value, goal, slack)
        {
            return true;
        }
        for bound in self.bounds_of(value).take_while(|_| depth > 0) {
            let Some(left) = fuel.checked_sub(1) else { break };
            *fuel = left;
            if bound.is_signed && self.reaches(body, bound.limit, goal, slack - bound.slack, depth - 1, fuel) {
                return true;
            }
        }
        false
    }

    /// Whether the goal is `value` plus something large enough.
    fn is_part_of_sum(&self, body: &Body, value: Tuple, goal: &Goal, slack: i64) -> bool {
        let sum = &body[goal.base];
        let is_enough = |side: usize| {
            body.operand(goal.base, side) == value
                && self.recorded(body, body.operand(goal.base, 1 - side)).low >= -(slack + goal.allowed)
        };
        sum.operator == Operator::Add && sum.flags.has(Flags::NO_SIGNED_WRAP) && (0..2).any(is_enough)
    }
}

/// The right side of a question: `base + allowed`, which is at least `least`.
struct Goal {
    base: Tuple,
    allowed: i64,
    least: i128,
}

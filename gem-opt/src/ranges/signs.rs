//! Finds the phis of a loop that are never negative, as in `i = (i + 1) % n`, by supposing so: if then nothing negative
//! can reach them, nothing does.

use gem_il::internal::Body;
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

use super::facts::Facts;
use super::interval::Interval;

const MOST_STEPS: u32 = 24;

struct Proof<'a> {
    body: &'a Body,
    facts: &'a Facts,
    is_invariant: &'a dyn Fn(Tuple) -> bool,
    /// The phis that are taken to be natural numbers while their operands are looked at.
    supposed: SmallVec<[Tuple; 4]>,
    steps: u32,
}

/// The values of a header's phi, if none is negative.
pub(super) fn natural_values(
    body: &Body,
    facts: &Facts,
    is_invariant: &dyn Fn(Tuple) -> bool,
    phi: Tuple,
) -> Option<Interval> {
    let values = Proof { body, facts, is_invariant, supposed: SmallVec::new(), steps: 0 }.values(phi);
    values.is_natural().then_some(values)
}

impl Proof<'_> {
    fn values(&mut self, value: Tuple) -> Interval {
        let (body, known) = (self.body, self.facts.interval(self.body, value));
        let is_above_first = || {
            body[value].operator == Operator::Phi
                && self.supposed.first().is_some_and(|&first| self.facts.is_at_most(body, first, value, 0))
        };
        if self.supposed.contains(&value) || is_above_first() {
            return known.meet(Interval::new(0, i64::MAX));
        }
        if (self.is_invariant)(value) || body[value].ty == Type::Bool || self.steps == MOST_STEPS {
            return known;
        }
        self.steps += 1;
        match body[value].operator {
            Operator::Phi => self.merged(value).map_or(known, |values| values.meet(known)),
            operator if operator.is_pure() => Interval::of_result(body, value, |operand| self.values(operand)),
            _ => known,
        }
    }

    /// What reaches a phi, if that bears out the supposition.
    fn merged(&mut self, phi: Tuple) -> Option<Interval> {
        let body = self.body;
        (body.raw_operands(phi).len() <= MOST_STEPS as usize).then_some(())?;
        self.supposed.push(phi);
        let merged = body.operands(phi).try_fold(Interval::new(i64::MAX, 0), |merged, operand| {
            Some(merged.join(self.values(operand))).filter(|merged| merged.is_natural())
        });
        self.supposed.pop();
        merged
    }
}

//! What the branches and checks that dominate a point have established.

use gem_il::internal::{Body, Table};
use gem_il::{Operator, Tuple};

use crate::comparison::{Comparison, Relation};

const END: u32 = u32::MAX;
/// How many of the latest comparisons of a value are consulted.
const REMEMBERED: usize = 6;

/// One entry in a value's list, which is also the record by which it is taken back.
struct Fact {
    subject: Tuple,
    comparison: Option<Comparison>,
    previous: u32,
    /// The literal that the subject equals, or `NONE`.
    literal: Tuple,
}

#[derive(Default)]
pub(super) struct Facts {
    latest: Table<Tuple, u32>,
    facts: Vec<Fact>,
}

impl Facts {
    pub fn reset(&mut self, body: &Body) {
        self.latest.reset(body.tuples.len(), END);
        self.facts.clear();
    }

    pub fn mark(&self) -> usize {
        self.facts.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.facts.drain(mark..).rev().for_each(|fact| self.latest[fact.subject] = fact.previous);
    }

    /// The literal that a value is known to be, or the value itself.
    #[inline]
    pub fn substitute(&self, value: Tuple) -> Tuple {
        match self.latest.get(value).and_then(|&latest| self.facts.get(latest as usize)) {
            Some(fact) if fact.literal != Tuple::NONE => fact.literal,
            _ => value,
        }
    }

    pub fn assume_equal(&mut self, body: &Body, value: Tuple, literal: Tuple) {
        self.add(body, value, None, literal);
    }

    pub fn assume(&mut self, body: &mut Body, condition: Tuple, truth: bool) {
        self.assume_to_depth(body, condition, truth, 3);
    }

    fn assume_to_depth(&mut self, body: &mut Body, condition: Tuple, truth: bool, depth: u32) {
        let literal = body.integer(gem_il::Type::Bool, truth.into());
        self.assume_equal(body, condition, literal);
        match (body[condition].operator, truth) {
            (Operator::Not, _) if depth > 0 => {
                self.assume_to_depth(body, body.operand(condition, 0), !truth, depth - 1)
            }
            (Operator::And, true) | (Operator::Or, false) if depth > 0 => {
                (0..2).for_each(|index| self.assume_to_depth(body, body.operand(condition, index), truth, depth - 1));
            }
            _ => {
                let Some(comparison) = Comparison::of(body, condition, truth) else { return };
                // An address that equals another may still not reach the same object, so only null stands in for one.
                let is_plain = |value: i64| value == 0 || body[comparison.right].ty != gem_il::Type::Ptr;
                let is_literal = comparison.relation == Relation::Equal
                    && body.integer_value(comparison.right).is_some_and(is_plain);
                self.add(
                    body,
                    comparison.left,
                    Some(comparison),
                    if is_literal { comparison.right } else { Tuple::NONE },
                );
                self.add(body, comparison.right, Some(comparison), Tuple::NONE);
            }
        }
    }

    fn add(&mut self, body: &Body, subject: Tuple, comparison: Option<Comparison>, literal: Tuple) {
        if body[subject].operator != Operator::Literal {
            self.latest.grow(body.tuples.len(), END);
            self.facts.push(Fact { subject, comparison, previous: self.latest[subject], literal });
            self.latest[subject] = self.facts.len() as u32 - 1;
        }
    }

    /// The outcome of a comparison, if an earlier one implies it.
    #[inline]
    pub fn decide(&self, body: &Body, condition: Tuple) -> Option<bool> {
        let [left, right, _] = body[condition].raw;
        let subject = if body[left].operator == Operator::Literal { right } else { left };
        let latest = self.facts.get(*self.latest.get(subject)? as usize)?;
        let question = Comparison::of(body, condition, true)?;
        let facts = std::iter::successors(Some(latest), |fact| self.facts.get(fact.previous as usize));
        facts.take(REMEMBERED).find_map(|fact| implies(body, fact.comparison?, question))
    }
}

/// The outcome of `question` wherever `fact` holds, if that settles it.
pub(crate) fn implies(body: &Body, fact: Comparison, question: Comparison) -> Option<bool> {
    let entails = |question: Comparison| {
        let is_swapped = (fact.left, fact.right) == (question.right, question.left);
        if is_swapped || (fact.left, fact.right) == (question.left, question.right) {
            return orders(fact, is_swapped) & !orders(question, false) == 0;
        }
        values(body, fact).zip(values(body, question)).is_some_and(|((one, low, high), (other, from, to))| {
            let (low, high) = (low.wrapping_sub(from), high.wrapping_sub(from));
            one == other && low <= high && high <= to.wrapping_sub(from)
        })
    };
    [true, false].into_iter().find(|&truth| entails(if truth { question } else { question.negated() }))
}

/// The ways two values can be ordered that satisfy a comparison: one bit for equal, and one for each pair of a signed
/// and an unsigned order.
fn orders(comparison: Comparison, is_swapped: bool) -> u8 {
    const EQUAL: u8 = 1;
    const UNEQUAL: u8 = 0b11110;
    let less = if comparison.is_signed { 0b00110 } else { 0b01010 };
    let less = if is_swapped { UNEQUAL & !less } else { less };
    match comparison.relation {
        Relation::Equal => EQUAL,
        Relation::NotEqual => UNEQUAL,
        Relation::Less => less,
        Relation::LessEqual => less | EQUAL,
    }
}

/// The operand that is compared with a literal, and an arc of the circle of 64-bit numbers that holds its
/// sign-extended value just when the comparison is true.
fn values(body: &Body, comparison: Comparison) -> Option<(Tuple, u64, u64)> {
    let least = if comparison.is_signed { 1 << 63 } else { 0u64 };
    let (greatest, slack) = (least.wrapping_sub(1), u64::from(comparison.relation == Relation::Less));
    let (subject, literal, is_bound_above) = match body.integer_value(comparison.right) {
        Some(literal) => (comparison.left, literal as u64, true),
        None => (comparison.right, body.integer_value(comparison.left)? as u64, false),
    };
    match comparison.relation {
        Relation::Equal => Some((subject, literal, literal)),
        Relation::NotEqual => Some((subject, literal.wrapping_add(1), literal.wrapping_sub(1))),
        Relation::Less if literal == if is_bound_above { least } else { greatest } => None,
        _ if is_bound_above => Some((subject, least, literal.wrapping_sub(slack))),
        _ => Some((subject, literal.wrapping_add(slack), greatest)),
    }
}

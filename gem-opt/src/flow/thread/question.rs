//! What a branch or switch wants to know, restated edge by edge in terms of earlier values.

use gem_il::internal::{Block, Body, Dominators, evaluate};
use gem_il::{Linkage, Module, Operator, Tuple, Type};

use crate::comparison::{Comparison, Relation, edge_condition};
use crate::flow::switches::{sole_case, successor_for};
use crate::fold::known_bits::known_bits;
use crate::simplify::facts::implies;

/// How many operations may lie between a phi and the test, and how many dominators are asked for facts.
const DEEPEST: u32 = 3;
const MOST_DOMINATORS: usize = 6;

#[derive(Clone, Copy)]
pub(super) enum Question {
    /// Whether the comparison holds. A truth value that is no comparison is compared with false.
    Holds(Comparison),
    ValueOf(Tuple),
}

impl Question {
    pub fn at_end_of(body: &mut Body, block: Block) -> Option<Question> {
        let terminator = body[body.terminator(block)];
        match terminator.operator {
            Operator::Branch => Some(Question::is(body, terminator.raw[0], true)),
            Operator::Switch => Some(Question::ValueOf(terminator.raw[0])),
            _ => None,
        }
    }

    fn is(body: &mut Body, condition: Tuple, truth: bool) -> Question {
        Question::Holds(Comparison::of(body, condition, truth).unwrap_or_else(|| {
            let relation = if truth { Relation::NotEqual } else { Relation::Equal };
            Comparison { relation, is_signed: true, left: condition, right: body.integer(Type::Bool, 0) }
        }))
    }

    pub fn is_switch(self) -> bool {
        matches!(self, Question::ValueOf(_))
    }

    pub fn subject(self, body: &Body) -> Tuple {
        match self {
            Question::Holds(Comparison { left, right, .. }) if body[left].operator == Operator::Literal => right,
            Question::Holds(Comparison { left: subject, .. }) | Question::ValueOf(subject) => subject,
        }
    }

    /// Whether a phi, and constants, decide the subject or an unsigned bound.
    pub fn hangs_on_phi(self, body: &Body) -> bool {
        if matches!(self, Question::Holds(test) if !test.is_signed && body[test.right].operator == Operator::Phi) {
            return true;
        }
        let inner = |&tuple: &Tuple| {
            let data = &body[tuple];
            let is_unary = data.operator.arity() == 1
                || data.operator.arity() == 2 && body[data.raw[1]].operator == Operator::Literal;
            (data.operator.is_pure() && is_unary).then_some(data.raw[0])
        };
        let mut chain = std::iter::successors(Some(self.subject(body)), inner).take(DEEPEST as usize);
        chain.any(|tuple| body[tuple].operator == Operator::Phi)
    }

    /// The same question, asked on the numbered edge into `block` instead of at its end.
    pub fn on_edge(self, body: &mut Body, block: Block, edge: usize) -> Option<Question> {
        let mut earlier = |value: Tuple| value_on_edge(body, value, block, edge, DEEPEST);
        let comparison = match self {
            Question::ValueOf(subject) => return earlier(subject).map(Question::ValueOf),
            Question::Holds(old) => Comparison { left: earlier(old.left)?, right: earlier(old.right)?, ..old },
        };
        let Comparison { relation, left, right, .. } = comparison;
        let truth_value = if body[left].operator == Operator::ZeroExtend { body.operand(left, 0) } else { left };
        let tests_truth = matches!(relation, Relation::Equal | Relation::NotEqual)
            && body[truth_value].ty == Type::Bool
            && body.integer_value(right) == Some(0);
        Some(if tests_truth {
            Question::is(body, truth_value, relation == Relation::NotEqual)
        } else {
            Question::Holds(comparison)
        })
    }

    /// The successor that `asker` takes. `facts` is the edge where the question stands, if it is worth looking at the
    /// tests that lead there.
    pub fn outcome(
        self,
        body: &mut Body,
        module: &Module,
        asker: Block,
        facts: Option<(&Dominators, Block, Block)>,
    ) -> Option<usize> {
        let known = self.answer(body, module).or_else(|| {
            let (dominators, from, to) = facts?;
            let upward = std::iter::successors(Some(from), |&block| {
                Some(dominators.parent(block)).filter(|&up| up != Block::NONE)
            });
            let sole_edge =
                |block: Block| if let [only] = body[block].predecessors[..] { Some((only, block)) } else { None };
            let edges: smallvec::SmallVec<[_; 8]> = upward.take(MOST_DOMINATORS).filter_map(sole_edge).collect();
            std::iter::once((from, to)).chain(edges).find_map(|(from, to)| self.answer_from_edge(body, from, to))
        })?;
        Some(successor_for(body, asker, known))
    }

    fn answer(self, body: &Body, module: &Module) -> Option<i64> {
        let comparison = match self {
            Question::ValueOf(subject) => return body.integer_value(subject),
            Question::Holds(comparison) => comparison,
        };
        // No unsigned number is below zero.
        let extreme = if comparison.relation == Relation::Less { comparison.right } else { comparison.left };
        if !comparison.is_signed && body.integer_value(extreme) == Some(0) {
            return Some(i64::from(comparison.relation == Relation::LessEqual));
        }
        let (left, right) = (&body[comparison.left], body.integer_value(comparison.right)?);
        let differs = match left.operator {
            Operator::Literal => {
                let operands = [left.bits(), body[comparison.right].bits()];
                return evaluate(comparison.operator(), Type::Bool, left.ty, 0, &operands).map(|truth| truth as i64);
            }
            Operator::LocalAddress => right == 0,
            Operator::GlobalAddress => right == 0 && module.symbols[left.symbol()].attributes.linkage != Linkage::Weak,
            Operator::Or | Operator::And | Operator::ZeroExtend if left.ty.is_integer() => {
                let known = known_bits(body, comparison.left, false);
                right & !known.maybe != 0 || known.ones & !right != 0
            }
            _ => false,
        };
        let is_equality = matches!(comparison.relation, Relation::Equal | Relation::NotEqual);
        (differs && is_equality).then_some(i64::from(comparison.relation == Relation::NotEqual))
    }

    fn answer_from_edge(self, body: &mut Body, from: Block, to: Block) -> Option<i64> {
        let terminator = body[body.terminator(from)];
        let fact = match edge_condition(body, from, to) {
            Some((condition, truth)) => Question::is(body, condition, truth),
            None if terminator.operator == Operator::Switch && terminator.raw[0] == self.subject(body) => {
                let (left, value) = (terminator.raw[0], sole_case(body, from, to)?);
                let right = body.integer(body[left].ty, value);
                Question::Holds(Comparison { relation: Relation::Equal, is_signed: true, left, right })
            }
            None => return None,
        };
        match (fact, self) {
            (Question::Holds(fact), Question::Holds(question)) => implies(body, fact, question).map(i64::from),
            (Question::Holds(fact), Question::ValueOf(subject))
                if fact.relation == Relation::Equal && fact.left == subject =>
            {
                body.integer_value(fact.right)
            }
            _ => None,
        }
    }
}

/// What stands, on an edge into a block, for a value as it is at the block's end.
fn value_on_edge(body: &mut Body, value: Tuple, block: Block, edge: usize, depth: u32) -> Option<Tuple> {
    let data = body[value];
    if body.block_of[value] != block {
        return Some(value);
    }
    if data.operator == Operator::Phi {
        return Some(body.operand(value, edge));
    }
    if depth == 0 || !data.operator.is_pure() {
        return None;
    }
    let (mut values, arity) = ([0; 3], data.operator.arity());
    for (place, &operand) in values.iter_mut().zip(&data.raw[..arity]) {
        let operand = value_on_edge(body, operand, block, edge, depth - 1)?;
        *place = Some(&body[operand]).filter(|operand| operand.operator == Operator::Literal)?.bits();
    }
    let bits = evaluate(data.operator, data.ty, body[data.raw[0]].ty, data.immediate, &values[..arity])?;
    Some(body.literal(data.ty, bits))
}

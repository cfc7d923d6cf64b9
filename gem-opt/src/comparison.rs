//! What a branch's condition says about two integers or addresses.

use gem_il::internal::{Block, Body};
use gem_il::{Operator, Tuple, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Comparison {
    pub relation: Relation,
    /// True for the relations that do not care.
    pub is_signed: bool,
    pub left: Tuple,
    pub right: Tuple,
}

impl Comparison {
    /// The comparison that holds when `condition` has the given value.
    pub fn of(body: &Body, mut condition: Tuple, mut value: bool) -> Option<Comparison> {
        if body[condition].operator == Operator::Not {
            (condition, value) = (body.operand(condition, 0), !value);
        }
        let (relation, is_signed) = match body[condition].operator {
            Operator::Equal => (Relation::Equal, true),
            Operator::NotEqual => (Relation::NotEqual, true),
            Operator::Less => (Relation::Less, true),
            Operator::LessEqual => (Relation::LessEqual, true),
            Operator::UnsignedLess => (Relation::Less, false),
            Operator::UnsignedLessEqual => (Relation::LessEqual, false),
            _ => return None,
        };
        let (left, right) = (body.operand(condition, 0), body.operand(condition, 1));
        let comparison = Comparison { relation, is_signed, left, right };
        let ty = body[left].ty;
        (ty == Type::Ptr || ty.is_integer() && ty != Type::I128)
            .then(|| if value { comparison } else { comparison.negated() })
    }

    /// The comparison that holds in a block that only one branch leads to.
    pub fn on_entry(body: &Body, block: Block) -> Option<Comparison> {
        let [from] = body[block].predecessors[..] else { return None };
        let (condition, value) = edge_condition(body, from, block)?;
        Comparison::of(body, condition, value)
    }

    pub fn negated(self) -> Comparison {
        let swapped = Comparison { left: self.right, right: self.left, ..self };
        match self.relation {
            Relation::Equal => Comparison { relation: Relation::NotEqual, ..self },
            Relation::NotEqual => Comparison { relation: Relation::Equal, ..self },
            Relation::Less => Comparison { relation: Relation::LessEqual, ..swapped },
            Relation::LessEqual => Comparison { relation: Relation::Less, ..swapped },
        }
    }

    pub fn operator(&self) -> Operator {
        match (self.relation, self.is_signed) {
            (Relation::Equal, _) => Operator::Equal,
            (Relation::NotEqual, _) => Operator::NotEqual,
            (Relation::Less, true) => Operator::Less,
            (Relation::LessEqual, true) => Operator::LessEqual,
            (Relation::Less, false) => Operator::UnsignedLess,
            (Relation::LessEqual, false) => Operator::UnsignedLessEqual,
        }
    }
}

/// The condition of the branch that ends `from`, and its value on the way to `to`.
pub(crate) fn edge_condition(body: &Body, from: Block, to: Block) -> Option<(Tuple, bool)> {
    let branch = body.terminator(from);
    (body[branch].operator == Operator::Branch).then(|| (body.operand(branch, 0), body[from].successors[0] == to))
}

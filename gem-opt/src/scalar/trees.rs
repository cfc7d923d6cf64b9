//! Trees of one associative integer operation, within a block, whose inner values have no other use.

use gem_il::internal::{Arrange, Body, Table};
use gem_il::{Operator, Tuple};
use smallvec::SmallVec;

const MOST_TERMS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub value: Tuple,
    pub is_negated: bool,
    pub depth: u32,
    /// The operation that it is an operand of.
    pub parent: Tuple,
}

pub(super) type Terms = SmallVec<[Term; MOST_TERMS]>;

#[derive(Default)]
pub(super) struct Trees {
    uses: Table<Tuple, u32>,
    is_inner: Table<Tuple, bool>,
    /// Those of trees with three terms or more, sorted.
    pub roots: Vec<Tuple>,
}

/// The operator that joins the terms of a tuple's tree.
pub(super) fn family(operator: Operator) -> Option<Operator> {
    use Operator::*;
    matches!(operator, Add | Sub | Mul | And | Or | Xor).then_some(if operator == Sub { Add } else { operator })
}

impl Trees {
    /// Says whether there are any.
    pub fn find(&mut self, body: &Body) -> bool {
        let is_akin = |tuple: Tuple, operand: Tuple| {
            family(body[operand].operator) == family(body[tuple].operator)
                && body.block_of[operand] == body.block_of[tuple]
        };
        let is_nested = |&tuple: &Tuple| {
            let data = &body[tuple];
            family(data.operator).is_some()
                && data.ty.is_integer()
                && (is_akin(tuple, data.raw[0]) || is_akin(tuple, data.raw[1]))
        };
        self.roots.clear();
        self.roots.extend(body.blocks.values().iter().flat_map(|block| &block.tuples).copied().filter(is_nested));
        if self.roots.is_empty() {
            return false;
        }
        body.count_uses(&mut self.uses);
        self.is_inner.reset(body.tuples.len(), false);
        for &tuple in &self.roots {
            for &operand in body.raw_operands(tuple) {
                self.is_inner[operand] = self.uses[operand] == 1 && is_akin(tuple, operand);
            }
        }
        self.roots.retain(|&tuple| {
            !self.is_inner[tuple] && body.raw_operands(tuple).iter().any(|&operand| self.is_inner[operand])
        });
        self.roots.arrange();
        !self.roots.is_empty()
    }

    pub fn is_root(&self, tuple: Tuple) -> bool {
        self.roots.binary_search(&tuple).is_ok()
    }

    /// The terms of a tree, from left to right.
    pub fn terms(&self, body: &Body, root: Tuple) -> Terms {
        let (mut terms, mut work) = (Terms::new(), Terms::new());
        work.push(Term { value: root, is_negated: false, depth: 0, parent: root });
        while let Some(term) = work.pop() {
            let is_inner = self.is_inner.get(term.value) == Some(&true) && terms.len() + work.len() + 2 <= MOST_TERMS;
            if term.value != root && !is_inner {
                terms.push(term);
                continue;
            }
            for index in [1, 0] {
                let is_negated = term.is_negated != (index == 1 && body[term.value].operator == Operator::Sub);
                let value = body.operand(term.value, index);
                work.push(Term { value, is_negated, depth: term.depth + 1, parent: term.value });
            }
        }
        terms
    }
}

//! Reassociation of integer sums, products and bitwise operations. A tree is regrouped only where that gains something:
//! constants or opposite terms meet, terms that a loop does not change meet, or what a loop carries round comes last.
//!
//! Needs: loops. Preserves: the flow graph.
//! Cost: a count of the uses, and a sort of the terms of each tree, of which there are a bounded number.
//! Paper: Briggs and Cooper, "Effective Partial Redundancy Elimination", 1994.

use gem_il::internal::{Arrange, Block, Body, Loops, Table};
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

use crate::context::{Changed, Context};
use crate::fold::{Emitter, expand_each};

const MOST_TERMS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Invariant,
    Varying,
    /// A phi of the loop's header that the tree's value goes back to.
    Carried,
    Literal,
}

#[derive(Clone, Copy)]
struct Term {
    value: Tuple,
    rank: Rank,
    is_negated: bool,
    depth: u32,
    /// The operation that it is an operand of.
    parent: Tuple,
}

type Terms = SmallVec<[Term; MOST_TERMS]>;

#[derive(Default)]
struct Scratch {
    uses: Table<Tuple, u32>,
    is_inner: Table<Tuple, bool>,
    roots: Vec<Tuple>,
}

/// The operator that joins the terms of a tuple's tree.
fn family(operator: Operator) -> Option<Operator> {
    use Operator::*;
    matches!(operator, Add | Sub | Mul | And | Or | Xor).then_some(if operator == Sub { Add } else { operator })
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|scratch: &mut Scratch, context| {
        if !scratch.find_trees(body) {
            return Changed::Nothing;
        }
        let loops = context.loops(body);
        scratch.roots.arrange();
        expand_each(
            body,
            |operator| family(operator).is_some(),
            |emitter, root| {
                scratch.roots.binary_search(&root).ok()?;
                let mut terms = scratch.terms(emitter.body, &loops, root);
                let operator = family(emitter.body[root].operator)?;
                let cancels = cancel(operator, &mut terms);
                (cancels || gains(&terms, loops.depth(emitter.body.block_of[root]) > 0))
                    .then(|| rebuild(emitter, operator, emitter.body[root].ty, terms))
            },
        )
    })
}

impl Scratch {
    fn find_trees(&mut self, body: &Body) -> bool {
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
        !self.roots.is_empty()
    }

    fn terms(&self, body: &Body, loops: &Loops, root: Tuple) -> Terms {
        let around = loops.innermost(body.block_of[root]);
        let rank = |value: Tuple| match (body[value].operator, body.block_of[value]) {
            (Operator::Literal, _) => Rank::Literal,
            (_, Block::NONE) => Rank::Invariant,
            (Operator::Phi, home) if home == loops.header(around) && body.operands(value).any(|back| back == root) => {
                Rank::Carried
            }
            (_, home) if loops.contains(around, home) => Rank::Varying,
            _ => Rank::Invariant,
        };
        let (mut terms, mut work) = (Terms::new(), Terms::new());
        work.push(Term { value: root, rank: Rank::Varying, is_negated: false, depth: 0, parent: root });
        while let Some(term) = work.pop() {
            let is_inner = self.is_inner.get(term.value) == Some(&true) && terms.len() + work.len() + 2 <= MOST_TERMS;
            if term.value != root && !is_inner {
                terms.push(Term { rank: rank(term.value), ..term });
                continue;
            }
            for index in [1, 0] {
                let is_negated = term.is_negated != (index == 1 && body[term.value].operator == Operator::Sub);
                work.push(Term {
                    value: body.operand(term.value, index),
                    is_negated,
                    depth: term.depth + 1,
                    parent: term.value,
                    ..term
                });
            }
        }
        terms
    }
}

/// Drops terms that undo or repeat each other, and says whether there were any.
fn cancel(operator: Operator, terms: &mut Terms) -> bool {
    let (count, mut index) = (terms.len(), 0);
    while let Some(&term) = terms.get(index).filter(|_| operator != Operator::Mul) {
        let undoes = |other: &Term| {
            other.value == term.value && (operator != Operator::Add || other.is_negated != term.is_negated)
        };
        match terms[index + 1..].iter().position(undoes) {
            Some(distance) => {
                terms.remove(index + 1 + distance);
                if matches!(operator, Operator::Add | Operator::Xor) {
                    terms.remove(index);
                }
            }
            None => index += 1,
        }
    }
    terms.len() < count
}

fn gains(terms: &Terms, is_in_loop: bool) -> bool {
    let of = |rank: Rank| terms.iter().filter(move |term| term.rank == rank);
    let invariants_are_apart = || {
        let first = of(Rank::Invariant).next().map(|term| term.parent);
        of(Rank::Invariant).any(|term| Some(term.parent) != first)
            && of(Rank::Invariant).count() + of(Rank::Literal).count() < terms.len()
    };
    let carried_is_deep = || of(Rank::Carried).any(|term| term.depth > 1) && of(Rank::Varying).next().is_some();
    of(Rank::Literal).count() > 1 || is_in_loop && (invariants_are_apart() || carried_is_deep())
}

fn rebuild(emitter: &mut Emitter, operator: Operator, ty: Type, mut terms: Terms) -> Tuple {
    let has_carried = terms.iter().any(|term| term.rank == Rank::Carried);
    // Otherwise a constant comes last, where an address or a comparison can absorb it.
    let place = |term: &Term| if term.rank == Rank::Literal && has_carried { Rank::Varying } else { term.rank };
    terms.arrange_by_key(|term| (place(term), term.rank));
    let Some((first, rest)) = terms.split_first() else { return emitter.integer(ty, 0) };
    let (mut total, mut is_negated) = (first.value, first.is_negated);
    for term in rest {
        total = match (is_negated, term.is_negated) {
            (true, false) => emitter.binary(Operator::Sub, term.value, total),
            (false, true) => emitter.binary(Operator::Sub, total, term.value),
            _ => emitter.binary(operator, total, term.value),
        };
        is_negated &= term.is_negated;
    }
    if is_negated { emitter.unary(Operator::Negate, ty, total) } else { total }
}

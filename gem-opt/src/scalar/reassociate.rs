//! Reassociation of integer sums, products and bitwise operations. A tree is regrouped only where that gains something:
//! constants or opposite terms meet, terms that a loop does not change meet, or what a loop carries round comes last.
//!
//! Needs: loops. Preserves: the flow graph.
//! Cost: a count of the uses, and a sort of the terms of each tree, of which there are a bounded number.
//! Paper: Briggs and Cooper, "Effective Partial Redundancy Elimination", 1994.

use gem_il::internal::{Arrange, Block, Body, Loops};
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

use super::trees::{Term, Terms, Trees, family};
use crate::context::{Changed, Context};
use crate::fold::{Emitter, expand_each};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Invariant,
    Varying,
    /// A phi of the loop's header that the tree's value goes back to.
    Carried,
    Literal,
}

type Ranked = SmallVec<[(Rank, Term); 16]>;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|trees: &mut Trees, context| {
        if !trees.find(body) {
            return Changed::Nothing;
        }
        let loops = context.loops(body);
        expand_each(
            body,
            |operator| family(operator).is_some(),
            |emitter, root| {
                let body = &*emitter.body;
                let mut terms = trees.is_root(root).then(|| trees.terms(body, root))?;
                let (operator, ty) = (family(body[root].operator)?, body[root].ty);
                let cancels = cancel(operator, &mut terms);
                let ranked: Ranked = terms.iter().map(|&term| (rank(body, &loops, root, term.value), term)).collect();
                (cancels || gains(&ranked, loops.depth(body.block_of[root]) > 0))
                    .then(|| rebuild(emitter, operator, ty, ranked))
            },
        )
    })
}

fn rank(body: &Body, loops: &Loops, root: Tuple, term: Tuple) -> Rank {
    let around = loops.innermost(body.block_of[root]);
    match (body[term].operator, body.block_of[term]) {
        (Operator::Literal, _) => Rank::Literal,
        (_, Block::NONE) => Rank::Invariant,
        (Operator::Phi, home) if home == loops.header(around) && body.operands(term).any(|back| back == root) => {
            Rank::Carried
        }
        (_, home) if loops.contains(around, home) => Rank::Varying,
        _ => Rank::Invariant,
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

fn gains(terms: &Ranked, is_in_loop: bool) -> bool {
    let of = |rank: Rank| terms.iter().filter(move |term| term.0 == rank).map(|term| term.1);
    let invariants_are_apart = || {
        let first = of(Rank::Invariant).next().map(|term| term.parent);
        of(Rank::Invariant).any(|term| Some(term.parent) != first)
            && of(Rank::Invariant).count() + of(Rank::Literal).count() < terms.len()
    };
    let carried_is_deep = || of(Rank::Carried).any(|term| term.depth > 1) && of(Rank::Varying).next().is_some();
    of(Rank::Literal).count() > 1 || is_in_loop && (invariants_are_apart() || carried_is_deep())
}

fn rebuild(emitter: &mut Emitter, operator: Operator, ty: Type, mut terms: Ranked) -> Tuple {
    let has_carried = terms.iter().any(|term| term.0 == Rank::Carried);
    // Otherwise a constant comes last, where an address or a comparison can absorb it.
    let place = |rank: Rank| if rank == Rank::Literal && has_carried { Rank::Varying } else { rank };
    terms.arrange_by_key(|&(rank, _)| (place(rank), rank));
    let Some(((_, first), rest)) = terms.split_first() else { return emitter.integer(ty, 0) };
    let (mut total, mut is_negated) = (first.value, first.is_negated);
    for (_, term) in rest {
        total = match (is_negated, term.is_negated) {
            (true, false) => emitter.binary(Operator::Sub, term.value, total),
            (false, true) => emitter.binary(Operator::Sub, total, term.value),
            _ => emitter.binary(operator, total, term.value),
        };
        is_negated &= term.is_negated;
    }
    if is_negated { emitter.unary(Operator::Negate, ty, total) } else { total }
}

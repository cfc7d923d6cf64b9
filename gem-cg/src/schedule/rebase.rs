//! Once a variable has been stepped by a literal, makes later uses of its old value use the new one.
//!
//! Reassociation turns `(p + 1) + 2` into `p + 3`, which keeps `p` alive beside `p + 1` and costs a copy where they meet
//! in a phi. Uses that `sink` can put before the step are left to it, since they then do not wait for the sum.
//!
//! Needs: a lowered routine. Preserves: the flow graph. Cost: one walk.

use gem_il::internal::{AddressBase, AddressMode, Block, Body, Table, TupleData};
use gem_il::{Flags, Operator, Tuple};

use crate::Target;
use crate::generator::Shape;

#[derive(Clone, Copy)]
struct Facts {
    /// It is a phi plus a literal, and an input of a phi.
    is_step: bool,
    is_used: bool,
    /// For a phi, the step from it that the walk has passed.
    step: Tuple,
    /// For a step, the phi as it was last computed back from it.
    undone: Tuple,
}

#[derive(Default)]
pub struct Rebaser {
    facts: Table<Tuple, Facts>,
}

struct Walk<'a> {
    facts: &'a mut Table<Tuple, Facts>,
    body: &'a mut Body,
    target: &'a dyn Target,
    shape: &'a Shape,
    block: Block,
    /// The place in the block of the tuple at hand.
    place: usize,
}

const PLAIN: Facts = Facts { is_step: false, is_used: false, step: Tuple::NONE, undone: Tuple::NONE };

/// The operands of a sum with a small literal.
#[inline]
pub(super) fn as_offset(body: &Body, tuple: Tuple) -> Option<(Tuple, i64)> {
    let data = &body[tuple];
    let literal = if data.operator == Operator::Add { body.integer_value(data.raw[1])? } else { return None };
    i16::try_from(literal).is_ok().then_some((data.raw[0], literal))
}

impl Rebaser {
    pub fn run(&mut self, body: &mut Body, target: &dyn Target, shape: &Shape) {
        self.facts.reset(body.tuples.len(), PLAIN);
        let mut has_steps = false;
        for &phi in shape.dominators.preorder().iter().flat_map(|&block| &body[block].phis) {
            for &input in body.raw_operands(phi) {
                let is_step = as_offset(body, input).is_some_and(|(old, _)| body[old].operator == Operator::Phi);
                self.facts[input].is_step = is_step;
                has_steps |= is_step;
            }
        }
        for &block in if has_steps { shape.dominators.preorder() } else { &[] } {
            Walk { facts: &mut self.facts, body, target, shape, block, place: 0 }.run();
        }
    }
}

impl Walk<'_> {
    fn run(&mut self) {
        while let Some(&tuple) = self.body[self.block].tuples.get(self.place) {
            self.visit(tuple);
            self.place += 1;
        }
        self.place -= 1;
        let &[join] = &self.body[self.block].successors[..] else { return };
        if self.shape.loops.depth(self.block)
            < self.body[self.block].predecessors.first().map_or(0, |&from| self.shape.loops.depth(from))
            && let Some(number) = self.body[join].predecessors.iter().take(16).position(|&from| from == self.block)
        {
            for index in 0..self.body[join].phis.len() {
                self.undo_after_loop(self.body[join].phis[index], number);
            }
        }
    }

    #[inline]
    fn visit(&mut self, tuple: Tuple) {
        match self.body[tuple].operator {
            Operator::Fetch | Operator::Store => self.rebase_access(tuple),
            Operator::Add => self.rebase_literal(tuple, -1),
            Operator::Equal | Operator::NotEqual => self.rebase_literal(tuple, 1),
            _ => {}
        }
        for index in 0..self.body.raw_operands(tuple).len() {
            let operand = &mut self.facts[self.body.raw_operands(tuple)[index]];
            operand.is_used = true;
            if operand.step != Tuple::NONE {
                self.undo_after_loop(tuple, index);
            }
        }
        let old = self.body[tuple].raw[0];
        if self.facts[tuple].is_step && self.step_from(old).is_none() {
            self.facts[old].step = tuple;
        }
    }

    /// The step from `old` that has run whenever this place is reached, and its literal.
    #[inline]
    fn step_from(&self, old: Tuple) -> Option<(Tuple, i64)> {
        let step = self.facts[old].step;
        let has_run = step != Tuple::NONE && self.shape.dominators.dominates(self.body.block_of[step], self.block);
        if has_run {
            as_offset(self.body, step).filter(|&(from, _)| from == old).map(|(_, by)| (step, by))
        } else {
            None
        }
    }

    /// Like `step_from`, but only if the step cannot be delayed until after this place.
    #[inline]
    fn settled_step_from(&self, old: Tuple) -> Option<(Tuple, i64)> {
        self.step_from(old).filter(|&(step, _)| self.facts[step].is_used || self.body.block_of[step] != self.block)
    }

    #[inline]
    fn rebase_access(&mut self, access: Tuple) {
        let data = self.body[access];
        let (old, offset) = as_offset(self.body, data.raw[0]).unwrap_or((data.raw[0], 0));
        let Some((step, by)) = self.settled_step_from(old).filter(|&(step, _)| step != data.raw[0]) else { return };
        let ty = if data.operator == Operator::Store { self.body[data.raw[1]].ty } else { data.ty };
        let offset = data.immediate.wrapping_add(offset - by);
        let is_legal = self.target.is_legal_address(ty, AddressMode { base: AddressBase::Register, scale: 0, offset });
        if is_legal && i16::try_from(offset).is_ok() {
            (self.body[access].raw[0], self.body[access].immediate) = (step, offset);
        }
    }

    /// For a sum or comparison with a literal, which changes by `sign` times the step.
    #[inline]
    fn rebase_literal(&mut self, tuple: Tuple, sign: i64) {
        let TupleData { operator, raw: [old, literal, _], .. } = self.body[tuple];
        // Nothing can be delayed past the comparison that a branch depends on.
        let step = if operator == Operator::Add { self.settled_step_from(old) } else { self.step_from(old) };
        let Some(((step, by), value)) = step.and_then(|step| Some((step, self.body.integer_value(literal)?))) else {
            return;
        };
        let ty = self.body[literal].ty;
        let value = ty.normalize(value.wrapping_add(sign * by));
        if !self.target.is_immediate(operator, ty, value) {
            return;
        }
        let literal = self.body.integer(ty, value);
        self.facts.grow(self.body.tuples.len(), PLAIN);
        self.body[tuple].raw[..2].copy_from_slice(&[step, literal]);
        self.body[tuple].flags = Flags::NONE;
    }

    /// Computes the old value back from the new one, for a use that comes after their loop.
    fn undo_after_loop(&mut self, user: Tuple, index: usize) {
        let (old, Shape { loops, dominators, .. }) = (self.body.raw_operands(user)[index], self.shape);
        let Some((step, by)) = self.step_from(old) else { return };
        let (inner, outer) = (loops.innermost(self.body.block_of[old]), loops.innermost(self.block));
        let ty = self.body[self.body[step].raw[1]].ty;
        if inner == outer || !loops.encloses(outer, inner) || !loops.contains(inner, self.body.block_of[step]) {
            return;
        }
        let undone = self.facts[step].undone;
        if undone == Tuple::NONE || !dominators.dominates(self.body.block_of[undone], self.block) {
            let literal = self.body.integer(ty, -by);
            let sum = TupleData::new(Operator::Add, self.body[step].ty, &[step, literal]);
            let undone = self.body.create(sum.at(self.body[user].position));
            self.body.block_of[undone] = self.block;
            self.body[self.block].tuples.insert(self.place, undone);
            self.place += 1;
            self.facts.grow(self.body.tuples.len(), PLAIN);
            self.facts[step].undone = undone;
        }
        self.body.set_operand(user, index, self.facts[step].undone);
    }
}

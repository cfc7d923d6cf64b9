//! Calls, checks and terminators in the dominator walk.

use gem_il::internal::{Block, CERTAIN, TupleData};
use gem_il::{Flags, Operator, Purity, Tuple, Type};

use super::{Simplifier, Verdict};
use crate::comparison::edge_condition;
use crate::context::Changed;
use crate::flow::switches::{simplify_switch, sole_case};

impl Simplifier<'_, '_> {
    /// Takes in what holds on the one edge into the block.
    pub(super) fn learn_from_edge(&mut self) {
        let [from] = self.body[self.block].predecessors[..] else { return };
        let terminator = self.body[self.body.terminator(from)];
        match terminator.operator {
            Operator::Branch if let Some((condition, truth)) = edge_condition(self.body, from, self.block) => {
                self.tables.facts.assume(self.body, condition, truth);
            }
            Operator::Check if self.body[from].successors[0] == self.block => {
                self.tables.facts.assume(self.body, self.body.resolve(terminator.raw[0]), true);
            }
            Operator::Switch if let Some(value) = sole_case(self.body, from, self.block) => {
                let subject = self.body.resolve(terminator.raw[0]);
                let literal = self.body.integer(self.body[subject].ty, value);
                self.tables.facts.assume_equal(self.body, subject, literal);
            }
            _ => {}
        }
    }

    pub(super) fn visit_call(&mut self, call: Tuple) -> Verdict {
        let (unit, data) = (self.context.unit, self.body[call]);
        if self.body.callee(call).is_none() || data.flags.has(Flags::HANDLED | Flags::MUST_TAIL) {
            return Verdict::Keep;
        }
        if !unit.may_return(self.body, call) {
            return Verdict::EndBlock;
        }
        if let Some(result) = unit.call_summary(self.body, call).and_then(|summary| summary.result) {
            let literal = self.body.floating(result);
            self.tables.facts.assume_equal(self.body, call, literal);
        }
        match unit.purity_when_repeated(self.body, call) {
            Purity::Pure if let Some(is_least) = super::library::picks_least(&unit, self.body, call) => {
                Verdict::Replace(self.pick_number(call, is_least))
            }
            Purity::Pure if data.ty != Type::Void => self.number(call, 0),
            Purity::ReadsOnly if let Some(result) = super::library::fold_call(&unit, self.body, call) => {
                Verdict::Replace(self.body.integer(data.ty, result))
            }
            Purity::ReadsOnly if data.ty != Type::Void => self.number(call, self.state_before_readers()),
            _ => Verdict::Keep,
        }
    }

    /// The lesser or greater of a call's two arguments, or the one that is not a NaN. Of equals the first, as the usual
    /// libraries have it, unless the second is a literal, which needs no test for a NaN.
    fn pick_number(&mut self, call: Tuple, is_least: bool) -> Tuple {
        let (ty, position) = (self.body[call].ty, self.body[call].position);
        let [first, second] = [1, 2].map(|index| self.body.operand(call, index));
        let (usual, rival) =
            if self.body[second].operator == Operator::Literal { (second, first) } else { (first, second) };
        let mut make =
            |operator, ty, operands: &[Tuple]| self.make(TupleData::new(operator, ty, operands).at(position));
        let is_beaten = make(Operator::Less, Type::Bool, &if is_least { [rival, usual] } else { [usual, rival] });
        let extremum = make(Operator::Select, ty, &[is_beaten, rival, usual]);
        let is_number = make(Operator::Equal, Type::Bool, &[usual, usual]);
        make(Operator::Select, ty, &[is_number, extremum, rival])
    }

    /// Numbers the state of memory, looking back over a few calls that write nothing.
    fn state_before_readers(&self) -> u32 {
        let mut state = self.cursor.state;
        for _ in 0..8 {
            let is_reader = |&(write, _): &(Tuple, _)| {
                self.body[write].is_gone()
                    || self.body[write].operator == Operator::Call
                        && self.context.unit.purity_when_repeated(self.body, write) != Purity::Impure
            };
            let Some((_, before)) = self.tables.states.write_of(state).filter(is_reader) else { break };
            state = before;
        }
        state.0 + 1
    }

    pub(super) fn visit_check(&mut self, check: Tuple) -> Verdict {
        let data = self.body[check];
        match self.body.integer_value(data.raw[0]) {
            _ if data.flags.has(Flags::HANDLED) => Verdict::Keep,
            Some(0) => Verdict::EndBlock,
            Some(_) => {
                self.context.remark(self.body, data.position, || "removed a check that cannot fail".into());
                Verdict::Remove
            }
            None => {
                self.tables.facts.assume(self.body, data.raw[0], true);
                Verdict::Keep
            }
        }
    }

    /// Ends the block as unreachable after its first `kept` tuples.
    pub(super) fn end_block(&mut self, kept: usize) {
        if self.body[self.body[self.block].tuples[kept]].operator != Operator::Unreachable {
            self.body.end_as_unreachable(self.block, kept);
            self.changed = Changed::Flow;
        }
    }

    pub(super) fn visit_terminator(&mut self) {
        let (block, terminator) = (self.block, self.body.terminator(self.block));
        let data = self.body[terminator];
        match data.operator {
            Operator::Branch => self.visit_branch(terminator),
            Operator::Switch => self.changed |= simplify_switch(&self.context.unit, self.body, block),
            Operator::Check if self.body.integer_value(data.raw[0]) == Some(1) => {
                self.context.remark(self.body, data.position, || "removed a check that cannot fail".into());
                self.take_only(self.body[block].successors[0]);
            }
            Operator::Call if !self.context.unit.may_raise(self.body, terminator) => {
                self.body.remove_handler(block);
                self.changed = Changed::Flow;
            }
            _ => {}
        }
    }

    fn visit_branch(&mut self, branch: Tuple) {
        let condition = self.body[self.body[branch].raw[0]];
        match condition.operator {
            Operator::Literal | Operator::Undefined => {
                self.take_only(self.body[self.block].successors[usize::from(condition.immediate == 0)]);
            }
            Operator::Not => {
                let (inner, chance) = (self.body.resolve(condition.raw[0]), self.body[branch].immediate);
                self.body[branch].raw[0] = inner;
                self.body[branch].immediate = if chance == 0 { 0 } else { (CERTAIN - chance).max(1) };
                self.body[self.block].successors.swap(0, 1);
                self.changed = Changed::Flow;
            }
            _ => {}
        }
    }

    fn take_only(&mut self, successor: Block) {
        self.body.replace_with_jump(self.block, successor);
        self.changed = Changed::Flow;
    }
}

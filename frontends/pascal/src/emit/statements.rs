//! Statements.

use gem_shell::{Comparison, Flags, Operator, Span, Tuple, Type};

use super::{Emitter, Fault};
use crate::tree::{Expression, ExpressionKind, ForLoop, Statement, StatementKind, Transfer};
use crate::types::{Bounds, TypeId};

impl Emitter<'_, '_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        self.at(statement.span);
        match &statement.kind {
            StatementKind::Sequence(statements) => self.statements(statements),
            StatementKind::Label(label) => self.builder.place(self.unit.labels[label]),
            StatementKind::Goto(label) if self.program.labels[*label].owner == self.routine => {
                self.builder.jump(self.unit.labels[label]);
            }
            StatementKind::Goto(label) => self.builder.goto_outer(self.unit.outer_labels[label]),
            StatementKind::Assign(target, value) => self.assign(target, value),
            StatementKind::Evaluate(call) => _ = self.value(call),
            StatementKind::If(condition, then, otherwise) => self.if_statement(condition, then, otherwise.as_deref()),
            StatementKind::Case { selector, arms, otherwise } => {
                self.case_statement(selector, arms, otherwise.as_deref())
            }
            StatementKind::While(condition, body) => {
                let [test, again, end] = [(); 3].map(|()| self.builder.label());
                self.builder.place(test);
                self.branch(condition, again, end);
                self.builder.place(again);
                self.statement(body);
                self.builder.jump(test);
                self.builder.place(end);
            }
            StatementKind::Repeat(body, condition) => {
                let [again, end] = [(); 2].map(|()| self.builder.label());
                self.builder.place(again);
                self.statements(body);
                self.branch(condition, end, again);
                self.builder.place(end);
            }
            StatementKind::For(for_loop) => self.for_statement(for_loop, statement.span),
            StatementKind::With(variable, body) => {
                let slot = self.slot(variable);
                self.selections.push(slot);
                self.statement(body);
                self.selections.pop();
            }
            StatementKind::New(pointer) => self.new_variable(pointer),
            StatementKind::Dispose(pointer) => self.dispose(pointer),
            StatementKind::Transfer(transfer) => self.transfer(transfer, statement.span),
        }
    }

    /// The value comes first, so that a function in it may change what the target selects.
    fn assign(&mut self, target: &Expression, value: &Expression) {
        if self.types.is_array_or_record(target.ty) {
            let (from, to) = (self.slot(value), self.slot(target));
            self.copy(to, from);
        } else if self.types.set_base(target.ty).is_some() {
            let (words, slot) = (self.set_value(value), self.slot(target));
            self.store_set(slot, words);
        } else {
            let (value, slot) = (self.value(value), self.slot(target));
            self.store(slot, value);
        }
        if let ExpressionKind::Variable(variable) = target.kind
            && let Some(&flag) = self.unit.result_flags.get(&variable)
        {
            let is_set = self.builder.boolean(true);
            self.builder.set(flag, is_set);
        }
    }

    fn if_statement(&mut self, condition: &Expression, then: &Statement, otherwise: Option<&Statement>) {
        let [if_true, end] = [(); 2].map(|()| self.builder.label());
        let if_false = if otherwise.is_some() { self.builder.label() } else { end };
        self.branch(condition, if_true, if_false);
        self.builder.place(if_true);
        self.statement(then);
        if let Some(otherwise) = otherwise {
            self.builder.jump(end);
            self.builder.place(if_false);
            self.statement(otherwise);
        }
        self.builder.place(end);
    }

    fn case_statement(
        &mut self,
        selector: &Expression,
        arms: &[(Vec<Bounds>, Statement)],
        otherwise: Option<&[Statement]>,
    ) {
        let value = self.value(selector);
        let [unmatched, end] = [(); 2].map(|()| self.builder.label());
        let labels: Vec<_> = arms.iter().map(|_| self.builder.label()).collect();
        let mut cases = Vec::new();
        for ((ranges, _), &label) in arms.iter().zip(&labels) {
            cases.extend(ranges.iter().map(|range| (range.low.into()..=range.high.into(), label)));
        }
        self.builder.switch(value, &cases, unmatched);
        for ((_, body), label) in arms.iter().zip(labels) {
            self.builder.place(label);
            self.statement(body);
            self.builder.jump(end);
        }
        self.builder.place(unmatched);
        self.at(selector.span);
        match otherwise {
            Some(statements) => self.statements(statements),
            None => self.check(Fault::Case, |emitter| emitter.builder.boolean(false)),
        }
        self.builder.place(end);
    }

    fn for_statement(&mut self, for_loop: &ForLoop, span: Span) {
        let ForLoop { variable, ref first, ref last, counts_down, ref body } = *for_loop;
        let (first_value, last_value) = (self.value(first), self.value(last));
        let [start, end] = [(); 2].map(|()| self.builder.label());
        let in_order = if counts_down { Comparison::GreaterEqual } else { Comparison::LessEqual };
        let runs = self.builder.compare(in_order, first_value, last_value);
        self.builder.branch(runs, start, end);
        self.builder.place(start);
        let data = &self.program.variables[variable];
        self.check_value(first_value, first, data.ty);
        self.check_value(last_value, last, data.ty);
        let is_steady = data.owner == self.routine && data.outside_threat.is_none();
        self.count(first_value, last_value, counts_down, span, |emitter, counter| {
            let (slot, outer_loops) = (emitter.entire_variable(variable), emitter.counters.len());
            emitter.store(slot, counter);
            emitter.counters.extend(is_steady.then_some((variable, counter)));
            emitter.statement(body);
            emitter.counters.truncate(outer_loops);
        });
        self.builder.place(end);
    }

    /// Runs `body` for each value from `first` to `last`, of which there is at least one. The counter never passes
    /// `last`, so it cannot overflow.
    fn count(&mut self, first: Tuple, last: Tuple, counts_down: bool, span: Span, body: impl FnOnce(&mut Self, Tuple)) {
        let [again, step, end] = [(); 3].map(|()| self.builder.label());
        let counter = self.builder.local(Type::I32);
        self.builder.set(counter, first);
        self.builder.place(again);
        self.at(span);
        let current = self.builder.get(counter);
        body(self, current);
        self.at(span);
        let (comparison, stride) = if counts_down { (Comparison::Greater, -1) } else { (Comparison::Less, 1) };
        let (goes_on, stride) = (self.builder.compare(comparison, current, last), self.integer(stride));
        self.builder.branch(goes_on, step, end);
        self.builder.place(step);
        let next = self.builder.binary_with(Operator::Add, Flags::NO_SIGNED_WRAP, current, stride);
        self.builder.set(counter, next);
        self.builder.jump(again);
        self.builder.place(end);
    }

    fn transfer(&mut self, transfer: &Transfer, span: Span) {
        let (unpacked, start, packed) =
            (self.slot(&transfer.unpacked), self.value(&transfer.start), self.slot(&transfer.packed));
        let bounds = self.types.bounds(self.types.array(packed.ty).map_or(TypeId::ERROR, |(index, _)| index));
        let (low, high) = (self.integer(bounds.low), self.integer(bounds.high));
        self.count(low, high, false, span, |emitter, packed_index| {
            let distance = emitter.builder.binary_with(Operator::Sub, Flags::NO_SIGNED_WRAP, packed_index, low);
            let unpacked_index = emitter.checked(Operator::Add, start, distance);
            let (unpacked, packed) = (emitter.element(unpacked, unpacked_index), emitter.element(packed, packed_index));
            if transfer.packs { emitter.copy(packed, unpacked) } else { emitter.copy(unpacked, packed) }
        });
    }
}

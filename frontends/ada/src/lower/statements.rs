//! Statements, blocks and exception handlers (RM 5, 11).

use super::Lowering;
use super::oracle::Region;
use super::shapes::Shape;
use super::values::Value;
use crate::model::*;
use crate::syntax::Operator as Relation;
use gem_shell::{Label, Tuple, Type};

impl<'p> Lowering<'_, 'p> {
    pub(super) fn actions(&mut self, actions: &'p [Action]) {
        actions.iter().for_each(|action| self.action(action));
    }

    fn action(&mut self, action: &'p Action) {
        self.at(action.span);
        self.expansion = 0;
        match &action.kind {
            ActionKind::Declare(object, initial) => self.declare(*object, initial),
            ActionKind::Rename(object, renamed) => self.rename(*object, renamed),
            ActionKind::Narrow { new, old } => {
                let (new, old) = (self.bounds(*new), self.bounds(*old));
                self.require_part_of(new, old, Check::Range);
            }
            ActionKind::Elaborate(name, actions) => self.elaborate(name, actions),
            ActionKind::Suppress(checks) => self.suppressed = *checks,
            ActionKind::Assign(target, source) if self.program.kind(target.subtype).is_composite() => {
                self.assign_composite(target, source)
            }
            ActionKind::Assign(target, source) => {
                let (view, value) = (self.view(target), self.value_in(source, target.subtype));
                self.at(action.span);
                self.store(&view, value);
            }
            ActionKind::Call(call) => self.call_statement(call),
            ActionKind::If(arms, otherwise) => self.first_true(arms, otherwise, |this, body| this.actions(body)),
            ActionKind::Case(selector, arms) => self.switch(selector, arms, |this, body| this.actions(body)),
            ActionKind::Loop(condition, body) => self.while_loop(condition.as_ref(), body),
            ActionKind::For(iteration, body) => self.iterate(iteration, |this| this.actions(body)),
            ActionKind::Block(block) => self.inner_block(block),
            ActionKind::Label { label, follows_loop } => {
                let place = self.label(*label).0;
                self.builder.place(place);
                if !follows_loop {
                    let mark = self.mark_stack();
                    self.labels.insert(*label, (place, Some(mark)));
                }
            }
            ActionKind::Goto(label) => {
                let (place, mark) = self.label(*label);
                mark.into_iter().for_each(|mark| self.release_stack(mark));
                self.builder.jump(place);
            }
            ActionKind::Return(value) => self.leave(value.as_ref()),
        }
    }

    fn label(&mut self, label: LabelId) -> (Label, Option<usize>) {
        *self.labels.entry(label).or_insert_with(|| (self.builder.label(), None))
    }

    fn while_loop(&mut self, condition: Option<&'p Term>, body: &'p [Action]) {
        let (mark, top, end) = (self.mark_stack(), self.builder.label(), self.builder.label());
        self.builder.place(top);
        condition.into_iter().for_each(|condition| self.go_on_when(condition, true, end));
        self.actions(body);
        self.release_stack(mark);
        self.builder.jump(top);
        self.builder.place(end);
    }

    pub(super) fn iterate(&mut self, iteration: &'p Iteration, body: impl FnOnce(&mut Self)) {
        let span = self.span;
        let (range, array) = match &iteration.domain {
            Domain::Range(range) => (self.range(range), None),
            Domain::Elements(array) => {
                let (array, one) = (self.view(array), self.amount(1));
                let count = self.times_lengths(one, &array.shape.bounds);
                ([self.amount(0), self.plus(count, -1)], Some(array))
            }
        };
        self.at(span);
        self.count(range, iteration.reverse, |this, current| {
            this.open_scope();
            match array {
                None => this.define(iteration.variable, current),
                Some(array) => {
                    let element = this.element(&array, current);
                    this.refer(iteration.variable, &element);
                }
            }
            body(this);
            this.close_scope();
        });
    }

    fn inner_block(&mut self, block: &'p Block) {
        let mark = (!block.declarations.is_empty()).then(|| self.mark_stack());
        self.open_scope();
        self.block(block);
        self.close_scope();
        if let Some(mark) = mark.filter(|_| self.builder.is_reachable()) {
            self.release_stack(mark);
        }
    }

    pub(super) fn block(&mut self, block: &'p Block) {
        let suppressed = self.suppressed;
        self.actions(&block.declarations);
        if block.handlers.is_empty() {
            self.actions(&block.statements);
        } else {
            let (handler, end) = (self.builder.label(), self.builder.label());
            let outer = self.builder.set_handler(Some(handler));
            self.actions(&block.statements);
            self.builder.set_handler(outer);
            self.builder.jump(end);
            let occurrence = self.builder.catch(handler);
            self.handlers(&block.handlers, occurrence, end);
            self.builder.place(end);
        }
        self.suppressed = suppressed;
    }

    /// The payload of an exception is the address of an occurrence, which starts with the exception's identity.
    fn handlers(&mut self, handlers: &'p [Handler], occurrence: Tuple, end: Label) {
        let identity = Value::plain(self.builder.fetch(Type::Ptr, occurrence));
        for handler in handlers {
            let (mut matches, next) = (self.certain(handler.exceptions.is_empty()), self.builder.label());
            for &exception in &handler.exceptions {
                let exception = Value::plain(self.exception(exception));
                let same = self.compare(Relation::Equal, identity, exception);
                matches = self.either(matches, same);
            }
            self.go_on_if(matches, next);
            self.open_scope();
            if let Some(object) = handler.occurrence {
                let subtype = self.program[object].subtype;
                let copy = self.temporary(subtype, Shape::default());
                self.copy(&copy, &self.view_at(occurrence, subtype, Shape::default(), Region::Unknown), false);
                self.refer(object, &copy);
            }
            self.actions(&handler.statements);
            self.close_scope();
            self.leave_for(end);
            self.builder.place(next);
        }
        self.builder.raise(occurrence);
    }
}

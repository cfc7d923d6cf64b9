//! Relations and membership tests (RM 4.5.2).

use super::Lowering;
use super::names::View;
use super::values::Value;
use crate::model::*;
use crate::syntax::Operator as Relation;
use gem_shell::{Label, Operator, Type};

impl<'p> Lowering<'_, 'p> {
    pub(super) fn relation(&mut self, relation: Relation, left: &'p Term, right: &'p Term) -> Value {
        if !self.program.kind(left.subtype).is_composite() {
            let (left, right) = (self.value(left), self.value(right));
            return self.compare(relation, left, right);
        }
        let (left, right) = (self.view(left), self.view(right));
        if let Relation::Equal | Relation::NotEqual = relation {
            let equal = self.are_equal(&left, &right);
            return if relation == Relation::Equal { equal } else { self.not(equal) };
        }
        let (order, zero) = (self.order(&left, &right), self.amount(0));
        self.compare(relation, order, zero)
    }

    /// The truth of tests that jump to a label when they fail.
    pub(super) fn unless_refuted(&mut self, tests: impl FnOnce(&mut Self, Label)) -> Value {
        let (truth, refuted) = (self.builder.local(Type::Bool), self.builder.label());
        let [no, yes] = [false, true].map(|value| self.builder.boolean(value));
        self.builder.set(truth, no);
        tests(self, refuted);
        self.builder.set(truth, yes);
        self.builder.place(refuted);
        Value::truth(self.builder.get(truth))
    }

    pub(super) fn go_on_if(&mut self, truth: Value, otherwise: Label) {
        if truth.known() != Some(1) {
            let next = self.builder.label();
            self.builder.branch(truth.tuple, next, otherwise);
            self.builder.place(next);
        }
    }

    fn are_equal(&mut self, left: &View, right: &View) -> Value {
        self.unless_refuted(|this, differ| this.compare_parts(left, right, differ))
    }

    /// The predefined equality of a composite type.
    fn compare_parts(&mut self, left: &View, right: &View, differ: Label) {
        if let Some(record) = self.record(left.subtype) {
            let shape = self.full_shape(left);
            for index in 0..record.fields.len() {
                let exists = self.has_field(record, index, |_, index| shape.discriminants[index]);
                self.when(exists, |this| {
                    let (left, right) = (this.field(left, index), this.field(right, index));
                    this.compare_components(&left, &right, differ);
                });
            }
            return;
        }
        let (one, mut alike) = (self.amount(1), self.same_lengths(&left.shape, &right.shape));
        let count = self.times_lengths(one, &left.shape.bounds);
        if left.shape.bounds.len() > 1 {
            let (other, zero) = (self.times_lengths(one, &right.shape.bounds), self.amount(0));
            let total = self.reckon(Operator::Add, count, other);
            let are_empty = self.equal(total, zero);
            alike = self.either(alike, are_empty);
        }
        self.go_on_if(alike, differ);
        if self.is_plain(left.subtype) {
            let (size, zero) = (self.size(left.subtype, &left.shape), self.amount(0));
            let order = self.compare_bytes(left, right, size);
            let same = self.equal(order, zero);
            return self.go_on_if(same, differ);
        }
        self.repeat(count, |this, position| {
            let (left, right) = (this.element(left, position), this.element(right, position));
            this.compare_components(&left, &right, differ);
        });
    }

    fn compare_components(&mut self, left: &View, right: &View, differ: Label) {
        let same = match self.program[self.program[left.subtype].of].equality {
            _ if !self.may_expand() => return,
            Some(equality) if self.record(left.subtype).is_some() => {
                let arguments = [left, right].map(|view| {
                    self.unit.rules.pass_by_reference(view.region);
                    self.address(view)
                });
                let symbol = self.symbol(equality);
                let result = self.builder.call(symbol, &arguments);
                self.is_set(result)
            }
            _ if self.program.kind(left.subtype).is_composite() => return self.compare_parts(left, right, differ),
            _ => {
                let (left, right) = (self.fetch(left), self.fetch(right));
                self.compare(Relation::Equal, left, right)
            }
        };
        self.go_on_if(same, differ);
    }

    /// Whether equal values have equal bytes.
    fn is_plain(&self, subtype: SubtypeId) -> bool {
        match self.program.kind(subtype) {
            TypeKind::Array(array) => self.is_plain(array.component),
            kind => kind.is_discrete() || kind.is_access(),
        }
    }

    fn compare_bytes(&mut self, left: &View, right: &View, size: Value) -> Value {
        let (left, right) = (self.tagged(left), self.tagged(right));
        let order = self.builder.compare_memory(left, right, size.tuple);
        self.widen(Value { tuple: order, signed: true, extent: (i32::MIN.into(), i32::MAX.into()) })
    }

    /// Negative, zero or positive as an array of a discrete type sorts before, with or after another.
    fn order(&mut self, left: &View, right: &View) -> Value {
        let lengths = [left, right].map(|view| self.length(view.shape.bounds[0]));
        let (is_shorter, by_length) =
            (self.at_most(lengths[0], lengths[1]), self.reckon(Operator::Sub, lengths[0], lengths[1]));
        let common = self.choose(is_shorter, lengths[0], lengths[1]);
        let component = self.array(left.subtype).map(|array| self.program.kind(array.component).interval());
        if component.is_some_and(|(low, high)| low == 0 && high <= u8::MAX.into()) {
            let (by_bytes, zero) = (self.compare_bytes(left, right, common), self.amount(0));
            let is_tie = self.equal(by_bytes, zero);
            return self.choose(is_tie, by_length, by_bytes);
        }
        let (order, end) = (self.builder.local(Type::I64), self.builder.label());
        self.repeat(common, |this, position| {
            let [left, right] = [left, right].map(|view| {
                let element = this.element(view, position);
                this.fetch(&element)
            });
            let differ = this.compare(Relation::NotEqual, left, right);
            this.when(differ, |this| {
                let (is_less, [before, after]) =
                    (this.compare(Relation::Less, left, right), [-1, 1].map(|sign| this.amount(sign)));
                let sign = this.choose(is_less, before, after);
                this.builder.set(order, sign.tuple);
                this.builder.jump(end);
            });
        });
        self.builder.set(order, by_length.tuple);
        self.builder.place(end);
        Value::plain(self.builder.get(order))
    }

    pub(super) fn membership(&mut self, tested: &'p Term, choices: &'p [Choice]) -> Value {
        if self.program.kind(tested.subtype).is_composite() {
            let view = self.view(tested);
            return self.any_choice(choices, |this, choice| this.composite_matches(&view, choice));
        }
        // The test also serves to ask whether a value is valid, so its own subtype promises nothing.
        let value = self.value(tested);
        let bits = self.type_of(tested.subtype).bits();
        let extent = if value.signed { self.program.kind(tested.subtype).interval() } else { (0, (1 << bits) - 1) };
        let value = if tested.is_static() { value } else { Value { extent, ..value } };
        self.any_choice(choices, |this, choice| match choice {
            Choice::Range(range) => {
                let bounds = this.range(range);
                this.lies_in(value, bounds)
            }
            Choice::Value(other) => {
                let other = this.value(other);
                this.compare(Relation::Equal, value, other)
            }
            Choice::Subtype(subtype) if this.program.kind(*subtype).is_scalar() => {
                let bounds = this.bounds(*subtype);
                this.lies_in(value, bounds)
            }
            Choice::Subtype(subtype) => {
                let (fits, is_null) = (this.designates_fitting(value, *subtype), this.is_null(value.tuple));
                let is_present = this.not(is_null);
                if this.program[*subtype].not_null { this.both(fits, is_present) } else { fits }
            }
        })
    }

    fn composite_matches(&mut self, view: &View, choice: &'p Choice) -> Value {
        match choice {
            Choice::Subtype(subtype) if let Some(wanted) = self.shape(*subtype) => {
                let shape = self.full_shape(view);
                self.same_shape(&shape, &wanted)
            }
            Choice::Value(other) => {
                let other = self.view(other);
                self.unless_refuted(|this, differ| this.compare_components(view, &other, differ))
            }
            _ => self.certain(true),
        }
    }

    /// Tries the choices from the left, and none after the first that matches.
    fn any_choice(&mut self, choices: &'p [Choice], mut matches: impl FnMut(&mut Self, &'p Choice) -> Value) -> Value {
        let mut found = self.certain(false);
        for choice in choices {
            found = match choice {
                Choice::Range(Range { kind: RangeKind::Whole, .. }) => {
                    let next = matches(self, choice);
                    self.either(found, next)
                }
                _ if found.known() == Some(0) => matches(self, choice),
                _ => {
                    let started = self.builder.or_else(found.tuple);
                    let next = matches(self, choice);
                    Value::truth(self.builder.end_short_circuit(started, next.tuple))
                }
            };
        }
        found
    }
}

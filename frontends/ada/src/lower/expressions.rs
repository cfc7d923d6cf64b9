//! Expressions of elementary types, as values and as conditions (RM 4.4).

use super::Lowering;
use super::routines::symbol_name;
use super::values::Value;
use crate::model::*;
use crate::syntax::Operator as Ada;
use gem_shell::{Comparison, Data, Label, Linkage as SymbolLinkage, Operator, Span, Tuple, Type};

impl<'p> Lowering<'_, 'p> {
    pub(super) fn value(&mut self, term: &'p Term) -> Value {
        let subtype = term.subtype;
        let tuple = match &term.kind {
            TermKind::Integer(number) => return self.constant(number.saturated(), subtype),
            TermKind::Real(number) => {
                self.builder.float(self.type_of(subtype), number.to_float(self.program.kind(subtype).is_single()))
            }
            TermKind::Discriminant(index) => return self.bound(Bound::Discriminant(*index), subtype),
            TermKind::Object(_) | TermKind::Index(..) | TermKind::Field(..) | TermKind::Dereference(_) => {
                let view = self.view(term);
                return self.fetch(&view);
            }
            TermKind::Call(callee, arguments) => self.call(callee, arguments, term),
            TermKind::Operation(operator, operands) if !operator.is_relation() => {
                let operands: Vec<Value> = operands.iter().map(|operand| self.value(operand)).collect();
                self.at(term.span);
                return self.operate(*operator, &operands, self.program.base(subtype));
            }
            TermKind::Operation(..)
            | TermKind::ShortCircuit(..)
            | TermKind::Membership(..)
            | TermKind::Quantified { .. }
            | TermKind::IsConstrained(_) => {
                let truth = self.truth(term);
                return self.resize(truth, Type::I8, false);
            }
            TermKind::If(..) | TermKind::Case(..) | TermKind::Raise(_) => {
                let result = self.builder.local(self.type_of(subtype));
                self.each_arm(term, &mut |this, arm| {
                    let value = this.value_in(arm, subtype);
                    this.builder.set(result, value.tuple);
                });
                self.builder.get(result)
            }
            TermKind::Convert(operand) | TermKind::Qualify(operand) => {
                let value = self.value(operand);
                self.at(term.span);
                return self.convert(value, operand.subtype, subtype);
            }
            TermKind::Allocate(constraint, initial) => {
                self.actions(constraint);
                self.at(term.span);
                self.allocator(initial, subtype)
            }
            _ => return self.attribute(term),
        };
        self.value_of(tuple, subtype)
    }

    fn attribute(&mut self, term: &'p Term) -> Value {
        let subtype = term.subtype;
        let tuple = match &term.kind {
            TermKind::Bound(array, dimension, measure) => {
                let bounds = self.view(array).shape.bounds[*dimension];
                return match measure {
                    Measure::Length => self.length(bounds).within(self.program.extent(subtype)),
                    _ => bounds[usize::from(*measure == Measure::Last)],
                };
            }
            TermKind::Length(range) => {
                let bounds = self.bounds(*range);
                return self.length(bounds).within(self.program.extent(subtype));
            }
            TermKind::Extreme { largest, operands } => {
                let [left, right] = operands.each_ref().map(|operand| self.value(operand));
                let (operators, pick): (_, fn(i128, i128) -> i128) = match largest {
                    true => ([Operator::UnsignedMax, Operator::Max], i128::max),
                    false => ([Operator::UnsignedMin, Operator::Min], i128::min),
                };
                let tuple = self.builder.binary(operators[usize::from(left.signed)], left.tuple, right.tuple);
                return Value {
                    tuple,
                    extent: (pick(left.extent.0, right.extent.0), pick(left.extent.1, right.extent.1)),
                    ..left
                };
            }
            TermKind::Wrap(operand) => {
                let value = self.value(operand);
                return self.wrap(value, subtype);
            }
            TermKind::Size(object) => {
                let (view, bits) = (self.view(object), self.amount(8));
                let shape = self.full_shape(&view);
                let size = if self.program.is_mutable(view.subtype) {
                    self.room(view.subtype)
                } else {
                    self.size(view.subtype, &shape)
                };
                return self.reckon(Operator::Mul, size, bits);
            }
            TermKind::Room(measured) => {
                let (room, bits) = (self.room(*measured), self.amount(8));
                return self.reckon(Operator::Mul, room, bits);
            }
            TermKind::Address(object) => {
                let view = self.view(object);
                self.unit.rules.point_into(view.region);
                self.address(&view)
            }
            TermKind::RoutineAccess(routine) => self.closure(*routine),
            TermKind::ExceptionIdentity(exception) => self.exception(*exception),
            TermKind::FileName => self.file_name(term.span),
            _ => self.builder.null(),
        };
        self.value_of(tuple, subtype)
    }

    pub(super) fn file_name(&mut self, span: Span) -> Tuple {
        let file = self.unit.session.sources().file_of(span);
        self.builder.string(file.map_or(&[][..], |file| file.path().as_os_str().as_encoded_bytes()))
    }

    /// An exception is known by the address of its name.
    pub(super) fn exception(&mut self, exception: ExceptionId) -> Tuple {
        let symbol = *self.unit.exceptions.entry(exception).or_insert_with(|| {
            let (module, Exception { name, offset }) = (self.builder.module(), &self.program[exception]);
            let symbol = match self.unit.is_shared {
                true => module.declare_data(&format!("{}.{offset}", symbol_name(name)), SymbolLinkage::Shared),
                false => module.declare_data(&symbol_name(name), SymbolLinkage::Internal),
            };
            module.define_data(symbol, Data::bytes(format!("{name}\0"), 1));
            module.attributes(symbol).read_only = true;
            symbol
        });
        self.builder.global(symbol)
    }

    pub(super) fn is_set(&mut self, integer: Tuple) -> Value {
        let zero = self.builder.integer(self.builder.type_of(integer), 0);
        Value::truth(self.builder.compare(Comparison::NotEqual, integer, zero))
    }

    /// A Boolean expression as a test.
    fn truth(&mut self, term: &'p Term) -> Value {
        match &term.kind {
            TermKind::Integer(value) => self.certain(!value.is_zero()),
            TermKind::Operation(relation, operands) if relation.is_relation() => {
                self.relation(*relation, &operands[0], &operands[1])
            }
            TermKind::Operation(Ada::Not, operands) => {
                let operand = self.truth(&operands[0]);
                self.not(operand)
            }
            TermKind::Operation(operator @ (Ada::And | Ada::Or), operands) => {
                let (left, right) = (self.truth(&operands[0]), self.truth(&operands[1]));
                if *operator == Ada::And { self.both(left, right) } else { self.either(left, right) }
            }
            TermKind::ShortCircuit(..) => self.unless_refuted(|this, no| this.go_on_when(term, true, no)),
            TermKind::Membership(tested, choices) => self.membership(tested, choices),
            TermKind::Quantified { all, iteration, predicate } => {
                let finished = self.unless_refuted(|this, found| {
                    this.iterate(iteration, |this| this.go_on_when(predicate, *all, found))
                });
                if *all { finished } else { self.not(finished) }
            }
            TermKind::IsConstrained(object) => {
                let view = self.view(object);
                self.is_constrained(&view)
            }
            _ => {
                let value = self.value(term);
                self.is_set(value.tuple)
            }
        }
    }

    /// Goes on if a condition has the value `wanted`, and else to a label.
    pub(super) fn go_on_when(&mut self, condition: &'p Term, wanted: bool, otherwise: Label) {
        let next = self.builder.label();
        let [yes, no] = if wanted { [next, otherwise] } else { [otherwise, next] };
        self.branch(condition, yes, no);
        self.builder.place(next);
    }

    fn branch(&mut self, condition: &'p Term, yes: Label, no: Label) {
        match &condition.kind {
            TermKind::Operation(Ada::Not, operands) => self.branch(&operands[0], no, yes),
            TermKind::ShortCircuit(operator, operands) => {
                self.go_on_when(&operands[0], *operator == Ada::And, if *operator == Ada::And { no } else { yes });
                self.branch(&operands[1], yes, no);
            }
            _ => {
                self.at(condition.span);
                let truth = self.truth(condition);
                self.builder.branch(truth.tuple, yes, no);
            }
        }
    }

    /// Builds the choice of a conditional expression, and has `arm` evaluate what it chooses.
    pub(super) fn each_arm(&mut self, term: &'p Term, arm: &mut dyn FnMut(&mut Self, &'p Term)) {
        match &term.kind {
            TermKind::If(arms, otherwise) => {
                self.first_true(arms, &**otherwise, |this, value| this.each_arm(value, arm))
            }
            TermKind::Case(selector, arms) => self.switch(selector, arms, |this, value| this.each_arm(value, arm)),
            TermKind::Raise(call) => self.call_statement(call),
            _ => arm(self, term),
        }
    }

    pub(super) fn first_true<T>(
        &mut self,
        arms: &'p [(Term, T)],
        otherwise: &'p T,
        mut arm: impl FnMut(&mut Self, &'p T),
    ) {
        let end = self.builder.label();
        for (condition, content) in arms {
            let next = self.builder.label();
            self.go_on_when(condition, true, next);
            arm(self, content);
            self.leave_for(end);
            self.builder.place(next);
        }
        arm(self, otherwise);
        self.builder.place(end);
    }

    /// The last arm takes all that the others leave, invalid values too.
    pub(super) fn switch<T>(
        &mut self,
        selector: &'p Term,
        arms: &'p [(Vec<Interval>, T)],
        mut arm: impl FnMut(&mut Self, &'p T),
    ) {
        let (value, end) = (self.value(selector), self.builder.label());
        let labels: Vec<Label> = arms.iter().map(|_| self.builder.label()).collect();
        let Some((&default, listed)) = labels.split_last() else { return };
        let cases = arms
            .iter()
            .zip(listed)
            .flat_map(|((values, _), &label)| values.iter().map(move |&(low, high)| (low..=high, label)));
        self.builder.switch(value.tuple, &cases.collect::<Vec<_>>(), default);
        for ((_, content), label) in arms.iter().zip(labels) {
            self.builder.place(label);
            arm(self, content);
            self.leave_for(end);
        }
        self.builder.place(end);
    }

    /// Jumps, unless control cannot get here.
    pub(super) fn leave_for(&mut self, label: Label) {
        if self.builder.is_reachable() {
            self.builder.jump(label);
        }
    }
}

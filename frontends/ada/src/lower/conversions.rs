//! Conversions and qualifications, and the checks that a value belongs to a subtype (RM 4.6, 4.7).

use super::Lowering;
use super::composites::{Composite, Content};
use super::shapes::Shape;
use super::values::Value;
use crate::model::*;
use crate::syntax::Operator as Relation;
use gem_shell::{Operator, Span, Type};

impl<'p> Lowering<'_, 'p> {
    /// The value of a term, checked against a subtype of its type.
    pub(super) fn value_in(&mut self, term: &'p Term, subtype: SubtypeId) -> Value {
        let value = self.value(term);
        self.at(term.span);
        self.convert(value, term.subtype, subtype)
    }

    /// Checks a value against a subtype whose machine type it has.
    pub(super) fn fit(&mut self, value: Value, subtype: SubtypeId) -> Value {
        if self.program.kind(subtype).is_access() {
            if self.program[subtype].not_null {
                self.require_not_null(value.tuple);
            }
            if self.checks(Check::Discriminant) {
                let fits = self.designates_fitting(value, subtype);
                self.require(fits, Check::Discriminant);
            }
        } else if self.program[subtype].constraint != Constraint::None {
            let bounds = self.bounds(subtype);
            return self.require_in(value, bounds, Check::Range);
        }
        value
    }

    /// Whether an access value is null or designates an object that meets the constraint of an access subtype.
    pub(super) fn designates_fitting(&mut self, pointer: Value, subtype: SubtypeId) -> Value {
        let constraint = &self.program[subtype].constraint;
        let is_known = !self.program.depends_on_discriminant(subtype) || !self.discriminants.is_empty();
        if let TypeKind::Access(access) = self.program.kind(subtype)
            && is_known
            && let Some(wanted) = self.shape_from(constraint, access.designated)
        {
            let is_null = self.is_null(pointer.tuple);
            let started = self.builder.or_else(is_null.tuple);
            let object = self.designated(pointer.tuple, access.designated, self.unit.rules.designated(subtype));
            let shape = self.full_shape(&object);
            let same = self.same_shape(&shape, &wanted);
            return Value::truth(self.builder.end_short_circuit(started, same.tuple));
        }
        self.certain(true)
    }

    /// Converts an elementary value.
    pub(super) fn convert(&mut self, value: Value, from: SubtypeId, to: SubtypeId) -> Value {
        let (source, target) = (self.program.kind(from), self.program.kind(to));
        let tuple = match (source.is_float(), target.is_float()) {
            _ if from == to && !source.is_access() => return value,
            _ if source.is_access() => {
                let (from, to) = (self.unit.rules.designated(from), self.unit.rules.designated(to));
                if from != to {
                    self.unit.rules.point_into(from);
                }
                value.tuple
            }
            (true, true) => self.builder.convert(Operator::FloatToFloat, self.type_of(to), value.tuple),
            (false, true) => {
                let operator = if value.signed { Operator::SignedToFloat } else { Operator::UnsignedToFloat };
                self.builder.convert(operator, self.type_of(to), value.tuple)
            }
            (true, false) => {
                let rounded = self.round(value, to);
                return self.fit(rounded, to);
            }
            (false, false) => {
                let bounds = self.bounds(to);
                let value = self.require_in(value, bounds, Check::Range);
                return self.narrow(value, to);
            }
        };
        self.fit(Value::plain(tuple), to)
    }

    /// The nearest integer, with halves away from zero.
    fn round(&mut self, value: Value, to: SubtypeId) -> Value {
        let (low, high) = self.program.kind(to).interval();
        let exact = self.builder.convert(Operator::FloatToFloat, Type::F64, value.tuple);
        // With a whole half, the sum of it and the number just below it would round up to one.
        let almost_half = self.builder.float(Type::F64, 0.5_f64.next_down());
        let step = self.builder.binary(Operator::CopySign, almost_half, exact);
        let moved = Value::plain(self.builder.binary(Operator::Add, exact, step));
        if self.checks(Check::Range) {
            let below = ((low - 1) as f64).min((low as f64).next_down());
            let [below, above] =
                [below, (high + 1) as f64].map(|limit| Value::plain(self.builder.float(Type::F64, limit)));
            for (lesser, greater) in [(below, moved), (moved, above)] {
                let in_order = self.compare(Relation::Less, lesser, greater);
                self.require(in_order, Check::Range);
            }
        }
        let operator = if high > i64::MAX.into() { Operator::FloatToUnsigned } else { Operator::FloatToSigned };
        let whole = self.builder.convert(operator, Type::I64, moved.tuple);
        self.narrow(Value { tuple: whole, signed: true, extent: (low, high) }, to)
    }

    pub(super) fn convert_composite(&mut self, operand: &'p Term, term: &'p Term) -> Composite<'p> {
        let value = self.composite(operand, None);
        let Some(array) = self.array(term.subtype) else {
            self.at(term.span);
            if let Some(shape) = self.shape(term.subtype) {
                self.require_match(&value.shape, &shape);
            }
            return value;
        };
        let view = self.in_memory(value);
        self.at(term.span);
        let shape = match self.shape(term.subtype) {
            Some(shape) => {
                self.require_match(&view.shape, &shape);
                shape
            }
            None => {
                self.require_legal(&view.shape, term.subtype);
                let convert = |(bounds, &index): (&[Value; 2], _)| {
                    let whole = self.bounds(self.program.base(index));
                    bounds.map(|bound| {
                        let bound = self.require_in(bound, whole, Check::Range);
                        self.narrow(bound, index)
                    })
                };
                Shape::of_array(view.shape.bounds.iter().zip(&array.indices).map(convert).collect())
            }
        };
        Composite { subtype: term.subtype, shape, content: Content::Stored(view) }
    }

    /// Unlike a conversion, a qualification does not slide an array.
    pub(super) fn qualify_composite(&mut self, operand: &'p Term, subtype: SubtypeId, span: Span) -> Composite<'p> {
        let shape = self.shape(subtype);
        let value = self.composite(operand, shape.as_ref());
        if let Some(shape) = shape {
            self.at(span);
            let same = self.same_shape(&value.shape, &shape);
            self.require(same, if shape.bounds.is_empty() { Check::Discriminant } else { Check::Index });
        }
        value
    }
}

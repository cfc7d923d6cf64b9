//! Values of arrays and records. Their shape is found first, so that they can be written straight to where they go.

use super::Lowering;
use super::names::View;
use super::oracle::Region;
use super::shapes::Shape;
use super::values::Value;
use crate::model::*;
use crate::syntax::Operator as Logic;
use gem_shell::{Operator, Type};

pub(super) struct Composite<'p> {
    pub subtype: SubtypeId,
    pub shape: Shape,
    pub content: Content<'p>,
}

pub(super) enum Content<'p> {
    Stored(View),
    /// The operands of `&`.
    Joined(Vec<Piece>),
    /// An array aggregate, with the bounds that its choices refer to.
    Array(&'p Term, Shape),
    Record(&'p [(usize, Term)]),
    Default,
}

pub(super) enum Piece {
    /// With its length.
    Array(View, Value),
    Composite(View),
    Elementary(Value),
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn stored(&mut self, view: View) -> Composite<'p> {
        Composite { subtype: view.subtype, shape: self.full_shape(&view), content: Content::Stored(view) }
    }

    /// Starts to evaluate a term. `context` has the bounds that an aggregate or a string literal may need.
    pub(super) fn composite(&mut self, term: &'p Term, context: Option<&Shape>) -> Composite<'p> {
        let subtype = term.subtype;
        let view = match &term.kind {
            TermKind::Text(_) | TermKind::ArrayAggregate(_) => return self.array_aggregate(term, context),
            TermKind::RecordAggregate(fields) => return self.record_aggregate(term, fields),
            TermKind::Default => return self.default_value(subtype),
            TermKind::Concatenation(operands) => return self.concatenation(operands, term),
            TermKind::Convert(operand) => return self.convert_composite(operand, term),
            TermKind::Qualify(operand) => return self.qualify_composite(operand, subtype, term.span),
            TermKind::Call(callee, arguments) => self.composite_call(callee, arguments, term),
            TermKind::Operation(operator, operands) => self.logical_arrays(*operator, operands, term),
            TermKind::If(..) | TermKind::Case(..) | TermKind::Raise(_) => self.conditional_composite(term, context),
            _ => self.view(term),
        };
        self.stored(view)
    }

    /// The value of a term as one of a subtype: an array slides to its bounds.
    pub(super) fn composite_in(&mut self, term: &'p Term, subtype: SubtypeId) -> Composite<'p> {
        let shape = self.shape(subtype);
        let mut value = self.composite(term, shape.as_ref());
        if let Some(shape) = shape {
            self.at(term.span);
            self.require_match(&value.shape, &shape);
            value.shape = shape;
        }
        value
    }

    pub(super) fn in_memory(&mut self, value: Composite<'p>) -> View {
        if let Content::Stored(view) = value.content {
            let shape = if value.shape.bounds.is_empty() { view.shape } else { value.shape };
            // An actual parameter keeps the subtype of its record, which says whether it is constrained.
            let subtype = if shape.bounds.is_empty() { view.subtype } else { value.subtype };
            return View { shape, subtype, ..view };
        }
        let view = self.temporary(value.subtype, value.shape.clone());
        self.fill(&view, value);
        view
    }

    /// Writes a value to memory of the right size that it does not depend on.
    pub(super) fn fill(&mut self, target: &View, value: Composite<'p>) {
        let target = View { shape: value.shape, ..target.clone() };
        match value.content {
            Content::Stored(source) => self.copy(&target, &source, false),
            Content::Joined(pieces) => self.fill_joined(&target, pieces),
            Content::Array(term, shape) => self.fill_array(&View { shape, ..target }, term),
            Content::Record(fields) => self.fill_record(&target, fields),
            Content::Default => self.fill_default(&target),
        }
    }

    /// Copies as much as the shape of `target` says.
    pub(super) fn copy(&mut self, target: &View, source: &View, may_overlap: bool) {
        let size = self.size(target.subtype, &target.shape);
        if size.known() == Some(0) {
            return;
        }
        let tag = self.unit.rules.tag(source.region, target.region, target.part);
        let (to, from, alignment) =
            (target.place.tagged(tag), source.place.tagged(tag), self.program.alignment(target.subtype) as u32);
        match may_overlap {
            true => self.builder.copy_overlapping(to, from, size.tuple, alignment),
            false => self.builder.copy(to, from, size.tuple, alignment),
        }
    }

    pub(super) fn assign_composite(&mut self, target: &'p Term, source: &'p Term) {
        let (span, view) = (self.span, self.view(target));
        let value = self.composite(source, Some(&view.shape));
        self.at(span);
        let constrained = self.is_constrained(&view);
        self.when(constrained, |this| {
            let shape = this.full_shape(&view);
            this.require_match(&value.shape, &shape);
        });
        if !matches!(value.content, Content::Stored(_)) && self.can_overwrite(source, &value) {
            return self.fill(&view, value);
        }
        let (shape, source) = (value.shape.clone(), self.in_memory(value));
        let may_overlap =
            !shape.bounds.is_empty() && source.literal.is_none() && !is_whole_object(self.program, target);
        self.copy(&View { shape, ..view }, &source, may_overlap);
    }

    /// Whether an aggregate can be written over its target. A small one that might fail a check half way is not, so
    /// that the target keeps its value, which the language does not promise (RM 11.6).
    fn can_overwrite(&mut self, aggregate: &Term, value: &Composite) -> bool {
        const SMALL: i128 = 256;
        let fails_at_once = match (&aggregate.kind, self.record(aggregate.subtype)) {
            (TermKind::ArrayAggregate(array), _) => array.values().count() == 1,
            (TermKind::RecordAggregate(fields), Some(record)) => {
                fields.iter().all(|(index, value)| self.program.encodes(value, record.fields[*index].subtype))
            }
            _ => return false,
        };
        reads_no_component(self.program, aggregate)
            && (fails_at_once || self.size(value.subtype, &value.shape).extent.1 > SMALL)
    }

    /// `&`, whose bounds follow RM 4.5.3.
    fn concatenation(&mut self, operands: &'p [Term], term: &'p Term) -> Composite<'p> {
        let Some(array) = self.array(term.subtype) else { return self.default_value(term.subtype) };
        let piece = |operand: &'p Term| match self.program.kind(operand.subtype) {
            _ if self.program[operand.subtype].of == self.program[term.subtype].of => {
                let view = self.view(operand);
                let length = self.length(view.shape.bounds[0]);
                Piece::Array(view, length)
            }
            kind if kind.is_composite() => {
                let value = self.composite_in(operand, array.component);
                Piece::Composite(self.in_memory(value))
            }
            _ => Piece::Elementary(self.value_in(operand, array.component)),
        };
        let pieces: Vec<Piece> = operands.iter().map(piece).collect();
        self.at(term.span);
        let (allowed, one) = (self.bounds(array.indices[0]), self.amount(1));
        let (mut total, mut first) = (self.amount(0), None);
        for piece in pieces.iter().rev() {
            let ([low, _], length) =
                if let Piece::Array(view, length) = piece { (view.shape.bounds[0], *length) } else { (allowed, one) };
            let (low, counts) = (if array.defined_with_bounds { allowed[0] } else { low }, self.at_most(one, length));
            first = Some(first.map_or(low, |later| self.choose(counts, low, later)));
            total = self.reckon(Operator::Add, total, length);
        }
        let first = first.unwrap_or(allowed[0]);
        let (end, counts) = (self.reckon(Operator::Add, first, total), self.at_most(one, total));
        let last = self.plus(end, -1);
        let (fits, is_empty) = (self.at_most(last, allowed[1]), self.not(counts));
        let is_legal = self.either(is_empty, fits);
        self.require(is_legal, Check::Range);
        let mut bounds = [first, self.narrow(last, array.indices[0])];
        if let Some(Piece::Array(view, _)) = pieces.last() {
            bounds = [0, 1].map(|side| self.choose(counts, bounds[side], view.shape.bounds[0][side]));
        }
        Composite { subtype: term.subtype, shape: Shape::of_array(vec![bounds]), content: Content::Joined(pieces) }
    }

    fn fill_joined(&mut self, target: &View, pieces: Vec<Piece>) {
        let mut position = self.amount(0);
        for piece in pieces {
            let (element, mut length) = (self.element(target, position), self.amount(1));
            match piece {
                Piece::Array(source, count) => {
                    self.copy(
                        &View { place: element.place, shape: source.shape.clone(), ..target.clone() },
                        &source,
                        false,
                    );
                    length = count;
                }
                Piece::Composite(source) => {
                    let value = self.stored(source);
                    self.fill(&element, value);
                }
                Piece::Elementary(value) => self.store(&element, value),
            }
            position = self.reckon(Operator::Add, position, length);
        }
    }

    /// `and`, `or`, `xor` and `not` of arrays.
    fn logical_arrays(&mut self, operator: Logic, operands: &'p [Term], term: &'p Term) -> View {
        let operands: Vec<View> = operands.iter().map(|operand| self.view(operand)).collect();
        self.at(term.span);
        self.require_match(&operands[operands.len() - 1].shape, &operands[0].shape);
        let (result, length) =
            (self.temporary(term.subtype, operands[0].shape.clone()), self.length(operands[0].shape.bounds[0]));
        self.repeat(length, |this, position| {
            let fetch = |operand| {
                let element = this.element(operand, position);
                this.fetch(&element)
            };
            let values: Vec<Value> = operands.iter().map(fetch).collect();
            let element = this.element(&result, position);
            let value = this.operate(operator, &values, this.program.base(element.subtype));
            let value = this.fit(value, element.subtype);
            this.store(&element, value);
        });
        result
    }

    /// An `if` or `case` expression, whose arms leave the address and bounds of their value in variables.
    fn conditional_composite(&mut self, term: &'p Term, context: Option<&Shape>) -> View {
        let indices = self.array(term.subtype).map_or(&[][..], |array| &array.indices);
        let address = self.builder.local(Type::Ptr);
        let bounds: Vec<_> =
            indices.iter().map(|&index| [(); 2].map(|()| self.builder.local(self.type_of(index)))).collect();
        self.each_arm(term, &mut |this, arm| {
            let value = this.composite(arm, context);
            let view = this.in_memory(value);
            this.unit.rules.pass_by_reference(view.region);
            let start = this.address(&view);
            this.builder.set(address, start);
            for (&local, bound) in bounds.as_flattened().iter().zip(view.shape.bounds.as_flattened()) {
                this.builder.set(local, bound.tuple);
            }
        });
        let dimension = |(locals, &index): (&[_; 2], _)| {
            locals.map(|local| {
                let tuple = self.builder.get(local);
                self.value_of(tuple, self.program.base(index))
            })
        };
        let shape = Shape::of_array(bounds.iter().zip(indices).map(dimension).collect());
        let address = self.builder.get(address);
        self.view_at(address, term.subtype, shape, Region::Parameter)
    }
}

/// Whether a name is that of an array that no other array of its length can overlap without being it.
fn is_whole_object(program: &Program, name: &Term) -> bool {
    match name.kind {
        TermKind::Object(object) => !program[object].is_renaming && !program[object].is_parameter,
        TermKind::Index(..) | TermKind::Field(..) | TermKind::Dereference(_) => true,
        _ => false,
    }
}

/// Whether an aggregate is made of literals and of whole objects, none of which can be a part of its target.
fn reads_no_component(program: &Program, term: &Term) -> bool {
    let holds = |term| reads_no_component(program, term);
    match &term.kind {
        TermKind::ArrayAggregate(aggregate) => aggregate.values().all(holds),
        TermKind::RecordAggregate(fields) => fields.iter().map(|(_, value)| value).all(holds),
        TermKind::Operation(_, operands) => {
            !program.kind(operands[0].subtype).is_composite() && operands.iter().all(holds)
        }
        TermKind::Convert(operand) | TermKind::Qualify(operand) => holds(operand),
        TermKind::Object(_) if program.kind(term.subtype).is_composite() => is_whole_object(program, term),
        TermKind::Object(object) => !program[*object].is_renaming,
        TermKind::Integer(_) | TermKind::Real(_) | TermKind::Null | TermKind::Text(_) => true,
        _ => false,
    }
}

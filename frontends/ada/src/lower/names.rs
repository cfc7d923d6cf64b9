//! Names: where an object or a part of one lies (RM 4.1).

use super::Lowering;
use super::oracle::{Part, Region};
use super::shapes::Shape;
use super::values::Value;
use crate::model::*;
use gem_shell::{Operator, Place, Symbol, Tuple};

/// An object in memory.
#[derive(Clone)]
pub(super) struct View {
    pub place: Place,
    pub subtype: SubtypeId,
    /// Always has the bounds of an array. Discriminants that it lacks are fetched from the record.
    pub shape: Shape,
    pub region: Region,
    pub part: Part,
    /// Whether a record keeps its discriminants although its subtype would let them change.
    pub constrained: Option<Value>,
    /// The read-only data that it is all of.
    pub literal: Option<Symbol>,
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn view_at(&self, place: impl Into<Place>, subtype: SubtypeId, shape: Shape, region: Region) -> View {
        let part = self.unit.rules.alone(subtype);
        View { place: place.into(), subtype, shape, region, part, constrained: None, literal: None }
    }

    pub(super) fn tagged(&mut self, view: &View) -> Place {
        view.place.tagged(self.unit.rules.tag(view.region, view.region, view.part))
    }

    pub(super) fn address(&mut self, view: &View) -> Tuple {
        self.builder.address_of(view.place)
    }

    pub(super) fn fetch(&mut self, view: &View) -> Value {
        let place = self.tagged(view);
        let tuple = self.builder.fetch(self.type_of(view.subtype), place);
        self.value_of(tuple, view.subtype)
    }

    pub(super) fn store(&mut self, view: &View, value: Value) {
        let place = self.tagged(view);
        self.builder.store(place, value.tuple);
    }

    /// The object that a name denotes, or one that holds the value of another term.
    pub(super) fn view(&mut self, term: &'p Term) -> View {
        match &term.kind {
            TermKind::Object(object) => self.object(*object),
            TermKind::Index(prefix, indices) => {
                let array = self.view(prefix);
                let indices: Vec<Value> = indices.iter().map(|index| self.value(index)).collect();
                self.at(term.span);
                self.indexed(&array, &indices)
            }
            TermKind::Slice(prefix, range) => {
                let (array, range) = (self.view(prefix), self.range(range));
                self.at(term.span);
                self.require_part_of(range, array.shape.bounds[0], Check::Range);
                let position = self.reckon(Operator::Sub, range[0], array.shape.bounds[0][0]);
                let place = self.element(&array, position).place;
                View { place, subtype: term.subtype, shape: Shape::of_array(vec![range]), literal: None, ..array }
            }
            TermKind::Field(prefix, field) => {
                let view = self.view(prefix);
                self.at(term.span);
                if let Some(record) = self.record(view.subtype).filter(|_| self.checks(Check::Discriminant)) {
                    let exists = self.has_field(record, *field, |this, index| this.discriminant(&view, index));
                    self.require(exists, Check::Discriminant);
                }
                self.field(&view, *field)
            }
            TermKind::Dereference(pointer) => {
                let address = self.value(pointer).tuple;
                self.at(term.span);
                if !self.program[pointer.subtype].not_null {
                    self.require_not_null(address);
                }
                self.designated(address, term.subtype, self.unit.rules.designated(pointer.subtype))
            }
            _ if self.program.kind(term.subtype).is_composite() => {
                let composite = self.composite(term, None);
                self.in_memory(composite)
            }
            _ => {
                let (value, view) = (self.value(term), self.temporary(term.subtype, Shape::default()));
                self.store(&view, value);
                view
            }
        }
    }

    pub(super) fn require_not_null(&mut self, pointer: Tuple) {
        if self.checks(Check::Access) {
            let null = self.builder.null();
            let present = self.builder.compare(gem_shell::Comparison::NotEqual, pointer, null);
            self.require(Value::truth(present), Check::Access);
        }
    }

    fn indexed(&mut self, array: &View, indices: &[Value]) -> View {
        let mut position = self.amount(0);
        for (dimension, (&index, &bounds)) in indices.iter().zip(&array.shape.bounds).enumerate() {
            let index = self.require_in(index, bounds, Check::Index);
            if dimension > 0 {
                let length = self.length(bounds);
                position = self.reckon(Operator::Mul, position, length);
            }
            let distance = self.reckon(Operator::Sub, index, bounds[0]);
            position = self.reckon(Operator::Add, position, distance);
        }
        self.element(array, position)
    }

    /// The component at a position, counted from 0 through all dimensions.
    pub(super) fn element(&mut self, array: &View, position: Value) -> View {
        let subtype = self.array(array.subtype).map_or(array.subtype, |array| array.component);
        let stride = self.room(subtype);
        let (place, shape) = (self.advance(array.place, position, stride), self.shape(subtype).unwrap_or_default());
        self.component(array, 0, self.view_at(place, subtype, shape, array.region))
    }

    fn component(&self, whole: &View, index: usize, view: View) -> View {
        View { part: self.unit.rules.component(self.program[whole.subtype].of, index), ..view }
    }

    /// A field that the record is known to have.
    pub(super) fn field(&mut self, view: &View, index: usize) -> View {
        let Some(record) = self.record(view.subtype) else { return view.clone() };
        let subtype = record.fields[index].subtype;
        let needs_discriminants =
            self.program.layout(record).offsets[index].is_none() || self.program.depends_on_discriminant(subtype);
        let discriminants = if needs_discriminants { self.full_shape(view).discriminants } else { Vec::new() };
        let (offset, byte) = (self.offset(record, index, &discriminants), self.amount(1));
        let shape = self.inside(&discriminants, |this| this.shape(subtype)).unwrap_or_default();
        let place = self.advance(view.place, offset, byte);
        self.component(view, index, self.view_at(place, subtype, shape, view.region))
    }

    fn discriminant(&mut self, view: &View, index: usize) -> Value {
        view.shape.discriminants.get(index).copied().unwrap_or_else(|| {
            let field = self.field(view, index);
            self.fetch(&field)
        })
    }

    /// The shape with the discriminants that the record has now.
    pub(super) fn full_shape(&mut self, view: &View) -> Shape {
        match self.record(view.subtype) {
            Some(record) => {
                Shape::of_record((0..record.discriminants).map(|index| self.discriminant(view, index)).collect())
            }
            None => view.shape.clone(),
        }
    }

    pub(super) fn is_constrained(&mut self, view: &View) -> Value {
        let by_subtype = !self.program.is_mutable(view.subtype);
        view.constrained.filter(|_| !by_subtype).unwrap_or_else(|| self.certain(by_subtype))
    }
}

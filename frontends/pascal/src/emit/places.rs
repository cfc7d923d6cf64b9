//! The places of variables, and moving values to and from them.

use gem_shell::{Comparison, Operator, Place, Tuple, Type};

use super::{Emitter, Fault, Storage};
use crate::oracle::{Access, Cell};
use crate::tree::{Expression, ExpressionKind, VariableId};
use crate::types::{Bounds, Record, TypeId, Variant};

/// A variable or a component of one.
#[derive(Clone, Copy)]
pub struct Slot {
    pub place: Place,
    pub ty: TypeId,
    /// Whether it is a component of a packed array or record.
    pub packed: bool,
    pub access: Access,
}

impl Emitter<'_, '_> {
    /// A value of type `ty` that is part of nothing larger.
    pub(super) fn slot_at(&self, address: Tuple, ty: TypeId, cell: Cell) -> Slot {
        Slot { place: Place::at(address), ty, packed: false, access: (cell.holding(ty, self.types), None) }
    }

    pub(super) fn entire_variable(&mut self, variable: VariableId) -> Slot {
        let ty = self.program.variables[variable].ty;
        let (address, cell) = match self.unit.storage[&variable] {
            Storage::Global(symbol) => (self.builder.global(symbol), Cell::Variable(ty)),
            Storage::Local(local) | Storage::Routine { address: local, .. } => {
                (self.builder.address(local), Cell::Variable(ty))
            }
            Storage::Reference(local) => (self.builder.get(local), Cell::Reference(ty)),
        };
        self.slot_at(address, ty, cell)
    }

    /// The place of a variable access or of a string constant.
    pub(super) fn slot(&mut self, expression: &Expression) -> Slot {
        let ty = expression.ty;
        match &expression.kind {
            ExpressionKind::Variable(variable) => self.entire_variable(*variable),
            ExpressionKind::Selected(selection) => self.selections[*selection],
            ExpressionKind::Field(record, field) => {
                let record = self.slot(record);
                self.at(expression.span);
                self.field(record, *field)
            }
            ExpressionKind::Element(array, index) => {
                let (array, value) = (self.slot(array), self.value(index));
                self.at(index.span);
                self.element(array, value)
            }
            ExpressionKind::Target(pointer) => {
                let address = self.value(pointer);
                self.at(pointer.span);
                self.target(address, ty)
            }
            ExpressionKind::Buffer(file) => {
                let address = self.file_operation("buffer", file, &[], Type::Ptr, expression.span);
                self.slot_at(address, ty, Cell::Files)
            }
            ExpressionKind::String(text) => {
                let address = self.builder.string(text);
                self.slot_at(address, ty, Cell::Variable(ty))
            }
            _ => unreachable!("only variables and strings have places"),
        }
    }

    pub(super) fn target(&mut self, address: Tuple, ty: TypeId) -> Slot {
        self.check(Fault::Nil, |emitter| {
            let nil = emitter.builder.null();
            emitter.builder.compare(Comparison::NotEqual, address, nil)
        });
        self.slot_at(address, ty, Cell::Target(ty))
    }

    fn field(&mut self, whole: Slot, number: usize) -> Slot {
        let Some(record) = self.types.record(whole.ty) else { unreachable!("only records have fields") };
        let field = &record.fields[number];
        if self.unit.is_strict {
            self.check_variant(whole, record, field.variant);
        }
        let cell = Cell::Field(whole.ty, number).holding(field.ty, self.types);
        let overlay = whole.access.1.or(field.variant.map(|_| whole.ty));
        Slot {
            place: whole.place.plus(field.offset as i64),
            ty: field.ty,
            packed: record.packed,
            access: (cell, overlay),
        }
    }

    /// Checks that the tags select a variant and those around it.
    fn check_variant(&mut self, whole: Slot, record: &Record, variant: Option<Variant>) {
        let Some(Variant { part, number }) = variant else { return };
        let part = &record.variant_parts[part];
        let Some(tag) = part.tag_field else { return self.check_variant(whole, record, part.within) };
        let tag = self.field(whole, tag);
        self.check(Fault::Variant, |emitter| {
            let value = emitter.fetch(tag);
            emitter.is_among(value, &part.variants[number])
        });
    }

    /// An index is checked whatever its type says, since a variable may never have been set.
    pub(super) fn element(&mut self, array: Slot, index: Tuple) -> Slot {
        let Some((index_type, ty)) = self.types.array(array.ty) else { unreachable!("only arrays have elements") };
        let (bounds, packed) = (self.types.bounds(index_type), self.types.is_packed(array.ty));
        self.check_bounds(index, bounds, Fault::Index);
        let size = self.types.component_extent(ty, packed).size;
        let first = self.builder.address_of(array.place);
        let place = Place::at(self.builder.element(first, index, size)).plus(-i64::from(bounds.low) * size as i64);
        Slot {
            place,
            ty,
            packed,
            access: (Cell::element_of(array.ty, self.types).holding(ty, self.types), array.access.1),
        }
    }

    pub(super) fn check_bounds(&mut self, value: Tuple, bounds: Bounds, fault: Fault) {
        if let Some(failure) = self.failure(fault) {
            let (low, high) = (self.integer(bounds.low), self.integer(bounds.high));
            self.builder.check_range(value, low, high, failure);
        }
    }

    pub(super) fn is_among(&mut self, value: Tuple, ranges: &[Bounds]) -> Tuple {
        let mut is_among = self.builder.boolean(false);
        for range in ranges {
            let (low, span) = (self.integer(range.low), self.integer(range.high.wrapping_sub(range.low)));
            let distance = self.builder.binary(Operator::Sub, value, low);
            let is_inside = self.builder.compare(Comparison::UnsignedLessEqual, distance, span);
            is_among = self.builder.binary(Operator::Or, is_among, is_inside);
        }
        is_among
    }

    pub(super) fn tagged(&mut self, slot: Slot) -> Place {
        slot.place.tagged(self.unit.aliasing.tag(slot.access))
    }

    pub(super) fn fetch(&mut self, slot: Slot) -> Tuple {
        let place = self.tagged(slot);
        let stored = self.builder.fetch(self.types.storage(slot.ty, slot.packed), place);
        self.widen(stored, slot.ty)
    }

    pub(super) fn store(&mut self, slot: Slot, value: Tuple) {
        let (place, stored) = (self.tagged(slot), self.narrow(value, slot.ty, slot.packed));
        self.builder.store(place, stored);
    }

    /// From the form in memory or in a call to the form in expressions.
    pub(super) fn widen(&mut self, stored: Tuple, ty: TypeId) -> Tuple {
        match self.builder.type_of(stored) {
            Type::I8 | Type::I16 if self.types.bounds(ty).low < 0 => self.builder.resize_signed(Type::I32, stored),
            Type::I8 | Type::I16 => self.builder.resize_unsigned(Type::I32, stored),
            _ => stored,
        }
    }

    pub(super) fn narrow(&mut self, value: Tuple, ty: TypeId, packed: bool) -> Tuple {
        self.builder.convert(Operator::Truncate, self.types.storage(ty, packed), value)
    }

    /// Copies between two variables of one type, or of types with the same values.
    pub(super) fn copy(&mut self, to: Slot, from: Slot) {
        if self.types.storage(to.ty, to.packed) != Type::Void {
            let value = self.fetch(from);
            return self.store(to, value);
        }
        let extent = self.types[to.ty].extent;
        let (to, from, size) = (self.tagged(to), self.tagged(from), self.size(extent.size));
        self.builder.copy(to, from, size, extent.alignment);
    }

    pub(super) fn clear(&mut self, slot: Slot) {
        let (place, extent) = (self.tagged(slot), self.types[slot.ty].extent);
        match self.types.storage(slot.ty, slot.packed) {
            Type::Void => {
                let (zero, size) = (self.builder.integer(Type::I8, 0), self.size(extent.size));
                self.builder.fill(place, zero, size, extent.alignment);
            }
            scalar => {
                let zero = self.builder.literal(scalar, 0);
                self.builder.store(place, zero);
            }
        }
    }
}

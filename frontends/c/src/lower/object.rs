//! Objects: where an lvalue or an aggregate lies, and fetching, storing and copying it.

use gem_shell::{self as il, Operator, Place, Tuple};

use super::function::Lowering;
use super::oracle::Path;
use super::passing::value_type;
use crate::arena::Id;
use crate::builtins::Order;
use crate::constant::Integer;
use crate::tree::{Expr, ExprKind, Local};
use crate::types::{ATOMIC, BitField, Field, Type, VOLATILE};

#[derive(Clone, Copy)]
pub(super) struct Object {
    pub(super) address: Tuple,
    pub(super) offset: i64,
    pub(super) ty: Type,
    /// What is known of the sum of the address and the offset.
    pub(super) alignment: u32,
    pub(super) path: Path,
    pub(super) bits: Option<BitField>,
}

impl Object {
    /// The object of type `ty` that lies `bytes` further on.
    pub(super) fn part(self, bytes: i64, ty: Type) -> Object {
        let alignment = 1 << (bytes | i64::from(self.alignment)).trailing_zeros();
        Object { offset: self.offset.wrapping_add(bytes), ty, alignment, ..self }
    }

    /// The member at `offset`. A bit-field lies where its container does.
    pub(super) fn field(self, offset: u64, bits: Option<BitField>, ty: Type) -> Object {
        let before = bits.map_or(0, |bits| bits.container_before);
        Object { bits, ..self.part(offset as i64 - i64::from(before), ty) }
    }
}

impl Lowering<'_, '_, '_, '_> {
    pub(super) fn object_at(&self, address: Tuple, ty: Type, path: Path) -> Object {
        let path = if self.types.may_alias(ty) { Path::Anything } else { path };
        Object { address, offset: 0, ty, alignment: self.types.alignment(ty), path, bits: None }
    }

    pub(super) fn variable(&mut self, id: Id<Local>) -> Object {
        let (local, Local { ty, is_punned, .. }) = (self.local(id), self.program.locals[id]);
        let address = if self.types.size(ty).is_some() { self.builder.address(local) } else { self.builder.get(local) };
        self.object_at(address, ty, Path::of_variable(is_punned))
    }

    pub(super) fn temporary(&mut self, ty: Type) -> Object {
        let local = self.builder.local_bytes(self.types.size(ty).unwrap_or(0), self.types.alignment(ty));
        let address = self.builder.address(local);
        self.object_at(address, ty.unqualified(), Path::Variable)
    }

    /// The object that an lvalue names, or that holds the value of an aggregate.
    pub(super) fn object(&mut self, expression: Expr) -> Object {
        let ty = self.program.ty(expression);
        let (symbol, is_punned) = match self.program.kind(expression) {
            ExprKind::Local(id) => return self.variable(id),
            ExprKind::Global(global) => (self.symbol(global), self.program.globals[global].is_punned),
            ExprKind::String(text) => (self.unit.string(self.builder.module(), text, self.types.alignment(ty)), true),
            ExprKind::Literal(id, parts) => {
                self.initialize(id, &self.program.initializations[parts]);
                return self.variable(id);
            }
            ExprKind::Dereference(pointer) => return self.pointee(pointer, ty),
            ExprKind::Member(record, field) => {
                let record = self.object(record);
                return self.member(record, field, ty);
            }
            _ => return self.computed_aggregate(expression),
        };
        let address = self.builder.global(symbol);
        self.object_at(address, ty, Path::of_variable(is_punned))
    }

    fn member(&self, record: Object, id: Id<Field>, ty: Type) -> Object {
        let field = &self.types.fields[id];
        let path = match record.path {
            Path::Anything | Path::Union(_) => record.path,
            _ if self.types.may_alias(ty) || self.types.may_alias(record.ty) => Path::Anything,
            _ if self.types.records[field.owner].is_union => Path::Union(record.ty),
            _ => Path::Member(id),
        };
        Object { path, ..record.field(field.offset, field.bits, ty) }
    }

    /// The object of type `ty` that `pointer` points to. An element keeps what is known of its array.
    fn pointee(&mut self, pointer: Expr, ty: Type) -> Object {
        match self.program.kind(pointer) {
            ExprKind::Address(whole) => {
                let whole = self.object(whole);
                match self.types.array(whole.ty) {
                    Some(_) => Object { ty, ..whole },
                    None => Object { ty, path: loosened(whole.path), ..whole },
                }
            }
            ExprKind::Offset(base, bytes) if self.program.constant(base).is_none() => {
                let first = self.pointee(base, ty);
                if let Some(bytes) = self.program.constant(bytes) {
                    return first.part(bytes as i64, ty);
                }
                let (start, bytes) = (self.address(&first), self.value(bytes));
                let alignment = first.alignment.min(self.types.alignment(ty));
                Object { address: self.builder.offset(start, bytes), offset: 0, alignment, ..first }
            }
            _ => {
                let address = self.value(pointer);
                self.object_at(
                    address,
                    ty,
                    self.program.punned_object(pointer, ty).map_or(Path::Pointer, |_| Path::Anything),
                )
            }
        }
    }

    /// The object that holds an aggregate which is not an lvalue.
    fn computed_aggregate(&mut self, expression: Expr) -> Object {
        let ty = self.program.ty(expression);
        match self.program.kind(expression) {
            ExprKind::Convert(operand) => self.aggregate(operand),
            ExprKind::Assign(target, source) => self.assign_aggregate(target, source),
            ExprKind::Comma(first, second) => {
                self.effect(first);
                self.aggregate(second)
            }
            ExprKind::Conditional(condition, first, second) => {
                let result = self.temporary(ty);
                self.choose(condition, [first, second], |this, arm| {
                    let source = this.aggregate(arm);
                    this.copy(&result, &source);
                });
                result
            }
            ExprKind::Block(statements, Some(value)) => {
                self.statements(statements);
                self.snapshot(value)
            }
            _ => {
                let address = self.compute(expression);
                self.object_at(address, ty, Path::Anything)
            }
        }
    }

    /// An object that holds the value of an aggregate expression.
    pub(super) fn aggregate(&mut self, expression: Expr) -> Object {
        let object = self.object(expression);
        if !object.ty.is(ATOMIC) {
            return object;
        }
        let address = self.address(&object);
        let copy = self.atomic_load(address, object.ty, Order::Sequential);
        self.object_at(copy, object.ty.unqualified(), Path::Anything)
    }

    /// A new object with the value of an aggregate expression.
    pub(super) fn snapshot(&mut self, expression: Expr) -> Object {
        let source = self.aggregate(expression);
        self.copy_of(&source)
    }

    fn copy_of(&mut self, source: &Object) -> Object {
        let copy = self.temporary(source.ty);
        self.copy(&copy, source);
        copy
    }

    /// The address of plain, aligned memory with the value of an aggregate.
    pub(super) fn plain_address(&mut self, object: &Object) -> Tuple {
        if object.ty.is(VOLATILE) || object.alignment < self.types.alignment(object.ty) {
            return self.copy_of(object).address;
        }
        self.address(object)
    }

    pub(super) fn assign_aggregate(&mut self, target: Expr, source: Expr) -> Object {
        let (source, target) = (self.aggregate(source), self.object(target));
        if target.ty.is(ATOMIC) {
            let (address, value) = (self.address(&target), self.plain_address(&source));
            self.atomic_store(address, value, target.ty, Order::Sequential);
            return source;
        }
        self.copy(&target, &source);
        if target.ty.is(VOLATILE) { source } else { target }
    }

    pub(super) fn copy(&mut self, to: &Object, from: &Object) {
        let size = self.types.size(from.ty).unwrap_or(0);
        if size > 0 {
            let (size, alignment) = (self.size(size), to.alignment.min(from.alignment));
            let (to, from) = (self.place(to), self.place(from));
            self.builder.copy(to, from, size, alignment);
        }
    }

    pub(super) fn size(&mut self, bytes: u64) -> Tuple {
        self.builder.integer(il::Type::I64, bytes as i64)
    }

    pub(super) fn address(&mut self, object: &Object) -> Tuple {
        self.builder.address_of(Place::at(object.address).plus(object.offset))
    }

    pub(super) fn place(&mut self, object: &Object) -> Place {
        let tag = self.unit.oracle.tag(self.types, &self.unit.context.names, object.path, object.ty);
        Place::at(object.address).plus(object.offset).tagged(tag).volatile(object.ty.is(VOLATILE))
    }

    /// The value of a scalar object.
    pub(super) fn fetch(&mut self, object: &Object) -> Tuple {
        let ty = value_type(self.types, object.ty);
        if let Some(bits) = object.bits {
            let (container, field) = self.container(object, bits);
            return self.builder.fetch_bits(ty, container, field);
        }
        if object.ty.is(ATOMIC) {
            let address = self.address(object);
            return self.atomic_load(address, object.ty, Order::Sequential);
        }
        let place = self.place(object).unaligned(object.alignment < ty.size());
        self.builder.fetch(ty, place)
    }

    pub(super) fn store(&mut self, object: &Object, value: Tuple) {
        if let Some(bits) = object.bits {
            let (container, field) = self.container(object, bits);
            return self.builder.store_bits(container, field, value);
        }
        if object.ty.is(ATOMIC) {
            let address = self.address(object);
            return self.atomic_store(address, value, object.ty, Order::Sequential);
        }
        let place = self.place(object).unaligned(object.alignment < self.builder.type_of(value).size());
        self.builder.store(place, value);
    }

    /// What an object holds once `value` is stored in it.
    pub(super) fn as_stored(&mut self, object: &Object, value: Tuple) -> Tuple {
        let Some(bits) = object.bits else { return value };
        self.wrapped(value, Integer { bits: bits.width.into(), is_signed: self.types.is_signed(object.ty) })
    }

    /// Extends the low bits of an integer over the rest of it.
    pub(super) fn wrapped(&mut self, value: Tuple, format: Integer) -> Tuple {
        let ty = self.builder.type_of(value);
        if format.bits == ty.bits() {
            return value;
        }
        if !format.is_signed {
            let mask = self.builder.literal(ty, (1 << format.bits) - 1);
            return self.builder.binary(Operator::And, value, mask);
        }
        let unused = self.builder.integer(ty, (ty.bits() - format.bits).into());
        let at_top = self.builder.binary(Operator::ShiftLeft, value, unused);
        self.builder.binary(Operator::ShiftRight, at_top, unused)
    }

    fn container(&mut self, object: &Object, bits: BitField) -> (Place, il::BitField) {
        let (before, size) = (u32::from(bits.container_before), u32::from(bits.container_size));
        let field = il::BitField::new(size, before * 8 + u32::from(bits.shift), bits.width.into());
        let place = self.place(object).unaligned(object.alignment < size.min(8));
        (place, field.signed(self.types.is_signed(object.ty)))
    }
}

/// The path of what lies beside an object whose address is taken.
fn loosened(path: Path) -> Path {
    if matches!(path, Path::Variable | Path::Member(_)) { Path::Pointer } else { path }
}

//! Memory for temporaries and for objects whose size only the running program knows.

use super::Lowering;
use super::names::View;
use super::oracle::{Part, Region};
use super::shapes::Shape;
use super::values::Value;
use crate::model::*;
use gem_shell::{Label, Local, Operator, Place, Tuple, Type};

/// Up to this many bytes, an object of varying size gets a place in the frame for its largest value.
const MAX_RESERVED: i128 = 256;
/// No stack holds more, so a larger request fails with `Storage_Error`.
const MAX_STACK_OBJECT: u64 = 1 << 30;

/// A point whose stack height may be wanted later. Whether it is shows only then, so the code that saves the height
/// lies at the end of the routine.
pub(super) struct StackMark {
    detour: Label,
    resume: Label,
    earlier_allocations: usize,
    height: Option<Local>,
}

impl Lowering<'_, '_> {
    pub(super) fn mark_stack(&mut self) -> usize {
        let (detour, resume) = (self.builder.label(), self.builder.label());
        self.builder.jump(detour);
        self.builder.place(resume);
        self.stack_marks.push(StackMark { detour, resume, earlier_allocations: self.stack_allocations, height: None });
        self.stack_marks.len() - 1
    }

    /// Frees what was put on the stack since the mark.
    pub(super) fn release_stack(&mut self, mark: usize) {
        let mark = &mut self.stack_marks[mark];
        if mark.earlier_allocations < self.stack_allocations {
            let height = *mark.height.get_or_insert_with(|| self.builder.local(Type::Ptr));
            let height = self.builder.get(height);
            self.builder.stack_restore(height);
        }
    }

    pub(super) fn place_stack_marks(&mut self) {
        for mark in std::mem::take(&mut self.stack_marks) {
            self.builder.place(mark.detour);
            if let Some(local) = mark.height {
                let height = self.builder.stack_save();
                self.builder.set(local, height);
            }
            self.builder.jump(mark.resume);
        }
    }

    /// Memory that lasts to the end of the enclosing block or iteration.
    pub(super) fn reserve(&mut self, size: Value, alignment: u64) -> Tuple {
        let most = size.extent.1;
        if self.lasting {
            return self.allocate(size);
        }
        if most <= MAX_RESERVED || (size.known().is_some() && most <= MAX_STATIC_SIZE.into()) {
            let local = self.builder.local_bytes(most.max(1) as u64, alignment as u32);
            return self.builder.address(local);
        }
        if self.checks(Check::Storage) {
            let limit = self.amount(MAX_STACK_OBJECT);
            let fits = self.compare(crate::syntax::Operator::AtMost, Value { signed: false, ..size }, limit);
            self.require(fits, Check::Storage);
        }
        self.stack_allocations += 1;
        self.builder.stack_allocate(size.tuple, 8)
    }

    /// Memory on the heap.
    pub(super) fn allocate(&mut self, size: Value) -> Tuple {
        let malloc = self.runtime("malloc");
        self.builder.module().attributes(malloc).allocates = true;
        let address = self.builder.call(malloc, &[size.tuple]);
        let failed = self.is_null(address);
        self.forbid(failed, Check::Storage);
        address
    }

    pub(super) fn temporary(&mut self, subtype: SubtypeId, shape: Shape) -> View {
        let size = self.size(subtype, &shape);
        let address = self.reserve(size, self.program.alignment(subtype));
        self.view_at(address, subtype, shape, Region::Temporary)
    }

    /// The bytes before an object that an access value of a type for `designated` points to, which hold the bounds of
    /// an unconstrained array; and how many of them each bound has.
    fn header(&self, designated: SubtypeId) -> (i64, i64) {
        let Some(array) = self.array(designated).filter(|_| self.program.is_unconstrained(designated)) else {
            return (0, 0);
        };
        let slot = array.indices.iter().map(|&index| self.program.kind(index).elementary_size()).max().unwrap_or(8);
        (round_up(2 * slot * array.indices.len() as u64, 8) as i64, slot as i64)
    }

    /// The start of the memory that holds a designated object.
    pub(super) fn before_header(&mut self, pointer: Tuple, designated: SubtypeId) -> Tuple {
        self.builder.address_of(Place::at(pointer).plus(-self.header(designated).0))
    }

    /// Makes an object that an access value can designate, in memory that `get` supplies.
    pub(super) fn with_header(
        &mut self,
        designated: SubtypeId,
        (shape, size): (Shape, Value),
        region: Region,
        get: impl FnOnce(&mut Self, Value) -> Tuple,
    ) -> View {
        let (header, slot) = self.header(designated);
        let total = self.plus(size, header.into());
        let start = Place::at(get(self, total));
        if header > 0 {
            let tag = self.unit.rules.tag(region, region, Part::Descriptor);
            for (bound, index) in shape.bounds.as_flattened().iter().zip(0..) {
                self.builder.store(start.plus(index * slot).tagged(tag), bound.tuple);
            }
        }
        let address = self.builder.address_of(start.plus(header));
        self.view_at(address, designated, shape, region)
    }

    /// The object that a pointer, which is not null, designates.
    pub(super) fn designated(&mut self, pointer: Tuple, designated: SubtypeId, region: Region) -> View {
        let (header, slot) = self.header(designated);
        let shape = match self.array(designated) {
            Some(array) if header > 0 => {
                let start =
                    Place::at(pointer).plus(-header).tagged(self.unit.rules.tag(region, region, Part::Descriptor));
                let dimension = |(&index, number): (&SubtypeId, i64)| {
                    [0, 1].map(|side| {
                        let tuple = self.builder.fetch(self.type_of(index), start.plus((2 * number + side) * slot));
                        self.value_of(tuple, self.program.base(index))
                    })
                };
                Shape::of_array(array.indices.iter().zip(0..).map(dimension).collect())
            }
            _ => self.shape(designated).unwrap_or_default(),
        };
        let is_fixed = !self.record(designated).is_some_and(|record| record.hides_discriminants);
        View { constrained: Some(self.certain(is_fixed)), ..self.view_at(pointer, designated, shape, region) }
    }

    /// `place`, `count` times `stride` bytes further on.
    pub(super) fn advance(&mut self, place: Place, count: Value, stride: Value) -> Place {
        let bytes = self.reckon(Operator::Mul, count, stride);
        match bytes.known().and_then(|bytes| i32::try_from(bytes).ok()) {
            Some(bytes) => place.plus(bytes.into()),
            None => {
                let start = self.builder.address_of(place);
                Place::at(self.builder.offset(start, bytes.tuple))
            }
        }
    }
}

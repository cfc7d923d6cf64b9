//! Building fetches, stores, bit fields, block operations, atomics and stack operations.

use smallvec::SmallVec;

use super::Builder;
use crate::module::check_extent;
use crate::signature::{Field, integer_chunks};
use crate::tuple::TupleData;
use crate::{Comparison, Flags, Operator, Ordering, Tag, Tuple, Type};

/// Where and how memory is accessed. An address converts to a plain, aligned, untagged place.
///
/// ```
/// # use gem_il::{*, internal::example};
/// # let mut module = example::module();
/// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
/// # let mut builder = module.builder(routine);
/// // struct { long key, value; } pairs[4]; pairs[i].value = i; return pairs[i].value;
/// let (pairs, index) = (builder.local_bytes(4 * 16, 8), builder.parameter(0));
/// let pairs = builder.address(pairs);
/// let value = Place::at(builder.element(pairs, index, 16)).plus(8);
/// builder.store(value, index);
/// let fetched = builder.fetch(Type::I64, value);
/// builder.return_value(fetched);
/// # builder.finish()?;
/// # assert_eq!(example::call(&module, "f", &[3]), 3);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    address: Tuple,
    offset: i64,
    tag: Tag,
    flags: Flags,
}

impl Place {
    /// The memory at `address`.
    #[inline]
    pub fn at(address: Tuple) -> Place {
        Place { address, offset: 0, tag: Tag::NONE, flags: Flags::NONE }
    }

    /// The place `bytes` further on.
    #[inline]
    pub fn plus(self, bytes: i64) -> Place {
        Place { offset: self.offset.wrapping_add(bytes), ..self }
    }

    /// The place with a tag for the [`Oracle`](crate::Oracle).
    #[inline]
    pub fn tagged(self, tag: Tag) -> Place {
        Place { tag, ..self }
    }

    /// If `volatile`, each access happens exactly as written.
    #[inline]
    pub fn volatile(self, volatile: bool) -> Place {
        Place { flags: self.flags.without(Flags::VOLATILE) | Flags::VOLATILE.when(volatile), ..self }
    }

    /// If `unaligned`, the address need not be a multiple of the size of what is accessed.
    #[inline]
    pub fn unaligned(self, unaligned: bool) -> Place {
        Place { flags: self.flags.without(Flags::UNALIGNED) | Flags::UNALIGNED.when(unaligned), ..self }
    }

    #[inline]
    fn access(self, operator: Operator, ty: Type, value: Tuple) -> TupleData {
        let data = TupleData::new(operator, ty, &[self.address, value]);
        data.with_reference(self.tag.0).with_immediate(self.offset).with_flags(self.flags)
    }
}

impl From<Tuple> for Place {
    #[inline]
    fn from(address: Tuple) -> Place {
        Place::at(address)
    }
}

/// A run of bits in a container, counted from the lowest bit of the container's first byte.
///
/// ```
/// # use gem_il::{*, internal::example};
/// # let mut module = example::module();
/// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
/// # let mut builder = module.builder(routine);
/// // Bits 4 to 6 of an 8-byte word, as a signed number.
/// let word = builder.parameter_local(0);
/// let word = builder.address(word);
/// let field = builder.fetch_bits(Type::I64, word, BitField::new(8, 4, 3).signed(true));
/// builder.return_value(field);
/// # builder.finish()?;
/// # assert_eq!(example::call(&module, "f", &[0x60]), -2);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitField {
    container: u32,
    offset: u32,
    width: u32,
    signed: bool,
}

impl BitField {
    /// An unsigned field of `width` bits, `offset` bits into a container of `container` bytes. An access may read and
    /// write back any byte of the container, and no other. If the container's size is a power of two, it has that
    /// alignment unless its place says otherwise.
    pub fn new(container: u32, offset: u32, width: u32) -> BitField {
        BitField { container, offset, width, signed: false }
    }

    /// If `signed`, a fetch extends the field's highest bit.
    pub fn signed(self, signed: bool) -> BitField {
        BitField { signed, ..self }
    }

    /// The integers to access. Fields of one container use the same ones, so that their accesses can be merged.
    fn units(self) -> SmallVec<[Field; 4]> {
        let (first, end) = (self.offset / 8, (self.offset + self.width).div_ceil(8));
        let touched = |unit: &Field| unit.offset + unit.ty.size() > first;
        integer_chunks(first & !7, self.container).take_while(|unit| unit.offset < end).filter(touched).collect()
    }

    /// The part of the field in `unit`: its first bit in the unit, its first bit in the field, and its width.
    fn part_in(self, unit: Field) -> (u32, u32, u32) {
        let start = self.offset.max(unit.offset * 8);
        let end = (self.offset + self.width).min(unit.offset * 8 + unit.ty.bits());
        (start - unit.offset * 8, start - self.offset, end - start)
    }

    fn place_of(self, unit: Field, container: Place) -> Place {
        let place = container.plus(unit.offset.into());
        if self.container.is_power_of_two() || unit.ty == Type::I8 { place } else { place.unaligned(true) }
    }
}

impl Builder<'_> {
    /// The value in memory.
    #[inline]
    pub fn fetch(&mut self, ty: Type, place: impl Into<Place>) -> Tuple {
        self.emit(place.into().access(Operator::Fetch, ty, Tuple(0)))
    }

    /// Puts a value in memory.
    #[inline]
    pub fn store(&mut self, place: impl Into<Place>, value: Tuple) {
        self.emit(place.into().access(Operator::Store, Type::Void, value));
    }

    /// The address `bytes`, an `I64`, further on. It can access only the object that `address` can.
    #[inline]
    pub fn offset(&mut self, address: Tuple, bytes: Tuple) -> Tuple {
        self.emit_plain(Operator::Offset, Type::Ptr, &[address, bytes])
    }

    /// The address of element `index`, a signed integer, of an array whose elements have `size` bytes.
    pub fn element(&mut self, array: Tuple, index: Tuple, size: u64) -> Tuple {
        let index = self.resize_signed(Type::I64, index);
        let bytes = match self.integer_value(index) {
            Some(index) => self.integer(Type::I64, index.wrapping_mul(size as i64)),
            None if size == 1 => index,
            None => {
                let size = self.integer(Type::I64, size as i64);
                self.binary_with(Operator::Mul, Flags::NO_SIGNED_WRAP, index, size)
            }
        };
        self.offset(array, bytes)
    }

    /// The address of a place.
    #[inline]
    pub fn address_of(&mut self, place: Place) -> Tuple {
        if place.offset == 0 {
            return place.address;
        }
        let bytes = self.integer(Type::I64, place.offset);
        self.offset(place.address, bytes)
    }

    /// The value of a bit field, extended to the integer type `ty`.
    pub fn fetch_bits(&mut self, ty: Type, container: impl Into<Place>, field: BitField) -> Tuple {
        if !self.check_bit_field(ty, field) {
            return self.undefined(ty);
        }
        let (container, mut value) = (container.into(), None);
        for unit in field.units() {
            let (in_unit, in_field, width) = field.part_in(unit);
            let bits = self.fetch(unit.ty, field.place_of(unit, container));
            // Narrow arithmetic is slow on most machines.
            let wide = if unit.ty == Type::I64 { unit.ty } else { Type::I32 };
            let bits = self.resize_unsigned(wide, bits);
            let part = if field.signed && in_field + width == field.width {
                let at_top = self.shift(Operator::ShiftLeft, bits, wide.bits() - in_unit - width);
                let part = self.shift(Operator::ShiftRight, at_top, wide.bits() - width);
                self.resize_signed(ty, part)
            } else {
                let at_bottom = self.shift(Operator::UnsignedShiftRight, bits, in_unit);
                let part = self.mask(at_bottom, (1 << width) - 1);
                self.resize_unsigned(ty, part)
            };
            let part = self.shift(Operator::ShiftLeft, part, in_field);
            value = Some(value.map_or(part, |lower| self.binary(Operator::Or, lower, part)));
        }
        value.unwrap_or_else(|| self.undefined(ty))
    }

    /// Puts the low bits of an integer in a bit field.
    pub fn store_bits(&mut self, container: impl Into<Place>, field: BitField, value: Tuple) {
        if !self.check_bit_field(self.type_of(value), field) {
            return;
        }
        let container = container.into();
        for unit in field.units() {
            let ((in_unit, in_field, width), place) = (field.part_in(unit), field.place_of(unit, container));
            let part = self.shift(Operator::UnsignedShiftRight, value, in_field);
            let mut bits = self.resize_unsigned(unit.ty, part);
            if width < unit.ty.bits() {
                let mask = ((1 << width) - 1) << in_unit;
                let (moved, old) = (self.shift(Operator::ShiftLeft, bits, in_unit), self.fetch(unit.ty, place));
                let (new, kept) = (self.mask(moved, mask), self.mask(old, !mask));
                bits = self.binary(Operator::Or, kept, new);
            }
            self.store(place, bits);
        }
    }

    /// Copies `size` bytes, an `I64`, between places of the given alignment that are the same or apart.
    /// The copy has a tag if both places have that tag.
    pub fn copy(&mut self, to: impl Into<Place>, from: impl Into<Place>, size: Tuple, alignment: u32) {
        self.block_operation(Operator::CopyMemory, [to.into(), from.into()], size, alignment);
    }

    /// [`copy`](Self::copy) between places that may overlap.
    pub fn copy_overlapping(&mut self, to: impl Into<Place>, from: impl Into<Place>, size: Tuple, alignment: u32) {
        let to = to.into();
        let to = Place { flags: to.flags | Flags::OVERLAPPING, ..to };
        self.block_operation(Operator::CopyMemory, [to, from.into()], size, alignment);
    }

    /// Sets `size` bytes, an `I64`, to `byte`, an `I8`.
    pub fn fill(&mut self, to: impl Into<Place>, byte: Tuple, size: Tuple, alignment: u32) {
        let to = to.into();
        self.block_operation(Operator::FillMemory, [to, Place { address: byte, offset: 0, ..to }], size, alignment);
    }

    /// Compares `size` bytes as C's `memcmp` does. The result is an `I32`.
    pub fn compare_memory(&mut self, left: impl Into<Place>, right: impl Into<Place>, size: Tuple) -> Tuple {
        self.block_operation(Operator::CompareMemory, [left.into(), right.into()], size, 1)
    }

    /// An indivisible fetch of an aligned integer or address.
    pub fn atomic_fetch(&mut self, ty: Type, address: Tuple, ordering: Ordering) -> Tuple {
        self.atomic(Operator::AtomicFetch, ty, &[address], ordering)
    }

    /// An indivisible store.
    pub fn atomic_store(&mut self, address: Tuple, value: Tuple, ordering: Ordering) {
        self.atomic(Operator::AtomicStore, Type::Void, &[address, value], ordering);
    }

    /// Indivisibly stores `value`, and gives what was there.
    pub fn atomic_swap(&mut self, address: Tuple, value: Tuple, ordering: Ordering) -> Tuple {
        self.atomic(Operator::AtomicSwap, self.type_of(value), &[address, value], ordering)
    }

    /// Indivisibly stores `new` if memory holds `expected`, and gives what was there.
    pub fn compare_swap(&mut self, address: Tuple, expected: Tuple, new: Tuple, ordering: Ordering) -> Tuple {
        self.atomic(Operator::CompareSwap, self.type_of(new), &[address, expected, new], ordering)
    }

    /// Indivisibly applies a binary operator to an integer in memory and `value`, and gives what was there.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
    /// # let mut builder = module.builder(routine);
    /// let counter = builder.module().declare_data("counter", Linkage::Internal);
    /// builder.module().define_data(counter, Data::bytes(5i64.to_le_bytes(), 8));
    /// let (counter, step) = (builder.global(counter), builder.parameter(0));
    /// let before = builder.atomic_update(Operator::Add, counter, step, Ordering::Relaxed);
    /// # builder.return_value(before);
    /// # builder.finish()?;
    /// # assert_eq!(example::call(&module, "f", &[1]), 5);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn atomic_update(&mut self, operator: Operator, address: Tuple, value: Tuple, ordering: Ordering) -> Tuple {
        let ty = self.type_of(value);
        if matches!(operator, Operator::Add | Operator::Sub) {
            let addend = if operator == Operator::Sub { self.unary(Operator::Negate, value) } else { value };
            return self.atomic(Operator::AtomicAdd, ty, &[address, addend], ordering);
        }
        let (retry, done) = (self.label(), self.label());
        self.place(retry);
        let old = self.atomic_fetch(ty, address, Ordering::Relaxed);
        let new = self.binary(operator, old, value);
        let found = self.compare_swap(address, old, new, ordering);
        let succeeded = self.compare(Comparison::Equal, found, old);
        self.branch_expecting(succeeded, done, retry, true);
        self.place(done);
        old
    }

    /// Orders the accesses around it. A relaxed fence only keeps the compiler from moving accesses across it.
    pub fn fence(&mut self, ordering: Ordering) {
        self.atomic(Operator::Fence, Type::Void, &[], ordering);
    }

    /// Hints that the memory at `address` will soon be read. The address need not be valid.
    pub fn prefetch(&mut self, address: Tuple) {
        self.emit_plain(Operator::Prefetch, Type::Void, &[address]);
    }

    /// The address of `size` new bytes, an `I64`, that last until the routine returns or the stack is restored.
    pub fn stack_allocate(&mut self, size: Tuple, alignment: u32) -> Tuple {
        self.check_alignment(alignment);
        self.emit(TupleData::new(Operator::StackAllocate, Type::Ptr, &[size]).with_immediate(alignment.into()))
    }

    /// A mark for [`stack_restore`](Self::stack_restore).
    pub fn stack_save(&mut self) -> Tuple {
        self.emit_plain(Operator::StackSave, Type::Ptr, &[])
    }

    /// Frees what [`stack_allocate`](Self::stack_allocate) gave since the mark was made.
    pub fn stack_restore(&mut self, mark: Tuple) {
        self.emit_plain(Operator::StackRestore, Type::Void, &[mark]);
    }

    /// The address of the current frame.
    pub fn frame_address(&mut self) -> Tuple {
        self.emit_plain(Operator::FrameAddress, Type::Ptr, &[])
    }

    /// The address that the current frame returns to.
    pub fn return_address(&mut self) -> Tuple {
        self.emit_plain(Operator::ReturnAddress, Type::Ptr, &[])
    }

    fn atomic(&mut self, operator: Operator, ty: Type, operands: &[Tuple], ordering: Ordering) -> Tuple {
        self.emit(TupleData::new(operator, ty, operands).with_immediate(ordering as i64))
    }

    fn block_operation(
        &mut self,
        operator: Operator,
        [first, second]: [Place; 2],
        size: Tuple,
        alignment: u32,
    ) -> Tuple {
        self.check_alignment(alignment);
        let flags = first.flags | second.flags;
        let alignment = if flags.has(Flags::UNALIGNED) { 1 } else { alignment };
        let tag = if first.tag == second.tag { first.tag } else { Tag::NONE };
        let ty = if operator == Operator::CompareMemory { Type::I32 } else { Type::Void };
        let data = TupleData::new(operator, ty, &[self.address_of(first), self.address_of(second), size]);
        self.emit(
            data.with_reference(tag.0).with_immediate(alignment.into()).with_flags(flags.without(Flags::UNALIGNED)),
        )
    }

    fn check_alignment(&mut self, alignment: u32) {
        if let Err(cause) = check_extent(0, alignment) {
            self.misuse(format!("the memory {cause}"));
        }
    }

    fn check_bit_field(&mut self, ty: Type, field: BitField) -> bool {
        let inside = field.container < 1 << 28 && field.offset.saturating_add(field.width) <= field.container * 8;
        let valid = ty.is_integer() && (1..=ty.bits()).contains(&field.width) && inside;
        if !valid {
            self.misuse(format!("{field:?} is empty, leaves its container or does not fit {ty}"));
        }
        valid
    }

    fn shift(&mut self, operator: Operator, value: Tuple, count: u32) -> Tuple {
        if count == 0 {
            return value;
        }
        let count = self.integer(self.type_of(value), count.into());
        self.binary(operator, value, count)
    }

    fn mask(&mut self, value: Tuple, mask: u128) -> Tuple {
        let mask = self.literal(self.type_of(value), mask);
        self.binary(Operator::And, value, mask)
    }
}

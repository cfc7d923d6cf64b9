//! Atomic operations that a target lacks, from fences and from a compare-and-swap of 32 or 64 bits.

use gem_il::internal::TupleData;
use gem_il::{Flags, Operator, Ordering, Tuple, Type};

use super::{Fate, Lowering};

impl Lowering<'_> {
    pub(super) fn lower_atomic(&mut self, data: &TupleData) -> Fate {
        use Operator::*;
        let [address, operand, new] = data.raw;
        let is_native = self.unit.target.is_native(self.body, data, Type::Ptr);
        match data.operator {
            _ if is_native => Fate::Stays,
            AtomicFetch => {
                Fate::Becomes(self.between_fences(data, |this| this.fetch_with(Flags::VOLATILE, data.ty, address, 0)))
            }
            // Some machines store a byte by changing its whole word.
            AtomicStore if self.type_of(operand).size() >= 4 => {
                self.between_fences(data, |this| this.store_with(Flags::VOLATILE, address, 0, operand));
                Fate::Done
            }
            AtomicStore => {
                self.update(data, self.type_of(operand), &|_, _| operand);
                Fate::Done
            }
            AtomicSwap => Fate::Becomes(self.update(data, data.ty, &|_, _| operand)),
            AtomicAdd => Fate::Becomes(self.update(data, data.ty, &|this, old| this.binary(Add, old, operand))),
            _ => Fate::Becomes(self.update(data, data.ty, &|this, old| {
                let is_expected = this.compare(Equal, old, operand);
                this.select(is_expected, new, old)
            })),
        }
    }

    fn between_fences<T>(&mut self, data: &TupleData, access: impl FnOnce(&mut Self) -> T) -> T {
        let fence = TupleData::new(Operator::Fence, Type::Void, &[]).with_immediate(data.immediate);
        let is_not =
            |ordering: Ordering| data.immediate != ordering as i64 && data.immediate != Ordering::Relaxed as i64;
        if is_not(Ordering::Acquire) {
            self.append(fence);
        }
        let result = access(self);
        if is_not(Ordering::Release) {
            self.append(fence);
        }
        result
    }

    /// Replaces a value in memory by `change` of it, and gives the old one. A narrow value is changed within its word.
    fn update(&mut self, data: &TupleData, ty: Type, change: &dyn Fn(&mut Self, Tuple) -> Tuple) -> Tuple {
        use Operator::*;
        let (mut address, mut word, mut shift) = (data.raw[0], ty, None);
        if !self.is_native(CompareSwap, ty, &[address; 3]) {
            let byte = self.binary_literal(And, address, 3);
            let bit = self.binary_literal(ShiftLeft, byte, 3);
            (address, word, shift) =
                (self.binary_literal(And, address, -4), Type::I32, Some(self.resize(bit, Type::I32, false)));
        }
        let (done, again) = (self.continuation(), self.body.add_block());
        self.body.append_jump(self.current, again);
        self.current = again;
        let seen = self.fetch_with(Flags::VOLATILE, word, address, 0);
        let lowered = shift.map_or(seen, |shift| self.binary(UnsignedShiftRight, seen, shift));
        let old = self.resize(lowered, ty, false);
        let mut new = change(self, old);
        if let Some(shift) = shift {
            let difference = self.binary(Xor, old, new);
            let difference = self.resize(difference, word, false);
            let difference = self.binary(ShiftLeft, difference, shift);
            new = self.binary(Xor, seen, difference);
        }
        let found =
            self.append(TupleData::new(CompareSwap, word, &[address, seen, new]).with_immediate(data.immediate));
        let has_swapped = self.compare(Equal, found, seen);
        self.branch(has_swapped, [done, again], 0);
        self.current = done;
        old
    }
}

//! Atomic operations on values of any type. One of 1, 2, 4 or 8 bytes is handled as an integer; any other goes to
//! the `__atomic_…` routines of libatomic.

use gem_shell::{self as il, Comparison, Operator, Ordering, Place, Tuple};

use super::expression::binary_operator;
use super::function::Lowering;
use super::passing::value_type;
use crate::builtins::{AtomicOperator, Order};
use crate::tree::Expr;
use crate::types::Type;

pub(super) fn ordering(order: Order) -> Ordering {
    match order {
        Order::Relaxed => Ordering::Relaxed,
        Order::Acquire => Ordering::Acquire,
        Order::Release => Ordering::Release,
        Order::AcquireRelease => Ordering::AcquireRelease,
        Order::Sequential => Ordering::SequentiallyConsistent,
    }
}

/// `__ATOMIC_SEQ_CST`, with which the library is always called.
const SEQUENTIAL: i64 = 5;

impl Lowering<'_, '_, '_, '_> {
    /// The type in which an instruction handles a `ty`, if one can.
    fn word_type(&self, ty: Type) -> Option<il::Type> {
        match self.types.size(ty)? {
            _ if self.types.is_pointer(ty) => Some(il::Type::Ptr),
            size @ ..=8 => il::Type::integer(size as u32),
            _ => None,
        }
    }

    fn word_of(&mut self, value: Tuple, ty: Type, word: il::Type) -> Tuple {
        match self.types.is_aggregate(ty) {
            true => self.builder.fetch(word, Place::at(value).unaligned(self.types.alignment(ty) < word.size())),
            false => self.builder.convert(Operator::Bitcast, word, value),
        }
    }

    fn value_of_word(&mut self, word: Tuple, ty: Type) -> Tuple {
        if !self.types.is_aggregate(ty) {
            return self.builder.convert(Operator::Bitcast, value_type(self.types, ty), word);
        }
        let size = self.builder.type_of(word).size();
        let copy = self.builder.local_bytes(size.into(), size.max(self.types.alignment(ty)));
        let address = self.builder.address(copy);
        self.builder.store(address, word);
        address
    }

    /// The address of a new copy of `value`. Its padding is zero, since the library compares bytes.
    fn in_memory(&mut self, value: Tuple, ty: Type) -> Tuple {
        let (address, size) = (self.temporary(ty).address, self.size(self.types.size(ty).unwrap_or(0)));
        if self.types.is_aggregate(ty) {
            self.builder.copy(address, value, size, 1);
        } else {
            let zero = self.builder.integer(il::Type::I8, 0);
            self.builder.fill(address, zero, size, 1);
            self.builder.store(address, value);
        }
        address
    }

    fn value_in(&mut self, address: Tuple, ty: Type) -> Tuple {
        if self.types.is_aggregate(ty) { address } else { self.builder.fetch(value_type(self.types, ty), address) }
    }

    fn call_libatomic(&mut self, name: &str, ty: Type, addresses: &[Tuple], result: il::Type) -> Tuple {
        let (size, order) =
            (self.size(self.types.size(ty).unwrap_or(0)), self.builder.integer(il::Type::I32, SEQUENTIAL));
        let orders = if result == il::Type::Void { &[order][..] } else { &[order, order] };
        self.call_support(name, &[&[size], addresses, orders].concat(), result)
    }

    pub(super) fn atomic_load(&mut self, address: Tuple, ty: Type, order: Order) -> Tuple {
        let Some(word) = self.word_type(ty) else {
            let result = self.temporary(ty).address;
            self.call_libatomic("__atomic_load", ty, &[address, result], il::Type::Void);
            return self.value_in(result, ty);
        };
        let word = self.builder.atomic_fetch(word, address, ordering(order));
        self.value_of_word(word, ty)
    }

    pub(super) fn atomic_store(&mut self, address: Tuple, value: Tuple, ty: Type, order: Order) {
        let Some(word) = self.word_type(ty) else {
            let value = self.in_memory(value, ty);
            self.call_libatomic("__atomic_store", ty, &[address, value], il::Type::Void);
            return;
        };
        let word = self.word_of(value, ty, word);
        self.builder.atomic_store(address, word, ordering(order));
    }

    pub(super) fn atomic_exchange(&mut self, address: Tuple, value: Tuple, ty: Type, order: Order) -> Tuple {
        let Some(word) = self.word_type(ty) else {
            let (value, result) = (self.in_memory(value, ty), self.temporary(ty).address);
            self.call_libatomic("__atomic_exchange", ty, &[address, value, result], il::Type::Void);
            return self.value_in(result, ty);
        };
        let word = self.word_of(value, ty, word);
        let old = self.builder.atomic_swap(address, word, ordering(order));
        self.value_of_word(old, ty)
    }

    pub(super) fn atomic_compare_exchange(&mut self, operands: &[Expr], order: Order) -> Tuple {
        let (address, expected, new) = (self.value(operands[0]), self.object(operands[1]), self.value(operands[2]));
        let expected_address = self.address(&expected);
        let succeeded = self.compare_exchange([address, expected_address, new], expected.ty, order);
        self.builder.resize_unsigned(il::Type::I8, succeeded)
    }

    /// Stores `new` if the object equals the one at `expected`, and otherwise updates that one. Gives a `Bool`.
    fn compare_exchange(&mut self, [address, expected, new]: [Tuple; 3], ty: Type, order: Order) -> Tuple {
        let Some(word) = self.word_type(ty) else {
            let new = self.in_memory(new, ty);
            let succeeded =
                self.call_libatomic("__atomic_compare_exchange", ty, &[address, expected, new], il::Type::I8);
            return self.is_nonzero(succeeded);
        };
        let expected = Place::at(expected).unaligned(self.types.alignment(ty.unqualified()) < word.size());
        let (old, new) = (self.builder.fetch(word, expected), self.word_of(new, ty, word));
        let builder = &mut self.builder;
        let found = builder.compare_swap(address, old, new, ordering(order));
        let (succeeded, failed, done) =
            (builder.compare(Comparison::Equal, found, old), builder.label(), builder.label());
        builder.branch(succeeded, done, failed);
        builder.place(failed);
        builder.store(expected, found);
        builder.place(done);
        succeeded
    }

    /// Indivisibly replaces a scalar with what `update` makes of it. Gives the old value and the new one.
    pub(super) fn atomic_update(
        &mut self,
        address: Tuple,
        ty: Type,
        order: Order,
        update: impl FnOnce(&mut Self, Tuple) -> Tuple,
    ) -> (Tuple, Tuple) {
        let first = self.atomic_load(address, ty, Order::Relaxed);
        let (expected, retry, done) = (self.in_memory(first, ty), self.builder.label(), self.builder.label());
        self.builder.place(retry);
        let old = self.value_in(expected, ty);
        let new = update(self, old);
        let succeeded = self.compare_exchange([address, expected, new], ty, order);
        self.builder.branch_expecting(succeeded, done, retry, true);
        self.builder.place(done);
        (old, new)
    }

    pub(super) fn atomic_modify(
        &mut self,
        operator: AtomicOperator,
        [address, operand]: [Tuple; 2],
        ty: Type,
        order: Order,
    ) -> Tuple {
        if let AtomicOperator::Plain(operator) = operator {
            return self.builder.atomic_update(binary_operator(operator, false), address, operand, ordering(order));
        }
        let nand = |this: &mut Self, old| {
            let both = this.builder.binary(Operator::And, old, operand);
            this.builder.unary(Operator::Not, both)
        };
        self.atomic_update(address, ty, order, nand).0
    }
}

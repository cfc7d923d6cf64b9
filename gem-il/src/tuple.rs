//! One operation: an operator, a type, operands and a payload, in 32 bytes.

use serde::{Deserialize, Serialize};

use crate::operator::attribute;
use crate::position::Position;
use crate::routine::{LocalId, SwitchTable};
use crate::signature::SignatureId;
use crate::{Operator, Symbol, Tag, Type};

crate::handle! {
    /// An operation in a routine, and the value that it gives.
    #[derive(Serialize, Deserialize)]
    pub struct Tuple = "%";
}

/// Promises and modes of a tuple. A value whose promise is broken is *poison*: computing it is harmless, but an
/// effect or a branch that depends on it is undefined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Flags(#[doc(hidden)] pub u16);

impl Flags {
    /// No promise and no mode.
    pub const NONE: Flags = Flags(0);
    /// An add, subtract, multiply, negate or left shift does not overflow as signed numbers; a truncation keeps the
    /// signed value.
    pub const NO_SIGNED_WRAP: Flags = Flags(1);
    /// An add, subtract, multiply or left shift does not overflow as unsigned numbers; a truncation keeps the unsigned
    /// value, and so does a sign extension, whose operand is then not negative.
    pub const NO_UNSIGNED_WRAP: Flags = Flags(1 << 1);
    /// A division or right shift leaves no remainder.
    pub const EXACT: Flags = Flags(1 << 2);
    /// The operand of a count of leading or trailing zeros is not zero.
    pub const NONZERO: Flags = Flags(1 << 3);
    /// The access happens exactly as written, in order with other volatile accesses.
    #[doc(hidden)]
    pub const VOLATILE: Flags = Flags(1 << 4);
    /// The address may lack the natural alignment of the type, or of a vector's lane.
    #[doc(hidden)]
    pub const UNALIGNED: Flags = Flags(1 << 5);
    /// The two sides of a copy may overlap.
    #[doc(hidden)]
    pub const OVERLAPPING: Flags = Flags(1 << 6);
    /// The tuple ends its block, and the block's last successor is its handler. A call or check has one successor
    /// before that, which has no other predecessor and no phis; only there is its value available.
    #[doc(hidden)]
    pub const HANDLED: Flags = Flags(1 << 7);
    /// The callee cannot reach the caller's frame, so the call may become a jump if a return of its results follows.
    #[doc(hidden)]
    pub const TAIL: Flags = Flags(1 << 8);
    /// The call must become a jump. A return of its results follows it.
    #[doc(hidden)]
    pub const MUST_TAIL: Flags = Flags(1 << 9);
    /// The promises whose breach gives poison.
    #[doc(hidden)]
    pub const PROMISES: Flags = Flags(0b1111);

    #[doc(hidden)]
    pub const NAMES: [(Flags, &'static str); 10] = [
        (Flags::NO_SIGNED_WRAP, "nsw"),
        (Flags::NO_UNSIGNED_WRAP, "nuw"),
        (Flags::EXACT, "exact"),
        (Flags::NONZERO, "nonzero"),
        (Flags::VOLATILE, "volatile"),
        (Flags::UNALIGNED, "unaligned"),
        (Flags::OVERLAPPING, "overlapping"),
        (Flags::HANDLED, "handled"),
        (Flags::TAIL, "tail"),
        (Flags::MUST_TAIL, "must_tail"),
    ];

    /// Whether any flag of `other` is set.
    #[doc(hidden)]
    #[inline(always)]
    pub const fn has(self, other: Flags) -> bool {
        self.0 & other.0 != 0
    }

    #[doc(hidden)]
    #[inline]
    pub const fn without(self, other: Flags) -> Flags {
        Flags(self.0 & !other.0)
    }

    #[doc(hidden)]
    #[inline]
    pub const fn only(self, other: Flags) -> Flags {
        Flags(self.0 & other.0)
    }

    #[doc(hidden)]
    #[inline]
    pub const fn when(self, condition: bool) -> Flags {
        if condition { self } else { Flags::NONE }
    }
}

impl std::ops::BitOr for Flags {
    type Output = Flags;
    #[inline]
    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

/// How an atomic operation orders the accesses around it, as in C11.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ordering {
    /// Indivisible, with no ordering.
    Relaxed,
    /// Later accesses stay after it.
    Acquire,
    /// Earlier accesses stay before it.
    Release,
    /// Both `Acquire` and `Release`.
    AcquireRelease,
    /// Also part of one order that all threads agree on.
    SequentiallyConsistent,
}

/// The scale of a branch's probability.
pub const CERTAIN: i64 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TupleData {
    pub operator: Operator,
    pub ty: Type,
    pub flags: Flags,
    pub position: Position,
    /// The operands, which may have been replaced since: read them through `Body::operand`. A tuple with a list keeps
    /// its start, length and capacity here, and a literal the upper 64 of its bits.
    pub raw: [Tuple; 3],
    /// A handle; the operator's `Payload` says of which kind.
    pub reference: u32,
    /// A literal of at most 64 bits is in the form of `Type::normalize`.
    pub immediate: i64,
}

impl TupleData {
    /// A tuple with at most three operands and no payload. A memory access starts untagged.
    #[inline]
    pub fn new(operator: Operator, ty: Type, operands: &[Tuple]) -> Self {
        let operand = |index: usize| operands.get(index).copied().unwrap_or(Tuple(0));
        let raw = [operand(0), operand(1), operand(2)];
        Self { operator, ty, flags: Flags::NONE, position: Position::UNKNOWN, raw, reference: 0, immediate: 0 }
    }

    #[inline]
    pub fn literal(ty: Type, bits: u128) -> Self {
        let high = ((bits & ty.mask()) >> 64) as u64;
        Self::new(Operator::Literal, ty, &[Tuple(high as u32), Tuple((high >> 32) as u32)])
            .with_immediate(ty.normalize(bits as i64))
    }

    #[inline]
    pub fn with_immediate(self, immediate: i64) -> Self {
        Self { immediate, ..self }
    }
    #[inline]
    pub fn with_reference(self, reference: u32) -> Self {
        Self { reference, ..self }
    }
    #[inline]
    pub fn with_flags(self, flags: Flags) -> Self {
        Self { flags, ..self }
    }
    #[inline]
    pub fn at(self, position: Position) -> Self {
        Self { position, ..self }
    }

    /// The bits of a literal, zero-extended.
    #[inline]
    pub fn bits(&self) -> u128 {
        let high = u128::from(self.raw[0].0) | u128::from(self.raw[1].0) << 32;
        (high << 64 | u128::from(self.immediate as u64)) & self.ty.mask()
    }

    #[inline]
    pub fn symbol(&self) -> Symbol {
        Symbol(self.reference)
    }
    #[inline]
    pub fn local(&self) -> LocalId {
        LocalId(self.reference)
    }
    #[inline]
    pub fn tag(&self) -> Tag {
        Tag(self.reference)
    }
    #[inline]
    pub fn switch_table(&self) -> SwitchTable {
        SwitchTable(self.reference)
    }
    #[inline]
    pub fn signature(&self) -> SignatureId {
        SignatureId(self.immediate as u32)
    }

    #[inline]
    pub fn is_terminator(&self) -> bool {
        self.operator.has(attribute::TERMINATOR) || self.flags.has(Flags::HANDLED)
    }

    /// Whether the tuple must stay even if nothing uses its value.
    #[inline]
    pub fn has_effect(&self) -> bool {
        self.operator.has(attribute::EFFECT) || self.flags.has(Flags::VOLATILE)
    }

    /// Whether the tuple was replaced or deleted, and only waits for `Body::sweep`.
    #[inline]
    pub fn is_gone(&self) -> bool {
        matches!(self.operator, Operator::Forward | Operator::Removed)
    }

    /// Where the operands of a tuple with a list lie in the pool.
    #[inline]
    pub fn list_range(&self) -> std::ops::Range<usize> {
        self.raw[0].0 as usize..self.raw[0].0 as usize + self.raw[1].0 as usize
    }

    /// Appends `operands` to `pool` and makes them this tuple's list.
    #[inline]
    pub fn set_list(&mut self, pool: &mut Vec<Tuple>, operands: impl IntoIterator<Item = Tuple>) {
        let start = pool.len();
        pool.extend(operands);
        let length = Tuple((pool.len() - start) as u32);
        self.raw = [Tuple(start as u32), length, length];
    }
}

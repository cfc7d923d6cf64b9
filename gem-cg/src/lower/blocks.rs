//! Fetches, stores, and operations on blocks of memory.

use gem_il::internal::TupleData;
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::{Fate, Lowering, OFFSET_LIMIT};

/// A block that takes more moves than this is left to the C library.
const MOST_MOVES: usize = 12;
const MOST_MOVES_WHEN_SMALL: usize = 4;
/// An overlapping copy holds all its bytes in registers at once.
const MOST_OVERLAPPING_MOVES: usize = 6;

type Moves = SmallVec<[(i64, Type, Flags); MOST_MOVES]>;

impl Lowering<'_> {
    #[inline]
    pub(super) fn lower_access(&mut self, tuple: Tuple) -> Fate {
        if !(-OFFSET_LIMIT..OFFSET_LIMIT).contains(&self.body[tuple].immediate) {
            let address = self.binary_literal(Operator::Add, self.body[tuple].raw[0], self.body[tuple].immediate);
            (self.body[tuple].raw[0], self.body[tuple].immediate) = (address, 0);
        }
        let data = self.body[tuple];
        let (is_store, address) = (data.operator == Operator::Store, data.raw[0]);
        let ty = if is_store { self.body[data.raw[1]].ty } else { data.ty };
        if is_store && self.body[data.raw[1]].operator == Operator::Undefined && !data.flags.has(Flags::VOLATILE) {
            return Fate::Done;
        }
        if !self.is_split(ty) {
            let is_awkward =
                data.flags.has(Flags::UNALIGNED) && ty.is_float() && !self.unit.target.has_unaligned_access(ty);
            let Some(integer) = Type::integer(ty.size()).filter(|_| is_awkward) else { return Fate::Stays };
            if is_store {
                self.body[tuple].raw[1] = self.reinterpret(data.raw[1], integer);
                return Fate::Stays;
            }
            let bits = self.fetch_with(data.flags, integer, address, data.immediate);
            return Fate::Becomes(self.reinterpret(bits, ty));
        }
        let flags = data.flags | Flags::UNALIGNED.when(ty.lane().size() < 8);
        if is_store {
            let [low, high] = self.halves(data.raw[1]);
            self.store_with(flags, address, data.immediate, low);
            self.store_with(flags, address, data.immediate + 8, high);
            return Fate::Done;
        }
        let halves = [0, 8].map(|offset| self.fetch_with(flags, Type::I64, address, data.immediate + offset));
        Fate::Becomes(self.pair(ty, halves))
    }

    pub(super) fn lower_copy(&mut self, data: &TupleData) -> Fate {
        let ([to, from, size], may_overlap) = (data.raw, data.flags.has(Flags::OVERLAPPING));
        let moves = self.plan_moves(size, data, true);
        let Some(moves) = moves.filter(|moves| !may_overlap || moves.len() <= MOST_OVERLAPPING_MOVES) else {
            self.call_helper(if may_overlap { "memmove" } else { "memcpy" }, Type::Void, &data.raw);
            return Fate::Done;
        };
        for group in moves.chunks(if may_overlap { MOST_OVERLAPPING_MOVES } else { 2 }) {
            let values: SmallVec<[Tuple; MOST_OVERLAPPING_MOVES]> =
                group.iter().map(|&(offset, ty, flags)| self.fetch_with(flags, ty, from, offset)).collect();
            group.iter().zip(values).for_each(|(&(offset, _, flags), value)| self.store_with(flags, to, offset, value));
        }
        Fate::Done
    }

    pub(super) fn lower_fill(&mut self, data: &TupleData) -> Fate {
        let [to, byte, size] = data.raw;
        let literal = self.body.integer_value(byte).map(|byte| u128::from_le_bytes([byte as u8; 16]));
        let Some(moves) = self.plan_moves(size, data, literal.is_some()) else {
            let byte = self.resize(byte, Type::I32, false);
            self.call_helper("memset", Type::Void, &[to, byte, size]);
            return Fate::Done;
        };
        let mut widest = None;
        for (offset, ty, flags) in moves {
            let value = match (literal, widest) {
                (Some(bits), _) if !ty.is_vector() => self.body.literal(ty, bits),
                (_, Some(widest)) => self.resize(widest, ty, false),
                (Some(bits), None) => {
                    let literal = self.body.literal(ty, bits);
                    *widest.insert(self.convert(Operator::Materialize, ty, literal))
                }
                (None, None) => {
                    let byte = self.resize(byte, Type::I64, false);
                    let repeated = *widest.insert(self.binary_literal(Operator::Mul, byte, 0x0101_0101_0101_0101));
                    self.resize(repeated, ty, false)
                }
            };
            self.store_with(flags, to, offset, value);
        }
        Fate::Done
    }

    /// The accesses that cover a short block of known size. The last may overlap the one before it.
    fn plan_moves(&self, size: Tuple, data: &TupleData, may_use_vectors: bool) -> Option<Moves> {
        let size = self.body.integer_value(size).filter(|&size| size >= 0)?;
        let (target, is_volatile) = (self.unit.target, data.flags.has(Flags::VOLATILE));
        let most = if self.unit.settings.prefer_small { MOST_MOVES_WHEN_SMALL } else { MOST_MOVES };
        let is_usable = |ty: Type| {
            (!ty.is_vector() || may_use_vectors && !self.is_split(ty))
                && (i64::from(ty.size()) <= data.immediate || ty == Type::I8 || target.has_unaligned_access(ty))
        };
        let types = [Type::I64x2, Type::I64, Type::I32, Type::I16, Type::I8].into_iter().filter(|&ty| is_usable(ty));
        let (mut moves, mut done) = (Moves::new(), 0);
        while done < size {
            let left = size - done;
            let fitting = types.clone().find(|ty| i64::from(ty.size()) <= left)?;
            let covering = types.clone().rfind(|ty| (left..=size).contains(&ty.size().into()));
            let (offset, ty) = match covering {
                Some(ty) if !is_volatile && target.has_unaligned_access(ty) => (size - i64::from(ty.size()), ty),
                _ => (done, fitting),
            };
            let is_aligned = i64::from(ty.size()) <= data.immediate && offset % i64::from(ty.size()) == 0;
            moves.push((offset, ty, data.flags.only(Flags::VOLATILE) | Flags::UNALIGNED.when(!is_aligned)));
            done = offset + i64::from(ty.size());
            if moves.len() > most {
                return None;
            }
        }
        Some(moves)
    }
}

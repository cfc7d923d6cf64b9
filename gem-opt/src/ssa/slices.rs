//! Decides which locals can leave memory, and cuts each into the slices that become variables.
//!
//! Fetches and stores that overlap share one slice. A copy between locals hands the slices of each side to the other,
//! where that has none; bytes that a copy reads and that are in no slice yet become integers.

use gem_il::internal::{Arrange, Block, Body, LocalId, Table, TupleData, integer_chunks};
use gem_il::{Flags, Module, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::bytes::is_dense;

/// A copy or fill of more slices than this is better left as it is.
const MOST_COPIED: usize = 24;
/// Likewise one with more bytes than this that are only copied.
const MOST_PASSED_THROUGH: u32 = 64;
const LARGEST_LOCAL: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slice {
    pub start: u32,
    pub ty: Type,
}

impl Slice {
    pub fn end(self) -> u32 {
        self.start + self.ty.size()
    }
}

/// A known offset in a local.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub local: LocalId,
    pub offset: i32,
}

const NOWHERE: Spot = Spot { local: LocalId::NONE, offset: 0 };

#[derive(Clone, Default)]
pub(super) struct Cut {
    stays: bool,
    is_used: bool,
    /// How many stores, copies and fills write it.
    pub writes: u32,
    /// Whether scalars, and whether vectors, are stored in it.
    stored: [bool; 2],
    /// The number of the variable for the first slice.
    pub first_variable: u32,
    /// Disjoint and in order, once all accesses are in.
    pub slices: SmallVec<[Slice; 2]>,
}

impl Cut {
    pub fn is_promoted(&self) -> bool {
        self.is_used && !self.stays
    }

    /// The indices of the slices that have bytes from `start` to `end`.
    pub fn overlapping(&self, start: u32, end: u32) -> std::ops::Range<usize> {
        let first = self.slices.partition_point(|slice| slice.end() <= start);
        first..self.slices.partition_point(|slice| slice.start < end).max(first)
    }

    /// Adds a slice if all its bytes are free.
    fn offer(&mut self, slice: Slice) -> bool {
        let taken = self.overlapping(slice.start, slice.end());
        if taken.is_empty() {
            self.slices.insert(taken.start, slice);
        }
        taken.is_empty()
    }

    /// What is written lane by lane stays in lanes, and the vectors that are fetched from it are put together.
    fn split_vectors(&mut self) {
        for index in 0..self.slices.len() {
            let Slice { start, ty } = self.slices[index];
            if ty.is_vector() && ty.lane().size() >= 4 {
                self.slices[index].ty = ty.lane();
                let lane = |lane| Slice { start: start + lane * ty.lane().size(), ty: ty.lane() };
                self.slices.extend((1..ty.lanes()).map(lane));
            }
        }
    }

    fn merge_overlaps(&mut self) {
        if self.stored == [true, false] {
            self.split_vectors();
        }
        self.slices.arrange_by_key(|slice| (slice.start, std::cmp::Reverse(slice.ty.size()), slice.ty));
        self.slices.dedup_by(|next, kept| {
            if next.start >= kept.end() {
                return false;
            }
            if next != kept {
                let size = next.end().max(kept.end()) - kept.start;
                self.stays |= !size.is_power_of_two() || size > 16 || !is_dense(kept.ty) || !is_dense(next.ty);
                let is_widest = size == kept.ty.size() && (kept.ty.is_vector() || next.ty.size() == size);
                kept.ty = if is_widest { kept.ty } else { Type::integer(size).unwrap_or(kept.ty) };
            }
            true
        });
    }

    fn fill_gaps(&mut self, mut start: u32, end: u32) {
        while start < end {
            let next = self.slices.get(self.overlapping(start, end).start).copied();
            match next.filter(|next| next.start <= start) {
                Some(slice) => start = slice.end(),
                None => {
                    let aligned_end = start + (1 << start.trailing_zeros().min(3));
                    let limit = next.map_or(end, |next| next.start).min(end).min(aligned_end);
                    integer_chunks(start, limit)
                        .for_each(|chunk| _ = self.offer(Slice { start: chunk.offset, ty: chunk.ty }));
                    start = limit;
                }
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Slices {
    spots: Table<Tuple, Spot>,
    pub cuts: Table<LocalId, Cut>,
    /// The destination, source and size of each copy and fill that touches a local.
    copies: Vec<([Spot; 2], u32)>,
    pub variables: u32,
    /// Whether the machine moves 16 bytes at once, whatever their alignment.
    pub has_vectors: bool,
}

impl Slices {
    /// Says whether any local can leave memory.
    pub fn find(&mut self, module: &Module, body: &Body, order: &[Block]) -> bool {
        self.cuts.reset(body.tables.locals.len(), Cut::default());
        self.copies.clear();
        self.spots.clear();
        let spot = |data: &TupleData| match data.operator {
            Operator::LocalAddress => Spot { local: data.local(), offset: 0 },
            _ => NOWHERE,
        };
        self.spots.entries_mut().extend(body.tuples.values().iter().map(spot));
        for &tuple in order.iter().flat_map(|&block| &body[block].tuples) {
            let is_call = body[tuple].operator == Operator::Call;
            if is_call && body.callee(tuple).is_some_and(|callee| module.symbols[callee].attributes.returns_twice) {
                return false;
            }
            self.visit(body, tuple);
        }
        for &phi in order.iter().flat_map(|&block| &body[block].phis).filter(|&&phi| body[phi].ty == Type::Ptr) {
            body.raw_operands(phi).iter().for_each(|&operand| self.pin(operand));
        }
        self.cuts
            .values_mut()
            .iter_mut()
            .filter(|cut| cut.slices.len() > 1 && !cut.stays)
            .for_each(Cut::merge_overlaps);
        self.spread_through_copies();
        self.variables = 0;
        let mut found = false;
        for cut in self.cuts.values_mut().iter_mut().filter(|cut| cut.is_promoted()) {
            cut.first_variable = self.variables;
            self.variables += cut.slices.len() as u32;
            found = true;
        }
        found
    }

    /// Where an address points, if that is in a local that leaves memory.
    #[inline]
    pub fn promoted(&self, address: Tuple) -> Option<Spot> {
        self.spots.get(address).copied().filter(|spot| self.cuts.get(spot.local).is_some_and(|cut| !cut.stays))
    }

    /// Whether a value is an address in a local.
    #[inline]
    pub fn is_local_address(&self, value: Tuple) -> bool {
        self.spots.get(value).is_some_and(|spot| spot.local != LocalId::NONE)
    }

    #[inline]
    fn pin(&mut self, address: Tuple) {
        if let Some(cut) = self.cuts.get_mut(self.spots[address].local) {
            cut.stays = true;
        }
    }

    #[inline]
    fn visit(&mut self, body: &Body, tuple: Tuple) {
        let data = &body[tuple];
        let [first, second, third] = data.raw;
        match data.operator {
            Operator::Fetch => self.access(body, data, data.ty),
            Operator::Store => {
                self.access(body, data, body[second].ty);
                self.pin(second);
            }
            Operator::Offset if self.is_local_address(first) => {
                let Spot { local, offset } = self.spots[first];
                let step = body.integer_value(second).and_then(|step| i32::try_from(step).ok());
                match step.and_then(|step| offset.checked_add(step)) {
                    Some(offset) => (self.spots[tuple], self.cuts[local].is_used) = (Spot { local, offset }, true),
                    None => self.pin(first),
                }
            }
            Operator::CopyMemory | Operator::FillMemory => {
                let is_plain = data.operator == Operator::CopyMemory || body[second].operator == Operator::Literal;
                let size = body.integer_value(third).filter(|_| is_plain).unwrap_or(-1);
                let sides = [first, second].map(|side| self.claim(body, data, side, 0, size));
                self.cuts.get_mut(sides[0].local).into_iter().for_each(|cut| cut.writes += 1);
                self.copies
                    .extend(sides.iter().any(|side| side.local != LocalId::NONE).then_some((sides, size as u32)));
            }
            _ => body.raw_operands(tuple).iter().for_each(|&operand| self.pin(operand)),
        }
    }

    #[inline]
    fn access(&mut self, body: &Body, data: &TupleData, ty: Type) {
        let spot = self.claim(body, data, data.raw[0], data.immediate, ty.size().into());
        if let Some(cut) = self.cuts.get_mut(spot.local) {
            let slice = Slice { start: spot.offset as u32, ty };
            cut.writes += u32::from(data.operator == Operator::Store);
            cut.stored[usize::from(ty.is_vector())] |= data.operator == Operator::Store;
            if !cut.slices.iter().take(8).any(|&known| known == slice) {
                cut.slices.push(slice);
            }
        }
    }

    /// Where an access lies in a local. One that is volatile or out of bounds keeps its local in memory.
    #[inline]
    fn claim(&mut self, body: &Body, data: &TupleData, address: Tuple, offset: i64, size: i64) -> Spot {
        let Spot { local, offset: base } = self.spots[address];
        let Some(cut) = self.cuts.get_mut(local).filter(|cut| !cut.stays) else { return NOWHERE };
        let (start, extent) = (offset.saturating_add(base.into()), body.tables.locals[local].size);
        let is_inside = start >= 0 && size >= 0 && start as u64 + size as u64 <= extent && extent <= LARGEST_LOCAL;
        cut.is_used = true;
        cut.stays = !is_inside || data.flags.has(Flags::VOLATILE);
        if cut.stays { NOWHERE } else { Spot { local, offset: start as i32 } }
    }

    fn spread_through_copies(&mut self) {
        const ROUNDS: usize = 4;
        let copies = std::mem::take(&mut self.copies);
        for _ in 0..ROUNDS {
            let mut grew = false;
            copies.iter().for_each(|&([to, from], size)| grew |= self.hand_over(from, to, size));
            copies.iter().rev().for_each(|&([to, from], size)| grew |= self.hand_over(to, from, size));
            if !grew {
                break;
            }
        }
        for &([to, from], size) in &copies {
            if let Some(cut) = self.cuts.get_mut(from.local).filter(|cut| !cut.stays) {
                let used = cut.slices[cut.overlapping(from.offset as u32, from.offset as u32 + size)]
                    .iter()
                    .map(|slice| slice.ty.size());
                cut.stays = size.saturating_sub(used.sum()) > MOST_PASSED_THROUGH;
                if !cut.stays {
                    // A buffer that is only copied whole passes through vector registers.
                    if self.has_vectors && cut.slices.is_empty() && size.is_multiple_of(16) {
                        cut.slices.extend(
                            (0..size)
                                .step_by(16)
                                .map(|start| Slice { start: from.offset as u32 + start, ty: Type::I64x2 }),
                        );
                    }
                    cut.fill_gaps(from.offset as u32, from.offset as u32 + size);
                    self.hand_over(from, to, size);
                }
            }
        }
        for &(sides, size) in &copies {
            for side in sides {
                let Some(cut) = self.cuts.get_mut(side.local).filter(|cut| !cut.stays) else { continue };
                let copied = &cut.slices[cut.overlapping(side.offset as u32, side.offset as u32 + size)];
                cut.stays = copied.len() > MOST_COPIED || copied.iter().any(|slice| !is_dense(slice.ty));
            }
        }
        self.copies = copies;
    }

    /// Offers the slices within one side of a copy to the other side, and says whether it took any.
    fn hand_over(&mut self, giver: Spot, taker: Spot, size: u32) -> bool {
        let is_free = |spot: Spot| self.cuts.get(spot.local).is_some_and(|cut| !cut.stays);
        if !is_free(giver) || !is_free(taker) {
            return false;
        }
        let (cut, start) = (&self.cuts[giver.local], giver.offset as u32);
        let inside = cut.slices[cut.overlapping(start, start + size)].iter().take(MOST_COPIED);
        let inside = inside.filter(|slice| slice.start >= start && slice.end() <= start + size);
        let moved: SmallVec<[Slice; 8]> =
            inside.map(|&slice| Slice { start: slice.start - start + taker.offset as u32, ..slice }).collect();
        moved.into_iter().filter(|&slice| self.cuts[taker.local].offer(slice)).count() > 0
    }
}

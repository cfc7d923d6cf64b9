//! The expanded form of a routine: SSA tuples in a flow graph that passes can edit.
//!
//! Invariants between passes:
//! - A live block is reachable, and its last tuple, and no other, is a terminator. A dead block has no tuples.
//! - A block is at most once among another's successors, so two blocks name an edge.
//! - Operand `i` of a phi belongs to predecessor `i`.
//! - Floating tuples (literals, parameters, addresses of symbols and locals) are in no block, and equal ones are one.
//!
//! There are no use lists. `replace` leaves a forwarding tuple that `operand` sees through, and `sweep` clears such
//! tuples away in one walk.

mod convert;
mod edges;
mod flow;

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::handle::Table;
use crate::operator::attribute;
use crate::routine::{Block, LocalId, RoutineTables, operands_in};
use crate::tuple::TupleData;
use crate::{Operator, Symbol, Tuple, Type};

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub phis: Vec<Tuple>,
    /// In order of execution. Whoever puts a tuple here by hand also sets `Body::block_of`.
    pub tuples: Vec<Tuple>,
    pub predecessors: SmallVec<[Block; 4]>,
    pub successors: SmallVec<[Block; 4]>,
}

type FloatingKey = (u64, i64, u64);

#[derive(Clone, Debug)]
pub struct Body {
    pub symbol: Symbol,
    pub tuples: Table<Tuple, TupleData>,
    /// `NONE` for a floating tuple and for one that is not placed.
    pub block_of: Table<Tuple, Block>,
    pub lists: Vec<Tuple>,
    pub blocks: Table<Block, BlockData>,
    pub tables: RoutineTables,
    floating: FxHashMap<FloatingKey, Tuple>,
    edge_places: RefCell<edges::EdgePlaces>,
    /// Emptied blocks of earlier routines, kept for their allocations.
    spare_blocks: Vec<BlockData>,
    /// Scratch space, by tuple or by block.
    marks: Vec<bool>,
}

impl Default for Body {
    fn default() -> Self {
        Self {
            symbol: Symbol::NONE,
            tuples: Table::default(),
            block_of: Table::default(),
            lists: Vec::new(),
            blocks: Table::default(),
            tables: RoutineTables::default(),
            floating: FxHashMap::default(),
            edge_places: RefCell::default(),
            spare_blocks: Vec::new(),
            marks: Vec::new(),
        }
    }
}

impl std::ops::Index<Tuple> for Body {
    type Output = TupleData;
    #[inline(always)]
    fn index(&self, tuple: Tuple) -> &TupleData {
        &self.tuples[tuple]
    }
}

impl std::ops::IndexMut<Tuple> for Body {
    #[inline(always)]
    fn index_mut(&mut self, tuple: Tuple) -> &mut TupleData {
        &mut self.tuples[tuple]
    }
}

impl std::ops::Index<Block> for Body {
    type Output = BlockData;
    #[inline(always)]
    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block]
    }
}

impl std::ops::IndexMut<Block> for Body {
    #[inline(always)]
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block]
    }
}

#[inline]
fn floating_key(data: &TupleData) -> FloatingKey {
    let head = data.operator as u64 | (data.ty as u64) << 8 | u64::from(data.reference) << 16;
    (head, data.immediate, u64::from(data.raw[0].0) | u64::from(data.raw[1].0) << 32)
}

/// Reading tuples.
impl Body {
    /// The tuple that stands for `tuple` now.
    #[inline(always)]
    pub fn resolve(&self, mut tuple: Tuple) -> Tuple {
        while self.tuples[tuple].operator == Operator::Forward {
            tuple = self.tuples[tuple].raw[0];
        }
        tuple
    }

    /// The operands as stored; they are current after a `sweep`.
    #[inline(always)]
    pub fn raw_operands(&self, tuple: Tuple) -> &[Tuple] {
        operands_in(&self.tuples[tuple], &self.lists)
    }

    /// Likewise for a tuple that need not be in the body.
    #[inline(always)]
    pub fn operands_of<'a>(&'a self, data: &'a TupleData) -> &'a [Tuple] {
        operands_in(data, &self.lists)
    }

    #[inline(always)]
    pub fn operand(&self, tuple: Tuple, index: usize) -> Tuple {
        self.resolve(self.raw_operands(tuple)[index])
    }

    #[inline]
    pub fn operands(&self, tuple: Tuple) -> impl DoubleEndedIterator<Item = Tuple> + ExactSizeIterator + Clone {
        self.raw_operands(tuple).iter().map(|&operand| self.resolve(operand))
    }

    /// The value of a literal Boolean, address or integer of at most 64 bits, sign-extended.
    #[inline]
    pub fn integer_value(&self, tuple: Tuple) -> Option<i64> {
        let data = &self.tuples[tuple];
        (data.operator == Operator::Literal && data.ty.size() <= 8 && !data.ty.is_float()).then_some(data.immediate)
    }

    /// The symbol that a `Call` calls directly.
    #[inline]
    pub fn callee(&self, call: Tuple) -> Option<Symbol> {
        let target = &self.tuples[self.operand(call, 0)];
        (target.operator == Operator::GlobalAddress).then(|| target.symbol())
    }

    /// The phis and then the other tuples of a block.
    #[inline]
    pub fn block_tuples(&self, block: Block) -> impl DoubleEndedIterator<Item = Tuple> {
        self.blocks[block].phis.iter().chain(&self.blocks[block].tuples).copied()
    }

    /// Counts the uses of every tuple by the tuples in blocks.
    pub fn count_uses(&self, counts: &mut Table<Tuple, u32>) {
        counts.reset(self.tuples.len(), 0);
        for block in self.blocks.values() {
            for &tuple in block.phis.iter().chain(&block.tuples).filter(|&&tuple| !self[tuple].is_gone()) {
                self.operands(tuple).for_each(|operand| counts[operand] += 1);
            }
        }
    }
}

/// Making and changing tuples.
impl Body {
    /// Adds a tuple that is in no block yet.
    #[inline]
    pub fn create(&mut self, data: TupleData) -> Tuple {
        self.block_of.push(Block::NONE);
        self.tuples.push(data)
    }

    /// Gives `data`, whose operator has a list, these operands.
    pub fn with_list(&mut self, mut data: TupleData, operands: &[Tuple]) -> TupleData {
        data.set_list(&mut self.lists, operands.iter().copied());
        data
    }

    /// The one floating tuple that equals `data`.
    #[inline]
    pub fn floating(&mut self, data: TupleData) -> Tuple {
        *self.floating.entry(floating_key(&data)).or_insert_with(|| {
            self.block_of.push(Block::NONE);
            self.tuples.push(data)
        })
    }

    /// Takes a floating tuple out of the shared set, so that it can be replaced or changed.
    pub fn release_floating(&mut self, tuple: Tuple) {
        self.floating.remove(&floating_key(&self.tuples[tuple]));
    }

    pub fn literal(&mut self, ty: Type, bits: u128) -> Tuple {
        self.floating(TupleData::literal(ty, bits))
    }

    /// A literal Boolean, address or integer.
    pub fn integer(&mut self, ty: Type, value: i64) -> Tuple {
        self.literal(ty, i128::from(value) as u128)
    }

    pub fn undefined(&mut self, ty: Type) -> Tuple {
        self.floating(TupleData::new(Operator::Undefined, ty, &[]))
    }

    pub fn parameter(&mut self, slot: usize, ty: Type) -> Tuple {
        self.floating(TupleData::new(Operator::Parameter, ty, &[]).with_immediate(slot as i64))
    }

    pub fn global_address(&mut self, symbol: Symbol) -> Tuple {
        self.floating(TupleData::new(Operator::GlobalAddress, Type::Ptr, &[]).with_reference(symbol.0))
    }

    pub fn local_address(&mut self, local: LocalId) -> Tuple {
        self.floating(TupleData::new(Operator::LocalAddress, Type::Ptr, &[]).with_reference(local.0))
    }

    /// Puts a tuple at the very end of a block.
    #[inline]
    pub fn place(&mut self, block: Block, tuple: Tuple) {
        self.block_of[tuple] = block;
        self.blocks[block].tuples.push(tuple);
    }

    /// Adds a tuple at the very end of a block.
    #[inline]
    pub fn append(&mut self, block: Block, data: TupleData) -> Tuple {
        let tuple = self.create(data);
        self.place(block, tuple);
        tuple
    }

    /// Puts a tuple just before a block's terminator.
    pub fn place_before_terminator(&mut self, block: Block, tuple: Tuple) {
        self.block_of[tuple] = block;
        let tuples = &mut self.blocks[block].tuples;
        tuples.insert(tuples.len() - 1, tuple);
    }

    pub fn insert_before_terminator(&mut self, block: Block, data: TupleData) -> Tuple {
        let tuple = self.create(data);
        self.place_before_terminator(block, tuple);
        tuple
    }

    pub fn add_phi(&mut self, block: Block, ty: Type, operands: &[Tuple]) -> Tuple {
        let data = self.with_list(TupleData::new(Operator::Phi, ty, &[]), operands);
        let phi = self.create(data);
        self.block_of[phi] = block;
        self.blocks[block].phis.push(phi);
        phi
    }

    #[inline]
    pub fn raw_operands_mut(&mut self, tuple: Tuple) -> &mut [Tuple] {
        let data = &mut self.tuples[tuple];
        if data.operator.has(attribute::LIST) {
            &mut self.lists[data.list_range()]
        } else {
            &mut data.raw[..data.operator.arity()]
        }
    }

    #[inline]
    pub fn set_operand(&mut self, tuple: Tuple, index: usize, operand: Tuple) {
        self.raw_operands_mut(tuple)[index] = operand;
    }

    /// Appends an operand to a tuple with a list.
    pub fn push_operand(&mut self, tuple: Tuple, operand: Tuple) {
        let data = &mut self.tuples[tuple];
        if data.raw[1] == data.raw[2] {
            let (start, capacity) = (self.lists.len(), 2 * data.raw[1].0 + 2);
            self.lists.extend_from_within(data.list_range());
            self.lists.resize(start + capacity as usize, operand);
            (data.raw[0], data.raw[2]) = (Tuple(start as u32), Tuple(capacity));
        }
        self.lists[data.list_range().end] = operand;
        data.raw[1].0 += 1;
    }

    /// Makes every use of `old`, present and future, a use of `new`, and deletes `old`.
    #[inline]
    pub fn replace(&mut self, old: Tuple, new: Tuple) {
        let new = self.resolve(new);
        debug_assert!(old != new, "{old:?} would stand for itself");
        self.tuples[old] = TupleData::new(Operator::Forward, self.tuples[old].ty, &[new]);
    }

    /// Deletes a tuple that nothing uses.
    #[inline]
    pub fn remove(&mut self, tuple: Tuple) {
        self.tuples[tuple] = TupleData::new(Operator::Removed, self.tuples[tuple].ty, &[]);
    }

    /// Brings the stored operands of one tuple up to date.
    #[inline]
    pub fn resolve_operands(&mut self, tuple: Tuple) {
        let data = &self.tuples[tuple];
        if data.operator.has(attribute::LIST) {
            for index in data.list_range() {
                self.lists[index] = self.resolve_and_shorten(self.lists[index]);
            }
        } else {
            for index in 0..data.operator.arity() {
                self.tuples[tuple].raw[index] = self.resolve_and_shorten(self.tuples[tuple].raw[index]);
            }
        }
    }

    /// Resolves a tuple and points its whole chain at the result, which keeps long chains from costing twice.
    #[inline(always)]
    fn resolve_and_shorten(&mut self, mut tuple: Tuple) -> Tuple {
        let target = self.resolve(tuple);
        while tuple != target {
            tuple = std::mem::replace(&mut self.tuples[tuple].raw[0], target);
        }
        target
    }

    /// Takes replaced and deleted tuples out of their blocks, and brings all stored operands up to date.
    pub fn sweep(&mut self) {
        let mut is_gone = std::mem::take(&mut self.marks);
        is_gone.clear();
        is_gone.extend(self.tuples.values().iter().map(TupleData::is_gone));
        let gone = |tuple: Tuple| is_gone.get(tuple.0 as usize).is_some_and(|&is_gone| is_gone);
        // Looking at the unused operands too spares a branch on their number, and does no harm.
        let is_stale = |body: &Body, tuple: Tuple| match &body.tuples[tuple] {
            data if data.operator.has(attribute::LIST) => {
                body.lists[data.list_range()].iter().any(|&operand| gone(operand))
            }
            data => gone(tuple) | gone(data.raw[0]) | gone(data.raw[1]) | gone(data.raw[2]),
        };
        for block in self.blocks.keys() {
            for list in [|data| &mut data.phis, |data| &mut data.tuples] as [fn(&mut BlockData) -> &mut Vec<Tuple>; 2] {
                if list(&mut self.blocks[block]).is_empty() {
                    continue;
                }
                let (mut tuples, mut has_gaps) = (std::mem::take(list(&mut self.blocks[block])), false);
                for &tuple in &tuples {
                    if !is_stale(self, tuple) {
                        continue;
                    }
                    if gone(tuple) {
                        (self.block_of[tuple], has_gaps) = (Block::NONE, true);
                    } else {
                        self.resolve_operands(tuple);
                    }
                }
                if has_gaps {
                    tuples.retain(|&tuple| !gone(tuple));
                }
                *list(&mut self.blocks[block]) = tuples;
            }
        }
        self.marks = is_gone;
    }
}

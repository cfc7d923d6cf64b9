//! Merges neighbouring fetches, stores and tests of fields into wider ones, and finds byte swaps. All rest on tracing
//! each byte of a value back to a constant, to a byte of another value, or to a byte of memory.
//!
//! Preserves: the flow graph.
//! Cost: one walk, with a bounded trace from each `or` and each store that has a neighbour.

use gem_il::internal::{Arrange, Block, Body, Machine, Position, Table, TupleData, attribute};
use gem_il::{Flags, Operator, Tag, Tuple, Type};
use smallvec::SmallVec;

use super::provenance::{Byte, Bytes, trace};
use crate::context::{Changed, Context};
use crate::fold::Emitter;

/// How many stores wait for neighbours at a time.
const MOST_WAITING: usize = 32;
/// How far back in its block a fetch may lie that is made wider.
const FARTHEST_FETCH: usize = 96;

#[derive(Default)]
struct Scratch {
    /// For each fetch, a number that it shares with those that no write or block boundary separates it from.
    epochs: Table<Tuple, u32>,
    old_tuples: Vec<Tuple>,
}

struct Merger<'a, 'unit> {
    body: &'a mut Body,
    context: &'a mut Context<'unit>,
    machine: &'a dyn Machine,
    epochs: &'a mut Table<Tuple, u32>,
    epoch: u32,
    block: Block,
    /// Narrow stores that could all be put off to the present point.
    waiting: SmallVec<[Tuple; MOST_WAITING]>,
    changed: Changed,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|Scratch { epochs, old_tuples }: &mut Scratch, context| {
        epochs.reset(body.tuples.len(), 0);
        let (machine, waiting, changed) = (context.unit.machine, SmallVec::new(), Changed::Nothing);
        let mut merger = Merger { body, context, machine, epochs, epoch: 0, block: Block::ENTRY, waiting, changed };
        for block in merger.body.blocks.keys() {
            (merger.block, merger.epoch) = (block, merger.epoch + 1);
            old_tuples.clear();
            old_tuples.append(&mut merger.body[block].tuples);
            old_tuples.iter().for_each(|&tuple| merger.visit(tuple));
        }
        if merger.changed != Changed::Nothing {
            merger.body.sweep();
        }
        merger.changed
    })
}

impl Merger<'_, '_> {
    #[inline]
    fn visit(&mut self, tuple: Tuple) {
        let data = self.body[tuple];
        let is_plain = !data.flags.has(Flags::VOLATILE);
        let merged = match data.operator {
            Operator::Fetch | Operator::Store if is_plain => {
                if self.waiting.iter().any(|&store| self.may_interfere(store, tuple))
                    || self.waiting.len() == MOST_WAITING
                {
                    self.merge_stores();
                }
                self.epoch += u32::from(data.operator == Operator::Store);
                self.epochs[tuple] = self.epoch;
                if data.operator == Operator::Store && self.size_of_store(tuple) <= 8 {
                    self.waiting.push(tuple);
                }
                None
            }
            Operator::And | Operator::Or if data.ty == Type::Bool => self.merge_tests(&data),
            Operator::Or | Operator::Add | Operator::Xor if data.ty.is_integer() => self.merge_value(tuple),
            operator if operator.has(attribute::EFFECT | attribute::READS) => {
                self.merge_stores();
                self.epoch += 1;
                None
            }
            _ => None,
        };
        if let Some(merged) = merged {
            self.context.remark(self.body, data.position, || "merged neighbouring bytes into one value".into());
            self.body.replace(tuple, merged);
            self.changed = Changed::Tuples;
        }
        self.body[self.block].tuples.push(tuple);
    }

    fn size_of_store(&self, store: Tuple) -> i64 {
        self.body[self.body[store].raw[1]].ty.size().into()
    }

    fn may_interfere(&self, store: Tuple, access: Tuple) -> bool {
        let (body, answers) = (&*self.body, &self.context.unit.module.answers);
        let (one, other) = (&body[store], &body[access]);
        let is_store = other.operator == Operator::Store;
        if one.raw[0] == other.raw[0] {
            let size = if is_store { self.size_of_store(access) } else { other.ty.size().into() };
            return one.immediate < other.immediate.saturating_add(size)
                && other.immediate < one.immediate.saturating_add(self.size_of_store(store));
        }
        let is_variable = |data: &TupleData| body[data.raw[0]].operator == Operator::LocalAddress;
        let touched = if is_store { &answers.of(other.tag()).writes } else { &answers.of(other.tag()).reads };
        match (is_variable(one), is_variable(other)) {
            (true, true) => false,
            (false, false) => {
                body[one.raw[0]].operator == Operator::Offset || answers.of(one.tag()).writes.overlaps(touched)
            }
            _ => true,
        }
    }

    fn emitter(&mut self, position: Position) -> Emitter<'_> {
        let mut emitter = Emitter::at_end(self.body, self.block);
        emitter.position = position;
        emitter
    }

    fn merge_value(&mut self, root: Tuple) -> Option<Tuple> {
        let data = self.body[root];
        let is_moved = |operand: Tuple| {
            matches!(
                self.body[operand].operator,
                Operator::ShiftLeft | Operator::UnsignedShiftRight | Operator::And | Operator::ZeroExtend
            )
        };
        if data.ty == Type::I128 || !self.body.operands(root).any(is_moved) {
            return None;
        }
        let bytes = trace(self.body, root);
        let start = bytes.iter().position(|&byte| byte != Byte::Constant(0))?;
        let end = bytes.iter().rposition(|&byte| byte != Byte::Constant(0))? + 1;
        if matches!(bytes[start], Byte::Constant(_)) || matches!(bytes[start], Byte::Of(source, _) if source == root) {
            return None;
        }
        let core = self.assemble(&bytes[start..end], data.position)?;
        let mut emitter = self.emitter(data.position);
        let wide = emitter.resize(core, data.ty, Operator::ZeroExtend);
        Some(emitter.binary_literal(Operator::ShiftLeft, wide, 8 * start as i64))
    }

    /// Two tests of neighbouring fields against constants become one.
    fn merge_tests(&mut self, data: &TupleData) -> Option<Tuple> {
        let relation = if data.operator == Operator::And { Operator::Equal } else { Operator::NotEqual };
        let field = |index: usize| {
            let test = Some(self.body.resolve(data.raw[index])).filter(|&test| self.body[test].operator == relation)?;
            let [fetch, literal] = [0, 1].map(|index| self.body.operand(test, index));
            let is_field = self.body[fetch].operator == Operator::Fetch && self.body[fetch].ty.is_integer();
            (is_field && self.body.integer_value(literal).is_some()).then_some((
                self.body[fetch].immediate,
                fetch,
                literal,
            ))
        };
        let mut fields = [field(0)?, field(1)?];
        fields.arrange();
        let fetched: Bytes = fields.iter().flat_map(|field| trace(self.body, field.1)).collect();
        let wanted: Bytes = fields.iter().flat_map(|field| trace(self.body, field.2)).collect();
        let (fetched, wanted) = (self.assemble(&fetched, data.position)?, self.assemble(&wanted, data.position)?);
        Some(self.emitter(data.position).binary(relation, fetched, wanted))
    }

    /// An integer of these bytes, if they are constants, or those of one value or place in either order.
    fn assemble(&mut self, bytes: &[Byte], position: Position) -> Option<Tuple> {
        let ty = Type::integer(bytes.len() as u32).filter(|ty| (2..=8).contains(&ty.size()))?;
        let Byte::Of(first, _) = bytes[0] else {
            let bits = bytes.iter().rev().try_fold(0, |bits, byte| Some(bits << 8 | u128::from(byte.constant()?)))?;
            return Some(self.body.literal(ty, bits));
        };
        let is_one_value = bytes.iter().all(|byte| matches!(*byte, Byte::Of(source, _) if source == first));
        let place = |byte: &Byte| match *byte {
            Byte::Of(_, index) if is_one_value => Some(i64::from(index)),
            Byte::Of(source, index) if self.are_fetched_together(first, source) => {
                self.body[source].immediate.checked_add(index.into())
            }
            _ => None,
        };
        let places: SmallVec<[i64; 8]> = bytes.iter().map(place).collect::<Option<_>>()?;
        let step = places[1].wrapping_sub(places[0]);
        let is_swapped = step == -1 && self.machine.cost(Operator::SwapBytes, ty).is_some_and(|cost| cost <= 3);
        if step != 1 && !is_swapped || places.windows(2).any(|pair| pair[1].wrapping_sub(pair[0]) != step) {
            return None;
        }
        let lowest = places[0].min(places[places.len() - 1]);
        let whole = if is_one_value {
            let mut emitter = self.emitter(position);
            let shifted = emitter.binary_literal(Operator::UnsignedShiftRight, first, 8 * lowest);
            emitter.resize(shifted, ty, Operator::ZeroExtend)
        } else {
            self.fetch_together(bytes, ty, lowest)?
        };
        Some(if is_swapped { self.emitter(position).unary(Operator::SwapBytes, ty, whole) } else { whole })
    }

    fn are_fetched_together(&self, one: Tuple, other: Tuple) -> bool {
        let key = |fetch: Tuple| {
            let epoch =
                self.epochs.get(fetch).filter(|&&epoch| epoch != 0 && self.body[fetch].operator == Operator::Fetch)?;
            Some((*epoch, self.body.operand(fetch, 0)))
        };
        key(one).is_some() && key(one) == key(other)
    }

    /// One fetch for the bytes of several, beside the last of them.
    fn fetch_together(&mut self, bytes: &[Byte], ty: Type, offset: i64) -> Option<Tuple> {
        let fetches: SmallVec<[Tuple; 8]> = bytes.iter().filter_map(Byte::source).collect();
        let tuples = &self.body[self.block].tuples;
        let distance = tuples.iter().rev().take(FARTHEST_FETCH).position(|tuple| fetches.contains(tuple))?;
        let (index, model) = (tuples.len() - distance, self.body[fetches[0]]);
        let wide = TupleData {
            ty,
            flags: Flags::UNALIGNED,
            immediate: offset,
            reference: self.common_tag(&fetches).0,
            ..model
        };
        let wide =
            self.machine.has_unaligned_access(ty).then(|| Emitter::at(self.body, self.block, index).emit(wide))?;
        self.epochs.grow(self.body.tuples.len(), 0);
        self.epochs[wide] = self.epochs[fetches[0]];
        Some(wide)
    }

    fn common_tag(&self, accesses: &[Tuple]) -> Tag {
        let tag = self.body[accesses[0]].tag();
        if accesses.iter().all(|&access| self.body[access].tag() == tag) { tag } else { Tag::NONE }
    }

    #[inline]
    fn merge_stores(&mut self) {
        if self.waiting.len() < 2 {
            return self.waiting.clear();
        }
        let mut stores = std::mem::take(&mut self.waiting);
        stores.arrange_by_key(|&store| (self.body[store].raw[0], self.body[store].immediate));
        let mut rest = &stores[..];
        while rest.len() > 1 {
            let merged = [16, 8, 4, 2].into_iter().find_map(|size| self.merge_run(rest, size));
            rest = &rest[merged.unwrap_or(1)..];
        }
    }

    /// Makes one store of the first few, if they fill `size` bytes, and says how many they were.
    fn merge_run(&mut self, stores: &[Tuple], size: i64) -> Option<usize> {
        let (first, mut filled) = (self.body[stores[0]], 0);
        let follows = |&&store: &&Tuple| {
            let data = &self.body[store];
            let is_next =
                filled < size && data.raw[0] == first.raw[0] && data.immediate.wrapping_sub(first.immediate) == filled;
            filled += if is_next { self.size_of_store(store) } else { 0 };
            is_next
        };
        let run = &stores[..stores.iter().take_while(follows).count()];
        let ty = if size == 16 { Type::I64x2 } else { Type::integer(size as u32)? };
        if filled != size
            || run.len() < 2
            || !self.machine.has_unaligned_access(ty)
            || self.machine.cost(Operator::Store, ty).is_none()
        {
            return None;
        }
        let bytes: SmallVec<[Byte; 16]> =
            run.iter().flat_map(|&store| trace(self.body, self.body.operand(store, 1))).collect();
        let value = match size {
            16 => bytes.iter().all(|&byte| byte == Byte::Constant(0)).then(|| self.body.literal(ty, 0))?,
            _ => self.assemble(&bytes, first.position)?,
        };
        let store = TupleData {
            flags: Flags::UNALIGNED,
            reference: self.common_tag(run).0,
            raw: [first.raw[0], value, value],
            ..first
        };
        self.emitter(first.position).emit(store);
        run.iter().for_each(|&store| self.body.remove(store));
        self.context.remark(self.body, first.position, || format!("merged {} stores", run.len()));
        // Fetches before the new store and after it no longer see the same memory.
        (self.changed, self.epoch) = (Changed::Tuples, self.epoch + 1);
        Some(run.len())
    }
}

//! Fetches, stores and block operations in the dominator walk.

use gem_il::internal::{Block, TupleData};
use gem_il::{Flags, Linkage, Operator, Tuple, Type};

use super::{Simplifier, Verdict};
use crate::context::Changed;
use crate::fold::Emitter;
use crate::memory::alias::{Access, Object, split_address};
use crate::memory::constants::{Constant, constant_data, read_constant};
use crate::memory::states::{Question, State, describe_interference};
use crate::ssa::bytes::{extract, is_dense, repeated};

const END: u32 = u32::MAX;
/// How far back a fetch looks for a copy or fill that covers it.
const NEARBY_WRITES: usize = 12;

/// A value that memory held at one point.
#[derive(Clone, Copy)]
pub(super) struct Content {
    value: Tuple,
    block: Block,
    state: State,
    /// An earlier entry for the same place that dominates this one.
    previous: u32,
}

impl Simplifier<'_, '_> {
    pub(super) fn visit_fetch(&mut self, fetch: Tuple, may_rewrite: bool) -> Verdict {
        let (place, data) = (self.absorb_offset(fetch), self.body[fetch]);
        if data.flags.has(Flags::VOLATILE) {
            return Verdict::Keep;
        }
        if let Some(value) = self.fetch_constant(&data) {
            return Verdict::Replace(value);
        }
        let latest = self.dominating_content(place);
        let known = self.known_content(fetch, latest);
        let value =
            known.or_else(|| (self.has_block_operations && may_rewrite).then(|| self.see_through_block(fetch))?);
        // Even a fetch that goes is recorded, which keeps the next search short.
        let is_placed = value.is_none_or(|value| !self.tables.made.contains(&value));
        if is_placed {
            self.record(place, value.unwrap_or(fetch), self.cursor.state, latest);
        }
        value.map_or(Verdict::Keep, Verdict::Replace)
    }

    pub(super) fn visit_store(&mut self, store: Tuple, after: State) -> Verdict {
        let (place, data) = (self.absorb_offset(store), self.body[store]);
        let (value, unit) = (data.raw[1], self.context.unit);
        if data.flags.has(Flags::VOLATILE) {
            return Verdict::Keep;
        }
        let is_never_read = self.body[place.0].operator == Operator::GlobalAddress && {
            let usage = unit.globals.usage(self.body[place.0].symbol());
            !usage.escapes && !usage.is_read
        };
        if is_never_read || self.body[value].operator == Operator::Undefined {
            return Verdict::Remove;
        }
        let latest = self.dominating_content(place);
        if let Some(&content) = self.tables.contents.get(latest as usize).filter(|content| content.value == value) {
            let access = self.aliases.access(&unit, self.body, store);
            if self.check_unchanged(&access, content.state).is_ok() {
                self.context.remark(self.body, data.position, || "removed a store of what is already there".into());
                return Verdict::Remove;
            }
        }
        self.record(place, value, after, latest);
        Verdict::Keep
    }

    pub(super) fn visit_block_operation(&mut self, tuple: Tuple) -> Verdict {
        let data = self.body[tuple];
        let is_idle = self.body.integer_value(data.raw[2]) == Some(0) || data.raw[0] == data.raw[1];
        match data.operator {
            _ if data.flags.has(Flags::VOLATILE) => Verdict::Keep,
            Operator::CompareMemory if is_idle => Verdict::Replace(self.body.integer(data.ty, 0)),
            Operator::CompareMemory
                if let Some(order) = super::library::fold_comparison(&self.context.unit, self.body, tuple) =>
            {
                Verdict::Replace(self.body.integer(data.ty, order as i64))
            }
            Operator::CompareMemory => self.number(tuple, self.cursor.state.0),
            _ if is_idle => Verdict::Remove,
            _ => Verdict::Keep,
        }
    }

    /// The outcome of a test for equality between the addresses of variables, or of one and null.
    #[inline]
    pub(super) fn compare_addresses(&self, data: &TupleData) -> Option<bool> {
        if self.body[data.raw[0]].ty != Type::Ptr || !matches!(data.operator, Operator::Equal | Operator::NotEqual) {
            return None;
        }
        let module = self.context.unit.module;
        // Whether an address lies inside a variable or routine that is sure to exist, and apart from all others.
        let inspect = |address: Tuple| {
            let (base, offset) = split_address(self.body, address, 0);
            let (exists, size) = match self.body[base].operator {
                Operator::LocalAddress => (true, self.body.tables.locals[self.body[base].local()].size),
                Operator::GlobalAddress => {
                    let entry = &module.symbols[self.body[base].symbol()];
                    let size = entry.data().map_or(entry.routine().is_some().into(), |data| data.size);
                    let exists = entry.attributes.linkage != Linkage::Weak;
                    (exists, if exists && !entry.attributes.mergeable { size } else { 0 })
                }
                _ => (false, 0),
            };
            (base, exists && offset >= 0, (offset as u64) < size)
        };
        let (left, exists, is_inside) = inspect(data.raw[0]);
        let differ = exists && {
            let (right, _, other_is_inside) = inspect(data.raw[1]);
            self.body.integer_value(data.raw[1]) == Some(0) || left != right && is_inside && other_is_inside
        };
        differ.then_some(data.operator == Operator::NotEqual)
    }

    /// Moves the constant offsets of an access's address into the access, and gives both.
    #[inline]
    pub(super) fn absorb_offset(&mut self, access: Tuple) -> (Tuple, i64) {
        let data = self.body[access];
        let address = &self.body[data.raw[0]];
        if address.operator == Operator::Offset
            && let Some(step) = self.body.integer_value(address.raw[1])
            && let Some(offset) = step.checked_add(data.immediate).filter(|&sum| i32::try_from(sum).is_ok())
        {
            let base = address.raw[0];
            (self.body[access].raw[0], self.body[access].immediate) = (base, offset);
            self.changed |= Changed::Tuples;
            return (base, offset);
        }
        (data.raw[0], data.immediate)
    }

    #[inline]
    fn fetch_constant(&mut self, fetch: &TupleData) -> Option<Tuple> {
        let contents = constant_data(&self.context.unit, self.body, fetch.raw[0])?;
        Some(match read_constant(contents, fetch.immediate, fetch.ty)? {
            Constant::Bits(bits) => self.body.literal(fetch.ty, bits),
            Constant::Address(address) => {
                let operands = [self.body.global_address(address.symbol), self.body.integer(Type::I64, address.addend)];
                let pointer = self.make(TupleData::new(Operator::Offset, Type::Ptr, &operands).at(fetch.position));
                let cast = TupleData::new(Operator::Bitcast, fetch.ty, &[pointer]).at(fetch.position);
                if fetch.ty == Type::Ptr { pointer } else { self.make(cast) }
            }
        })
    }

    /// The latest entry for a place that dominates the block at hand.
    #[inline]
    fn dominating_content(&self, place: (Tuple, i64)) -> u32 {
        let mut index = self.tables.latest_content.get(&place).copied().unwrap_or(END);
        while let Some(content) = self.tables.contents.get(index as usize)
            && !self.dominators.dominates(content.block, self.block)
        {
            index = content.previous;
        }
        index
    }

    #[inline]
    fn record(&mut self, place: (Tuple, i64), value: Tuple, state: State, previous: u32) {
        self.tables.latest_content.insert(place, self.tables.contents.len() as u32);
        self.tables.contents.push(Content { value, block: self.block, state, previous });
    }

    fn check_unchanged(&mut self, access: &Access, since: State) -> Result<(), Option<Tuple>> {
        let question = Question { unit: &self.context.unit, body: self.body, aliases: self.aliases };
        self.tables.states.check_unchanged(question, access, since, self.cursor.state)
    }

    /// The value of a fetch, if the entry for its place still holds.
    #[inline]
    fn known_content(&mut self, fetch: Tuple, index: u32) -> Option<Tuple> {
        let (content, data, unit) = (*self.tables.contents.get(index as usize)?, self.body[fetch], self.context.unit);
        let value = self.body.resolve(content.value);
        let held = self.body[value].ty;
        if held != data.ty && (held.size() < data.ty.size() || !is_dense(held) || !is_dense(data.ty)) {
            return None;
        }
        let access = self.aliases.access(&unit, self.body, fetch);
        let outcome = self.check_unchanged(&access, content.state);
        self.context.remark(self.body, data.position, || match outcome {
            Ok(()) => "removed a fetch of a known value".into(),
            Err(Some(write)) => format!("fetched again: {}", describe_interference(&unit, self.body, write, &access)),
            Err(None) => "fetched again: too many writes lie between to look at them all".into(),
        });
        outcome.ok().map(|()| self.part_of(value, 0, &data))
    }

    /// What a fetch gives from a value that was stored `offset` bytes before its address.
    fn part_of(&mut self, value: Tuple, offset: u32, fetch: &TupleData) -> Tuple {
        if self.body[value].ty == fetch.ty {
            return value;
        }
        let mut emitter = Emitter::at_end(self.body, self.block);
        emitter.position = fetch.position;
        extract(&mut emitter, value, offset, fetch.ty)
    }

    /// The value of a fetch from memory that a nearby store, fill or copy covers.
    fn see_through_block(&mut self, fetch: Tuple) -> Option<Tuple> {
        let (data, unit, states) = (self.body[fetch], self.context.unit, &self.tables.states);
        let access = self.aliases.access(&unit, self.body, fetch);
        let earlier = std::iter::successors(Some(self.cursor.state), |&state| Some(states.write_of(state)?.1));
        let mut writes = earlier.take(NEARBY_WRITES).filter_map(|after| Some((states.write_of(after)?.0, after)));
        let (write, after) = writes.find(|&(write, _)| self.aliases.may_write(&unit, self.body, write, &access))?;
        let writer = self.body[write];
        let is_plain = matches!(writer.operator, Operator::Store | Operator::FillMemory | Operator::CopyMemory);
        if !is_plain || writer.flags.has(Flags::VOLATILE) {
            return None;
        }
        let written = Some(self.aliases.access(&unit, self.body, write)).filter(|written| written.covers(&access))?;
        let (offset, source) = (access.offset.wrapping_sub(written.offset), self.body.resolve(writer.raw[1]));
        match writer.operator {
            Operator::Store if is_dense(self.body[source].ty) && is_dense(data.ty) => {
                Some(self.part_of(source, offset as u32, &data))
            }
            Operator::FillMemory => {
                Some(self.body.literal(data.ty, repeated(self.body.integer_value(source)?, data.ty)))
            }
            Operator::CopyMemory if !writer.flags.has(Flags::OVERLAPPING) && access.object == Object::Frame => {
                let original = self.aliases.bytes(&unit, self.body, source, offset, access.size);
                self.check_unchanged(&original, after).ok()?;
                let size = i64::from(data.ty.size());
                let flags = Flags::UNALIGNED.when(writer.immediate < size || offset % size != 0);
                let raw = [source, data.raw[1], data.raw[2]];
                Some(self.make(TupleData { raw, flags, reference: writer.reference, immediate: offset, ..data }))
            }
            _ => None,
        }
    }
}

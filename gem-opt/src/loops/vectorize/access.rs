//! The fetches and stores of a vector loop.
//!
//! Accesses that skip elements are taken as fields of records. Whole records are fetched and dealt out to the fields,
//! and the other way round for stores. A perfect shuffle of `n` elements doubles each index modulo `n - 1`, so
//! `log2(w)` of them deal out `w` records of any length, and `log2(k)` of them collect records of `k` fields.

use std::ops::Range;

use gem_il::internal::{Arrange, Body, TupleData};
use gem_il::{Operator, Tag, Tuple, Type};

use super::lanes::Lanes;
use super::vectors::{Parts, lane_of};
use crate::fold::Emitter;
use crate::loops::induction::Inductions;
use crate::loops::streams::moved_type;
use crate::loops::sum::Sum;

const MOST_FIELDS: i64 = 4;

/// A fetch or store that moves by its own size in either direction or up by a few times that, or a fetch that moves
/// by any other literal.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub tuple: Tuple,
    pub is_store: bool,
    pub lane: Type,
    pub start: Sum,
    pub step: i64,
    /// Its place in its record.
    field: i64,
}

/// Describes the fetches and stores, if each has a vector form.
pub(super) fn describe(body: &Body, inductions: &mut Inductions, tuples: &[Tuple]) -> Option<Vec<Access>> {
    let mut accesses: Vec<Access> =
        tuples.iter().map(|&tuple| Access::of(body, inductions, tuple)).collect::<Option<_>>()?;
    for index in 0..accesses.len() {
        let access = accesses[index];
        if access.fields() > 1 {
            let alike = accesses.iter().filter(|other| access.is_like(other));
            let lead = alike.filter_map(|other| access.start.distance_from(&other.start)).max()?;
            accesses[index].field = (lead % access.size() == 0).then(|| lead % access.step / access.size())?;
        }
    }
    let fills_records = |store: &Access| {
        let fields = store.record(&accesses).map(|member| member.field);
        fields.clone().count() as i64 == store.fields()
            && store.fields().count_ones() == 1
            && fields.fold(0, |set, field| set | 1 << field) == (1 << store.fields()) - 1
    };
    accesses.iter().filter(|access| access.is_store && access.fields() > 1).all(fills_records).then_some(accesses)
}

/// Whether fetching whole records would go past the last byte that the loop fetches.
pub(super) fn reads_ahead(accesses: &[Access]) -> bool {
    accesses.iter().any(|access| access.record(accesses).all(|member| member.field + 1 < access.fields()))
}

impl Access {
    fn of(body: &Body, inductions: &mut Inductions, tuple: Tuple) -> Option<Access> {
        let (is_store, lane) = (body[tuple].operator == Operator::Store, lane_of(moved_type(body, tuple))?);
        let addresses = inductions.of_access(body, tuple)?;
        let (step, size) = (addresses.step.as_literal()?, i64::from(lane.size()));
        let access = Access { tuple, is_store, lane, start: addresses.start, step, field: 0 };
        (!access.is_gathered() || !is_store && (step == 0 || size >= 4 && step.unsigned_abs() < 1 << 20))
            .then_some(access)
    }

    /// Whether each lane is fetched by itself.
    pub fn is_gathered(&self) -> bool {
        self.step == 0 || self.step % self.size() != 0 || !(-1..=MOST_FIELDS).contains(&(self.step / self.size()))
    }

    pub fn size(&self) -> i64 {
        self.lane.size().into()
    }

    /// The length of its records; 1 for an access that skips nothing.
    pub fn fields(&self) -> i64 {
        if self.is_gathered() { 1 } else { (self.step / self.size()).max(1) }
    }

    pub fn record_start(&self) -> Sum {
        self.start.plus_literal(-self.field * self.size())
    }

    fn is_like(&self, other: &Access) -> bool {
        (self.is_store, self.lane, self.step) == (other.is_store, other.lane, other.step)
    }

    /// The accesses that are done together with this one, which is among them.
    fn record<'a>(&'a self, accesses: &'a [Access]) -> impl Iterator<Item = &'a Access> + Clone {
        accesses.iter().filter(move |other| {
            other.tuple == self.tuple
                || self.fields() > 1 && self.is_like(other) && other.record_start() == self.record_start()
        })
    }
}

impl Lanes<'_, '_> {
    /// Does the accesses for all lanes: the fetches of a record at its first, and the stores at its last.
    pub fn access_all(&mut self, accesses: &[Access]) -> Option<()> {
        for access in accesses {
            let mut members: Vec<&Access> = access.record(accesses).collect();
            if members[if access.is_store { members.len() - 1 } else { 0 }].tuple == access.tuple {
                members.arrange_by_key(|member| member.field);
                if access.is_store { self.store(&members)? } else { self.fetch(&members)? }
            }
        }
        Some(())
    }

    fn fetch(&mut self, members: &[&Access]) -> Option<()> {
        let (access, mut parts) = (members[0], Parts::new());
        let (ty, count, model) = (access.lane.vector()?, self.part_count(access.lane)?, self.model(members));
        if access.step == 0 {
            // No store reaches it, or the vector loop would not run, so it is fetched before that loop.
            let (strip, cost) = (std::mem::replace(&mut self.vectors.block, self.entry), self.vectors.cost);
            parts.resize(count, self.gather(model, access, 0..1)?);
            (self.vectors.block, self.vectors.cost) = (strip, cost);
        }
        for part in (parts.len() as u32..count as u32).filter(|_| access.is_gathered()) {
            parts.push(self.gather(model, access, part * ty.lanes()..(part + 1) * ty.lanes())?);
        }
        for part in parts.len()..count * access.fields() as usize {
            let value = self.vectors.emit(TupleData { ty, ..self.part_of(model, access, part) })?;
            parts.push(self.in_order(access, value)?);
        }
        if access.fields() > 1 {
            parts = self.shuffle_perfectly(parts, self.width.ilog2())?;
        }
        for member in members {
            self.set(member.tuple, access.lane, parts[member.field as usize * count..][..count].into());
        }
        Some(())
    }

    /// A vector of what the numbered iterations fetch.
    fn gather(&mut self, model: TupleData, access: &Access, iterations: Range<u32>) -> Option<Tuple> {
        let (ty, mut vector) = (access.lane.vector()?, None);
        // An address is fetched as the integer that its lane holds.
        let model = TupleData { ty: access.lane, ..model };
        for (lane, iteration) in (0..).zip(iterations) {
            let value = self
                .vectors
                .emit(model.with_immediate(model.immediate.wrapping_add(i64::from(iteration) * access.step)))?;
            vector = Some(self.vectors.emit(match vector {
                None => TupleData::new(Operator::Splat, ty, &[value]),
                Some(vector) => TupleData::new(Operator::InsertLane, ty, &[vector, value]).with_immediate(lane),
            })?);
        }
        vector
    }

    fn store(&mut self, members: &[&Access]) -> Option<()> {
        let (access, model, mut parts) = (members[0], self.model(members), Parts::new());
        for member in members {
            parts.extend(self.get(self.vectors.body.operand(member.tuple, 1), access.lane)?);
        }
        for (part, value) in self.shuffle_perfectly(parts, access.fields().ilog2())?.into_iter().enumerate() {
            let mut store = self.part_of(model, access, part);
            store.raw[1] = self.in_order(access, value)?;
            self.vectors.emit(store)?;
        }
        Some(())
    }

    /// An access like the members, to the record of the first lane.
    fn model(&mut self, members: &[&Access]) -> TupleData {
        let (access, body) = (members[0], &mut *self.vectors.body);
        let (mut model, start) = (body[access.tuple], access.record_start());
        for member in members {
            model.flags = model.flags | body[member.tuple].flags;
            if body[member.tuple].tag() != model.tag() {
                model.reference = Tag::NONE.0;
            }
        }
        let base =
            start.plus_literal(start.constant.wrapping_neg()).emit(&mut Emitter::at_end(body, self.entry), Type::Ptr);
        let mut emitter = Emitter::at_end(body, self.vectors.block);
        let travel = emitter.binary_literal(Operator::Mul, self.done, access.step);
        (model.raw[0], model.immediate) = (emitter.add(base, travel), start.constant);
        self.vectors.position = model.position;
        model
    }

    fn in_order(&mut self, access: &Access, vector: Tuple) -> Option<Tuple> {
        let last = access.lane.vector()?.lanes() - 1;
        if access.step > 0 || self.is_mirrored {
            Some(vector)
        } else {
            self.vectors.shuffle(vector, |lane| last - lane)
        }
    }

    fn shuffle_perfectly(&mut self, parts: Parts, rounds: u32) -> Option<Parts> {
        (0..rounds).try_fold(parts, |parts, _| {
            let (lane, (low, high)) = (self.vectors.body[parts[0]].ty.lane(), parts.split_at(parts.len() / 2));
            (low.len() == high.len()).then(|| self.vectors.interleave(lane, low, high))?
        })
    }

    /// The access to one of the vectors that follow each other from `model` on.
    fn part_of(&self, model: TupleData, access: &Access, part: usize) -> TupleData {
        let offset = match access.step {
            1.. => 16 * part as i64,
            _ if self.is_mirrored => 16 * part as i64 + access.step * i64::from(self.width - 1),
            _ => -16 * (part as i64 + 1) - access.step,
        };
        model.with_immediate(model.immediate.wrapping_add(offset))
    }
}

//! Carries a value in a register to the next iteration, which would fetch it: `a[i - 1]` after `a[i]` was stored or
//! fetched. That takes the wait for the store out of recurrences.
//!
//! Runs after the vectorizer, to which a carried value is an obstacle. Preserves: the flow graph, but for preheaders.
//! Cost: linear; the accesses of a loop are bounded.
//! Paper: Callahan, Carr and Kennedy, "Improving Register Allocation for Subscripted Variables", 1990.

use gem_il::internal::{Arrange, Block, Body, TupleData, attribute};
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

use super::Forest;
use super::certainty::Certainty;
use super::induction::{Inductions, Recurrence};
use super::shape::Shape;
use super::streams::{is_plain_access, may_share, moved_type};
use crate::context::{Changed, Context};
use crate::fold::Emitter;

const MOST_ACCESSES: usize = 32;
const MOST_BLOCKS: usize = 24;
/// Each carried value takes a register. One that was only fetched saves little, so few of those are carried.
const MOST_CARRIED: usize = 4;
const MOST_CARRIED_WITHOUT_STORE: usize = 2;

/// A fetch or store of the loop, with its addresses if they move steadily.
#[derive(Clone, Copy)]
struct Access {
    tuple: Tuple,
    addresses: Option<Recurrence>,
}

/// What an access does to the memory in question.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Nothing,
    /// It fetches or stores exactly those bytes, which then hold this value.
    Shows(Tuple),
    Spoils,
}

struct Carrier<'a> {
    forest: &'a Forest,
    shape: Shape,
    accesses: Vec<Access>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let mut changed = Changed::Nothing;
        for id in forest.loops.all() {
            if let Some(carrier) = forest.innermost_shape(body, id).and_then(|shape| Carrier::new(body, forest, shape))
            {
                changed |= Changed::Tuples.when(carrier.carry_all(body, context) > 0);
            }
        }
        changed
    })
}

impl<'a> Carrier<'a> {
    fn new(body: &Body, forest: &'a Forest, shape: Shape) -> Option<Self> {
        (forest.loops.blocks(shape.id).len() <= MOST_BLOCKS && forest.frequencies.trips(shape.id) >= 3.0)
            .then_some(())?;
        let touches = |&tuple: &Tuple| body[tuple].operator.has(attribute::READS | attribute::WRITES);
        let tuples: SmallVec<[Tuple; MOST_ACCESSES]> =
            shape.tuples(body, &forest.loops).filter(touches).take(MOST_ACCESSES).collect();
        ((2..MOST_ACCESSES).contains(&tuples.len()) && tuples.iter().all(|&tuple| is_plain_access(body, tuple)))
            .then_some(())?;
        let mut inductions = Inductions::new(&forest.loops, shape);
        let accesses = tuples.iter().map(|&tuple| Access { tuple, addresses: inductions.of_access(body, tuple) });
        Some(Carrier { forest, shape, accesses: accesses.collect() })
    }

    /// Says how many fetches it replaced.
    fn carry_all(&self, body: &mut Body, context: &mut Context) -> usize {
        // The fetch that trails comes first, while the one that it takes its value from is still there.
        let mut fetches: SmallVec<[(i64, usize); 8]> = SmallVec::new();
        for (index, access) in self.accesses.iter().enumerate() {
            if let Some(addresses) = access.addresses.filter(|_| body[access.tuple].operator == Operator::Fetch)
                && let Some(step) = addresses.step.as_literal().filter(|&step| step != 0)
                && self.accesses.iter().any(|other| distance(other, &addresses) == Some(step))
            {
                fetches.push((addresses.start.constant.wrapping_mul(step.signum()), index));
            }
        }
        fetches.arrange();
        fetches
            .into_iter()
            .fold(0, |carried, (_, index)| carried + usize::from(self.carry(body, context, index, carried).is_some()))
    }

    fn carry(&self, body: &mut Body, context: &mut Context, index: usize, carried: usize) -> Option<()> {
        let Access { tuple: fetch, addresses } = self.accesses[index];
        let (addresses, ty) = (addresses?, body[fetch].ty);
        let next = Recurrence { start: addresses.start.plus_literal(addresses.step.as_literal()?), ..addresses };
        let mut effect = |access: &Access, cell: &Recurrence| self.effect(body, context, access, fetch, cell);
        let is_untouched = self.accesses[..index].iter().all(|access| effect(access, &addresses) == Effect::Nothing);
        (is_untouched && self.is_certain(body, context, fetch)).then_some(())?;
        let effects: SmallVec<[(Tuple, Effect); 8]> = (self.accesses.iter())
            .map(|access| (access.tuple, self.effect(body, context, access, fetch, &next)))
            .filter(|&(_, effect)| effect != Effect::Nothing)
            .collect();
        let is_stored =
            effects.iter().any(|&(tuple, effect)| effect != Effect::Spoils && body[tuple].operator == Operator::Store);
        (is_stored && carried < MOST_CARRIED || !ty.is_vector() && carried < MOST_CARRIED_WITHOUT_STORE)
            .then_some(())?;
        self.value_at_latch(body, &effects, |_, _, values| values[0])?;
        let last = self.value_at_latch(body, &effects, |body, block, values| body.add_phi(block, ty, values))?;
        context.remark(body, body[fetch].position, || "carried a value over from the iteration before".into());
        let mut emitter = Emitter::at_end(body, self.shape.preheader);
        let mut first = TupleData { immediate: 0, ..emitter.body[fetch] };
        first.raw[0] = addresses.start.emit(&mut emitter, Type::Ptr);
        let first = emitter.emit(first);
        let phi = body.add_phi(self.shape.header, ty, &[first, first]);
        body.set_operand(phi, body.predecessor_index(self.shape.latch, self.shape.header), last);
        body.replace(fetch, phi);
        Some(())
    }

    /// What an access does to the bytes that `fetch` would read at the addresses `cell`.
    fn effect(&self, body: &Body, context: &mut Context, access: &Access, fetch: Tuple, cell: &Recurrence) -> Effect {
        let tuple = access.tuple;
        if body[tuple].is_gone() {
            return Effect::Nothing;
        }
        let (is_store, ty, wanted) = (body[tuple].operator == Operator::Store, moved_type(body, tuple), body[fetch].ty);
        let spoils = match distance(access, cell) {
            Some(0) if ty == wanted => return Effect::Shows(if is_store { body.operand(tuple, 1) } else { tuple }),
            _ if !is_store => false,
            Some(apart) => -i64::from(ty.size()) < apart && apart < wanted.size().into(),
            None => may_share(body, context, self.forest, &self.shape, tuple, fetch),
        };
        if spoils { Effect::Spoils } else { Effect::Nothing }
    }

    fn is_certain(&self, body: &Body, context: &Context, fetch: Tuple) -> bool {
        let (loops, mut certainty) = (&*self.forest.loops, Certainty::new());
        for &block in loops.blocks(self.shape.id) {
            for &tuple in &body[block].tuples {
                if tuple == fetch {
                    return certainty.reaches(loops, block);
                }
                certainty.pass_tuple(&context.unit, body, tuple);
            }
            certainty.pass_block(body, loops, &self.shape, block);
        }
        false
    }

    /// Follows what the memory holds through one iteration; `merge` gives it where paths with different values meet.
    fn value_at_latch(
        &self,
        body: &mut Body,
        effects: &[(Tuple, Effect)],
        merge: impl Fn(&mut Body, Block, &[Tuple]) -> Tuple,
    ) -> Option<Tuple> {
        let loops = &*self.forest.loops;
        let place = |block: Block| (loops.place(block) - loops.place(self.shape.header)) as usize;
        let mut values: SmallVec<[Option<Tuple>; MOST_BLOCKS]> = SmallVec::new();
        for &block in loops.blocks(self.shape.id) {
            let incoming: Option<SmallVec<[Tuple; 4]>> = (block != self.shape.header)
                .then(|| body[block].predecessors.iter().map(|&from| values[place(from)]).collect())
                .flatten();
            let mut value = incoming
                .map(|all| if all.iter().all(|&value| value == all[0]) { all[0] } else { merge(body, block, &all) });
            for &(_, effect) in effects.iter().filter(|&&(tuple, _)| body.block_of[tuple] == block) {
                value = if let Effect::Shows(shown) = effect { Some(shown) } else { None };
            }
            values.push(value);
        }
        values[place(self.shape.latch)]
    }
}

/// How far an access is above `cell` in every iteration.
fn distance(access: &Access, cell: &Recurrence) -> Option<i64> {
    access.addresses.filter(|addresses| addresses.step == cell.step)?.start.distance_from(&cell.start)
}

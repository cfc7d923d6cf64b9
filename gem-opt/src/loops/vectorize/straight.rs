//! Straight-line vectorization: stores that fill 16 consecutive bytes become one, and so do the like operations that
//! compute their values, where that is cheaper.
//!
//! Each vector fetch, operation and store takes the place of the last of its scalars, so the others move down to it.
//!
//! Preserves: the flow graph. Cost: near linear; trees and the distances that accesses move are bounded.
//! Paper: Larsen and Amarasinghe, "Exploiting Superword Level Parallelism with Multimedia Instruction Sets", 2000.

use gem_il::internal::{Arrange, Block, Body, Loop, Loops, Machine, Table, TupleData, attribute};
use gem_il::{Flags, Operator, Tuple, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::vectors::{cost_of, lane_of, pack};
use crate::context::{Changed, Context};
use crate::fold::Emitter;
use crate::loops::streams::moved_type;

const MOST_NODES: usize = 48;
const DEEPEST: u32 = 24;
/// How many tuples an access may move past.
const FARTHEST_MOVE: usize = 256;

/// One scalar for each lane.
type Bundle = SmallVec<[Tuple; 4]>;

enum Kind {
    Literal,
    Splat,
    Gather,
    Fetch,
    /// Lanes of the node with this index.
    Shuffle(usize),
    /// The same operator in all lanes, or sums and differences of floats, on the nodes with these indices.
    Operation(SmallVec<[usize; 2]>),
}

impl Kind {
    fn operands(&self) -> &[usize] {
        match self {
            Kind::Shuffle(source) => std::slice::from_ref(source),
            Kind::Operation(operands) => operands,
            _ => &[],
        }
    }
}

/// The vector fetches that earlier trees have made, by their scalars.
type Fetched = FxHashMap<Bundle, Tuple>;

/// The vector code for one group of stores. A node comes after its operands.
struct Tree<'a> {
    machine: &'a dyn Machine,
    uses: &'a Table<Tuple, u32>,
    loops: &'a Loops,
    block: Block,
    ty: Type,
    nodes: Vec<(Kind, Bundle)>,
    cost: u32,
    /// An operation with more uses than this stays scalar.
    most_uses: u32,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let (mut uses, mut changed) = (Table::default(), Changed::Nothing);
    let (mut stores, mut fetched): (Vec<Tuple>, _) = (Vec::new(), Fetched::default());
    for block in body.blocks.keys() {
        stores.clear();
        stores.extend(
            body[block]
                .tuples
                .iter()
                .filter(|&&tuple| body[tuple].operator == Operator::Store && !body[tuple].flags.has(Flags::VOLATILE)),
        );
        stores.arrange_by_key(|&store| (body.operand(store, 0), body[store].immediate));
        let mut rest = &stores[..];
        while let [first, _, ..] = *rest {
            let ty = lane_of(moved_type(body, first))
                .and_then(Type::vector)
                .filter(|&ty| context.unit.machine.cost(Operator::Store, ty).is_some());
            let group = ty.and_then(|ty| rest.get(..ty.lanes() as usize)).filter(|group| are_consecutive(body, group));
            let mut taken = 1;
            if let (Some(ty), Some(group)) = (ty, group) {
                if uses.is_empty() {
                    body.count_uses(&mut uses);
                }
                let loops = context.loops(body);
                let (machine, uses, loops) = (context.unit.machine, &uses, &*loops);
                let plan = |most_uses| {
                    Tree { machine, uses, loops, block, ty, nodes: Vec::new(), cost: 0, most_uses }.planned(body, group)
                };
                let best = [2, 1].into_iter().filter_map(plan).max_by_key(|&(gain, _)| gain);
                if best.and_then(|(_, tree)| tree.replace(body, context, group, &mut fetched)).is_some() {
                    (taken, changed) = (group.len(), Changed::Tuples);
                }
            }
            rest = &rest[taken..];
        }
    }
    if changed != Changed::Nothing {
        body.sweep();
    }
    changed
}

fn are_consecutive(body: &Body, accesses: &[Tuple]) -> bool {
    let (first, size) = (accesses[0], moved_type(body, accesses[0]).size());
    accesses.iter().zip(0..).all(|(&access, lane)| {
        body.operand(access, 0) == body.operand(first, 0)
            && lane_of(moved_type(body, access)) == lane_of(moved_type(body, first))
            && body[access].immediate == body[first].immediate.wrapping_add(i64::from(lane * size))
            && !body[access].flags.has(Flags::VOLATILE)
    })
}

/// One access that does the work of consecutive ones.
fn merged_access(body: &Body, accesses: &[Tuple], ty: Type) -> TupleData {
    let first = body[accesses[0]];
    let tag =
        if accesses.iter().all(|&access| body[access].tag() == first.tag()) { first.tag() } else { gem_il::Tag::NONE };
    TupleData { ty, reference: tag.0, ..first }
}

impl Tree<'_> {
    /// The tree for the stores with its gain, if it has one.
    fn planned(mut self, body: &Body, stores: &[Tuple]) -> Option<(u32, Self)> {
        let root = self.grow(body, stores.iter().map(|&store| body.operand(store, 1)).collect(), DEEPEST)?;
        // Memory that is only copied may just have been written in pieces, which one wide fetch would wait for.
        let is_copy = matches!(self.nodes[root].0, Kind::Fetch | Kind::Shuffle(_)) && stores.len() == 2;
        let gain = self.freed_cost(body, stores).checked_sub(self.cost + 1).filter(|&gain| gain > 0 && !is_copy)?;
        Some((gain, self))
    }

    /// What the stores cost, and the scalar code that nothing needs without them.
    fn freed_cost(&self, body: &Body, stores: &[Tuple]) -> u32 {
        let is_read = |value: Tuple| {
            self.nodes
                .iter()
                .any(|(kind, scalars)| matches!(kind, Kind::Splat | Kind::Gather) && scalars.contains(&value))
        };
        let (mut freed, mut lost_uses, mut next): (Vec<Tuple>, Vec<Tuple>, _) = (stores.into(), Vec::new(), 0);
        while let Some(&user) = freed.get(next) {
            let accesses = body[user].operator.has(attribute::READS | attribute::WRITES);
            for operand in
                body.operands(user).skip(accesses.into()).filter(|&operand| !body[operand].operator.is_floating())
            {
                lost_uses.push(operand);
                let lost = lost_uses.iter().filter(|&&other| other == operand).count() as u32;
                if self.uses.get(operand) == Some(&lost) && !is_read(operand) {
                    freed.push(operand);
                }
            }
            next += 1;
        }
        freed.iter().filter_map(|&tuple| cost_of(body, self.machine, &body[tuple])).sum()
    }

    fn replace(self, body: &mut Body, context: &mut Context, stores: &[Tuple], fetched: &mut Fetched) -> Option<()> {
        let last = body[self.block].tuples.iter().rposition(|tuple| stores.contains(tuple))?;
        let first = last.saturating_sub(FARTHEST_MOVE);
        let window = &body[self.block].tuples[first..=last];
        let mut fetches = self.nodes.iter().filter(|(kind, _)| matches!(kind, Kind::Fetch));
        (can_gather(body, context, window, stores)
            && fetches.all(|(_, scalars)| can_gather(body, context, window, scalars)))
        .then_some(())?;
        context.remark(body, body[stores[0]].position, || format!("made one vector store of {}", stores.len()));

        let mut order: Vec<(usize, usize)> = self.places(window, fetched).into_iter().zip(0..).collect();
        order.arrange();
        let (length, mut vectors) = (body[self.block].tuples.len(), vec![Tuple::NONE; self.nodes.len()]);
        let shifted = |body: &Body, index: usize| index + body[self.block].tuples.len() - length;
        for (place, node) in order {
            let (kind, scalars) = &self.nodes[node];
            let mut emitter = Emitter::at(body, self.block, shifted(body, first + place));
            let mut emit = || self.emit(&mut emitter, kind, scalars, &vectors);
            vectors[node] = match kind {
                Kind::Fetch => *fetched.entry(scalars.clone()).or_insert_with(emit),
                _ => emit(),
            };
        }
        let mut store = merged_access(body, stores, Type::Void);
        store.raw[1] = vectors[vectors.len() - 1];
        Emitter::at(body, self.block, shifted(body, last)).emit(store);
        stores.iter().for_each(|&store| body.remove(store));
        Some(())
    }

    /// For each node, the index in the window before which it goes. What only arranges lanes waits for its first user.
    fn places(&self, window: &[Tuple], fetched: &Fetched) -> Vec<usize> {
        let mut places: Vec<usize> = Vec::new();
        for (kind, scalars) in &self.nodes {
            let shared = fetched.get(scalars);
            let last = window.iter().rposition(|tuple| scalars.contains(tuple) || shared == Some(tuple));
            let after_operands = kind.operands().iter().map(|&operand| places[operand]);
            places.push(after_operands.fold(last.map_or(0, |index| index + 1), usize::max));
        }
        let mut first_uses = vec![window.len() - 1; places.len()];
        for (node, (kind, _)) in self.nodes.iter().enumerate().rev() {
            if !matches!(kind, Kind::Fetch | Kind::Operation(_)) {
                places[node] = first_uses[node];
            }
            kind.operands().iter().for_each(|&operand| first_uses[operand] = first_uses[operand].min(places[node]));
        }
        places
    }

    /// Adds the node for a bundle.
    fn grow(&mut self, body: &Body, scalars: Bundle, depth: u32) -> Option<usize> {
        if let Some(known) = self.nodes.iter().position(|(_, others)| *others == scalars) {
            return Some(known);
        }
        let (first, is_float, machine, ty) = (scalars[0], self.ty.lane().is_float(), self.machine, self.ty);
        let cost = |operator| machine.cost(operator, ty).map(|latency| if is_float { 1 } else { latency.clamp(1, 2) });
        let holds_all =
            |(_, others): &(Kind, Bundle)| scalars.len() <= 4 && scalars.iter().all(|scalar| others.contains(scalar));
        let (kind, cost) = if scalars.iter().all(|&scalar| body[scalar].operator == Operator::Literal) {
            (Kind::Literal, u32::from(!is_float && scalars.iter().any(|&scalar| body[scalar].bits() != 0)))
        } else if scalars.iter().all(|&scalar| self.is_invariant(body, scalar)) {
            (Kind::Gather, 0)
        } else if scalars.iter().all(|&scalar| scalar == first) {
            (Kind::Splat, cost(Operator::Splat)?)
        } else if let Some(source) = self.nodes.iter().position(holds_all) {
            (Kind::Shuffle(source), cost(Operator::Shuffle)?)
        } else if let Some(in_order) = self.consecutive_fetches(body, &scalars) {
            if in_order == scalars {
                // Fetches that other code shares may well go into its vectors too.
                (Kind::Fetch, u32::from(self.uses.get(first) == Some(&1)))
            } else {
                (Kind::Shuffle(self.grow(body, in_order, depth)?), cost(Operator::Shuffle)?)
            }
        } else if let Some(cost) = self.operation_cost(body, &scalars).filter(|_| depth > 0) {
            let operands = operand_bundles(body, &scalars).into_iter().map(|bundle| self.grow(body, bundle, depth - 1));
            (Kind::Operation(operands.collect::<Option<_>>()?), cost)
        } else {
            (Kind::Gather, cost(Operator::InsertLane)? * (ty.lanes() - 1) + u32::from(!is_float))
        };
        self.cost += cost;
        self.nodes.push((kind, scalars));
        (self.nodes.len() <= MOST_NODES).then_some(self.nodes.len() - 1)
    }

    /// The scalars in the order of their addresses, if they are fetches that fill a vector.
    fn consecutive_fetches(&self, body: &Body, scalars: &Bundle) -> Option<Bundle> {
        let is_fetch =
            |&scalar: &Tuple| body[scalar].operator == Operator::Fetch && body.block_of[scalar] == self.block;
        let mut in_order = scalars.iter().all(is_fetch).then(|| scalars.clone())?;
        if scalars.len() <= 4 {
            in_order.arrange_by_key(|&fetch| body[fetch].immediate);
        }
        are_consecutive(body, &in_order).then_some(in_order)
    }

    /// Whether the block is in a loop that the value is not, so that a vector of it will be hoisted.
    fn is_invariant(&self, body: &Body, value: Tuple) -> bool {
        let around = self.loops.innermost(self.block);
        around != Loop::ROOT
            && !self.loops.has_children(around)
            && !self.loops.contains(around, body.block_of[value])
            && self.machine.cost(Operator::InsertLane, self.ty).is_some()
    }

    /// What it costs to do a bundle of one operator as a vector, if that is possible.
    fn operation_cost(&self, body: &Body, scalars: &[Tuple]) -> Option<u32> {
        use Operator::*;
        let data = body[scalars[0]];
        let is_near = |&scalar: &Tuple| {
            body.block_of[scalar] == self.block && self.uses.get(scalar).is_some_and(|&uses| uses <= self.most_uses)
        };
        let alternates = alternates(body, scalars);
        (scalars.iter().all(is_near)
            && (alternates || scalars.iter().all(|&scalar| body[scalar].operator == data.operator)))
        .then_some(())?;
        let is_uniform_count = || {
            scalars.iter().all(|&scalar| body.operand(scalar, 1) == body.operand(scalars[0], 1))
                && body.integer_value(body.operand(scalars[0], 1)).is_some()
        };
        let is_lanewise = match data.operator {
            Add | Sub | Mul | And | Or | Xor | Not | Negate | Abs | Min | Max | UnsignedMin | UnsignedMax | Sqrt => {
                true
            }
            Div => data.ty.is_float(),
            ShiftLeft | ShiftRight | UnsignedShiftRight => is_uniform_count(),
            _ => false,
        };
        Some(
            is_lanewise.then(|| cost_of(body, self.machine, &TupleData { ty: self.ty, ..data }))??
                + u32::from(alternates),
        )
    }

    fn emit(&self, emitter: &mut Emitter, kind: &Kind, scalars: &[Tuple], vectors: &[Tuple]) -> Tuple {
        let lane = self.ty.lane();
        let as_lane =
            |emitter: &mut Emitter, scalar| if lane.is_float() { scalar } else { emitter.convert(scalar, lane, false) };
        match kind {
            Kind::Literal => {
                let bits = pack(lane, |index| emitter.body[scalars[index as usize]].bits());
                emitter.body.literal(self.ty, bits)
            }
            Kind::Fetch => emitter.emit(merged_access(emitter.body, scalars, self.ty)),
            Kind::Shuffle(source) => {
                let lane_of =
                    |scalar| self.nodes[*source].1.iter().position(|other| other == scalar).unwrap_or(0) as i64;
                let digits = scalars.iter().rev().fold(0, |digits, scalar| digits << 4 | lane_of(scalar));
                emitter.emit(TupleData::new(Operator::Shuffle, self.ty, &[vectors[*source]]).with_immediate(digits))
            }
            Kind::Operation(operands) if alternates(emitter.body, scalars) => {
                let subtracts = |index: u32| emitter.body[scalars[index as usize]].operator == Operator::Sub;
                let signs = pack(lane, |index| u128::from(subtracts(index)) << (lane.bits() - 1));
                let signs = emitter.body.literal(self.ty.comparison(), signs);
                let bits = emitter.unary(Operator::Bitcast, self.ty.comparison(), vectors[operands[1]]);
                let flipped = emitter.binary(Operator::Xor, bits, signs);
                let terms = emitter.unary(Operator::Bitcast, self.ty, flipped);
                emitter.binary(Operator::Add, vectors[operands[0]], terms)
            }
            Kind::Operation(operands) => {
                let operands: Bundle = operands.iter().map(|&node| vectors[node]).collect();
                let model = emitter.body[scalars[0]];
                emitter.emit(TupleData::new(model.operator, self.ty, &operands).at(model.position))
            }
            Kind::Splat | Kind::Gather => {
                let first = as_lane(emitter, scalars[0]);
                let mut vector = emitter.unary(Operator::Splat, self.ty, first);
                for (index, &scalar) in (0..).zip(scalars).filter(|&(_, &scalar)| scalar != scalars[0]) {
                    let value = as_lane(emitter, scalar);
                    vector = emitter
                        .emit(TupleData::new(Operator::InsertLane, self.ty, &[vector, value]).with_immediate(index));
                }
                vector
            }
        }
    }
}

/// Whether some fetches, or some stores, all lie in the window and can be done where the last of them is.
fn can_gather(body: &Body, context: &mut Context, window: &[Tuple], accesses: &[Tuple]) -> bool {
    let (aliases, unit) = (context.aliases(body), context.unit);
    let window = &window[..window.iter().rposition(|tuple| accesses.contains(tuple)).map_or(0, |last| last + 1)];
    accesses.iter().all(|&moved| {
        let (access, is_store) = (aliases.access(&unit, body, moved), body[moved].operator == Operator::Store);
        let blocks = |&other: &Tuple| match body[other].operator {
            _ if accesses.contains(&other) => false,
            Operator::Store => aliases.may_write(&unit, body, other, &access),
            Operator::Fetch => is_store && aliases.may_read(&unit, body, other, &access),
            operator => operator.has(attribute::READS | attribute::EFFECT),
        };
        window.iter().position(|&tuple| tuple == moved).is_some_and(|index| !window[index + 1..].iter().any(blocks))
    })
}

/// Whether the scalars are sums of floats and differences, some of each.
fn alternates(body: &Body, scalars: &[Tuple]) -> bool {
    let count = |operator| scalars.iter().filter(|&&scalar| body[scalar].operator == operator).count();
    let (sums, differences) = (count(Operator::Add), count(Operator::Sub));
    body[scalars[0]].ty.is_float() && sums > 0 && differences > 0 && sums + differences == scalars.len()
}

/// The bundles of first and of second operands, with those of a commutative operator swapped to match the first lane.
fn operand_bundles(body: &Body, scalars: &[Tuple]) -> SmallVec<[Bundle; 2]> {
    let data = &body[scalars[0]];
    let mut bundles: SmallVec<[Bundle; 2]> = (0..data.operator.arity())
        .map(|index| scalars.iter().map(|&scalar| body.operand(scalar, index)).collect())
        .collect();
    let likeness = |one: Tuple, other: Tuple| {
        let is_same_kind = body[one].operator == body[other].operator;
        let has_same_source = is_same_kind && body.operands(one).next() == body.operands(other).next();
        u32::from(is_same_kind) + u32::from(has_same_source) + u32::from(one == other)
    };
    if let [left, right] = &mut bundles[..] {
        for lane in (1..scalars.len()).filter(|&lane| body[scalars[lane]].operator.is_commutative(data.ty)) {
            if likeness(left[0], right[lane]) + likeness(right[0], left[lane])
                > likeness(left[0], left[lane]) + likeness(right[0], right[lane])
            {
                std::mem::swap(&mut left[lane], &mut right[lane]);
            }
        }
    }
    bundles
}

//! Straight-line vectorization: stores that fill 16 consecutive bytes become one, and so do the like operations that
//! compute their values, where that is cheaper.
//!
//! The vector code takes the place of the last store, so the other stores and the fetches move down to it.
//!
//! Preserves: the flow graph. Cost: near linear; trees and the distances that accesses move are bounded.
//! Paper: Larsen and Amarasinghe, "Exploiting Superword Level Parallelism with Multimedia Instruction Sets", 2000.

use gem_il::internal::{Block, Body, Loop, Loops, Machine, Table, TupleData, attribute};
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::vectors::{cost_of, lane_of, pack};
use crate::context::{Changed, Context};
use crate::fold::Emitter;
use crate::loops::streams::moved_type;

const MOST_NODES: usize = 48;
/// How many tuples an access may move past.
const FARTHEST_MOVE: usize = 256;

/// One scalar for each lane.
type Bundle = SmallVec<[Tuple; 4]>;

enum Kind {
    Literal,
    Splat,
    Gather,
    Fetch,
    /// The same operator in all lanes, on the nodes with these indices.
    Operation(SmallVec<[usize; 2]>),
}

/// The vector code for one group of stores. A node comes after its operands.
struct Tree<'a> {
    machine: &'a dyn Machine,
    uses: &'a Table<Tuple, u32>,
    loops: &'a Loops,
    block: Block,
    ty: Type,
    nodes: Vec<(Kind, Bundle)>,
    /// What the scalar code costs that would go, less what the vector code does.
    gain: i32,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let (mut uses, mut changed) = (Table::default(), Changed::Nothing);
    let mut stores: Vec<Tuple> = Vec::new();
    for block in body.blocks.keys() {
        stores.clear();
        stores.extend(
            body[block]
                .tuples
                .iter()
                .filter(|&&tuple| body[tuple].operator == Operator::Store && !body[tuple].flags.has(Flags::VOLATILE)),
        );
        stores.sort_by_key(|&store| (body.operand(store, 0), body[store].immediate));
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
                let tree = Tree {
                    loops: &loops,
                    machine: context.unit.machine,
                    uses: &uses,
                    block,
                    ty,
                    nodes: Vec::new(),
                    gain: group.len() as i32 - 1,
                };
                if tree.replace(body, context, group).is_some() {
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
    fn replace(mut self, body: &mut Body, context: &mut Context, stores: &[Tuple]) -> Option<()> {
        let root = self.grow(body, stores.iter().map(|&store| body.operand(store, 1)).collect(), true)?;
        // Memory that is only copied may just have been written in pieces, which one wide fetch would wait for.
        let is_copy = matches!(self.nodes[root].0, Kind::Fetch) && stores.len() == 2;
        (self.gain > 0 && !is_copy).then_some(())?;
        let last = body[self.block].tuples.iter().rposition(|tuple| stores.contains(tuple))?;
        self.can_move_to(body, context, stores, last).then_some(())?;
        context.remark(body, body[stores[0]].position, || format!("made one vector store of {}", stores.len()));

        let mut emitter = Emitter::at(body, self.block, last);
        let mut vectors: Vec<Tuple> = Vec::new();
        for (kind, scalars) in &self.nodes {
            vectors.push(self.emit(&mut emitter, kind, scalars, &vectors));
        }
        let mut store = merged_access(emitter.body, stores, Type::Void);
        store.raw[1] = vectors[root];
        emitter.emit(store);
        stores.iter().for_each(|&store| body.remove(store));
        Some(())
    }

    /// Adds the node for a bundle. If `is_freed`, the scalars that its user has go away.
    fn grow(&mut self, body: &Body, scalars: Bundle, is_freed: bool) -> Option<usize> {
        if let Some(known) = self.nodes.iter().position(|(_, others)| *others == scalars) {
            return Some(known);
        }
        let (first, lanes) = (scalars[0], scalars.len() as i32);
        let cost = |operator| self.machine.cost(operator, self.ty).map(|latency| latency.clamp(1, 2) as i32);
        let are_alike = scalars
            .iter()
            .all(|&scalar| body[scalar].operator == body[first].operator && body.block_of[scalar] == self.block);
        let is_freed = is_freed && scalars.iter().all(|&scalar| self.uses.get(scalar).is_some_and(|&uses| uses <= 1));
        let kind = if scalars.iter().all(|&scalar| body[scalar].operator == Operator::Literal) {
            self.gain -=
                i32::from(!self.ty.lane().is_float() && scalars.iter().any(|&scalar| body[scalar].bits() != 0));
            Kind::Literal
        } else if scalars.iter().all(|&scalar| self.is_invariant(body, scalar)) {
            Kind::Gather
        } else if scalars.iter().all(|&scalar| scalar == first) {
            self.gain -= cost(Operator::Splat)?;
            Kind::Splat
        } else if are_alike && body[first].operator == Operator::Fetch && are_consecutive(body, &scalars) {
            self.gain += if is_freed { lanes - 1 } else { 0 };
            Kind::Fetch
        } else if are_alike
            && is_freed
            && let Some(saved) = self.saving(body, &scalars)
        {
            self.gain += saved;
            let operands = operand_bundles(body, &scalars).into_iter().map(|bundle| self.grow(body, bundle, true));
            Kind::Operation(operands.collect::<Option<_>>()?)
        } else {
            self.gain -= cost(Operator::InsertLane)? * (lanes - 1) + i32::from(!self.ty.lane().is_float());
            Kind::Gather
        };
        self.nodes.push((kind, scalars));
        (self.nodes.len() <= MOST_NODES && self.gain > -(MOST_NODES as i32) && self.gain < 16 * MOST_NODES as i32)
            .then_some(self.nodes.len() - 1)
    }

    /// Whether the block is in a loop that the value is not, so that a vector of it will be hoisted.
    fn is_invariant(&self, body: &Body, value: Tuple) -> bool {
        let around = self.loops.innermost(self.block);
        around != Loop::ROOT
            && !self.loops.has_children(around)
            && !self.loops.contains(around, body.block_of[value])
            && self.machine.cost(Operator::InsertLane, self.ty).is_some()
    }

    /// What it saves to do a bundle of one operator as a vector, if that is possible.
    fn saving(&self, body: &Body, scalars: &[Tuple]) -> Option<i32> {
        use Operator::*;
        let data = body[scalars[0]];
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
        // The gain grows on the way down, so it also bounds the depth.
        (is_lanewise && self.gain < 8 * MOST_NODES as i32).then_some(())?;
        let (scalar, vector) =
            (cost_of(body, self.machine, &data)?, cost_of(body, self.machine, &TupleData { ty: self.ty, ..data })?);
        Some((scalar * scalars.len() as u32) as i32 - vector as i32).filter(|&saved| saved > 0)
    }

    /// Whether the stores and the tree's fetches can all be done at index `last` of the block.
    fn can_move_to(&self, body: &Body, context: &mut Context, stores: &[Tuple], last: usize) -> bool {
        let (aliases, unit) = (context.aliases(body), context.unit);
        let fetches =
            self.nodes.iter().filter(|(kind, _)| matches!(kind, Kind::Fetch)).flat_map(|(_, scalars)| scalars);
        let earlier = &body[self.block].tuples[last.saturating_sub(FARTHEST_MOVE)..=last];
        stores.iter().chain(fetches).all(|&moved| {
            let (access, is_store) = (aliases.access(&unit, body, moved), body[moved].operator == Operator::Store);
            let blocks = |&other: &Tuple| match body[other].operator {
                _ if stores.contains(&other) => false,
                Operator::Store => aliases.may_write(&unit, body, other, &access),
                Operator::Fetch => is_store && aliases.may_read(&unit, body, other, &access),
                operator => operator.has(attribute::READS | attribute::EFFECT),
            };
            earlier
                .iter()
                .position(|&tuple| tuple == moved)
                .is_some_and(|index| !earlier[index + 1..].iter().any(blocks))
        })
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
    if let [left, right] = &mut bundles[..]
        && data.operator.is_commutative(data.ty)
    {
        for lane in 1..scalars.len() {
            if likeness(left[0], right[lane]) + likeness(right[0], left[lane])
                > likeness(left[0], left[lane]) + likeness(right[0], right[lane])
            {
                std::mem::swap(&mut left[lane], &mut right[lane]);
            }
        }
    }
    bundles
}

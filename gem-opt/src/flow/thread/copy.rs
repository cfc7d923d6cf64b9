//! Makes the copies that a plan of detours asks for. A tuple and its copies count as assignments to one variable until
//! SSA form is restored at the end.

use gem_il::internal::{Arrange, Block, Body, Table, TupleData, attribute};
use gem_il::{Operator, Tuple, Type};

use super::{Exit, Plan};
use crate::context::{Changed, Context};
use crate::ssa::renamer::Renamer;

#[derive(Default)]
pub(super) struct Copier {
    /// The latest copy of each tuple; `NONE` if it has none.
    latest: Table<Tuple, Tuple>,
    /// Each original with itself and with each of its copies.
    definitions: Vec<(Tuple, Tuple)>,
    /// An original, a tuple of another block that uses it, and the index of the operand.
    uses: Vec<(Tuple, Tuple, u32)>,
    /// For each predecessor of `indexed`, its index there.
    edge_indices: Table<Block, u32>,
    indexed: Option<Block>,
    renamer: Renamer,
}

impl Copier {
    /// Leaves the flow analyses of the context current.
    pub fn carry_out(&mut self, body: &mut Body, context: &mut Context, plan: &Plan) {
        self.latest.reset(body.tuples.len(), Tuple::NONE);
        self.definitions.clear();
        self.edge_indices.reset(body.blocks.len(), 0);
        self.indexed = None;
        let copies: Vec<Block> = plan.detours.iter().map(|detour| empty_copy(body, detour.original)).collect();
        let destination = |from: Block, to: Block| plan.entrances.get(&(from, to)).map_or(to, |&number| copies[number]);
        for (detour, &copy) in plan.detours.iter().zip(&copies) {
            let original = detour.original;
            self.fill(body, original, copy, matches!(detour.exit, Exit::Taken(_)));
            let indices = if let Exit::Taken(index) = detour.exit {
                index..index + 1
            } else {
                0..body[original].successors.len()
            };
            for index in indices {
                let to = body[original].successors[index];
                let target = match detour.exit {
                    Exit::Detour(next) if plan.detours[next].original == to => copies[next],
                    _ => destination(original, to),
                };
                self.pass_values(body, (original, to), target, true);
                body.add_edge(copy, target);
            }
        }
        let mut entrances: Vec<(Block, Block)> = plan.entrances.keys().map(|&(from, to)| (to, from)).collect();
        entrances.arrange();
        for &(to, from) in &entrances {
            let (target, index) = (destination(from, to), body.successor_index(from, to));
            self.pass_values(body, (from, to), target, false);
            body[from].successors[index] = target;
            body[target].predecessors.push(from);
        }
        for ways in entrances.chunk_by(|one, other| one.0 == other.0) {
            let to = ways[0].0;
            for index in (0..body[to].predecessors.len()).rev() {
                if ways.binary_search(&(to, body[to].predecessors[index])).is_ok() {
                    body.remove_predecessor(to, index);
                }
            }
        }
        body.remove_unreachable();
        context.invalidate(Changed::Flow);
        self.restore_ssa(body, context);
    }

    fn fill(&mut self, body: &mut Body, original: Block, copy: Block, ends_in_jump: bool) {
        for index in 0..body[original].phis.len() {
            self.define(body[original].phis[index], body[copy].phis[index]);
        }
        for index in 0..body[original].tuples.len() {
            let tuple = body[original].tuples[index];
            let mut data = body[tuple];
            if data.is_terminator() && ends_in_jump {
                data = TupleData::new(Operator::Jump, Type::Void, &[]).at(data.position);
            } else if data.operator == Operator::Switch {
                data.reference = body.tables.switches.push(body.tables.switches[data.switch_table()].clone()).0;
            } else if data.operator.has(attribute::LIST) {
                let operands: smallvec::SmallVec<[Tuple; 8]> = body.raw_operands(tuple).into();
                data = body.with_list(data, &operands);
            }
            let twin = body.append(copy, data);
            for place in 0..body.raw_operands(twin).len() {
                let operand = body.raw_operands(twin)[place];
                if body.block_of[operand] == original {
                    body.set_operand(twin, place, self.latest[operand]);
                }
            }
            if data.ty != Type::Void {
                self.define(tuple, twin);
            }
        }
    }

    fn define(&mut self, original: Tuple, copy: Tuple) {
        if std::mem::replace(&mut self.latest[original], copy) == Tuple::NONE {
            self.definitions.push((original, original));
        }
        self.definitions.push((original, copy));
    }

    /// Gives the phis of `target` what those of its original get on an edge, as seen from the latest copy of the
    /// edge's source if `from_copy`.
    fn pass_values(&mut self, body: &mut Body, (from, to): (Block, Block), target: Block, from_copy: bool) {
        if body[to].phis.is_empty() {
            return;
        }
        if self.indexed.replace(to) != Some(to) {
            let originals = body[to].predecessors.iter().zip(0..);
            originals.for_each(|(&block, index)| {
                self.edge_indices.get_mut(block).into_iter().for_each(|place| *place = index)
            });
        }
        for index in 0..body[to].phis.len() {
            let value = body.raw_operands(body[to].phis[index])[self.edge_indices[from] as usize];
            let value = if from_copy && body.block_of[value] == from { self.latest[value] } else { value };
            body.push_operand(body[target].phis[index], value);
        }
    }

    fn restore_ssa(&mut self, body: &mut Body, context: &mut Context) {
        let place_of_use = |body: &Body, user: Tuple, index: u32| match body[user].operator {
            Operator::Phi => body[body.block_of[user]].predecessors[index as usize],
            _ => body.block_of[user],
        };
        self.uses.clear();
        for user in body.blocks.values().iter().flat_map(|block| block.phis.iter().chain(&block.tuples)).copied() {
            for (&operand, index) in body.raw_operands(user).iter().zip(0..) {
                let has_copies = self.latest.get(operand).is_some_and(|&copy| copy != Tuple::NONE);
                if has_copies && body.block_of[operand] != place_of_use(body, user, index) {
                    self.uses.push((operand, user, index));
                }
            }
        }
        if self.uses.is_empty() {
            return;
        }
        let dominators = context.dominators(body);
        self.renamer.prepare(body, &dominators);
        self.uses.arrange();
        self.definitions.arrange();
        for uses in self.uses.chunk_by(|one, other| one.0 == other.0) {
            let (original, ty) = (uses[0].0, body[uses[0].0].ty);
            let first = self.definitions.partition_point(|&(known, _)| known < original);
            let definitions = self.definitions[first..].iter().take_while(|&&(known, _)| known == original);
            let placed = definitions.map(|&(_, value)| (body.block_of[value], value));
            self.renamer.start(&dominators, placed.filter(|&(block, _)| block != Block::NONE));
            for &(_, user, index) in uses {
                let block = place_of_use(body, user, index);
                let value = self.renamer.on_exit(body, block, ty).unwrap_or_else(|| body.undefined(ty));
                body.set_operand(user, index as usize, value);
            }
            self.renamer.finish(body);
        }
    }
}

/// A new block with phis like those of `original`, as yet without operands.
fn empty_copy(body: &mut Body, original: Block) -> Block {
    let copy = body.add_block();
    for index in 0..body[original].phis.len() {
        body.add_phi(copy, body[body[original].phis[index]].ty, &[]);
    }
    copy
}

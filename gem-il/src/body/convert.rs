//! Conversion between the compact and the expanded form.

use smallvec::SmallVec;

use super::{Body, floating_key};
use crate::handle::{Handle, Table};
use crate::operator::attribute;
use crate::position::Position;
use crate::routine::{Binding, Block, LocalId, Routine, Run, VariablePart};
use crate::sort::Arrange;
use crate::{Operator, Symbol, Tuple};

impl Body {
    /// Empties the body for another routine, keeping its allocations.
    pub fn clear(&mut self, symbol: Symbol) {
        self.symbol = symbol;
        self.tuples.clear();
        self.block_of.clear();
        self.lists.clear();
        self.floating.clear();
        self.edge_places.take();
        self.tables.clear();
        for mut block in self.blocks.entries_mut().drain(..) {
            block.phis.clear();
            block.tuples.clear();
            block.predecessors.clear();
            block.successors.clear();
            self.spare_blocks.push(block);
        }
    }

    /// Makes this the expanded form of `routine`, whose handles must be in range. Tuples and blocks keep their numbers.
    pub fn expand(&mut self, symbol: Symbol, routine: &Routine) {
        self.expand_all(symbol, routine);
        // Predecessors are in the order of their numbers, so this proves all blocks of a compacted routine reachable.
        let follows_one =
            |(block, data): (Block, &super::BlockData)| data.predecessors.first().is_some_and(|&first| first < block);
        if !self.blocks.iter().skip(1).all(follows_one) {
            self.remove_unreachable();
        }
    }

    /// `expand`, but with unreachable blocks left in.
    pub fn expand_all(&mut self, symbol: Symbol, routine: &Routine) {
        self.clear(symbol);
        self.tuples.entries_mut().extend_from_slice(routine.tuples.values());
        self.block_of.reset(routine.tuples.len(), Block::NONE);
        self.lists.extend_from_slice(&routine.lists);
        self.tables.copy_from(&routine.tables);
        for _ in routine.runs.keys() {
            self.add_block();
        }
        for block in routine.runs.keys() {
            for tuple in routine.block_tuples(block) {
                self.block_of[tuple] = block;
                let data = &mut self.blocks[block];
                if routine.tuples[tuple].operator == Operator::Phi { &mut data.phis } else { &mut data.tuples }
                    .push(tuple);
            }
            routine.successors(block).iter().for_each(|&successor| self.add_edge(block, successor));
        }
        let mut has_twins = false;
        for (tuple, data) in routine.tuples.iter().filter(|(_, data)| data.operator.is_floating()) {
            let first = *self.floating.entry(floating_key(data)).or_insert(tuple);
            if first != tuple {
                self.replace(tuple, first);
                has_twins = true;
            }
        }
        if has_twins {
            self.sweep();
        }
    }

    /// The compact form: reachable blocks in reverse postorder, with only the tuples and table entries that they use.
    pub fn compact(&self) -> Routine {
        self.compact_keeping(0)
    }

    /// `compact`, with the first `locals` locals keeping their numbers, by which nested routines name them.
    pub fn compact_keeping(&self, locals: usize) -> Routine {
        let mut order = Vec::with_capacity(self.blocks.len());
        self.reverse_postorder(&mut order);
        let mut compactor = Compactor::new(self, &order);
        for index in 0..locals {
            compactor.local(LocalId::new(index));
        }
        order.iter().for_each(|&block| compactor.copy_block(block));
        compactor.finish()
    }
}

struct Compactor<'a> {
    body: &'a Body,
    routine: Routine,
    blocks: Table<Block, Block>,
    tuples: Table<Tuple, Tuple>,
    locals: Table<LocalId, LocalId>,
    positions: Table<Position, Position>,
}

impl<'a> Compactor<'a> {
    fn new(body: &'a Body, order: &[Block]) -> Self {
        let mut compactor = Self {
            body,
            routine: Routine::default(),
            blocks: Table::filled(body.blocks.len(), Block::NONE),
            tuples: Table::filled(body.tuples.len(), Tuple::NONE),
            locals: Table::filled(body.tables.locals.len(), LocalId::NONE),
            positions: Table::filled(body.tables.positions.len(), Position::NONE),
        };
        compactor.position(Position::UNKNOWN);
        let (mut placed, mut edges) = (0, 0);
        for (index, &block) in order.iter().enumerate() {
            compactor.blocks[block] = Block::new(index);
            edges += body[block].successors.len();
            for tuple in body.block_tuples(block).filter(|&tuple| !body[tuple].is_gone()) {
                compactor.tuples[tuple] = Tuple::new(placed);
                placed += 1;
            }
        }
        compactor.routine.runs.entries_mut().reserve_exact(order.len());
        compactor.routine.edges.reserve_exact(edges);
        // Floating tuples go after these, as they are met.
        let filler = crate::tuple::TupleData::new(Operator::Removed, crate::Type::Void, &[]);
        compactor.routine.tuples.entries_mut().reserve(placed + placed / 4);
        compactor.routine.tuples.reset(placed, filler);
        compactor
    }

    fn copy_block(&mut self, block: Block) {
        let body = self.body;
        let predecessors = &body[block].predecessors;
        let mut phi_order: SmallVec<[usize; 8]> = SmallVec::new();
        if !body[block].phis.is_empty() {
            phi_order.extend((0..predecessors.len()).filter(|&index| self.blocks[predecessors[index]] != Block::NONE));
            phi_order.arrange_by_key(|&index| self.blocks[predecessors[index]]);
        }
        let start = self.routine.runs.values().last().map_or(0, |run| run.tuples.end);
        let mut end = start;
        for tuple in body.block_tuples(block).filter(|&tuple| !body[tuple].is_gone()) {
            let mut data = body[tuple];
            data.position = self.position(data.position);
            if data.operator.has(attribute::LIST) {
                let operands: SmallVec<[Tuple; 8]> = match data.operator {
                    Operator::Phi => phi_order.iter().map(|&index| self.value(body.operand(tuple, index))).collect(),
                    _ => body.operands(tuple).map(|operand| self.value(operand)).collect(),
                };
                data.set_list(&mut self.routine.lists, operands);
            } else {
                for index in 0..data.operator.arity() {
                    data.raw[index] = self.value(body.resolve(data.raw[index]));
                }
            }
            if matches!(data.operator, Operator::Switch | Operator::TableJump) {
                data.reference = self.routine.tables.switches.push(body.tables.switches[data.switch_table()].clone()).0;
            }
            self.routine.tuples[Tuple(end)] = data;
            end += 1;
        }
        let first_edge = self.routine.edges.len() as u32;
        self.routine.edges.extend(body[block].successors.iter().map(|&successor| self.blocks[successor]));
        self.routine.runs.push(Run { tuples: start..end, successors: first_edge..self.routine.edges.len() as u32 });
    }

    #[inline]
    fn value(&mut self, tuple: Tuple) -> Tuple {
        if self.tuples[tuple] == Tuple::NONE {
            let mut data = self.body[tuple].at(Position::UNKNOWN);
            debug_assert!(data.operator.is_floating(), "{tuple:?} is used but is in no block");
            if data.operator == Operator::LocalAddress {
                data.reference = self.local(data.local()).0;
            }
            self.tuples[tuple] = self.routine.tuples.push(data);
        }
        self.tuples[tuple]
    }

    fn local(&mut self, local: LocalId) -> LocalId {
        if self.locals[local] == LocalId::NONE {
            let mut data = self.body.tables.locals[local].clone();
            data.holds = data.holds.map(|part| self.part(part));
            self.locals[local] = self.routine.tables.locals.push(data);
        }
        self.locals[local]
    }

    fn part(&mut self, part: VariablePart) -> VariablePart {
        VariablePart { inlined_at: self.position(part.inlined_at), ..part }
    }

    #[inline]
    fn position(&mut self, position: Position) -> Position {
        match self.positions.get(position) {
            None => position,
            Some(&Position::NONE) => self.copy_positions(position),
            Some(&copied) => copied,
        }
    }

    /// Copies a position after those calls of its chain that are not copied yet.
    fn copy_positions(&mut self, position: Position) -> Position {
        let source = &self.body.tables.positions;
        let mut chain: SmallVec<[Position; 8]> = SmallVec::new();
        let mut link = position;
        while self.positions.get(link) == Some(&Position::NONE) {
            chain.push(link);
            link = source[link].inlined_at;
        }
        let mut caller = self.positions.get(link).copied().unwrap_or(Position::NONE);
        for &link in chain.iter().rev() {
            caller = self
                .routine
                .tables
                .positions
                .push(crate::position::PositionData { inlined_at: caller, ..source[link] });
            self.positions[link] = caller;
        }
        caller
    }

    fn finish(mut self) -> Routine {
        for binding in &self.body.tables.bindings {
            let value = self.body.resolve(binding.value);
            if self.tuples[value] != Tuple::NONE {
                let part = self.part(binding.part);
                self.routine.tables.bindings.push(Binding { part, value: self.tuples[value] });
            }
        }
        self.routine
    }
}

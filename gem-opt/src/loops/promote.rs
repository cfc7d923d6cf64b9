//! Keeps memory that a loop fetches and stores at an invariant address in a register, outermost loops first.
//!
//! The value is fetched once before the loop. The stores move to the exits if nothing else in the loop can see the
//! memory and the loop is sure to store, so that no other thread sees a store that the program did not make. If not,
//! they stay, and only the fetches go.
//!
//! Cost: linear, with a budget of alias questions and visited blocks.
//! Paper: Cooper and Lu, "Register Promotion in C Programs", 1997.

use gem_il::internal::{Block, Body, Table, attribute};
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::Forest;
use super::certainty::{Certainty, LoopTuples};
use super::shape::{Shape, is_handler};
use crate::context::{Changed, Context};
use crate::fold::Emitter;
use crate::memory::alias::{Access, Mode, Object};
use crate::speculation::is_in_known_object;

const STEPS_PER_TUPLE: usize = 16;
const MOST_PER_LOOP: usize = 8;
/// The share of iterations that must get rid of an access.
const LEAST_SHARE: f32 = 0.2;

/// Memory that can be promoted.
struct Cell {
    /// One of its stores.
    model: Tuple,
    ty: Type,
    accesses: SmallVec<[Tuple; 8]>,
    moves_stores: bool,
}

struct Promoter<'a> {
    forest: &'a Forest,
    steps: usize,
    /// The value of the present cell at the end of each block.
    values: Table<Block, Tuple>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let touches = |tuple: Tuple| body[tuple].operator.has(attribute::READS | attribute::WRITES | attribute::RAISES);
        let operations = LoopTuples::new(body, &forest.loops, touches);
        let mut promoter =
            Promoter { forest, steps: 1000 + STEPS_PER_TUPLE * body.tuples.len(), values: Table::default() };
        let mut changed = Changed::Nothing;
        for id in forest.loops.all().filter(|&id| !forest.loops.has_irreducible_flow(id)) {
            if let Some(shape) = forest.shape(body, id) {
                changed |= promoter.promote_in(body, context, &shape, operations.of(&forest.loops, id));
            }
        }
        changed
    })
}

impl Promoter<'_> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps = self.steps.saturating_sub(steps);
        (self.steps > 0).then_some(())
    }

    fn promote_in(&mut self, body: &mut Body, context: &mut Context, shape: &Shape, operations: &[Tuple]) -> Changed {
        let (mut changed, mut promoted) = (Changed::Nothing, 0);
        let mut tried: SmallVec<[(Tuple, i64); 16]> = SmallVec::new();
        for &store in operations {
            if promoted == MOST_PER_LOOP || self.spend(1).is_none() {
                break;
            }
            if body[store].operator != Operator::Store
                || self.forest.share(shape, body.block_of[store]) < LEAST_SHARE / 4.0
            {
                continue;
            }
            let place = (body.operand(store, 0), body[store].immediate);
            if !shape.is_invariant(body, &self.forest.loops, place.0) || tried.contains(&place) || tried.len() == 64 {
                continue;
            }
            tried.push(place);
            if let Some(cell) = self.find_cell(body, context, shape, operations, store) {
                context.remark(body, body[store].position, || "kept memory in a register throughout a loop".into());
                changed |= self.promote(body, shape, &cell);
                promoted += 1;
            }
        }
        changed
    }

    fn find_cell(
        &mut self,
        body: &Body,
        context: &mut Context,
        shape: &Shape,
        operations: &[Tuple],
        model: Tuple,
    ) -> Option<Cell> {
        let (aliases, unit, forest) = (context.aliases(body), context.unit, self.forest);
        let describe = |tuple| aliases.access_in_loop(&unit, body, tuple, &forest.dominators, shape.header);
        let (written, ty) = (describe(model), body[body.operand(model, 1)].ty);
        let mut read: Access = written;
        read.mode = Mode::Read;
        let mut cell = Cell { model, ty, accesses: SmallVec::new(), moves_stores: true };
        for &tuple in operations.iter().filter(|&&tuple| !body[tuple].is_gone()) {
            self.spend(1)?;
            let data = &body[tuple];
            if !matches!(data.operator, Operator::Fetch | Operator::Store) {
                (!aliases.may_write(&unit, body, tuple, &read) && !aliases.may_write(&unit, body, tuple, &written))
                    .then_some(())?;
                let may_leave = data.operator == Operator::Check
                    || data.operator == Operator::Call && unit.purity(body, tuple) == gem_il::Purity::Impure;
                cell.moves_stores &=
                    !(may_leave && written.object != Object::Frame || aliases.may_read(&unit, body, tuple, &written));
                continue;
            }
            let other = describe(tuple);
            let moved = if data.operator == Operator::Store { body.operand(tuple, 1) } else { tuple };
            if (other.pointer, other.offset, other.tag, body[moved].ty)
                == (written.pointer, written.offset, written.tag, ty)
            {
                (!data.flags.has(Flags::VOLATILE)).then_some(())?;
                cell.accesses.push(tuple);
            } else if data.operator == Operator::Fetch {
                cell.moves_stores &= !aliases.may_overlap(&unit, body, &written, &other);
            } else if aliases.may_overlap(&unit, body, &read, &other)
                || aliases.may_overlap(&unit, body, &written, &other)
            {
                return None;
            }
        }
        self.spend(2 * forest.loops.blocks(shape.id).len())?;
        let (is_accessed, is_stored) = self.certain_accesses(body, context, shape, &cell);
        let is_valid = is_in_known_object(body, unit.module, model);
        let is_private = is_valid && written.object == Object::Frame && !aliases.is_exposed(&unit, body, &written);
        cell.moves_stores &=
            (is_stored || is_private) && !shape.exits(body, &forest.loops).iter().any(|exit| is_handler(body, exit.to));
        let goes = |&&tuple: &&Tuple| cell.moves_stores || body[tuple].operator == Operator::Fetch;
        let saved: f32 =
            cell.accesses.iter().filter(goes).map(|&tuple| forest.share(shape, body.block_of[tuple])).sum();
        ((is_accessed || is_valid) && saved >= LEAST_SHARE).then_some(cell)
    }

    /// Whether the first iteration is sure to access the cell, and to store in it.
    fn certain_accesses(&mut self, body: &Body, context: &Context, shape: &Shape, cell: &Cell) -> (bool, bool) {
        let (loops, mut certainty, mut is_accessed) = (&*self.forest.loops, Certainty::new(), false);
        for block in loops.outline(shape.id) {
            for &tuple in &body[block].tuples {
                if !certainty.reaches(loops, block) || self.spend(1).is_none() {
                    break;
                }
                if matches!(body[tuple].operator, Operator::Fetch | Operator::Store) && cell.accesses.contains(&tuple) {
                    if body[tuple].operator == Operator::Store {
                        return (true, true);
                    }
                    is_accessed = true;
                }
                certainty.pass_tuple(&context.unit, body, tuple);
            }
            certainty.pass_block(body, loops, shape, block);
        }
        (is_accessed, false)
    }

    fn promote(&mut self, body: &mut Body, shape: &Shape, cell: &Cell) -> Changed {
        let (loops, mut store) = (&*self.forest.loops, body[cell.model]);
        // The model may never run, and then it vouches for no alignment.
        let is_unaligned = cell.accesses.iter().any(|&access| body[access].flags.has(Flags::UNALIGNED));
        store.flags = store.flags | Flags::UNALIGNED.when(is_unaligned);
        let fetch = gem_il::internal::TupleData {
            operator: Operator::Fetch,
            ty: cell.ty,
            raw: [store.raw[0], Tuple(0), Tuple(0)],
            ..store
        };
        self.values.grow(body.blocks.len(), Tuple::NONE);
        self.values[shape.preheader] = body.insert_before_terminator(shape.preheader, fetch);
        let mut accesses = cell.accesses.iter().copied().peekable();
        let mut phis = Vec::new();
        for &block in loops.blocks(shape.id) {
            let mut incoming = body[block].predecessors.iter().map(|&from| self.values[from]);
            let first = self.values[body[block].predecessors[0]];
            let mut value = first;
            if loops.is_header(block) || incoming.any(|other| other != first) {
                value = body.add_phi(block, cell.ty, &[]);
                phis.push(value);
            }
            while let Some(access) = accesses.next_if(|&access| body.block_of[access] == block) {
                if body[access].operator == Operator::Fetch {
                    body.replace(access, value);
                    continue;
                }
                value = body.operand(access, 1);
                if cell.moves_stores {
                    body.remove(access);
                }
            }
            self.values[block] = value;
        }
        for phi in phis {
            let operands: SmallVec<[Tuple; 4]> =
                body[body.block_of[phi]].predecessors.iter().map(|&from| self.values[from]).collect();
            body[phi] = body.with_list(body[phi], &operands);
        }
        let mut changed = Changed::Tuples;
        for mut exit in shape.exits(body, loops).into_iter().filter(|_| cell.moves_stores) {
            if body[exit.to].predecessors.len() > 1 {
                exit.to = body.split_edge(exit.from, exit.to);
                changed = Changed::Flow;
            }
            let mut last = store;
            last.raw[1] = self.values[exit.from];
            Emitter::at(body, exit.to, 0).emit(last);
        }
        changed
    }
}

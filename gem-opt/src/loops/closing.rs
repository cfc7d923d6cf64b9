//! Loop-closed SSA form: a value of a loop is used outside it only by phis on the edges that leave. Such a loop can
//! be copied or replaced without a look at the rest of the routine.
//!
//! A use outside goes through a phi in its *gate*: its highest dominator after the loop.
//!
//! Cost: one walk over the routine for any number of loops.

use gem_il::internal::{Block, Body, Dominators, Loop, Loops, Table};
use gem_il::{Operator, Tuple};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The phis that closing added.
pub(super) struct Closure {
    phis: Vec<Tuple>,
}

struct Closer<'a> {
    dominators: &'a Dominators,
    loops: &'a Loops,
    /// The gates of each loop, in the order of the dominator tree's preorder.
    gates: Table<Loop, SmallVec<[Block; 2]>>,
    /// Each block's place in that preorder.
    places: Table<Block, u32>,
    by_value_and_gate: FxHashMap<(Tuple, Block), Tuple>,
    phis: Vec<(Tuple, Tuple)>,
}

impl Closure {
    /// Closes the values of the blocks that `is_chosen` picks, each for its block's innermost loop.
    pub fn new(body: &mut Body, dominators: &Dominators, loops: &Loops, is_chosen: impl Fn(Block) -> bool) -> Closure {
        let mut closer = Closer::new(body, dominators, loops);
        for &block in loops.order() {
            for index in 0..body[block].phis.len() + body[block].tuples.len() {
                // Phis that are added meanwhile come last, and need no visit.
                let data = &body[block];
                let user = *data.tuples.get(index).unwrap_or_else(|| &data.phis[index - data.tuples.len()]);
                for place in 0..if body[user].is_gone() { 0 } else { body.raw_operands(user).len() } {
                    let value = body.operand(user, place);
                    let home = body.block_of[value];
                    if home != Block::NONE && is_chosen(home) {
                        let is_phi = body[user].operator == Operator::Phi;
                        let at = if is_phi { body[block].predecessors[place] } else { block };
                        let closed = closer.value_at(body, value, at);
                        body.set_operand(user, place, closed);
                    }
                }
            }
        }
        let mut filled = 0;
        while let Some(&(phi, value)) = closer.phis.get(filled) {
            let gate = body.block_of[phi];
            for place in 0..body[gate].predecessors.len() {
                let closed = closer.value_at(body, value, body[gate].predecessors[place]);
                body.set_operand(phi, place, closed);
            }
            filled += 1;
        }
        Closure { phis: closer.phis.into_iter().map(|(phi, _)| phi).collect() }
    }

    /// Takes out again the phis that still merge nothing.
    pub fn reopen(self, body: &mut Body) {
        for phi in self.phis.into_iter().rev() {
            if body[phi].operator == Operator::Phi {
                let mut others = body.operands(phi).filter(|&operand| operand != phi);
                let only = others.next().filter(|&first| others.all(|operand| operand == first));
                drop(others);
                if let Some(only) = only {
                    body.replace(phi, only);
                }
            }
        }
    }
}

impl<'a> Closer<'a> {
    fn new(body: &Body, dominators: &'a Dominators, loops: &'a Loops) -> Self {
        let mut gates: Table<Loop, SmallVec<[Block; 2]>> = Table::filled(loops.table_size(), SmallVec::new());
        let mut places = Table::filled(body.blocks.len(), 0);
        for (place, &block) in dominators.preorder().iter().enumerate().skip(1) {
            places[block] = place as u32;
            let mut left = loops.innermost(dominators.parent(block));
            while !loops.contains(left, block) {
                gates[left].push(block);
                left = loops.parent(left);
            }
        }
        Closer { dominators, loops, gates, places, by_value_and_gate: FxHashMap::default(), phis: Vec::new() }
    }

    /// What stands for a loop's `value` at the end of `block`.
    fn value_at(&mut self, body: &mut Body, value: Tuple, block: Block) -> Tuple {
        let home = self.loops.innermost(body.block_of[value]);
        if self.loops.contains(home, block) {
            return value;
        }
        let gates = &self.gates[home];
        let gate = gates[gates.partition_point(|&gate| self.places[gate] <= self.places[block]) - 1];
        debug_assert!(self.dominators.dominates(gate, block));
        *self.by_value_and_gate.entry((value, gate)).or_insert_with(|| {
            let operands: SmallVec<[Tuple; 4]> = smallvec::smallvec![value; body[gate].predecessors.len()];
            let phi = body.add_phi(gate, body[value].ty, &operands);
            self.phis.push((phi, value));
            phi
        })
    }
}

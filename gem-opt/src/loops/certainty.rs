//! What is sure to run in the first iteration of a loop, and what the loops of a routine do to memory.

use gem_il::internal::{Block, Body, Loop, Loops, attribute};
use gem_il::{Flags, Operator, Tuple};

use super::shape::Shape;
use crate::context::Unit;

/// Follows a loop's outline in order, and knows whether the first iteration must get this far.
pub(super) struct Certainty {
    /// The farthest place in the order of blocks that an edge so far leads to.
    farthest: u32,
}

impl Certainty {
    const LOST: u32 = u32::MAX;

    pub fn new() -> Self {
        Certainty { farthest: 0 }
    }

    pub fn reaches(&self, loops: &Loops, block: Block) -> bool {
        self.farthest <= loops.place(block)
    }

    pub fn pass_tuple(&mut self, unit: &Unit, body: &Body, tuple: Tuple) {
        let data = &body[tuple];
        let may_stop = match data.operator {
            Operator::Call => unit.purity(body, tuple) == gem_il::Purity::Impure,
            operator => operator.has(attribute::RAISES) || data.flags.has(Flags::VOLATILE),
        };
        if may_stop {
            self.farthest = Self::LOST;
        }
    }

    pub fn pass_block(&mut self, body: &Body, loops: &Loops, shape: &Shape, block: Block) {
        for &next in &body[block].successors {
            let goes_on = loops.innermost(block) == shape.id
                && loops.contains(shape.id, next)
                && loops.place(next) > loops.place(block);
            self.farthest = self.farthest.max(if goes_on { loops.place(next) } else { Self::LOST });
        }
    }
}

/// Some tuples of all loops, so arranged that those of one loop, with the loops inside it, are a slice.
pub(super) struct LoopTuples {
    tuples: Vec<Tuple>,
    /// For each place in the order of blocks, how many tuples come before it.
    starts: Vec<u32>,
}

impl LoopTuples {
    pub fn new(body: &Body, loops: &Loops, is_wanted: impl Fn(Tuple) -> bool) -> Self {
        let (mut tuples, mut starts) = (Vec::new(), Vec::with_capacity(loops.order().len() + 1));
        for &block in loops.order() {
            starts.push(tuples.len() as u32);
            if loops.innermost(block) != Loop::ROOT {
                tuples.extend(body[block].tuples.iter().copied().filter(|&tuple| is_wanted(tuple)));
            }
        }
        starts.push(tuples.len() as u32);
        LoopTuples { tuples, starts }
    }

    pub fn of(&self, loops: &Loops, id: Loop) -> &[Tuple] {
        let first = loops.place(loops.header(id)) as usize;
        &self.tuples[self.starts[first] as usize..self.starts[first + loops.blocks(id).len()] as usize]
    }
}

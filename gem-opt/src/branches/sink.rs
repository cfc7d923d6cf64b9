//! Sinking: moves arithmetic and fetches down to the coldest block that is still before all their uses.
//!
//! A fetch moves only along a line of blocks that nothing else enters and that do not write memory.
//!
//! Preserves: the flow graph. Cost: one walk; each tuple looks at a bounded number of dominators.
//! Paper: Click, "Global Code Motion, Global Value Numbering", 1995.

use gem_il::internal::{Arrange, Block, Body, Dominators, Frequencies, Loops, Table, attribute};
use gem_il::{Flags, Operator, Tuple};

use crate::context::{Changed, Context};

const FARTHEST: usize = 12;
/// A move may keep operands alive for longer, so it must save this much of the work.
const LEAST_SAVING: f32 = 0.2;

#[derive(Default)]
struct Sinker {
    /// The lowest block that dominates the uses seen so far.
    needed_in: Table<Tuple, Block>,
    /// Whether a block that was visited has an effect that a fetch cannot pass.
    has_barrier: Table<Block, bool>,
    /// The tuples that moved, users first.
    moved: Vec<Tuple>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if body[Block::ENTRY].successors.is_empty() {
        return Changed::Nothing;
    }
    let (dominators, loops, frequencies) = (context.dominators(body), context.loops(body), context.frequencies(body));
    context.with_scratch(|sinker: &mut Sinker, _| {
        sinker.choose_homes(body, &dominators, &loops, &frequencies);
        sinker.place_moved(body);
        Changed::Tuples.when(!sinker.moved.is_empty())
    })
}

impl Sinker {
    fn choose_homes(&mut self, body: &mut Body, dominators: &Dominators, loops: &Loops, frequencies: &Frequencies) {
        self.needed_in.reset(body.tuples.len(), Block::NONE);
        self.has_barrier.reset(body.blocks.len(), false);
        self.moved.clear();
        for &block in dominators.preorder() {
            for &phi in &body[block].phis {
                for (operand, &from) in body.operands(phi).zip(&body[block].predecessors) {
                    self.note_use(body, dominators, operand, from);
                }
            }
        }
        for &block in dominators.preorder().iter().rev() {
            let first_moved = self.moved.len();
            for index in (0..body[block].tuples.len()).rev() {
                let tuple = body[block].tuples[index];
                let mut home = block;
                if ![block, Block::NONE].contains(&self.needed_in[tuple]) && is_movable(body, tuple) {
                    home = self.coldest_home(body, dominators, loops, frequencies, tuple);
                }
                if home != block {
                    body.block_of[tuple] = home;
                    self.moved.push(tuple);
                }
                self.has_barrier[block] |= body[tuple].operator.has(attribute::WRITES);
                body.operands(tuple).for_each(|operand| self.note_use(body, dominators, operand, home));
            }
            if self.moved.len() > first_moved {
                body.blocks[block].tuples.retain(|&tuple| body.block_of[tuple] == block);
            }
        }
    }

    #[inline]
    fn note_use(&mut self, body: &Body, dominators: &Dominators, value: Tuple, block: Block) {
        let (known, home) = (&mut self.needed_in[value], body.block_of[value]);
        *known = match *known {
            _ if home == block || home == Block::NONE => home,
            Block::NONE => block,
            other => dominators.common_dominator(other, block),
        };
    }

    fn coldest_home(
        &self,
        body: &Body,
        dominators: &Dominators,
        loops: &Loops,
        frequencies: &Frequencies,
        tuple: Tuple,
    ) -> Block {
        let (origin, is_fetch) = (body.block_of[tuple], body[tuple].operator == Operator::Fetch);
        let mut block = self.needed_in[tuple];
        let limit = (1.0 - LEAST_SAVING) * frequencies.of(origin);
        let mut best = (origin, limit);
        for _ in 0..FARTHEST {
            if block == origin {
                return best.0;
            }
            let parent = dominators.parent(block);
            if is_fetch && (body[block].predecessors.len() > 1 || self.has_barrier[parent]) {
                best = (origin, limit);
            } else if frequencies.of(block) < 0.99 * best.1 && loops.contains(loops.innermost(block), origin) {
                best = (block, frequencies.of(block));
            }
            block = parent;
        }
        if is_fetch { origin } else { best.0 }
    }

    /// Puts the tuples at the starts of their new blocks, after what receives a call's results or an exception.
    fn place_moved(&mut self, body: &mut Body) {
        self.moved.reverse();
        self.moved.arrange_by_key(|&tuple| body.block_of[tuple]);
        let Body { blocks, block_of, tuples, .. } = body;
        for group in self.moved.chunk_by(|&one, &other| block_of[one] == block_of[other]) {
            let list = &mut blocks[block_of[group[0]]].tuples;
            let receives = |&&tuple: &&Tuple| matches!(tuples[tuple].operator, Operator::Result | Operator::Caught);
            let start = list.iter().take_while(receives).count();
            list.splice(start..start, group.iter().copied());
        }
    }
}

fn is_movable(body: &Body, tuple: Tuple) -> bool {
    match body[tuple].operator {
        Operator::Fetch => !body[tuple].flags.has(Flags::VOLATILE),
        Operator::Result => false,
        operator => operator.is_pure(),
    }
}

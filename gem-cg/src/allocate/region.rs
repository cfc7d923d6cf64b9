//! Which blocks run inside the frame, if it is set up only where it is needed.
//!
//! The frame is up in every block that lies between two that need it. No loop then holds a prologue, and no path has
//! more than one. It stays up to the return, unless the path joins one that never set it up.

use gem_il::internal::{Block, Table};

use crate::flow::Flow;

/// Wrapping pays if the frame is set up in at most this share of the calls.
pub const MOST_WRAPPED_FREQUENCY: f32 = 0.85;

const AFTER_NEED: u8 = 1;
const BEFORE_NEED: u8 = 1 << 1;
const BETWEEN_NEEDS: u8 = AFTER_NEED | BEFORE_NEED;
const REACHED_WITHOUT: u8 = 1 << 2;

#[derive(Default)]
pub struct FramedRegion {
    marks: Table<Block, u8>,
    work: Vec<Block>,
}

impl FramedRegion {
    pub fn compute(&mut self, flow: &Flow, needs_frame: impl Fn(Block) -> bool) {
        let needy: Vec<Block> = flow.blocks.keys().filter(|&block| needs_frame(block)).collect();
        self.marks.reset(flow.blocks.len(), 0);
        self.spread(&needy, AFTER_NEED, |block| flow.successors(block));
        self.spread(&needy, BEFORE_NEED, |block| flow.predecessors(block));
        self.spread(&[Block::ENTRY], REACHED_WITHOUT, |block| flow.successors(block));
    }

    #[inline]
    pub fn contains(&self, block: Block) -> bool {
        self.marks[block] & REACHED_WITHOUT == 0
    }

    /// The edges that set the frame up or take it down: the block that each leads to, and how often it is taken.
    pub fn crossings<'a>(&'a self, flow: &'a Flow) -> impl Iterator<Item = (Block, f32)> {
        flow.blocks.iter().flat_map(move |(block, data)| {
            let across =
                flow.successors(block).iter().filter(move |&&next| self.contains(next) != self.contains(block));
            across.map(|&next| (next, data.frequency.min(flow.blocks[next].frequency)))
        })
    }

    /// Marks what can be reached from `starts`; with `REACHED_WITHOUT`, not through blocks between needs.
    fn spread<'a>(&mut self, starts: &[Block], mark: u8, neighbours: impl Fn(Block) -> &'a [Block]) {
        self.work.extend(starts);
        while let Some(block) = self.work.pop() {
            let is_barred = mark == REACHED_WITHOUT && self.marks[block] & BETWEEN_NEEDS == BETWEEN_NEEDS;
            if self.marks[block] & mark == 0 && !is_barred {
                self.marks[block] |= mark;
                self.work.extend(neighbours(block));
            }
        }
    }
}

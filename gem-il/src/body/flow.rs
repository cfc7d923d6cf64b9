//! Reading and editing the flow graph. Each edit keeps predecessors, successors and phi operands in step.

use smallvec::SmallVec;

use super::{Body, edges};
use crate::handle::Table;
use crate::routine::Block;
use crate::sort::Arrange;
use crate::tuple::TupleData;
use crate::{Flags, Operator, Tuple, Type};

impl Body {
    pub fn add_block(&mut self) -> Block {
        let data = self.spare_blocks.pop().unwrap_or_default();
        self.blocks.push(data)
    }

    #[inline]
    pub fn is_live(&self, block: Block) -> bool {
        !self[block].tuples.is_empty()
    }

    pub fn live_blocks(&self) -> impl DoubleEndedIterator<Item = Block> {
        self.blocks.keys().filter(|&block| self.is_live(block))
    }

    #[inline]
    pub fn terminator(&self, block: Block) -> Tuple {
        let tuples = &self[block].tuples;
        tuples[tuples.len() - 1]
    }

    /// The tuples of a live block without its terminator.
    #[inline]
    pub fn contents(&self, block: Block) -> &[Tuple] {
        let tuples = &self[block].tuples;
        &tuples[..tuples.len() - 1]
    }

    /// Where `from` is among the predecessors of `to`, which it must be.
    #[inline]
    pub fn predecessor_index(&self, from: Block, to: Block) -> usize {
        let predecessors = &self[to].predecessors;
        let place = match predecessors.len() {
            ..=edges::FEW => predecessors.iter().position(|&block| block == from),
            _ => self.edge_places.borrow_mut().find(from, to, predecessors),
        };
        place.expect("the edge exists")
    }

    #[inline]
    fn note_edge(&mut self, to: Block, index: usize) {
        self.edge_places.get_mut().note(to, &self.blocks[to].predecessors, index);
    }

    /// Where `to` is among the successors of `from`, which it must be.
    #[inline]
    pub fn successor_index(&self, from: Block, to: Block) -> usize {
        self[from].successors.iter().position(|&block| block == to).expect("the edge exists")
    }

    /// Adds a last successor. The caller pushes an operand on each phi of `to`.
    #[inline]
    pub fn add_edge(&mut self, from: Block, to: Block) {
        self[from].successors.push(to);
        self[to].predecessors.push(from);
    }

    /// Ends an unfinished block with a jump. The caller pushes an operand on each phi of `to`.
    pub fn append_jump(&mut self, from: Block, to: Block) {
        self.append(from, TupleData::new(Operator::Jump, Type::Void, &[]));
        self.add_edge(from, to);
    }

    /// Drops predecessor `index` of a block with its phi operands; the last one takes its place. The caller changes
    /// the predecessor's successors.
    pub fn remove_predecessor(&mut self, block: Block, index: usize) {
        self[block].predecessors.swap_remove(index);
        self.note_edge(block, index);
        for &phi in &self.blocks[block].phis {
            let data = &mut self.tuples[phi];
            if data.operator == Operator::Phi {
                let range = data.list_range();
                self.lists[range.start + index] = self.lists[range.end - 1];
                data.raw[1].0 -= 1;
            }
        }
    }

    /// Makes successor `index` of `from` be `to`, which is not yet one. The caller pushes an operand on each phi of `to`.
    pub fn redirect_edge(&mut self, from: Block, index: usize, to: Block) {
        let old = std::mem::replace(&mut self[from].successors[index], to);
        self.remove_predecessor(old, self.predecessor_index(from, old));
        self[to].predecessors.push(from);
    }

    /// Drops the edges out of a block, but for the one to `kept`.
    fn remove_successors(&mut self, block: Block, kept: Block) {
        for successor in std::mem::take(&mut self[block].successors) {
            if successor == kept {
                self[block].successors.push(kept);
            } else {
                self.remove_predecessor(successor, self.predecessor_index(block, successor));
            }
        }
    }

    /// Turns a block's terminator, whose value nothing uses, into a jump to one of its successors.
    pub fn replace_with_jump(&mut self, block: Block, target: Block) {
        self.remove_successors(block, target);
        let terminator = self.terminator(block);
        self[terminator] = TupleData::new(Operator::Jump, Type::Void, &[]).at(self[terminator].position);
    }

    /// Deletes the tuples of a block from `index` on, and its edges, and ends it as unreachable.
    pub fn end_as_unreachable(&mut self, block: Block, index: usize) {
        self.remove_successors(block, Block::NONE);
        while self[block].tuples.len() > index {
            if let Some(tuple) = self[block].tuples.pop() {
                self.discard(tuple);
            }
        }
        self.append(block, TupleData::new(Operator::Unreachable, Type::Void, &[]));
    }

    /// Drops the handler edge of a block whose last call or check cannot raise.
    pub fn remove_handler(&mut self, block: Block) {
        let (raiser, next) = (self.terminator(block), self[block].successors[0]);
        self[raiser].flags = self[raiser].flags.without(Flags::HANDLED);
        self.remove_successors(block, next);
        self.append(block, TupleData::new(Operator::Jump, Type::Void, &[]));
    }

    /// Puts a new block, which only jumps, on an edge. Indices of successors and predecessors stay.
    pub fn split_edge(&mut self, from: Block, to: Block) -> Block {
        self.split_edge_at(from, self.successor_index(from, to), self.predecessor_index(from, to))
    }

    /// `split_edge` for a caller that knows where the edge is in both lists.
    pub fn split_edge_at(&mut self, from: Block, successor: usize, predecessor: usize) -> Block {
        let middle = self.add_block();
        let to = std::mem::replace(&mut self[from].successors[successor], middle);
        self[to].predecessors[predecessor] = middle;
        self.note_edge(to, predecessor);
        self[middle].predecessors.push(from);
        self[middle].successors.push(to);
        self.append(middle, TupleData::new(Operator::Jump, Type::Void, &[]));
        middle
    }

    /// Gives the successors of `from` to `to`, which has none.
    pub fn move_successors(&mut self, from: Block, to: Block) {
        let successors = std::mem::take(&mut self[from].successors);
        for &successor in &successors {
            let index = self.predecessor_index(from, successor);
            self[successor].predecessors[index] = to;
            self.note_edge(successor, index);
        }
        self[to].successors = successors;
    }

    /// Moves the tuples from `index` on, and the successors, to a new block. The caller ends the old one.
    pub fn split_block(&mut self, block: Block, index: usize) -> Block {
        let rest = self.add_block();
        let mut moved = std::mem::take(&mut self[rest].tuples);
        moved.extend(self[block].tuples.drain(index..));
        moved.iter().for_each(|&tuple| self.block_of[tuple] = rest);
        self[rest].tuples = moved;
        self.move_successors(block, rest);
        rest
    }

    /// The reachable blocks, each before its successors except along retreating edges. First successors come first.
    pub fn reverse_postorder(&self, order: &mut Vec<Block>) {
        order.clear();
        let mut seen: Table<Block, bool> = Table::filled(self.blocks.len(), false);
        let mut stack: SmallVec<[(Block, usize); 32]> = SmallVec::new();
        stack.push((Block::ENTRY, self[Block::ENTRY].successors.len()));
        seen[Block::ENTRY] = true;
        while let Some((block, remaining)) = stack.last_mut() {
            if *remaining == 0 {
                order.push(*block);
                stack.pop();
                continue;
            }
            *remaining -= 1;
            let successor = self[*block].successors[*remaining];
            if !std::mem::replace(&mut seen[successor], true) {
                stack.push((successor, self[successor].successors.len()));
            }
        }
        order.reverse();
    }

    /// Empties the blocks that the entry does not reach, and says whether there were any.
    pub fn remove_unreachable(&mut self) -> bool {
        let mut reached: Table<Block, bool> = Table::filled(self.blocks.len(), false);
        let mut work: SmallVec<[Block; 64]> = SmallVec::from_slice(&[Block::ENTRY]);
        reached[Block::ENTRY] = true;
        while let Some(block) = work.pop() {
            work.extend(
                self[block].successors.iter().copied().filter(|&next| !std::mem::replace(&mut reached[next], true)),
            );
        }
        let mut bereft: Vec<Block> = Vec::new();
        let mut removed_any = false;
        for block in self.blocks.keys().filter(|&block| !reached[block]) {
            removed_any |= self.is_live(block);
            bereft.extend(self[block].successors.iter().filter(|&&successor| reached[successor]));
            self[block].successors.clear();
            self[block].predecessors.clear();
            while let Some(tuple) = self[block].tuples.pop().or_else(|| self[block].phis.pop()) {
                self.discard(tuple);
            }
        }
        bereft.arrange();
        bereft.dedup();
        for block in bereft {
            for index in (0..self[block].predecessors.len()).rev() {
                if !reached[self[block].predecessors[index]] {
                    self.remove_predecessor(block, index);
                }
            }
        }
        removed_any
    }

    /// Deletes a tuple that was taken out of its block. A forwarding tuple goes on forwarding.
    fn discard(&mut self, tuple: Tuple) {
        self.block_of[tuple] = Block::NONE;
        if !self[tuple].is_gone() {
            self.remove(tuple);
        }
    }
}

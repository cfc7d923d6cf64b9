//! The forest of natural loops. Back edges to one header make one loop. A cycle with several entries is not a loop:
//! its blocks belong to the loop around it.
//!
//! Cost: near linear, by union-find over the loops found so far; queries take constant time.
//! Paper: Tarjan, "Testing Flow Graph Reducibility", 1974.

use crate::body::Body;
use crate::dominators::Dominators;
use crate::handle::Table;
use crate::routine::Block;

crate::handle! {
    /// A natural loop. Each has a lower number than those inside it.
    pub struct Loop = "loop";
}

impl Loop {
    /// The whole routine: depth 0, with the entry as its header.
    pub const ROOT: Loop = Loop(0);
}

#[derive(Clone, Copy, Debug)]
struct Node {
    header: Block,
    parent: Loop,
    depth: u32,
    /// The loop's range of `Loops::order`.
    start: u32,
    end: u32,
    has_children: bool,
    has_irreducible_flow: bool,
}

/// What the search knows of a block.
#[derive(Clone, Copy, Debug)]
struct Membership {
    /// The header of the innermost loop around the block, other than its own.
    enclosing: Block,
    /// The union-find link towards the outermost such header found so far.
    link: Block,
    /// For a header, the number of blocks in its loop; else 0.
    size: u32,
}

/// Blocks that were added after `compute`, and dead ones, count as outside every loop.
#[derive(Clone, Debug, Default)]
pub struct Loops {
    nodes: Table<Loop, Node>,
    /// Each block's innermost loop, and its place in `order`.
    places: Table<Block, (Loop, u32)>,
    order: Vec<Block>,
    members: Table<Block, Membership>,
    work: Vec<Block>,
}

impl Loops {
    pub fn of(body: &Body, dominators: &Dominators) -> Self {
        let mut loops = Self::default();
        loops.compute(body, dominators);
        loops
    }

    pub fn compute(&mut self, body: &Body, dominators: &Dominators) {
        self.members.reset(body.blocks.len(), Membership { enclosing: Block::NONE, link: Block::NONE, size: 0 });
        let mut irreducible = Vec::new();
        for &block in dominators.reverse_postorder().iter().rev() {
            for &source in &body[block].predecessors {
                if dominators.dominates(block, source) {
                    self.work.push(source);
                } else if (dominators.rank(block)..u32::MAX).contains(&dominators.rank(source)) {
                    irreducible.push(block);
                }
            }
            if !self.work.is_empty() {
                self.collect_loop(body, dominators, block);
            }
        }
        self.arrange(body, dominators);
        for block in irreducible {
            let mut around = self.innermost(block);
            if self.is_header(block) {
                around = self.parent(around);
            }
            while around != Loop::NONE && !std::mem::replace(&mut self.nodes[around].has_irreducible_flow, true) {
                around = self.parent(around);
            }
        }
    }

    /// The size of a table with an entry for each loop and for the root.
    pub fn table_size(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.len() <= 1
    }

    /// The loops without the root, outer ones first.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = Loop> + use<> {
        self.nodes.keys().skip(1)
    }

    /// The innermost loop that holds `block`, or `Loop::ROOT`.
    #[inline]
    pub fn innermost(&self, block: Block) -> Loop {
        self.places.get(block).map_or(Loop::ROOT, |place| place.0)
    }

    /// How many loops hold `block`.
    #[inline]
    pub fn depth(&self, block: Block) -> u32 {
        self.loop_depth(self.innermost(block))
    }

    #[inline]
    pub fn loop_depth(&self, of: Loop) -> u32 {
        self.nodes[of].depth
    }

    #[inline]
    pub fn header(&self, of: Loop) -> Block {
        self.nodes[of].header
    }

    #[inline]
    pub fn is_header(&self, block: Block) -> bool {
        block != Block::ENTRY && self.header(self.innermost(block)) == block
    }

    /// `NONE` for the root.
    #[inline]
    pub fn parent(&self, of: Loop) -> Loop {
        self.nodes[of].parent
    }

    #[inline]
    pub fn has_children(&self, of: Loop) -> bool {
        self.nodes[of].has_children
    }

    /// Whether a cycle with several entries lies anywhere inside.
    pub fn has_irreducible_flow(&self, of: Loop) -> bool {
        self.nodes[of].has_irreducible_flow
    }

    /// Whether `block` is in the loop or in one inside it. `Block::NONE` is in none.
    #[inline]
    pub fn contains(&self, of: Loop, block: Block) -> bool {
        let node = &self.nodes[of];
        self.places.get(block).is_some_and(|&(_, place)| node.start <= place && place < node.end)
    }

    /// Whether `inner` is `outer` or inside it.
    #[inline]
    pub fn encloses(&self, outer: Loop, inner: Loop) -> bool {
        self.contains(outer, self.header(inner))
    }

    /// The reachable blocks with each loop together, its header first. Only back edges, and the retreating edges of
    /// irreducible flow, go backwards.
    #[inline]
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// A block's place in `order`; `u32::MAX` if it has none.
    #[inline]
    pub fn place(&self, block: Block) -> u32 {
        self.places.get(block).map_or(u32::MAX, |place| place.1)
    }

    /// The part of `order` that is this loop, with those inside it.
    #[inline]
    pub fn blocks(&self, of: Loop) -> &[Block] {
        &self.order[self.nodes[of].start as usize..self.nodes[of].end as usize]
    }

    /// `blocks`, with only the header of each loop directly inside.
    pub fn outline(&self, of: Loop) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(self.header(of)), move |&block| {
            let (inner, place) = self.places[block];
            let next = if inner == of { place + 1 } else { self.nodes[inner].end };
            (next < self.nodes[of].end).then(|| self.order[next as usize])
        })
    }

    /// The blocks of this loop that are in none inside it.
    pub fn own_blocks(&self, of: Loop) -> impl Iterator<Item = Block> {
        self.outline(of).filter(move |&block| self.innermost(block) == of)
    }

    /// Walks back to `header` from the sources of its back edges, which are in `work`.
    fn collect_loop(&mut self, body: &Body, dominators: &Dominators, header: Block) {
        let mut size = 1;
        while let Some(block) = self.work.pop() {
            let outermost = self.find(block);
            if outermost != header {
                let member = &mut self.members[outermost];
                (member.enclosing, member.link) = (header, header);
                size += member.size.max(1);
                self.work.extend(body[outermost].predecessors.iter().filter(|&&b| dominators.dominates(header, b)));
            }
        }
        self.members[header].size = size;
    }

    fn find(&mut self, mut block: Block) -> Block {
        let mut top = block;
        while self.members[top].link != Block::NONE {
            top = self.members[top].link;
        }
        while block != top {
            block = std::mem::replace(&mut self.members[block].link, top);
        }
        top
    }

    /// Numbers the loops and fills `order`. A node's `end` is its next free place until all are taken.
    fn arrange(&mut self, body: &Body, dominators: &Dominators) {
        let node = |header, parent, depth, start| Node {
            header,
            parent,
            depth,
            start,
            end: start,
            has_children: false,
            has_irreducible_flow: false,
        };
        self.nodes.clear();
        self.nodes.push(node(Block::ENTRY, Loop::NONE, 0, 0));
        self.places.reset(body.blocks.len(), (Loop::ROOT, u32::MAX));
        self.order.clear();
        self.order.resize(dominators.reverse_postorder().len(), Block::ENTRY);
        for &block in dominators.reverse_postorder() {
            let Membership { enclosing, size, .. } = self.members[block];
            let mut home = self.innermost(enclosing);
            if size > 0 {
                let outer = &mut self.nodes[home];
                let inner = node(block, home, outer.depth + 1, outer.end);
                (outer.end, outer.has_children) = (outer.end + size, true);
                home = self.nodes.push(inner);
            }
            let place = self.nodes[home].end;
            self.nodes[home].end += 1;
            self.places[block] = (home, place);
            self.order[place as usize] = block;
        }
    }
}

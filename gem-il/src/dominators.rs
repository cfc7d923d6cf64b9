//! The dominator tree.
//!
//! Cost: near linear; queries take constant time.
//! Paper: Georgiadis, "Linear-Time Algorithms for Dominators and Related Problems", 2005 (the semi-NCA algorithm).

use crate::body::Body;
use crate::handle::Table;
use crate::routine::Block;

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: Block,
    depth: u32,
    /// The block's place in `preorder`, and the place after its last descendant.
    start: u32,
    end: u32,
    /// The block's place in `reverse_postorder`.
    rank: u32,
}

const UNREACHED: Node = Node { parent: Block::NONE, depth: 0, start: u32::MAX, end: 0, rank: u32::MAX };

/// A vertex of the depth-first tree; all links are depth-first numbers.
#[derive(Clone, Copy, Debug)]
struct Vertex {
    block: Block,
    /// The tree parent at first, then the immediate dominator.
    dominator: u32,
    ancestor: u32,
    semi: u32,
    /// The least semidominator on the compressed path to `ancestor`.
    least: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Dominators {
    nodes: Table<Block, Node>,
    preorder: Vec<Block>,
    reverse_postorder: Vec<Block>,
    numbers: Table<Block, u32>,
    vertices: Vec<Vertex>,
    stack: Vec<(u32, u32)>,
}

impl Dominators {
    pub fn of(body: &Body) -> Self {
        let mut dominators = Self::default();
        dominators.compute(body);
        dominators
    }

    pub fn compute(&mut self, body: &Body) {
        self.search(body);
        self.find_semidominators(body);
        self.nodes.reset(body.blocks.len(), UNREACHED);
        for index in 1..self.vertices.len() {
            let Vertex { block, mut dominator, semi, .. } = self.vertices[index];
            while dominator > semi {
                dominator = self.vertices[dominator as usize].dominator;
            }
            self.vertices[index].dominator = dominator;
            self.nodes[block].parent = self.vertices[dominator as usize].block;
        }
        self.number_tree();
    }

    /// The immediate dominator; `NONE` for the entry.
    #[inline]
    pub fn parent(&self, block: Block) -> Block {
        self.nodes[block].parent
    }

    #[inline]
    pub fn depth(&self, block: Block) -> u32 {
        self.nodes[block].depth
    }

    /// Whether every path to `lower` passes `upper`. A block dominates itself.
    #[inline]
    pub fn dominates(&self, upper: Block, lower: Block) -> bool {
        let (upper, lower) = (&self.nodes[upper], self.nodes[lower].start);
        upper.start <= lower && lower < upper.end
    }

    pub fn common_dominator(&self, mut first: Block, second: Block) -> Block {
        while !self.dominates(first, second) {
            first = self.parent(first);
        }
        first
    }

    /// The reachable blocks with each subtree together and siblings in reverse postorder. In a reducible graph, a
    /// block comes after all its predecessors but those of back edges.
    #[inline]
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    /// A block and all that it dominates, in preorder.
    pub fn subtree(&self, block: Block) -> &[Block] {
        &self.preorder[self.nodes[block].start as usize..self.nodes[block].end as usize]
    }

    pub fn children(&self, block: Block) -> impl Iterator<Item = Block> {
        let Node { start, end, .. } = self.nodes[block];
        let at = move |place: u32| (place < end).then(|| self.preorder[place as usize]);
        std::iter::successors(at(start + 1), move |&child| at(self.nodes[child].end))
    }

    /// The same order as `Body::reverse_postorder`.
    #[inline]
    pub fn reverse_postorder(&self) -> &[Block] {
        &self.reverse_postorder
    }

    /// A block's place in `reverse_postorder`; `u32::MAX` if it is not reachable.
    #[inline]
    pub fn rank(&self, block: Block) -> u32 {
        self.nodes[block].rank
    }

    fn search(&mut self, body: &Body) {
        self.numbers.reset(body.blocks.len(), u32::MAX);
        self.vertices.clear();
        self.reverse_postorder.clear();
        self.discover(body, Block::ENTRY, 0);
        while let Some((number, remaining)) = self.stack.last_mut() {
            let (number, block) = (*number, self.vertices[*number as usize].block);
            if *remaining == 0 {
                self.reverse_postorder.push(block);
                self.stack.pop();
                continue;
            }
            *remaining -= 1;
            let successor = body[block].successors[*remaining as usize];
            if self.numbers[successor] == u32::MAX {
                self.discover(body, successor, number);
            }
        }
        self.reverse_postorder.reverse();
    }

    fn discover(&mut self, body: &Body, block: Block, parent: u32) {
        let number = self.vertices.len() as u32;
        self.numbers[block] = number;
        self.vertices.push(Vertex { block, dominator: parent, ancestor: parent, semi: number, least: number });
        self.stack.push((number, body[block].successors.len() as u32));
    }

    fn find_semidominators(&mut self, body: &Body) {
        for number in (1..self.vertices.len() as u32).rev() {
            let mut semi = self.vertices[number as usize].dominator;
            for &predecessor in &body[self.vertices[number as usize].block].predecessors {
                match self.numbers[predecessor] {
                    u32::MAX => {}
                    earlier if earlier <= number => semi = semi.min(earlier),
                    later => semi = semi.min(self.least_semidominator(later, number)),
                }
            }
            let vertex = &mut self.vertices[number as usize];
            (vertex.semi, vertex.least) = (semi, semi);
        }
    }

    /// The least semidominator among `number` and its ancestors above `limit`, compressing the path.
    fn least_semidominator(&mut self, number: u32, limit: u32) -> u32 {
        let mut top = number;
        while self.vertices[top as usize].ancestor > limit {
            let ancestor = self.vertices[top as usize].ancestor;
            self.stack.push((top, ancestor));
            top = ancestor;
        }
        while let Some((lower, upper)) = self.stack.pop() {
            let upper = self.vertices[upper as usize];
            let lower = &mut self.vertices[lower as usize];
            (lower.ancestor, lower.least) = (upper.ancestor, lower.least.min(upper.least));
        }
        self.vertices[number as usize].least
    }

    fn number_tree(&mut self) {
        // `end` holds the size of the subtree first, and then the next free place in it until that is filled.
        for &block in self.reverse_postorder.iter().rev() {
            self.nodes[block].end += 1;
            let Node { parent, end: size, .. } = self.nodes[block];
            if parent != Block::NONE {
                self.nodes[parent].end += size;
            }
        }
        self.preorder.clear();
        self.preorder.resize(self.reverse_postorder.len(), Block::ENTRY);
        for (rank, &block) in self.reverse_postorder.iter().enumerate() {
            let Node { parent, end: size, .. } = self.nodes[block];
            let (start, depth) = match self.nodes.get_mut(parent) {
                Some(above) => {
                    above.end += size;
                    (above.end - size, above.depth + 1)
                }
                None => (0, 0),
            };
            self.nodes[block] = Node { parent, depth, start, end: start + 1, rank: rank as u32 };
            self.preorder[start as usize] = block;
        }
    }
}

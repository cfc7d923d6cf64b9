//! Finds the value of one variable at the start of any block, given its values at the ends of the blocks that define
//! it. Phis are made only where a question leads to them, so none is dead from the start.
//!
//! Cost: the dominance frontiers once; for each variable, its iterated frontier and a binary search per question.
//! Paper: Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm", 2001, for the frontiers.

use gem_il::internal::{Arrange, Block, Body, Dominators, Table};
use gem_il::{Tuple, Type};

const END: u32 = u32::MAX;

/// A block that defines the variable or may need a phi for it.
#[derive(Clone, Copy)]
struct Site {
    block: Block,
    /// The value at the block's end, if the block defines it.
    value: Tuple,
    is_join: bool,
    phi: Tuple,
}

#[derive(Default)]
pub(crate) struct Renamer {
    /// Each block's place in the preorder of the dominator tree.
    places: Table<Block, u32>,
    /// The frontiers, as linked lists of a member and the next link.
    first_link: Table<Block, u32>,
    links: Vec<(Block, u32)>,
    site_of: Table<Block, u32>,
    sites: Vec<Site>,
    /// From each place in the preorder on, the nearest site that dominates the block there.
    spans: Vec<(u32, u32)>,
    open: Vec<(u32, u32)>,
    /// The phis that were made for the variable.
    pub phis: Vec<Tuple>,
    operands: Vec<Tuple>,
}

impl Renamer {
    /// Gets ready for the variables of one flow graph.
    pub fn prepare(&mut self, body: &Body, dominators: &Dominators) {
        self.places.reset(body.blocks.len(), END);
        self.first_link.reset(body.blocks.len(), END);
        self.site_of.reset(body.blocks.len(), END);
        self.links.clear();
        self.sites.clear();
        for (&join, place) in dominators.preorder().iter().zip(0..) {
            self.places[join] = place;
            for &predecessor in body[join].predecessors.iter().filter(|&&block| dominators.rank(block) != u32::MAX) {
                let mut runner = predecessor;
                while runner != dominators.parent(join)
                    && self.links.get(self.first_link[runner] as usize).is_none_or(|&(member, _)| member != join)
                {
                    self.links.push((join, self.first_link[runner]));
                    self.first_link[runner] = self.links.len() as u32 - 1;
                    runner = dominators.parent(runner);
                }
            }
        }
    }

    /// Starts on a variable, with its value at the end of each block that defines it.
    pub fn start(&mut self, dominators: &Dominators, definitions: impl Iterator<Item = (Block, Tuple)>) {
        self.sites.drain(..).for_each(|site| self.site_of[site.block] = END);
        self.phis.clear();
        definitions.for_each(|(block, value)| self.site(block).value = value);
        let mut next = 0;
        while let Some(site) = self.sites.get(next) {
            let mut link = self.first_link[site.block];
            while let Some(&(join, rest)) = self.links.get(link as usize) {
                self.site(join).is_join = true;
                link = rest;
            }
            next += 1;
        }
        self.sites.arrange_by_key(|site| self.places[site.block]);
        self.spans.clear();
        self.spans.push((0, END));
        for index in 0..self.sites.len() as u32 {
            let block = self.sites[index as usize].block;
            self.site_of[block] = index;
            self.close_spans(self.places[block]);
            self.spans.push((self.places[block], index));
            self.open.push((self.places[block] + dominators.subtree(block).len() as u32, index));
        }
        self.close_spans(END);
    }

    /// The value at the start of a block; `None` if no definition reaches it.
    pub fn on_entry(&mut self, body: &mut Body, dominators: &Dominators, block: Block, ty: Type) -> Option<Tuple> {
        match self.sites.get(self.site_of[block] as usize) {
            Some(site) if site.is_join => Some(self.phi(body, self.site_of[block], ty)),
            _ if block == Block::ENTRY => None,
            _ => self.on_exit(body, dominators.parent(block), ty),
        }
    }

    pub fn on_exit(&mut self, body: &mut Body, block: Block, ty: Type) -> Option<Tuple> {
        let place = self.places[block];
        let index = self.spans[self.spans.partition_point(|&(start, _)| start <= place) - 1].1;
        let value = self.sites.get(index as usize)?.value;
        Some(if value == Tuple::NONE { self.phi(body, index, ty) } else { value })
    }

    /// Gives the variable's phis their operands, which may call for further phis.
    pub fn finish(&mut self, body: &mut Body) {
        let mut next = 0;
        while let Some(&phi) = self.phis.get(next) {
            let (block, ty) = (body.block_of[phi], body[phi].ty);
            self.operands.clear();
            for index in 0..body[block].predecessors.len() {
                let value = self.on_exit(body, body[block].predecessors[index], ty);
                self.operands.push(value.unwrap_or_else(|| body.undefined(ty)));
            }
            body[phi] = body.with_list(body[phi], &self.operands);
            next += 1;
        }
    }

    fn site(&mut self, block: Block) -> &mut Site {
        if self.site_of[block] == END {
            self.site_of[block] = self.sites.len() as u32;
            self.sites.push(Site { block, value: Tuple::NONE, is_join: false, phi: Tuple::NONE });
        }
        &mut self.sites[self.site_of[block] as usize]
    }

    fn close_spans(&mut self, place: u32) {
        while let Some((end, _)) = self.open.pop_if(|&mut (end, _)| end <= place) {
            self.spans.push((end, self.open.last().map_or(END, |&(_, site)| site)));
        }
    }

    fn phi(&mut self, body: &mut Body, site: u32, ty: Type) -> Tuple {
        let site = &mut self.sites[site as usize];
        if site.phi == Tuple::NONE {
            site.phi = body.add_phi(site.block, ty, &[]);
            self.phis.push(site.phi);
        }
        site.phi
    }
}

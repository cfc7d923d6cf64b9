//! Answers yes or no at each junction so that the costs of the blocks between them are least: a minimum cut.
//!
//! Junctions are eliminated one by one, each passing its preference on to its two most strongly linked neighbours, and are
//! then decided in the opposite order. Flow graphs are nearly series-parallel, so that few have a third neighbour and the
//! answer is nearly always the best one. The order is found once for a routine.
//!
//! Cost: linear in the blocks of the problem.
//! Paper: Scholz and Eckstein, "Register Allocation for Irregular Architectures", 2002, for the reductions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gem_il::internal::{Arrange, Table};
use rustc_hash::FxHashMap;

use super::chart::{Chart, Junction};

/// The cost of a block for each answer at its entry, and then at its exit.
pub type Costs = [[f32; 2]; 2];

/// Different answers at its two ends cost `weight`. It is listed at the end that is eliminated first.
#[derive(Clone, Copy)]
struct Link {
    other: Junction,
    weight: f32,
    next: Option<u32>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    rank: u32,
    /// How much more yes costs than no.
    bias: f32,
    first_link: Option<u32>,
    /// While a neighbour is being eliminated, the weight of all links to it.
    pull: f32,
    is_member: bool,
    answer: bool,
}

#[derive(Default)]
pub struct Cut {
    nodes: Table<Junction, Node>,
    /// The junctions of the problem, in order of elimination once it is being solved.
    members: Vec<Junction>,
    is_sorted: bool,
    links: Vec<Link>,
    ranking: Ranking,
    ranks: Vec<u64>,
}

/// The two heaviest of some links, the heavier first.
struct Strongest([(Junction, f32); 2]);

impl Strongest {
    const NONE: Strongest = Strongest([(Junction::NONE, 0.0); 2]);

    #[inline]
    fn offer(&mut self, other: Junction, weight: f32) {
        if weight > self.0[0].1 {
            self.0 = [(other, weight), self.0[0]];
        } else if weight > self.0[1].1 {
            self.0[1] = (other, weight);
        }
    }
}

impl Cut {
    pub fn start_routine(&mut self, chart: &Chart) {
        self.members.clear();
        self.nodes.reset(chart.junctions(), Node::default());
        self.ranking.run(chart, &mut self.nodes);
    }

    /// Starts a problem with no junctions.
    pub fn clear(&mut self) {
        self.links.clear();
        for junction in self.members.drain(..) {
            self.nodes[junction] = Node { rank: self.nodes[junction].rank, ..Node::default() };
        }
        self.is_sorted = false;
    }

    #[inline]
    pub fn add_member(&mut self, junction: Junction) {
        if !std::mem::replace(&mut self.nodes[junction].is_member, true) {
            self.members.push(junction);
        }
    }

    /// Starts a problem on those junctions whose answer was yes.
    pub fn keep_those_with_yes(&mut self) {
        self.forget_costs();
        self.members.retain(|&junction| {
            let node = &mut self.nodes[junction];
            node.is_member = std::mem::take(&mut node.answer);
            node.is_member
        });
    }

    #[inline]
    pub fn is_member(&self, junction: Junction) -> bool {
        self.nodes[junction].is_member
    }

    pub fn members(&self) -> &[Junction] {
        &self.members
    }

    /// Starts another problem on the same junctions.
    pub fn forget_costs(&mut self) {
        self.links.clear();
        for &junction in &self.members {
            (self.nodes[junction].bias, self.nodes[junction].first_link) = (0.0, None);
        }
    }

    /// Makes yes cost `bias` more. An infinite one forces the answer.
    #[inline]
    pub fn add_bias(&mut self, junction: Junction, bias: f32) {
        self.nodes[junction].bias += bias;
    }

    /// Adds the costs of a block. An end that is `NONE` counts as no.
    #[inline(always)]
    pub fn add_block(&mut self, entry: Junction, exit: Junction, [[neither, exit_only], [entry_only, both]]: Costs) {
        match (entry, exit) {
            (Junction::NONE, Junction::NONE) => {}
            (_, Junction::NONE) => self.add_bias(entry, entry_only - neither),
            (Junction::NONE, _) => self.add_bias(exit, exit_only - neither),
            _ if entry == exit => self.add_bias(entry, both - neither),
            _ => {
                let (shared, skew) = (both - neither, entry_only - exit_only);
                self.add_bias(entry, 0.5 * (shared + skew));
                self.add_bias(exit, 0.5 * (shared - skew));
                let weight = 0.5 * ((entry_only - neither) + (exit_only - both));
                if weight > 0.0 {
                    let (first, other) =
                        if self.nodes[entry].rank < self.nodes[exit].rank { (entry, exit) } else { (exit, entry) };
                    let next = self.nodes[first].first_link.replace(self.links.len() as u32);
                    self.links.push(Link { other, weight, next });
                }
            }
        }
    }

    pub fn solve(&mut self) {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.sort_members();
        }
        for index in 0..self.members.len() {
            self.eliminate(self.members[index]);
        }
        for &junction in self.members.iter().rev() {
            let pulls = links_from(&self.links, self.nodes[junction].first_link)
                .map(|link| if self.nodes[link.other].answer { -link.weight } else { link.weight });
            self.nodes[junction].answer = self.nodes[junction].bias + pulls.sum::<f32>() < 0.0;
        }
    }

    fn sort_members(&mut self) {
        // A bit for each rank sorts in linear time, unless most of the words would be empty.
        if self.members.len() * 512 < self.nodes.len() || self.members.len() < 8 {
            return self.members.arrange_by_key(|&junction| self.nodes[junction].rank);
        }
        self.ranks.clear();
        self.ranks.resize(self.nodes.len() / 64 + 1, 0);
        for junction in self.members.drain(..) {
            let rank = self.nodes[junction].rank as usize;
            self.ranks[rank / 64] |= 1 << (rank % 64);
        }
        for (index, &(mut word)) in self.ranks.iter().enumerate() {
            while word != 0 {
                self.members.push(self.ranking.order[index * 64 + word.trailing_zeros() as usize]);
                word &= word - 1;
            }
        }
    }

    #[inline]
    fn eliminate(&mut self, junction: Junction) {
        let Node { bias, first_link, .. } = self.nodes[junction];
        let Some(first) = first_link.map(|at| self.links[at as usize]) else { return };
        match first.next.map(|at| self.links[at as usize]) {
            None => self.add_bias(first.other, clamp(bias, first.weight)),
            Some(second) if second.next.is_none() && second.other != first.other => {
                self.pass_on(bias, [(first.other, first.weight), (second.other, second.weight)]);
            }
            Some(_) => {
                let strongest = self.strongest_neighbours(first_link);
                self.pass_on(bias, strongest.0);
            }
        }
    }

    fn strongest_neighbours(&mut self, first_link: Option<u32>) -> Strongest {
        let mut strongest = Strongest::NONE;
        links_from(&self.links, first_link).for_each(|link| self.nodes[link.other].pull += link.weight);
        for link in links_from(&self.links, first_link) {
            strongest.offer(link.other, std::mem::take(&mut self.nodes[link.other].pull));
        }
        strongest
    }

    #[inline(always)]
    fn pass_on(&mut self, bias: f32, [(near, strong), (far, weak)]: [(Junction, f32); 2]) {
        let bias = clamp(bias, strong + weak);
        let costs = [[0.0, lesser(weak, bias + strong)], [lesser(strong, bias + weak), bias]];
        self.add_block(near, far, costs);
    }

    /// No for `NONE`.
    #[inline]
    pub fn answer(&self, junction: Junction) -> bool {
        self.nodes.get(junction).is_some_and(|node| node.answer)
    }
}

/// Unlike `f32::min`, it is one instruction.
#[inline]
fn lesser(one: f32, other: f32) -> f32 {
    if one < other { one } else { other }
}

#[inline]
fn clamp(bias: f32, limit: f32) -> f32 {
    lesser(-lesser(-bias, limit), limit)
}

#[inline]
fn links_from(links: &[Link], first: Option<u32>) -> impl Iterator<Item = &Link> {
    std::iter::successors(first.map(|at| &links[at as usize]), |link| link.next.map(|at| &links[at as usize]))
}

/// So many links of a junction are quicker to search than to index.
const FEW_LINKS: u32 = 8;

#[derive(Clone, Copy, Default)]
struct End {
    first_link: Option<u32>,
    links: u32,
    /// How many of them lead to junctions that are not yet eliminated.
    degree: u32,
    is_eliminated: bool,
}

/// Finds an order of elimination for the whole flow graph: always a junction with the fewest neighbours.
#[derive(Default)]
struct Ranking {
    /// Each is listed at both ends, in two entries that differ in the last bit of their index.
    links: Vec<Link>,
    /// The links between junctions that both have too many to search.
    crowded_links: FxHashMap<(Junction, Junction), u32>,
    ends: Table<Junction, End>,
    /// The junctions by rank, which starts at 1.
    order: Vec<Junction>,
    easy: Vec<Junction>,
    hard: BinaryHeap<Reverse<(u32, Junction)>>,
}

impl Ranking {
    fn run(&mut self, chart: &Chart, nodes: &mut Table<Junction, Node>) {
        self.crowded_links.clear();
        self.links.clear();
        self.ends.reset(nodes.len(), End::default());
        for block in chart.blocks.values().iter().filter(|block| block.entry != block.exit) {
            self.connect(block.entry, block.exit, block.frequency);
        }
        for junction in nodes.keys() {
            if self.ends[junction].degree > 0 {
                self.queue(junction);
            }
        }
        self.order.clear();
        self.order.push(Junction::NONE);
        while let Some(junction) = self.easy.pop().or_else(|| self.hard.pop().map(|Reverse((_, junction))| junction)) {
            if !std::mem::replace(&mut self.ends[junction].is_eliminated, true) {
                nodes[junction].rank = self.order.len() as u32;
                self.order.push(junction);
                self.eliminate(junction);
            }
        }
    }

    fn queue(&mut self, junction: Junction) {
        match self.ends[junction].degree {
            0..=2 => self.easy.push(junction),
            degree => self.hard.push(Reverse((degree, junction))),
        }
    }

    /// The indices of a junction's links.
    fn links_of(&self, junction: Junction) -> impl Iterator<Item = u32> {
        std::iter::successors(self.ends[junction].first_link, |&at| self.links[at as usize].next)
    }

    fn connect(&mut self, one: Junction, two: Junction, weight: f32) {
        let (sparse, dense) = if self.ends[one].links <= self.ends[two].links { (one, two) } else { (two, one) };
        let known = match self.ends[sparse].links {
            ..=FEW_LINKS => self.links_of(sparse).find(|&at| self.links[at as usize].other == dense),
            _ => self.crowded_links.get(&(one.min(two), one.max(two))).copied(),
        };
        if let Some(at) = known {
            return [at, at ^ 1].into_iter().for_each(|at| self.links[at as usize].weight += weight);
        }
        for (junction, other) in [(one, two), (two, one)] {
            let (end, at) = (&mut self.ends[junction], self.links.len() as u32);
            self.links.push(Link { other, weight, next: end.first_link.replace(at) });
            (end.links, end.degree) = (end.links + 1, end.degree + 1);
        }
        for junction in [one, two] {
            let unlisted = match self.ends[junction].links {
                links if links == FEW_LINKS + 1 => links,
                _ => u32::from(self.ends[sparse].links > FEW_LINKS),
            };
            let mut next = self.ends[junction].first_link;
            for _ in 0..unlisted {
                let Some(at) = next else { break };
                let link = self.links[at as usize];
                self.crowded_links.insert((junction.min(link.other), junction.max(link.other)), at);
                next = link.next;
            }
        }
    }

    fn eliminate(&mut self, junction: Junction) {
        let mut strongest = Strongest::NONE;
        let links = links_from(&self.links, self.ends[junction].first_link);
        for link in links.filter(|link| !self.ends[link.other].is_eliminated) {
            strongest.offer(link.other, link.weight);
        }
        if let [(near, _), (far, weak)] = strongest.0
            && far != Junction::NONE
        {
            self.connect(near, far, weak);
        }
        let mut next = self.ends[junction].first_link;
        while let Some(link) = next.map(|at| self.links[at as usize]) {
            if !self.ends[link.other].is_eliminated {
                self.ends[link.other].degree -= 1;
                self.queue(link.other);
            }
            next = link.next;
        }
    }
}

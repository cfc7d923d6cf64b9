//! Static estimates of how often each block runs for one call of its routine.
//!
//! Each loop, innermost first, sends one unit of flow from its header; the share that leaves gives its trip count.
//! One more walk then spreads the entry's flow over all blocks.
//!
//! Cost: linear.
//! Paper: Wu and Larus, "Static Branch Frequency and Program Profile Analysis", 1994.

mod heuristics;

use std::ops::Range;

use crate::Module;
use crate::body::Body;
use crate::dominators::Dominators;
use crate::handle::Table;
use crate::loops::{Loop, Loops};
use crate::routine::Block;

/// The trip count of a loop that seems never to end.
const MOST_TRIPS: f32 = 1024.0;
/// Frequencies stay in this range, so that their products and quotients are finite.
const LEAST_FREQUENCY: f32 = 1e-9;
const GREATEST_FREQUENCY: f32 = 1e12;
/// How many edges that leave a nest from deep inside are followed through each level.
const MOST_DEEP_EXITS: usize = 64;
/// How many times flow goes round a cycle that has several entries.
const IRREDUCIBLE_ROUNDS: usize = 12;

#[derive(Clone, Debug, Default)]
struct LoopFlow {
    trips: f32,
    /// A range of `Frequencies::exits`.
    exits: Range<usize>,
    exiting_blocks: u32,
    has_warm_exit: bool,
    /// The lowest block that dominates all back edges.
    last_common: Option<Block>,
}

#[derive(Clone, Debug)]
struct Visit {
    block: Block,
    trips: f32,
    /// How many of `Frequencies::onward_edges` are this block's.
    edges: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Frequencies {
    frequencies: Table<Block, f32>,
    first_edge: Table<Block, u32>,
    probabilities: Vec<f32>,
    doomed: Table<Block, bool>,
    loops: Table<Loop, LoopFlow>,
    /// Where a loop's flow leaves to, for each unit that enters.
    exits: Vec<(Block, f32)>,
    inflow: Table<Block, f32>,
    walk: Vec<Visit>,
    /// All edges but the back edges, in the order of the walk, with their probabilities.
    onward_edges: Vec<(Block, f32)>,
}

impl Frequencies {
    pub fn compute(&mut self, body: &Body, module: &Module, dominators: &Dominators, loops: &Loops) {
        self.loops.reset(loops.table_size(), LoopFlow::default());
        self.estimate_probabilities(body, module, dominators, loops);
        self.exits.clear();
        self.inflow.reset(body.blocks.len(), 0.0);
        for inner in loops.all().rev() {
            self.estimate_trips(body, loops, inner);
        }
        self.frequencies.reset(body.blocks.len(), 0.0);
        self.inflow.reset(body.blocks.len(), 0.0);
        self.plan_walk(body, loops);
        for _ in 0..if loops.has_irreducible_flow(Loop::ROOT) { IRREDUCIBLE_ROUNDS } else { 1 } {
            self.spread();
        }
    }

    /// How often a block runs; 1 for the entry, and above 0 for every reachable block. A block that was added
    /// since `compute` counts as 1.
    #[inline]
    pub fn of(&self, block: Block) -> f32 {
        self.frequencies.get(block).copied().unwrap_or(1.0)
    }

    /// The chance that `block` goes on to its successor number `successor`.
    #[inline]
    pub fn probability(&self, block: Block, successor: usize) -> f32 {
        self.probabilities[self.first_edge[block] as usize + successor]
    }

    /// How often that edge is taken.
    #[inline]
    pub fn edge(&self, block: Block, successor: usize) -> f32 {
        self.of(block) * self.probability(block, successor)
    }

    /// Whether every path from `block` meets a cold call, a raise, a trap or a call that does not return.
    #[inline]
    pub fn is_doomed(&self, block: Block) -> bool {
        self.doomed.get(block) == Some(&true)
    }

    /// How often a loop's header runs each time that the loop is entered.
    pub fn trips(&self, of: Loop) -> f32 {
        self.loops[of].trips
    }

    fn estimate_trips(&mut self, body: &Body, loops: &Loops, current: Loop) {
        let (header, first_exit) = (loops.header(current), self.exits.len());
        let (mut returning, mut leaving) = (0.0, 0.0);
        for block in loops.outline(current) {
            let flow = if block == header { 1.0 } else { self.inflow[block] };
            let inner = loops.innermost(block);
            let edges =
                if inner == current { 0..body[block].successors.len() } else { self.loops[inner].exits.clone() };
            for (count, edge) in edges.enumerate() {
                let (target, share) = match inner == current {
                    true => (body[block].successors[edge], self.probability(block, edge)),
                    false => self.exits[edge],
                };
                if target == header {
                    returning += flow * share;
                } else if loops.contains(current, target) {
                    self.inflow[target] += flow * share;
                } else {
                    leaving += flow * share;
                    if inner == current || count < MOST_DEEP_EXITS {
                        self.exits.push((target, flow * share));
                    }
                }
            }
        }
        let leaving = f32::max(leaving, f32::MIN_POSITIVE);
        self.exits[first_exit..].iter_mut().for_each(|exit| exit.1 /= leaving);
        self.loops[current].trips = (1.0 + returning / leaving).min(MOST_TRIPS);
        self.loops[current].exits = first_exit..self.exits.len();
    }

    /// Lists what `spread` needs, since it may walk many times.
    fn plan_walk(&mut self, body: &Body, loops: &Loops) {
        self.walk.clear();
        self.onward_edges.clear();
        for &block in loops.order() {
            let first = self.onward_edges.len();
            for (index, &target) in body[block].successors.iter().enumerate() {
                if !(loops.is_header(target) && loops.contains(loops.innermost(target), block)) {
                    self.onward_edges.push((target, self.probability(block, index)));
                }
            }
            let trips = if loops.is_header(block) { self.trips(loops.innermost(block)) } else { 1.0 };
            self.walk.push(Visit { block, trips, edges: (self.onward_edges.len() - first) as u32 });
        }
    }

    /// One walk in order. What flows along a retreating edge that is not a back edge waits for the next walk.
    fn spread(&mut self) {
        self.inflow[Block::ENTRY] = 1.0;
        let mut onward_edges = self.onward_edges.iter();
        for &Visit { block, trips, edges } in &self.walk {
            let frequency =
                (std::mem::take(&mut self.inflow[block]) * trips).clamp(LEAST_FREQUENCY, GREATEST_FREQUENCY);
            self.frequencies[block] = frequency;
            for &(target, probability) in onward_edges.by_ref().take(edges as usize) {
                self.inflow[target] += frequency * probability;
            }
        }
    }
}

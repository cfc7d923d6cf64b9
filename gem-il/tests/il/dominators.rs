//! The dominator tree against the definition of dominance.

use gem_il::internal::{Block, Body, Dominators};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Whether the entry reaches each block without passing `avoided`.
fn reached_avoiding(body: &Body, avoided: Block) -> Vec<bool> {
    let (mut reached, mut work) = (vec![false; body.blocks.len()], vec![Block::ENTRY]);
    while let Some(block) = work.pop() {
        if block != avoided && !std::mem::replace(&mut reached[block.0 as usize], true) {
            work.extend(&body[block].successors);
        }
    }
    reached
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_block_dominates_what_cannot_be_reached_without_it(edges in prop::collection::btree_set((0..16u32, 1..16u32), 10..45)) {
        let mut body = Body::default();
        let blocks: Vec<_> = (0..16).map(|_| body.add_block()).collect();
        edges.into_iter().for_each(|(from, to)| body.add_edge(Block(from), Block(to)));
        let (dominators, reachable) = (Dominators::of(&body), reached_avoiding(&body, Block::NONE));
        let live = || blocks.iter().copied().filter(|block| reachable[block.0 as usize]);
        for upper in live() {
            let reached = reached_avoiding(&body, upper);
            for lower in live() {
                prop_assert_eq!(dominators.dominates(upper, lower), !reached[lower.0 as usize]);
            }
        }
    }
}

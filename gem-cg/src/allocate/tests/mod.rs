//! Both allocators on random routines, and the checker on spoilt allocations.

mod random;

use super::{Allocator, check_allocation, describe_allocation};
use crate::flow::{Allocation, Location, Move};
use random::{FILE, random_flow};

fn random_routines_are_allocated_right(optimize: bool) {
    let (mut allocator, mut allocation) = (Allocator::default(), Allocation::default());
    let seeds = std::env::var("GEM_ALLOCATION_SEEDS").map_or(400, |count| count.parse().expect("a number of seeds"));
    for seed in 0..seeds {
        let flow = random_flow(seed);
        allocator.allocate(&flow, &FILE, optimize, &mut allocation);
        if let Err(cause) = check_allocation(&flow, &FILE, &allocation) {
            panic!("{}\nseed {seed}: {cause}", describe_allocation(&flow, &allocation));
        }
    }
}

#[test]
fn one_pass_allocations_are_right() {
    random_routines_are_allocated_right(false);
}

#[test]
fn packed_allocations_are_right() {
    random_routines_are_allocated_right(true);
}

#[test]
fn the_checker_notices_lost_stores_and_wrong_registers() {
    let (mut flow, mut right) = (random_flow(25), Allocation::default());
    flow.distinct_slots = true;
    Allocator::default().allocate(&flow, &FILE, false, &mut right);

    let mut spoilt = right.clone();
    spoilt.moves.retain(|(_, action)| !matches!(action, Move::Spill { .. }));
    assert!(check_allocation(&flow, &FILE, &spoilt).is_err_and(|cause| cause.contains("is read from")));

    let mut spoilt = right;
    spoilt.locations.fill(Location::Register(FILE.order[0][0]));
    assert!(check_allocation(&flow, &FILE, &spoilt).is_err());
}

//! The allocator for optimized code: bin packing by density, with lifetime holes and splitting.
//!
//! 1. `chart` numbers the points of the routine, and `lifetime` finds those at which each value is live.
//! 2. `coalesce` joins phis and two-address operands into webs; `web` weighs their demands and gathers hints;
//!    `bare` finds the blocks that can do without a frame.
//! 3. `assign` packs whole webs into registers, the bins, and evicts sparse ones for dense ones.
//! 4. `split` takes the losers, densest first, and fits each into the gaps that are left, at the least cost in moves.
//! 5. `spill` gives them slots and places their stores, `resolve` writes everything out, and `hoist`
//!    empties the blocks on edges.
//!
//! Packing decides who gets a register and splitting decides where, so nothing is evicted once splitting has begun, and no
//! web is split twice.
//!
//! Cost: near linear; `lifetime` has the budget that bounds all later steps.
//! Papers: Blickstein and others, "The GEM Optimizing Compiler System", 1992; Traub, Holloway and Smith, "Quality and Speed
//! in Linear-scan Register Allocation", 1998.

mod assign;
mod bare;
mod chart;
mod coalesce;
mod cost;
mod cut;
mod hoist;
mod lifetime;
mod occupancy;
mod resolve;
mod segment;
mod spill;
mod split;
mod thread;
mod web;

use gem_il::internal::{Arrange, Block};

use super::Bank;
use super::parallel::Sequencer;
use crate::flow::{Allocation, Flow};
use crate::register::RegisterSet;

#[derive(Default)]
pub(super) struct Packer {
    chart: chart::Chart,
    lifetimes: lifetime::Lifetimes,
    coalescer: coalesce::Coalescer,
    webs: web::Webs,
    bare: bare::BareFinder,
    occupancy: occupancy::Occupancy,
    assigner: assign::Assigner,
    cut: cut::Cut,
    splitter: split::Splitter,
    spiller: spill::Spiller,
    sequencer: Sequencer,
}

/// What is known of a routine before any register is chosen.
struct Routine<'a> {
    flow: &'a Flow,
    bank: Bank,
    chart: &'a chart::Chart,
    lifetimes: &'a lifetime::Lifetimes,
    webs: &'a web::Webs,
    /// What the first use of a preserved register costs.
    cost_of_preserving: f32,
}

impl Routine<'_> {
    /// The registers that a block should keep clear of.
    #[inline]
    fn shunned(&self, is_bare: bool) -> RegisterSet {
        if is_bare { self.bank.preserved } else { RegisterSet::EMPTY }
    }
}

impl Packer {
    pub fn run(&mut self, flow: &Flow, bank: Bank, allocation: &mut Allocation) {
        let Packer { chart, lifetimes, coalescer, webs, bare, occupancy, assigner, cut, splitter, spiller, sequencer } =
            self;
        chart.compute(flow);
        lifetimes.compute(flow, chart);
        coalescer.run(flow, chart, lifetimes);
        webs.compute(flow, chart, lifetimes, coalescer);
        let cost_of_preserving = cost::PRESERVE * bare.run(flow, &bank, webs, chart);
        let routine = &Routine { flow, bank, chart, lifetimes, webs, cost_of_preserving };

        occupancy.reset(routine);
        assigner.run(routine, occupancy);
        let mut losers = std::mem::take(&mut assigner.losers);
        losers.arrange_by_costly_key(|&web| (!assigner.density_of(routine, web).to_bits()).into());
        if chart.blocks[Block::ENTRY].is_bare {
            // These go first, so that they get their preserved registers back inside the frame.
            losers.splice(..0, webs.webs.keys().filter(|&web| bare::is_intruder(routine, occupancy, web)));
        }
        if !losers.is_empty() {
            cut.start_routine(chart);
            splitter.start_routine(chart);
        }
        for &web in &losers {
            assigner.withdraw_all(occupancy, web);
            splitter.run(routine, occupancy, cut, web);
        }
        assigner.follow_hints(routine, occupancy);

        spiller.run(routine, occupancy, cut, &mut losers, allocation);
        resolve::Resolver { routine, occupancy, spiller, sequencer, allocation }.run();
        hoist::hoist_edge_moves(routine, occupancy, allocation);
        assigner.losers = losers;
    }
}

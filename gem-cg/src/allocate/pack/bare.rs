//! Finds the *bare* blocks: those on quick paths that can do without a frame, if they use no slot and no preserved
//! register. A value that needs either later is split where the frame begins.
//!
//! Cost: linear.

use gem_il::internal::Block;

use super::Routine;
use super::chart::Chart;
use super::occupancy::{Home, Occupancy};
use super::web::{Web, Webs};
use crate::allocate::Bank;
use crate::allocate::region::{FramedRegion, MOST_WRAPPED_FREQUENCY};
use crate::flow::{Flow, indices};
use crate::register::Class;

/// The most prologues and epilogues on edges.
const MOST_CROSSINGS: usize = 6;
/// Makes stores leave the bare blocks.
const BARE_CAUTION: f32 = 1000.0;

/// Whether a web holds a preserved register all its life, and some of that is in a bare block.
pub fn is_intruder(routine: &Routine, occupancy: &Occupancy, web: Web) -> bool {
    let mut blocks = routine.webs.spans(web).iter().flat_map(|span| routine.chart.by_block(span.points()));
    matches!(occupancy.homes[web], Home::Whole(register) if routine.bank.preserved.contains(register))
        && blocks.any(|(block, _)| block.is_bare)
}

#[derive(Default)]
pub struct BareFinder {
    region: FramedRegion,
    /// By point and class, how many webs are live.
    pressure: Vec<[i32; 2]>,
}

impl BareFinder {
    /// Marks the blocks in the chart, and returns how often the frame is set up.
    pub fn run(&mut self, flow: &Flow, bank: &Bank, webs: &Webs, chart: &mut Chart) -> f32 {
        if flow.blocks[Block::ENTRY].needs_frame
            || flow.blocks.len() == 1
            || !flow.reserved.is_empty()
            || flow.distinct_slots
        {
            return 1.0;
        }
        self.measure_pressure(webs, chart);
        let room = [Class::Integer, Class::Float].map(|class| bank.volatile(class).0.count_ones() as i32);
        let is_crowded = |live: &[i32; 2]| live[0] > room[0] || live[1] > room[1];
        self.region.compute(flow, |block| {
            let points = chart.blocks[block].start..chart.blocks[block].end;
            flow.blocks[block].needs_frame || self.pressure[indices(&points)].iter().any(is_crowded)
        });
        let entries = self.region.crossings(flow).filter(|&(next, _)| self.region.contains(next));
        let frequency: f32 = entries.map(|(_, frequency)| frequency).sum();
        if !(1..=MOST_CROSSINGS).contains(&self.region.crossings(flow).count()) || frequency > MOST_WRAPPED_FREQUENCY {
            return 1.0;
        }
        for block in flow.blocks.keys().filter(|&block| !self.region.contains(block)) {
            // The moves into the frame need a block to be in.
            if !matches!(*flow.successors(block), [next] if self.region.contains(next) && block != Block::ENTRY) {
                (chart.blocks[block].is_bare, chart.blocks[block].caution) = (true, BARE_CAUTION);
            }
        }
        frequency
    }

    fn measure_pressure(&mut self, webs: &Webs, chart: &Chart) {
        self.pressure.clear();
        self.pressure.resize(chart.points() as usize + 1, [0; 2]);
        for (web, data) in webs.webs.iter() {
            for span in webs.spans(web) {
                self.pressure[span.start as usize][data.class as usize] += 1;
                self.pressure[span.end as usize][data.class as usize] -= 1;
            }
        }
        let mut live = [0; 2];
        for change in &mut self.pressure {
            live = [live[0] + change[0], live[1] + change[1]];
            *change = live;
        }
    }
}

//! Orders the blocks so that likely edges fall through, loops stay together and cold code comes last. Before that it
//! sends edges past empty blocks; after it, it picks loops to align and has short tails replicated.
//!
//! Cost: one heap operation for each block.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gem_il::internal::{Block, Table};

use super::replicate::replicate;
use super::{Exit, MachineRoutine};
use crate::Unit;
use crate::flow::Flow;
use crate::instruction::{Instruction, trait_of};

/// A block that runs less often than this, for each call of the routine, is cold.
pub(super) const COLD: f32 = 0.004;
/// A block follows a predecessor before its others are placed, if they bring at most this share of its runs.
const MOST_WAITING_SHARE: f32 = 0.25;
/// A loop is aligned if it is entered from behind this many times as often as from above.
const LEAST_TRIPS_TO_ALIGN: f32 = 4.0;
/// In a loop of more instructions, one taken branch more hardly shows.
const LONGEST_ROTATED: usize = 48;
/// A latch moves if it spares this many times the taken branches that it adds, since loops often end early.
const ROTATION_MARGIN: f32 = 1.25;

#[derive(Clone, Copy, Default)]
struct Facts {
    is_reached: bool,
    is_placed: bool,
    is_cold: bool,
    /// The forward edges into it from blocks that are not placed, and their frequency.
    waiting: u32,
    waiting_frequency: f32,
    /// The block to put right before this loop header, so that it falls into it.
    latch: Option<Block>,
    place: usize,
    /// How many instructions, and how many calls, lie before it.
    preceding: (usize, usize),
    is_lifted: bool,
}

#[derive(Default)]
pub(super) struct Layout {
    facts: Table<Block, Facts>,
    destinations: Table<Block, Block>,
    ready: BinaryHeap<(bool, u32, Reverse<Block>)>,
    work: Vec<Block>,
}

/// How often an edge of the allocator's flow is taken. None is critical, so one of its ends has no other.
fn edge_frequency(flow: &Flow, from: Block, index: usize) -> f32 {
    match flow.successors(from) {
        [_] => flow.blocks[from].frequency,
        successors => flow.blocks[successors[index]].frequency,
    }
}

/// How often control falls into the block at a place in the order, from the one before it.
fn falling_frequency(flow: &Flow, routine: &MachineRoutine, place: usize) -> f32 {
    let Some(&[above, block]) = routine.order.get(place - 1..=place) else { return 0.0 };
    let index = routine.blocks[above].successors.iter().take(2).position(|&next| next == block);
    index.map_or(0.0, |index| edge_frequency(flow, above, index))
}

impl Layout {
    pub fn arrange(&mut self, unit: &Unit, flow: &Flow, routine: &mut MachineRoutine) {
        self.skip_empty_blocks(routine);
        self.mark_reached(routine);
        routine.order.clear();
        if !unit.settings.optimize {
            routine.order.extend(routine.blocks.keys().filter(|&block| self.facts[block].is_reached));
            return;
        }
        self.survey(flow, routine);
        self.place_all(flow, routine);
        if !unit.settings.prefer_small {
            self.lift_latches(unit, flow, routine);
            self.choose_aligned(unit, flow, routine);
            replicate(unit, routine);
        }
    }

    fn skip_empty_blocks(&mut self, routine: &mut MachineRoutine) {
        self.destinations.reset(routine.blocks.len(), Block::NONE);
        for (block, data) in routine.blocks.iter().rev() {
            self.destinations[block] = match data.successors.first() {
                Some(&next) if data.instructions.is_empty() && data.exit == Exit::Jump && next > block => {
                    self.destinations[next]
                }
                Some(&next) if data.instructions.is_empty() && data.exit == Exit::Jump => next,
                _ => block,
            };
        }
        let edges = routine.blocks.values_mut().iter_mut().flat_map(|data| &mut data.successors);
        edges.chain(&mut routine.tables).for_each(|target| *target = self.destinations[*target]);
    }

    fn mark_reached(&mut self, routine: &MachineRoutine) {
        self.facts.reset(routine.blocks.len(), Facts::default());
        self.work.push(Block::ENTRY);
        while let Some(block) = self.work.pop() {
            if !std::mem::replace(&mut self.facts[block].is_reached, true) {
                self.work.extend(&routine.blocks[block].successors);
            }
        }
    }

    fn survey(&mut self, flow: &Flow, routine: &MachineRoutine) {
        for (block, data) in routine.blocks.iter() {
            if !self.facts[block].is_reached {
                continue;
            }
            let header = flow.blocks[block].loop_header;
            self.facts[block].is_cold = data.frequency < COLD;
            for (index, &next) in data.successors.iter().enumerate() {
                let frequency = edge_frequency(flow, block, index);
                let facts = &mut self.facts[next];
                if next > block {
                    facts.waiting += 1;
                    facts.waiting_frequency += frequency;
                } else if data.exit == Exit::Jump
                    && next != block
                    && header == Some(next)
                    && frequency > facts.latch.map_or(facts.waiting_frequency, |other| routine.blocks[other].frequency)
                    && frequency > 0.3 * routine.blocks[next].frequency
                {
                    facts.latch = Some(block);
                }
            }
        }
    }

    fn place_all(&mut self, flow: &Flow, routine: &mut MachineRoutine) {
        let mut next = Some(Block::ENTRY);
        while let Some(block) = next {
            if let Some(latch) = self.facts[block].latch.filter(|&latch| !self.facts[latch].is_placed) {
                self.place(flow, routine, latch);
            }
            self.place(flow, routine, block);
            next = self.best_successor(flow, routine, block).or_else(|| {
                std::iter::from_fn(|| self.ready.pop())
                    .map(|entry| entry.2.0)
                    .find(|&ready| !self.facts[ready].is_placed)
            });
        }
        self.ready.clear();
        // Only retreating edges lead to these.
        let left = routine.blocks.keys().filter(|&block| self.facts[block].is_reached && !self.facts[block].is_placed);
        routine.order.extend(left);
    }

    fn place(&mut self, flow: &Flow, routine: &mut MachineRoutine, block: Block) {
        self.facts[block].is_placed = true;
        routine.order.push(block);
        for (index, &next) in routine.blocks[block].successors.iter().enumerate().filter(|&(_, &next)| next > block) {
            let facts = &mut self.facts[next];
            facts.waiting -= 1;
            facts.waiting_frequency -= edge_frequency(flow, block, index);
            if facts.waiting == 0 || facts.waiting_frequency < COLD * routine.blocks[next].frequency.min(1.0) * 8.0 {
                self.ready.push((!facts.is_cold, flow.blocks[next].loop_depth, Reverse(next)));
            }
        }
    }

    fn best_successor(&self, flow: &Flow, routine: &MachineRoutine, block: Block) -> Option<Block> {
        let data = &routine.blocks[block];
        let candidates = match data.exit {
            Exit::Elsewhere => &[][..],
            Exit::Handled => &data.successors[..1],
            _ => &data.successors[..],
        };
        let hottest = (0..candidates.len()).map(|index| edge_frequency(flow, block, index)).fold(0.0, f32::max);
        let repeats = candidates.iter().any(|&next| self.facts[next].is_placed);
        let suits = |&(index, &next): &(usize, &Block)| {
            let (facts, frequency) = (&self.facts[next], edge_frequency(flow, block, index));
            let leaves_loop = flow.blocks[next].loop_depth < flow.blocks[block].loop_depth;
            let rest_of_loop_waits = || {
                self.ready.peek().is_some_and(|&(warm, depth, Reverse(ready))| {
                    warm && depth >= flow.blocks[block].loop_depth && !self.facts[ready].is_placed
                })
            };
            !facts.is_placed
                && (!facts.is_cold || self.facts[block].is_cold)
                && (facts.waiting == 0
                    || facts.waiting_frequency <= MOST_WAITING_SHARE * routine.blocks[next].frequency
                        && frequency >= facts.waiting_frequency)
                && (!leaves_loop
                    || repeats && frequency < hottest && edge_is_latch(flow, routine, block)
                    || !rest_of_loop_waits())
        };
        let best = candidates.iter().enumerate().filter(suits).max_by(|left, right| {
            edge_frequency(flow, block, left.0)
                .total_cmp(&edge_frequency(flow, block, right.0))
                .then(right.1.cmp(left.1))
        });
        best.map(|(_, &next)| next)
    }

    /// Moves the test that ends a short loop above the header, if several ways meet in it. Each of them then takes
    /// one branch, where most took two; entering and leaving the loop take one more.
    fn lift_latches(&mut self, unit: &Unit, flow: &Flow, routine: &mut MachineRoutine) {
        let (traits, mut passed) = (unit.target.description().traits, (0, 0));
        let is_call = |instruction: &&Instruction| traits[usize::from(instruction.form.0)] & trait_of::CALL != 0;
        for (place, &block) in routine.order.iter().enumerate() {
            let instructions = &routine.blocks[block].instructions;
            self.facts[block] = Facts { place, preceding: passed, ..Facts::default() };
            passed = (passed.0 + instructions.len() + 1, passed.1 + instructions.iter().filter(is_call).count());
        }
        let falling = |place: usize| falling_frequency(flow, routine, place);
        let mut has_lifted = false;
        for (place, &latch) in routine.order.iter().enumerate().skip(1) {
            let data = &routine.blocks[latch];
            let Exit::Branch(_) = data.exit else { continue };
            let index = usize::from(data.second_is_likelier);
            let header = data.successors[index];
            let (top, bottom) = (self.facts[header], self.facts[latch]);
            if flow.blocks[latch].loop_header != Some(header)
                || !(1..place).contains(&top.place)
                || top.latch.is_some()
                || bottom.preceding.1 > top.preceding.1
                || bottom.preceding.0 - top.preceding.0 + data.instructions.len() > LONGEST_ROTATED
            {
                continue;
            }
            let spared = edge_frequency(flow, latch, index) - falling(place);
            if spared > ROTATION_MARGIN * (falling(top.place) + falling(place + 1)) {
                (self.facts[header].latch, self.facts[latch].is_lifted, has_lifted) = (Some(latch), true, true);
            }
        }
        if has_lifted {
            let staying = routine.order.iter().filter(|&&block| !self.facts[block].is_lifted);
            routine.order = staying.flat_map(|&block| self.facts[block].latch.into_iter().chain([block])).collect();
        }
    }

    /// Marks the hot loops that hold no other and make no call on the way round.
    fn choose_aligned(&mut self, unit: &Unit, flow: &Flow, routine: &mut MachineRoutine) {
        let (places, traits) = (&mut self.destinations, unit.target.description().traits);
        let (mut last_obstacle, mut last_top, mut last_end) = (0, Block::NONE, 0);
        places.values_mut().fill(Block::NONE);
        for (place, &block) in routine.order.iter().enumerate() {
            places[block] = Block(place as u32);
            let data = &routine.blocks[block];
            if data.exit == Exit::Elsewhere
                || data.instructions.iter().any(|call| traits[usize::from(call.form.0)] & trait_of::CALL != 0)
            {
                last_obstacle = place;
                continue;
            }
            for index in 0..data.successors.len() {
                let top = routine.blocks[block].successors[index];
                if !(last_obstacle + 1..=place).contains(&(places[top].0 as usize)) {
                    continue;
                }
                let entries = falling_frequency(flow, routine, places[top].0 as usize);
                let usual = (LEAST_TRIPS_TO_ALIGN * entries.max(0.25)).max(routine.blocks[top].frequency / 4.0);
                if edge_frequency(flow, block, index) >= usual && (places[top].0 as usize) > last_end || top == last_top
                {
                    routine.blocks[top].loop_end = Some(block);
                    (last_top, last_end) = (top, place);
                }
            }
        }
    }
}

/// Whether the block's edge that stays in its loop starts the next iteration.
fn edge_is_latch(flow: &Flow, routine: &MachineRoutine, block: Block) -> bool {
    let header = flow.blocks[block].loop_header;
    let is_header = |&next: &Block| Some(next) == header;
    let successors = &routine.blocks[block].successors;
    successors.iter().any(|next| {
        is_header(next) || routine.blocks[*next].exit == Exit::Jump && is_header(&routine.blocks[*next].successors[0])
    })
}

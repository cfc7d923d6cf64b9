//! Instruction scheduling, before and after registers are allocated, from the tables of one processor.
//!
//! - `rebase` and `sink` run for every processor. They end a variable's old value where its new one starts, which saves
//!   a copy.
//! - `early` interleaves the selected tuples to hide latencies, as far as the registers allow.
//! - `late` orders the real instructions, spills and all, and models their issue for the listing.
//!
//! Both schedulers cut a block into *runs* at calls and other barriers, build a `graph` for each, and hand it to `list`.
//! A new order is kept only if the model finds it quicker.

mod early;
mod graph;
mod late;
mod list;
mod memory;
mod pressure;
mod processor;
mod rebase;
mod sink;

use std::ops::Range;

use gem_il::internal::{Body, Table};

pub use late::Issue;
pub use processor::{Processor, Timing, Work};
pub use rebase::Rebaser;

use crate::Unit;
use crate::flow::Value;
use crate::instruction::{Instruction, field, trait_of};
use crate::register::{Register, RegisterSet};
use graph::{Graph, LONGEST_RUN, Resource};
use memory::Access;

/// Resources 0 to 63 are the registers. The flags come next, and then the values.
const FLAGS: Resource = 64;

/// What the schedulers need to know of an instruction besides its traits.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub work: Work,
    pub reads: RegisterSet,
    pub writes: RegisterSet,
}

impl Footprint {
    /// That of an instruction that writes `RESULT` and reads its other fields.
    pub fn plain(instruction: &Instruction, work: Work) -> Footprint {
        let (reads, writes) = (&instruction.registers[field::LEFT..], &instruction.registers[..field::LEFT]);
        Footprint { work, reads: RegisterSet::of(reads), writes: RegisterSet::of(writes) }
    }

    /// The same, for an instruction that changes `register` too.
    pub fn writing(self, register: Register) -> Footprint {
        Footprint { writes: self.writes.with(register), ..self }
    }
}

/// Scratch space that is reused from routine to routine.
#[derive(Default)]
pub struct Scheduler {
    graph: Graph,
    lister: list::Lister,
    pressure: pressure::Pressure,
    /// For each instruction of the block at hand, whether the flags are live after it.
    flags_are_live: Vec<bool>,
    values: Table<Value, ValueFacts>,
}

#[derive(Clone, Copy)]
struct ValueFacts {
    /// By steps and by phis.
    uses: u32,
    /// Those of the steps that `sink` has passed.
    uses_passed: u32,
    /// The phi at the head of a loop that it feeds from inside.
    next_of: Value,
    feeds_phi: bool,
    has_sunk: bool,
}

/// The routine at hand.
#[derive(Clone, Copy)]
struct Context<'a> {
    unit: &'a Unit<'a>,
    body: &'a Body,
    processor: &'static Processor,
    traits: &'static [u16],
}

impl<'a> Context<'a> {
    fn new(unit: &'a Unit<'a>, body: &'a Body) -> Context<'a> {
        Context { unit, body, processor: unit.processor(), traits: unit.target.description().traits }
    }

    #[inline]
    fn has(&self, instruction: &Instruction, traits: u16) -> bool {
        self.traits[usize::from(instruction.form.0)] & traits != 0
    }

    #[inline]
    fn is_barrier(&self, instruction: &Instruction) -> bool {
        use trait_of::{BARRIER, BRANCH, CALL, LEAVES, STOPS};
        instruction.is_volatile || self.has(instruction, BARRIER | BRANCH | CALL | LEAVES | STOPS)
    }

    fn find_live_flags(&self, instructions: &[Instruction], live: &mut Vec<bool>) {
        live.resize(instructions.len(), false);
        let mut is_live = false;
        for (instruction, after) in instructions.iter().zip(live).rev() {
            *after = is_live;
            is_live = self.has(instruction, trait_of::READS_FLAGS)
                || is_live && !self.has(instruction, trait_of::WRITES_FLAGS);
        }
    }

    /// Adds a task with its dependences through registers, flags and memory.
    fn add_task(&self, graph: &mut Graph, instruction: &Instruction, flags_are_live: bool) {
        let Footprint { work, reads, writes } = self.unit.target.footprint(instruction);
        graph.add_task((self.processor.timing)(work, instruction.size));
        reads.iter().for_each(|register| graph.read(register.0.into()));
        if self.has(instruction, trait_of::READS_FLAGS) {
            graph.read(FLAGS);
        }
        for register in writes.iter() {
            graph.write(register.0.into());
            if instruction.has_memory
                && register == instruction.registers[field::BASE]
                && register != instruction.registers[field::RESULT]
            {
                graph.make_prompt(register.0.into());
            }
        }
        if self.has(instruction, trait_of::WRITES_FLAGS) {
            if flags_are_live { graph.write(FLAGS) } else { graph.spoil(FLAGS) }
        }
        let traits = self.traits[usize::from(instruction.form.0)];
        if let Some(access) = Access::of(instruction, traits, self.unit.module, self.body) {
            graph.access(access, self.unit.module);
        }
    }
}

/// The run that starts at `start`. Its last instruction stays last, and it alone may be a barrier.
fn run_from(start: usize, instructions: &[Instruction], is_barrier: impl Fn(&Instruction) -> bool) -> Range<usize> {
    let limit = instructions.len().min(start + LONGEST_RUN);
    start..instructions[start..limit].iter().position(is_barrier).map_or(limit, |place| start + place + 1)
}

/// Puts `items` in `order`.
fn permute<Item: Clone>(items: &mut [Item], order: &[u16]) {
    let former = items.to_vec();
    items.iter_mut().zip(order).for_each(|(item, &task)| item.clone_from(&former[task as usize]));
}

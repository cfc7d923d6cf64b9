//! The dependences among a run of instructions.
//!
//! Cost: linear in the operands, and quadratic in the memory accesses, of which a run has few.

use std::ops::Range;

use gem_il::Module;

use super::memory::Access;
use super::processor::Timing;
use crate::flow::indices;

/// The most instructions in a run.
pub const LONGEST_RUN: usize = 192;

/// Something that instructions read and write: a register, the flags or a value.
pub type Resource = usize;

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: u16,
    pub to: u16,
    pub latency: u8,
}

#[derive(Clone)]
pub struct Task {
    pub timing: Timing,
    /// A range of `Graph::edges`: those that end here.
    incoming: Range<u32>,
}

#[derive(Clone, Copy, Default)]
struct History {
    /// The run that this entry is about.
    run: u32,
    writer: Option<u16>,
    /// The writer has it ready after one cycle, whatever its latency.
    is_prompt: bool,
    /// Lists in `Graph::mentions`: who has read it since, and who has destroyed it since.
    readers: Option<u32>,
    spoilers: Option<u32>,
}

#[derive(Default)]
pub struct Graph {
    pub tasks: Vec<Task>,
    /// In the order of their ends.
    pub edges: Vec<Edge>,
    histories: Vec<History>,
    mentions: Vec<(u16, Option<u32>)>,
    accesses: Vec<(u16, Access)>,
    run: u32,
}

impl Graph {
    pub fn start_run(&mut self) {
        self.tasks.clear();
        self.edges.clear();
        self.mentions.clear();
        self.accesses.clear();
        self.run += 1;
    }

    pub fn incoming(&self, task: usize) -> &[Edge] {
        &self.edges[indices(&self.tasks[task].incoming)]
    }

    /// Adds the task that the methods below are about. Its reads come before its writes.
    pub fn add_task(&mut self, timing: Timing) {
        let edges = self.edges.len() as u32;
        self.tasks.push(Task { timing, incoming: edges..edges });
    }

    pub fn read(&mut self, resource: Resource) {
        let history = self.history(resource);
        if let Some(writer) = history.writer {
            self.follow(writer, if history.is_prompt { 1 } else { self.tasks[writer as usize].timing.latency });
        }
        self.histories[resource].readers = self.mention(history.readers);
    }

    pub fn write(&mut self, resource: Resource) {
        let history = self.history(resource);
        self.follow_all(history.readers);
        self.follow_all(history.spoilers);
        history.writer.into_iter().for_each(|writer| self.follow(writer, 1));
        self.histories[resource] = History { run: self.run, writer: Some(self.current()), ..History::default() };
    }

    /// Says that what the task has just written is ready after one cycle.
    pub fn make_prompt(&mut self, resource: Resource) {
        self.histories[resource].is_prompt = true;
    }

    /// Writes something that nothing will read. Such writes may pass each other.
    pub fn spoil(&mut self, resource: Resource) {
        let history = self.history(resource);
        self.follow_all(history.readers);
        self.histories[resource].spoilers = self.mention(history.spoilers);
    }

    /// Keeps the task after those that have read something so far.
    pub fn follow_readers(&mut self, resource: Resource) {
        let readers = self.history(resource).readers;
        self.follow_all(readers);
    }

    pub fn access(&mut self, access: Access, module: &Module) {
        for index in 0..self.accesses.len() {
            let (task, earlier) = self.accesses[index];
            if access.may_interfere(&earlier, module) {
                self.follow(task, u8::from(earlier.is_store));
            }
        }
        self.accesses.push((self.current(), access));
    }

    /// Makes the task the last.
    pub fn follow_everything(&mut self) {
        (0..self.current()).for_each(|task| self.follow(task, 0));
    }

    fn current(&self) -> u16 {
        self.tasks.len() as u16 - 1
    }

    fn history(&mut self, resource: Resource) -> History {
        if resource >= self.histories.len() {
            self.histories.resize(resource + 1, History::default());
        }
        if self.histories[resource].run != self.run {
            self.histories[resource] = History { run: self.run, ..History::default() };
        }
        self.histories[resource]
    }

    fn mention(&mut self, list: Option<u32>) -> Option<u32> {
        self.mentions.push((self.current(), list));
        Some(self.mentions.len() as u32 - 1)
    }

    fn follow_all(&mut self, mut list: Option<u32>) {
        while let Some((task, rest)) = list.map(|at| self.mentions[at as usize]) {
            self.follow(task, 0);
            list = rest;
        }
    }

    fn follow(&mut self, from: u16, latency: u8) {
        let to = self.current();
        if from != to {
            self.edges.push(Edge { from, to, latency });
            self.tasks[to as usize].incoming.end += 1;
        }
    }
}

//! List scheduling: cycle by cycle, issues the instruction that can go soonest, and of those the one with the longest path
//! of latencies after it.
//!
//! Cost: the instructions of a run times those that are ready at once.
//! Papers: Gibbons and Muchnick, "Efficient Instruction Scheduling for a Pipelined Architecture", 1986; Goodman and Hsu,
//! "Code Scheduling and Register Allocation in Large Basic Blocks", 1988.

use std::cmp::Reverse;

use super::graph::Graph;
use super::processor::{Pipeline, Processor};

/// What a schedule must heed besides time.
pub trait Restraint {
    /// Whether a task had better wait.
    fn objects_to(&self, task: usize) -> bool;
    fn note_issue(&mut self, task: usize);
}

pub struct Unrestrained;

impl Restraint for Unrestrained {
    fn objects_to(&self, _: usize) -> bool {
        false
    }

    fn note_issue(&mut self, _: usize) {}
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// The longest path from its issue to the end.
    height: u32,
    /// When its operands are there, as far as they have issued.
    ready: u32,
    waits_for: u32,
    /// A list in `Lister::next_edges`.
    first_edge: Option<u32>,
}

#[derive(Default)]
pub struct Lister {
    /// The tasks, as scheduled.
    pub order: Vec<u16>,
    /// The cycle of each task in the order last timed.
    pub cycles: Vec<u32>,
    progress: Vec<Progress>,
    next_edges: Vec<Option<u32>>,
    candidates: Vec<u16>,
}

impl Lister {
    /// Fills `order`, and returns the cycle in which its last task issues.
    pub fn schedule(&mut self, graph: &Graph, processor: &Processor, restraint: &mut impl Restraint) -> u32 {
        self.prepare(graph);
        let mut pipeline = Pipeline::new(processor);
        while let Some(place) = self.choose(graph, &pipeline, restraint) {
            let task = self.candidates.swap_remove(place) as usize;
            let cycle = pipeline.issue(graph.tasks[task].timing, self.progress[task].ready);
            restraint.note_issue(task);
            self.order.push(task as u16);
            for at in std::iter::successors(self.progress[task].first_edge, |&at| self.next_edges[at as usize]) {
                let edge = graph.edges[at as usize];
                let follower = &mut self.progress[edge.to as usize];
                follower.ready = follower.ready.max(cycle + u32::from(edge.latency));
                follower.waits_for -= 1;
                self.candidates.extend((follower.waits_for == 0).then_some(edge.to));
            }
        }
        pipeline.cycle
    }

    /// Fills `cycles` for the tasks as they stand, and returns the last.
    pub fn time_as_given(&mut self, graph: &Graph, pipeline: &mut Pipeline) -> u32 {
        self.cycles.clear();
        for (index, task) in graph.tasks.iter().enumerate() {
            let operands =
                graph.incoming(index).iter().map(|edge| self.cycles[edge.from as usize] + u32::from(edge.latency));
            self.cycles.push(pipeline.issue(task.timing, operands.max().unwrap_or(0)));
        }
        pipeline.cycle
    }

    fn prepare(&mut self, graph: &Graph) {
        self.order.clear();
        self.progress.clear();
        self.progress.extend(
            graph.tasks.iter().map(|task| Progress { height: task.timing.latency.into(), ..Progress::default() }),
        );
        self.next_edges.resize(graph.edges.len(), None);
        for (at, edge) in graph.edges.iter().enumerate().rev() {
            self.progress[edge.to as usize].waits_for += 1;
            let height = self.progress[edge.to as usize].height + u32::from(edge.latency);
            let leader = &mut self.progress[edge.from as usize];
            leader.height = leader.height.max(height);
            self.next_edges[at] = leader.first_edge.replace(at as u32);
        }
        self.candidates
            .extend((0..graph.tasks.len() as u16).filter(|&task| self.progress[task as usize].waits_for == 0));
    }

    /// A place in `candidates`. If the restraint objects to them all, it is the first in the given order.
    fn choose(&self, graph: &Graph, pipeline: &Pipeline, restraint: &impl Restraint) -> Option<usize> {
        (0..self.candidates.len()).min_by_key(|&place| {
            let task = self.candidates[place] as usize;
            let Progress { height, ready, .. } = self.progress[task];
            match restraint.objects_to(task) {
                true => (u32::MAX, Reverse(0), task),
                false => (pipeline.earliest(graph.tasks[task].timing, ready), Reverse(height), task),
            }
        })
    }
}

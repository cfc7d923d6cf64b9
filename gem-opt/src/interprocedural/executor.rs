//! Runs one task for each routine, callees first, on all threads of the current rayon pool.
//!
//! A task sees the results of exactly the routines that precede it in the call graph's order, so nothing depends on
//! the number of threads. It starts once those of its direct callees are there, and waits for any other that it asks
//! for. That cannot deadlock: threads take the first task that is ready, so the first unfinished one is always running.

use std::any::Any;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use gem_il::Symbol;
use gem_il::internal::{Arrange, Table};

use super::call_graph::CallGraph;

/// Waking a thread for less work than this costs more than it saves.
const TUPLES_PER_THREAD: usize = 200;

/// The scratch space of a larger module is not worth keeping.
const SMALL_MODULE: usize = 10_000;

/// Scratch space that threads leave for later ones. Growing it afresh is a fifth of the work on a small module.
#[derive(Default)]
pub struct Spares<T>(Mutex<Vec<T>>);

impl<T: Default> Spares<T> {
    pub fn take(&self) -> T {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    pub fn keep(&self, spare: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(spare);
    }
}

/// The results that one task may see.
pub struct Earlier<'a, T> {
    ranks: &'a Table<Symbol, u32>,
    /// By rank; `None` where the task panicked.
    results: &'a [OnceLock<Option<T>>],
    tasks: usize,
}

impl<T> Clone for Earlier<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Earlier<'_, T> {}

impl<'a, T> Earlier<'a, T> {
    /// Whether the task at hand is the last, whose result no other can ask for.
    pub(crate) fn is_all_others(&self) -> bool {
        self.results.len() + 1 == self.tasks
    }

    /// The result for a routine, if it comes before the one at hand.
    #[inline]
    pub fn get(&self, routine: Symbol) -> Option<&'a T> {
        self.results.get(*self.ranks.get(routine)? as usize)?.wait().as_ref()
    }
}

struct Schedule {
    ready: BinaryHeap<Reverse<u32>>,
    /// By rank, how many earlier callees are not finished.
    awaited: Vec<u32>,
    unfinished: usize,
    sleepers: usize,
    panic: Option<Box<dyn Any + Send>>,
}

struct Queue<'a> {
    graph: &'a CallGraph,
    schedule: Mutex<Schedule>,
    wake: Condvar,
}

impl CallGraph {
    /// Gives the result of `task` for each routine, in the order of the symbols. Each thread has one state.
    /// Tasks must not use rayon themselves. A task's panic goes on from here once the others are done.
    pub fn run<State: Default + Send, T: Send + Sync>(
        &self,
        spares: &Spares<State>,
        task: impl Fn(&mut State, Symbol, Earlier<T>) -> T + Sync,
    ) -> Vec<(Symbol, T)> {
        let results: Vec<OnceLock<Option<T>>> = self.order.iter().map(|_| OnceLock::new()).collect();
        let queue = Queue::new(self);
        let work = || {
            let mut state = spares.take();
            let mut next = queue.exchange(None);
            while let Some(rank) = next {
                let earlier = Earlier { ranks: &self.ranks, results: &results[..rank], tasks: results.len() };
                let result = catch_unwind(AssertUnwindSafe(|| task(&mut state, self.order[rank], earlier)));
                results[rank].get_or_init(|| result.map_err(|payload| queue.lock().panic = Some(payload)).ok());
                next = queue.exchange(Some(rank));
            }
            if self.tuples <= SMALL_MODULE {
                spares.keep(state);
            }
        };
        match self.order.len().min(self.tuples / TUPLES_PER_THREAD) {
            0 | 1 => work(),
            useful => rayon::in_place_scope(|scope| {
                (1..rayon::current_num_threads().min(useful)).for_each(|_| scope.spawn(|_| work()));
                work();
            }),
        }
        if let Some(payload) = queue.lock().panic.take() {
            resume_unwind(payload);
        }
        let pairs = self.order.iter().zip(results);
        let mut pairs: Vec<_> = pairs.filter_map(|(&symbol, result)| Some((symbol, result.into_inner()??))).collect();
        pairs.arrange_by_key(|&(symbol, _)| symbol);
        pairs
    }

    fn later_callers(&self, rank: usize) -> impl Iterator<Item = usize> {
        let ranks = self.callers[self.order[rank]].iter().map(|&caller| self.ranks[caller] as usize);
        ranks.filter(move |&caller| caller > rank)
    }
}

impl<'a> Queue<'a> {
    fn new(graph: &'a CallGraph) -> Self {
        let unfinished = graph.order.len();
        let mut awaited = vec![0; unfinished];
        (0..unfinished).flat_map(|rank| graph.later_callers(rank)).for_each(|caller| awaited[caller] += 1);
        let ready = (0..unfinished as u32).filter(|&rank| awaited[rank as usize] == 0).map(Reverse).collect();
        let schedule = Schedule { ready, awaited, unfinished, sleepers: 0, panic: None };
        Queue { graph, schedule: Mutex::new(schedule), wake: Condvar::new() }
    }

    fn lock(&self) -> MutexGuard<'_, Schedule> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands in a finished task and takes the next, in one step; `None` when all are finished.
    fn exchange(&self, finished: Option<usize>) -> Option<usize> {
        let mut schedule = self.lock();
        if let Some(rank) = finished {
            schedule.unfinished -= 1;
            for caller in self.graph.later_callers(rank) {
                schedule.awaited[caller] -= 1;
                if schedule.awaited[caller] == 0 {
                    schedule.ready.push(Reverse(caller as u32));
                }
            }
            if schedule.sleepers > 0 && (schedule.ready.len() > 1 || schedule.unfinished == 0) {
                self.wake.notify_all();
            }
        }
        while schedule.ready.is_empty() && schedule.unfinished > 0 {
            schedule.sleepers += 1;
            schedule = self.wake.wait(schedule).unwrap_or_else(PoisonError::into_inner);
            schedule.sleepers -= 1;
        }
        schedule.ready.pop().map(|Reverse(rank)| rank as usize)
    }
}

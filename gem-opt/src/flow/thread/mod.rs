//! Jump threading. Where the way into a branch or switch settles its outcome, that way gets its own copy of the few
//! blocks between, which ends in a jump. A switch on the state of a loop is threaded round the back edge.
//!
//! All paths are found in the unchanged graph. Every run of the new graph is a run of the old one, so what was proved
//! stays true however the paths cross.
//!
//! Needs: dominators, loops.
//! Cost: a bounded search from each branch; copies add at most a fixed share to the routine.
//! Paper: Mueller and Whalley, "Avoiding Conditional Branches by Code Replication", 1995.

mod copy;
mod question;

use gem_il::internal::{Block, Body, Dominators, Loops, Table};
use gem_il::{Flags, Module, Operator, Tuple};
use rustc_hash::FxHashMap;

use crate::Level;
use crate::context::{Changed, Context};
use crate::inline::profile::weight;
use question::Question;

/// How many instructions one path may copy: as a rule, and to skip the switch of a state machine.
const MOST_COPIED: u32 = 8;
const MOST_COPIED_FOR_STATE: u32 = 30;
const LONGEST_PATH: usize = 5;
/// How many blocks the search from one branch goes through.
const SEARCH_BUDGET: u32 = 24;
const UNCOPYABLE: u32 = u32::MAX / 16;
const UNMEASURED: u32 = u32::MAX;

/// Where the copy of a block goes on to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Exit {
    /// Only to the successor with this index.
    Taken(usize),
    /// To the numbered detour instead of its original.
    Detour(usize),
    /// As the original does. The copy is for this one predecessor, which computes what it tests.
    Open(Block),
}

/// A block that is to be copied.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Detour {
    original: Block,
    exit: Exit,
}

#[derive(Default)]
struct Plan {
    detours: Vec<Detour>,
    numbers: FxHashMap<Detour, usize>,
    /// The detour that each edge takes.
    entrances: FxHashMap<(Block, Block), usize>,
}

#[derive(Default)]
struct Scratch {
    /// How many branches and switches test each value.
    tests: Table<Tuple, u8>,
    sizes: Table<Block, u32>,
    questions: Vec<(Block, Question)>,
    /// The blocks to copy, from the branch backwards.
    path: Vec<Block>,
    copier: copy::Copier,
}

struct Search<'a> {
    body: &'a mut Body,
    module: &'a Module,
    dominators: &'a Dominators,
    loops: &'a Loops,
    scratch: &'a mut Scratch,
    plan: Plan,
    /// What the branch at hand tests.
    subject: Tuple,
    limit: u32,
    steps: u32,
    room: u32,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|scratch: &mut Scratch, context| {
        if !scratch.gather_questions(body) {
            return Changed::Nothing;
        }
        let plan = find_paths(body, context, scratch);
        if plan.detours.is_empty() {
            return Changed::Nothing;
        }
        for detour in plan.detours.iter().filter(|detour| matches!(detour.exit, Exit::Taken(_))) {
            let position = body[body.terminator(detour.original)].position;
            context.remark(body, position, || "skipped this test on a path that settles it".into());
        }
        scratch.copier.carry_out(body, context, &plan);
        Changed::Tuples
    })
}

impl Scratch {
    /// Says whether any branch is worth a search.
    fn gather_questions(&mut self, body: &mut Body) -> bool {
        self.questions.clear();
        for block in body.blocks.keys() {
            if body[block].successors.len() > 1 {
                self.questions.extend(Question::at_end_of(body, block).map(|question| (block, question)));
            }
        }
        self.tests.reset(body.tuples.len(), 0);
        for (_, question) in &self.questions {
            self.tests[question.subject(body)] = self.tests[question.subject(body)].saturating_add(1);
        }
        self.questions.retain(|(_, question)| self.tests[question.subject(body)] > 1 || question.hangs_on_phi(body));
        !self.questions.is_empty()
    }
}

fn find_paths(body: &mut Body, context: &mut Context, scratch: &mut Scratch) -> Plan {
    let (dominators, loops, level) = (context.dominators(body), context.loops(body), context.level());
    let (dominators, loops, module) = (&*dominators, &*loops, context.unit.module);
    scratch.sizes.reset(body.blocks.len(), UNMEASURED);
    let room = 200 + 2 * dominators.preorder().len() as u32;
    let (plan, subject) = (Plan::default(), Tuple::NONE);
    let mut search = Search { body, module, dominators, loops, scratch, plan, subject, limit: 0, steps: 0, room };
    for index in 0..search.scratch.questions.len() {
        let (block, question) = search.scratch.questions[index];
        search.limit = match level {
            Level::Os => 1,
            Level::O1 => MOST_COPIED / 2,
            _ if question.is_switch() && loops.depth(block) > 0 => MOST_COPIED_FOR_STATE,
            _ => MOST_COPIED,
        };
        (search.subject, search.steps) = (question.subject(search.body), SEARCH_BUDGET);
        search.go_through(block, question, 0);
    }
    search.plan
}

impl Search<'_> {
    /// Adds a block, at whose end `question` stands, to the path, and tries each way into it.
    fn go_through(&mut self, block: Block, question: Question, copied: u32) {
        // The last test itself, and its comparison, are not copied for long.
        let copied = (copied + self.size(block)).saturating_sub(if self.scratch.path.is_empty() { 2 } else { 0 });
        if copied > self.limit || self.steps == 0 || self.scratch.path.len() == LONGEST_PATH {
            return;
        }
        // Copying the test that ends a loop would leave the loop without a trip count.
        let is_left = |&last: &Block| !self.loops.contains(self.loops.innermost(block), last);
        if self.scratch.path.first().is_some_and(is_left) {
            return;
        }
        self.steps -= 1;
        self.scratch.path.push(block);
        let ways = self.body[block].predecessors.len();
        for index in 0..ways {
            let from = self.body[block].predecessors[index];
            if self.body[self.body.terminator(from)].flags.has(Flags::HANDLED) || self.scratch.path.contains(&from) {
                continue;
            }
            let Some(earlier) = question.on_edge(self.body, block, index) else { continue };
            let subject = earlier.subject(self.body);
            let is_tested =
                self.scratch.tests.get(subject).is_some_and(|&tests| tests > u8::from(subject == self.subject));
            let outcome = (ways > 1).then(|| {
                let facts = is_tested.then_some((self.dominators, from, block));
                earlier.outcome(self.body, self.module, self.scratch.path[0], facts)
            });
            match outcome.flatten() {
                Some(successor) if self.keeps_loops_whole(from, successor, question) => {
                    self.divert(from, Exit::Taken(successor));
                }
                Some(_) => {}
                None if ways > 1 && copied == 0 && self.is_computed_in(from, index) => {
                    self.divert(from, Exit::Open(from))
                }
                None if is_tested || earlier.hangs_on_phi(self.body) => self.go_through(from, earlier, copied),
                None => {}
            }
        }
        self.scratch.path.pop();
    }

    /// Whether the branch at hand tests a phi of truth values, and gets one that `from` has just worked out.
    fn is_computed_in(&self, from: Block, index: usize) -> bool {
        let (body, &[block]) = (&*self.body, &self.scratch.path[..]) else { return false };
        if body[self.subject].operator != Operator::Phi
            || body.block_of[self.subject] != block
            || self.loops.is_header(block)
        {
            return false;
        }
        let mut value = body.operand(self.subject, index);
        if body[value].operator == Operator::ZeroExtend {
            value = body.operand(value, 0);
        }
        body[value].operator.is_comparison() && body.block_of[value] == from && body[from].successors.len() == 1
    }

    /// A path through a loop's header gives the loop a second entry unless it leaves the loop right there. That is only
    /// worth it for a state machine.
    fn keeps_loops_whole(&self, from: Block, successor: usize, question: Question) -> bool {
        let target = self.body[self.scratch.path[0]].successors[successor];
        self.scratch.path.iter().filter(|&&block| self.loops.is_header(block)).all(|&header| {
            let around = self.loops.innermost(header);
            header == self.scratch.path[0] && !self.loops.contains(around, target)
                || question.is_switch() && self.limit > MOST_COPIED && self.loops.contains(around, from)
        })
    }

    /// Sends the edge from `from` into the path through copies of the path.
    fn divert(&mut self, from: Block, mut exit: Exit) {
        let (path, plan) = (&self.scratch.path, &mut self.plan);
        let entrance = (from, path[path.len() - 1]);
        if self.room == 0 || plan.entrances.contains_key(&entrance) {
            return;
        }
        for &original in path {
            let number = *plan.numbers.entry(Detour { original, exit }).or_insert_with_key(|&detour| {
                let phis = self.body[original].phis.len() as u32;
                self.room = self.room.saturating_sub(self.scratch.sizes[original].saturating_sub(2) + phis / 4);
                plan.detours.push(detour);
                plan.detours.len() - 1
            });
            exit = Exit::Detour(number);
            if original == entrance.1 {
                plan.entrances.insert(entrance, number);
            }
        }
    }

    fn size(&mut self, block: Block) -> u32 {
        if self.scratch.sizes[block] == UNMEASURED {
            let (body, tuples) = (&*self.body, &self.body[block].tuples);
            let is_small = block != Block::ENTRY && tuples.len() <= 2 * MOST_COPIED_FOR_STATE as usize;
            let size = |&tuple: &Tuple| if body[tuple].operator == Operator::Switch { 1 } else { weight(body, tuple) };
            let fits = is_small && tuples.iter().all(|&tuple| super::can_copy(body, self.module, tuple));
            self.scratch.sizes[block] = if fits { tuples.iter().map(size).sum() } else { UNCOPYABLE };
        }
        let is_switch_on_the_way = !self.scratch.path.is_empty() && self.body[block].successors.len() > 2;
        if is_switch_on_the_way { UNCOPYABLE } else { self.scratch.sizes[block] }
    }
}

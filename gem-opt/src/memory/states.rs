//! Names the states of memory, so that a search for an interfering write steps from write to write and skips the rest.
//!
//! Cost: one walk to build; each search stops after a fixed number of steps.
//! Paper: Novillo, "Memory SSA: A Unified Approach for Sparsely Representing Memory Operations", 2007.

use gem_il::internal::{Block, Body, Dominators, Handle, Table};
use gem_il::{Operator, Tuple};

use super::alias::{Access, Aliases, writes_memory};
use crate::context::Unit;

/// How many writes and joins one search looks at.
const SEARCH_BUDGET: u32 = 160;

/// Memory as one write left it, or as it is at the start of a block where different states meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State(pub u32);

#[derive(Clone, Copy)]
enum Origin {
    Write(Tuple, State),
    Join(Block),
}

#[derive(Default)]
pub(crate) struct States {
    origins: Vec<Origin>,
    /// The state at the start of each block, after its first write, and at its end.
    blocks: Table<Block, [State; 3]>,
    /// The last search that came by each state.
    marks: Vec<u32>,
    search: u32,
    work: Vec<State>,
}

/// The state at one point of a walk through a block.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub state: State,
    next: State,
}

impl Cursor {
    /// A cursor that never moves.
    pub const NOWHERE: Cursor = Cursor { state: State(u32::MAX), next: State(u32::MAX) };
}

impl States {
    /// `visit` is shown every tuple but the phis, for callers that have more to gather.
    pub fn compute(&mut self, body: &Body, dominators: &Dominators, mut visit: impl FnMut(Tuple)) {
        const UNSEEN: State = State(u32::MAX);
        self.origins.clear();
        self.blocks.reset(body.blocks.len(), [UNSEEN; 3]);
        for &block in dominators.reverse_postorder() {
            let mut incoming = body[block].predecessors.iter().map(|&predecessor| self.blocks[predecessor][2]);
            let common = incoming.next().filter(|&first| first != UNSEEN && incoming.all(|other| other == first));
            let start = common.unwrap_or_else(|| self.add(Origin::Join(block)));
            let (first, mut end) = (State(self.origins.len() as u32), start);
            for &tuple in &body[block].tuples {
                visit(tuple);
                if writes_memory(body, tuple) {
                    end = self.add(Origin::Write(tuple, end));
                }
            }
            self.blocks[block] = [start, first, end];
        }
        self.marks.clear();
        self.marks.resize(self.origins.len(), 0);
        self.search = 0;
    }

    fn add(&mut self, origin: Origin) -> State {
        self.origins.push(origin);
        State(self.origins.len() as u32 - 1)
    }

    pub fn start_of(&self, block: Block) -> Cursor {
        Cursor { state: self.blocks[block][0], next: self.blocks[block][1] }
    }

    pub fn end_of(&self, block: Block) -> State {
        self.blocks[block][2]
    }

    /// The cursor after `tuple`, given the one before it.
    #[inline]
    pub fn step(&self, cursor: Cursor, tuple: Tuple) -> Cursor {
        match self.origins.get(cursor.next.0 as usize) {
            Some(&Origin::Write(write, _)) if write == tuple => {
                Cursor { state: cursor.next, next: State(cursor.next.0 + 1) }
            }
            _ => cursor,
        }
    }

    /// The write that made a state, and the state before it.
    #[inline]
    pub fn write_of(&self, state: State) -> Option<(Tuple, State)> {
        if let Origin::Write(write, before) = self.origins[state.0 as usize] { Some((write, before)) } else { None }
    }

    /// Checks that nothing writes the bytes of `access` from `earlier`, the state at a dominating point, to `later`.
    /// The error is a write that may, or `None` if the search gave up.
    pub fn check_unchanged(
        &mut self,
        on: Question,
        access: &Access,
        earlier: State,
        later: State,
    ) -> Result<(), Option<Tuple>> {
        if earlier == later || Aliases::is_immutable(on.unit, access) {
            return Ok(());
        }
        self.search += 1;
        self.marks[earlier.0 as usize] = self.search;
        self.work.clear();
        self.work.push(later);
        let mut budget = SEARCH_BUDGET;
        while let Some(state) = self.work.pop() {
            if std::mem::replace(&mut self.marks[state.0 as usize], self.search) == self.search {
                continue;
            }
            let cost = match self.origins[state.0 as usize] {
                Origin::Write(write, _) if on.aliases.may_write(on.unit, on.body, write, access) => {
                    return Err(Some(write));
                }
                Origin::Write(_, before) => {
                    self.work.push(before);
                    1
                }
                Origin::Join(block) if block.index() == 0 || on.body[block].predecessors.len() as u32 > budget => {
                    return Err(None);
                }
                Origin::Join(block) => {
                    self.work.extend(on.body[block].predecessors.iter().map(|&from| self.blocks[from][2]));
                    on.body[block].predecessors.len() as u32
                }
            };
            budget = budget.checked_sub(cost).ok_or(None)?;
        }
        Ok(())
    }
}

/// What it takes to ask whether a write interferes.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub unit: &'a Unit<'a>,
    pub body: &'a Body,
    pub aliases: &'a Aliases,
}

/// Says, for a remark, how a write stands in the way of an access.
pub(crate) fn describe_interference(unit: &Unit, body: &Body, write: Tuple, access: &Access) -> String {
    let what = match body[write].operator {
        Operator::Call if let Some(callee) = body.callee(write) => format!("call of `{}`", unit.module.name(callee)),
        operator => operator.name().into(),
    };
    let line = body.tables.positions.get(body[write].position).map_or(0, |position| position.location.line);
    format!("the {what} at line {line} may write {}", unit.module.answers.of(access.tag).name)
}

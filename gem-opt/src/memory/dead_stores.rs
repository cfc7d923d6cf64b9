//! Dead-store elimination: a store, copy or fill goes if every path from it overwrites its bytes, or ends their life,
//! before anything can read them.
//!
//! Needs: aliases. Preserves: the flow graph.
//! Cost: one walk, and a bounded search from each write to the frame or to a place that is written again.

use gem_il::internal::{Block, Body, Dominators, Table, attribute};
use gem_il::{Flags, Operator, Tuple};

use super::alias::{Access, Aliases, Object, split_address};
use crate::context::{Changed, Context, Unit};

/// How many operations and blocks one search looks at.
const SEARCH_BUDGET: u32 = 120;

#[derive(Default)]
struct Tables {
    /// The tuples that touch memory or leave the routine, block by block, and each block's range of them.
    events: Vec<Tuple>,
    ranges: Table<Block, (u32, u32)>,
    /// For each pointer, one bit for each 8 bytes (modulo 512) that one write covers, and that several do.
    written: Table<Tuple, [u64; 2]>,
    /// Whether anything but a write uses an address with this root.
    is_read: Table<Tuple, bool>,
    /// The last write whose search came by each block.
    visited: Table<Block, Tuple>,
    work: Vec<Block>,
}

struct Search<'a> {
    unit: &'a Unit<'a>,
    body: &'a Body,
    aliases: &'a Aliases,
    dominators: &'a Dominators,
    access: Access,
    budget: u32,
}

fn is_write(operator: Operator) -> bool {
    matches!(operator, Operator::Store | Operator::CopyMemory | Operator::FillMemory)
}

/// The pointer of a write, and the bits for its bytes.
fn footprint(body: &Body, write: Tuple) -> (Tuple, u64) {
    let is_store = body[write].operator == Operator::Store;
    let (pointer, offset) = split_address(body, body[write].raw[0], if is_store { body[write].immediate } else { 0 });
    let words: u64 = if !is_store {
        u64::MAX
    } else if body[body[write].raw[1]].ty.size() > 8 {
        3
    } else {
        1
    };
    (pointer, words.rotate_left((offset >> 3) as u32))
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|tables: &mut Tables, context| {
        if !tables.gather(body) {
            return Changed::Nothing;
        }
        let (aliases, dominators, unit) = (context.aliases(body), context.dominators(body), context.unit);
        tables.find_read_roots(body, &aliases);
        let mut changed = Changed::Nothing;
        for index in 0..tables.events.len() {
            let write = tables.events[index];
            if !is_write(body[write].operator) || body[write].flags.has(Flags::VOLATILE) {
                continue;
            }
            let ((pointer, words), access) = (footprint(body, write), aliases.access(&unit, body, write));
            let is_in_frame = access.object == Object::Frame;
            let is_unread = is_in_frame && !tables.is_read[access.root] && !aliases.is_exposed(&unit, body, &access);
            let mut search =
                Search { unit: &unit, body, aliases: &aliases, dominators: &dominators, access, budget: SEARCH_BUDGET };
            if is_unread
                || (is_in_frame || tables.written[pointer][1] & words != 0) && search.finds_no_reader(tables, index)
            {
                context.remark(body, body[write].position, || "removed a store that nothing reads".into());
                body.remove(write);
                changed = Changed::Tuples;
            }
        }
        if changed != Changed::Nothing {
            body.blocks.values_mut().iter_mut().for_each(|block| {
                block.tuples.retain(|&tuple| {
                    !body.tuples[tuple].is_gone() || {
                        body.block_of[tuple] = Block::NONE;
                        false
                    }
                });
            });
        }
        changed
    })
}

impl Tables {
    /// Says whether any write may be dead.
    fn gather(&mut self, body: &Body) -> bool {
        self.events.clear();
        self.ranges.clear();
        self.written.reset(body.tuples.len(), [0; 2]);
        self.visited.reset(body.blocks.len(), Tuple::NONE);
        let (mut has_writes, mut repeats) = (false, false);
        for block in body.blocks.values() {
            let start = self.events.len() as u32;
            for &tuple in &block.tuples {
                let operator = body[tuple].operator;
                if operator.has(attribute::READS | attribute::WRITES | attribute::RAISES)
                    || matches!(operator, Operator::Return | Operator::Trap)
                {
                    self.events.push(tuple);
                }
                if is_write(operator) {
                    let (pointer, words) = footprint(body, tuple);
                    let [once, twice] = &mut self.written[pointer];
                    *twice |= *once & words;
                    *once |= words;
                    (has_writes, repeats) = (true, repeats || *twice != 0);
                }
            }
            self.ranges.push((start, self.events.len() as u32));
        }
        repeats || has_writes && !body.tables.locals.is_empty()
    }

    fn find_read_roots(&mut self, body: &Body, aliases: &Aliases) {
        self.is_read.reset(body.tuples.len(), false);
        for &event in &self.events {
            for &operand in &body.raw_operands(event)[usize::from(is_write(body[event].operator))..] {
                self.is_read[aliases.root(body, operand)] = true;
            }
        }
    }
}

impl Search<'_> {
    fn finds_no_reader(&mut self, tables: &mut Tables, index: usize) -> bool {
        let write = tables.events[index];
        let (mut block, mut start) = (self.body.block_of[write], index + 1);
        tables.work.clear();
        loop {
            match self.scan(&tables.events[start..tables.ranges[block].1 as usize]) {
                Some(false) => return false,
                Some(true) => {}
                None => {
                    for &next in &self.body[block].successors {
                        // Round a loop, the same tuple may be another address.
                        let is_fixed = self.access.object == Object::Frame
                            && self.access.pointer == self.access.root
                            && self.body[self.access.root].operator.is_floating();
                        if self.budget == 0 || !is_fixed && self.dominators.rank(next) <= self.dominators.rank(block) {
                            return false;
                        }
                        self.budget -= 1;
                        if std::mem::replace(&mut tables.visited[next], write) != write {
                            tables.work.push(next);
                        }
                    }
                }
            }
            let Some(next) = tables.work.pop() else { return true };
            (block, start) = (next, tables.ranges[next].0 as usize);
        }
    }

    /// Whether the bytes die or are read in a run of events; `None` if neither.
    fn scan(&mut self, events: &[Tuple]) -> Option<bool> {
        let Search { unit, body, aliases, access, .. } = *self;
        let outlives_routine = access.object != Object::Frame;
        for &event in events {
            let operator = body[event].operator;
            let may_leave = match operator {
                Operator::Call => unit.may_raise(body, event) || !unit.may_return(body, event),
                _ => matches!(operator, Operator::Return | Operator::Trap | Operator::Raise | Operator::Check),
            };
            if self.budget == 0 || may_leave && outlives_routine || aliases.may_read(unit, body, event, &access) {
                return Some(false);
            }
            self.budget -= 1;
            if is_write(operator) && aliases.access(unit, body, event).covers(&access) {
                return Some(true);
            }
        }
        None
    }
}

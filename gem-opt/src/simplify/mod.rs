//! The main scalar pass. One walk of the dominator tree folds and rewrites each tuple, replaces it by an equal one
//! that dominates it, applies what dominating branches have established, forwards stores to fetches, drops fetches and
//! stores of what is already there, and folds branches.
//!
//! Needs: dominators, aliases. Edges that it removes only make the dominator tree conservative.
//! Cost: a rule dispatch and a hash probe for each tuple, and a bounded search for each repeated fetch.
//! Paper: Briggs, Cooper and Simpson, "Value Numbering", 1997.

mod control;
pub(crate) mod facts;
pub(crate) mod library;
mod memory;
pub(crate) mod values;

use gem_il::internal::{Block, Body, Dominators, Handle, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};
use rustc_hash::FxHashMap;

use crate::context::{Changed, Context};
use crate::fold::REWRITE_FUEL;
use crate::fold::rewriter::Rewriter;
use crate::memory::alias::Aliases;
use crate::memory::states::{Cursor, States};
use facts::Facts;
use values::Values;

#[derive(Default)]
struct Tables {
    values: Values,
    facts: Facts,
    states: States,
    /// What was last seen at each pointer and offset, as an index into `contents`.
    latest_content: FxHashMap<(Tuple, i64), u32>,
    contents: Vec<memory::Content>,
    uses: Vec<u32>,
    visited: Vec<bool>,
    /// For each dominator of the block at hand, the facts that held before it.
    scopes: Vec<usize>,
    old_tuples: Vec<Tuple>,
    /// Tuples that a rewrite made, the next to be visited last.
    made: Vec<Tuple>,
}

struct Simplifier<'a, 'unit> {
    body: &'a mut Body,
    context: &'a mut Context<'unit>,
    dominators: &'a Dominators,
    aliases: &'a Aliases,
    tables: &'a mut Tables,
    block: Block,
    cursor: Cursor,
    follows_memory: bool,
    has_block_operations: bool,
    changed: Changed,
}

/// What becomes of a tuple.
enum Verdict {
    Keep,
    Replace(Tuple),
    Remove,
    /// It stays, and control does not go on after it.
    EndBlock,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let aliases = context.aliases(body);
    simplify(body, context, Some(&aliases))
}

/// The same walk without following what memory holds, for about half the cost.
pub(crate) fn fold(body: &mut Body, context: &mut Context) -> Changed {
    simplify(body, context, None)
}

fn simplify(body: &mut Body, context: &mut Context, aliases: Option<&Aliases>) -> Changed {
    let (dominators, no_aliases) = (context.dominators(body), Aliases::default());
    context.with_scratch(|tables: &mut Tables, context| {
        let (follows_memory, aliases) = (aliases.is_some(), aliases.unwrap_or(&no_aliases));
        let has_block_operations = tables.prepare(body, &dominators, follows_memory);
        let (block, cursor, changed, dominators) = (Block::ENTRY, Cursor::NOWHERE, Changed::Nothing, &*dominators);
        Simplifier {
            body,
            context,
            dominators,
            aliases,
            tables,
            block,
            cursor,
            follows_memory,
            has_block_operations,
            changed,
        }
        .walk()
    })
}

impl Tables {
    /// Says whether the routine copies or fills memory.
    fn prepare(&mut self, body: &Body, dominators: &Dominators, follows_memory: bool) -> bool {
        let (uses, mut count, mut has_block_operations) = (&mut self.uses, 0, false);
        uses.clear();
        uses.resize(body.tuples.len(), 0);
        let mut visit = |tuple: Tuple| {
            body.raw_operands(tuple).iter().for_each(|operand| uses[operand.index()] += 1);
            has_block_operations |= matches!(body[tuple].operator, Operator::CopyMemory | Operator::FillMemory);
            count += 1;
        };
        if follows_memory {
            self.states.compute(body, dominators, &mut visit);
        } else {
            dominators.preorder().iter().flat_map(|&block| &body[block].tuples).for_each(|&tuple| visit(tuple));
        }
        dominators.preorder().iter().flat_map(|&block| &body[block].phis).for_each(|&phi| visit(phi));
        self.values.reset(body, count);
        self.facts.reset(body);
        if self.latest_content.capacity() > 4 * count + 64 {
            self.latest_content = FxHashMap::default();
        }
        self.latest_content.clear();
        self.contents.clear();
        self.scopes.clear();
        self.visited.clear();
        self.visited.resize(body.blocks.len(), false);
        has_block_operations
    }
}

impl Simplifier<'_, '_> {
    fn walk(mut self) -> Changed {
        let (order, mut next) = (self.dominators.preorder(), 0);
        while let Some(&block) = order.get(next) {
            let is_entered = |&from: &Block| !self.dominators.dominates(block, from);
            if block == Block::ENTRY || self.body[block].predecessors.iter().any(is_entered) {
                self.visit_block(block);
                next += 1;
            } else {
                let dead = self.dominators.subtree(block);
                dead.iter().for_each(|&block| self.body.end_as_unreachable(block, 0));
                next += dead.len();
            }
        }
        if self.changed == Changed::Flow {
            self.body.remove_unreachable();
        }
        // Only phis can name a tuple that was visited after them.
        for &block in order.iter().filter(|_| self.changed != Changed::Nothing) {
            for index in 0..self.body[block].phis.len() {
                self.body.resolve_operands(self.body[block].phis[index]);
            }
        }
        self.changed
    }

    fn visit_block(&mut self, block: Block) {
        self.block = block;
        if self.follows_memory {
            self.cursor = self.tables.states.start_of(block);
        }
        let depth = self.dominators.depth(block) as usize;
        if let Some(&mark) = self.tables.scopes.get(depth) {
            self.tables.facts.forget_since(mark);
            self.tables.scopes.truncate(depth);
        }
        self.tables.scopes.push(self.tables.facts.mark());
        self.learn_from_edge();
        if !self.body[block].phis.is_empty() {
            let mut phis = std::mem::take(&mut self.body[block].phis);
            phis.retain(|&phi| self.visit_phi(phi));
            self.body[block].phis = phis;
        }
        let mut old_tuples = std::mem::take(&mut self.tables.old_tuples);
        old_tuples.clear();
        old_tuples.append(&mut self.body[block].tuples);
        match old_tuples.iter().position(|&tuple| !self.visit_with_offspring(tuple)) {
            Some(last) => {
                let kept = self.body[block].tuples.len();
                self.body[block].tuples.extend(&old_tuples[last + 1..]);
                self.end_block(kept);
            }
            None => self.visit_terminator(),
        }
        self.tables.old_tuples = old_tuples;
        self.tables.visited[block.index()] = true;
    }

    /// Says whether the phi stays.
    fn visit_phi(&mut self, phi: Tuple) -> bool {
        self.body.resolve_operands(phi);
        let (body, block) = (&*self.body, self.block);
        let is_visited = |value: &Tuple| self.tables.visited.get(body.block_of[*value].index()) != Some(&false);
        let sole = crate::flow::sole_operand(body, phi, Some(self.dominators)).filter(is_visited);
        let twin = || {
            let entry = self.tables.values.entry(body, &body[phi], block.0)?;
            Some(std::mem::replace(entry, if *entry == Tuple::NONE { phi } else { *entry }))
                .filter(|&twin| twin != Tuple::NONE)
        };
        let replacement = sole.or_else(twin);
        replacement.into_iter().for_each(|value| self.replace(phi, value));
        replacement.is_none()
    }

    /// Visits a tuple and all that rewriting it makes. Says whether control goes on.
    #[inline]
    fn visit_with_offspring(&mut self, original: Tuple) -> bool {
        let (mut tuple, mut fuel) = (original, REWRITE_FUEL);
        let after = self.tables.states.step(self.cursor, original);
        loop {
            let first_made = self.tables.made.len();
            match self.visit(tuple, after, fuel > 0) {
                Verdict::Keep => self.body.place(self.block, tuple),
                Verdict::Replace(value) => {
                    self.replace(tuple, value);
                    self.tables.made[first_made..].reverse();
                    fuel = fuel.saturating_sub(1);
                }
                Verdict::Remove => {
                    self.body.remove(tuple);
                    self.body.block_of[tuple] = Block::NONE;
                    self.changed |= Changed::Tuples;
                }
                Verdict::EndBlock => {
                    self.body.place(self.block, tuple);
                    return false;
                }
            }
            let Some(next) = self.tables.made.pop() else { break };
            tuple = next;
        }
        self.cursor = after;
        true
    }

    #[inline]
    fn visit(&mut self, tuple: Tuple, after: Cursor, may_rewrite: bool) -> Verdict {
        self.update_operands(tuple);
        match self.body[tuple].operator {
            Operator::Fetch | Operator::Store if !self.follows_memory => {
                self.absorb_offset(tuple);
                Verdict::Keep
            }
            Operator::Call | Operator::CompareMemory if !self.follows_memory => Verdict::Keep,
            Operator::Fetch => self.visit_fetch(tuple, may_rewrite),
            Operator::Store => self.visit_store(tuple, after.state),
            Operator::Call => self.visit_call(tuple),
            Operator::Check => self.visit_check(tuple),
            Operator::CopyMemory | Operator::FillMemory | Operator::CompareMemory => self.visit_block_operation(tuple),
            Operator::NoAlias if self.body[self.body[tuple].raw[0]].operator == Operator::LocalAddress => {
                Verdict::Replace(self.body[tuple].raw[0])
            }
            operator if operator.is_pure() => self.visit_pure(tuple, may_rewrite),
            _ => Verdict::Keep,
        }
    }

    #[inline]
    fn update_operands(&mut self, tuple: Tuple) {
        self.body.resolve_operands(tuple);
        for operand in self.body.raw_operands_mut(tuple) {
            let known = self.tables.facts.substitute(*operand);
            if known != *operand {
                *operand = known;
                self.changed |= Changed::Tuples;
            }
        }
    }

    #[inline]
    fn visit_pure(&mut self, tuple: Tuple, may_rewrite: bool) -> Verdict {
        let mut data = self.body[tuple];
        if may_rewrite {
            let Tables { made, uses, .. } = &mut *self.tables;
            let mut rewriter = Rewriter { body: self.body, made, uses, position: data.position };
            if let Some(simpler) = rewriter.rewrite(&mut data) {
                return Verdict::Replace(simpler);
            }
            self.body[tuple].raw = data.raw;
        }
        if data.operator.is_comparison()
            && let Some(truth) = self.tables.facts.decide(self.body, tuple).or_else(|| self.compare_addresses(&data))
        {
            return Verdict::Replace(self.body.integer(Type::Bool, truth.into()));
        }
        self.number(tuple, 0)
    }

    /// Looks for a dominating tuple that computes the same, with the same `salt`.
    #[inline]
    fn number(&mut self, tuple: Tuple, salt: u32) -> Verdict {
        let Some(entry) = self.tables.values.entry(self.body, &self.body[tuple], salt) else { return Verdict::Keep };
        let (twin, home) = (*entry, self.body.block_of.get(*entry).copied().unwrap_or(Block::NONE));
        if home == Block::NONE || !self.dominators.dominates(home, self.block) {
            *entry = tuple;
            return Verdict::Keep;
        }
        let unshared = Flags::PROMISES.without(self.body[tuple].flags);
        self.body[twin].flags = self.body[twin].flags.without(unshared);
        Verdict::Replace(twin)
    }

    #[inline]
    fn replace(&mut self, old: Tuple, new: Tuple) {
        let (new, uses) = (self.body.resolve(new), &mut self.tables.uses);
        // The result of a rewrite has only the uses that it takes over.
        let is_new = new.index() >= uses.len();
        uses.resize(self.body.tuples.len(), 1);
        uses[new.index()] -= u32::from(is_new);
        uses[new.index()] = uses[new.index()].saturating_add(uses[old.index()]);
        self.body.replace(old, new);
        self.body.block_of[old] = Block::NONE;
        self.changed |= Changed::Tuples;
    }

    /// Makes a tuple that is visited next.
    fn make(&mut self, data: TupleData) -> Tuple {
        let tuple = self.body.create(data);
        self.tables.made.push(tuple);
        tuple
    }
}

//! Partial redundancy elimination. Where paths meet, a fetch or operation whose value some of them already have gets
//! it from a phi; at most one path, which would have run it anyway, computes it on the way in.
//!
//! Needs: dominators, aliases.
//! Cost: a hash probe for each tuple, and a bounded search for each that has a twin or depends on a phi.
//! Paper: VanDrunen and Hosking, "Value-Based Partial Redundancy Elimination", 2004.

use bumpalo::Bump;
use gem_il::internal::{Arrange, Block, Body, Dominators, Table, TupleData, attribute, evaluate};
use gem_il::{Flags, Operator, Tuple, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::context::{Changed, Context, Unit};
use crate::memory::alias::{Access, Aliases};
use crate::memory::states::{Question, State, States};
use crate::simplify::values::Values;

const END: u32 = u32::MAX;
const MOST_PREDECESSORS: usize = 8;
/// How many twins of a tuple are looked at, and how many dominators for a place where paths meet.
const MOST_TWINS: usize = 24;
const MOST_DOMINATORS: usize = 4;
/// How many merges one search goes back through.
const SEARCH_BUDGET: u32 = 6;

/// A value that memory holds after a fetch or store.
#[derive(Clone, Copy)]
struct Content {
    access: Tuple,
    value: Tuple,
    block: Block,
    state: State,
    previous: u32,
}

#[derive(Default)]
struct Tables {
    states: States,
    latest_content: FxHashMap<(Tuple, i64), u32>,
    contents: Vec<Content>,
    values: Values,
    /// For each pure tuple, an earlier one that computes the same.
    twins: Table<Tuple, Tuple>,
    uses: Table<Tuple, u32>,
    /// The fetches and operations to try, with the state of memory and whether they run whenever their block does.
    candidates: Vec<(Tuple, State, bool)>,
    /// Tuples for edges, which are placed at the end so that the analyses stay true until then.
    insertions: Vec<(Block, Block, Tuple)>,
}

/// How a value can be had at the end of a block.
#[derive(Clone, Copy)]
enum Supply<'a> {
    Value(Tuple),
    Merge(Block, &'a [Supply<'a>]),
    /// By computing this there.
    Missing(TupleData),
}

struct Eliminator<'a> {
    body: &'a mut Body,
    unit: Unit<'a>,
    dominators: &'a Dominators,
    aliases: &'a Aliases,
    tables: &'a mut Tables,
    arena: &'a Bump,
    budget: u32,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if body.blocks.values().iter().all(|block| block.predecessors.len() < 2) {
        return Changed::Nothing;
    }
    let (dominators, aliases, unit) = (context.dominators(body), context.aliases(body), context.unit);
    context.with_scratch(|tables: &mut Tables, context| {
        tables.gather(body, &dominators);
        let mut eliminator = Eliminator {
            body,
            unit,
            dominators: &dominators,
            aliases: &aliases,
            tables,
            arena: context.arena,
            budget: 0,
        };
        let mut changed = Changed::Nothing;
        for index in 0..eliminator.tables.candidates.len() {
            let (tuple, state, is_certain) = eliminator.tables.candidates[index];
            if let Some(supply) = eliminator.plan(tuple, state, is_certain) {
                let data = eliminator.body[tuple];
                context.remark(eliminator.body, data.position, || {
                    format!("took this {} from the paths that lead here", data.operator.name())
                });
                let value = eliminator.deliver(supply, &data);
                eliminator.body.replace(tuple, value);
                changed = Changed::Tuples;
            }
        }
        changed |= place_insertions(body, &mut tables.insertions);
        if changed != Changed::Nothing {
            body.sweep();
        }
        changed
    })
}

fn place_insertions(body: &mut Body, insertions: &mut Vec<(Block, Block, Tuple)>) -> Changed {
    let mut changed = Changed::Nothing;
    insertions.arrange();
    for edge in insertions.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
        let (mut from, to, _) = edge[0];
        if body[from].successors.len() > 1 {
            (from, changed) = (body.split_edge(from, to), Changed::Flow);
        }
        edge.iter().for_each(|&(_, _, tuple)| body.place_before_terminator(from, tuple));
    }
    insertions.clear();
    changed
}

impl Tables {
    fn gather(&mut self, body: &Body, dominators: &Dominators) {
        let (uses, mut count) = (&mut self.uses, 0);
        uses.reset(body.tuples.len(), 0);
        self.states.compute(body, dominators, |tuple| {
            body.raw_operands(tuple).iter().for_each(|&operand| uses[operand] += 1);
            count += usize::from(body[tuple].operator.is_pure());
        });
        if self.latest_content.capacity() > body.tuples.len() {
            self.latest_content = FxHashMap::default();
        }
        self.latest_content.clear();
        self.contents.clear();
        self.candidates.clear();
        self.values.reset(body, count);
        self.twins.reset(body.tuples.len(), Tuple::NONE);
        for &block in dominators.reverse_postorder() {
            body[block]
                .phis
                .iter()
                .flat_map(|&phi| body.raw_operands(phi))
                .for_each(|&operand| self.uses[operand] += 1);
            self.gather_block(body, block);
        }
    }

    fn gather_block(&mut self, body: &Body, block: Block) {
        let (mut cursor, mut is_certain) = (self.states.start_of(block), true);
        for &tuple in &body[block].tuples {
            let data = &body[tuple];
            cursor = self.states.step(cursor, tuple);
            match data.operator {
                Operator::Fetch | Operator::Store if !data.flags.has(Flags::VOLATILE) => {
                    let value = if data.operator == Operator::Store { data.raw[1] } else { tuple };
                    let previous =
                        self.latest_content.insert((data.raw[0], data.immediate), self.contents.len() as u32);
                    self.contents.push(Content {
                        access: tuple,
                        value,
                        block,
                        state: cursor.state,
                        previous: previous.unwrap_or(END),
                    });
                    self.candidates.extend((value == tuple).then_some((tuple, cursor.state, is_certain)));
                }
                // A comparison is best made again beside its branch.
                operator if operator.is_pure() && !operator.is_comparison() && data.ty != Type::Bool => {
                    if let Some(entry) = self.values.entry(body, data, 0) {
                        self.twins[tuple] = std::mem::replace(entry, tuple);
                    }
                    let is_free = matches!(
                        operator,
                        Operator::Offset
                            | Operator::Result
                            | Operator::Materialize
                            | Operator::Bitcast
                            | Operator::Truncate
                    );
                    if !is_free && body[block].predecessors.len() > 1 {
                        self.candidates.push((tuple, cursor.state, is_certain || !operator.has(attribute::PARTIAL)));
                    }
                }
                operator => is_certain &= !operator.has(attribute::RAISES | attribute::READS),
            }
        }
    }
}

impl<'a> Eliminator<'a> {
    fn plan(&mut self, tuple: Tuple, state: State, is_certain: bool) -> Option<Supply<'a>> {
        self.body.resolve_operands(tuple);
        let (data, home) = (self.body[tuple], self.body.block_of[tuple]);
        self.budget = SEARCH_BUDGET;
        if data.operator != Operator::Fetch {
            let has_phi = self.body.operands(tuple).any(|operand| self.is_phi_of(operand, home));
            let is_forward = self.body[home]
                .predecessors
                .iter()
                .all(|&from| self.dominators.rank(from) < self.dominators.rank(home));
            return (is_forward && (has_phi || self.tables.twins[tuple] != Tuple::NONE))
                .then(|| self.merge(&data, home, is_certain, tuple))?;
        }
        let latest = self
            .tables
            .contents
            .get(*self.tables.latest_content.get(&(data.raw[0], data.immediate)).unwrap_or(&END) as usize);
        let is_alone = latest.is_none_or(|content| content.access == tuple && content.previous == END);
        if is_alone && !self.depends_on_phi(data.raw[0], home, 3) {
            return None;
        }
        self.merge_above(&data, home, state, is_certain, tuple)
    }

    fn is_phi_of(&self, value: Tuple, block: Block) -> bool {
        self.body[value].operator == Operator::Phi && self.body.block_of[value] == block
    }

    fn depends_on_phi(&self, value: Tuple, block: Block, depth: u32) -> bool {
        self.is_phi_of(value, block)
            || depth > 0
                && self.body.block_of[value] == block
                && self.body[value].operator.is_pure()
                && self.body.operands(value).any(|operand| self.depends_on_phi(operand, block, depth - 1))
    }

    fn access(&self, fetch: &TupleData) -> Access {
        self.aliases
            .bytes(&self.unit, self.body, fetch.raw[0], fetch.immediate, fetch.ty.size().into())
            .tagged(fetch.tag())
    }

    fn is_unchanged(&mut self, fetch: &TupleData, earlier: State, later: State) -> bool {
        earlier == later || {
            let (access, question) =
                (self.access(fetch), Question { unit: &self.unit, body: self.body, aliases: self.aliases });
            self.tables.states.check_unchanged(question, &access, earlier, later).is_ok()
        }
    }

    /// Supplies a fetch at a point of `block` from the nearest places above where paths meet.
    fn merge_above(
        &mut self,
        fetch: &TupleData,
        mut block: Block,
        mut state: State,
        mut is_certain: bool,
        goal: Tuple,
    ) -> Option<Supply<'a>> {
        for _ in 0..MOST_DOMINATORS {
            if self.body[block].predecessors.len() > 1 {
                let start = self.tables.states.start_of(block).state;
                if !self.is_unchanged(fetch, start, state) {
                    return None;
                }
                state = start;
                if let Some(supply) = self.merge(fetch, block, is_certain, goal) {
                    return Some(supply);
                }
            }
            if block == Block::ENTRY || self.body.block_of[fetch.raw[0]] == block {
                break;
            }
            (block, is_certain) = (self.dominators.parent(block), false);
        }
        None
    }

    /// Supplies a value at the start of `join` from its predecessors. It is for `goal`, which cannot supply itself.
    fn merge(&mut self, data: &TupleData, join: Block, may_insert: bool, goal: Tuple) -> Option<Supply<'a>> {
        let count = self.body[join].predecessors.len();
        self.budget = self.budget.checked_sub(1).filter(|_| count <= MOST_PREDECESSORS)?;
        let (mut supplies, mut may_insert) = (SmallVec::<[Supply; MOST_PREDECESSORS]>::new(), may_insert);
        for edge in 0..count {
            let from = self.body[join].predecessors[edge];
            let there = self.translate(data, join, edge, 3)?;
            let found = match data.operator {
                Operator::Fetch => self.content_at_end(&there, from, goal),
                _ => self
                    .folded(&there, data)
                    .or_else(|| self.twin_at_end(&there, from))
                    .filter(|&twin| twin != goal)
                    .map(Supply::Value),
            };
            // Nothing is gained by computing on a back edge what the loop would compute next.
            let is_open = self.dominators.rank(from) < self.dominators.rank(join)
                && !self.body[self.body.terminator(from)].flags.has(Flags::HANDLED);
            supplies.push(
                found.or_else(|| (std::mem::take(&mut may_insert) && is_open).then_some(Supply::Missing(there)))?,
            );
        }
        Some(Supply::Merge(join, self.arena.alloc_slice_copy(&supplies)))
    }

    /// A tuple's data with the operands as they are on an edge into `join`.
    fn translate(&mut self, data: &TupleData, join: Block, edge: usize, depth: u32) -> Option<TupleData> {
        let mut there = *data;
        for operand in &mut there.raw[..data.operator.arity()] {
            *operand = self.body.resolve(*operand);
            let (inner, home) = (self.body[*operand], self.body.block_of[*operand]);
            if self.is_phi_of(*operand, join) {
                *operand = self.body.operand(*operand, edge);
            } else if !inner.operator.is_floating() && (home == Block::NONE || self.dominators.dominates(join, home)) {
                let inner = (depth > 0 && inner.operator.is_pure())
                    .then(|| self.translate(&inner, join, edge, depth - 1))??;
                *operand = self.twin_at_end(&inner, self.body[join].predecessors[edge])?;
            }
        }
        // A fetch has its address's constant offset in itself.
        let address = self.body[there.raw[0]];
        if (there.operator, address.operator) == (Operator::Fetch, Operator::Offset)
            && let Some(offset) = self
                .body
                .integer_value(self.body.resolve(address.raw[1]))
                .and_then(|step| i32::try_from(step.checked_add(there.immediate)?).ok())
        {
            (there.raw[0], there.immediate) = (self.body.resolve(address.raw[0]), offset.into());
        }
        Some(there)
    }

    /// The value of an operation on constants, if the phi that brings them is used for nothing else.
    fn folded(&mut self, there: &TupleData, original: &TupleData) -> Option<Tuple> {
        let (body, arity) = (&*self.body, there.operator.arity());
        let is_spent = |&operand: &Tuple| {
            body[operand].operator == Operator::Literal || self.tables.uses.get(operand).is_none_or(|&uses| uses == 1)
        };
        let bits = |&operand: &Tuple| (body[operand].operator == Operator::Literal).then(|| body[operand].bits());
        let values: SmallVec<[u128; 3]> = there.raw[..arity].iter().map(bits).collect::<Option<_>>()?;
        let bits = evaluate(there.operator, there.ty, body[there.raw[0]].ty, there.immediate, &values)?;
        original.raw[..arity].iter().all(is_spent).then(|| self.body.literal(there.ty, bits))
    }

    fn twin_at_end(&mut self, data: &TupleData, block: Block) -> Option<Tuple> {
        let first = self.tables.values.find(self.body, data);
        let twins =
            std::iter::successors(first, |&twin| Some(self.tables.twins[twin]).filter(|&next| next != Tuple::NONE));
        let serves = |&twin: &Tuple| {
            let promises = self.body[twin].flags.without(data.flags);
            !self.body[twin].is_gone()
                && promises == Flags::NONE
                && self.dominators.dominates(self.body.block_of[twin], block)
        };
        twins.take(MOST_TWINS).find(serves)
    }

    fn content_at_end(&mut self, fetch: &TupleData, block: Block, goal: Tuple) -> Option<Supply<'a>> {
        let (contents, end) = (&self.tables.contents, self.tables.states.end_of(block));
        let latest = contents.get(*self.tables.latest_content.get(&(fetch.raw[0], fetch.immediate))? as usize);
        let earlier = std::iter::successors(latest, |content| contents.get(content.previous as usize));
        let nearest = earlier.take(MOST_TWINS).find(|content| self.dominators.dominates(content.block, block)).copied();
        match nearest.filter(|content| self.body[content.value].ty == fetch.ty) {
            Some(content) if self.is_unchanged(fetch, content.state, end) => Some(Supply::Value(content.value)),
            _ => self.merge_above(fetch, block, end, false, goal),
        }
    }

    fn deliver(&mut self, supply: Supply, goal: &TupleData) -> Tuple {
        match supply {
            Supply::Value(value) => value,
            Supply::Missing(data) => self.body.create(data),
            Supply::Merge(join, supplies) => {
                let mut values: SmallVec<[Tuple; MOST_PREDECESSORS]> = SmallVec::new();
                for (edge, &supply) in supplies.iter().enumerate() {
                    let is_new = matches!(supply, Supply::Missing(_));
                    values.push(self.deliver(supply, goal));
                    self.tables
                        .insertions
                        .extend(is_new.then(|| (self.body[join].predecessors[edge], join, values[edge])));
                }
                self.body.add_phi(join, goal.ty, &values)
            }
        }
    }
}

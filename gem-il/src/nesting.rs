//! Lowers up-level access: turns `OuterAddress` and `Link` into offsets and fetches from the static link.
//!
//! The locals of a routine that nested routines use move into one *frame record*; its other locals stay free for
//! registers. A routine's link is the record of the nearest routine that it needs, even through calls, so levels that
//! it does not need are skipped; it is null if there is none. A record holds its routine's own link only if some
//! routine walks on from it. Links never change, so a routine makes that walk once, on entry.
//!
//! Needs: a verified module. Cost: linear in the routines that are involved, times the depth of nesting.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use crate::body::Body;
use crate::debug::VariableData;
use crate::handle::Table;
use crate::position::Position;
use crate::routine::{Block, LocalData, LocalId, Routine, VariablePart};
use crate::sort::Arrange;
use crate::symbol::Definition;
use crate::tuple::TupleData;
use crate::{Aliasing, Module, Operator, Symbol, Tuple, Type};

/// Leaves no `OuterAddress` or `Link` in the module. It does nothing to a module that has none.
pub fn lower_nesting(module: &mut Module) {
    if module.symbols.values().iter().all(|entry| entry.parent == Symbol::NONE) {
        return;
    }
    let mut nest = Nest::analyze(module);
    nest.lay_out_records(module);
    let mut body = Body::default();
    for (symbol, level) in nest.levels.iter() {
        let Some(routine) = module.symbols[symbol].routine() else { continue };
        if level.captured.is_empty() && !level.is_user {
            continue;
        }
        body.expand(symbol, routine);
        let link_slot = module.signature_of(symbol).argument_slots.len().saturating_sub(1);
        let record = (!level.captured.is_empty()).then(|| add_record(module, &mut body, level));
        Lowering { nest: &nest, body: &mut body, link_slot, prologue: Vec::new(), records: BTreeMap::new() }
            .run(record);
        module.symbols[symbol].definition = Definition::Routine(Box::new(body.compact()));
    }
}

/// What is known of one routine.
#[derive(Clone, Default)]
struct Level {
    /// The routines around it, outermost first. An index into this is a *depth*.
    ancestors: Vec<Symbol>,
    /// The depths of the records that it, or a routine that it gives a link to, reaches through its link.
    needs: FixedBitSet,
    /// The routines that work out its link, and its parent.
    suppliers: Vec<Symbol>,
    /// Whether it has an `OuterAddress` or a `Link`.
    is_user: bool,
    /// The locals that go in its record, with their offsets.
    captured: BTreeMap<LocalId, u64>,
    /// Whether its record starts with its own link.
    passes_link_on: bool,
    size: u64,
    alignment: u32,
}

impl Level {
    /// The routine whose record the link points to.
    fn link_target(&self) -> Option<Symbol> {
        self.needs.maximum().map(|depth| self.ancestors[depth])
    }
}

struct Nest {
    levels: Table<Symbol, Level>,
}

fn up_level_tuples(routine: &Routine) -> impl Iterator<Item = &TupleData> {
    routine.tuples.values().iter().filter(|data| matches!(data.operator, Operator::OuterAddress | Operator::Link))
}

impl Nest {
    fn analyze(module: &Module) -> Nest {
        let mut nest = Nest { levels: Table::filled(module.symbols.len(), Level::default()) };
        let parent = |&inner: &Symbol| Some(module.symbols[inner].parent).filter(|&outer| outer != Symbol::NONE);
        for symbol in module.symbols.keys() {
            let level = &mut nest.levels[symbol];
            level.ancestors.extend(std::iter::successors(parent(&symbol), parent));
            level.ancestors.reverse();
            level.needs.grow(level.ancestors.len());
            level.suppliers.extend(parent(&symbol));
        }
        let mut work = Vec::new();
        for (symbol, routine) in module.routines() {
            for data in up_level_tuples(routine) {
                nest.levels[symbol].is_user = true;
                if data.operator == Operator::Link {
                    nest.levels[data.symbol()].suppliers.push(symbol);
                } else {
                    nest.levels[data.symbol()].captured.insert(LocalId(data.immediate as u32), 0);
                    work.push((symbol, nest.depth(data.symbol())));
                }
            }
        }
        while let Some((symbol, depth)) = work.pop() {
            let level = &mut nest.levels[symbol];
            if depth < level.ancestors.len() && !level.needs.put(depth) {
                work.extend(level.suppliers.iter().map(|&supplier| (supplier, depth)));
            }
        }
        module.routines().for_each(|(symbol, routine)| nest.mark_walk(symbol, routine));
        nest
    }

    fn depth(&self, routine: Symbol) -> usize {
        self.levels[routine].ancestors.len()
    }

    /// The routine whose record an `OuterAddress` lies in or a `Link` points to.
    fn record_of(&self, data: &TupleData) -> Option<Symbol> {
        if data.operator == Operator::Link { self.levels[data.symbol()].link_target() } else { Some(data.symbol()) }
    }

    /// Marks the records that a routine passes on the way to the outermost one that it uses.
    fn mark_walk(&mut self, symbol: Symbol, routine: &Routine) {
        let depths = up_level_tuples(routine).filter_map(|data| self.record_of(data)).map(|owner| self.depth(owner));
        let Some(outermost) = depths.min() else { return };
        let mut next = self.levels[symbol].link_target();
        while let Some(passed) = next.filter(|&owner| self.depth(owner) > outermost) {
            self.levels[passed].passes_link_on = true;
            next = self.levels[passed].link_target();
        }
    }

    /// Small locals go first, where their offsets are short.
    fn lay_out_records(&mut self, module: &Module) {
        for (symbol, routine) in module.routines() {
            let (level, locals) = (&mut self.levels[symbol], &routine.tables.locals);
            (level.size, level.alignment) = if level.passes_link_on { (8, 8) } else { (0, 1) };
            let mut members: Vec<_> =
                level.captured.iter_mut().map(|(&local, offset)| (&locals[local], offset)).collect();
            members.arrange_by_key(|(local, _)| local.size);
            for (local, offset) in members {
                *offset = level.size.next_multiple_of(local.alignment.into());
                (level.size, level.alignment) = (*offset + local.size, level.alignment.max(local.alignment));
            }
        }
    }
}

/// Adds the local for a routine's record, which takes over the debug variables of its members.
fn add_record(module: &mut Module, body: &mut Body, level: &Level) -> LocalId {
    let mut record = LocalData::new(level.size, level.alignment);
    let mut members = Vec::new();
    for (&local, &offset) in &level.captured {
        let local = &mut body.tables.locals[local];
        if local.aliasing == Aliasing::Pointer {
            record.aliasing = Aliasing::Pointer;
        }
        let is_shown = |part: &VariablePart| part.offset == 0 && module.debug.variables[part.variable].ty.is_some();
        members.extend(local.holds.take().filter(is_shown).map(|part| (part.variable, offset)));
    }
    if let Some(&(first, _)) = members.first() {
        let VariableData { scope, location, .. } = module.debug.variables[first];
        let whole = VariableData { name: String::new(), ty: None, scope, location, is_parameter: false, members };
        let variable = module.debug.variables.push(whole);
        record.holds = Some(VariablePart { variable, offset: 0, inlined_at: Position::NONE });
    }
    body.tables.locals.push(record)
}

struct Lowering<'a> {
    nest: &'a Nest,
    body: &'a mut Body,
    link_slot: usize,
    /// The tuples that go at the start of the entry block.
    prologue: Vec<Tuple>,
    /// The addresses of the records that are reached so far, by depth, with their routines.
    records: BTreeMap<usize, (Symbol, Tuple)>,
}

impl Lowering<'_> {
    fn run(mut self, own_record: Option<LocalId>) {
        let (symbol, level) = (self.body.symbol, &self.nest.levels[self.body.symbol]);
        let count = self.body.tuples.len();
        let link = level.link_target().map(|owner| (owner, self.body.parameter(self.link_slot, Type::Ptr)));
        self.records.extend(link.map(|link| (self.nest.depth(link.0), link)));
        if let Some(record) = own_record {
            let address = self.body.local_address(record);
            self.records.insert(level.ancestors.len(), (symbol, address));
            if let Some((_, link)) = link.filter(|_| level.passes_link_on) {
                self.emit(Operator::Store, Type::Void, &[address, link]);
            }
        }
        let places: Vec<_> = (0..count as u32).map(|tuple| self.place_of(self.body[Tuple(tuple)])).collect();
        self.fold_into_accesses(&places);
        for (tuple, place) in places.into_iter().enumerate() {
            let Some((mut address, offset)) = place else { continue };
            if offset != 0 {
                let bytes = self.body.integer(Type::I64, offset);
                address = self.emit(Operator::Offset, Type::Ptr, &[address, bytes]);
            }
            self.body.replace(Tuple(tuple as u32), address);
        }
        self.place_prologue();
    }

    /// The base and offset that take the place of a floating tuple.
    fn place_of(&mut self, data: TupleData) -> Option<(Tuple, i64)> {
        let (owner, local) = match data.operator {
            Operator::LocalAddress => (self.body.symbol, data.local()),
            Operator::OuterAddress => (data.symbol(), LocalId(data.immediate as u32)),
            Operator::Link => {
                let record = self.nest.record_of(&data).and_then(|owner| self.record_address(owner));
                return Some((record.unwrap_or_else(|| self.body.integer(Type::Ptr, 0)), 0));
            }
            _ => return None,
        };
        let offset = *self.nest.levels[owner].captured.get(&local)?;
        Some((self.record_address(owner)?, offset as i64))
    }

    /// Walks on from the outermost record reached so far until it meets that of `owner`.
    fn record_address(&mut self, owner: Symbol) -> Option<Tuple> {
        let depth = self.nest.depth(owner);
        while let Some((_, &(routine, address))) =
            self.records.first_key_value().filter(|(reached, _)| **reached > depth)
        {
            let next = self.nest.levels[routine].link_target()?;
            let link = self.emit(Operator::Fetch, Type::Ptr, &[address]);
            self.records.insert(self.nest.depth(next), (next, link));
        }
        self.records.get(&depth).map(|&(_, address)| address)
    }

    fn fold_into_accesses(&mut self, places: &[Option<(Tuple, i64)>]) {
        let accesses = self.body.tuples.values_mut()[..places.len()].iter_mut();
        for data in accesses.filter(|data| matches!(data.operator, Operator::Fetch | Operator::Store)) {
            if let Some((base, offset)) = places[data.raw[0].0 as usize] {
                (data.raw[0], data.immediate) = (base, data.immediate.wrapping_add(offset));
            }
        }
    }

    fn emit(&mut self, operator: Operator, ty: Type, operands: &[Tuple]) -> Tuple {
        let tuple = self.body.create(TupleData::new(operator, ty, operands));
        self.prologue.push(tuple);
        tuple
    }

    /// Puts the prologue in the entry block, without the offsets that were folded into all their users.
    fn place_prologue(mut self) {
        let mut uses = Table::default();
        self.body.count_uses(&mut uses);
        self.prologue.retain(|&tuple| self.body[tuple].operator != Operator::Offset || uses[tuple] > 0);
        self.prologue.iter().for_each(|&tuple| self.body.block_of[tuple] = Block::ENTRY);
        self.body[Block::ENTRY].tuples.splice(..0, self.prologue);
    }
}

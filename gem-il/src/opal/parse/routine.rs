//! Reads the bodies of routines: their labels, locals and positions, and the names that are used before they are defined.

use rustc_hash::FxHashMap;

use super::tuple::Operand;
use super::{Parser, PendingBody};
use crate::body::Body;
use crate::debug::{Scope, Variable};
use crate::handle::{Handle, Table};
use crate::opal::ALIASINGS;
use crate::opal::lexer::{Cursor, Kind, Parsed, Token};
use crate::position::{Position, PositionData};
use crate::routine::{Binding, Block, LocalData, Routine, Run, VariablePart};
use crate::sort::Arrange;
use crate::symbol::Definition;
use crate::tuple::TupleData;
use crate::verify::{Place, Verifier, verify_declarations};
use crate::{Location, Operator, Symbol, Tuple};

/// Where the parts of a routine start in the text.
#[derive(Default)]
struct Offsets {
    start: usize,
    tuples: Table<Tuple, usize>,
    blocks: Table<Block, usize>,
}

impl Parser<'_> {
    pub(super) fn read_bodies(&mut self) -> Parsed {
        let mut offsets = Vec::new();
        for pending in std::mem::take(&mut self.bodies) {
            let (routine, places) = BodyParser::new(self, pending.symbol).read(&pending)?;
            self.module.symbols[pending.symbol].definition = Definition::Routine(Box::new(routine));
            offsets.push((pending.symbol, places));
        }
        verify_declarations(&self.module)?;
        let (mut verifier, mut body) = (Verifier::default(), Body::default());
        for (symbol, places) in offsets {
            let Some(routine) = self.module.symbols[symbol].routine() else { continue };
            if let Err(violation) = verifier.check_routine(&self.module, symbol, routine, &mut body) {
                let (offset, subject) = match violation.place {
                    Place::Tables => (places.start, "this routine"),
                    Place::Block(block) => (places.blocks[block], "this block"),
                    Place::Tuple(tuple) => (places.tuples[tuple], "this tuple"),
                };
                let name = self.module.name(symbol);
                return self.cursor.fail_at(offset, format!("in `@{name}`, {subject} is wrong: {}", violation.cause));
            }
        }
        Ok(())
    }
}

/// What a value's name must be put in once it is defined.
pub(super) enum Use {
    Operand(Tuple, usize),
    Binding(usize),
}

pub(super) struct BodyParser<'p, 'a> {
    pub outer: &'p mut Parser<'a>,
    pub symbol: Symbol,
    pub routine: Routine,
    pub values: FxHashMap<&'a str, Tuple>,
    pub forward_uses: Vec<(Token<'a>, Use)>,
    /// The labels that will become `routine.edges`.
    pub edges: Vec<Token<'a>>,
    pub phis: Vec<(Block, Tuple, Vec<Token<'a>>)>,
    floating: FxHashMap<(Operator, crate::Type, u32, i64, u128), Tuple>,
    labels: FxHashMap<&'a str, Block>,
    calls: FxHashMap<&'a str, Position>,
    positions: FxHashMap<(Location, Scope, Position), Position>,
    offsets: Offsets,
}

/// Gives a name its meaning.
fn define<'a, T>(cursor: &Cursor<'_>, names: &mut FxHashMap<&'a str, T>, name: Token<'a>, meaning: T) -> Parsed {
    match names.insert(name.text, meaning) {
        Some(_) => cursor.fail_at(name.offset, format!("`{}` is defined twice", name.text)),
        None => Ok(()),
    }
}

fn look_up<T: Copy>(cursor: &Cursor<'_>, names: &FxHashMap<&str, T>, name: Token<'_>) -> Parsed<T> {
    let undefined = || cursor.fail_at(name.offset, format!("`{}` is not defined", name.text));
    names.get(name.text).copied().map_or_else(undefined, Ok)
}

impl<'p, 'a> BodyParser<'p, 'a> {
    fn new(outer: &'p mut Parser<'a>, symbol: Symbol) -> Self {
        let mut routine = Routine::default();
        let unknown = PositionData { location: Location::UNKNOWN, scope: Scope::NONE, inlined_at: Position::NONE };
        routine.tables.positions.push(unknown);
        Self {
            outer,
            symbol,
            routine,
            values: FxHashMap::default(),
            forward_uses: Vec::new(),
            edges: Vec::new(),
            phis: Vec::new(),
            floating: FxHashMap::default(),
            labels: FxHashMap::default(),
            calls: FxHashMap::default(),
            positions: FxHashMap::default(),
            offsets: Offsets::default(),
        }
    }

    pub fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.outer.cursor
    }

    /// body = { label ":" | statement }
    fn read(mut self, pending: &PendingBody<'a>) -> Parsed<(Routine, Offsets)> {
        self.cursor().at = pending.start;
        self.offsets.start = self.cursor().peek().offset;
        for &(name, slot) in &pending.parameters {
            let ty = self.outer.module.signature_of(self.symbol).argument_slots[slot];
            let parameter =
                self.push(TupleData::new(Operator::Parameter, ty, &[]).with_immediate(slot as i64), name.offset);
            self.name(name, parameter)?;
        }
        self.cursor().skip_breaks();
        while !self.cursor().accept("}") {
            if matches!(self.cursor().peek().kind, Kind::Word | Kind::Number) && self.cursor().ahead(1).text == ":" {
                let label = self.cursor().advance();
                let block = self.start_block(label.offset);
                define(&self.outer.cursor, &mut self.labels, label, block)?;
                self.cursor().advance();
                self.cursor().skip_breaks();
            } else {
                self.statement()?;
                self.cursor().end_statement()?;
            }
        }
        self.resolve_names()?;
        Ok((self.routine, self.offsets))
    }

    fn start_block(&mut self, offset: usize) -> Block {
        let (tuple, edge) = (self.routine.tuples.len() as u32, self.edges.len() as u32);
        self.offsets.blocks.push(offset);
        self.routine.runs.push(Run { tuples: tuple..tuple, successors: edge..edge })
    }

    /// The block that is being read; the first needs no label.
    pub fn current_block(&mut self) -> Block {
        if self.routine.runs.is_empty() {
            self.start_block(self.offsets.start);
        }
        Block::new(self.routine.runs.len() - 1)
    }

    /// Adds a tuple that was written at `offset`, with the edges that were read since the last.
    pub fn push(&mut self, data: TupleData, offset: usize) -> Tuple {
        let next = Tuple::new(self.routine.tuples.len());
        if data.operator.is_floating() {
            let key = (data.operator, data.ty, data.reference, data.immediate, data.bits());
            let first = *self.floating.entry(key).or_insert(next);
            if first != next {
                return first;
            }
        } else {
            let block = self.current_block();
            let run = &mut self.routine.runs[block];
            (run.tuples.end, run.successors.end) = (next.0 + 1, self.edges.len() as u32);
        }
        self.offsets.tuples.push(offset);
        self.routine.tuples.push(data)
    }

    pub fn name(&mut self, name: Token<'a>, tuple: Tuple) -> Parsed {
        define(&self.outer.cursor, &mut self.values, name, tuple)
    }

    /// statement = local | position-name "=" position | "bind" part "=" operand | tuple
    fn statement(&mut self) -> Parsed {
        if let Some(name) = self.cursor().accept_kind(Kind::Local) {
            self.local(name)
        } else if let Some(name) = self.cursor().accept_kind(Kind::Position) {
            self.cursor().expect("=")?;
            let (data, positions) = (self.position_data()?, &mut self.routine.tables.positions);
            let position = if name.text == "!0" { Position::UNKNOWN } else { positions.push(data) };
            positions[position] = data;
            define(&self.outer.cursor, &mut self.calls, name, position)
        } else if self.cursor().accept("bind") {
            let part = self.part()?;
            self.cursor().expect("=")?;
            let operand: Operand<'a> = self.operand()?;
            let value = self.settle(operand, None, Use::Binding(self.routine.tables.bindings.len()))?;
            self.routine.tables.bindings.push(Binding { part, value });
            Ok(())
        } else {
            self.tuple()
        }
    }

    /// local = local-name "=" "local" extent [ aliasing ] [ "holds" part ]
    fn local(&mut self, name: Token<'a>) -> Parsed {
        self.cursor().expect("=")?;
        self.cursor().expect("local")?;
        let (size, alignment) = self.outer.extent()?;
        let aliasing = self.cursor().accept_word(ALIASINGS).unwrap_or_default();
        let holds = self.cursor().accept("holds").then(|| self.part()).transpose()?;
        let local = self.routine.tables.locals.push(LocalData { size, alignment, aliasing, holds });
        match self.outer.locals.insert((self.symbol, name.text), local) {
            Some(_) => self.cursor().fail_at(name.offset, format!("`{}` is defined twice", name.text)),
            None => Ok(()),
        }
    }

    /// part = variable [ "+" number ] [ "from" position-name ]
    fn part(&mut self) -> Parsed<VariablePart> {
        let variable = Variable(self.cursor().expect_handle("variable")?);
        let offset = self.cursor().number_after("+")?.unwrap_or(0);
        Ok(VariablePart { variable, offset, inlined_at: self.inlined_at()? })
    }

    fn inlined_at(&mut self) -> Parsed<Position> {
        if !self.cursor().accept("from") {
            return Ok(Position::NONE);
        }
        let name = self.cursor().expect_kind(Kind::Position, "the name of a position")?;
        look_up(&self.outer.cursor, &self.calls, name)
    }

    /// position = location [ "in" scope ] [ "from" position-name ]
    fn position_data(&mut self) -> Parsed<PositionData> {
        let own_scope = self.routine.tables.positions[Position::UNKNOWN].scope;
        let (location, scope) = (self.cursor().location()?, self.cursor().scope(own_scope)?);
        Ok(PositionData { location, scope, inlined_at: self.inlined_at()? })
    }

    /// [ "at" position ]
    pub fn position(&mut self) -> Parsed<Position> {
        if !self.cursor().accept("at") {
            return Ok(Position::UNKNOWN);
        }
        let data = self.position_data()?;
        let entry = self.positions.entry((data.location, data.scope, data.inlined_at));
        Ok(*entry.or_insert_with(|| self.routine.tables.positions.push(data)))
    }

    fn resolve_names(&mut self) -> Parsed {
        let (cursor, routine) = (&self.outer.cursor, &mut self.routine);
        for (name, place) in &self.forward_uses {
            *match *place {
                Use::Binding(index) => &mut routine.tables.bindings[index].value,
                Use::Operand(tuple, index) => match &mut routine.tuples[tuple] {
                    data if data.operator.arity() > 0 => &mut data.raw[index],
                    data => &mut routine.lists[data.list_range()][index],
                },
            } = look_up(cursor, &self.values, *name)?;
        }
        routine.edges = self.edges.iter().map(|&label| look_up(cursor, &self.labels, label)).collect::<Parsed<_>>()?;
        let mut predecessors = Table::filled(routine.runs.len(), Vec::new());
        for block in routine.runs.keys() {
            routine.successors(block).iter().for_each(|&successor| predecessors[successor].push(block));
        }
        for (block, phi, labels) in &self.phis {
            let operands = &mut routine.lists[routine.tuples[*phi].list_range()];
            let arm = |(&label, &operand): (&Token<'_>, &Tuple)| Ok((look_up(cursor, &self.labels, label)?, operand));
            let mut arms = labels.iter().zip(&*operands).map(arm).collect::<Parsed<Vec<_>>>()?;
            arms.arrange();
            if !arms.iter().map(|(from, _)| from).eq(&predecessors[*block]) {
                return cursor.fail_at(self.offsets.tuples[*phi], "a phi must name each predecessor of its block once");
            }
            operands.iter_mut().zip(arms).for_each(|(slot, (_, operand))| *slot = operand);
        }
        Ok(())
    }
}

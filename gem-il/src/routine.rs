//! The compact form of a routine, in which a module keeps it: a few flat vectors.

use serde::{Deserialize, Serialize};

use crate::debug::Variable;
use crate::handle::Table;
use crate::operator::Payload;
use crate::position::{Position, PositionData};
use crate::tuple::TupleData;
use crate::{Aliasing, Symbol, Tag, Tuple};

crate::handle! {
    #[derive(Serialize, Deserialize)]
    pub struct Block = "b";
}

impl Block {
    /// Where every routine starts. It has no predecessors.
    pub const ENTRY: Block = Block(0);
}

crate::handle! {
    #[derive(Serialize, Deserialize)]
    pub struct LocalId = "$";
}

crate::handle! {
    #[derive(Serialize, Deserialize)]
    pub struct SwitchTable = "cases";
}

/// The bytes of a source variable that a local or a value holds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct VariablePart {
    pub variable: Variable,
    /// Where the part starts in the variable.
    pub offset: u32,
    /// The inlined call that this instance of the variable belongs to, or `NONE`.
    pub inlined_at: Position,
}

/// Memory in the routine's frame. Its first contents are undefined.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalData {
    pub size: u64,
    pub alignment: u32,
    pub aliasing: Aliasing,
    pub holds: Option<VariablePart>,
}

impl LocalData {
    pub fn new(size: u64, alignment: u32) -> Self {
        Self { size, alignment, aliasing: Aliasing::Derivable, holds: None }
    }
}

/// Records, for debuggers, that a value was assigned to a variable that no longer lives in memory. A binding is not a
/// use: it keeps nothing alive and no decision looks at it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Binding {
    pub part: VariablePart,
    pub value: Tuple,
}

/// An inclusive range of a switch. Values are sign-extended, and a table's ranges ascend and are disjoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    pub low: i64,
    pub high: i64,
    /// An index into the block's successors.
    pub successor: u32,
}

/// The tables that both forms of a routine have alike.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RoutineTables {
    pub locals: Table<LocalId, LocalData>,
    pub positions: Table<Position, PositionData>,
    /// Each belongs to one switch.
    pub switches: Table<SwitchTable, Vec<Case>>,
    pub bindings: Vec<Binding>,
}

impl RoutineTables {
    pub(crate) fn clear(&mut self) {
        self.copy_from(&RoutineTables::default());
    }

    /// Like `clone`, but into the allocations that are there.
    pub(crate) fn copy_from(&mut self, source: &RoutineTables) {
        let RoutineTables { locals, positions, switches, bindings } = source;
        locals.values().clone_into(self.locals.entries_mut());
        positions.values().clone_into(self.positions.entries_mut());
        switches.values().clone_into(self.switches.entries_mut());
        self.bindings.clone_from(bindings);
    }
}

/// A run of tuples that starts at a label and ends with a terminator. Floating tuples may lie in it too.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub tuples: std::ops::Range<u32>,
    /// A range of `Routine::edges`.
    pub successors: std::ops::Range<u32>,
}

/// A routine in compact form. A front end's has no phis; in an optimized one, a phi has one operand for each
/// predecessor, in the order of their numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Routine {
    pub tuples: Table<Tuple, TupleData>,
    pub lists: Vec<Tuple>,
    pub runs: Table<Block, Run>,
    pub edges: Vec<Block>,
    pub tables: RoutineTables,
}

impl Routine {
    pub(crate) fn clear(&mut self) {
        let Routine { tuples, lists, runs, edges, tables } = self;
        tuples.clear();
        lists.clear();
        runs.clear();
        edges.clear();
        tables.clear();
    }

    #[inline]
    pub fn operands(&self, tuple: Tuple) -> &[Tuple] {
        operands_in(&self.tuples[tuple], &self.lists)
    }

    pub fn successors(&self, block: Block) -> &[Block] {
        let range = &self.runs[block].successors;
        &self.edges[range.start as usize..range.end as usize]
    }

    /// The tuples of a block in order, without the floating ones.
    pub fn block_tuples(&self, block: Block) -> impl Iterator<Item = Tuple> {
        self.runs[block].tuples.clone().map(Tuple).filter(|&tuple| !self.tuples[tuple].operator.is_floating())
    }

    /// The tag of each tuple that can have one.
    pub fn tags(&self) -> impl Iterator<Item = Tag> {
        let is_tagged = |data: &&TupleData| {
            matches!(data.operator.facts().payload, Payload::TagAndNumber | Payload::TagAndSignature)
        };
        self.tuples.values().iter().filter(is_tagged).map(TupleData::tag)
    }

    /// The symbols that tuples name, with repeats.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        let names_one =
            |data: &&TupleData| matches!(data.operator.facts().payload, Payload::Symbol | Payload::SymbolAndNumber);
        self.tuples.values().iter().filter(names_one).map(TupleData::symbol)
    }
}

#[inline(always)]
pub(crate) fn operands_in<'a>(data: &'a TupleData, lists: &'a [Tuple]) -> &'a [Tuple] {
    if data.operator.has(crate::operator::attribute::LIST) {
        &lists[data.list_range()]
    } else {
        &data.raw[..data.operator.arity()]
    }
}

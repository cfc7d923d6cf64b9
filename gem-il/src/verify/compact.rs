//! Checks that a compact routine's handles and ranges are sound, so that it can be expanded.

use std::ops::Range;

use super::declarations::check_location;
use super::{Place, Verdict, Verifier, Violation, tuples};
use crate::debug::Scope;
use crate::module::check_extent;
use crate::operator::attribute;
use crate::position::Position;
use crate::routine::{Block, Routine, RoutineTables, VariablePart};
use crate::tuple::TupleData;
use crate::{Module, Operator, Symbol, Tuple};

impl Verifier {
    pub(super) fn check_compact(
        &mut self,
        module: &Module,
        symbol: Symbol,
        routine: &Routine,
    ) -> Result<(), Violation> {
        Place::Tables.judge(check_tables(module, &routine.tables, routine.tuples.len()))?;
        Place::Tables.judge(require!(!routine.runs.is_empty(), "there is no block"))?;
        self.start_claims(routine.edges.len());
        for (block, run) in routine.runs.iter() {
            let is_sound = self.claim(run.successors.start as usize..run.successors.end as usize)
                && routine.successors(block).iter().all(|&successor| routine.runs.get(successor).is_some());
            Place::Block(block).judge(require!(is_sound, "its successors are out of range"))?;
        }
        let known_blocks = routine.edges.iter().all(|&successor| routine.runs.get(successor).is_some());
        Place::Tables.judge(require!(known_blocks, "an edge leads to an unknown block"))?;
        self.start_claims(routine.lists.len());
        for (tuple, data) in routine.tuples.iter() {
            Place::Tuple(tuple).judge(self.check_operand_ranges(routine, tuple, data))?;
            if data.operator.is_floating() {
                Place::Tuple(tuple).judge(tuples::check_floating(module, symbol, &routine.tables, data))?;
            }
        }
        self.start_claims(routine.tuples.len());
        for block in routine.runs.keys() {
            Place::Block(block).judge(self.check_run(routine, block))?;
        }
        let is_stray = |(&is_claimed, data): (&bool, &TupleData)| !is_claimed && !data.operator.is_floating();
        match self.claimed.iter().zip(routine.tuples.values()).position(is_stray) {
            Some(index) => Place::Tuple(Tuple(index as u32)).judge(Err("it is in no block".into())),
            None => Ok(()),
        }
    }

    fn check_operand_ranges(&mut self, routine: &Routine, tuple: Tuple, data: &TupleData) -> Verdict {
        if data.operator.has(attribute::LIST | attribute::TRANSIENT) {
            require!(!data.operator.has(attribute::TRANSIENT), "this operator cannot be part of a module")?;
            let (range, capacity) = (data.list_range(), data.raw[2].0 as usize);
            let is_sound = range.len() <= capacity && self.claim(range.start..range.start + capacity);
            require!(is_sound, "its operand list is out of range or shared")?;
        }
        let in_range = routine.operands(tuple).iter().all(|&operand| routine.tuples.get(operand).is_some());
        require!(in_range, "an operand is not a tuple of this routine")
    }

    fn check_run(&mut self, routine: &Routine, block: Block) -> Verdict {
        let range = &routine.runs[block].tuples;
        require!(self.claim(range.start as usize..range.end as usize), "its tuples are out of range or shared")?;
        let is_phi = |tuple: &Tuple| routine.tuples[*tuple].operator == Operator::Phi;
        let mut rest = routine.block_tuples(block).skip_while(is_phi);
        require!(rest.next().is_some(), "it has no terminator")?;
        require!(!rest.any(|tuple| is_phi(&tuple)), "its phis do not come first")
    }

    pub(super) fn start_claims(&mut self, length: usize) {
        self.claimed.clear();
        self.claimed.resize(length, false);
    }

    /// Takes a range of a pool for one owner, unless it is out of bounds or has another.
    pub(super) fn claim(&mut self, range: Range<usize>) -> bool {
        let free = self.claimed.get_mut(range).filter(|entries| !entries.contains(&true));
        free.map(|entries| entries.fill(true)).is_some()
    }
}

pub(super) fn check_tables(module: &Module, tables: &RoutineTables, tuple_count: usize) -> Verdict {
    require!(!tables.positions.is_empty(), "the entry for an unknown position is missing")?;
    for (position, data) in tables.positions.iter() {
        check_location(module, data.location).map_err(|cause| format!("{position:?} {cause}"))?;
        let known_scope = data.scope == Scope::NONE || module.debug.scopes.get(data.scope).is_some();
        require!(known_scope, "{position:?} lies in an unknown scope")?;
        let call = data.inlined_at;
        require!(call == Position::NONE || call < position, "{position:?} does not come after its inlined call")?;
    }
    let is_known = |part: &VariablePart| {
        module.debug.variables.get(part.variable).is_some()
            && (part.inlined_at == Position::NONE || tables.positions.get(part.inlined_at).is_some())
    };
    for (local, data) in tables.locals.iter() {
        check_extent(data.size, data.alignment).map_err(|cause| format!("local {local:?} {cause}"))?;
        require!(data.holds.as_ref().is_none_or(is_known), "local {local:?} holds an unknown variable")?;
    }
    let are_sound = tables.bindings.iter().all(|each| is_known(&each.part) && (each.value.0 as usize) < tuple_count);
    require!(are_sound, "a binding names an unknown variable or tuple")
}

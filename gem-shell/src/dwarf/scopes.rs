//! A routine's entry, with the tree of its blocks and inlined calls, and its variables with their locations.
//!
//! The tree is read off the positions that the machine code still has, so what was optimized away leaves no node.

use super::unit::UnitWriter;
use crate::image::PlacedRoutine;
use crate::{Module, Symbol};
use gem_cg::code::{Home, VariableHome};
use gem_il::internal::{Position, Scope, Variable, VariableData, VariablePart};
use gimli::write::{AttributeValue as Value, Expression, Location, LocationList, RangeList, UnitEntryId};
use gimli::*;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Deeper nodes are merged with their parent, since writers and readers of DWARF recurse over the tree.
const MAX_DEPTH: usize = 100;

/// A scope within one inlined call, or within the routine itself if the position is `NONE`.
type Instance = (Scope, Position);

struct Node {
    entry: UnitEntryId,
    parent: usize,
    depth: usize,
    code: Vec<Range<u32>>,
}

/// Node 0 is the routine.
struct Tree<'a> {
    routine: &'a PlacedRoutine<'a>,
    nodes: Vec<Node>,
    by_instance: FxHashMap<Instance, usize>,
}

impl UnitWriter<'_> {
    pub fn write_routine(&mut self, routine: &PlacedRoutine) {
        let entry = self.unit.add(self.unit.root(), DW_TAG_subprogram);
        self.describe(entry, routine.symbol);
        let mut frame_base = Expression::new();
        frame_base.op(DW_OP_call_frame_cfa);
        self.set(entry, DW_AT_frame_base, Value::Exprloc(frame_base));

        let (code, size) = (routine.code, routine.text.size as u32);
        let root = Node { entry, parent: 0, depth: 0, code: std::iter::once(0..size).collect() };
        let mut tree = Tree { routine, nodes: vec![root], by_instance: FxHashMap::default() };
        let mut current = 0;
        for (index, &(start, position)) in code.lines.iter().enumerate() {
            let end = code.lines.get(index + 1).map_or(size, |next| next.0);
            let position = &code.positions[position];
            if start < end {
                // As in the line table, code without a place stays with what comes before it.
                if position.location.line != 0 {
                    current = self.node(&mut tree, (position.scope, position.inlined_at));
                }
                tree.cover(current, start..end);
            }
        }
        tree.nodes.iter().for_each(|node| self.set_code(node.entry, routine, &node.code));

        let members: Vec<VariableHome> =
            code.variables.iter().flat_map(|home| member_homes(self.module, home)).collect();
        let mut homes: Vec<&VariableHome> = code.variables.iter().chain(&members).collect();
        let key = |home: &VariableHome| (home.part.inlined_at, home.part.variable);
        homes.sort_by_key(|home| key(home));
        for homes in homes.chunk_by(|left, right| key(left) == key(right)) {
            self.write_variable(&tree, homes);
        }
    }

    /// The node for `instance`, which is made with those above it if they are new.
    fn node(&mut self, tree: &mut Tree, instance: Instance) -> usize {
        let mut missing = Vec::new();
        let mut next = Some(instance);
        let mut node = 0;
        while let Some(instance) = next {
            if let Some(&known) = tree.by_instance.get(&instance) {
                node = known;
                break;
            }
            missing.push(instance);
            next = self.enclosing(tree, instance);
        }
        for &instance in missing.iter().rev() {
            if self.enclosing(tree, instance).is_some() && tree.nodes[node].depth < MAX_DEPTH {
                let entry = self.add_scope(tree, tree.nodes[node].entry, instance);
                tree.nodes.push(Node { entry, parent: node, depth: tree.nodes[node].depth + 1, code: Vec::new() });
                node = tree.nodes.len() - 1;
            }
            tree.by_instance.insert(instance, node);
        }
        node
    }

    fn enclosing(&self, tree: &Tree, (scope, inlined_at): Instance) -> Option<Instance> {
        match self.module.debug.scopes.get(scope) {
            Some(scope) if scope.parent != Scope::NONE => Some((scope.parent, inlined_at)),
            _ => tree.routine.code.positions.get(inlined_at).map(|call| (call.scope, call.inlined_at)),
        }
    }

    fn add_scope(&mut self, tree: &Tree, parent: UnitEntryId, (scope, inlined_at): Instance) -> UnitEntryId {
        match self.module.debug.scopes.get(scope) {
            Some(scope) if scope.parent == Scope::NONE => {
                let (entry, origin) = (self.unit.add(parent, DW_TAG_inlined_subroutine), self.inlined(scope.routine));
                self.set(entry, DW_AT_abstract_origin, Value::UnitRef(origin));
                let call = tree.routine.code.positions[inlined_at].location;
                self.set_location(entry, call, [DW_AT_call_file, DW_AT_call_line]);
                entry
            }
            _ => self.unit.add(parent, DW_TAG_lexical_block),
        }
    }

    /// The abstract entry of a routine that is inlined.
    fn inlined(&mut self, routine: Symbol) -> UnitEntryId {
        if let Some(&entry) = self.inlined_routines.get(&routine) {
            return entry;
        }
        let entry = self.unit.add(self.unit.root(), DW_TAG_subprogram);
        self.describe(entry, routine);
        self.set(entry, DW_AT_inline, Value::Inline(DW_INL_inlined));
        self.inlined_routines.insert(routine, entry);
        entry
    }

    fn set_code(&mut self, entry: UnitEntryId, routine: &PlacedRoutine, code: &[Range<u32>]) {
        if let [only] = code {
            self.set(entry, DW_AT_low_pc, Value::Address(routine.start.address(only.start.into())));
            return self.set(entry, DW_AT_high_pc, Value::Udata(only.len() as u64));
        }
        let base = write::Range::BaseAddress { address: routine.start.address(0) };
        let pairs =
            code.iter().map(|range| write::Range::OffsetPair { begin: range.start.into(), end: range.end.into() });
        let ranges = self.unit.ranges.add(RangeList(std::iter::once(base).chain(pairs).collect()));
        self.set(entry, DW_AT_ranges, Value::RangeListRef(ranges));
    }

    /// `homes` are those of one variable in one inlined call.
    fn write_variable(&mut self, tree: &Tree, homes: &[&VariableHome]) {
        let part = homes[0].part;
        let Some(variable) = self.module.debug.variables.get(part.variable).filter(|variable| variable.ty.is_some())
        else {
            return;
        };
        let Some(&node) = tree.by_instance.get(&(variable.scope, part.inlined_at)) else { return };
        let parent = tree.nodes[node].entry;
        let entry = match self.module.debug.scopes.get(variable.scope).filter(|_| part.inlined_at != Position::NONE) {
            None => self.add_variable(parent, variable),
            Some(scope) => {
                let origin = self.inlined_variable(part.variable, scope.routine);
                let entry = self.unit.add(parent, variable_tag(variable));
                self.set(entry, DW_AT_abstract_origin, Value::UnitRef(origin));
                entry
            }
        };
        let size = self.size_of(variable.ty);
        if homes.iter().all(|home| home.code.is_none()) {
            return self.set(entry, DW_AT_location, Value::Exprloc(expression(homes.to_vec(), size)));
        }
        let base = Location::BaseAddress { address: tree.routine.start.address(0) };
        let mut list = vec![base];
        for_each_stretch(homes, tree.routine.text.size as u32, |code, live| {
            let (begin, end) = (code.start.into(), code.end.into());
            list.push(Location::OffsetPair { begin, end, data: expression(live.to_vec(), size) });
        });
        if list.len() > 1 {
            let list = self.unit.locations.add(LocationList(list));
            self.set(entry, DW_AT_location, Value::LocationListRef(list));
        }
    }

    fn add_variable(&mut self, parent: UnitEntryId, variable: &VariableData) -> UnitEntryId {
        let entry = self.unit.add(parent, variable_tag(variable));
        self.set_name(entry, &variable.name);
        self.set_declared_at(entry, variable.location);
        self.set_type(entry, variable.ty);
        entry
    }

    fn inlined_variable(&mut self, variable: Variable, routine: Symbol) -> UnitEntryId {
        if let Some(&entry) = self.inlined_variables.get(&variable) {
            return entry;
        }
        let parent = self.inlined(routine);
        let entry = self.add_variable(parent, &self.module.debug.variables[variable]);
        self.inlined_variables.insert(variable, entry);
        entry
    }
}

impl Tree<'_> {
    /// Adds a stretch of code, later than all before, to a node and to those above it.
    fn cover(&mut self, mut node: usize, code: Range<u32>) {
        while node != 0 {
            let ranges = &mut self.nodes[node].code;
            match ranges.last_mut() {
                Some(last) if last.end == code.start => last.end = code.end,
                _ => ranges.push(code.clone()),
            }
            node = self.nodes[node].parent;
        }
    }
}

/// If `home` is that of the record which nested routines reach, the homes of the variables in it.
fn member_homes<'a>(module: &'a Module, home: &'a VariableHome) -> impl Iterator<Item = VariableHome> {
    let record = module.debug.variables.get(home.part.variable).filter(|_| home.part.offset == 0);
    record.into_iter().flat_map(|record| &record.members).filter_map(|&(variable, offset)| {
        let Home::Frame(base) = home.home else { return None };
        let size = home.size.checked_sub(offset).filter(|&rest| rest > 0)?;
        let (part, code) = (VariablePart { variable, ..home.part }, home.code.clone());
        Some(VariableHome { part, size, code, home: Home::Frame(base.checked_add(offset.try_into().ok()?)?) })
    })
}

fn variable_tag(variable: &VariableData) -> DwTag {
    if variable.is_parameter { DW_TAG_formal_parameter } else { DW_TAG_variable }
}

/// Calls `visit` for each stretch of code in which the same homes hold, with the one that began last at the front.
fn for_each_stretch<'h>(homes: &[&'h VariableHome], size: u32, mut visit: impl FnMut(Range<u32>, &[&'h VariableHome])) {
    /// More homes at once than this tell a debugger nothing new.
    const MAX_LIVE: usize = 32;
    let code = |home: &VariableHome| home.code.clone().unwrap_or(0..size);
    let mut waiting = homes.to_vec();
    waiting.sort_by_key(|home| std::cmp::Reverse(code(home).start));
    let mut bounds: Vec<u32> = homes.iter().flat_map(|home| [code(home).start, code(home).end]).collect();
    bounds.sort_unstable();
    bounds.dedup();
    let mut live = Vec::new();
    for pair in bounds.windows(2) {
        while let Some(home) = waiting.pop_if(|home| code(home).start <= pair[0]) {
            live.insert(0, home);
            live.truncate(MAX_LIVE);
        }
        live.retain(|home| code(home).end > pair[0]);
        if !live.is_empty() {
            visit(pair[0]..pair[1], &live);
        }
    }
}

/// Where a variable of `size` bytes is. Of homes for the same bytes, the first counts.
fn expression(mut homes: Vec<&VariableHome>, size: Option<u64>) -> Expression {
    homes.sort_by_key(|home| home.part.offset);
    let is_whole = homes[0].part.offset == 0 && size.is_none_or(|size| homes[0].size >= size);
    let mut expression = Expression::new();
    let mut described = 0;
    for home in homes {
        let Some(gap) = u64::from(home.part.offset).checked_sub(described) else { continue };
        if gap > 0 {
            expression.op_piece(gap);
        }
        match home.home {
            Home::Register(number) => expression.op_reg(Register(number)),
            Home::Frame(offset) => expression.op_fbreg(offset.into()),
        }
        if is_whole {
            return expression;
        }
        expression.op_piece(home.size);
        described += gap + home.size;
    }
    if let Some(rest @ 1..) = size.and_then(|size| size.checked_sub(described)) {
        expression.op_piece(rest);
    }
    expression
}

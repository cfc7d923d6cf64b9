//! A routine's entry, with the tree of its blocks and inlined calls, and its variables with their locations.
//!
//! The tree is read off the positions that the machine code still has, so what was optimized away leaves no node.
//! A nested routine's entry lies in that of the routine around it, where debuggers look for the variables that it sees.

use super::locations::member_homes;
use super::unit::UnitWriter;
use crate::Symbol;
use crate::image::PlacedRoutine;
use gem_cg::code::VariableHome;
use gem_il::internal::{Arrange, Position, Scope};
use gimli::write::{AttributeValue as Value, Expression, RangeList, UnitEntryId};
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
    /// The keys of `by_instance`, in the order in which they were met.
    instances: Vec<Instance>,
}

impl UnitWriter<'_> {
    pub fn write_routine(&mut self, routine: &PlacedRoutine) {
        let outer = self.routines.get(&self.module.symbols[routine.symbol].parent).copied();
        let entry = self.unit.add(outer.unwrap_or(self.unit.root()), DW_TAG_subprogram);
        // Under this language code, gdb would read the variables of an outer routine from the inner one's frame.
        if self.unit.get(self.unit.root()).get(DW_AT_language) != Some(&Value::Language(DW_LANG_Pascal83)) {
            self.routines.insert(routine.symbol, entry);
        }
        self.describe(entry, routine.symbol);
        let mut frame_base = Expression::new();
        frame_base.op(DW_OP_call_frame_cfa);
        self.set(entry, DW_AT_frame_base, Value::Exprloc(frame_base));

        let (code, size) = (routine.code, routine.text.size as u32);
        let root = Node { entry, parent: 0, depth: 0, code: std::iter::once(0..size).collect() };
        let mut tree = Tree { routine, nodes: vec![root], by_instance: FxHashMap::default(), instances: Vec::new() };
        let mut current = 0;
        for (index, &(start, position)) in code.lines.iter().enumerate() {
            let end = code.lines.get(index + 1).map_or(size, |next| next.0);
            let position = &code.positions[position];
            if start < end {
                // As in the line table, code without a place stays with what comes before it.
                if self.has_source(position.location) {
                    current = self.node(&mut tree, (position.scope, position.inlined_at));
                }
                tree.cover(current, start..end);
            }
        }
        tree.nodes.iter().for_each(|node| self.set_code(node.entry, routine, &node.code));
        self.write_variables(&tree);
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
            let is_block = self.module.debug.scopes.get(instance.0).is_none_or(|scope| scope.parent != Scope::NONE);
            let is_empty_block = is_block && self.declared.get(instance.0).is_none_or(Vec::is_empty);
            if self.enclosing(tree, instance).is_some() && !is_empty_block && tree.nodes[node].depth < MAX_DEPTH {
                let entry = self.add_scope(tree, tree.nodes[node].entry, instance);
                tree.nodes.push(Node { entry, parent: node, depth: tree.nodes[node].depth + 1, code: Vec::new() });
                node = tree.nodes.len() - 1;
            }
            tree.by_instance.insert(instance, node);
            tree.instances.push(instance);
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

    /// Lists each scope's variables. Those without a home are there too, so that no outer name shows in their place.
    fn write_variables(&mut self, tree: &Tree) {
        let (module, declared, code) = (self.module, self.declared, tree.routine.code);
        let members: Vec<VariableHome> = code.variables.iter().flat_map(|home| member_homes(module, home)).collect();
        let mut homes: Vec<&VariableHome> = code.variables.iter().chain(&members).collect();
        let key = |home: &VariableHome| (home.part.inlined_at, home.part.variable);
        homes.arrange_by_key(|home| key(home));
        for &(scope, inlined_at) in &tree.instances {
            let node = &tree.nodes[tree.by_instance[&(scope, inlined_at)]];
            for &variable in declared.get(scope).into_iter().flatten() {
                let data = &module.debug.variables[variable];
                let entry = self
                    .unit
                    .add(node.entry, if data.is_parameter { DW_TAG_formal_parameter } else { DW_TAG_variable });
                self.set_name(entry, &data.name);
                self.set_type(entry, data.ty);
                if inlined_at == Position::NONE {
                    self.set_declared_at(entry, data.location);
                }
                let rest = &homes[homes.partition_point(|home| key(home) < (inlined_at, variable))..];
                let own = &rest[..rest.partition_point(|home| key(home) == (inlined_at, variable))];
                if let Some(location) = self.location(tree.routine, &node.code, own, self.size_of(data.ty)) {
                    self.set(entry, DW_AT_location, location);
                }
            }
        }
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

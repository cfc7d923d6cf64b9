//! Rewrites the accesses to sliced locals as uses and definitions of variables, and joins them up across blocks.

use gem_il::internal::{Binding, Block, Body, Dominators, LocalId, Position, TupleData, VariablePart, integer_chunks};
use gem_il::{Flags, Module, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::bytes::{extract, insert, reinterpret, repeated};
use super::renamer::Renamer;
use super::slices::{Slice, Slices, Spot};
use crate::context::Context;
use crate::fold::Emitter;

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Variable {
    /// The block that last used or defined it, and its value there.
    block: Block,
    value: Tuple,
    /// The latest of its entries in `Promoter::events`.
    last_definition: u32,
    last_use: u32,
}

/// A definition, or a use that its block does not define; the tuple of a use stands in for the value until it is known.
#[derive(Clone, Copy)]
struct Event {
    block: Block,
    tuple: Tuple,
    previous: u32,
}

#[derive(Default)]
pub(super) struct Promoter {
    variables: Vec<Variable>,
    events: Vec<Event>,
    old_tuples: Vec<Tuple>,
    renamer: Renamer,
}

impl Promoter {
    /// Says whether a promoted local held the address of another.
    pub fn promote(&mut self, body: &mut Body, context: &mut Context, tree: &Dominators, slices: &Slices) -> bool {
        let unset = Variable { block: Block::NONE, value: Tuple::NONE, last_definition: END, last_use: END };
        self.variables.clear();
        self.variables.resize(slices.variables as usize, unset);
        self.events.clear();
        let (module, mut old_tuples, mut frees_another) =
            (context.unit.module, std::mem::take(&mut self.old_tuples), false);
        for &block in tree.reverse_postorder() {
            old_tuples.clear();
            old_tuples.append(&mut body[block].tuples);
            let mut walk = Walk { promoter: self, module, body, tree, slices, block, position: Position::UNKNOWN };
            old_tuples.iter().for_each(|&tuple| frees_another |= walk.visit(tuple));
        }
        self.old_tuples = old_tuples;
        if self.variables.iter().any(|variable| variable.last_use != END) {
            self.renamer.prepare(body, tree);
        }
        for (local, cut) in slices.cuts.iter().filter(|(_, cut)| cut.is_promoted()) {
            for (index, &slice) in cut.slices.iter().enumerate() {
                self.connect(body, context, tree, self.variables[cut.first_variable as usize + index], (local, slice));
            }
        }
        body.sweep();
        frees_another
    }

    /// Replaces the stand-ins for one variable by the definitions and phis that reach them.
    fn connect(
        &mut self,
        body: &mut Body,
        context: &mut Context,
        tree: &Dominators,
        variable: Variable,
        of: (LocalId, Slice),
    ) {
        if variable.last_use == END {
            return;
        }
        let ((local, slice), events) = (of, &self.events);
        let chain =
            |last: u32| std::iter::successors(events.get(last as usize), |event| events.get(event.previous as usize));
        self.renamer.start(tree, chain(variable.last_definition).map(|event| (event.block, event.tuple)));
        let mut first_unset = None;
        for event in chain(variable.last_use) {
            let value = self.renamer.on_entry(body, tree, event.block, slice.ty).unwrap_or_else(|| {
                first_unset = Some(body[event.tuple].position).filter(|&at| at != Position::UNKNOWN).or(first_unset);
                body.undefined(slice.ty)
            });
            body.replace(event.tuple, value);
        }
        self.renamer.finish(body);
        self.renamer.phis.iter().for_each(|&phi| bind(context.unit.module, body, local, slice, phi));
        if let Some(position) = first_unset.filter(|_| context.unit.options.warn_unset) {
            warn_of_unset(body, context, local, slice, position);
        }
    }
}

fn warn_of_unset(body: &Body, context: &mut Context, local: LocalId, slice: Slice, position: Position) {
    let local = &body.tables.locals[local];
    // Parts of aggregates are copied and passed about unset in correct programs.
    let is_plain = |part: &VariablePart| part.inlined_at == Position::NONE && local.size == slice.ty.size().into();
    if let Some(part) = local.holds.filter(is_plain) {
        let name = &context.unit.module.debug.variables[part.variable].name;
        let warning = context.note(body, position, format!("`{name}` is used before it is set"));
        context.report.warnings.push(warning);
    }
}

/// Tells debuggers that a slice of a described variable took a value.
#[inline]
fn bind(module: &Module, body: &mut Body, local: LocalId, slice: Slice, value: Tuple) {
    if let Some(part) =
        body.tables.locals[local].holds.filter(|part| module.debug.variables[part.variable].ty.is_some())
    {
        body.tables.bindings.push(Binding { part: VariablePart { offset: part.offset + slice.start, ..part }, value });
    }
}

/// The rewriting of one block, whose tuples are put back one by one.
struct Walk<'a> {
    promoter: &'a mut Promoter,
    module: &'a Module,
    body: &'a mut Body,
    tree: &'a Dominators,
    slices: &'a Slices,
    block: Block,
    position: Position,
}

impl Walk<'_> {
    /// Says whether the tuple put the address of a local in a variable.
    #[inline]
    fn visit(&mut self, tuple: Tuple) -> bool {
        let data = self.body[tuple];
        let [first, second, _] = data.raw;
        let promoted = |address: Tuple| self.slices.promoted(address);
        let start = |spot: Spot| (i64::from(spot.offset) + data.immediate) as u32;
        self.position = data.position;
        match data.operator {
            Operator::Fetch if let Some(spot) = promoted(first) => {
                let value = self.read(spot.local, Slice { start: start(spot), ty: data.ty }, data.position);
                self.body.replace(tuple, value);
            }
            Operator::Store if let Some(spot) = promoted(first) => {
                let value = self.body.resolve(second);
                self.write(spot.local, start(spot), value);
                self.body.remove(tuple);
            }
            Operator::CopyMemory | Operator::FillMemory if promoted(first).or(promoted(second)).is_some() => {
                self.copy(&data, promoted(first), promoted(second));
                self.body.remove(tuple);
            }
            Operator::Offset if promoted(tuple).is_some() => self.body.remove(tuple),
            _ => {
                self.body[self.block].tuples.push(tuple);
                return false;
            }
        }
        self.body.block_of[tuple] = Block::NONE;
        data.operator == Operator::Store && self.slices.is_local_address(second)
    }

    fn emitter(&mut self) -> Emitter<'_> {
        let mut emitter = Emitter::at_end(self.body, self.block);
        emitter.position = self.position;
        emitter
    }

    /// The present value of a slice. `position` is where to warn if there is none.
    #[inline]
    fn current(&mut self, local: LocalId, index: usize, position: Position) -> Tuple {
        let cut = &self.slices.cuts[local];
        let variable = &mut self.promoter.variables[cut.first_variable as usize + index];
        if variable.block == self.block {
            return variable.value;
        }
        let only_definition = self.promoter.events.get(variable.last_definition as usize).filter(|_| cut.writes == 1);
        if let Some(definition) = only_definition.filter(|event| self.tree.dominates(event.block, self.block)) {
            return definition.tuple;
        }
        let operand = self.body.undefined(cut.slices[index].ty);
        let tuple = self.body.create(TupleData::new(Operator::Opaque, cut.slices[index].ty, &[operand]).at(position));
        self.promoter.events.push(Event { block: self.block, tuple, previous: variable.last_use });
        (variable.block, variable.value, variable.last_use) =
            (self.block, tuple, self.promoter.events.len() as u32 - 1);
        tuple
    }

    #[inline]
    fn define(&mut self, local: LocalId, index: usize, value: Tuple) {
        let (cut, events) = (&self.slices.cuts[local], &mut self.promoter.events);
        let variable = &mut self.promoter.variables[cut.first_variable as usize + index];
        match events.get_mut(variable.last_definition as usize).filter(|event| event.block == self.block) {
            Some(event) => event.tuple = value,
            None => {
                events.push(Event { block: self.block, tuple: value, previous: variable.last_definition });
                variable.last_definition = events.len() as u32 - 1;
            }
        }
        (variable.block, variable.value) = (self.block, value);
        bind(self.module, self.body, local, cut.slices[index], value);
    }

    /// The value of some bytes that slices cover.
    #[inline]
    fn read(&mut self, local: LocalId, wanted: Slice, position: Position) -> Tuple {
        let cut = &self.slices.cuts[local];
        let index = cut.overlapping(wanted.start, wanted.end()).start;
        let slice = cut.slices[index];
        if wanted.end() > slice.end() {
            return self.read_across(local, wanted);
        }
        let whole = self.current(local, index, position);
        if slice == wanted { whole } else { extract(&mut self.emitter(), whole, wanted.start - slice.start, wanted.ty) }
    }

    fn read_across(&mut self, local: LocalId, wanted: Slice) -> Tuple {
        let container = Type::integer(wanted.ty.size()).filter(|_| !wanted.ty.is_vector());
        let mut whole = self.body.literal(container.unwrap_or(wanted.ty), 0);
        for piece in self.pieces(local, wanted.start, wanted.end()) {
            let part = self.read(local, piece, Position::UNKNOWN);
            whole = insert(&mut self.emitter(), whole, piece.start - wanted.start, part);
        }
        reinterpret(&mut self.emitter(), whole, wanted.ty)
    }

    /// Sets some bytes of one slice.
    #[inline]
    fn write(&mut self, local: LocalId, start: u32, mut value: Tuple) {
        let (cut, ty) = (&self.slices.cuts[local], self.body[value].ty);
        let index = cut.overlapping(start, start + ty.size()).start;
        let slice = cut.slices[index];
        if slice.ty.size() != ty.size() {
            let whole = self.current(local, index, Position::UNKNOWN);
            value = insert(&mut self.emitter(), whole, start - slice.start, value);
        } else if slice.ty != ty {
            value = reinterpret(&mut self.emitter(), value, slice.ty);
        }
        self.define(local, index, value);
    }

    /// The slices from `start` to `end`, with integers for those that stick out.
    fn pieces(&self, local: LocalId, start: u32, end: u32) -> SmallVec<[Slice; 8]> {
        let (cut, mut pieces) = (&self.slices.cuts[local], SmallVec::new());
        for &slice in &cut.slices[cut.overlapping(start, end)] {
            if start <= slice.start && slice.end() <= end {
                pieces.push(slice);
            } else {
                let chunks = integer_chunks(slice.start.max(start), slice.end().min(end));
                pieces.extend(chunks.map(|chunk| Slice { start: chunk.offset, ty: chunk.ty }));
            }
        }
        pieces
    }

    /// Does a copy or fill piece by piece, reading all before writing any.
    fn copy(&mut self, data: &TupleData, to: Option<Spot>, from: Option<Spot>) {
        let Some((guide, size)) = to.or(from).zip(self.body.integer_value(data.raw[2])) else { return };
        let access = |operator: Operator, ty: Type, operands: &[Tuple], offset: u32, size: u32| {
            let is_aligned = data.immediate >= size.into() && offset.is_multiple_of(size);
            let access = TupleData::new(operator, ty, operands).with_flags(Flags::UNALIGNED.when(!is_aligned));
            access.with_reference(data.reference).with_immediate(offset.into())
        };
        let mut values: SmallVec<[(u32, Tuple); 8]> = SmallVec::new();
        for Slice { start, ty } in self.pieces(guide.local, guide.offset as u32, guide.offset as u32 + size as u32) {
            let offset = start - guide.offset as u32;
            let value = match from {
                Some(from) => {
                    self.read(from.local, Slice { start: from.offset as u32 + offset, ty }, Position::UNKNOWN)
                }
                None if data.operator == Operator::FillMemory => {
                    self.body.literal(ty, repeated(self.body[data.raw[1]].immediate, ty))
                }
                None => self.emitter().emit(access(Operator::Fetch, ty, &data.raw[1..2], offset, ty.size())),
            };
            values.push((offset, value));
        }
        for (offset, value) in values {
            match to {
                Some(to) => self.write(to.local, to.offset as u32 + offset, value),
                None => {
                    let size = self.body[value].ty.size();
                    self.emitter().emit(access(Operator::Store, Type::Void, &[data.raw[0], value], offset, size));
                }
            }
        }
    }
}

//! The calling convention, and the bodies of subprograms.
//!
//! An elementary `in` parameter is passed as its value, and every other as an address: for an elementary one, that of a
//! copy. An unconstrained array adds its bounds, and a variable whose discriminants may change adds a flag that says
//! whether they can. A result whose size the caller cannot know comes back in a buffer of the run-time library,
//! laid out like a designated object, and the caller moves it to its stack at once.

use super::closures::CLOSURE_SIZE;
use super::composites::Content;
use super::objects::Home;
use super::oracle::Region;
use super::shapes::Shape;
use super::values::machine_type;
use super::{Lowering, Unit};
use crate::model::*;
use crate::syntax::Mode;
use gem_shell::{
    Formal, Inlining, Linkage as SymbolLinkage, Module, Purity, Signature as MachineSignature, Symbol, Type,
};

/// No calling convention looks at the components beyond this offset.
const DESCRIBED_BYTES: u64 = 64;

/// An expanded name as GNAT would write it, which no C name of the program can clash with.
pub(super) fn symbol_name(expanded: &str) -> String {
    let spell = |character: char| match character {
        '.' => "__".into(),
        '_' | '0'..='9' | 'a'..='z' | 'A'..='Z' => character.to_string(),
        '"' => "O".into(),
        _ => format!("{:02x}", u32::from(character)),
    };
    let name: String = expanded.chars().map(spell).collect();
    if expanded.contains('.') { name } else { format!("_ada_{name}") }
}

pub(super) fn is_foreign(routine: &Routine) -> bool {
    routine.linkage.as_ref().is_some_and(|linkage| linkage.foreign)
}

impl Program {
    /// The size of a composite result, if all values of its subtype have the same.
    pub(super) fn result_size(&self, subtype: SubtypeId) -> Option<u64> {
        let is_fixed = matches!(self.kind(subtype), TypeKind::Record(record) if self.layout(record).is_fixed);
        self.static_size(subtype).filter(|_| is_fixed || !self.is_unconstrained(subtype))
    }

    pub(super) fn passes_flag(&self, parameter: &Parameter) -> bool {
        parameter.mode != Mode::In && self.is_mutable(parameter.subtype)
    }

    fn formal(&self, subtype: SubtypeId) -> Formal {
        let kind = self.kind(subtype);
        if matches!(kind, TypeKind::Signed { .. }) {
            Formal::signed(machine_type(kind))
        } else {
            machine_type(kind).into()
        }
    }

    /// What is passed after a parameter: its bounds or its flag.
    pub(super) fn extra_arguments(&self, parameter: &Parameter, foreign: bool) -> Vec<Formal> {
        match self.kind(parameter.subtype) {
            TypeKind::Array(array) if !foreign && self.is_unconstrained(parameter.subtype) => {
                array.indices.iter().flat_map(|&index| [self.formal(index); 2]).collect()
            }
            _ if !foreign && self.passes_flag(parameter) => vec![Type::I8.into()],
            _ => Vec::new(),
        }
    }

    pub(super) fn machine_signature(
        &self,
        module: &mut Module,
        signature: &Signature,
        linkage: Option<&Linkage>,
    ) -> MachineSignature {
        let result = match signature.result {
            None => Type::Void.into(),
            Some(subtype) => match self.result_size(subtype).filter(|_| self.kind(subtype).is_composite()) {
                Some(size) => {
                    let mut scalars = Vec::new();
                    self.list_scalars(subtype, 0, size, &mut scalars);
                    module.layout(size, self.alignment(subtype) as u32, scalars).into()
                }
                None => self.formal(subtype),
            },
        };
        let (foreign, fixed) = linkage.map_or((false, None), |linkage| (linkage.foreign, linkage.fixed_parameters));
        let mut machine = MachineSignature::returning(result);
        for (index, parameter) in signature.parameters.iter().enumerate() {
            machine = if fixed == Some(index) { machine.variadic() } else { machine };
            machine = machine.with(if parameter.mode == Mode::In {
                self.formal(parameter.subtype)
            } else {
                Type::Ptr.into()
            });
            machine = self.extra_arguments(parameter, foreign).into_iter().fold(machine, MachineSignature::with);
        }
        if fixed == Some(signature.parameters.len()) { machine.variadic() } else { machine }
    }

    /// Lists the elementary components in `size` bytes at `offset`. What has no fixed structure counts as bytes.
    fn list_scalars(&self, subtype: SubtypeId, offset: u64, size: u64, scalars: &mut Vec<(u64, Type)>) {
        let end = DESCRIBED_BYTES.min(offset + size);
        match self.kind(subtype) {
            _ if offset >= end => {}
            TypeKind::Array(array) if let Some(stride @ 1..) = self.static_size(array.component) => {
                (offset..end)
                    .step_by(stride as usize)
                    .for_each(|start| self.list_scalars(array.component, start, stride, scalars));
            }
            TypeKind::Record(record) if record.fields.iter().all(|field| self.static_size(field.subtype).is_some()) => {
                for (field, start) in record.fields.iter().zip(&self.layout(record).offsets) {
                    self.list_scalars(
                        field.subtype,
                        offset + start.unwrap_or(0),
                        self.static_size(field.subtype).unwrap_or(0),
                        scalars,
                    );
                }
            }
            kind if kind.is_composite() => scalars.extend((offset..end).map(|start| (start, Type::I8))),
            kind => scalars.push((offset, machine_type(kind))),
        }
    }
}

impl Unit<'_> {
    /// Declares a routine the first time that it is needed.
    pub(super) fn symbol(&mut self, module: &mut Module, id: RoutineId) -> Symbol {
        if let Some(symbol) = self.symbols[id.0 as usize] {
            return symbol;
        }
        let routine = &self.program[id];
        let signature = self.program.machine_signature(module, &routine.signature, routine.linkage.as_ref());
        let symbol = match (&routine.linkage, routine.parent) {
            (Some(linkage), _) if linkage.imported => {
                module.declare_routine(&linkage.symbol, &signature, SymbolLinkage::External)
            }
            (_, Some(parent)) => {
                let parent = self.symbol(module, parent);
                module.declare_nested(&symbol_name(&routine.name), &signature, parent)
            }
            _ => module.declare_routine(&symbol_name(&routine.name), &signature, SymbolLinkage::Internal),
        };
        let attributes = module.attributes(symbol);
        if routine.inline {
            attributes.inlining = Inlining::Encouraged;
        }
        if routine.no_return {
            (attributes.no_return, attributes.cold) = (true, true);
        }
        match routine.body {
            Some(_) => self.waiting.entry(routine.parent).or_default().push(id),
            // The library imports only routines of the C library that call nothing back.
            None if routine.is_predefined => {
                attributes.no_raise = true;
                if routine.is_pure {
                    attributes.purity = Purity::Pure;
                }
            }
            None => {}
        }
        self.symbols[id.0 as usize] = Some(symbol);
        symbol
    }

    /// Builds the routines directly inside `parent` that are needed, and those that they need in turn.
    pub(super) fn build_waiting(&mut self, module: &mut Module, parent: Option<RoutineId>) {
        while let Some(routines) = self.waiting.remove(&parent) {
            for id in routines {
                let symbol = self.symbol(module, id);
                self.describe_routine(module, id, symbol);
                let mut lowering = Lowering::new(self, module.builder(symbol), id);
                lowering.body();
                lowering.finish();
            }
        }
    }
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn symbol(&mut self, id: RoutineId) -> Symbol {
        self.unit.symbol(self.builder.module(), id)
    }

    /// A subprogram of `System.Runtime`.
    pub(super) fn runtime(&mut self, name: &str) -> Symbol {
        self.symbol(self.program.runtime[name])
    }

    fn body(&mut self) {
        let routine = &self.program[self.routine];
        let Some(block) = &routine.body else { return };
        self.at(routine.span);
        for nested in self.unit.accessed.remove(&Some(self.routine)).unwrap_or_default() {
            self.unit.closures.insert(nested, Home::Local(self.builder.local_bytes(CLOSURE_SIZE, 8)));
            if Linkage::is_export(&self.program[nested].linkage) {
                self.closure(nested);
            }
        }
        let mut next = 0;
        for (parameter, &object) in routine.signature.parameters.iter().zip(&routine.parameters) {
            self.receive(parameter, object, &mut next);
        }
        self.block(block);
        self.at(block.end);
        match routine.signature.result.is_some() || routine.no_return {
            _ if !self.builder.is_reachable() => {}
            true => self.builder.unreachable(),
            false => self.leave(None),
        }
    }

    fn receive(&mut self, parameter: &Parameter, object: ObjectId, next: &mut usize) {
        let (subtype, position) = (parameter.subtype, *next);
        let mut take = |this: &mut Self| {
            *next += 1;
            this.builder.parameter(*next - 1)
        };
        let (first, kind) = (take(self), self.program.kind(subtype));
        if !kind.is_composite() {
            let value = match parameter.mode {
                Mode::In => self.value_of(first, subtype),
                Mode::Out if kind.is_scalar() => self.some_value(subtype),
                _ => self.fetch(&self.view_at(first, subtype, Shape::default(), self.copy_region())),
            };
            self.copied_back.extend((parameter.mode != Mode::In).then_some((object, position)));
            return self.define(object, value);
        }
        let shape = self.shape(subtype).unwrap_or_else(|| {
            let indices = self.array(subtype).map_or(&[][..], |array| &array.indices).iter();
            let bounds = indices
                .map(|&index| [take(self), take(self)].map(|bound| self.value_of(bound, self.program.base(index))));
            Shape::of_array(bounds.collect())
        });
        let is_foreign = is_foreign(&self.program[self.routine]);
        let mut view =
            self.view_at(first, subtype, shape, if is_foreign { Region::Unknown } else { Region::Parameter });
        if self.program.passes_flag(parameter) && !is_foreign {
            let flag = take(self);
            view.constrained = Some(self.is_set(flag));
        }
        self.refer(object, &view);
    }

    /// Where the copy of an elementary variable lies that is passed to this routine.
    fn copy_region(&self) -> Region {
        if self.program[self.routine].linkage.is_some() { Region::Unknown } else { Region::Temporary }
    }

    /// A return statement.
    pub(super) fn leave(&mut self, value: Option<&'p Term>) {
        let (span, result) = (self.span, self.program[self.routine].signature.result);
        let result = value.zip(result).map(|(value, subtype)| match self.program.kind(subtype).is_composite() {
            true => self.composite_result(value, subtype),
            false => self.value_in(value, subtype).tuple,
        });
        self.at(span);
        for (object, position) in self.copied_back.clone() {
            let (view, copy) = (self.object(object), self.builder.parameter(position));
            let value = self.fetch(&view);
            self.store(&self.view_at(copy, view.subtype, Shape::default(), self.copy_region()), value);
        }
        match result {
            Some(result) => self.builder.return_value(result),
            None => self.builder.return_void(),
        }
    }

    fn composite_result(&mut self, term: &'p Term, subtype: SubtypeId) -> gem_shell::Tuple {
        let is_fixed = self.program.result_size(subtype).is_some();
        if let TermKind::Call(callee, arguments) = &term.kind
            && self.program.is_open_array(subtype)
            && self.program.is_open_array(term.subtype)
        {
            // The result is in the buffer already.
            return self.call(callee, arguments, term);
        }
        let mut value = self.composite_in(term, subtype);
        // The components of an aggregate may call functions that need the buffer themselves.
        if is_fixed || !matches!(value.content, Content::Stored(_) | Content::Joined(_)) {
            let view = self.in_memory(value);
            if is_fixed {
                return self.address(&view);
            }
            value = self.stored(view);
        }
        let size = self.size(subtype, &value.shape);
        let buffer = self.with_header(subtype, (value.shape.clone(), size), Region::Unknown, |this, size| {
            let reserve = this.runtime("result_buffer");
            this.builder.call(reserve, &[size.tuple])
        });
        self.fill(&buffer, value);
        self.address(&buffer)
    }
}

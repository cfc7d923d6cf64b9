//! Calls of the program's routines and of the run-time library.
//!
//! Parameters go as in C: arrays, records and sets by value as structs, `var` parameters as addresses, and a routine as
//! its address and its static link.

use gem_shell::{Formal, Module, Signature, Span, Tag, Tuple, Type};

use super::places::Slot;
use super::{Emitter, Storage, declare_runtime};
use crate::oracle::Cell;
use crate::tree::{Argument, Callee, Expression, Heading, Passing};
use crate::types::{Shape, TypeId, Types};

/// No calling convention looks at the fields of a larger aggregate.
const LARGEST_CLASSIFIED: u64 = 64;
/// Variants can overlay any number of fields; this many are enough to classify them.
const MOST_SCALARS: usize = 1024;

pub(super) fn signature(module: &mut Module, types: &Types, heading: &Heading) -> Signature {
    let result = heading.result.map_or(Type::Void, |ty| types.storage(ty, false));
    heading.parameters.iter().fold(Signature::returning(result), |signature, parameter| match parameter.passing {
        Passing::Value => signature.with(value_formal(module, types, parameter.ty)),
        Passing::Reference => signature.with(Type::Ptr),
        Passing::Routine(_) => signature.with(Type::Ptr).with(Type::Ptr),
    })
}

fn value_formal(module: &mut Module, types: &Types, ty: TypeId) -> Formal {
    let (storage, extent) = (types.storage(ty, false), types[ty].extent);
    if storage != Type::Void {
        return storage.into();
    }
    let mut scalars = Vec::new();
    list_scalars(types, ty, false, 0, &mut scalars);
    module.layout(extent.size, extent.alignment, scalars).into()
}

fn list_scalars(types: &Types, ty: TypeId, packed: bool, offset: u64, scalars: &mut Vec<(u64, Type)>) {
    let size = types.component_extent(ty, packed).size;
    if size == 0 || offset >= LARGEST_CLASSIFIED || scalars.len() > MOST_SCALARS {
        return;
    }
    let offsets = |stride: u64| (offset..(offset + size).min(LARGEST_CLASSIFIED)).step_by(stride as usize);
    match types[ty].shape {
        Shape::Record(ref record) => {
            for field in &record.fields {
                list_scalars(types, field.ty, record.packed, offset + field.offset, scalars);
            }
        }
        Shape::Array { element, packed, .. } => {
            let stride = types.component_extent(element, packed).size;
            offsets(stride).for_each(|offset| list_scalars(types, element, packed, offset, scalars));
        }
        Shape::Set { .. } => scalars.extend(offsets(8).map(|offset| (offset, Type::I64))),
        _ => scalars.push((offset, types.storage(ty, packed))),
    }
}

impl Emitter<'_, '_> {
    pub(super) fn call(&mut self, callee: Callee, arguments: &[Argument], span: Span) -> Tuple {
        let heading = self.program.heading(callee);
        let mut values = Vec::new();
        for (argument, parameter) in arguments.iter().zip(&heading.parameters) {
            match argument {
                Argument::Value(value) => values.push(self.value_argument(value, parameter.ty)),
                Argument::Reference(variable) => {
                    let slot = self.slot(variable);
                    self.unit.aliasing.pass(slot.access, slot.ty);
                    values.push(self.builder.address_of(slot.place));
                }
                Argument::Routine(routine) => values.extend(self.address_and_link(*routine)),
            }
        }
        self.at(span);
        let result = match callee {
            Callee::Declared(routine) => self.builder.call(self.unit.symbols[&routine], &values),
            Callee::Parameter(_) => {
                let signature = signature(self.builder.module(), self.types, &heading).with(Type::Ptr);
                let [address, link] = self.address_and_link(callee);
                values.push(link);
                self.builder.call(gem_shell::Callee::at(address, &signature), &values)
            }
        };
        heading.result.map_or(result, |ty| self.widen(result, ty))
    }

    fn value_argument(&mut self, value: &Expression, ty: TypeId) -> Tuple {
        if self.types.is_array_or_record(ty) {
            let slot = self.slot(value);
            return self.builder.address_of(slot.place);
        }
        if self.types.set_base(ty).is_some() {
            let (words, local) = (self.set_value(value), self.new_local(ty));
            let address = self.builder.address(local);
            self.store_set(self.slot_at(address, ty, Cell::Variable(ty)), words);
            return address;
        }
        let value = self.value(value);
        self.narrow(value, ty, false)
    }

    fn address_and_link(&mut self, routine: Callee) -> [Tuple; 2] {
        match routine {
            Callee::Declared(routine) => {
                let symbol = self.unit.symbols[&routine];
                [self.builder.global(symbol), self.builder.link(symbol)]
            }
            Callee::Parameter(variable) => match self.unit.storage[&variable] {
                Storage::Routine { address, link } => [address, link].map(|local| self.builder.get(local)),
                _ => unreachable!("only a routine parameter can be called"),
            },
        }
    }

    /// Calls the library with a file, the arguments and the source position. A string goes by its address.
    pub(super) fn file_operation(
        &mut self,
        name: &str,
        file: &Expression,
        arguments: &[Expression],
        result: Type,
        span: Span,
    ) -> Tuple {
        let (slot, component) = (self.slot(file), self.types.file_component(file.ty).unwrap_or(TypeId::ERROR));
        let mut touched = Some(Cell::File(component));
        // These may be the first use of the variable, and then make its file.
        if matches!(name, "reset" | "rewrite" | "buffer") {
            let (size, is_text) = (self.types[component].extent.size.max(1), file.ty == TypeId::TEXT);
            let values = [self.builder.address_of(slot.place), self.size(size), self.integer(is_text.into())];
            return self.call_runtime(name, &values, result, touched, Some(span));
        }
        let mut values = Vec::new();
        for argument in arguments {
            let is_string = self.types.is_array_or_record(argument.ty);
            if is_string && argument.is_variable() {
                touched = None;
            }
            values.push(if is_string { self.value_argument(argument, argument.ty) } else { self.value(argument) });
        }
        values.insert(0, self.fetch(slot));
        if self.unit.is_strict && matches!(name, "eoln" | "read_line") {
            self.call_runtime("expect_component", &values, Type::Void, touched, Some(span));
        }
        self.call_runtime(name, &values, result, touched, Some(span))
    }

    /// Closes the files that lie in a variable whose life ends.
    pub(super) fn close_files(&mut self, slot: Slot) {
        let values = [self.builder.address_of(slot.place), self.size(self.types[slot.ty].extent.size)];
        self.call_runtime("close", &values, Type::Void, None, None);
    }

    /// `touched` is all that the call reads and writes, if that is known. A routine that can fail gets its `position`.
    pub(super) fn call_runtime(
        &mut self,
        name: &str,
        values: &[Tuple],
        result: Type,
        touched: Option<Cell>,
        position: Option<Span>,
    ) -> Tuple {
        let mut values = values.to_vec();
        if let Some(span) = position {
            self.at(span);
            let source = self.builder.string(self.unit.file.path().to_string_lossy().as_bytes());
            values.extend([source, self.integer(self.unit.location(span).line as i32)]);
        }
        let signature = Signature::new(values.iter().map(|&value| self.builder.type_of(value)), result);
        let routine = declare_runtime(self.builder.module(), name, &signature);
        let tag = touched.map_or(Tag::NONE, |cell| self.unit.aliasing.tag((cell, None)));
        self.builder.call(gem_shell::Callee::from(routine).tagged(tag), &values)
    }
}

//! The frames of routines: parameters, variables and labels, and what happens on entry and on exit.

use gem_shell::{Error, Local, Module, Type, TypeShape};

use super::{Emitter, Fault, Storage, Unit};
use crate::tree::{OUTERMOST, Passing, Program, RoutineId, VariableId};
use crate::types::TypeId;

/// Builds a routine and those inside it.
pub(super) fn define<'p>(
    module: &mut Module,
    unit: &mut Unit<'p>,
    program: &'p Program,
    id: RoutineId,
) -> Result<(), Error> {
    let (routine, symbol) = (&program.routines[id], unit.symbols[&id]);
    if routine.external.is_some() {
        return Ok(());
    }
    let result = if id == OUTERMOST { Some(TypeId::INTEGER) } else { routine.heading.result };
    module.describe(symbol, &routine.name, result.and_then(|ty| unit.debug_type(ty)), unit.location(routine.span));
    let (builder, types) = (module.builder(symbol), &program.types);
    let mut emitter =
        Emitter { builder, unit, program, types, routine: id, selections: Vec::new(), counters: Vec::new() };
    emitter.at(routine.span);
    emitter.enter();
    for &inner in &routine.routines {
        define(emitter.builder.module(), emitter.unit, program, inner)?;
    }
    emitter.statements(&routine.body);
    emitter.at(routine.end);
    emitter.leave();
    emitter.builder.finish()
}

impl Emitter<'_, '_> {
    fn enter(&mut self) {
        let routine = &self.program.routines[self.routine];
        for &id in &routine.labels {
            let outer = self.program.labels[id].is_shared.then(|| self.builder.outer_label());
            self.unit.labels.insert(id, outer.map_or_else(|| self.builder.label(), |outer| outer.label()));
            self.unit.outer_labels.extend(outer.map(|outer| (id, outer)));
        }
        let mut position = 0;
        for &parameter in &routine.parameters {
            self.receive(parameter, &mut position);
        }
        for &variable in routine.variables.iter().chain(&routine.result) {
            if !self.unit.storage.contains_key(&variable) {
                self.local_variable(variable);
            }
        }
        if let Some(result) = routine.result.filter(|_| self.unit.has_checks) {
            let (flag, unset) = (self.builder.local(Type::Bool), self.builder.boolean(false));
            self.builder.set(flag, unset);
            self.unit.result_flags.insert(result, flag);
        }
        if self.routine == OUTERMOST {
            self.bind_named_files();
        }
    }

    fn receive(&mut self, id: VariableId, position: &mut usize) {
        let variable = &self.program.variables[id];
        let mut next = |builder: &mut gem_shell::Builder| {
            *position += 1;
            builder.parameter_local(*position - 1)
        };
        let (local, mut ty) = (next(&mut self.builder), self.unit.debug_type(variable.ty));
        let storage = match variable.passing {
            Passing::Value => Storage::Local(local),
            Passing::Reference => {
                ty = ty.map(|target| self.builder.module().debug_type(TypeShape::Reference { target }));
                Storage::Reference(local)
            }
            Passing::Routine(_) => {
                ty = self.unit.debug_type(TypeId::NIL);
                Storage::Routine { address: local, link: next(&mut self.builder) }
            }
        };
        self.builder.describe_parameter(local, &variable.name, ty);
        self.unit.storage.insert(id, storage);
    }

    /// All but arrays and records start at zero, so that a forgotten assignment acts alike at every level.
    fn local_variable(&mut self, id: VariableId) {
        let variable = &self.program.variables[id];
        let local = self.new_local(variable.ty);
        self.builder.describe_local(local, &variable.name, self.unit.debug_type(variable.ty));
        self.unit.storage.insert(id, Storage::Local(local));
        if self.types[variable.ty].extent.holds_file || !self.types.is_array_or_record(variable.ty) {
            let slot = self.entire_variable(id);
            self.clear(slot);
        }
    }

    pub(super) fn new_local(&mut self, ty: TypeId) -> Local {
        let extent = self.types[ty].extent;
        self.builder.local_bytes(extent.size.max(1), extent.alignment)
    }

    fn bind_named_files(&mut self) {
        for (number, &file) in (1..).zip(&self.program.named_files) {
            let slot = self.entire_variable(file);
            let arguments = [
                self.builder.address_of(slot.place),
                self.builder.parameter(0),
                self.builder.parameter(1),
                self.integer(number),
            ];
            self.call_runtime("bind", &arguments, Type::Void, None, Some(self.program.variables[file].span));
        }
    }

    fn leave(&mut self) {
        let routine = &self.program.routines[self.routine];
        if self.routine == OUTERMOST {
            self.call_runtime("finish", &[], Type::Void, None, Some(routine.end));
            let success = self.integer(0);
            return self.builder.return_value(success);
        }
        for &variable in &routine.variables {
            if self.types[self.program.variables[variable].ty].extent.holds_file {
                let slot = self.entire_variable(variable);
                self.close_files(slot);
            }
        }
        let Some(result) = routine.result else { return };
        self.check(Fault::NoResult, |emitter| emitter.builder.get(emitter.unit.result_flags[&result]));
        let slot = self.entire_variable(result);
        let value = self.fetch(slot);
        let value = self.narrow(value, slot.ty, false);
        self.builder.return_value(value);
    }
}

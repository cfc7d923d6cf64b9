//! Calls (RM 6.4), by the convention that `routines` describes.

use super::Lowering;
use super::names::View;
use super::oracle::Region;
use super::routines::is_foreign;
use super::shapes::Shape;
use crate::model::*;
use crate::syntax::Mode;
use gem_shell::{Callee as Target, Tuple, Type};

/// An elementary variable that gets the value of its copy after the call.
struct CopyBack<'p> {
    actual: &'p Term,
    variable: View,
    copy: View,
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn call_statement(&mut self, term: &'p Term) {
        if let TermKind::Call(callee, arguments) = &term.kind {
            self.invoke(callee, arguments, term, |_, _| ());
        }
    }

    /// A call with an elementary result.
    pub(super) fn call(&mut self, callee: &'p Callee, arguments: &'p [Term], term: &'p Term) -> Tuple {
        self.invoke(callee, arguments, term, |_, result| result)
    }

    pub(super) fn composite_call(&mut self, callee: &'p Callee, arguments: &'p [Term], term: &'p Term) -> View {
        let subtype = term.subtype;
        self.invoke(callee, arguments, term, |this, result| {
            let mut source = this.designated(result, subtype, Region::Unknown);
            if this.program.result_size(subtype).is_some() && !this.lasting {
                source.region = Region::Temporary;
                return source;
            }
            let shape = this.full_shape(&source);
            let copy = this.temporary(subtype, shape);
            this.copy(&copy, &source, false);
            copy
        })
    }

    /// `take` gets the result before anything else can run.
    fn invoke<T>(
        &mut self,
        callee: &'p Callee,
        actuals: &'p [Term],
        term: &'p Term,
        take: impl FnOnce(&mut Self, Tuple) -> T,
    ) -> T {
        let (signature, routine): (&Signature, _) = match callee {
            Callee::Routine(routine) => (&self.program[*routine].signature, Some(&self.program[*routine])),
            Callee::Indirect(_, signature) => (signature, None),
        };
        if let Some(intrinsic) = routine.and_then(|routine| routine.intrinsic) {
            let result = self.intrinsic(intrinsic, signature, actuals, term);
            return take(self, result);
        }
        let (mut arguments, mut copies) = (Vec::new(), Vec::new());
        for (parameter, actual) in signature.parameters.iter().zip(actuals) {
            copies.extend(self.pass(parameter, actual, routine.is_some_and(is_foreign), &mut arguments));
        }
        self.at(term.span);
        let result = match callee {
            Callee::Routine(routine) if self.blames_caller(*routine) => self.call_library(*routine, &arguments),
            Callee::Routine(routine) => self.call_routine(*routine, &arguments),
            Callee::Indirect(closure, _) => {
                let closure = self.value(closure).tuple;
                self.at(term.span);
                self.require_not_null(closure);
                let signature = self.program.machine_signature(self.builder.module(), signature, None);
                self.call_closure(closure, signature, arguments)
            }
        };
        let result = take(self, result);
        for CopyBack { actual, variable, copy } in copies {
            let value = self.fetch(&copy);
            self.at(actual.span);
            let value = self.convert(value, copy.subtype, variable.subtype);
            self.store(&variable, value);
        }
        result
    }

    /// Whether an exception from a routine is the fault of its caller, as with bad input or a negative square.
    fn blames_caller(&self, id: RoutineId) -> bool {
        const BLAMELESS: [&str; 6] =
            ["system.", ".put", ".new_line", ".handling.", ".reraise_occurrence", ".exception_"];
        let routine = &self.program[id];
        routine.is_predefined
            && !self.program[self.routine].is_predefined
            && !BLAMELESS.iter().any(|part| routine.name.contains(part))
    }

    /// A call after which an unhandled exception names this line rather than one of the library.
    fn call_library(&mut self, id: RoutineId, arguments: &[Tuple]) -> Tuple {
        let (handler, end) = (self.builder.label(), self.builder.label());
        let outer = self.builder.set_handler(Some(handler));
        let result = self.call_routine(id, arguments);
        self.builder.set_handler(outer);
        self.leave_for(end);
        let occurrence = self.builder.catch(handler);
        let line = self.unit.session.sources().file_of(self.span).map_or(0, |file| file.line_and_column(self.span).0);
        let (note, place) =
            (self.runtime("note_place"), [self.file_name(self.span), self.builder.integer(Type::I32, line.into())]);
        self.builder.call(note, &place);
        self.builder.raise(occurrence);
        self.builder.place(end);
        result
    }

    fn call_routine(&mut self, id: RoutineId, arguments: &[Tuple]) -> Tuple {
        let (routine, symbol) = (&self.program[id], self.symbol(id));
        let result = match &routine.linkage {
            // A program may import one routine under several profiles.
            Some(linkage) => {
                let signature =
                    self.program.machine_signature(self.builder.module(), &routine.signature, Some(linkage));
                let address = self.builder.global(symbol);
                self.builder.call(Target::at(address, &signature), arguments)
            }
            None => self.builder.call(symbol, arguments),
        };
        if routine.no_return {
            self.builder.unreachable();
        }
        result
    }

    fn pass(
        &mut self,
        parameter: &Parameter,
        actual: &'p Term,
        foreign: bool,
        arguments: &mut Vec<Tuple>,
    ) -> Option<CopyBack<'p>> {
        let (subtype, kind) = (parameter.subtype, self.program.kind(parameter.subtype));
        if kind.is_composite() {
            let value = self.composite_in(actual, subtype);
            let view = self.in_memory(value);
            self.unit.rules.pass_by_reference(view.region);
            arguments.push(self.address(&view));
            if self.program.is_open_array(subtype) && !foreign {
                arguments.extend(view.shape.bounds.as_flattened().iter().map(|bound| bound.tuple));
            } else if self.program.passes_flag(parameter) && !foreign {
                let constrained = self.is_constrained(&view);
                arguments.push(self.resize(constrained, Type::I8, false).tuple);
            }
            return None;
        }
        if parameter.mode == Mode::In {
            let value = self.value_in(actual, subtype);
            arguments.push(if foreign && matches!(kind, TypeKind::SubprogramAccess(_)) {
                self.code_address(value)
            } else {
                value.tuple
            });
            return None;
        }
        let mut name = actual;
        while let TermKind::Convert(operand) = &name.kind {
            name = operand;
        }
        let variable = View { subtype: name.subtype, ..self.view(name) };
        let lasting = std::mem::take(&mut self.lasting);
        let copy = self.temporary(subtype, Shape::default());
        self.lasting = lasting;
        if parameter.mode == Mode::InOut || kind.is_access() {
            let mut value = self.fetch(&variable);
            if parameter.mode == Mode::InOut {
                value = self.convert(value, name.subtype, actual.subtype);
                value = self.convert(value, actual.subtype, subtype);
            }
            self.store(&copy, value);
        }
        arguments.push(self.address(&copy));
        Some(CopyBack { actual, variable, copy })
    }
}

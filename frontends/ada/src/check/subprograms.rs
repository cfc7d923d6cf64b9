//! Subprogram declarations, bodies and renamings (RM 6.1 to 6.3, 8.5.4).

use super::scope::{Callable, Entity, Promise, Target};
use super::{Body, CallableId, Checker};
use crate::model::*;
use crate::syntax::{self, Aspect, Completion, Expr, ExprKind, Identifier, Mode, Operator, Profile};
use gem_shell::Diagnostic;
use std::rc::Rc;

impl<'a> Checker<'a, '_> {
    pub(super) fn parameter_subtype(&mut self, expr: &Expr) -> SubtypeId {
        match expr.kind {
            ExprKind::NotNull(_) | ExprKind::Access(_) => self.subtype(expr),
            _ => self.subtype_mark(expr),
        }
    }

    pub(super) fn signature(&mut self, profile: &Profile) -> Rc<Signature> {
        let mut parameters: Vec<Parameter> = Vec::new();
        for group in &profile.parameters {
            let (mode, subtype) = (group.mode, self.parameter_subtype(&group.subtype));
            let default = group.initial.as_ref().map(|initial| self.resolve(initial, subtype));
            if let Some(default) = default.as_ref().filter(|_| mode != Mode::In) {
                self.error(default.span, "only an `in` parameter can have a default");
            }
            for &Identifier { name, span } in &group.names {
                parameters.push(Parameter {
                    name,
                    spelling: self.spelling(span),
                    span,
                    mode,
                    subtype,
                    default: default.clone(),
                });
            }
        }
        Rc::new(Signature { parameters, result: profile.result.as_ref().map(|result| self.parameter_subtype(result)) })
    }

    pub(super) fn have_same_types(&self, first: &Signature, second: &Signature) -> bool {
        let same =
            |first: SubtypeId, second: SubtypeId| self.is_same_type(self.program[first].of, self.program[second].of);
        first.parameters.len() == second.parameters.len()
            && first
                .result
                .zip(second.result)
                .map_or(first.result == second.result, |(first, second)| same(first, second))
            && first
                .parameters
                .iter()
                .zip(&second.parameters)
                .all(|(first, second)| same(first.subtype, second.subtype))
    }

    /// Whether one calling sequence serves two profiles of the same types.
    pub(super) fn have_same_subtypes(&self, first: &Signature, second: &Signature) -> bool {
        let same = |first: SubtypeId, second: SubtypeId| match self.program.kind(first).is_scalar() {
            true => self.program.bounds(first) == self.program.bounds(second),
            false => self.program[first].constraint == self.program[second].constraint,
        };
        let mut pairs = first.parameters.iter().zip(&second.parameters);
        first.result.zip(second.result).is_none_or(|(first, second)| same(first, second))
            && pairs.all(|(first, second)| first.mode == second.mode && same(first.subtype, second.subtype))
    }

    pub(super) fn is_defined(&self, routine: RoutineId) -> bool {
        let routine = &self.program[routine];
        routine.body.is_some()
            || routine.intrinsic.is_some()
            || routine.linkage.as_ref().is_some_and(|link| link.imported)
    }

    pub(super) fn subprogram(
        &mut self,
        name: Identifier,
        profile: &Profile,
        completion: &'a Completion,
        aspects: &[Aspect],
    ) {
        let signature = self.signature(profile);
        let symbol = self.names.text(name.name);
        if Operator::from_symbol(&symbol)
            .is_some_and(|operator| !operator.takes(signature.parameters.len()) || signature.result.is_none())
        {
            self.error(
                name.span,
                format!("the operator {symbol} must be a function with the right number of operands"),
            );
        }
        let completed = self.completed_routine(name, &signature).filter(|_| !matches!(completion, Completion::Later));
        if let (Completion::Renames(renamed), None) = (completion, completed)
            && let Some((target, signature)) = self.renamed_subprogram(renamed, &signature)
        {
            return self.declare_callable(name, signature, target);
        }
        let routine = completed.unwrap_or_else(|| self.declare_routine(name, &signature));
        self.aspects(name, aspects);
        match completion {
            Completion::Body(block) => {
                self.routine_body(routine, name, &signature, |checker| checker.subprogram_block(routine, block));
            }
            Completion::Renames(renamed) => {
                self.routine_body(routine, name, &signature, |checker| checker.forwarding_block(routine, renamed));
            }
            _ => self.promise(Promise::Routine(routine), name.span),
        }
    }

    /// The earlier declaration that a body with this profile belongs to.
    fn completed_routine(&mut self, name: Identifier, signature: &Signature) -> Option<RoutineId> {
        let routine = self.declared_here(name.name).iter().find_map(|entry| match entry.entity {
            Entity::Callable(id) if !self[id].inherited && self.have_same_types(&self[id].signature, signature) => {
                match self[id].target {
                    Target::Routine(routine) if !self.is_defined(routine) => Some(routine),
                    _ => None,
                }
            }
            _ => None,
        })?;
        let Routine { signature: declared, span, .. } = &self.program[routine];
        let same_names =
            declared.parameters.iter().zip(&signature.parameters).all(|(first, second)| first.name == second.name);
        if !same_names || !self.have_same_subtypes(declared, signature) {
            let message = "the names, modes or subtypes of the parameters differ from those of the declaration";
            self.report(Diagnostic::error(name.span, message).with_note(*span, "this is the declaration"));
        }
        Some(routine)
    }

    fn declare_routine(&mut self, name: Identifier, signature: &Rc<Signature>) -> RoutineId {
        let routine = self.program.add(Routine {
            name: self.expanded_name(name.name),
            span: name.span,
            signature: signature.clone(),
            parent: self.body.routine,
            is_predefined: self.in_predefined,
            ..Routine::default()
        });
        if Some(self.current()) == self.runtime_scope
            || (self.in_predefined && &*self.names.text(name.name) == "finalize_files")
        {
            self.program.runtime.insert(self.names.text(name.name), routine);
        }
        self.declare_callable(name, signature.clone(), Target::Routine(routine));
        routine
    }

    pub(super) fn declare_callable(&mut self, name: Identifier, signature: Rc<Signature>, target: Target) {
        let callable = Callable { name: name.name, span: name.span, signature, target, inherited: false };
        let is_equality = &*self.names.text(name.name) == Operator::Equal.symbol()
            && callable.signature.result.is_some_and(|result| self.program[result].of == TypeId::BOOLEAN);
        if let (true, Target::Routine(routine), [left, right]) = (is_equality, target, &*callable.signature.parameters)
        {
            let of = self.program[left.subtype].of;
            if of == self.program[right.subtype].of && self.is_primitive_of(of) {
                self.program[of].equality = Some(routine);
            }
            let (name, target) = (self.names.intern(Operator::NotEqual.symbol()), Target::Negation(routine));
            self.declare_primitive(Callable { name, target, inherited: true, ..callable.clone() });
        }
        if is_equality && target == Target::Predefined(Operator::Equal) {
            let (name, target) =
                (self.names.intern(Operator::NotEqual.symbol()), Target::Predefined(Operator::NotEqual));
            self.declare_primitive(Callable { name, target, inherited: true, ..callable.clone() });
        }
        self.declare_primitive(callable);
    }

    fn is_primitive_of(&self, of: TypeId) -> bool {
        self.view(of).scope == self.current() && !self[self.current()].has_body && of.0 > TypeId::INTEGER.0
    }

    fn declare_primitive(&mut self, callable: Callable) {
        let (name, signature) = (Identifier { name: callable.name, span: callable.span }, callable.signature.clone());
        let overrides = self.declared_here(name.name).iter().any(|entry| {
            matches!(entry.entity, Entity::Callable(old)
                if self[old].inherited && self.have_same_types(&self[old].signature, &signature))
        });
        let callable = self.add(callable);
        for subtype in signature.parameters.iter().map(|parameter| parameter.subtype).chain(signature.result) {
            let of = self.program[subtype].of;
            let is_primitive = self.is_primitive_of(of) && (overrides || self[self.current()].is_package);
            if is_primitive && self.view(of).primitives.last() != Some(&callable) {
                self.view_mut(of).primitives.push(callable);
            }
        }
        self.declare(name, Entity::Callable(callable));
    }

    /// The subprogram among those of a name that has the types of a profile.
    pub(super) fn matching_callable(&mut self, name: &Expr, signature: &Signature) -> Option<CallableId> {
        self.denote(name)?.into_iter().find_map(|entity| match entity {
            Entity::Callable(callable) if self.have_same_types(&self[callable].signature, signature) => Some(callable),
            _ => None,
        })
    }

    /// `None` if the renaming needs a body of its own.
    fn renamed_subprogram(&mut self, renamed: &Expr, new: &Rc<Signature>) -> Option<(Target, Rc<Signature>)> {
        let Some(callable) = self.matching_callable(renamed, new) else {
            let operator = self.operator_name(renamed)?;
            let first = self.program[new.parameters.first()?.subtype].of;
            return (operator == Operator::Concatenate || self.has_operator(operator, first))
                .then(|| (Target::Predefined(operator), new.clone()));
        };
        // The new name brings parameter names and defaults; the subtypes stay those of the old.
        let (old, mut signature) = (&self[callable].signature, Signature::clone(new));
        signature
            .parameters
            .iter_mut()
            .zip(&old.parameters)
            .for_each(|(new, old)| (new.subtype, new.mode) = (old.subtype, old.mode));
        signature.result = old.result;
        Some((self[callable].target, Rc::new(signature)))
    }

    fn routine_body(
        &mut self,
        routine: RoutineId,
        name: Identifier,
        signature: &Signature,
        block: impl FnOnce(&mut Self) -> Block,
    ) {
        let inner = Body { routine: Some(routine), allows_return: true, ..Body::default() };
        let outer = std::mem::replace(&mut self.body, inner);
        (self.program[routine].suppressed, self.program[routine].span) = (self.suppressed, name.span);
        let block = self.in_new_scope(Some(name.name), |checker| {
            for parameter in &signature.parameters {
                let object = checker
                    .declare_object(Identifier { name: parameter.name, span: parameter.span }, parameter.subtype);
                (checker.program[object].constant, checker.program[object].is_parameter) =
                    (parameter.mode == Mode::In, true);
                checker.program[routine].parameters.push(object);
            }
            block(checker)
        });
        self.program[routine].body = Some(block);
        self.body = outer;
    }

    fn subprogram_block(&mut self, routine: RoutineId, syntax: &'a syntax::Block) -> Block {
        let block = self.block(syntax);
        let Routine { signature, span, no_return, is_predefined, .. } = &self.program[routine];
        match (signature.result, no_return) {
            _ if *is_predefined => return block,
            (None, false) => return block,
            (Some(_), _)
                if block.handlers.is_empty()
                    && matches!(block.statements.last(), Some(Action { kind: ActionKind::Return(_), .. })) =>
            {
                return block;
            }
            (None, _) if self.body.has_return => {
                self.error(*span, "a `No_Return` procedure cannot have a `return` statement")
            }
            (Some(_), false) if !self.body.has_return => self.error(*span, "this function has no `return` statement"),
            _ => {}
        }
        let failure = self.raise_call(ExceptionId::PROGRAM_ERROR, Err("missing return"), syntax.end);
        let statements =
            [ActionKind::Block(block), ActionKind::Call(failure)].map(|kind| Action { kind, span: syntax.end });
        Block { statements: statements.into(), end: syntax.end, ..Block::default() }
    }

    /// A body that passes its parameters on to a renamed subprogram or attribute.
    fn forwarding_block(&mut self, routine: RoutineId, renamed: &Expr) -> Block {
        let (span, signature) = (renamed.span, self.program[routine].signature.clone());
        let parameters = self.program[routine].parameters.clone();
        let arguments: Vec<Term> = parameters.into_iter().map(|parameter| self.object_term(parameter, span)).collect();
        let call = match (&renamed.kind, self.renamed_subprogram(renamed, &signature)) {
            (_, Some((target, signature))) => self.call_target(target, &signature, arguments, span),
            (ExprKind::Attribute(prefix, name, _), _) => {
                let subtype = self.subtype_mark(prefix);
                self.apply_attribute(subtype, *name, arguments, span)
            }
            _ => self.wrong(
                span,
                format!("`{}` is not a subprogram with these parameter and result types", self.spelling(span)),
            ),
        };
        let kind = if signature.result.is_some() { ActionKind::Return(Some(call)) } else { ActionKind::Call(call) };
        Block { statements: vec![Action { kind, span }], end: span, ..Block::default() }
    }
}

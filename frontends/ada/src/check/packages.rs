//! Packages, library units, and instances of the predefined generic units (RM 7, 10, 12.3).

use super::scope::{Entity, Promise, Scope};
use super::{Body, Checker, ScopeId};
use crate::model::*;
use crate::syntax::{
    Association, Completion, Declaration, DeclarationKind, Expr, ExprKind, FormalType, Identifier, Name, Unit,
};
use crate::units::Units;
use gem_shell::Span;

/// An instance is made by checking the generic unit again, with its formals denoting the actual subtypes.
#[derive(Clone)]
pub(super) struct Generic<'a> {
    formals: &'a [(Identifier, FormalType)],
    unit: &'a Declaration,
    /// The scopes around its declaration.
    open: Vec<ScopeId>,
}

fn unit_name(unit: &Declaration) -> Option<Identifier> {
    match unit.kind {
        DeclarationKind::Package { name, .. } | DeclarationKind::Subprogram(name, ..) => Some(name),
        _ => None,
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn library(&mut self, units: &'a Units) {
        let mut scopes = vec![ScopeId::STANDARD];
        for (index, unit) in units.ordered.iter().enumerate() {
            let actions = self.collect(|checker| checker.library_unit(unit));
            let mut name: Vec<_> = unit.path.iter().map(|part| self.names.text(part.name)).collect();
            name.extend(crate::units::is_body(unit).then(|| "body".into()));
            self.emit(ActionKind::Elaborate(name.join("."), actions), unit.item.span);
            if !scopes.contains(&self.current()) {
                scopes.push(self.current());
            }
            if index == units.main {
                self.find_main(unit);
            }
        }
        scopes.into_iter().for_each(|scope| self.keep_promises(scope, true));
        let declarations = std::mem::take(&mut self.actions);
        self.program[RoutineId::ELABORATION].body = Some(Block { declarations, ..Block::default() });
    }

    fn library_unit(&mut self, unit: &'a Unit) {
        let path: Vec<Name> = unit.path.iter().map(|part| part.name).collect();
        self.in_predefined = self.session.sources().file_of(unit.item.span).is_some_and(crate::library::holds);
        self.suppressed = if self.in_predefined { Checks::IN_LIBRARY } else { Checks::default() };
        self.emit(ActionKind::Suppress(self.suppressed), unit.item.span);
        for scope in std::mem::take(&mut self.open) {
            self[scope].shows_private = false;
        }
        let context = self.add(Scope::default());
        self.open = vec![ScopeId::STANDARD, context];
        self.withed.clear();
        self.with_unit(&unit.path);
        // What the context clauses of its ancestors and of its own declaration say holds for it too.
        let earlier: Vec<&Unit> =
            (1..=path.len()).filter_map(|end| self.declared_units.get(&path[..end]).copied()).collect();
        earlier.into_iter().chain([unit]).flat_map(|unit| &unit.context).for_each(|clause| self.declaration(clause));
        self.open = vec![context, ScopeId::STANDARD];
        for parent in &unit.path[..path.len() - 1] {
            let Some(Entity::Package(scope)) = self.declared_here(parent.name).first().map(|entry| entry.entity) else {
                return self.error(parent.span, "the parent of a library unit must be a package");
            };
            self[scope].shows_private = true;
            self.open.push(scope);
        }
        self.subunits = &unit.subunits;
        self.declaration(&unit.item);
        let scope = self.current();
        self[scope].entries.get_mut(&path[path.len() - 1]).into_iter().flatten().for_each(|entry| entry.is_unit = true);
        self.declared_units.entry(path).or_insert(unit);
    }

    /// A library subprogram without parameters is a main program, unless it is exported.
    fn find_main(&mut self, unit: &Unit) {
        let DeclarationKind::Subprogram(name, ..) = unit.item.kind else { return };
        let Some(Entity::Callable(callable)) = self.declared_here(name.name).first().map(|entry| entry.entity) else {
            return;
        };
        let super::scope::Target::Routine(routine) = self[callable].target else { return };
        let Routine { signature, linkage, .. } = &self.program[routine];
        let result_fits = signature.result.is_none_or(|result| self.program.kind(result).is_integer());
        if signature.parameters.is_empty() && result_fits && linkage.is_none() {
            self.program.main = Some(routine);
        }
    }

    pub(super) fn with_unit(&mut self, path: &[Identifier]) {
        let mut scope = ScopeId::STANDARD;
        for part in path {
            self.withed.insert((scope, part.name));
            let Some(Entity::Package(inner)) = self.visible_in(scope, part.name).next() else { return };
            scope = inner;
        }
    }

    pub(super) fn use_package(&mut self, name: &Expr) {
        let (package, scope) = (self.package_name(name), self.current());
        self[scope].used_packages.extend(package);
    }

    pub(super) fn use_type(&mut self, mark: &Expr, all: bool) {
        let (subtype, scope) = (self.subtype_mark(mark), self.current());
        let of = self.program[subtype].of;
        self[scope].used_types.push((of, all));
    }

    pub(super) fn subunit(&mut self, index: usize) {
        let (siblings, scope) = (self.subunits, self.current());
        let used = (self[scope].used_packages.len(), self[scope].used_types.len());
        let unit = &siblings[index];
        unit.context.iter().for_each(|clause| self.declaration(clause));
        self.subunits = &unit.subunits;
        self.declaration(&unit.item);
        self.subunits = siblings;
        self[scope].used_packages.truncate(used.0);
        self[scope].used_types.truncate(used.1);
    }

    pub(super) fn package(&mut self, name: Identifier, visible: &'a [Declaration], private: &'a [Declaration]) {
        let scope = self.add(Scope { name: Some(name.name), is_package: true, ..Scope::default() });
        if self.in_predefined && self.expanded_name(name.name).replace('.', "-") == crate::library::RUNTIME {
            self.runtime_scope = Some(scope);
        }
        self.declare(name, Entity::Package(scope));
        self.promise(Promise::Package(scope), name.span);
        self.open.push(scope);
        visible.iter().for_each(|declaration| self.basic_declaration(declaration));
        self[scope].shows_private = true;
        private.iter().for_each(|declaration| self.basic_declaration(declaration));
        self.keep_promises(scope, false);
        self[scope].shows_private = false;
        self.open.pop();
    }

    /// Only a predefined package has the bodies of its subprograms in its declaration.
    fn basic_declaration(&mut self, declaration: &'a Declaration) {
        let is_body = match &declaration.kind {
            DeclarationKind::Subprogram(_, _, Completion::Body(block)) => {
                block.statements.first().is_none_or(|first| first.span != block.end)
            }
            kind => matches!(kind, DeclarationKind::PackageBody(..)),
        };
        if is_body && !self.in_predefined {
            self.error(declaration.span, "a body belongs in the package's body, not in its declaration");
        }
        self.declaration(declaration);
    }

    pub(super) fn package_body(&mut self, name: Identifier, completion: &'a Completion) {
        let (scope, block) = match (self.declared_here(name.name).first().map(|entry| entry.entity), completion) {
            (Some(Entity::Package(scope)), Completion::Body(block)) if !self[scope].has_body => (scope, block),
            _ => {
                return self.error(
                    name.span,
                    format!("there is no package `{}` that needs this body", self.spelling(name.span)),
                );
            }
        };
        (self[scope].has_body, self[scope].shows_private) = (true, true);
        self.open.push(scope);
        let suppressed = self.suppressed;
        block.declarations.iter().for_each(|declaration| self.declaration(declaration));
        self.keep_promises(scope, true);
        let inner = Body { routine: self.body.routine.or(Some(RoutineId::ELABORATION)), ..Body::default() };
        let outer = std::mem::replace(&mut self.body, inner);
        let statements = self.handled_statements(block);
        self.emit(ActionKind::Block(statements), name.span);
        self.body = outer;
        self.suppress(suppressed, block.end);
        self.open.pop();
        self[scope].shows_private = false;
    }

    pub(super) fn generic_declaration(&mut self, formals: &'a [(Identifier, FormalType)], unit: &'a Declaration) {
        if let Some(name) = unit_name(unit) {
            self.generics.push(Generic { formals, unit, open: self.open.clone() });
            self.declare(name, Entity::Generic(self.generics.len() - 1));
        }
    }

    pub(super) fn instance(&mut self, name: Identifier, generic: &Expr, actuals: &[Association]) {
        let index = self.denoted(generic, "a generic unit", |entity| {
            if let Entity::Generic(index) = entity { Some(index) } else { None }
        });
        let entity = index.and_then(|index| {
            let generic = self.generics[index].clone();
            let subtypes = self.generic_actuals(&generic, actuals, name.span)?;
            self.expand(generic, &subtypes)
        });
        match entity {
            Some(Entity::Callable(callable)) => {
                self.declare_callable(name, self[callable].signature.clone(), self[callable].target)
            }
            _ => self.declare(name, entity.unwrap_or(Entity::Erroneous)),
        }
    }

    fn generic_actuals(&mut self, generic: &Generic, actuals: &[Association], span: Span) -> Option<Vec<SubtypeId>> {
        if actuals.len() != generic.formals.len() {
            self.error(span, format!("this generic unit takes {} type(s)", generic.formals.len()));
            return None;
        }
        let mut subtypes: Vec<SubtypeId> = Vec::new();
        for (index, (formal, class)) in generic.formals.iter().enumerate() {
            let is_formal = |choice: &Expr| matches!(choice.kind, ExprKind::Name(name) if name == formal.name);
            let is_named = |actual: &&Association| actual.choices.iter().any(is_formal);
            let Some(actual) =
                actuals.get(index).filter(|actual| actual.choices.is_empty()).or(actuals.iter().find(is_named))
            else {
                self.error(span, format!("no type is given for `{}`", self.spelling(formal.span)));
                return None;
            };
            let subtype = self.subtype_mark(&actual.value);
            let kind = self.kind(self.program[subtype].of);
            let designates_last = |access: &AccessType| {
                subtypes.last().is_some_and(|&last| self.program[last].of == self.program[access.designated].of)
            };
            let (fits, wanted) = match class {
                _ if matches!(kind, TypeKind::Error) => return None,
                FormalType::Any => (true, "a type"),
                FormalType::Discrete => (kind.is_discrete(), "an enumeration or integer type"),
                FormalType::Signed => (matches!(kind, TypeKind::Signed { .. }), "a signed integer type"),
                FormalType::Modular => (matches!(kind, TypeKind::Modular { .. }), "a modular type"),
                FormalType::Float => (kind.is_float(), "a floating-point type"),
                FormalType::Access => (
                    matches!(&kind, TypeKind::Access(access) if designates_last(access)),
                    "an access type for the first type",
                ),
            };
            if !fits {
                self.error(actual.value.span, format!("`{}` must be {wanted}", self.spelling(formal.span)));
                return None;
            }
            subtypes.push(subtype);
        }
        Some(subtypes)
    }

    fn expand(&mut self, generic: Generic<'a>, subtypes: &[SubtypeId]) -> Option<Entity> {
        let outer = (std::mem::replace(&mut self.open, generic.open), std::mem::replace(&mut self.in_predefined, true));
        let suppressed = std::mem::replace(&mut self.suppressed, Checks::IN_LIBRARY);
        let entity = self.in_new_scope(None, |checker| {
            for (&(formal, _), &subtype) in generic.formals.iter().zip(subtypes) {
                checker.declare(formal, Entity::Subtype(subtype));
            }
            checker.declaration(generic.unit);
            Some(checker.declared_here(unit_name(generic.unit)?.name).first()?.entity)
        });
        ((self.open, self.in_predefined), self.suppressed) = (outer, suppressed);
        entity
    }
}

//! Scopes and visibility (RM 8): what a direct or expanded name denotes.

use super::{CallableId, Checker, ScopeId};
use crate::model::*;
use crate::syntax::{Expr, ExprKind, Identifier, Name, Operator};
use gem_shell::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entity {
    /// A constant with a value also stands for a named number.
    Object(ObjectId),
    Subtype(SubtypeId),
    Callable(CallableId),
    Package(ScopeId),
    Exception(ExceptionId),
    Discriminant(usize, SubtypeId),
    Generic(usize),
    Erroneous,
}

/// A subprogram or an enumeration literal, under one name and with one profile.
#[derive(Clone)]
pub(super) struct Callable {
    pub name: Name,
    pub span: Span,
    pub signature: Rc<Signature>,
    pub target: Target,
    /// Declared implicitly, so that an explicit declaration replaces it.
    pub inherited: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Routine(RoutineId),
    /// The `"/="` that comes with an `"="`.
    Negation(RoutineId),
    Literal(u32),
    Predefined(Operator),
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub entity: Entity,
    pub span: Span,
    /// Declared in the private part or the body of a package.
    is_private: bool,
    /// A library unit, which is visible only after a `with` clause.
    pub is_unit: bool,
}

/// A declaration that needs a completion.
#[derive(Clone, Copy)]
pub(super) enum Promise {
    Routine(RoutineId),
    Package(ScopeId),
    Type(TypeId),
    Constant(ObjectId),
}

#[derive(Default)]
pub(super) struct Scope {
    pub name: Option<Name>,
    pub entries: FxHashMap<Name, Vec<Entry>>,
    pub used_packages: Vec<ScopeId>,
    /// Each with whether all its primitive operations are used, or only the operators.
    pub used_types: Vec<(TypeId, bool)>,
    pub promises: Vec<(Promise, Span)>,
    pub is_package: bool,
    pub has_body: bool,
    /// Whether the current place sees its private part.
    pub shows_private: bool,
}

impl ScopeId {
    pub(super) const STANDARD: ScopeId = ScopeId(0);
}

impl Checker<'_, '_> {
    pub(super) fn current(&self) -> ScopeId {
        self.open[self.open.len() - 1]
    }

    pub(super) fn in_new_scope<T>(&mut self, name: Option<Name>, work: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.add(Scope { name, ..Scope::default() });
        self.open.push(scope);
        let result = work(self);
        self.open.pop();
        result
    }

    pub(super) fn promise(&mut self, promise: Promise, span: Span) {
        let scope = self.current();
        self[scope].promises.push((promise, span));
    }

    /// The names of the enclosing scopes and `name`, in lower case.
    pub(super) fn expanded_name(&self, name: Name) -> String {
        const INNERMOST: usize = 8;
        let scopes =
            self.open[self.open.len().saturating_sub(INNERMOST)..].iter().filter(|&&scope| scope != ScopeId::STANDARD);
        let parts = scopes.filter_map(|&scope| self[scope].name).chain([name]);
        parts.map(|name| self.names.text(name)).collect::<Vec<_>>().join(".")
    }

    pub(super) fn declared_here(&self, name: Name) -> &[Entry] {
        self[self.current()].entries.get(&name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn declare(&mut self, name: Identifier, entity: Entity) {
        let scope = self.current();
        let entry = Entry { entity, span: name.span, is_private: self[scope].shows_private, is_unit: false };
        let is_inherited = |entity| matches!(entity, Entity::Callable(callable) if self[callable].inherited);
        let earlier = self.declared_here(name.name);
        match earlier.iter().position(|other| self.are_homographs(other.entity, entity)) {
            Some(index) if is_inherited(earlier[index].entity) => {
                let entries = self[scope].entries.entry(name.name).or_default();
                entries[index] = Entry { is_private: entries[index].is_private, ..entry };
            }
            Some(_) if is_inherited(entity) => {}
            Some(index) => {
                let message = format!("`{}` is already declared here", self.spelling(name.span));
                self.report(
                    Diagnostic::error(name.span, message).with_note(earlier[index].span, "this is the first one"),
                );
            }
            None => self[scope].entries.entry(name.name).or_default().push(entry),
        }
    }

    pub(super) fn are_homographs(&self, first: Entity, second: Entity) -> bool {
        match (first, second) {
            (Entity::Callable(first), Entity::Callable(second)) => {
                self.have_same_types(&self[first].signature, &self[second].signature)
            }
            _ => true,
        }
    }

    pub(super) fn visible_in(&self, scope: ScopeId, name: Name) -> impl Iterator<Item = Entity> {
        let is_visible = move |entry: &&Entry| match entry.is_unit {
            true => self.in_predefined || self.withed.contains(&(scope, name)),
            false => !entry.is_private || self[scope].shows_private,
        };
        self[scope].entries.get(&name).into_iter().flatten().filter(is_visible).map(|entry| entry.entity)
    }

    /// Either one entity, or any number of callables; several others only if `use` clauses clash.
    pub(super) fn lookup(&self, name: Name) -> Vec<Entity> {
        let mut found: Vec<Entity> = Vec::new();
        for &scope in self.open.iter().rev() {
            let inner = found.len();
            for entity in self.visible_in(scope, name) {
                if !found[..inner].iter().any(|&other| self.are_homographs(other, entity)) {
                    found.push(entity);
                }
                if !matches!(entity, Entity::Callable(_)) {
                    return found;
                }
            }
        }
        let direct = found.len();
        let scopes = || self.open.iter().map(|&scope| &self[scope]);
        let from_packages =
            scopes().flat_map(|scope| &scope.used_packages).flat_map(|&used| self.visible_in(used, name));
        let is_operator = self.names.text(name).starts_with('"');
        let used_types = scopes().flat_map(|scope| &scope.used_types).filter(|(_, all)| is_operator || *all);
        let from_types = used_types.flat_map(|&(used, _)| {
            let view = self.view(used);
            self.visible_in(view.scope, name)
                .filter(|entity| matches!(entity, Entity::Callable(callable) if view.primitives.contains(callable)))
        });
        for entity in from_packages.chain(from_types) {
            if !found.contains(&entity) && !found[..direct].iter().any(|&other| self.are_homographs(other, entity)) {
                found.push(entity);
            }
        }
        found
    }

    /// What a direct or expanded name denotes; `None` for any other expression.
    pub(super) fn denote(&mut self, expr: &Expr) -> Option<Vec<Entity>> {
        let (name, found) = match &expr.kind {
            ExprKind::Name(name) => (Identifier { name: *name, span: expr.span }, self.lookup(*name)),
            ExprKind::Select(prefix, selector) => match self.region(prefix)? {
                Some(scope) => (*selector, self.visible_in(scope, selector.name).collect()),
                None => return Some(vec![Entity::Erroneous]),
            },
            _ => return None,
        };
        if found.is_empty() && !self.names.text(name.name).starts_with(['"', '\'']) {
            self.report_unknown(expr, name);
        } else if found.len() > 1 && found.iter().any(|entity| !matches!(entity, Entity::Callable(_))) {
            let name = self.spelling(name.span);
            self.error(
                expr.span,
                format!("several used packages declare `{name}`; write the package's name before it"),
            );
        } else {
            return Some(found);
        }
        Some(vec![Entity::Erroneous])
    }

    /// The scope that the prefix of an expanded name stands for; `Some(None)` after an error.
    fn region(&mut self, prefix: &Expr) -> Option<Option<ScopeId>> {
        let (name, found) = match &prefix.kind {
            ExprKind::Name(name) => (*name, self.lookup(*name)),
            ExprKind::Select(outer, selector) => match self.region(outer)? {
                Some(scope) => (selector.name, self.visible_in(scope, selector.name).collect()),
                None => return Some(None),
            },
            _ => return None,
        };
        let enclosing = self.open.iter().rfind(|&&scope| self[scope].name == Some(name)).copied();
        match found.first() {
            Some(&Entity::Package(scope)) => Some(Some(scope)),
            Some(Entity::Object(_) | Entity::Discriminant(..)) => None,
            _ if enclosing.is_some() => Some(enclosing),
            Some(Entity::Callable(_)) => None,
            Some(Entity::Erroneous) => Some(None),
            _ => {
                self.denote(prefix);
                self.error(
                    prefix.span,
                    format!("`{}` is not a package or a record object", self.spelling(prefix.span)),
                );
                Some(None)
            }
        }
    }

    fn report_unknown(&mut self, expr: &Expr, name: Identifier) {
        let spelling = self.spelling(name.span);
        let is_open = |index: usize| self.open.contains(&ScopeId(index as u32));
        let declares = |(index, scope): (usize, &Scope)| {
            Some((index, *scope.entries.get(&name.name)?.first()?)).filter(|_| scope.is_package)
        };
        let elsewhere = self
            .scopes
            .iter()
            .enumerate()
            .rev()
            .filter(|&(index, _)| Some(ScopeId(index as u32)) != self.runtime_scope)
            .find_map(declares);
        let message = match (&expr.kind, elsewhere) {
            (_, Some((_, entry))) if entry.is_unit => format!("`{}` needs a `with` clause", self.spelling(expr.span)),
            (_, Some((_, entry))) if entry.is_private => format!("`{spelling}` is private to its package"),
            (ExprKind::Select(prefix, _), _) => {
                format!("`{spelling}` is not declared in `{}`, or needs a `with` clause", self.spelling(prefix.span))
            }
            (_, Some((index, _))) if !is_open(index) => {
                format!("`{spelling}` is not visible here; write its package's name before it, or add a `use` clause")
            }
            _ => match &*self.names.text(name.name) {
                "duration" => crate::outside_subset("fixed-point types such as `Duration`"),
                "wide_character" | "wide_string" => crate::outside_subset("wide characters"),
                "put" | "put_line" | "new_line" | "get" | "get_line" => {
                    format!("`{spelling}` is not declared; is `with Ada.Text_IO; use Ada.Text_IO;` missing?")
                }
                _ => format!("`{spelling}` is not declared"),
            },
        };
        self.error(expr.span, message);
    }

    /// Picks the entity that a name must denote, or reports that it is not `what`.
    pub(super) fn denoted<T>(&mut self, expr: &Expr, what: &str, pick: impl Fn(Entity) -> Option<T>) -> Option<T> {
        let entity = self.denote(expr).and_then(|found| found.first().copied());
        let picked = entity.and_then(pick);
        if picked.is_none() && entity != Some(Entity::Erroneous) {
            self.error(expr.span, format!("`{}` is not {what}", self.spelling(expr.span)));
        }
        picked
    }

    pub(super) fn package_name(&mut self, expr: &Expr) -> Option<ScopeId> {
        self.denoted(expr, "a package", |entity| if let Entity::Package(scope) = entity { Some(scope) } else { None })
    }

    pub(super) fn exception_name(&mut self, expr: &Expr) -> Option<ExceptionId> {
        self.denoted(expr, "an exception", |entity| if let Entity::Exception(id) = entity { Some(id) } else { None })
    }

    /// Reports what the declarations of a scope promised and did not give. Before a package's body, bodies may lack.
    pub(super) fn keep_promises(&mut self, scope: ScopeId, bodies_too: bool) {
        for (promise, span) in self[scope].promises.clone() {
            let lack = match promise {
                Promise::Routine(routine) if bodies_too && !self.is_defined(routine) => "a body",
                Promise::Type(of)
                    if !self.view(of).is_complete && (bodies_too || self.view(of).private_in.is_some()) =>
                {
                    "a full declaration"
                }
                Promise::Constant(object) if self.program[object].linkage.is_none() => "a value",
                Promise::Package(package) if bodies_too && !self[package].has_body => {
                    self.keep_promises(package, true);
                    continue;
                }
                _ => continue,
            };
            self.error(span, format!("`{}` needs {lack}", self.spelling(span)));
        }
    }
}

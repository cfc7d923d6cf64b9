//! Declarations of objects, numbers and exceptions, and their renamings (RM 3.3, 8.5, 11.1).

use super::Checker;
use super::scope::{Entity, Promise};
use crate::model::*;
use crate::number::Rational;
use crate::syntax::{Completion, Declaration, DeclarationKind, Expr, Identifier, Variables};
use gem_shell::Span;
use std::rc::Rc;

impl<'a> Checker<'a, '_> {
    pub(super) fn declaration(&mut self, declaration: &'a Declaration) {
        self.memo.clear();
        match &declaration.kind {
            DeclarationKind::Objects(variables) => {
                for &name in &variables.names {
                    self.object_declaration(name, variables);
                    self.aspects(name, &declaration.aspects);
                }
            }
            DeclarationKind::Numbers(names, value) => self.number_declaration(names, value),
            DeclarationKind::Exceptions(names) => names.iter().for_each(|&name| self.declare_exception(name)),
            DeclarationKind::Type(definition) => {
                self.type_declaration(definition);
                self.aspects(definition.name, &declaration.aspects);
            }
            DeclarationKind::Subtype(name, indication) => {
                let subtype = self.subtype(indication);
                self.declare(*name, Entity::Subtype(subtype));
                self.aspects(*name, &declaration.aspects);
            }
            DeclarationKind::Subprogram(_, _, Completion::Separate(index))
            | DeclarationKind::PackageBody(_, Completion::Separate(index)) => self.subunit(*index),
            DeclarationKind::Subprogram(name, profile, completion) => {
                self.subprogram(*name, profile, completion, &declaration.aspects);
            }
            DeclarationKind::Package { name, visible, private } => self.package(*name, visible, private),
            DeclarationKind::PackageBody(name, completion) => self.package_body(*name, completion),
            DeclarationKind::ObjectRenaming { name, subtype, renamed } => self.object_renaming(*name, subtype, renamed),
            DeclarationKind::ExceptionRenaming(name, renamed) => {
                let entity = self.exception_name(renamed).map_or(Entity::Erroneous, Entity::Exception);
                self.declare(*name, entity);
            }
            DeclarationKind::PackageRenaming(name, renamed) => {
                let entity = self.package_name(renamed).map_or(Entity::Erroneous, Entity::Package);
                self.declare(*name, entity);
            }
            DeclarationKind::Generic(formals, unit) => self.generic_declaration(formals, unit),
            DeclarationKind::Instance { name, generic, actuals } => self.instance(*name, generic, actuals),
            DeclarationKind::Use(packages) => packages.iter().for_each(|package| self.use_package(package)),
            DeclarationKind::UseType { all, marks } => marks.iter().for_each(|mark| self.use_type(mark, *all)),
            DeclarationKind::With(units) => {
                units.iter().for_each(|unit| self.with_unit(&unit.path().unwrap_or_default()))
            }
            DeclarationKind::Pragma(name, arguments) => self.pragma(*name, arguments),
        }
    }

    pub(super) fn new_object(&mut self, name: Rc<str>, subtype: SubtypeId, span: Span) -> ObjectId {
        self.program.add(Object {
            name,
            expanded_name: String::new(),
            span,
            subtype,
            takes_bounds: false,
            constant: false,
            aliased: false,
            is_renaming: false,
            is_parameter: false,
            owner: self.body.routine,
            is_shared: false,
            value: None,
            linkage: None,
        })
    }

    pub(super) fn declare_object(&mut self, name: Identifier, subtype: SubtypeId) -> ObjectId {
        let object = self.new_object(self.spelling(name.span), subtype, name.span);
        if self.body.routine.is_none() {
            self.program[object].expanded_name = self.expanded_name(name.name);
        }
        self.save_open_bounds(object);
        self.declare(name, Entity::Object(object));
        object
    }

    /// Gives an array object without bounds constants that will hold them.
    fn save_open_bounds(&mut self, object: ObjectId) {
        let Object { subtype, span, .. } = self.program[object];
        let name = self.program[object].name.clone();
        let TypeKind::Array(array) = self.program.kind(subtype).clone() else { return };
        if self.program.is_unconstrained(subtype) {
            let saved = |&index| {
                ["first", "last"].map(|end| {
                    let bound = self.hidden_constant(self.program.base(index), span);
                    if !name.is_empty() && array.indices.len() == 1 {
                        // For debuggers.
                        self.program[bound].name = format!("{name}_{end}").into();
                    }
                    Bound::Object(bound)
                })
            };
            let constraint = Constraint::Indices(array.indices.iter().map(saved).collect());
            self.program[object].subtype = self.new_subtype(self.program[subtype].of, constraint);
            self.program[object].takes_bounds = true;
        }
    }

    pub(super) fn object_term(&mut self, id: ObjectId, span: Span) -> Term {
        let object = &mut self.program[id];
        object.is_shared |= object.owner != self.body.routine;
        Term { kind: TermKind::Object(id), subtype: object.subtype, span }
    }

    pub(super) fn object_declaration(&mut self, name: Identifier, declaration: &Variables) -> ObjectId {
        let subtype = self.subtype(&declaration.subtype);
        let initial = declaration.initial.as_ref().map(|initial| self.resolve(initial, subtype));
        let of = self.program[subtype].of;
        if !self.view(of).is_complete && (initial.is_some() || !declaration.constant) {
            self.error(
                declaration.subtype.span,
                "an object cannot be declared before the full declaration of its type",
            );
        } else if initial.is_none() && !declaration.constant && self.is_indefinite(subtype) {
            self.error(
                declaration.subtype.span,
                "this object needs bounds or discriminants, or an initial value to give them",
            );
        }
        let object = self.deferred_constant(name, subtype).unwrap_or_else(|| self.declare_object(name, subtype));
        (self.program[object].constant, self.program[object].aliased) = (declaration.constant, declaration.aliased);
        match initial {
            None if declaration.constant => self.promise(Promise::Constant(object), name.span),
            None => self.emit(
                ActionKind::Declare(object, Term { kind: TermKind::Default, subtype, span: name.span }),
                name.span,
            ),
            Some(initial) => {
                if declaration.constant {
                    self.program[object].value = self.static_value(&initial, subtype);
                }
                self.take_static_bounds(object, &initial);
                self.emit(ActionKind::Declare(object, initial), name.span);
            }
        }
        object
    }

    /// The constant that this declaration completes.
    fn deferred_constant(&mut self, name: Identifier, subtype: SubtypeId) -> Option<ObjectId> {
        let Entity::Object(object) = self.declared_here(name.name).first()?.entity else { return None };
        let scope = self.current();
        let promised = self[scope]
            .promises
            .iter()
            .position(|promise| matches!(promise.0, Promise::Constant(other) if other == object));
        self[scope].promises.remove(promised?);
        if self.program[self.program[object].subtype].of != self.program[subtype].of {
            self.error(name.span, "the type differs from that of the deferred constant");
        }
        (self.program[object].subtype, self.program[object].takes_bounds) = (subtype, false);
        self.save_open_bounds(object);
        Some(object)
    }

    /// The value that a constant of the subtype would have, if that is static.
    pub(super) fn static_value(&self, term: &Term, subtype: SubtypeId) -> Option<Term> {
        let kind = match (self.as_bound(term)?, self.program.bounds(subtype)) {
            (Bound::Integer(value), [Bound::Integer(low), Bound::Integer(high)]) if (low..=high).contains(&value) => {
                term.kind.clone()
            }
            (Bound::Real(value), [Bound::Real(low), Bound::Real(high)]) if (low..=high).contains(&value) => {
                TermKind::Real(Rational::from_float(value).into())
            }
            _ => return None,
        };
        Some(Term { kind, subtype, span: term.span })
    }

    /// An object whose bounds come from a literal or a plain aggregate has a static size.
    fn take_static_bounds(&mut self, object: ObjectId, initial: &Term) {
        if self.program[object].takes_bounds
            && !self.program[object].aliased
            && let Some(bounds) = self.literal_bounds(initial)
        {
            self.program[object].subtype = self.new_subtype(self.type_of(initial), Constraint::Indices(bounds));
            self.program[object].takes_bounds = false;
        }
    }

    fn number_declaration(&mut self, names: &[Identifier], value: &Expr) {
        let mut value = self.resolve_alone_exactly(value, "a number", TypeKind::is_numeric);
        let of = match value.kind {
            TermKind::Integer(_) => TypeId::UNIVERSAL_INTEGER,
            TermKind::Real(_) => TypeId::UNIVERSAL_REAL,
            _ => {
                if self.type_of(&value) != TypeId::ERROR {
                    self.error(value.span, "a named number needs a static value; give the constant a type");
                }
                TypeId::ERROR
            }
        };
        value.subtype = self.base(of);
        names.iter().for_each(|&name| self.declare_number(name, value.clone()));
    }

    pub(super) fn declare_number(&mut self, name: Identifier, value: Term) {
        let object = self.hidden_constant(value.subtype, name.span);
        self.program[object].value = Some(value);
        self.declare(name, Entity::Object(object));
    }

    pub(super) fn declare_exception(&mut self, name: Identifier) {
        let offset = self.session.sources().file_of(name.span).map_or(0, |file| file.range(name.span).start);
        let exception =
            self.program.add(Exception { name: self.expanded_name(name.name).to_ascii_uppercase(), offset });
        self.declare(name, Entity::Exception(exception));
    }

    fn object_renaming(&mut self, name: Identifier, mark: &Expr, renamed: &Expr) {
        let subtype = self.parameter_subtype(mark);
        let renamed = self.resolve(renamed, self.program.base(subtype));
        if renamed.is_static() {
            return self.declare_number(name, renamed);
        }
        let object = self.rename_unnamed(renamed);
        (self.program[object].name, self.program[object].span) = (self.spelling(name.span), name.span);
        self.declare(name, Entity::Object(object));
    }

    /// Evaluates a name once, for several uses.
    pub(super) fn rename_unnamed(&mut self, renamed: Term) -> ObjectId {
        let (span, object) = (renamed.span, self.new_object("".into(), renamed.subtype, renamed.span));
        self.save_open_bounds(object);
        let (constant, aliased) = (!self.is_variable(&renamed), self.is_aliased(&renamed));
        let new = &mut self.program[object];
        (new.constant, new.aliased, new.is_renaming) = (constant, aliased, true);
        self.emit(ActionKind::Rename(object, renamed), span);
        object
    }
}

//! Type declarations (RM 3.2 to 3.10, 7.3), and what of a type each place in the program sees.

use super::scope::{Callable, Entity, Promise, Target};
use super::{CallableId, Checker, ScopeId, standard};
use crate::MAX_NESTING;
use crate::model::*;
use crate::syntax::{
    AccessDefinition, ComponentDefinition, Expr, ExprKind, Identifier, TypeDeclaration, TypeDefinition,
};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// What only the checker needs to know of a type.
#[derive(Clone)]
pub(super) struct View {
    pub scope: ScopeId,
    /// The package whose private part shows what the type is.
    pub private_in: Option<ScopeId>,
    pub is_complete: bool,
    pub is_anonymous: bool,
    pub is_predefined: bool,
    /// Of the private view, then of the full one.
    pub limited: [bool; 2],
    /// Whether some view of some component is limited.
    has_limited_part: bool,
    pub unknown_discriminants: bool,
    /// The subprograms and literals that a derived type inherits.
    pub primitives: Vec<CallableId>,
    /// How deeply its components nest.
    depth: usize,
}

impl Checker<'_, '_> {
    pub(super) fn view(&self, of: TypeId) -> &View {
        &self.views[of.0 as usize]
    }

    pub(super) fn view_mut(&mut self, of: TypeId) -> &mut View {
        &mut self.views[of.0 as usize]
    }

    pub(super) fn is_hidden(&self, of: TypeId) -> bool {
        let view = self.view(of);
        !view.is_complete || view.private_in.is_some_and(|package| !self[package].shows_private && !self.in_predefined)
    }

    /// The kind of a type as the current place sees it.
    pub(super) fn kind(&self, of: TypeId) -> TypeKind {
        if self.is_hidden(of) { TypeKind::Opaque } else { self.program[of].kind.clone() }
    }

    pub(super) fn is_limited(&self, of: TypeId) -> bool {
        match self.kind(of) {
            TypeKind::Array(array) => self.is_limited(self.program[array.component].of),
            TypeKind::Record(record) if self.view(of).has_limited_part && !self.view(of).limited[1] => {
                record.fields.iter().any(|field| self.is_limited(self.program[field.subtype].of))
            }
            _ => self.view(of).limited[usize::from(!self.is_hidden(of))],
        }
    }

    pub(super) fn is_boolean(&self, of: TypeId) -> bool {
        self.program[of].root == TypeId::BOOLEAN && !self.is_hidden(of)
    }

    /// Whether a subtype lacks bounds or discriminants that an object must have.
    pub(super) fn is_indefinite(&self, subtype: SubtypeId) -> bool {
        let of = self.program[subtype].of;
        (self.program.is_unconstrained(subtype) && !self.program.is_mutable(subtype))
            || (self.view(of).unknown_discriminants && self.is_hidden(of))
    }

    /// How messages call a type.
    pub(super) fn describe(&self, of: TypeId) -> String {
        let name = &self.program[of].name;
        if of.0 < TypeId::BOOLEAN.0 { name.to_string() } else { format!("type `{name}`") }
    }

    pub(super) fn new_type(&mut self, name: Rc<str>, kind: TypeKind) -> TypeId {
        let of = TypeId(self.program.types.len() as u32);
        let base = self.new_subtype(of, Constraint::None);
        self.views.push(View {
            scope: self.current(),
            private_in: None,
            is_complete: true,
            is_anonymous: false,
            is_predefined: self.in_predefined,
            limited: [false; 2],
            has_limited_part: false,
            unknown_discriminants: false,
            primitives: Vec::new(),
            depth: 0,
        });
        self.program.add(Type { name, kind, base, root: of, equality: None })
    }

    pub(super) fn new_subtype(&mut self, of: TypeId, constraint: Constraint) -> SubtypeId {
        self.program.add(Subtype { of, constraint, not_null: false })
    }

    /// Whether two types are the same, or anonymous access types that point to the same.
    pub(super) fn is_same_type(&self, first: TypeId, second: TypeId) -> bool {
        first == second
            || (self.view(first).is_anonymous && self.view(second).is_anonymous && self.designate_same(first, second))
    }

    pub(super) fn designate_same(&self, first: TypeId, second: TypeId) -> bool {
        match (self.kind(first), self.kind(second)) {
            (TypeKind::Access(first), TypeKind::Access(second)) => {
                self.program[first.designated].of == self.program[second.designated].of
            }
            (TypeKind::SubprogramAccess(first), TypeKind::SubprogramAccess(second)) => {
                self.have_same_types(&first, &second)
            }
            _ => false,
        }
    }

    pub(super) fn type_declaration(&mut self, declaration: &TypeDeclaration) {
        let (first, completes) = self.first_subtype(declaration.name);
        let of = self.program[first].of;
        let is_partial = matches!(declaration.definition, TypeDefinition::Incomplete | TypeDefinition::Private);
        let was_definite = completes && self.view(of).private_in.is_some() && !self.is_indefinite(first);
        self.view_mut(of).limited[usize::from(!is_partial)] = declaration.limited;
        self.view_mut(of).unknown_discriminants |= declaration.unknown_discriminants;
        let (kind, constraint) = self.type_definition(declaration, first);
        self.program[of].kind = kind;
        self.program[first].constraint = constraint;
        if !is_partial {
            let mut parts = self.program[of].kind.components().into_iter().map(|part| self.view(self.program[part].of));
            let has_limited_part = parts.any(|part| part.has_limited_part || part.limited.contains(&true));
            (self.view_mut(of).is_complete, self.view_mut(of).has_limited_part) = (true, has_limited_part);
            if was_definite && self.is_indefinite(first) {
                self.error(
                    declaration.name.span,
                    "the private view has no discriminants, so the full type needs bounds or defaults",
                );
            }
            return self.limit_depth(of, declaration.name, completes);
        }
        self.promise(Promise::Type(of), declaration.name.span);
        if matches!(declaration.definition, TypeDefinition::Private) {
            let package = self.current();
            self.view_mut(of).private_in = Some(package);
            if !self[package].is_package || self[package].shows_private {
                self.error(declaration.name.span, "a private type must be declared in the visible part of a package");
            }
        }
    }

    /// The subtype that the name of a type denotes, and whether an earlier declaration made it.
    fn first_subtype(&mut self, name: Identifier) -> (SubtypeId, bool) {
        if let Some(Entity::Subtype(first)) = self.declared_here(name.name).first().map(|entry| entry.entity)
            && !self.view(self.program[first].of).is_complete
        {
            return (first, true);
        }
        let of = self.new_type(self.spelling(name.span), TypeKind::Opaque);
        self.view_mut(of).is_complete = false;
        let first = self.new_subtype(of, Constraint::None);
        self.declare(name, Entity::Subtype(first));
        (first, false)
    }

    fn type_definition(&mut self, declaration: &TypeDeclaration, first: SubtypeId) -> (TypeKind, Constraint) {
        let has_discriminants = !declaration.discriminants.is_empty();
        let kind = match &declaration.definition {
            TypeDefinition::Record(components) => self.record_type(declaration, first, Some(components)),
            TypeDefinition::Incomplete | TypeDefinition::Private if has_discriminants => {
                self.record_type(declaration, first, None)
            }
            TypeDefinition::Incomplete | TypeDefinition::Private => TypeKind::Opaque,
            TypeDefinition::Derived(parent) if has_discriminants => {
                self.error(parent.span, crate::outside_subset("new discriminants of derived types"));
                TypeKind::Error
            }
            _ if has_discriminants => {
                self.error(declaration.name.span, "only a record type can have discriminants");
                TypeKind::Error
            }
            TypeDefinition::Enumeration(literals) => self.enumeration_type(literals, first),
            TypeDefinition::Signed(range) => return self.signed_type(range),
            TypeDefinition::Modular(modulus) => {
                let (span, modulus) = (modulus.span, self.static_integer_in(modulus, (1, 1 << 64), "a modulus"));
                if modulus > 1 << 32 && modulus.count_ones() > 1 {
                    self.error(span, "a modulus above 2**32 must be a power of two");
                }
                TypeKind::Modular { modulus }
            }
            TypeDefinition::Float { digits, range } => return self.float_type(digits, range.as_ref()),
            TypeDefinition::Structure(definition) => {
                self.program[first].not_null = matches!(definition.kind, ExprKind::NotNull(_));
                return self.structure(definition);
            }
            TypeDefinition::Derived(parent) => return self.derived_type(parent, first),
        };
        (kind, Constraint::None)
    }

    /// Refuses a type that contains itself or nests too deeply, since later phases walk components by recursion.
    fn limit_depth(&mut self, of: TypeId, name: Identifier, completes: bool) {
        let parts = |of: TypeId| self.program[of].kind.components().into_iter().map(|part| self.program[part].of);
        let depth = parts(of).map(|part| self.view(part).depth + 1).max().unwrap_or(0);
        let (mut seen, mut waiting) = (FxHashSet::default(), parts(of).collect::<Vec<_>>());
        while let Some(part) = waiting.pop() {
            if seen.insert(part) && completes {
                waiting.extend(parts(part));
            }
        }
        if seen.contains(&of) {
            self.error(name.span, "a type cannot contain itself; use an access type for the component");
        } else if depth > MAX_NESTING {
            self.error(name.span, format!("the components of this type nest more than {MAX_NESTING} deep"));
        } else {
            return self.view_mut(of).depth = depth;
        }
        self.program[of].kind = TypeKind::Error;
    }

    fn enumeration_type(&mut self, literals: &[Identifier], first: SubtypeId) -> TypeKind {
        let mut images = Vec::new();
        for (position, &literal) in literals.iter().enumerate() {
            images.push(match self.names.character(literal.name) {
                Some(code) => vec![b'\'', code, b'\''],
                None => self.session.sources().text(literal.span).to_ascii_uppercase(),
            });
            self.declare_literal(literal, first, position);
        }
        standard::enumeration(images)
    }

    pub(super) fn declare_literal(&mut self, name: Identifier, subtype: SubtypeId, position: usize) {
        let signature = Rc::new(Signature { parameters: Vec::new(), result: Some(subtype) });
        let target = Target::Literal(position as u32);
        let literal = self.add(Callable { name: name.name, span: name.span, signature, target, inherited: false });
        self.view_mut(self.program[subtype].of).primitives.push(literal);
        self.declare(name, Entity::Callable(literal));
    }

    /// Takes the smallest base type that holds the range, as GNAT does.
    fn signed_type(&mut self, range: &Expr) -> (TypeKind, Constraint) {
        let ExprKind::Range(bounds) = &range.kind else {
            self.error(range.span, "expected two static bounds, as in `1 .. 10`");
            return (TypeKind::Error, Constraint::None);
        };
        let widest = TypeKind::Signed { bits: 64 };
        let [low, high] = bounds.each_ref().map(|bound| self.static_integer_in(bound, widest.interval(), "a bound"));
        let holds = |kind: &TypeKind| kind.interval().0 <= low.min(high) && low.max(high) <= kind.interval().1;
        let kind = [8, 16, 32].map(|bits| TypeKind::Signed { bits }).into_iter().find(holds).unwrap_or(widest);
        (kind, Constraint::Range([low, high].map(Bound::Integer)))
    }

    fn float_type(&mut self, digits: &Expr, range: Option<&Expr>) -> (TypeKind, Constraint) {
        let kind = TypeKind::Float { digits: self.static_integer_in(digits, (1, 15), "the number of digits") as u32 };
        let Some(range) = range else { return (kind, Constraint::None) };
        if let ExprKind::Range(bounds) = &range.kind
            && let [TermKind::Real(low), TermKind::Real(high)] =
                bounds.each_ref().map(|bound| self.resolve_alone(bound, "a real number", TypeKind::is_float).kind)
        {
            let bounds = [low, high].map(|bound| Bound::Real(bound.to_float(kind.is_single())));
            return (kind, Constraint::Range(bounds));
        }
        self.error(range.span, "expected two static bounds, as in `0.0 .. 1.0`");
        (kind, Constraint::None)
    }

    /// An array or access definition, which may also stand without a type declaration.
    pub(super) fn structure(&mut self, definition: &Expr) -> (TypeKind, Constraint) {
        let kind = match &definition.kind {
            ExprKind::NotNull(inner) => return self.structure(inner),
            ExprKind::Array(indices, component) => return self.array_type(indices, component),
            ExprKind::Access(access) => match &**access {
                AccessDefinition::Object { general, constant, designated } => TypeKind::Access(AccessType {
                    designated: self.subtype(designated),
                    general: *general,
                    constant: *constant,
                }),
                AccessDefinition::Subprogram(profile) => TypeKind::SubprogramAccess(self.signature(profile)),
            },
            _ => {
                self.error(definition.span, "expected `access`");
                TypeKind::Error
            }
        };
        (kind, Constraint::None)
    }

    fn array_type(&mut self, definitions: &[Expr], component: &ComponentDefinition) -> (TypeKind, Constraint) {
        let (mut indices, mut bounds) = (Vec::new(), Vec::new());
        for definition in definitions {
            let index = match &definition.kind {
                ExprKind::Constrained(mark, range) if matches!(range.kind, ExprKind::Box) => self.subtype_mark(mark),
                _ => {
                    let range = self.discrete_range(definition, None);
                    let index = self.elaborate_range(range);
                    bounds.push(self.program.bounds(index));
                    index
                }
            };
            self.require_discrete(index, definition.span);
            indices.push(index);
        }
        let defined_with_bounds = bounds.len() == indices.len();
        if !defined_with_bounds && !bounds.is_empty() {
            self.error(definitions[0].span, "either every index of an array type has `range <>`, or none");
        }
        let (aliased, component) = (component.aliased, self.component_subtype(&component.subtype));
        let kind = TypeKind::Array(Rc::new(ArrayType { indices, component, aliased, defined_with_bounds }));
        (kind, if defined_with_bounds { Constraint::Indices(bounds.into()) } else { Constraint::None })
    }

    fn derived_type(&mut self, parent: &Expr, first: SubtypeId) -> (TypeKind, Constraint) {
        let (span, parent) = (parent.span, self.subtype(parent));
        let Subtype { of: parent, constraint, not_null } = self.program[parent].clone();
        let (of, inherited) = (self.program[first].of, self.view(parent).clone());
        if !inherited.is_complete {
            self.error(span, "a type cannot be derived from one whose full declaration comes later");
            return (TypeKind::Error, Constraint::None);
        }
        self.program[first].not_null = not_null;
        (self.program[of].root, self.program[of].equality) = (self.program[parent].root, self.program[parent].equality);
        if self.is_hidden(parent) && self.view(of).private_in.is_none() {
            let view = self.view_mut(of);
            (view.private_in, view.limited) = (inherited.private_in, inherited.limited);
        }
        // What the program declared for a private view overrides what its full view inherits.
        let overriding = self.view(of).primitives.clone();
        for primitive in inherited.primitives {
            let mut callable = Callable { inherited: true, ..self[primitive].clone() };
            let signature = Rc::make_mut(&mut callable.signature);
            let subtypes = signature.parameters.iter_mut().map(|parameter| &mut parameter.subtype);
            for subtype in subtypes.chain(&mut signature.result) {
                if self.program[*subtype].of == parent {
                    *subtype = self.program.add(Subtype { of, ..self.program[*subtype].clone() });
                }
            }
            let overrides = |&own: &CallableId| {
                self[own].name == callable.name && self.have_same_types(&self[own].signature, &callable.signature)
            };
            if overriding.iter().any(overrides) {
                continue;
            }
            let (name, callable) = (Identifier { name: callable.name, span }, self.add(callable));
            self.view_mut(of).primitives.push(callable);
            self.declare(name, Entity::Callable(callable));
        }
        (self.program[parent].kind.clone(), constraint)
    }
}

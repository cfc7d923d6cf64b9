//! Attributes of arrays, objects and subprograms (RM 3.6.2, 3.10.2, 13.3).

use super::Checker;
use super::scope::{Entity, Target};
use crate::model::*;
use crate::syntax::{Expr, Identifier};
use gem_shell::Span;
use std::rc::Rc;

/// What the prefix of an array attribute stands for.
enum Prefix {
    Subtype(SubtypeId),
    Array(Rc<Term>),
}

impl Checker<'_, '_> {
    pub(super) fn attribute(&mut self, prefix: &Expr, name: Identifier, arguments: &[Expr], span: Span) -> Term {
        let word = self.names.text(name.name);
        let measure = match &*word {
            "first" => Measure::First,
            "last" => Measure::Last,
            "length" => Measure::Length,
            "range" | "base" => return self.wrong(span, format!("expected a value, found `{}`", self.spelling(span))),
            "identity" => {
                return self
                    .exception_name(prefix)
                    .map_or(self.erroneous(span), |exception| self.exception_identity(exception, span));
            }
            _ => {
                return match self.as_subtype(prefix) {
                    Some(subtype) => self.subtype_attribute(subtype, name, arguments, span),
                    None => self.object_attribute(prefix, name, span),
                };
            }
        };
        match self.dimension(prefix, arguments, span) {
            Some((Prefix::Array(array), dimension)) => self.array_measure(&array, dimension, measure, span),
            Some((Prefix::Subtype(subtype), _))
                if self.program.kind(subtype).is_scalar() && measure == Measure::Length =>
            {
                self.wrong(span, "only an array has a 'Length")
            }
            Some((Prefix::Subtype(subtype), dimension)) => self.subtype_measure(subtype, dimension, measure, span),
            None => self.erroneous(span),
        }
    }

    /// An array, after following an access value.
    pub(super) fn array_prefix(&mut self, expr: &Expr) -> Term {
        let mut types = self.common_types(&[expr]);
        types.retain(|&of| matches!(self.kind(self.followed(of)), TypeKind::Array(_) | TypeKind::Error));
        let array = match *types {
            [of] => self.resolve(expr, self.base(of)),
            _ => self.resolve_alone(expr, "an array", |kind| matches!(kind, TypeKind::Array(_))),
        };
        self.follow(array)
    }

    /// The prefix of `'First`, `'Last`, `'Length` or `'Range`, and the dimension counted from zero.
    fn dimension(&mut self, prefix: &Expr, arguments: &[Expr], span: Span) -> Option<(Prefix, usize)> {
        let (prefix, subtype) = match self.as_subtype(prefix) {
            Some(subtype) => (Prefix::Subtype(subtype), subtype),
            None => {
                let array = Rc::new(self.array_prefix(prefix));
                (Prefix::Array(array.clone()), array.subtype)
            }
        };
        let problem = match (self.kind(self.program[subtype].of), &prefix, arguments) {
            (TypeKind::Error, ..) => return None,
            (TypeKind::Array(_), Prefix::Subtype(_), _) if self.program.is_unconstrained(subtype) => {
                "this array type has no bounds of its own"
            }
            (TypeKind::Array(array), _, [number]) => {
                let number = self.static_integer_in(number, (1, array.indices.len() as i128), "the dimension");
                return Some((prefix, number as usize - 1));
            }
            (kind, _, []) if kind.is_scalar() || matches!(kind, TypeKind::Array(_)) => return Some((prefix, 0)),
            _ => "this attribute applies to a scalar type, or to an array and one of its dimensions",
        };
        self.error(span, problem);
        None
    }

    /// The bounds of a scalar subtype or of a dimension of a constrained array subtype, and their type.
    fn known_bounds(&self, subtype: SubtypeId, dimension: usize) -> (Bounds, TypeId) {
        match (self.program.kind(subtype), &self.program[subtype].constraint) {
            (TypeKind::Array(array), Constraint::Indices(bounds)) => {
                (bounds[dimension], self.program[array.indices[dimension]].of)
            }
            _ => (self.program.bounds(subtype), self.program[subtype].of),
        }
    }

    fn subtype_measure(&mut self, subtype: SubtypeId, dimension: usize, measure: Measure, span: Span) -> Term {
        match (measure, self.known_bounds(subtype, dimension)) {
            (Measure::Length, ([Bound::Integer(low), Bound::Integer(high)], _)) => {
                self.integer((high - low + 1).max(0), TypeId::UNIVERSAL_INTEGER, span)
            }
            (Measure::Length, (bounds, of)) => {
                let range = self.new_subtype(of, Constraint::Range(bounds));
                Term { kind: TermKind::Length(range), subtype: self.length_subtype(subtype, dimension), span }
            }
            (end, (bounds, of)) => self.bound_term(bounds[usize::from(end == Measure::Last)], of, span),
        }
    }

    /// Whether the subtype gives the bounds of an array, and evaluating the name would do nothing else.
    fn has_known_bounds(&self, array: &Term) -> bool {
        let mut root = array;
        while let TermKind::Field(prefix, _) = &root.kind {
            root = prefix;
        }
        let is_static = self.program.static_size(array.subtype).is_some();
        let is_inert = matches!(root.kind, TermKind::Object(_))
            || (is_static && !matches!(array.kind, TermKind::Dereference(_) | TermKind::Call(..)));
        is_inert && !self.program.is_unconstrained(array.subtype)
    }

    pub(super) fn array_measure(&mut self, array: &Rc<Term>, dimension: usize, measure: Measure, span: Span) -> Term {
        let of = match self.program.kind(array.subtype) {
            _ if self.has_known_bounds(array) => return self.subtype_measure(array.subtype, dimension, measure, span),
            TypeKind::Array(kind) if measure != Measure::Length => self.program[kind.indices[dimension]].of,
            _ => TypeId::UNIVERSAL_INTEGER,
        };
        let subtype =
            if measure == Measure::Length { self.length_subtype(array.subtype, dimension) } else { self.base(of) };
        Term { kind: TermKind::Bound(array.clone(), dimension, measure), subtype, span }
    }

    /// No array is longer than its index subtype.
    fn length_subtype(&mut self, array: SubtypeId, dimension: usize) -> SubtypeId {
        let TypeKind::Array(array) = self.program.kind(array) else { return self.base(TypeId::UNIVERSAL_INTEGER) };
        let (low, high) = self.program.extent(array.indices[dimension]);
        let longest = high.saturating_sub(low).saturating_add(1).min(i64::MAX.into());
        self.new_subtype(TypeId::UNIVERSAL_INTEGER, Constraint::Range([0, longest].map(Bound::Integer)))
    }

    pub(super) fn range_attribute(&mut self, prefix: &Expr, arguments: &[Expr], span: Span) -> Range {
        let (subtype, dimension) = match self.dimension(prefix, arguments, span) {
            Some((Prefix::Subtype(subtype), dimension)) => (subtype, dimension),
            Some((Prefix::Array(array), dimension)) if self.has_known_bounds(&array) => (array.subtype, dimension),
            Some((Prefix::Array(array), dimension)) if let TypeKind::Array(kind) = self.program.kind(array.subtype) => {
                return Range {
                    subtype: kind.indices[dimension],
                    kind: RangeKind::Of(array, dimension),
                    within: None,
                    span,
                };
            }
            _ => return self.whole_range(self.base(TypeId::ERROR), span),
        };
        let (bounds, of) = self.known_bounds(subtype, dimension);
        let subtype = self.new_subtype(of, Constraint::Range(bounds));
        self.whole_range(subtype, span)
    }

    /// An object, even if it is a static constant.
    fn object_name(&mut self, name: &Expr) -> Term {
        match self.denote(name).as_deref() {
            Some(&[Entity::Object(object)]) if !self.program[object].name.is_empty() => {
                self.object_term(object, name.span)
            }
            _ => self.resolve_alone(name, "an object", |_| true),
        }
    }

    fn object_attribute(&mut self, prefix: &Expr, name: Identifier, span: Span) -> Term {
        let object = self.object_name(prefix);
        let (subtype, of) = (object.subtype, self.type_of(&object));
        match &*self.names.text(name.name) {
            _ if of == TypeId::ERROR => object,
            "image" | "img" | "enum_rep" => self.apply_attribute(subtype, name, vec![object], span),
            "address" => {
                Term { kind: TermKind::Address(Rc::new(object)), subtype: self.runtime_subtype("any_address"), span }
            }
            "size" => self.term(TermKind::Size(Rc::new(object)), TypeId::UNIVERSAL_INTEGER, span),
            "constrained" => {
                let object = self.follow(object);
                self.term(TermKind::IsConstrained(Rc::new(object)), TypeId::BOOLEAN, span)
            }
            "valid" if self.kind(of).is_scalar() => {
                let choices = [Choice::Range(self.whole_range(subtype, span))];
                self.term(TermKind::Membership(Rc::new(object), choices.into()), TypeId::BOOLEAN, span)
            }
            word @ ("position" | "first_bit" | "last_bit") if let Some((offset, size)) = self.placement(&object) => {
                let value = match word {
                    "position" => offset,
                    "first_bit" => 0,
                    _ => 8 * size - 1,
                };
                self.integer(value, TypeId::UNIVERSAL_INTEGER, span)
            }
            "component_size" | "alignment" => self.subtype_attribute(subtype, name, &[], span),
            _ => self.unknown_attribute(name, "an object; some attributes need a type before them"),
        }
    }

    /// The offset and size of a record's component, if they are static.
    fn placement(&self, component: &Term) -> Option<(i128, i128)> {
        let TermKind::Field(record, index) = &component.kind else { return None };
        let TypeKind::Record(record) = self.program.kind(record.subtype) else { return None };
        Some((self.program.layout(record).offsets[*index]?.into(), self.program.static_size(component.subtype)?.into()))
    }

    pub(super) fn unknown_attribute(&mut self, name: Identifier, subject: &str) -> Term {
        self.wrong(name.span, format!("`{}` is not a supported attribute of {subject}", self.spelling(name.span)))
    }

    pub(super) fn is_access_attribute(&self, name: Identifier) -> bool {
        matches!(&*self.names.text(name.name), "access" | "unchecked_access" | "unrestricted_access")
    }

    pub(super) fn is_aliased(&self, term: &Term) -> bool {
        match &term.kind {
            TermKind::Object(object) => self.program[*object].aliased,
            TermKind::Index(prefix, _) => {
                matches!(self.program.kind(prefix.subtype), TypeKind::Array(array) if array.aliased)
            }
            TermKind::Field(prefix, field) => {
                matches!(self.program.kind(prefix.subtype), TypeKind::Record(record) if record.fields[*field].aliased)
            }
            kind => matches!(kind, TermKind::Dereference(_)),
        }
    }

    pub(super) fn access_attribute(&mut self, prefix: &Expr, of: TypeId, span: Span) -> Term {
        let access = match self.kind(of) {
            TypeKind::SubprogramAccess(signature) => return self.subprogram_access(prefix, &signature, of, span),
            TypeKind::Access(access) if access.general => access,
            _ => return self.wrong(span, "'Access needs a type that is declared `access all` or `access constant`"),
        };
        let object = self.object_name(prefix);
        if !self.is_aliased(&object) && self.type_of(&object) != TypeId::ERROR {
            return self.wrong(prefix.span, "only an object that is declared `aliased` has an 'Access");
        }
        if !access.constant {
            self.require_variable(&object, "only an `access constant` type can point to it");
        }
        let has_bounds_before = match object.kind {
            TermKind::Object(object) => self.program[object].takes_bounds && !self.program[object].is_renaming,
            _ => self.program.is_open_array(object.subtype),
        };
        if self.program.is_open_array(access.designated) && !has_bounds_before {
            return self.wrong(
                span,
                "the designated subtype is unconstrained, so the object must get its bounds from its value",
            );
        }
        self.term(TermKind::Address(Rc::new(object)), of, span)
    }

    fn subprogram_access(&mut self, prefix: &Expr, signature: &Signature, of: TypeId, span: Span) -> Term {
        match self.matching_callable(prefix, signature).map(|callable| self[callable].target) {
            Some(Target::Routine(routine)) if self.program[routine].intrinsic.is_none() => {
                if !self.have_same_subtypes(&self.program[routine].signature, signature) {
                    return self
                        .wrong(span, "the modes and subtypes of the parameters differ from those of the access type");
                }
                self.program[routine].is_accessed = true;
                self.term(TermKind::RoutineAccess(routine), of, span)
            }
            _ => self.wrong(span, "a predefined operator, a literal or an intrinsic subprogram has no 'Access"),
        }
    }
}

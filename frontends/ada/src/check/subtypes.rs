//! Subtype indications and constraints (RM 3.2.2). A bound that is not static is saved in a constant.

use super::Checker;
use super::scope::Entity;
use crate::model::*;
use crate::syntax::{Association, Expr, ExprKind};
use gem_shell::Span;

impl Checker<'_, '_> {
    /// The subtype that a name denotes, if it denotes one.
    pub(super) fn as_subtype(&mut self, expr: &Expr) -> Option<SubtypeId> {
        if let ExprKind::Attribute(prefix, name, _) = &expr.kind {
            return match &*self.names.text(name.name) {
                "base" => self.as_subtype(prefix).map(|subtype| self.program.base(subtype)),
                _ => None,
            };
        }
        match *self.denote(expr)? {
            [Entity::Subtype(subtype)] => Some(subtype),
            _ => None,
        }
    }

    pub(super) fn subtype_mark(&mut self, expr: &Expr) -> SubtypeId {
        self.as_subtype(expr).unwrap_or_else(|| {
            match &expr.kind {
                ExprKind::Apply(..) | ExprKind::Constrained(..) => {
                    self.error(
                        expr.span,
                        "only the name of a subtype can stand here; declare one with this constraint",
                    );
                }
                ExprKind::Attribute(_, name, _) if &*self.names.text(name.name) == "class" => {
                    self.error(expr.span, crate::outside_subset("tagged types"));
                }
                _ => drop(self.denoted(expr, "a type", |_| None::<()>)),
            }
            self.base(TypeId::ERROR)
        })
    }

    /// Elaborates a subtype indication.
    pub(super) fn subtype(&mut self, expr: &Expr) -> SubtypeId {
        match &expr.kind {
            ExprKind::Constrained(..) => {
                let range = self.range(expr, None);
                self.elaborate_range(range)
            }
            ExprKind::Apply(mark, associations) => {
                let old = self.subtype_mark(mark);
                self.constrain(old, associations, expr.span)
            }
            ExprKind::NotNull(inner) => {
                let subtype = self.subtype(inner);
                if !matches!(self.program.kind(subtype), TypeKind::Error) && !self.program.kind(subtype).is_access() {
                    self.error(inner.span, "`not null` applies only to access types");
                }
                self.program.add(Subtype { not_null: true, ..self.program[subtype].clone() })
            }
            ExprKind::Access(_) | ExprKind::Array(..) => {
                let (mut kind, constraint) = self.structure(expr);
                if let TypeKind::Access(access) = &mut kind {
                    access.general = true;
                }
                let of = self.new_type(self.spelling(expr.span), kind);
                self.view_mut(of).is_anonymous = true;
                self.new_subtype(of, constraint)
            }
            _ => self.subtype_mark(expr),
        }
    }

    pub(super) fn component_subtype(&mut self, expr: &Expr) -> SubtypeId {
        let subtype = self.subtype(expr);
        let view = self.view(self.program[subtype].of);
        if matches!(expr.kind, ExprKind::Array(..)) {
            self.error(expr.span, "a component needs a named array type; declare the type first");
        } else if !view.is_complete && view.private_in.is_none() {
            self.error(expr.span, "this type is not complete here; use an access type for the component");
            return self.base(TypeId::ERROR);
        } else if self.is_indefinite(subtype) {
            self.error(expr.span, "a component needs bounds or discriminants, as in `String (1 .. 10)`");
        }
        subtype
    }

    /// Applies an index or discriminant constraint.
    fn constrain(&mut self, old: SubtypeId, associations: &[Association], span: Span) -> SubtypeId {
        let of = self.program[old].of;
        let target = if let TypeKind::Access(access) = self.kind(of) { access.designated } else { old };
        let target_type = self.program[target].of;
        let is_open = self.program[old].constraint == Constraint::None && self.program.is_unconstrained(target);
        let earlier = self.actions.len();
        let constraint = match (self.kind(target_type), self.visible_fields(target_type)) {
            (TypeKind::Error, _) => return old,
            (TypeKind::Array(array), _) if is_open => self.index_constraint(&array, associations, span),
            (_, Some((record, 1..))) if is_open => self.discriminant_constraint(&record, associations, span),
            _ => {
                self.error(span, "this subtype has no open bounds or discriminants to give values to");
                None
            }
        };
        let subtype = constraint.map_or(self.base(TypeId::ERROR), |constraint| self.new_subtype(of, constraint));
        if self.program.depends_on_discriminant(subtype) {
            // Such a constraint is checked for each object instead.
            self.actions
                .extract_if(earlier.., |action| matches!(action.kind, ActionKind::Narrow { .. }))
                .for_each(drop);
        }
        subtype
    }

    fn index_constraint(&mut self, array: &ArrayType, ranges: &[Association], span: Span) -> Option<Constraint> {
        if ranges.len() != array.indices.len() || ranges.iter().any(|range| !range.choices.is_empty()) {
            self.error(span, format!("expected {} range(s), one for each index", array.indices.len()));
            return None;
        }
        let dimension = |(range, &index): (&Association, &SubtypeId)| {
            let range = self.discrete_range(&range.value, Some(index));
            let (span, new) = (range.span, self.elaborate_range(range));
            self.emit(ActionKind::Narrow { new, old: index }, span);
            self.program.bounds(new)
        };
        Some(Constraint::Indices(ranges.iter().zip(&array.indices).map(dimension).collect()))
    }

    fn discriminant_constraint(
        &mut self,
        record: &RecordType,
        values: &[Association],
        span: Span,
    ) -> Option<Constraint> {
        let given = self.associate_fields(record, record.discriminants, values)?;
        let mut bounds = Vec::new();
        for (index, field) in record.fields[..record.discriminants].iter().enumerate() {
            let Some(value) = given.positional.get(index).or(given.named.get(&index)) else {
                self.error(span, format!("the discriminant `{}` needs a value", field.name));
                return None;
            };
            let value = self.resolve(value, field.subtype);
            let (span, bound) = (value.span, self.save(value));
            let new = self.new_subtype(self.program[field.subtype].of, Constraint::Range([bound; 2]));
            self.emit(ActionKind::Narrow { new, old: field.subtype }, span);
            bounds.push(bound);
        }
        if let Some(extra) = given.positional.get(record.discriminants) {
            self.error(extra.span, "there are more values than discriminants");
        }
        Some(Constraint::Discriminants(bounds.into()))
    }

    /// The bound that a term is, if its value cannot change.
    pub(super) fn as_bound(&self, term: &Term) -> Option<Bound> {
        match &term.kind {
            TermKind::Integer(value) => Some(Bound::Integer(value.saturated())),
            TermKind::Real(value) => Some(Bound::Real(value.to_float(self.program.kind(term.subtype).is_single()))),
            TermKind::Discriminant(index) => Some(Bound::Discriminant(*index)),
            TermKind::Object(object) if self.program[*object].constant && !self.program[*object].is_renaming => {
                Some(Bound::Object(*object))
            }
            _ => None,
        }
    }

    pub(super) fn bound_term(&self, bound: Bound, of: TypeId, span: Span) -> Term {
        match bound {
            Bound::Integer(value) => self.integer(value, of, span),
            Bound::Real(value) => {
                self.term(TermKind::Real(crate::number::Rational::from_float(value).into()), of, span)
            }
            Bound::Object(object) => self.term(TermKind::Object(object), of, span),
            Bound::Discriminant(index) => self.term(TermKind::Discriminant(index), of, span),
        }
    }

    /// Evaluates a term now and keeps its value.
    fn save(&mut self, term: Term) -> Bound {
        self.as_bound(&term).unwrap_or_else(|| {
            if self.mentions_discriminant(&term) {
                self.error(term.span, "a discriminant must stand alone in a constraint");
            }
            let (span, object) = (term.span, self.hidden_constant(term.subtype, term.span));
            self.emit(ActionKind::Declare(object, term), span);
            Bound::Object(object)
        })
    }

    fn mentions_discriminant(&self, term: &Term) -> bool {
        let Some(file) = self.session.sources().file_of(term.span) else { return false };
        self.memo.discriminant_uses.iter().any(|&used| file.range(term.span).contains(&file.range(used).start))
    }

    pub(super) fn hidden_constant(&mut self, subtype: SubtypeId, span: Span) -> ObjectId {
        let object = self.new_object("".into(), subtype, span);
        self.program[object].constant = true;
        object
    }

    /// Fixes the bounds of a range from here on.
    pub(super) fn elaborate_range(&mut self, range: Range) -> SubtypeId {
        let (of, span) = (self.program[range.subtype].of, range.span);
        let terms = match &range.kind {
            RangeKind::Whole => None,
            RangeKind::Between(terms) => Some((**terms).clone()),
            RangeKind::Of(array, dimension) => {
                let object = self.rename_unnamed((**array).clone());
                let array = std::rc::Rc::new(self.object_term(object, span));
                Some([Measure::First, Measure::Last].map(|end| self.array_measure(&array, *dimension, end, span)))
            }
        };
        let new = terms.map_or(range.subtype, |terms| {
            let bounds = terms.map(|term| self.save(term));
            self.new_subtype(of, Constraint::Range(bounds))
        });
        if let Some(old) = range.within {
            self.emit(ActionKind::Narrow { new, old }, span);
        }
        new
    }
}

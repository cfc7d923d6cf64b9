//! The first half of overload resolution (RM 8.6): bottom-up, all the ways in which an expression can be read.
//! Its context then picks one, top-down, in `expressions`.

use super::calls::Argument;
use super::scope::Entity;
use super::{CallableId, Checker};
use crate::model::*;
use crate::syntax::{Association, Expr, ExprKind, Identifier, Name};
use gem_shell::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Reading {
    pub of: TypeId,
    pub how: How,
}

#[derive(Clone)]
pub(super) enum How {
    /// The context has no say in it, so it is checked already.
    Built(Term),
    /// It has any type that [`Checker::fits`] allows, like an aggregate or `null`.
    Open,
    /// Its parts have the type of the whole.
    Transparent,
    Call(CallableId),
    /// A component, slice or dereference of a prefix of this type, or a call through it.
    Through(TypeId),
    /// A predefined operator of this type.
    Predefined(TypeId),
}

impl Reading {
    pub(super) const OPEN: Reading = Reading { of: TypeId::NOTHING, how: How::Open };

    pub(super) fn known(&self) -> Option<TypeId> {
        (!matches!(self.how, How::Open)).then_some(self.of)
    }
}

/// What is known of the expressions of one statement or declaration, by their addresses.
#[derive(Default)]
pub(super) struct Memo {
    readings: FxHashMap<*const Expr, Rc<[Reading]>>,
    fits: FxHashMap<(*const Expr, TypeId), bool>,
    pub discriminant_uses: Vec<Span>,
}

impl Memo {
    pub(super) fn clear(&mut self) {
        // Clearing costs a table's capacity, which one huge aggregate must not raise for good.
        if self.readings.capacity() + self.fits.capacity() > 512 {
            *self = Memo::default();
        }
        self.readings.clear();
        self.fits.clear();
        self.discriminant_uses.clear();
    }
}

impl Checker<'_, '_> {
    /// Never empty: an expression without a reading is reported, and read as erroneous.
    pub(super) fn readings(&mut self, expr: &Expr) -> Rc<[Reading]> {
        if let Some(known) = self.memo.readings.get(&std::ptr::from_ref(expr)) {
            return known.clone();
        }
        let mut readings = self.find_readings(expr);
        if readings.is_empty() {
            readings = self.built(self.erroneous(expr.span));
        }
        let readings: Rc<[Reading]> = readings.into();
        self.memo.readings.insert(expr, readings.clone());
        readings
    }

    fn built(&self, term: Term) -> Vec<Reading> {
        vec![Reading { of: self.type_of(&term), how: How::Built(term) }]
    }

    pub(super) fn is_erroneous(&mut self, expr: &Expr) -> bool {
        !self.is_range(expr)
            && self.readings(expr).iter().any(|reading| matches!(self.program[reading.of].kind, TypeKind::Error))
    }

    fn find_readings(&mut self, expr: &Expr) -> Vec<Reading> {
        let span = expr.span;
        let term = match &expr.kind {
            ExprKind::Integer(value) => self.term(TermKind::Integer(value.clone()), TypeId::UNIVERSAL_INTEGER, span),
            ExprKind::Real(value) => self.term(TermKind::Real((**value).clone().into()), TypeId::UNIVERSAL_REAL, span),
            ExprKind::Text(_)
            | ExprKind::Null
            | ExprKind::Aggregate(_)
            | ExprKind::Allocator(_)
            | ExprKind::Raise(..) => {
                return vec![Reading::OPEN];
            }
            ExprKind::Name(_) | ExprKind::Select(..) | ExprKind::All(_) => return self.name_readings(expr, true),
            ExprKind::Apply(prefix, associations) => match self.as_subtype(prefix) {
                Some(subtype) => self.conversion(subtype, associations, span),
                None => return self.apply_readings(expr, prefix, associations),
            },
            ExprKind::Attribute(_, name, _) if self.is_access_attribute(*name) => return vec![Reading::OPEN],
            ExprKind::Attribute(prefix, name, arguments) => self.attribute(prefix, *name, arguments, span),
            ExprKind::Qualified(mark, operand) => self.qualified(mark, operand, span),
            ExprKind::Operation(..) => return self.operator_readings(expr),
            ExprKind::ShortCircuit(operator, operands) => self.short_circuit(*operator, operands, span),
            ExprKind::Membership { value, negated, choices } => self.membership(value, *negated, choices, span),
            ExprKind::Quantified { all, iteration, predicate } => self.in_new_scope(None, |checker| {
                let (iteration, predicate) =
                    (Rc::new(checker.iteration(iteration)), Rc::new(checker.condition(predicate)));
                checker.term(TermKind::Quantified { all: *all, iteration, predicate }, TypeId::BOOLEAN, span)
            }),
            ExprKind::Parenthesized(_) | ExprKind::If(..) | ExprKind::Case(..) => {
                return self.transparent_readings(expr);
            }
            _ => self.wrong(span, format!("expected a value, found `{}`", self.spelling(span))),
        };
        self.built(term)
    }

    fn transparent_readings(&mut self, expr: &Expr) -> Vec<Reading> {
        let results = results_of(expr);
        let mut readings: Vec<_> =
            self.common_types(&results).into_iter().map(|of| Reading { of, how: How::Transparent }).collect();
        if readings.is_empty()
            || results.iter().any(|result| self.readings(result).iter().any(|reading| reading.known().is_none()))
        {
            readings.push(Reading::OPEN);
        }
        readings
    }

    /// The types that one of the expressions has and all of them accept.
    pub(super) fn common_types(&mut self, exprs: &[&Expr]) -> Vec<TypeId> {
        let mut types = Vec::new();
        for expr in exprs {
            for of in self.readings(expr).iter().filter_map(Reading::known) {
                if !types.contains(&of) {
                    types.push(of);
                }
            }
        }
        if types.contains(&TypeId::ERROR) {
            return vec![TypeId::ERROR];
        }
        types.retain(|&of| exprs.iter().all(|expr| self.accepts(expr, of)));
        types
    }

    /// The code of a name that is a character literal.
    pub(super) fn character_literal(&self, expr: &Expr) -> Option<u8> {
        match expr.kind {
            ExprKind::Name(name) | ExprKind::Select(_, Identifier { name, .. }) => self.names.character(name),
            _ => None,
        }
    }

    /// A prefix is not `alone`: there, a name without readings may still be called with arguments.
    fn name_readings(&mut self, expr: &Expr, alone: bool) -> Vec<Reading> {
        if let Some(code) = self.character_literal(expr) {
            return [self.built(self.integer(code.into(), TypeId::CHARACTER, expr.span)), vec![Reading::OPEN]].concat();
        }
        let Some(entities) = self.denote(expr) else { return self.component_readings(expr) };
        let term = match entities.first() {
            Some(&Entity::Object(object)) => match self.program[object].value.clone() {
                Some(value) => Term { span: expr.span, ..value },
                None => self.object_term(object, expr.span),
            },
            Some(&Entity::Discriminant(index, subtype)) => {
                self.memo.discriminant_uses.push(expr.span);
                Term { kind: TermKind::Discriminant(index), subtype, span: expr.span }
            }
            Some(Entity::Erroneous) => self.erroneous(expr.span),
            Some(Entity::Callable(_)) => {
                let readings = self.call_readings(&entities, &[]);
                if readings.is_empty() && alone {
                    self.explain_call(expr, &entities, &[], expr.span);
                }
                return readings;
            }
            Some(Entity::Subtype(_)) => {
                self.wrong(expr.span, format!("`{}` is a type, not a value", self.spelling(expr.span)))
            }
            _ => self.wrong(expr.span, format!("`{}` is not a value or a subprogram", self.spelling(expr.span))),
        };
        self.built(term)
    }

    /// The type that a prefix stands for once an access value is followed.
    pub(super) fn followed(&self, of: TypeId) -> TypeId {
        match self.kind(of) {
            TypeKind::Access(access) => self.program[access.designated].of,
            _ => of,
        }
    }

    pub(super) fn field(&self, of: TypeId, name: Name) -> Option<(usize, SubtypeId)> {
        let (record, visible) = self.visible_fields(self.followed(of))?;
        let index = *record.by_name.get(&name).filter(|&&index| index < visible)?;
        Some((index, self.outside_subtype(record.fields[index].subtype)))
    }

    /// `Prefix.Field` or `Prefix.all`.
    fn component_readings(&mut self, expr: &Expr) -> Vec<Reading> {
        let (ExprKind::Select(prefix, _) | ExprKind::All(prefix)) = &expr.kind else { return Vec::new() };
        let types = self.common_types(&[prefix]);
        let result = |&of: &TypeId| {
            let subtype = match (&expr.kind, self.kind(of)) {
                (ExprKind::Select(_, selector), _) => self.field(of, selector.name)?.1,
                (_, TypeKind::Access(access)) => access.designated,
                (_, TypeKind::SubprogramAccess(signature)) => {
                    self.associate(&signature, &[]).ok().map(|_| self.result_of(&signature))?
                }
                _ => return None,
            };
            Some(Reading { of: self.program[subtype].of, how: How::Through(of) })
        };
        let readings: Vec<_> = types.iter().filter_map(result).collect();
        let of = types.first().map_or(TypeId::NOTHING, |&of| self.followed(of));
        if readings.is_empty() && !matches!(self.program[of].kind, TypeKind::Error) {
            let (span, problem) = match &expr.kind {
                ExprKind::Select(_, selector) if self.is_hidden(of) => {
                    (selector.span, "is private, so its components cannot be named here".into())
                }
                ExprKind::Select(_, selector) => {
                    (selector.span, format!("has no component `{}`", self.spelling(selector.span)))
                }
                _ => (expr.span, "is not an access type, so `.all` does not apply".into()),
            };
            self.error(span, format!("{} {problem}", self.describe(of)));
        }
        readings
    }

    /// A call, an indexed component or a slice.
    fn apply_readings(&mut self, expr: &Expr, prefix: &Expr, associations: &[Association]) -> Vec<Reading> {
        if self.operator_name(prefix).is_some() {
            return self.operator_readings(expr);
        }
        let Some(arguments) = self.arguments(associations) else { return Vec::new() };
        let prefix = self.callee_prefix(prefix);
        let entities = self.denote(prefix).filter(|found| matches!(found.first(), Some(Entity::Callable(_))));
        let values: Vec<TypeId> = match entities {
            Some(_) => self.name_readings(prefix, false).iter().filter_map(Reading::known).collect(),
            None => self.common_types(&[prefix]),
        };
        let faulty = arguments.iter().filter(|argument| self.is_erroneous(argument.value)).count() > 0;
        if faulty || values.iter().any(|&of| matches!(self.program[self.followed(of)].kind, TypeKind::Error)) {
            return Vec::new();
        }
        let mut readings = entities.as_ref().map_or(Vec::new(), |entities| self.call_readings(entities, &arguments));
        // With one candidate there is nothing to choose, and checking the arguments against it explains best.
        let only = values.len() == 1 && entities.is_none();
        readings.extend(
            values
                .iter()
                .filter_map(|&of| Some(Reading { of: self.applied(of, &arguments, only)?, how: How::Through(of) })),
        );
        match entities {
            _ if !readings.is_empty() => {}
            Some(entities) => self.explain_call(prefix, &entities, &arguments, expr.span),
            None => {
                let problem = match values.first().map(|&of| self.kind(self.followed(of))) {
                    Some(TypeKind::Array(array)) => {
                        format!("takes {} index value(s), without names", array.indices.len())
                    }
                    _ => "is not an array or a subprogram that takes these arguments".into(),
                };
                self.error(expr.span, format!("`{}` {problem}", self.spelling(prefix.span)));
            }
        }
        readings
    }

    /// `F.all (X)` means the same as `F (X)`.
    pub(super) fn callee_prefix<'e>(&mut self, prefix: &'e Expr) -> &'e Expr {
        let ExprKind::All(inner) = &prefix.kind else { return prefix };
        let takes_arguments =
            |kind| matches!(kind, TypeKind::SubprogramAccess(signature) if !signature.parameters.is_empty());
        if self.common_types(&[inner]).into_iter().any(|of| takes_arguments(self.kind(of))) { inner } else { prefix }
    }

    /// The type of a value of type `of` with arguments after it.
    fn applied(&mut self, of: TypeId, arguments: &[Argument], only: bool) -> Option<TypeId> {
        match self.kind(self.followed(of)) {
            TypeKind::Array(array)
                if array.indices.len() == arguments.len()
                    && arguments.iter().all(|argument| argument.name.is_none()) =>
            {
                if self.is_range(arguments[0].value) {
                    let index = self.program[array.indices[0]].of;
                    let fits = match &arguments[0].value.kind {
                        ExprKind::Range(bounds) if !only => bounds.iter().all(|bound| self.accepts(bound, index)),
                        _ => true,
                    };
                    return (arguments.len() == 1 && fits).then(|| self.followed(of));
                }
                let mut pairs = arguments.iter().zip(&array.indices);
                (only || pairs.all(|(argument, &index)| self.accepts(argument.value, self.program[index].of)))
                    .then(|| self.program[array.component].of)
            }
            TypeKind::SubprogramAccess(signature) => {
                self.takes(&signature, arguments).then(|| self.program[self.result_of(&signature)].of)
            }
            _ => None,
        }
    }

    /// Whether a value of type `found` may stand where `expected` is expected.
    pub(super) fn converts(&self, found: TypeId, expected: TypeId) -> bool {
        let is_error = |of: TypeId| matches!(self.program[of].kind, TypeKind::Error);
        match found {
            _ if found == expected || is_error(found) || is_error(expected) => true,
            TypeId::UNIVERSAL_INTEGER => self.kind(expected).is_integer(),
            TypeId::UNIVERSAL_REAL => self.kind(expected).is_float(),
            _ => {
                let is_general = matches!(self.kind(expected), TypeKind::Access(access) if access.general);
                (self.view(expected).is_anonymous || (self.view(found).is_anonymous && is_general))
                    && self.designate_same(found, expected)
            }
        }
    }

    pub(super) fn accepts(&mut self, expr: &Expr, expected: TypeId) -> bool {
        self.readings(expr).iter().any(|reading| match reading.known() {
            Some(found) => self.converts(found, expected),
            None => self.fits(expr, expected),
        })
    }

    /// Whether an expression with an open reading can have this type.
    pub(super) fn fits(&mut self, expr: &Expr, of: TypeId) -> bool {
        if let Some(&known) = self.memo.fits.get(&(std::ptr::from_ref(expr), of)) {
            return known;
        }
        let fits = match (&expr.kind, self.kind(of)) {
            (_, TypeKind::Error) => true,
            (ExprKind::Raise(..), _) => of != TypeId::NOTHING,
            (ExprKind::Parenthesized(_) | ExprKind::If(..) | ExprKind::Case(..), _) => {
                results_of(expr).into_iter().all(|result| self.accepts(result, of))
            }
            (ExprKind::Operation(..) | ExprKind::Apply(..), _) => self.operation_fits(expr, of),
            (ExprKind::Text(_), TypeKind::Array(array)) => {
                array.indices.len() == 1 && self.has_characters(array.component)
            }
            (ExprKind::Aggregate(_), kind) => kind.is_composite(),
            (ExprKind::Null, kind) => kind.is_access(),
            (ExprKind::Allocator(subject), TypeKind::Access(access)) => {
                let subtype = self.allocated_mark(subject);
                self.converts(self.program[subtype].of, self.program[access.designated].of)
            }
            (ExprKind::Attribute(prefix, ..), TypeKind::Access(access)) => {
                self.accepts(prefix, self.program[access.designated].of)
            }
            (ExprKind::Attribute(prefix, ..), TypeKind::SubprogramAccess(signature)) => {
                self.matching_callable(prefix, &signature).is_some()
            }
            (_, TypeKind::Enumeration(_)) => {
                self.character_literal(expr).is_some_and(|code| self.position_of(code, of).is_some())
            }
            _ => false,
        };
        self.memo.fits.insert((expr, of), fits);
        fits
    }

    pub(super) fn has_characters(&self, subtype: SubtypeId) -> bool {
        matches!(self.kind(self.program[subtype].of), TypeKind::Enumeration(values) if !values.characters.is_empty())
    }

    /// The position of a character literal in an enumeration type.
    pub(super) fn position_of(&self, code: u8, of: TypeId) -> Option<u32> {
        match &self.program[of].kind {
            _ if self.program[of].root == TypeId::CHARACTER => Some(code.into()),
            TypeKind::Enumeration(values) => values.characters.get(&code).copied(),
            _ => None,
        }
    }
}

/// The expressions from which a parenthesized or conditional one takes its value.
fn results_of(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Parenthesized(inner) => vec![inner],
        ExprKind::If(arms, otherwise) => arms.iter().map(|(_, value)| value).chain(otherwise.as_deref()).collect(),
        ExprKind::Case(_, arms) => arms.iter().map(|arm| &arm.value).collect(),
        _ => Vec::new(),
    }
}

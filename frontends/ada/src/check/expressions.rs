//! The second half of overload resolution: top-down, picks the reading that the context expects and builds its term.

use super::Checker;
use super::readings::{How, Reading};
use crate::model::*;
use crate::syntax::{Association, Expr, ExprKind};
use gem_shell::Span;
use std::rc::Rc;

impl Checker<'_, '_> {
    /// Checks an expression that must have the type of `expected`. The constraint matters only to aggregates.
    pub(super) fn resolve(&mut self, expr: &Expr, expected: SubtypeId) -> Term {
        let term = self.resolve_exactly(expr, expected);
        self.in_base_range(term)
    }

    /// As part of a larger static expression, a value may lie outside the range of its type.
    pub(super) fn resolve_exactly(&mut self, expr: &Expr, expected: SubtypeId) -> Term {
        let of = self.program[expected].of;
        let Some(reading) = self.choose(expr, of) else { return self.erroneous(expr.span) };
        let term = match reading.how {
            How::Built(term) => term,
            How::Call(callable) => self.call(expr, callable),
            How::Through(prefix) => self.through(expr, prefix),
            // Universal operands take the type of the result.
            How::Predefined(operand) if operand == reading.of && operand.is_universal() => self.predefined(expr, of),
            How::Predefined(operand) => self.predefined(expr, operand),
            How::Open | How::Transparent => self.shaped_by_context(expr, expected),
        };
        if self.type_of(&term).is_universal() { self.convert(term, self.base(of)) } else { term }
    }

    fn choose(&mut self, expr: &Expr, of: TypeId) -> Option<Reading> {
        let readings = self.readings(expr);
        if matches!(self.program[of].kind, TypeKind::Error) {
            return None;
        }
        // The operators of the universal types are preferred, and an implicit conversion is the last resort.
        let rank = |reading: &Reading| match (reading.known()?, &reading.how) {
            (found, How::Predefined(operand)) if found == of && operand.is_universal() => Some(0),
            (found, _) if found == of => Some(1),
            (found, _) => self.converts(found, of).then_some(2),
        };
        let Some(best) = readings.iter().filter_map(rank).min() else {
            if readings.iter().any(|reading| reading.known().is_none()) && self.fits(expr, of) {
                return Some(Reading::OPEN);
            }
            self.explain_mismatch(expr, &readings, of);
            return None;
        };
        let mut chosen = readings.iter().filter(|reading| rank(reading) == Some(best)).cloned();
        let first = chosen.next();
        if chosen.next().is_some() {
            self.report_ambiguity(expr.span);
            return None;
        }
        first
    }

    fn report_ambiguity(&mut self, span: Span) {
        self.error(span, "this is ambiguous; say which type is meant, as in `Type'(Value)`");
    }

    fn explain_mismatch(&mut self, expr: &Expr, readings: &[Reading], expected: TypeId) {
        let found = readings[0].known();
        let message = match found {
            Some(TypeId::NOTHING) => "this calls a procedure, which gives no value".into(),
            _ if expected == TypeId::NOTHING && matches!(readings[0].how, How::Call(_)) => {
                "this calls a function, whose result must be used".into()
            }
            _ if expected == TypeId::NOTHING => "expected a procedure call or an assignment".into(),
            _ => {
                let hint = match found {
                    Some(TypeId::UNIVERSAL_INTEGER) if self.kind(expected).is_float() => {
                        "; a real literal needs a point, as in 1.0".into()
                    }
                    Some(found)
                        if self.kind(found).is_numeric()
                            && self.kind(expected).is_numeric()
                            && !expected.is_universal() =>
                    {
                        format!("; convert it with `{} (...)`", self.program[expected].name)
                    }
                    _ => String::new(),
                };
                format!("expected {}, found {}{hint}", self.describe(expected), self.describe_expr(expr))
            }
        };
        self.error(expr.span, message);
    }

    pub(super) fn describe_expr(&mut self, expr: &Expr) -> String {
        if self.is_range(expr) {
            return "a type or range".into();
        }
        match (self.readings(expr)[0].known(), &expr.without_parentheses().kind) {
            (Some(of), _) => self.describe(of),
            (_, ExprKind::Text(_)) => "a string".into(),
            (_, ExprKind::Null) => "`null`".into(),
            (_, ExprKind::Aggregate(_)) => "an aggregate".into(),
            (_, ExprKind::Allocator(subject)) => format!("`new {}`", self.spelling(subject.span)),
            _ => format!("`{}`", self.spelling(expr.span)),
        }
    }

    /// Checks an expression whose context allows any type of a class.
    pub(super) fn resolve_alone(&mut self, expr: &Expr, what: &str, class: impl Fn(&TypeKind) -> bool) -> Term {
        let term = self.resolve_alone_exactly(expr, what, class);
        self.in_base_range(term)
    }

    pub(super) fn resolve_alone_exactly(&mut self, expr: &Expr, what: &str, class: impl Fn(&TypeKind) -> bool) -> Term {
        if self.is_erroneous(expr) {
            return self.erroneous(expr.span);
        }
        let mut types = self.common_types(&[expr]);
        types.retain(|&of| of == TypeId::ERROR || (of != TypeId::NOTHING && class(&self.kind(of))));
        match (types.iter().find(|of| of.is_universal()), &*types) {
            (Some(&of), _) | (None, &[of]) => return self.resolve_exactly(expr, self.base(of)),
            (None, []) => {
                let found = self.describe_expr(expr);
                self.error(expr.span, format!("expected {what}, found {found}"));
            }
            _ => self.report_ambiguity(expr.span),
        }
        self.erroneous(expr.span)
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Term {
        let mut types = self.common_types(&[expr]);
        types.retain(|&of| self.is_boolean(of));
        self.resolve(expr, self.base(if let [of] = *types { of } else { TypeId::BOOLEAN }))
    }

    pub(super) fn selector(&mut self, expr: &Expr) -> Term {
        let term = self.resolve_alone(expr, "an integer or enumeration value", TypeKind::is_discrete);
        // Only a name has a subtype that the choices must keep to.
        let is_name =
            !matches!(expr.kind, ExprKind::Parenthesized(_) | ExprKind::Attribute(..) | ExprKind::Operation(..));
        if is_name { term } else { self.convert(term.clone(), self.program.base(term.subtype)) }
    }

    /// After an error, the lowest value that is allowed.
    pub(super) fn static_integer_in(&mut self, expr: &Expr, (low, high): Interval, what: &str) -> i128 {
        let term = self.resolve_alone_exactly(expr, "an integer", TypeKind::is_integer);
        match term.integer() {
            Some(value) if (low..=high).contains(&value) => return value,
            Some(_) => self.error(expr.span, format!("{what} must be from {low} to {high}")),
            None if self.type_of(&term) == TypeId::ERROR => {}
            None => self.error(expr.span, format!("{what} must be static: its value must be known when compiling")),
        }
        low
    }

    fn shaped_by_context(&mut self, expr: &Expr, expected: SubtypeId) -> Term {
        let (of, span) = (self.program[expected].of, expr.span);
        let kind = match (&expr.kind, self.kind(of)) {
            (ExprKind::Parenthesized(inner), _) => return self.resolve_exactly(inner, expected),
            (ExprKind::If(arms, otherwise), _) => {
                return self.if_expression(arms, otherwise.as_deref(), expected, span);
            }
            (ExprKind::Operation(..) | ExprKind::Apply(..), _) => return self.predefined(expr, of),
            (ExprKind::Attribute(prefix, ..), _) => return self.access_attribute(prefix, of, span),
            (ExprKind::Case(selector, arms), _) => {
                let selector = self.selector(selector);
                let values = self.case_choices(arms.iter().map(|arm| &*arm.choices), selector.subtype, selector.span);
                TermKind::Case(
                    Rc::new(selector),
                    values.into_iter().zip(arms.iter().map(|arm| self.resolve(&arm.value, expected))).collect(),
                )
            }
            (ExprKind::Raise(name, message), _) => TermKind::Raise(Rc::new(self.raise(name, message.as_deref(), span))),
            (ExprKind::Text(_) | ExprKind::Aggregate(_), TypeKind::Array(array)) => {
                return self.array_aggregate(expr, &array, expected, 0);
            }
            (ExprKind::Aggregate(associations), TypeKind::Record(record)) => {
                return self.record_aggregate(associations, &record, of, span);
            }
            (ExprKind::Allocator(subject), TypeKind::Access(access)) => self.allocator(subject, access.designated),
            _ => match self.character_literal(expr).and_then(|code| self.position_of(code, of)) {
                Some(position) => TermKind::Integer(i128::from(position).into()),
                None => TermKind::Null,
            },
        };
        self.term(kind, of, span)
    }

    fn if_expression(
        &mut self,
        arms: &[(Expr, Expr)],
        otherwise: Option<&Expr>,
        expected: SubtypeId,
        span: Span,
    ) -> Term {
        let (of, outer) = (self.program[expected].of, self.unevaluated);
        let mut terms = Vec::new();
        for (condition, value) in arms {
            let condition = self.condition(condition);
            let known = condition.integer();
            let value = self.unless(known == Some(0), |checker| checker.resolve(value, expected));
            self.unevaluated += u32::from(known == Some(1));
            terms.push((condition, value));
        }
        let otherwise = match otherwise {
            Some(value) => self.resolve(value, expected),
            None if self.is_boolean(of) => self.integer(1, of, span),
            None => self.wrong(span, "an `if` expression needs an `else`, unless it is Boolean"),
        };
        self.unevaluated = outer;
        match terms.iter().find(|(condition, _)| condition.integer() != Some(0)) {
            Some((condition, value)) if condition.is_static() && value.is_static() => value.clone(),
            None if otherwise.is_static() => otherwise,
            _ => self.term(TermKind::If(terms.into(), Rc::new(otherwise)), of, span),
        }
    }

    /// Checks a part that is not evaluated if `skipped`, where a static expression may fail.
    pub(super) fn unless(&mut self, skipped: bool, part: impl FnOnce(&mut Self) -> Term) -> Term {
        self.unevaluated += u32::from(skipped);
        let term = part(self);
        self.unevaluated -= u32::from(skipped);
        term
    }

    pub(super) fn allocated_mark(&mut self, subject: &Expr) -> SubtypeId {
        match &subject.kind {
            ExprKind::Qualified(mark, _) | ExprKind::Apply(mark, _) | ExprKind::Constrained(mark, _) => {
                self.subtype_mark(mark)
            }
            _ => self.subtype_mark(subject),
        }
    }

    fn allocator(&mut self, subject: &Expr, designated: SubtypeId) -> TermKind {
        if matches!(subject.kind, ExprKind::Qualified(..)) {
            return TermKind::Allocate(Rc::new([]), Rc::new(self.resolve(subject, designated)));
        }
        let mut subtype = designated;
        let constraint = self.collect(|checker| subtype = checker.subtype(subject));
        if self.is_indefinite(subtype) {
            self.error(subject.span, "the new object needs bounds or discriminants, or an initial value to give them");
        }
        TermKind::Allocate(constraint.into(), Rc::new(Term { kind: TermKind::Default, subtype, span: subject.span }))
    }

    /// Follows an access value that is a prefix.
    pub(super) fn follow(&mut self, term: Term) -> Term {
        match self.kind(self.type_of(&term)) {
            TypeKind::Access(access) => {
                Term { span: term.span, subtype: access.designated, kind: TermKind::Dereference(Rc::new(term)) }
            }
            _ => term,
        }
    }

    fn through(&mut self, expr: &Expr, of: TypeId) -> Term {
        let (prefix, associations): (&Expr, &[Association]) = match &expr.kind {
            ExprKind::Apply(prefix, associations) => (self.callee_prefix(prefix), associations),
            ExprKind::Select(prefix, _) | ExprKind::All(prefix) => (prefix, &[]),
            _ => return self.erroneous(expr.span),
        };
        let prefix = self.resolve(prefix, self.base(of));
        if let TypeKind::SubprogramAccess(signature) = self.kind(of) {
            let arguments = self.arguments(associations).unwrap_or_default();
            let (subtype, arguments) = (self.result_of(&signature), self.actuals(&signature, &arguments));
            return Term {
                kind: TermKind::Call(Callee::Indirect(Rc::new(prefix), signature), arguments.into()),
                subtype,
                span: expr.span,
            };
        }
        let prefix = Rc::new(self.follow(prefix));
        let (kind, subtype) = match (&expr.kind, self.kind(self.followed(of))) {
            (ExprKind::Select(_, selector), _) if let Some((field, subtype)) = self.field(of, selector.name) => {
                (TermKind::Field(prefix, field), subtype)
            }
            (ExprKind::Apply(..), TypeKind::Array(array)) if self.is_range(&associations[0].value) => {
                let range = self.discrete_range(&associations[0].value, Some(array.indices[0]));
                (TermKind::Slice(prefix, Rc::new(range)), self.base(self.followed(of)))
            }
            (ExprKind::Apply(..), TypeKind::Array(array)) => {
                let indices = associations
                    .iter()
                    .zip(&array.indices)
                    .map(|(index, &subtype)| self.resolve(&index.value, subtype));
                (TermKind::Index(prefix, indices.collect()), array.component)
            }
            _ => (prefix.kind.clone(), prefix.subtype),
        };
        Term { kind, subtype, span: expr.span }
    }

    pub(super) fn qualified(&mut self, mark: &Expr, operand: &Expr, span: Span) -> Term {
        let subtype = self.subtype_mark(mark);
        let operand = self.resolve(operand, subtype);
        match self.static_value(&operand, subtype) {
            Some(_) => Term { subtype, span, ..operand },
            None => Term { kind: TermKind::Qualify(Rc::new(operand)), subtype, span },
        }
    }

    pub(super) fn conversion(&mut self, subtype: SubtypeId, associations: &[Association], span: Span) -> Term {
        let [Association { choices, value }] = associations else {
            return self.wrong(span, "a conversion takes one value");
        };
        if !choices.is_empty() || self.is_range(value) {
            return self.wrong(span, "expected a value, found a subtype with a constraint");
        }
        let operand = self.resolve_alone_exactly(value, "a value whose type is clear without a context", |_| true);
        let (from, to) = (self.type_of(&operand), self.program[subtype].of);
        if !self.is_convertible(from, to) {
            let hint =
                if self.kind(from).is_discrete() && self.kind(to).is_discrete() { "; use 'Pos or 'Val" } else { "" };
            return self
                .wrong(span, format!("{} cannot be converted to {}{hint}", self.describe(from), self.describe(to)));
        }
        if matches!(self.program[to].kind, TypeKind::Array(_)) {
            self.program.array_conversions.push((from, to));
        }
        Term { span, ..self.convert(operand, subtype) }
    }

    fn is_convertible(&self, from: TypeId, to: TypeId) -> bool {
        let of = |subtype: SubtypeId| self.program[subtype].of;
        match (self.kind(from), self.kind(to)) {
            _ if self.program[from].root == self.program[to].root => true,
            (TypeKind::Error, _) | (_, TypeKind::Error) => true,
            (TypeKind::Array(from), TypeKind::Array(to)) => {
                let same_components = self.program[from.component].constraint == self.program[to.component].constraint
                    || (self.program.kind(to.component).is_scalar()
                        && self.program.bounds(from.component) == self.program.bounds(to.component));
                same_components
                    && self.is_same_type(of(from.component), of(to.component))
                    && from.indices.len() == to.indices.len()
                    && from.indices.iter().zip(&to.indices).all(|(&from, &to)| self.is_convertible(of(from), of(to)))
            }
            (_, TypeKind::Access(AccessType { general: true, .. }) | TypeKind::SubprogramAccess(_)) => {
                self.designate_same(from, to)
            }
            (from, to) => from.is_numeric() && to.is_numeric(),
        }
    }

    pub(super) fn is_variable(&self, term: &Term) -> bool {
        match &term.kind {
            TermKind::Object(object) => !self.program[*object].constant,
            TermKind::Index(prefix, _) | TermKind::Slice(prefix, _) => self.is_variable(prefix),
            TermKind::Field(prefix, field) => {
                matches!(self.program.kind(prefix.subtype), TypeKind::Record(record) if *field >= record.discriminants)
                    && self.is_variable(prefix)
            }
            TermKind::Dereference(pointer) => {
                !matches!(self.program.kind(pointer.subtype), TypeKind::Access(access) if access.constant)
            }
            _ => false,
        }
    }

    pub(super) fn require_variable(&mut self, term: &Term, consequence: &str) {
        let mut root = term;
        while let TermKind::Index(prefix, _) | TermKind::Slice(prefix, _) | TermKind::Field(prefix, _) = &root.kind {
            root = prefix;
        }
        let what = match root.kind {
            _ if self.is_variable(term) || matches!(self.program.kind(root.subtype), TypeKind::Error) => return,
            _ if self.is_variable(root) => "is a discriminant",
            TermKind::Object(object) if self.program[object].is_parameter => "is an `in` parameter or a part of one",
            TermKind::Object(_) => "is a constant or a loop's variable",
            _ if root.is_static() => "is a constant",
            _ => "is not a variable",
        };
        self.error(term.span, format!("`{}` {what}, so {consequence}", self.spelling(term.span)));
    }
}

//! Ranges, and the choices of case statements and variant parts (RM 3.5, 3.8.1, 5.4).

use super::Checker;
use super::scope::Entity;
use crate::model::*;
use crate::syntax::{Expr, ExprKind, Iteration as IterationSyntax};
use gem_shell::Span;
use std::rc::Rc;

impl Checker<'_, '_> {
    /// Whether an argument or a choice is a range rather than a value.
    pub(super) fn is_range(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Range(_) | ExprKind::Constrained(..) => true,
            ExprKind::Attribute(_, name, _) if &*self.names.text(name.name) == "range" => true,
            _ => self.as_subtype(expr).is_some(),
        }
    }

    pub(super) fn require_discrete(&mut self, subtype: SubtypeId, span: Span) {
        let of = self.program[subtype].of;
        if !self.kind(of).is_discrete() && !matches!(self.kind(of), TypeKind::Error) {
            self.error(span, format!("expected an integer or enumeration type, found {}", self.describe(of)));
        }
    }

    pub(super) fn discrete_range(&mut self, expr: &Expr, expected: Option<SubtypeId>) -> Range {
        let range = self.range(expr, expected);
        self.require_discrete(range.subtype, expr.span);
        range
    }

    pub(super) fn whole_range(&self, subtype: SubtypeId, span: Span) -> Range {
        Range { kind: RangeKind::Whole, subtype, within: None, span }
    }

    /// Only the type of `expected` matters.
    pub(super) fn range(&mut self, expr: &Expr, expected: Option<SubtypeId>) -> Range {
        let range = match &expr.kind {
            ExprKind::Range(bounds) => {
                let of = match expected {
                    Some(subtype) => self.program[subtype].of,
                    None => self.range_type(bounds),
                };
                let subtype = self.base(of);
                let terms = bounds.each_ref().map(|bound| self.resolve(bound, subtype));
                self.between(terms, of, expr.span)
            }
            ExprKind::Constrained(mark, range) if !matches!(range.kind, ExprKind::Box) => {
                let mark = self.subtype_mark(mark);
                Range { within: Some(mark), ..self.range(range, Some(mark)) }
            }
            ExprKind::Attribute(prefix, name, arguments) if &*self.names.text(name.name) == "range" => {
                self.range_attribute(prefix, arguments, expr.span)
            }
            _ if self.is_range(expr) && !matches!(expr.kind, ExprKind::Constrained(..)) => {
                let subtype = self.subtype_mark(expr);
                self.whole_range(subtype, expr.span)
            }
            _ => {
                if self.denote(expr).is_none_or(|found| found != [Entity::Erroneous]) {
                    self.error(expr.span, "expected a range, such as `1 .. N`, `A'Range` or the name of a subtype");
                }
                self.whole_range(self.base(TypeId::ERROR), expr.span)
            }
        };
        let found = self.program[range.subtype].of;
        if let Some(expected) = expected.map(|subtype| self.program[subtype].of).filter(|&of| !self.converts(found, of))
        {
            self.error(
                expr.span,
                format!("expected a range of {}, found one of {}", self.describe(expected), self.describe(found)),
            );
        } else if !matches!(self.kind(found), TypeKind::Error) && !self.kind(found).is_scalar() {
            self.error(expr.span, format!("{} has no range", self.describe(found)));
        } else {
            return range;
        }
        self.whole_range(self.base(TypeId::ERROR), expr.span)
    }

    /// The type of two bounds without a context.
    fn range_type(&mut self, [low, high]: &[Expr; 2]) -> TypeId {
        let mut types = self.common_types(&[low, high]);
        if types.is_empty() {
            types = self.common_types(&[low]);
        }
        match types.iter().find(|&&of| self.kind(of).is_discrete()).or(types.first()) {
            Some(&of) if !types.contains(&TypeId::UNIVERSAL_INTEGER) => of,
            _ => TypeId::INTEGER,
        }
    }

    pub(super) fn between(&mut self, terms: [Term; 2], of: TypeId, span: Span) -> Range {
        let exact = terms.each_ref().map(|term| self.as_bound(term));
        let bounds = [0, 1].map(|side| exact[side].unwrap_or(self.program.bounds(terms[side].subtype)[side]));
        let kind = if exact.contains(&None) { RangeKind::Between(Rc::new(terms)) } else { RangeKind::Whole };
        Range { kind, subtype: self.new_subtype(of, Constraint::Range(bounds)), within: None, span }
    }

    /// A value or a range, as a range.
    pub(super) fn choice_range(&mut self, choice: &Expr, subtype: SubtypeId) -> Range {
        if self.is_range(choice) {
            return self.range(choice, Some(subtype));
        }
        let value = self.resolve(choice, self.program.base(subtype));
        let of = self.type_of(&value);
        self.between([value.clone(), value], of, choice.span)
    }

    pub(super) fn static_range(&self, range: &Range) -> Option<Interval> {
        self.program.static_interval(range.subtype).filter(|_| matches!(range.kind, RangeKind::Whole))
    }

    /// The values of each alternative. Together they must cover the subtype, and each value only once.
    pub(super) fn case_choices<'e>(
        &mut self,
        alternatives: impl ExactSizeIterator<Item = &'e [Expr]>,
        subtype: SubtypeId,
        span: Span,
    ) -> Vec<Vec<Interval>> {
        let (count, errors) = (alternatives.len(), self.reported.len());
        let (mut values, mut all, mut has_others) = (vec![Vec::new(); count], Vec::new(), false);
        for (index, choices) in alternatives.enumerate() {
            for choice in choices {
                if matches!(choice.kind, ExprKind::Others) {
                    has_others = true;
                    if index + 1 < count || choices.len() > 1 {
                        self.error(choice.span, "`others` must stand alone, in the last alternative");
                    }
                    continue;
                }
                let range = self.choice_range(choice, subtype);
                match self.static_range(&range) {
                    _ if self.program[range.subtype].of == TypeId::ERROR => has_others = true,
                    Some((low, high)) if low > high => {}
                    Some(interval)
                        if self
                            .program
                            .static_interval(subtype)
                            .is_some_and(|(low, high)| interval.0 < low || interval.1 > high) =>
                    {
                        self.error(choice.span, "this choice is outside the subtype of the value that selects");
                    }
                    Some(interval) => {
                        values[index].push(interval);
                        all.push((interval, choice.span));
                    }
                    None => self.error(choice.span, "a choice must be static: its value must be known when compiling"),
                }
            }
        }
        let (of, kind) = (self.program[subtype].of, self.program.kind(subtype).clone());
        let gaps = self.gaps(all, self.program.static_interval(subtype).unwrap_or(kind.interval()), of);
        match gaps.first() {
            _ if has_others => values[count - 1].extend(gaps),
            Some(&gap) if self.reported.len() == errors && kind.is_discrete() => {
                self.error(
                    span,
                    format!("no choice covers {}; add it, or `when others`", self.describe_values(gap, of)),
                );
            }
            _ => {}
        }
        values
    }

    /// What the choices leave of `whole`. Reports those that overlap.
    pub(super) fn gaps(&mut self, mut choices: Vec<(Interval, Span)>, whole: Interval, of: TypeId) -> Vec<Interval> {
        choices.sort();
        let (mut gaps, mut covered) = (Vec::new(), None::<i128>);
        for ((low, high), span) in choices {
            if covered.is_some_and(|covered| low <= covered) {
                self.error(span, format!("{} is also in another choice", self.describe_values((low, low), of)));
            }
            gaps.push((covered.map_or(whole.0, |covered| covered.saturating_add(1)), low.saturating_sub(1)));
            covered = covered.max(Some(high));
        }
        gaps.push((covered.map_or(whole.0, |covered| covered.saturating_add(1)), whole.1));
        gaps.into_iter()
            .map(|(low, high)| (low.max(whole.0), high.min(whole.1)))
            .filter(|(low, high)| low <= high)
            .collect()
    }

    pub(super) fn describe_values(&self, (low, high): Interval, of: TypeId) -> String {
        let image = |value: i128| match &self.program[of].kind {
            TypeKind::Enumeration(enumeration) => {
                String::from_utf8_lossy(enumeration.images().nth(value as usize).unwrap_or_default()).into_owned()
            }
            _ => value.to_string(),
        };
        if low == high { format!("`{}`", image(low)) } else { format!("`{} .. {}`", image(low), image(high)) }
    }

    /// Declares the variable of a loop or a quantified expression in the current scope.
    pub(super) fn iteration(&mut self, syntax: &IterationSyntax) -> Iteration {
        let (domain, subtype, constant) = if syntax.over_elements {
            let array = self.array_prefix(&syntax.domain);
            let component = match self.kind(self.type_of(&array)) {
                TypeKind::Array(array) => array.component,
                _ => self.base(TypeId::ERROR),
            };
            let constant = !self.is_variable(&array);
            (Domain::Elements(array), component, constant)
        } else {
            let range = self.discrete_range(&syntax.domain, None);
            let subtype = range.subtype;
            (Domain::Range(range), subtype, true)
        };
        let variable = self.declare_object(syntax.variable, subtype);
        let object = &mut self.program[variable];
        (object.constant, object.is_renaming) = (constant, syntax.over_elements);
        Iteration { variable, reverse: syntax.reverse, domain }
    }
}

//! Record and array aggregates, and string literals (RM 4.2, 4.3).

use super::Checker;
use crate::model::*;
use crate::syntax::{Association, Expr, ExprKind};
use gem_shell::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The values of a record aggregate or a discriminant constraint.
#[derive(Default)]
pub(super) struct Given<'e> {
    pub positional: Vec<&'e Expr>,
    pub named: FxHashMap<usize, &'e Expr>,
    others: Option<&'e Expr>,
}

impl Checker<'_, '_> {
    /// Only the first `count` fields may be named.
    pub(super) fn associate_fields<'e>(
        &mut self,
        record: &RecordType,
        count: usize,
        associations: &'e [Association],
    ) -> Option<Given<'e>> {
        let mut given = Given::default();
        for Association { choices, value } in associations {
            if given.others.is_some() || (choices.is_empty() && !given.named.is_empty()) {
                self.error(value.span, "values without a name come first, and `others` comes last");
                return None;
            }
            given.positional.extend(choices.is_empty().then_some(value));
            for choice in choices {
                let problem = match choice.kind {
                    ExprKind::Others if choices.len() > 1 => Some("must stand alone"),
                    ExprKind::Others => given.others.replace(value).map(|_| "has a value already"),
                    ExprKind::Name(name)
                        if let Some(&field) = record.by_name.get(&name).filter(|&&field| field < count) =>
                    {
                        given.named.insert(field, value).map(|_| "has a value already")
                    }
                    _ => Some("is not a component of this record"),
                };
                if let Some(problem) = problem {
                    self.error(choice.span, format!("`{}` {problem}", self.spelling(choice.span)));
                    return None;
                }
            }
        }
        Some(given)
    }

    fn component(&mut self, value: &Expr, subtype: SubtypeId) -> Term {
        match value.kind {
            ExprKind::Box => Term { kind: TermKind::Default, subtype, span: value.span },
            _ => self.resolve(value, subtype),
        }
    }

    pub(super) fn record_aggregate(
        &mut self,
        associations: &[Association],
        record: &RecordType,
        of: TypeId,
        span: Span,
    ) -> Term {
        let Some(mut given) = self.associate_fields(record, record.fields.len(), associations) else {
            return self.erroneous(span);
        };
        let mut values: Vec<(usize, Term)> = Vec::new();
        for (index, field) in record.fields.iter().enumerate() {
            // From the outside in, because only the discriminants of variant parts that exist must be static.
            let variants: Vec<&Variant> = record.variants_of(index).collect();
            let holds =
                |variant: &Variant, value| variant.values.iter().any(|&(low, high)| (low..=high).contains(&value));
            let mut tests = variants.iter().rev().map(|variant| (variant, &values[variant.discriminant].1));
            match tests.find(|(variant, value)| value.integer().is_none_or(|value| !holds(variant, value))) {
                Some((_, value)) if value.is_static() => continue,
                Some((_, value)) if self.type_of(value) == TypeId::ERROR => return self.erroneous(span),
                Some((_, value)) => {
                    return self
                        .wrong(value.span, "a discriminant that selects a variant must be static in an aggregate");
                }
                None => {}
            }
            let positional = given.positional.get(values.len()).copied();
            let Some(value) = positional.or_else(|| given.named.remove(&index)).or(given.others) else {
                return self.wrong(span, format!("this aggregate has no value for `{}`", field.name));
            };
            let value = match (&value.kind, &field.default) {
                (ExprKind::Box, Some(default)) if index < record.discriminants => default.clone(),
                (ExprKind::Box, None) if index < record.discriminants => {
                    self.wrong(value.span, "this discriminant has no default")
                }
                _ => self.component(value, field.subtype),
            };
            values.push((index, value));
        }
        let extra = given.positional.get(values.len()).map(|value| value.span);
        match extra.or(given.named.values().map(|value| value.span).min()) {
            Some(span) => self.wrong(span, "the record has no component left for this value"),
            None => self.term(TermKind::RecordAggregate(values.into()), of, span),
        }
    }

    /// One dimension of an array aggregate, or a string literal for the last.
    pub(super) fn array_aggregate(
        &mut self,
        expr: &Expr,
        array: &ArrayType,
        expected: SubtypeId,
        dimension: usize,
    ) -> Term {
        let (of, is_last) = (self.program[expected].of, dimension + 1 == array.indices.len());
        let associations = match &expr.kind {
            ExprKind::Text(text) if is_last && self.has_characters(array.component) => {
                return self.string(text, array, of, expr.span);
            }
            ExprKind::Aggregate(associations) if !associations.is_empty() => associations,
            _ => return self.wrong(expr.span, "expected an aggregate for this dimension of the array"),
        };
        let mut aggregate = ArrayAggregate::default();
        for Association { choices, value } in associations {
            let value = match is_last {
                true => self.component(value, array.component),
                false => self.array_aggregate(value, array, expected, dimension + 1),
            };
            match &**choices {
                _ if aggregate.others.is_some() => return self.wrong(value.span, "`others` must come last"),
                [Expr { kind: ExprKind::Others, .. }] => aggregate.others = Some(value),
                [] if matches!(value.kind, TermKind::Default) => {
                    return self.wrong(value.span, "`<>` needs an index or `others` before it");
                }
                [] => aggregate.positional.push(value),
                _ => aggregate.named.extend(
                    choices.iter().map(|choice| (self.choice_range(choice, array.indices[dimension]), value.clone())),
                ),
            }
        }
        if aggregate.others.is_some() && self.program[expected].constraint == Constraint::None {
            return self.wrong(expr.span, "`others` needs a context that gives the bounds of the array");
        }
        if !aggregate.positional.is_empty() && !aggregate.named.is_empty() {
            return self.wrong(expr.span, "an array aggregate cannot mix values with and without an index");
        }
        self.check_choices(&aggregate, expr.span);
        self.term(TermKind::ArrayAggregate(Rc::new(aggregate)), of, expr.span)
    }

    /// Several choices must be static, must not overlap, and must leave no gap unless `others` fills it.
    fn check_choices(&mut self, aggregate: &ArrayAggregate, span: Span) {
        if aggregate.named.len() + usize::from(aggregate.others.is_some()) < 2 {
            return;
        }
        let (mut choices, mut of) = (Vec::new(), TypeId::ERROR);
        for (range, _) in &aggregate.named {
            of = self.program[range.subtype].of;
            match self.static_range(range) {
                _ if of == TypeId::ERROR => return,
                Some(interval) if interval.0 <= interval.1 => choices.push((interval, range.span)),
                _ => return self.error(range.span, "a choice that is not static, or is empty, must be the only one"),
            }
        }
        let whole = choices
            .iter()
            .fold((i128::MAX, i128::MIN), |whole, ((low, high), _)| (whole.0.min(*low), whole.1.max(*high)));
        if let (Some(&gap), None) = (self.gaps(choices, whole, of).first(), &aggregate.others) {
            self.error(span, format!("this aggregate has no value for {}", self.describe_values(gap, of)));
        }
    }

    fn string(&mut self, text: &[u8], array: &ArrayType, of: TypeId, span: Span) -> Term {
        let component = self.program[array.component].of;
        let Some(positions) = text.iter().map(|&code| self.position_of(code, component)).collect::<Option<Vec<u32>>>()
        else {
            return self.wrong(span, format!("this string has a character that {} lacks", self.describe(component)));
        };
        let is_plain = self.program.static_size(array.component) == Some(1)
            && self.program[array.component].constraint == Constraint::None;
        let kind = if is_plain || text.is_empty() {
            TermKind::Text(positions.into_iter().map(|position| position as u8).collect())
        } else {
            let positional =
                positions.into_iter().map(|position| self.integer(position.into(), component, span)).collect();
            TermKind::ArrayAggregate(Rc::new(ArrayAggregate { positional, ..ArrayAggregate::default() }))
        };
        self.term(kind, of, span)
    }

    /// The bounds of a string literal or a positional aggregate of one dimension, if they are static and legal.
    pub(super) fn literal_bounds(&self, term: &Term) -> Option<Rc<[Bounds]>> {
        let length = match &term.kind {
            TermKind::Text(text) => text.len(),
            TermKind::ArrayAggregate(aggregate) if aggregate.others.is_none() => aggregate.positional.len(),
            _ => 0,
        };
        let TypeKind::Array(array) = self.program.kind(term.subtype) else { return None };
        let (first, last) = self.program.static_interval(array.indices[0])?;
        let bounds = [first, first + length as i128 - 1];
        (array.indices.len() == 1 && length > 0 && bounds[1] <= last).then(|| [bounds.map(Bound::Integer)].into())
    }
}

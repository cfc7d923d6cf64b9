//! The type rules of operators and of assignment.

use gem_shell::{Comparison, Diagnostic, Span};

use super::Parser;
use crate::tree::{Binary, Expression, ExpressionKind};
use crate::types::{Shape, TypeId};

impl Parser<'_, '_> {
    pub(super) fn binary(
        &mut self,
        operator: Binary,
        at: Span,
        mut left: Expression,
        mut right: Expression,
    ) -> Expression {
        let span = left.span.to(right.span);
        if left.ty == TypeId::ERROR || right.ty == TypeId::ERROR {
            return Expression::error(span);
        }
        let Some(ty) = self.result_of(operator, left.ty, right.ty) else {
            let (name, advice) = (self.name(at), self.operator_advice(operator, left.ty, right.ty));
            self.error(
                at,
                format!("`{name}` cannot be applied to {} and {}{advice}", self.show(left.ty), self.show(right.ty)),
            );
            return Expression::error(span);
        };
        self.check_set_packing(at, left.ty, right.ty);
        if [ty, left.ty, right.ty].contains(&TypeId::REAL) {
            (left, right) = (to_real(left), to_real(right));
        }
        Expression::new(ExpressionKind::Binary(operator, at, Box::new(left), Box::new(right)), ty, span)
    }

    fn result_of(&self, operator: Binary, left: TypeId, right: TypeId) -> Option<TypeId> {
        let types = &self.program.types;
        let both = |ty: TypeId| (types.host(left) == ty && types.host(right) == ty).then_some(ty);
        let (are_numbers, are_compatible) =
            (types.is_number(left) && types.is_number(right), types.are_compatible(left, right));
        match operator {
            Binary::And | Binary::Or => both(TypeId::BOOLEAN),
            Binary::Div | Binary::Mod => both(TypeId::INTEGER),
            Binary::Divide => are_numbers.then_some(TypeId::REAL),
            Binary::Add | Binary::Subtract | Binary::Multiply => match types[left].shape {
                _ if are_numbers => both(TypeId::INTEGER).or(Some(TypeId::REAL)),
                Shape::Set { packed: None, .. } if are_compatible && right != TypeId::EMPTY_SET => Some(right),
                Shape::Set { .. } if are_compatible => Some(left),
                _ => None,
            },
            Binary::In => {
                let is_member = types.is_ordinal(left) && types.are_compatible(left, types.set_base(right)?);
                is_member.then_some(TypeId::BOOLEAN)
            }
            Binary::Compare(comparison) => {
                let is_defined = match types[left].shape {
                    Shape::Pointer(_) => matches!(comparison, Comparison::Equal | Comparison::NotEqual),
                    Shape::Set { .. } => !matches!(comparison, Comparison::Less | Comparison::Greater),
                    _ => types.is_ordinal(left) || types.string_length(left).is_some(),
                };
                (are_numbers || are_compatible && is_defined).then_some(TypeId::BOOLEAN)
            }
        }
    }

    fn operator_advice(&self, operator: Binary, left: TypeId, right: TypeId) -> &'static str {
        let types = &self.program.types;
        match operator {
            Binary::And | Binary::Or => "; comparisons need parentheses, as in `(a < b) and (c < d)`",
            Binary::Div | Binary::Mod => "; it needs integers",
            Binary::Compare(_) if types.string_length(left).and(types.string_length(right)).is_some() => {
                "; strings must have the same length"
            }
            Binary::Compare(_) if types.is_array_or_record(left) && left == right => "; compare their components",
            _ => "",
        }
    }

    fn check_set_packing(&mut self, span: Span, first: TypeId, second: TypeId) {
        let packing =
            |ty: TypeId| if let Shape::Set { packed, .. } = self.program.types[ty].shape { packed } else { None };
        if packing(first).zip(packing(second)).is_some_and(|(one, other)| one != other) {
            self.extension(span, "mixing packed and unpacked sets");
        }
    }

    /// Converts a value for assignment to a `receiver` of type `ty`: section 6.4.6 of the standard.
    pub(super) fn assignable(&mut self, value: Expression, ty: TypeId, receiver: &str) -> Expression {
        let types = &self.program.types;
        if ty == TypeId::REAL && types.is_number(value.ty) {
            return to_real(value);
        }
        if !types.are_compatible(value.ty, ty) {
            let (wanted, found, advice) = (self.show(ty), self.show(value.ty), self.assignment_advice(value.ty, ty));
            self.error(value.span, format!("{receiver} has type {wanted}, but this value has type {found}{advice}"));
        } else if types[ty].extent.holds_file && value.ty != TypeId::ERROR {
            self.error(value.span, "a file cannot be assigned, nor can anything that contains one");
        } else if types.is_ordinal(ty) || types.set_base(ty).is_some() {
            self.warn_if_outside(&value, ty);
            self.check_set_packing(value.span, value.ty, ty);
            return value.wrap(ty, ExpressionKind::Convert);
        }
        value
    }

    pub(super) fn assignment_advice(&self, from: TypeId, to: TypeId) -> String {
        let types = &self.program.types;
        match (types.string_length(from), types.string_length(to)) {
            (Some(found), Some(wanted)) if found != wanted => {
                format!("; it needs exactly {wanted} characters, not {found}")
            }
            _ if from == TypeId::REAL && types.host(to) == TypeId::INTEGER => "; use `round`, `trunc` or `div`".into(),
            _ if types.show(from) == types.show(to) => {
                "; types that are declared apart differ, so name one and use it for both".into()
            }
            _ => String::new(),
        }
    }

    /// The standard makes it an error only if the statement runs.
    pub(super) fn warn_if_outside(&mut self, value: &Expression, ty: TypeId) {
        let types = &self.program.types;
        let is_comparable = types.is_ordinal(ty) && types.host(value.ty) == types.host(ty);
        if let Some(constant) =
            value.ordinal().filter(|&constant| is_comparable && !types.bounds(ty).contains(constant))
        {
            let [constant, low, high] =
                [constant, types.bounds(ty).low, types.bounds(ty).high].map(|each| types.show_value(ty, each));
            self.report(Diagnostic::warning(value.span, format!("{constant} is outside the range {low}..{high}")));
        }
    }

    /// Gives the value if it is of type `host` or of a subrange of it.
    pub(super) fn require_host(&mut self, value: Expression, host: TypeId, rule: &str) -> Expression {
        if self.program.types.host(value.ty) == host {
            return value;
        }
        self.wrong_type(value.span, value.ty, rule);
        Expression::error(value.span)
    }

    pub(super) fn require_number(&mut self, value: Expression, rule: &str) -> Expression {
        if value.ty == TypeId::REAL { value } else { self.require_host(value, TypeId::INTEGER, rule) }
    }
}

pub fn to_real(number: Expression) -> Expression {
    if number.ty == TypeId::REAL { number } else { number.wrap(TypeId::REAL, ExpressionKind::Convert) }
}

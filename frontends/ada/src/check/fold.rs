//! Static expressions (RM 4.9), which the language requires to be evaluated exactly when compiling.

use super::Checker;
use crate::model::*;
use crate::number::{Integer, MAX_BITS, Rational};
use crate::syntax::Operator;
use gem_shell::Span;
use std::cmp::Ordering;
use std::rc::Rc;

const BY_ZERO: &str = "division by zero";
const TOO_LARGE: &str = "this static value is too large for the compiler";

impl Checker<'_, '_> {
    /// The value of a predefined operator whose operands are static.
    pub(super) fn fold(&mut self, operator: Operator, operands: &[Term], result: TypeId, span: Span) -> Option<Term> {
        if operator == Operator::Concatenate || !operands.iter().all(Term::is_static) {
            return None;
        }
        let (left, right) = (&operands[0].kind, operands.get(1).map(|right| &right.kind));
        let value = match (left, right) {
            (_, Some(right)) if operator.is_relation() => {
                Ok(TermKind::Integer(i128::from(relation_holds(operator, compare(left, right)?)).into()))
            }
            (TermKind::Integer(left), None) => Ok(TermKind::Integer(unary(operator, left, &self.program[result].kind))),
            (TermKind::Integer(left), Some(TermKind::Integer(right))) => {
                integers(operator, left, right, &self.program[result].kind).map(TermKind::Integer)
            }
            (TermKind::Real(left), _) => reals(operator, left, right).map(|value| TermKind::Real(Rc::new(value))),
            _ => return None,
        };
        match value {
            Ok(value) => Some(self.term(value, result, span)),
            Err(_) if self.unevaluated > 0 => None,
            Err(cause) => Some(self.wrong(span, cause)),
        }
    }

    /// Converts a value to a subtype.
    pub(super) fn convert(&mut self, operand: Term, subtype: SubtypeId) -> Term {
        let (span, target) = (operand.span, self.program.kind(subtype).clone());
        let value = match operand.kind {
            _ if self.type_of(&operand) == TypeId::ERROR => return operand,
            TermKind::Integer(value) if target.is_float() => TermKind::Real(Rational::from(value).into()),
            TermKind::Real(value) if !target.is_float() => TermKind::Integer(value.round()),
            TermKind::Integer(_) | TermKind::Real(_) => operand.kind,
            // `'Pos` of a 64-bit modular value would not fit the universal type on its way.
            TermKind::Convert(inner) if self.type_of(&operand) == TypeId::UNIVERSAL_INTEGER && target.is_integer() => {
                return Term { kind: TermKind::Convert(inner), subtype, span };
            }
            _ => return Term { kind: TermKind::Convert(Rc::new(operand)), subtype, span },
        };
        let value = Term { kind: value, subtype: self.program.base(subtype), span };
        if self.program[subtype].constraint == Constraint::None || self.static_value(&value, subtype).is_some() {
            // A modular value is always within its type, or an operator would silently wrap it.
            let value = Term { subtype, ..value };
            return if matches!(target, TypeKind::Signed { .. } | TypeKind::Float { .. }) {
                value
            } else {
                self.in_base_range(value)
            };
        }
        Term { kind: TermKind::Convert(Rc::new(self.in_base_range(value))), subtype, span }
    }

    /// Refuses a static value that its type cannot hold.
    pub(super) fn in_base_range(&mut self, term: Term) -> Term {
        let base = self.program.base(term.subtype);
        if !term.is_static() || self.static_value(&term, base).is_some() || self.type_of(&term) == TypeId::ERROR {
            return term;
        }
        if self.unevaluated == 0 {
            let of = self.type_of(&term);
            let range = match self.program.static_interval(base) {
                Some(interval) => format!(", {}", self.describe_values(interval, of)),
                None => String::new(),
            };
            self.error(term.span, format!("this value is outside the range of {}{range}", self.describe(of)));
        }
        self.bound_term(self.program.bounds(base)[0], self.type_of(&term), term.span)
    }
}

pub(super) fn compare(left: &TermKind, right: &TermKind) -> Option<Ordering> {
    match (left, right) {
        (TermKind::Integer(left), TermKind::Integer(right)) => Some(left.cmp(right)),
        (TermKind::Real(left), TermKind::Real(right)) => Some(left.cmp(right)),
        _ => None,
    }
}

fn relation_holds(operator: Operator, order: Ordering) -> bool {
    match operator {
        Operator::Equal => order.is_eq(),
        Operator::NotEqual => order.is_ne(),
        Operator::Less => order.is_lt(),
        Operator::AtMost => order.is_le(),
        Operator::Greater => order.is_gt(),
        _ => order.is_ge(),
    }
}

fn wrap(value: Integer, kind: &TypeKind) -> Integer {
    match kind {
        TypeKind::Modular { modulus } => value.modulo(&Integer::from(*modulus)),
        _ => value,
    }
}

fn unary(operator: Operator, value: &Integer, kind: &TypeKind) -> Integer {
    match operator {
        Operator::Minus => wrap(-value, kind),
        Operator::Abs => value.abs(),
        Operator::Not => &Integer::from(kind.interval().1) - value,
        _ => value.clone(),
    }
}

fn integers(operator: Operator, left: &Integer, right: &Integer, kind: &TypeKind) -> Result<Integer, &'static str> {
    let value = match operator {
        Operator::Plus => left + right,
        Operator::Minus => left - right,
        Operator::Multiply => left * right,
        Operator::Divide | Operator::Mod | Operator::Rem if right.is_zero() => return Err(BY_ZERO),
        Operator::Divide => left.divide(right).0,
        Operator::Rem => left.divide(right).1,
        Operator::Mod => left.modulo(right),
        Operator::Power if right.is_negative() => return Err("the exponent of an integer cannot be negative"),
        Operator::Power => {
            u64::try_from(right.saturated()).ok().and_then(|exponent| left.power(exponent)).ok_or(TOO_LARGE)?
        }
        Operator::And => (left.saturated() & right.saturated()).into(),
        Operator::Or => (left.saturated() | right.saturated()).into(),
        _ => (left.saturated() ^ right.saturated()).into(),
    };
    if value.bits() > MAX_BITS { Err(TOO_LARGE) } else { Ok(wrap(value, kind)) }
}

fn reals(operator: Operator, left: &Rational, right: Option<&TermKind>) -> Result<Rational, &'static str> {
    let value = match (operator, right) {
        (Operator::Plus, Some(TermKind::Real(right))) => left + right,
        (Operator::Minus, Some(TermKind::Real(right))) => left + &-&**right,
        (Operator::Multiply, Some(TermKind::Real(right))) => left * right,
        (Operator::Divide, Some(TermKind::Real(right))) => left * &right.reciprocal().ok_or(BY_ZERO)?,
        (Operator::Power, Some(TermKind::Integer(exponent))) => left.power(exponent.saturated()).ok_or(TOO_LARGE)?,
        (Operator::Minus, _) => -left,
        (Operator::Abs, _) if left.is_negative() => -left,
        _ => left.clone(),
    };
    if value.bits() > MAX_BITS { Err(TOO_LARGE) } else { Ok(value) }
}

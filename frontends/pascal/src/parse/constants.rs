//! Literals, constants, and the lists of them that label cases and variants.

use std::collections::BTreeMap;

use gem_shell::Span;

use super::Parser;
use crate::lexer::string_value;
use crate::token::Token;
use crate::tree::{Binary, Expression, ExpressionKind, Unary};
use crate::types::{Bounds, Shape, TypeId};

/// The values that the labels so far have taken: the last of each range by its first.
pub type TakenValues = BTreeMap<i32, i32>;

impl Parser<'_, '_> {
    pub(super) fn number(&mut self) -> Expression {
        let (is_real, text, span) = (self.token == Token::Real, self.name(self.span), self.advance());
        if is_real {
            match text.parse::<f64>() {
                Ok(value) if value.is_finite() => {
                    return Expression::new(ExpressionKind::Real(value), TypeId::REAL, span);
                }
                _ => self.error(span, "this number is too large for a real"),
            }
        } else {
            match text.parse() {
                Ok(value) => return Expression::integer(value, span),
                Err(_) => self.error(span, format!("this number is greater than maxint, {}", i32::MAX)),
            }
        }
        Expression::error(span)
    }

    pub(super) fn character_string(&mut self) -> Expression {
        let span = self.advance();
        let text = string_value(&self.file.text()[self.file.range(span)]);
        match text[..] {
            [character] => return Expression::new(ExpressionKind::Ordinal(character.into()), TypeId::CHAR, span),
            [] => self.extension(span, "an empty string"),
            _ => {}
        }
        let types = &mut self.program.types;
        let ty = *self.string_types.entry(text.len()).or_insert_with(|| {
            let index = types.add(Shape::Subrange { host: TypeId::INTEGER, bounds: Bounds::new(1, text.len() as i32) });
            types.add(Shape::Array { index, element: TypeId::CHAR, packed: true })
        });
        Expression::new(ExpressionKind::String(text.into()), ty, span)
    }

    /// constant = [ sign ] ( unsigned-number | constant-identifier ) | character-string
    ///
    /// As an extension, it may be arithmetic on constants.
    pub(super) fn constant(&mut self) -> Expression {
        self.operators = 0;
        let (start, expression) = (self.token, self.simple_expression());
        let unsigned = match &expression.kind {
            ExpressionKind::Unary(Unary::Negate, operand) => operand,
            _ => &expression,
        };
        if start == Token::LeftParenthesis || !is_literal(unsigned) {
            self.extension(expression.span, "an expression where a constant is needed");
        }
        let value = fold(&expression).filter(|kind| match *kind {
            ExpressionKind::Ordinal(value) => self.program.types.bounds(expression.ty).contains(value),
            ExpressionKind::Real(value) => value.is_finite(),
            _ => true,
        });
        if value.is_none() && expression.ty != TypeId::ERROR {
            self.error(expression.span, "a constant is needed here, and the compiler cannot work out this value");
        }
        value.map_or(Expression::error(expression.span), |kind| Expression { kind, ..expression })
    }

    /// A constant that must be compatible with the ordinal type `ty`.
    pub(super) fn ordinal_constant(&mut self, ty: TypeId) -> Option<i32> {
        let constant = self.constant();
        if !self.program.types.are_compatible(constant.ty, ty) {
            self.wrong_type(constant.span, constant.ty, &format!("a constant of type {} is needed", self.show(ty)));
            return None;
        }
        constant.ordinal().filter(|_| constant.ty != TypeId::ERROR)
    }

    /// case-constant-list = constant [ ".." constant ] { "," constant [ ".." constant ] } ":"
    pub(super) fn case_constants(&mut self, ty: TypeId, taken: &mut TakenValues) -> Vec<Bounds> {
        let labels = self.list(|parser| {
            let (start, low) = (parser.span, parser.ordinal_constant(ty));
            let mut high = low;
            if parser.token == Token::Range {
                let range = parser.advance();
                parser.extension(range, "a range of case constants");
                high = parser.ordinal_constant(ty);
            }
            parser.take_values(Bounds::new(low?, high?), ty, taken, start.to(parser.previous))
        });
        self.expect(Token::Colon);
        labels.into_iter().flatten().collect()
    }

    fn take_values(&mut self, values: Bounds, ty: TypeId, taken: &mut TakenValues, span: Span) -> Option<Bounds> {
        match taken.range(..=values.high).next_back() {
            _ if values.count() == 0 => self.error(span, "this range is empty"),
            Some((&first, &last)) if last >= values.low => {
                let value = self.program.types.show_value(ty, first.max(values.low));
                self.error(span, format!("there is already a case for {value}"));
            }
            _ => {
                taken.insert(values.low, values.high);
                return Some(values);
            }
        }
        None
    }
}

fn is_literal(expression: &Expression) -> bool {
    matches!(expression.kind, ExpressionKind::Ordinal(_) | ExpressionKind::Real(_) | ExpressionKind::String(_))
}

/// The literal that an expression of constants comes to.
fn fold(expression: &Expression) -> Option<ExpressionKind> {
    use ExpressionKind::{Ordinal, Real};
    Some(match &expression.kind {
        literal if is_literal(expression) => literal.clone(),
        ExpressionKind::Convert(operand) => match fold(operand)? {
            Ordinal(value) if expression.ty == TypeId::REAL => Real(value.into()),
            other => other,
        },
        ExpressionKind::Unary(operator, operand) => match (operator, fold(operand)?) {
            (Unary::Negate, Ordinal(value)) => Ordinal(value.checked_neg()?),
            (Unary::Negate, Real(value)) => Real(-value),
            (Unary::Ordinal, value) => value,
            _ => return None,
        },
        ExpressionKind::Binary(operator, _, left, right) => match (operator, fold(left)?, fold(right)?) {
            (Binary::Add, Ordinal(left), Ordinal(right)) => Ordinal(left.checked_add(right)?),
            (Binary::Subtract, Ordinal(left), Ordinal(right)) => Ordinal(left.checked_sub(right)?),
            (Binary::Multiply, Ordinal(left), Ordinal(right)) => Ordinal(left.checked_mul(right)?),
            (Binary::Div, Ordinal(left), Ordinal(right)) => Ordinal(left.checked_div(right)?),
            (Binary::Mod, Ordinal(left), Ordinal(right @ 1..)) => Ordinal(left.rem_euclid(right)),
            (Binary::Add, Real(left), Real(right)) => Real(left + right),
            (Binary::Subtract, Real(left), Real(right)) => Real(left - right),
            (Binary::Multiply, Real(left), Real(right)) => Real(left * right),
            (Binary::Divide, Real(left), Real(right)) => Real(left / right),
            _ => return None,
        },
        _ => return None,
    })
}

//! The expression of `#if`, in `intmax_t` and `uintmax_t`.

use super::{Preprocessor, is_end};
use crate::constant::{self, Integer};
use crate::context::{Context, Result};
use crate::dialect::Standard;
use crate::literal::{self, Encoding, Number};
use crate::operator::{Infix, infix};
use crate::token::{Kind, Token};
use crate::tree::BinaryOperator;

#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    is_signed: bool,
}

impl Value {
    fn truth(holds: bool) -> Value {
        Value { bits: holds.into(), is_signed: true }
    }
}

/// The state of one `#if`.
struct Cursor {
    token: Token,
    /// The operand being read cannot affect the result, so dividing by zero in it is no error.
    is_dead: bool,
}

impl<'a> Preprocessor<'a> {
    pub(super) fn condition(&mut self, context: &mut Context<'_, 'a>) -> Result<bool> {
        self.queue_line(context);
        let mut cursor = Cursor { token: self.next(context), is_dead: false };
        let mut result = self.conditional_expression(context, &mut cursor);
        if result.is_ok() && !is_end(cursor.token) {
            result = Err(context.error(cursor.token.location, "expected an operator in `#if`"));
        }
        while !is_end(cursor.token) {
            cursor.token = self.next_unexpanded(context);
        }
        Ok(result?.bits != 0)
    }

    fn expect(&mut self, context: &mut Context<'_, 'a>, cursor: &mut Cursor, kind: Kind) -> Result<()> {
        if cursor.token.kind != kind {
            return Err(context.error(cursor.token.location, format!("expected `{}` in `#if`", kind.spelling())));
        }
        cursor.token = self.next(context);
        Ok(())
    }

    /// conditional = binary [ "?" conditional ":" conditional ]
    fn conditional_expression(&mut self, context: &mut Context<'_, 'a>, cursor: &mut Cursor) -> Result<Value> {
        let condition = self.binary_expression(context, cursor, 0)?;
        if cursor.token.kind != Kind::Question {
            return Ok(condition);
        }
        let was_dead = cursor.is_dead;
        let mut arm = |introducer, is_taken: bool| {
            self.expect(context, cursor, introducer)?;
            cursor.is_dead = was_dead || !is_taken;
            self.nested(context, cursor.token.location, |this, context| this.conditional_expression(context, cursor))
        };
        let (first, second) = (arm(Kind::Question, condition.bits != 0)?, arm(Kind::Colon, condition.bits == 0)?);
        cursor.is_dead = was_dead;
        let bits = if condition.bits != 0 { first.bits } else { second.bits };
        Ok(Value { bits, is_signed: first.is_signed && second.is_signed })
    }

    /// binary = unary { operator unary }, with operators that bind tighter than `floor`
    fn binary_expression(&mut self, context: &mut Context<'_, 'a>, cursor: &mut Cursor, floor: u8) -> Result<Value> {
        let mut left = self.unary_expression(context, cursor)?;
        while let Some((operator, precedence)) = infix(cursor.token.kind).filter(|&(_, precedence)| precedence > floor)
        {
            let (location, was_dead) = (cursor.token.location, cursor.is_dead);
            cursor.token = self.next(context);
            cursor.is_dead |= matches!((operator, left.bits), (Infix::And, 0) | (Infix::Or, 1..));
            let right = self.binary_expression(context, cursor, precedence)?;
            cursor.is_dead = was_dead;
            left = match apply(operator, left, right) {
                Some(value) => value,
                None if was_dead => left,
                None => return Err(context.error(location, "division by zero in `#if`")),
            };
        }
        Ok(left)
    }

    /// unary = ( "+" | "-" | "~" | "!" ) unary | "(" conditional ")" | primary
    fn unary_expression(&mut self, context: &mut Context<'_, 'a>, cursor: &mut Cursor) -> Result<Value> {
        let token = cursor.token;
        if !matches!(token.kind, Kind::Plus | Kind::Minus | Kind::Tilde | Kind::Bang | Kind::LeftParen) {
            let value = self.primary_expression(context, token)?;
            cursor.token = self.next(context);
            return Ok(value);
        }
        cursor.token = self.next(context);
        self.nested(context, token.location, |this, context| {
            if token.kind == Kind::LeftParen {
                let value = this.conditional_expression(context, cursor)?;
                return this.expect(context, cursor, Kind::RightParen).map(|()| value);
            }
            let value = this.unary_expression(context, cursor)?;
            Ok(match token.kind {
                Kind::Minus => Value { bits: value.bits.wrapping_neg(), ..value },
                Kind::Tilde => Value { bits: !value.bits, ..value },
                Kind::Bang => Value::truth(value.bits == 0),
                _ => value,
            })
        })
    }

    /// primary = number | character | "defined" name | "defined" "(" name ")" | name
    fn primary_expression(&mut self, context: &mut Context<'_, 'a>, token: Token) -> Result<Value> {
        let spelling = context.names.bytes(token.name);
        let value = match token.kind {
            Kind::Identifier if spelling == b"defined" => return self.defined(context),
            Kind::Identifier => Ok(Value::truth(spelling == b"true" && context.dialect.standard == Standard::C23)),
            Kind::Character => literal::character(spelling, context.dialect.char_is_signed).map(|value| Value {
                bits: value as u64,
                is_signed: matches!(Encoding::of(spelling), Encoding::Plain | Encoding::Wide),
            }),
            Kind::Number => literal::number(spelling).and_then(|number| match number {
                Number::Integer(bits, _) => {
                    let has_suffix = spelling.iter().any(|byte| matches!(byte, b'u' | b'U'));
                    Ok(Value { bits, is_signed: !has_suffix && bits <= i64::MAX as u64 })
                }
                Number::Float(..) => Err("a floating constant cannot be used in `#if`"),
            }),
            _ => Err("expected a value in `#if`"),
        };
        value.map_err(|message| context.error(token.location, message))
    }

    fn defined(&mut self, context: &mut Context<'_, 'a>) -> Result<Value> {
        let first = self.next_before_end(context);
        let is_parenthesized = first.kind == Kind::LeftParen;
        let name = if is_parenthesized { self.next_before_end(context) } else { first };
        if name.kind != Kind::Identifier || (is_parenthesized && self.next_before_end(context).kind != Kind::RightParen)
        {
            return Err(context.error(name.location, "`defined` needs one macro name"));
        }
        Ok(Value::truth(self.is_defined(name.name)))
    }
}

/// Gives `None` for a division by zero.
fn apply(operator: Infix, left: Value, right: Value) -> Option<Value> {
    let is_shift = matches!(operator, Infix::Arithmetic(operator) if operator.is_shift());
    let format = Integer { bits: 64, is_signed: left.is_signed && (right.is_signed || is_shift) };
    let (first, second) = (format.wrap(left.bits.into()), format.wrap(right.bits.into()));
    Some(match operator {
        Infix::And => Value::truth(first != 0 && second != 0),
        Infix::Or => Value::truth(first != 0 || second != 0),
        Infix::Compare(relation) => Value::truth(relation.holds(Some(first.cmp(&second)))),
        Infix::Arithmetic(operator) => {
            let shifted_out = if operator == BinaryOperator::ShiftRight { first >> 127 } else { 0 };
            let result = constant::integer_binary(operator, first, second, format).or(is_shift.then_some(shifted_out));
            Value { bits: result? as u64, is_signed: format.is_signed }
        }
    })
}

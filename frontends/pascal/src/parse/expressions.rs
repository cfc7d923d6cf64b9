//! The syntax of expressions.

use gem_shell::Comparison;

use super::Parser;
use super::scope::Meaning;
use crate::token::Token;
use crate::tree::{Binary, Expression, ExpressionKind, Unary};
use crate::types::{Shape, TypeId};

const RELATIONAL: &[(Token, Binary)] = &[
    (Token::Equal, Binary::Compare(Comparison::Equal)),
    (Token::NotEqual, Binary::Compare(Comparison::NotEqual)),
    (Token::Less, Binary::Compare(Comparison::Less)),
    (Token::LessEqual, Binary::Compare(Comparison::LessEqual)),
    (Token::Greater, Binary::Compare(Comparison::Greater)),
    (Token::GreaterEqual, Binary::Compare(Comparison::GreaterEqual)),
    (Token::In, Binary::In),
];
const ADDING: &[(Token, Binary)] =
    &[(Token::Plus, Binary::Add), (Token::Minus, Binary::Subtract), (Token::Or, Binary::Or)];
const MULTIPLYING: &[(Token, Binary)] = &[
    (Token::Star, Binary::Multiply),
    (Token::Slash, Binary::Divide),
    (Token::Div, Binary::Div),
    (Token::Mod, Binary::Mod),
    (Token::And, Binary::And),
];

impl Parser<'_, '_> {
    /// expression = simple-expression [ relational-operator simple-expression ]
    pub(super) fn expression(&mut self) -> Expression {
        let mut expression = self.simple_expression();
        if let Some(operator) = self.operator_among(RELATIONAL) {
            let (span, right) = (self.operator(), self.simple_expression());
            expression = self.binary(operator, span, expression, right);
        }
        while self.operator_among(RELATIONAL).is_some() {
            if expression.ty != TypeId::ERROR {
                self.error(self.span, "comparisons cannot be chained; write `(a < b) and (b < c)`");
            }
            self.advance();
            expression = Expression::error(expression.span.to(self.simple_expression().span));
        }
        expression
    }

    /// simple-expression = [ sign ] term { adding-operator term }
    pub(super) fn simple_expression(&mut self) -> Expression {
        let first = self.signed(Self::term);
        self.chain(first, ADDING, Self::term)
    }

    /// term = factor { multiplying-operator factor }
    fn term(&mut self) -> Expression {
        let first = self.factor();
        self.chain(first, MULTIPLYING, Self::factor)
    }

    fn chain(
        &mut self,
        mut left: Expression,
        operators: &[(Token, Binary)],
        operand: fn(&mut Self) -> Expression,
    ) -> Expression {
        while let Some(operator) = self.operator_among(operators) {
            let (span, right) = (self.operator(), operand(self));
            left = self.binary(operator, span, left, right);
        }
        left
    }

    fn operator_among(&self, operators: &[(Token, Binary)]) -> Option<Binary> {
        operators.iter().find(|(token, _)| *token == self.token).map(|(_, operator)| *operator)
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Expression) -> Expression {
        let (sign, start) = (self.token, self.span);
        if !self.accept(Token::Plus) && !self.accept(Token::Minus) {
            return operand(self);
        }
        let value = operand(self);
        let value = self.require_number(value, "a sign needs a number");
        let (ty, span) = (self.program.types.host(value.ty), start.to(value.span));
        match value.ordinal().and_then(i32::checked_neg) {
            _ if sign == Token::Plus => Expression { span, ..value },
            Some(negated) => Expression::new(ExpressionKind::Ordinal(negated), ty, span),
            None => Expression { span, ..value.apply(Unary::Negate, ty) },
        }
    }

    /// factor = variable-access | unsigned-constant | function-designator | set-constructor | "(" expression ")"
    ///        | "not" factor
    fn factor(&mut self) -> Expression {
        let start = self.span;
        let factor = self.nested(|parser| match parser.token {
            Token::Identifier => parser.named_factor(),
            Token::Integer | Token::Real => parser.number(),
            Token::String => parser.character_string(),
            Token::Nil => Expression::new(ExpressionKind::Nil, TypeId::NIL, parser.advance()),
            Token::LeftBracket => parser.set_constructor(),
            Token::LeftParenthesis => {
                parser.advance();
                let inner = parser.expression();
                parser.expect(Token::RightParenthesis);
                inner
            }
            Token::Not => {
                parser.advance();
                let operand = parser.factor();
                parser
                    .require_host(operand, TypeId::BOOLEAN, "`not` needs a `boolean`")
                    .apply(Unary::Not, TypeId::BOOLEAN)
            }
            Token::Plus | Token::Minus => {
                parser.extension(start, "a sign after an operator");
                parser.signed(Self::factor)
            }
            _ => {
                parser.expected("a value");
                Expression::error(start)
            }
        });
        Expression { span: start.to(self.previous), ..factor }
    }

    fn named_factor(&mut self) -> Expression {
        let name = self.advance();
        match self.resolve(name) {
            Meaning::Constant(value) => value,
            Meaning::Routine(callee) => self.call(callee, name, true),
            Meaning::Required(required) => self.required_function(required, name),
            meaning @ (Meaning::Type(_) | Meaning::Unknown) => {
                self.wrong_meaning(name, &meaning, "a value");
                self.skip_arguments();
                self.variable_access(&Meaning::Unknown, name)
            }
            meaning => self.variable_access(&meaning, name),
        }
    }

    /// set-constructor = "[" [ member { "," member } ] "]"
    /// member = expression [ ".." expression ]
    fn set_constructor(&mut self) -> Expression {
        let start = self.advance();
        if self.accept(Token::RightBracket) {
            return Expression::new(ExpressionKind::Set(Vec::new()), TypeId::EMPTY_SET, start);
        }
        let members =
            self.list(|parser| (parser.expression(), parser.accept(Token::Range).then(|| parser.expression())));
        self.expect(Token::RightBracket);
        let first = &members[0].0;
        let base = self.require_ordinal(self.program.types.host(first.ty), first.span, "the members of a set");
        for member in members.iter().flat_map(|(low, high)| std::iter::once(low).chain(high)) {
            if !self.program.types.are_compatible(member.ty, base) {
                self.wrong_type(
                    member.span,
                    member.ty,
                    &format!("the first member of this set has type {}", self.show(base)),
                );
            }
        }
        Expression::new(ExpressionKind::Set(members), self.program.types.add(Shape::Set { base, packed: None }), start)
    }
}

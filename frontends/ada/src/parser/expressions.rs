//! Expressions, names and ranges (RM 4).

use super::{Parsed, Parser};
use crate::syntax::{Association, Expr, ExprKind, Identifier, Iteration, Operator, Token, lexer};
use gem_shell::Span;

impl Parser<'_, '_> {
    pub(super) fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    /// expression = relation {and relation} | relation {and then relation} | ... | raise name [with expression]
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let start = parser.span();
            if parser.accept(Token::Raise) {
                let exception = Box::new(parser.name()?);
                let message = parser.after(Token::With, Self::simple_expression)?.map(Box::new);
                return Ok(parser.finish(start, ExprKind::Raise(exception, message)));
            }
            let mut left = parser.relation()?;
            let mut first = None;
            while let Some(joint @ (operator, short)) = parser.logical_operator() {
                if *first.get_or_insert(joint) != joint {
                    return parser.fail("mixed logical operators need parentheses");
                }
                parser.deepen()?;
                let right = if parser.peek() == Token::Raise { parser.expression()? } else { parser.relation()? };
                let kind = match short {
                    true => ExprKind::ShortCircuit(operator, Box::new([left, right])),
                    false => ExprKind::Operation(operator, vec![left, right]),
                };
                left = parser.finish(start, kind);
            }
            Ok(left)
        })
    }

    /// The operator, and whether it is the short-circuit form.
    fn logical_operator(&mut self) -> Option<(Operator, bool)> {
        let operator =
            self.operator(&[(Token::And, Operator::And), (Token::Or, Operator::Or), (Token::Xor, Operator::Xor)])?;
        let short = match operator {
            Operator::And => self.accept(Token::Then),
            Operator::Or => self.accept(Token::Else),
            _ => false,
        };
        Some((operator, short))
    }

    fn operator(&mut self, table: &[(Token, Operator)]) -> Option<Operator> {
        table.iter().find(|(token, _)| self.accept(*token)).map(|&(_, operator)| operator)
    }

    /// relation = simple_expression [relational_operator simple_expression | [not] in choice {| choice}]
    fn relation(&mut self) -> Parsed<Expr> {
        const RELATIONS: &[(Token, Operator)] = &[
            (Token::Equal, Operator::Equal),
            (Token::NotEqual, Operator::NotEqual),
            (Token::Less, Operator::Less),
            (Token::AtMost, Operator::AtMost),
            (Token::Greater, Operator::Greater),
            (Token::AtLeast, Operator::AtLeast),
        ];
        let left = self.simple_expression()?;
        let start = left.span;
        let kind = if let Some(operator) = self.operator(RELATIONS) {
            ExprKind::Operation(operator, vec![left, self.simple_expression()?])
        } else if matches!(self.peek(), Token::In | Token::Not) {
            let negated = self.accept(Token::Not);
            self.expect(Token::In)?;
            ExprKind::Membership { value: Box::new(left), negated, choices: self.separated(Token::Bar, Self::range)? }
        } else {
            return Ok(left);
        };
        Ok(self.finish(start, kind))
    }

    /// simple_expression = [+ | -] term {(+ | - | &) term}
    pub(super) fn simple_expression(&mut self) -> Parsed<Expr> {
        const ADDING: &[(Token, Operator)] = &[
            (Token::Plus, Operator::Plus),
            (Token::Minus, Operator::Minus),
            (Token::Ampersand, Operator::Concatenate),
        ];
        let start = self.span();
        let sign = self.operator(&ADDING[..2]);
        let mut first = self.term()?;
        if let Some(sign) = sign {
            first = self.finish(start, ExprKind::Operation(sign, vec![first]));
        }
        self.chain(first, ADDING, Self::term)
    }

    /// term = factor {(* | / | mod | rem) factor}
    fn term(&mut self) -> Parsed<Expr> {
        const MULTIPLYING: &[(Token, Operator)] = &[
            (Token::Star, Operator::Multiply),
            (Token::Slash, Operator::Divide),
            (Token::Mod, Operator::Mod),
            (Token::Rem, Operator::Rem),
        ];
        let first = self.factor()?;
        self.chain(first, MULTIPLYING, Self::factor)
    }

    fn chain(
        &mut self,
        mut left: Expr,
        table: &[(Token, Operator)],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        while let Some(operator) = self.operator(table) {
            self.deepen()?;
            let (start, right) = (left.span, operand(self)?);
            left = self.finish(start, ExprKind::Operation(operator, vec![left, right]));
        }
        Ok(left)
    }

    /// factor = primary [** primary] | abs primary | not primary
    fn factor(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let prefix = self.operator(&[(Token::Abs, Operator::Abs), (Token::Not, Operator::Not)]);
        let first = self.primary()?;
        let kind = match prefix {
            Some(operator) => ExprKind::Operation(operator, vec![first]),
            None if self.accept(Token::Power) => ExprKind::Operation(Operator::Power, vec![first, self.primary()?]),
            None => return Ok(first),
        };
        Ok(self.finish(start, kind))
    }

    /// primary = numeric_literal | null | string_literal | aggregate | name | new subtype_indication | (expression)
    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Number => lexer::number_value(self.spelling(start)).or_else(|cause| self.fail(cause))?,
            Token::Null => ExprKind::Null,
            Token::Text if self.peek_second() != Token::Open => {
                ExprKind::Text(lexer::string_value(self.spelling(start)))
            }
            Token::Identifier(_) | Token::Character(_) | Token::Text => return self.name(),
            Token::Open => return self.parenthesized(),
            Token::New => {
                self.advance();
                let subject = self.nested(Self::subtype_indication)?;
                return Ok(self.finish(start, ExprKind::Allocator(Box::new(subject))));
            }
            Token::Minus | Token::Plus => return self.fail("a signed operand needs parentheses, as in `A * (-B)`"),
            _ => return self.expected("an expression"),
        };
        self.advance();
        Ok(Expr { kind, span: start })
    }

    /// designator = identifier | character_literal | operator_symbol
    pub(super) fn designator(&mut self) -> Parsed<Identifier> {
        let name = match self.peek() {
            Token::Character(name) => name,
            Token::Text => {
                let symbol = String::from_utf8_lossy(self.spelling(self.span())).to_ascii_lowercase();
                if Operator::from_symbol(&symbol).is_none() {
                    return self.fail(format!("{symbol} is not an operator"));
                }
                self.names.intern(&symbol)
            }
            _ => return self.identifier(),
        };
        Ok(Identifier { name, span: self.advance() })
    }

    /// name = designator {. designator | . all | (associations) | ' attribute | ' aggregate}
    pub(super) fn name(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let Identifier { name, span: start } = parser.designator()?;
            let mut name = Expr { kind: ExprKind::Name(name), span: start };
            while let token @ (Token::Dot | Token::Open | Token::Tick) = parser.peek() {
                parser.deepen()?;
                let prefix = Box::new(name);
                let kind = if token == Token::Open {
                    ExprKind::Apply(prefix, parser.associations()?)
                } else {
                    parser.advance();
                    match token {
                        Token::Dot if parser.accept(Token::All) => ExprKind::All(prefix),
                        Token::Dot => ExprKind::Select(prefix, parser.designator()?),
                        _ if parser.peek() == Token::Open => {
                            ExprKind::Qualified(prefix, Box::new(parser.parenthesized()?))
                        }
                        _ => parser.attribute(prefix)?,
                    }
                };
                name = parser.finish(start, kind);
            }
            Ok(name)
        })
    }

    /// attribute = identifier [(expression {, expression})]
    fn attribute(&mut self, prefix: Box<Expr>) -> Parsed<ExprKind> {
        let name = match self.peek() {
            Token::Range | Token::Access | Token::Digits | Token::Delta | Token::Mod => {
                let span = self.advance();
                let word = String::from_utf8_lossy(self.spelling(span)).to_ascii_lowercase();
                Identifier { name: self.names.intern(&word), span }
            }
            _ => self.identifier()?,
        };
        let mut arguments = Vec::new();
        if self.peek() == Token::Open && &*self.names.text(name.name) != "base" {
            for Association { choices, value } in self.associations()? {
                if let Some(choice) = choices.first() {
                    self.report(choice.span, "the arguments of an attribute cannot be named".into());
                }
                arguments.push(value);
            }
        }
        Ok(ExprKind::Attribute(prefix, name, arguments))
    }

    /// aggregate = (associations) | (null record)
    pub(super) fn parenthesized(&mut self) -> Parsed<Expr> {
        let start = self.span();
        if self.peek_second() == Token::Null && self.tokens[self.at + 2].0 == Token::Record {
            self.at += 3;
            self.expect(Token::Close)?;
            return Ok(self.finish(start, ExprKind::Aggregate(Vec::new())));
        }
        let mut associations = self.associations()?;
        let kind = match associations.as_slice() {
            [only] if only.choices.is_empty() => ExprKind::Parenthesized(Box::new(associations.remove(0).value)),
            _ => ExprKind::Aggregate(associations),
        };
        Ok(self.finish(start, kind))
    }

    /// associations = (association {, association}) | (conditional_expression)
    pub(super) fn associations(&mut self) -> Parsed<Vec<Association>> {
        self.expect(Token::Open)?;
        let associations = match self.peek() {
            Token::If | Token::Case | Token::For => {
                vec![Association { choices: Vec::new(), value: self.nested(Self::conditional_expression)? }]
            }
            _ => self.separated(Token::Comma, Self::association)?,
        };
        if self.peek() == Token::With {
            return self.refuse("extension aggregates of tagged types");
        }
        self.expect(Token::Close)?;
        Ok(associations)
    }

    /// association = [choice {| choice} =>] (expression | <>)
    fn association(&mut self) -> Parsed<Association> {
        let first = self.choice()?;
        if !matches!(self.peek(), Token::Bar | Token::Arrow) {
            return Ok(Association { choices: Vec::new(), value: first });
        }
        let mut choices = vec![first];
        while self.accept(Token::Bar) {
            choices.push(self.choice()?);
        }
        self.expect(Token::Arrow)?;
        Ok(Association { choices, value: self.choice()? })
    }

    /// choice = expression | discrete_range | others | <>
    fn choice(&mut self) -> Parsed<Expr> {
        self.nested(|parser| match parser.peek() {
            Token::Others => Ok(Expr { kind: ExprKind::Others, span: parser.advance() }),
            Token::Box => Ok(Expr { kind: ExprKind::Box, span: parser.advance() }),
            _ => parser.expression().and_then(|first| parser.rest_of_range(first)),
        })
    }

    /// when choice {| choice} =>
    pub(super) fn when_choices(&mut self) -> Parsed<Vec<Expr>> {
        self.expect(Token::When)?;
        self.choices()
    }

    /// choice {| choice} =>
    pub(super) fn choices(&mut self) -> Parsed<Vec<Expr>> {
        let choices = self.separated(Token::Bar, Self::choice)?;
        self.expect(Token::Arrow)?;
        Ok(choices)
    }

    /// range = simple_expression [.. simple_expression] | subtype_mark range (range | <>)
    pub(super) fn range(&mut self) -> Parsed<Expr> {
        self.nested(|parser| parser.simple_expression().and_then(|first| parser.rest_of_range(first)))
    }

    pub(super) fn rest_of_range(&mut self, first: Expr) -> Parsed<Expr> {
        let start = first.span;
        let kind = if self.accept(Token::DoubleDot) {
            ExprKind::Range(Box::new([first, self.simple_expression()?]))
        } else if self.accept(Token::Range) {
            let range = if self.peek() == Token::Box { self.choice()? } else { self.range()? };
            ExprKind::Constrained(Box::new(first), Box::new(range))
        } else {
            return Ok(first);
        };
        Ok(self.finish(start, kind))
    }

    /// conditional_expression = if_expression | case_expression | for (all | some) iteration => expression
    fn conditional_expression(&mut self) -> Parsed<Expr> {
        let (token, start) = (self.peek(), self.advance());
        let kind = match token {
            Token::If => {
                let arms = self.separated(Token::Elsif, |parser| {
                    let condition = parser.expression()?;
                    parser.expect(Token::Then)?;
                    Ok((condition, parser.expression()?))
                })?;
                ExprKind::If(arms, self.after(Token::Else, Self::expression)?.map(Box::new))
            }
            Token::Case => {
                let selector = Box::new(self.expression()?);
                self.expect(Token::Is)?;
                let arm = |parser: &mut Self| {
                    Ok(Association { choices: parser.when_choices()?, value: parser.expression()? })
                };
                ExprKind::Case(selector, self.separated(Token::Comma, arm)?)
            }
            _ => {
                let all = self.accept(Token::All);
                if !all && !self.accept_word("some") {
                    return self.expected("`all` or `some`");
                }
                let iteration = Box::new(self.iteration()?);
                self.expect(Token::Arrow)?;
                ExprKind::Quantified { all, iteration, predicate: Box::new(self.expression()?) }
            }
        };
        Ok(self.finish(start, kind))
    }

    /// iteration = identifier in [reverse] range | identifier [: subtype_indication] of [reverse] name
    pub(super) fn iteration(&mut self) -> Parsed<Iteration> {
        let variable = self.identifier()?;
        self.after(Token::Colon, Self::subtype_indication)?;
        let over_elements = self.accept(Token::Of);
        if !over_elements {
            self.expect(Token::In)?;
        }
        Ok(Iteration { variable, over_elements, reverse: self.accept(Token::Reverse), domain: self.range()? })
    }
}

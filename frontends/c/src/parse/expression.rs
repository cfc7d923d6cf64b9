//! Expressions. Binary operators are read by precedence climbing.

use smallvec::SmallVec;

use super::Parser;
use crate::builtins::{self, Builtin, Syntax};
use crate::check::Entity;
use crate::context::Result;
use crate::literal::{self, Encoding};
use crate::location::Location;
use crate::operator::{compound, infix};
use crate::token::{Kind, Token};
use crate::tree::{BinaryOperator, ExitAction, Expr};
use crate::types::Type;

impl Parser<'_, '_> {
    /// expression = assignment-expression { "," assignment-expression }
    pub(super) fn expression(&mut self) -> Result<Expr> {
        let mut left = self.assignment_expression()?;
        while self.at(Kind::Comma) {
            let (location, right) = (self.advance().location, self.assignment_expression()?);
            left = self.checker.comma(left, right, location)?;
        }
        Ok(left)
    }

    /// assignment-expression = conditional-expression [ assignment-operator assignment-expression ]
    pub(super) fn assignment_expression(&mut self) -> Result<Expr> {
        let target = self.conditional_expression()?;
        let operator = compound(self.token.kind);
        if operator.is_none() && !self.at(Kind::Assign) {
            return Ok(target);
        }
        let (location, value) = (self.advance().location, self.nested(Self::assignment_expression)?);
        match operator {
            Some(operator) => self.checker.modify(operator, target, value, false, location),
            None => self.checker.assign(target, value, location),
        }
    }

    /// constant-expression = conditional-expression
    pub(super) fn integer_constant(&mut self, what: &str) -> Result<i128> {
        let value = self.wanting_constant(true, Self::conditional_expression)?;
        self.checker.integer_constant(value, what)
    }

    /// conditional-expression = binary-expression [ "?" [ expression ] ":" conditional-expression ]
    pub(super) fn conditional_expression(&mut self) -> Result<Expr> {
        let condition = self.binary_expression(0)?;
        if !self.at(Kind::Question) {
            return Ok(condition);
        }
        let location = self.advance().location;
        let first = if self.at(Kind::Colon) { None } else { Some(self.nested(Self::expression)?) };
        self.expect(Kind::Colon)?;
        let second = self.nested(Self::conditional_expression)?;
        self.checker.conditional(condition, first, second, location)
    }

    /// binary-expression = unary-expression { operator unary-expression }, with operators tighter than `floor`
    fn binary_expression(&mut self, floor: u8) -> Result<Expr> {
        let mut left = self.unary_expression()?;
        while let Some((operator, precedence)) = infix(self.token.kind).filter(|&(_, precedence)| precedence > floor) {
            let (location, right) = (self.advance().location, self.binary_expression(precedence)?);
            left = self.checker.infix(operator, left, right, location)?;
        }
        Ok(left)
    }

    /// unary-expression = postfix-expression | prefix-operator unary-expression | "(" type-name ")" unary-expression
    fn unary_expression(&mut self) -> Result<Expr> {
        use Kind::*;
        let kind = self.token.kind;
        match kind {
            Ampersand | Star | Plus | Minus | Tilde | Bang | PlusPlus | MinusMinus | Extension => {
                self.nested(Self::prefix_expression)
            }
            Sizeof | Alignof => self.nested(Self::size_or_alignment),
            AndAnd => {
                let (location, (name, _)) = (self.advance().location, self.identifier()?);
                self.checker.label_address(name, location)
            }
            LeftParen if self.at_parenthesized_type() => self.nested(Self::cast_expression),
            _ => self.primary_expression().and_then(|operand| self.postfix_expression(operand)),
        }
    }

    fn at_parenthesized_type(&mut self) -> bool {
        self.at(Kind::LeftParen) && {
            let next = self.peek();
            self.starts_specifiers(next)
        }
    }

    fn prefix_expression(&mut self) -> Result<Expr> {
        let (Token { kind, location, .. }, operand) = (self.advance(), self.unary_expression()?);
        match kind {
            Kind::Ampersand => self.checker.address_of(operand, location),
            Kind::Star => self.checker.dereference(operand, location),
            Kind::Plus => self.checker.plus(operand, location),
            Kind::Minus => self.checker.negate(operand, location),
            Kind::Tilde => self.checker.complement(operand, location),
            Kind::Bang => self.checker.not(operand, location),
            Kind::PlusPlus => self.checker.increment(BinaryOperator::Add, operand, false, location),
            Kind::MinusMinus => self.checker.increment(BinaryOperator::Subtract, operand, false, location),
            _ => Ok(operand),
        }
    }

    /// "(" type-name ")" ( unary-expression | braced-initializer )
    fn cast_expression(&mut self) -> Result<Expr> {
        let (location, lengths) = (self.token.location, self.checker.pending_lengths.len());
        let ty = self.parenthesized(Self::type_name)?;
        let result = if self.at(Kind::LeftBrace) {
            self.compound_literal(ty, location)?
        } else {
            let operand = self.unary_expression()?;
            self.checker.cast(operand, ty, location)?
        };
        Ok(self.checker.after_lengths(lengths, result))
    }

    /// The braces of a compound literal and the postfix operators after them.
    fn compound_literal(&mut self, ty: Type, location: Location) -> Result<Expr> {
        let initializer = self.initializer(ty)?;
        let ty = self.checker.completed(ty, &initializer);
        let literal = self.checker.compound_literal(ty, &initializer.parts, location)?;
        self.postfix_expression(literal)
    }

    /// ( "sizeof" | "_Alignof" ) ( unary-expression | "(" type-name ")" )
    fn size_or_alignment(&mut self) -> Result<Expr> {
        let (Token { kind, location, .. }, lengths) = (self.advance(), self.checker.pending_lengths.len());
        let ty = if self.at_parenthesized_type() { Some(self.parenthesized(Self::type_name)?) } else { None };
        let operand = match ty {
            Some(ty) if self.at(Kind::LeftBrace) => Ok(self.compound_literal(ty, location)?),
            Some(ty) => Err(ty),
            None => Ok(self.unary_expression()?),
        };
        let checker = &mut self.checker;
        let result = match operand {
            Ok(operand) if kind == Kind::Sizeof => checker.size_of_expression(operand, location)?,
            Err(ty) if kind == Kind::Sizeof => checker.size_of(ty, location)?,
            Ok(operand) => checker.constant(checker.alignment_of_expression(operand).into(), Type::SIZE, location),
            Err(ty) => checker.constant(checker.types().alignment(ty).into(), Type::SIZE, location),
        };
        if checker.program.constant(result).is_some() {
            checker.pending_lengths.truncate(lengths);
        }
        Ok(checker.after_lengths(lengths, result))
    }

    /// postfix-expression = primary-expression { "[" expression "]" | arguments | ( "." | "->" ) name | "++" | "--" }
    fn postfix_expression(&mut self, mut operand: Expr) -> Result<Expr> {
        loop {
            let Token { kind, location, .. } = self.token;
            operand = match kind {
                Kind::LeftBracket => self.subscript(operand)?,
                Kind::LeftParen => {
                    let arguments = self.arguments()?;
                    self.checker.call(operand, &arguments, self.checker.program.location(operand))?
                }
                Kind::Dot | Kind::Arrow => {
                    self.advance();
                    let record =
                        if kind == Kind::Arrow { self.checker.dereference(operand, location)? } else { operand };
                    let (name, location) = self.identifier()?;
                    self.checker.member(record, name, location)?
                }
                Kind::PlusPlus | Kind::MinusMinus => {
                    self.advance();
                    let operator = if kind == Kind::PlusPlus { BinaryOperator::Add } else { BinaryOperator::Subtract };
                    self.checker.increment(operator, operand, true, location)?
                }
                _ => return Ok(operand),
            };
        }
    }

    fn subscript(&mut self, array: Expr) -> Result<Expr> {
        let (location, index) = (self.advance().location, self.nested(Self::expression)?);
        self.expect(Kind::RightBracket)?;
        self.checker.subscript(array, index, location)
    }

    /// arguments = "(" [ assignment-expression { "," assignment-expression } ] ")"
    fn arguments(&mut self) -> Result<SmallVec<[Expr; 8]>> {
        self.parenthesized(|parser| {
            let (mut arguments, mut has_more) = (SmallVec::new(), !parser.at(Kind::RightParen));
            while has_more {
                arguments.push(parser.assignment_expression()?);
                has_more = parser.accept(Kind::Comma);
            }
            Ok(arguments)
        })
    }

    /// primary-expression = name | constant | string | "(" expression ")" | "(" compound-statement ")" |
    ///     generic-selection
    fn primary_expression(&mut self) -> Result<Expr> {
        let Token { kind, name, location, .. } = self.token;
        let expression = match kind {
            Kind::Identifier
                if matches!(self.checker.scopes.find(name), Entity::Undeclared)
                    && self.peek().kind == Kind::LeftParen =>
            {
                return self.undeclared_function();
            }
            Kind::Identifier => self.checker.identifier(name, location)?,
            Kind::Number => self.checker.number(name, location)?,
            Kind::Character => self.checker.character(name, location)?,
            Kind::True | Kind::False => self.checker.constant((kind == Kind::True).into(), Type::BOOL, location),
            Kind::Nullptr => self.checker.constant(0, Type::VOID_POINTER, location),
            Kind::FunctionName => self.checker.function_name(location),
            Kind::String => {
                return self.string_bytes().map(|(bytes, encoding)| self.checker.string(bytes, encoding, location));
            }
            Kind::LeftParen if self.peek().kind == Kind::LeftBrace => {
                return self.parenthesized(Self::statement_expression);
            }
            Kind::LeftParen => return self.parenthesized(Self::expression),
            Kind::Generic => {
                self.advance();
                return self.parenthesized(Self::generic_selection);
            }
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(expression)
    }

    /// The code units of adjacent string literals.
    pub(super) fn string_bytes(&mut self) -> Result<(Vec<u8>, Encoding)> {
        let (mut pieces, mut encoding, mut bytes) = (SmallVec::<[Token; 4]>::new(), Encoding::Plain, Vec::new());
        while self.at(Kind::String) {
            match Encoding::of(self.checker.context.names.bytes(self.token.name)) {
                Encoding::Plain => {}
                prefix if encoding == Encoding::Plain || encoding == prefix => encoding = prefix,
                _ => return Err(self.error(self.token.location, "strings with different prefixes cannot be joined")),
            }
            pieces.push(self.advance());
        }
        if pieces.is_empty() {
            return Err(self.expected("a string"));
        }
        for piece in pieces {
            literal::decode(self.checker.context.names.bytes(piece.name), encoding, &mut bytes)
                .map_err(|cause| self.error(piece.location, cause))?;
        }
        Ok((bytes, encoding))
    }

    fn statement_expression(&mut self) -> Result<Expr> {
        let location = self.token.location;
        if self.checker.body.function.is_none() {
            return Err(self.error(location, "a statement expression must be inside a function"));
        }
        let start = self.checker.open_block_expression();
        let value = self.wanting_constant(false, |parser| {
            parser.scoped(|parser| {
                parser.checker.push_exit(ExitAction::Enclose);
                parser.block_items(true)
            })
        });
        let block = self.checker.close_block_expression(start, value.as_ref().ok().copied().flatten(), location);
        value.map(|_| block)
    }

    /// generic-selection = ( assignment-expression | type-name ) { "," ( type-name | "default" ) ":"
    ///     assignment-expression }
    fn generic_selection(&mut self) -> Result<Expr> {
        let (location, lengths) = (self.token.location, self.checker.pending_lengths.len());
        let ty = match self.starts_specifiers(self.token) {
            true => self.type_name()?,
            false => self
                .assignment_expression()
                .and_then(|value| self.checker.value(value))
                .map(|value| self.checker.ty(value).unqualified())?,
        };
        let (mut chosen, mut default) = (None, None);
        while self.accept(Kind::Comma) {
            let location = self.token.location;
            let candidate = if self.accept(Kind::Default) { None } else { Some(self.type_name()?) };
            self.expect(Kind::Colon)?;
            let value = self.assignment_expression()?;
            let slot = if candidate.is_some() { &mut chosen } else { &mut default };
            if candidate.is_none_or(|candidate| self.checker.types().compatible(candidate, ty))
                && slot.replace(value).is_some()
            {
                return Err(self.error(location, "`_Generic` has two associations for this type"));
            }
        }
        self.checker.pending_lengths.truncate(lengths);
        chosen.or(default).ok_or_else(|| self.checker.type_error(location, "`_Generic` has no association for {}", ty))
    }

    /// A call of a built-in, or the name in a call of a function without a declaration.
    fn undeclared_function(&mut self) -> Result<Expr> {
        let (name, location) = self.identifier()?;
        match builtins::find(&self.checker.context.names.text(name)) {
            Some((Builtin::Syntax(syntax), _)) => {
                let lengths = self.checker.pending_lengths.len();
                let result = self.parenthesized(|parser| parser.builtin_operands(syntax, location))?;
                if self.checker.program.constant(result).is_some() {
                    self.checker.pending_lengths.truncate(lengths);
                }
                Ok(self.checker.after_lengths(lengths, result))
            }
            Some(entry) => {
                self.arguments().and_then(|arguments| self.checker.builtin_call(name, &entry, &arguments, location))
            }
            None => self.checker.implicit_function(name, location),
        }
    }

    /// "," and then what `operand` reads.
    fn next_operand<T>(&mut self, operand: fn(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(Kind::Comma)?;
        operand(self)
    }

    fn builtin_operands(&mut self, syntax: Syntax, location: Location) -> Result<Expr> {
        match syntax {
            Syntax::VaArg => {
                let (list, ty) = (self.assignment_expression()?, self.next_operand(Self::type_name)?);
                self.checker.va_arg(list, ty, location)
            }
            Syntax::TypesCompatible => {
                let (first, second) = (self.type_name()?, self.next_operand(Self::type_name)?);
                Ok(self.checker.truth_value(self.checker.types().compatible_unqualified(first, second), location))
            }
            Syntax::Choose => {
                let condition = self.integer_constant("the choice")?;
                let (first, second) =
                    (self.next_operand(Self::assignment_expression)?, self.next_operand(Self::assignment_expression)?);
                Ok(if condition != 0 { first } else { second })
            }
            // The address of the member in an object at address zero.
            Syntax::OffsetOf => {
                let (ty, (name, name_location)) = (self.type_name()?, self.next_operand(Self::identifier)?);
                let pointer = self.checker.program.types.pointer_to(ty);
                let null = self.checker.constant(0, pointer, location);
                let object = self.checker.dereference(null, location)?;
                let member = self.checker.member(object, name, name_location)?;
                let part = self.postfix_expression(member)?;
                self.checker
                    .address_of(part, location)
                    .and_then(|address| self.checker.cast(address, Type::SIZE, location))
            }
        }
    }
}

//! Declarations of objects, subprograms and packages (RM 3, 6, 7 and 8).

use super::{Parsed, Parser};
use crate::syntax::{
    Aspect, Association, Block, Completion, Declaration, DeclarationKind, ExprKind, Identifier, Mode, Statement,
    StatementKind, Token,
};

impl Parser<'_, '_> {
    pub(super) fn declarations(&mut self) -> Vec<Declaration> {
        self.sequence(&[Token::Begin, Token::End, Token::Private], Self::declaration)
    }

    pub(super) fn declaration(&mut self) -> Parsed<Declaration> {
        if self.peek() == Token::Not || matches!(self.peek_second(), Token::Procedure | Token::Function) {
            self.accept(Token::Not);
            self.accept_word("overriding");
        }
        let span = self.span();
        let mut aspects = Vec::new();
        let kind = match self.peek() {
            Token::Identifier(_) => self.object_declaration()?,
            Token::Type => DeclarationKind::Type(self.type_declaration()?),
            Token::Subtype => self.subtype_declaration()?,
            Token::Procedure | Token::Function => self.subprogram(&mut aspects)?,
            Token::Package => self.package(&mut aspects)?,
            Token::Use => self.use_clause()?,
            Token::Pragma => self.pragma().map(|(name, arguments)| DeclarationKind::Pragma(name, arguments))?,
            Token::Generic if crate::library::holds(self.file) => return self.generic_declaration(),
            Token::Generic => return self.refuse("generic units of your own"),
            Token::Task => return self.refuse("tasks"),
            Token::Protected => return self.refuse("protected types"),
            Token::For if self.is_representation_clause() => return self.refuse("representation clauses"),
            Token::For | Token::If | Token::While | Token::Loop | Token::Case | Token::Return => {
                return self.give_up("expected a declaration; statements must follow `begin`".into());
            }
            _ => return self.expected("a declaration or `begin`"),
        };
        self.aspects(&mut aspects)?;
        self.semicolon()?;
        Ok(Declaration { kind, aspects, span })
    }

    fn is_representation_clause(&self) -> bool {
        !matches!(self.tokens.get(self.at + 2), Some((Token::In | Token::Of, _)))
    }

    /// aspects = [with identifier [=> expression] {, identifier [=> expression]}]
    fn aspects(&mut self, aspects: &mut Vec<Aspect>) -> Parsed<()> {
        let aspect = |parser: &mut Self| {
            Ok(Aspect { name: parser.identifier()?, value: parser.after(Token::Arrow, Self::expression)? })
        };
        aspects.extend(self.after(Token::With, |parser| parser.separated(Token::Comma, aspect))?.into_iter().flatten());
        Ok(())
    }

    /// object_declaration = identifiers : (exception [renames name] | constant := expression | variables
    /// [renames name])
    fn object_declaration(&mut self) -> Parsed<DeclarationKind> {
        if matches!(self.peek_second(), Token::Assign | Token::Open) {
            return self.fail("expected a declaration such as `Name : Type`; statements must follow `begin`");
        }
        let names = self.defining_names()?;
        if self.accept(Token::Exception) {
            return Ok(match names.as_slice() {
                &[name] if self.accept(Token::Renames) => DeclarationKind::ExceptionRenaming(name, self.name()?),
                _ => DeclarationKind::Exceptions(names),
            });
        }
        if self.peek() == Token::Constant && self.peek_second() == Token::Assign {
            self.at += 2;
            return Ok(DeclarationKind::Numbers(names, self.expression()?));
        }
        let variables = self.variables(names, Mode::In)?;
        Ok(match variables.names.as_slice() {
            &[name] if !variables.constant && variables.initial.is_none() && self.accept(Token::Renames) => {
                DeclarationKind::ObjectRenaming { name, subtype: variables.subtype, renamed: self.name()? }
            }
            _ => DeclarationKind::Objects(variables),
        })
    }

    /// subtype_declaration = subtype identifier is subtype_indication
    fn subtype_declaration(&mut self) -> Parsed<DeclarationKind> {
        self.advance();
        let name = self.identifier()?;
        self.expect(Token::Is)?;
        Ok(DeclarationKind::Subtype(name, self.subtype_indication()?))
    }

    /// use_clause = use [[all] type] name {, name}
    fn use_clause(&mut self) -> Parsed<DeclarationKind> {
        self.advance();
        let (all, is_type) = (self.accept(Token::All), self.accept(Token::Type));
        let names = self.separated(Token::Comma, Self::name)?;
        Ok(if all || is_type { DeclarationKind::UseType { all, marks: names } } else { DeclarationKind::Use(names) })
    }

    /// pragma = pragma identifier [(associations)]
    pub(super) fn pragma(&mut self) -> Parsed<(Identifier, Vec<Association>)> {
        self.advance();
        let name = self.identifier()?;
        Ok((name, if self.peek() == Token::Open { self.associations()? } else { Vec::new() }))
    }

    /// generic_declaration = generic {formal_type} declaration
    fn generic_declaration(&mut self) -> Parsed<Declaration> {
        let span = self.advance();
        let formals = self.sequence(&[Token::Package, Token::Procedure, Token::Function], Self::formal_type);
        let kind = DeclarationKind::Generic(formals, Box::new(self.declaration()?));
        Ok(Declaration { kind, aspects: Vec::new(), span })
    }

    /// defining_unit_name = {identifier .} designator
    fn defining_unit_name(&mut self) -> Parsed<Identifier> {
        let path = self.separated(Token::Dot, Self::designator)?;
        let name = path[path.len() - 1];
        if self.path.is_empty() {
            self.path = path;
        } else if path.len() > 1 {
            return self.fail("only a library unit can have a parent's name before its own");
        }
        Ok(name)
    }

    /// subprogram = (procedure | function) name (instance | profile [renames name | aspects is subprogram_body])
    fn subprogram(&mut self, aspects: &mut Vec<Aspect>) -> Parsed<DeclarationKind> {
        let is_function = self.peek() == Token::Function;
        self.advance();
        let name = self.defining_unit_name()?;
        if self.peek() == Token::Is && self.peek_second() == Token::New {
            return self.instance(name);
        }
        let profile = self.profile(is_function)?;
        self.aspects(aspects)?;
        let completion = if self.accept(Token::Renames) {
            Completion::Renames(self.name()?)
        } else if self.peek() == Token::Semicolon {
            Completion::Later
        } else {
            self.insist(Token::Is);
            self.subprogram_body(name, is_function)?
        };
        Ok(DeclarationKind::Subprogram(name, profile, completion))
    }

    /// subprogram_body = null | (expression) | body
    fn subprogram_body(&mut self, name: Identifier, is_function: bool) -> Parsed<Completion> {
        let span = self.span();
        let kind = match self.peek() {
            Token::Abstract => return self.refuse("abstract subprograms"),
            Token::Open if is_function => StatementKind::Return(Some(self.parenthesized()?)),
            _ if !is_function && self.accept(Token::Null) => StatementKind::Null,
            _ => return self.body(name, true),
        };
        Ok(Completion::Body(Block { statements: vec![Statement { kind, span }], end: span, ..Block::default() }))
    }

    /// body = separate | declarations [begin handled_statements] end [name]
    fn body(&mut self, name: Identifier, needs_statements: bool) -> Parsed<Completion> {
        if self.accept(Token::Separate) {
            self.stubs.push(name);
            return Ok(Completion::Separate(self.stubs.len() - 1));
        }
        let declarations = self.declarations();
        let mut block = Block { end: self.span(), ..Block::default() };
        if needs_statements || self.peek() == Token::Begin {
            self.expect(Token::Begin)?;
            block = self.handled_statements()?;
        }
        self.expect(Token::End)?;
        self.closing_name(Some(name), false)?;
        Ok(Completion::Body(Block { declarations, ..block }))
    }

    /// instance = is new name [(associations)]
    fn instance(&mut self, name: Identifier) -> Parsed<DeclarationKind> {
        self.at += 2;
        let generic = self.name()?;
        Ok(match generic.kind {
            ExprKind::Apply(generic, actuals) => DeclarationKind::Instance { name, generic: *generic, actuals },
            _ => DeclarationKind::Instance { name, generic, actuals: Vec::new() },
        })
    }

    /// package = package body name is body | package name (renames name | instance | is declarations [private
    /// declarations] end)
    fn package(&mut self, aspects: &mut Vec<Aspect>) -> Parsed<DeclarationKind> {
        self.advance();
        let is_body = self.accept(Token::Body);
        let name = self.defining_unit_name()?;
        if !is_body && self.accept(Token::Renames) {
            return Ok(DeclarationKind::PackageRenaming(name, self.name()?));
        }
        if !is_body && self.peek_second() == Token::New {
            return self.instance(name);
        }
        self.aspects(aspects)?;
        self.insist(Token::Is);
        if is_body {
            return Ok(DeclarationKind::PackageBody(name, self.body(name, false)?));
        }
        let visible = self.declarations();
        let private = if self.accept(Token::Private) { self.declarations() } else { Vec::new() };
        self.expect(Token::End)?;
        self.closing_name(Some(name), false)?;
        Ok(DeclarationKind::Package { name, visible, private })
    }

    /// The name after `end`, which must be the one at the start.
    pub(super) fn closing_name(&mut self, name: Option<Identifier>, required: bool) -> Parsed<()> {
        let span = self.span();
        let found = match self.peek() {
            Token::Identifier(_) | Token::Text => self.separated(Token::Dot, Self::designator)?.pop(),
            _ if required => None,
            _ => return Ok(()),
        };
        if found.map(|found| found.name) != name.map(|name| name.name) {
            let message = match name {
                Some(name) => {
                    format!("expected `{}`, the name at the start", String::from_utf8_lossy(self.spelling(name.span)))
                }
                None => "expected `;`: what ends here has no name".into(),
            };
            self.report(span, message);
        }
        Ok(())
    }
}

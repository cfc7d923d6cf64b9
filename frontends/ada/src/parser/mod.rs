//! A recursive-descent parser for Ada 2012 that refuses by name what is outside the subset.
//!
//! After an error it skips to the end of the declaration or statement, so one run reports several.

mod declarations;
mod expressions;
mod statements;
mod types;

use crate::MAX_NESTING;
use crate::syntax::{Declaration, DeclarationKind, Identifier, Names, Token, Unit, lexer};
use gem_shell::{Session, SourceFile, Span};

/// An error that has been reported.
struct Reported;
type Parsed<T> = Result<T, Reported>;

/// The units of a file, as far as they could be read.
pub(crate) fn parse(file: &SourceFile, names: &mut Names, session: &mut Session) -> Vec<Unit> {
    let errors = session.diagnostics().len();
    let tokens = lexer::tokenize(file, names, session);
    if session.diagnostics().len() > errors {
        return Vec::new();
    }
    let mut parser =
        Parser { file, names, session, tokens, at: 0, depth: 0, quiet_until: 0, path: Vec::new(), stubs: Vec::new() };
    let mut units = Vec::new();
    while units.is_empty() || parser.peek() != Token::EndOfFile {
        let Ok(unit) = parser.compilation_unit() else { break };
        units.push(unit);
    }
    units
}

struct Parser<'a, 's> {
    file: &'a SourceFile,
    names: &'a mut Names,
    session: &'a mut Session<'s>,
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
    /// Errors before this token would only echo the last one.
    quiet_until: usize,
    /// The first name that the current unit defines, with its parents.
    path: Vec<Identifier>,
    stubs: Vec<Identifier>,
}

impl Parser<'_, '_> {
    /// compilation_unit = {with_clause | use_clause | pragma} [private | separate (name)] declaration {pragma}
    fn compilation_unit(&mut self) -> Parsed<Unit> {
        let mut context = Vec::new();
        loop {
            if self.peek() == Token::Limited {
                return self.refuse("`limited with` clauses");
            }
            self.accept(Token::Private);
            match self.peek() {
                Token::With => context.push(self.with_clause()?),
                Token::Use | Token::Pragma => context.push(self.declaration()?),
                _ => break,
            }
        }
        let is_subunit = self.accept(Token::Separate);
        let mut path = Vec::new();
        if is_subunit {
            self.expect(Token::Open)?;
            path = self.separated(Token::Dot, Self::identifier)?;
            self.expect(Token::Close)?;
        }
        if !matches!(self.peek(), Token::Procedure | Token::Function | Token::Package | Token::Generic | Token::Task) {
            return self.expected("`procedure`, `function` or `package`");
        }
        let item = self.declaration()?;
        while self.peek() == Token::Pragma {
            self.declaration()?;
        }
        path.append(&mut self.path);
        Ok(Unit { context, path, item, is_subunit, stubs: std::mem::take(&mut self.stubs), subunits: Vec::new() })
    }

    /// with_clause = with name {, name} ;
    fn with_clause(&mut self) -> Parsed<Declaration> {
        let span = self.advance();
        let kind = DeclarationKind::With(self.separated(Token::Comma, Self::name)?);
        self.semicolon()?;
        Ok(Declaration { kind, aspects: Vec::new(), span })
    }

    fn peek(&self) -> Token {
        self.tokens[self.at].0
    }

    fn peek_second(&self) -> Token {
        self.tokens.get(self.at + 1).map_or(Token::EndOfFile, |next| next.0)
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// From `start` to the last token that was taken.
    fn span_from(&self, start: Span) -> Span {
        let first = self.file.range(start).start;
        self.file.span(first..self.file.range(self.tokens[self.at.saturating_sub(1)].1).end.max(first))
    }

    fn spelling(&self, span: Span) -> &[u8] {
        &self.file.text()[self.file.range(span)]
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn accept(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    /// Takes a word that is reserved only in later Ada, where older programs may use it as a name.
    fn accept_word(&mut self, word: &str) -> bool {
        let name = self.names.intern(word);
        self.accept(Token::Identifier(name))
    }

    fn expect(&mut self, token: Token) -> Parsed<()> {
        if self.accept(token) { Ok(()) } else { self.expected(&token.to_string()) }
    }

    /// Takes a token that the construct can do without, so that a missing one upsets nothing after it.
    fn insist(&mut self, token: Token) {
        if !self.accept(token) {
            let end = self.file.range(self.tokens[self.at.saturating_sub(1)].1).end;
            self.report(self.file.span(end..end), format!("{token} is missing here"));
        }
    }

    fn semicolon(&mut self) -> Parsed<()> {
        let line = |index: usize| self.file.line_and_column(self.tokens[index].1).0;
        if self.peek() != Token::Semicolon && line(self.at) == line(self.at.saturating_sub(1)) {
            return self.expected("`;`");
        }
        self.insist(Token::Semicolon);
        Ok(())
    }

    /// Parses `item` if `token` comes first.
    fn after<T>(&mut self, token: Token, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.accept(token).then(|| item(self)).transpose()
    }

    fn separated<T>(&mut self, separator: Token, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses items up to one of `stops`, going on after the next `;` when one is faulty.
    fn sequence<T>(&mut self, stops: &[Token], item: fn(&mut Self) -> Parsed<T>) -> Vec<T> {
        let mut items = Vec::new();
        while !stops.contains(&self.peek()) && self.peek() != Token::EndOfFile {
            match self.nested(item) {
                Ok(item) => items.push(item),
                Err(Reported) => {
                    while !self.accept(Token::Semicolon) && self.peek() != Token::EndOfFile {
                        self.advance();
                    }
                    self.quiet_until = self.quiet_until.max(self.at + 1);
                }
            }
        }
        items
    }

    fn identifier(&mut self) -> Parsed<Identifier> {
        match self.peek() {
            Token::Identifier(name) => Ok(Identifier { name, span: self.advance() }),
            _ => self.expected("a name"),
        }
    }

    /// Runs a production one level deeper, and forgets the levels that it adds.
    fn nested<T>(&mut self, production: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        let result = self.deepen().and_then(|()| production(self));
        self.depth = depth;
        result
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return self.give_up(format!("constructs are nested or chained more than {MAX_NESTING} deep"));
        }
        Ok(())
    }

    fn report(&mut self, span: Span, message: String) {
        if self.at >= self.quiet_until {
            self.session.error(span, message);
            self.quiet_until = self.at + 2;
        }
    }

    fn fail<T>(&mut self, message: impl Into<String>) -> Parsed<T> {
        self.report(self.span(), message.into());
        Err(Reported)
    }

    fn expected<T>(&mut self, what: &str) -> Parsed<T> {
        let found = match self.peek() {
            Token::Identifier(_) => format!("`{}`", String::from_utf8_lossy(self.spelling(self.span()))),
            token if self.spelling(self.span()).first().is_some_and(u8::is_ascii_alphabetic) => {
                format!("the reserved word {token}")
            }
            token => token.to_string(),
        };
        self.fail(format!("expected {what}, found {found}"))
    }

    /// Reports an error after which the rest of the file would make no sense.
    fn give_up<T>(&mut self, message: String) -> Parsed<T> {
        self.report(self.span(), message);
        self.at = self.tokens.len() - 1;
        self.quiet_until = usize::MAX;
        Err(Reported)
    }

    fn refuse<T>(&mut self, features: &str) -> Parsed<T> {
        self.give_up(crate::outside_subset(features))
    }
}

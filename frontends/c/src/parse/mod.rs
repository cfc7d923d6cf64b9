//! The parser: recursive descent with one token of look-ahead beyond the current one. It hands each construct to the
//! checker. After an error it skips to the end of the statement or declaration and goes on.

mod attribute;
mod declaration;
mod declarator;
mod expression;
mod initializer;
mod specifier;
mod statement;
mod tag;

use gem_shell::SourceFile;

use self::declarator::Derivation;
use crate::check::Checker;
use crate::context::{Context, Reported, Result};
use crate::limits;
use crate::location::Location;
use crate::names::{Name, NameTable};
use crate::preprocess::Preprocessor;
use crate::token::{KEYWORDS, Kind, Token};
use crate::tree::Program;

/// Reads and checks a whole file. The program is of no use if the context has errors.
pub(crate) fn translation_unit<'s, 'a>(
    mut context: Context<'s, 'a>,
    file: &'a SourceFile,
) -> (Context<'s, 'a>, Program) {
    let mut keywords = NameTable::default();
    for &(spelling, kind) in KEYWORDS.iter().filter(|keyword| context.dialect.has_keyword(keyword.0)) {
        keywords.replace(context.names.intern(spelling.as_bytes()), Some(kind));
    }
    let mut parser = Parser {
        preprocessor: Preprocessor::new(&mut context, file),
        checker: Checker::new(context),
        keywords,
        token: Token::default(),
        following: None,
        previous: Token::default(),
        tokens_read: 0,
        open_braces: 0,
        open_parentheses: 0,
        depth: 0,
        derivations: Vec::new(),
    };
    parser.advance();
    while !parser.at(Kind::EndOfFile) {
        parser.recovering(Parser::external_declaration);
    }
    parser.checker.finish(&parser.preprocessor.pragmas.weak);
    (parser.checker.context, parser.checker.program)
}

struct Parser<'s, 'a> {
    preprocessor: Preprocessor<'a>,
    checker: Checker<'s, 'a>,
    keywords: NameTable<Option<Kind>>,
    token: Token,
    following: Option<Token>,
    previous: Token,
    tokens_read: u64,
    open_braces: i64,
    open_parentheses: i64,
    depth: u32,
    /// A stack of the parts of the declarators being read.
    derivations: Vec<Derivation>,
}

impl Parser<'_, '_> {
    #[inline(always)]
    fn read(&mut self) -> Token {
        if self.checker.context.is_stopped() {
            return Token::default();
        }
        let mut token = self.preprocessor.next_in_registers(&mut self.checker.context);
        if token.kind == Kind::Identifier {
            token.kind = self.keywords.get(token.name).unwrap_or(Kind::Identifier);
        }
        token
    }

    /// Moves past the current token and returns it.
    fn advance(&mut self) -> Token {
        let next = match self.following.take() {
            Some(token) => token,
            None => self.read(),
        };
        self.previous = std::mem::replace(&mut self.token, next);
        self.tokens_read += 1;
        let change = |open, close| i64::from(self.previous.kind == open) - i64::from(self.previous.kind == close);
        self.open_braces += change(Kind::LeftBrace, Kind::RightBrace);
        self.open_parentheses += change(Kind::LeftParen, Kind::RightParen);
        self.previous
    }

    /// The token after the current one.
    fn peek(&mut self) -> Token {
        let token = self.following.unwrap_or_else(|| self.read());
        *self.following.insert(token)
    }

    #[inline]
    fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    #[inline]
    fn accept(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    fn expect(&mut self, kind: Kind) -> Result<Location> {
        if self.at(kind) { Ok(self.advance().location) } else { Err(self.expected(&format!("`{}`", kind.spelling()))) }
    }

    /// Expects `;`. One that is missing at the end of a line is reported there, and parsing goes on undisturbed.
    fn semicolon(&mut self) -> Result<()> {
        if !self.at(Kind::Semicolon) && self.token.has(Token::STARTS_LINE) && !self.at(Kind::LeftBrace) {
            self.error(self.previous.location, "expected `;` after this");
            return Ok(());
        }
        self.expect(Kind::Semicolon).map(drop)
    }

    fn identifier(&mut self) -> Result<(Name, Location)> {
        if !self.at(Kind::Identifier) {
            return Err(self.expected("a name"));
        }
        let token = self.advance();
        Ok((token.name, token.location))
    }

    fn error(&mut self, location: Location, message: impl Into<String>) -> Reported {
        self.checker.context.error(location, message)
    }

    #[cold]
    fn expected(&mut self, what: &str) -> Reported {
        let spelling = self.token.spelling(&self.checker.context.names);
        let found = String::from_utf8_lossy(&spelling[..spelling.len().min(40)]).escape_debug().collect::<String>();
        let found = found.replace("\\\"", "\"").replace("\\'", "'");
        let message = match self.token.kind {
            Kind::EndOfFile => {
                return self
                    .checker
                    .context
                    .fatal(self.previous.location, format!("expected {what} before the end of the file"));
            }
            Kind::Unsupported => format!("`{found}` is not supported"),
            Kind::Stray if found.contains(['"', '\'']) => "the literal has no closing quote".to_owned(),
            Kind::Stray => format!("stray `{found}` in the program"),
            _ => format!("expected {what}, found `{found}`"),
        };
        self.error(self.token.location, message)
    }

    /// Runs `work` one level deeper in a recursion that the input controls.
    #[inline]
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == limits::NESTING {
            return Err(self
                .checker
                .context
                .fatal(self.token.location, format!("nesting is deeper than {} levels", limits::NESTING)));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Runs `work` with more folding, or less; see `Checker::wants_constant`.
    fn wanting_constant<T>(&mut self, wanted: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.checker.wants_constant, wanted);
        let result = work(self);
        self.checker.wants_constant = outer;
        result
    }

    /// Parses one statement or declaration with `work`; after an error, skips what is left of it.
    fn recovering(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) {
        let (start, braces, lengths) = (self.tokens_read, self.open_braces, self.checker.pending_lengths.len());
        if work(self).is_ok() {
            return;
        }
        self.checker.pending_lengths.truncate(lengths);
        while !self.at(Kind::EndOfFile) {
            if self.tokens_read > start && self.open_braces <= braces {
                let goes_on = matches!(self.token.kind, Kind::Else | Kind::Comma | Kind::RightParen);
                let has_ended = matches!(self.previous.kind, Kind::Semicolon | Kind::RightBrace) && !goes_on;
                if has_ended || self.at(Kind::RightBrace) {
                    return;
                }
            }
            self.advance();
        }
    }

    /// Skips to just after the `)` that closes the parenthesis already read.
    fn skip_parenthesized(&mut self) -> Result<()> {
        let open = self.open_parentheses;
        while self.open_parentheses >= open {
            if self.at(Kind::EndOfFile) {
                return Err(self.expected("`)`"));
            }
            self.advance();
        }
        Ok(())
    }

    /// After an error in the head of a statement, where `open` parentheses were open, skips past its `)`.
    fn skip_header(&mut self, open: i64, reported: Reported) -> Result<()> {
        while self.open_parentheses >= open {
            if matches!(self.token.kind, Kind::EndOfFile | Kind::LeftBrace | Kind::RightBrace) {
                return Err(reported);
            }
            self.advance();
        }
        Ok(())
    }

    /// "(" inner ")"
    fn parenthesized<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(Kind::LeftParen)?;
        let result = self.nested(inner)?;
        self.expect(Kind::RightParen)?;
        Ok(result)
    }
}

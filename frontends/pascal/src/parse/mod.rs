//! Reads and checks a source file in one pass, by recursive descent. This file has the tokens and the recovery.
//!
//! After a syntax error, messages are held back until a few tokens have been read in the normal way. After any other
//! error, the faulty part gets [`TypeId::ERROR`], about which nothing more is said.

mod blocks;
mod calls;
mod constants;
mod expressions;
mod files;
mod labels;
mod operators;
mod records;
mod required;
mod routines;
mod scope;
mod statements;
mod type_denoters;
mod variables;

use gem_shell::{Diagnostic, Session, SourceFile, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::{Lexer, fold_case, not_standard};
use crate::limits;
use crate::token::Token;
use crate::tree::{OUTERMOST, Program, RoutineId, VariableId};
use crate::types::TypeId;

/// How many tokens must be accepted after a syntax error before the next message.
const QUIET_TOKENS: u32 = 3;

/// The tree is complete only if the session has no errors afterwards.
pub fn parse<'s>(file: &'s SourceFile, session: &mut Session<'s>) -> Program {
    let folded = fold_case(file.text());
    let is_strict = session.options().has_flag(crate::STRICT_FLAG);
    let mut parser = Parser {
        file,
        folded: &folded,
        lexer: Lexer::new(file, &folded, is_strict),
        session,
        is_strict,
        token: Token::EndOfFile,
        span: Span::NONE,
        previous: Span::NONE,
        quiet_tokens: 0,
        is_abandoned: false,
        depth: 0,
        operators: 0,
        program: Program::default(),
        routine: OUTERMOST,
        scopes: Vec::new(),
        selections: Vec::new(),
        label_uses: Vec::new(),
        open_pointers: None,
        forward_routines: FxHashSet::default(),
        assigned_results: FxHashSet::default(),
        control_variables: Vec::new(),
        string_types: FxHashMap::default(),
    };
    parser.advance();
    parser.source_file();
    parser.program
}

struct Parser<'a, 's> {
    file: &'a SourceFile,
    folded: &'a str,
    lexer: Lexer<'a>,
    session: &'a mut Session<'s>,
    is_strict: bool,

    token: Token,
    span: Span,
    previous: Span,
    quiet_tokens: u32,
    /// A limit was passed, and the rest of the file is not read.
    is_abandoned: bool,
    depth: usize,
    /// Operators and selectors since the statement or constant began.
    operators: usize,

    program: Program,
    routine: RoutineId,
    scopes: Vec<scope::Scope<'a>>,
    /// The variables that the `with` statements around this place select.
    selections: Vec<variables::Selection>,
    /// One for each of the program's labels.
    label_uses: Vec<labels::LabelUses>,
    /// In a `type` part: the pointer types so far, and the names of their targets.
    open_pointers: Option<Vec<(TypeId, Span)>>,
    forward_routines: FxHashSet<RoutineId>,
    assigned_results: FxHashSet<RoutineId>,
    /// Of the `for` statements around this place.
    control_variables: Vec<VariableId>,
    string_types: FxHashMap<usize, TypeId>,
}

/// Tokens.
impl<'a> Parser<'a, '_> {
    /// Goes to the next token, and gives the span of the one that it leaves.
    fn advance(&mut self) -> Span {
        self.quiet_tokens = self.quiet_tokens.saturating_sub(1);
        self.previous = self.span;
        (self.token, self.span) = self.lexer.next_token();
        if let Some(error) = self.lexer.error.take() {
            self.report(error);
            self.quiet_tokens = QUIET_TOKENS;
        }
        self.previous
    }

    fn accept(&mut self, token: Token) -> bool {
        let is_there = self.token == token;
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Goes on as if the token were there when it is not.
    fn expect(&mut self, token: Token) {
        match (token, self.token) {
            _ if self.accept(token) => {}
            (Token::Becomes, Token::Equal) => self.skip_mistake("an assignment is written `:=`; `=` compares"),
            (Token::Equal, Token::Becomes | Token::Colon) | (Token::Colon, Token::Equal | Token::Becomes) => {
                self.skip_mistake(format!("expected {}, found {}", token.description(), self.token.description()));
            }
            (Token::Semicolon, _) => self.syntax_error(self.previous, "a `;` is missing after this"),
            _ => self.expected(token.description()),
        }
    }

    fn identifier(&mut self) -> Option<Span> {
        if self.token == Token::Identifier {
            return Some(self.advance());
        }
        self.expected("a name");
        None
    }

    /// Whether the token is an identifier that has a meaning here without being reserved.
    fn is_word(&self, word: &str) -> bool {
        self.token == Token::Identifier && self.name(self.span) == word
    }

    /// item { "," item }
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.accept(Token::Comma) {
            items.push(item(self));
        }
        items
    }

    /// identifier-list = identifier { "," identifier }
    fn identifier_list(&mut self) -> Vec<Span> {
        self.list(Self::identifier).into_iter().flatten().collect()
    }

    /// The text in lower case, as names are compared.
    fn name(&self, span: Span) -> &'a str {
        &self.folded[self.file.range(span)]
    }

    /// The text as it was written.
    fn spelling(&self, span: Span) -> String {
        String::from_utf8_lossy(&self.file.text()[self.file.range(span)]).into_owned()
    }

    fn show(&self, ty: TypeId) -> String {
        format!("`{}`", self.program.types.show(ty))
    }
}

/// Errors and limits.
impl Parser<'_, '_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        if self.quiet_tokens == 0 && !self.is_abandoned {
            self.session.report(diagnostic);
            if self.session.has_too_many_errors() {
                self.abandon();
            }
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    /// Reports that a value has the wrong type, unless that comes of an earlier error.
    fn wrong_type(&mut self, span: Span, found: TypeId, rule: &str) {
        if found != TypeId::ERROR {
            self.error(span, format!("{rule}, but this has type {}", self.show(found)));
        }
    }

    /// Marks the use of something that `-std=iso7185` refuses.
    fn extension(&mut self, span: Span, what: &str) {
        if self.is_strict {
            self.error(span, not_standard(what));
        }
    }

    /// Reports a breach of the standard that is more likely a mistake than a habit, but has a clear meaning.
    fn tolerate(&mut self, span: Span, message: String) {
        self.report(if self.is_strict { Diagnostic::error(span, message) } else { Diagnostic::warning(span, message) });
    }

    fn syntax_error(&mut self, span: Span, message: impl Into<String>) {
        self.error(span, message);
        self.quiet_tokens = QUIET_TOKENS;
    }

    fn skip_mistake(&mut self, message: impl Into<String>) {
        self.syntax_error(self.span, message);
        self.advance();
    }

    fn expected(&mut self, what: &str) {
        let (span, found) = match self.token {
            Token::EndOfFile => (self.previous, self.token.description().into()),
            Token::Identifier => (self.span, format!("`{}`", self.spelling(self.span))),
            word if word.is_reserved_word() && what == "a name" => {
                (self.span, format!("the reserved word {}", word.description()))
            }
            other => (self.span, other.description().into()),
        };
        self.syntax_error(if span == Span::NONE { self.span } else { span }, format!("expected {what}, found {found}"));
    }

    fn skip_until(&mut self, stops: impl Fn(Token) -> bool) {
        while self.token != Token::EndOfFile && !stops(self.token) {
            self.advance();
            self.quiet_tokens = QUIET_TOKENS;
        }
    }

    fn abandon(&mut self) {
        self.lexer.skip_to_end();
        (self.token, self.is_abandoned) = (Token::EndOfFile, true);
    }

    fn enforce_limit(&mut self, count: usize, limit: usize, what: &str) {
        if count > limit {
            self.quiet_tokens = 0;
            self.error(self.span, format!("more than {limit} {what}"));
            self.abandon();
        }
    }

    /// Runs a rule that can contain itself.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        self.enforce_limit(self.depth, limits::NESTING, "levels of nesting");
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// Takes a token that makes the expression's tree one deeper.
    fn operator(&mut self) -> Span {
        self.operators += 1;
        self.enforce_limit(self.operators, limits::OPERATORS, "operators in one statement");
        self.advance()
    }
}

//! The preprocessor: a stream of tokens, pulled one at a time, with directives obeyed and macros expanded.
//!
//! An expansion is pushed, reversed, on one stack of pending tokens, above a marker that enables the macro again
//! when it is reached. Tokens therefore need no hide sets, and nothing is allocated for each expansion.

mod builtin;
mod condition;
mod define;
mod directive;
mod expand;
mod include;
mod output;
mod pragma;
mod predefined;

use gem_shell::SourceFile;

use self::builtin::BuiltinMacro;
use self::directive::Conditional;
use self::include::{Headers, OpenFile};
pub(crate) use self::output::preprocessed_text;
use self::pragma::Pragmas;
pub(crate) use self::pragma::WeakPragma;
use crate::arena::{Arena, Id, List};
use crate::context::{Context, Reported, Result};
use crate::lexer::Lexer;
use crate::limits;
use crate::location::Location;
use crate::names::{Name, NameTable};
use crate::token::{Kind, Token};

#[derive(Clone, Copy, Default)]
struct Macro {
    name: Name,
    location: Location,
    parameters: List<Token>,
    body: List<Token>,
    takes_arguments: bool,
    is_variadic: bool,
    /// The body has no parameter and no `##`, so it is copied as it is.
    is_plain: bool,
    /// The macro's expansion is being read.
    is_disabled: bool,
    builtin: Option<BuiltinMacro>,
}

pub(crate) struct Preprocessor<'a> {
    lexer: Lexer<'a>,
    /// The file that `lexer` reads comes last.
    files: Vec<OpenFile<'a>>,
    headers: Headers<'a>,
    conditionals: Vec<Conditional>,
    macros: Arena<Macro>,
    definitions: NameTable<Option<Id<Macro>>>,
    macro_tokens: Arena<Token>,
    /// Tokens to read before the file goes on; the next one is last.
    pending: Vec<Token>,
    /// A stack of the arguments and results of the expansions in progress.
    scratch: Vec<Token>,
    /// The spacing of a macro that expanded to nothing, which the next token inherits.
    carried_flags: u8,
    /// What the outermost expansion in progress has produced, against `limits::EXPANSION_SIZE`.
    expansion_size: usize,
    depth: u32,
    /// The value of `__COUNTER__`.
    counter: u32,
    pub(crate) pragmas: Pragmas,
}

impl<'a> Preprocessor<'a> {
    pub(crate) fn new(context: &mut Context<'_, 'a>, file: &'a SourceFile) -> Preprocessor<'a> {
        let mut preprocessor = Preprocessor {
            lexer: Lexer::new(b"", Location::NONE, context.dialect.lexical_rules()),
            files: Vec::new(),
            headers: Headers::new(context),
            conditionals: Vec::new(),
            macros: Arena::default(),
            definitions: NameTable::default(),
            macro_tokens: Arena::default(),
            pending: Vec::new(),
            scratch: Vec::new(),
            carried_flags: 0,
            expansion_size: 0,
            depth: 0,
            counter: 0,
            pragmas: Pragmas::default(),
        };
        if let Err(Reported) = preprocessor.open_main_file(context, file) {
            preprocessor.abandon();
        }
        preprocessor
    }

    /// The next token that no macro replaces.
    fn next(&mut self, context: &mut Context<'_, 'a>) -> Token {
        self.next_in_registers(context)
    }

    /// `next`, for the parser. A token that is returned through memory, field by field, stalls whoever copies it.
    #[inline(always)]
    pub(crate) fn next_in_registers(&mut self, context: &mut Context<'_, 'a>) -> Token {
        loop {
            let token = self.read(context);
            if token.kind != Kind::Identifier || token.has(Token::PAINTED) {
                return token;
            }
            let Some(definition) = self.definitions.get(token.name) else { return token };
            match self.expand(context, token, definition) {
                Ok(Some(token)) => return token,
                Err(Reported) if context.is_stopped() => self.abandon(),
                Ok(None) | Err(Reported) => {}
            }
        }
    }

    fn next_unexpanded(&mut self, context: &mut Context<'_, 'a>) -> Token {
        self.read(context)
    }

    #[inline(always)]
    fn read(&mut self, context: &mut Context<'_, 'a>) -> Token {
        loop {
            let mut token = match self.pending.pop() {
                Some(marker) if marker.kind == Kind::EndOfMacro => {
                    self.macros[Id::new(marker.name.index())].is_disabled = false;
                    self.carried_flags |= marker.flags;
                    continue;
                }
                Some(token) => token,
                None => {
                    let token = self.lexer.next(&mut context.names);
                    if matches!(token.kind, Kind::Hash | Kind::EndOfFile) && self.obey(context, token) {
                        continue;
                    }
                    self.expansion_size = 0;
                    token
                }
            };
            token.flags |= std::mem::take(&mut self.carried_flags);
            return token;
        }
    }

    /// Acts on a `#` or the end of a file. Returns false if it is just a token.
    fn obey(&mut self, context: &mut Context<'_, 'a>, token: Token) -> bool {
        if token.kind == Kind::EndOfFile {
            return self.close_file(context);
        }
        if !token.has(Token::STARTS_LINE) {
            return false;
        }
        if let Err(Reported) = self.directive(context, token.location) {
            self.lexer.skip_line();
        }
        if context.is_stopped() {
            self.abandon();
        }
        true
    }

    /// Drops the rest of the input after a fatal error.
    fn abandon(&mut self) {
        self.pending.clear();
        self.files.clear();
        self.conditionals.clear();
        self.lexer = Lexer::new(b"", Location::NONE, Default::default());
    }

    /// Runs `work` one level deeper in a recursion that the input controls.
    fn nested<T>(
        &mut self,
        context: &mut Context<'_, 'a>,
        location: Location,
        work: impl FnOnce(&mut Self, &mut Context<'_, 'a>) -> Result<T>,
    ) -> Result<T> {
        if self.depth == limits::NESTING {
            return Err(context.fatal(location, format!("nesting is deeper than {} levels", limits::NESTING)));
        }
        self.depth += 1;
        let result = work(self, context);
        self.depth -= 1;
        result
    }

    /// The rest of the directive's line, not yet expanded, with the `EndOfLine`.
    fn rest_of_line(&mut self, context: &mut Context<'_, 'a>, tokens: &mut Vec<Token>) {
        loop {
            let token = self.lexer.next_in_line(&mut context.names);
            tokens.push(token);
            if token.kind == Kind::EndOfLine {
                return;
            }
        }
    }

    /// Makes the rest of the directive's line the next tokens to read.
    fn queue_line(&mut self, context: &mut Context<'_, 'a>) {
        let mut pending = std::mem::take(&mut self.pending);
        let start = pending.len();
        self.rest_of_line(context, &mut pending);
        pending[start..].reverse();
        self.pending = pending;
    }

    /// The rest of the directive's line with its macros expanded, and the location of its end.
    fn expanded_line(&mut self, context: &mut Context<'_, 'a>) -> (Vec<Token>, Location) {
        self.queue_line(context);
        let tokens = std::iter::repeat_with(|| self.next(context)).take_while(|token| !is_end(*token)).collect();
        (tokens, self.lexer.location())
    }

    /// The next token, unexpanded. An end marker is returned but stays to be read again.
    fn next_before_end(&mut self, context: &mut Context<'_, 'a>) -> Token {
        let token = self.next_unexpanded(context);
        if is_end(token) {
            self.pending.push(token);
        }
        token
    }

    fn is_defined(&self, name: Name) -> bool {
        self.definitions.get(name).is_some()
    }
}

fn is_end(token: Token) -> bool {
    matches!(token.kind, Kind::EndOfLine | Kind::EndOfFile)
}

/// Appends the spellings of `tokens`, with one space wherever there was white space between two.
fn spell(context: &Context, tokens: &[Token], text: &mut Vec<u8>) {
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 && token.has(Token::SPACED) {
            text.push(b' ');
        }
        text.extend_from_slice(token.spelling(&context.names));
    }
}

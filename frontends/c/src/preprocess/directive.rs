//! Directives: which one a line is, conditional groups, and `#line`.

use super::Preprocessor;
use super::include::path_of;
use crate::context::{Context, Result};
use crate::literal::{self, Encoding};
use crate::location::{Inclusion, Location};
use crate::names::Name;
use crate::token::{Kind, Token};

/// An `#if` whose `#endif` has not come.
pub(super) struct Conditional {
    pub(super) location: Location,
    seen_else: bool,
    /// The macro that it tests, while it may still be the include guard of its file.
    guard: Option<Name>,
}

/// What decides whether a group is taken.
#[derive(Clone, Copy, PartialEq)]
enum Test {
    Expression,
    Defined,
    Undefined,
    Otherwise,
}

#[derive(Clone, Copy)]
enum Directive {
    If(Test),
    Else(Test),
    Endif,
    Define,
    Undef,
    Include { next: bool },
    Line,
    LineMarker,
    Pragma,
    Error,
    Warning,
    Ignored,
    Unknown,
}

impl Directive {
    fn of(context: &Context, word: Token) -> Directive {
        match context.names.bytes(word.name) {
            b"if" => Directive::If(Test::Expression),
            b"ifdef" => Directive::If(Test::Defined),
            b"ifndef" => Directive::If(Test::Undefined),
            b"elif" => Directive::Else(Test::Expression),
            b"elifdef" => Directive::Else(Test::Defined),
            b"elifndef" => Directive::Else(Test::Undefined),
            b"else" => Directive::Else(Test::Otherwise),
            b"endif" => Directive::Endif,
            b"define" => Directive::Define,
            b"undef" => Directive::Undef,
            b"include" => Directive::Include { next: false },
            b"include_next" => Directive::Include { next: true },
            b"line" => Directive::Line,
            b"pragma" => Directive::Pragma,
            b"error" => Directive::Error,
            b"warning" => Directive::Warning,
            b"ident" | b"sccs" => Directive::Ignored,
            _ if word.kind == Kind::EndOfLine => Directive::Ignored,
            _ if word.kind == Kind::Number => Directive::LineMarker,
            _ => Directive::Unknown,
        }
    }
}

impl<'a> Preprocessor<'a> {
    /// Obeys the directive whose `#` is at `hash`, leaving the lexer at the end of a line or in another file.
    pub(super) fn directive(&mut self, context: &mut Context<'_, 'a>, hash: Location) -> Result<()> {
        let word = self.lexer.next_in_line(&mut context.names);
        match Directive::of(context, word) {
            Directive::If(test) => {
                let guard = self.guard_candidate(context, hash, test);
                self.conditionals.push(Conditional { location: word.location, seen_else: false, guard });
                if !self.test(context, test) {
                    self.skip_groups(context, false)?;
                }
            }
            Directive::Else(test) => {
                self.else_group(context, word, test)?;
                self.skip_groups(context, true)?;
            }
            Directive::Endif => self.endif(context, word)?,
            Directive::Define => self.define(context)?,
            Directive::Undef => {
                let name = self.macro_name(context)?;
                self.definitions.replace(name.name, None);
            }
            Directive::Include { next } => return self.include(context, word.location, next),
            Directive::Line => {
                let (tokens, end) = self.expanded_line(context);
                renumber(context, &tokens, end)?;
            }
            Directive::LineMarker => {
                let mut tokens = vec![word];
                self.rest_of_line(context, &mut tokens);
                renumber(context, &tokens, self.lexer.location())?;
            }
            Directive::Pragma => {
                let mut tokens = Vec::new();
                self.rest_of_line(context, &mut tokens);
                self.pragma(context, word.location, &tokens[..tokens.len() - 1])?;
            }
            Directive::Error => return Err(context.error(word.location, format!("#error{}", self.message()))),
            Directive::Warning => context.warning(word.location, "cpp", format!("#warning{}", self.message())),
            Directive::Ignored => {}
            Directive::Unknown => {
                let word_text = String::from_utf8_lossy(word.spelling(&context.names)).into_owned();
                return Err(context.error(word.location, format!("`#{word_text}` is not a directive")));
            }
        }
        self.lexer.skip_line();
        Ok(())
    }

    fn message(&mut self) -> String {
        String::from_utf8_lossy(self.lexer.skip_line()).replace("\\\n", "").trim_end().to_owned()
    }

    /// A test that is in error counts as false.
    fn test(&mut self, context: &mut Context<'_, 'a>, test: Test) -> bool {
        match test {
            Test::Otherwise => true,
            Test::Expression => self.condition(context).unwrap_or(false),
            _ => self.macro_name(context).is_ok_and(|name| self.is_defined(name.name) == (test == Test::Defined)),
        }
    }

    /// The `NAME` of an `#ifndef NAME` or `#if !defined NAME` that is the first thing in its file.
    fn guard_candidate(&self, context: &mut Context<'_, 'a>, hash: Location, test: Test) -> Option<Name> {
        if self.files.last()?.first_token != hash {
            return None;
        }
        let mut lexer = self.lexer.clone();
        let tokens = std::iter::repeat_with(|| lexer.next_in_line(&mut context.names));
        let line = tokens.take_while(|token| token.kind != Kind::EndOfLine);
        let words: Vec<_> = line.filter(|token| !matches!(token.kind, Kind::LeftParen | Kind::RightParen)).collect();
        match (test, &words[..]) {
            (Test::Undefined, [name]) => Some(name.name),
            (Test::Expression, [not, defined, name]) if not.kind == Kind::Bang => {
                (context.names.bytes(defined.name) == b"defined").then_some(name.name)
            }
            _ => None,
        }
    }

    fn open_conditional(&mut self, context: &mut Context<'_, 'a>, word: Token) -> Result<&mut Conditional> {
        let outer = self.files.last().map_or(0, |file| file.outer_conditionals);
        let innermost = self.conditionals.get_mut(outer..).and_then(<[_]>::last_mut);
        innermost.ok_or_else(|| context.error_about(word.location, word.name, "has no `#if`"))
    }

    fn else_group(&mut self, context: &mut Context<'_, 'a>, word: Token, test: Test) -> Result<()> {
        let conditional = self.open_conditional(context, word)?;
        conditional.guard = None;
        if std::mem::replace(&mut conditional.seen_else, test == Test::Otherwise) {
            return Err(context.error_about(word.location, word.name, "comes after `#else`"));
        }
        Ok(())
    }

    fn endif(&mut self, context: &mut Context<'_, 'a>, word: Token) -> Result<()> {
        if let Some(guard) = self.open_conditional(context, word)?.guard {
            self.lexer.skip_line();
            if self.lexer.clone().next(&mut context.names).kind == Kind::EndOfFile {
                self.remember_guard(guard);
            }
        }
        self.conditionals.pop();
        Ok(())
    }

    /// Skips to the group of the innermost conditional that is taken, or past its `#endif`.
    fn skip_groups(&mut self, context: &mut Context<'_, 'a>, one_was_taken: bool) -> Result<()> {
        let mut depth = 0usize;
        while self.lexer.skip_to_directive() {
            let word = self.lexer.next_in_line(&mut context.names);
            match Directive::of(context, word) {
                Directive::If(_) => depth += 1,
                Directive::Endif if depth == 0 => return self.endif(context, word),
                Directive::Endif => depth -= 1,
                Directive::Else(test) if depth == 0 => {
                    self.else_group(context, word, test)?;
                    if !one_was_taken && self.test(context, test) {
                        break;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// `#line 7 "name"`, or the marker `# 7 "name" 3` of preprocessed text, where 3 means a system header.
fn renumber(context: &mut Context, tokens: &[Token], end: Location) -> Result<()> {
    let mut presumed = context.locations.presumed(end);
    let number = tokens.first().and_then(|token| context.names.text(token.name).parse().ok());
    presumed.line = number.ok_or_else(|| context.error(end, "`#line` needs a decimal line number"))?;
    if let Some(name) = tokens.get(1).filter(|token| token.kind == Kind::String) {
        let mut bytes = Vec::new();
        literal::decode(context.names.bytes(name.name), Encoding::Plain, &mut bytes)
            .map_err(|message| context.error(name.location, message))?;
        presumed.file_name = context.names.intern(&bytes);
        presumed.is_system = tokens[2..].iter().any(|flag| context.names.bytes(flag.name) == b"3");
    }
    context.locations.renumber(end, presumed);
    if let Some(Inclusion { file, .. }) = context.locations.inclusion(end) {
        let name = (!presumed.file_name.is_empty()).then(|| path_of(context.names.bytes(presumed.file_name)));
        file.renumber(file.range(context.locations.span(end)).end, name, presumed.line);
    }
    Ok(())
}

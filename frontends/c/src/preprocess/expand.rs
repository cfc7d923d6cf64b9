//! Macro expansion: collecting arguments, substituting them, `#`, `##` and `__VA_OPT__`.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Macro, Preprocessor, is_end};
use crate::arena::Id;
use crate::context::{Context, Result};
use crate::lexer::Lexer;
use crate::limits;
use crate::location::Location;
use crate::names::Name;
use crate::token::{Kind, Token};

const SPACING: u8 = Token::SPACED | Token::STARTS_LINE;

/// One argument, as ranges of the scratch stack.
#[derive(Clone, Default)]
struct Argument {
    written: Range<usize>,
    expanded: Option<Range<usize>>,
}

/// One use of a macro.
struct Use {
    definition: Macro,
    arguments: SmallVec<[Argument; 8]>,
    /// The location that tokens of the body get.
    location: Location,
}

impl<'a> Preprocessor<'a> {
    /// Queues the replacement of `name`, or returns the token that stands in its place for good.
    pub(super) fn expand(
        &mut self,
        context: &mut Context<'_, 'a>,
        name: Token,
        id: Id<Macro>,
    ) -> Result<Option<Token>> {
        let definition = self.macros[id];
        if definition.is_disabled {
            return Ok(Some(Token { flags: name.flags | Token::PAINTED, ..name }));
        }
        if let Some(builtin) = definition.builtin {
            return self.nested(context, name.location, |this, context| this.expand_builtin(context, name, builtin));
        }
        if definition.takes_arguments {
            let next = self.next_unexpanded(context);
            if next.kind != Kind::LeftParen {
                self.pending.push(next);
                return Ok(Some(name));
            }
        }
        let base = self.scratch.len();
        let result = self.queue_replacement(context, name, id);
        self.scratch.truncate(base);
        result.map(|()| None)
    }

    fn queue_replacement(&mut self, context: &mut Context<'_, 'a>, name: Token, id: Id<Macro>) -> Result<()> {
        let definition = self.macros[id];
        let location = context.locations.expand(name.name, definition.location, name.location);
        let mut usage = Use { definition, arguments: SmallVec::new(), location };
        if definition.takes_arguments {
            self.collect_arguments(context, name, &mut usage)?;
        }
        let marker = self.pending.len();
        if definition.is_plain {
            self.pending.push(Token::default());
            let body = self.macro_tokens[definition.body].iter().rev();
            self.pending.extend(body.map(|token| Token { location, ..*token }));
        } else {
            self.expand_arguments(context, &mut usage)?;
            let start = self.scratch.len();
            self.substitute(context, &usage, 0..definition.body.len())?;
            self.pending.push(Token::default());
            self.pending.extend(self.scratch[start..].iter().rev().filter(|token| token.kind != Kind::Placemarker));
        }
        self.pending[marker] = Token::new(Kind::EndOfMacro, Name::from_index(id.index()), location);
        if let Some(first) = self.pending.last_mut() {
            first.flags = first.flags & !SPACING | name.flags & SPACING;
        }
        self.macros[id].is_disabled = true;
        self.charge(context, name.location, self.pending.len() - marker)
    }

    fn charge(&mut self, context: &mut Context<'_, 'a>, location: Location, size: usize) -> Result<()> {
        self.expansion_size += size;
        if self.expansion_size > limits::EXPANSION_SIZE {
            let message = format!("the macro expansion is larger than {} tokens", limits::EXPANSION_SIZE);
            return Err(context.fatal(location, message));
        }
        Ok(())
    }

    /// Reads up to the closing parenthesis of a use.
    fn collect_arguments(&mut self, context: &mut Context<'_, 'a>, name: Token, usage: &mut Use) -> Result<()> {
        let (expected, is_variadic) = (usage.definition.parameters.len(), usage.definition.is_variadic);
        let (arguments, mut start, mut depth) = (&mut usage.arguments, self.scratch.len(), 0);
        loop {
            let mut token = self.next_before_end(context);
            let separates = token.kind == Kind::Comma && !(is_variadic && arguments.len() + 1 == expected);
            if depth == 0 && (separates || token.kind == Kind::RightParen) {
                arguments.push(Argument { written: start..self.scratch.len(), expanded: None });
                start = self.scratch.len();
                if separates {
                    continue;
                }
                break;
            }
            match token.kind {
                Kind::LeftParen => depth += 1,
                Kind::RightParen => depth -= 1,
                Kind::Identifier if self.definitions.get(token.name).is_some_and(|id| self.macros[id].is_disabled) => {
                    token.flags |= Token::PAINTED;
                }
                _ if is_end(token) => return Err(context.error_about(name.location, name.name, "lacks its `)`")),
                _ => {}
            }
            token.flags &= !Token::STARTS_LINE;
            self.scratch.push(token);
        }
        if is_variadic && arguments.len() + 1 == expected {
            arguments.push(Argument::default());
        } else if expected == 0 && arguments.len() == 1 && arguments[0].written.is_empty() {
            arguments.clear();
        }
        if arguments.len() != expected {
            let complaint = format!("takes {expected} arguments, but has {}", arguments.len());
            return Err(context.error_about(name.location, name.name, &complaint));
        }
        Ok(())
    }

    /// Expands each argument that the body uses without `#` or `##`.
    fn expand_arguments(&mut self, context: &mut Context<'_, 'a>, usage: &mut Use) -> Result<()> {
        let mut after_paste = false;
        for id in usage.definition.body.ids() {
            let token = self.macro_tokens[id];
            let index = match token.kind {
                Kind::Parameter if !after_paste && !token.has(Token::PASTED | Token::STRINGIZED) => token.name.index(),
                Kind::Optional => usage.arguments.len() - 1,
                _ => usize::MAX,
            };
            after_paste = token.has(Token::PASTED) && token.kind != Kind::Optional;
            if let Some(argument) = usage.arguments.get_mut(index).filter(|argument| argument.expanded.is_none()) {
                argument.expanded = Some(self.expand_argument(context, argument.written.clone(), usage.location)?);
            }
        }
        Ok(())
    }

    fn expand_argument(
        &mut self,
        context: &mut Context<'_, 'a>,
        written: Range<usize>,
        at: Location,
    ) -> Result<Range<usize>> {
        let is_macro = |token: &Token| token.kind == Kind::Identifier && self.is_defined(token.name);
        if !self.scratch[written.clone()].iter().any(is_macro) {
            return Ok(written);
        }
        self.charge(context, at, written.len())?;
        self.nested(context, at, |this, context| {
            let start = this.scratch.len();
            this.pending.push(Token::new(Kind::EndOfLine, Name::EMPTY, at));
            this.pending.extend(this.scratch[written].iter().rev());
            loop {
                let token = this.next(context);
                match token.kind {
                    Kind::EndOfLine => return Ok(start..this.scratch.len()),
                    Kind::EndOfFile => return Err(context.error(at, "the macro's argument has no end")),
                    _ => this.scratch.push(token),
                }
            }
        })
    }

    /// Appends to the scratch stack a part of the body with the arguments in place.
    fn substitute(&mut self, context: &mut Context<'_, 'a>, usage: &Use, part: Range<usize>) -> Result<()> {
        let (mut index, mut after_paste, base) = (part.start, false, self.scratch.len());
        while index < part.end {
            let token = self.macro_tokens[usage.definition.body.at(index)];
            let start = self.scratch.len();
            index += 1;
            match token.kind {
                Kind::Parameter => {
                    let argument = &usage.arguments[token.name.index()];
                    let is_operand = after_paste || token.has(Token::PASTED | Token::STRINGIZED);
                    let tokens = argument.expanded.as_ref().filter(|_| !is_operand).unwrap_or(&argument.written);
                    if start - base > limits::EXPANSION_SIZE {
                        self.charge(context, usage.location, start - base)?;
                    }
                    self.scratch.extend_from_within(tokens.clone());
                }
                Kind::Optional => {
                    let governed = index..index + token.name.index();
                    index = governed.end;
                    if usage
                        .arguments
                        .last()
                        .and_then(|rest| rest.expanded.as_ref())
                        .is_some_and(|rest| !rest.is_empty())
                    {
                        self.substitute(context, usage, governed)?;
                    }
                }
                _ => {
                    self.scratch.push(Token { location: usage.location, flags: token.flags & !Token::PASTED, ..token })
                }
            }
            if token.has(Token::STRINGIZED) {
                self.stringize(context, start, usage.location)?;
            } else if self.scratch.len() == start {
                self.scratch.push(Token::new(Kind::Placemarker, Name::EMPTY, usage.location));
            }
            if !after_paste {
                let first = &mut self.scratch[start];
                first.flags = first.flags & !SPACING | token.flags & SPACING;
            } else {
                let is_rest = usage.definition.is_variadic && token.name.index() + 1 == usage.arguments.len();
                self.paste(context, start, token.kind == Kind::Parameter && is_rest)?;
            }
            after_paste = token.has(Token::PASTED);
        }
        Ok(())
    }

    /// Replaces the scratch tokens from `start` on with a string literal that spells them.
    fn stringize(&mut self, context: &mut Context<'_, 'a>, start: usize, location: Location) -> Result<()> {
        let mut text = vec![b'"'];
        for token in self.scratch.drain(start..).filter(|token| token.kind != Kind::Placemarker) {
            if token.has(Token::SPACED) && text.len() > 1 {
                text.push(b' ');
            }
            for &byte in token.spelling(&context.names) {
                if matches!(token.kind, Kind::String | Kind::Character) && matches!(byte, b'"' | b'\\') {
                    text.push(b'\\');
                }
                text.push(byte);
            }
            if text.len() > limits::EXPANSION_SIZE {
                break;
            }
        }
        text.push(b'"');
        self.scratch.push(Token::new(Kind::String, context.names.intern(&text), location));
        self.charge(context, location, text.len())
    }

    /// Joins the scratch token at `index` to the one before it.
    fn paste(&mut self, context: &mut Context<'_, 'a>, index: usize, is_variable_arguments: bool) -> Result<()> {
        let (left, right) = (self.scratch[index - 1], self.scratch[index]);
        self.scratch[index - 1] = match (left.kind, right.kind) {
            // GNU C: `, ## __VA_ARGS__` loses the comma when there are no variable arguments.
            (Kind::Comma, Kind::Placemarker) if is_variable_arguments => right,
            (Kind::Comma, _) if is_variable_arguments => return Ok(()),
            (_, Kind::Placemarker) => left,
            (Kind::Placemarker, _) => Token { flags: right.flags & !SPACING | left.flags & SPACING, ..right },
            _ => {
                let text = [left.spelling(&context.names), right.spelling(&context.names)].concat();
                self.charge(context, left.location, text.len())?;
                let mut lexer = Lexer::new(&text, Location::NONE, context.dialect.lexical_rules());
                let token = lexer.next(&mut context.names);
                if !lexer.is_finished() || token.kind == Kind::EndOfFile {
                    let message = format!("`##` gives `{}`, which is not one token", String::from_utf8_lossy(&text));
                    return Err(context.error(left.location, message));
                }
                Token { flags: token.flags & Token::DIGRAPH | left.flags & SPACING, location: left.location, ..token }
            }
        };
        self.scratch.remove(index);
        Ok(())
    }
}

//! Splits the source into words, numbers and signs.

use super::Parsed;
use gem_shell::{Diagnostic, SourceFile, Span};

/// The parser recurses once for each open bracket.
const MAX_NESTING: usize = 100;

pub(super) struct Tokens<'a> {
    /// The next one last. The first is empty, and stands for the end of the file.
    rest: Vec<(&'a str, Span)>,
}

impl<'a> Tokens<'a> {
    pub fn new(file: &'a SourceFile) -> Parsed<Self> {
        let text = file.text();
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let (mut tokens, mut start, mut nesting) = (Vec::new(), 0, 0usize);
        while let Some(rest @ [first, ..]) = text.get(start..) {
            let length = match rest {
                [b'#', ..] => rest.iter().take_while(|&&byte| byte != b'\n').count(),
                [b'=', b'=', ..] => 2,
                _ => rest.iter().take_while(|byte| is_word(byte)).count().max(1),
            };
            let span = file.span(start..start + length);
            nesting = (nesting + usize::from(b"([{".contains(first))).saturating_sub(b")]}".contains(first).into());
            if nesting > MAX_NESTING {
                return Err(Diagnostic::error(span, "brackets are nested too deeply"));
            }
            if *first != b'#' && !first.is_ascii_whitespace() {
                tokens.push((str::from_utf8(&rest[..length]).unwrap_or("?"), span));
            }
            start += length;
        }
        tokens.push(("", file.span(start..start)));
        tokens.reverse();
        Ok(Tokens { rest: tokens })
    }

    /// The token `distance` after the next.
    pub fn ahead(&self, distance: usize) -> &'a str {
        self.rest.iter().rev().nth(distance).map_or("", |token| token.0)
    }

    /// The place of the next token.
    pub fn span(&self) -> Span {
        self.rest.last().map_or(Span::NONE, |token| token.1)
    }

    /// Skips the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        self.rest.pop_if(|token| token.0 == text).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn name(&mut self) -> Parsed<&'a str> {
        let name = self.rest.pop_if(|token| token.0.starts_with(|first: char| first.is_ascii_alphabetic()));
        name.map(|token| token.0).ok_or_else(|| self.expected("a name"))
    }

    pub fn number(&mut self) -> Parsed<i32> {
        let number = self.ahead(0).parse().map_err(|_| self.expected("a number that fits in 32 bits"))?;
        self.rest.pop();
        Ok(number)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        Diagnostic::error(self.span(), format!("expected {what}"))
    }
}

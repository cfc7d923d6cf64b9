//! Cuts source text into tokens, one at a time, so that nothing after the program's last period is read.

use std::ops::Range;

use gem_shell::{Diagnostic, SourceFile, Span};

use crate::token::Token;

/// Longer symbols come before their prefixes.
#[rustfmt::skip]
const SYMBOLS: &[(&str, Token)] = &[
    (";", Token::Semicolon), (":=", Token::Becomes), (",", Token::Comma), (":", Token::Colon), ("=", Token::Equal),
    ("(.", Token::LeftBracket), (".)", Token::RightBracket), ("[", Token::LeftBracket), ("]", Token::RightBracket),
    ("(", Token::LeftParenthesis), (")", Token::RightParenthesis), ("..", Token::Range), (".", Token::Period),
    ("^", Token::Arrow), ("@", Token::Arrow), ("+", Token::Plus), ("-", Token::Minus), ("*", Token::Star),
    ("/", Token::Slash), ("<>", Token::NotEqual), ("<=", Token::LessEqual), (">=", Token::GreaterEqual),
    ("<", Token::Less), (">", Token::Greater),
];

/// The text in lower case, with a `?` for each byte that is not ASCII. Names are slices of it.
pub fn fold_case(text: &[u8]) -> String {
    text.iter().map(|byte| if byte.is_ascii() { byte.to_ascii_lowercase().into() } else { '?' }).collect()
}

/// The message for an extension under `-std=iso7185`.
pub fn not_standard(what: &str) -> String {
    format!("ISO 7185 does not allow {what}")
}

/// The characters that a string token stands for.
pub fn string_value(token: &[u8]) -> Vec<u8> {
    let mut value = Vec::new();
    let mut bytes = token.iter().skip(1);
    while let Some(&byte) = bytes.next() {
        if byte != b'\'' || bytes.next().is_some() {
            value.push(byte);
        }
    }
    value
}

pub struct Lexer<'a> {
    file: &'a SourceFile,
    folded: &'a str,
    position: usize,
    is_strict: bool,
    /// The first fault in or before the last token.
    pub error: Option<Diagnostic>,
}

impl<'a> Lexer<'a> {
    pub fn new(file: &'a SourceFile, folded: &'a str, is_strict: bool) -> Self {
        Lexer { file, folded, position: 0, is_strict, error: None }
    }

    pub fn next_token(&mut self) -> (Token, Span) {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace() || byte == 0x0b);
            let start = self.position;
            if let Some(token) = self.token_or_comment() {
                return (token, self.file.span(start..self.position));
            }
        }
    }

    pub fn skip_to_end(&mut self) {
        self.position = self.folded.len();
    }

    fn token_or_comment(&mut self) -> Option<Token> {
        match self.rest().as_bytes() {
            [] => return Some(Token::EndOfFile),
            [b'a'..=b'z' | b'_', ..] => return Some(self.word()),
            [b'0'..=b'9', ..] => return Some(self.number()),
            [quote @ (b'\'' | b'"'), ..] => return Some(self.string(*quote)),
            [b'{', ..] => self.comment(1),
            [b'(', b'*', ..] => self.comment(2),
            [b'/', b'/', ..] => {
                self.extension(self.position..self.position + 2, "`//` comments");
                self.skip_while(|byte| byte != b'\n');
            }
            _ => return self.symbol(),
        }
        None
    }

    fn word(&mut self) -> Token {
        let start = self.position;
        self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let word = &self.folded[start..self.position];
        if word.contains('_') {
            self.extension(start..self.position, "underscores in names");
        }
        Token::word(word)
    }

    /// unsigned-number = digits [ "." digits ] [ "e" [ sign ] digits ]
    fn number(&mut self) -> Token {
        let (start, mut token) = (self.position, Token::Integer);
        self.skip_while(|byte| byte.is_ascii_digit());
        for introducers in [&["."][..], &["e", "e+", "e-"]] {
            let mut endings = introducers.iter().filter_map(|introducer| self.rest().strip_prefix(introducer));
            if let Some(digits) = endings.find(|rest| rest.starts_with(|next: char| next.is_ascii_digit())) {
                (self.position, token) = (self.folded.len() - digits.len(), Token::Real);
                self.skip_while(|byte| byte.is_ascii_digit());
            }
        }
        if self.rest().starts_with(|next: char| next.is_ascii_alphabetic()) {
            self.extension(start..self.position + 1, "a word directly after a number");
        }
        token
    }

    fn string(&mut self, quote: u8) -> Token {
        let start = self.position;
        if quote != b'\'' {
            self.report(start..start + 1, "strings are written between single quotes, as in 'text'".into());
        }
        while self.rest().as_bytes().first() == Some(&quote) {
            self.position += 1;
            self.skip_while(|byte| byte != quote && byte != b'\n');
            if self.rest().as_bytes().first() != Some(&quote) {
                self.report(start..self.position, "this string has no closing quote on its line".into());
                break;
            }
            self.position += 1;
        }
        Token::String
    }

    /// Either closing bracket ends a comment, whichever began it.
    fn comment(&mut self, opening: usize) {
        let start = self.position;
        let inside = &self.rest().as_bytes()[opening..];
        match (0..inside.len()).find(|&end| inside[end] == b'}' || inside[..=end].ends_with(b"*)")) {
            Some(end) => self.position += opening + end + 1,
            None => {
                self.report(start..start + opening, "this comment is never closed".into());
                self.skip_to_end();
            }
        }
    }

    fn symbol(&mut self) -> Option<Token> {
        let start = self.position;
        if let Some(&(spelling, token)) = SYMBOLS.iter().find(|(spelling, _)| self.rest().starts_with(spelling)) {
            self.position += spelling.len();
            return Some(token);
        }
        self.position += 1;
        let message = match self.file.text()[start] {
            b'}' => "this `}` closes no comment; comments do not nest".into(),
            b'!' if self.rest().starts_with('=') => "\"not equal\" is written `<>`".into(),
            byte if byte.is_ascii_graphic() => format!("`{}` has no meaning in Pascal", char::from(byte)),
            _ => {
                self.skip_while(|byte| byte == b'?');
                "this character can stand only in a string or a comment".into()
            }
        };
        self.report(start..self.position, message);
        None
    }

    fn rest(&self) -> &'a str {
        &self.folded[self.position..]
    }

    fn skip_while(&mut self, goes_on: impl Fn(u8) -> bool) {
        self.position += self.rest().bytes().take_while(|&byte| goes_on(byte)).count();
    }

    fn extension(&mut self, range: Range<usize>, what: &str) {
        if self.is_strict {
            self.report(range, not_standard(what));
        }
    }

    fn report(&mut self, range: Range<usize>, message: String) {
        self.error.get_or_insert(Diagnostic::error(self.file.span(range), message));
    }
}

//! Splits Opal into tokens, and gives the parser a cursor over them.

use crate::{Error, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    /// A string in quotes.
    Text,
    /// `%name`
    Value,
    /// `$name`
    Local,
    /// `@name` or `@"name"`
    Symbol,
    /// `!name`
    Position,
    Punctuation,
    /// A line break or a semicolon.
    Break,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
}

pub(super) type Parsed<T = ()> = Result<T, Box<Error>>;

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.')
}

/// The length of the string at the start of `bytes`, or `None` if its line ends first.
fn text_length(bytes: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        match bytes.get(length)? {
            b'"' => return Some(length + 1),
            b'\n' => return None,
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
}

fn number_length(bytes: &[u8]) -> usize {
    let is_hexadecimal = bytes.starts_with(b"0x") || bytes.starts_with(b"-0x");
    let continues = |index: usize| match bytes[index] {
        b'.' => bytes.get(index + 1).is_some_and(u8::is_ascii_digit),
        b'+' | b'-' => !is_hexadecimal && bytes[index - 1] == b'e',
        byte => byte.is_ascii_alphanumeric(),
    };
    (1..bytes.len()).find(|&index| !continues(index)).unwrap_or(bytes.len())
}

/// The kind and length of the token at the start of `bytes`.
fn scan(bytes: &[u8]) -> Result<(Kind, usize), &'static str> {
    let name = |kind| Ok((kind, 1 + bytes[1..].iter().take_while(|&&byte| is_name_byte(byte)).count()));
    const UNCLOSED: &str = "this string is not closed on its line";
    match bytes {
        [b'\n' | b';', ..] => Ok((Kind::Break, 1)),
        [b'"', ..] => Ok((Kind::Text, text_length(bytes).ok_or(UNCLOSED)?)),
        [b'@', b'"', ..] => Ok((Kind::Symbol, 1 + text_length(&bytes[1..]).ok_or(UNCLOSED)?)),
        [b'@', next, ..] if is_name_byte(*next) => name(Kind::Symbol),
        [b'%', next, ..] if is_name_byte(*next) => name(Kind::Value),
        [b'$', next, ..] if is_name_byte(*next) => name(Kind::Local),
        [b'!', next, ..] if is_name_byte(*next) => name(Kind::Position),
        [b'.', b'.', b'.', ..] => Ok((Kind::Punctuation, 3)),
        [b'.', b'.', ..] | [b'-', b'>', ..] => Ok((Kind::Punctuation, 2)),
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9' | b'i', ..] => Ok((Kind::Number, number_length(bytes))),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => name(Kind::Word),
        [first, ..] if b"()[]{},:=+?".contains(first) => Ok((Kind::Punctuation, 1)),
        _ => Err("this character has no meaning in Opal"),
    }
}

pub(super) struct Cursor<'a> {
    source: &'a str,
    /// The last is `Kind::End`.
    tokens: Vec<Token<'a>>,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str) -> Parsed<Self> {
        let source = source.strip_prefix('\u{feff}').unwrap_or(source);
        let mut cursor = Cursor { source, tokens: Vec::new(), at: 0 };
        let (mut offset, mut starts_line) = (0, true);
        while let rest @ [first, ..] = &source.as_bytes()[offset..] {
            if matches!(first, b' ' | b'\t' | b'\r' | b'\x0c' | b'\x1a') {
                offset += 1;
            } else if rest.starts_with(b"//") || starts_line && *first == b';' {
                offset += rest.iter().take_while(|&&byte| byte != b'\n').count();
            } else {
                let (kind, length) = scan(rest).or_else(|cause| cursor.fail_at(offset, cause))?;
                cursor.tokens.push(Token { kind, text: &source[offset..offset + length], offset });
                (offset, starts_line) = (offset + length, *first == b'\n');
            }
        }
        cursor.tokens.push(Token { kind: Kind::End, text: "", offset });
        Ok(cursor)
    }

    pub fn fail_at<T>(&self, offset: usize, cause: impl Into<String>) -> Parsed<T> {
        let before = &self.source[..offset];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        Err(Box::new(Error::Opal { line: line as u32, column: column as u32, cause: cause.into() }))
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let token = self.peek();
        let found = match (token.kind, token.text) {
            (Kind::End, _) => "the end of the file".into(),
            (_, "\n") => "the end of the line".into(),
            (_, text) => format!("`{text:.40}`"),
        };
        self.fail_at(token.offset, format!("expected {what}, found {found}"))
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += 1;
        token
    }

    pub fn accept(&mut self, text: &str) -> bool {
        let is_there = self.peek().text == text;
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn accept_kind(&mut self, kind: Kind) -> Option<Token<'a>> {
        (self.peek().kind == kind).then(|| self.advance())
    }

    pub fn expect_kind(&mut self, kind: Kind, what: &str) -> Parsed<Token<'a>> {
        self.accept_kind(kind).map_or_else(|| self.expected(what), Ok)
    }

    pub fn skip_breaks(&mut self) {
        while self.accept_kind(Kind::Break).is_some() {}
    }

    pub fn at_statement_end(&self) -> bool {
        matches!(self.peek().kind, Kind::Break | Kind::End) || self.peek().text == "}"
    }

    pub fn end_statement(&mut self) -> Parsed {
        if !self.at_statement_end() {
            return self.expected("the end of the line");
        }
        self.skip_breaks();
        Ok(())
    }

    /// The value of the next token if it is one of `words`.
    pub fn accept_word<T: Copy>(&mut self, words: &[(T, &str)]) -> Option<T> {
        words.iter().find(|(_, word)| self.accept(word)).map(|(value, _)| *value)
    }

    pub fn accept_type(&mut self) -> Option<Type> {
        Type::ALL.into_iter().find(|ty| self.accept(ty.name()))
    }

    pub fn expect_type(&mut self) -> Parsed<Type> {
        self.accept_type().map_or_else(|| self.expected("a type"), Ok)
    }

    /// The number of a word such as `file3`.
    pub fn accept_handle(&mut self, prefix: &str) -> Option<u32> {
        let number = self.peek().text.strip_prefix(prefix)?.parse().ok()?;
        self.at += 1;
        Some(number)
    }

    pub fn expect_handle(&mut self, prefix: &str) -> Parsed<u32> {
        self.accept_handle(prefix).map_or_else(|| self.expected(&format!("`{prefix}` and a number")), Ok)
    }

    /// An integer as its sign and magnitude.
    pub fn integer(&mut self) -> Parsed<(bool, u128)> {
        let token = self.expect_kind(Kind::Number, "a number")?;
        let digits = token.text.trim_start_matches('-');
        match digits.strip_prefix("0x").map_or_else(|| digits.parse(), |digits| u128::from_str_radix(digits, 16)) {
            Ok(magnitude) => Ok((token.text.starts_with('-'), magnitude)),
            Err(_) => self.fail_at(token.offset, "this is not an integer of at most 128 bits"),
        }
    }

    pub fn number<T: TryFrom<i128>>(&mut self) -> Parsed<T> {
        let offset = self.peek().offset;
        let (is_negative, magnitude) = self.integer()?;
        let value = i128::try_from(magnitude).ok().map(|value| if is_negative { -value } else { value });
        value
            .and_then(|value| T::try_from(value).ok())
            .map_or_else(|| self.fail_at(offset, "this number is out of range"), Ok)
    }

    /// The number after `word`, if that comes next.
    pub fn number_after<T: TryFrom<i128>>(&mut self, word: &str) -> Parsed<Option<T>> {
        self.accept(word).then(|| self.number()).transpose()
    }

    /// displacement = [ "+" number | negative-number ]
    pub fn displacement(&mut self) -> Parsed<i64> {
        let is_negative = self.peek().kind == Kind::Number && self.peek().text.starts_with('-');
        if is_negative || self.accept("+") { self.number() } else { Ok(0) }
    }

    pub fn bytes(&mut self) -> Parsed<Vec<u8>> {
        let token = self.expect_kind(Kind::Text, "a string")?;
        self.unquote(token.text, token.offset)
    }

    pub fn string(&mut self) -> Parsed<String> {
        let token = self.expect_kind(Kind::Text, "a string")?;
        self.unquote_name(token.text, token.offset)
    }

    /// A symbol's name, with or without its `@`.
    pub fn symbol_name(&mut self) -> Parsed<String> {
        let token = self.accept_kind(Kind::Word).map_or_else(|| self.expect_kind(Kind::Symbol, "a symbol"), Ok)?;
        let name = token.text.trim_start_matches('@');
        if name.starts_with('"') { self.unquote_name(name, token.offset) } else { Ok(name.into()) }
    }

    fn unquote_name(&self, quoted: &str, offset: usize) -> Parsed<String> {
        String::from_utf8(self.unquote(quoted, offset)?).or_else(|_| self.fail_at(offset, "this name is not UTF-8"))
    }

    fn unquote(&self, quoted: &str, offset: usize) -> Parsed<Vec<u8>> {
        let (mut rest, mut bytes) = (&quoted.as_bytes()[1..quoted.len() - 1], Vec::new());
        let digit = |byte: u8| char::from(byte).to_digit(16);
        loop {
            let (byte, length) = match *rest {
                [] => return Ok(bytes),
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', byte @ (b'"' | b'\\'), ..] => (byte, 2),
                [b'\\', high, low, ..] if let (Some(high), Some(low)) = (digit(high), digit(low)) => {
                    ((high * 16 + low) as u8, 3)
                }
                [b'\\', ..] => return self.fail_at(offset, r#"an escape is \n, \t, \", \\ or two hexadecimal digits"#),
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            rest = &rest[length..];
        }
    }

    /// Whether a bracketed list has a further item; steps over the comma before it, or over `close`.
    pub fn has_item(&mut self, close: &str, is_first: bool) -> Parsed<bool> {
        self.skip_breaks();
        if !is_first && self.peek().text != close && !self.accept(",") {
            return self.expected(&format!("`,` or `{close}`"));
        }
        self.skip_breaks();
        Ok(!self.accept(close))
    }

    /// list = open [ item { "," item } ] close
    pub fn list<T>(&mut self, open: &str, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while self.has_item(close, items.is_empty())? {
            items.push(item(self)?);
        }
        Ok(items)
    }
}

//! The lexer: bytes to preprocessing tokens. Line splices are stepped over where they are met, so the text is
//! never copied and a token's offset is its place in the file.

use crate::location::Location;
use crate::names::{Name, Names};
use crate::token::{Kind, Token};

const IS_WORD_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || matches!(byte as u8, b'_' | b'$' | 0x80..);
        byte += 1;
    }
    table
};

pub(crate) fn is_word_byte(byte: u8) -> bool {
    IS_WORD_BYTE[byte as usize]
}

/// What differs between the dialects of C.
#[derive(Clone, Copy, Default)]
pub(crate) struct LexicalRules {
    pub(crate) digit_separators: bool,
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a [u8],
    offset: usize,
    /// The location of the first byte.
    start: Location,
    rules: LexicalRules,
    at_line_start: bool,
    /// Where a comment began that the text ended inside.
    pub(crate) open_comment: Option<Location>,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a [u8], start: Location, rules: LexicalRules) -> Lexer<'a> {
        Lexer { text, offset: 0, start, rules, at_line_start: true, open_comment: None }
    }

    pub(crate) fn location(&self) -> Location {
        self.start.plus(self.offset)
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.offset >= self.text.len()
    }

    /// The next token, on whatever line.
    #[inline(always)]
    pub(crate) fn next(&mut self, names: &mut Names) -> Token {
        let flags = self.skip_space::<true>();
        self.token(flags, names)
    }

    /// The next token of a directive. At the end of the line it gives `EndOfLine` and stays there.
    pub(crate) fn next_in_line(&mut self, names: &mut Names) -> Token {
        let flags = self.skip_space::<false>();
        match self.text.get(self.offset) {
            None | Some(b'\n') => Token::new(Kind::EndOfLine, Name::EMPTY, self.location()),
            Some(_) => self.token(flags, names),
        }
    }

    /// Reads `<name>` or `"name"`, with its delimiters, if that is what comes next on the line.
    pub(crate) fn header_name(&mut self) -> Option<&'a [u8]> {
        self.skip_space::<false>();
        let rest = &self.text[self.offset..];
        let close = match rest.first()? {
            b'<' => b'>',
            b'"' => b'"',
            _ => return None,
        };
        let length = rest[1..].iter().position(|&byte| byte == close || byte == b'\n')? + 2;
        (rest[length - 1] == close).then(|| {
            self.offset += length;
            &rest[..length]
        })
    }

    /// Moves to the end of the line without making tokens, and returns the text passed.
    pub(crate) fn skip_line(&mut self) -> &'a [u8] {
        let start = self.offset;
        loop {
            self.offset += distance_to(*b"\n\"'/\\", &self.text[self.offset..]);
            match self.text.get(self.offset) {
                None | Some(b'\n') => return &self.text[start..self.offset],
                Some(&quote @ (b'"' | b'\'')) => {
                    self.offset += 1;
                    self.quoted(quote);
                }
                Some(b'/') if self.skip_comment() => {}
                Some(b'\\') if self.skip_splices() => {}
                Some(_) => self.offset += 1,
            }
        }
    }

    /// Moves past the next `#` that starts a line. Returns false at the end of the text.
    pub(crate) fn skip_to_directive(&mut self) -> bool {
        while !self.is_finished() {
            self.skip_line();
            self.skip_space::<true>();
            if self.accept(b'#') || (self.accept(b'%') && self.accept(b':')) {
                return true;
            }
        }
        false
    }

    #[inline]
    fn byte(&self, offset: usize) -> u8 {
        self.text.get(offset).copied().unwrap_or(0)
    }

    /// Skips white space and comments, and returns the flags that they give the next token.
    #[inline(always)]
    fn skip_space<const ACROSS_LINES: bool>(&mut self) -> u8 {
        let mut flags = 0;
        loop {
            match self.text.get(self.offset) {
                Some(b' ' | b'\t' | b'\r' | 0x0b | 0x0c | 0) => self.offset += 1,
                Some(b'\n') if ACROSS_LINES => {
                    self.offset += 1;
                    flags |= Token::STARTS_LINE;
                }
                Some(b'/') if self.skip_comment() => {}
                Some(b'\\') if self.skip_splices() => continue,
                _ => break,
            }
            flags |= Token::SPACED;
        }
        if std::mem::take(&mut self.at_line_start) { flags | Token::STARTS_LINE } else { flags }
    }

    fn skip_splices(&mut self) -> bool {
        let start = self.offset;
        while let Some(length) = splice_length(&self.text[self.offset..]) {
            self.offset += length;
        }
        self.offset != start
    }

    /// At a slash: skips the comment that it opens, if it opens one.
    fn skip_comment(&mut self) -> bool {
        let start = self.offset;
        self.offset += 1;
        if self.accept(b'/') {
            while !matches!(self.peek(), b'\n') && !self.is_finished() {
                self.offset += 1;
            }
        } else if self.accept(b'*') {
            if !self.skip_block_comment() {
                self.open_comment = Some(self.start.plus(start));
            }
        } else {
            self.offset = start;
        }
        self.offset != start
    }

    fn skip_block_comment(&mut self) -> bool {
        // Slashes are rarer in comments than stars.
        loop {
            let rest = &self.text[self.offset..];
            let passed = &rest[..distance_to(*b"/", rest)];
            self.offset += passed.len();
            if !self.accept(b'/') {
                return false;
            }
            if without_final_splices(passed).ends_with(b"*") {
                return true;
            }
        }
    }

    /// The next byte once splices are skipped; zero at the end.
    #[inline]
    fn peek(&mut self) -> u8 {
        let byte = self.byte(self.offset);
        if byte == b'\\' && self.skip_splices() { self.byte(self.offset) } else { byte }
    }

    #[inline]
    fn accept(&mut self, expected: u8) -> bool {
        let found = self.peek() == expected;
        self.offset += usize::from(found);
        found
    }

    /// Accepts both bytes or neither.
    fn accept_pair(&mut self, first: u8, second: u8) -> bool {
        let start = self.offset;
        let found = self.accept(first) && self.accept(second);
        if !found {
            self.offset = start;
        }
        found
    }

    #[inline(always)]
    fn token(&mut self, flags: u8, names: &mut Names) -> Token {
        let start = self.offset;
        let mut token = Token { kind: Kind::EndOfFile, flags, name: Name::EMPTY, location: self.location() };
        let Some(&first) = self.text.get(start) else { return token };
        self.offset += 1;
        if is_word_byte(first) && !first.is_ascii_digit() {
            let rest = &self.text[self.offset..];
            self.offset += rest.iter().position(|&byte| !is_word_byte(byte)).unwrap_or(rest.len());
            if !matches!(self.byte(self.offset), b'\\' | b'"' | b'\'') {
                token.kind = Kind::Identifier;
                token.name = names.intern(&self.text[start..self.offset]);
                return token;
            }
            token.kind = self.unusual_word(start);
        } else {
            token.kind = self.punctuator_or_literal(first, &mut token.flags);
        }
        if matches!(token.kind, Kind::Identifier | Kind::Number | Kind::Character | Kind::String | Kind::Stray) {
            token.name = intern_spelling(&self.text[start..self.offset], token.kind, names);
        }
        token
    }

    /// Finishes a word with a splice or a universal character name in it, or the literal that it is a prefix of.
    fn unusual_word(&mut self, start: usize) -> Kind {
        loop {
            match self.peek() {
                byte if is_word_byte(byte) => self.offset += 1,
                b'\\' if universal_character(&self.text[self.offset..]).is_some() => self.offset += 1,
                quote @ (b'"' | b'\'') if matches!(&self.text[start..self.offset], b"L" | b"u" | b"U" | b"u8") => {
                    self.offset += 1;
                    return self.quoted(quote);
                }
                _ => return Kind::Identifier,
            }
        }
    }

    fn number(&mut self) -> Kind {
        let mut previous = 0;
        loop {
            let byte = self.peek();
            let continues = match byte {
                b'.' => true,
                b'+' | b'-' => matches!(previous, b'e' | b'E' | b'p' | b'P'),
                b'\'' => self.rules.digit_separators && is_word_byte(self.byte(self.offset + 1)),
                _ => is_word_byte(byte),
            };
            if !continues {
                return Kind::Number;
            }
            previous = byte;
            self.offset += 1;
        }
    }

    /// The rest of a literal, after its opening quote.
    fn quoted(&mut self, quote: u8) -> Kind {
        let mut escaped = false;
        loop {
            let byte = self.peek();
            if byte == b'\n' || self.is_finished() {
                return Kind::Stray;
            }
            self.offset += 1;
            if byte == quote && !escaped {
                return if quote == b'"' { Kind::String } else { Kind::Character };
            }
            escaped = byte == b'\\' && !escaped;
        }
    }

    #[inline(always)]
    fn punctuator_or_literal(&mut self, first: u8, flags: &mut u8) -> Kind {
        let mut digraph = |kind| {
            *flags |= Token::DIGRAPH;
            kind
        };
        match first {
            b'(' => Kind::LeftParen,
            b')' => Kind::RightParen,
            b'[' => Kind::LeftBracket,
            b']' => Kind::RightBracket,
            b'{' => Kind::LeftBrace,
            b'}' => Kind::RightBrace,
            b',' => Kind::Comma,
            b';' => Kind::Semicolon,
            b'?' => Kind::Question,
            b'~' => Kind::Tilde,
            b'0'..=b'9' => self.number(),
            b'"' | b'\'' => self.quoted(first),
            b'.' if self.peek().is_ascii_digit() => self.number(),
            b'.' if self.accept_pair(b'.', b'.') => Kind::Ellipsis,
            b'.' => Kind::Dot,
            b':' if self.accept(b'>') => digraph(Kind::RightBracket),
            b':' => Kind::Colon,
            b'#' if self.accept(b'#') => Kind::HashHash,
            b'#' => Kind::Hash,
            b'+' if self.accept(b'+') => Kind::PlusPlus,
            b'+' => self.or_with_equal(Kind::Plus, Kind::PlusAssign),
            b'-' if self.accept(b'>') => Kind::Arrow,
            b'-' if self.accept(b'-') => Kind::MinusMinus,
            b'-' => self.or_with_equal(Kind::Minus, Kind::MinusAssign),
            b'*' => self.or_with_equal(Kind::Star, Kind::StarAssign),
            b'/' => self.or_with_equal(Kind::Slash, Kind::SlashAssign),
            b'%' if self.accept(b'>') => digraph(Kind::RightBrace),
            b'%' if self.accept(b':') => {
                digraph(if self.accept_pair(b'%', b':') { Kind::HashHash } else { Kind::Hash })
            }
            b'%' => self.or_with_equal(Kind::Percent, Kind::PercentAssign),
            b'&' if self.accept(b'&') => Kind::AndAnd,
            b'&' => self.or_with_equal(Kind::Ampersand, Kind::AmpersandAssign),
            b'|' if self.accept(b'|') => Kind::OrOr,
            b'|' => self.or_with_equal(Kind::Bar, Kind::BarAssign),
            b'^' => self.or_with_equal(Kind::Caret, Kind::CaretAssign),
            b'!' => self.or_with_equal(Kind::Bang, Kind::NotEqual),
            b'=' => self.or_with_equal(Kind::Assign, Kind::EqualEqual),
            b'<' if self.accept(b'<') => self.or_with_equal(Kind::ShiftLeft, Kind::ShiftLeftAssign),
            b'<' if self.accept(b':') => digraph(Kind::LeftBracket),
            b'<' if self.accept(b'%') => digraph(Kind::LeftBrace),
            b'<' => self.or_with_equal(Kind::Less, Kind::LessEqual),
            b'>' if self.accept(b'>') => self.or_with_equal(Kind::ShiftRight, Kind::ShiftRightAssign),
            b'>' => self.or_with_equal(Kind::Greater, Kind::GreaterEqual),
            b'\\' if universal_character(&self.text[self.offset - 1..]).is_some() => self.unusual_word(self.offset - 1),
            _ => Kind::Stray,
        }
    }

    #[inline]
    fn or_with_equal(&mut self, plain: Kind, with_equal: Kind) -> Kind {
        if self.accept(b'=') { with_equal } else { plain }
    }
}

/// The length of the backslash and newline that `text` starts with. Blanks between the two are forgiven.
fn splice_length(text: &[u8]) -> Option<usize> {
    let rest = text.strip_prefix(b"\\")?;
    let blanks = rest.iter().position(|byte| !matches!(byte, b' ' | b'\t' | b'\r'))?;
    (rest[blanks] == b'\n').then_some(blanks + 2)
}

fn without_final_splices(mut text: &[u8]) -> &[u8] {
    while let Some(line) = text.strip_suffix(b"\n")
        && let Some(last) = line.iter().rposition(|byte| !matches!(byte, b' ' | b'\t' | b'\r'))
        && line[last] == b'\\'
    {
        text = &line[..last];
    }
    text
}

/// The character that a leading `\uXXXX` or `\UXXXXXXXX` names, and the length of that escape.
pub(crate) fn universal_character(text: &[u8]) -> Option<(char, usize)> {
    let length = match text {
        [b'\\', b'u', ..] => 6,
        [b'\\', b'U', ..] => 10,
        _ => return None,
    };
    let digit = |code: u32, &byte: &u8| Some(code << 4 | char::from(byte).to_digit(16)?);
    Some((char::from_u32(text.get(2..length)?.iter().try_fold(0, digit)?)?, length))
}

/// Interns `text` without its splices, and an identifier with its universal character names in UTF-8.
fn intern_spelling(mut text: &[u8], kind: Kind, names: &mut Names) -> Name {
    if !text.contains(&b'\\') {
        return names.intern(text);
    }
    let mut spelling = smallvec::SmallVec::<[u8; 128]>::new();
    while let Some(&byte) = text.first() {
        let mut length = 1;
        if let Some(splice) = splice_length(text) {
            length = splice;
        } else if let Some((character, escape)) = universal_character(text).filter(|_| kind == Kind::Identifier) {
            spelling.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            length = escape;
        } else {
            spelling.push(byte);
        }
        text = &text[length..];
    }
    names.intern(&spelling)
}

/// How many bytes come before one that is `wanted`. Comments and skipped lines are a large part of most sources, so this
/// is written for vector instructions.
#[inline(always)]
fn distance_to<const COUNT: usize>(wanted: [u8; COUNT], text: &[u8]) -> usize {
    let is_wanted = |byte: u8| wanted.iter().fold(false, |found, &other| found | (byte == other));
    let (blocks, tail) = text.as_chunks::<16>();
    for (index, block) in blocks.iter().enumerate() {
        let mut flags = [0; 16];
        flags.iter_mut().zip(block).for_each(|(flag, &byte)| *flag = u8::from(is_wanted(byte)).wrapping_neg());
        let found = u128::from_le_bytes(flags);
        if found != 0 {
            return index * 16 + found.trailing_zeros() as usize / 8;
        }
    }
    blocks.len() * 16 + tail.iter().take_while(|&&byte| !is_wanted(byte)).count()
}

//! Splits a file into tokens, and reads the values of literals.

use super::token::{DELIMITERS, RESERVED_WORDS};
use super::{ExprKind, Names, Token};
use crate::number::{Integer, MAX_BITS, Rational};
use gem_shell::{Session, SourceFile, Span};

/// A name table that starts with the reserved words, which [`tokenize`] knows by their numbers.
pub(crate) fn reserved_names() -> Names {
    let mut names = Names::default();
    for (word, _) in RESERVED_WORDS {
        names.intern(word);
    }
    names
}

/// The tokens of a file; the last is [`Token::EndOfFile`].
pub(crate) fn tokenize(file: &SourceFile, names: &mut Names, session: &mut Session) -> Vec<(Token, Span)> {
    let mut lexer = Lexer { text: file.text(), at: 0, names, spelling: String::new(), previous: Token::Semicolon };
    let mut tokens = Vec::with_capacity(lexer.text.len() / 6);
    while lexer.skip_blanks() && !session.has_too_many_errors() {
        let start = lexer.at;
        match lexer.token() {
            Ok(token) => {
                lexer.previous = token;
                tokens.push((token, file.span(start..lexer.at)));
            }
            Err(cause) => session.error(file.span(start..lexer.at), cause),
        }
    }
    tokens.push((Token::EndOfFile, file.span(lexer.at..lexer.at)));
    tokens
}

struct Lexer<'a> {
    text: &'a [u8],
    at: usize,
    names: &'a mut Names,
    spelling: String,
    previous: Token,
}

impl Lexer<'_> {
    fn peek(&self, ahead: usize) -> u8 {
        self.text.get(self.at + ahead).copied().unwrap_or(b'\n')
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text[self.at..].iter().take_while(|&&byte| wanted(byte)).count();
    }

    /// Returns whether a token follows.
    fn skip_blanks(&mut self) -> bool {
        loop {
            self.skip_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
            if !self.text[self.at..].starts_with(b"--") {
                return self.at < self.text.len();
            }
            self.skip_while(|byte| byte != b'\n');
        }
    }

    fn token(&mut self) -> Result<Token, &'static str> {
        // After a name, an apostrophe starts an attribute or a qualified expression: Character'('a').
        let after_name = matches!(self.previous, Token::Identifier(_) | Token::Close | Token::All);
        match self.peek(0) {
            b'a'..=b'z' | b'A'..=b'Z' | 0x80.. => self.word(),
            b'0'..=b'9' => Ok(self.number()),
            b'"' => self.string(),
            b'\'' if !after_name && self.peek(2) == b'\'' && !self.peek(1).is_ascii_control() => {
                let name = self.names.intern(&format!("'{}'", char::from(self.peek(1))));
                self.at += 3;
                Ok(Token::Character(name))
            }
            _ => self.delimiter(),
        }
    }

    fn word(&mut self) -> Result<Token, &'static str> {
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 0x80);
        self.spelling.clear();
        self.spelling.extend(self.text[start..self.at].iter().map(|byte| char::from(byte.to_ascii_lowercase())));
        if self.spelling.ends_with('_') || self.spelling.contains("__") {
            return Err("an underscore in a name must stand between two letters or digits");
        }
        let name = self.names.intern(&self.spelling);
        Ok(RESERVED_WORDS.get(name.index()).map_or(Token::Identifier(name), |&(_, token)| token))
    }

    /// Takes all that could belong to a number; [`number_value`] finds its faults.
    fn number(&mut self) -> Token {
        loop {
            self.skip_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'#'));
            let goes_on = match self.peek(0) {
                b'.' => self.peek(1).is_ascii_hexdigit(),
                b'+' | b'-' => self.text[self.at - 1].eq_ignore_ascii_case(&b'e'),
                _ => false,
            };
            if !goes_on {
                return Token::Number;
            }
            self.at += 1;
        }
    }

    fn string(&mut self) -> Result<Token, &'static str> {
        while self.peek(0) == b'"' {
            self.at += 1;
            self.skip_while(|byte| byte != b'"' && byte != b'\n');
            if self.peek(0) != b'"' {
                return Err("this string has no closing quote on its line");
            }
            self.at += 1;
        }
        Ok(Token::Text)
    }

    fn delimiter(&mut self) -> Result<Token, &'static str> {
        let rest = &self.text[self.at..];
        let (length, result) = match rest {
            [b'!', b'=', ..] => (2, Err("Ada writes \"not equal\" as `/=`")),
            [b'=', b'=', ..] => (2, Err("Ada writes \"equal\" as `=`")),
            _ => match DELIMITERS
                .iter()
                .find(|(text, _)| text.as_bytes()[0] == rest[0] && rest.starts_with(text.as_bytes()))
            {
                Some(&(text, token)) => (text.len(), Ok(token)),
                None if matches!(rest[0], b'[' | b']') => (1, Err("Ada writes indices and aggregates in `( )`")),
                None => (1, Err("this character has no meaning in Ada")),
            },
        };
        self.at += length;
        result
    }
}

/// The characters of a string literal.
pub(crate) fn string_value(quoted: &[u8]) -> Vec<u8> {
    let mut after_quote = false;
    let inside = quoted[1..quoted.len() - 1].iter().copied();
    let keep = |&byte: &u8| {
        after_quote = byte == b'"' && !after_quote;
        !after_quote
    };
    inside.filter(keep).collect()
}

const TOO_LARGE: &str = "this number is too large for the compiler";

/// numeric_literal = numeral [. numeral] [exponent] | base # based_numeral [. based_numeral] # [exponent]
pub(crate) fn number_value(text: &[u8]) -> Result<ExprKind, &'static str> {
    let (base, digits, exponent) = match *text.split(|&byte| byte == b'#').collect::<Vec<_>>() {
        [base, digits, exponent] => (numeral(base, 10)?.saturated(), digits, exponent),
        [_] => {
            let (digits, exponent) =
                text.split_at(text.iter().position(|byte| b"eE".contains(byte)).unwrap_or(text.len()));
            (10, digits, exponent)
        }
        _ => return Err("a based number has two `#`, as in 16#FF#"),
    };
    if !(2..=16).contains(&base) {
        return Err("the base of a number must be from 2 to 16");
    }
    let exponent = match exponent {
        [] => 0,
        [b'e' | b'E', b'-', digits @ ..] => -numeral(digits, 10)?.saturated(),
        [b'e' | b'E', b'+', digits @ ..] | [b'e' | b'E', digits @ ..] => numeral(digits, 10)?.saturated(),
        _ => return Err("only an exponent may follow a based number"),
    };
    let scale = |exponent| Rational::from(Integer::from(base)).power(exponent).ok_or(TOO_LARGE);
    let Some(point) = digits.iter().position(|&byte| byte == b'.') else {
        if exponent < 0 {
            return Err("an integer cannot have a negative exponent; a real number needs a point");
        }
        let value = numeral(digits, base)?;
        return Ok(ExprKind::Integer(if exponent == 0 { value } else { &value * &scale(exponent)?.truncate() }));
    };
    let fraction = &digits[point + 1..];
    let places = fraction.iter().filter(|&&byte| byte != b'_').count() as i128;
    let whole = &numeral(&digits[..point], base)? * &scale(places)?.truncate();
    let mantissa = Rational::from(&whole + &numeral(fraction, base)?);
    Ok(ExprKind::Real(Box::new(&mantissa * &scale(exponent.saturating_sub(places))?)))
}

/// numeral = digit {[_] digit}
fn numeral(text: &[u8], base: i128) -> Result<Integer, &'static str> {
    let mut value = Integer::ZERO;
    for group in text.split(|&byte| byte == b'_') {
        if group.is_empty() {
            return Err("a digit is missing in this number");
        }
        for &byte in group {
            let digit = char::from(byte).to_digit(base as u32).ok_or("this number has a digit that its base lacks")?;
            value = &(&value * &base.into()) + &i128::from(digit).into();
            if value.bits() > MAX_BITS {
                return Err(TOO_LARGE);
            }
        }
    }
    Ok(value)
}

//! The values that numbers, character constants and string literals spell. Errors are the text of a message.

use crate::lexer::universal_character;
use crate::types::{FloatKind, IntegerKind};

pub(crate) enum Number {
    Integer(u64, IntegerKind),
    /// The digits, without suffix and separators.
    Float(String, FloatKind),
}

pub(crate) fn number(spelling: &[u8]) -> Result<Number, &'static str> {
    let (radix, digits) = match spelling {
        [b'0', b'x' | b'X', rest @ ..] => (16, rest),
        [b'0', b'b' | b'B', rest @ ..] => (2, rest),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == b'\'' || (radix == 16 && byte.is_ascii_hexdigit());
    let (digits, suffix) = digits.split_at(digits.iter().take_while(|byte| is_digit(byte)).count());
    if matches!((radix, suffix.first()), (8 | 10, Some(b'.' | b'e' | b'E')) | (16, Some(b'.' | b'p' | b'P'))) {
        return float(spelling, radix);
    }
    if digits.is_empty() {
        return Err("the integer constant has no digits");
    }
    let mut value = 0u64;
    for &byte in digits.iter().filter(|&&byte| byte != b'\'') {
        let digit = char::from(byte).to_digit(radix).ok_or("invalid digit in an integer constant")?;
        let next = value.checked_mul(radix.into()).and_then(|value| value.checked_add(digit.into()));
        value = next.ok_or("the integer constant is too large for any type")?;
    }
    Ok(Number::Integer(value, integer_kind(value, suffix, radix == 10).ok_or("invalid suffix on an integer constant")?))
}

/// The first type that the suffix and base allow and that holds `value`.
fn integer_kind(value: u64, suffix: &[u8], is_decimal: bool) -> Option<IntegerKind> {
    use IntegerKind::{Int, Long, LongLong, UnsignedInt, UnsignedLong, UnsignedLongLong};
    let (unsigned, length) = match suffix {
        [b'u' | b'U', rest @ ..] | [rest @ .., b'u' | b'U'] => (true, rest),
        _ => (false, suffix),
    };
    let fits_long = !unsigned && value <= i64::MAX as u64;
    Some(match length {
        b"" if !unsigned && value <= i32::MAX as u64 => Int,
        b"" if (unsigned || !is_decimal) && value <= u32::MAX.into() => UnsignedInt,
        b"" | b"l" | b"L" if fits_long => Long,
        b"" | b"l" | b"L" => UnsignedLong,
        b"ll" | b"LL" if fits_long => LongLong,
        b"ll" | b"LL" => UnsignedLongLong,
        _ => return None,
    })
}

fn float(spelling: &[u8], radix: u32) -> Result<Number, &'static str> {
    let (digits, kind) = match spelling {
        [digits @ .., b'f' | b'F'] => (digits, FloatKind::Float),
        [digits @ .., b'l' | b'L'] => (digits, FloatKind::LongDouble),
        [digits @ .., b'q' | b'Q'] => (digits, FloatKind::Float128),
        _ => (spelling, FloatKind::Double),
    };
    if matches!(digits.last(), Some(b'i' | b'j')) {
        return Err("imaginary constants are not supported");
    }
    let text: String = digits.iter().filter(|&&byte| byte != b'\'').map(|&byte| char::from(byte)).collect();
    let (body, marks, radix) = if radix == 16 { (&text[2..], ['p', 'P'], 16) } else { (&text[..], ['e', 'E'], 10) };
    let (mantissa, exponent) = body.split_once(marks).unwrap_or((body, if radix == 16 { "" } else { "0" }));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let is_valid = whole.chars().chain(fraction.chars()).all(|digit| digit.is_digit(radix))
        && whole.len() + fraction.len() > 0
        && !exponent.is_empty()
        && exponent.bytes().all(|digit| digit.is_ascii_digit());
    if is_valid { Ok(Number::Float(text, kind)) } else { Err("malformed floating constant") }
}

/// The prefix of a character constant or string literal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Plain,
    Utf8,
    Utf16,
    Utf32,
    Wide,
}

impl Encoding {
    pub(crate) fn of(spelling: &[u8]) -> Encoding {
        match spelling {
            [b'u', b'8', ..] => Encoding::Utf8,
            [b'u', ..] => Encoding::Utf16,
            [b'U', ..] => Encoding::Utf32,
            [b'L', ..] => Encoding::Wide,
            _ => Encoding::Plain,
        }
    }

    pub(crate) fn unit_size(self) -> usize {
        match self {
            Encoding::Plain | Encoding::Utf8 => 1,
            Encoding::Utf16 => 2,
            Encoding::Utf32 | Encoding::Wide => 4,
        }
    }

    fn push_unit(self, unit: u32, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&unit.to_le_bytes()[..self.unit_size()]);
    }

    fn push_character(self, character: char, bytes: &mut Vec<u8>) {
        match self.unit_size() {
            1 => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            2 => bytes.extend(character.encode_utf16(&mut [0; 2]).iter().flat_map(|unit| unit.to_le_bytes())),
            _ => self.push_unit(character.into(), bytes),
        }
    }
}

/// What stands between the quotes of a literal.
pub(crate) fn contents(spelling: &[u8]) -> &[u8] {
    let quote = spelling.iter().position(|byte| matches!(byte, b'"' | b'\'')).unwrap_or(0);
    spelling.get(quote + 1..spelling.len().saturating_sub(1)).unwrap_or_default()
}

/// Appends the code units of a literal, little-endian and without a terminator.
pub(crate) fn decode(spelling: &[u8], encoding: Encoding, bytes: &mut Vec<u8>) -> Result<(), &'static str> {
    let mut text = contents(spelling);
    loop {
        let (plain, rest) = text.split_at(text.iter().position(|&byte| byte == b'\\').unwrap_or(text.len()));
        if encoding.unit_size() == 1 {
            bytes.extend_from_slice(plain);
        } else {
            for chunk in plain.utf8_chunks() {
                chunk.valid().chars().for_each(|character| encoding.push_character(character, bytes));
                chunk.invalid().iter().for_each(|&byte| encoding.push_unit(byte.into(), bytes));
            }
        }
        if rest.is_empty() {
            return Ok(());
        }
        text = &rest[escape(rest, encoding, bytes)?..];
    }
}

/// Appends the value of the escape sequence that `text` starts with, and returns its length.
fn escape(text: &[u8], encoding: Encoding, bytes: &mut Vec<u8>) -> Result<usize, &'static str> {
    let digits = |start: usize, radix: u32, most: usize| {
        let values = text[start..].iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        values.fold((0u32, start), |(value, end), digit| (value.wrapping_mul(radix).wrapping_add(digit), end + 1))
    };
    let (unit, length) = match *text.get(1).ok_or("incomplete escape sequence")? {
        b'a' => (7, 2),
        b'b' => (8, 2),
        b't' => (9, 2),
        b'n' => (10, 2),
        b'v' => (11, 2),
        b'f' => (12, 2),
        b'r' => (13, 2),
        b'e' | b'E' => (27, 2),
        b'0'..=b'7' => digits(1, 8, 3),
        b'x' if text.get(2).is_some_and(u8::is_ascii_hexdigit) => digits(2, 16, usize::MAX),
        b'x' => return Err("`\\x` needs hexadecimal digits"),
        b'u' | b'U' => {
            let (character, length) = universal_character(text).ok_or("invalid universal character name")?;
            encoding.push_character(character, bytes);
            return Ok(length);
        }
        other => (other.into(), 2),
    };
    encoding.push_unit(unit, bytes);
    Ok(length)
}

/// The value of a character constant. Several plain characters make one `int`, the first in the highest byte.
pub(crate) fn character(spelling: &[u8], char_is_signed: bool) -> Result<i64, &'static str> {
    let (encoding, mut bytes) = (Encoding::of(spelling), Vec::new());
    decode(spelling, encoding, &mut bytes)?;
    let push = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
    Ok(match (encoding, &bytes[..]) {
        (_, []) => return Err("the character constant is empty"),
        (Encoding::Plain, &[byte]) if char_is_signed => (byte as i8).into(),
        (Encoding::Plain, _) => (bytes.iter().fold(0, push) as i32).into(),
        _ => bytes.iter().rev().take(encoding.unit_size()).fold(0, push).into(),
    })
}

/// Appends `text` as a string literal.
pub(crate) fn quote(text: &[u8], output: &mut Vec<u8>) {
    output.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' => output.extend([b'\\', byte]),
            ..b' ' => output.extend(format!("\\{byte:03o}").bytes()),
            _ => output.push(byte),
        }
    }
    output.push(b'"');
}

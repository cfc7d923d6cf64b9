//! Reads literals, once their type is known.

use rustc_apfloat::Float;
use rustc_apfloat::ieee::{Quad, X87DoubleExtended};

use crate::Type;
use crate::opal::lexer::{Cursor, Kind, Parsed};

/// The longest decimal float; converting one takes time quadratic in its digits.
const DIGIT_LIMIT: usize = 1000;

/// Steps over a literal or `undefined`. Gives `None` if there is neither, and else the type that it states, if any.
pub(super) fn skip(cursor: &mut Cursor<'_>) -> Parsed<Option<Option<Type>>> {
    let mut ty = None;
    match cursor.peek().text {
        "true" | "false" => ty = Some(Type::Bool),
        "null" => ty = Some(Type::Ptr),
        "undefined" | "inf" | "nan" => {}
        "[" => while cursor.peek().text != "]" && cursor.advance().kind != Kind::End {},
        _ if cursor.peek().kind == Kind::Number => {}
        _ => return Ok(None),
    }
    cursor.advance();
    Ok(Some(if cursor.accept(":") { Some(cursor.expect_type()?) } else { ty }))
}

/// literal = "true" | "false" | "null" | integer | float | "[" { literal } "]"
///
/// A hexadecimal number gives the bits of a float or a vector.
pub(super) fn bits(cursor: &mut Cursor<'_>, ty: Type) -> Parsed<u128> {
    let token = cursor.peek();
    let value = match token.text {
        "true" | "false" if ty == Type::Bool => Some((cursor.advance().text == "true").into()),
        "null" if ty == Type::Ptr => cursor.expect("null").ok().map(|()| 0),
        "[" if ty.is_vector() => {
            let lanes = cursor.list("[", "]", |cursor| bits(cursor, ty.lane()))?;
            let joined = lanes.iter().rev().fold(0, |high, lane| high << ty.lane().bits() | lane);
            (lanes.len() == ty.lanes() as usize).then_some(joined)
        }
        text if ty.is_float() && !text.starts_with("0x") => float(cursor.advance().text, ty),
        _ if token.kind == Kind::Number && ty != Type::Void => match cursor.integer()? {
            (false, magnitude) => (magnitude <= ty.mask()).then_some(magnitude),
            (true, magnitude) => (magnitude <= ty.mask() / 2 + 1).then_some(magnitude.wrapping_neg() & ty.mask()),
        },
        _ => None,
    };
    value.map_or_else(|| cursor.fail_at(token.offset, format!("this is not a value of type {ty}")), Ok)
}

fn float(text: &str, ty: Type) -> Option<u128> {
    let double: f64 = text.parse().ok().filter(|_| text.len() <= DIGIT_LIMIT)?;
    let text = if double.is_nan() { "NaN" } else { text };
    match ty {
        Type::F32 => text.parse::<f32>().ok().map(|single| single.to_bits().into()),
        Type::F64 => Some(double.to_bits().into()),
        Type::F80 => text.parse::<X87DoubleExtended>().ok().map(Float::to_bits),
        _ => text.parse::<Quad>().ok().map(Float::to_bits),
    }
}

//! Arithmetic on constants as the target does it. An integer is kept extended to 128 bits as its type says; a
//! floating value is kept as the bits of its format.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use crate::tree::BinaryOperator;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Integer {
    pub(crate) bits: u32,
    pub(crate) is_signed: bool,
}

impl Integer {
    pub(crate) fn wrap(self, value: i128) -> i128 {
        let unused = 128 - self.bits;
        if self.is_signed { value << unused >> unused } else { ((value as u128) << unused >> unused) as i128 }
    }

    pub(crate) fn compare(self, left: i128, right: i128) -> Ordering {
        if self.is_signed { left.cmp(&right) } else { (left as u128).cmp(&(right as u128)) }
    }

    /// Whether every value of `other` is one of these.
    pub(crate) fn includes(self, other: Integer) -> bool {
        self == other || (self.bits > other.bits && (self.is_signed || !other.is_signed))
    }
}

/// Gives `None` for a division by zero or a shift by too much, which are left to run time.
pub(crate) fn integer_binary(operator: BinaryOperator, left: i128, right: i128, format: Integer) -> Option<i128> {
    let (unsigned_left, unsigned_right) = (left as u128, right as u128);
    Some(format.wrap(match operator {
        BinaryOperator::Add => left.wrapping_add(right),
        BinaryOperator::Subtract => left.wrapping_sub(right),
        BinaryOperator::Multiply => left.wrapping_mul(right),
        BinaryOperator::Divide | BinaryOperator::DivideExactly | BinaryOperator::Remainder if right == 0 => {
            return None;
        }
        BinaryOperator::Divide | BinaryOperator::DivideExactly if format.is_signed => left.wrapping_div(right),
        BinaryOperator::Divide | BinaryOperator::DivideExactly => (unsigned_left / unsigned_right) as i128,
        BinaryOperator::Remainder if format.is_signed => left.wrapping_rem(right),
        BinaryOperator::Remainder => (unsigned_left % unsigned_right) as i128,
        BinaryOperator::And => left & right,
        BinaryOperator::Or => left | right,
        BinaryOperator::Xor => left ^ right,
        BinaryOperator::ShiftLeft | BinaryOperator::ShiftRight if unsigned_right >= format.bits.into() => return None,
        BinaryOperator::ShiftLeft => left << right,
        BinaryOperator::ShiftRight if format.is_signed => left >> right,
        BinaryOperator::ShiftRight => (unsigned_left >> right) as i128,
    }))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FloatFormat {
    Single,
    Double,
    Extended,
    Quad,
}

/// Evaluates `$body` with `$float` as the soft-float type of `$format`.
macro_rules! in_format {
    ($format:expr, $float:ident => $body:expr) => {
        in_format!($format, $float => $body; Single Single, Double Double, Extended X87DoubleExtended, Quad Quad)
    };
    ($format:expr, $float:ident => $body:expr; $($variant:ident $ty:ty),*) => {
        match $format {
            $(FloatFormat::$variant => {
                type $float = $ty;
                $body
            })*
        }
    };
}

impl FloatFormat {
    pub(crate) fn parse(self, text: &str) -> Option<u128> {
        match self {
            FloatFormat::Single if !text.contains(['x', 'X']) => {
                text.parse::<f32>().ok().map(|value| value.to_bits().into())
            }
            FloatFormat::Double if !text.contains(['x', 'X']) => {
                text.parse::<f64>().ok().map(|value| value.to_bits().into())
            }
            _ => {
                in_format!(self, F => Some(F::from_str_r(text, Round::NearestTiesToEven).ok()?.value.to_bits()))
            }
        }
    }

    pub(crate) fn sign_bit(self) -> u128 {
        in_format!(self, F => 1 << (F::BITS - 1))
    }

    pub(crate) fn infinity(self) -> u128 {
        in_format!(self, F => F::INFINITY.to_bits())
    }

    pub(crate) fn smallest_normal(self) -> u128 {
        in_format!(self, F => F::smallest_normalized().to_bits())
    }

    pub(crate) fn nan(self, is_quiet: bool, payload: Option<u128>) -> u128 {
        in_format!(self, F => if is_quiet { F::qnan(payload) } else { F::snan(payload) }.to_bits())
    }

    pub(crate) fn is_zero(self, bits: u128) -> bool {
        bits & !self.sign_bit() == 0
    }

    pub(crate) fn compare(self, left: u128, right: u128) -> Option<Ordering> {
        in_format!(self, F => F::from_bits(left).partial_cmp(&F::from_bits(right)))
    }

    /// The result, and whether the operation is invalid or divides by zero, which a program can observe.
    pub(crate) fn binary(self, operator: BinaryOperator, left: u128, right: u128) -> (u128, bool) {
        in_format!(self, F => {
            let (left, right) = (F::from_bits(left), F::from_bits(right));
            let result = match operator {
                BinaryOperator::Add => left + right,
                BinaryOperator::Subtract => left - right,
                BinaryOperator::Multiply => left * right,
                _ => left / right,
            };
            (result.value.to_bits(), result.status.intersects(Status::INVALID_OP | Status::DIV_BY_ZERO))
        })
    }

    pub(crate) fn convert(self, bits: u128, target: FloatFormat) -> u128 {
        in_format!(self, F => in_format!(target, T => {
            FloatConvert::<T>::convert(F::from_bits(bits), &mut false).value.to_bits()
        }))
    }

    pub(crate) fn round_integer(self, value: i128, is_signed: bool) -> u128 {
        in_format!(self, F => if is_signed { F::from_i128(value) } else { F::from_u128(value as u128) }.value.to_bits())
    }

    /// Truncates toward zero; a value out of range gives the nearest integer of the format.
    pub(crate) fn truncate(self, bits: u128, format: Integer) -> i128 {
        let width = format.bits as usize;
        in_format!(self, F => {
            let value = F::from_bits(bits);
            if format.is_signed { value.to_i128(width).value } else { value.to_u128(width).value as i128 }
        })
    }
}

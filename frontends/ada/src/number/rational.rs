//! Fractions in lowest terms, and their correctly rounded floating-point values.

use super::Integer;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rational {
    numerator: Integer,
    /// Positive.
    denominator: Integer,
}

impl From<Integer> for Rational {
    fn from(numerator: Integer) -> Self {
        Rational { numerator, denominator: Integer::ONE }
    }
}

impl Rational {
    fn new(numerator: &Integer, denominator: &Integer) -> Rational {
        let (mut common, mut rest) = (denominator.abs(), numerator.abs());
        while !rest.is_zero() {
            let remainder = common.divide(&rest).1;
            common = std::mem::replace(&mut rest, remainder);
        }
        let common = if denominator.is_negative() { -&common } else { common };
        Rational { numerator: numerator.divide(&common).0, denominator: denominator.divide(&common).0 }
    }

    /// The exact value of a finite number.
    pub(crate) fn from_float(value: f64) -> Rational {
        let (field, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i64, i128::from(value.to_bits() & ((1 << 52) - 1)));
        let mantissa = if field == 0 { fraction << 1 } else { fraction | 1 << 52 };
        Rational::from(Integer::from(if value < 0.0 { -mantissa } else { mantissa })).scaled(field - 1075)
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    pub(crate) fn bits(&self) -> u64 {
        self.numerator.bits().max(self.denominator.bits())
    }

    /// `None` for zero.
    pub(crate) fn reciprocal(&self) -> Option<Rational> {
        (!self.numerator.is_zero()).then(|| Rational::new(&self.denominator, &self.numerator))
    }

    /// `None` if the result is too large or undefined.
    pub(crate) fn power(&self, exponent: i128) -> Option<Rational> {
        let count = u64::try_from(exponent.unsigned_abs()).ok()?;
        let result = Rational { numerator: self.numerator.power(count)?, denominator: self.denominator.power(count)? };
        if exponent < 0 { result.reciprocal() } else { Some(result) }
    }

    /// Rounds towards zero.
    pub(crate) fn truncate(&self) -> Integer {
        self.numerator.divide(&self.denominator).0
    }

    /// Rounds to nearest, and halves away from zero.
    pub(crate) fn round(&self) -> Integer {
        let half = Rational::new(&Integer::from(if self.is_negative() { -1 } else { 1 }), &Integer::from(2));
        (self + &half).truncate()
    }

    /// The nearest IEEE number of single or double precision; infinite if there is none.
    pub(crate) fn to_float(&self, single: bool) -> f64 {
        if self.numerator.is_zero() {
            return 0.0;
        }
        let (precision, lowest) = if single { (24, -149) } else { (53, -1074) };
        let magnitude = if self.is_negative() { -self } else { self.clone() };
        let mut exponent = self.numerator.bits() as i64 - self.denominator.bits() as i64 - precision;
        exponent += i64::from(magnitude.scaled(-exponent).truncate().bits() > precision as u64);
        exponent = exponent.max(lowest);
        let scaled = magnitude.scaled(-exponent);
        let (whole, rest) = scaled.numerator.divide(&scaled.denominator);
        let whole = whole.saturated();
        let up = (&rest + &rest).cmp(&scaled.denominator).then(if whole % 2 == 1 {
            Ordering::Greater
        } else {
            Ordering::Less
        });
        // Two steps keep each power of two a normal number.
        let two_to = |exponent: i64| f64::from_bits(((exponent.min(1023) + 1023) as u64) << 52);
        let value = (whole + i128::from(up.is_gt())) as f64 * two_to(exponent / 2) * two_to(exponent - exponent / 2);
        let value = if single { f64::from(value as f32) } else { value };
        if self.is_negative() { -value } else { value }
    }

    fn scaled(&self, exponent: i64) -> Rational {
        let factor = Integer::power_of_two(exponent.unsigned_abs());
        if exponent < 0 {
            Rational::new(&self.numerator, &(&self.denominator * &factor))
        } else {
            Rational::new(&(&self.numerator * &factor), &self.denominator)
        }
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        Rational { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Add for &Rational {
    type Output = Rational;
    fn add(self, other: &Rational) -> Rational {
        let numerator = &(&self.numerator * &other.denominator) + &(&other.numerator * &self.denominator);
        Rational::new(&numerator, &(&self.denominator * &other.denominator))
    }
}

impl Mul for &Rational {
    type Output = Rational;
    fn mul(self, other: &Rational) -> Rational {
        Rational::new(&(&self.numerator * &other.numerator), &(&self.denominator * &other.denominator))
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::{Integer, Rational};

    #[test]
    fn rounds_as_the_standard_library_reads() {
        for (mantissa, exponent) in [(1, -1), (314_159, -5), (17, 307), (5, -324), (16_777_217, 0), (1, -45), (2, 308)]
        {
            let scale = Rational::from(Integer::from(10)).power(exponent).unwrap();
            let value = &Rational::from(Integer::from(mantissa)) * &scale;
            let text = format!("{mantissa}e{exponent}");
            assert_eq!(value.to_float(false), text.parse::<f64>().unwrap(), "{text}");
            assert_eq!(value.to_float(true), f64::from(text.parse::<f32>().unwrap()), "{text}");
        }
    }
}

//! Integers of any size. Those that fit 128 bits need no allocation.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

/// Base 2**32, least significant first, without leading zeros.
type Digits = Vec<u32>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Integer {
    Small(i128),
    /// A magnitude above `i128::MAX`.
    Large {
        negative: bool,
        digits: Box<[u32]>,
    },
}

impl From<i128> for Integer {
    fn from(value: i128) -> Self {
        if value == i128::MIN { Self::join(true, split(value.unsigned_abs())) } else { Integer::Small(value) }
    }
}

impl Integer {
    pub(crate) const ZERO: Integer = Integer::Small(0);
    pub(crate) const ONE: Integer = Integer::Small(1);

    pub(crate) fn small(&self) -> Option<i128> {
        match self {
            Integer::Small(value) => Some(*value),
            Integer::Large { .. } => None,
        }
    }

    /// The nearest value that fits 128 bits.
    pub(crate) fn saturated(&self) -> i128 {
        self.small().unwrap_or(if self.is_negative() { i128::MIN } else { i128::MAX })
    }

    pub(crate) fn is_negative(&self) -> bool {
        matches!(self, Integer::Small(..0) | Integer::Large { negative: true, .. })
    }

    pub(crate) fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    pub(crate) fn abs(&self) -> Integer {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The length of the magnitude.
    pub(crate) fn bits(&self) -> u64 {
        match self {
            Integer::Small(value) => u64::from(128 - value.unsigned_abs().leading_zeros()),
            Integer::Large { digits, .. } => {
                digits.len() as u64 * 32 - u64::from(digits[digits.len() - 1].leading_zeros())
            }
        }
    }

    pub(crate) fn power_of_two(exponent: u64) -> Integer {
        let mut digits = vec![0; (exponent / 32) as usize];
        digits.push(1 << (exponent % 32));
        Self::join(false, digits)
    }

    /// `None` if the result would be longer than [`super::MAX_BITS`].
    pub(crate) fn power(&self, mut exponent: u64) -> Option<Integer> {
        if self.bits().saturating_sub(1).saturating_mul(exponent) > super::MAX_BITS {
            return None;
        }
        let (mut result, mut square) = (Self::ONE, self.clone());
        while exponent > 0 {
            if exponent % 2 == 1 {
                result = &result * &square;
            }
            exponent /= 2;
            if exponent > 0 {
                square = &square * &square;
            }
        }
        Some(result)
    }

    /// The quotient, rounded towards zero, and the remainder. The divisor must not be zero.
    pub(crate) fn divide(&self, divisor: &Integer) -> (Integer, Integer) {
        if let (Integer::Small(left), Integer::Small(right)) = (self, divisor) {
            return (Integer::Small(left / right), Integer::Small(left % right));
        }
        let (quotient, remainder) = divide_digits(self.digits(), &divisor.digits());
        (Self::join(self.is_negative() != divisor.is_negative(), quotient), Self::join(self.is_negative(), remainder))
    }

    /// The remainder with the sign of the divisor.
    pub(crate) fn modulo(&self, divisor: &Integer) -> Integer {
        let remainder = self.divide(divisor).1;
        if remainder.is_zero() || remainder.is_negative() == divisor.is_negative() {
            remainder
        } else {
            &remainder + divisor
        }
    }

    fn digits(&self) -> Digits {
        match self {
            Integer::Small(value) => split(value.unsigned_abs()),
            Integer::Large { digits, .. } => digits.to_vec(),
        }
    }

    fn join(negative: bool, mut digits: Digits) -> Integer {
        trim(&mut digits);
        if digits.len() > 4 || digits.get(3).is_some_and(|top| top >> 31 == 1) {
            return Integer::Large { negative, digits: digits.into() };
        }
        let magnitude = digits.iter().rev().fold(0, |sum, &digit| sum << 32 | i128::from(digit));
        Integer::Small(if negative { -magnitude } else { magnitude })
    }
}

impl Neg for &Integer {
    type Output = Integer;
    fn neg(self) -> Integer {
        match self {
            Integer::Small(value) => Integer::Small(-value),
            Integer::Large { negative, digits } => Integer::Large { negative: !negative, digits: digits.clone() },
        }
    }
}

impl Add for &Integer {
    type Output = Integer;
    fn add(self, other: &Integer) -> Integer {
        if let Some(sum) = self.small().zip(other.small()).and_then(|(left, right)| left.checked_add(right)) {
            return sum.into();
        }
        let (mut large, mut small) = ((self.is_negative(), self.digits()), (other.is_negative(), other.digits()));
        if compare_digits(&large.1, &small.1) == Ordering::Less {
            std::mem::swap(&mut large, &mut small);
        }
        large.1.push(0);
        add_multiple(&mut large.1, &small.1, if large.0 == small.0 { 1 } else { -1 });
        Integer::join(large.0, large.1)
    }
}

impl Sub for &Integer {
    type Output = Integer;
    fn sub(self, other: &Integer) -> Integer {
        self.add(&other.neg())
    }
}

impl Mul for &Integer {
    type Output = Integer;
    fn mul(self, other: &Integer) -> Integer {
        if let Some(product) = self.small().zip(other.small()).and_then(|(left, right)| left.checked_mul(right)) {
            return product.into();
        }
        let (left, right) = (self.digits(), other.digits());
        let mut product = vec![0; left.len() + right.len()];
        for (place, &digit) in right.iter().enumerate() {
            add_multiple(&mut product[place..=place + left.len()], &left, digit.into());
        }
        Integer::join(self.is_negative() != other.is_negative(), product)
    }
}

impl Ord for Integer {
    fn cmp(&self, other: &Self) -> Ordering {
        (self - other).saturated().cmp(&0)
    }
}

impl PartialOrd for Integer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn split(magnitude: u128) -> Digits {
    let mut digits = (0..4).map(|place| (magnitude >> (32 * place)) as u32).collect();
    trim(&mut digits);
    digits
}

fn trim(digits: &mut Digits) {
    while digits.last() == Some(&0) {
        digits.pop();
    }
}

fn compare_digits(left: &[u32], right: &[u32]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// Adds `term * factor` to `sum` and returns what is carried out of it, which is negative for a borrow.
fn add_multiple(sum: &mut [u32], term: &[u32], factor: i128) -> i128 {
    let mut carry = 0;
    for (place, digit) in sum.iter_mut().enumerate() {
        carry += i128::from(*digit) + factor * i128::from(term.get(place).copied().unwrap_or(0));
        *digit = carry as u32;
        carry >>= 32;
    }
    carry
}

/// Long division: guesses each digit from the leading ones, never too low, then corrects it.
fn divide_digits(mut remainder: Digits, divisor: &[u32]) -> (Digits, Digits) {
    let length = divisor.len();
    let leading = |digits: &[u32]| {
        digits[length.saturating_sub(2)..].iter().rev().fold(0, |sum, &digit| sum << 32 | i128::from(digit))
    };
    remainder.push(0);
    let mut quotient = vec![0; remainder.len().saturating_sub(length)];
    for place in (0..quotient.len()).rev() {
        let window = &mut remainder[place..=place + length];
        let mut digit = leading(window) / leading(divisor);
        let mut borrow = add_multiple(window, divisor, -digit);
        while borrow < 0 {
            borrow += add_multiple(window, divisor, 1);
            digit -= 1;
        }
        quotient[place] = digit as u32;
    }
    (quotient, remainder)
}

#[cfg(test)]
mod tests {
    use super::Integer;

    #[test]
    fn division_undoes_multiplication() {
        for (base, exponent) in [(3, 200), (-7, 91), (0xffff_ffff, 9), (10, 30), (2, 127)] {
            let large = Integer::from(base).power(exponent).unwrap();
            for divisor in [Integer::from(13), Integer::from(1 << 32), &large + &Integer::ONE] {
                let product = &(&large.abs() * &divisor.abs()) + &Integer::from(5);
                assert_eq!(product.divide(&divisor.abs()), (large.abs(), Integer::from(5)));
            }
        }
    }
}

//! Exact arithmetic for static expressions, which Ada evaluates without rounding or overflow.

mod integer;
mod rational;

pub(crate) use integer::Integer;
pub(crate) use rational::Rational;

/// The size of the largest static value, and of the numerator and denominator of a real one.
pub(crate) const MAX_BITS: u64 = 1 << 14;

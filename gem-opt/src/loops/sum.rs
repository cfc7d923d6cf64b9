//! Symbolic sums of loop-invariant values, modulo 2^64. A narrower value is the low bits of its sum.

use gem_il::internal::Body;
use gem_il::{Operator, Tuple, Type};

use crate::fold::Emitter;

/// A value extended to 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Factor {
    pub value: Tuple,
    pub is_unsigned: bool,
}

const NO_FACTOR: Factor = Factor { value: Tuple::NONE, is_unsigned: false };

/// A literal times one or two factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Term {
    factors: [Factor; 2],
    coefficient: i64,
}

const NO_TERM: Term = Term { factors: [NO_FACTOR; 2], coefficient: 0 };
const MOST_TERMS: usize = 4;

/// Terms are sorted and unused ones come last, so equal sums have equal bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sum {
    terms: [Term; MOST_TERMS],
    pub constant: i64,
}

impl Sum {
    pub const ZERO: Sum = Sum::literal(0);

    pub const fn literal(constant: i64) -> Sum {
        Sum { terms: [NO_TERM; MOST_TERMS], constant }
    }

    pub fn factor(factor: Factor) -> Sum {
        let mut sum = Sum::ZERO;
        sum.terms[0] = Term { factors: [factor, NO_FACTOR], coefficient: 1 };
        sum
    }

    pub fn as_literal(&self) -> Option<i64> {
        (self.terms[0] == NO_TERM).then_some(self.constant)
    }

    pub fn plus_literal(mut self, value: i64) -> Sum {
        self.constant = self.constant.wrapping_add(value);
        self
    }

    /// `self - other`, if that is a literal.
    pub fn distance_from(&self, other: &Sum) -> Option<i64> {
        (self.terms == other.terms).then(|| self.constant.wrapping_sub(other.constant))
    }

    /// `self + other * scale`, unless that has too many terms.
    pub fn plus_scaled(mut self, other: &Sum, scale: i64) -> Option<Sum> {
        for term in other.terms() {
            self.add_term(term.factors, term.coefficient.wrapping_mul(scale))?;
        }
        Some(self.plus_literal(other.constant.wrapping_mul(scale)))
    }

    pub fn times(&self, other: &Sum) -> Option<Sum> {
        let mut product = Sum::ZERO.plus_scaled(self, other.constant)?;
        for right in other.terms() {
            product.add_term(right.factors, right.coefficient.wrapping_mul(self.constant))?;
            for left in self.terms() {
                let ([first, NO_FACTOR], [second, NO_FACTOR]) = (left.factors, right.factors) else { return None };
                let coefficient = left.coefficient.wrapping_mul(right.coefficient);
                product.add_term([first.min(second), first.max(second)], coefficient)?;
            }
        }
        Some(product)
    }

    /// Whether the value is far from 2^63 in magnitude, being a small combination of narrow values.
    pub fn is_small(&self, body: &Body) -> bool {
        let is_small = |term: &Term| {
            term.factors[1] == NO_FACTOR
                && body[term.factors[0].value].ty.size() <= 4
                && term.coefficient.unsigned_abs() <= 256
        };
        self.constant.unsigned_abs() < 1 << 40 && self.terms().all(is_small)
    }

    /// The address that a sum of pointer type is an offset from.
    pub fn base(&self, body: &Body) -> Option<Tuple> {
        let is_base = |term: &&Term| term.coefficient == 1 && body[term.factors[0].value].ty == Type::Ptr;
        self.terms().find(is_base).map(|term| term.factors[0].value)
    }

    /// Computes the sum as a `ty`.
    pub fn emit(&self, emitter: &mut Emitter, ty: Type) -> Tuple {
        if ty != Type::Ptr {
            return self.emit_terms(emitter, ty, Tuple::NONE);
        }
        let Some(base) = self.base(emitter.body) else {
            let number = self.emit_terms(emitter, Type::I64, Tuple::NONE);
            return emitter.unary(Operator::Bitcast, Type::Ptr, number);
        };
        let variable = Sum { constant: 0, ..*self }.emit_terms(emitter, Type::I64, base);
        let address = emitter.binary(Operator::Offset, base, variable);
        emitter.add_literal(address, self.constant)
    }

    fn emit_terms(&self, emitter: &mut Emitter, ty: Type, omitted: Tuple) -> Tuple {
        let mut total = emitter.body.integer(ty, 0);
        for subtracts in [false, true] {
            for term in
                self.terms().filter(|term| (term.coefficient < 0) == subtracts && term.factors[0].value != omitted)
            {
                let mut product = emitter.convert(term.factors[0].value, ty, !term.factors[0].is_unsigned);
                if term.factors[1] != NO_FACTOR {
                    let second = emitter.convert(term.factors[1].value, ty, !term.factors[1].is_unsigned);
                    product = emitter.binary(Operator::Mul, product, second);
                }
                product = emitter.binary_literal(Operator::Mul, product, term.coefficient.wrapping_abs());
                total = emitter.binary(if subtracts { Operator::Sub } else { Operator::Add }, total, product);
            }
        }
        emitter.add_literal(total, self.constant)
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter().take_while(|term| term.coefficient != 0)
    }

    fn add_term(&mut self, factors: [Factor; 2], coefficient: i64) -> Option<()> {
        if coefficient == 0 {
            return Some(());
        }
        let place = self.terms.iter().position(|term| term.factors >= factors)?;
        if self.terms[place].factors != factors {
            (self.terms[MOST_TERMS - 1] == NO_TERM).then_some(())?;
            self.terms[place..].rotate_right(1);
            self.terms[place].factors = factors;
        }
        self.terms[place].coefficient = self.terms[place].coefficient.wrapping_add(coefficient);
        if self.terms[place].coefficient == 0 {
            self.terms[place] = NO_TERM;
            self.terms[place..].rotate_left(1);
        }
        Some(())
    }
}

//! The floating-point built-ins: special constants, classification, quiet comparison and the square root.

use super::Checker;
use super::builtin::Site;
use crate::builtins::{Composed, Intrinsic};
use crate::constant::FloatFormat;
use crate::context::Result;
use crate::literal::{self, Number};
use crate::location::Location;
use crate::tree::{BinaryOperator, Expr, Relation};
use crate::types::Type;

impl Checker<'_, '_> {
    pub(super) fn floating_builtin(&mut self, composed: Composed, site: Site, arguments: &[Expr]) -> Result<Expr> {
        let (location, result) = (site.location, site.signature.result);
        match composed {
            Composed::Infinity => Ok(self.special(FloatFormat::infinity, result, location)),
            Composed::Nan { is_quiet } => {
                let payload = match self.literal_text(arguments[0]).map(|text| (text.is_empty(), literal::number(text)))
                {
                    Some((true, _)) => None,
                    Some((_, Ok(Number::Integer(payload, _)))) => Some(payload.into()),
                    _ => return self.call_library_instead(site, arguments),
                };
                Ok(self.special(|format| format.nan(is_quiet, payload), result, location))
            }

            Composed::SquareRoot => self.square_root(site, arguments[0]),
            Composed::Ordered(_) | Composed::LessOrGreater | Composed::Unordered => {
                let [left, right] = self.exactly(site, arguments)?;
                let (left, right) = (self.promoted(left)?, self.promoted(right)?);
                self.bind(left, |this, left| {
                    this.bind(right, |this, right| this.quiet_comparison(composed, left, right, location))
                })
            }
            Composed::Classify => {
                let [nan, infinite, normal, subnormal, zero, operand] = self.exactly(site, arguments)?;
                let operand = self.floating_operand(site, operand)?;
                self.bind(operand, |this, value| {
                    let mut class = this.conditional(value, Some(subnormal), zero, location)?;
                    for (test, answer) in
                        [(Composed::IsNormal, normal), (Composed::IsInfinite, infinite), (Composed::IsNan, nan)]
                    {
                        let holds = this.class_test(test, value, location)?;
                        class = this.conditional(holds, Some(answer), class, location)?;
                    }
                    Ok(class)
                })
            }
            _ => {
                let [operand] = self.exactly(site, arguments)?;
                let operand = self.floating_operand(site, operand)?;
                self.bind(operand, |this, value| this.class_test(composed, value, location))
            }
        }
    }

    fn floating_operand(&mut self, site: Site, operand: Expr) -> Result<Expr> {
        let value = self.value(operand)?;
        if self.types().is_float(self.ty(value)) {
            Ok(value)
        } else {
            Err(self.context.error_about(site.location, site.name, "needs a floating value"))
        }
    }

    /// The constant of a floating type that `bits` gives for its format.
    fn special(&mut self, bits: impl FnOnce(FloatFormat) -> u128, ty: Type, location: Location) -> Expr {
        self.constant(self.types().float_format(ty).map_or(0, bits) as i128, ty, location)
    }

    fn class_test(&mut self, test: Composed, value: Expr, location: Location) -> Result<Expr> {
        let ty = self.ty(value);
        let magnitude = self.intrinsic(Intrinsic::Abs, &[value], ty, location);
        let infinity = self.special(FloatFormat::infinity, ty, location);
        match test {
            Composed::IsNan => self.compare(Relation::NotEqual, value, value, location),
            Composed::IsFinite => self.compare(Relation::Less, magnitude, infinity, location),
            Composed::IsNormal => {
                let smallest = self.special(FloatFormat::smallest_normal, ty, location);
                let is_large = self.compare(Relation::GreaterEqual, magnitude, smallest, location)?;
                let is_finite = self.compare(Relation::Less, magnitude, infinity, location)?;
                self.binary(BinaryOperator::And, is_large, is_finite, location)
            }
            // As in the C library, the answer has the sign of the infinity.
            Composed::IsInfinite => {
                let negative_infinity = self.negate(infinity, location)?;
                let is_positive = self.compare(Relation::Equal, value, infinity, location)?;
                let is_negative = self.compare(Relation::Equal, value, negative_infinity, location)?;
                self.binary(BinaryOperator::Subtract, is_positive, is_negative, location)
            }
            _ => {
                let signed = self.intrinsic(Intrinsic::CopySign, &[infinity, value], ty, location);
                let zero = self.constant(0, ty, location);
                self.compare(Relation::Less, signed, zero, location)
            }
        }
    }

    fn quiet_comparison(&mut self, composed: Composed, left: Expr, right: Expr, location: Location) -> Result<Expr> {
        let [first, second] = match composed {
            Composed::Ordered(relation) => return self.compare(relation, left, right, location),
            Composed::LessOrGreater => [(Relation::Less, left, right), (Relation::Greater, left, right)],
            _ => [(Relation::NotEqual, left, left), (Relation::NotEqual, right, right)],
        }
        .map(|(relation, left, right)| self.compare(relation, left, right, location));
        self.binary(BinaryOperator::Or, first?, second?, location)
    }

    /// The instruction, and the library only for a negative operand, where it sets `errno`.
    fn square_root(&mut self, site: Site, operand: Expr) -> Result<Expr> {
        let (ty, location) = (site.signature.result, site.location);
        if let Some(root) = self.double(operand).and_then(|square| self.ordinary_double(square.sqrt(), location)) {
            return Ok(root);
        }
        if ty == Type::LONG_DOUBLE {
            return self.call_library_instead(site, &[operand]);
        }
        self.bind(operand, |this, value| {
            let root = this.intrinsic(Intrinsic::Sqrt, &[value], ty, location);
            if !this.context.dialect.math_errno {
                return Ok(root);
            }
            let zero = this.constant(0, ty, location);
            let is_negative = this.unlikely(Relation::Less, value, zero, location)?;
            let call = this.call_library_instead(site, &[value])?;
            this.conditional(is_negative, Some(call), root, location)
        })
    }
}

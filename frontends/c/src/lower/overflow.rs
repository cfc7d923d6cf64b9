//! `__builtin_add_overflow` and its kin, whose operands and result may all have different types.

use gem_shell::{self as il, Comparison, Operator, Tuple};

use super::expression::binary_operator;
use super::function::Lowering;
use super::passing::value_type;
use crate::constant::Integer;
use crate::tree::{BinaryOperator, Expr};

/// An operand, and how to read its bits.
type Number = (Tuple, Integer);

impl Lowering<'_, '_, '_, '_> {
    /// Stores the low bits of the exact result, and gives whether they differ from it.
    pub(super) fn overflow(&mut self, operator: BinaryOperator, operands: &[Expr]) -> Tuple {
        let numbers =
            [0, 1].map(|index| (self.value(operands[index]), self.types.format(self.program.ty(operands[index]))));
        let target = self.object(operands[2]);
        let (operator, ty, format) =
            (binary_operator(operator, true), value_type(self.types, target.ty), self.types.format(target.ty));
        let [left, right] = numbers.map(|(value, from)| self.resize(value, from.is_signed, ty));
        let result = self.builder.binary(operator, left, right);
        let widest = numbers[0].1.bits.max(numbers[1].1.bits).max(format.bits);
        let overflows = if numbers.iter().all(|number| format.includes(number.1)) {
            self.overflows_in_one_type(operator, [left, right, result], format.is_signed)
        } else if widest <= 64 {
            let wide = if widest <= 32 { il::Type::I64 } else { il::Type::I128 };
            let [left, right] = numbers.map(|(value, from)| self.resize(value, from.is_signed, wide));
            let (exact, kept) =
                (self.builder.binary(operator, left, right), self.resize(result, format.is_signed, wide));
            self.builder.compare(Comparison::NotEqual, exact, kept)
        } else {
            self.magnitude_overflows(operator, numbers, format)
        };
        self.store(&target, result);
        self.builder.resize_unsigned(il::Type::I8, overflows)
    }

    fn overflows_in_one_type(
        &mut self,
        operator: Operator,
        [left, right, result]: [Tuple; 3],
        is_signed: bool,
    ) -> Tuple {
        let test = match (operator, is_signed) {
            (Operator::Add, false) => return self.builder.compare(Comparison::UnsignedLess, result, left),
            (Operator::Sub, false) => return self.builder.compare(Comparison::UnsignedLess, left, right),
            (Operator::Add, true) => Operator::AddOverflows,
            (Operator::Sub, true) => Operator::SubOverflows,
            (_, true) => Operator::MulOverflows,
            (_, false) => Operator::UnsignedMulOverflows,
        };
        self.builder.binary(test, left, right)
    }

    /// No type is wider than 128 bits, so mixed operands of that width are worked on as signs and magnitudes.
    fn magnitude_overflows(&mut self, operator: Operator, numbers: [Number; 2], format: Integer) -> Tuple {
        let [(left_sign, left), (mut right_sign, right)] = numbers.map(|number| self.sign_and_magnitude(number));
        let builder = &mut self.builder;
        if operator == Operator::Sub {
            right_sign = builder.unary(Operator::Not, right_sign);
        }
        let signs_differ = builder.binary(Operator::Xor, left_sign, right_sign);
        let (is_negative, magnitude, is_huge) = if operator == Operator::Mul {
            let product = builder.binary(Operator::Mul, left, right);
            (signs_differ, product, builder.binary(Operator::UnsignedMulOverflows, left, right))
        } else {
            let right_is_larger = builder.compare(Comparison::UnsignedLess, left, right);
            let (larger, smaller) =
                (builder.select(right_is_larger, right, left), builder.select(right_is_larger, left, right));
            let (sum, difference) =
                (builder.binary(Operator::Add, left, right), builder.binary(Operator::Sub, larger, smaller));
            let magnitude = builder.select(signs_differ, difference, sum);
            let (carries, signs_agree) =
                (builder.compare(Comparison::UnsignedLess, sum, left), builder.unary(Operator::Not, signs_differ));
            let flips = builder.binary(Operator::And, right_is_larger, signs_differ);
            (
                builder.binary(Operator::Xor, left_sign, flips),
                magnitude,
                builder.binary(Operator::And, carries, signs_agree),
            )
        };
        let greatest = u128::MAX >> (128 - format.bits + u32::from(format.is_signed));
        let least = builder.literal(il::Type::I128, if format.is_signed { greatest + 1 } else { 0 });
        let greatest = builder.literal(il::Type::I128, greatest);
        let limit = builder.select(is_negative, least, greatest);
        let is_outside = builder.compare(Comparison::UnsignedGreater, magnitude, limit);
        builder.binary(Operator::Or, is_huge, is_outside)
    }

    fn sign_and_magnitude(&mut self, (value, format): Number) -> (Tuple, Tuple) {
        let value = self.resize(value, format.is_signed, il::Type::I128);
        if !format.is_signed {
            return (self.builder.boolean(false), value);
        }
        (self.compare_with_zero(Comparison::Less, value), self.builder.unary(Operator::Abs, value))
    }
}

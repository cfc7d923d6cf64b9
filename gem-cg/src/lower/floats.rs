//! Floating-point operations that a target lacks: from simpler ones, or by libgcc.

use gem_il::internal::TupleData;
use gem_il::{Operator, Tuple, Type};

use super::Lowering;

/// How libgcc's names spell a type.
fn mode(ty: Type) -> &'static str {
    match ty {
        Type::F32 => "sf",
        Type::F64 => "df",
        Type::F80 => "xf",
        Type::F128 => "tf",
        Type::I128 => "ti",
        _ => "di",
    }
}

impl Lowering<'_> {
    pub(super) fn expand_float(&mut self, data: &TupleData, first: Type) -> Option<Tuple> {
        use Operator::*;
        let (operator, ty, operands) = (data.operator, data.ty, &data.raw[..data.operator.arity()]);
        let name = match operator {
            Min | Max => return self.expand_integer(data, ty),
            Negate | Abs | CopySign => return Some(self.change_sign(data)),
            SignedToFloat | UnsignedToFloat => {
                return Some(self.integer_to_float(operands[0], ty, operator == SignedToFloat));
            }
            FloatToSigned | FloatToUnsigned => {
                return Some(self.float_to_integer(operands[0], ty, operator == FloatToSigned));
            }
            Add | Sub | Mul | Div => format!("__{}{}3", operator.name(), mode(ty)),
            FloatToFloat => format!("__{}{}{}2", if ty > first { "extend" } else { "trunc" }, mode(first), mode(ty)),
            Sqrt if ty == Type::F128 => "sqrtf128".into(),
            Sqrt => if ty == Type::F32 { "sqrtf" } else { "sqrt" }.into(),
            Equal | NotEqual | Less | LessEqual => {
                let order = self.call_helper(&format!("__{}{}2", operator.name(), mode(first)), Type::I32, operands);
                return Some(self.compare_literal(operator, order, 0));
            }
            _ => return None,
        };
        Some(self.call_helper(&name, ty, operands))
    }

    fn change_sign(&mut self, data: &TupleData) -> Tuple {
        let integer = Type::integer(data.ty.size()).unwrap_or(Type::I128);
        let sign_bit = 1u128 << (data.ty.bits() - 1);
        let (sign, rest) = (self.body.literal(integer, sign_bit), self.body.literal(integer, sign_bit - 1));
        let value = self.reinterpret(data.raw[0], integer);
        let mut bits = match data.operator {
            Operator::Negate => self.binary(Operator::Xor, value, sign),
            _ => self.binary(Operator::And, value, rest),
        };
        if data.operator == Operator::CopySign {
            let donor = self.reinterpret(data.raw[1], integer);
            let given = self.binary(Operator::And, donor, sign);
            bits = self.binary(Operator::Or, bits, given);
        }
        self.reinterpret(bits, data.ty)
    }

    fn power_of_two(&mut self, ty: Type, exponent: u128) -> Tuple {
        let bits = match ty {
            Type::F32 => (127 + exponent) << 23,
            Type::F64 => (1023 + exponent) << 52,
            _ => (16383 + exponent) << 64 | 1 << 63,
        };
        self.body.literal(ty, bits)
    }

    fn integer_to_float(&mut self, value: Tuple, to: Type, signed: bool) -> Tuple {
        use Operator::*;
        let from = self.type_of(value);
        if from.size() < 8 {
            let word = self.resize(value, Type::I64, signed);
            return self.convert(SignedToFloat, to, word);
        }
        if signed || from == Type::I128 || to == Type::F128 {
            return self.call_helper(
                &format!("__float{}{}{}", if signed { "" } else { "un" }, mode(from), mode(to)),
                to,
                &[value],
            );
        }
        if to == Type::F64 {
            // Both halves are exact, so only their sum rounds; a branch on the top bit of a hash would be unpredictable.
            let halves =
                [self.binary_literal(UnsignedShiftRight, value, 32), self.binary_literal(And, value, 0xffff_ffff)];
            let [high, low] = halves.map(|half| self.convert(SignedToFloat, to, half));
            let weight = self.power_of_two(to, 32);
            let high = self.binary(Mul, high, weight);
            return self.binary(Add, high, low);
        }
        let is_small = self.compare_literal(UnsignedLessEqual, value, i64::MAX);
        self.choose(is_small, |this, is_small| match (is_small, to) {
            (true, _) => this.convert(SignedToFloat, to, value),
            (false, Type::F80) => {
                let (wrapped, modulus) = (this.convert(SignedToFloat, to, value), this.power_of_two(to, 64));
                this.binary(Add, wrapped, modulus)
            }
            (false, _) => {
                // The lowest bit stays as a sticky bit, so that the half rounds as the whole would.
                let (half, odd) =
                    (this.binary_literal(UnsignedShiftRight, value, 1), this.binary_literal(And, value, 1));
                let half = this.binary(Or, half, odd);
                let half = this.convert(SignedToFloat, to, half);
                this.binary(Add, half, half)
            }
        })
    }

    fn float_to_integer(&mut self, value: Tuple, to: Type, signed: bool) -> Tuple {
        use Operator::*;
        let from = self.type_of(value);
        if to.size() < 8 {
            let word = self.convert(FloatToSigned, Type::I64, value);
            return self.resize(word, to, false);
        }
        if signed || to == Type::I128 || from == Type::F128 {
            return self.call_helper(
                &format!("__fix{}{}{}", if signed { "" } else { "uns" }, mode(from), mode(to)),
                to,
                &[value],
            );
        }
        let limit = self.power_of_two(from, 63);
        let (is_small, excess) = (self.compare(Less, value, limit), self.binary(Sub, value, limit));
        let (small, large) = (self.convert(FloatToSigned, to, value), self.convert(FloatToSigned, to, excess));
        let large = self.binary_literal(Xor, large, i64::MIN);
        self.select(is_small, small, large)
    }
}

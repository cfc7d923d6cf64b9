//! Does an operation on narrow integers at a width that the target has.

use gem_il::internal::TupleData;
use gem_il::{Flags, Operator, Tuple, Type};

use super::Lowering;

impl Lowering<'_> {
    /// `None` if the operation is not narrow, or is better built from others at its own width.
    pub(super) fn widen(&mut self, data: &TupleData, first: Type) -> Option<Tuple> {
        use Operator::*;
        let ([left, right, _], operator, bits) = (data.raw, data.operator, i64::from(first.bits()));
        if !matches!(first, Type::I8 | Type::I16 | Type::I32) {
            return None;
        }
        let is_native_at = |this: &mut Self, ty: Type| {
            let operand = this.body.undefined(ty);
            this.is_native(operator, if data.ty == first { ty } else { data.ty }, &[operand, operand])
        };
        let is_product = matches!(operator, MulHigh | UnsignedMulHigh | MulOverflows | UnsignedMulOverflows);
        let wide = match first {
            _ if is_product => Type::I64,
            Type::I8 | Type::I16 if is_native_at(self, Type::I32) || !is_native_at(self, Type::I64) => Type::I32,
            _ if is_native_at(self, Type::I64) => Type::I64,
            _ => return None,
        };
        let signed = matches!(operator, Div | Rem | MulHigh | MulOverflows | ShiftRight | Less | LessEqual);
        let extend = |this: &mut Self, value: Tuple| this.resize(value, wide, signed);
        let result = match operator {
            Add | Sub | Mul | And | Or | Xor | Div | UnsignedDiv | Rem | UnsignedRem => {
                let (left, right) = (extend(self, left), extend(self, right));
                self.binary(operator, left, right)
            }
            Negate | Not | CountOnes => {
                let operand = extend(self, left);
                self.unary(operator, operand)
            }
            ShiftLeft | ShiftRight | UnsignedShiftRight => {
                let count = match self.body.integer_value(right) {
                    Some(count) => self.integer(wide, count & (bits - 1)),
                    None => {
                        let count = self.binary_literal(And, right, bits - 1);
                        extend(self, count)
                    }
                };
                let operand = extend(self, left);
                self.binary(operator, operand, count)
            }
            Equal | NotEqual | Less | LessEqual | UnsignedLess | UnsignedLessEqual => {
                let (left, right) = (extend(self, left), extend(self, right));
                return Some(self.compare(operator, left, right));
            }
            MulHigh | UnsignedMulHigh | MulOverflows | UnsignedMulOverflows => {
                let (left, right) = (extend(self, left), extend(self, right));
                let product = self.binary(Mul, left, right);
                if data.ty == Type::Bool {
                    let low = self.resize(product, first, false);
                    let restored = extend(self, low);
                    return Some(self.compare(NotEqual, product, restored));
                }
                self.binary_literal(if signed { ShiftRight } else { UnsignedShiftRight }, product, bits)
            }
            LeadingZeros => {
                let operand = extend(self, left);
                let zeros = self.emit(TupleData::new(operator, wide, &[operand]).with_flags(data.flags));
                self.binary_literal(Sub, zeros, i64::from(wide.bits()) - bits)
            }
            TrailingZeros => {
                let operand = extend(self, left);
                let bounded = self.binary_literal(Or, operand, 1 << bits);
                self.emit(TupleData::new(operator, wide, &[bounded]).with_flags(Flags::NONZERO))
            }
            SwapBytes => {
                let operand = extend(self, left);
                let swapped = self.unary(operator, operand);
                self.binary_literal(UnsignedShiftRight, swapped, i64::from(wide.bits()) - bits)
            }
            _ => return None,
        };
        Some(self.resize(result, first, false))
    }
}

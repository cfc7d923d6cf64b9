//! The predefined operators of scalar types, other than relations (RM 4.5).

use super::Lowering;
use super::values::{Value, exact_extent};
use crate::model::*;
use crate::syntax::Operator as Ada;
use gem_shell::{Comparison, Flags, Operator, Tuple, Type};

/// Static exponents up to this are multiplied out.
const SMALL_EXPONENT: i128 = 4;

fn machine_operator(operator: Ada) -> Operator {
    match operator {
        Ada::Plus => Operator::Add,
        Ada::Minus => Operator::Sub,
        Ada::Multiply => Operator::Mul,
        Ada::Divide => Operator::Div,
        Ada::And => Operator::And,
        Ada::Or => Operator::Or,
        Ada::Xor => Operator::Xor,
        _ => Operator::Rem,
    }
}

impl Lowering<'_, '_> {
    /// Applies an operator whose result has the base subtype `result`.
    pub(super) fn operate(&mut self, operator: Ada, operands: &[Value], result: SubtypeId) -> Value {
        let kind = self.program.kind(result);
        match (operator, operands) {
            (Ada::Plus, &[operand]) => operand,
            (Ada::Power, &[base, exponent]) => self.power(base, exponent, result),
            (_, &[operand]) if kind.is_float() => Value::plain(
                self.builder.unary(if operator == Ada::Abs { Operator::Abs } else { Operator::Negate }, operand.tuple),
            ),
            (Ada::Abs, &[operand]) => self.magnitude(operand, result),
            (Ada::Minus, &[operand]) => {
                let zero = self.constant(0, result);
                self.operate(Ada::Minus, &[zero, operand], result)
            }
            (_, &[operand]) => {
                let (last, is_binary) =
                    (self.constant(kind.interval().1, result), (kind.interval().1 + 1).count_ones() == 1);
                let tuple = self.builder.binary(
                    if is_binary { Operator::Xor } else { Operator::Sub },
                    last.tuple,
                    operand.tuple,
                );
                self.value_of(tuple, result)
            }
            _ if kind.is_float() => {
                Value::plain(self.builder.binary(machine_operator(operator), operands[0].tuple, operands[1].tuple))
            }
            (Ada::Divide | Ada::Mod | Ada::Rem, _) => self.divide(operator, operands[0], operands[1], result),
            _ if matches!(kind, TypeKind::Signed { .. }) => {
                self.exactly(machine_operator(operator), operands[0], operands[1], result)
            }
            _ => self.wrapping(machine_operator(operator), operands[0], operands[1], result),
        }
    }

    /// Signed arithmetic, which must not overflow.
    fn exactly(&mut self, operator: Operator, left: Value, right: Value, result: SubtypeId) -> Value {
        let (extent, (least, most)) =
            (exact_extent(operator, left.extent, right.extent), self.program.kind(result).interval());
        let failure = if extent.0 < least || extent.1 > most { self.failure(Check::Overflow) } else { None };
        let tuple = match failure {
            Some(failure) => self.builder.checked(operator, left.tuple, right.tuple, failure),
            None => self.builder.binary_with(operator, Flags::NO_SIGNED_WRAP, left.tuple, right.tuple),
        };
        self.value_of(tuple, result).within(extent)
    }

    /// Modular arithmetic, and the logical operators.
    fn wrapping(&mut self, operator: Operator, left: Value, right: Value, result: SubtypeId) -> Value {
        let modulus = self.program.kind(result).interval().1 + 1;
        let is_logical = matches!(operator, Operator::And | Operator::Or | Operator::Xor);
        if modulus.count_ones() == 1 || operator == Operator::And {
            let tuple = self.builder.binary(operator, left.tuple, right.tuple);
            return if is_logical { self.value_of(tuple, result) } else { self.masked(tuple, result) };
        }
        let (mut left, right, modulus) = (self.widen(left), self.widen(right), self.amount(modulus));
        if operator == Operator::Sub {
            left = self.reckon(Operator::Add, left, modulus);
        }
        let exact = self.builder.binary(operator, left.tuple, right.tuple);
        let reduced = self.builder.binary(Operator::UnsignedRem, exact, modulus.tuple);
        self.masked(reduced, result)
    }

    /// The low bits of an integer that a modular type has room for.
    pub(super) fn masked(&mut self, tuple: Tuple, result: SubtypeId) -> Value {
        let (ty, modulus) = (self.type_of(result), self.program.kind(result).interval().1 + 1);
        let mut tuple = self.builder.resize_unsigned(ty, tuple);
        if modulus.count_ones() == 1 && modulus < 1 << ty.bits() {
            let mask = self.constant(modulus - 1, result);
            tuple = self.builder.binary(Operator::And, tuple, mask.tuple);
        }
        self.value_of(tuple, self.program.base(result))
    }

    /// `'Mod`.
    pub(super) fn wrap(&mut self, value: Value, result: SubtypeId) -> Value {
        let (wide, modulus) = (self.widen(value), self.program.kind(result).interval().1 + 1);
        if modulus.count_ones() == 1 {
            return self.masked(wide.tuple, result);
        }
        let modulus = self.amount(modulus);
        let reduced = self.divide(Ada::Mod, wide, modulus, self.program[TypeId::UNIVERSAL_INTEGER].base);
        self.masked(reduced.tuple, result)
    }

    fn magnitude(&mut self, operand: Value, result: SubtypeId) -> Value {
        if !operand.signed {
            return operand;
        }
        let least = self.constant(self.program.kind(result).interval().0, result);
        let overflows = self.equal(operand, least);
        self.forbid(overflows, Check::Overflow);
        let tuple = self.builder.unary(Operator::Abs, operand.tuple);
        self.value_of(tuple, result).within((0, operand.extent.1.max(-operand.extent.0)))
    }

    fn divide(&mut self, operator: Ada, left: Value, mut right: Value, result: SubtypeId) -> Value {
        let [zero, one] = [0, 1].map(|number| self.constant_like(number, right));
        let by_zero = self.equal(right, zero);
        self.forbid(by_zero, Check::Division);
        let (is_natural, is_positive) = (left.extent.0 >= 0, right.extent.0 >= 0);
        if is_natural && is_positive {
            let (operator, most) = match operator {
                Ada::Divide => (Operator::UnsignedDiv, left.extent.1 / right.extent.0.max(1)),
                _ => (Operator::UnsignedRem, left.extent.1.min(right.extent.1 - 1)),
            };
            let tuple = self.builder.binary(operator, left.tuple, right.tuple);
            return self.value_of(tuple, result).within((0, most));
        }
        let (least, minus_one) =
            (self.constant(self.program.kind(result).interval().0, result), self.constant_like(-1, right));
        let (is_least, negates) = (self.equal(left, least), self.equal(right, minus_one));
        if operator == Ada::Divide {
            let overflows = self.both(is_least, negates);
            self.forbid(overflows, Check::Overflow);
            let (tuple, divisor) = (self.builder.binary(Operator::Div, left.tuple, right.tuple), right.extent.0.max(1));
            let quotient = self.value_of(tuple, result);
            return if is_positive {
                quotient.within((left.extent.0.min(0) / divisor, left.extent.1.max(0) / divisor))
            } else {
                quotient
            };
        }
        let largest = right.extent.1.max(-right.extent.0) - 1;
        if is_least.known() != Some(0) {
            // The machine may trap on the one quotient that overflows, though its remainder is zero.
            right = self.choose(negates, one, right);
        }
        let tuple = match operator {
            Ada::Rem => self.builder.binary(Operator::Rem, left.tuple, right.tuple),
            _ => self.modulo(left, right),
        };
        let can_be_negative = if operator == Ada::Rem { !is_natural } else { !is_positive };
        self.value_of(tuple, result).within((if can_be_negative { -largest } else { 0 }, largest))
    }

    /// The remainder with the sign of the divisor.
    fn modulo(&mut self, left: Value, right: Value) -> Tuple {
        if let Some(divisor) = right.known().filter(|&divisor| divisor > 0 && divisor.count_ones() == 1) {
            let mask = self.constant_like(divisor - 1, right);
            return self.builder.binary(Operator::And, left.tuple, mask.tuple);
        }
        let (remainder, zero) =
            (self.builder.binary(Operator::Rem, left.tuple, right.tuple), self.constant_like(0, right).tuple);
        let mut has_wrong_sign = self.builder.compare(Comparison::Less, remainder, zero);
        if right.extent.0 < 0 {
            let is_positive = self.builder.compare(Comparison::Greater, remainder, zero);
            let wants_negative = self.builder.compare(Comparison::Less, right.tuple, zero);
            has_wrong_sign = self.builder.select(wants_negative, is_positive, has_wrong_sign);
        }
        let corrected = self.builder.binary(Operator::Add, remainder, right.tuple);
        self.builder.select(has_wrong_sign, corrected, remainder)
    }

    fn power(&mut self, base: Value, exponent: Value, result: SubtypeId) -> Value {
        let kind = self.program.kind(result);
        if let Some(count @ 1..=SMALL_EXPONENT) = exponent.known() {
            let square = if count == 1 { base } else { self.operate(Ada::Multiply, &[base, base], result) };
            return if count < 3 {
                square
            } else {
                self.operate(Ada::Multiply, &[square, if count == 3 { base } else { square }], result)
            };
        }
        if kind.is_float() {
            let (power, base) =
                (self.runtime("float_power"), self.builder.convert(Operator::FloatToFloat, Type::F64, base.tuple));
            let power = self.builder.call(power, &[base, exponent.tuple]);
            return Value::plain(self.builder.convert(Operator::FloatToFloat, self.type_of(result), power));
        }
        let natural = [0, i32::MAX.into()].map(|end| self.constant_like(end, exponent));
        let exponent = self.require_in(exponent, natural, Check::Range);
        let last = kind.interval().1;
        if base.known() != Some(2) || (last + 1).count_ones() != 1 {
            return self.square_and_multiply(base, exponent, result);
        }
        let highest = self.constant_like(i128::from(last.count_ones()) - 1, exponent);
        let (fits, [zero, one]) = (self.at_most(exponent, highest), [0, 1].map(|number| self.constant(number, result)));
        let shifted = self.builder.binary(Operator::ShiftLeft, one.tuple, exponent.tuple);
        let shifted = self.value_of(shifted, result).within((1, last));
        if !base.signed {
            return self.choose(fits, shifted, zero);
        }
        self.require(fits, Check::Overflow);
        shifted
    }

    fn square_and_multiply(&mut self, base: Value, exponent: Value, result: SubtypeId) -> Value {
        let one = self.constant(i128::from(self.program.kind(result).interval().1 > 0), result);
        let [product, factor, rest] = [one, base, exponent].map(|initial| {
            let local = self.builder.local(self.builder.type_of(initial.tuple));
            self.builder.set(local, initial.tuple);
            local
        });
        let multiply = |this: &mut Self, target| {
            let operands =
                [target, factor].map(|local| this.builder.get(local)).map(|tuple| this.value_of(tuple, result));
            let value = this.operate(Ada::Multiply, &operands, result);
            this.builder.set(target, value.tuple);
        };
        let [top, more, end] = [(); 3].map(|()| self.builder.label());
        self.builder.place(top);
        let (bits, one) = (self.builder.get(rest), self.builder.integer(Type::I32, 1));
        let lowest = self.builder.binary(Operator::And, bits, one);
        let is_odd = self.is_set(lowest);
        self.when(is_odd, |this| multiply(this, product));
        let bits = self.builder.binary(Operator::UnsignedShiftRight, bits, one);
        self.builder.set(rest, bits);
        let goes_on = self.is_set(bits);
        self.builder.branch(goes_on.tuple, more, end);
        self.builder.place(more);
        multiply(self, factor);
        self.builder.jump(top);
        self.builder.place(end);
        let product = self.builder.get(product);
        self.value_of(product, result)
    }
}

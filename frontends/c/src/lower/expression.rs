//! The values and effects of expressions. The value of an aggregate is its address.

use gem_shell::{self as il, Flags, Operator, Tuple};

use super::function::Lowering;
use super::passing::value_type;
use crate::builtins::Order;
use crate::tree::{BinaryOperator, Expr, ExprKind, Expression};
use crate::types::{ATOMIC, Type, TypeKind, VOLATILE};

impl Lowering<'_, '_, '_, '_> {
    pub(super) fn value(&mut self, expression: Expr) -> Tuple {
        if !self.types.is_aggregate(self.program.ty(expression)) {
            return self.compute(expression);
        }
        let object = self.aggregate(expression);
        self.plain_address(&object)
    }

    /// The value of a scalar, or of a call or built-in of any type.
    pub(super) fn compute(&mut self, expression: Expr) -> Tuple {
        use ExprKind::*;
        let Expression { kind, ty, location, .. } = self.program.expressions[expression];
        match kind {
            Constant(bits) => self.builder.literal(value_type(self.types, ty), bits.get() as u128),
            String(_) | Local(_) | Global(_) | Literal(..) | Dereference(_) | Member(..) => {
                let object = self.object(expression);
                self.fetch(&object)
            }
            Address(operand) => {
                let object = self.object(operand);
                self.address(&object)
            }
            Convert(operand) if self.is_test(operand) && self.types.is_integer(ty) => self.truth_as(operand, ty),
            Convert(operand) => {
                let value = self.value(operand);
                self.convert(value, self.program.ty(operand), ty)
            }
            Negate(operand) => self.unary(Operator::Negate, self.no_wrap(ty), operand),
            Complement(operand) => self.unary(Operator::Not, Flags::NONE, operand),
            Not(_) | Compare(..) | And(..) | Or(..) => self.truth_as(expression, ty),
            Binary(operator, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.binary(operator, left, right, ty)
            }
            Offset(base, bytes) => self.offset(base, bytes),
            Conditional(condition, first, second) => self.conditional(condition, [first, second], ty),
            Comma(first, second) => {
                self.effect(first);
                self.value(second)
            }
            Assign(target, source) => {
                let (value, object) = (self.value(source), self.object(target));
                self.store(&object, value);
                self.as_stored(&object, value)
            }
            Modify { target, update, yields_old } => self.modify(target, update, yields_old),
            Bind(operand, body) => {
                let value = self.value(operand);
                self.with_bound(operand, value, |this| this.value(body))
            }
            Bound(operand) => {
                let found = self.frame.bound.iter().rfind(|entry| entry.0 == operand);
                found.expect("a stand-in lies inside the node that binds it").1
            }
            Call(callee, arguments) => self.call(callee, &self.program.operands[arguments], ty, location),
            Intrinsic(intrinsic, operands) => self.intrinsic(intrinsic, &self.program.operands[operands], ty),
            Block(statements, value) => {
                self.statements(statements);
                match value {
                    Some(value) => self.value(value),
                    None => self.nothing(),
                }
            }
        }
    }

    /// What stands for the value of a `void` expression.
    pub(super) fn nothing(&mut self) -> Tuple {
        self.builder.null()
    }

    /// Evaluates an expression whose value is not wanted.
    pub(super) fn effect(&mut self, expression: Expr) {
        use ExprKind::*;
        let Expression { kind, ty, .. } = self.program.expressions[expression];
        match kind {
            Constant(_) => {}
            Convert(operand) | Not(operand) => self.effect(operand),
            Comma(first, second) => {
                self.effect(first);
                self.effect(second);
            }
            Conditional(condition, first, second) => self.choose(condition, [first, second], Self::effect),
            String(_) | Local(_) | Global(_) | Literal(..) | Dereference(_) | Member(..)
                if !ty.is(VOLATILE | ATOMIC) || self.types.is_void(ty) =>
            {
                self.object(expression);
            }
            _ => drop(self.value(expression)),
        }
    }

    pub(super) fn with_bound<T>(&mut self, operand: Expr, value: Tuple, work: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.bound.push((operand, value));
        let result = work(self);
        self.frame.bound.pop();
        result
    }

    fn modify(&mut self, target: Expr, update: Expr, yields_old: bool) -> Tuple {
        let object = self.object(target);
        let updated = |this: &mut Self, old| this.with_bound(target, old, |this| this.value(update));
        let (old, new) = if object.ty.is(ATOMIC) && object.bits.is_none() {
            let address = self.address(&object);
            self.atomic_update(address, object.ty, Order::Sequential, updated)
        } else {
            let old = self.fetch(&object);
            let new = updated(self, old);
            self.store(&object, new);
            (old, new)
        };
        if yields_old { old } else { self.as_stored(&object, new) }
    }

    fn offset(&mut self, base: Expr, bytes: Expr) -> Tuple {
        let (address, distance) = (self.value(base), self.value(bytes));
        if self.program.constant(base).is_none() {
            return self.builder.offset(address, distance);
        }
        // A null pointer plus a number is an old way to make a pointer to any object.
        let start = self.builder.convert(Operator::Bitcast, il::Type::I64, address);
        let sum = self.builder.binary(Operator::Add, start, distance);
        self.builder.convert(Operator::Bitcast, il::Type::Ptr, sum)
    }

    /// The promise that arithmetic in `ty` makes.
    fn no_wrap(&self, ty: Type) -> Flags {
        if self.types.is_signed(ty) && !self.unit.context.dialect.wraps { Flags::NO_SIGNED_WRAP } else { Flags::NONE }
    }

    fn unary(&mut self, operator: Operator, promises: Flags, operand: Expr) -> Tuple {
        let value = self.value(operand);
        let result = self.builder.unary_with(operator, promises, value);
        self.kept_in(result, self.program.ty(operand))
    }

    fn binary(&mut self, operator: BinaryOperator, left: Tuple, right: Tuple, ty: Type) -> Tuple {
        let promises = match operator {
            BinaryOperator::Add | BinaryOperator::Subtract | BinaryOperator::Multiply => self.no_wrap(ty),
            BinaryOperator::DivideExactly => Flags::EXACT,
            _ => Flags::NONE,
        };
        let operator = binary_operator(operator, self.types.is_signed(ty) || self.types.is_float(ty));
        let result = self.builder.binary_with(operator, promises, left, right);
        self.kept_in(result, ty)
    }

    /// Cuts the result of arithmetic on a wide bit-field to its width.
    fn kept_in(&mut self, value: Tuple, ty: Type) -> Tuple {
        if matches!(self.types.kind(ty), TypeKind::Bits(..)) {
            self.wrapped(value, self.types.format(ty))
        } else {
            value
        }
    }

    /// Converts between scalar types.
    pub(super) fn convert(&mut self, value: Tuple, from: Type, to: Type) -> Tuple {
        let (types, source, target) = (self.types, value_type(self.types, from), value_type(self.types, to));
        if types.is_bool(to) && !types.is_bool(from) {
            let truth = self.is_nonzero(value);
            return self.builder.resize_unsigned(target, truth);
        }
        let operator = match (source.is_float(), target.is_float()) {
            (true, true) => Operator::FloatToFloat,
            // A narrow result goes through `int`, as with other compilers, which matters when it does not fit.
            (true, false) if target.size() < 4 => {
                let whole = self.builder.convert(Operator::FloatToSigned, il::Type::I32, value);
                return self.builder.resize_signed(target, whole);
            }
            (true, false) if types.is_signed(to) => Operator::FloatToSigned,
            (true, false) => Operator::FloatToUnsigned,
            (false, true) if types.is_signed(from) => Operator::SignedToFloat,
            (false, true) => Operator::UnsignedToFloat,
            (false, false) => {
                let resized = self.resize(value, types.is_signed(from), target);
                return self.kept_in(resized, to);
            }
        };
        self.builder.convert(operator, target, value)
    }

    /// Converts between integers and pointers.
    pub(super) fn resize(&mut self, mut value: Tuple, is_signed: bool, target: il::Type) -> Tuple {
        match self.builder.type_of(value) {
            source if source == target => return value,
            il::Type::Ptr => value = self.builder.convert(Operator::Bitcast, il::Type::I64, value),
            _ => {}
        }
        let integer = if target == il::Type::Ptr { il::Type::I64 } else { target };
        value = if is_signed {
            self.builder.resize_signed(integer, value)
        } else {
            self.builder.resize_unsigned(integer, value)
        };
        self.builder.convert(Operator::Bitcast, target, value)
    }
}

pub(super) fn binary_operator(operator: BinaryOperator, is_signed: bool) -> Operator {
    match operator {
        BinaryOperator::Add => Operator::Add,
        BinaryOperator::Subtract => Operator::Sub,
        BinaryOperator::Multiply => Operator::Mul,
        BinaryOperator::Divide | BinaryOperator::DivideExactly if is_signed => Operator::Div,
        BinaryOperator::Divide | BinaryOperator::DivideExactly => Operator::UnsignedDiv,
        BinaryOperator::Remainder if is_signed => Operator::Rem,
        BinaryOperator::Remainder => Operator::UnsignedRem,
        BinaryOperator::And => Operator::And,
        BinaryOperator::Or => Operator::Or,
        BinaryOperator::Xor => Operator::Xor,
        BinaryOperator::ShiftLeft => Operator::ShiftLeft,
        BinaryOperator::ShiftRight if is_signed => Operator::ShiftRight,
        BinaryOperator::ShiftRight => Operator::UnsignedShiftRight,
    }
}

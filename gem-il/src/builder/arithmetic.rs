//! Building literals and the operations on values.

use rustc_apfloat::ieee::{Double, Quad, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert};

use super::Builder;
use crate::operator::{Payload, Want};
use crate::tuple::TupleData;
use crate::{Flags, Operator, Tuple, Type};

/// A relation between two values. With a NaN, only `NotEqual` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comparison {
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `<` of signed integers, floats or addresses.
    Less,
    /// `<=` of signed integers, floats or addresses.
    LessEqual,
    /// `>` of signed integers, floats or addresses.
    Greater,
    /// `>=` of signed integers, floats or addresses.
    GreaterEqual,
    /// `<` of unsigned integers or addresses.
    UnsignedLess,
    /// `<=` of unsigned integers or addresses.
    UnsignedLessEqual,
    /// `>` of unsigned integers or addresses.
    UnsignedGreater,
    /// `>=` of unsigned integers or addresses.
    UnsignedGreaterEqual,
}

impl Builder<'_> {
    /// The constant of any type that has these bits.
    #[inline]
    pub fn literal(&mut self, ty: Type, bits: u128) -> Tuple {
        let data = TupleData::literal(ty, bits);
        match ty.size() {
            0 => self.misused_value(ty, "a literal cannot be void".into()),
            16 => self.routine.tuples.push(data),
            _ => self.floating(data),
        }
    }

    /// A constant integer or address: `value` cut to the type's width.
    #[inline]
    pub fn integer(&mut self, ty: Type, value: i64) -> Tuple {
        if !ty.is_integer() && ty != Type::Ptr {
            return self.misused_value(ty, format!("an integer literal cannot have type {ty}"));
        }
        self.literal(ty, i128::from(value) as u128)
    }

    /// The constant of a floating-point type that is nearest to `value`.
    pub fn float(&mut self, ty: Type, value: f64) -> Tuple {
        let double = Double::from_bits(value.to_bits().into());
        let bits = match ty {
            Type::F32 => (value as f32).to_bits().into(),
            Type::F64 => value.to_bits().into(),
            Type::F80 => FloatConvert::<X87DoubleExtended>::convert(double, &mut false).value.to_bits(),
            Type::F128 => FloatConvert::<Quad>::convert(double, &mut false).value.to_bits(),
            _ => return self.misused_value(ty, format!("a floating-point literal cannot have type {ty}")),
        };
        self.literal(ty, bits)
    }

    /// True or false.
    pub fn boolean(&mut self, value: bool) -> Tuple {
        self.literal(Type::Bool, value.into())
    }

    /// The null address.
    pub fn null(&mut self) -> Tuple {
        self.literal(Type::Ptr, 0)
    }

    /// A value that may be anything.
    pub fn undefined(&mut self, ty: Type) -> Tuple {
        self.floating(TupleData::new(Operator::Undefined, ty, &[]))
    }

    /// Applies an operator whose result has its one operand's type, such as `Negate`, `Not` or `Sqrt`.
    #[inline]
    pub fn unary(&mut self, operator: Operator, operand: Tuple) -> Tuple {
        self.unary_with(operator, Flags::NONE, operand)
    }

    /// [`unary`](Self::unary) with promises about the operand.
    #[inline]
    pub fn unary_with(&mut self, operator: Operator, promises: Flags, operand: Tuple) -> Tuple {
        self.operation(operator, promises, self.type_of(operand), &[operand])
    }

    /// Applies an operator to two operands of one type. The count of a shift or rotation may be any integer.
    #[inline]
    pub fn binary(&mut self, operator: Operator, left: Tuple, right: Tuple) -> Tuple {
        self.binary_with(operator, Flags::NONE, left, right)
    }

    /// [`binary`](Self::binary) with promises, such as that it does not wrap.
    #[inline]
    pub fn binary_with(&mut self, operator: Operator, promises: Flags, left: Tuple, mut right: Tuple) -> Tuple {
        use Operator::*;
        let ty = self.type_of(left);
        let is_shift = matches!(operator, ShiftLeft | ShiftRight | UnsignedShiftRight | RotateLeft | RotateRight);
        if is_shift && self.type_of(right).is_integer() {
            right = self.resize_unsigned(ty.lane(), right);
            if ty.is_vector() {
                right = self.splat(right);
            }
        }
        let gives_truth = matches!(operator.facts().operands, [_, Want::First]);
        self.operation(operator, promises, if gives_truth { ty.comparison() } else { ty }, &[left, right])
    }

    /// Converts a value to type `to` with an operator such as `SignExtend`, `SignedToFloat` or `Bitcast`. A value that
    /// has that type already is left as it is.
    #[inline]
    pub fn convert(&mut self, operator: Operator, to: Type, operand: Tuple) -> Tuple {
        if self.type_of(operand) == to { operand } else { self.operation(operator, Flags::NONE, to, &[operand]) }
    }

    /// Truncates or sign-extends an integer to type `to`.
    #[inline]
    pub fn resize_signed(&mut self, to: Type, operand: Tuple) -> Tuple {
        match self.integer_value(operand) {
            Some(value) => self.integer(to, value),
            None => self.resize(Operator::SignExtend, to, operand),
        }
    }

    /// Truncates or zero-extends an integer or a `Bool` to type `to`.
    #[inline]
    pub fn resize_unsigned(&mut self, to: Type, operand: Tuple) -> Tuple {
        match self.integer_value(operand) {
            Some(value) if to.is_integer() => self.literal(to, value as u128 & self.type_of(operand).mask()),
            _ => self.resize(Operator::ZeroExtend, to, operand),
        }
    }

    /// Compares two values of one type. The result is a `Bool`, or for vectors a mask.
    pub fn compare(&mut self, comparison: Comparison, mut left: Tuple, mut right: Tuple) -> Tuple {
        use Comparison::*;
        if self.type_of(left) == Type::Bool && self.type_of(right) == Type::Bool {
            (left, right) = (self.resize_unsigned(Type::I8, left), self.resize_unsigned(Type::I8, right));
        }
        let ty = self.type_of(left);
        let operator = match comparison {
            Equal => Operator::Equal,
            NotEqual => Operator::NotEqual,
            Less | Greater if ty != Type::Ptr => Operator::Less,
            LessEqual | GreaterEqual if ty != Type::Ptr => Operator::LessEqual,
            Less | Greater | UnsignedLess | UnsignedGreater => Operator::UnsignedLess,
            LessEqual | GreaterEqual | UnsignedLessEqual | UnsignedGreaterEqual => Operator::UnsignedLessEqual,
        };
        let swaps = matches!(comparison, Greater | GreaterEqual | UnsignedGreater | UnsignedGreaterEqual);
        self.emit_plain(operator, ty.comparison(), &if swaps { [right, left] } else { [left, right] })
    }

    /// One of two values that are both computed already.
    pub fn select(&mut self, condition: Tuple, if_true: Tuple, if_false: Tuple) -> Tuple {
        self.emit_plain(Operator::Select, self.type_of(if_true), &[condition, if_true, if_false])
    }

    /// The same value, about which the optimizer knows nothing. It is computed even if it is not used.
    pub fn opaque(&mut self, value: Tuple) -> Tuple {
        self.emit_plain(Operator::Opaque, self.type_of(value), &[value])
    }

    /// A vector with `value` in every lane.
    pub fn splat(&mut self, value: Tuple) -> Tuple {
        self.emit_plain(Operator::Splat, self.type_of(value).vector().unwrap_or(Type::Void), &[value])
    }

    /// One lane of a vector.
    pub fn extract_lane(&mut self, vector: Tuple, lane: u32) -> Tuple {
        self.lane_operation(Operator::ExtractLane, self.type_of(vector).lane(), &[vector], lane)
    }

    /// A vector with one lane replaced.
    pub fn insert_lane(&mut self, vector: Tuple, lane: u32, value: Tuple) -> Tuple {
        self.lane_operation(Operator::InsertLane, self.type_of(vector), &[vector, value], lane)
    }

    /// Appends any pure tuple, also of the operators that only the optimizer makes.
    #[doc(hidden)]
    pub fn compute(&mut self, operator: Operator, ty: Type, operands: &[Tuple], number: i64, flags: Flags) -> Tuple {
        self.emit(TupleData::new(operator, ty, operands).with_immediate(number).with_flags(flags))
    }

    fn lane_operation(&mut self, operator: Operator, ty: Type, operands: &[Tuple], lane: u32) -> Tuple {
        let vector = self.type_of(operands[0]);
        if lane >= vector.lanes() {
            self.misuse(format!("{vector} has no lane {lane}"));
        }
        self.emit(TupleData::new(operator, ty, operands).with_immediate(lane.into()))
    }

    #[inline]
    fn resize(&mut self, extension: Operator, to: Type, operand: Tuple) -> Tuple {
        let narrows = to.bits() < self.type_of(operand).bits();
        self.convert(if narrows { Operator::Truncate } else { extension }, to, operand)
    }

    /// Appends a pure tuple whose operator the front end chose.
    #[inline]
    fn operation(&mut self, operator: Operator, promises: Flags, ty: Type, operands: &[Tuple]) -> Tuple {
        if !operator.is_pure() || operator.arity() != operands.len() || operator.facts().payload != Payload::Nothing {
            let cause = format!("`{}` is not an operation on {} value(s)", operator.name(), operands.len());
            return self.misused_value(ty, cause);
        }
        self.emit(TupleData::new(operator, ty, operands).with_flags(promises.only(Flags::PROMISES)))
    }
}

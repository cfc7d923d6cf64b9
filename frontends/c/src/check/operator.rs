//! Binary and conditional operators. Operands that are constants are folded as the node is made.

use super::Checker;
use crate::attribute::Flag;
use crate::constant;
use crate::context::{Reported, Result};
use crate::location::Location;
use crate::operator::Infix;
use crate::tree::{Base, BinaryOperator, Expr, ExprKind, Relation};
use crate::types::Type;

impl Checker<'_, '_> {
    pub(crate) fn infix(&mut self, operator: Infix, left: Expr, right: Expr, location: Location) -> Result<Expr> {
        match operator {
            Infix::Arithmetic(operator) => self.binary(operator, left, right, location),
            Infix::Compare(relation) => self.compare(relation, left, right, location),
            Infix::And => self.logical(false, left, right, location),
            Infix::Or => self.logical(true, left, right, location),
        }
    }

    pub(crate) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Expr,
        right: Expr,
        location: Location,
    ) -> Result<Expr> {
        let (left, right) = (self.promoted(left)?, self.promoted(right)?);
        let (types, left_type, right_type) = (self.types(), self.ty(left), self.ty(right));
        let (left_is_integer, right_is_integer) = (types.is_integer(left_type), types.is_integer(right_type));
        if left_is_integer && right_is_integer && operator.is_shift() {
            let count = self.convert(right, left_type);
            return Ok(self.arithmetic(operator, left, count, left_type, location));
        }
        let are_numbers = types.is_arithmetic(left_type) && types.is_arithmetic(right_type);
        if (left_is_integer && right_is_integer) || (are_numbers && operator.takes_floats()) {
            let (left, right, ty) = self.balance(left, right);
            return Ok(self.arithmetic(operator, left, right, ty, location));
        }
        match (operator, types.pointee(left_type), types.pointee(right_type)) {
            (BinaryOperator::Add | BinaryOperator::Subtract, Some(target), _) if right_is_integer => {
                let bytes = self.scaled(operator, right, target, location)?;
                Ok(self.node(ExprKind::Offset(left, bytes), left_type.unqualified(), location))
            }
            (BinaryOperator::Add, _, Some(_)) if left_is_integer => self.binary(operator, right, left, location),
            (BinaryOperator::Subtract, Some(first), Some(second)) if types.compatible_unqualified(first, second) => {
                self.pointer_difference(left, right, first, location)
            }
            _ => Err(self.invalid_operands(left, right, location)),
        }
    }

    fn invalid_operands(&mut self, left: Expr, right: Expr, location: Location) -> Reported {
        let (first, second) = (self.describe(self.ty(left)), self.describe(self.ty(right)));
        self.context.error(location, format!("invalid operands: `{first}` and `{second}`"))
    }

    /// An operation on two values of type `ty`.
    pub(super) fn arithmetic(
        &mut self,
        operator: BinaryOperator,
        left: Expr,
        right: Expr,
        ty: Type,
        location: Location,
    ) -> Expr {
        let folded = self.program.constant(left).zip(self.program.constant(right)).and_then(|(first, second)| {
            let Some(format) = self.types().float_format(ty) else {
                return constant::integer_binary(operator, first, second, self.types().format(ty));
            };
            let (bits, raises) = format.binary(operator, first as u128, second as u128);
            (!raises || self.wants_constant).then_some(bits as i128)
        });
        match folded {
            Some(bits) => self.constant(bits, ty, location),
            None => self.node(ExprKind::Binary(operator, left, right), ty.unqualified(), location),
        }
    }

    /// The bytes by which adding or subtracting `index` moves a pointer to `target`.
    pub(super) fn scaled(
        &mut self,
        operator: BinaryOperator,
        index: Expr,
        target: Type,
        location: Location,
    ) -> Result<Expr> {
        let mut bytes = self.convert(index, Type::LONG);
        if self.types().size(target) != Some(1) {
            let size = self.size_of(target, location)?;
            let size = self.convert(size, Type::LONG);
            bytes = self.arithmetic(BinaryOperator::Multiply, bytes, size, Type::LONG, location);
        }
        if operator == BinaryOperator::Subtract { self.negate(bytes, location) } else { Ok(bytes) }
    }

    fn pointer_difference(&mut self, left: Expr, right: Expr, target: Type, location: Location) -> Result<Expr> {
        let bytes = match self.offsets_in_one_object(left, right) {
            Some((first, second)) => self.constant(first.wrapping_sub(second).into(), Type::LONG, location),
            None => {
                let (left, right) = (self.convert(left, Type::LONG), self.convert(right, Type::LONG));
                self.arithmetic(BinaryOperator::Subtract, left, right, Type::LONG, location)
            }
        };
        let size = self.size_of(target, location)?;
        if matches!(self.program.constant(size), Some(0 | 1)) {
            return Ok(bytes);
        }
        let size = self.convert(size, Type::LONG);
        Ok(self.arithmetic(BinaryOperator::DivideExactly, bytes, size, Type::LONG, location))
    }

    /// The offsets of two address constants with one base.
    fn offsets_in_one_object(&self, left: Expr, right: Expr) -> Option<(i64, i64)> {
        let first = self.program.address_constant(left)?;
        self.program
            .address_constant(right)
            .filter(|second| second.base == first.base)
            .map(|second| (first.offset, second.offset))
    }

    pub(super) fn compare(&mut self, relation: Relation, left: Expr, right: Expr, location: Location) -> Result<Expr> {
        let (left, right) = (self.promoted(left)?, self.promoted(right)?);
        let (left, right, ty) =
            if self.types().is_arithmetic(self.ty(left)) && self.types().is_arithmetic(self.ty(right)) {
                self.balance(left, right)
            } else {
                self.compared_pointers(left, right, location)?
            };
        let ordering = match (self.program.constant(left), self.program.constant(right), self.types().float_format(ty))
        {
            (Some(first), Some(second), Some(format)) => format.compare(first as u128, second as u128),
            (Some(first), Some(second), None) => Some(self.types().format(ty).compare(first, second)),
            (_, Some(0), None) if self.types().is_pointer(ty) && self.known_truth(left) == Some(true) => {
                Some(std::cmp::Ordering::Greater)
            }
            _ => match self.wants_constant.then(|| self.offsets_in_one_object(left, right)).flatten() {
                Some((first, second)) => Some(first.cmp(&second)),
                None => return Ok(self.node(ExprKind::Compare(relation, left, right), Type::INT, location)),
            },
        };
        Ok(self.truth_value(relation.holds(ordering), location))
    }

    fn compared_pointers(&mut self, left: Expr, right: Expr, location: Location) -> Result<(Expr, Expr, Type)> {
        let (types, left_type, right_type) = (self.types(), self.ty(left), self.ty(right));
        let (ty, integer) = match (types.pointee(left_type), types.pointee(right_type)) {
            (Some(first), Some(second)) => {
                if !types.is_void(first) && !types.is_void(second) && !types.compatible_unqualified(first, second) {
                    self.context.warning(
                        location,
                        "compare-distinct-pointer-types",
                        "pointers of different types are compared",
                    );
                }
                return Ok((left, right, left_type));
            }
            (Some(_), None) if types.is_integer(right_type) => (left_type, right),
            (None, Some(_)) if types.is_integer(left_type) => (right_type, left),
            _ => return Err(self.invalid_operands(left, right, location)),
        };
        if !self.is_null_pointer_constant(integer) {
            self.context.warning(location, "pointer-integer-compare", "a pointer is compared with an integer");
        }
        let mut as_pointer = |operand| if operand == integer { self.convert(operand, ty) } else { operand };
        Ok((as_pointer(left), as_pointer(right), ty))
    }

    /// The truth of a constant, or of an address that cannot be null.
    pub(super) fn known_truth(&self, value: Expr) -> Option<bool> {
        self.program.truth(value).or_else(|| {
            let address = self.wants_constant.then(|| self.program.address_constant(value))??;
            match address.base {
                Base::Absolute => Some(address.offset != 0),
                Base::Global(global) if self.program.globals[global].attributes.has(Flag::Weak) => None,
                _ => Some(true),
            }
        })
    }

    /// `||` if `decisive` is true, else `&&`: that truth of an operand settles the result.
    pub(super) fn logical(&mut self, decisive: bool, left: Expr, right: Expr, location: Location) -> Result<Expr> {
        let (left, right) = (self.condition(left)?, self.condition(right)?);
        Ok(match (self.known_truth(left), self.known_truth(right)) {
            (Some(truth), _) if truth == decisive => self.truth_value(truth, location),
            (Some(_), Some(truth)) => self.truth_value(truth, location),
            _ => self.node(
                if decisive { ExprKind::Or(left, right) } else { ExprKind::And(left, right) },
                Type::INT,
                location,
            ),
        })
    }

    pub(crate) fn comma(&mut self, first: Expr, second: Expr, location: Location) -> Result<Expr> {
        let (first, second) = (self.value(first)?, self.value(second)?);
        Ok(self.node(ExprKind::Comma(first, second), self.ty(second).unqualified(), location))
    }

    /// `condition ? first : second`; GNU C lets `first` be left out to mean the condition's value.
    pub(crate) fn conditional(
        &mut self,
        condition: Expr,
        first: Option<Expr>,
        second: Expr,
        location: Location,
    ) -> Result<Expr> {
        let condition = self.condition(condition)?;
        let Some(first) = first else {
            if self.known_truth(condition).is_some() {
                return self.conditional(condition, Some(condition), second, location);
            }
            return self.bind(condition, |this, value| this.conditional(value, Some(value), second, location));
        };
        let (first, second) = (self.promoted(first)?, self.promoted(second)?);
        let ty = self.conditional_type(first, second, location)?;
        Ok(match self.known_truth(condition) {
            Some(truth) => self.converted(if truth { first } else { second }, ty, location),
            None => {
                let kind = ExprKind::Conditional(condition, self.convert(first, ty), self.convert(second, ty));
                self.node(kind, ty, location)
            }
        })
    }

    fn conditional_type(&mut self, first: Expr, second: Expr, location: Location) -> Result<Type> {
        let (types, one, other) = (self.types(), self.ty(first).unqualified(), self.ty(second).unqualified());
        match (types.pointee(one), types.pointee(other)) {
            _ if one == other => Ok(one),
            _ if types.is_void(one) || types.is_void(other) => Ok(Type::VOID),
            (Some(_), _) if self.is_null_pointer_constant(second) => Ok(one),
            (_, Some(_)) if self.is_null_pointer_constant(first) => Ok(other),
            (Some(one), Some(other)) => {
                let target = if types.compatible_unqualified(one, other) {
                    self.program.types.composite(one.unqualified(), other.unqualified())
                } else {
                    if !types.is_void(one) && !types.is_void(other) {
                        self.context.warning(
                            location,
                            "pointer-type-mismatch",
                            "the two pointers have different types",
                        );
                    }
                    Type::VOID
                };
                Ok(self.program.types.pointer_to(target.with(one.qualifiers() | other.qualifiers())))
            }
            (Some(_), None) | (None, Some(_)) if types.is_integer(one) || types.is_integer(other) => {
                let pointer = if types.is_pointer(one) { one } else { other };
                self.context.warning(location, "int-conversion", "one operand is a pointer and the other an integer");
                Ok(pointer)
            }
            _ if types.is_arithmetic(one) && types.is_arithmetic(other) => Ok(types.common(one, other)),
            _ if types.compatible(one, other) => Ok(one),
            _ => Err(self.invalid_operands(first, second, location)),
        }
    }
}

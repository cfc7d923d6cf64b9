//! Assignment, compound assignment, `++` and `--`.

use super::Checker;
use crate::builtins::{AtomicOperator, Order};
use crate::context::Result;
use crate::location::Location;
use crate::tree::{BinaryOperator, Expr, ExprKind};
use crate::types::{ATOMIC, CONST, Type};

impl Checker<'_, '_> {
    /// Checks that `target` can be assigned to, and returns the type of the value that it takes.
    pub(super) fn modifiable(&mut self, target: Expr, location: Location) -> Result<Type> {
        let (types, ty) = (self.types(), self.ty(target));
        let complaint = if !self.is_lvalue(target) {
            "only an lvalue can be assigned to"
        } else if ty.is(CONST) || types.record(ty).is_some_and(|record| record.has_const_member) {
            "an object of type {} is read-only"
        } else if types.size(ty).is_none() || types.array(ty).is_some() {
            "an object of type {} cannot be assigned to"
        } else {
            self.may_change(target);
            return Ok(ty.unqualified());
        };
        Err(self.type_error(location, complaint, ty))
    }

    pub(super) fn may_change(&mut self, object: Expr) {
        if let ExprKind::Local(local) = self.program.kind(object) {
            self.program.locals[local].keeps_constant = false;
        }
    }

    pub(crate) fn assign(&mut self, target: Expr, value: Expr, location: Location) -> Result<Expr> {
        let ty = self.modifiable(target, location)?;
        let value = self.assignable(value, ty, "the assignment")?;
        Ok(self.node(ExprKind::Assign(target, value), ty, location))
    }

    /// `target operator= operand`. The operand is evaluated before the target is read.
    pub(crate) fn modify(
        &mut self,
        operator: BinaryOperator,
        target: Expr,
        operand: Expr,
        yields_old: bool,
        location: Location,
    ) -> Result<Expr> {
        let ty = self.modifiable(target, location)?;
        let operand = self.value(operand)?;
        if self.ty(target).is(ATOMIC) && self.has_atomic_instruction(operator, ty, operand) {
            let (address, operand) = (self.address_of(target, location)?, self.atomic_step(operand, ty, location)?);
            return self.atomic_modify(
                AtomicOperator::Plain(operator),
                [address, operand],
                yields_old,
                Order::Sequential,
                location,
            );
        }
        self.bind(operand, |this, operand| {
            let old = this.node(ExprKind::Bound(target), ty, location);
            let update = this.binary(operator, old, operand, location)?;
            let update = this.assignable(update, ty, "the assignment")?;
            Ok(this.node(ExprKind::Modify { target, update, yields_old }, ty, location))
        })
    }

    fn has_atomic_instruction(&self, operator: BinaryOperator, ty: Type, operand: Expr) -> bool {
        let types = self.types();
        let is_integer = types.is_integer(ty) && !types.is_bool(ty) && types.size(ty) <= Some(8);
        types.is_integer(self.ty(operand))
            && match operator {
                BinaryOperator::Add | BinaryOperator::Subtract => is_integer || types.is_pointer(ty),
                BinaryOperator::And | BinaryOperator::Or | BinaryOperator::Xor => is_integer,
                _ => false,
            }
    }

    pub(crate) fn increment(
        &mut self,
        operator: BinaryOperator,
        target: Expr,
        is_postfix: bool,
        location: Location,
    ) -> Result<Expr> {
        let one = self.constant(1, Type::INT, location);
        self.modify(operator, target, one, is_postfix, location)
    }
}

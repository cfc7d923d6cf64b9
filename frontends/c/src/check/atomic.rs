//! The `__atomic_…` and `__sync_…` built-ins, reduced to five operations on values.

use super::Checker;
use super::builtin::Site;
use crate::builtins::{AtomicForm, AtomicOperator, Intrinsic, Order};
use crate::context::Result;
use crate::location::Location;
use crate::tree::{BinaryOperator, Expr, ExprKind};
use crate::types::{IntegerKind, Type};

impl Checker<'_, '_> {
    pub(super) fn atomic_call(&mut self, form: AtomicForm, site: Site, arguments: &[Expr]) -> Result<Expr> {
        let location = site.location;
        let (values, orders) = operand_counts(form);
        // The `__sync_…` functions ignore further arguments.
        if arguments.len() < values + orders || (orders > 0 && arguments.len() > values + orders) {
            return Err(self.wrong_count(site.name, values + orders, arguments.len(), location));
        }
        let (values, orders) = (&arguments[..values], &arguments[values..values + orders]);
        let order = self.order(form, orders);
        let operation = match form {
            AtomicForm::ThreadFence | AtomicForm::Synchronize => {
                self.intrinsic(Intrinsic::Fence(order), &[], Type::VOID, location)
            }
            AtomicForm::SignalFence => self.intrinsic(Intrinsic::Barrier, &[], Type::VOID, location),
            AtomicForm::IsLockFree => {
                let size = self.integer_constant(values[0], "the size")?;
                self.constant(matches!(size, 1 | 2 | 4 | 8).into(), Type::BOOL, location)
            }
            _ => self.atomic_access(form, site, values, order)?,
        };
        // An ordering that is not a constant counts as the strongest, but is still evaluated.
        orders.iter().try_fold(operation, |operation, &order| match self.program.constant(order) {
            Some(_) => Ok(operation),
            None => self.comma(order, operation, location),
        })
    }

    /// One ordering that is as strong as all that the call names.
    fn order(&self, form: AtomicForm, orders: &[Expr]) -> Order {
        let named = |order: &Expr| self.program.constant(*order);
        let order = match (form, orders) {
            (AtomicForm::SyncLock, _) => Some(2),
            (AtomicForm::SyncRelease, _) => Some(3),
            (_, [_weak, success, failure]) => named(success).zip(named(failure)).map(|orders| match orders {
                (3, 1 | 2) => 4,
                (success, failure) => success.max(failure),
            }),
            _ => orders.first().and_then(named),
        };
        match (order, form) {
            (Some(0), _) => Order::Relaxed,
            (Some(3 | 4), AtomicForm::Load { .. })
            | (Some(1 | 2 | 4), AtomicForm::Store { .. } | AtomicForm::Clear) => Order::Sequential,
            (Some(1 | 2), _) => Order::Acquire,
            (Some(3), _) => Order::Release,
            (Some(4), _) => Order::AcquireRelease,
            _ => Order::Sequential,
        }
    }

    fn atomic_access(&mut self, form: AtomicForm, site: Site, values: &[Expr], order: Order) -> Result<Expr> {
        let (location, mut address) = (site.location, self.value(values[0])?);
        if matches!(form, AtomicForm::TestAndSet | AtomicForm::Clear) {
            let bytes = self.program.types.pointer_to(Type::integer(IntegerKind::UnsignedChar));
            address = self.cast(address, bytes, location)?;
        }
        let types = self.types();
        let target = types.pointee(self.ty(address)).filter(|&ty| types.size(ty) > Some(0));
        let Some(ty) = target.map(Type::unqualified) else {
            return Err(self.context.error_about(location, site.name, "needs a pointer to an object"));
        };
        let (operation, result_address) = match form {
            AtomicForm::Load { by_address } => {
                (self.intrinsic(Intrinsic::AtomicLoad(order), &[address], ty, location), by_address.then(|| values[1]))
            }
            AtomicForm::Store { by_address } => {
                let value = self.atomic_operand(values[1], by_address, ty)?;
                (self.intrinsic(Intrinsic::AtomicStore(order), &[address, value], Type::VOID, location), None)
            }
            AtomicForm::Clear | AtomicForm::SyncRelease => {
                let zero = self.truth_value(false, location);
                let zero = self.atomic_operand(zero, false, ty)?;
                (self.intrinsic(Intrinsic::AtomicStore(order), &[address, zero], Type::VOID, location), None)
            }
            AtomicForm::Exchange { .. } | AtomicForm::SyncLock => {
                let by_address = values.len() == 3;
                let value = self.atomic_operand(values[1], by_address, ty)?;
                (
                    self.intrinsic(Intrinsic::AtomicExchange(order), &[address, value], ty, location),
                    by_address.then(|| values[2]),
                )
            }
            AtomicForm::TestAndSet => {
                let one = self.constant(1, ty, location);
                let old = self.intrinsic(Intrinsic::AtomicExchange(order), &[address, one], ty, location);
                (self.convert(old, Type::BOOL), None)
            }
            AtomicForm::CompareExchange { by_address } => {
                let operands =
                    [address, self.object_at(values[1], ty)?, self.atomic_operand(values[2], by_address, ty)?];
                (self.intrinsic(Intrinsic::AtomicCompareExchange(order), &operands, Type::BOOL, location), None)
            }
            AtomicForm::SyncCompareAndSwap { yields_old } => {
                (self.compare_and_swap([address, values[1], values[2]], ty, yields_old, location)?, None)
            }
            _ => (self.atomic_arithmetic(form, site, [address, values[1]], ty, order)?, None),
        };
        let Some(result_address) = result_address else { return Ok(operation) };
        let result = self.object_at(result_address, ty)?;
        let store = self.node(ExprKind::Assign(result, operation), ty, location);
        Ok(self.convert(store, Type::VOID))
    }

    /// The lvalue of type `ty` that `pointer` points to.
    fn object_at(&mut self, pointer: Expr, ty: Type) -> Result<Expr> {
        let (location, pointer_type) = (self.program.location(pointer), self.program.types.pointer_to(ty));
        let object = self.dereference(pointer, location)?;
        if self.types().size(self.ty(object)).is_some_and(|size| Some(size) != self.types().size(ty)) {
            return Err(self.type_error(location, "expected a pointer to {}", ty));
        }
        if self.ty(object).unqualified() == ty {
            return Ok(object);
        }
        let alias = self.program.types.variant(ty, 0, true);
        let pointer = self.cast(pointer, pointer_type, location)?;
        Ok(self.node(ExprKind::Dereference(pointer), alias, location))
    }

    fn atomic_operand(&mut self, operand: Expr, by_address: bool, ty: Type) -> Result<Expr> {
        if by_address { self.object_at(operand, ty) } else { self.cast(operand, ty, self.program.location(operand)) }
    }

    fn compare_and_swap(
        &mut self,
        [address, old, new]: [Expr; 3],
        ty: Type,
        yields_old: bool,
        location: Location,
    ) -> Result<Expr> {
        let ((_, expected), old) = (self.temporary(ty, location), self.atomic_operand(old, false, ty)?);
        let prepare = self.node(ExprKind::Assign(expected, old), ty, location);
        let operands = [address, expected, self.atomic_operand(new, false, ty)?];
        let swap = self.intrinsic(Intrinsic::AtomicCompareExchange(Order::Sequential), &operands, Type::BOOL, location);
        let both = self.comma(prepare, swap, location)?;
        if yields_old { self.comma(both, expected, location) } else { Ok(both) }
    }

    fn atomic_arithmetic(
        &mut self,
        form: AtomicForm,
        site: Site,
        [address, operand]: [Expr; 2],
        ty: Type,
        order: Order,
    ) -> Result<Expr> {
        let (types, location) = (self.types(), site.location);
        if !(types.is_integer(ty) || types.is_pointer(ty)) || types.size(ty) > Some(8) {
            return Err(self.context.error_about(
                location,
                site.name,
                "needs an integer of at most 64 bits or a pointer",
            ));
        }
        let (operator, operand, yields_old) = match form {
            AtomicForm::Modify { operator, yields_old, .. } => (
                operator,
                self.cast(operand, if types.is_pointer(ty) { Type::LONG } else { ty }, location)?,
                yields_old,
            ),
            _ => {
                let operator = if form == AtomicForm::Step(BinaryOperator::Add) {
                    BinaryOperator::Add
                } else {
                    BinaryOperator::Subtract
                };
                let operand = self.cast(operand, Type::LONG, location)?;
                (AtomicOperator::Plain(operator), self.atomic_step(operand, ty, location)?, true)
            }
        };
        self.atomic_modify(operator, [address, operand], yields_old, order, location)
    }

    /// The integer `operand` as what is added to an object of type `ty`: in bytes, for a pointer.
    pub(super) fn atomic_step(&mut self, operand: Expr, ty: Type, location: Location) -> Result<Expr> {
        match self.types().pointee(ty) {
            Some(target) => self.scaled(BinaryOperator::Add, operand, target, location),
            None => Ok(self.convert(operand, ty)),
        }
    }

    /// An indivisible update by an operand that is an integer of the object's size.
    pub(super) fn atomic_modify(
        &mut self,
        operator: AtomicOperator,
        [address, operand]: [Expr; 2],
        yields_old: bool,
        order: Order,
        location: Location,
    ) -> Result<Expr> {
        let ty = self.types().pointee(self.ty(address)).unwrap_or_default();
        let bits = self
            .types()
            .integer(self.ty(operand))
            .map_or(Type::SIZE, |kind| Type::integer(kind.unsigned().max(IntegerKind::UnsignedChar)));
        let operand = self.convert(operand, bits);
        let result = self.bind(operand, |this, operand| {
            let old = this.intrinsic(Intrinsic::AtomicModify(operator, order), &[address, operand], bits, location);
            match operator {
                _ if yields_old => Ok(old),
                AtomicOperator::Plain(operator) => this.binary(operator, old, operand, location),
                AtomicOperator::Nand => this
                    .binary(BinaryOperator::And, old, operand, location)
                    .and_then(|both| this.complement(both, location)),
            }
        })?;
        Ok(self.convert(result, ty))
    }
}

/// How many values a built-in takes, and how many orderings and flags after them.
fn operand_counts(form: AtomicForm) -> (usize, usize) {
    match form {
        AtomicForm::Load { by_address } => (1 + usize::from(by_address), 1),
        AtomicForm::Exchange { by_address } => (2 + usize::from(by_address), 1),
        AtomicForm::Store { .. } | AtomicForm::Step(_) => (2, 1),
        AtomicForm::CompareExchange { .. } => (3, 3),
        AtomicForm::Modify { has_order, .. } => (2, has_order.into()),
        AtomicForm::TestAndSet | AtomicForm::Clear => (1, 1),
        AtomicForm::ThreadFence | AtomicForm::SignalFence => (0, 1),
        AtomicForm::IsLockFree | AtomicForm::SyncLock => (2, 0),
        AtomicForm::SyncCompareAndSwap { .. } => (3, 0),
        AtomicForm::SyncRelease => (1, 0),
        AtomicForm::Synchronize => (0, 0),
    }
}

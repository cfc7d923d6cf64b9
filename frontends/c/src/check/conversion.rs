//! Conversions: of operands to values, the promotions, as if by assignment, and casts (C17 6.3, 6.5.4, 6.5.16.1).

use super::Checker;
use crate::context::Result;
use crate::location::Location;
use crate::tree::{Base, Expr, ExprKind, Expression, Initialization};
use crate::types::{CONST, IntegerKind, Type, TypeKind, VOLATILE};

impl Checker<'_, '_> {
    /// The value of an operand: an array or function becomes a pointer.
    #[inline]
    pub(crate) fn value(&mut self, operand: Expr) -> Result<Expr> {
        let Expression { kind, ty, location, .. } = self.program.expressions[operand];
        let target = match self.types().kind(ty) {
            TypeKind::Array(element, _) => element.with(ty.qualifiers()),
            TypeKind::Function(_) => ty,
            TypeKind::Record(id) if !self.types().records[id].is_complete => {
                return Err(self.type_error(location, "the type {} is incomplete", ty));
            }
            TypeKind::Record(_) => return self.must_be_supported(ty, location).map(|()| operand),
            _ => {
                let ExprKind::Global(global) = kind else { return Ok(operand) };
                let global = &self.program.globals[global];
                let known = global.constant.filter(|_| self.wants_constant || global.is_constexpr);
                return Ok(known.map_or(operand, |bits| self.constant(bits.get(), ty, location)));
            }
        };
        let pointer = self.program.types.pointer_to(target);
        Ok(self.node(ExprKind::Address(operand), pointer, location))
    }

    /// The value of an operand after the integer promotions.
    pub(crate) fn promoted(&mut self, operand: Expr) -> Result<Expr> {
        let value = self.value(operand)?;
        let ty = self.promoted_type(value);
        Ok(self.convert(value, ty))
    }

    fn promoted_type(&mut self, value: Expr) -> Type {
        let ty = self.ty(value);
        match (self.bit_field_width(value), self.types().integer(ty)) {
            (Some(..32), _) => Type::INT,
            (Some(32), Some(kind)) => {
                if kind.is_signed() {
                    Type::INT
                } else {
                    Type::UNSIGNED
                }
            }
            (Some(width), Some(kind)) if u64::from(width) < kind.size() * 8 => {
                self.program.types.intern(TypeKind::Bits(kind, width))
            }
            _ => self.types().promoted(ty),
        }
    }

    /// The width of the bit-field whose value `expression` has.
    pub(super) fn bit_field_width(&self, mut expression: Expr) -> Option<u8> {
        loop {
            expression = match self.program.kind(expression) {
                ExprKind::Member(_, field) => return self.types().fields[field].bits.map(|bits| bits.width),
                ExprKind::Assign(target, _) | ExprKind::Modify { target, .. } | ExprKind::Bound(target) => target,
                ExprKind::Comma(_, last) | ExprKind::Bind(_, last) => last,
                _ => return None,
            };
        }
    }

    /// Applies the usual arithmetic conversions to two promoted operands.
    pub(super) fn balance(&mut self, left: Expr, right: Expr) -> (Expr, Expr, Type) {
        let (first, second) = (self.ty(left).unqualified(), self.ty(right).unqualified());
        if first == second {
            return (left, right, first);
        }
        let ty = self.types().common(first, second);
        (self.convert(left, ty), self.convert(right, ty), ty)
    }

    /// Converts a value to a type that it is known to convert to.
    #[inline]
    pub(crate) fn convert(&mut self, value: Expr, ty: Type) -> Expr {
        if self.ty(value).index() == ty.index() {
            value
        } else {
            self.converted(value, ty, self.program.location(value))
        }
    }

    /// Like `convert`, but the result is never an lvalue.
    pub(super) fn converted(&mut self, value: Expr, ty: Type, location: Location) -> Expr {
        match self.folded_conversion(value, ty) {
            Some(bits) => self.constant(bits, ty, location),
            None => {
                self.note_pun(value, ty);
                self.node(ExprKind::Convert(value), ty.unqualified(), location)
            }
        }
    }

    /// Marks the variable, if any, whose address `value` is and which a pointer of type `ty` would pun.
    fn note_pun(&mut self, value: Expr, ty: Type) {
        let target = self.types().pointee(ty).filter(|&target| self.types().size(target) > Some(1));
        let mut object = target.and_then(|target| self.program.punned_object(value, target));
        while let Some(part) = object.take() {
            match self.program.kind(part) {
                ExprKind::Local(local) => self.program.locals[local].is_punned = true,
                ExprKind::Global(global) => self.program.globals[global].is_punned = true,
                ExprKind::Member(whole, _)
                | ExprKind::Dereference(whole)
                | ExprKind::Offset(whole, _)
                | ExprKind::Address(whole)
                    if self.is_in_place(part) =>
                {
                    object = Some(whole)
                }
                _ => {}
            }
        }
    }

    /// Whether a step on the path to an lvalue stays inside one variable rather than following a pointer in memory.
    fn is_in_place(&self, step: Expr) -> bool {
        match self.program.kind(step) {
            ExprKind::Dereference(pointer) | ExprKind::Offset(pointer, _) => {
                matches!(self.program.kind(pointer), ExprKind::Offset(..) | ExprKind::Address(_))
            }
            _ => true,
        }
    }

    fn folded_conversion(&self, value: Expr, to: Type) -> Option<i128> {
        let (types, from) = (self.types(), self.ty(value));
        let bits = match self.program.constant(value) {
            Some(bits) => bits,
            // The traditional `offsetof`, and the truth of an address.
            None if types.is_pointer(from) && types.is_integer(to) => match self.program.address_constant(value)? {
                address if address.base == Base::Absolute => address.offset.into(),
                _ => return self.known_truth(value).filter(|_| types.is_bool(to)).map(i128::from),
            },
            None => return None,
        };
        Some(match (types.float_format(from), types.float_format(to)) {
            _ if !types.is_scalar(to) => return None,
            _ if types.is_bool(to) => self.program.truth(value).unwrap_or(bits != 0).into(),
            (None, None) => types.format(to).wrap(bits),
            (None, Some(format)) => format.round_integer(bits, types.is_signed(from)) as i128,
            (Some(format), None) => format.truncate(bits as u128, types.format(to)),
            (Some(format), Some(target)) => format.convert(bits as u128, target) as i128,
        })
    }

    pub(super) fn is_null_pointer_constant(&self, value: Expr) -> bool {
        let ty = self.ty(value);
        self.program.constant(value) == Some(0) && (self.types().is_integer(ty) || ty == Type::VOID_POINTER)
    }

    /// Converts as assignment does. `action` says in messages what the conversion is for.
    pub(crate) fn assignable(&mut self, operand: Expr, target: Type, action: &str) -> Result<Expr> {
        let value = self.value(operand)?;
        self.must_be_supported(target, self.program.location(value))?;
        let (types, source) = (self.types(), self.ty(value));
        if source.index() == target.index() && !types.is_void(target) {
            return Ok(value);
        }
        let complaint = match (types.pointee(target), types.pointee(source)) {
            (Some(to), Some(from)) => self.pointer_complaint(to, from),
            (Some(_), None) if types.is_integer(source) => {
                (!self.is_null_pointer_constant(value)).then_some(("int-conversion", "makes a pointer from an integer"))
            }
            (None, Some(_)) if types.is_integer(target) => {
                (!types.is_bool(target)).then_some(("int-conversion", "makes an integer from a pointer"))
            }
            _ if types.is_arithmetic(target) && types.is_arithmetic(source) => None,
            _ if types.record(target).is_some() && types.compatible_unqualified(target, source) => return Ok(value),
            _ => {
                let message =
                    format!("{action} cannot convert `{}` to `{}`", self.describe(source), self.describe(target));
                return Err(self.context.error(self.program.location(value), message));
            }
        };
        if let Some((warning, complaint)) = complaint {
            let message = format!("{action} {complaint}: `{}` from `{}`", self.describe(target), self.describe(source));
            self.context.warning(self.program.location(value), warning, message);
        }
        Ok(self.convert(value, target))
    }

    /// The warning, if any, for making a pointer to `to` from a pointer to `from`.
    fn pointer_complaint(&self, to: Type, from: Type) -> Option<(&'static str, &'static str)> {
        let types = self.types();
        let unsigned = |ty| types.integer(ty).map(|kind| kind.unsigned().max(IntegerKind::UnsignedChar));
        let differ_in_sign = unsigned(to).is_some() && unsigned(to) == unsigned(from);
        if !(types.is_void(to) || types.is_void(from) || differ_in_sign || types.compatible_unqualified(to, from)) {
            return Some(("incompatible-pointer-types", "mixes incompatible pointer types"));
        }
        let lost = from.qualifiers() & !to.qualifiers() & (CONST | VOLATILE);
        (lost != 0).then_some(("discarded-qualifiers", "discards a qualifier of the target"))
    }

    pub(crate) fn cast(&mut self, operand: Expr, ty: Type, location: Location) -> Result<Expr> {
        let value = self.value(operand)?;
        let (types, source) = (self.types(), self.ty(value));
        let mixes = |one, other| types.is_pointer(one) && types.is_float(other);
        if types.is_void(ty)
            || (types.is_scalar(ty) && types.is_scalar(source) && !mixes(ty, source) && !mixes(source, ty))
            || (types.record(ty).is_some() && types.compatible_unqualified(ty, source))
        {
            return Ok(self.converted(value, ty, location));
        }
        match self.union_member_for(ty, value, false) {
            Some(member) => self.union_of(ty, value, member),
            None => {
                let message = format!("cannot cast `{}` to `{}`", self.describe(source), self.describe(ty));
                Err(self.context.error(location, message))
            }
        }
    }

    /// The type of the member of a union that can hold `value`; with `loosely`, as a transparent union's can.
    pub(super) fn union_member_for(&self, union: Type, value: Expr, loosely: bool) -> Option<Type> {
        let (types, source) = (self.types(), self.ty(value));
        let fields = &types.fields[types.record(union).filter(|record| record.is_union)?.fields];
        let is_pointer = types.is_pointer(source) || self.is_null_pointer_constant(value);
        let exact = fields.iter().find(|field| types.compatible_unqualified(field.ty, source));
        let loose = || fields.iter().find(|field| loosely && is_pointer && types.is_pointer(field.ty));
        exact.or_else(loose).map(|field| field.ty)
    }

    /// GNU C's cast to a union.
    pub(super) fn union_of(&mut self, union: Type, value: Expr, member: Type) -> Result<Expr> {
        let (location, size) = (self.program.location(value), self.types().size(member).unwrap_or(0));
        let value = Some(self.convert(value, member));
        let literal =
            self.compound_literal(union, &[Initialization { offset: 0, size, value, bit_field: None }], location)?;
        Ok(self.node(ExprKind::Convert(literal), union.unqualified(), location))
    }

    /// The value of an operand that is compared with zero.
    pub(crate) fn condition(&mut self, operand: Expr) -> Result<Expr> {
        let value = self.value(operand)?;
        if !self.types().is_scalar(self.ty(value)) {
            return Err(self.type_error(
                self.program.location(value),
                "a condition must be a scalar, not {}",
                self.ty(value),
            ));
        }
        Ok(value)
    }

    /// The value of an integer constant expression, as its type reads it. `what` names it in the error.
    pub(crate) fn integer_constant(&mut self, operand: Expr, what: &str) -> Result<i128> {
        let wanted = std::mem::replace(&mut self.wants_constant, true);
        let value = self.value(operand);
        self.wants_constant = wanted;
        let value = value?;
        match self.program.constant(value).filter(|_| self.types().is_integer(self.ty(value))) {
            Some(constant) => Ok(constant),
            None => {
                Err(self.context.error(self.program.location(value), format!("{what} must be an integer constant")))
            }
        }
    }
}

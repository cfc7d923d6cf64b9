//! Primary, postfix and unary expressions.

use super::{Checker, Entity};
use crate::arena::Id;
use crate::context::{Reported, Result};
use crate::literal::{self, Encoding, Number};
use crate::location::Location;
use crate::names::Name;
use crate::tree::{BinaryOperator, Expr, ExprKind, Expression, Global};
use crate::types::{ATOMIC, IntegerKind, Length, Type};

impl Checker<'_, '_> {
    pub(crate) fn identifier(&mut self, name: Name, location: Location) -> Result<Expr> {
        match self.scopes.find(name) {
            Entity::Local(local) => Ok(self.node(ExprKind::Local(local), self.program.locals[local].ty, location)),
            Entity::Global(global) => Ok(self.global(global, location)),
            Entity::Enumerator(id) => {
                let enumerator = self.types().enumerators[id];
                Ok(self.constant(enumerator.value, enumerator.ty, location))
            }
            Entity::Typedef(_) => Err(self.context.error_about(location, name, "is a type, not a value")),
            Entity::Unknown => Err(Reported),
            Entity::Undeclared => {
                self.scopes.declare(name, Entity::Unknown);
                Err(self.context.error_about(location, name, "is not declared"))
            }
        }
    }

    pub(super) fn global(&mut self, global: Id<Global>, location: Location) -> Expr {
        self.node(ExprKind::Global(global), self.program.globals[global].ty, location)
    }

    pub(crate) fn number(&mut self, spelling: Name, location: Location) -> Result<Expr> {
        match literal::number(self.context.names.bytes(spelling))
            .map_err(|cause| self.context.error(location, cause))?
        {
            Number::Integer(value, kind) => Ok(self.constant(value.into(), Type::integer(kind), location)),
            Number::Float(text, kind) => {
                let bits = self.types().float_format(Type::float(kind)).and_then(|format| format.parse(&text));
                let bits = bits.ok_or_else(|| self.context.error(location, "malformed floating constant"))?;
                Ok(self.constant(bits as i128, Type::float(kind), location))
            }
        }
    }

    pub(crate) fn character(&mut self, spelling: Name, location: Location) -> Result<Expr> {
        let spelling = self.context.names.bytes(spelling);
        let ty = match Encoding::of(spelling) {
            Encoding::Plain => Type::INT,
            Encoding::Utf8 => Type::integer(IntegerKind::UnsignedChar),
            wide => self.unit_type(wide),
        };
        let value = literal::character(spelling, self.context.dialect.char_is_signed);
        let value = value.map_err(|cause| self.context.error(location, cause))?;
        Ok(self.constant(self.types().format(ty).wrap(value.into()), ty, location))
    }

    fn unit_type(&self, encoding: Encoding) -> Type {
        match encoding {
            Encoding::Plain | Encoding::Utf8 => self.char_type,
            Encoding::Utf16 => Type::integer(IntegerKind::UnsignedShort),
            Encoding::Wide if self.context.platform.wchar_is_signed => Type::INT,
            Encoding::Wide | Encoding::Utf32 => Type::UNSIGNED,
        }
    }

    /// A string literal with these code units, to which the terminator is added.
    pub(crate) fn string(&mut self, mut bytes: Vec<u8>, encoding: Encoding, location: Location) -> Expr {
        bytes.resize(bytes.len() + encoding.unit_size(), 0);
        let (unit, length) = (self.unit_type(encoding), (bytes.len() / encoding.unit_size()) as u64);
        let (ty, text) = (self.program.types.array_of(unit, Length::Known(length)), self.context.names.intern(&bytes));
        self.node(ExprKind::String(text), ty, location)
    }

    pub(crate) fn function_name(&mut self, location: Location) -> Expr {
        let name = self.body.function.map_or(Name::EMPTY, |function| self.program.globals[function].name);
        self.string(self.context.names.bytes(name).to_vec(), Encoding::Plain, location)
    }

    pub(crate) fn dereference(&mut self, operand: Expr, location: Location) -> Result<Expr> {
        let pointer = self.value(operand)?;
        match self.types().pointee(self.ty(pointer)) {
            Some(target) => Ok(self.node(ExprKind::Dereference(pointer), target, location)),
            None => Err(self.type_error(location, "the operand must be a pointer, not {}", self.ty(pointer))),
        }
    }

    pub(crate) fn subscript(&mut self, array: Expr, index: Expr, location: Location) -> Result<Expr> {
        let (array, index) = (self.value(array)?, self.value(index)?);
        if !self.types().is_pointer(self.ty(array)) && !self.types().is_pointer(self.ty(index)) {
            return Err(self.type_error(location, "{} is neither an array nor a pointer", self.ty(array)));
        }
        let address = self.binary(BinaryOperator::Add, array, index, location)?;
        self.dereference(address, location)
    }

    pub(crate) fn member(&mut self, mut record: Expr, name: Name, location: Location) -> Result<Expr> {
        loop {
            let ty = self.ty(record);
            let Some(id) = self.types().member(ty, name) else { return Err(self.no_member(ty, name, location)) };
            let field = self.types().fields[id];
            let inherited = ty.qualifiers() & !ATOMIC;
            record = self.node(ExprKind::Member(record, id), field.ty.with(inherited), location);
            if field.name == name {
                return Ok(record);
            }
        }
    }

    pub(super) fn no_member(&mut self, ty: Type, name: Name, location: Location) -> Reported {
        let message = match self.types().record(ty) {
            None => "{} is not a struct or union".to_owned(),
            Some(record) if !record.is_complete => "the type {} is incomplete".to_owned(),
            Some(_) => format!("{{}} has no member `{}`", self.context.names.text(name)),
        };
        self.type_error(location, &message, ty.unqualified())
    }

    pub(super) fn is_lvalue(&self, mut expression: Expr) -> bool {
        use ExprKind::*;
        loop {
            match self.program.kind(expression) {
                Member(record, _) => expression = record,
                kind => return matches!(kind, Local(_) | Global(_) | String(_) | Literal(..) | Dereference(_)),
            }
        }
    }

    pub(crate) fn address_of(&mut self, operand: Expr, location: Location) -> Result<Expr> {
        let complaint = match self.program.kind(operand) {
            _ if !self.is_lvalue(operand) => "the operand of `&` must be an lvalue",
            _ if self.bit_field_width(operand).is_some() => "a bit-field has no address",
            ExprKind::Local(local) if self.program.locals[local].is_register => "a `register` variable has no address",
            _ => {
                self.may_change(operand);
                let pointer = self.program.types.pointer_to(self.ty(operand));
                return Ok(self.node(ExprKind::Address(operand), pointer, location));
            }
        };
        Err(self.context.error(location, complaint))
    }

    fn arithmetic_operand(&mut self, operand: Expr, location: Location) -> Result<(Expr, Type)> {
        let value = self.promoted(operand)?;
        let ty = self.ty(value).unqualified();
        if self.types().is_arithmetic(ty) {
            Ok((value, ty))
        } else {
            Err(self.type_error(location, "the operand must be a number, not {}", ty))
        }
    }

    pub(crate) fn plus(&mut self, operand: Expr, location: Location) -> Result<Expr> {
        let (value, ty) = self.arithmetic_operand(operand, location)?;
        Ok(self.converted(value, ty, location))
    }

    pub(crate) fn negate(&mut self, operand: Expr, location: Location) -> Result<Expr> {
        let (value, ty) = self.arithmetic_operand(operand, location)?;
        Ok(match (self.program.constant(value), self.types().float_format(ty)) {
            (Some(bits), Some(format)) => self.constant(bits ^ format.sign_bit() as i128, ty, location),
            (Some(value), None) => self.constant(self.types().format(ty).wrap(value.wrapping_neg()), ty, location),
            (None, _) => self.node(ExprKind::Negate(value), ty, location),
        })
    }

    pub(crate) fn complement(&mut self, operand: Expr, location: Location) -> Result<Expr> {
        let (value, ty) = self.arithmetic_operand(operand, location)?;
        match self.program.constant(value) {
            _ if self.types().is_float(ty) => {
                Err(self.type_error(location, "the operand must be an integer, not {}", ty))
            }
            Some(value) => Ok(self.constant(self.types().format(ty).wrap(!value), ty, location)),
            None => Ok(self.node(ExprKind::Complement(value), ty, location)),
        }
    }

    pub(crate) fn not(&mut self, operand: Expr, location: Location) -> Result<Expr> {
        let value = self.condition(operand)?;
        Ok(match self.known_truth(value) {
            Some(truth) => self.truth_value(!truth, location),
            None => self.node(ExprKind::Not(value), Type::INT, location),
        })
    }

    /// The size of a type as a `size_t`. As in GNU C, that of `void` or a function is 1.
    pub(crate) fn size_of(&mut self, ty: Type, location: Location) -> Result<Expr> {
        let types = self.types();
        if let Some(size) = types.size(ty).or((types.is_void(ty) || types.is_function(ty)).then_some(1)) {
            return Ok(self.constant(size.into(), Type::SIZE, location));
        }
        let (element, count) = match types.array(ty) {
            Some((element, Length::Known(count))) => (element, self.constant(count.into(), Type::SIZE, location)),
            Some((element, Length::Variable(count))) => {
                (element, self.node(ExprKind::Local(count), Type::SIZE, location))
            }
            _ => return Err(self.type_error(location, "the type {} is incomplete, so it has no size", ty)),
        };
        let element_size = self.size_of(element, location)?;
        self.binary(BinaryOperator::Multiply, count, element_size, location)
    }

    pub(crate) fn size_of_expression(&mut self, operand: Expr, location: Location) -> Result<Expr> {
        if matches!(self.program.kind(operand), ExprKind::Member(..)) && self.bit_field_width(operand).is_some() {
            return Err(self.context.error(location, "a bit-field has no size"));
        }
        let size = self.size_of(self.ty(operand), location)?;
        if self.program.constant(size).is_some() { Ok(size) } else { self.comma(operand, size, location) }
    }

    /// The alignment that `__alignof__` gives for an expression: a declaration may have raised that of the type.
    pub(crate) fn alignment_of_expression(&self, operand: Expr) -> u32 {
        let Expression { kind, ty, .. } = self.program.expressions[operand];
        let declared = match kind {
            ExprKind::Member(_, field) => return self.types().fields[field].alignment,
            ExprKind::Local(local) => self.program.locals[local].alignment,
            ExprKind::Global(global) => self.program.globals[global].attributes.alignment,
            _ => 0,
        };
        declared.max(self.types().alignment(ty))
    }

    /// Makes `expression` first run the length assignments that were added after the first `earlier` ones.
    pub(crate) fn after_lengths(&mut self, earlier: usize, mut expression: Expr) -> Expr {
        while self.pending_lengths.len() > earlier
            && let Some(length) = self.pending_lengths.pop()
        {
            let Expression { ty, location, .. } = self.program.expressions[expression];
            expression = self.node(ExprKind::Comma(length, expression), ty.unqualified(), location);
        }
        expression
    }
}

//! Calls of built-in functions: checked, folded where the operands are constants, or written with other operations.

use super::Checker;
use super::call::Arguments;
use crate::attribute::Flag;
use crate::builtins::{Builtin, Composed, Entry, Intrinsic};
use crate::context::Result;
use crate::location::Location;
use crate::names::Name;
use crate::tree::{Base, BinaryOperator, Expr, ExprKind, Linkage, Relation};
use crate::types::{Length, Signature, Type, TypeKind};

/// One call of a built-in.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) name: Name,
    pub(super) signature: Signature,
    pub(super) location: Location,
}

impl Checker<'_, '_> {
    pub(crate) fn builtin_call(
        &mut self,
        name: Name,
        entry: &Entry,
        arguments: &[Expr],
        location: Location,
    ) -> Result<Expr> {
        let site = Site { name, signature: self.prototype(&entry.1), location };
        let arguments = match entry.1.is_empty() {
            true => Arguments::from_slice(arguments),
            false => self.arguments(name, site.signature, arguments, location)?,
        };
        match entry.0 {
            Builtin::Intrinsic(Intrinsic::FrameAddress | Intrinsic::ReturnAddress)
                if self.program.constant(arguments[0]) != Some(0) =>
            {
                Err(self.context.error_about(location, name, "is supported only for level 0"))
            }
            Builtin::Intrinsic(intrinsic) => Ok(self.intrinsic(intrinsic, &arguments, site.signature.result, location)),
            Builtin::Composed(composed) => self.composed(composed, site, &arguments),
            Builtin::Atomic(form) => self.atomic_call(form, site, &arguments),
            Builtin::Library | Builtin::Syntax(_) => self.call_library_instead(site, &arguments),
        }
    }

    pub(super) fn call_library_instead(&mut self, site: Site, arguments: &[Expr]) -> Result<Expr> {
        let name = self.context.names.text(site.name).into_owned();
        self.library_call(name.trim_start_matches("__builtin_"), site.signature, arguments, site.location)
    }

    /// The arguments of a call that must have `N` of them.
    pub(super) fn exactly<const N: usize>(&mut self, site: Site, arguments: &[Expr]) -> Result<[Expr; N]> {
        arguments.try_into().map_err(|_| self.wrong_count(site.name, N, arguments.len(), site.location))
    }

    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &[Expr], ty: Type, location: Location) -> Expr {
        if let Some(bits) = self.folded_intrinsic(intrinsic, operands) {
            return self.constant(bits, ty, location);
        }
        let operands = self.program.operands.extend(operands.iter().copied());
        self.node(ExprKind::Intrinsic(intrinsic, operands), ty.unqualified(), location)
    }

    fn folded_intrinsic(&self, intrinsic: Intrinsic, operands: &[Expr]) -> Option<i128> {
        let (value, ty) = (self.program.constant(*operands.first()?)?, self.ty(operands[0]));
        let format = self.types().format(ty);
        let (unused, sign) = (128 - format.bits, self.types().float_format(ty).map(|format| format.sign_bit() as i128));
        Some(match (intrinsic, sign) {
            (Intrinsic::Expect(_), _) => value,
            (Intrinsic::LeadingZeros, _) => (value << unused).leading_zeros().min(format.bits).into(),
            (Intrinsic::TrailingZeros, _) => value.trailing_zeros().min(format.bits).into(),
            (Intrinsic::CountOnes, _) => (value << unused).count_ones().into(),
            (Intrinsic::SwapBytes, _) => format.wrap((value << unused).swap_bytes()),
            (Intrinsic::Abs, None) => format.wrap(value.wrapping_abs()),
            (Intrinsic::Abs, Some(sign)) => value & !sign,
            (Intrinsic::CopySign, Some(sign)) => value & !sign | self.program.constant(operands[1])? & sign,
            _ => return None,
        })
    }

    fn composed(&mut self, composed: Composed, site: Site, arguments: &[Expr]) -> Result<Expr> {
        let (location, result) = (site.location, site.signature.result);
        match composed {
            Composed::Expect => match self.program.truth(arguments[1]) {
                Some(truth) => Ok(self.intrinsic(Intrinsic::Expect(truth), &arguments[..1], result, location)),
                None => self.first_of(arguments, result, location),
            },
            Composed::First => self.first_of(arguments, result, location),
            Composed::Assume => Ok(self.nothing(location)),
            Composed::ObjectSize => {
                let wants_minimum = self.integer_constant(arguments[1], "the kind of size")? & 2 != 0;
                Ok(self.constant(if wants_minimum { 0 } else { u64::MAX.into() }, result, location))
            }
            Composed::ConstantTest => {
                let [operand] = self.exactly(site, arguments)?;
                if matches!(self.program.kind(operand), ExprKind::Local(_))
                    && !self.wants_constant
                    && self.context.session.options().optimize
                {
                    return Ok(self.intrinsic(Intrinsic::KeepsConstant, &[operand], Type::INT, location));
                }
                let is_constant = matches!(self.program.kind(operand), ExprKind::Constant(_) | ExprKind::String(_));
                Ok(self.truth_value(is_constant, location))
            }
            Composed::ClassifyType => {
                let [operand] = self.exactly(site, arguments)?;
                Ok(self.constant(self.type_class(self.ty(operand)), Type::INT, location))
            }
            Composed::FindFirstSet | Composed::Parity | Composed::RedundantSignBits => {
                self.bind(arguments[0], |this, value| this.bit_count(composed, value, location))
            }
            Composed::StringLength => match self.literal_text(arguments[0]).map(<[u8]>::len) {
                Some(length) => Ok(self.constant(length as i128, result, location)),
                None => self.call_library_instead(site, arguments),
            },
            Composed::Overflow(operator) | Composed::OverflowTest(operator) => {
                self.overflow(operator, composed == Composed::Overflow(operator), site, arguments)
            }
            Composed::SetJump | Composed::LongJump => self.jump_through_library(composed, site, arguments),
            // The C library's inline wrappers have it, and calls can do without those.
            Composed::ArgumentPack => match self.body.function.map(|function| &mut self.program.globals[function]) {
                Some(function)
                    if (function.attributes.has(Flag::GnuInline) || self.context.dialect.gnu89_inline)
                        && function.linkage == Linkage::External
                        && !function.has_gnu_external_declaration =>
                {
                    function.cannot_be_inlined = true;
                    Ok(self.truth_value(false, location))
                }
                _ => Err(self.context.error_about(location, site.name, "is not supported")),
            },
            Composed::VaStart => self.va_start(site, arguments),
            Composed::VaCopy => {
                let [to, from] = self.exactly(site, arguments)?;
                let operands = [self.va_list_address(to)?, self.va_list_address(from)?];
                Ok(self.intrinsic(Intrinsic::VaCopy, &operands, Type::VOID, location))
            }
            _ => self.floating_builtin(composed, site, arguments),
        }
    }

    fn first_of(&mut self, arguments: &[Expr], ty: Type, location: Location) -> Result<Expr> {
        let Some((&first, rest)) = arguments.split_first() else { return Ok(self.nothing(location)) };
        let result = rest.iter().try_fold(first, |result, &other| self.comma(other, result, location))?;
        Ok(self.converted(result, ty, location))
    }

    /// The numbers that gcc gives to classes of types.
    fn type_class(&self, ty: Type) -> i128 {
        match self.types().kind(ty) {
            TypeKind::Void => 0,
            TypeKind::Integer(_) | TypeKind::Bits(..) | TypeKind::Enumeration(_) => 1,
            TypeKind::Pointer(_) | TypeKind::Array(..) | TypeKind::Function(_) => 5,
            TypeKind::Float(_) => 8,
            TypeKind::Record(id) => 12 + i128::from(self.types().records[id].is_union),
        }
    }

    /// The bytes, up to the first zero, of the string literal that `pointer` points into.
    pub(super) fn literal_text(&self, pointer: Expr) -> Option<&[u8]> {
        let address = self.program.address_constant(pointer)?;
        let Base::String(text, 1) = address.base else { return None };
        let bytes = self.context.names.bytes(text).get(usize::try_from(address.offset).ok()?..)?;
        bytes.iter().position(|&byte| byte == 0).map(|end| &bytes[..end])
    }

    fn bit_count(&mut self, composed: Composed, value: Expr, location: Location) -> Result<Expr> {
        let (ty, one) = (self.ty(value), self.constant(1, Type::INT, location));
        match composed {
            Composed::Parity => {
                let count = self.intrinsic(Intrinsic::CountOnes, &[value], Type::INT, location);
                self.binary(BinaryOperator::And, count, one, location)
            }
            Composed::FindFirstSet => {
                let zeros = self.intrinsic(Intrinsic::TrailingZeros, &[value], Type::INT, location);
                let (position, zero) =
                    (self.binary(BinaryOperator::Add, zeros, one, location)?, self.truth_value(false, location));
                self.conditional(value, Some(position), zero, location)
            }
            // A bit of `x ^ x << 1` is set where `x` differs from the bit below; the lowest is set to stop the count.
            _ => {
                let bits =
                    self.convert(value, self.types().integer(ty).map_or(ty, |kind| Type::integer(kind.unsigned())));
                let shifted = self.binary(BinaryOperator::ShiftLeft, bits, one, location)?;
                let changes = self.binary(BinaryOperator::Xor, bits, shifted, location)?;
                let stopped = self.binary(BinaryOperator::Or, changes, one, location)?;
                Ok(self.intrinsic(Intrinsic::LeadingZeros, &[stopped], Type::INT, location))
            }
        }
    }

    fn overflow(&mut self, operator: BinaryOperator, stores: bool, site: Site, arguments: &[Expr]) -> Result<Expr> {
        let ([left, right, last], location) = (self.exactly(site, arguments)?, site.location);
        let result = if stores { self.dereference(last, location)? } else { self.temporary(self.ty(last), location).1 };
        let mut operands = [self.promoted(left)?, self.promoted(right)?, result];
        if operands
            .iter()
            .any(|&operand| !self.types().is_integer(self.ty(operand)) || self.types().is_bool(self.ty(operand)))
        {
            return Err(self.context.error_about(location, site.name, "works on integers only"));
        }
        // The forms such as `saddl` have a prototype, which converts the operands to the type of the result.
        let name = self.context.names.text(site.name);
        let is_generic = ["add", "sub", "mul"].iter().any(|word| name["__builtin_".len()..].starts_with(word));
        let format = self.types().format(self.ty(result));
        for operand in &mut operands[..2] {
            let fits = self.program.constant(*operand).is_some_and(|value| value >= 0 && format.wrap(value) == value);
            if !is_generic || fits {
                *operand = self.convert(*operand, self.ty(result));
            }
        }
        let test = self.intrinsic(Intrinsic::Overflow(operator), &operands, Type::BOOL, location);
        if stores { Ok(test) } else { self.comma(last, test, location) }
    }

    /// The buffer of `__builtin_setjmp` is too small for the library, so it points to a large one in the frame.
    fn jump_through_library(&mut self, composed: Composed, site: Site, arguments: &[Expr]) -> Result<Expr> {
        let (location, types) = (site.location, &mut self.program.types);
        let (word, state) =
            (types.variant(Type::VOID_POINTER, 0, true), types.array_of(Type::LONG_DOUBLE, Length::Known(32)));
        let slot = self.node(ExprKind::Dereference(arguments[0]), word, location);
        if composed == Composed::LongJump {
            return self.library_call("_longjmp", site.signature, &[slot, arguments[1]], location);
        }
        let (_, state) = self.temporary(state, location);
        let address = self.assign(slot, state, location)?;
        self.library_call("_setjmp", site.signature, &[address], location)
    }

    fn va_start(&mut self, site: Site, arguments: &[Expr]) -> Result<Expr> {
        let signature =
            self.body.function.and_then(|function| self.types().signature(self.program.globals[function].ty));
        if !signature.is_some_and(|signature| signature.is_variadic) {
            return Err(self.context.error(site.location, "`va_start` needs a function with variable arguments"));
        }
        let [list] = self.exactly(site, &arguments[..arguments.len().min(1)])?;
        let list = self.va_list_address(list)?;
        Ok(self.intrinsic(Intrinsic::VaStart, &[list], Type::VOID, site.location))
    }

    fn va_list_address(&mut self, list: Expr) -> Result<Expr> {
        let location = self.program.location(list);
        let address = if self.types().array(self.va_list).is_some() {
            self.value(list)?
        } else {
            self.address_of(list, location)?
        };
        let (types, expected) = (self.types(), self.types().innermost_element(self.va_list));
        match types.pointee(self.ty(address)) {
            Some(target) if types.compatible_unqualified(target, expected) => Ok(address),
            _ => Err(self.type_error(location, "expected a `va_list`, not {}", self.ty(list))),
        }
    }

    pub(crate) fn va_arg(&mut self, list: Expr, ty: Type, location: Location) -> Result<Expr> {
        let list = self.va_list_address(list)?;
        if self.types().size(ty).is_none() || self.types().array(ty).is_some() {
            return Err(self.type_error(location, "an argument cannot have the type {}", ty));
        }
        let argument = self.intrinsic(Intrinsic::VaArg, &[list], self.types().promoted_argument(ty), location);
        Ok(self.convert(argument, ty))
    }

    /// A comparison that is marked as seldom true.
    pub(super) fn unlikely(&mut self, relation: Relation, left: Expr, right: Expr, location: Location) -> Result<Expr> {
        let condition = self.compare(relation, left, right, location)?;
        Ok(self.intrinsic(Intrinsic::Expect(false), &[condition], Type::INT, location))
    }
}

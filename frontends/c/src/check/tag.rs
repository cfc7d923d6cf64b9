//! Structs, unions and enumerations: their tags and definitions; and the derivation of array and function types.

use super::{Checker, Entity};
use crate::arena::{Id, List};
use crate::attribute::{Attributes, Flag};
use crate::context::Result;
use crate::limits;
use crate::location::Location;
use crate::names::Name;
use crate::token::Kind;
use crate::tree::{Expr, ExprKind};
use crate::types::{Enumeration, Enumerator, IntegerKind, Length, Member, Packing, Record, Signature, Type, TypeKind};

impl Checker<'_, '_> {
    /// The type that `keyword name` means. With `declares`, only the innermost scope is searched.
    pub(crate) fn tagged_type(
        &mut self,
        keyword: Kind,
        name: Name,
        declares: bool,
        location: Location,
    ) -> Result<Type> {
        let types = &mut self.program.types;
        if let Some(ty) = self.scopes.find_tag(name, declares) {
            let declared_with =
                types.record(ty).map_or(Kind::Enum, |record| if record.is_union { Kind::Union } else { Kind::Struct });
            if declared_with != keyword {
                return Err(self.context.error_about(
                    location,
                    name,
                    &format!("is the tag of a `{}`", declared_with.spelling()),
                ));
            }
            return Ok(ty);
        }
        let kind = if keyword == Kind::Enum {
            let enumeration = Enumeration {
                name,
                underlying: IntegerKind::UnsignedInt,
                is_complete: false,
                enumerators: List::default(),
            };
            TypeKind::Enumeration(types.enumerations.push(enumeration))
        } else {
            TypeKind::Record(types.records.push(Record::incomplete(name, keyword == Kind::Union)))
        };
        let ty = types.intern(kind);
        if !name.is_empty() {
            self.scopes.declare_tag(name, ty);
        }
        Ok(ty)
    }

    /// Checks one member of a struct or union. `width` is that of a bit-field.
    pub(crate) fn check_member(&mut self, mut member: Member, width: Option<Expr>) -> Result<Member> {
        let (types, Member { ty, location, .. }) = (self.types(), member);
        if types.is_variably_modified(ty) {
            return Err(self.context.error(location, "a member cannot have a variable length"));
        }
        if !types.is_complete(ty) && types.array(ty).is_none() {
            return Err(self.type_error(location, "a member cannot have the incomplete or function type {}", ty));
        }
        let Some(width) = width else { return Ok(member) };
        let Some(kind) = types.integer(ty) else {
            return Err(self.type_error(location, "a bit-field cannot have the type {}", ty));
        };
        let widest = if kind == IntegerKind::Bool { 1 } else { kind.size() * 8 };
        let width = self.integer_constant(width, "the width of a bit-field")?;
        if !(i128::from(!member.name.is_empty())..=widest.into()).contains(&width) {
            return Err(self
                .context
                .error(location, format!("the width of this bit-field must be from 1 to {widest}")));
        }
        member.width = Some(width as u8);
        Ok(member)
    }

    pub(crate) fn define_record(
        &mut self,
        ty: Type,
        members: &[Member],
        attributes: &Attributes,
        limit: Option<u32>,
        location: Location,
    ) -> Result<()> {
        let TypeKind::Record(id) = self.types().kind(ty) else { return Ok(()) };
        if self.types().records[id].is_complete {
            return Err(self.type_error(location, "{} is defined twice", ty));
        }
        let unnamed_bit_fields_align = self.context.platform.unnamed_bit_fields_align;
        let packing = Packing {
            is_packed: attributes.has(Flag::Packed),
            limit,
            alignment: attributes.alignment,
            unnamed_bit_fields_align,
        };
        let types = &mut self.program.types;
        types.records[id].is_transparent = attributes.has(Flag::TransparentUnion);
        types.records[id].may_alias = attributes.has(Flag::MayAlias);
        let fits = types.lay_out(id, members, packing);
        if let Some((position, name)) = types.index_members(id) {
            return Err(self.context.error_about(members[position].location, name, "names two members"));
        }
        let not_last = members.split_last().map_or(&[][..], |(_, others)| others);
        if let Some(member) =
            not_last.iter().find(|member| !types.records[id].is_union && !types.is_complete(member.ty))
        {
            return Err(self.context.error(member.location, "a flexible array member must be the last member"));
        }
        if !fits {
            return Err(self.type_error(location, "{} is too large", ty));
        }
        self.shallow_enough(ty, location).map(drop)
    }

    /// Declares an enumeration constant. `fixed` is the underlying type, if the enumeration names one.
    pub(crate) fn declare_enumerator(
        &mut self,
        name: Name,
        value: i128,
        fixed: Option<Type>,
        location: Location,
    ) -> Result<Id<Enumerator>> {
        let candidates = [Type::INT, Type::UNSIGNED, Type::LONG, Type::SIZE];
        let holds = |ty: &&Type| self.types().format(**ty).wrap(value) == value;
        let Some(&ty) = fixed.as_ref().map_or(&candidates[..], std::slice::from_ref).iter().find(holds) else {
            return Err(self.context.error_about(location, name, "has a value that its type cannot hold"));
        };
        self.must_be_new(name, location)?;
        let id = self.program.types.enumerators.push(Enumerator { name, location, ty, value });
        self.scopes.declare(name, Entity::Enumerator(id));
        Ok(id)
    }

    /// Gives an enumeration the underlying type that follows its colon.
    pub(crate) fn fix_underlying_type(&mut self, ty: Type, underlying: Type, location: Location) -> Result<()> {
        let (TypeKind::Enumeration(id), Some(kind)) = (self.types().kind(ty), self.types().integer(underlying)) else {
            return Err(self.type_error(location, "an enumeration cannot be based on {}", underlying));
        };
        self.program.types.enumerations[id].underlying = kind;
        Ok(())
    }

    pub(crate) fn define_enumeration(
        &mut self,
        ty: Type,
        constants: &[Id<Enumerator>],
        is_fixed: bool,
        attributes: &Attributes,
        location: Location,
    ) -> Result<()> {
        let TypeKind::Enumeration(id) = self.types().kind(ty) else { return Ok(()) };
        if self.types().enumerations[id].is_complete {
            return Err(self.type_error(location, "{} is defined twice", ty));
        }
        let types = &mut self.program.types;
        let copies: Vec<_> = constants.iter().map(|&constant| types.enumerators[constant]).collect();
        if !is_fixed {
            let is_short = attributes.has(Flag::Packed) || self.context.dialect.short_enums;
            let least = if attributes.mode > 0 {
                attributes.mode.into()
            } else if is_short {
                1
            } else {
                4
            };
            let is_signed = copies.iter().any(|constant| constant.value < 0);
            let mut kinds = [1, 2, 4, 8]
                .into_iter()
                .filter(|&size| size >= least)
                .filter_map(|size| IntegerKind::with_size(size, is_signed));
            let holds_all =
                |kind: &IntegerKind| copies.iter().all(|constant| kind.format().wrap(constant.value) == constant.value);
            let underlying = kinds.find(holds_all).unwrap_or(IntegerKind::Long);
            types.enumerations[id].underlying = underlying;
            for &constant in constants {
                let constant = &mut types.enumerators[constant];
                if constant.ty != Type::INT {
                    (constant.ty, constant.value) = (ty, underlying.format().wrap(constant.value));
                }
            }
        }
        types.enumerations[id].enumerators = types.enumerators.extend(copies);
        types.enumerations[id].is_complete = true;
        Ok(())
    }

    pub(crate) fn shallow_enough(&mut self, ty: Type, location: Location) -> Result<Type> {
        if self.types().depth(ty) > limits::TYPE_DEPTH {
            return Err(self
                .context
                .fatal(location, format!("the type is nested deeper than {} levels", limits::TYPE_DEPTH)));
        }
        Ok(ty)
    }

    /// The length that stands between brackets. One that is not a constant is kept in a new variable.
    pub(crate) fn array_length(&mut self, length: Expr) -> Result<Length> {
        let length = self.value(length)?;
        let (ty, location) = (self.ty(length), self.program.location(length));
        match self.program.constant(length) {
            _ if !self.types().is_integer(ty) => {
                Err(self.type_error(location, "the length of an array must be an integer, not {}", ty))
            }
            Some(..0) if self.types().is_signed(ty) => {
                Err(self.context.error(location, "the length of an array cannot be negative"))
            }
            Some(count) => Ok(Length::Known(u64::try_from(count).unwrap_or(u64::MAX))),
            None if self.scopes.is_file_scope() => {
                Err(self.context.error(location, "the length of an array outside a function must be a constant"))
            }
            None => {
                let ((count, target), length) =
                    (self.temporary(Type::SIZE, location), self.convert(length, Type::SIZE));
                let assignment = self.node(ExprKind::Assign(target, length), Type::SIZE, location);
                self.pending_lengths.push(assignment);
                Ok(Length::Variable(count))
            }
        }
    }

    pub(crate) fn array_type(&mut self, element: Type, length: Length, location: Location) -> Result<Type> {
        if !self.types().is_complete(element) {
            return Err(self.type_error(
                location,
                "an array cannot have elements of the incomplete or function type {}",
                element,
            ));
        }
        let ty = self.program.types.array_of(element, length);
        if self.types().size(ty) > Some(limits::TYPE_SIZE) {
            return Err(self.context.error(location, "the array is too large"));
        }
        Ok(ty)
    }

    pub(crate) fn function_type(&mut self, signature: Signature, location: Location) -> Result<Type> {
        if self.types().is_function(signature.result) || self.types().array(signature.result).is_some() {
            return Err(self.type_error(location, "a function cannot return {}", signature.result));
        }
        Ok(self.program.types.function(Signature { result: signature.result.unqualified(), ..signature }))
    }

    /// The type of a parameter that is declared with `ty`.
    pub(crate) fn adjusted_parameter(&mut self, ty: Type) -> Type {
        match self.types().array(ty) {
            Some((element, _)) => self.program.types.pointer_to(element),
            None if self.types().is_function(ty) => self.program.types.pointer_to(ty),
            None => ty,
        }
    }

    /// A stand-in for a complex or vector type. A system header may declare things with it, but nothing can use it.
    pub(crate) fn unsupported_type(
        &mut self,
        keyword: Name,
        size: u64,
        alignment: u32,
        location: Location,
    ) -> Result<Type> {
        if !self.context.locations.presumed(location).is_system {
            return Err(self.context.error_about(location, keyword, "is not supported"));
        }
        let types = &mut self.program.types;
        let (id, bytes) = (
            types.records.push(Record::incomplete(keyword, false)),
            types.array_of(self.char_type, Length::Known(size)),
        );
        types.lay_out(id, &[Member { ty: bytes, ..Member::default() }], Packing { alignment, ..Packing::default() });
        types.records[id].is_unsupported = true;
        Ok(types.intern(TypeKind::Record(id)))
    }

    pub(super) fn must_be_supported(&mut self, ty: Type, location: Location) -> Result<()> {
        match self.types().is_unsupported(ty) {
            true => Err(self.context.error(location, "complex and vector types are not supported")),
            false => Ok(()),
        }
    }

    /// Applies the attribute `mode`, which picks an arithmetic type by its size.
    pub(crate) fn with_mode(&mut self, ty: Type, size: u8, location: Location) -> Result<Type> {
        let types = self.types();
        let resized = match (types.integer(ty), size) {
            _ if size == 0 || types.is_unsupported(ty) || types.size(ty) == Some(size.into()) => return Ok(ty),
            (Some(kind), _) => IntegerKind::with_size(size.into(), kind.is_signed()).map(Type::integer),
            (None, 4) => types.is_float(ty).then_some(Type::FLOAT),
            (None, 16) => types.is_float(ty).then_some(Type::FLOAT128),
            (None, 8) => types.is_float(ty).then_some(Type::DOUBLE),
            _ => None,
        };
        resized
            .map(|resized| resized.with(ty.qualifiers()))
            .ok_or_else(|| self.type_error(location, "the mode does not suit {}", ty))
    }
}

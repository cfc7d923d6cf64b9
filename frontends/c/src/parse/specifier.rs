//! Declaration specifiers and type names.

use super::Parser;
use crate::attribute::Flag;
use crate::check::{Declaration, Entity, Storage};
use crate::context::Result;
use crate::dialect::Standard;
use crate::token::{Kind, Token};
use crate::types::{ATOMIC, CONST, IntegerKind, Qualifiers, RESTRICT, Type, VOLATILE};

/// What the declarators of one declaration share.
#[derive(Clone, Copy, Default)]
pub(super) struct Specifiers {
    /// Its type is the base type, and it has no name.
    pub(super) declaration: Declaration,
    /// The type comes from the initializer.
    pub(super) is_inferred: bool,
    /// The type is a struct or union without a tag that is defined here.
    pub(super) is_anonymous_record: bool,
}

/// The type specifiers read so far.
#[derive(Default)]
struct TypeWords {
    /// `int`, `char`, `double` or the like.
    basic: Option<Kind>,
    /// `signed` or `unsigned`.
    sign: Option<Kind>,
    shorts: u32,
    longs: u32,
    /// A typedef, struct, union, enumeration or `typeof`.
    named: Option<Type>,
    has_repeat: bool,
    /// `_Complex`.
    complex: Option<Token>,
}

impl TypeWords {
    fn is_empty(&self) -> bool {
        self.named.is_none() && !self.has_keyword()
    }

    fn has_keyword(&self) -> bool {
        self.basic.is_some() || self.sign.is_some() || self.shorts + self.longs > 0
    }

    fn name(&mut self, ty: Type) {
        self.has_repeat |= self.named.replace(ty).is_some();
    }

    fn resolve(&self, char_type: Type) -> Option<Type> {
        if self.has_repeat || self.named.is_some() {
            return self.named.filter(|_| !self.has_repeat && !self.has_keyword());
        }
        let signed = match (self.basic.unwrap_or(Kind::Int), self.shorts, self.longs, self.sign) {
            (Kind::Void, 0, 0, None) => return Some(Type::VOID),
            (Kind::Bool, 0, 0, None) => return Some(Type::BOOL),
            (Kind::Float, 0, 0, None) => return Some(Type::FLOAT),
            (Kind::Double, 0, 0, None) => return Some(Type::DOUBLE),
            (Kind::Double, 0, 1, None) => return Some(Type::LONG_DOUBLE),
            (Kind::Char, 0, 0, None) => return Some(char_type),
            (Kind::Char, 0, 0, _) => IntegerKind::SignedChar,
            (Kind::Int, 1, 0, _) => IntegerKind::Short,
            (Kind::Int, 0, 0, _) => IntegerKind::Int,
            (Kind::Int, 0, 1, _) => IntegerKind::Long,
            (Kind::Int, 0, 2, _) => IntegerKind::LongLong,
            (Kind::Int128, 0, 0, _) => IntegerKind::Int128,
            _ => return None,
        };
        Some(Type::integer(if self.sign == Some(Kind::Unsigned) { signed.unsigned() } else { signed }))
    }
}

pub(super) fn qualifier(kind: Kind) -> Option<Qualifiers> {
    match kind {
        Kind::Const => Some(CONST),
        Kind::Volatile => Some(VOLATILE),
        Kind::Restrict => Some(RESTRICT),
        Kind::Atomic => Some(ATOMIC),
        _ => None,
    }
}

impl Parser<'_, '_> {
    /// Whether `token` can be the first of declaration specifiers.
    #[inline]
    pub(super) fn starts_specifiers(&self, token: Token) -> bool {
        use Kind::*;
        match token.kind {
            Identifier => matches!(self.checker.scopes.find(token.name), Entity::Typedef(_)),
            Void | Bool | Char | Short | Int | Long | Int128 | Float | Double | Signed | Unsigned | Struct | Union
            | Enum => true,
            Complex | Typeof | TypeofUnqual | AutoType | Const | Volatile | Restrict | Atomic | Alignas | Attribute => {
                true
            }
            Typedef | Extern | Static | Auto | Register | ThreadLocal | Constexpr | Inline | Noreturn => true,
            _ => false,
        }
    }

    /// declaration-specifiers = { storage-class | type-specifier | qualifier | function-specifier | alignment
    ///     | attributes }
    pub(super) fn specifiers(&mut self) -> Result<Specifiers> {
        let (mut specifiers, mut words, mut qualifiers) = (Specifiers::default(), TypeWords::default(), 0);
        let location = self.token.location;
        loop {
            if self.type_specifier(&mut specifiers, &mut words)? {
                continue;
            } else if let Some(qualifier) = qualifier(self.token.kind) {
                qualifiers |= qualifier;
                self.advance();
            } else if !self.other_specifier(&mut specifiers)? {
                break;
            }
        }
        let declaration = &mut specifiers.declaration;
        if words.is_empty()
            && declaration.storage == Storage::Auto
            && self.checker.context.dialect.standard == Standard::C23
        {
            (declaration.storage, specifiers.is_inferred) = (Storage::Unspecified, true);
        }
        let mut ty = words
            .resolve(self.checker.char_type)
            .ok_or_else(|| self.error(location, "these type specifiers do not go together"))?;
        if let Some(Token { name, location, .. }) = words.complex {
            let (size, alignment) = (self.checker.types().size(ty).unwrap_or(0), self.checker.types().alignment(ty));
            ty = self.checker.unsupported_type(name, size * 2, alignment, location)?;
        }
        declaration.ty = ty.with(qualifiers | if declaration.is_constexpr { CONST } else { 0 });
        declaration.location = location;
        Ok(specifiers)
    }

    /// Reads a type specifier, if one is next.
    fn type_specifier(&mut self, specifiers: &mut Specifiers, words: &mut TypeWords) -> Result<bool> {
        let Token { kind, name, location, .. } = self.token;
        match kind {
            Kind::Void | Kind::Bool | Kind::Char | Kind::Int | Kind::Int128 | Kind::Float | Kind::Double => {
                words.has_repeat |= words.basic.replace(kind).is_some();
            }
            Kind::Signed | Kind::Unsigned => words.has_repeat |= words.sign.replace(kind).is_some(),
            Kind::Short => words.shorts += 1,
            Kind::Complex => words.complex = Some(self.token),
            Kind::Long => words.longs += 1,
            Kind::AutoType => specifiers.is_inferred = true,
            Kind::Unsupported => return Err(self.expected("a type")),
            Kind::Identifier if words.is_empty() => match self.checker.scopes.find(name) {
                Entity::Typedef(ty) if !specifiers.is_inferred => words.name(ty),
                _ if matches!(self.peek().kind, Kind::Identifier | Kind::Star) => {
                    self.checker.context.error_about(location, name, "is not the name of a type");
                    words.name(Type::INT);
                }
                _ => return Ok(false),
            },
            Kind::Struct | Kind::Union | Kind::Enum => {
                let ty = self.nested(Self::tag_specifier)?;
                specifiers.is_anonymous_record =
                    self.checker.types().record(ty).is_some_and(|record| record.name.is_empty());
                words.name(ty);
                return Ok(true);
            }
            Kind::Typeof | Kind::TypeofUnqual => {
                self.advance();
                let ty = self.parenthesized(Self::typeof_operand)?;
                words.name(if kind == Kind::Typeof { ty } else { ty.unqualified() });
                return Ok(true);
            }
            Kind::Atomic if self.peek().kind == Kind::LeftParen => {
                self.advance();
                words.name(self.parenthesized(Self::type_name)?.with(ATOMIC));
                return Ok(true);
            }
            _ => return Ok(false),
        }
        self.advance();
        Ok(true)
    }

    /// typeof-operand = type-name | expression
    fn typeof_operand(&mut self) -> Result<Type> {
        if self.starts_specifiers(self.token) {
            return self.type_name();
        }
        let operand = self.expression()?;
        let ty = self.checker.ty(operand);
        if self.checker.types().is_variably_modified(ty) {
            let value = self.checker.value(operand)?;
            self.checker.pending_lengths.push(value);
        }
        Ok(ty)
    }

    /// Reads a storage class, function specifier, alignment or attribute, if one is next.
    fn other_specifier(&mut self, specifiers: &mut Specifiers) -> Result<bool> {
        let declaration = &mut specifiers.declaration;
        let (mut storage, kind) = (Storage::Unspecified, self.token.kind);
        match kind {
            Kind::Typedef => storage = Storage::Typedef,
            Kind::Extern => storage = Storage::Extern,
            Kind::Static => storage = Storage::Static,
            Kind::Auto => storage = Storage::Auto,
            Kind::Register => storage = Storage::Register,
            Kind::ThreadLocal => declaration.is_thread_local = true,
            Kind::Constexpr => declaration.is_constexpr = true,
            Kind::Inline => declaration.is_inline = true,
            Kind::Noreturn => declaration.attributes.set(Flag::NoReturn),
            Kind::Extension => {}
            Kind::Alignas => {
                self.advance();
                let alignment = self.parenthesized(|parser| match parser.starts_specifiers(parser.token) {
                    true => parser.type_name().map(|ty| parser.checker.types().alignment(ty)),
                    false => parser.alignment(),
                })?;
                declaration.attributes.alignment = declaration.attributes.alignment.max(alignment);
                return Ok(true);
            }
            _ if self.at_attribute() => return self.attributes(&mut declaration.attributes).map(|()| true),
            _ => return Ok(false),
        }
        let location = self.advance().location;
        match (declaration.storage, storage) {
            (_, Storage::Unspecified) => {}
            (Storage::Unspecified, _) => declaration.storage = storage,
            (Storage::Auto, other) | (other, Storage::Auto)
                if self.checker.context.dialect.standard == Standard::C23 =>
            {
                (declaration.storage, specifiers.is_inferred) = (other, true);
            }
            _ => return Err(self.error(location, "a declaration can have only one storage class")),
        }
        Ok(true)
    }

    /// type-name = specifiers [ abstract-declarator ]
    pub(super) fn type_name(&mut self) -> Result<Type> {
        if !self.starts_specifiers(self.token) {
            return Err(self.expected("a type"));
        }
        let specifiers = self.specifiers()?;
        let Declaration { name, ty, location, attributes, .. } = self.declarator(&specifiers)?.declaration;
        if !name.is_empty() {
            return Err(self.checker.context.error_about(location, name, "cannot be declared in a type name"));
        }
        let is_variant = attributes.alignment != 0 || attributes.has(Flag::MayAlias);
        Ok(if is_variant {
            self.checker.program.types.variant(ty, attributes.alignment, attributes.has(Flag::MayAlias))
        } else {
            ty
        })
    }
}

//! C types. A [`Type`] is a handle with its qualifiers in the low bits; derived types are interned.

mod compatible;
mod describe;
mod layout;

use rustc_hash::FxHashMap;

pub(crate) use self::layout::{Member, Packing};
use crate::arena::{Arena, Id, List};
use crate::constant::{FloatFormat, Integer};
use crate::location::Location;
use crate::names::Name;
use crate::tree::Local;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Type(u32);

pub(crate) type Qualifiers = u8;
pub(crate) const CONST: Qualifiers = 1;
pub(crate) const VOLATILE: Qualifiers = 2;
pub(crate) const RESTRICT: Qualifiers = 4;
pub(crate) const ATOMIC: Qualifiers = 8;

impl Type {
    pub(crate) const VOID: Type = Type::at(0);
    pub(crate) const BOOL: Type = Type::integer(IntegerKind::Bool);
    pub(crate) const INT: Type = Type::integer(IntegerKind::Int);
    pub(crate) const UNSIGNED: Type = Type::integer(IntegerKind::UnsignedInt);
    pub(crate) const LONG: Type = Type::integer(IntegerKind::Long);
    pub(crate) const SIZE: Type = Type::integer(IntegerKind::UnsignedLong);
    pub(crate) const FLOAT: Type = Type::float(FloatKind::Float);
    pub(crate) const DOUBLE: Type = Type::float(FloatKind::Double);
    pub(crate) const LONG_DOUBLE: Type = Type::float(FloatKind::LongDouble);
    pub(crate) const FLOAT128: Type = Type::float(FloatKind::Float128);
    pub(crate) const VOID_POINTER: Type = Type::at(Type::FLOAT128.index() + 1);

    const fn at(index: usize) -> Type {
        Type((index as u32) << 4)
    }

    pub(crate) const fn integer(kind: IntegerKind) -> Type {
        Type::at(1 + kind as usize)
    }

    pub(crate) const fn float(kind: FloatKind) -> Type {
        Type::at(1 + IntegerKind::ALL.len() + kind as usize)
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize >> 4
    }

    pub(crate) fn qualifiers(self) -> Qualifiers {
        self.0 as u8 & 15
    }

    pub(crate) fn is(self, qualifiers: Qualifiers) -> bool {
        self.qualifiers() & qualifiers != 0
    }

    pub(crate) fn with(self, qualifiers: Qualifiers) -> Type {
        Type(self.0 | u32::from(qualifiers))
    }

    pub(crate) fn unqualified(self) -> Type {
        Type(self.0 & !15)
    }
}

/// In order of rank, each signed type before its unsigned one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum IntegerKind {
    Bool,
    /// Plain `char` where it is signed.
    CharWithSign,
    /// Plain `char` where it is unsigned.
    CharWithoutSign,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    Int128,
    UnsignedInt128,
}

impl IntegerKind {
    /// Each kind with its size and spelling.
    const ALL: [(IntegerKind, u8, &'static str); 15] = [
        (Self::Bool, 1, "_Bool"),
        (Self::CharWithSign, 1, "char"),
        (Self::CharWithoutSign, 1, "char"),
        (Self::SignedChar, 1, "signed char"),
        (Self::UnsignedChar, 1, "unsigned char"),
        (Self::Short, 2, "short"),
        (Self::UnsignedShort, 2, "unsigned short"),
        (Self::Int, 4, "int"),
        (Self::UnsignedInt, 4, "unsigned int"),
        (Self::Long, 8, "long"),
        (Self::UnsignedLong, 8, "unsigned long"),
        (Self::LongLong, 8, "long long"),
        (Self::UnsignedLongLong, 8, "unsigned long long"),
        (Self::Int128, 16, "__int128"),
        (Self::UnsignedInt128, 16, "unsigned __int128"),
    ];

    pub(crate) fn with_size(size: u64, is_signed: bool) -> Option<IntegerKind> {
        let mut kinds = Self::ALL[Self::SignedChar as usize..].iter().map(|row| row.0);
        kinds.find(|kind| kind.size() == size && kind.is_signed() == is_signed)
    }

    pub(crate) fn size(self) -> u64 {
        Self::ALL[self as usize].1.into()
    }

    pub(crate) fn spelling(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    pub(crate) fn is_signed(self) -> bool {
        self as u8 % 2 == 1
    }

    pub(crate) fn unsigned(self) -> IntegerKind {
        Self::ALL[self as usize + usize::from(self.is_signed())].0
    }

    pub(crate) fn format(self) -> Integer {
        Integer { bits: self.size() as u32 * 8, is_signed: self.is_signed() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum FloatKind {
    Float,
    Double,
    LongDouble,
    Float128,
}

impl FloatKind {
    pub(crate) fn spelling(self) -> &'static str {
        ["float", "double", "long double", "__float128"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum TypeKind {
    Void,
    Integer(IntegerKind),
    /// The value of a bit-field wider than `int`. As in gcc, arithmetic on it keeps that many bits.
    Bits(IntegerKind, u8),
    Enumeration(Id<Enumeration>),
    Float(FloatKind),
    Pointer(Type),
    /// The element's qualifiers are on the handle of the array.
    Array(Type, Length),
    Function(Id<Signature>),
    Record(Id<Record>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Length {
    Known(u64),
    Unknown,
    /// The variable that holds the number of elements.
    Variable(Id<Local>),
}

#[derive(Clone, Copy)]
pub(crate) struct Signature {
    pub(crate) result: Type,
    pub(crate) parameters: List<Type>,
    pub(crate) is_variadic: bool,
    pub(crate) has_prototype: bool,
}

/// A struct or union.
#[derive(Clone, Copy, Default)]
pub(crate) struct Record {
    pub(crate) name: Name,
    pub(crate) is_union: bool,
    pub(crate) is_complete: bool,
    /// As a parameter, the union takes a value of any member's type.
    pub(crate) is_transparent: bool,
    pub(crate) may_alias: bool,
    pub(crate) has_const_member: bool,
    /// It stands in for a complex or vector type that a system header declares, or has such a member.
    pub(crate) is_unsupported: bool,
    pub(crate) fields: List<Field>,
    size: u64,
    alignment: u32,
    depth: u16,
}

impl Record {
    pub(crate) fn incomplete(name: Name, is_union: bool) -> Record {
        Record { name, is_union, ..Record::default() }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) name: Name,
    pub(crate) ty: Type,
    pub(crate) owner: Id<Record>,
    /// For a bit-field, the offset of the byte that holds its lowest bit.
    pub(crate) offset: u64,
    pub(crate) alignment: u32,
    pub(crate) bits: Option<BitField>,
}

#[derive(Clone, Copy)]
pub(crate) struct BitField {
    /// The place of the lowest bit in its byte.
    pub(crate) shift: u8,
    pub(crate) width: u8,
    /// The container, whose bytes an access may touch, starts this far before the field's offset.
    pub(crate) container_before: u8,
    pub(crate) container_size: u8,
}

impl BitField {
    /// The number of bytes that hold a bit of the field.
    pub(crate) fn bytes(self) -> u64 {
        if self.width == 0 { 0 } else { (u64::from(self.shift) + u64::from(self.width)).div_ceil(8) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Enumeration {
    pub(crate) name: Name,
    pub(crate) underlying: IntegerKind,
    pub(crate) is_complete: bool,
    pub(crate) enumerators: List<Enumerator>,
}

#[derive(Clone, Copy)]
pub(crate) struct Enumerator {
    pub(crate) name: Name,
    pub(crate) location: Location,
    pub(crate) ty: Type,
    pub(crate) value: i128,
}

#[derive(Clone, Copy)]
struct TypeData {
    kind: TypeKind,
    /// The bytes of an array, if its length and its element's size are known.
    array_size: Option<u64>,
    /// From an attribute of a typedef; otherwise zero.
    alignment: u32,
    may_alias: bool,
    is_variably_modified: bool,
    /// For the debugger: the typedef that this type is, and the type that it names.
    typedef: Option<(Name, Type)>,
    depth: u16,
}

#[derive(Default)]
pub(crate) struct Types {
    data: Vec<TypeData>,
    interned: FxHashMap<TypeKind, Type>,
    /// The field of a record that has a name, or that is the anonymous member which contains it.
    members: FxHashMap<(Id<Record>, Name), Id<Field>>,
    pub(crate) signatures: Arena<Signature>,
    pub(crate) parameters: Arena<Type>,
    pub(crate) records: Arena<Record>,
    pub(crate) fields: Arena<Field>,
    pub(crate) enumerations: Arena<Enumeration>,
    pub(crate) enumerators: Arena<Enumerator>,
    long_double_is_extended: bool,
}

impl Types {
    pub(crate) fn new(long_double_is_extended: bool) -> Types {
        let mut types = Types { long_double_is_extended, ..Types::default() };
        let integers = IntegerKind::ALL.map(|row| TypeKind::Integer(row.0));
        let floats =
            [FloatKind::Float, FloatKind::Double, FloatKind::LongDouble, FloatKind::Float128].map(TypeKind::Float);
        for kind in [TypeKind::Void].into_iter().chain(integers).chain(floats).chain([TypeKind::Pointer(Type::VOID)]) {
            types.intern(kind);
        }
        types
    }

    pub(crate) fn intern(&mut self, kind: TypeKind) -> Type {
        if let Some(&known) = self.interned.get(&kind) {
            return known;
        }
        let mut data = TypeData {
            kind,
            array_size: None,
            alignment: 0,
            may_alias: false,
            is_variably_modified: false,
            typedef: None,
            depth: 0,
        };
        let base = match kind {
            TypeKind::Pointer(base) | TypeKind::Array(base, _) => Some(base),
            TypeKind::Function(signature) => {
                let parameters = &self.parameters[self.signatures[signature].parameters];
                data.depth = parameters.iter().map(|&parameter| self.depth(parameter)).max().unwrap_or(0);
                Some(self.signatures[signature].result)
            }
            _ => None,
        };
        if let Some(base) = base {
            data.depth = data.depth.max(self.depth(base)).saturating_add(1);
            data.is_variably_modified = self.is_variably_modified(base);
        }
        match kind {
            TypeKind::Array(element, Length::Known(length)) => {
                data.array_size = self.size(element).map(|size| size.saturating_mul(length))
            }
            TypeKind::Array(_, Length::Variable(_)) => data.is_variably_modified = true,
            _ => {}
        }
        let ty = self.add(data);
        self.interned.insert(kind, ty);
        ty
    }

    fn add(&mut self, data: TypeData) -> Type {
        self.data.push(data);
        Type::at(self.data.len() - 1)
    }

    /// The type that a typedef with the attributes `aligned` or `may_alias` names.
    pub(crate) fn variant(&mut self, ty: Type, alignment: u32, may_alias: bool) -> Type {
        let data = self.data[ty.index()];
        let alignment = if alignment == 0 { data.alignment } else { alignment };
        self.add(TypeData { alignment, may_alias: may_alias || data.may_alias, ..data }).with(ty.qualifiers())
    }

    /// `ty` under the name of a typedef, which only a debugger sees.
    pub(crate) fn named(&mut self, ty: Type, name: Name) -> Type {
        // Chains are cut short so that they do not add to the depth of types.
        let data = self.data[ty.index()];
        let target = data.typedef.map_or(ty.unqualified(), |(_, target)| target);
        self.add(TypeData { typedef: Some((name, target)), ..data }).with(ty.qualifiers())
    }

    pub(crate) fn typedef(&self, ty: Type) -> Option<(Name, Type)> {
        self.data[ty.index()].typedef
    }

    pub(crate) fn pointer_to(&mut self, target: Type) -> Type {
        self.intern(TypeKind::Pointer(target))
    }

    pub(crate) fn array_of(&mut self, element: Type, length: Length) -> Type {
        let stays = element.qualifiers() & ATOMIC;
        self.intern(TypeKind::Array(element.unqualified().with(stays), length)).with(element.qualifiers() & !stays)
    }

    pub(crate) fn function(&mut self, signature: Signature) -> Type {
        let id = self.signatures.push(signature);
        self.intern(TypeKind::Function(id))
    }

    #[inline]
    pub(crate) fn kind(&self, ty: Type) -> TypeKind {
        self.data[ty.index()].kind
    }

    pub(crate) fn depth(&self, ty: Type) -> u16 {
        self.record(ty).map_or(self.data[ty.index()].depth, |record| record.depth)
    }

    pub(crate) fn is_variably_modified(&self, ty: Type) -> bool {
        self.data[ty.index()].is_variably_modified
    }

    pub(crate) fn may_alias(&self, ty: Type) -> bool {
        self.data[ty.index()].may_alias || self.record(ty).is_some_and(|record| record.may_alias)
    }

    #[inline]
    pub(crate) fn integer(&self, ty: Type) -> Option<IntegerKind> {
        match self.kind(ty) {
            TypeKind::Integer(kind) | TypeKind::Bits(kind, _) => Some(kind),
            TypeKind::Enumeration(id) => Some(self.enumerations[id].underlying),
            _ => None,
        }
    }

    /// How an integer or a pointer holds its value.
    pub(crate) fn format(&self, ty: Type) -> Integer {
        match self.kind(ty) {
            TypeKind::Bits(kind, width) => Integer { bits: width.into(), is_signed: kind.is_signed() },
            _ => self.integer(ty).unwrap_or(IntegerKind::UnsignedLong).format(),
        }
    }

    pub(crate) fn float_format(&self, ty: Type) -> Option<FloatFormat> {
        match self.kind(ty) {
            TypeKind::Float(FloatKind::Float) => Some(FloatFormat::Single),
            TypeKind::Float(FloatKind::Double) => Some(FloatFormat::Double),
            TypeKind::Float(FloatKind::Float128) => Some(FloatFormat::Quad),
            TypeKind::Float(_) => {
                Some(if self.long_double_is_extended { FloatFormat::Extended } else { FloatFormat::Quad })
            }
            _ => None,
        }
    }

    pub(crate) fn is_void(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Void)
    }

    pub(crate) fn is_bool(&self, ty: Type) -> bool {
        self.integer(ty) == Some(IntegerKind::Bool)
    }

    pub(crate) fn is_integer(&self, ty: Type) -> bool {
        self.integer(ty).is_some()
    }

    pub(crate) fn is_signed(&self, ty: Type) -> bool {
        self.integer(ty).is_some_and(IntegerKind::is_signed)
    }

    pub(crate) fn is_float(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Float(_))
    }

    pub(crate) fn is_arithmetic(&self, ty: Type) -> bool {
        self.is_integer(ty) || self.is_float(ty)
    }

    pub(crate) fn is_pointer(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Pointer(_))
    }

    pub(crate) fn is_scalar(&self, ty: Type) -> bool {
        self.is_arithmetic(ty) || self.is_pointer(ty)
    }

    pub(crate) fn is_aggregate(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Array(..) | TypeKind::Record(_))
    }

    pub(crate) fn is_unsupported(&self, ty: Type) -> bool {
        self.record(self.innermost_element(ty)).is_some_and(|record| record.is_unsupported)
    }

    pub(crate) fn is_function(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Function(_))
    }

    pub(crate) fn pointee(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Pointer(target) = self.kind(ty) { Some(target) } else { None }
    }

    /// The element type, with its qualifiers, and the length of an array.
    pub(crate) fn array(&self, ty: Type) -> Option<(Type, Length)> {
        if let TypeKind::Array(element, length) = self.kind(ty) {
            Some((element.with(ty.qualifiers()), length))
        } else {
            None
        }
    }

    /// What is left of `ty` without its array dimensions.
    pub(crate) fn innermost_element(&self, mut ty: Type) -> Type {
        while let Some((element, _)) = self.array(ty) {
            ty = element;
        }
        ty
    }

    pub(crate) fn signature(&self, ty: Type) -> Option<Signature> {
        if let TypeKind::Function(id) = self.kind(ty) { Some(self.signatures[id]) } else { None }
    }

    pub(crate) fn record(&self, ty: Type) -> Option<&Record> {
        if let TypeKind::Record(id) = self.kind(ty) { Some(&self.records[id]) } else { None }
    }

    /// The field of `ty` called `name`, or the anonymous member that has it.
    pub(crate) fn member(&self, ty: Type, name: Name) -> Option<Id<Field>> {
        if let TypeKind::Record(id) = self.kind(ty) { self.members.get(&(id, name)).copied() } else { None }
    }

    /// The size in bytes of a complete type that is not a variable-length array.
    pub(crate) fn size(&self, ty: Type) -> Option<u64> {
        match self.kind(ty) {
            TypeKind::Void | TypeKind::Function(_) => None,
            TypeKind::Integer(_) | TypeKind::Bits(..) | TypeKind::Enumeration(_) => {
                self.integer(ty).map(IntegerKind::size)
            }
            TypeKind::Float(kind) => Some(4 << kind.min(FloatKind::LongDouble) as u8),
            TypeKind::Pointer(_) => Some(8),
            TypeKind::Array(..) => self.data[ty.index()].array_size,
            TypeKind::Record(id) => self.records[id].is_complete.then_some(self.records[id].size),
        }
    }

    pub(crate) fn is_complete(&self, ty: Type) -> bool {
        self.size(ty).is_some() || self.array(ty).is_some_and(|(_, length)| length != Length::Unknown)
    }

    pub(crate) fn alignment(&self, ty: Type) -> u32 {
        let data = self.data[ty.index()];
        let size = self.size(ty).unwrap_or(1);
        match data.kind {
            _ if data.alignment != 0 => data.alignment,
            TypeKind::Array(element, _) => self.alignment(element),
            TypeKind::Record(id) if ty.is(ATOMIC) && size.is_power_of_two() && size <= 16 => {
                self.records[id].alignment.max(size as u32)
            }
            TypeKind::Record(id) => self.records[id].alignment.max(1),
            _ => size as u32,
        }
    }

    /// The type after the integer promotions.
    pub(crate) fn promoted(&self, ty: Type) -> Type {
        match (self.kind(ty), self.integer(ty)) {
            (TypeKind::Float(kind), _) => Type::float(kind),
            (TypeKind::Bits(..), _) | (_, None) => ty.unqualified(),
            (_, Some(kind)) => Type::integer(kind.max(IntegerKind::Int)),
        }
    }

    /// The type after the default argument promotions.
    pub(crate) fn promoted_argument(&self, ty: Type) -> Type {
        if self.promoted(ty) == Type::FLOAT { Type::DOUBLE } else { self.promoted(ty) }
    }

    /// The usual arithmetic conversions of two promoted types.
    pub(crate) fn common(&self, first: Type, second: Type) -> Type {
        let (Some(first_kind), Some(second_kind)) = (self.integer(first), self.integer(second)) else {
            let rank = |ty: Type| (self.is_float(ty), ty.index());
            return if rank(first) > rank(second) { first } else { second };
        };
        let (first_format, second_format) = (self.format(first), self.format(second));
        let higher = if (first_format.bits, first_kind) > (second_format.bits, second_kind) { first } else { second };
        match self.kind(higher) {
            TypeKind::Integer(kind) if first_format.bits == second_format.bits && first_format != second_format => {
                Type::integer(kind.unsigned())
            }
            _ => higher,
        }
    }
}

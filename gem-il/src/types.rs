//! The types of values.

use serde::{Deserialize, Serialize};

/// The type of a tuple's value. Integers have no sign: operators do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Type {
    /// No value.
    Void,
    /// True or false. It has no form in memory: convert it to an integer to store it.
    Bool,
    /// An 8-bit integer.
    I8,
    /// A 16-bit integer.
    I16,
    /// A 32-bit integer.
    I32,
    /// A 64-bit integer.
    I64,
    /// A 128-bit integer.
    I128,
    /// A 64-bit address.
    Ptr,
    /// IEEE single precision.
    F32,
    /// IEEE double precision.
    F64,
    /// 80-bit extended precision in 16 bytes; only on targets whose long double it is.
    F80,
    /// IEEE quadruple precision.
    F128,
    /// Sixteen 8-bit integers.
    I8x16,
    /// Eight 16-bit integers.
    I16x8,
    /// Four 32-bit integers.
    I32x4,
    /// Two 64-bit integers.
    I64x2,
    /// Four singles.
    F32x4,
    /// Two doubles.
    F64x2,
}

impl Type {
    /// Bytes in memory, which is also the natural alignment.
    #[inline]
    pub const fn size(self) -> u32 {
        match self {
            Type::Void => 0,
            Type::Bool | Type::I8 => 1,
            Type::I16 => 2,
            Type::I32 | Type::F32 => 4,
            Type::I64 | Type::Ptr | Type::F64 => 8,
            _ => 16,
        }
    }

    /// Bits of information in a value.
    #[inline]
    pub const fn bits(self) -> u32 {
        match self {
            Type::Bool => 1,
            Type::F80 => 80,
            _ => self.size() * 8,
        }
    }

    /// Whether this is one of `I8` to `I128`.
    #[inline]
    pub const fn is_integer(self) -> bool {
        TypeSet::INTEGER.contains(self)
    }

    /// Whether this is a scalar floating-point type.
    #[inline]
    pub const fn is_float(self) -> bool {
        TypeSet::FLOAT.contains(self)
    }

    /// Whether this is a 128-bit vector.
    #[inline]
    pub const fn is_vector(self) -> bool {
        TypeSet::VECTOR.contains(self)
    }

    /// The integer type of `size` bytes.
    pub const fn integer(size: u32) -> Option<Type> {
        match size {
            1 => Some(Type::I8),
            2 => Some(Type::I16),
            4 => Some(Type::I32),
            8 => Some(Type::I64),
            16 => Some(Type::I128),
            _ => None,
        }
    }

    /// The type of one lane of a vector; a scalar is its own lane.
    #[inline]
    pub const fn lane(self) -> Type {
        match self {
            Type::I8x16 => Type::I8,
            Type::I16x8 => Type::I16,
            Type::I32x4 => Type::I32,
            Type::I64x2 => Type::I64,
            Type::F32x4 => Type::F32,
            Type::F64x2 => Type::F64,
            scalar => scalar,
        }
    }
}

#[doc(hidden)]
impl Type {
    #[rustfmt::skip]
    pub const ALL: [Type; 18] = [
        Type::Void, Type::Bool, Type::I8, Type::I16, Type::I32, Type::I64, Type::I128, Type::Ptr, Type::F32, Type::F64,
        Type::F80, Type::F128, Type::I8x16, Type::I16x8, Type::I32x4, Type::I64x2, Type::F32x4, Type::F64x2,
    ];

    pub const fn name(self) -> &'static str {
        [
            "void", "bool", "i8", "i16", "i32", "i64", "i128", "ptr", "f32", "f64", "f80", "f128", "i8x16", "i16x8",
            "i32x4", "i64x2", "f32x4", "f64x2",
        ][self as usize]
    }

    pub const fn lanes(self) -> u32 {
        if self.is_vector() { 16 / self.lane().size() } else { 1 }
    }

    /// The vector whose lanes have this type.
    pub const fn vector(self) -> Option<Type> {
        match self {
            Type::I8 => Some(Type::I8x16),
            Type::I16 => Some(Type::I16x8),
            Type::I32 => Some(Type::I32x4),
            Type::I64 => Some(Type::I64x2),
            Type::F32 => Some(Type::F32x4),
            Type::F64 => Some(Type::F64x2),
            _ => None,
        }
    }

    /// What comparing two values of this type gives: `Bool`, or a vector with lanes of all ones or all zeros.
    pub const fn comparison(self) -> Type {
        match self {
            Type::F32x4 => Type::I32x4,
            Type::F64x2 => Type::I64x2,
            _ if self.is_vector() => self,
            _ => Type::Bool,
        }
    }

    /// Ones in the bits that a value has.
    #[inline]
    pub const fn mask(self) -> u128 {
        if self.bits() == 128 { u128::MAX } else { (1 << self.bits()) - 1 }
    }

    /// The form in which a literal of at most 64 bits is kept: integers sign-extended, the rest zero-extended.
    #[inline]
    pub const fn normalize(self, value: i64) -> i64 {
        match self {
            Type::Bool => value & 1,
            Type::I8 => value as i8 as i64,
            Type::I16 => value as i16 as i64,
            Type::I32 => value as i32 as i64,
            Type::F32 => value as u32 as i64,
            _ => value,
        }
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

/// A class of types, as the operator, rewrite and pattern tables name them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypeSet(pub u32);

impl TypeSet {
    pub const VOID: TypeSet = TypeSet::of(&[Type::Void]);
    pub const BOOL: TypeSet = TypeSet::of(&[Type::Bool]);
    pub const PTR: TypeSet = TypeSet::of(&[Type::Ptr]);
    pub const INTEGER: TypeSet = TypeSet::of(&[Type::I8, Type::I16, Type::I32, Type::I64, Type::I128]);
    pub const FLOAT: TypeSet = TypeSet::of(&[Type::F32, Type::F64, Type::F80, Type::F128]);
    pub const INTEGER_VECTOR: TypeSet = TypeSet::of(&[Type::I8x16, Type::I16x8, Type::I32x4, Type::I64x2]);
    pub const FLOAT_VECTOR: TypeSet = TypeSet::of(&[Type::F32x4, Type::F64x2]);
    pub const VECTOR: TypeSet = Self::INTEGER_VECTOR.or(Self::FLOAT_VECTOR);
    /// Integers and their vectors.
    pub const INTEGERS: TypeSet = Self::INTEGER.or(Self::INTEGER_VECTOR);
    /// Floats and their vectors.
    pub const FLOATS: TypeSet = Self::FLOAT.or(Self::FLOAT_VECTOR);
    pub const NUMBER: TypeSet = Self::INTEGERS.or(Self::FLOATS);
    pub const BITS: TypeSet = Self::INTEGERS.or(Self::BOOL);
    pub const STORABLE: TypeSet = Self::NUMBER.or(Self::PTR);
    pub const ATOMIC: TypeSet = TypeSet::of(&[Type::I8, Type::I16, Type::I32, Type::I64, Type::Ptr]);
    pub const VALUE: TypeSet = Self::STORABLE.or(Self::BOOL);
    pub const ANY: TypeSet = Self::VALUE.or(Self::VOID);

    pub const fn of(types: &[Type]) -> TypeSet {
        match types {
            [] => TypeSet(0),
            [first, rest @ ..] => TypeSet(1 << *first as u32 | TypeSet::of(rest).0),
        }
    }

    pub const fn or(self, other: TypeSet) -> TypeSet {
        TypeSet(self.0 | other.0)
    }

    #[inline(always)]
    pub const fn contains(self, ty: Type) -> bool {
        self.0 >> ty as u32 & 1 != 0
    }
}

//! Types: their shapes, their sizes and the rules of compatibility.

use std::ops::{Index, IndexMut};

use gem_shell::Type;
use rustc_hash::FxHashMap;

/// Two types are the same only if their handles are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub usize);

impl TypeId {
    /// The type of what was already reported as wrong. It suits every use, so that one mistake gives one message.
    pub const ERROR: TypeId = TypeId(0);
    /// The result of a procedure.
    pub const VOID: TypeId = TypeId(1);
    pub const INTEGER: TypeId = TypeId(2);
    pub const REAL: TypeId = TypeId(3);
    pub const BOOLEAN: TypeId = TypeId(4);
    pub const CHAR: TypeId = TypeId(5);
    pub const TEXT: TypeId = TypeId(6);
    pub const NIL: TypeId = TypeId(7);
    pub const EMPTY_SET: TypeId = TypeId(8);
}

/// The values from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: i32,
    pub high: i32,
}

impl Bounds {
    pub const ALL: Bounds = Bounds::new(i32::MIN, i32::MAX);
    pub const NONE: Bounds = Bounds::new(i32::MAX, i32::MIN);

    pub const fn new(low: i32, high: i32) -> Bounds {
        Bounds { low, high }
    }

    pub fn count(self) -> u64 {
        (i64::from(self.high) - i64::from(self.low) + 1).max(0) as u64
    }

    pub fn contains(self, value: i32) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn covers(self, other: Bounds) -> bool {
        other.count() == 0 || self.contains(other.low) && self.contains(other.high)
    }

    pub fn hull(self, other: Bounds) -> Bounds {
        Bounds::new(self.low.min(other.low), self.high.max(other.high))
    }
}

pub enum Shape {
    Nothing,
    Integer,
    Real,
    Char,
    Enumeration(Vec<String>),
    Subrange {
        host: TypeId,
        bounds: Bounds,
    },
    Pointer(TypeId),
    /// The value of a constructor is neither packed nor unpacked, and suits both.
    Set {
        base: TypeId,
        packed: Option<bool>,
    },
    Array {
        index: TypeId,
        element: TypeId,
        packed: bool,
    },
    Record(Record),
    File(TypeId),
}

#[derive(Default)]
pub struct Record {
    pub packed: bool,
    pub fields: Vec<Field>,
    /// By lower-case name.
    pub field_numbers: FxHashMap<String, usize>,
    pub variant_parts: Vec<VariantPart>,
    pub extent: Extent,
}

pub struct Field {
    pub name: String,
    pub ty: TypeId,
    pub offset: u64,
    /// The innermost variant that it lies in.
    pub variant: Option<Variant>,
}

pub struct VariantPart {
    pub tag_field: Option<usize>,
    pub tag_type: TypeId,
    pub within: Option<Variant>,
    /// The values of the tag that select each variant.
    pub variants: Vec<Vec<Bounds>>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    pub part: usize,
    pub number: usize,
}

/// What the layout of a type needs to know about its components.
#[derive(Clone, Copy)]
pub struct Extent {
    pub size: u64,
    pub alignment: u32,
    pub holds_file: bool,
    /// How deep components lie in components.
    pub depth: usize,
}

impl Default for Extent {
    fn default() -> Self {
        Extent { size: 0, alignment: 1, holds_file: false, depth: 0 }
    }
}

impl Extent {
    fn scalar(size: u32) -> Extent {
        Extent { size: size.into(), alignment: size, ..Extent::default() }
    }

    /// Makes room for `part` at `offset`.
    pub fn include(&mut self, offset: u64, part: Extent) {
        self.size = self.size.max(offset + part.size);
        self.alignment = self.alignment.max(part.alignment);
        self.holds_file |= part.holds_file;
        self.depth = self.depth.max(part.depth);
    }

    /// Makes room for `part` at the end, and gives its offset.
    pub fn append(&mut self, part: Extent) -> u64 {
        let offset = self.size.next_multiple_of(part.alignment.into());
        self.include(offset, part);
        offset
    }
}

pub struct TypeData {
    pub shape: Shape,
    pub name: Option<String>,
    pub extent: Extent,
}

pub struct Types(Vec<TypeData>);

impl Index<TypeId> for Types {
    type Output = TypeData;
    fn index(&self, ty: TypeId) -> &TypeData {
        &self.0[ty.0]
    }
}

impl IndexMut<TypeId> for Types {
    fn index_mut(&mut self, ty: TypeId) -> &mut TypeData {
        &mut self.0[ty.0]
    }
}

impl Default for Types {
    /// The types that [`TypeId`] names, in its order.
    fn default() -> Types {
        let mut types = Types(Vec::new());
        for (name, shape) in [
            ("unknown", Shape::Nothing),
            ("no value", Shape::Nothing),
            ("integer", Shape::Integer),
            ("real", Shape::Real),
            ("boolean", Shape::Enumeration(vec!["false".into(), "true".into()])),
            ("char", Shape::Char),
            ("text", Shape::File(TypeId::CHAR)),
            ("nil", Shape::Pointer(TypeId::VOID)),
            ("[]", Shape::Set { base: TypeId::ERROR, packed: None }),
        ] {
            let ty = types.add(shape);
            types[ty].name = Some(name.into());
        }
        types
    }
}

impl Types {
    pub fn add(&mut self, shape: Shape) -> TypeId {
        let extent = self.measure(&shape);
        self.0.push(TypeData { shape, name: None, extent: Extent { depth: extent.depth + 1, ..extent } });
        TypeId(self.0.len() - 1)
    }

    pub fn all(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.0.len()).map(TypeId)
    }

    fn measure(&self, shape: &Shape) -> Extent {
        match *shape {
            Shape::Nothing => Extent::default(),
            Shape::Char => Extent::scalar(1),
            Shape::Enumeration(ref names) if names.len() <= 256 => Extent::scalar(1),
            Shape::Integer | Shape::Enumeration(_) => Extent::scalar(4),
            Shape::Real | Shape::Pointer(_) => Extent::scalar(8),
            Shape::Subrange { host, .. } => self[host].extent,
            Shape::File(component) => {
                Extent { holds_file: true, depth: self[component].extent.depth, ..Extent::scalar(8) }
            }
            Shape::Set { base, .. } => {
                let greatest = self.bounds(base).high.clamp(0, crate::limits::SET_MEMBER);
                Extent { size: (greatest as u64 / 64 + 1) * 8, ..Extent::scalar(8) }
            }
            Shape::Array { index, element, packed } => {
                let element = self.component_extent(element, packed);
                Extent { size: element.size.saturating_mul(self.bounds(index).count()), ..element }
            }
            Shape::Record(Record { extent, .. }) => {
                Extent { size: extent.size.next_multiple_of(extent.alignment.into()), ..extent }
            }
        }
    }

    /// A subrange in a packed array or record takes the fewest whole bytes that hold it.
    pub fn component_extent(&self, ty: TypeId, packed: bool) -> Extent {
        let Shape::Subrange { bounds, .. } = self[ty].shape else { return self[ty].extent };
        let fits = |bits: u32| {
            let half = 1 << (bits - 1);
            Bounds::new(0, 2 * half - 1).covers(bounds) || Bounds::new(-half, half - 1).covers(bounds)
        };
        [1, 2].into_iter().find(|size| packed && fits(size * 8)).map_or(self[ty].extent, Extent::scalar)
    }

    /// How an ordinal, a real, a pointer or a file lies in memory. Other types give `Void`.
    pub fn storage(&self, ty: TypeId, packed: bool) -> Type {
        match self[ty].shape {
            Shape::Real => Type::F64,
            Shape::Pointer(_) | Shape::File(_) => Type::Ptr,
            _ if self.is_ordinal(ty) => {
                Type::integer(self.component_extent(ty, packed).size as u32).unwrap_or(Type::I32)
            }
            _ => Type::Void,
        }
    }

    /// The type that a subrange is taken from; any other type itself.
    pub fn host(&self, ty: TypeId) -> TypeId {
        if let Shape::Subrange { host, .. } = self[ty].shape { host } else { ty }
    }

    pub fn bounds(&self, ty: TypeId) -> Bounds {
        match &self[ty].shape {
            Shape::Integer => Bounds::ALL,
            Shape::Char => Bounds::new(0, 255),
            Shape::Enumeration(names) => Bounds::new(0, names.len() as i32 - 1),
            Shape::Subrange { bounds, .. } => *bounds,
            _ => Bounds::NONE,
        }
    }

    pub fn is_ordinal(&self, ty: TypeId) -> bool {
        matches!(self[ty].shape, Shape::Integer | Shape::Char | Shape::Enumeration(_) | Shape::Subrange { .. })
    }

    pub fn is_number(&self, ty: TypeId) -> bool {
        matches!(self.host(ty), TypeId::INTEGER | TypeId::REAL)
    }

    pub fn is_array_or_record(&self, ty: TypeId) -> bool {
        matches!(self[ty].shape, Shape::Array { .. } | Shape::Record(_))
    }

    pub fn is_packed(&self, ty: TypeId) -> bool {
        matches!(self[ty].shape, Shape::Array { packed: true, .. } | Shape::Record(Record { packed: true, .. }))
    }

    pub fn record(&self, ty: TypeId) -> Option<&Record> {
        if let Shape::Record(record) = &self[ty].shape { Some(record) } else { None }
    }

    /// The index type and the element type.
    pub fn array(&self, ty: TypeId) -> Option<(TypeId, TypeId)> {
        if let Shape::Array { index, element, .. } = self[ty].shape { Some((index, element)) } else { None }
    }

    pub fn set_base(&self, ty: TypeId) -> Option<TypeId> {
        if let Shape::Set { base, .. } = self[ty].shape { Some(base) } else { None }
    }

    pub fn pointer_target(&self, ty: TypeId) -> Option<TypeId> {
        if let Shape::Pointer(target) = self[ty].shape { Some(target) } else { None }
    }

    pub fn file_component(&self, ty: TypeId) -> Option<TypeId> {
        if let Shape::File(component) = self[ty].shape { Some(component) } else { None }
    }

    /// The `n` of a `packed array [1..n] of char`. One character is not a string.
    pub fn string_length(&self, ty: TypeId) -> Option<i32> {
        let Shape::Array { index, element: TypeId::CHAR, packed: true } = self[ty].shape else { return None };
        let bounds = self.bounds(index);
        (self.host(index) == TypeId::INTEGER && bounds.low == 1 && bounds.high != 1).then_some(bounds.high)
    }

    /// Section 6.4.5 of the standard, but for the packing of sets.
    pub fn are_compatible(&self, first: TypeId, second: TypeId) -> bool {
        if self.host(first) == self.host(second) || first == TypeId::ERROR || second == TypeId::ERROR {
            return true;
        }
        match (&self[first].shape, &self[second].shape) {
            (Shape::Set { base: one, .. }, Shape::Set { base: other, .. }) => self.are_compatible(*one, *other),
            (Shape::Pointer(_), Shape::Pointer(_)) => first == TypeId::NIL || second == TypeId::NIL,
            _ => self.string_length(first).is_some_and(|length| self.string_length(second) == Some(length)),
        }
    }

    /// The type as a message shows it.
    pub fn show(&self, ty: TypeId) -> String {
        if let Some(name) = &self[ty].name {
            return name.clone();
        }
        let packing = if self.is_packed(ty) { "packed " } else { "" };
        match self[ty].shape {
            Shape::Enumeration(ref names) => format!("({}, ...)", names[0]),
            Shape::Subrange { host, bounds } => {
                format!("{}..{}", self.show_value(host, bounds.low), self.show_value(host, bounds.high))
            }
            Shape::Pointer(target) => format!("^{}", self.show(target)),
            Shape::Set { base, .. } => format!("set of {}", self.show(base)),
            Shape::File(component) => format!("file of {}", self.show(component)),
            Shape::Array { index, element, .. } => {
                format!("{packing}array [{}] of {}", self.show(index), self.show(element))
            }
            _ => format!("{packing}record"),
        }
    }

    pub fn show_value(&self, ty: TypeId, value: i32) -> String {
        match &self[self.host(ty)].shape {
            Shape::Char if (32..127).contains(&value) => format!("'{}'", char::from(value as u8)),
            Shape::Char => format!("chr({value})"),
            Shape::Enumeration(names) if (value as usize) < names.len() => names[value as usize].clone(),
            _ => value.to_string(),
        }
    }
}

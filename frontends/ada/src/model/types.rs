//! Types, which say how values are represented, and subtypes, which say which of them are allowed.

use super::layout::RecordLayout;
use super::{ObjectId, Program, RoutineId, Signature, SubtypeId, Term, TypeId};
use crate::syntax::Name;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

/// The checker makes these first, in this order.
impl TypeId {
    /// The type of what was reported as wrong, which fits everywhere.
    pub(crate) const ERROR: TypeId = TypeId(0);
    /// The type of a procedure call.
    pub(crate) const NOTHING: TypeId = TypeId(1);
    pub(crate) const UNIVERSAL_INTEGER: TypeId = TypeId(2);
    pub(crate) const UNIVERSAL_REAL: TypeId = TypeId(3);
    pub(crate) const BOOLEAN: TypeId = TypeId(4);
    pub(crate) const CHARACTER: TypeId = TypeId(5);
    pub(crate) const INTEGER: TypeId = TypeId(6);

    pub(crate) fn is_universal(self) -> bool {
        self == Self::UNIVERSAL_INTEGER || self == Self::UNIVERSAL_REAL
    }
}

pub(crate) struct Type {
    pub name: Rc<str>,
    pub kind: TypeKind,
    /// The subtype without a constraint.
    pub base: SubtypeId,
    /// The ancestor that is not derived.
    pub root: TypeId,
    /// The `"="` that the program declares for a record type, which comparisons of enclosing types call.
    pub equality: Option<RoutineId>,
}

#[derive(Clone)]
pub(crate) enum TypeKind {
    Error,
    /// Incomplete, or private and seen from outside.
    Opaque,
    Signed {
        bits: u32,
    },
    Modular {
        modulus: i128,
    },
    Enumeration(Rc<Enumeration>),
    Float {
        digits: u32,
    },
    Array(Rc<ArrayType>),
    Record(Rc<RecordType>),
    Access(AccessType),
    SubprogramAccess(Rc<Signature>),
}

pub(crate) struct Enumeration {
    /// What `'Image` gives for each value, padded with blanks to `width`.
    pub images: Rc<[u8]>,
    pub width: usize,
    /// The positions of its character literals, by their codes.
    pub characters: FxHashMap<u8, u32>,
}

impl Enumeration {
    pub(crate) fn images(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.images.chunks(self.width).map(<[u8]>::trim_ascii_end)
    }
}

pub(crate) struct ArrayType {
    pub indices: Vec<SubtypeId>,
    pub component: SubtypeId,
    pub aliased: bool,
    /// Whether its definition gave bounds, which makes every concatenation start at the first index.
    pub defined_with_bounds: bool,
}

#[derive(Default)]
pub(crate) struct RecordType {
    /// The discriminants, then the components in the order of the source.
    pub fields: Vec<Field>,
    pub by_name: FxHashMap<Name, usize>,
    pub discriminants: usize,
    pub variants: Vec<Variant>,
    /// The private view has no discriminants, so not even an allocated object is constrained.
    pub hides_discriminants: bool,
    pub layout: OnceCell<RecordLayout>,
}

impl RecordType {
    /// Whether assignment may change the discriminants of an object, which is so if they have defaults.
    pub(crate) fn is_mutable(&self) -> bool {
        self.discriminants > 0 && self.fields[0].default.is_some()
    }

    /// The variants that must be chosen for a field to exist, innermost first.
    pub(crate) fn variants_of(&self, field: usize) -> impl Iterator<Item = &Variant> {
        std::iter::successors(self.fields[field].variant, |&variant| self.variants[variant].parent)
            .map(|variant| &self.variants[variant])
    }
}

pub(crate) struct Field {
    pub name: Rc<str>,
    pub subtype: SubtypeId,
    pub default: Option<Term>,
    pub aliased: bool,
    pub variant: Option<usize>,
}

pub(crate) struct Variant {
    pub parent: Option<usize>,
    pub discriminant: usize,
    pub values: Vec<Interval>,
}

/// Both ends belong to it.
pub(crate) type Interval = (i128, i128);

#[derive(Clone, Copy)]
pub(crate) struct AccessType {
    pub designated: SubtypeId,
    /// It may point outside its own collection.
    pub general: bool,
    pub constant: bool,
}

#[derive(Clone)]
pub(crate) struct Subtype {
    pub of: TypeId,
    /// That of an access subtype applies to the designated object.
    pub constraint: Constraint,
    pub not_null: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Constraint {
    None,
    Range(Bounds),
    Indices(Rc<[Bounds]>),
    Discriminants(Rc<[Bound]>),
    /// The bounds are those of the target of an assignment.
    OfTarget,
}

pub(crate) type Bounds = [Bound; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bound {
    Integer(i128),
    Real(f64),
    /// The value of a constant.
    Object(ObjectId),
    /// A discriminant of the record that has the component.
    Discriminant(usize),
}

impl TypeKind {
    pub(crate) fn is_integer(&self) -> bool {
        matches!(self, TypeKind::Signed { .. } | TypeKind::Modular { .. })
    }

    pub(crate) fn is_discrete(&self) -> bool {
        self.is_integer() || matches!(self, TypeKind::Enumeration(_))
    }

    pub(crate) fn is_float(&self) -> bool {
        matches!(self, TypeKind::Float { .. })
    }

    /// Whether it is a floating-point type of single precision.
    pub(crate) fn is_single(&self) -> bool {
        matches!(self, TypeKind::Float { digits: ..=6 })
    }

    pub(crate) fn is_numeric(&self) -> bool {
        self.is_integer() || self.is_float()
    }

    pub(crate) fn is_scalar(&self) -> bool {
        self.is_discrete() || self.is_float()
    }

    pub(crate) fn is_access(&self) -> bool {
        matches!(self, TypeKind::Access(_) | TypeKind::SubprogramAccess(_))
    }

    pub(crate) fn is_composite(&self) -> bool {
        matches!(self, TypeKind::Array(_) | TypeKind::Record(_))
    }

    /// The base range of a discrete type.
    pub(crate) fn interval(&self) -> Interval {
        match self {
            TypeKind::Signed { bits } => (-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
            TypeKind::Modular { modulus } => (0, modulus - 1),
            TypeKind::Enumeration(enumeration) => (0, enumeration.images().len() as i128 - 1),
            _ => (i128::MIN, i128::MAX),
        }
    }

    /// The subtypes of the components of an array or record.
    pub(crate) fn components(&self) -> Vec<SubtypeId> {
        match self {
            TypeKind::Array(array) => vec![array.component],
            TypeKind::Record(record) => record.fields.iter().map(|field| field.subtype).collect(),
            _ => Vec::new(),
        }
    }
}

impl Program {
    pub(crate) fn kind(&self, subtype: SubtypeId) -> &TypeKind {
        &self[self[subtype].of].kind
    }

    pub(crate) fn base(&self, subtype: SubtypeId) -> SubtypeId {
        self[self[subtype].of].base
    }

    /// The bounds of a scalar subtype.
    pub(crate) fn bounds(&self, subtype: SubtypeId) -> Bounds {
        let kind = self.kind(subtype);
        match self[subtype].constraint {
            Constraint::Range(bounds) => bounds,
            _ if kind.is_single() => [f32::MIN, f32::MAX].map(|end| Bound::Real(end.into())),
            _ if kind.is_float() => [f64::MIN, f64::MAX].map(Bound::Real),
            _ => <[i128; 2]>::from(kind.interval()).map(Bound::Integer),
        }
    }

    pub(crate) fn static_interval(&self, subtype: SubtypeId) -> Option<Interval> {
        match self.bounds(subtype) {
            [Bound::Integer(low), Bound::Integer(high)] => Some((low, high)),
            _ => None,
        }
    }

    /// Static limits for the values of a discrete subtype: a bound that is a constant lies in its own subtype.
    pub(crate) fn extent(&self, subtype: SubtypeId) -> Interval {
        const STEPS: usize = 8;
        let whole = self.kind(subtype).interval();
        let [low, high] = [0, 1].map(|side| {
            let outer = |bound: &Bound| {
                if let Bound::Object(object) = *bound { Some(self.bounds(self[object].subtype)[side]) } else { None }
            };
            match std::iter::successors(Some(self.bounds(subtype)[side]), outer).take(STEPS).last() {
                Some(Bound::Integer(limit)) => limit.clamp(whole.0, whole.1),
                _ => [whole.0, whole.1][side],
            }
        });
        if low <= high { (low, high) } else { whole }
    }

    pub(crate) fn depends_on_discriminant(&self, subtype: SubtypeId) -> bool {
        let bounds = match &self[subtype].constraint {
            Constraint::Range(bounds) => bounds,
            Constraint::Indices(dimensions) => dimensions.as_flattened(),
            Constraint::Discriminants(values) => values,
            _ => return false,
        };
        bounds.iter().any(|bound| matches!(bound, Bound::Discriminant(_)))
    }

    /// Whether it is an array subtype without bounds or a record subtype without values for its discriminants.
    pub(crate) fn is_unconstrained(&self, subtype: SubtypeId) -> bool {
        let open = matches!(self[subtype].constraint, Constraint::None | Constraint::OfTarget);
        match self.kind(subtype) {
            TypeKind::Array(_) => open,
            TypeKind::Record(record) => open && record.discriminants > 0,
            _ => false,
        }
    }

    pub(crate) fn is_open_array(&self, subtype: SubtypeId) -> bool {
        matches!(self.kind(subtype), TypeKind::Array(_)) && self.is_unconstrained(subtype)
    }

    /// Whether objects of the subtype may change their discriminants.
    pub(crate) fn is_mutable(&self, subtype: SubtypeId) -> bool {
        matches!(self.kind(subtype), TypeKind::Record(record) if record.is_mutable()) && self.is_unconstrained(subtype)
    }
}

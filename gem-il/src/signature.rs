//! Aggregate layouts and routine signatures.
//!
//! In the IL a call passes *slots*. A scalar is one slot. A small aggregate is one slot per piece, so that it can stay
//! in registers through every pass; the code generator regroups the pieces as the calling convention wants. A large
//! aggregate is one slot that holds its address. As an argument, the callee gets a copy that it may change. As a
//! result, the address to fill is the first argument slot, and the callee can reach that memory in no other way.

use serde::{Deserialize, Serialize};

use crate::Type;
use crate::sort::Arrange;

crate::handle! {
    /// The layout of an aggregate, from [`Module::layout`](crate::Module::layout).
    #[derive(Serialize, Deserialize)]
    pub struct Layout = "layout";
}

crate::handle! {
    #[derive(Serialize, Deserialize)]
    pub struct SignatureId = "signature";
}

/// A scalar at an offset in an aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Field {
    pub offset: u32,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LayoutData {
    pub size: u64,
    pub alignment: u32,
    /// Sorted by offset; those of a union overlap. Only the ones within `FIELD_LIMIT` bytes are kept.
    pub fields: Vec<Field>,
    /// Bit `n` is set if the field at offset `n` lies in an array, a union or an inner record.
    pub inner: u64,
    /// Disjoint scalars that cover every field, if the aggregate is small.
    pub pieces: Option<Vec<Field>>,
}

impl LayoutData {
    /// No calling convention looks at a field beyond this offset.
    pub const FIELD_LIMIT: u64 = 64;
    const MOST_PIECES: usize = 8;
    const LARGEST_CHUNKED: u64 = 32;

    pub fn new(size: u64, alignment: u32, mut fields: Vec<Field>) -> Self {
        fields.arrange();
        fields.dedup();
        let disjoint = fields.windows(2).all(|pair| pair[0].offset + pair[0].ty.size() <= pair[1].offset);
        let pieces = if size <= Self::FIELD_LIMIT && disjoint && fields.len() <= Self::MOST_PIECES {
            Some(fields.clone())
        } else {
            (size <= Self::LARGEST_CHUNKED).then(|| integer_chunks(0, size as u32).collect())
        };
        Self { size, alignment, fields, inner: 0, pieces }
    }

    /// Whether `field` has its natural alignment wherever the aggregate is.
    pub fn is_aligned(&self, field: Field) -> bool {
        self.alignment >= field.ty.size() && field.offset.is_multiple_of(field.ty.size())
    }
}

/// The widest integers, of at most 8 bytes, that tile the bytes from `start` to `end`.
pub fn integer_chunks(mut start: u32, end: u32) -> impl Iterator<Item = Field> {
    std::iter::from_fn(move || {
        let ty = [Type::I64, Type::I32, Type::I16, Type::I8].into_iter().find(|ty| start + ty.size() <= end)?;
        start += ty.size();
        Some(Field { offset: start - ty.size(), ty })
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Passed {
    Scalar(Type),
    Aggregate(Layout),
}

/// A parameter or the result of a routine. It converts from a [`Type`], or from a [`Layout`] to pass by value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Formal {
    #[doc(hidden)]
    pub passed: Passed,
    #[doc(hidden)]
    pub signed: bool,
    #[doc(hidden)]
    pub no_alias: bool,
}

impl Formal {
    /// A signed integer. Where C extends an `I8` or `I16` to a register, it does so with the sign instead of zeros.
    pub fn signed(ty: Type) -> Formal {
        Formal { signed: true, ..ty.into() }
    }

    /// A pointer like C's `restrict`: while the routine runs, memory that it accesses through this pointer and that
    /// anything writes is accessed through this pointer only.
    pub fn no_alias() -> Formal {
        Formal { no_alias: true, ..Type::Ptr.into() }
    }
}

impl From<Type> for Formal {
    fn from(ty: Type) -> Formal {
        Formal { passed: Passed::Scalar(ty), signed: false, no_alias: false }
    }
}

impl From<Layout> for Formal {
    fn from(layout: Layout) -> Formal {
        Formal { passed: Passed::Aggregate(layout), signed: false, no_alias: false }
    }
}

/// What a routine takes and returns. Every routine follows the target's C calling convention.
///
/// ```
/// # use gem_il::{Signature, Type};
/// let printf = Signature::new([Type::Ptr], Type::I32).variadic();
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signature {
    #[doc(hidden)]
    pub parameters: smallvec::SmallVec<[Formal; 6]>,
    #[doc(hidden)]
    pub result: Formal,
    /// For a variadic routine, how many of `parameters` are named.
    #[doc(hidden)]
    pub named: Option<u32>,
}

impl Signature {
    /// A signature with the given parameters and result; `Type::Void` is no result.
    pub fn new<F: Into<Formal>>(parameters: impl IntoIterator<Item = F>, result: impl Into<Formal>) -> Signature {
        Signature { parameters: parameters.into_iter().map(Into::into).collect(), result: result.into(), named: None }
    }

    /// A signature without parameters.
    pub fn returning(result: impl Into<Formal>) -> Signature {
        Signature { parameters: Default::default(), result: result.into(), named: None }
    }

    /// Lets further arguments follow the present parameters.
    pub fn variadic(mut self) -> Signature {
        self.named = Some(self.parameters.len() as u32);
        self
    }

    /// Appends a parameter. After [`variadic`](Self::variadic), it describes a further argument of one call.
    pub fn with(mut self, parameter: impl Into<Formal>) -> Signature {
        self.parameters.push(parameter.into());
        self
    }
}

/// A signature with the types of its slots.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SignatureData {
    pub signature: Signature,
    pub argument_slots: Vec<Type>,
    pub result_slots: Vec<Type>,
    /// The first slot of each parameter, and one more entry for the end.
    pub first_slot: Vec<u32>,
    /// Whether argument slot 0 is the address of a large result.
    pub result_in_memory: bool,
}

impl SignatureData {
    /// Every layout that `signature` names must be in `layouts`.
    pub fn new(signature: Signature, layouts: &crate::internal::Table<Layout, LayoutData>) -> Self {
        // Appends the slots of a formal, or returns false if it is passed by address.
        let flatten = |formal: &Formal, slots: &mut Vec<Type>| {
            match formal.passed {
                Passed::Scalar(Type::Void) => {}
                Passed::Scalar(ty) => slots.push(ty),
                Passed::Aggregate(layout) => match &layouts[layout].pieces {
                    Some(pieces) => slots.extend(pieces.iter().map(|piece| piece.ty)),
                    None => return false,
                },
            }
            true
        };
        let (mut argument_slots, mut result_slots, mut first_slot) = (Vec::new(), Vec::new(), Vec::new());
        let result_in_memory = !flatten(&signature.result, &mut result_slots);
        if result_in_memory {
            argument_slots.push(Type::Ptr);
        }
        for parameter in &signature.parameters {
            first_slot.push(argument_slots.len() as u32);
            if !flatten(parameter, &mut argument_slots) {
                argument_slots.push(Type::Ptr);
            }
        }
        first_slot.push(argument_slots.len() as u32);
        Self { signature, argument_slots, result_slots, first_slot, result_in_memory }
    }

    /// The type of a call tuple: its one result slot. Several are read by `Result` tuples.
    pub fn call_type(&self) -> Type {
        if let [only] = self.result_slots[..] { only } else { Type::Void }
    }

    pub fn slots_of(&self, parameter: usize) -> std::ops::Range<usize> {
        self.first_slot[parameter] as usize..self.first_slot[parameter + 1] as usize
    }
}

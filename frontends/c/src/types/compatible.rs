//! Compatible and composite types (C17 6.2.7).

use rustc_hash::FxHashSet;

use super::{ATOMIC, Length, Signature, Type, TypeKind, Types};

/// Pairs of function types already found compatible. Without it, typedefs could make one test exponential.
type Proven = FxHashSet<(Type, Type)>;

impl Types {
    pub(crate) fn compatible(&self, first: Type, second: Type) -> bool {
        first == second || self.compare(first, second, &mut Proven::default())
    }

    pub(crate) fn compatible_unqualified(&self, first: Type, second: Type) -> bool {
        self.compatible(first.unqualified(), second.unqualified())
    }

    fn compare(&self, first: Type, second: Type, proven: &mut Proven) -> bool {
        if first.qualifiers() != second.qualifiers() {
            return false;
        }
        match (self.kind(first), self.kind(second)) {
            (one, other) if one == other => true,
            (TypeKind::Enumeration(id), TypeKind::Integer(kind))
            | (TypeKind::Integer(kind), TypeKind::Enumeration(id)) => self.enumerations[id].underlying == kind,
            (TypeKind::Pointer(one), TypeKind::Pointer(other)) => self.compare(one, other, proven),
            (TypeKind::Array(one, one_length), TypeKind::Array(other, other_length)) => {
                let differ = matches!((one_length, other_length), (Length::Known(a), Length::Known(b)) if a != b);
                !differ && self.compare(one, other, proven)
            }
            (TypeKind::Function(one), TypeKind::Function(other)) => {
                !proven.insert((first, second))
                    || self.compare_signatures(self.signatures[one], self.signatures[other], proven)
            }
            _ => false,
        }
    }

    fn compare_signatures(&self, first: Signature, second: Signature, proven: &mut Proven) -> bool {
        let (ones, others) = (&self.parameters[first.parameters], &self.parameters[second.parameters]);
        let bare = |ty: Type| ty.unqualified().with(ty.qualifiers() & ATOMIC);
        let parameters_agree = if first.has_prototype && second.has_prototype {
            first.is_variadic == second.is_variadic
                && ones.len() == others.len()
                && ones.iter().zip(others).all(|(&one, &other)| {
                    self.compare(bare(one), bare(other), proven)
                        || self.is_transparent_for(one, other)
                        || self.is_transparent_for(other, one)
                })
        } else {
            let survives = |&ty: &Type| self.size(self.promoted_argument(ty)) == self.size(ty);
            !first.is_variadic && !second.is_variadic && ones.iter().chain(others).all(survives)
        };
        parameters_agree && self.compare(first.result, second.result, proven)
    }

    fn is_transparent_for(&self, union: Type, member: Type) -> bool {
        let fields =
            self.record(union).filter(|record| record.is_transparent).map(|record| &self.fields[record.fields]);
        fields.is_some_and(|fields| fields.iter().any(|field| self.compatible_unqualified(field.ty, member)))
    }

    /// The type with what both of two compatible types say. Parameter types are taken from the later prototype.
    pub(crate) fn composite(&mut self, earlier: Type, later: Type) -> Type {
        match (self.kind(earlier), self.kind(later)) {
            (one, other) if one == other => earlier,
            (TypeKind::Pointer(one), TypeKind::Pointer(other)) => {
                let target = self.composite(one, other);
                self.pointer_to(target).with(later.qualifiers())
            }
            (TypeKind::Array(one, one_length), TypeKind::Array(other, other_length)) => {
                let length = if matches!(one_length, Length::Known(_)) || other_length == Length::Unknown {
                    one_length
                } else {
                    other_length
                };
                let element = self.composite(one, other);
                self.array_of(element, length).with(later.qualifiers())
            }
            (TypeKind::Function(_), TypeKind::Function(id)) if !self.signatures[id].has_prototype => earlier,
            _ => later,
        }
    }
}

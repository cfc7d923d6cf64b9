//! Sizes, alignments and offsets, as far as they are known before the program runs.
//!
//! Components of a known size come first, in the order of the source and as C would place them, and variants share
//! their space. A component that depends on a discriminant counts as known, at its largest size, if that is small.
//! The others follow at offsets that the program computes.

use super::{Bound, Constraint, Interval, Program, RecordType, SubtypeId, TypeKind};

/// Anything larger is treated as if its size were dynamic, so that it fails with `Storage_Error` if it must.
pub(crate) const MAX_STATIC_SIZE: u64 = 1 << 30;
/// The most room reserved for a component that depends on a discriminant, without and with defaults.
const MAX_RESERVED: [u64; 2] = [64, 1 << 20];

pub(crate) struct RecordLayout {
    /// `None` for the fields that follow the fixed part.
    pub offsets: Vec<Option<u64>>,
    /// The size of the fixed part, a multiple of the alignment.
    pub fixed_size: u64,
    pub alignment: u64,
    pub is_fixed: bool,
}

pub(crate) fn round_up(size: u64, alignment: u64) -> u64 {
    size.next_multiple_of(alignment)
}

impl TypeKind {
    /// The size in bytes of a scalar or access value.
    pub(crate) fn elementary_size(&self) -> u64 {
        match self {
            TypeKind::Signed { bits } => u64::from(bits / 8),
            TypeKind::Modular { .. } | TypeKind::Enumeration(_) => {
                [1, 2, 4].into_iter().find(|size| self.interval().1 >> (8 * size) == 0).unwrap_or(8)
            }
            _ if self.is_single() => 4,
            _ => 8,
        }
    }
}

impl Program {
    pub(crate) fn alignment(&self, subtype: SubtypeId) -> u64 {
        match self.kind(subtype) {
            TypeKind::Array(array) => self.alignment(array.component),
            TypeKind::Record(record) => self.layout(record).alignment,
            kind => kind.elementary_size(),
        }
    }

    /// The room that any object of the subtype needs.
    pub(crate) fn static_size(&self, subtype: SubtypeId) -> Option<u64> {
        self.largest_size(subtype, &[])
    }

    /// `outer` has what is known of the discriminants of the enclosing record.
    fn largest_size(&self, subtype: SubtypeId, outer: &[Option<Interval>]) -> Option<u64> {
        let extent = |bound: &Bound| match *bound {
            Bound::Integer(value) => Some((value, value)),
            Bound::Discriminant(index) => outer.get(index).copied().flatten(),
            _ => None,
        };
        let size = match (self.kind(subtype), &self[subtype].constraint) {
            (TypeKind::Array(array), Constraint::Indices(dimensions)) => {
                let mut dimensions = dimensions.iter().zip(&array.indices);
                dimensions.try_fold(self.largest_size(array.component, outer)?, |size, ([low, high], &index)| {
                    let (least, most) =
                        if self.depends_on_discriminant(subtype) { self.extent(index) } else { (i128::MIN, i128::MAX) };
                    size.checked_mul(
                        u64::try_from((extent(high)?.1.min(most) - extent(low)?.0.max(least) + 1).max(0)).ok()?,
                    )
                })?
            }
            (TypeKind::Array(_), _) => return None,
            (TypeKind::Record(record), Constraint::Discriminants(values)) => {
                self.record_size(record, &values.iter().map(extent).collect::<Vec<_>>())?
            }
            (TypeKind::Record(record), _) => self.record_size(record, &self.discriminant_extents(record))?,
            (kind, _) => kind.elementary_size(),
        };
        (size <= MAX_STATIC_SIZE).then_some(size)
    }

    fn record_size(&self, record: &RecordType, discriminants: &[Option<Interval>]) -> Option<u64> {
        let layout = self.layout(record);
        if layout.is_fixed {
            return Some(layout.fixed_size);
        }
        let mut trailing = record.fields.iter().zip(&layout.offsets).filter(|(_, offset)| offset.is_none());
        trailing.try_fold(layout.fixed_size, |size, (field, _)| {
            Some(size + round_up(self.largest_size(field.subtype, discriminants)?, layout.alignment))
        })
    }

    fn discriminant_extents(&self, record: &RecordType) -> Vec<Option<Interval>> {
        record.fields[..record.discriminants].iter().map(|field| self.static_interval(field.subtype)).collect()
    }

    pub(crate) fn layout<'a>(&self, record: &'a RecordType) -> &'a RecordLayout {
        record.layout.get_or_init(|| self.lay_out(record))
    }

    fn lay_out(&self, record: &RecordType) -> RecordLayout {
        let extents = self.discriminant_extents(record);
        let reserved = |size: &u64| *size <= MAX_RESERVED[usize::from(record.is_mutable())];
        let mut layout = RecordLayout { offsets: Vec::new(), fixed_size: 0, alignment: 1, is_fixed: true };
        // Where the common part ends so far, then each variant.
        let mut ends = vec![0; record.variants.len() + 1];
        let slot = |variant: Option<usize>| variant.map_or(0, |variant| variant + 1);
        for (index, field) in record.fields.iter().enumerate() {
            let alignment = self.alignment(field.subtype);
            let size =
                self.static_size(field.subtype).or_else(|| self.largest_size(field.subtype, &extents).filter(reserved));
            let enclosing = record.variants_of(index).map(|variant| ends[slot(variant.parent)]);
            let offset = round_up(enclosing.fold(ends[slot(field.variant)], u64::max), alignment);
            if let Some(size) = size {
                ends[slot(field.variant)] = offset + size;
            }
            layout.offsets.push(size.map(|_| offset));
            layout.alignment = layout.alignment.max(alignment);
            layout.is_fixed &= size.is_some();
        }
        layout.fixed_size = round_up(ends.into_iter().max().unwrap_or(0), layout.alignment);
        layout
    }
}

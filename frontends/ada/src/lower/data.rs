//! The bytes of static aggregates. Anything that needs code, or would fail a check, has none.

use crate::model::*;

/// How many values the source gives for a term.
pub(super) fn weight(term: &Term) -> u64 {
    match &term.kind {
        TermKind::ArrayAggregate(aggregate) => aggregate.values().map(weight).sum(),
        TermKind::RecordAggregate(fields) => fields.iter().map(|(_, value)| weight(value)).sum(),
        TermKind::Text(text) => text.len() as u64,
        _ => 1,
    }
}

fn length((low, high): Interval) -> Option<usize> {
    usize::try_from((high - low + 1).max(0)).ok()
}

impl Program {
    /// The size of an array with these bounds, or of a record whose values all have one size.
    pub(super) fn literal_size(&self, subtype: SubtypeId, bounds: &[Interval]) -> Option<u64> {
        match self.kind(subtype) {
            TypeKind::Array(array) => bounds
                .iter()
                .try_fold(self.static_size(array.component)?, |size, &bounds| size.checked_mul(length(bounds)? as u64)),
            TypeKind::Record(record) => {
                Some(self.layout(record)).filter(|layout| layout.is_fixed).map(|layout| layout.fixed_size)
            }
            _ => None,
        }
    }

    /// Whether a term is a static elementary value of a subtype.
    pub(super) fn encodes(&self, term: &Term, subtype: SubtypeId) -> bool {
        let kind = self.kind(subtype);
        !kind.is_composite() && self.encode(term, subtype, &mut [0; 8][..kind.elementary_size() as usize]).is_some()
    }

    /// Writes a component of a subtype to `bytes`, which has its size.
    pub(super) fn encode(&self, term: &Term, subtype: SubtypeId, bytes: &mut [u8]) -> Option<()> {
        let bits = match (&term.kind, &self[subtype].constraint) {
            (_, Constraint::Indices(bounds)) if self.kind(subtype).is_composite() => {
                let interval = |bounds: &Bounds| {
                    if let [Bound::Integer(low), Bound::Integer(high)] = *bounds { Some((low, high)) } else { None }
                };
                return self.encode_within(
                    term,
                    subtype,
                    &bounds.iter().map(interval).collect::<Option<Vec<_>>>()?,
                    bytes,
                );
            }
            (TermKind::RecordAggregate(_), Constraint::None) => return self.encode_within(term, subtype, &[], bytes),
            (TermKind::Null, _) if !self[subtype].not_null => 0,
            (TermKind::Integer(value), _) => {
                let (low, high) = self.static_interval(subtype)?;
                Some(value.saturated()).filter(|value| (low..=high).contains(value))? as u64
            }
            (TermKind::Real(value), _) if let [Bound::Real(low), Bound::Real(high)] = self.bounds(subtype) => {
                let single = self.kind(subtype).is_single();
                let value = Some(value.to_float(single)).filter(|value| (low..=high).contains(value))?;
                if single { (value as f32).to_bits().into() } else { value.to_bits() }
            }
            _ => return None,
        };
        bytes.copy_from_slice(&bits.to_le_bytes()[..bytes.len()]);
        Some(())
    }

    /// Writes an aggregate or a string that must have these bounds.
    pub(super) fn encode_within(
        &self,
        term: &Term,
        subtype: SubtypeId,
        bounds: &[Interval],
        bytes: &mut [u8],
    ) -> Option<()> {
        match (&term.kind, self.kind(subtype)) {
            (TermKind::Text(text), _) => (text.len() == bytes.len()).then(|| bytes.copy_from_slice(text)),
            (TermKind::ArrayAggregate(aggregate), TypeKind::Array(array)) => {
                let item = |value: &Term, bytes: &mut [u8]| match &bounds[1..] {
                    [] => self.encode(value, array.component, bytes),
                    inner => self.encode_within(value, subtype, inner, bytes),
                };
                self.encode_array(aggregate, bounds[0], bytes, item)
            }
            (TermKind::RecordAggregate(fields), TypeKind::Record(record)) => {
                fields.iter().try_for_each(|(index, value)| {
                    let (subtype, offset) =
                        (record.fields[*index].subtype, self.layout(record).offsets[*index]? as usize);
                    self.encode(value, subtype, &mut bytes[offset..][..self.static_size(subtype)? as usize])
                })
            }
            _ => None,
        }
    }

    fn encode_array(
        &self,
        aggregate: &ArrayAggregate,
        bounds: Interval,
        bytes: &mut [u8],
        item: impl Fn(&Term, &mut [u8]) -> Option<()>,
    ) -> Option<()> {
        let count = length(bounds)?;
        let stride = bytes.len().checked_div(count)?;
        let mut run = |positions: std::ops::Range<usize>, value: &Term| {
            let bytes = bytes.get_mut(positions.start.checked_mul(stride)?..positions.end.checked_mul(stride)?)?;
            item(value, bytes.get_mut(..stride)?)?;
            (1..positions.len()).for_each(|position| bytes.copy_within(..stride, position * stride));
            Some(positions.len())
        };
        let mut covered = aggregate.others.as_ref().map_or(Some(0), |value| run(0..count, value))?;
        for (position, value) in aggregate.positional.iter().enumerate() {
            covered += run(position..position + 1, value)?;
        }
        for (range, value) in &aggregate.named {
            let (low, high) = self.static_interval(range.subtype).filter(|_| matches!(range.kind, RangeKind::Whole))?;
            covered += run(usize::try_from(low - bounds.0).ok()?..length((bounds.0, high))?, value)?;
        }
        (covered >= count).then_some(())
    }
}

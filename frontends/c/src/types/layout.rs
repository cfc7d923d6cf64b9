//! The System V layout of structs and unions, with bit-fields, `packed`, `aligned` and `#pragma pack`.

use smallvec::{SmallVec, smallvec};

use super::{BitField, CONST, Field, Record, Type, Types};
use crate::arena::{Id, List};
use crate::limits;
use crate::location::Location;
use crate::names::Name;

/// A member as it was declared.
#[derive(Clone, Copy, Default)]
pub(crate) struct Member {
    pub(crate) name: Name,
    pub(crate) ty: Type,
    pub(crate) location: Location,
    pub(crate) width: Option<u8>,
    /// From `_Alignas` or `aligned`; otherwise zero.
    pub(crate) alignment: u32,
    pub(crate) is_packed: bool,
}

/// What bears on the layout of a whole record.
#[derive(Clone, Copy, Default)]
pub(crate) struct Packing {
    pub(crate) is_packed: bool,
    /// From `#pragma pack`.
    pub(crate) limit: Option<u32>,
    /// From `aligned`; otherwise zero.
    pub(crate) alignment: u32,
    pub(crate) unnamed_bit_fields_align: bool,
}

impl Types {
    /// Places the members and completes the record. Returns false if it is too large.
    pub(crate) fn lay_out(&mut self, id: Id<Record>, members: &[Member], packing: Packing) -> bool {
        let mut record = Record { is_complete: true, alignment: packing.alignment.max(1), ..self.records[id] };
        let (first, mut end) = (self.fields.len(), 0u128);
        for member in members {
            let (start, alignment) = self.place(member, if record.is_union { 0 } else { end }, packing);
            let bits = member.width.map_or(u128::from(self.size(member.ty).unwrap_or(0)) * 8, u128::from);
            end = end.max(start + bits);
            if member.width.is_none() || !member.name.is_empty() || packing.unnamed_bit_fields_align {
                record.alignment = record.alignment.max(alignment);
            }
            let element = self.innermost_element(member.ty);
            record.has_const_member |=
                element.is(CONST) || self.record(element).is_some_and(|inner| inner.has_const_member);
            record.is_unsupported |= self.is_unsupported(element);
            if self.is_aggregate(member.ty) {
                record.depth = record.depth.max(self.depth(member.ty).saturating_add(1));
            }
            let bits = member.width.map(|width| BitField {
                shift: (start % 8) as u8,
                width,
                container_before: 0,
                container_size: 0,
            });
            self.fields.push(Field {
                name: member.name,
                ty: member.ty,
                owner: id,
                offset: (start / 8) as u64,
                alignment,
                bits,
            });
        }
        let size = end.div_ceil(8).next_multiple_of(record.alignment.into());
        record.size = size.min(limits::TYPE_SIZE.into()) as u64;
        record.fields = self.fields.since(first);
        self.records[id] = record;
        if size > limits::TYPE_SIZE.into() {
            return false;
        }
        self.bound_bit_fields(record);
        true
    }

    /// The first bit at or after `next` where `member` can go, and the alignment that it asks of its record.
    fn place(&self, member: &Member, next: u128, packing: Packing) -> (u128, u32) {
        let (natural, is_packed) = (self.alignment(member.ty), member.is_packed || packing.is_packed);
        let limited = |alignment: u32| alignment.min(packing.limit.unwrap_or(u32::MAX));
        let round = |bit: u128, alignment: u32| bit.next_multiple_of(u128::from(alignment) * 8);
        let alignment = limited(if is_packed { 1 } else { natural }.max(member.alignment));
        match member.width {
            None => (round(next, alignment), alignment),
            Some(0) => (round(next, natural), natural),
            Some(width) => {
                let start = if member.alignment == 0 { next } else { round(next, limited(member.alignment)) };
                let unit = u128::from(self.size(member.ty).unwrap_or(1)) * 8;
                let straddles = start % (u128::from(natural) * 8) + u128::from(width) > unit;
                let moves = straddles && !is_packed && packing.limit.is_none();
                (if moves { round(start, natural) } else { start }, alignment)
            }
        }
    }

    /// Gives each bit-field a container within its memory location (C17 3.14): the widest aligned word, up to the size
    /// of its type, that holds it and no other member; failing that, just its own bytes.
    fn bound_bit_fields(&mut self, record: Record) {
        let in_run = |field: &Field| field.bits.is_some_and(|bits| bits.width > 0);
        let mut index = 0;
        while index < record.fields.len() {
            let rest = &self.fields[record.fields][index..];
            let length = rest.iter().take_while(|field| in_run(field)).count();
            let start = rest[0].offset;
            let end = rest.get(length).filter(|_| !record.is_union).map_or(record.size, |next| next.offset);
            for position in index..index + length {
                let id = record.fields.at(position);
                let Field { offset, ty, bits: Some(bits), .. } = self.fields[id] else { continue };
                let fits = |&(first, size): &(u64, u64)| {
                    start <= first && first + size <= end && offset + bits.bytes() <= first + size
                };
                let sizes = [16, 8, 4, 2, 1].into_iter().filter(|&size| Some(size) <= self.size(ty));
                let (first, size) =
                    sizes.map(|size| (offset - offset % size, size)).find(fits).unwrap_or((offset, bits.bytes()));
                self.fields[id].bits =
                    Some(BitField { container_before: (offset - first) as u8, container_size: size as u8, ..bits });
            }
            index += length.max(1);
        }
    }

    /// Makes the members of a laid-out record findable by name. Returns the position of a member that repeats a name.
    pub(crate) fn index_members(&mut self, id: Id<Record>) -> Option<(usize, Name)> {
        for (position, outer) in self.records[id].fields.ids().enumerate() {
            let mut anonymous: SmallVec<[List<Field>; 4]> = smallvec![List::of(outer)];
            while let Some(list) = anonymous.pop() {
                for field in list.ids() {
                    let Field { name, ty, .. } = self.fields[field];
                    if name.is_empty() {
                        anonymous.extend(self.record(ty).map(|record| record.fields));
                    } else if self.members.insert((id, name), outer).is_some() {
                        return Some((position, name));
                    }
                }
            }
        }
        None
    }
}

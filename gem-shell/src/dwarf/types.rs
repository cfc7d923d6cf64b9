//! The entries of source-language types. A unit gets only the types that it uses, through a work list.

use super::unit::UnitWriter;
use crate::{DebugType, Encoding, Member, TypeShape};
use gimli::write::{AttributeValue as Value, UnitEntryId};
use gimli::*;

const ADDRESS_SIZE: u64 = 8;

impl UnitWriter<'_> {
    /// Gives `entry` the type `ty`, if there is one.
    pub fn set_type(&mut self, entry: UnitEntryId, ty: impl Into<Option<DebugType>>) {
        let Some((ty, shape)) = ty.into().and_then(|ty| Some((ty, self.module.debug.types.get(ty)?))) else { return };
        let target = *self.types.entry(ty).or_insert_with(|| {
            let target = self.unit.add(self.unit.root(), tag(shape));
            self.unwritten_types.push((target, shape));
            target
        });
        self.set(entry, DW_AT_type, Value::UnitRef(target));
    }

    /// The size of a type in bytes, if it is known.
    pub fn size_of(&self, mut ty: Option<DebugType>) -> Option<u64> {
        /// Ends a cycle of aliases.
        const MAX_STEPS: usize = 64;
        let mut count = 1u64;
        for _ in 0..MAX_STEPS {
            ty = match self.module.debug.types.get(ty?)? {
                TypeShape::Basic { size, .. }
                | TypeShape::Record { size, .. }
                | TypeShape::Union { size, .. }
                | TypeShape::Enumeration { size, .. }
                | TypeShape::Set { size, .. } => return count.checked_mul(*size),
                TypeShape::Pointer { .. } | TypeShape::Reference { .. } => return count.checked_mul(ADDRESS_SIZE),
                TypeShape::Alias { target, .. } | TypeShape::Constant { target } => *target,
                TypeShape::Subrange { base, .. } => Some(*base),
                TypeShape::Array { element, low, high } => {
                    count = count.checked_mul((*high)?.checked_sub(*low)?.checked_add(1)?.try_into().ok()?)?;
                    Some(*element)
                }
                _ => None,
            };
        }
        None
    }

    pub fn write_types(&mut self) {
        while let Some((entry, shape)) = self.unwritten_types.pop() {
            self.write_type(entry, shape);
        }
    }

    fn write_type(&mut self, entry: UnitEntryId, shape: &TypeShape) {
        match shape {
            TypeShape::Basic { name, size, encoding } => {
                self.set_name_and_size(entry, name, *size);
                self.set(entry, DW_AT_encoding, Value::Encoding(encoding_code(*encoding)));
            }
            TypeShape::Pointer { target } => self.write_derived(entry, ADDRESS_SIZE, *target),
            TypeShape::Reference { target } => self.write_derived(entry, ADDRESS_SIZE, Some(*target)),
            TypeShape::Set { element, size } => self.write_derived(entry, *size, Some(*element)),
            TypeShape::Constant { target } => self.set_type(entry, *target),
            TypeShape::Array { element, low, high } => {
                self.set_type(entry, *element);
                let index = self.unit.add(entry, DW_TAG_subrange_type);
                self.set_bounds(index, *low, *high);
            }
            TypeShape::Record { name, size, members } | TypeShape::Union { name, size, members } => {
                self.set_name_and_size(entry, name, *size);
                members.iter().for_each(|member| self.write_member(entry, member));
            }
            TypeShape::Enumeration { name, size, values } => {
                self.set_name_and_size(entry, name, *size);
                for (name, value) in values {
                    let enumerator = self.unit.add(entry, DW_TAG_enumerator);
                    self.set_name(enumerator, name);
                    self.set(enumerator, DW_AT_const_value, Value::Sdata(*value));
                }
            }
            TypeShape::Subrange { name, base, low, high } => {
                self.set_name(entry, name);
                self.set_type(entry, *base);
                self.set_bounds(entry, *low, Some(*high));
            }
            TypeShape::Alias { name, target } => {
                self.set_name(entry, name);
                self.set_type(entry, *target);
            }
            TypeShape::Routine { parameters, result } => {
                self.set(entry, DW_AT_prototyped, Value::FlagPresent);
                self.set_type(entry, *result);
                for &ty in parameters {
                    let parameter = self.unit.add(entry, DW_TAG_formal_parameter);
                    self.set_type(parameter, ty);
                }
            }
            TypeShape::Incomplete { name } => {
                self.set_name(entry, name);
                self.set(entry, DW_AT_declaration, Value::FlagPresent);
            }
            _ => {}
        }
    }

    fn write_derived(&mut self, entry: UnitEntryId, size: u64, from: Option<DebugType>) {
        self.set_name_and_size(entry, "", size);
        self.set_type(entry, from);
    }

    fn write_member(&mut self, record: UnitEntryId, member: &Member) {
        let entry = self.unit.add(record, DW_TAG_member);
        self.set_name(entry, &member.name);
        self.set_type(entry, member.ty);
        match member.bit_width {
            None => self.set(entry, DW_AT_data_member_location, Value::Udata(member.bit_offset / 8)),
            Some(width) => {
                self.set(entry, DW_AT_data_bit_offset, Value::Udata(member.bit_offset));
                self.set(entry, DW_AT_bit_size, Value::Udata(width.into()));
            }
        }
    }

    fn set_name_and_size(&mut self, entry: UnitEntryId, name: &str, size: u64) {
        self.set_name(entry, name);
        self.set(entry, DW_AT_byte_size, Value::Udata(size));
    }

    fn set_bounds(&mut self, entry: UnitEntryId, low: i64, high: Option<i64>) {
        self.set(entry, DW_AT_lower_bound, Value::Sdata(low));
        if let Some(high) = high {
            self.set(entry, DW_AT_upper_bound, Value::Sdata(high));
        }
    }
}

fn tag(shape: &TypeShape) -> DwTag {
    match shape {
        TypeShape::Basic { .. } => DW_TAG_base_type,
        TypeShape::Pointer { .. } => DW_TAG_pointer_type,
        TypeShape::Reference { .. } => DW_TAG_reference_type,
        TypeShape::Array { .. } => DW_TAG_array_type,
        TypeShape::Record { .. } | TypeShape::Incomplete { .. } => DW_TAG_structure_type,
        TypeShape::Union { .. } => DW_TAG_union_type,
        TypeShape::Enumeration { .. } => DW_TAG_enumeration_type,
        TypeShape::Subrange { .. } => DW_TAG_subrange_type,
        TypeShape::Set { .. } => DW_TAG_set_type,
        TypeShape::Alias { .. } => DW_TAG_typedef,
        TypeShape::Constant { .. } => DW_TAG_const_type,
        TypeShape::Routine { .. } => DW_TAG_subroutine_type,
        _ => DW_TAG_unspecified_type,
    }
}

fn encoding_code(encoding: Encoding) -> DwAte {
    match encoding {
        Encoding::Signed => DW_ATE_signed,
        Encoding::Float => DW_ATE_float,
        Encoding::Boolean => DW_ATE_boolean,
        Encoding::SignedCharacter => DW_ATE_signed_char,
        Encoding::Character => DW_ATE_unsigned_char,
        _ => DW_ATE_unsigned,
    }
}

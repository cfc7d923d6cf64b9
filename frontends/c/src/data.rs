//! Address constants, and the bytes and addresses that a constant initializer comes to.

use std::collections::BTreeMap;

use crate::names::Names;
use crate::tree::{Address, Base, BinaryOperator, Data, Definition, Expr, ExprKind, Global, Initialization, Program};
use crate::types::{BitField, CONST, VOLATILE};

impl Program {
    /// The value of a pointer, or an integer of its size, if it is known once the program is linked.
    pub(crate) fn address_constant(&self, value: Expr) -> Option<Address> {
        let (types, ty) = (&self.types, self.ty(value));
        if types.is_float(ty) || types.size(ty) != Some(8) {
            return None;
        }
        let moved = |address: Address, bytes: i128| {
            Some(Address { offset: address.offset.wrapping_add(bytes as i64), ..address })
        };
        match self.kind(value) {
            ExprKind::Constant(bits) => Some(Address { base: Base::Absolute, offset: bits.get() as i64 }),
            ExprKind::Address(object) => self.static_address(object),
            ExprKind::Convert(operand) => self.address_constant(operand),
            ExprKind::Offset(left, right) | ExprKind::Binary(BinaryOperator::Add, left, right) => {
                match (self.constant(left), self.constant(right)) {
                    (_, Some(bytes)) => moved(self.address_constant(left)?, bytes),
                    (bytes, None) => moved(bytes.and_then(|_| self.address_constant(right))?, bytes?),
                }
            }
            ExprKind::Binary(BinaryOperator::Subtract, left, right) => {
                let bytes = self.constant(right)?;
                moved(self.address_constant(left)?, -bytes)
            }
            _ => None,
        }
    }

    fn static_address(&self, object: Expr) -> Option<Address> {
        let base = match self.kind(object) {
            ExprKind::Global(global) if !self.globals[global].is_thread_local => Base::Global(global),
            ExprKind::String(text) => Base::String(text, self.types.alignment(self.ty(object))),
            ExprKind::Dereference(pointer) => return self.address_constant(pointer),
            ExprKind::Member(record, field) => {
                let address = self.static_address(record)?;
                return Some(Address {
                    offset: address.offset.wrapping_add(self.types.fields[field].offset as i64),
                    ..address
                });
            }
            _ => return None,
        };
        Some(Address { base, offset: 0 })
    }
}

/// Static data while its initializer is applied.
#[derive(Default)]
pub(crate) struct Image {
    bytes: Vec<u8>,
    addresses: BTreeMap<u64, Address>,
}

impl Image {
    /// Applies one part. Fails, with its value, if that is not a constant.
    pub(crate) fn add(&mut self, program: &Program, names: &Names, part: &Initialization) -> Result<(), Expr> {
        let field = part.bit_field.and_then(|field| program.types.fields[field].bits);
        if field.is_none() {
            self.clear(part.offset, part.size);
        }
        let Some(value) = part.value else { return Ok(()) };
        match (program.constant(value), field) {
            (Some(bits), Some(field)) => self.write_bits(part.offset, field, bits),
            (Some(bits), None) => self.write(part.offset, &bits.to_le_bytes()[..part.size as usize]),
            (None, Some(_)) => return Err(value),
            (None, None) => match program.address_constant(value) {
                Some(Address { base: Base::Absolute, offset }) => self.write(part.offset, &offset.to_le_bytes()),
                Some(address) => drop(self.addresses.insert(part.offset, address)),
                None => self.copy(program, names, part, value).ok_or(value)?,
            },
        }
        Ok(())
    }

    /// Copies from a string literal, a compound literal or a `const` variable, which GNU C takes as constants.
    fn copy(&mut self, program: &Program, names: &Names, part: &Initialization, mut source: Expr) -> Option<()> {
        while let ExprKind::Convert(inner) = program.kind(source) {
            let (types, from, to) = (&program.types, program.ty(inner), program.ty(source));
            if types.is_integer(from) && types.is_integer(to) && types.size(from) < types.size(to) {
                return self.widen(program, names, part, inner);
            }
            let keeps_bits = types.compatible_unqualified(from, to) || (types.is_pointer(from) && types.is_pointer(to));
            source = keeps_bits.then_some(inner)?;
        }
        let is_whole =
            !matches!(program.kind(source), ExprKind::Member(_, field) if program.types.fields[field].bits.is_some());
        let address = program.static_address(source).filter(|_| is_whole)?;
        let (bytes, addresses) = match address.base {
            Base::String(text, _) => (names.bytes(text), &[][..]),
            Base::Global(global) => match &program.globals[global] {
                global if global.ty.is(VOLATILE) || !(global.ty.is(CONST) || global.name.is_empty()) => return None,
                Global { definition: Definition::Data(data), .. } => (&data.bytes[..], &data.addresses[..]),
                _ => return None,
            },
            Base::Absolute => return None,
        };
        let start = u64::try_from(address.offset).ok()?;
        let rest = bytes.get(start as usize..).unwrap_or_default();
        self.write(part.offset, &rest[..rest.len().min(part.size as usize)]);
        let inside = addresses.iter().filter(|(offset, _)| (start..start + part.size).contains(offset));
        self.addresses.extend(inside.map(|&(offset, address)| (offset - start + part.offset, address)));
        Some(())
    }

    /// Copies a constant integer object, such as `"text"[1]`, into a wider integer.
    fn widen(&mut self, program: &Program, names: &Names, part: &Initialization, source: Expr) -> Option<()> {
        let (mut narrow, format) = (Image::default(), program.types.format(program.ty(source)));
        narrow.copy(
            program,
            names,
            &Initialization { offset: 0, size: format.bits.div_ceil(8).into(), ..*part },
            source,
        )?;
        narrow.bytes.resize(16, 0);
        let value =
            format.wrap(i128::from_le_bytes(narrow.bytes.try_into().ok().filter(|_| narrow.addresses.is_empty())?));
        self.write(part.offset, &value.to_le_bytes()[..part.size as usize]);
        Some(())
    }

    fn clear(&mut self, offset: u64, size: u64) {
        let end = self.bytes.len().min((offset + size) as usize);
        if let Some(bytes) = self.bytes.get_mut(offset as usize..end) {
            bytes.fill(0);
        }
        if size > 0 && self.addresses.last_key_value().is_some_and(|(&last, _)| last + 8 > offset) {
            self.addresses.extract_if(offset.saturating_sub(7)..offset + size, |_, _| true).for_each(drop);
        }
    }

    fn room(&mut self, offset: u64, size: usize) -> &mut [u8] {
        let range = offset as usize..offset as usize + size;
        if self.bytes.len() < range.end {
            self.bytes.resize(range.end, 0);
        }
        &mut self.bytes[range]
    }

    /// Writes over bytes that are zero.
    fn write(&mut self, offset: u64, bytes: &[u8]) {
        if bytes.iter().any(|&byte| byte != 0) {
            self.room(offset, bytes.len()).copy_from_slice(bytes);
        }
    }

    fn write_bits(&mut self, offset: u64, field: BitField, value: i128) {
        let (shift, width) = (usize::from(field.shift), usize::from(field.width));
        let bytes = self.room(offset, (shift + width).div_ceil(8));
        for bit in 0..width {
            let (byte, place) = (&mut bytes[(shift + bit) / 8], (shift + bit) % 8);
            *byte = *byte & !(1 << place) | ((value >> bit) as u8 & 1) << place;
        }
    }

    pub(crate) fn finish(self, size: u64) -> Data {
        Data { bytes: self.bytes, addresses: self.addresses.into_iter().collect(), size }
    }
}

//! Regroups arguments and results between the slots of the IL and the parts of a calling convention.

use gem_il::internal::{Field, Passed, TupleData, integer_chunks};
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::{SmallVec, smallvec};

use super::{Lowering, address, step};
use crate::convention::{Passing, Place, extent};
use crate::register::Register;

pub(super) enum Contents {
    /// Disjoint values with their offsets.
    Pieces(SmallVec<[(u32, Tuple); 4]>),
    /// The bytes at an address.
    Memory(Tuple),
}

/// Where arguments on the stack go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Area {
    Outgoing,
    /// For a tail call: over the routine's own.
    Incoming,
}

/// The values that a call or return wants in registers.
#[derive(Default)]
pub(super) struct Outbound {
    pub registers: SmallVec<[Register; 8]>,
    pub values: SmallVec<[Tuple; 8]>,
}

impl Outbound {
    pub fn push(&mut self, register: Register, value: Tuple) {
        self.registers.push(register);
        self.values.push(value);
    }
}

fn integer_of(ty: Type) -> Type {
    Type::integer(ty.size()).unwrap_or(Type::I64)
}

fn access_flags(ty: Type, offset: i64, alignment: u32) -> Flags {
    Flags::UNALIGNED.when(alignment < ty.lane().size() || offset % i64::from(ty.lane().size()) != 0)
}

impl Lowering<'_> {
    pub(super) fn contents_of(&self, passed: Passed, slots: &[Tuple]) -> Contents {
        match passed {
            Passed::Scalar(_) => Contents::Pieces(slots.iter().map(|&slot| (0, slot)).collect()),
            Passed::Aggregate(layout) => match &self.unit.module.layouts[layout].pieces {
                Some(pieces) => {
                    Contents::Pieces(pieces.iter().zip(slots).map(|(at, &slot)| (at.offset, slot)).collect())
                }
                None => Contents::Memory(slots[0]),
            },
        }
    }

    /// The reverse of `contents_of`.
    pub(super) fn append_slots(&mut self, passed: Passed, contents: &Contents, slots: &mut SmallVec<[Tuple; 8]>) {
        let (size, alignment) = extent(self.unit.module, passed);
        match (passed, contents) {
            (Passed::Scalar(Type::Void), _) => {}
            (Passed::Scalar(ty), _) => slots.push(self.read_field(contents, Field { offset: 0, ty }, size, alignment)),
            (Passed::Aggregate(layout), _) if let Some(pieces) = &self.unit.module.layouts[layout].pieces => {
                slots.extend(pieces.iter().map(|&piece| self.read_field(contents, piece, size, alignment)));
            }
            (_, &Contents::Memory(address)) => slots.push(address),
            (_, Contents::Pieces(_)) => {
                let copy = self.temporary(size.next_multiple_of(16), alignment.max(16));
                self.write_contents(contents, copy, 0, size, 16);
                slots.push(copy);
            }
        }
    }

    /// Some bytes of contents of `size` bytes, as one value.
    fn read_field(&mut self, contents: &Contents, field: Field, size: u64, alignment: u32) -> Tuple {
        match *contents {
            Contents::Pieces(ref pieces) => self.regroup(pieces, field),
            Contents::Memory(address) => {
                let mut fetch = |Field { offset, ty }| {
                    (offset, self.fetch_with(access_flags(ty, offset.into(), alignment), ty, address, offset.into()))
                };
                let pieces: SmallVec<[(u32, Tuple); 4]> = match u64::from(field.offset + field.ty.size()) <= size {
                    true => smallvec![fetch(field)],
                    false => integer_chunks(field.offset, size as u32).map(fetch).collect(),
                };
                self.regroup(&pieces, field)
            }
        }
    }

    fn regroup(&mut self, pieces: &[(u32, Tuple)], field: Field) -> Tuple {
        let (start, end, mut whole) = (field.offset, field.offset + field.ty.size(), None);
        for &(offset, value) in pieces {
            let ty = self.type_of(value);
            if offset == start && ty.size() == field.ty.size() {
                return self.reinterpret(value, field.ty);
            }
            if offset >= end || offset + ty.size() <= start || self.body[value].operator == Operator::Undefined {
                continue;
            }
            let bits = self.reinterpret(value, integer_of(ty));
            let bits = self.shift_bytes(Operator::UnsignedShiftRight, bits, start.saturating_sub(offset));
            let bits = self.resize(bits, integer_of(field.ty), false);
            let bits = self.shift_bytes(Operator::ShiftLeft, bits, offset.saturating_sub(start));
            whole = Some(whole.map_or(bits, |earlier| self.binary(Operator::Or, earlier, bits)));
        }
        match whole {
            Some(bits) => self.reinterpret(bits, field.ty),
            None => self.body.undefined(field.ty),
        }
    }

    fn shift_bytes(&mut self, operator: Operator, value: Tuple, bytes: u32) -> Tuple {
        if bytes == 0 { value } else { self.binary_literal(operator, value, 8 * i64::from(bytes)) }
    }

    /// Puts contents of `size` bytes at an offset from an address. Both sides have the given alignment.
    pub(super) fn write_contents(&mut self, contents: &Contents, to: Tuple, offset: i64, size: u64, alignment: u32) {
        match *contents {
            Contents::Pieces(ref pieces) => {
                for &(at, value) in pieces {
                    let flags = access_flags(self.type_of(value), at.into(), alignment);
                    self.store_with(flags, to, offset + i64::from(at), value);
                }
            }
            Contents::Memory(from) => {
                let operands =
                    [self.binary_literal(Operator::Add, to, offset), from, self.integer(Type::I64, size as i64)];
                self.emit(TupleData::new(Operator::CopyMemory, Type::Void, &operands).with_immediate(alignment.into()));
            }
        }
    }

    /// A copy of contents in new memory of the frame.
    pub(super) fn copy_to_frame(&mut self, passed: Passed, contents: &Contents) -> Tuple {
        let (size, alignment) = extent(self.unit.module, passed);
        let copy = self.temporary(size, alignment);
        self.write_contents(contents, copy, 0, size, alignment);
        copy
    }

    fn area_address(&mut self, area: Area) -> Tuple {
        self.machine_address(if area == Area::Incoming { address::INCOMING } else { address::OUTGOING }, 0)
    }

    pub(super) fn send_part(&mut self, value: Tuple, place: Place, area: Area, outbound: &mut Outbound) {
        match place {
            Place::Register(_) if self.body[value].operator == Operator::Undefined => {}
            Place::Register(register) => outbound.push(register, value),
            Place::Stack(offset) => {
                let area = self.area_address(area);
                self.store(area, offset.into(), value);
            }
            Place::Unallocated => drop(self.machine_step(step::GIVE_RESULT, Type::Void, &[value])),
        }
    }

    /// Puts an argument or a result where `passing` says.
    pub(super) fn send(
        &mut self,
        passed: Passed,
        contents: &Contents,
        passing: &Passing,
        area: Area,
        out: &mut Outbound,
    ) {
        let (size, alignment) = extent(self.unit.module, passed);
        let (parts, rest) = match *passing {
            Passing::Value { ref parts, rest } => (parts, rest),
            Passing::Address(place) => {
                let copy = self.copy_to_frame(passed, contents);
                return self.send_part(copy, place, area, out);
            }
        };
        for part in parts {
            let value = match (passed, contents) {
                (Passed::Scalar(ty), Contents::Pieces(only)) if ty.is_integer() && ty.size() < part.ty.size() => {
                    self.resize(only[0].1, part.ty, part.signed)
                }
                (Passed::Aggregate(_), _) if part.signed => {
                    let word = self.read_field(contents, Field { offset: 0, ty: Type::I32 }, size, alignment);
                    self.resize(word, part.ty, true)
                }
                _ => self.read_field(contents, Field { offset: part.offset, ty: part.ty }, size, alignment),
            };
            self.send_part(value, part.place, area, out);
        }
        let Some((from, offset)) = rest else { return };
        let tail = match *contents {
            _ if from == 0 => None,
            Contents::Memory(address) => {
                Some(Contents::Memory(self.binary_literal(Operator::Add, address, from.into())))
            }
            Contents::Pieces(ref pieces) => {
                let chunks = integer_chunks(from, size as u32);
                Some(Contents::Pieces(chunks.map(|chunk| (chunk.offset - from, self.regroup(pieces, chunk))).collect()))
            }
        };
        let area = self.area_address(area);
        self.write_contents(
            tail.as_ref().unwrap_or(contents),
            area,
            offset.into(),
            size - u64::from(from),
            alignment.min(8),
        );
    }
}

//! The interpreter's accesses to memory, its dynamic stack and its argument lists.

use super::{Frame, Host, Interpreter, Step};
use crate::tuple::TupleData;
use crate::{Flags, Layout, Operator, Tag, Type};

/// No object lies below this address.
const NULL_PAGE: u64 = 4096;
/// Block operations work in pieces of this size, so that an absurd length fails before it takes any memory.
const CHUNK: u64 = 4096;

/// The offsets and sizes of the pieces of a block.
fn chunks(size: u64) -> impl DoubleEndedIterator<Item = (u64, usize)> {
    (0..size.div_ceil(CHUNK)).map(move |index| (index * CHUNK, (size - index * CHUNK).min(CHUNK) as usize))
}

impl<'m> Interpreter<'m> {
    /// Executes a tuple that reads or changes memory or the stack, and gives its value.
    pub(super) fn access_memory(&mut self, host: &mut dyn Host, frame: &Frame<'m>, data: &TupleData) -> Step<u128> {
        use Operator::*;
        let first = if data.operator.arity() > 0 { self.address(frame, data, 0)? } else { 0 };
        let stored_type = || frame.routine.tuples[data.raw[1]].ty;
        match data.operator {
            Fetch => {
                let address = self.aligned(first.wrapping_add_signed(data.immediate), data.ty, data.flags)?;
                return self.fetch(host, address, data.ty, data.tag());
            }
            Store => {
                let address = self.aligned(first.wrapping_add_signed(data.immediate), stored_type(), data.flags)?;
                self.store(host, address, stored_type(), self.operand(frame, data, 1)?, data.tag())?;
            }
            CopyMemory | FillMemory | CompareMemory => return self.block_operation(host, frame, data),
            AtomicStore => {
                let address = self.aligned(first, stored_type(), Flags::NONE)?;
                self.store(host, address, stored_type(), self.operand(frame, data, 1)?, Tag::NONE)?;
            }
            AtomicFetch | AtomicSwap | AtomicAdd | CompareSwap => return self.atomic_update(host, frame, data),
            StackAllocate => {
                let address = self.claim_stack(frame.top, first, data.immediate as u64)?;
                self.frame = Some(Frame { top: address + first, ..*frame });
                return Ok(address.into());
            }
            StackSave => return Ok(frame.top.into()),
            StackRestore if (frame.base..=frame.top).contains(&first) => {
                self.frame = Some(Frame { top: first, ..*frame })
            }
            StackRestore => return Err(self.undefined("the stack is restored to a mark that is no longer on it")),
            FrameAddress => return Ok(frame.base.into()),
            // There is no code to point to, so the caller's frame stands in for it.
            ReturnAddress => return Ok(self.callers.last().map_or(NULL_PAGE, |caller| caller.base).into()),
            VaStart => {
                let mut list = self.image.argument_list.bytes.clone();
                list.resize(self.module.target().va_list_size as usize, 0);
                self.write(host, first, &list, Tag::NONE)?;
                self.store(host, first + self.image.argument_list.cursor, Type::Ptr, frame.unnamed.into(), Tag::NONE)?;
            }
            VaArg => {
                let address = self.next_argument(host, first, data.ty.size().into(), data.ty.size())?;
                return self.fetch(host, address, data.ty, Tag::NONE);
            }
            VaArgAggregate => {
                let layout = &self.module.layouts[Layout(data.reference)];
                let address = self.next_argument(host, first, layout.size, layout.alignment)?;
                self.copy(host, self.address(frame, data, 1)?, address, layout.size, Tag::NONE)?;
            }
            _ => {}
        }
        Ok(0)
    }

    #[inline]
    fn aligned(&self, address: u64, ty: Type, flags: Flags) -> Step<u64> {
        if self.options.strict && address & u64::from(ty.lane().size() - 1) != 0 && !flags.has(Flags::UNALIGNED) {
            return Err(self.undefined(format!("a {ty} is accessed at the misaligned address {address:#x}")));
        }
        Ok(address)
    }

    fn fetch(&mut self, host: &mut dyn Host, address: u64, ty: Type, tag: Tag) -> Step<u128> {
        let mut bytes = [0; 16];
        self.read(host, address, &mut bytes[..ty.bits() as usize / 8], tag)?;
        Ok(u128::from_le_bytes(bytes))
    }

    fn store(&mut self, host: &mut dyn Host, address: u64, ty: Type, bits: u128, tag: Tag) -> Step {
        self.write(host, address, &bits.to_le_bytes()[..ty.bits() as usize / 8], tag)
    }

    fn read(&mut self, host: &mut dyn Host, address: u64, bytes: &mut [u8], tag: Tag) -> Step {
        self.read_untracked(host, address, bytes)?;
        if self.audit.is_some() { self.audit_read(address, bytes, tag) } else { Ok(()) }
    }

    fn write(&mut self, host: &mut dyn Host, address: u64, bytes: &[u8], tag: Tag) -> Step {
        if self.audit.is_some() {
            let mut old = vec![0; bytes.len()];
            self.read_untracked(host, address, &mut old)?;
            self.audit_write(address, &old, bytes, tag)?;
        }
        self.write_untracked(host, address, bytes)
    }

    pub(super) fn read_untracked(&self, host: &mut dyn Host, address: u64, bytes: &mut [u8]) -> Step {
        if bytes.is_empty() || address >= NULL_PAGE && host.read(address, bytes) {
            return Ok(());
        }
        Err(self.undefined(format!("{} bytes are read at {address:#x}, where there is no object", bytes.len())))
    }

    pub(super) fn write_untracked(&self, host: &mut dyn Host, address: u64, bytes: &[u8]) -> Step {
        if bytes.is_empty() || address >= NULL_PAGE && host.write(address, bytes) {
            return Ok(());
        }
        Err(self
            .undefined(format!("{} bytes are written at {address:#x}, where there is no writable object", bytes.len())))
    }

    fn atomic_update(&mut self, host: &mut dyn Host, frame: &Frame<'m>, data: &TupleData) -> Step<u128> {
        let address = self.aligned(self.address(frame, data, 0)?, data.ty, Flags::NONE)?;
        let old = self.fetch(host, address, data.ty, Tag::NONE)?;
        let new = match data.operator {
            Operator::AtomicSwap => self.operand(frame, data, 1)?,
            Operator::AtomicAdd => old + self.operand(frame, data, 1)?,
            Operator::CompareSwap if old == self.operand(frame, data, 1)? => self.operand(frame, data, 2)?,
            _ => return Ok(old),
        };
        self.store(host, address, data.ty, new, Tag::NONE).map(|()| old)
    }

    fn block_operation(&mut self, host: &mut dyn Host, frame: &Frame<'m>, data: &TupleData) -> Step<u128> {
        let (first, second) = (self.address(frame, data, 0)?, self.address(frame, data, 1)?);
        let (size, tag) = (self.address(frame, data, 2)?, data.tag());
        let addresses = if data.operator == Operator::FillMemory { first } else { first | second };
        if self.options.strict && size > 0 && !addresses.is_multiple_of(data.immediate as u64) {
            return Err(self.undefined(format!("a block is not aligned to the promised {} bytes", data.immediate)));
        }
        let overlaps = first != second && first.abs_diff(second) < size;
        match data.operator {
            Operator::CompareMemory => return self.compare(host, first, second, size, tag),
            Operator::FillMemory => chunks(size).try_for_each(|(offset, length)| {
                self.write(host, first.wrapping_add(offset), &vec![second as u8; length], tag)
            })?,
            _ if overlaps && !data.flags.has(Flags::OVERLAPPING) => {
                return Err(self.undefined("the two sides of a copy overlap"));
            }
            _ => self.copy(host, first, second, size, tag)?,
        }
        Ok(0)
    }

    fn copy(&mut self, host: &mut dyn Host, to: u64, from: u64, size: u64, tag: Tag) -> Step {
        let mut buffer = vec![0; size.min(CHUNK) as usize];
        let mut copy_chunk = |(offset, length): (u64, usize)| {
            self.read(host, from.wrapping_add(offset), &mut buffer[..length], tag)?;
            self.write(host, to.wrapping_add(offset), &buffer[..length], tag)
        };
        if to < from {
            chunks(size).try_for_each(&mut copy_chunk)
        } else {
            chunks(size).rev().try_for_each(&mut copy_chunk)
        }
    }

    fn compare(&mut self, host: &mut dyn Host, left: u64, right: u64, size: u64, tag: Tag) -> Step<u128> {
        for (offset, length) in chunks(size) {
            let (mut first, mut second) = (vec![0; length], vec![0; length]);
            self.read(host, left.wrapping_add(offset), &mut first, tag)?;
            self.read(host, right.wrapping_add(offset), &mut second, tag)?;
            if let Some((a, b)) = first.into_iter().zip(second).find(|(a, b)| a != b) {
                return Ok(u32::from(a).wrapping_sub(b.into()).into());
            }
        }
        Ok(0)
    }

    /// Steps the list at `list` over one argument, and gives that argument's address.
    fn next_argument(&mut self, host: &mut dyn Host, list: u64, size: u64, alignment: u32) -> Step<u64> {
        let cursor = list.wrapping_add(self.image.argument_list.cursor);
        let address = self.fetch(host, cursor, Type::Ptr, Tag::NONE)?.next_multiple_of(alignment.into());
        self.store(host, cursor, Type::Ptr, address + u128::from(size.next_multiple_of(8)), Tag::NONE)?;
        Ok(address as u64)
    }
}

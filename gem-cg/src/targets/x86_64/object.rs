//! ELF relocations and unwind facts.

use crate::code::{ObjectFacts, Resolution, UnwindStep};

const R_64: u32 = 1;
pub const R_PC32: u32 = 2;
pub const R_PLT32: u32 = 4;
const R_32: u32 = 10;
const R_DTPOFF64: u32 = 17;
pub const R_TLSGD: u32 = 19;
pub const R_GOTTPOFF: u32 = 22;
pub const R_TPOFF32: u32 = 23;
pub const R_REX_GOTPCRELX: u32 = 42;

pub static FACTS: ObjectFacts = ObjectFacts {
    elf_machine: 62,
    elf_flags: 0,
    absolute_64: R_64,
    absolute_32: R_32,
    relative_32: R_PC32,
    thread_offset_64: R_DTPOFF64,
    thread_offset_syntax: (".quad", "@dtpoff"),
    has_relative_directives: true,
    code_alignment_factor: 1,
    data_alignment_factor: -8,
    return_address_register: 16,
    initial_unwind: &[UnwindStep::FrameAt { register: 7, offset: 8 }, UnwindStep::Saved { register: 16, offset: -8 }],
    padding: &[0xcc],
    resolution,
    patch,
    // jmp *2(%rip); ud2
    stub: &[0xff, 0x25, 2, 0, 0, 0, 0x0f, 0x0b],
};

fn resolution(kind: u32) -> Option<Resolution> {
    match kind {
        R_64 | R_32 | R_PC32 => Some(Resolution::Direct),
        R_PLT32 => Some(Resolution::Call),
        R_REX_GOTPCRELX => Some(Resolution::Slot),
        _ => None,
    }
}

fn patch(kind: u32, bytes: &mut [u8], place: u64, value: u64) -> bool {
    let (field, size, fits) = match kind {
        R_64 => (value, 8, true),
        R_32 => (value, 4, u32::try_from(value).is_ok()),
        _ => (value.wrapping_sub(place), 4, i32::try_from(value.wrapping_sub(place) as i64).is_ok()),
    };
    bytes[..size].copy_from_slice(&field.to_le_bytes()[..size]);
    fits
}

//! ELF relocations and unwind facts.

use crate::code::{ObjectFacts, Resolution, UnwindStep};

const ABS64: u32 = 257;
const ABS32: u32 = 258;
const PREL32: u32 = 261;
const PAGE: u32 = 275;
const JUMP26: u32 = 282;
const CALL26: u32 = 283;
const GOT_PAGE: u32 = 311;
const GOT_LOW: u32 = 312;
/// The low 12 bits for an addition, and for accesses of 1 to 16 bytes.
const LOW: [u32; 6] = [277, 278, 284, 285, 286, 299];

/// The type and the spelling of each `{@name}` in the forms.
pub fn relocation(name: &str) -> (u32, &'static str) {
    match name {
        "page" => (PAGE, "@"),
        "call" => (CALL26, "@"),
        "jump" => (JUMP26, "@"),
        "got" => (GOT_PAGE, ":got:@"),
        "gotlow" => (GOT_LOW, "#:got_lo12:@"),
        "threadhigh" => (549, "#:tprel_hi12:@"),
        "threadlow" => (551, "#:tprel_lo12_nc:@"),
        "threadgot" => (541, ":gottprel:@"),
        "threadgotlow" => (542, "#:gottprel_lo12:@"),
        "desc" => (562, ":tlsdesc:@"),
        "descload" => (563, "#:tlsdesc_lo12:@"),
        "descadd" => (564, "#:tlsdesc_lo12:@"),
        "desccall" => (569, ".tlsdesccall @;"),
        _ => (
            LOW[["low1", "low2", "low4", "low8", "low16"]
                .iter()
                .position(|&low| low == name)
                .map_or(0, |order| order + 1)],
            "#:lo12:@",
        ),
    }
}

pub static FACTS: ObjectFacts = ObjectFacts {
    elf_machine: 183,
    elf_flags: 0,
    absolute_64: ABS64,
    absolute_32: ABS32,
    relative_32: PREL32,
    // The linker has no relocation for this.
    thread_offset_64: 0,
    thread_offset_syntax: ("", ""),
    has_relative_directives: true,
    code_alignment_factor: 4,
    data_alignment_factor: -8,
    return_address_register: 30,
    initial_unwind: &[UnwindStep::FrameAt { register: 31, offset: 0 }],
    padding: &[0],
    resolution,
    patch,
    // ldr x16, .+8; br x16
    stub: &[0x50, 0, 0, 0x58, 0, 0x02, 0x1f, 0xd6],
};

fn resolution(kind: u32) -> Option<Resolution> {
    match kind {
        CALL26 | JUMP26 => Some(Resolution::Call),
        GOT_PAGE | GOT_LOW => Some(Resolution::Slot),
        _ => (matches!(kind, ABS64 | ABS32 | PREL32 | PAGE) || LOW.contains(&kind)).then_some(Resolution::Direct),
    }
}

fn patch(kind: u32, bytes: &mut [u8], place: u64, value: u64) -> bool {
    let (distance, pages) = (value.wrapping_sub(place) as i64, (value >> 12).wrapping_sub(place >> 12) as i64);
    let (field, fits) = match kind {
        ABS64 => (value, true),
        ABS32 => (value, u32::try_from(value).is_ok()),
        PREL32 => (u64::from(distance as u32), crate::words::fits(distance, 32)),
        CALL26 | JUMP26 => (distance as u64 >> 2 & 0x3ff_ffff, crate::words::fits(distance, 28)),
        PAGE | GOT_PAGE => {
            ((pages as u64 & 3) << 29 | (pages as u64 >> 2 & 0x7_ffff) << 5, crate::words::fits(pages, 21))
        }
        _ => (
            (value & 0xfff) >> LOW.iter().position(|&low| low == kind).map_or(3, |row| row.saturating_sub(1)) << 10,
            true,
        ),
    };
    if fits {
        bytes
            .iter_mut()
            .zip(field.to_le_bytes())
            .take(if kind == ABS64 { 8 } else { 4 })
            .for_each(|(byte, bits)| *byte |= bits);
    }
    fits
}

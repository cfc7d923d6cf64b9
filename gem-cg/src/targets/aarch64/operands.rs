//! The placeholders of the forms. One of two letters is a register: how it is seen, and which field goes where.

use super::forms::addressing::*;
use super::forms::*;
use super::object::relocation;
use super::{AArch64, STACK_POINTER, immediates};
use crate::instruction::field::{BASE, INDEX, LEFT, RESULT, RIGHT};
use crate::instruction::{Form, Instruction, Reference};
use crate::register::Register;
use crate::words::{Row, Word, WordMachine};

const CONDITIONS: [&str; 14] = ["eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le"];
const EXTENSIONS: [&str; 8] = ["uxtb", "uxth", "uxtw", "uxtx", "sxtb", "sxth", "sxtw", "sxtx"];
const ARRANGEMENTS: [&str; 4] = ["16b", "8h", "4s", "2d"];
const LANES: [char; 4] = ['b', 'h', 's', 'd'];

/// The `immediate` of a bit-field instruction.
pub fn bit_field(lowest: i64, width: i64) -> i64 {
    lowest << 8 | width
}

fn integer(word: &mut Word, register: Register, place: u32, is_wide: bool) {
    let (bits, letter) = (u32::from(register.number()) << place, if is_wide { 'x' } else { 'w' });
    match register {
        Register::NONE => word.put(bits, format_args!("{letter}zr")),
        STACK_POINTER => word.put(bits, format_args!("sp")),
        _ => word.put(bits, format_args!("{letter}{}", register.0)),
    }
}

fn register(view: u8, slot: u8, instruction: &Instruction, word: &mut Word) {
    let registers = instruction.registers;
    let (register, place) = match slot {
        b'd' => (registers[RESULT], 0),
        b'e' => (registers[RESULT], 5),
        b't' => (registers[LEFT], 0),
        b'n' => (registers[LEFT], 5),
        b'k' => (registers[LEFT], 16),
        b'o' => (registers[RIGHT], 0),
        b'r' => (registers[RIGHT], 5),
        b'u' => (registers[RIGHT], 10),
        b'm' => (registers[RIGHT], 16),
        b'i' => (registers[INDEX], 0),
        b'a' => (registers[INDEX], 10),
        b'j' => (registers[INDEX], 16),
        _ => (super::SCRATCH, 0),
    };
    let (number, is_wide, order) = (register.number(), instruction.size == 8, instruction.size.clamp(1, 8).ilog2());
    let (bits, lane) = (u32::from(number) << place, LANES[order as usize]);
    match view {
        b'R' => {
            word.put(u32::from(is_wide) << 31, format_args!(""));
            integer(word, register, place, is_wide);
        }
        b'A' | b'W' | b'X' => integer(word, register, place, view == b'X' || view == b'A' && is_wide),
        b'F' => word.put(bits | u32::from(is_wide) << 22, format_args!("{lane}{number}")),
        b'G' => word.put(bits, format_args!("{lane}{number}")),
        b'V' => word.put(bits | order << 22, format_args!("v{number}.{}", ARRANGEMENTS[order as usize])),
        b'E' => word.put(bits | u32::from(is_wide) << 22, format_args!("v{number}.{}", ARRANGEMENTS[order as usize])),
        b'U' => word.put(bits, format_args!("v{number}.{}", ARRANGEMENTS[order as usize])),
        b'Y' => word.put(bits, format_args!("v{number}.16b")),
        b'L' => word.put(bits, format_args!("v{number}.2d")),
        b'N' => {
            let index = instruction.immediate as u32;
            word.put(bits | (2 * index + 1) << order << 16, format_args!("v{number}.{lane}[{index}]"));
        }
        b'O' => word.put(bits, format_args!("v{number}.{lane}[0]")),
        _ => word.put(bits, format_args!("{}{number}", view.to_ascii_lowercase() as char)),
    }
}

fn memory(instruction: &Instruction, is_pair: bool, word: &mut Word) {
    let (offset, order, index) = (instruction.displacement, instruction.size.ilog2(), instruction.registers[INDEX]);
    word.put(0, format_args!("["));
    integer(word, instruction.registers[BASE], 5, true);
    let (written_back, plain) = match is_pair {
        true => (u32::from(instruction.variant) << 23 | (offset >> order & 0x7f).unsigned_abs() << 15, 1 << 24),
        false => (u32::from(instruction.variant) << 10 | (offset & 0x1ff).unsigned_abs() << 12, 0),
    };
    if index != Register::NONE {
        let (option, scale) = (if instruction.variant == 0 { 3 } else { instruction.variant }, instruction.scale);
        word.put(0x20_0800 | u32::from(option) << 13 | u32::from(scale > 0) << 12, format_args!(", "));
        integer(word, index, 16, option == 3);
        match (option, scale) {
            (3, 0) => word.put(0, format_args!("]")),
            (3, _) => word.put(0, format_args!(", lsl #{scale}]")),
            (_, 0) => word.put(0, format_args!(", {}]", EXTENSIONS[usize::from(option)])),
            _ => word.put(0, format_args!(", {} #{scale}]", EXTENSIONS[usize::from(option)])),
        }
    } else if instruction.reference != Reference::None {
        word.put(1 << 24, format_args!(", "));
        let (kind, text) = relocation(["low1", "low2", "low4", "low8", "low16"][order as usize]);
        word.relocate(kind, instruction.reference, offset, text);
        word.put(0, format_args!("]"));
    } else if instruction.variant == POST_INDEX {
        word.put(written_back, format_args!("], #{offset}"));
    } else if instruction.variant == PRE_INDEX {
        word.put(written_back, format_args!(", #{offset}]!"));
    } else if !is_pair && immediates::is_scaled_offset(offset.into(), instruction.size) {
        word.put(1 << 24 | (offset as u32 >> order) << 10, format_args!(", #{offset}]"));
    } else {
        word.put(written_back | plain, format_args!(", #{offset}]"));
    }
}

impl WordMachine for AArch64 {
    const NOP: u32 = 0xd503201f;
    const FAR_JUMP: Form = JUMP;

    fn rows() -> &'static [Row] {
        ROWS
    }

    fn reach(form: Form) -> u32 {
        match form {
            JUMP => 28,
            TBZ => 16,
            _ => 21,
        }
    }

    fn operand(placeholder: &str, instruction: &Instruction, word: &mut Word) {
        let (value, variant, scale) =
            (instruction.immediate, u32::from(instruction.variant), u32::from(instruction.scale));
        let (bits, words) = (8 * u32::from(instruction.size), (instruction.displacement >> 2) as u32);
        let (lowest, width, is_wide) = (value as u32 >> 8, value as u32 & 0xff, u32::from(bits == 64));
        let order = instruction.size.clamp(1, 8).ilog2();
        match placeholder {
            "if" => word.put(variant << 12, format_args!("{}", CONDITIONS[variant as usize])),
            "up" => word.put((bits + value as u32) << 16, format_args!("#{value}")),
            _ if let [view, slot] = *placeholder.as_bytes() => register(view, slot, instruction, word),
            "memory" | "pair" => memory(instruction, placeholder == "pair", word),
            "shift" if scale == 0 => {}
            "shift" => word.put(
                variant << 22 | scale << 10,
                format_args!(", {} #{scale}", ["lsl", "lsr", "asr", "ror"][variant as usize]),
            ),
            "extended" => {
                integer(word, instruction.registers[RIGHT], 16, variant & 3 == 3);
                word.put(variant << 13 | scale << 10, format_args!(", {} #{scale}", EXTENSIONS[variant as usize]));
            }
            "twelve" => word.put(immediates::twelve(value).unwrap_or(0) << 10, format_args!("#{value}")),
            "mask" => {
                let shown = value as u64 & u64::MAX >> (64 - bits);
                word.put(immediates::mask(value, instruction.size).unwrap_or(0) << 10, format_args!("#{shown:#x}"));
            }
            "wide" => word.put(scale << 21 | (value as u32) << 5, format_args!("#{value:#x}, lsl #{}", 16 * scale)),
            "five" => word.put((value as u32) << 16, format_args!("#{value}")),
            "nzcv" => word.put(scale, format_args!("#{scale}")),
            "from" => {
                word.put(is_wide << 22 | lowest << 16 | (lowest + width - 1) << 10, format_args!("#{lowest}, #{width}"))
            }
            "into" => word.put(
                is_wide << 22 | ((bits - lowest) % bits) << 16 | (width - 1) << 10,
                format_args!("#{lowest}, #{width}"),
            ),
            "bit" => word.put(is_wide << 22 | (value as u32) << 10, format_args!("#{value}")),
            "size" => word.put(order << 30, format_args!("{}", ["b", "h", "", ""][order as usize])),
            "when" => word.put(variant, format_args!("{}", CONDITIONS[variant as usize])),
            "n" => word.put(variant << 24, format_args!("{}", ["", "n"][variant as usize])),
            "tested" => word.put((value as u32 >> 5) << 31 | (value as u32 & 31) << 19, format_args!("#{value}")),
            "close" => word.target((words & 0x3fff) << 5, instruction),
            "near" => word.target((words & 0x7_ffff) << 5, instruction),
            "far" => word.target(words & 0x3ff_ffff, instruction),
            "float" => {
                let float = f64::from_bits(value as u64);
                word.put(immediates::float(float).unwrap_or(0) << 13, format_args!("#{float:e}"));
            }
            "down" => word.put((2 * bits - value as u32) << 16, format_args!("#{value}")),
            "lanes" => word.put(1 << order << 16, format_args!("")),
            "table" => word.put(
                u32::from(instruction.registers[LEFT].number()) << 5,
                format_args!("{{v{}.16b}}", instruction.registers[LEFT].number()),
            ),
            "widen" => {
                let [to, from] = [RESULT, LEFT].map(|field| u32::from(instruction.registers[field].number()));
                let halves = [["8b", "4h", "2s"], ["16b", "8h", "4s"]][value as usize][order as usize];
                let (suffix, whole) = (["", "2"][value as usize], ARRANGEMENTS[order as usize + 1]);
                word.put(
                    (value as u32) << 30 | bits << 16 | from << 5 | to,
                    format_args!("{suffix} v{to}.{whole}, v{from}.{halves}, #0"),
                );
            }
            _ => {
                let (kind, text) = relocation(&placeholder[1..]);
                word.relocate(kind, instruction.reference, instruction.displacement, text);
            }
        }
    }
}

#[test]
#[ignore = "needs aarch64-linux-gnu-gcc"]
fn every_form_agrees_with_the_assembler() {
    crate::words::testing::check_forms(&AArch64, |blank, text| {
        let (form, has) = (blank.form, |placeholder: &str| text.contains(placeholder));
        let first = if form.0 >= LDP_W.0 { form.0 - LDP_W.0 + 4 } else { form.0.wrapping_sub(LDRB.0) };
        let sizes = match form {
            _ if has("{memory}") || has("{pair}") => vec![[1, 2, 4, 8, 4, 8, 16, 1, 2, 4][usize::from(first / 2)]],
            V_MUL | V_SMAX | V_SMIN | V_UMAX | V_UMIN | V_SXTL | V_UXTL | V_UMOV_W => vec![1, 2, 4],
            V_UMOV_X => vec![8],
            _ if has("{size}") || form.0 > V_MOV.0 && !has("{E") => vec![1, 2, 4, 8],
            _ => vec![4, 8],
        };
        let mut samples = Vec::new();
        for size in sizes {
            let usual = Instruction { size, registers: [3, 21, 14, 9, 28].map(Register), immediate: 1, ..blank };
            let (plain, step) = (usual.with(INDEX, Register::NONE), i32::from(size));
            let with = |variant, scale, displacement| Instruction { variant, scale, displacement, ..usual };
            let at = |variant, displacement| Instruction { variant, displacement, ..plain };
            let numbers = |values: &[i64]| values.iter().map(|&value| usual.with_immediate(value)).collect();
            samples.extend(match () {
                () if has("{memory}") => {
                    let scale = size.ilog2() as u8;
                    let indexed = [with(0, 0, 0), with(0, scale, 0), with(6, scale, 0), with(2, 0, 0)];
                    [indexed, [at(0, 4095 * step), at(0, -3), at(POST_INDEX, -16), at(PRE_INDEX, 255)]].concat()
                }
                () if has("{pair}") => vec![at(0, 63 * step), at(POST_INDEX, -step), at(PRE_INDEX, -64 * step)],
                () if has("{shift}") => vec![usual, with(0, 3, 0), with(2, 31, 0), usual.with(LEFT, Register::NONE)],
                () if has("{extended}") => vec![with(0, 0, 0), with(5, 4, 0), with(2, 1, 0)],
                () if has("{twelve}") => numbers(&[0, 4095, 0x5000]),
                () if has("{mask}") => numbers(&[1, -2, 0xff00, 0x5555_5555_5555_5555, 0x0ff0_0ff0_0ff0_0ff0, -0x1f1]),
                () if has("{from}") || has("{into}") => numbers(&[bit_field(0, 8), bit_field(5, 27)]),
                () if has("{float}") => numbers(&[1.0f64, -0.125, 31.0].map(|value| value.to_bits() as i64)),
                () if has("{wide}") || has("{nzcv}") => vec![usual, with(1, 1, 0)],
                () if has("{widen}") => numbers(&[0, 1]),
                () if has("{tested}") => vec![with(1, 0, -8), with(0, 0, 16).with_immediate(45)],
                () if has("{near}") || has("{far}") => vec![with(0, 0, -8), with(1, 0, 4000)],
                () if has("{if}") => (0..14).map(|condition| with(condition, 0, 0)).collect(),
                () => vec![usual],
            });
        }
        samples
    });
}

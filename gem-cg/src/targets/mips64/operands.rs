//! The placeholders of the forms. `Register::NONE` is the zero register.

use super::Mips64;
use super::forms::*;
use crate::instruction::field::{BASE, INDEX, LEFT, RESULT, RIGHT};
use crate::instruction::{Form, Instruction, Reference};
use crate::register::Register;
use crate::words::{Row, Word, WordMachine, split_16};

/// Each register placeholder, with its field and the lowest bit that it sets.
#[rustfmt::skip]
const REGISTERS: [(&str, usize, u32); 17] = [
    ("d", RESULT, 11), ("r", RESULT, 16), ("again", RESULT, 21), ("s", LEFT, 21), ("l", LEFT, 16), ("t", RIGHT, 16),
    ("count", RIGHT, 21), ("i", INDEX, 16), ("base", BASE, 21), ("both", RESULT, 11),
    ("fd", RESULT, 6), ("fe", RESULT, 11), ("fr", RESULT, 16), ("fs", LEFT, 11), ("fl", LEFT, 16), ("fT", RIGHT, 16),
    ("fm", RIGHT, 11),
];

/// Each choice that a variant makes: the bit that variant 1 sets, and both spellings.
const CHOICES: [(&str, u32, [&str; 2]); 5] = [
    ("zn", 0, ["z", "n"]),
    ("ft", 16, ["f", "t"]),
    ("equal", 26, ["eq", "ne"]),
    ("positive", 26, ["le", "gt"]),
    ("negative", 16, ["lt", "ge"]),
];

/// A relocation holds up to three types, one in each byte.
const RELOCATIONS: [(&str, u32, &str); 8] = [
    ("@got", 19, "%got_disp(@)"),
    ("@call", 11, "%call16(@)"),
    ("@page", 20, "%got_page(@)"),
    ("@within", 21, "%got_ofst(@)"),
    ("@thread", 46, "%gottprel(@)"),
    ("@dynamic", 42, "%tlsgd(@)"),
    ("gp_high", 0x05_1807, "%hi(%neg(%gp_rel(@)))"),
    ("gp_low", 0x06_1807, "%lo(%neg(%gp_rel(@)))"),
];

impl WordMachine for Mips64 {
    const NOP: u32 = 0;
    const FAR_JUMP: Form = FAR_JUMP;

    fn rows() -> &'static [Row] {
        ROWS
    }

    fn reach(_: Form) -> u32 {
        18
    }

    fn operand(placeholder: &str, instruction: &Instruction, word: &mut Word) {
        let (value, offset, is_double) = (instruction.immediate, instruction.displacement, instruction.size == 8);
        let (letter, (high, low)) = (if is_double { 'd' } else { 's' }, split_16(i64::from(offset) - 16));
        if let Some(&(_, field, place)) = REGISTERS.iter().find(|row| row.0 == placeholder) {
            let register = instruction.registers[field];
            let number = if register == Register::NONE { 0 } else { u32::from(register.number()) };
            let bits = number << place | if placeholder == "both" { number << 16 } else { 0 };
            return word.put(bits, format_args!("${}{number}", if placeholder.starts_with('f') { "f" } else { "" }));
        }
        if let Some(&(_, bit, names)) = CHOICES.iter().find(|row| row.0 == placeholder) {
            return word.put(
                u32::from(instruction.variant) << bit,
                format_args!("{}", names[usize::from(instruction.variant)]),
            );
        }
        match placeholder {
            "offset" => word.put(offset as u32 & 0xffff, format_args!("{offset}")),
            "i16" | "u16" => word.put(value as u32 & 0xffff, format_args!("{value}")),
            "32" => word.put((value as u32 >> 5) << 2, format_args!("{}", if value >= 32 { "32" } else { "" })),
            "by" => word.put((value as u32 & 31) << 6, format_args!("{}", value & 31)),
            "field" => word.put(
                (value as u32 - 1) << 11 | u32::from(instruction.scale) << 6,
                format_args!("{}, {value}", instruction.scale),
            ),
            "fmt" => word.put(u32::from(is_double) << 21, format_args!("{letter}")),
            "to_fmt" => word.put(is_double.into(), format_args!("{letter}")),
            "to" => word.target(((offset - 4) >> 2) as u32 & 0xffff, instruction),
            "high" => word.put(high as u32 & 0xffff, format_args!("{}", high & 0xffff)),
            "low" => word.put(low as u32 & 0xffff, format_args!("{low}")),
            _ => {
                let reference = if placeholder.starts_with('@') { instruction.reference } else { Reference::None };
                RELOCATIONS
                    .iter()
                    .filter(|row| row.0 == placeholder)
                    .for_each(|row| word.relocate(row.1, reference, 0, row.2));
            }
        }
    }
}

#[test]
#[ignore = "needs mips64el-linux-gnuabi64-gcc"]
fn every_form_agrees_with_the_assembler() {
    crate::words::testing::check_forms(&Mips64, |blank, text| {
        let first =
            Instruction { registers: [3, 21, 14, 9, 24].map(Register), immediate: 5, displacement: 1000, ..blank };
        let immediate = match () {
            () if text.contains("{i16}") => -32768,
            () if text.contains("{u16}") => 65535,
            () => 7 + 40 * i64::from(text.contains("{32}")),
        };
        vec![first, Instruction { size: 4, variant: 1, scale: 9, immediate, displacement: -32768, ..first }]
    });
}

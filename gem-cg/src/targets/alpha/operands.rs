//! The placeholders of the forms. `Register::NONE` is the zero register, and in `{b}` makes way for the immediate.

use super::Alpha;
use super::forms::*;
use crate::instruction::field::{BASE, INDEX, LEFT, RESULT, RIGHT};
use crate::instruction::{Form, Instruction};
use crate::register::Register;
use crate::words::{Row, Word, WordMachine, split_16};

const R_LITERAL: u32 = 4;
const R_GPDISP: u32 = 6;
const R_BRADDR: u32 = 7;
const R_GPRELHIGH: u32 = 17;
const R_GPRELLOW: u32 = 18;
const R_TLSGD: u32 = 29;
const R_GOTTPREL: u32 = 37;

/// By condition: its name, its place among the branches, and its conditional move.
const CONDITIONS: [(&str, u32, u32); 8] = [
    ("lbc", 0, 0x16),
    ("lbs", 4, 0x14),
    ("eq", 1, 0x24),
    ("ne", 5, 0x26),
    ("lt", 2, 0x44),
    ("ge", 6, 0x46),
    ("le", 3, 0x64),
    ("gt", 7, 0x66),
];

impl WordMachine for Alpha {
    const NOP: u32 = 0x47ff041f;
    const FAR_JUMP: Form = FAR_JUMP;

    fn rows() -> &'static [Row] {
        ROWS
    }

    fn reach(_: Form) -> u32 {
        23
    }

    fn operand(placeholder: &str, instruction: &Instruction, word: &mut Word) {
        let (registers, offset) = (instruction.registers, instruction.displacement);
        let (name, branch, conditional_move) = CONDITIONS[usize::from(instruction.variant & 7)];
        let mut register = |field: usize, place: u32| {
            let (number, class) = (registers[field].number(), if placeholder.starts_with('f') { "f" } else { "" });
            word.put(u32::from(number) << place, format_args!("${class}{number}"));
        };
        let (high, low) = split_16(i64::from(offset) - 4);
        match placeholder {
            "a" | "fa" => register(LEFT, 21),
            "l" | "fl" => register(LEFT, 16),
            "b" if registers[RIGHT] == Register::NONE => {
                word.put((instruction.immediate as u32) << 13 | 1 << 12, format_args!("{}", instruction.immediate))
            }
            "b" | "fb" => register(RIGHT, 16),
            "c" | "fc" => register(RESULT, 0),
            "d" | "fd" => register(RESULT, 21),
            "e" => register(RESULT, 16),
            "i" | "fi" => register(INDEX, 21),
            "j" => register(INDEX, 16),
            "memory" => word.put(
                u32::from(registers[BASE].number()) << 16 | offset as u32 & 0xffff,
                format_args!("{offset}(${})", registers[BASE].number()),
            ),
            "width" => word.put(
                instruction.size.ilog2() << 9,
                format_args!("{}", ["b", "w", "l", "q"][instruction.size.ilog2() as usize]),
            ),
            "t" => word.put(
                u32::from(instruction.size == 8) << 10,
                format_args!("{}", if instruction.size == 8 { 't' } else { 's' }),
            ),
            "when" => word.put(branch << 26, format_args!("{name}")),
            "move" => word.put(conditional_move << 5, format_args!("{name}")),
            "float_move" => word.put(u32::from(instruction.variant & 1) << 5, format_args!("{name}")),
            "to" => word.target(((offset - 4) >> 2) as u32 & 0x1f_ffff, instruction),
            "high" => word.put(high as u32 & 0xffff, format_args!("{high}")),
            "low" => word.put(low as u32 & 0xffff, format_args!("{low}")),
            "gp" => word.mark(R_GPDISP, 4),
            "@inside" => word.relocate(R_BRADDR, instruction.reference, 8, "@"),
            "@high" => word.relocate(R_GPRELHIGH, instruction.reference, offset, "@"),
            "@low" => word.relocate(R_GPRELLOW, instruction.reference, offset, "@"),
            "@thread" => word.relocate(R_GOTTPREL, instruction.reference, 0, "@"),
            "@dynamic" => word.relocate(R_TLSGD, instruction.reference, 0, "@"),
            _ => word.relocate(R_LITERAL, instruction.reference, 0, "@"),
        }
    }
}

#[test]
#[ignore = "needs alpha-linux-gnu-gcc"]
fn every_form_agrees_with_the_assembler() {
    crate::words::testing::check_forms(&Alpha, |blank, text| {
        let usual = Instruction { registers: [3, 21, 14, 9, 25].map(Register), variant: ZERO, ..blank };
        let mut samples = vec![usual, Instruction { size: 4, variant: NONZERO, ..usual }];
        if text.contains("{b}") {
            samples.push(usual.with(RIGHT, Register::NONE).with_immediate(200));
        }
        if text.contains("{width}") {
            samples.extend((u8::from(text.contains("}h"))..2).map(|order| Instruction { size: 1 << order, ..usual }));
        }
        if matches!(blank.form, B_IF | CMOV) {
            samples.extend((0..8).map(|variant| usual.with_variant(variant)));
        }
        if !text.contains("{@") {
            samples.extend([-32768, 1000].map(|displacement| Instruction { displacement, ..usual }));
        }
        samples
    });
}

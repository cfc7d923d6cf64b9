//! Every form against an independent decoder, and against the GNU assembler.

use iced_x86::{Decoder, DecoderOptions, Formatter, GasFormatter};

use super::X86_64;
use super::forms::*;
use super::registers::*;
use crate::code::Fragment;
use crate::instruction::field::{BASE, INDEX, LEFT, RESULT, RIGHT};
use crate::instruction::trait_of::STORES;
use crate::instruction::{Form, Instruction, Reference};
use crate::register::Register;
use crate::target::Encoding;
use crate::words::testing::{OUTSIDE, check_with_assembler, text_of};

/// Bases, indices and offsets that each take another path through the encoder.
const ADDRESSES: [(Register, Register, i32); 8] = [
    (RAX, Register::NONE, 0),
    (RSP, Register::NONE, 8),
    (RBP, Register::NONE, 0),
    (R12, Register::NONE, -129),
    (R13, R9, 0),
    (RDI, RBP, 127),
    (R8, R12, 100_000),
    (Register::NONE, RSI, 4),
];

fn sizes(form: Form) -> &'static [u8] {
    match row(form).width {
        _ if matches!(form, MOVSX_32 | FROM_GOT | THREAD_LEA | THREAD_ADD) => &[8],
        Width::Any => &[1, 2, 4, 8],
        Width::Word | Width::Scalar => &[4, 8],
        Width::Fixed => &[8],
    }
}

fn regular_samples(form: Form, size: u8, out: &mut Vec<Instruction>) {
    let (row, name) = (row(form), row(form).name);
    let only_memory =
        has(form, STORES) || name.starts_with("lea") || name.starts_with("prefetch") || name.starts_with('f');
    let only_registers = matches!(form, BT | BTS | BTR | BTC | MOVD_IN | MOVD_OUT)
        || row.shape == Shape::InOpcode
        || name.contains("hl") && name.starts_with("mov")
        || name.starts_with("movlh")
        || name.contains("msk")
        || name.starts_with("pextr")
        || name.starts_with("ps") && row.immediate == Immediate::Byte && !name.starts_with("pshuf");
    let immediates: &[i64] = match row.immediate {
        Immediate::No => &[0],
        Immediate::Byte => &[1, 7],
        _ if size == 1 => &[-128, 5],
        _ => &[-128, 1000],
    };
    for (reg, rm) in [(0, 1), (1, 0), (6, 15), (9, 5)] {
        let [reg, rm] = [(reg, row.vectors.0), (rm, row.vectors.1)]
            .map(|(number, is_vector)| Register(number + 32 * u8::from(is_vector)));
        let blank = Instruction::new(form, size).with_variant(if name.contains('?') { reg.0 + rm.0 % 7 } else { 0 });
        let direct = match row.shape {
            Shape::Load => blank.with(RESULT, reg).with(RIGHT, rm),
            Shape::Test | Shape::Read(_) => blank.with(LEFT, reg).with(RIGHT, rm),
            _ => blank.with(LEFT, reg).with(RESULT, rm),
        };
        for direct in immediates.iter().map(|&immediate| direct.with_immediate(immediate)) {
            out.extend((!only_memory).then_some(direct));
            let at = |&(base, index, offset): &(Register, Register, i32)| Instruction {
                scale: if index == Register::NONE { 0 } else { index.0 % 4 },
                ..direct.with(BASE, base).with(INDEX, index).with_memory(Reference::None, offset)
            };
            out.extend(ADDRESSES.iter().filter(|_| !only_registers).map(at));
        }
    }
}

fn samples() -> Vec<Instruction> {
    let mut out = Vec::new();
    for form in (0..COUNT as u16).map(Form).filter(|form| !matches!(*form, FROM_GOT | THREAD_LEA | THREAD_ADD)) {
        match row(form).shape {
            Shape::Special | Shape::Relative => {}
            Shape::Bare => out.push(Instruction::new(form, 8)),
            _ => sizes(form).iter().for_each(|&size| regular_samples(form, size, &mut out)),
        }
    }
    for (size, value) in [(4, 7), (4, -1), (8, -7), (8, 1 << 40)] {
        out.extend([RCX, R10].map(|to| Instruction::new(LITERAL, size).with(RESULT, to).with_immediate(value)));
    }
    out
}

fn relocated_samples() -> Vec<Instruction> {
    let named = |form: Form| Instruction { reference: OUTSIDE, ..Instruction::new(form, 8).with(RESULT, R9) };
    let in_memory = |form: Form| named(form).with_memory(OUTSIDE, 0);
    let mut out = vec![named(CALL_DIRECT), named(TAIL_DIRECT), named(THREAD_CALL), named(THREAD_POINTER)];
    out.extend([in_memory(FROM_GOT), in_memory(THREAD_ADD), in_memory(THREAD_LEA).with(BASE, RDX), in_memory(LEA)]);
    out.push(in_memory(MOV_IMMEDIATE_TO).with_immediate(3));
    out
}

fn decode(bytes: &[u8]) -> Vec<iced_x86::Instruction> {
    Decoder::new(64, bytes, DecoderOptions::NONE).into_iter().collect()
}

/// The name without what only tells the size, and the operands.
fn normalized(text: &str) -> (String, String) {
    let (name, operands) = text.trim_start_matches("lock ").split_once(' ').unwrap_or((text, ""));
    let operands = operands.replace(' ', "").replace(",1)", ")").replace("%st(0)", "%st");
    (
        name.trim_end_matches(['b', 'w', 'l', 'q']).into(),
        operands.strip_prefix("$1,").unwrap_or(&operands).replace("0(%r", "(%r"),
    )
}

#[test]
fn the_decoder_reads_every_form_as_it_is_printed() {
    let (mut formatter, mut wrong) = (GasFormatter::new(), Vec::new());
    formatter.options_mut().set_number_base(iced_x86::NumberBase::Decimal);
    formatter.options_mut().set_signed_immediate_operands(true);
    formatter.options_mut().set_use_pseudo_ops(false);
    for sample in samples() {
        let (mut code, mut theirs, ours) = (Fragment::default(), String::new(), text_of(&X86_64, &sample));
        X86_64.encode(&sample, &mut code);
        decode(&code.bytes).iter().for_each(|decoded| formatter.format(decoded, &mut theirs));
        if normalized(&theirs) != normalized(&ours) && wrong.last().is_none_or(|&(form, _, _)| form != sample.form) {
            wrong.push((sample.form, ours, theirs));
        }
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn relocated_forms_decode_whole() {
    for sample in relocated_samples() {
        let mut code = Fragment::default();
        X86_64.encode(&sample, &mut code);
        assert!(decode(&code.bytes).iter().all(|decoded| !decoded.is_invalid()), "{sample:?}");
    }
}

#[test]
fn branches_reach_their_targets() {
    let conditions = (0..=FLOATS_DIFFER).map(|condition| Instruction::new(JCC, 0).with_variant(condition));
    for branch in conditions.chain([Instruction::new(JUMP, 0)]) {
        for distance in (-140..140).chain([-100_000, 100_000]) {
            let (mut code, size) = (Fragment::default(), X86_64.branch_size(&branch, distance));
            X86_64.encode_branch(&branch, distance, size, &mut code);
            assert_eq!(code.bytes.len(), size.into());
            let skipped = usize::from(branch.variant == FLOATS_EQUAL);
            assert!(
                decode(&code.bytes)[skipped..].iter().all(|jump| jump.near_branch64() as i64 == distance),
                "{branch:?} {distance}"
            );
        }
    }
}

#[test]
#[ignore = "needs GNU binutils"]
fn every_form_agrees_with_the_assembler() {
    check_with_assembler(&X86_64, &[samples(), relocated_samples()].concat());
}

//! After allocation: literals and long offsets are expanded, and peepholes form pairs and pre- and post-indexing.

use super::actions::access_form;
use super::forms::addressing::{POST_INDEX, PRE_INDEX};
use super::forms::*;
use super::{AArch64, SCRATCH, immediates};
use crate::instruction::field::{BASE, INDEX, LEFT, RESULT, RIGHT};
use crate::instruction::trait_of::{BARRIER, STORES, WRITES_FLAGS};
use crate::instruction::{Form, Instruction, Reference};
use crate::register::{Class, Register};
use crate::target::Finishing;
use crate::words::{mentions, transfer};

/// How many instructions ahead a peephole looks.
const WINDOW: usize = 12;

fn has(instruction: &Instruction, traits: u16) -> bool {
    TRAITS[usize::from(instruction.form.0)] & traits != 0
}

fn is_single_access(form: Form) -> bool {
    (LDRB.0..=LDRSW.0).contains(&form.0)
}

fn is_pair(form: Form) -> bool {
    (LDP_W.0..=STP_Q.0).contains(&form.0)
}

fn literal(model: &Instruction, to: Register, size: u8, value: i64, out: &mut Vec<Instruction>) {
    let parts = (0..size / 2).map(|place| (place, value >> (16 * place) & 0xffff));
    let count = |blank: i64| parts.clone().filter(|part| part.1 != blank).count();
    let (first, blank) = if count(0xffff) < count(0) { (MOVN, 0xffff) } else { (MOVZ, 0) };
    if count(blank) > 1 && immediates::mask(value, size).is_some() {
        return out.push(model.sibling(ORR_I, size).with(RESULT, to).with_immediate(value));
    }
    let step = |form: Form, (scale, part): (u8, i64)| Instruction {
        scale,
        ..model.sibling(form, size).with(RESULT, to).with_immediate(part)
    };
    let mut needed = parts.clone().filter(|part| part.1 != blank);
    let (place, part) = needed.next().unwrap_or((0, blank));
    out.push(step(first, (place, part ^ blank)));
    out.extend(needed.map(|part| step(MOVK, part).with(LEFT, to)));
}

pub fn add_offset(model: &Instruction, to: Register, mut from: Register, offset: i64, out: &mut Vec<Instruction>) {
    if offset.abs() >= 1 << 24 {
        const UXTX: u8 = 3;
        literal(model, SCRATCH, 8, offset, out);
        return out
            .push(model.sibling(ADD_X, 8).with(RESULT, to).with(LEFT, from).with(RIGHT, SCRATCH).with_variant(UXTX));
    }
    for part in [offset.abs() & !0xfff, offset.abs() & 0xfff] {
        if part != 0 || offset == 0 && from != to {
            out.push(
                model
                    .sibling(if offset < 0 { SUB_I } else { ADD_I }, 8)
                    .with(RESULT, to)
                    .with(LEFT, from)
                    .with_immediate(part),
            );
            from = to;
        }
    }
}

/// Appends an instruction whose memory operand is a register plus any offset.
pub fn reach(instruction: Instruction, out: &mut Vec<Instruction>) {
    let (base, offset) = (instruction.registers[BASE], i64::from(instruction.displacement));
    let fits = if is_pair(instruction.form) { immediates::is_pair_offset } else { immediates::is_offset };
    if matches!(instruction.form, LEA | LEA_DYNAMIC) {
        return add_offset(&instruction, instruction.registers[RESULT], base, offset, out);
    }
    if fits(offset, instruction.size) {
        return out.push(instruction);
    }
    let kept = if fits(offset & 0xfff, instruction.size) { offset & 0xfff } else { 0 };
    add_offset(&instruction, SCRATCH, base, offset - kept, out);
    out.push(instruction.with(BASE, SCRATCH).with_memory(Reference::None, kept as i32));
}

impl Finishing for AArch64 {
    fn frame_transfer(&self, is_store: bool, register: Register, place: Reference, size: u8) -> Instruction {
        transfer(access_form(register.class() == Class::Float, size, is_store), size, is_store, register)
            .with_memory(place, 0)
    }

    fn finish(&self, instruction: Instruction, out: &mut Vec<Instruction>) {
        let [result, left, ..] = instruction.registers;
        match instruction.form {
            MOVE if result == left => {}
            MOVE if result.class() == Class::Float => out.push(Instruction { form: V_MOV, ..instruction }),
            MOVE => out.push(instruction.sibling(MOV, 8).with(RESULT, result).with(RIGHT, left)),
            LITERAL => literal(&instruction, result, instruction.size, instruction.immediate, out),
            LEA if instruction.reference == Reference::None => reach(instruction, out),
            _ => out.push(instruction),
        }
    }

    fn polish(&self, instructions: &mut Vec<Instruction>, _: Option<&mut Instruction>, _: bool) {
        for place in 0..instructions.len() {
            let end = instructions.len().min(place + WINDOW);
            let [first, later @ ..] = &mut instructions[place..end] else { continue };
            if is_single_access(first.form)
                && !first.is_volatile
                && first.registers[INDEX] == Register::NONE
                && first.variant == 0
            {
                pair(first, later);
                index_after(first, later);
            } else if step_of(first).is_some() {
                index_before(first, later);
            }
        }
        instructions.retain(|instruction| instruction.form != NOTHING);
    }
}

fn data_register(access: &Instruction) -> Register {
    access.registers[if has(access, STORES) { LEFT } else { RESULT }]
}

/// Moves a later access to the neighbouring bytes up into this one.
fn pair(first: &mut Instruction, later: &mut [Instruction]) {
    let (base, is_store, size) = (first.registers[BASE], has(first, STORES), i32::from(first.size));
    let is_plain = first.reference == Reference::None || first.reference.is_in_frame();
    if !(LDR_W.0..=STR_Q.0).contains(&first.form.0) || !is_plain || !is_store && data_register(first) == base {
        return;
    }
    let is_neighbour = |other: &Instruction| {
        (other.form, other.reference, other.variant, &other.registers[BASE..])
            == (first.form, first.reference, 0, &first.registers[BASE..])
            && (other.displacement - first.displacement).abs() == size
            && !other.is_volatile
    };
    let Some(distance) = later.iter().position(is_neighbour) else { return };
    let (second, moved) = (later[distance], data_register(&later[distance]));
    let is_in_the_way = |between: &Instruction| {
        has(between, BARRIER | STORES)
            || between.has_memory && (is_store || between.variant == POST_INDEX || between.variant == PRE_INDEX)
            || mentions(between, &TRAITS, moved) && (moved != Register::NONE || has(between, WRITES_FLAGS))
            || base != Register::NONE && between.registers[RESULT] == base
    };
    let (lower, upper) = if second.displacement > first.displacement { (*first, second) } else { (second, *first) };
    if later[..distance].iter().any(is_in_the_way)
        || !is_store && moved == data_register(first)
        || !immediates::is_pair_offset(lower.displacement.into(), first.size) && !first.reference.is_in_frame()
    {
        return;
    }
    let form = Form(first.form.0 - LDR_W.0 + LDP_W.0);
    *first =
        Instruction { form, access: gem_il::Tuple::NONE, step: first.step, ..lower.with(RIGHT, data_register(&upper)) };
    later[distance].form = NOTHING;
}

/// What an instruction adds to its own register.
fn step_of(instruction: &Instruction) -> Option<i64> {
    let is_in_place = instruction.size == 8 && instruction.registers[RESULT] == instruction.registers[LEFT];
    match instruction.form {
        ADD_I if is_in_place => Some(instruction.immediate),
        SUB_I if is_in_place => Some(-instruction.immediate),
        _ => None,
    }
}

fn can_write_back(access: &Instruction, step: i64) -> bool {
    let base = access.registers[BASE];
    let fits = if is_pair(access.form) {
        immediates::is_pair_offset(step, access.size)
    } else {
        is_single_access(access.form) && (-256..256).contains(&step)
    };
    fits && (access.reference, access.variant, access.registers[INDEX]) == (Reference::None, 0, Register::NONE)
        && base != SCRATCH
        && !access.registers[..BASE].contains(&base)
}

fn write_back(access: &mut Instruction, variant: u8, step: i64) {
    (access.variant, access.displacement, access.access) = (variant, step as i32, gem_il::Tuple::NONE);
}

fn index_after(access: &mut Instruction, later: &mut [Instruction]) {
    let base = access.registers[BASE];
    let Some(next) = later.iter_mut().find(|next| next.form != NOTHING && mentions(next, &TRAITS, base)) else {
        return;
    };
    let Some(step) = step_of(next).filter(|&step| next.registers[RESULT] == base && can_write_back(access, step))
    else {
        return;
    };
    if access.displacement == 0 || i64::from(access.displacement) == step {
        write_back(access, if access.displacement == 0 { POST_INDEX } else { PRE_INDEX }, step);
        next.form = NOTHING;
    }
}

fn index_before(addition: &mut Instruction, later: &mut [Instruction]) {
    let (base, step) = (addition.registers[RESULT], step_of(addition).unwrap_or(0));
    let Some(access) = later.iter_mut().find(|next| next.form != NOTHING && mentions(next, &TRAITS, base)) else {
        return;
    };
    let offset = i64::from(access.displacement);
    if access.registers[BASE] == base && can_write_back(access, step) && (offset == 0 || offset == -step) {
        write_back(access, if offset == 0 { PRE_INDEX } else { POST_INDEX }, step);
        addition.form = NOTHING;
    }
}

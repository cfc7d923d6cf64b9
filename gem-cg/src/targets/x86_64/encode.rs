//! Instructions as bytes. Where several encodings exist, it picks the one that the GNU assembler does.

use super::forms::*;
use super::object::{R_GOTTPOFF, R_PC32, R_PLT32, R_REX_GOTPCRELX, R_TLSGD, R_TPOFF32};
use super::registers::{EQUAL, FLOATS_DIFFER, FLOATS_EQUAL, NOT_EQUAL, PARITY, RAX};
use crate::code::Fragment;
use crate::helper::Helper;
use crate::instruction::field::{BASE, INDEX, LEFT, RESULT, RIGHT};
use crate::instruction::{Instruction, Reference};
use crate::register::Register;

const REX: u8 = 0x40;
const REX_WIDE: u8 = 0x48;

fn fits_byte(value: i64) -> bool {
    i8::try_from(value).is_ok()
}

/// The `rm` operand of an instruction without memory.
pub fn direct_operand(instruction: &Instruction, shape: Shape) -> Register {
    instruction.registers[if matches!(shape, Shape::Load | Shape::Test | Shape::Read(_)) { RIGHT } else { RESULT }]
}

pub fn instruction(instruction: &Instruction, out: &mut Fragment) {
    let row = row(instruction.form);
    match row.shape {
        Shape::Bare => out.bytes.extend_from_slice(row.opcode),
        Shape::Relative => {
            out.bytes.extend_from_slice(row.opcode);
            out.relocate(R_PLT32, instruction.reference, -4);
            out.bytes.extend([0; 4]);
        }
        Shape::Special => special(instruction, out),
        _ => regular(instruction, row, out),
    }
}

fn regular(instruction: &Instruction, row: &Row, out: &mut Fragment) {
    let (size, registers, has_memory) = (instruction.size, instruction.registers, instruction.has_memory);
    let mut direct = direct_operand(instruction, row.shape);
    let mut reg = match row.shape {
        Shape::Load => registers[RESULT],
        Shape::Test | Shape::Save => registers[LEFT],
        Shape::Change(extension) | Shape::Read(extension) => Register(extension),
        _ => RAX,
    };
    let (mut opcode, mut immediate) = (row.opcode, row.immediate);
    let mut last = opcode[opcode.len() - 1] - u8::from(row.width == Width::Any && size == 1);
    let mut has_operand_byte = row.shape != Shape::InOpcode;
    match (last | 1, row.shape) {
        _ if opcode.len() > 1 => {
            last += if matches!(instruction.form, CMOV | SET | SET_TO) { instruction.variant } else { 0 }
        }
        // Between two registers, the assembler takes the form that stores.
        (0x00..0x40 | 0x8b, Shape::Load | Shape::Test) if !has_memory => (last, reg, direct) = (last - 2, direct, reg),
        (0xc1, _) if instruction.immediate == 1 => (last, immediate) = (last + 0x10, Immediate::No),
        _ if immediate == Immediate::Least && size > 1 && fits_byte(instruction.immediate) => {
            (last, immediate) = (last + 2, Immediate::Byte)
        }
        (0x81, _) if !has_memory && direct == RAX => (last, has_operand_byte) = (reg.0 << 3 | 4 | last & 1, false),
        (0xf7, Shape::Read(0)) if !has_memory && direct == RAX => (last, has_operand_byte) = (0xa8 | last & 1, false),
        _ => {}
    }

    match row.width {
        Width::Scalar => out.bytes.push(if size == 4 { 0xf3 } else { 0xf2 }),
        Width::Any | Width::Word if size == 2 => out.bytes.push(0x66),
        _ => {}
    }
    while let [prefix @ (0x66 | 0xf0 | 0xf2 | 0xf3), rest @ ..] = opcode
        && !rest.is_empty()
    {
        out.bytes.push(*prefix);
        opcode = rest;
    }
    let upper = |register: Register| u8::from(register != Register::NONE && register.number() >= 8);
    let mut rex = upper(reg) << 2
        | if has_memory { upper(registers[INDEX]) << 1 | upper(registers[BASE]) } else { upper(direct) };
    if size == 8 && matches!(row.width, Width::Any | Width::Word) {
        rex |= REX_WIDE;
    }
    // Without a prefix, byte registers 4 to 7 are `ah` to `bh`.
    let is_byte_sized = row.width == Width::Any && size == 1;
    let reg_is_byte = is_byte_sized && matches!(row.shape, Shape::Load | Shape::Test | Shape::Save);
    if rex != 0 || reg_is_byte && reg.0 >= 4 || !has_memory && (is_byte_sized || row.source_size == 1) && direct.0 >= 4
    {
        out.bytes.push(REX | rex);
    }
    out.bytes.extend_from_slice(&opcode[..opcode.len() - 1]);
    out.bytes.push(if row.shape == Shape::InOpcode { last + (direct.0 & 7) } else { last });

    let immediate_size = match immediate {
        Immediate::No => 0,
        Immediate::Byte => 1,
        Immediate::Full | Immediate::Least => usize::from(size.min(4)),
    };
    if has_memory {
        memory_operand(instruction, (reg.0 & 7) << 3, immediate_size, out);
    } else if has_operand_byte {
        out.bytes.push(0xc0 | (reg.0 & 7) << 3 | direct.0 & 7);
    }
    out.bytes.extend_from_slice(&instruction.immediate.to_le_bytes()[..immediate_size]);
}

fn memory_operand(instruction: &Instruction, reg: u8, immediate_size: usize, out: &mut Fragment) {
    let (base, index, displacement) =
        (instruction.registers[BASE], instruction.registers[INDEX], instruction.displacement);
    let scaled_index = instruction.scale << 6 | if index == Register::NONE { 4 } else { index.0 & 7 } << 3;
    let is_relocated = instruction.reference != Reference::None;
    let displacement_size = match base {
        Register::NONE if is_relocated => {
            out.bytes.push(reg | 5);
            4
        }
        Register::NONE => {
            out.bytes.extend([reg | 4, scaled_index | 5]);
            4
        }
        _ => {
            let (mode, size) = match displacement {
                _ if is_relocated || !fits_byte(displacement.into()) => (0x80, 4),
                0 if base.0 & 7 != 5 => (0, 0),
                _ => (0x40, 1),
            };
            if index == Register::NONE && base.0 & 7 != 4 {
                out.bytes.push(mode | reg | base.0 & 7);
            } else {
                out.bytes.extend([mode | reg | 4, scaled_index | base.0 & 7]);
            }
            size
        }
    };
    if !is_relocated {
        return out.bytes.extend_from_slice(&displacement.to_le_bytes()[..displacement_size]);
    }
    let (kind, to_end) = match instruction.form {
        THREAD_LEA => (R_TPOFF32, 0),
        THREAD_ADD => (R_GOTTPOFF, 4),
        FROM_GOT => (R_REX_GOTPCRELX, 4),
        _ => (R_PC32, 4 + immediate_size as i64),
    };
    out.relocate(kind, instruction.reference, i64::from(displacement) - to_end);
    out.bytes.extend([0; 4]);
}

fn special(instruction: &Instruction, out: &mut Fragment) {
    let (number, value) = (instruction.registers[RESULT].0, instruction.immediate);
    match instruction.form {
        LITERAL if instruction.size < 8 => {
            out.bytes.extend((number >= 8).then_some(REX | 1));
            out.bytes.push(0xb8 + (number & 7));
            out.bytes.extend((value as u32).to_le_bytes());
        }
        LITERAL if i32::try_from(value).is_ok() => {
            out.bytes.extend([REX_WIDE | number >> 3, 0xc7, 0xc0 + (number & 7)]);
            out.bytes.extend((value as i32).to_le_bytes());
        }
        LITERAL => {
            out.bytes.extend([REX_WIDE | number >> 3, 0xb8 + (number & 7)]);
            out.bytes.extend(value.to_le_bytes());
        }
        THREAD_POINTER => {
            out.bytes.extend([0x64, REX_WIDE | number >> 3 << 2, 0x8b, (number & 7) << 3 | 4, 0x25, 0, 0, 0, 0])
        }
        // The linker rewrites this exact sequence.
        THREAD_CALL => {
            out.bytes.extend([0x66, REX_WIDE, 0x8d, 0x3d]);
            out.relocate(R_TLSGD, instruction.reference, -4);
            out.bytes.extend([0, 0, 0, 0, 0x66, 0x66, REX_WIDE, 0xe8]);
            out.relocate(R_PLT32, Reference::Helper(Helper::THREAD_ADDRESS.0), -4);
            out.bytes.extend([0; 4]);
        }
        form => unreachable!("{form:?} has no encoding"),
    }
}

pub fn branch_size(branch: &Instruction, distance: i64) -> u8 {
    let (short, long) = match (branch.form, branch.variant) {
        (JUMP, _) => (2, 5),
        (_, FLOATS_EQUAL) => (4, 8),
        (_, FLOATS_DIFFER) => return if fits_byte(distance - 2) && fits_byte(distance - 4) { 4 } else { 12 },
        _ => (2, 6),
    };
    if fits_byte(distance - i64::from(short)) { short } else { long }
}

pub fn branch(branch: &Instruction, distance: i64, size: u8, out: &mut Vec<u8>) {
    let mut one = |condition: Option<u8>, distance: i64, size: u8| {
        match (condition, size) {
            (None, 2) => out.push(0xeb),
            (None, _) => out.push(0xe9),
            (Some(condition), 2) => out.push(0x70 + condition),
            (Some(condition), _) => out.extend([0x0f, 0x80 + condition]),
        }
        out.extend_from_slice(&(distance - i64::from(size)).to_le_bytes()[..if size == 2 { 1 } else { 4 }]);
    };
    match (branch.form, branch.variant) {
        (JUMP, _) => one(None, distance, size),
        (_, FLOATS_EQUAL) => {
            one(Some(PARITY), size.into(), 2);
            one(Some(EQUAL), distance - 2, size - 2);
        }
        (_, FLOATS_DIFFER) => {
            one(Some(NOT_EQUAL), distance, size / 2);
            one(Some(PARITY), distance - i64::from(size / 2), size / 2);
        }
        (_, condition) => one(Some(condition), distance, size),
    }
}

pub fn padding(mut size: usize, out: &mut Vec<u8>) {
    const NOPS: [&[u8]; 11] = [
        &[0x90],
        &[0x66, 0x90],
        &[0x0f, 0x1f, 0],
        &[0x0f, 0x1f, 0x40, 0],
        &[0x0f, 0x1f, 0x44, 0, 0],
        &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
        &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
        &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
        &[0x66, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
        &[0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
        &[0x66, 0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    ];
    while size > 0 {
        let nop = NOPS[size.min(NOPS.len()) - 1];
        out.extend_from_slice(nop);
        size -= nop.len();
    }
}

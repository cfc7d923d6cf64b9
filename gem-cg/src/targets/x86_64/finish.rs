//! After allocation: three-address instructions become two-address ones, and peepholes shorten the result.

use super::forms::*;
use super::registers::*;
use crate::instruction::field::{BASE, INDEX, LEFT, RESULT, RIGHT};
use crate::instruction::trait_of::{IMPLICIT, READS_FLAGS, WRITES_FLAGS};
use crate::instruction::{Instruction, Reference};
use crate::register::{Class, Register};

fn copy(model: &Instruction, size: u8, to: Register, from: Register, out: &mut Vec<Instruction>) {
    let (form, size) = if to.class() == Class::Float { (MOVAPS, 16) } else { (MOV, size.max(4)) };
    if to != from {
        out.push(model.sibling(form, size).with(RESULT, to).with(RIGHT, from));
    }
}

fn clear(model: &Instruction, register: Register) -> Instruction {
    let (form, size) = if register.class() == Class::Float { (XORPS, 16) } else { (XOR, 4) };
    model.sibling(form, size).with(RESULT, register).with(LEFT, register).with(RIGHT, register)
}

pub fn finish(mut instruction: Instruction, out: &mut Vec<Instruction>) {
    let ([result, left, right, base, index], size) = (instruction.registers, instruction.size);
    let address = |base: Register, index: Register, displacement: i64| {
        let sum = instruction.sibling(LEA, size).with(RESULT, result).with(BASE, base).with(INDEX, index);
        sum.with_memory(Reference::None, displacement as i32)
    };
    match instruction.form {
        MOVE => return copy(&instruction, size, result, left, out),
        ZEROS => return out.push(clear(&instruction, result)),
        SUM if instruction.has_memory || right != Register::NONE && (result == left || result == right) => {
            instruction.form = ADD
        }
        SUM if right != Register::NONE => return out.push(address(left, right, 0)),
        SUM if result != left => return out.push(address(left, Register::NONE, instruction.immediate)),
        SUM if instruction.immediate == 128 => (instruction.form, instruction.immediate) = (SUB_I, -128),
        SUM => instruction.form = ADD_I,
        SHL_I if size >= 4 && result != left && instruction.immediate == 1 => return out.push(address(left, left, 0)),
        SHL_I if size >= 4 && result != left && matches!(instruction.immediate, 2 | 3) => {
            return out.push(Instruction { scale: instruction.immediate as u8, ..address(Register::NONE, left, 0) });
        }
        SHL_I if instruction.immediate == 1 && result == left => {
            instruction = instruction.sibling(ADD, size).with(RESULT, left).with(LEFT, left).with(RIGHT, left)
        }
        MOVD_IN if instruction.has_memory => instruction.form = MOVS,
        DIV => out.push(clear(&instruction, RDX)),
        IDIV => out.push(instruction.sibling(if size == 8 { CQO } else { CDQ }, size)),
        // These keep the upper lanes, and would wait for whatever last wrote them.
        CVTSI2SS | CVTSI2SD | CVTSS2SD | CVTSD2SS | SQRTS if result != right => out.push(clear(&instruction, result)),
        _ => {}
    }
    let tie = row(instruction.form).tie;
    if tie != Tie::Free && result != left {
        let reads_result = if instruction.has_memory { result == base || result == index } else { result == right };
        if tie == Tie::Commutes && reads_result {
            if instruction.has_memory {
                out.push(Instruction { form: MOV, variant: 0, ..instruction.with(LEFT, Register::NONE) });
            }
            let variant = instruction.variant ^ u8::from(instruction.form == CMOV);
            instruction = instruction
                .sibling(instruction.form, size)
                .with(RESULT, result)
                .with(RIGHT, left)
                .with_variant(variant);
        } else {
            copy(&instruction, size, result, left, out);
        }
        instruction.registers[LEFT] = result;
    }
    // Forms that store from `reg` have their second source there.
    if matches!(instruction.form, BTS | BTR | BTC) {
        (instruction.registers[LEFT], instruction.registers[RIGHT]) = (right, Register::NONE);
    }
    out.push(instruction);
}

/// The flags that later instructions read.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Wanted {
    None,
    ZeroOrSign,
    NoCarry,
    Any,
}

fn wanted_by(reader: &Instruction) -> Wanted {
    match reader.variant & !1 {
        _ if !matches!(reader.form, JCC | CMOV | SET | SET_TO) => Wanted::Any,
        EQUAL | SIGN => Wanted::ZeroOrSign,
        OVERFLOW | LESS | LESS_OR_EQUAL => Wanted::NoCarry,
        _ => Wanted::Any,
    }
}

fn mentions(instruction: &Instruction, register: Register) -> bool {
    instruction.registers.contains(&register) || has(instruction.form, IMPLICIT)
}

pub fn polish(instructions: &mut Vec<Instruction>, branch: Option<&mut Instruction>, _prefer_small: bool) {
    if branch.is_some() {
        sink_comparison(instructions);
    }
    let (mut wanted, mut has_gaps) = (branch.map_or(Wanted::None, |branch| wanted_by(branch)), false);
    for place in (0..instructions.len()).rev() {
        let (earlier, [current, later @ ..]) = instructions.split_at_mut(place) else { continue };
        let [result, left, right, ..] = current.registers;
        match current.form {
            LITERAL if current.immediate == 0 && wanted == Wanted::None => *current = clear(current, result),
            ADD_I | ADD_I_TO | SUB_I | SUB_I_TO if matches!(current.immediate, 1 | -1) && wanted < Wanted::Any => {
                let rises = matches!(current.form, ADD_I | ADD_I_TO) == (current.immediate == 1);
                current.form = [[DEC, INC], [DEC_TO, INC_TO]][usize::from(current.has_memory)][usize::from(rises)];
            }
            LEA if current.registers[INDEX] == Register::NONE
                && current.reference == Reference::None
                && current.displacement == 0 =>
            {
                *current = current.sibling(MOV, current.size).with(RESULT, result).with(RIGHT, current.registers[BASE]);
            }
            // A comparison with zero, of a register that was not spilled.
            CMP_I if current.immediate == 0 && !current.has_memory => {
                *current = current.sibling(TEST, current.size).with(LEFT, right).with(RIGHT, right);
                if sets_flags_for(earlier, right, current.size, wanted) {
                    (current.form, has_gaps) = (NOTHING, true);
                }
            }
            // Clearing the register before the comparison is quicker than extending the byte after it.
            SET if matches!(later.first(), Some(next) if next.form == MOVZX_8 && !next.has_memory && next.registers[RIGHT] == result) =>
            {
                let wide = later[0].registers[RESULT];
                if let Some(test) = earlier
                    .last_mut()
                    .filter(|test| matches!(test.form, CMP | CMP_I | TEST | TEST_I | UCOMISS | UCOMISD))
                    && !mentions(test, wide)
                    && (wide == result || later[0].variant == super::actions::LAST_USE)
                {
                    later[0] = current.with(RESULT, wide);
                    *current = std::mem::replace(test, clear(test, wide));
                    wanted = Wanted::None;
                    continue;
                }
            }
            MOV if !current.has_memory && current.size == 8 && left == Register::NONE => {
                let undoes = |last: &Instruction| {
                    last.form == MOV
                        && last.size == 8
                        && !last.has_memory
                        && last.registers[..3] == [right, left, result]
                };
                if earlier.last().is_some_and(undoes) {
                    (current.form, has_gaps) = (NOTHING, true);
                }
            }
            _ => {}
        }
        if has(current.form, WRITES_FLAGS) {
            wanted = Wanted::None;
        }
        if has(current.form, READS_FLAGS) && wanted < wanted_by(current) {
            wanted = wanted_by(current);
        }
    }
    if has_gaps {
        instructions.retain(|instruction| instruction.form != NOTHING);
    }
}

/// Moves a block's last comparison past the allocator's moves, since the processor fuses it with a branch right after it.
fn sink_comparison(instructions: &mut [Instruction]) {
    let is_move = |added: &Instruction| matches!(added.form, MOV | MOVAPS | MOVS | MOVUPS | LEA | LITERAL);
    let Some(place) = instructions.iter().rposition(|instruction| !is_move(instruction)) else { return };
    let (test, moves) = (&instructions[place], &instructions[place + 1..]);
    let spoils = |added: &Instruction| test.registers.contains(&added.registers[RESULT]) || test.is_volatile;
    if matches!(test.form, CMP | CMP_I | TEST | TEST_I) && !moves.iter().any(spoils) {
        instructions[place..].rotate_left(1);
    }
}

/// Whether the last of `earlier` to change the flags left those of a test of `register`, as far as they are wanted.
fn sets_flags_for(earlier: &[Instruction], register: Register, size: u8, wanted: Wanted) -> bool {
    const MOST_BETWEEN: usize = 4;
    let keeps =
        |between: &&Instruction| !has(between.form, WRITES_FLAGS | IMPLICIT) && between.registers[RESULT] != register;
    let Some(setter) = earlier.iter().rev().take(MOST_BETWEEN + 1).find(|between| !keeps(between)) else {
        return false;
    };
    let is_alike = match setter.form {
        AND | AND_I | OR | OR_I | XOR | XOR_I => true,
        ADD | ADD_I | SUB | SUB_I | NEG => wanted == Wanted::ZeroOrSign,
        SHL_I | SHR_I | SAR_I => wanted == Wanted::ZeroOrSign && setter.immediate != 0,
        _ => false,
    };
    is_alike && setter.size == size && setter.registers[RESULT] == register
}

//! The actions of the patterns.
//!
//! An integer of fewer than 64 bits has any bits above its own, and a Boolean is a byte that is 0 or 1. Instructions
//! have three addresses until `finish`.

mod control;
mod floats;
mod integers;
mod vectors;

pub use control::*;
pub use floats::*;
use gem_il::{Operator, Tuple, Type};
pub use integers::*;
pub use vectors::*;

use super::forms::*;
use super::registers::*;
use crate::flow::{Affinity, Constraint, Role, Value};
use crate::instruction::field::{LEFT, RESULT, RIGHT};
use crate::instruction::{Form, Instruction, Reference};
use crate::lower::step;
use crate::register::RegisterSet;
use crate::select::{Address, Selector};

crate::include_patterns!("x86_64");

/// The `variant` of an extension whose source nothing else reads.
pub const LAST_USE: u8 = 1;

/// Few enough bytes that a dozen such offsets, the offset of an access and the frame still fit 32 bits.
pub fn is_displacement(bytes: i64) -> bool {
    (-(1 << 25)..1 << 25).contains(&bytes)
}

#[derive(Clone, Copy)]
pub enum Source {
    Register(Value),
    Memory(Address),
}

/// Names the `rm` operand of an instruction that only reads it.
fn with_source(s: &mut Selector, instruction: Instruction, source: Source, role: Role) -> Instruction {
    match source {
        Source::Memory(address) => s.with_address(instruction, address, role),
        Source::Register(value) => {
            let fits_slot = instruction.size <= s.slot_size(value);
            s.add_operand(value, role, if fits_slot { Constraint::Anywhere } else { Constraint::Register }, RIGHT);
            instruction
        }
    }
}

/// `to = form(source)`.
pub fn load(s: &mut Selector, form: Form, size: u8, to: Value, source: Source) {
    load_with(s, Instruction::new(form, size), to, source);
}

pub fn load_with(s: &mut Selector, instruction: Instruction, to: Value, source: Source) {
    let instruction = with_source(s.define(to), instruction, source, Role::Use);
    s.emit(instruction);
}

pub fn store(s: &mut Selector, form: Form, size: u8, address: Address, value: Value) {
    let instruction = s.read(LEFT, value).with_address(Instruction::new(form, size), address, Role::Use);
    s.emit(instruction);
}

/// An instruction whose only operand is in memory.
pub fn on_memory(s: &mut Selector, instruction: Instruction, address: Address) {
    let instruction = s.with_address(instruction, address, Role::Use);
    s.emit(instruction);
}

/// `to = left form right`, for a tied form.
pub fn binary(s: &mut Selector, form: Form, size: u8, to: Value, left: Value, right: Source) {
    binary_with(s, Instruction::new(form, size), to, left, right);
}

pub fn binary_with(s: &mut Selector, instruction: Instruction, to: Value, left: Value, right: Source) {
    let (role, affinity) = match (row(instruction.form).tie, right) {
        (Tie::Commutes, Source::Register(_)) => (Role::Use, Affinity::Either),
        (Tie::Commutes, Source::Memory(_)) => (Role::Use, Affinity::First),
        _ => (Role::LateUse, Affinity::First),
    };
    let instruction = with_source(s.define(to).read(LEFT, left), instruction, right, role);
    s.emit_with(instruction, affinity, RegisterSet::EMPTY);
}

/// `to = form(operand, immediate)`, for a tied form.
pub fn change(s: &mut Selector, form: Form, size: u8, to: Value, operand: Value, immediate: i64) {
    let instruction = Instruction::new(form, size).with_immediate(immediate);
    s.define(to).read(LEFT, operand).emit_with(instruction, Affinity::First, RegisterSet::EMPTY);
}

pub fn fetch(s: &mut Selector, ty: Type, to: Value, address: Address) {
    let (form, size) = match ty {
        Type::I8 => (MOVZX_8, 4),
        Type::I16 => (MOVZX_16, 4),
        Type::F32 | Type::F64 => (MOVS, ty.size() as u8),
        _ if ty.size() == 16 => (MOVUPS, 16),
        _ => (MOV, ty.size() as u8),
    };
    load(s, form, size, to, Source::Memory(address));
}

pub fn store_value(s: &mut Selector, ty: Type, address: Address, value: Value) {
    let form = if ty.size() == 16 {
        MOVUPS_TO
    } else if ty.is_float() {
        MOVS_TO
    } else {
        MOV_TO
    };
    store(s, form, ty.size() as u8, address, value);
}

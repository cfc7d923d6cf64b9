//! The processor models. Latencies are from Fog, "Instruction Tables".

use super::forms::*;
use crate::instruction::Instruction;
use crate::instruction::trait_of::{ADDRESS_ONLY, BRANCH, CALL, STOPS, STORES};
use crate::register::{Class, Register};
use crate::schedule::{Processor, Timing, Work};

pub static PROCESSORS: [Processor; 2] = [
    // It reorders instructions itself, and has too few registers to spend any on that.
    Processor { name: "x86-64", width: 4, wants_scheduling: false, timing: out_of_order },
    Processor { name: "atom", width: 2, wants_scheduling: true, timing: atom },
];

/// Units 0 to 3 do arithmetic, 4 and 5 load, and 6 stores.
fn out_of_order(work: Work, size: u8) -> Timing {
    match work {
        Work::Nothing => Timing::NOTHING,
        Work::Integer => Timing::pipelined(1, 0b1111),
        Work::Shift | Work::Branch => Timing::pipelined(1, 0b1001),
        Work::Multiply => Timing::pipelined(3, 0b0010),
        Work::Divide => Timing::blocking(if size == 8 { 18 } else { 12 }, 0b0001, 6),
        Work::Load => Timing::pipelined(5, 0b11_0000),
        Work::Store => Timing::pipelined(1, 0b100_0000),
        Work::FloatMove => Timing::pipelined(1, 0b0111),
        Work::FloatAdd | Work::FloatMultiply => Timing::pipelined(4, 0b0011),
        Work::FloatDivide => Timing::blocking(if size == 4 { 11 } else { 14 }, 0b0001, 4),
    }
}

/// The first Atom issues in order to two ports.
fn atom(work: Work, size: u8) -> Timing {
    match work {
        Work::Nothing => Timing::NOTHING,
        Work::Integer | Work::FloatMove => Timing::pipelined(1, 0b11),
        Work::Shift | Work::Load | Work::Store => Timing::pipelined(1, 0b01),
        Work::Branch => Timing::pipelined(1, 0b10),
        Work::Multiply if size == 8 => Timing::blocking(13, 0b01, 11),
        Work::Multiply | Work::FloatMultiply => Timing::blocking(5, 0b01, 2),
        Work::Divide if size == 8 => Timing::blocking(200, 0b01, 200),
        Work::Divide | Work::FloatDivide => Timing::blocking(60, 0b01, 60),
        Work::FloatAdd => Timing::pipelined(5, 0b10),
    }
}

pub fn work(instruction: &Instruction) -> Work {
    let is_float = |register: &Register| *register != Register::NONE && register.class() == Class::Float;
    match instruction.form {
        NOTHING | FRAME_AT | SAVED | RESTORED => Work::Nothing,
        IMUL | IMUL_I | MUL_WIDE | IMUL_WIDE => Work::Multiply,
        DIV | IDIV => Work::Divide,
        DIVS | SQRTS | DIVPS | DIVPD | SQRTPS | SQRTPD => Work::FloatDivide,
        MULS | MULPS | MULPD | PMULLW | PMULHW | PMULHUW | PMULUDQ | PMADDWD => Work::FloatMultiply,
        ADDPS | ADDPD | SUBPS | SUBPD | MINPS | MINPD | MAXPS | MAXPD | CMPPS | CMPPD => Work::FloatAdd,
        ADDS | SUBS | MINS | MAXS | CMPS | UCOMISS | UCOMISD => Work::FloatAdd,
        CVTSS2SD | CVTSD2SS | CVTSI2SS | CVTSI2SD | CVTTSS2SI | CVTTSD2SI => Work::FloatAdd,
        form if has(form, BRANCH | CALL | STOPS) => Work::Branch,
        form if has(form, STORES) => Work::Store,
        form if instruction.has_memory && !has(form, ADDRESS_ONLY) => Work::Load,
        form if (ROL_I.0..=SAR.0).contains(&form.0) => Work::Shift,
        _ if instruction.registers.iter().any(is_float) => Work::FloatMove,
        _ => Work::Integer,
    }
}

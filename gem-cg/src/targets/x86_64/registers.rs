//! The registers, and the conditions that the flags can tell.

use crate::register::{Register, RegisterFile, RegisterSet};

pub const RAX: Register = Register(0);
pub const RCX: Register = Register(1);
pub const RDX: Register = Register(2);
pub const RBX: Register = Register(3);
pub const RSP: Register = Register(4);
pub const RBP: Register = Register(5);
pub const RSI: Register = Register(6);
pub const RDI: Register = Register(7);
pub const R8: Register = Register(8);
pub const R9: Register = Register(9);
pub const R10: Register = Register(10);
pub const R11: Register = Register(11);
pub const R12: Register = Register(12);
pub const R13: Register = Register(13);
pub const R14: Register = Register(14);
pub const R15: Register = Register(15);

pub const XMM: [Register; 16] = {
    let (mut registers, mut number) = ([Register::NONE; 16], 0);
    while number < 16 {
        registers[number] = Register::float(number as u8);
        number += 1;
    }
    registers
};

/// As a base, `r12`, `r13` and `rbp` each cost a byte more.
pub const FILE: RegisterFile = RegisterFile {
    order: [&[RAX, RCX, RDX, RSI, RDI, R8, R9, R10, R11, RBX, RBP, R14, R15, R12, R13], &XMM],
    preserved: RegisterSet::of(&[RBX, RBP, R12, R13, R14, R15]),
};

pub const VOLATILE: RegisterSet =
    RegisterSet::of(&[RAX, RCX, RDX, RSI, RDI, R8, R9, R10, R11]).union(RegisterSet::of(&XMM));

pub const DWARF_NUMBERS: [u16; 64] = {
    let (mut numbers, mut index) = ([0; 64], 0);
    while index < 16 {
        numbers[index] = [0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15][index];
        numbers[32 + index] = 17 + index as u16;
        index += 1;
    }
    numbers
};

/// Flipping the lowest bit gives the opposite condition.
pub type Condition = u8;

pub const OVERFLOW: Condition = 0;
pub const BELOW: Condition = 2;
pub const ABOVE_OR_EQUAL: Condition = 3;
pub const EQUAL: Condition = 4;
pub const NOT_EQUAL: Condition = 5;
pub const BELOW_OR_EQUAL: Condition = 6;
pub const ABOVE: Condition = 7;
pub const SIGN: Condition = 8;
pub const PARITY: Condition = 10;
pub const LESS: Condition = 12;
pub const GREATER_OR_EQUAL: Condition = 13;
pub const LESS_OR_EQUAL: Condition = 14;
pub const GREATER: Condition = 15;
/// Equal and not unordered. Only a branch can test this and its opposite, with two jumps.
pub const FLOATS_EQUAL: Condition = 16;
pub const FLOATS_DIFFER: Condition = 17;

pub const CONDITION_NAMES: [&str; 16] =
    ["o", "no", "b", "ae", "e", "ne", "be", "a", "s", "ns", "p", "np", "l", "ge", "le", "g"];

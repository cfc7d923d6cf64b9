//! Instructions in the AT&T syntax of the GNU assembler.

use super::encode::direct_operand;
use super::forms::*;
use super::registers::{CONDITION_NAMES, FLOATS_DIFFER, FLOATS_EQUAL};
use crate::finish::Names;
use crate::instruction::field::{BASE, INDEX, LEFT, RESULT};
use crate::instruction::{Instruction, Reference};
use crate::register::{Class, Register};

fn register(register: Register, size: u8) -> String {
    let number = register.number();
    let stem = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"].get(usize::from(number));
    match (stem, size) {
        _ if register.class() == Class::Float => format!("%xmm{number}"),
        (Some(stem), 1) => format!("%{}l", stem.trim_end_matches('x')),
        (Some(stem), 2) => format!("%{stem}"),
        (Some(stem), 4) => format!("%e{stem}"),
        (Some(stem), _) => format!("%r{stem}"),
        (None, _) => format!("%r{number}{}", ["b", "w", "d", ""][size.min(8).ilog2() as usize]),
    }
}

fn memory(instruction: &Instruction, names: &Names) -> String {
    let (base, index, displacement) =
        (instruction.registers[BASE], instruction.registers[INDEX], instruction.displacement);
    let suffix = match instruction.form {
        THREAD_LEA => "@tpoff",
        THREAD_ADD => "@gottpoff",
        FROM_GOT => "@GOTPCREL",
        _ => "",
    };
    let offset = match (instruction.reference, displacement) {
        (Reference::None, 0) if base != Register::NONE => String::new(),
        (Reference::None, _) => displacement.to_string(),
        (reference, 0) => names.of(reference) + suffix,
        (reference, _) => format!("{}{suffix}{displacement:+}", names.of(reference)),
    };
    match (base, index) {
        (Register::NONE, Register::NONE) => format!("{offset}(%rip)"),
        (_, Register::NONE) => format!("{offset}({})", register(base, 8)),
        (Register::NONE, _) => format!("{offset}(,{},{})", register(index, 8), 1 << instruction.scale),
        _ => format!("{offset}({},{},{})", register(base, 8), register(index, 8), 1 << instruction.scale),
    }
}

pub fn instruction(instruction: &Instruction, names: &Names) -> String {
    let (row, size, target) = (row(instruction.form), instruction.size, || names.of(instruction.reference));
    let result = || register(instruction.registers[RESULT], size);
    match (instruction.form, instruction.variant) {
        (JCC, FLOATS_EQUAL) => return format!("jp 1f; je {}; 1: ", target()),
        (JCC, FLOATS_DIFFER) => return format!("jne {0}; jp {0}", target()),
        (JCC, condition) => return format!("j{} {}", CONDITION_NAMES[usize::from(condition)], target()),
        (JUMP, _) => return format!("jmp {}", target()),
        (THREAD_POINTER, _) => return format!("movq %fs:0, {}", result()),
        (THREAD_CALL, _) => {
            return format!("data16 leaq {}@tlsgd(%rip), %rdi; .value 0x6666; rex64 call __tls_get_addr@PLT", target());
        }
        (LITERAL, _) if size < 8 => return format!("movl ${}, {}", instruction.immediate as i32, result()),
        (LITERAL, _) if i32::try_from(instruction.immediate).is_ok() => {
            return format!("movq ${}, {}", instruction.immediate, result());
        }
        (LITERAL, _) => return format!("movabsq ${}, {}", instruction.immediate, result()),
        _ => {}
    }
    let letter = match row.width {
        Width::Scalar => {
            if size == 4 {
                "s"
            } else {
                "d"
            }
        }
        _ => ["b", "w", "l", "q"][size.clamp(1, 8).ilog2() as usize],
    };
    let name = row.name.replace('#', letter).replace('?', CONDITION_NAMES[usize::from(instruction.variant & 15)]);
    let name =
        name.strip_suffix('%').map(|stem| format!("{stem}{}", if size == 8 { 'q' } else { 'd' })).unwrap_or(name);
    let rm = || match instruction.has_memory {
        true => memory(instruction, names),
        false => {
            register(direct_operand(instruction, row.shape), if row.source_size == 0 { size } else { row.source_size })
        }
    };
    let left = || register(instruction.registers[LEFT], size);
    let mut operands = match row.shape {
        Shape::Bare | Shape::Special => return name,
        Shape::Relative => return format!("{name} {}@PLT", target()),
        Shape::Load => vec![rm(), result()],
        // This one has no direction, and the assembler takes its first operand for `reg`.
        Shape::Test if instruction.form == TEST => vec![left(), rm()],
        Shape::Test => vec![rm(), left()],
        Shape::Save => vec![left(), rm()],
        Shape::Change(_) | Shape::Read(_) | Shape::InOpcode => vec![rm()],
    };
    if row.immediate != Immediate::No {
        operands.insert(0, format!("${}", instruction.immediate));
    }
    format!("{name}{}{}", if name.ends_with('*') { "" } else { " " }, operands.join(", "))
}

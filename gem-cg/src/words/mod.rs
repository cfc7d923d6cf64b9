//! What machines with 32-bit instructions share. A form is a line of assembly text and a word for each instruction. The
//! text has placeholders such as `{Rd}`, and the target says once, for each, which bits it sets and how it is spelled.

mod frame;
mod slots;
#[cfg(test)]
pub mod testing;

use std::fmt::{Arguments, Write};

pub use frame::SimpleFrame;
pub use slots::{next_slot, pass_in_slots};
use smallvec::SmallVec;

use crate::code::Fragment;
use crate::finish::Names;
use crate::instruction::{Form, Instruction, Reference, field, trait_of};
use crate::register::{Register, RegisterSet};
use crate::schedule::Work;
use crate::target::Encoding;

pub struct Row {
    /// Instructions are apart by `;`.
    pub text: &'static str,
    pub words: &'static [u32],
    pub work: Work,
}

/// Declares a target's forms. It starts with the row for `JUMP`; the other shared forms have no encoding.
#[macro_export]
macro_rules! word_forms {
    (JUMP $jump:literal $jump_words:tt; $($form:ident $text:literal $words:tt $work:ident $(, $traits:expr)?;)*) => {
        $crate::word_forms! { @rows
            NOTHING "" [] Nothing, CONSTANT; JUMP $jump $jump_words Branch, STOPS; MOVE "" [] Integer;
            FRAME_AT "" [] Nothing, BARRIER; SAVED "" [] Nothing, BARRIER; RESTORED "" [] Nothing, BARRIER;
            $($form $text $words $work $(, $traits)?;)*
        }
    };
    (@rows $($form:ident $text:literal $words:tt $work:ident $(, $traits:expr)?;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($form),* }
        $(#[allow(dead_code)] pub const $form: $crate::instruction::Form = $crate::instruction::Form(Number::$form as u16);)*
        pub static TRAITS: [u16; [$($text),*].len()] = { use $crate::instruction::trait_of::*; [$(0 $(| $traits)?),*] };
        pub static ROWS: &[$crate::words::Row] =
            &[$($crate::words::Row { text: $text, words: &$words, work: $crate::schedule::Work::$work }),*];
    };
}

/// A new instruction, for tables that make many.
#[inline]
pub const fn new(form: Form, size: u8) -> Instruction {
    Instruction::new(form, size)
}

#[inline]
pub const fn with_number(form: Form, size: u8, immediate: i64) -> Instruction {
    Instruction::new(form, size).with_immediate(immediate)
}

#[inline]
pub const fn referring(form: Form, reference: Reference) -> Instruction {
    Instruction { reference, ..Instruction::new(form, 8) }
}

/// Whether a number fits in so many bits with a sign.
#[inline]
pub const fn fits(value: i64, bits: u32) -> bool {
    value >= -(1 << (bits - 1)) && value < 1 << (bits - 1)
}

/// The upper and lower parts of a 32-bit number, for a machine that extends the sign of the lower 16 bits.
pub const fn split_16(value: i64) -> (i64, i64) {
    ((value - value as i16 as i64) >> 16, value as i16 as i64)
}

/// The registers from `first` to `last`.
pub const fn span(first: Register, last: Register) -> RegisterSet {
    RegisterSet((u64::MAX >> (63 - last.0)) & (u64::MAX << first.0))
}

/// Registers by their numbers, from `first` on.
pub const fn numbered<const N: usize>(first: u8, numbers: [u8; N]) -> [Register; N] {
    let (mut registers, mut index) = ([Register::NONE; N], 0);
    while index < N {
        registers[index] = Register(first + numbers[index]);
        index += 1;
    }
    registers
}

/// DWARF numbers for a machine whose integer registers have their own, and whose others start at `first_float`.
pub const fn dwarf_numbers(first_float: u16) -> [u16; 64] {
    let (mut numbers, mut index) = ([0; 64], 0);
    while index < 32 {
        (numbers[index], numbers[32 + index]) = (index as u16, first_float + index as u16);
        index += 1;
    }
    numbers
}

/// One instruction in the making, as a word or as text.
pub struct Word<'a> {
    bits: u32,
    output: Output<'a>,
}

enum Output<'a> {
    Bytes(&'a mut Fragment),
    Text(&'a mut String, &'a Names<'a>),
}

impl Word<'_> {
    #[inline]
    pub fn put(&mut self, bits: u32, text: Arguments) {
        self.bits |= bits;
        if let Output::Text(out, _) = &mut self.output {
            _ = out.write_fmt(text);
        }
    }

    /// The name of what the instruction refers to, plus an offset, in place of the `@` of `text`.
    pub fn relocate(&mut self, kind: u32, reference: Reference, offset: i32, text: &str) {
        match &mut self.output {
            Output::Bytes(out) => out.relocate(kind, reference, offset.into()),
            Output::Text(out, names) => {
                let name = if reference == Reference::None {
                    format!(".Lcode{}", names.routine.0)
                } else {
                    names.of(reference)
                };
                out.push_str(&text.replace('@', &if offset == 0 { name } else { format!("{name}{offset:+}") }));
            }
        }
    }

    /// A relocation that has no text and refers to no symbol: its addend is all.
    pub fn mark(&mut self, kind: u32, addend: i32) {
        if let Output::Bytes(out) = &mut self.output {
            let (offset, referent) = (out.bytes.len() as u32, crate::code::Referent::Nothing);
            out.relocations.push(crate::code::Relocation { offset, kind, referent, addend: addend.into() });
        }
    }

    /// The target of a branch, whose distance is its `displacement`.
    pub fn target(&mut self, bits: u32, branch: &Instruction) {
        match (&self.output, branch.reference) {
            (Output::Text(_, names), Reference::Block(_)) => {
                let name = names.of(branch.reference);
                self.put(bits, format_args!("{name}"));
            }
            _ => self.put(bits, format_args!(".{:+}", branch.displacement)),
        }
    }
}

pub trait WordMachine {
    const NOP: u32;
    /// A jump that reaches as far as any routine is long.
    const FAR_JUMP: Form;

    fn rows() -> &'static [Row];
    fn operand(placeholder: &str, instruction: &Instruction, word: &mut Word);
    /// The bits, with a sign, of the distance in bytes that a jump or branch reaches.
    fn reach(form: Form) -> u32;
}

/// The last instruction of a form with `has_filler` is the `nop` that the filler replaces.
fn lines<M: WordMachine>(instruction: &Instruction) -> impl Iterator<Item = &'static str> {
    let row = &M::rows()[usize::from(instruction.form.0)];
    row.text.split(';').take(if instruction.has_filler { row.words.len() - 1 } else { usize::MAX })
}

fn fill<M: WordMachine>(mut line: &str, instruction: &Instruction, word: &mut Word) {
    while let Some((before, rest)) = line.split_once('{') {
        let (placeholder, after) = rest.split_once('}').unwrap_or((rest, ""));
        word.put(0, format_args!("{before}"));
        M::operand(placeholder, instruction, word);
        line = after;
    }
    word.put(0, format_args!("{line}"));
}

fn length<M: WordMachine>(form: Form) -> u8 {
    4 * M::rows()[usize::from(form.0)].words.len() as u8
}

/// The instructions that reach `distance` in `size` bytes: a branch that is too short skips a far jump.
fn branch_parts<M: WordMachine>(branch: &Instruction, distance: i64, size: u8) -> SmallVec<[Instruction; 2]> {
    let near = length::<M>(branch.form);
    if size <= near {
        let has_filler = size < near;
        return [Instruction { has_filler, displacement: distance as i32 + 4 * i32::from(has_filler), ..*branch }]
            .into_iter()
            .collect();
    }
    let skipped = if branch.form == Form::JUMP { 0 } else { near };
    let skip = Instruction {
        reference: Reference::None,
        displacement: size.into(),
        has_filler: false,
        variant: branch.variant ^ 1,
        ..*branch
    };
    let jump =
        Instruction { displacement: distance as i32 - i32::from(skipped), ..referring(M::FAR_JUMP, branch.reference) };
    (skipped > 0).then_some(skip).into_iter().chain([jump]).collect()
}

impl<M: WordMachine> Encoding for M {
    fn invert(&self, branch: &mut Instruction) {
        branch.variant ^= 1;
    }

    fn branch_size(&self, branch: &Instruction, distance: i64) -> u8 {
        const MARGIN: i64 = 8;
        let near = length::<M>(branch.form);
        match fits(distance + MARGIN * distance.signum(), M::reach(branch.form)) {
            true => near - 4 * u8::from(branch.has_filler),
            false => length::<M>(M::FAR_JUMP) + if branch.form == Form::JUMP { 0 } else { near },
        }
    }

    fn encode_branch(&self, branch: &Instruction, distance: i64, size: u8, out: &mut Fragment) {
        branch_parts::<M>(branch, distance, size).iter().for_each(|part| self.encode(part, out));
    }

    fn encode(&self, instruction: &Instruction, out: &mut Fragment) {
        for (line, &bits) in lines::<M>(instruction).zip(M::rows()[usize::from(instruction.form.0)].words) {
            let mut word = Word { bits, output: Output::Bytes(out) };
            fill::<M>(line, instruction, &mut word);
            let bits = word.bits;
            out.bytes.extend(bits.to_le_bytes());
        }
    }

    fn encode_padding(&self, size: u32, out: &mut Fragment) {
        (0..size / 4).for_each(|_| out.bytes.extend(M::NOP.to_le_bytes()));
    }

    fn print(&self, instruction: &Instruction, names: &Names) -> String {
        let parts = match instruction.reference {
            Reference::Block(_) => branch_parts::<M>(instruction, instruction.displacement.into(), instruction.size),
            _ => [*instruction].into_iter().collect(),
        };
        let mut text = String::new();
        for part in &parts {
            for line in lines::<M>(part).filter(|line| !line.is_empty()) {
                text.push_str(if text.is_empty() { "" } else { "; " });
                fill::<M>(line.trim_start(), part, &mut Word { bits: 0, output: Output::Text(&mut text, names) });
            }
        }
        text
    }
}

/// Whether an instruction names a register, or may use it without naming it.
pub fn mentions(instruction: &Instruction, traits: &[u16], register: Register) -> bool {
    instruction.registers.contains(&register)
        || traits[usize::from(instruction.form.0)] & (trait_of::IMPLICIT | trait_of::CALL) != 0
}

/// The instruction that loads a register from memory, or stores it.
pub fn transfer(form: Form, size: u8, is_store: bool, register: Register) -> Instruction {
    new(form, size).with(if is_store { field::LEFT } else { field::RESULT }, register)
}

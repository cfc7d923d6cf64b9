//! One machine instruction, in the shape that all targets share.

use gem_il::internal::{Block, LocalId, Position};
use gem_il::{Symbol, Tuple};

use crate::flow::Slot;
use crate::register::Register;

/// A row of a target's table of instruction forms. The first rows are the same for all targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form(pub u16);

impl Form {
    /// Makes no code. It defines the arguments on entry, and ends a block that control never leaves.
    pub const NOTHING: Form = Form(0);
    /// Goes to the block's one successor.
    pub const JUMP: Form = Form(1);
    /// Copies all of `LEFT` to `RESULT`, of the same class.
    pub const MOVE: Form = Form(2);
    /// Tells unwinders that the frame address is `immediate` above `RESULT`.
    pub const FRAME_AT: Form = Form(3);
    /// Tells unwinders that `RESULT` is saved at `immediate` from the frame address.
    pub const SAVED: Form = Form(4);
    /// Tells unwinders that `RESULT` has its value from the caller again.
    pub const RESTORED: Form = Form(5);
    pub const FIRST_OF_TARGET: u16 = 6;

    /// Whether it only informs unwinders.
    pub fn is_note(self) -> bool {
        matches!(self, Form::FRAME_AT | Form::SAVED | Form::RESTORED)
    }
}

/// What shared code needs to know of a form.
pub mod trait_of {
    /// It has no register inputs and no effect, so the allocator may repeat it instead of keeping its value.
    pub const CONSTANT: u16 = 1;
    pub const CALL: u16 = 1 << 1;
    /// Goes to the block's first successor on a condition, else to the second.
    pub const BRANCH: u16 = 1 << 2;
    /// Leaves the routine, so the frame must be taken down before it.
    pub const LEAVES: u16 = 1 << 3;
    /// Control never goes on to the next instruction.
    pub const STOPS: u16 = 1 << 4;
    pub const READS_FLAGS: u16 = 1 << 5;
    pub const WRITES_FLAGS: u16 = 1 << 6;
    /// Writes its memory operand.
    pub const STORES: u16 = 1 << 7;
    /// Has an effect beyond its operands; nothing moves across it.
    pub const BARRIER: u16 = 1 << 8;
    /// Computes the address of its memory operand without accessing it.
    pub const ADDRESS_ONLY: u16 = 1 << 9;
    /// Reads or writes registers that none of its fields name.
    pub const IMPLICIT: u16 = 1 << 10;
    /// Changes `LEFT` in place. Shared code copies that to `RESULT` first if they differ.
    pub const TIED: u16 = 1 << 11;
}

/// The places of an instruction that hold registers.
pub mod field {
    pub const RESULT: usize = 0;
    pub const LEFT: usize = 1;
    /// The one source that the allocator may leave in memory, if its operand allows that.
    pub const RIGHT: usize = 2;
    pub const BASE: usize = 3;
    pub const INDEX: usize = 4;
    pub const COUNT: usize = 5;
    /// For an operand whose register the form implies.
    pub const IMPLIED: usize = COUNT;
}

/// What an instruction's address or target is relative to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference {
    None,
    Symbol(Symbol),
    /// A support routine, by its number in `helper::Helper`.
    Helper(u32),
    /// An offset in the routine's constants.
    Constant(u32),
    /// An offset in the jump tables of the routine.
    Table(u32),
    Block(Block),
    Local(LocalId),
    Spill(Slot),
    /// The arguments that the caller put on the stack.
    Incoming,
    /// The bottom of the frame, where arguments for callees go.
    Outgoing,
    /// Just above the outgoing arguments, where dynamically allocated memory starts.
    Dynamic,
}

impl Reference {
    pub fn is_in_frame(self) -> bool {
        matches!(self, Self::Local(_) | Self::Spill(_) | Self::Incoming | Self::Outgoing | Self::Dynamic)
    }
}

/// Before allocation `registers` holds only reserved registers; the rest are in the instruction's operands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instruction {
    pub form: Form,
    /// The width of the operation in bytes.
    pub size: u8,
    /// A condition, or whatever else picks a variant of the form.
    pub variant: u8,
    pub registers: [Register; 5],
    /// The logarithm of the factor of `INDEX`.
    pub scale: u8,
    /// Whether `BASE`, `INDEX`, `reference` and `displacement` make a memory operand.
    pub has_memory: bool,
    /// The memory operand is volatile or atomic.
    pub is_volatile: bool,
    /// The slot after this jump or call holds a useful instruction, on a machine that runs it.
    pub has_filler: bool,
    pub reference: Reference,
    pub displacement: i32,
    /// The fetch or store that the memory operand comes from, or `NONE`.
    pub access: Tuple,
    pub position: Position,
    /// After allocation, the step that it is or comes before.
    pub step: u32,
    pub immediate: i64,
}

impl Instruction {
    #[inline]
    pub const fn new(form: Form, size: u8) -> Instruction {
        Instruction {
            form,
            size,
            variant: 0,
            registers: [Register::NONE; field::COUNT],
            scale: 0,
            has_memory: false,
            is_volatile: false,
            has_filler: false,
            reference: Reference::None,
            displacement: 0,
            access: Tuple::NONE,
            position: Position::UNKNOWN,
            step: 0,
            immediate: 0,
        }
    }

    #[inline]
    pub const fn with(mut self, field: usize, register: Register) -> Instruction {
        self.registers[field] = register;
        self
    }

    #[inline]
    pub const fn with_immediate(self, immediate: i64) -> Instruction {
        Instruction { immediate, ..self }
    }

    #[inline]
    pub const fn with_variant(self, variant: u8) -> Instruction {
        Instruction { variant, ..self }
    }

    /// The instruction with a memory operand at `displacement` from `reference`, or from `BASE` if that is `None`.
    #[inline]
    pub const fn with_memory(self, reference: Reference, displacement: i32) -> Instruction {
        Instruction { has_memory: true, reference, displacement, ..self }
    }

    #[inline]
    pub const fn at(self, position: Position) -> Instruction {
        Instruction { position, ..self }
    }

    /// A new instruction in the place of this one.
    #[inline]
    pub const fn sibling(&self, form: Form, size: u8) -> Instruction {
        Instruction { position: self.position, step: self.step, ..Instruction::new(form, size) }
    }

    /// A `FRAME_AT`, `SAVED` or `RESTORED`.
    pub const fn note(form: Form, register: Register, offset: i64) -> Instruction {
        Instruction::new(form, 0).with(field::RESULT, register).with_immediate(offset)
    }

    /// Whether it makes a call that returns here, or names a place in the frame. `traits` are those of all forms.
    #[inline]
    pub fn needs_frame(&self, traits: &[u16]) -> bool {
        traits[usize::from(self.form.0)] & (trait_of::CALL | trait_of::LEAVES) == trait_of::CALL
            || self.reference.is_in_frame()
    }

    /// A copy of `size` bytes between two registers of one class.
    pub const fn copy(size: u8, to: Register, from: Register) -> Instruction {
        Instruction::new(Form::MOVE, size).with(field::RESULT, to).with(field::LEFT, from)
    }
}

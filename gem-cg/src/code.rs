//! What the code generator gives for one routine, and what writers of objects need to know of a target.

use std::ops::Range;

use gem_il::Symbol;
use gem_il::internal::{Position, PositionData, Table, VariablePart};

use crate::helper::Helper;
use crate::instruction::Reference;
use crate::register::RegisterSet;
use crate::schedule::Issue;

/// The parts of a routine's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Text,
    /// Read-only data without relocations.
    Constants,
    /// Absolute addresses of code, read-only once they are relocated.
    Tables,
}

/// What a relocation refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Referent {
    Symbol(Symbol),
    /// A routine of the C library or of libgcc, which the module may also declare or define under this name.
    Helper(&'static str),
    /// The start of a part of the same routine.
    Own(Part),
    /// For a relocation that uses only its addend.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    pub offset: u32,
    /// The ELF `r_type`.
    pub kind: u32,
    pub referent: Referent,
    pub addend: i64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fragment {
    pub bytes: Vec<u8>,
    pub alignment: u32,
    pub relocations: Vec<Relocation>,
}

impl Fragment {
    /// Adds a relocation at the present end.
    pub fn relocate(&mut self, kind: u32, reference: Reference, addend: i64) {
        let (referent, offset) = match reference {
            Reference::Symbol(symbol) => (Referent::Symbol(symbol), 0),
            Reference::Helper(helper) => (Referent::Helper(Helper(helper).name()), 0),
            Reference::Constant(offset) => (Referent::Own(Part::Constants), offset),
            Reference::Table(offset) => (Referent::Own(Part::Tables), offset),
            _ => (Referent::Own(Part::Text), 0),
        };
        let addend = addend + i64::from(offset);
        self.relocations.push(Relocation { offset: self.bytes.len() as u32, kind, referent, addend });
    }
}

/// A change in how to find the caller's frame. Registers have their DWARF numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnwindStep {
    /// The canonical frame address is `offset` above `register`.
    FrameAt { register: u16, offset: i32 },
    /// `register` is saved at `offset` from the canonical frame address.
    Saved { register: u16, offset: i32 },
    /// `register` has the rule that it had on entry.
    Restored { register: u16 },
}

/// A call with a handler. An exception in any other call passes through the routine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HandledCall {
    pub code: Range<u32>,
    pub handler: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// A register, by its DWARF number.
    Register(u16),
    /// Memory at this offset from the canonical frame address.
    Frame(i32),
}

/// Where part of a variable is.
#[derive(Clone, Debug, PartialEq)]
pub struct VariableHome {
    pub part: VariablePart,
    pub size: u64,
    /// `None` for the whole routine.
    pub code: Option<Range<u32>>,
    pub home: Home,
}

/// A line of assembly text, in the GNU assembler's syntax.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AssemblyLine {
    /// Its bytes in the text; empty for a label.
    pub code: Range<u32>,
    /// A label with its colon, or an instruction or directive without indentation.
    pub text: String,
    /// `None` for what is not an instruction.
    pub issue: Option<Issue>,
}

/// A routine's assembly text. Its own labels start with `.L` and hold the routine's symbol number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assembly {
    pub text: Vec<AssemblyLine>,
    /// Labels and directives that give `Part::Constants`, after its alignment.
    pub constants: Vec<String>,
    /// The same for `Part::Tables`.
    pub tables: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Code {
    pub text: Fragment,
    pub constants: Fragment,
    pub tables: Fragment,
    /// Each step with the offset from which it holds, in ascending order.
    pub unwind: Vec<(u32, UnwindStep)>,
    /// In ascending order.
    pub handled_calls: Vec<HandledCall>,
    /// The registers that a call of the routine may change.
    pub clobbers: RegisterSet,
    pub frame_size: u32,
    /// The rest is filled only if `Settings` asks for it. Each position holds from its offset to the next one's.
    pub lines: Vec<(u32, Position)>,
    pub positions: Table<Position, PositionData>,
    /// The offset just after the prologue.
    pub body_start: u32,
    pub variables: Vec<VariableHome>,
    pub assembly: Option<Assembly>,
}

/// How a loader in memory resolves a relocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    /// With the referent's address, which must be near unless the relocation is absolute.
    Direct,
    /// With the address of a nearby slot that holds the referent's address.
    Slot,
    /// With the referent's address if it is near, else with that of a nearby stub that jumps to it.
    Call,
}

/// What writers of objects, unwind tables and debug information, and loaders, need to know of a target.
#[derive(Clone, Copy, Debug)]
pub struct ObjectFacts {
    pub elf_machine: u16,
    pub elf_flags: u32,
    /// ELF relocation types for data.
    pub absolute_64: u32,
    pub absolute_32: u32,
    pub relative_32: u32,
    /// The 64-bit offset of a thread-local symbol in its module's block, for debuggers, or 0 if there is none.
    pub thread_offset_64: u32,
    /// The assembler's spelling of that offset: a directive, and what follows the symbol's name.
    pub thread_offset_syntax: (&'static str, &'static str),
    /// Whether the assembler takes relative addresses in unwind directives.
    pub has_relative_directives: bool,
    pub code_alignment_factor: u8,
    pub data_alignment_factor: i8,
    pub return_address_register: u16,
    /// The unwind rules on entry to any routine.
    pub initial_unwind: &'static [UnwindStep],
    /// A trapping instruction to fill the gaps between routines with.
    pub padding: &'static [u8],
    /// `None` for a relocation type that cannot be loaded into memory.
    pub resolution: fn(kind: u32) -> Option<Resolution>,
    /// Applies a relocation to the bytes at address `place`; `value` includes the addend. False if it does not fit.
    pub patch: fn(kind: u32, bytes: &mut [u8], place: u64, value: u64) -> bool,
    /// Code that jumps to the address in the 8 bytes that follow it. Its length is a multiple of 8.
    pub stub: &'static [u8],
}

impl ObjectFacts {
    /// What fills the facts of a target whose code is never loaded into memory and has no thread-local debug data.
    pub const FILES_ONLY: ObjectFacts = ObjectFacts {
        elf_machine: 0,
        elf_flags: 0,
        absolute_64: 0,
        absolute_32: 0,
        relative_32: 0,
        thread_offset_64: 0,
        thread_offset_syntax: ("", ""),
        has_relative_directives: true,
        code_alignment_factor: 1,
        data_alignment_factor: 1,
        return_address_register: 0,
        initial_unwind: &[],
        padding: &[0],
        resolution: |_| None,
        patch: |_, _, _, _| false,
        stub: &[],
    };
}

/// Where code will run, which decides how it reaches symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Image {
    /// A position-independent executable.
    #[default]
    Executable,
    /// A shared object, whose exported symbols another object may replace.
    Shared,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// False for `-O0`: the quick allocator, and none of the passes that only improve the code.
    pub optimize: bool,
    pub prefer_small: bool,
    /// A place in `Target::processors`.
    pub processor: usize,
    pub image: Image,
    pub keep_frame_pointer: bool,
    /// Run the allocation checker.
    pub verify: bool,
    /// Fill `Code::lines` and `Code::variables`.
    pub debug_information: bool,
    /// Fill `Code::assembly`.
    pub assembly: bool,
}

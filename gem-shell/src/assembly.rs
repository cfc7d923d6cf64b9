//! Prints a compiled module for the GNU assembler.
//!
//! Instructions come as text from the code generator. Unwind tables become `.cfi` directives and differences of
//! labels; data and debug information are printed from the bytes that the object file would have.

use crate::Error;
use crate::backend::Compiled;
use crate::image::unwind::{CALL_TABLE_HEADER, PERSONALITY_POINTER, POINTER};
use crate::image::{Layout, Piece, Place, PlacedRoutine, Relocation, SectionId, Symbol, SymbolId};
use gem_cg::assembly_name;
use gem_cg::code::UnwindStep;
use object::elf;
use std::borrow::Cow;
use std::fmt::{self, Write};

/// A run of zeros at least this long becomes one directive.
const ZERO_RUN: usize = 8;
const BYTES_PER_LINE: usize = 64;

pub(crate) fn text(compiled: &Compiled) -> Result<String, Error> {
    let mut layout = Layout::new(compiled)?;
    let personality = layout.add_personality();
    layout.add_debug_information()?;
    let is_unspellable =
        |symbol: &&Symbol| symbol.visibility != elf::STV_DEFAULT && symbol.name.contains(char::is_control);
    if let Some(symbol) = layout.image.symbols.iter().find(is_unspellable) {
        return Err(Error::Output(format!("the assembler has no way to give {:?} a visibility", symbol.name)));
    }
    let mut printer = Printer { layout: &layout, personality, section: None, out: String::new() };
    printer.module().map_err(|error| Error::Defect(error.to_string()))?;
    Ok(printer.out)
}

struct Printer<'a> {
    layout: &'a Layout<'a>,
    personality: Option<SymbolId>,
    section: Option<SectionId>,
    out: String,
}

impl<'a> Printer<'a> {
    fn module(&mut self) -> fmt::Result {
        let image = &self.layout.image;
        self.layout.routines.iter().try_for_each(|routine| self.routine(routine))?;
        self.layout.data.iter().try_for_each(|piece| self.data(piece))?;
        for symbol in &image.symbols {
            if symbol.place == Place::Undefined || symbol.alias_of.is_some() {
                self.declare(symbol)?;
            }
            if let Some(target) = symbol.alias_of {
                writeln!(self.out, "\t.set {}, {}", defining_name(&symbol.name), self.label(target))?;
            }
        }
        for section in image.sections.iter().filter(|section| !section.class.has(elf::SHF_ALLOC)) {
            if let Place::In(id, _) = image.symbols[section.start.index()].place {
                self.data(&Piece {
                    section: id,
                    offset: 0,
                    size: section.size,
                    alignment: 1,
                    label: Some(section.start),
                })?;
            }
        }
        Ok(())
    }

    /// The name by which a symbol is used.
    fn name(&self, id: SymbolId) -> Cow<'a, str> {
        match &self.layout.image.symbols[id.index()] {
            symbol if symbol.kind == elf::STT_SECTION => format!(".Lsection{}", id.index()).into(),
            symbol => assembly_name(&symbol.name),
        }
    }

    /// The name by which a symbol is defined.
    fn label(&self, id: SymbolId) -> Cow<'a, str> {
        match &self.layout.image.symbols[id.index()] {
            symbol if symbol.kind == elf::STT_SECTION => self.name(id),
            symbol => defining_name(&symbol.name),
        }
    }

    fn declare(&mut self, symbol: &Symbol) -> fmt::Result {
        let (label, is_defined) = (defining_name(&symbol.name), symbol.place != Place::Undefined);
        let is_plain = label == symbol.name;
        let name = if is_plain { label.to_string() } else { Quoted(symbol.name.as_bytes()).to_string() };
        if !is_plain {
            writeln!(self.out, "\t.weakref {}, {name}", assembly_name(&symbol.name))?;
            is_defined.then(|| writeln!(self.out, "\t.set {name}, {label}")).transpose()?;
        }
        let binding = match symbol.binding {
            elf::STB_WEAK => Some(".weak"),
            elf::STB_GLOBAL if is_defined || !is_plain => Some(".globl"),
            _ => None,
        };
        let visibility = match symbol.visibility {
            elf::STV_HIDDEN => Some(".hidden"),
            elf::STV_PROTECTED => Some(".protected"),
            _ => None,
        };
        binding.iter().chain(&visibility).try_for_each(|directive| writeln!(self.out, "\t{directive} {name}"))?;
        match symbol.kind {
            _ if symbol.is_label() || !is_defined => Ok(()),
            elf::STT_FUNC => writeln!(self.out, "\t.type {label}, %function"),
            elf::STT_OBJECT | elf::STT_TLS => {
                writeln!(self.out, "\t.type {label}, %object\n\t.size {label}, {}", symbol.size)
            }
            _ => Ok(()),
        }
    }

    /// Enters the section of `piece`, aligns, and places its label.
    fn begin(&mut self, piece: &Piece) -> fmt::Result {
        if self.section.replace(piece.section) != Some(piece.section) {
            self.enter(piece.section)?;
        }
        if piece.alignment > 1 {
            writeln!(self.out, "\t.balign {}", piece.alignment)?;
        }
        if let Some(label) = piece.label {
            self.declare(&self.layout.image.symbols[label.index()])?;
            writeln!(self.out, "{}:", self.label(label))?;
        }
        Ok(())
    }

    fn enter(&mut self, section: SectionId) -> fmt::Result {
        const LETTERS: [(u32, char); 6] = [
            (elf::SHF_ALLOC, 'a'),
            (elf::SHF_WRITE, 'w'),
            (elf::SHF_EXECINSTR, 'x'),
            (elf::SHF_MERGE, 'M'),
            (elf::SHF_STRINGS, 'S'),
            (elf::SHF_TLS, 'T'),
        ];
        let section = &self.layout.image[section];
        let letters: String = LETTERS.iter().filter(|(flag, _)| section.class.has(*flag)).map(|row| row.1).collect();
        let kind = match section.class.kind {
            elf::SHT_NOBITS => "nobits",
            elf::SHT_INIT_ARRAY => "init_array",
            elf::SHT_FINI_ARRAY => "fini_array",
            _ if section.class.has(elf::SHF_MERGE) => "progbits, 1",
            _ => "progbits",
        };
        writeln!(self.out, "\n\t.section {}, \"{letters}\", %{kind}", Quoted(section.name.as_bytes()))
    }

    fn routine(&mut self, routine: &PlacedRoutine) -> fmt::Result {
        let (code, start) = (routine.code, self.name(routine.start));
        let Some(assembly) = &code.assembly else { return Ok(()) };
        self.begin(&routine.text)?;
        writeln!(self.out, "{start}:\n\t.cfi_startproc simple")?;
        self.layout.facts.initial_unwind.iter().try_for_each(|&step| self.unwind_step(step))?;
        if let Some(slot) = self.personality.filter(|_| !code.handled_calls.is_empty()) {
            let kept = if self.layout.facts.has_relative_directives { !0 } else { gimli::DW_EH_PE_indirect.0 };
            writeln!(self.out, "\t.cfi_personality {:#x}, {}", PERSONALITY_POINTER.0 & kept, self.name(slot))?;
            writeln!(self.out, "\t.cfi_lsda {:#x}, {start}.calls", POINTER.0 & kept)?;
        }
        let marks = code.handled_calls.iter().flat_map(|call| [call.code.start, call.code.end, call.handler]);
        let mut marks = marks.collect::<std::collections::BTreeSet<u32>>().into_iter().peekable();
        let mut steps = code.unwind.iter().peekable();
        let end = code.text.bytes.len() as u32;
        let lines = assembly.text.iter().map(|line| (line.code.start, Some(&line.text)));
        for (offset, line) in lines.chain([(end, None)]) {
            while let Some(&(_, step)) = steps.next_if(|step| step.0 <= offset) {
                self.unwind_step(step)?;
            }
            while let Some(mark) = marks.next_if(|&mark| mark <= offset) {
                writeln!(self.out, "{start}.{mark}:")?;
            }
            line.into_iter().try_for_each(|line| self.line(line))?;
        }
        let name = defining_name(self.layout.module.name(routine.symbol));
        writeln!(self.out, "\t.cfi_endproc\n\t.size {name}, . - {start}")?;
        for (piece, lines) in [(routine.constants, &assembly.constants), (routine.tables, &assembly.tables)] {
            piece.iter().try_for_each(|piece| self.begin(piece))?;
            lines.iter().try_for_each(|line| self.line(line))?;
        }
        if code.handled_calls.is_empty() { Ok(()) } else { self.call_table(routine) }
    }

    fn line(&mut self, line: &str) -> fmt::Result {
        writeln!(self.out, "{}{line}", if line.ends_with(':') { "" } else { "\t" })
    }

    fn unwind_step(&mut self, step: UnwindStep) -> fmt::Result {
        match step {
            UnwindStep::FrameAt { register, offset } => writeln!(self.out, "\t.cfi_def_cfa {register}, {offset}"),
            UnwindStep::Saved { register, offset } => writeln!(self.out, "\t.cfi_offset {register}, {offset}"),
            UnwindStep::Restored { register } => writeln!(self.out, "\t.cfi_restore {register}"),
        }
    }

    fn call_table(&mut self, routine: &PlacedRoutine) -> fmt::Result {
        let start = self.name(routine.start);
        self.section = None;
        writeln!(self.out, "\n\t.section .gcc_except_table, \"a\", %progbits\n{start}.calls:")?;
        self.bytes(&CALL_TABLE_HEADER)?;
        writeln!(self.out, "\t.uleb128 {start}.end - {start}.rows\n{start}.rows:")?;
        for call in &routine.code.handled_calls {
            let [from, to, handler] = [call.code.start, call.code.end, call.handler].map(|at| format!("{start}.{at}"));
            writeln!(self.out, "\t.uleb128 {from} - {start}, {to} - {from}, {handler} - {start}, 0")?;
        }
        writeln!(self.out, "{start}.end:")
    }

    fn data(&mut self, piece: &Piece) -> fmt::Result {
        self.begin(piece)?;
        let section = &self.layout.image[piece.section];
        if section.class.kind == elf::SHT_NOBITS {
            return if piece.size == 0 { Ok(()) } else { writeln!(self.out, "\t.zero {}", piece.size) };
        }
        let (mut offset, end) = (piece.offset, piece.offset + piece.size);
        let first = section.relocations.partition_point(|relocation| relocation.offset < offset);
        for relocation in section.relocations[first..].iter().take_while(|relocation| relocation.offset < end) {
            self.bytes(&section.bytes[offset as usize..relocation.offset as usize])?;
            offset = relocation.offset + self.address(relocation)?;
        }
        self.bytes(&section.bytes[offset as usize..end as usize])
    }

    /// Prints a relocated field and returns its size.
    fn address(&mut self, relocation: &Relocation) -> Result<u64, fmt::Error> {
        let facts = self.layout.facts;
        let (size, (directive, suffix)) = match relocation.kind {
            kind if kind == facts.absolute_32 => (4, (".4byte", "")),
            kind if kind == facts.thread_offset_64 => (8, facts.thread_offset_syntax),
            _ => (8, (".8byte", "")),
        };
        write!(self.out, "\t{directive} {}{suffix}", self.name(relocation.symbol))?;
        if relocation.addend != 0 {
            write!(self.out, "{:+}", relocation.addend)?;
        }
        writeln!(self.out).map(|()| size)
    }

    fn bytes(&mut self, mut bytes: &[u8]) -> fmt::Result {
        while !bytes.is_empty() {
            let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
            let length = if zeros >= ZERO_RUN { zeros } else { bytes.len().min(BYTES_PER_LINE) };
            if length == zeros {
                writeln!(self.out, "\t.zero {zeros}")?;
            } else {
                writeln!(self.out, "\t.ascii {}", Quoted(&bytes[..length]))?;
            }
            bytes = &bytes[length..];
        }
        Ok(())
    }
}

/// A name that is not plain is defined as equal to a label of its own.
fn defining_name(name: &str) -> Cow<'_, str> {
    match assembly_name(name) {
        Cow::Owned(stand_in) => (stand_in + ".at").into(),
        plain => plain,
    }
}

/// Any bytes as a string of the assembler.
struct Quoted<'a>(&'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_char('"')?;
        // Only some directives take an octal escape in a name, so UTF-8 is written as it is.
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    '"' | '\\' => write!(out, "\\{character}")?,
                    '\n' => out.write_str("\\n")?,
                    _ if character.is_control() => octal(character.encode_utf8(&mut [0; 4]).as_bytes(), out)?,
                    _ => out.write_char(character)?,
                }
            }
            octal(chunk.invalid(), out)?;
        }
        out.write_char('"')
    }
}

fn octal(bytes: &[u8], out: &mut fmt::Formatter) -> fmt::Result {
    bytes.iter().try_for_each(|byte| write!(out, "\\{byte:03o}"))
}

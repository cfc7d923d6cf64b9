//! The listing: numbered source with its messages, machine code with offsets and bytes, a map of symbols, and times.

use crate::backend::Compiled;
use crate::image::{Layout, Place, PlacedRoutine};
use crate::source::is_built_in;
use crate::{Error, File, Module, Report, SourceFile, SourceMap};
use gem_cg::code::AssemblyLine;
use gem_cg::schedule::Issue;
use gem_il::internal::{Arrange, Table};
use object::elf;
use std::fmt::{self, Write};

const BYTES_PER_ROW: usize = 8;

pub(crate) fn text(compiled: &Compiled, sources: &SourceMap, report: &Report) -> Result<String, Error> {
    let layout = Layout::new(compiled)?;
    let files: Vec<_> = compiled.module.files.values().iter().map(|name| sources.load(name).ok()).collect();
    let mut listing = Listing { module: &compiled.module, files: files.into(), out: String::new() };
    listing.write(&layout, sources, report).map_err(|error| Error::Defect(error.to_string()))?;
    Ok(listing.out)
}

/// An instruction with the cycle of its block in which the processor's model starts it.
fn with_issue(line: &AssemblyLine) -> String {
    match line.issue {
        None => line.text.clone(),
        Some(Issue { cycle, stall: 0 }) => format!("{:44} ; cycle {cycle}", line.text),
        Some(Issue { cycle, stall }) => format!("{:44} ; cycle {cycle}, stall {stall}", line.text),
    }
}

struct Listing<'a> {
    module: &'a Module,
    files: Table<File, Option<&'a SourceFile>>,
    out: String,
}

impl Listing<'_> {
    fn write(&mut self, layout: &Layout, sources: &SourceMap, report: &Report) -> fmt::Result {
        writeln!(self.out, "GEM {} for {}", env!("CARGO_PKG_VERSION"), self.module.target().triple)?;
        let mut has_code = Table::<File, bool>::filled(self.files.len(), false);
        for position in layout.routines.iter().flat_map(|routine| routine.code.positions.values()) {
            has_code.get_mut(position.location.file).into_iter().for_each(|flag| *flag = true);
        }
        for file in has_code.keys().filter(|&file| has_code[file]) {
            // Run-time libraries and the system's headers are not the user's to read.
            let is_users = |source: &&SourceFile| {
                !is_built_in(&source.path().to_string_lossy()) && !source.path().starts_with("/usr")
            };
            self.files[file]
                .filter(is_users)
                .into_iter()
                .try_for_each(|source| self.source(source, sources, report))?;
        }
        self.heading("Machine code")?;
        layout.routines.iter().try_for_each(|routine| self.routine(routine))?;
        self.heading("Symbols")?;
        self.symbols(layout)?;
        self.heading("Times")?;
        self.out.write_str(&report.time_table())
    }

    fn heading(&mut self, title: &str) -> fmt::Result {
        writeln!(self.out, "\n{title}\n{}", "=".repeat(title.chars().count()))
    }

    fn source(&mut self, file: &SourceFile, sources: &SourceMap, report: &Report) -> fmt::Result {
        let from_front_end =
            report.diagnostics.iter().map(|said| (said.span, said.severity.to_string(), &said.message));
        let from_optimizer = report.remarks.iter().map(|remark| {
            (remark.span(sources), if remark.is_warning { "warning" } else { "remark" }.to_owned(), &remark.message)
        });
        let mut messages: Vec<_> = from_front_end.chain(from_optimizer).collect();
        messages.retain(|message| sources.file_of(message.0).is_some_and(|found| found.index() == file.index()));
        messages.arrange_by_key(|message| message.0.start);
        messages.dedup();
        let mut messages = messages.into_iter().peekable();

        self.heading(&format!("Source of {}", file.path().display()))?;
        for (line, number) in String::from_utf8_lossy(file.text()).lines().zip(1..) {
            writeln!(self.out, "{}", format!("{number:6}  {line}").trim_end())?;
            while let Some((span, severity, message)) =
                messages.next_if(|next| file.line_and_column(next.0).0 <= number)
            {
                let before = line.chars().take(file.line_and_column(span).1 as usize - 1);
                let indent: String = before.map(|character| if character == '\t' { '\t' } else { ' ' }).collect();
                writeln!(self.out, "        {indent}^ {severity}: {message}")?;
            }
        }
        Ok(())
    }

    fn routine(&mut self, routine: &PlacedRoutine) -> fmt::Result {
        let code = routine.code;
        let name = self.module.name(routine.symbol).escape_debug();
        writeln!(self.out, "\n{name}: {} bytes of code, a frame of {} bytes", routine.text.size, code.frame_size)?;
        let mut rows = code.lines.iter().peekable();
        let mut shown = None;
        for line in code.assembly.iter().flat_map(|assembly| &assembly.text) {
            if line.code.is_empty() {
                writeln!(self.out, "{:34}{}", "", line.text)?;
                continue;
            }
            while let Some(&(_, position)) = rows.next_if(|row| row.0 <= line.code.start) {
                let location = code.positions[position].location;
                if location.line != 0
                    && shown.replace((location.file, location.line)) != Some((location.file, location.line))
                {
                    self.source_line(location.file, location.line)?;
                }
            }
            let bytes = &code.text.bytes[line.code.start as usize..line.code.end as usize];
            for (row, chunk) in bytes.chunks(BYTES_PER_ROW).enumerate() {
                let hexadecimal: String = chunk.iter().map(|byte| format!("{byte:02x} ")).collect();
                let offset = line.code.start as usize + row * BYTES_PER_ROW;
                let text = if row == 0 { with_issue(line) } else { String::new() };
                writeln!(self.out, "{}", format!("  {offset:06x}  {hexadecimal:28}{text}").trim_end())?;
            }
        }
        for variable in code.variables.iter().filter(|variable| variable.code.is_none()) {
            if let (Some(source), gem_cg::code::Home::Frame(offset)) =
                (self.module.debug.variables.get(variable.part.variable), variable.home)
            {
                writeln!(self.out, "  frame{offset:<+7} {:6} bytes  {}", variable.size, source.name)?;
            }
        }
        Ok(())
    }

    fn source_line(&mut self, file: File, line: u32) -> fmt::Result {
        let Some(name) = self.module.files.get(file) else { return Ok(()) };
        let text = self.files[file].and_then(|source| source.line(line)).unwrap_or_default();
        let name = name.rsplit('/').next().unwrap_or(name);
        writeln!(self.out, "; {name}:{line}  {}", String::from_utf8_lossy(text).trim())
    }

    fn symbols(&mut self, layout: &Layout) -> fmt::Result {
        writeln!(self.out, "{:20} {:>8} {:>10}  {:7} name", "section", "offset", "bytes", "linkage")?;
        let listed = layout.image.symbols.iter().filter(|symbol| symbol.kind != elf::STT_SECTION && !symbol.is_label());
        let mut symbols: Vec<_> = listed.collect();
        symbols.arrange_by_key(|symbol| &symbol.name);
        for symbol in symbols {
            let place = match symbol.place {
                Place::In(section, offset) => {
                    format!("{:20} {offset:8x} {:10}", layout.image[section].name, symbol.size)
                }
                Place::Undefined => "(elsewhere)".into(),
            };
            let linkage = match symbol.binding {
                elf::STB_LOCAL => "local",
                elf::STB_WEAK => "weak",
                _ => "global",
            };
            writeln!(self.out, "{place:40}  {linkage:7} {}", symbol.name.escape_debug())?;
        }
        Ok(())
    }
}

//! What the back end has to say besides its output.

use crate::{Diagnostic, Module, SourceMap, Span};
use std::fmt::Write;
use std::time::{Duration, Instant};

/// Remarks, dumps and times of one compilation. All but the times are the same for any number of threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// What the optimizer did and could not do, if [`Compiler::remarks`](crate::Compiler::remarks) asked.
    pub remarks: Vec<Remark>,
    /// The time of each phase.
    pub times: Vec<(&'static str, Duration)>,
    /// The time of each pass of the optimizer, summed over all threads.
    pub(crate) pass_times: Vec<(&'static str, Duration)>,
    /// The IL after the passes that `--dump-after` names.
    pub(crate) dumps: String,
    /// The front ends' messages, for the listing.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// Something that the optimizer says about a place in the source. It displays as one line, with that place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// The routine that was being optimized.
    pub routine: String,
    /// The source file; empty if the place is unknown.
    pub file: String,
    /// The line, or 0.
    pub line: u32,
    /// The column, or 0.
    pub column: u32,
    /// What it says.
    pub message: String,
    /// Whether it points at a likely mistake in the program.
    pub is_warning: bool,
}

impl Remark {
    pub(crate) fn span(&self, sources: &SourceMap) -> Span {
        let file = sources.find(&self.file).filter(|file| file.presumed_line(self.line.max(1)).1 == self.line);
        file.and_then(|file| file.span_at(self.line, self.column)).unwrap_or(Span::NONE)
    }
}

impl std::fmt::Display for Remark {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        if !self.file.is_empty() {
            write!(out, "{}:{}:{}: ", self.file, self.line, self.column)?;
        }
        write!(out, "in `{}`: {}", self.routine, self.message)
    }
}

impl Report {
    pub(crate) fn time<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.times.push((phase, start.elapsed()));
        result
    }

    #[cfg(feature = "jit")]
    pub(crate) fn append(&mut self, later: Report) {
        self.remarks.extend(later.remarks);
        self.times.extend(later.times);
        self.pass_times.extend(later.pass_times);
        self.dumps += &later.dumps;
    }

    pub(crate) fn absorb(&mut self, optimizer: gem_opt::Report, module: &Module) {
        for (remarks, is_warning) in [(optimizer.warnings, true), (optimizer.remarks, false)] {
            self.remarks.extend(remarks.into_iter().map(|remark| Remark {
                routine: module.name(remark.routine).into(),
                file: module.files.get(remark.location.file).cloned().unwrap_or_default(),
                line: remark.location.line,
                column: remark.location.column,
                message: if is_warning { remark.message } else { format!("{} [{}]", remark.message, remark.pass) },
                is_warning,
            }));
        }
        for dump in optimizer.dumps {
            let _ = writeln!(self.dumps, "// after {}\n{}", dump.pass, dump.text);
        }
        self.pass_times.extend(optimizer.times);
    }

    pub(crate) fn time_table(&self) -> String {
        let mut table = String::new();
        let mut row = |indent: usize, name: &str, time: Duration| {
            let _ = writeln!(table, "{:10.3} ms  {:indent$}{name}", time.as_secs_f64() * 1e3, "");
        };
        for &(phase, time) in &self.times {
            row(0, phase, time);
            self.pass_times.iter().filter(|_| phase == "optimize").for_each(|&(pass, time)| row(2, pass, time));
        }
        row(0, "total", self.times.iter().map(|phase| phase.1).sum());
        table
    }
}

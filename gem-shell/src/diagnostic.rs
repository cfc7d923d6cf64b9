//! Messages about a source program, and how they are shown.

use crate::{SourceMap, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt::Write;

/// How many bytes of a long line are shown on each side of the place.
const CONTEXT_BYTES: usize = 200;

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program cannot be compiled.
    Error,
    /// The program is legal but suspect.
    Warning,
    /// More about another message.
    Note,
    /// What the optimizer did or could not do.
    Remark,
}

impl std::fmt::Display for Severity {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
            Severity::Remark => "remark",
        })
    }
}

/// A message about a place in the source, or about none if its span is [`Span::NONE`].
///
/// ```
/// use gem_shell::{Diagnostic, SourceMap};
/// let sources = SourceMap::new();
/// let file = sources.add("a.txt", "let x = y;")?;
/// let text = Diagnostic::error(file.span(8..9), "`y` is not declared").render(&sources);
/// assert_eq!(text, "a.txt:1:9: error: `y` is not declared\n  |\n1 | let x = y;\n  |         ^\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How serious it is.
    pub severity: Severity,
    /// The place.
    pub span: Span,
    /// The cause, in one line.
    pub message: String,
    /// Related places, such as an earlier declaration or the chain of macros and includes.
    pub notes: Vec<Diagnostic>,
}

impl Diagnostic {
    /// A message of any severity.
    pub fn new(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity, span, message: message.into(), notes: Vec::new() }
    }

    /// An error.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, message)
    }

    /// A warning.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span, message)
    }

    /// Adds a note.
    #[must_use]
    pub fn with_note(mut self, span: Span, message: impl Into<String>) -> Self {
        self.notes.push(Self::new(Severity::Note, span, message));
        self
    }

    /// The text for a user: `file:line:column: severity: message`, the source line, then the notes likewise.
    pub fn render(&self, sources: &SourceMap) -> String {
        let mut text = String::new();
        for part in std::iter::once(self).chain(&self.notes) {
            part.render_alone(sources, &mut text);
        }
        text
    }

    fn render_alone(&self, sources: &SourceMap, text: &mut String) {
        let Some(file) = sources.file_of(self.span) else {
            let _ = writeln!(text, "{}: {}", self.severity, self.message);
            return;
        };
        let (line, column) = file.line_and_column(self.span);
        let (name, number) = file.presumed_line(line);
        let _ = writeln!(text, "{name}:{number}:{column}: {}: {}", self.severity, self.message);
        let bytes = file.line(line).unwrap_or_default();
        let start = column as usize - 1;
        let end = (start + file.range(self.span).len().min(CONTEXT_BYTES)).min(bytes.len());
        // Decoding the three parts apart keeps the marks right in a line that is not UTF-8.
        let before = String::from_utf8_lossy(&bytes[start.saturating_sub(CONTEXT_BYTES)..start]);
        let marked = String::from_utf8_lossy(&bytes[start..end]);
        let after = String::from_utf8_lossy(&bytes[end..bytes.len().min(end + CONTEXT_BYTES)]);
        let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
        let snippet = Snippet::source(format!("{before}{marked}{after}")).line_start(number as usize).annotation(mark);
        let _ = writeln!(text, "{}", Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]));
    }
}

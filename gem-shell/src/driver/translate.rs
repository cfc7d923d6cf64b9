//! From source files to modules: runs the front ends and reads saved modules.

use super::command_line::CommandLine;
use super::inputs::{Language, Source};
use super::{Driver, Failure};
use crate::{Compiler, Module, Session, SourceFile, SourceMap, SourceOptions, Span};
use gem_il::internal::panic_message;
use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

#[derive(Clone, Copy)]
pub(super) struct Translator<'a> {
    pub driver: &'a Driver<'a>,
    pub line: &'a CommandLine,
    pub compiler: &'a Compiler,
    pub sources: &'a SourceMap,
}

/// What came of one source, with its messages still to be shown.
pub(super) struct Translation<'a, T> {
    product: Result<T, Failure>,
    session: Session<'a>,
}

/// Each file that was read, and whether it belongs to the system.
pub(super) type Dependencies<'a> = Vec<(&'a Path, bool)>;

impl<'a, T> Translation<'a, T> {
    pub fn diagnostics(&self) -> &[crate::Diagnostic] {
        self.session.diagnostics()
    }

    /// Shows the messages, and gives the product unless there was an error.
    pub fn report(self, messages: &mut dyn Write) -> Result<(T, Dependencies<'a>), Failure> {
        for diagnostic in self.session.diagnostics() {
            let _ = messages.write_all(diagnostic.render(self.session.sources()).as_bytes());
        }
        let product = self.product?;
        if self.session.has_errors() { Err(Failure::REPORTED) } else { Ok((product, self.session.dependencies)) }
    }
}

impl<'a> Translator<'a> {
    pub fn module(self, source: Source<'a>, options: &'a SourceOptions) -> Translation<'a, Module> {
        self.in_session(source.path, options, |session| {
            let mut module = match source.language {
                Language::FrontEnd(front_end) => {
                    let module = front_end.compile(open(source.path, session)?, session);
                    let silent = || Failure::new(format!("`{}` could not be translated", source.path.display()));
                    module.ok_or_else(|| if session.has_errors() { Failure::REPORTED } else { silent() })?
                }
                Language::Opal => read_opal(open(source.path, session)?, session)?,
                Language::Binary => read_binary(source.path, session)?,
            };
            if self.line.ignore_oracle {
                module.answers = Default::default();
            }
            Ok(module)
        })
    }

    pub fn preprocessed(self, source: Source<'a>) -> Translation<'a, Vec<u8>> {
        self.in_session(source.path, &self.line.source, |session| match source.language {
            Language::FrontEnd(front_end) => Ok(front_end.preprocess(open(source.path, session)?, session)),
            Language::Opal => Ok(open(source.path, session)?.text().to_vec()),
            Language::Binary => Err(Failure::new(format!("`{}` is not text", source.path.display()))),
        })
    }

    fn in_session<T>(
        self,
        path: &Path,
        options: &'a SourceOptions,
        work: impl FnOnce(&mut Session<'a>) -> Result<T, Failure>,
    ) -> Translation<'a, T> {
        let mut session = Session::new(self.sources, options, self.compiler.target());
        let product = catch_unwind(AssertUnwindSafe(|| work(&mut session))).unwrap_or_else(|panic| {
            Err(Failure::new(format!("panic while translating `{}`: {}", path.display(), panic_message(&*panic))))
        });
        Translation { product, session }
    }
}

fn open<'a>(path: &Path, session: &mut Session<'a>) -> Result<&'a SourceFile, Failure> {
    let file = match path.to_str() {
        Some("-") => standard_input().and_then(|text| session.sources().add("<stdin>", text)),
        _ => session.load(path),
    };
    file.map_err(|error| unreadable(path, &error))
}

fn standard_input() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}

fn unreadable(path: &Path, error: &dyn std::error::Error) -> Failure {
    Failure::new(format!("cannot read `{}`: {error}", path.display()))
}

fn read_opal(file: &SourceFile, session: &mut Session) -> Result<Module, Failure> {
    Module::from_opal(&String::from_utf8_lossy(file.text())).map_err(|error| match error {
        crate::Error::Opal { line, column, cause, .. } => {
            session.error(file.span_at(line, column).unwrap_or(Span::NONE), cause);
            Failure::REPORTED
        }
        other => unreadable(file.path(), &other),
    })
}

fn read_binary<'a>(path: &'a Path, session: &mut Session<'a>) -> Result<Module, Failure> {
    session.dependencies.push((path, false));
    let bytes = if path == Path::new("-") { standard_input() } else { std::fs::read(path) };
    Module::from_gil(&bytes.map_err(|error| unreadable(path, &error))?).map_err(|error| unreadable(path, &error))
}

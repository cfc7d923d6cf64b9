//! A command-line compiler in the manner of `cc`, for any set of languages.

mod command_line;
mod dependencies;
#[cfg_attr(not(feature = "jit"), path = "cannot_execute.rs")]
mod execute;
mod files;
mod flags;
mod inputs;
mod job;
mod response_file;
mod runtime;
mod system;
mod translate;
mod whole_program;

use crate::{Compiler, FrontEnd, SourceMap};
use command_line::{CommandLine, Query};
use execute::Program;
use std::ffi::OsString;
use std::io::Write;
use system::SystemCompiler;

/// A compiler product: GEM's command line with the languages of your choice.
///
/// ```no_run
/// # fn main() -> std::process::ExitCode {
/// let driver = gem_shell::Driver::new("mycc", "1.0"); // .language(&MyLanguage)
/// driver.run(std::env::args_os().skip(1), &mut std::io::stdout(), &mut std::io::stderr()).into()
/// # }
/// ```
pub struct Driver<'a> {
    name: &'a str,
    version: &'a str,
    front_ends: Vec<&'a dyn FrontEnd>,
}

/// Why the driver stops: a message, or none if the errors are already shown.
#[derive(Debug)]
struct Failure(Option<String>);

impl Failure {
    const REPORTED: Failure = Failure(None);

    fn new(message: impl Into<String>) -> Self {
        Failure(Some(message.into()))
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Failure::new(error.to_string())
    }
}

impl<'a> Driver<'a> {
    /// A driver that knows Opal and `.gil` files and no language yet.
    pub fn new(name: &'a str, version: &'a str) -> Self {
        Driver { name, version, front_ends: Vec::new() }
    }

    /// Adds a language.
    #[must_use]
    pub fn language(mut self, front_end: &'a dyn FrontEnd) -> Self {
        self.front_ends.push(front_end);
        self
    }

    /// Carries out a command line, given without the program's name, and returns the exit status.
    /// The front end of a lone source runs on the calling thread.
    ///
    /// With `--run` and `--interpret` the compiled program runs in this process, and may do all that a program can:
    /// print, exit, or leave code for `exit` to call, which therefore stays loaded.
    pub fn run(
        &self,
        arguments: impl IntoIterator<Item = impl Into<OsString>>,
        output: &mut dyn Write,
        messages: &mut dyn Write,
    ) -> u8 {
        // A program starts only when the compiler's threads and sources are gone.
        let program = self.compile(arguments.into_iter().map(Into::into).collect(), output, messages);
        program.and_then(|program| program.map_or(Ok(0), Program::run)).unwrap_or_else(|failure| {
            self.report(failure, messages);
            1
        })
    }

    fn report(&self, failure: Failure, messages: &mut dyn Write) {
        if let Failure(Some(message)) = failure {
            let _ = writeln!(messages, "{}: error: {message}", self.name);
        }
    }

    fn compile(
        &self,
        words: Vec<OsString>,
        output: &mut dyn Write,
        messages: &mut dyn Write,
    ) -> Result<Option<Program>, Failure> {
        let line = CommandLine::parse(words, &self.front_ends)?;
        let compiler = line.compiler()?;
        for warning in line.warnings.iter().filter(|_| !line.source.has_flag("-w")) {
            let _ = writeln!(messages, "{}: warning: {warning}", self.name);
        }
        if line.verbose {
            let _ = messages.write_all(self.identity(&compiler).as_bytes());
        }
        let system = SystemCompiler::new(&line, &compiler);
        let answer = match &line.query {
            Some(Query::Help) => self.help().into_bytes(),
            Some(Query::Version) => self.identity(&compiler).into_bytes(),
            Some(Query::VersionNumber) => format!("{}\n", self.version).into_bytes(),
            Some(Query::Machine) => format!("{}\n", compiler.target().triple).into_bytes(),
            Some(Query::System(flag)) => system.ask(flag, messages)?,
            None if line.verbose && line.inputs.is_empty() => Vec::new(),
            None => {
                let sources = SourceMap::new();
                let translator =
                    translate::Translator { driver: self, line: &line, compiler: &compiler, sources: &sources };
                return job::Job { translator, system, output, messages }.run();
            }
        };
        files::print(output, &answer).map(|()| None)
    }

    fn identity(&self, compiler: &Compiler) -> String {
        let (name, version, triple) = (self.name, self.version, &compiler.target().triple);
        format!("{name} {version} (GEM {})\nTarget: {triple}\n", env!("CARGO_PKG_VERSION"))
    }

    fn help(&self) -> String {
        let mut text = format!("Usage: {} [flags] files... [-- arguments of the program]\n\nFiles:\n", self.name);
        for language in &self.front_ends {
            text += &format!("  {:<27}{}\n", format!(".{}", language.extensions().join(" .")), language.name());
        }
        text + include_str!("help.txt") + &format!("\nTargets: {}\n", Compiler::targets().collect::<Vec<_>>().join(" "))
    }
}

//! The system's `cc`, which links, and assembles the user's own `.s` and `.S` files.

use super::Failure;
use super::command_line::CommandLine;
use super::files::PendingOutput;
use crate::Compiler;
use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Set for the system compiler, so that a `cc` that is really this driver is noticed.
const NESTING_MARK: &str = "GEM_CALLS_SYSTEM_CC";

pub(super) struct SystemCompiler<'a> {
    line: &'a CommandLine,
    program: OsString,
}

impl<'a> SystemCompiler<'a> {
    /// `GEM_LINKER` if it is set, else `cc` for the host and `TRIPLE-gcc` for another target.
    pub fn new(line: &'a CommandLine, compiler: &Compiler) -> Self {
        let is_nested = std::env::var_os(NESTING_MARK).is_some();
        let program = match std::env::var_os("GEM_LINKER") {
            Some(program) if !is_nested => program,
            _ if compiler.is_for_host() && !is_nested => "cc".into(),
            _ => format!("{}-gcc", compiler.target().triple).into(),
        };
        SystemCompiler { line, program }
    }

    /// Links `words`, which are files and flags in the user's order.
    pub fn link(&self, words: &[OsString], destination: &Path, messages: &mut dyn Write) -> Result<(), Failure> {
        let mut command = self.command();
        command.args(words);
        // Any language's floating-point operators may have become calls of the math library.
        if !["-nostdlib", "-nodefaultlibs", "-r"].iter().any(|flag| self.line.has_linker_flag(flag)) {
            command.args(["-Wl,--push-state,--as-needed", "-lm", "-Wl,--pop-state"]);
        }
        self.produce(command, destination, messages)
    }

    pub fn assemble(&self, source: &[OsString], destination: &Path, messages: &mut dyn Write) -> Result<(), Failure> {
        let mut command = self.command();
        command.arg("-c").args(source);
        self.produce(command, destination, messages)
    }

    /// Takes an assembly file as far as `stage`, which is `-E` or `-M`.
    pub fn preprocess(&self, stage: &str, source: &[OsString], messages: &mut dyn Write) -> Result<Vec<u8>, Failure> {
        self.run(self.command().arg(stage).args(source), messages)
    }

    /// The answer to a question such as `-print-search-dirs`.
    pub fn ask(&self, flag: &OsStr, messages: &mut dyn Write) -> Result<Vec<u8>, Failure> {
        self.run(self.command().arg(flag), messages)
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.env(NESTING_MARK, "1").stdin(Stdio::inherit()).args(&self.line.assembler_flags);
        if let Some(root) = &self.line.source.system_root {
            command.arg("--sysroot").arg(root);
        }
        command.args(self.line.verbose.then_some("-v"));
        command
    }

    fn produce(&self, mut command: Command, destination: &Path, messages: &mut dyn Write) -> Result<(), Failure> {
        let output = PendingOutput::new(destination)?;
        let printed = self.run(command.arg("-o").arg(as_argument(output.path())), messages)?;
        let _ = messages.write_all(&printed);
        output.finish()
    }

    fn run(&self, command: &mut Command, messages: &mut dyn Write) -> Result<Vec<u8>, Failure> {
        let name = self.program.display();
        let result = command.output().map_err(|error| Failure::new(format!("cannot run `{name}`: {error}")))?;
        let _ = messages.write_all(&result.stderr);
        if result.status.success() {
            Ok(result.stdout)
        } else {
            Err(Failure::new(format!("`{name}` failed ({})", result.status)))
        }
    }
}

/// A path that another program cannot take for a flag or a response file.
pub(super) fn as_argument(path: &Path) -> OsString {
    match path.as_os_str().as_encoded_bytes() {
        [b'-', _, ..] | [b'@', ..] => Path::new(".").join(path),
        _ => PathBuf::from(path),
    }
    .into()
}

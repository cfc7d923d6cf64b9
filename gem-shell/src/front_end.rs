//! What a language implements to join the driver, and what the driver gives it.

use crate::{Diagnostic, Location, Module, Severity, SourceFile, SourceMap, Span, TargetFacts};
use std::io;
use std::path::{Path, PathBuf};

/// A language.
///
/// ```
/// use gem_shell::{Data, Driver, FrontEnd, Linkage, Module, Session, SourceFile};
///
/// /// Makes the text of a file into a C string called `text`.
/// struct Text;
///
/// impl FrontEnd for Text {
///     fn name(&self) -> &str {
///         "text"
///     }
///     fn extensions(&self) -> &[&str] {
///         &["txt"]
///     }
///     fn compile<'a>(&self, file: &'a SourceFile, session: &mut Session<'a>) -> Option<Module> {
///         if let Some(zero) = file.text().iter().position(|&byte| byte == 0) {
///             session.error(file.span(zero..zero + 1), "a C string cannot hold a zero byte");
///             return None;
///         }
///         let mut module = session.new_module();
///         let symbol = module.declare_data("text", Linkage::External);
///         module.define_data(symbol, Data::bytes([file.text(), &[0]].concat(), 1));
///         Some(module)
///     }
/// }
///
/// let (mut output, mut messages) = (Vec::new(), Vec::new());
/// let driver = Driver::new("textc", "1.0").language(&Text);
/// assert_eq!(driver.run(["--emit=il", "-x", "text", "/dev/null"], &mut output, &mut messages), 0);
/// assert!(String::from_utf8_lossy(&output).contains("data @text"));
/// ```
pub trait FrontEnd: Sync {
    /// The name that `-x` selects, such as `"c"`.
    fn name(&self) -> &str;

    /// The file extensions of the language, in lower case and without the dot.
    fn extensions(&self) -> &[&str];

    /// Translates one source file. Returns `None` only after reporting an error to the session.
    fn compile<'a>(&self, file: &'a SourceFile, session: &mut Session<'a>) -> Option<Module>;

    /// The text for `-E` and the search for `-M`. A language without a preprocessor gives its source back.
    fn preprocess<'a>(&self, file: &'a SourceFile, _session: &mut Session<'a>) -> Vec<u8> {
        file.text().to_vec()
    }

    /// Whether the language honours a flag that the driver does not know, such as `-fwrapv`, `-std=c11` or `-P`.
    /// The driver refuses a flag that no language honours; the others are in [`SourceOptions::flags`].
    fn honours_flag(&self, _flag: &str) -> bool {
        false
    }

    /// The run-time library that the code of this language calls.
    fn runtime(&self) -> &[RuntimeSource] {
        &[]
    }
}

/// A source file of a run-time library, built into the compiler.
///
/// The driver compiles it, with default options, into every unit that uses a symbol that starts with its prefix
/// and does not define it, whether the unit came from source or from a saved module. Each object file gets a
/// private copy of the routines that it reaches, and all object files share the library's variables.
#[derive(Clone, Copy, Debug)]
pub struct RuntimeSource {
    pub(crate) name: &'static str,
    pub(crate) prefix: &'static str,
    pub(crate) text: &'static str,
}

impl RuntimeSource {
    /// The extension of `name` picks the language, which may be any that the driver has.
    pub const fn new(name: &'static str, prefix: &'static str, text: &'static str) -> Self {
        RuntimeSource { name, prefix, text }
    }
}

/// One `-D` or `-U`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MacroOption {
    /// `-DNAME` or `-DNAME=VALUE`, without the `-D`.
    Define(Vec<u8>),
    /// `-UNAME`, without the `-U`.
    Undefine(Vec<u8>),
}

/// The part of the command line that concerns front ends. Lists keep the order of the command line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SourceOptions {
    /// The level is above `-O0`.
    pub optimize: bool,
    /// The level is `-Os`.
    pub optimize_size: bool,
    /// `-g`: declare types and variables for the debugger.
    pub debug_info: bool,
    /// `--no-checks`: leave the language's run-time checks out.
    pub no_checks: bool,
    /// `-fPIC` or `-shared`: the code may go into a shared library.
    pub shared_library: bool,
    /// `-I`.
    pub include_directories: Vec<PathBuf>,
    /// `-iquote`.
    pub quote_directories: Vec<PathBuf>,
    /// `-isystem`.
    pub system_directories: Vec<PathBuf>,
    /// `-idirafter`.
    pub last_directories: Vec<PathBuf>,
    /// `--sysroot`.
    pub system_root: Option<PathBuf>,
    /// `-include`.
    pub forced_includes: Vec<PathBuf>,
    /// `-D` and `-U`.
    pub macros: Vec<MacroOption>,
    /// Every `-f`, `-W` and `-std=` flag, and every other flag that a language honours, as written.
    pub flags: Vec<String>,
}

impl SourceOptions {
    /// Whether `flag` was given.
    pub fn has_flag(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given == flag)
    }

    /// What follows `prefix` in the last flag that starts with it: `value("-std=")`.
    pub fn value(&self, prefix: &str) -> Option<&str> {
        self.flags.iter().rev().find_map(|flag| flag.strip_prefix(prefix))
    }

    /// The last of a flag and its negation: `switch("-f", "wrapv")` looks for `-fwrapv` and `-fno-wrapv`.
    pub fn switch(&self, prefix: &str, name: &str) -> Option<bool> {
        self.flags.iter().rev().filter_map(|flag| flag.strip_prefix(prefix)).find_map(|rest| match rest {
            _ if rest == name => Some(true),
            _ if rest.strip_prefix("no-") == Some(name) => Some(false),
            _ => None,
        })
    }
}

/// The translation of one source file: its options, the files it read and the messages about it.
#[derive(Debug)]
pub struct Session<'a> {
    sources: &'a SourceMap,
    options: &'a SourceOptions,
    target: &'a TargetFacts,
    diagnostics: Vec<Diagnostic>,
    error_count: usize,
    /// Each file that was read, and whether it belongs to the system.
    pub(crate) dependencies: Vec<(&'a Path, bool)>,
}

impl<'a> Session<'a> {
    /// After this many errors further messages are dropped.
    const MAX_ERRORS: usize = 50;
    /// After this many messages further warnings are dropped.
    const MAX_WARNINGS: usize = 1000;

    /// A session without messages.
    pub fn new(sources: &'a SourceMap, options: &'a SourceOptions, target: &'a TargetFacts) -> Self {
        Session { sources, options, target, diagnostics: Vec::new(), error_count: 0, dependencies: Vec::new() }
    }

    /// All files.
    pub fn sources(&self) -> &'a SourceMap {
        self.sources
    }

    /// The options.
    pub fn options(&self) -> &'a SourceOptions {
        self.options
    }

    /// The target.
    pub fn target(&self) -> &'a TargetFacts {
        self.target
    }

    /// An empty module for the target.
    pub fn new_module(&self) -> Module {
        Module::new(self.target)
    }

    /// Where `span` starts, as a place in `module`.
    pub fn location(&self, module: &mut Module, span: Span) -> Location {
        let Some(file) = self.sources.file_of(span) else { return Location::UNKNOWN };
        let (line, column) = file.line_and_column(span);
        let (name, number) = file.presumed_line(line);
        Location::new(module.file(&name), number, column)
    }

    /// Loads a file of the program and lists it in dependency files.
    pub fn load(&mut self, path: impl AsRef<Path>) -> io::Result<&'a SourceFile> {
        self.load_dependency(path.as_ref(), false)
    }

    /// Loads a file of the system, which `-MM` and `-MMD` leave out.
    pub fn load_system(&mut self, path: impl AsRef<Path>) -> io::Result<&'a SourceFile> {
        self.load_dependency(path.as_ref(), true)
    }

    fn load_dependency(&mut self, path: &Path, system: bool) -> io::Result<&'a SourceFile> {
        let file = self.sources.load(path)?;
        if !file.is_built_in() {
            self.dependencies.push((file.path(), system));
        }
        Ok(file)
    }

    /// Records a message, heeding `-w` and `-Werror`.
    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        if diagnostic.severity == Severity::Warning {
            if self.options.has_flag("-w") || self.diagnostics.len() >= Self::MAX_WARNINGS {
                return;
            }
            if self.options.switch("-W", "error") == Some(true) {
                diagnostic.severity = Severity::Error;
            }
        }
        if !self.has_too_many_errors() {
            self.error_count += usize::from(diagnostic.severity == Severity::Error);
            self.diagnostics.push(diagnostic);
        }
    }

    /// Records an error.
    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    /// Records a warning.
    pub fn warning(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::warning(span, message));
    }

    /// Whether an error was reported.
    pub fn has_errors(&self) -> bool {
        self.error_count > 0
    }

    /// Whether further messages are dropped, so that the front end may as well stop.
    pub fn has_too_many_errors(&self) -> bool {
        self.error_count >= Self::MAX_ERRORS
    }

    /// The messages so far, in the order of their reports.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

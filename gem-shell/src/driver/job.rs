//! Takes the files of one command line to its goal.

use super::command_line::Goal;
use super::execute::Program;
use super::files::{self, TemporaryDirectory};
use super::inputs::{self, Item, Source};
use super::system::{SystemCompiler, as_argument};
use super::translate::{Dependencies, Translator};
use super::{Failure, dependencies, runtime, whole_program};
use crate::{Compiler, Diagnostic, Format, Module, Report, Severity, Span};
use std::ffi::OsString;
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// As a destination, standard output.
const STANDARD_OUTPUT: &str = "-";
/// Starting a thread for less work than this costs more than it saves.
const TUPLES_PER_THREAD: usize = 500;

pub(super) struct Job<'a> {
    pub translator: Translator<'a>,
    pub system: SystemCompiler<'a>,
    pub output: &'a mut dyn Write,
    pub messages: &'a mut dyn Write,
}

/// Sources that were translated and linked.
struct Unit<'a> {
    module: Module,
    dependencies: Dependencies<'a>,
    report: Report,
}

impl Unit<'_> {
    fn useful_threads(&self) -> usize {
        self.module.routines().map(|(_, routine)| routine.tuples.len()).sum::<usize>() / TUPLES_PER_THREAD
    }
}

/// How much of a program a unit is.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// The sources as they are. A saved module gets its run-time libraries when it is compiled.
    Bare,
    /// One object among others.
    Part,
    Whole,
}

impl Extent {
    fn of(items: &[Item]) -> Extent {
        if whole_program::is_whole_program(items) { Extent::Whole } else { Extent::Part }
    }
}

impl<'a> Job<'a> {
    /// Gives the program that is to be run, if that is the goal.
    pub fn run(mut self) -> Result<Option<Program>, Failure> {
        let Translator { line, driver, .. } = self.translator;
        let items: Vec<Item> =
            line.inputs.iter().map(|input| inputs::classify(input, &driver.front_ends)).collect::<Result<_, _>>()?;
        if items.is_empty() {
            return Err(Failure::new("no input files"));
        }
        match line.goal {
            Goal::Executable => self.link(&items)?,
            Goal::Run | Goal::Interpret => return self.load(&items).map(Some),
            Goal::Emit(format) => self.emit(&items, format)?,
            _ => self.compile_each(&items)?,
        }
        Ok(None)
    }

    fn link(&mut self, items: &[Item<'a>]) -> Result<(), Failure> {
        let destination = self.destination("a.out".into(), items)?;
        let directory = TemporaryDirectory::new()?;
        let mut words: Vec<Vec<OsString>> = items.iter().map(Item::linker_words).collect();
        let sources = sources_of(items);
        // The unit's object takes the place of the first source, before the libraries that it needs.
        if let Some(first) = items.iter().position(|item| matches!(item, Item::Source(_))) {
            let object = directory.path().join(named_after(sources[0].path, "o"));
            let unit = self.unit(&sources, Extent::of(items))?;
            self.write_dependencies(&unit.dependencies, &destination)?;
            self.compile(unit, Format::Object, &object)?;
            words[first].push(as_argument(&object));
        }
        self.system.link(&words.concat(), &destination, self.messages)
    }

    fn load(&mut self, items: &[Item<'a>]) -> Result<Program, Failure> {
        let mut unit = self.unit(&sources_of(items), Extent::of(items))?;
        let compiler = self.with_threads(unit.useful_threads())?;
        let program = Program::load(unit.module, &compiler, self.translator.line, items, &mut unit.report);
        if self.show(&unit.report) { Err(Failure::REPORTED) } else { program }
    }

    fn emit(&mut self, items: &[Item<'a>], format: Format) -> Result<(), Failure> {
        let sources = sources_of(items);
        let default = match sources.first() {
            Some(first) if format == Format::Gil => named_after(first.path, "gil"),
            _ => STANDARD_OUTPUT.into(),
        };
        let destination = self.destination(default, items)?;
        let extent = if matches!(format, Format::Opal | Format::Gil) { Extent::Bare } else { Extent::Part };
        let unit = self.unit(&sources, extent)?;
        self.write_dependencies(&unit.dependencies, &destination)?;
        self.compile(unit, format, &destination)
    }

    /// `-c`, `-S`, `-E`, `-M` and `-fsyntax-only`: each file alone. An error in one does not stop the others.
    fn compile_each(&mut self, items: &[Item<'a>]) -> Result<(), Failure> {
        let files = items.iter().filter(|item| matches!(item, Item::Source(_) | Item::Assembly(..)));
        match files.clone().count() {
            0 => return Err(Failure::new("no source files")),
            2.. if self.translator.line.output.is_some() => {
                return Err(Failure::new("`-o` names one file, but `-c`, `-S` and `-E` make one for each source"));
            }
            _ => {}
        }
        let mut result = Ok(());
        for item in files {
            let outcome = match item {
                Item::Source(source) => self.compile_alone(*source, items),
                Item::Assembly(path, words) => self.assemble_alone(path, words, items),
                Item::Linked(_) | Item::LinkerFlag(_) => Ok(()),
            };
            if let Err(failure) = outcome {
                self.translator.driver.report(failure, self.messages);
                result = Err(Failure::REPORTED);
            }
        }
        result
    }

    fn compile_alone(&mut self, source: Source<'a>, items: &[Item]) -> Result<(), Failure> {
        let line = self.translator.line;
        let (format, extension) = match line.goal {
            Goal::Object => (Format::Object, "o"),
            Goal::Assembly => (Format::Assembly, "s"),
            Goal::SyntaxCheck => return self.unit(&[source], Extent::Bare).map(drop),
            _ => return self.preprocess(source, items),
        };
        let destination = self.destination(named_after(source.path, extension), items)?;
        let unit = self.unit(&[source], Extent::Part)?;
        self.write_dependencies(&unit.dependencies, &destination)?;
        self.compile(unit, format, &destination)
    }

    fn preprocess(&mut self, source: Source<'a>, items: &[Item]) -> Result<(), Failure> {
        let line = self.translator.line;
        let destination = self.destination(STANDARD_OUTPUT.into(), items)?;
        let (text, files) = self.translator.preprocessed(source).report(self.messages)?;
        let object = named_after(source.path, "o");
        if line.goal == Goal::Dependencies {
            let rule = dependencies::rule(&line.dependencies, &object, &files);
            return self.write(line.dependencies.file.as_ref().unwrap_or(&destination), &rule);
        }
        self.write_dependencies(&files, &object)?;
        self.write(&destination, &text)
    }

    fn assemble_alone(&mut self, path: &Path, words: &[OsString], items: &[Item]) -> Result<(), Failure> {
        let line = self.translator.line;
        if line.goal == Goal::Object {
            let destination = self.destination(named_after(path, "o"), items)?;
            self.write_dependencies(&[(path, false)], &destination)?;
            return self.system.assemble(words, &destination, self.messages);
        }
        let stage = if line.goal == Goal::Dependencies { "-M" } else { "-E" };
        let text = self.system.preprocess(stage, words, self.messages)?;
        let destination = self.destination(STANDARD_OUTPUT.into(), items)?;
        if line.goal == Goal::SyntaxCheck { Ok(()) } else { self.write(&destination, &text) }
    }

    /// Translates and links `sources`.
    fn unit(&mut self, sources: &[Source<'a>], extent: Extent) -> Result<Unit<'a>, Failure> {
        let (translator, start) = (self.translator, Instant::now());
        let translate = |&source: &Source<'a>| translator.module(source, &translator.line.source);
        let translations = match sources {
            [] | [_] => sources.iter().map(translate).collect(),
            _ => self.with_threads(sources.len())?.map(sources, translate),
        };
        let (mut modules, mut dependencies, mut report) = (Vec::new(), Vec::new(), Report::default());
        for translation in translations {
            report.diagnostics.extend_from_slice(translation.diagnostics());
            match translation.report(self.messages) {
                Ok((module, files)) => {
                    modules.push(module);
                    dependencies.extend(files);
                }
                Err(failure) => translator.driver.report(failure, self.messages),
            }
        }
        if modules.len() < sources.len() {
            return Err(Failure::REPORTED);
        }
        let mut modules = modules.into_iter();
        let mut module = modules.next().ok_or_else(|| Failure::new("no source files"))?;
        for (next, source) in modules.zip(&sources[1..]) {
            module.link(next).map_err(|error| Failure::new(format!("`{}`: {error}", source.path.display())))?;
        }
        if extent != Extent::Bare {
            runtime::add_libraries(&mut module, translator, extent == Extent::Whole, self.messages)?;
        }
        let options = &translator.line.source;
        if options.switch("-f", "whole-program").unwrap_or(extent == Extent::Whole && options.optimize) {
            whole_program::hide_symbols(&mut module);
        }
        report.times.push(("front end", start.elapsed()));
        Ok(Unit { module, dependencies, report })
    }

    /// The compiler with at most `useful` threads. Started this late, they take over the heaps of front ends' threads.
    fn with_threads(&self, useful: usize) -> Result<Compiler, Failure> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let count = if useful > 1 { self.translator.line.jobs.unwrap_or_else(cores).min(useful) } else { 1 };
        Ok(self.translator.compiler.clone().jobs(count)?)
    }

    fn compile(&mut self, mut unit: Unit, format: Format, destination: &Path) -> Result<(), Failure> {
        let compiler = self.with_threads(unit.useful_threads())?;
        let bytes = compiler.produce(unit.module, format, self.translator.sources, &mut unit.report);
        let has_errors = self.show(&unit.report);
        let bytes = bytes?;
        if has_errors { Err(Failure::REPORTED) } else { self.write(destination, &bytes) }
    }

    /// Shows what the back end has to say, and tells whether `-Werror` made an error of it.
    fn show(&mut self, report: &Report) -> bool {
        let Translator { line, sources, compiler, .. } = self.translator;
        let _ = self.messages.write_all(report.dumps.as_bytes());
        let mut session = crate::Session::new(sources, &line.source, compiler.target());
        for remark in &report.remarks {
            let span = remark.span(sources);
            let text = if span == Span::NONE { remark.to_string() } else { remark.message.clone() };
            session.report(Diagnostic::new(
                if remark.is_warning { Severity::Warning } else { Severity::Remark },
                span,
                text,
            ));
        }
        for diagnostic in session.diagnostics() {
            let _ = self.messages.write_all(diagnostic.render(sources).as_bytes());
        }
        if line.time_passes {
            let _ = self.messages.write_all(report.time_table().as_bytes());
        }
        session.has_errors()
    }

    fn write_dependencies(&mut self, files: &[(&Path, bool)], output: &Path) -> Result<(), Failure> {
        let options = &self.translator.line.dependencies;
        if !options.beside_output {
            return Ok(());
        }
        let destination = options.file.clone().unwrap_or_else(|| output.with_extension("d"));
        self.write(&destination, &dependencies::rule(options, output, files))
    }

    fn write(&mut self, destination: &Path, bytes: &[u8]) -> Result<(), Failure> {
        if destination == Path::new(STANDARD_OUTPUT) {
            return files::print(self.output, bytes);
        }
        files::write(destination, bytes)
    }

    /// The argument of `-o`, or else `default`; never one of the inputs.
    fn destination(&self, default: PathBuf, items: &[Item]) -> Result<PathBuf, Failure> {
        let destination = self.translator.line.output.clone().unwrap_or(default);
        let identity =
            |path: &Path| path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()));
        if let Some(existing) = identity(&destination)
            && items.iter().filter_map(Item::path).any(|input| identity(input) == Some(existing))
        {
            return Err(Failure::new(format!("the output `{}` would replace an input", destination.display())));
        }
        Ok(destination)
    }
}

fn sources_of<'a>(items: &[Item<'a>]) -> Vec<Source<'a>> {
    items.iter().filter_map(|item| if let Item::Source(source) = item { Some(*source) } else { None }).collect()
}

/// The file in the current directory with the stem of `source`.
fn named_after(source: &Path, extension: &str) -> PathBuf {
    Path::new(source.file_name().unwrap_or_default()).with_extension(extension)
}

//! The command line, which follows `cc`: what it asks for, and how its words are read.
//! The single-dash flags are one table, in `flags.rs`.

use super::{Failure, flags, response_file};
use crate::{Compiler, Format, FrontEnd, Level, SourceOptions};
use lexopt::{Arg, ValueExt};
use std::ffi::OsString;
use std::path::PathBuf;

/// What a call of the driver is to produce. Of several, the earliest here wins, as in `cc`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Goal {
    Dependencies,
    Preprocessed,
    SyntaxCheck,
    Emit(Format),
    Assembly,
    Object,
    Interpret,
    Run,
    #[default]
    Executable,
}

/// A question that is answered instead of compiling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Query {
    Help,
    Version,
    VersionNumber,
    Machine,
    /// One that the system's `cc` answers, since it is about linking.
    System(OsString),
}

/// A word whose place among the files matters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Input {
    File { path: PathBuf, language: Option<String> },
    LinkerFlag(OsString),
}

/// The `-M` family.
#[derive(Debug, Default)]
pub(super) struct DependencyOptions {
    pub beside_output: bool,
    pub skip_system: bool,
    pub phony_targets: bool,
    pub file: Option<PathBuf>,
    /// Already quoted for make.
    pub targets: Vec<Vec<u8>>,
}

#[derive(Debug, Default)]
pub(super) struct CommandLine {
    pub goal: Goal,
    pub query: Option<Query>,
    pub inputs: Vec<Input>,
    pub output: Option<PathBuf>,
    /// The last `-x`.
    pub language: Option<String>,
    pub source: SourceOptions,
    pub dependencies: DependencyOptions,
    /// What the system's `cc` needs to assemble `.s` and `.S` files.
    pub assembler_flags: Vec<OsString>,
    pub program_arguments: Vec<OsString>,
    pub warnings: Vec<String>,
    pub level: Level,
    pub target: Option<String>,
    pub cpu: Option<String>,
    pub jobs: Option<usize>,
    pub verbose: bool,
    pub ignore_oracle: bool,
    pub check_oracle: bool,
    pub passes: Option<Vec<String>>,
    pub disabled_passes: Vec<String>,
    pub dump_after: Vec<String>,
    pub verify_each: bool,
    pub time_passes: bool,
    pub remarks: bool,
    pub perf_map: bool,
}

impl CommandLine {
    pub fn parse(arguments: Vec<OsString>, front_ends: &[&dyn FrontEnd]) -> Result<Self, Failure> {
        let mut arguments = arguments;
        let mut line = CommandLine::default();
        if let Some(end) = arguments.iter().position(|word| word == "--") {
            line.program_arguments = arguments.drain(end..).skip(1).collect();
        }
        let mut parser = lexopt::Parser::from_args(response_file::expand(arguments)?);
        loop {
            let mut words = parser.raw_args()?;
            let Some(word) = words.peek() else { break };
            match word.as_encoded_bytes() {
                [b'-', b'-', ..] => line.long_option(&mut parser)?,
                [b'-', _, ..] => flags::read(&mut line, &mut words, front_ends)?,
                _ => {
                    let language = line.language.clone();
                    line.inputs.extend(words.next().map(|path| Input::File { path: path.into(), language }));
                }
            }
        }
        line.source.optimize = line.level != Level::O0;
        line.source.optimize_size = line.level == Level::Os;
        if line.check_oracle && line.goal != Goal::Interpret {
            return Err(Failure::new("`--check-oracle` needs `--interpret`"));
        }
        Ok(line)
    }

    /// The compiler that the flags ask for, but for its threads.
    pub fn compiler(&self) -> Result<Compiler, Failure> {
        let mut compiler = self.target.as_deref().map_or_else(Compiler::host, Compiler::new)?;
        if let Some(cpu) = &self.cpu {
            compiler = compiler.cpu(cpu)?;
        }
        let source = &self.source;
        let mut compiler = compiler.level(self.level).shared_library(source.shared_library);
        compiler = compiler.remarks(self.remarks).verify_each(self.verify_each);
        let feature = |name| source.switch("-f", name);
        compiler.routine_sections = feature("function-sections") == Some(true);
        compiler.data_sections = feature("data-sections") == Some(true);
        compiler.generator.keep_frame_pointer = feature("omit-frame-pointer") == Some(false);
        compiler.generator.debug_information = source.debug_info;
        let optimizer = &mut compiler.optimizer;
        (optimizer.passes, optimizer.disabled) = (self.passes.clone(), self.disabled_passes.clone());
        (optimizer.dump_after, optimizer.time_passes) = (self.dump_after.clone(), self.time_passes);
        optimizer.warn_unset = source.switch("-W", "uninitialized").unwrap_or(source.has_flag("-Wall"));
        Ok(compiler)
    }

    pub fn aim_at(&mut self, goal: Goal) {
        self.goal = self.goal.min(goal);
    }

    pub fn has_linker_flag(&self, flag: &str) -> bool {
        self.inputs.iter().any(|input| matches!(input, Input::LinkerFlag(given) if given == flag))
    }

    fn long_option(&mut self, parser: &mut lexopt::Parser) -> Result<(), Failure> {
        let Some(Arg::Long(name)) = parser.next()? else { return Ok(()) };
        let name = name.to_owned();
        let mut list = || -> Result<Vec<String>, lexopt::Error> {
            Ok(parser.value()?.string()?.split(',').filter(|name| !name.is_empty()).map(str::to_owned).collect())
        };
        match name.as_str() {
            "passes" => self.passes = Some(list()?),
            "disable-pass" => self.disabled_passes.extend(list()?),
            "dump-after" => self.dump_after.extend(list()?),
            "help" => self.query = Some(Query::Help),
            "version" => self.query = Some(Query::Version),
            "verbose" => self.verbose = true,
            "run" => self.aim_at(Goal::Run),
            "interpret" => self.aim_at(Goal::Interpret),
            "emit" => self.aim_at(Goal::Emit(format(&parser.value()?.string()?)?)),
            "target" => self.target = Some(parser.value()?.string()?),
            "jobs" => self.jobs = Some(parser.value()?.parse::<std::num::NonZeroUsize>()?.get()),
            "no-checks" => self.source.no_checks = true,
            "oracle" => match parser.value()?.string()?.as_str() {
                "none" => self.ignore_oracle = true,
                other => return Err(Failure::new(format!("`--oracle` takes only `none`, not `{other}`"))),
            },
            "check-oracle" => self.check_oracle = true,
            "verify-each" => self.verify_each = true,
            "time-passes" => self.time_passes = true,
            "perf-map" => self.perf_map = true,
            "remarks" => self.remarks = true,
            "std" => self.source.flags.push(format!("-std={}", parser.value()?.string()?)),
            "sysroot" => self.source.system_root = Some(parser.value()?.into()),
            "param" => drop(parser.value()?),
            "shared" | "static" => {
                self.source.shared_library |= name == "shared";
                self.inputs.push(Input::LinkerFlag(format!("-{name}").into()));
            }
            _ if name.starts_with("print-") => {
                let mut flag = OsString::from(format!("--{name}"));
                if let Some(value) = parser.optional_value() {
                    flag.extend(["=".into(), value]);
                }
                self.query = Some(Query::System(flag));
            }
            _ => return Err(Failure::new(format!("unknown option `--{name}`"))),
        }
        Ok(())
    }
}

fn format(name: &str) -> Result<Format, Failure> {
    Ok(match name {
        "il" => Format::Opal,
        "opt-il" => Format::OptimizedOpal,
        "gil" => Format::Gil,
        "listing" => Format::Listing,
        "dot" => Format::Dot,
        _ => return Err(Failure::new(format!("`--emit` takes il, opt-il, gil, listing or dot, not `{name}`"))),
    })
}

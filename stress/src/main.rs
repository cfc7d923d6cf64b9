//! Runs a generator for as long as it is asked to. The tests of this crate run each for a moment.

use std::collections::BTreeSet;
use std::io::{stderr, stdout};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use gem_il::internal::module_text;
use gem_shell::Compiler;
use gem_stress::gemc::{self, Gemc};
use gem_stress::native::{Runner, Tools};
use gem_stress::{checks, csmith, il, loops, mutation, operators, scaling, signatures, watchdog};
use lexopt::prelude::*;

/// How many modules are linked into one program.
const BATCH: usize = 200;

struct Settings {
    /// The command and its operands.
    words: Vec<String>,
    seeds: Range<u64>,
    target: Option<String>,
    keep: PathBuf,
    shrink: usize,
    gemc: Gemc,
}

/// By default, the number of failures.
type Outcome<T = usize> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

type Check = fn(u64, &Gemc, &Tools) -> Result<bool, String>;

fn main() -> ExitCode {
    if std::env::args_os().nth(1).is_some_and(|command| command == "gemc") {
        return gemc::driver().run(std::env::args_os().skip(2), &mut stdout(), &mut stderr()).into();
    }
    let outcome = std::panic::catch_unwind(|| Settings::read()?.run());
    match outcome.unwrap_or_else(|_| Err(mutation::take_panic().unwrap_or_default().into())) {
        Ok(0) => return ExitCode::SUCCESS,
        Ok(failures) => println!("{failures} failed"),
        Err(error) => eprintln!("stress: {error}"),
    }
    ExitCode::FAILURE
}

impl Settings {
    fn read() -> Outcome<Settings> {
        let (mut seed, mut count) = (SystemTime::UNIX_EPOCH.elapsed()?.as_millis() as u64 * 1000, 100);
        let gemc = Gemc::within(&std::env::current_exe()?);
        let mut settings =
            Settings { words: Vec::new(), seeds: 0..0, target: None, keep: "target/stress".into(), shrink: 3, gemc };
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("seed") => seed = parser.value()?.parse()?,
                Long("count") => count = parser.value()?.parse()?,
                Long("target") => settings.target = Some(parser.value()?.string()?),
                Long("keep") => settings.keep = parser.value()?.into(),
                Long("shrink") => settings.shrink = parser.value()?.parse()?,
                Long("gemc") => settings.gemc = Gemc::at(std::path::absolute(parser.value()?)?),
                Value(word) => settings.words.push(word.string()?),
                _ => return Err(include_str!("usage.txt").into()),
            }
        }
        Ok(Settings { seeds: seed..seed + count, ..settings })
    }

    fn run(&self) -> Outcome {
        std::fs::create_dir_all(&self.keep)?;
        mutation::watch_panics();
        // The stack is the least that the compiler's limits are meant for.
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(2 << 20).build()?;
        one_thread.install(|| match self.words.first().map(String::as_str) {
            Some("il") => self.random_il(),
            Some("replay") => self.replay(),
            Some("operators") => self.operators(),
            Some("signatures") => self.programs(signatures::check, "program.c", "left out"),
            Some("loops") => self.programs(loops::check, "program.c", "left out"),
            Some("csmith") => self.programs(csmith::check, "program.c", "were too slow to judge"),
            Some("checks") => self.programs(checks::check, checks::SOURCE, "passed without failing a check"),
            Some("mutate") => self.mutate(),
            Some("scaling") => self.scaling(),
            _ => Err(include_str!("usage.txt").into()),
        })
    }

    fn triple(&self) -> Outcome<String> {
        Ok(self.target.clone().map_or_else(|| Compiler::host().map(|host| host.target().triple.clone()), Ok)?)
    }

    /// Whether the operands name something, or name nothing at all.
    fn asks_for(&self, name: &str) -> bool {
        self.words.len() == 1 || self.words[1..].iter().any(|word| word == name)
    }

    /// Prints the failures and the counts. A verdict of `false` means what `otherwise` says.
    fn tally(&self, otherwise: &str, verdicts: impl Iterator<Item = Result<bool, String>>) -> usize {
        let (mut counts, mut failures) = ([0; 2], 0);
        for (seed, verdict) in self.seeds.clone().zip(verdicts) {
            if let Err(cause) = verdict.map(|has_passed| counts[usize::from(has_passed)] += 1) {
                println!("seed {seed}: {cause:.500}");
                failures += 1;
            }
        }
        println!("seeds {:?}: {} passed, {} {otherwise}", self.seeds, counts[1], counts[0]);
        failures
    }

    /// Keeps a copy of the input of a case that failed.
    fn keeping(&self, verdict: Result<bool, String>, input: &Path, seed: u64) -> Result<bool, String> {
        let copy = self.keep.join(seed.to_string()).with_extension(input.extension().unwrap_or_default());
        verdict.map_err(|cause| {
            std::fs::copy(input, &copy).map_or(cause.clone(), |_| format!("{}: {cause}", copy.display()))
        })
    }

    fn random_il(&self) -> Outcome {
        watchdog::watch(Duration::from_secs(120));
        let target = self.target.as_deref();
        let runner = target.map(Runner::new).transpose()?;
        let plans: Vec<_> = self.seeds.clone().map(|seed| il::Plan::new(seed, target)).collect();
        let verdicts = plans.chunks(BATCH).flat_map(|batch| batch.iter().zip(il::check_all(batch, runner.as_ref())));
        let (mut allowance, mut endings) = (0..self.shrink, BTreeSet::new());
        let shrunk = verdicts.map(|(plan, verdict)| {
            verdict.map_err(|cause| {
                // Failures that end in the same words are likely one fault.
                let ending = cause.rsplit(':').next().unwrap_or_default().replace(char::is_numeric, "");
                if !endings.insert(ending) && !cause.contains("wrong code") || allowance.next().is_none() {
                    return cause;
                }
                let (smaller, cause) = il::shrink(plan, &cause, runner.as_ref());
                let kept = il::Case::unchecked(&smaller)
                    .map_err(Into::into)
                    .and_then(|case| self.keep_case(&case, plan.seed, &cause));
                format!("{}: {cause}", kept.map_or_else(|error| error.to_string(), |path| path.display().to_string()))
            })
        });
        Ok(self.tally("took too many steps", shrunk))
    }

    /// Writes a case, and beside it what it is compiled to.
    fn keep_case(&self, case: &il::Case, name: impl ToString, cause: &str) -> Outcome<PathBuf> {
        let path = self.keep.join(name.to_string()).with_extension("opal");
        std::fs::write(&path, format!("; {}\n{}", cause.replace('\n', "\n;  "), case.text()))?;
        if let Ok(optimized) = case.optimized() {
            std::fs::write(path.with_extension("optimized.opal"), module_text(&optimized))?;
        }
        case.assembly().map(|text| std::fs::write(path.with_extension("s"), text)).transpose()?;
        Ok(path)
    }

    fn replay(&self) -> Outcome {
        let runner = self.target.as_deref().map(Runner::new).transpose()?;
        let mut failures = 0;
        for path in &self.words[1..] {
            let case = il::Case::read(&std::fs::read_to_string(path)?, self.target.as_deref())?;
            if let Err(cause) = case.check(runner.as_ref()) {
                println!("{path}: {cause}");
                self.keep_case(&case, "replayed", &cause)?;
                failures += 1;
            }
        }
        Ok(failures)
    }

    fn operators(&self) -> Outcome {
        let runner = Runner::new(&self.triple()?)?;
        let verdicts = self.seeds.clone().map(|seed| {
            let wrong = operators::check(seed, il::LEVELS[seed as usize % 2 * 2], &runner)?;
            wrong.iter().for_each(|line| println!("{line}"));
            if wrong.is_empty() { Ok(true) } else { Err(format!("{} forms are wrong", wrong.len())) }
        });
        Ok(self.tally("left out", verdicts))
    }

    fn programs(&self, check: Check, source: &str, otherwise: &str) -> Outcome {
        let tools = Tools::new(&self.triple()?)?;
        let verdict = |seed| self.keeping(check(seed, &self.gemc, &tools), &tools.path(source), seed);
        Ok(self.tally(otherwise, self.seeds.clone().map(verdict)))
    }

    fn mutate(&self) -> Outcome {
        watchdog::watch(Duration::from_secs(60));
        let mut failures = 0;
        for corpus in mutation::EXTENSIONS.into_iter().filter(|name| self.asks_for(name)).map(mutation::Corpus::new) {
            // If the process dies, this file is the cause.
            let input = self.keep.join("mutant").with_extension(corpus.extension);
            let verdict = |seed| {
                watchdog::starting(seed);
                self.keeping(corpus.check(seed, &input), &input, seed)
            };
            failures += self.tally(&format!("were refused (.{})", corpus.extension), self.seeds.clone().map(verdict));
        }
        Ok(failures)
    }

    fn scaling(&self) -> Outcome {
        let (tools, mut failures) = (Tools::new(&self.triple()?)?, 0);
        println!("| Shape | Size | Seconds | MiB | Time for a tenth | Memory for a tenth |\n|---|--:|--:|--:|--:|--:|");
        for shape in scaling::SHAPES.iter().filter(|shape| self.asks_for(shape.name)) {
            let is_within = scaling::compare(shape, &self.gemc, &tools).map(|(small, large)| {
                let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
                println!(
                    "| {} | {} | {:.2} | {:.0} | 1/{time:.1} | 1/{memory:.1} |",
                    shape.name, shape.size, large.seconds, large.megabytes
                );
                time.max(memory) <= scaling::LIMIT
            });
            if is_within.inspect_err(|cause| println!("| {} | {cause} |", shape.name)) != Ok(true) {
                std::fs::copy(tools.path("program.c"), self.keep.join(shape.name).with_extension("c"))?;
                failures += 1;
            }
        }
        Ok(failures)
    }
}

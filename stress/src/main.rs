//! Runs a generator for as long as it is asked to. The tests of this crate run each for a moment.

use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use gem_il::internal::module_text;
use gem_stress::native::Runner;
use gem_stress::{il, watchdog};
use lexopt::prelude::*;

const USAGE: &str = "usage: stress il [--seed N] [--count N] [--target TRIPLE] [--keep FOLDER] [--shrink N]";

/// How many modules are linked into one program.
const BATCH: usize = 200;

struct Settings {
    seeds: Range<u64>,
    target: Option<String>,
    /// Where failing cases go.
    keep: PathBuf,
    /// How many failures to shrink.
    shrink: usize,
}

type Outcome<T = usize> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> ExitCode {
    match run() {
        Ok(0) => return ExitCode::SUCCESS,
        Ok(failures) => println!("{failures} failed"),
        Err(error) => eprintln!("stress: {error}\n{USAGE}"),
    }
    ExitCode::FAILURE
}

/// Gives the number of failures.
fn run() -> Outcome {
    let (mut command, mut seed, mut count) =
        (String::new(), SystemTime::UNIX_EPOCH.elapsed()?.as_secs() * 1_000_000, 1000);
    let mut settings = Settings { seeds: 0..0, target: None, keep: "target/stress".into(), shrink: 3 };
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("seed") => seed = parser.value()?.parse()?,
            Long("count") => count = parser.value()?.parse()?,
            Long("target") => settings.target = Some(parser.value()?.string()?),
            Long("keep") => settings.keep = parser.value()?.into(),
            Long("shrink") => settings.shrink = parser.value()?.parse()?,
            Value(name) if command.is_empty() => command = name.string()?,
            _ => return Err(argument.unexpected().into()),
        }
    }
    settings.seeds = seed..seed + count;
    std::fs::create_dir_all(&settings.keep)?;
    // The compiler reports its own panics as errors.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{}", panic.location().map_or(String::new(), ToString::to_string))
    }));
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(8 << 20).build()?;
    one_thread.install(|| match command.as_str() {
        "il" => random_il(&settings),
        _ => Err("no such command".into()),
    })
}

fn random_il(settings: &Settings) -> Outcome {
    watchdog::watch(Duration::from_secs(120));
    let target = settings.target.as_deref();
    let runner = target.map(Runner::new).transpose()?;
    let plans: Vec<_> = settings.seeds.clone().map(|seed| il::Plan::new(seed, target)).collect();
    let (mut passed, mut failures) = (0, 0);
    for batch in plans.chunks(BATCH) {
        for (plan, verdict) in batch.iter().zip(il::check_all(batch, runner.as_ref())) {
            let Err(cause) = verdict.map(|has_run| passed += usize::from(has_run)) else { continue };
            println!("seed {}: {cause:.300}", plan.seed);
            failures += 1;
            if failures <= settings.shrink {
                let (smaller, cause) = il::shrink(plan, &cause, runner.as_ref());
                let path = settings.keep.join(format!("{}.opal", plan.seed));
                let case = il::Case::unchecked(&smaller)?;
                std::fs::write(&path, format!("; {}\n{}", cause.replace('\n', "\n; "), case.text()))?;
                if let Ok(optimized) = case.optimized() {
                    std::fs::write(path.with_extension("optimized.opal"), module_text(&optimized))?;
                }
                println!("  shrunk to {}", path.display());
            }
        }
    }
    println!("seeds {:?}: {passed} passed, {} took too many steps", settings.seeds, plans.len() - passed - failures);
    Ok(failures)
}

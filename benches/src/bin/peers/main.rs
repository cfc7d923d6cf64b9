//! The peer benchmark: builds the programs and libraries with `gemc` and with its peers, checks that all print the
//! same, and reports ratios of run time, compile time, code size and memory. `benches/README.md` gives the method.
//!
//! `catalog` finds the subjects, `contenders` says who builds them, `build` and `race` measure, and `report`, `chart`
//! and `sqlite` present.

mod build;
mod catalog;
mod chart;
mod contenders;
mod libraries;
mod measure;
mod options;
mod race;
mod report;
mod sqlite;
mod statistics;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use catalog::Group;
use measure::Meter;
use options::Options;
use race::Outcome;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// What every stage needs to know.
struct Bench {
    options: Options,
    gemc: PathBuf,
    /// Where the binaries go.
    directory: PathBuf,
    meter: Meter,
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("peers: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let Some(options) = Options::parse(lexopt::Parser::from_env())? else {
        print!("{}", options::USAGE);
        return Ok(());
    };
    let subjects = catalog::subjects(&options)?;
    let bench = Bench::new(options)?;
    let outcomes: Vec<Outcome> = subjects.iter().map(|subject| race::run(&bench, subject)).collect();
    for group in Group::ALL {
        print!("{}", report::group(group, &outcomes));
    }
    let failed: Vec<&str> = outcomes.iter().filter(|outcome| outcome.failed()).map(|outcome| &*outcome.name).collect();
    if !failed.is_empty() {
        return Err(format!("failed: {}", failed.join(", ")).into());
    }
    if let Some(path) = &bench.options.chart {
        std::fs::write(path, chart::draw(&outcomes)?)?;
    }
    if let Some(subject) = subjects.iter().find(|subject| subject.name == "sqlite" && bench.options.compile_times) {
        print!("{}", sqlite::report(&bench, subject)?);
    }
    Ok(())
}

impl Bench {
    fn new(options: Options) -> Result<Self> {
        let directory = match &options.directory {
            Some(directory) => std::path::absolute(directory)?,
            None => target_directory()?.join("peers"),
        };
        std::fs::create_dir_all(&directory)?;
        let meter = Meter::new(options.metric, &directory, options.timeout)?;
        let gemc = match &options.gemc {
            Some(path) => path.canonicalize().map_err(|error| format!("{}: {error}", path.display()))?,
            None => {
                let mut build = cargo();
                if !build.args(["build", "--release", "-p", "gemc"]).status()?.success() {
                    return Err("cannot build gemc".into());
                }
                target_directory()?.join("release/gemc")
            }
        };
        Ok(Self { options, gemc, directory, meter })
    }
}

/// The `benches` folder.
fn home() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(home());
    command
}

fn cargo_metadata(arguments: &[&str]) -> Result<serde_json::Value> {
    let output = measure::output_of(cargo().args(["metadata", "--format-version=1"]).args(arguments))?;
    Ok(serde_json::from_str(&output)?)
}

fn target_directory() -> Result<PathBuf> {
    Ok(cargo_metadata(&["--no-deps"])?["target_directory"].as_str().ok_or("cargo names no target directory")?.into())
}

//! Runs one command and reports what it cost, its children included.
//!
//! The command runs under `bash`, whose `times` gives CPU time to the millisecond where GNU `time` gives hundredths,
//! and under GNU `time` for peak memory. That needs no foreign call of ours.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::str::FromStr;
use std::time::Instant;

use crate::Result;

/// What `Cost::work` counts.
#[derive(Clone, Copy, Default)]
pub enum Metric {
    #[default]
    Time,
    Cycles,
    Instructions,
}

impl Metric {
    fn perf_event(self) -> Option<&'static str> {
        match self {
            Self::Time => None,
            Self::Cycles => Some("cycles:u"),
            Self::Instructions => Some("instructions:u"),
        }
    }
}

impl FromStr for Metric {
    type Err = &'static str;

    fn from_str(name: &str) -> std::result::Result<Self, Self::Err> {
        match name {
            "time" => Ok(Self::Time),
            "cycles" => Ok(Self::Cycles),
            "instructions" => Ok(Self::Instructions),
            _ => Err("expected time, cycles or instructions"),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// In the chosen metric.
    pub work: f64,
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    pub peak_mebibytes: f64,
}

impl Cost {
    /// The cost of one command after another.
    pub fn then(self, next: Self) -> Self {
        Self {
            work: self.work + next.work,
            cpu_seconds: self.cpu_seconds + next.cpu_seconds,
            wall_seconds: self.wall_seconds + next.wall_seconds,
            peak_mebibytes: self.peak_mebibytes.max(next.peak_mebibytes),
        }
    }
}

pub struct Meter {
    metric: Metric,
    /// Holds the tools' reports, apart from the command's own output.
    scratch: tempfile::TempDir,
    timeout: u32,
}

/// The resolution of `times`. No time is reported as less, so that ratios stay finite.
const TICK: f64 = 0.001;

impl Meter {
    /// Fails at once if this machine cannot measure the metric.
    pub fn new(metric: Metric, directory: &Path, timeout: u32) -> Result<Self> {
        let meter = Self { metric, scratch: tempfile::tempdir_in(directory)?, timeout };
        meter.run(&Command::new("true"))?;
        Ok(meter)
    }

    /// Returns the cost and the standard output. Any exit status but zero is an error.
    pub fn run(&self, command: &Command) -> Result<(Cost, String)> {
        let start = Instant::now();
        let output = output_named(&mut self.wrap(command), command)?;
        let wall_seconds = start.elapsed().as_secs_f64();
        let read = |name| std::fs::read_to_string(self.report(name));
        let cpu_seconds = children_seconds(&read("times")?).ok_or("cannot read the report of `times`")?.max(TICK);
        let work = match self.metric.perf_event() {
            None => cpu_seconds,
            Some(event) => {
                counter(&read("perf")?).ok_or_else(|| format!("perf cannot count {event} on this machine"))?
            }
        };
        let peak_mebibytes = read("memory")?.trim().parse::<f64>()? / 1024.0;
        Ok((Cost { work, cpu_seconds, wall_seconds, peak_mebibytes }, output))
    }

    fn report(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// The innermost wrappers count only the command, so the others' start-up dilutes no ratio.
    fn wrap(&self, command: &Command) -> Command {
        let mut wrapper = Command::new("timeout");
        wrapper.args(["--verbose", &self.timeout.to_string(), "time", "--format=%M", "--output"]);
        wrapper.arg(self.report("memory"));
        wrapper.args(["bash", "-c", r#""$@" && times > "$0""#]).arg(self.report("times"));
        if let Some(event) = self.metric.perf_event() {
            wrapper.args(["perf", "stat", "-x,", "-e", event, "-o"]).arg(self.report("perf")).arg("--");
        }
        wrapper.arg(command.get_program()).args(command.get_args()).env("LC_ALL", "C");
        wrapper.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        wrapper.current_dir(command.get_current_dir().unwrap_or(Path::new(".")));
        wrapper
    }
}

/// Runs a command that is not measured, for its standard output.
pub fn output_of(command: &mut Command) -> Result<String> {
    let name = Command::new(command.get_program());
    output_named(command, &name)
}

fn output_named(command: &mut Command, named: &Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("{command:?}: {error}"))?;
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() {
        return Ok(text);
    }
    let errors = String::from_utf8_lossy(&output.stderr);
    let excerpt: Vec<&str> = errors.lines().chain(text.lines()).take(12).collect();
    Err(format!("{named:?}: {}\n{}", output.status, excerpt.join("\n")).into())
}

/// The second line of `times` holds the children's user and system time, as in `1m2.345s 0m0.010s`.
fn children_seconds(report: &str) -> Option<f64> {
    let seconds = |field: &str| {
        let (minutes, seconds) = field.strip_suffix('s')?.split_once('m')?;
        Some(minutes.parse::<f64>().ok()? * 60.0 + seconds.parse::<f64>().ok()?)
    };
    report.lines().nth(1)?.split_whitespace().map(seconds).sum()
}

/// A hybrid processor gives one line for each kind of core.
fn counter(report: &str) -> Option<f64> {
    report.lines().filter_map(|line| line.split(',').next()?.parse::<f64>().ok()).reduce(|sum, count| sum + count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_reports_of_the_tools() {
        assert_eq!(children_seconds("0m0.001s 0m0.002s\n1m2.250s 0m0.500s\n"), Some(62.75));
        assert_eq!(counter("# started\n\n1200,,cycles:u,9,100.00,,\n"), Some(1200.0));
        assert_eq!(counter("<not supported>,,cycles:u,0,100.00,,\n"), None);
    }
}

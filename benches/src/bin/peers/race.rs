//! Measures one subject under all of its compilers. They take turns, so that each round's samples meet the same load
//! on the machine and can be compared in pairs.

use std::process::Command;

use crate::build::Build;
use crate::catalog::{Group, Subject};
use crate::contenders::{self, Contender};
use crate::measure::Cost;
use crate::{Bench, Result, home};

/// The place of the contender whose output is taken to be right.
const REFERENCE: usize = 1;

/// One compiler's samples on one subject.
#[derive(Default)]
pub struct Samples {
    pub label: String,
    pub runs: Vec<Cost>,
    pub builds: Vec<Cost>,
    pub code_size: Option<f64>,
    /// It did not build, did not run or printed something else. Then it has no samples.
    pub failed: bool,
}

pub struct Outcome {
    pub name: String,
    pub group: Group,
    /// In the order of `contenders::for_group`.
    pub samples: Vec<Samples>,
}

impl Outcome {
    pub fn failed(&self) -> bool {
        self.samples.iter().any(|samples| samples.failed)
    }

    /// Gives each contender that has not failed one turn a round, with another going first each time.
    fn take_turns(&mut self, rounds: usize, mut turn: impl FnMut(usize, &mut Samples) -> Result<()>) {
        for index in turn_order(rounds, self.samples.len()) {
            let samples = &mut self.samples[index];
            if !samples.failed
                && let Err(error) = turn(index, samples)
            {
                eprintln!("{}, {}: {error}", self.name, samples.label);
                *samples = Samples { label: std::mem::take(&mut samples.label), failed: true, ..Samples::default() };
            }
        }
    }
}

pub fn turn_order(rounds: usize, contenders: usize) -> impl Iterator<Item = usize> {
    (0..rounds).flat_map(move |round| (0..contenders).map(move |turn| (round + turn) % contenders))
}

pub fn run(bench: &Bench, subject: &Subject) -> Outcome {
    between(bench, subject, &contenders::for_group(bench, subject.group), bench.options.compile_times)
}

pub fn between(bench: &Bench, subject: &Subject, contenders: &[Contender], time_builds: bool) -> Outcome {
    eprintln!("measuring {}/{}", subject.group.name(), subject.name);
    let builds: Vec<Build> = contenders.iter().map(|contender| Build::new(bench, subject, contender)).collect();
    let samples = contenders.iter().map(|contender| Samples { label: contender.label.clone(), ..Samples::default() });
    let mut outcome = Outcome { name: subject.name.clone(), group: subject.group, samples: samples.collect() };

    let options = &bench.options;
    outcome.take_turns(if time_builds { options.compile_runs } else { 1 }, |index, samples| {
        if time_builds {
            samples.builds.push(builds[index].afresh()?);
        } else {
            builds[index].ensure()?;
        }
        samples.code_size = builds[index].code_size()?;
        Ok(())
    });

    let expected = execute(bench, subject, &builds[REFERENCE]);
    outcome.take_turns(options.runs.max(1), |index, samples| {
        let (_, expected) = expected.as_ref().map_err(|error| format!("the reference does not run: {error}"))?;
        let (cost, output) = execute(bench, subject, &builds[index])?;
        compare(&output, expected)?;
        samples.runs.extend((options.runs > 0).then_some(cost));
        Ok(())
    });
    outcome
}

fn execute(bench: &Bench, subject: &Subject, build: &Build) -> Result<(Cost, String)> {
    let mut command = Command::new(build.executable());
    command.current_dir(home().join("workloads"));
    command.args((bench.options.small && subject.group.is_c()).then_some("small"));
    bench.meter.run(&command)
}

fn compare(output: &str, expected: &str) -> Result<()> {
    if output == expected {
        return Ok(());
    }
    let same = output.lines().zip(expected.lines()).take_while(|(ours, theirs)| ours == theirs).count();
    let [ours, theirs] = [output, expected].map(|text| text.lines().nth(same).unwrap_or("the end"));
    Err(format!("WRONG OUTPUT at line {}: {ours:?}, expected {theirs:?}", same + 1).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_turn_rotates() {
        assert_eq!(turn_order(2, 3).collect::<Vec<_>>(), [0, 1, 2, 1, 2, 0]);
    }

    #[test]
    fn missing_output_is_wrong_output() {
        assert!(compare("a\nb\n", "a\nb\n").is_ok());
        assert!(compare("a\n", "a\nb\n").is_err_and(|error| error.to_string().contains("line 2")));
    }
}

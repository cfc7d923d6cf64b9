//! Each generator for a moment, on fixed seeds, and the reduced cases of the faults that they have found.

use std::collections::BTreeSet;
use std::process::Command;

use gem_il::Operator;
use gem_il::internal::{OPERATORS, attribute};
use gem_shell::Compiler;
use gem_stress::il::{self, Case, Plan, Plans};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};

/// Runs the `stress` program, which must find nothing.
fn stress(arguments: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stress"));
    command.args(arguments.split(' ')).args(["--seed=0", "--keep", env!("CARGO_TARGET_TMPDIR")]);
    let output = command.output().unwrap();
    let [said, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "stress {arguments}:\n{said}{errors}");
}

fn host() -> String {
    Compiler::host().unwrap().target().triple.clone()
}

fn replay_reduced_cases(options: &str) {
    let names = std::fs::read_dir("tests/reduced").unwrap().map(|entry| entry.unwrap().path().display().to_string());
    stress(&format!("replay{options} {}", names.collect::<Vec<_>>().join(" ")));
}

#[test]
fn optimization_keeps_the_meaning_of_random_modules() {
    let config = Config { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&Plans(None), |plan| {
        let show =
            |cause| format!("{cause}\n{}", Case::unchecked(&plan).map_or_else(|error| error, |case| case.text()));
        il::check(&plan, None).map(drop).map_err(|cause| TestCaseError::fail(show(cause)))
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn random_modules_have_every_operator() {
    let mut missing: BTreeSet<_> =
        OPERATORS.into_iter().filter(|operator| !operator.has(attribute::TRANSIENT)).collect();
    for seed in 0..5000 {
        let case = Case::unrun(&Plan::new(seed, None)).unwrap();
        // Some operators are made only by the optimizer, which is too slow to run for all.
        let optimized = (seed < 10 || missing.contains(&Operator::NoAlias) && case.text().contains("no_alias"))
            .then(|| case.optimized().unwrap());
        for (_, routine) in optimized.iter().chain([&case.module]).flat_map(|module| module.routines()) {
            routine.tuples.values().iter().for_each(|tuple| _ = missing.remove(&tuple.operator));
        }
        if missing.is_empty() {
            return;
        }
    }
    panic!("no module has {missing:?}");
}

#[test]
fn a_failure_shrinks_to_a_small_module() {
    let lines = |plan: &Plan| Case::unrun(plan).unwrap().text().lines().map(String::from).collect::<Vec<_>>();
    let fails = |plan: &Plan| lines(plan).iter().any(|line| line.contains("= xor"));
    let large = (0..).map(|seed| Plan::new(seed, None)).find(|plan| fails(plan) && lines(plan).len() > 400).unwrap();
    let config = Config { max_shrink_iters: 1000, failure_persistence: None, ..Config::default() };
    let test = |plan| if fails(&plan) { Err(TestCaseError::fail("it has an xor")) } else { Ok(()) };
    match TestRunner::new(config).run_one(il::Shrinker::new(large), test) {
        Err(proptest::test_runner::TestError::Fail(_, small)) => {
            assert!(lines(&small).len() < 120, "{:#?}", lines(&small))
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn reduced_cases_stay_fixed() {
    replay_reduced_cases("");
    replay_reduced_cases(&format!(" --target={}", host()));
}

#[test]
fn machine_code_does_what_the_interpreter_does() {
    stress(&format!("il --count=30 --target={}", host()));
}

#[test]
fn machine_code_computes_what_the_folder_does() {
    stress("operators --count=2");
}

#[test]
#[cfg(feature = "c")]
fn calls_agree_with_the_system_compiler() {
    stress("signatures --count=1");
}

#[test]
#[cfg(feature = "c")]
fn loops_over_arrays_agree_with_the_system_compiler() {
    stress("loops --count=2");
}

#[test]
#[cfg(feature = "ada")]
fn a_check_fails_alike_at_every_level() {
    stress("checks --count=2");
}

#[test]
fn mutants_of_our_tests_cause_no_panic() {
    stress("mutate --count=15");
}

#[test]
#[cfg(feature = "c")]
#[ignore = "needs csmith"]
fn csmith_programs_agree_with_gcc() {
    stress("csmith --count=3");
}

#[test]
#[cfg(feature = "c")]
#[ignore = "needs the cross gccs and qemu"]
fn the_other_targets_pass_too() {
    for target in Compiler::targets().filter(|target| *target != host()) {
        replay_reduced_cases(&format!(" --target={target}"));
        for command in ["il --count=8", "operators --count=1", "signatures --count=1", "loops --count=1"] {
            stress(&format!("{command} --target={target}"));
        }
    }
}

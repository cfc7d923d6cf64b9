//! Runs every program under `tests/programs` in every mode, and compares what it prints.
//!
//! A test is named `language/program/mode`, so `cargo test -p gemc --test acceptance -- c/ --skip interpret`
//! picks a part. `tests/programs/README.md` describes the files.

mod mode;
mod program;

use libtest_mimic::{Arguments, Trial};
use std::process::ExitCode;

/// The folder and file extension of each language, and whether this build has it.
const LANGUAGES: &[(&str, &str, bool)] = &[
    ("c", "c", cfg!(feature = "c")),
    ("pascal", "pas", cfg!(feature = "pascal")),
    ("ada", "adb", cfg!(feature = "ada")),
];

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for &(language, extension, _) in LANGUAGES.iter().filter(|language| language.2) {
        for program in program::find(language, extension) {
            for (mode_name, mode) in mode::all() {
                let name = format!("{language}/{}/{mode_name}", program.name);
                let program = program.clone();
                trials.push(Trial::test(name, move || mode.test(&program)).with_ignored_flag(mode.needs_more_tools()));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

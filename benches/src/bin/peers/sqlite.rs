//! The headline for compile speed: SQLite's one large file, from source to object, at `-O2`, at `-O0` and on two
//! threads, with the size and the speed of the code that comes out.

use std::path::PathBuf;

use crate::build::{code_size, compile};
use crate::catalog::Subject;
use crate::contenders::Contender;
use crate::measure::Cost;
use crate::race::{self, turn_order};
use crate::report::{figure, table};
use crate::statistics::{median, paired_ratio};
use crate::{Bench, Result};

struct Entry {
    contender: Contender,
    object: PathBuf,
    builds: Vec<Cost>,
}

pub fn report(bench: &Bench, subject: &Subject) -> Result<String> {
    let mut text = String::from("## Compiling sqlite3.c\n\n");
    for level in ["-O2", "-O0"] {
        let mut contenders = vec![Contender::gemc(bench, &[level]), Contender::gcc(level), Contender::clang(level)];
        contenders.push(Contender::gemc(bench, &[level, "--jobs=2"]));
        text += &level_table(&measure(bench, subject, contenders)?)?;
    }
    let unoptimized = [Contender::gemc(bench, &["-O0"]), Contender::clang("-O0")];
    let outcome = race::between(bench, subject, &unoptimized, false);
    if outcome.failed() {
        return Err("SQLite fails at -O0".into());
    }
    if let Some(ratio) = paired_ratio(&outcome.samples[0].runs, &outcome.samples[1].runs, |cost| cost.work) {
        text += &format!("Run time of SQLite, gemc -O0 / clang -O0: {}\n", figure(Some(ratio)));
    }
    Ok(text)
}

fn measure(bench: &Bench, subject: &Subject, contenders: Vec<Contender>) -> Result<Vec<Entry>> {
    let entry = |contender: Contender| {
        let object = bench.directory.join(format!("sqlite3-{}.o", contender.label.replace(' ', "")));
        Entry { contender, object, builds: Vec::new() }
    };
    let mut entries: Vec<Entry> = contenders.into_iter().map(entry).collect();
    for index in turn_order(bench.options.compile_runs, entries.len()) {
        let entry = &mut entries[index];
        eprintln!("compiling sqlite3.c with {}", entry.contender.label);
        entry.builds.push(compile(bench, &entry.contender, subject, &subject.sources[0], &entry.object)?);
    }
    Ok(entries)
}

/// The first entry is `gemc` on one thread and the last is `gemc` on two.
fn level_table(entries: &[Entry]) -> Result<String> {
    let (ours, threaded) = (&entries[0], &entries[entries.len() - 1]);
    let relative = format!("/ {}", ours.contender.label);
    let heading = ["Compiler", "CPU (s)", &relative, "Wall (s)", "Peak memory (MiB)", "Code (KiB)"];
    let mut rows = vec![heading.map(String::from).to_vec()];
    for entry in entries {
        let typical = |quantity: fn(&Cost) -> f64| figure(median(entry.builds.iter().map(quantity)));
        rows.push(vec![
            entry.contender.label.clone(),
            typical(|cost| cost.cpu_seconds),
            figure(paired_ratio(&entry.builds, &ours.builds, |cost| cost.work)),
            typical(|cost| cost.wall_seconds),
            typical(|cost| cost.peak_mebibytes),
            figure(Some(code_size(std::slice::from_ref(&entry.object))? / 1024.0)),
        ]);
    }
    let speedup = figure(paired_ratio(&ours.builds, &threaded.builds, |cost| cost.wall_seconds));
    Ok(format!("{}Two threads are {speedup} times as fast as one, in wall time.\n\n", table(&rows)))
}

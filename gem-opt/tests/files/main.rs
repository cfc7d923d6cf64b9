//! The file tests: each `.opal` file under `tests/passes` names some passes and holds what they must make of it.
//!
//! ```text
//! ; passes: simplify, remove-dead       or `; level: O2`
//! ; arguments: 0, 1, 100                optional: the numbers that routines are called with
//! ; remarks                             optional: remarks and warnings are part of the expectation
//! routine @fires_zero(%x: i32) -> i32 { %d = sub %x, %x; return %d }
//! ; expect:
//! ```
//!
//! The expectation shows the routines that changed; `BLESS=1` rewrites it. A routine named `fires...` must change and
//! one named `stays...` must not. Every exported routine is also interpreted before and after: after the file's
//! passes, after each level's, and after random orders of all passes (`ORDERS=n` for more of them).

mod execution;

use std::path::{Path, PathBuf};

use gem_il::Module;
use gem_il::internal::{GenericMachine, lower_nesting, routine_text};
use gem_opt::{Level, Options, Report, optimize, pass_names};
use libtest_mimic::{Arguments, Failed, Trial};

use execution::Behaviour;

const EXPECT: &str = "; expect:\n";
const LEVELS: [Level; 5] = [Level::O0, Level::O1, Level::O2, Level::O3, Level::Os];
const RANDOM_ORDERS: u64 = 2;
const PASSES_IN_AN_ORDER: usize = 24;

fn main() -> std::io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes");
    let mut paths = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    let trial = |path: PathBuf| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Trial::test(name, move || check_file(&path))
    };
    libtest_mimic::run(&Arguments::from_args(), paths.into_iter().map(trial).collect()).exit()
}

fn check_file(path: &Path) -> Result<(), Failed> {
    let text = std::fs::read_to_string(path)?;
    let (input, expected) = text.split_once(EXPECT).unwrap_or((&text, ""));
    let mut original = Module::from_opal(input)?;
    lower_nesting(&mut original);
    let (optimized, report) = optimized_copy(&original, &options_of(input)?)?;
    let actual = differences(&original, &optimized)? + &notes(&report);
    if std::env::var_os("BLESS").is_some() {
        std::fs::write(path, format!("{input}{EXPECT}{actual}"))?;
    } else if actual != expected {
        return Err(format!("the result differs from the expectation, which BLESS=1 rewrites:\n{actual}").into());
    }
    let arguments = directive(input, "arguments").map(|list| list.map(str::parse).collect()).transpose()?;
    let behaviour = Behaviour::of(&original, arguments)?;
    behaviour.check(&optimized)?;
    let orders = std::env::var("ORDERS").map_or(Ok(RANDOM_ORDERS), |count| count.parse())?;
    let random = (0..orders).map(|number| random_order(input.len() as u64 + number * 7919));
    for options in LEVELS[1..].iter().map(|&level| Options::new(level)).chain(random) {
        let outcome = optimized_copy(&original, &options).and_then(|(module, _)| behaviour.check(&module));
        outcome.map_err(|cause| format!("at {:?} with passes {:?}: {cause}", options.level, options.passes))?;
    }
    Ok(())
}

/// The items of a line `; name: item, item`.
fn directive<'a>(input: &'a str, name: &str) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
    let list = input.lines().find_map(|line| line.strip_prefix("; ")?.strip_prefix(name)?.strip_prefix(':'))?;
    Some(list.split(',').map(str::trim))
}

fn options_of(input: &str) -> Result<Options, String> {
    let name = directive(input, "level").and_then(|mut list| list.next()).unwrap_or("O2");
    let level = LEVELS.into_iter().find(|level| format!("{level:?}") == name).ok_or("there is no such level")?;
    let mut options = Options::new(level);
    options.passes = directive(input, "passes").map(|list| list.map(String::from).collect());
    options.remarks = input.lines().any(|line| line == "; remarks");
    options.warn_unset = options.remarks;
    Ok(options)
}

fn random_order(mut seed: u64) -> Options {
    let (names, mut options) = (pass_names(), Options::new(Level::O2));
    let pick = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        names[(seed >> 33) as usize % names.len()].to_owned()
    };
    options.passes = Some(std::iter::repeat_with(pick).take(PASSES_IN_AN_ORDER).collect());
    options
}

fn optimized_copy(original: &Module, options: &Options) -> Result<(Module, Report), String> {
    let (mut module, mut options) = (original.clone(), options.clone());
    options.verify_each = true;
    let report = optimize(&mut module, &GenericMachine, &options).map_err(|error| error.to_string())?;
    Ok((module, report))
}

/// The text of the symbols that are new or changed.
fn differences(original: &Module, optimized: &Module) -> Result<String, String> {
    let mut unchanged = Options::new(Level::O2);
    unchanged.passes = Some(Vec::new());
    let (mut text, baseline) = (String::new(), optimized_copy(original, &unchanged)?.0);
    let mut body = gem_il::internal::Body::default();
    for (symbol, entry) in optimized.symbols.iter() {
        let mut canonical = |module: &Module| {
            let mut module = module.clone();
            if let Some(routine) = module.symbols.get(symbol)?.routine() {
                body.expand(symbol, routine);
                module.symbols[symbol].definition = gem_il::internal::Definition::Routine(Box::new(body.compact()));
            }
            Some(routine_text(&module, symbol))
        };
        let (before, after) = (canonical(&baseline), canonical(optimized));
        match after.filter(|after| Some(after) != before.as_ref()) {
            Some(after) if entry.name.starts_with("stays") => return Err(format!("this must not change:\n{after}")),
            Some(after) => text += &after,
            None if entry.name.starts_with("fires") => return Err(format!("`{}` did not change", entry.name)),
            None => {}
        }
    }
    Ok(text)
}

fn notes(report: &Report) -> String {
    let notes = report.warnings.iter().chain(&report.remarks);
    notes.map(|note| format!("; {}, line {}: {}\n", note.pass, note.location.line, note.message)).collect()
}

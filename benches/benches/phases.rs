//! The time of each phase on one thread, summed over the C benchmark programs.

use criterion::{Criterion, criterion_group, criterion_main};
use gem_shell::{Compiler, Format, FrontEnd, Jit, Level, Module, Report, Session, SourceMap, SourceOptions};
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Duration;

fn compiler(level: Level) -> Compiler {
    Compiler::host().and_then(|compiler| compiler.level(level).jobs(1)).unwrap()
}

fn programs() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs/c");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> =
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "c")).collect();
    paths.sort();
    paths
}

/// `sources` keeps the files, so only the first translation reads them.
fn translate(paths: &[PathBuf], sources: &SourceMap, compiler: &Compiler) -> Vec<Module> {
    let mut options = SourceOptions::default();
    options.debug_info = true;
    let translate =
        |path| gem_c::C.compile(sources.load(path).ok()?, &mut Session::new(sources, &options, compiler.target()));
    paths.iter().map(|path| translate(path).expect("a valid program")).collect()
}

fn modules() -> Vec<Module> {
    translate(&programs(), &SourceMap::new(), &compiler(Level::O0))
}

fn front_end(criterion: &mut Criterion) {
    let (paths, sources, compiler) = (programs(), SourceMap::new(), compiler(Level::O0));
    criterion.bench_function("front end/c", |bencher| bencher.iter(|| translate(&paths, &sources, &compiler)));
}

/// Measures one phase, as the report of each compilation gives it.
fn phase(criterion: &mut Criterion, name: &str, phase: &str, modules: &[Module], compile: impl Fn(Module) -> Report) {
    let time =
        |module: &Module| compile(module.clone()).times.iter().find(|entry| entry.0 == phase).expect("a phase").1;
    criterion.bench_function(&format!("{name}/{phase}"), |bencher| {
        bencher.iter_custom(|count| (0..count).flat_map(|_| modules).map(time).sum::<Duration>());
    });
}

fn back_end(criterion: &mut Criterion) {
    let modules = modules();
    let plans: [(&str, Compiler, Format, &[&str]); 4] = [
        ("O0", compiler(Level::O0), Format::Object, &["verify", "generate code"]),
        ("O2", compiler(Level::O2), Format::Object, &["optimize", "generate code", "object"]),
        ("O2 -g", compiler(Level::O2).debug_info(true), Format::Object, &["object"]),
        ("O2 -S", compiler(Level::O2), Format::Assembly, &["assembly"]),
    ];
    for (name, compiler, format, phases) in plans {
        for wanted in phases {
            phase(criterion, name, wanted, &modules, |module| compiler.compile(module, format).unwrap().report);
        }
    }
    let compiler = compiler(Level::O0);
    phase(criterion, "jit", "load", &modules, |module| {
        let mut jit = Jit::new(compiler.clone()).unwrap();
        jit.add(module).unwrap();
        jit.report().clone()
    });
}

fn saved_modules(criterion: &mut Criterion) {
    let modules = modules();
    let to_opal = || modules.iter().map(|module| module.to_opal().unwrap()).collect::<Vec<_>>();
    let to_gil = || modules.iter().map(|module| module.to_gil().unwrap()).collect::<Vec<_>>();
    let (texts, files) = (to_opal(), to_gil());
    criterion.bench_function("opal/print", |bencher| bencher.iter(to_opal));
    criterion.bench_function("opal/parse", |bencher| {
        bencher.iter(|| texts.iter().for_each(|text| drop(black_box(Module::from_opal(text).unwrap()))));
    });
    criterion.bench_function("gil/write", |bencher| bencher.iter(to_gil));
    criterion.bench_function("gil/read", |bencher| {
        bencher.iter(|| files.iter().for_each(|file| drop(black_box(Module::from_gil(file).unwrap()))));
    });
}

criterion_group! {
    name = phases;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_millis(500));
    targets = front_end, back_end, saved_modules
}
criterion_main!(phases);

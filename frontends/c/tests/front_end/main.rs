//! The C front end on its own: its messages, its limits, its preprocessor and the IL that it makes.

mod diagnostics;
mod limits;
mod lowering;
mod preprocessor;

use std::path::{Path, PathBuf};

use gem_shell::{Compiler, FrontEnd, Session, SourceFile, SourceMap, SourceOptions};

/// Runs `work` on `text`, named `path`, with `flags`. Gives its result and the rendered messages.
fn with_source<T>(
    path: impl AsRef<Path>,
    text: impl Into<Vec<u8>>,
    flags: &[&str],
    work: impl for<'a> FnOnce(&'a SourceFile, &mut Session<'a>) -> T,
) -> (T, String) {
    let (sources, mut options, compiler) = (SourceMap::new(), SourceOptions::default(), Compiler::host().unwrap());
    options.flags = flags.iter().map(|&flag| flag.into()).collect();
    options.optimize = flags.contains(&"-O2");
    let mut session = Session::new(&sources, &options, compiler.target());
    let result = work(sources.add(path, text).unwrap(), &mut session);
    (result, session.diagnostics().iter().map(|diagnostic| diagnostic.render(&sources)).collect())
}

/// The IL of `text` in Opal, unless it has errors, and the messages.
fn translate(path: impl AsRef<Path>, text: impl Into<Vec<u8>>, flags: &[&str]) -> (Option<String>, String) {
    with_source(path, text, flags, |file, session| {
        gem_c::C.compile(file, session).map(|module| module.to_opal().unwrap())
    })
}

/// The `.c` files of a folder beside this one, with their texts.
fn samples(folder: &str) -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(Path::new("tests").join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let sources = paths.filter(|path| path.extension().is_some_and(|extension| extension == "c"));
    let samples: Vec<_> = sources.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect();
    assert!(!samples.is_empty());
    samples
}

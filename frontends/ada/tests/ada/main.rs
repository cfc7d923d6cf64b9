//! What the front end reports and emits. The programs that run are in `gemc`'s tests.

mod checks;
mod errors;
mod limits;

use gem_shell::{Compiler, FrontEnd, Module, Session, SourceMap, SourceOptions};
use std::path::Path;

/// The module, or each error with its line.
fn translate(path: impl AsRef<Path>, text: &str) -> Result<Module, Vec<(u32, String)>> {
    let (sources, options, compiler) = (SourceMap::new(), SourceOptions::default(), Compiler::host().unwrap());
    let mut session = Session::new(&sources, &options, compiler.target());
    let module = gem_ada::Ada.compile(sources.add(path, text).unwrap(), &mut session);
    let line = |span| sources.file_of(span).map_or(0, |file| file.line_and_column(span).0);
    module.ok_or_else(|| session.diagnostics().iter().map(|error| (line(error.span), error.message.clone())).collect())
}

/// A main program with these declarations and statements.
fn program(declarations: &str, statements: &str) -> String {
    format!("procedure Main is {declarations} begin {statements} end Main;")
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let errors = translate("main.adb", text).err().unwrap_or_default();
    assert!(matches!(&*errors, [(_, message)] if message.contains(cause)), "expected `{cause}`, found {errors:?}");
}

//! An ISO 7185 Pascal front end for GEM.
//!
//! Pascal declares every name before its use, so `parse` reads and checks a file in one pass and gives a typed tree.
//! `emit` turns that tree into IL with every check in it, and `oracle` tells the optimizer which accesses cannot meet.
//!
//! ```
//! use gem_shell::{FrontEnd, Session, SourceMap, SourceOptions, TargetFacts};
//!
//! let (sources, options, target) = (SourceMap::new(), SourceOptions::default(), TargetFacts::generic());
//! let file = sources.add("twice.pas", "function twice(n: integer): integer; begin twice := 2 * n end;")?;
//! let module = gem_pascal::Pascal.compile(file, &mut Session::new(&sources, &options, &target));
//! assert!(module.is_some_and(|module| module.find("twice").is_some()));
//! # Ok::<(), std::io::Error>(())
//! ```

mod emit;
mod lexer;
mod limits;
mod oracle;
mod parse;
mod token;
mod tree;
mod types;

use gem_shell::{FrontEnd, Module, RuntimeSource, Session, SourceFile, Span};

/// The flag that refuses every extension, and adds the checks that only the standard asks for.
const STRICT_FLAG: &str = "-std=iso7185";
const RUNTIME_PREFIX: &str = "__pascal_";

/// The Pascal language, for a [`Driver`](gem_shell::Driver). Its run-time library needs a C front end in that driver.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pascal;

impl FrontEnd for Pascal {
    fn name(&self) -> &'static str {
        "pascal"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["pas"]
    }

    fn compile<'a>(&self, file: &'a SourceFile, session: &mut Session<'a>) -> Option<Module> {
        // The limits on nesting must hold whatever stack the caller has.
        let outcome = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
            thread.spawn_scoped(scope, || translate(file, session)).map(|worker| worker.join())
        });
        match outcome {
            Ok(result) => result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => {
                session.error(Span::NONE, format!("cannot start a thread to translate Pascal: {error}"));
                None
            }
        }
    }

    fn honours_flag(&self, flag: &str) -> bool {
        flag == STRICT_FLAG
    }

    fn runtime(&self) -> &'static [RuntimeSource] {
        const { &[RuntimeSource::new("pascal.c", RUNTIME_PREFIX, include_str!("runtime.c"))] }
    }
}

fn translate<'a>(file: &'a SourceFile, session: &mut Session<'a>) -> Option<Module> {
    let program = parse::parse(file, session);
    if session.has_errors() {
        return None;
    }
    emit::emit(&program, file, session).map_err(|error| session.error(Span::NONE, error.to_string())).ok()
}

//! A front end for GEM that takes the sequential core of Ada; `docs/ada.md` states the subset.
//!
//! `units` finds the files of a program and `parser` reads them into `syntax`. `check` resolves names and types and
//! builds the `model`, which `lower` turns into IL. The predefined `library` is Ada source that takes the same way.
//!
//! ```no_run
//! let driver = gem_shell::Driver::new("adac", "1.0").language(&gem_ada::Ada);
//! driver.run(std::env::args_os().skip(1), &mut std::io::stdout(), &mut std::io::stderr());
//! ```

mod check;
mod library;
mod lower;
mod model;
mod number;
mod parser;
mod syntax;
mod units;

use gem_shell::{FrontEnd, Module, Session, SourceFile, Span};

/// How deeply constructs may nest, and how many operators may be chained.
const MAX_NESTING: usize = 1000;
/// Enough for [`MAX_NESTING`] levels of every phase, whatever stack the caller has. Only what is used gets mapped.
const STACK_SIZE: usize = 128 << 20;

/// The Ada front end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ada;

impl FrontEnd for Ada {
    fn name(&self) -> &'static str {
        "ada"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["adb", "ads"]
    }

    fn compile<'a>(&self, file: &'a SourceFile, session: &mut Session<'a>) -> Option<Module> {
        let outcome = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            thread.spawn_scoped(scope, || translate(file, session)).map(|worker| worker.join())
        });
        match outcome {
            Ok(result) => result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(cause) => {
                session.error(Span::NONE, format!("cannot start a thread: {cause}"));
                None
            }
        }
    }

    fn preprocess<'a>(&self, file: &'a SourceFile, session: &mut Session<'a>) -> Vec<u8> {
        // Only a translation finds the units that a dependency file must list.
        self.compile(file, session);
        file.text().to_vec()
    }
}

fn translate<'a>(file: &'a SourceFile, session: &mut Session<'a>) -> Option<Module> {
    let mut names = syntax::lexer::reserved_names();
    let units = units::load(file, &mut names, session)?;
    let program = check::check(&units, &mut names, session);
    if session.has_errors() {
        return None;
    }
    lower::lower(&program, file, session).map_err(|diagnostic| session.report(diagnostic)).ok()
}

fn outside_subset(features: &str) -> String {
    format!("{features} are outside the supported subset of Ada")
}

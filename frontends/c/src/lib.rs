//! A C front end for GEM: C17, the common parts of C23, and the GNU extensions that real code uses.
//!
//! A file passes through four phases. The preprocessor hands tokens to the parser, which hands each construct to the
//! checker; the checker builds a typed, folded program. Lowering then turns what the file exports, and what that
//! reaches, into IL, and tags each access for the type-based oracle.

mod arena;
mod attribute;
mod builtins;
mod check;
mod constant;
mod context;
mod data;
mod dialect;
mod lexer;
mod limits;
mod literal;
mod location;
mod lower;
mod names;
mod operator;
mod parse;
mod platform;
mod preprocess;
mod token;
mod tree;
mod types;

use gem_shell::{FrontEnd, Module, Session, SourceFile, Span};

use crate::context::Context;
use crate::dialect::Dialect;

/// The C language, for the driver's list of front ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct C;

impl FrontEnd for C {
    fn name(&self) -> &'static str {
        "c"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["c", "i", "h"]
    }

    fn compile<'a>(&self, file: &'a SourceFile, session: &mut Session<'a>) -> Option<Module> {
        on_large_stack(session, |context| {
            let (mut context, program) = parse::translation_unit(context, file);
            if context.has_errors() {
                return None;
            }
            let module = lower::module(&mut context, &program, file);
            (!context.has_errors()).then_some(module)
        })?
    }

    fn preprocess<'a>(&self, file: &'a SourceFile, session: &mut Session<'a>) -> Vec<u8> {
        on_large_stack(session, |mut context| preprocess::preprocessed_text(&mut context, file)).unwrap_or_default()
    }

    fn honours_flag(&self, flag: &str) -> bool {
        Dialect::honours(flag)
    }
}

/// Runs `work` on a thread of its own, so that the limits on nesting do not depend on the caller's stack.
fn on_large_stack<'a, T: Send>(session: &mut Session<'a>, work: impl FnOnce(Context<'_, 'a>) -> T + Send) -> Option<T> {
    let outcome = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(limits::STACK_SIZE);
        let running = thread.spawn_scoped(scope, || Context::new(session).map(work))?;
        Ok(running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    outcome.unwrap_or_else(|error: std::io::Error| {
        session.error(Span::NONE, format!("cannot start a thread for the C front end: {error}"));
        None
    })
}

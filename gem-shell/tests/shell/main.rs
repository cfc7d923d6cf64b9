//! The shell as an embedder uses it.

mod api;
mod compiler;
mod driver;
#[cfg(feature = "jit")]
mod jit;

use gem_shell::Module;

#[track_caller]
fn parse(text: &str) -> Module {
    Module::from_opal(text).unwrap()
}

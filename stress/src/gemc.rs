//! The compiler as a command, for the tests that start from source files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use gem_shell::{Driver, FrontEnd};

use crate::native::Tools;

const LANGUAGES: &[&dyn FrontEnd] = &[
    #[cfg(feature = "c")]
    &gem_c::C,
    #[cfg(feature = "pascal")]
    &gem_pascal::Pascal,
    #[cfg(feature = "ada")]
    &gem_ada::Ada,
];

/// What `stress gemc` runs.
pub fn driver() -> Driver<'static> {
    LANGUAGES.iter().copied().fold(Driver::new("gemc", env!("CARGO_PKG_VERSION")), Driver::language)
}

/// A program and its first arguments.
pub struct Gemc(Vec<OsString>);

impl Gemc {
    pub fn at(gemc: PathBuf) -> Gemc {
        Gemc(vec![gemc.into()])
    }

    /// The one that is built into the `stress` program.
    pub fn within(stress: &Path) -> Gemc {
        Gemc(vec![stress.into(), "gemc".into()])
    }

    /// A command that compiles for the tools' target on one thread, with 2 GiB of memory and this much processor time.
    pub fn command(&self, tools: &Tools, seconds: u32) -> Command {
        let mut command = tools.limited(&format!("ulimit -v {}; ulimit -t {seconds}", 2 << 20));
        command.args(&self.0).arg("--jobs=1").arg(format!("--target={}", tools.triple));
        command
    }
}

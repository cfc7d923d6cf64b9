//! `gemc`: GEM's driver with three languages.

use std::io::{stderr, stdout};
use std::process::ExitCode;

use gem_shell::{Driver, FrontEnd};

const LANGUAGES: &[&dyn FrontEnd] = &[
    #[cfg(feature = "c")]
    &gem_c::C,
    #[cfg(feature = "pascal")]
    &gem_pascal::Pascal,
    #[cfg(feature = "ada")]
    &gem_ada::Ada,
];

fn main() -> ExitCode {
    let driver = LANGUAGES.iter().copied().fold(Driver::new("gemc", env!("CARGO_PKG_VERSION")), Driver::language);
    driver.run(std::env::args_os().skip(1), &mut stdout(), &mut stderr()).into()
}

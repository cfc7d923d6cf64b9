//! A compiler product: the tutorial's language beside C, Pascal and Ada, behind the command line of `gemc`.

use gem_examples::pebble::Pebble;
use gem_shell::Driver;
use std::io::{stderr, stdout};
use std::process::ExitCode;

fn main() -> ExitCode {
    let driver = Driver::new("pebblec", env!("CARGO_PKG_VERSION")).language(&Pebble);
    let driver = driver.language(&gem_c::C).language(&gem_pascal::Pascal).language(&gem_ada::Ada);
    driver.run(std::env::args_os().skip(1), &mut stdout(), &mut stderr()).into()
}

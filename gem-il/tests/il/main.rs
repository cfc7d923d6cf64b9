//! Tests of the IL's tools, in one binary.

mod opal;

use gem_il::Module;

const EVERYTHING: &str = include_str!("../stored/everything.opal");

fn parse(text: &str) -> Module {
    Module::from_opal(text).unwrap_or_else(|error| panic!("{error}"))
}

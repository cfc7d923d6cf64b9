//! Tests of the IL's tools, in one binary.

mod dominators;
mod evaluate;
mod interpret;
mod link;
mod nesting;
mod opal;
mod saved;
mod verify;

use gem_il::Module;
use gem_il::internal::{Observation, observe};

const EVERYTHING: &str = include_str!("../stored/everything.opal");

fn parse(text: &str) -> Module {
    Module::from_opal(text).unwrap_or_else(|error| panic!("{error}"))
}

/// Runs `@main`, with the oracle audited.
fn run(module: &Module) -> Observation {
    observe(module, "main", &[], true).unwrap()
}

/// Checks that each text is refused with a message that holds its cause.
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        let error = Module::from_opal(text).err().unwrap_or_else(|| panic!("accepted: {text}")).to_string();
        assert!(error.contains(cause), "`{text}` gave `{error}`, not `{cause}`");
    }
}

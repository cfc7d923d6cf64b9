//! The hidden lines of the documentation's examples, which run in the interpreter.

use crate::{Module, TargetFacts};

pub fn module() -> Module {
    Module::new(&TargetFacts::generic())
}

/// The result of a routine that takes and gives integers.
pub fn call(module: &Module, routine: &str, arguments: &[u128]) -> i64 {
    let ending = crate::interpret::observe(module, routine, arguments, false).and_then(|seen| seen.ending);
    ending.expect("the example runs")[0] as i64
}

//! The passes and their order.
//!
//! The early stage simplifies each routine, callees first, and its result is what callers inline. Then whole-module
//! facts are gathered again and dead routines go, so that the late stage spends its time only on code that is kept.
//! Any order of the passes is correct. A pass is skipped if nothing has changed since it last ran.

use gem_il::internal::Body;

use crate::context::{Changed, Context};
use crate::{Error, Level, Options, branches, flow, inline, interprocedural, loops, ranges, scalar, simplify, ssa};

#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub name: &'static str,
    pub action: Action,
    levels: u8,
}

#[derive(Clone, Copy)]
pub(crate) enum Action {
    Routine(fn(&mut Body, &mut Context) -> Changed),
    /// Ends a stage: every routine gets this far before any goes on, and the module as a whole is worked on.
    Module(fn(&mut gem_il::Module)),
}

const fn levels(levels: &[Level]) -> u8 {
    match levels {
        [] => 0,
        [first, rest @ ..] => 1 << *first as u8 | self::levels(rest),
    }
}

const SPEED: u8 = levels(&[Level::O2, Level::O3]);
const FULL: u8 = SPEED | levels(&[Level::Os]);
const BASIC: u8 = FULL | levels(&[Level::O1]);

const EVERY: u8 = BASIC | levels(&[Level::O0]);

const fn pass(name: &'static str, run: fn(&mut Body, &mut Context) -> Changed, levels: u8) -> Pass {
    Pass { name, action: Action::Routine(run), levels }
}

#[rustfmt::skip]
const PIPELINE: &[Pass] = &[
    // The early stage.
    pass("build-ssa",           ssa::run,                           BASIC),
    pass("simplify",            simplify::run,                      BASIC),
    pass("remove-dead",         scalar::dead::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("inline",              inline::run,                        EVERY),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("build-ssa",           ssa::run,                           BASIC),
    pass("simplify",            simplify::run,                      BASIC),
    pass("remove-dead",         scalar::dead::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    Pass { name: "propagate-arguments", action: Action::Module(interprocedural::arguments::run), levels: FULL },

    // The late stage.
    pass("simplify",            simplify::run,                      BASIC),
    pass("remove-dead",         scalar::dead::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("invert-loops",        loops::invert::run,                 BASIC),
    pass("unroll-short-loops",  loops::unroll::run_on_short_loops,  FULL),
    pass("simplify",            simplify::run,                      BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("propagate-ranges",    ranges::run,                        FULL),
    pass("hoist-invariants",    loops::hoist::run,                  BASIC),
    pass("promote-memory",      loops::promote::run,                FULL),
    pass("unswitch-loops",      loops::unswitch::run,               SPEED),
    pass("version-checks",      loops::version::run,                SPEED),
    pass("widen-counters",      loops::widen::run,                  FULL),
    pass("simplify",            simplify::run,                      FULL),
    pass("remove-dead",         scalar::dead::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("convert-branches",    branches::if_conversion::run,       BASIC),
    pass("replace-idioms",      loops::idioms::run,                 FULL),
    pass("final-values",        loops::final_values::run,           FULL),
    pass("vectorize-loops",     loops::vectorize::run,              SPEED),
    pass("unroll-fully",        loops::unroll::run_fully,           SPEED),
    pass("carry-fetches",       loops::carry::run,                  FULL),
    pass("unroll-partly",       loops::unroll::run_partly,          SPEED),
    pass("simplify",            simplify::run,                      FULL),
    pass("remove-dead",         scalar::dead::run,                  FULL),
    pass("clean-flow",          flow::clean::run,                   FULL),
    pass("vectorize-stores",    loops::vectorize::straight::run,    FULL),
    pass("reduce-strength",     loops::strength::run,               FULL),
    pass("hoist-invariants",    loops::hoist::run,                  FULL),
    pass("remove-dead",         scalar::dead::run,                  FULL),
    pass("sink",                branches::sink::run,                FULL),
    pass("materialize",         loops::materialize::run,            BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
];

/// The names of all passes, in the order in which they first run.
pub fn pass_names() -> Vec<&'static str> {
    let mut names: Vec<&str> = Vec::new();
    for pass in PIPELINE {
        if !names.contains(&pass.name) {
            names.push(pass.name);
        }
    }
    names
}

/// The passes that the options ask for.
pub(crate) fn select(options: &Options) -> Result<Vec<Pass>, Error> {
    let find = |name: &String| {
        PIPELINE.iter().find(|pass| pass.name == name).copied().ok_or_else(|| Error::UnknownPass(name.clone()))
    };
    for name in options.disabled.iter().chain(options.dump_after.iter().filter(|&name| name != "all")) {
        find(name)?;
    }
    let mut passes: Vec<Pass> = match &options.passes {
        Some(names) => names.iter().map(find).collect::<Result<_, _>>()?,
        None => PIPELINE.iter().filter(|pass| pass.levels & levels(&[options.level]) != 0).copied().collect(),
    };
    passes.retain(|pass| !options.disabled.iter().any(|name| name == pass.name));
    Ok(passes)
}

#[cfg(test)]
mod tests {
    use super::PIPELINE;

    /// A run of the first pass comes before a run of the second, for the given reason.
    #[rustfmt::skip]
    const ORDER: &[(&str, &str, &str)] = &[
    ];

    #[test]
    fn passes_that_feed_others_come_first() {
        for (earlier, later, reason) in ORDER {
            let first = PIPELINE.iter().position(|pass| pass.name == *earlier);
            let last = PIPELINE.iter().rposition(|pass| pass.name == *later);
            assert!(first.is_some() && first < last, "{earlier} must precede {later}: {reason}");
        }
    }
}

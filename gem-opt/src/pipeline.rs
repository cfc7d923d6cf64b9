//! The passes and their order.
//!
//! The early stage simplifies each routine, callees first, and its result is what callers inline. Then whole-module
//! facts are gathered again and dead routines go, so that the late stage spends its time only on code that is kept.
//! Any order of the passes is correct. A pass is skipped if nothing has changed since it last ran.

use gem_il::internal::Body;

use crate::context::{Changed, Context};
use crate::{
    Error, Level, Options, branches, flow, inline, interprocedural, loops, memory, ranges, scalar, simplify, ssa,
};

#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub name: &'static str,
    pub action: Action,
    levels: u8,
    /// It only tidies up after the last pass that is not such a sequel, so it runs only if that changed the flow graph.
    pub is_sequel: bool,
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
    Pass { name, action: Action::Routine(run), levels, is_sequel: false }
}

const fn then(name: &'static str, run: fn(&mut Body, &mut Context) -> Changed, levels: u8) -> Pass {
    Pass { is_sequel: true, ..pass(name, run, levels) }
}

const fn stage(name: &'static str, run: fn(&mut gem_il::Module), levels: u8) -> Pass {
    Pass { name, action: Action::Module(run), levels, is_sequel: false }
}

#[rustfmt::skip]
const PIPELINE: &[Pass] = &[
    // The early stage.
    pass("build-ssa",           ssa::run,                           BASIC),
    pass("simplify",            simplify::run,                      BASIC),
    pass("remove-dead",         scalar::dead::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("form-switches",       flow::chains::run,                  FULL),
    pass("join-tests",          branches::if_conversion::join_tests, FULL),
    pass("forward-copies",      memory::copies::run,                FULL),
    pass("remove-recursion",    flow::tail_calls::remove_recursion, FULL),
    pass("inline",              inline::run,                        EVERY),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("build-ssa",           ssa::run,                           BASIC),
    pass("simplify",            simplify::run,                      BASIC),
    pass("inline-indirect",     inline::run_on_revealed_calls,      SPEED),
    pass("forward-copies",      memory::copies::run,                FULL),
    pass("remove-dead-stores",  memory::dead_stores::run,           FULL),
    pass("remove-dead",         scalar::dead::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("thread-jumps",        flow::thread::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    stage("tabulate-switches",  flow::tables::run,                  FULL),
    stage("tabulate-locals",    memory::local_tables::run,          FULL),
    stage("propagate-arguments", interprocedural::arguments::run,   FULL),

    // The late stage.
    pass("stack-allocations",   memory::allocations::run,           FULL),
    pass("peel-scalars",        ssa::peel::run,                     FULL),
    pass("build-ssa",           ssa::run,                           FULL),
    pass("inline-recursion",    inline::run_on_own_calls,           SPEED),
    pass("merge-phis",          scalar::phis::run,                  BASIC),
    pass("propagate-constants", scalar::constants::run,             FULL),
    pass("expand-strings",      memory::strings::run,               SPEED),
    pass("expand-blocks",       memory::blocks::run,                BASIC),
    pass("simplify",            simplify::run,                      BASIC),
    pass("remove-dead",         scalar::dead::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("remove-partial",      scalar::partial::run,               FULL),
    pass("thread-jumps",        flow::thread::run,                  FULL),
    pass("clean-flow",          flow::clean::run,                   FULL),
    pass("reassociate",         scalar::reassociate::run,           FULL),
    pass("start-scans",         loops::scans::run,                  SPEED),
    pass("invert-loops",        loops::invert::run,                 BASIC),
    then("simplify",            simplify::run,                      BASIC),
    then("clean-flow",          flow::clean::run,                   BASIC),
    pass("unroll-short-loops",  loops::unroll::run_on_short_loops,  FULL),
    then("simplify",            simplify::run,                      FULL),
    then("build-ssa",           ssa::run,                           FULL),
    then("remove-dead",         scalar::dead::run,                  FULL),
    then("clean-flow",          flow::clean::run,                   FULL),
    then("unroll-short-loops",  loops::unroll::run_on_short_loops,  FULL),
    then("simplify",            simplify::run,                      FULL),
    then("build-ssa",           ssa::run,                           FULL),
    then("clean-flow",          flow::clean::run,                   FULL),
    pass("propagate-ranges",    ranges::run,                        FULL),
    pass("hoist-invariants",    loops::hoist::run,                  BASIC),
    pass("promote-memory",      loops::promote::run,                FULL),
    pass("unswitch-loops",      loops::unswitch::run,               SPEED),
    pass("version-checks",      loops::version::run,                SPEED),
    then("simplify",            simplify::run,                      SPEED),
    then("clean-flow",          flow::clean::run,                   SPEED),
    then("propagate-ranges",    ranges::run,                        SPEED),
    then("hoist-invariants",    loops::hoist::run,                  SPEED),
    then("promote-memory",      loops::promote::run,                SPEED),
    pass("widen-counters",      loops::widen::run,                  FULL),
    pass("merge-phis",          scalar::phis::run,                  FULL),
    pass("fold",                simplify::fold,                     FULL),
    pass("remove-dead",         scalar::dead::run,                  BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("hoist-heads",         flow::tails::hoist_heads,           FULL),
    pass("convert-branches",    branches::if_conversion::run,       BASIC),
    then("fold",                simplify::fold,                     FULL),
    then("remove-dead",         scalar::dead::run,                  FULL),
    pass("flatten-loops",       loops::vectorize::flatten::run,     SPEED),
    then("fold",                simplify::fold,                     SPEED),
    then("remove-dead",         scalar::dead::run,                  SPEED),
    then("clean-flow",          flow::clean::run,                   SPEED),
    pass("replace-idioms",      loops::idioms::run,                 FULL),
    pass("remove-dead",         scalar::dead::run,                  FULL),
    pass("final-values",        loops::final_values::run,           FULL),
    pass("vectorize-loops",     loops::vectorize::run,              SPEED),
    pass("unroll-fully",        loops::unroll::run_fully,           SPEED),
    then("simplify",            simplify::run,                      SPEED),
    then("build-ssa",           ssa::run,                           SPEED),
    then("remove-dead",         scalar::dead::run,                  SPEED),
    then("clean-flow",          flow::clean::run,                   SPEED),
    then("propagate-ranges",    ranges::run,                        SPEED),
    then("hoist-invariants",    loops::hoist::run,                  SPEED),
    then("vectorize-loops",     loops::vectorize::run,              SPEED),
    pass("carry-fetches",       loops::carry::run,                  FULL),
    pass("unroll-partly",       loops::unroll::run_partly,          SPEED),
    pass("expand-division",     scalar::division::run,              BASIC),
    pass("simplify",            simplify::run,                      FULL),
    pass("form-switches",       flow::chains::run,                  FULL),
    pass("remove-dead-stores",  memory::dead_stores::run,           FULL),
    pass("remove-dead",         scalar::dead::run,                  FULL),
    pass("clean-flow",          flow::clean::run,                   FULL),
    pass("merge-accesses",      memory::merge::run,                 FULL),
    pass("vectorize-stores",    loops::vectorize::straight::run,    FULL),
    pass("reduce-strength",     loops::strength::run,               FULL),
    pass("hoist-invariants",    loops::hoist::run,                  FULL),
    pass("share-values",        loops::share::run,                  FULL),
    pass("join-checks",         branches::checks::run,              FULL),
    pass("shorten-chains",      scalar::chains::run,                SPEED),
    pass("split-branches",      branches::split::run,               SPEED),
    pass("remove-dead",         scalar::dead::run,                  FULL),
    pass("sink",                branches::sink::run,                FULL),
    pass("merge-tails",         flow::tails::merge,                 FULL),
    pass("mark-tail-calls",     flow::tail_calls::mark,             FULL),
    pass("materialize",         loops::materialize::run,            BASIC),
    pass("clean-flow",          flow::clean::run,                   BASIC),
    pass("delay-steps",         scalar::steps::delay,               FULL),
    pass("share-edges",         flow::edges::share,                 BASIC),
];

/// Passes whose changes give `simplify` too little to do to run it again.
pub(crate) const TIDYING: &[&str] =
    &["remove-dead", "clean-flow", "remove-dead-stores", "hoist-heads", "form-switches"];

/// Not a pass, but it can be turned off like one: what callers learn of their callees' effects.
pub(crate) const SUMMARIES: &str = "summaries";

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
    let disabled = options.disabled.iter().filter(|&name| name != SUMMARIES);
    for name in disabled.chain(options.dump_after.iter().filter(|&name| name != "all")) {
        find(name)?;
    }
    let (mut passes, level) = match &options.passes {
        Some(names) => (names.iter().map(find).collect::<Result<_, _>>()?, EVERY),
        None => (PIPELINE.to_vec(), levels(&[options.level])),
    };
    passes.retain(|pass| pass.levels & level != 0 && !options.disabled.iter().any(|name| name == pass.name));
    Ok(passes)
}

#[cfg(test)]
mod tests {
    use super::PIPELINE;

    /// A run of the first pass comes before a run of the second, for the given reason.
    #[rustfmt::skip]
    const ORDER: &[(&str, &str, &str)] = &[
        ("remove-recursion", "inline", "a routine that no longer calls itself can be inlined whole"),
        ("inline", "build-ssa", "a local that was passed by address can leave memory"),
        ("simplify", "inline-indirect", "a call is direct once its target has been propagated"),
        ("propagate-arguments", "propagate-constants", "constant parameters decide loops"),
        ("remove-partial", "thread-jumps", "a fetch that became a phi can settle a test"),
        ("reassociate", "hoist-invariants", "invariant terms must be one tuple"),
        ("form-switches", "tabulate-switches", "a chain of tests may only pick constants"),
        ("inline", "form-switches", "the last test of an inlined predicate has become a branch"),
        ("stack-allocations", "build-ssa", "a block that has become a local can leave memory"),
        ("start-scans", "invert-loops", "a scan is easier to know without its guard"),
        ("join-tests", "invert-loops", "inversion would part the two tests of a range"),
        ("propagate-ranges", "expand-division", "a dividend that cannot be negative divides for less"),
        ("vectorize-loops", "merge-accesses", "the vectorizer wants one element for each access"),
        ("merge-tails", "mark-tail-calls", "marking gives a call a return of its own"),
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

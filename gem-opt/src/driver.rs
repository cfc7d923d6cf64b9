//! Runs the pipeline over a module, and gives every pass timing, dumps and verification.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use bumpalo::Bump;
use gem_il::internal::{Body, Definition, Machine, Routine, body_text, panic_message, verify_body};
use gem_il::{Inlining, Module, Symbol};

use crate::context::{Cache, Changed, Context, Finished, Unit};
use crate::inline::profile::Profile;
use crate::interprocedural::call_graph::CallGraph;
use crate::interprocedural::executor::Spares;
use crate::interprocedural::globals::Globals;
use crate::interprocedural::references::References;
use crate::interprocedural::summary::Summary;
use crate::pipeline::{self, Action, Pass};
use crate::{Dump, Error, Options, Report};

/// Optimizes every routine of a valid module in place, on the current rayon pool, and drops the definitions that
/// nothing can reach. Up-level access must have been lowered.
///
/// # Errors
/// If the options name an unknown pass, or if a pass fails. The module must not be compiled then.
pub fn optimize(module: &mut Module, machine: &dyn Machine, options: &Options) -> Result<Report, Error> {
    optimize_with(&Spares::default(), module, machine, options)
}

/// [`optimize`], with the scratch space of earlier calls.
pub fn optimize_with(
    spares: &Spares<Worker>,
    module: &mut Module,
    machine: &dyn Machine,
    options: &Options,
) -> Result<Report, Error> {
    let passes = pipeline::select(options)?;
    let mut report = Report::default();
    let references = References::of(module);
    references.drop_dead_definitions(module);
    // A pass over the module outdates them, and the next stage that has work gathers them again.
    let mut references = Some(references);
    for stage in passes.split_inclusive(|pass| matches!(pass.action, Action::Module(_))) {
        run_stage(spares, module, machine, options, stage, &mut references, &mut report)?;
        if let Some(&Pass { name, action: Action::Module(run), .. }) = stage.last() {
            timed(options, &mut report, name, || run(module));
            references = None;
        }
    }
    Ok(report)
}

fn timed<T>(options: &Options, report: &mut Report, name: &'static str, work: impl FnOnce() -> T) -> T {
    let start = options.time_passes.then(Instant::now);
    let result = work();
    start.into_iter().for_each(|start| report.add_time(name, start.elapsed()));
    result
}

#[derive(Default)]
pub struct Worker {
    body: Body,
    arena: Bump,
    cache: Cache,
}

fn run_stage(
    spares: &Spares<Worker>,
    module: &mut Module,
    machine: &dyn Machine,
    options: &Options,
    passes: &[Pass],
    references: &mut Option<References>,
    report: &mut Report,
) -> Result<(), Error> {
    let only_inlines = options.only_inlines();
    let must_inline = |symbol: Symbol| {
        let entry = &module.symbols[symbol];
        entry.attributes.inlining == Inlining::Always && entry.is_defined()
    };
    let is_idle = !passes.iter().any(|pass| matches!(pass.action, Action::Routine(_)));
    if is_idle || only_inlines && !module.symbols.keys().any(must_inline) {
        return Ok(());
    }
    let references =
        references.get_or_insert_with(|| timed(options, report, "(call graph)", || References::of(module)));
    let (graph, globals) = timed(options, report, "(call graph)", || {
        let wanted = |symbol| !only_inlines || must_inline(symbol) || references.from(symbol).any(must_inline);
        let globals = if only_inlines { Globals::unknown(module) } else { Globals::of(module) };
        (CallGraph::among(module, references, wanted), globals)
    });
    let results = graph.run(spares, |worker, symbol, earlier| {
        let unit = Unit { module, machine, options, globals: &globals, earlier };
        let Some(routine) = module.symbols[symbol].routine() else { return Finished::default() };
        let outcome = catch_unwind(AssertUnwindSafe(|| worker.optimize(unit, symbol, routine, passes)));
        let outcome = outcome.unwrap_or_else(|payload| {
            *worker = Worker::default();
            let (routine, cause) = (module.name(symbol).into(), panic_message(&*payload).into());
            Err(gem_il::Error::Panic { routine, cause }.into())
        });
        outcome.unwrap_or_else(|error| Finished { error: Some(error), ..Finished::default() })
    });
    for (symbol, finished) in results {
        if let Some(error) = finished.error {
            return Err(error);
        }
        if let Some(routine) = finished.routine {
            references.note(symbol, &routine);
            module.symbols[symbol].definition = Definition::Routine(Box::new(routine));
        }
        report.absorb(finished.report);
    }
    timed(options, report, "(call graph)", || references.drop_dead_definitions(module));
    Ok(())
}

impl Worker {
    fn optimize(&mut self, unit: Unit, symbol: Symbol, routine: &Routine, passes: &[Pass]) -> Result<Finished, Error> {
        self.arena.reset();
        let (body, options) = (&mut self.body, unit.options);
        let mut context = Context::new(unit, &self.arena, &mut self.cache);
        let mut report = Report::default();
        timed(options, &mut report, "(expand)", || body.expand(symbol, routine));
        // The passes that have run since the last change, or that made it.
        let mut settled: Vec<&str> = Vec::with_capacity(passes.len());
        let mut has_sequels = false;
        for pass in passes {
            let Action::Routine(run) = pass.action else { continue };
            context.pass = pass.name;
            let mut changed = Changed::Nothing;
            if !settled.contains(&pass.name) && (has_sequels || !pass.is_sequel) || options.passes.is_some() {
                changed = timed(options, &mut report, pass.name, || run(body, &mut context));
                context.invalidate(changed);
                if changed != Changed::Nothing {
                    settled
                        .retain(|&name| matches!(name, "simplify" | "fold") && pipeline::TIDYING.contains(&pass.name));
                }
                settled.push(pass.name);
                settled.extend((pass.name == "simplify").then_some("fold"));
            }
            if !pass.is_sequel {
                has_sequels = changed == Changed::Flow;
            }
            inspect(body, &mut context)?;
        }
        let has_readers = !unit.earlier.is_all_others();
        let summary =
            timed(options, &mut report, "(summaries)", || has_readers.then(|| Summary::of(body, &mut context))?);
        let routine = timed(options, &mut report, "(compact)", || body.compact());
        let measure = || Profile::of(&unit, body, &context.dominators(body), &routine);
        let inlines = has_readers && passes.iter().any(|pass| matches!(pass.name, "inline" | "inline-indirect"));
        let profile = inlines.then(|| timed(options, &mut report, "(summaries)", measure));
        report.absorb(context.report);
        Ok(Finished { routine: Some(routine), summary, profile, report, error: None })
    }
}

/// Verifies and dumps the routine after a pass, as far as the options ask.
fn inspect(body: &Body, context: &mut Context) -> Result<(), Error> {
    let (Unit { module, options, .. }, pass) = (context.unit, context.pass);
    if options.verify_each {
        verify_body(module, body).map_err(|cause| Error::BrokenByPass { pass, cause })?;
    }
    if options.dump_after.iter().any(|name| name == pass || name == "all") {
        context.report.dumps.push(Dump { pass, routine: body.symbol, text: body_text(module, body) });
    }
    Ok(())
}

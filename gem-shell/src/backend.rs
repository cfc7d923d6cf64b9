//! Takes a module through the phases: verify, lower nesting, optimize, and generate each routine, callees first.

use crate::{Compiler, Error, Linkage, Module, Report, Symbol, TargetFacts};
use gem_cg::code::{Code, Referent};
use gem_cg::{Generator, Support, Unit};
use gem_il::internal::{Body, Definition, Verifier, lower_nesting, panic_message, verify_declarations};
use gem_opt::internal::{CallGraph, Spares, Worker, optimize_with};
use rayon::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

/// So many routines are verified with one set of scratch buffers.
const ROUTINES_PER_TASK: usize = 64;
/// After a routine of more tuples, those buffers are not worth keeping.
const SMALL_ROUTINE: usize = 10_000;

/// What a compiler keeps from one small module to the next, so that it need not allocate it again.
#[derive(Default)]
pub(crate) struct Scratch {
    verifiers: Spares<(Verifier, Body)>,
    optimizers: Spares<Worker>,
    generators: Spares<(Generator, u64)>,
    /// Numbers the runs of the generators, each of which remembers the last one that it took part in.
    runs: AtomicU64,
}

/// A module with the code of its routines, in the order of their symbols.
pub(crate) struct Compiled<'a> {
    pub compiler: &'a Compiler,
    pub module: Module,
    pub routines: Vec<(Symbol, Code)>,
}

impl Compiler {
    /// Checks that `module` is well formed and for this target.
    pub(crate) fn accept(&self, module: &mut Module) -> Result<(), Error> {
        let (ours, theirs) = (self.target(), module.target());
        if theirs != ours && *theirs != TargetFacts::generic() {
            return Err(Error::InvalidModule(format!("it is for `{}`, not for `{}`", theirs.triple, ours.triple)));
        }
        module.set_target(ours);
        verify_declarations(module)?;
        let routines: Vec<Symbol> = module.routines().map(|(symbol, _)| symbol).collect();
        let first_violation = |batch: &[Symbol]| {
            let (mut verifier, mut body) = self.scratch.verifiers.take();
            let violation = batch.iter().find_map(|&routine| verifier.expand(module, routine, &mut body).err());
            if violation.is_none() && body.tuples.len() <= SMALL_ROUTINE {
                self.scratch.verifiers.keep((verifier, body));
            }
            violation
        };
        let violation = match routines.len() {
            ..=ROUTINES_PER_TASK => first_violation(&routines),
            _ => routines.par_chunks(ROUTINES_PER_TASK).find_map_first(first_violation),
        };
        violation.map_or(Ok(()), Err)
    }

    pub(crate) fn optimize(&self, module: &mut Module, report: &mut Report) -> Result<(), Error> {
        report.time("verify", || guarded("the module", || self.accept(module)))?;
        let findings = report.time("optimize", || {
            guarded("the module", || {
                lower_nesting(module);
                optimize_with(&self.scratch.optimizers, module, self.machine, &self.optimizer).map_err(|error| {
                    match error {
                        gem_opt::Error::Il(error) => error,
                        gem_opt::Error::UnknownPass(_) => Error::InvalidOption(error.to_string()),
                        _ => Error::Defect(error.to_string()),
                    }
                })
            })
        })?;
        report.absorb(findings, module);
        Ok(())
    }
}

impl<'a> Compiled<'a> {
    /// `adjust` sees the module last before code is generated.
    pub fn new(
        compiler: &'a Compiler,
        mut module: Module,
        report: &mut Report,
        adjust: impl FnOnce(&mut Module) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        compiler.optimize(&mut module, report)?;
        report.time("generate code", || {
            for symbol in module.symbols.values_mut() {
                if symbol.attributes.linkage == Linkage::InlineOnly {
                    (symbol.attributes.linkage, symbol.definition) = (Linkage::External, Definition::None);
                }
            }
            let support = guarded("the module", || gem_cg::prepare(&mut module))?;
            adjust(&mut module)?;
            let mut routines = generate(compiler, &module, &support)?;
            if free_helper_names(&mut module, &routines) && compiler.generator.assembly {
                routines = generate(compiler, &module, &support)?;
            }
            Ok(Compiled { compiler, module, routines })
        })
    }
}

fn generate(compiler: &Compiler, module: &Module, support: &Support) -> Result<Vec<(Symbol, Code)>, Error> {
    let unit = Unit { module, target: compiler.machine, support, settings: compiler.generator };
    let run = compiler.scratch.runs.fetch_add(1, Ordering::Relaxed);
    let graph = if unit.settings.optimize { CallGraph::of(module) } else { CallGraph::without_edges(module) };
    let results = graph.run(&compiler.scratch.generators, |(generator, last_run), symbol, earlier| {
        if std::mem::replace(last_run, run) != run {
            generator.forget_module();
        }
        let clobbers =
            |callee| earlier.get(callee).and_then(|done: &Result<Code, _>| Some(done.as_ref().ok()?.clobbers));
        let code = guarded(module.name(symbol), || generator.generate(&unit, symbol, &clobbers));
        if code.is_err() {
            *generator = Generator::default();
        }
        code
    });
    results.into_iter().map(|(symbol, code)| Ok((symbol, code?))).collect()
}

/// Renames each internal symbol that only happens to be called like a library routine that the code needs.
fn free_helper_names(module: &mut Module, routines: &[(Symbol, Code)]) -> bool {
    let mut renamed = false;
    for relocation in routines.iter().flat_map(|(_, code)| &code.text.relocations) {
        if let Referent::Helper(name) = relocation.referent
            && let Some(symbol) = module.find(name)
            && module.symbols[symbol].attributes.linkage == Linkage::Internal
        {
            module.rename(symbol, module.unused_name(name));
            renamed = true;
        }
    }
    renamed
}

/// Turns a panic in `work` into an error that names `subject`.
fn guarded<T>(subject: &str, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|panic| Err(Error::Panic { routine: subject.into(), cause: panic_message(&*panic).into() }))
}

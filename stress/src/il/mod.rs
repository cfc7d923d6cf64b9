//! Random IL: the interpreter on a module must agree with the interpreter after optimization, and with machine code.

mod generate;
mod plan;
mod run;

pub use plan::{Plan, Plans, Shrinker};

use gem_il::internal::{FaultKind, GenericMachine, Stop, lower_nesting, module_text};
use gem_il::{Module, TargetFacts};
use gem_opt::{Level, Options};
use gem_shell::{Compiler, Format};
use proptest::test_runner::{Config, TestCaseError, TestError, TestRunner};

use crate::Dice;
use crate::native::Runner;
use plan::{Cut, Pruner};
use run::Trace;

/// A module, and how to compile it.
pub struct Case {
    pub module: Module,
    /// The name of the routine to run.
    main: String,
    options: Options,
    /// For machine code, which is made from the optimized module if `options` has its own passes.
    compiler: Option<Compiler>,
    expected: Trace,
}

fn options(mut dice: Dice, pruner: &mut Pruner) -> Options {
    let mut options =
        Options::new(dice.pick(&[Level::O0, Level::O1, Level::O2, Level::O2, Level::O2, Level::O3, Level::Os]));
    options.verify_each = true;
    let names = gem_opt::pass_names();
    if dice.chance(40) {
        // Few passes find anything to do before these.
        let start = if dice.chance(80) { &["build-ssa", "simplify", "clean-flow"][..] } else { &[] };
        let further: Vec<_> = (0..dice.between(3, 30)).map(|_| dice.pick(&names)).collect();
        let kept = start.iter().chain(&further).zip(0..).filter(|&(_, index)| pruner.keeps(dice.child(index)));
        options.passes = Some(kept.map(|(name, _)| name.to_string()).collect());
    } else if options.level != Level::O0 {
        let cut = names.iter().zip(0..).filter(|&(_, index)| !pruner.keeps(dice.child(index)));
        options.disabled = cut.map(|(name, _)| name.to_string()).collect();
    }
    options
}

impl Case {
    /// `None` if the program takes too many steps.
    pub fn new(plan: &Plan) -> Result<Option<Case>, String> {
        let mut case = Case::build(plan, &mut plan.pruner())?;
        case.module.verify().map_err(|error| format!("the generator: {error}"))?;
        // The audit is slow, and it tests only this crate and itself.
        match run::withdraw_broken_promises(&mut case.module, &case.main, plan.seed.is_multiple_of(16)) {
            Ok(expected) => Ok(Some(Case { expected, ..case })),
            Err(Stop::Fault(fault)) if fault.kind == FaultKind::Limit => Ok(None),
            Err(stop) => Err(format!("the generator: {}", run::describe(&stop, &case.module))),
        }
    }

    /// The case even if it is not fit to run, to show it.
    pub fn unchecked(plan: &Plan) -> Result<Case, String> {
        Case::new(plan).ok().flatten().map_or_else(|| Case::build(plan, &mut plan.pruner()), Ok)
    }

    fn build(plan: &Plan, pruner: &mut Pruner) -> Result<Case, String> {
        let (dice, prefix) =
            (Dice::new(plan.seed), if plan.target.is_some() { format!("m{}_", plan.seed) } else { String::new() });
        let compiler = plan.target.as_deref().map(Compiler::new).transpose().map_err(|error| error.to_string())?;
        let target = compiler.as_ref().map_or_else(TargetFacts::generic, |compiler| compiler.target().clone());
        let module = generate::module(dice.child(0), pruner, &target, &prefix)
            .map_err(|error| format!("the generator: {error}"))?;
        let (options, mut settings) = (options(dice.child(1), pruner), dice.child(2));
        let compiler = compiler.map(|compiler| {
            let compiler = compiler.level(options.level).verify_each(true);
            compiler.shared_library(settings.chance(15)).debug_info(settings.chance(10))
        });
        Ok(Case { module, main: prefix + "main", options, compiler, expected: Trace::new() })
    }

    fn candidates(plan: &Plan) -> Vec<(u64, Cut)> {
        let mut pruner = plan.pruner();
        drop(Case::build(plan, &mut pruner));
        pruner.candidates
    }

    pub fn optimized(&self) -> Result<Module, String> {
        let mut module = self.module.clone();
        lower_nesting(&mut module);
        gem_opt::optimize(&mut module, &GenericMachine, &self.options).map_err(|error| error.to_string())?;
        module.verify().map_err(|error| format!("after optimization: {error}"))?;
        Ok(module)
    }

    fn check_interpreted(&self, optimized: &Module) -> Result<(), String> {
        let actual = run::trace(optimized, &self.main)
            .map_err(|stop| format!("after optimization: {}", run::describe(&stop, optimized)))?;
        self.compare(&actual)
    }

    fn compare(&self, actual: &[u64]) -> Result<(), String> {
        let length = actual.len().max(self.expected.len());
        (0..length).find(|&index| actual.get(index) != self.expected.get(index)).map_or(Ok(()), |index| {
            Err(format!("wrong code: note {index} is {:x?}, not {:x?}", actual.get(index), self.expected.get(index)))
        })
    }

    /// Checks what the interpreter can, and gives the object file if the case has a target.
    fn compile(&self) -> Result<Option<Vec<u8>>, String> {
        let module = if self.compiler.is_none() || self.options.passes.is_some() {
            let optimized = self.optimized()?;
            self.check_interpreted(&optimized)?;
            optimized
        } else {
            self.module.clone()
        };
        let output = self.compiler.as_ref().map(|compiler| compiler.compile(module, Format::Object));
        Ok(output.transpose().map_err(|error| error.to_string())?.map(|output| output.bytes))
    }

    /// The module in Opal, after a comment with the options that it is compiled with.
    pub fn text(&self) -> String {
        let list = |flag: &str, names: &[String]| format!(" --{flag}={}", names.join(","));
        let passes = self.options.passes.as_deref().map_or(String::new(), |names| list("passes", names));
        let is_disabled = self.compiler.is_none() && !self.options.disabled.is_empty();
        let disabled = if is_disabled { list("disable-pass", &self.options.disabled) } else { String::new() };
        format!("; -{:?}{passes}{disabled}\n{}", self.options.level, module_text(&self.module))
    }
}

/// The verdict on each plan: whether it could be run, or what went wrong. All machine code is linked and run at once.
pub fn check_all(plans: &[Plan], runner: Option<&Runner>) -> Vec<Result<bool, String>> {
    let (mut verdicts, mut linked, mut objects) = (Vec::new(), Vec::new(), Vec::new());
    for (index, plan) in plans.iter().enumerate() {
        crate::watchdog::starting(plan.seed);
        verdicts.push(Case::new(plan).and_then(|case| {
            let Some(case) = case else { return Ok(false) };
            if let Some(object) = case.compile()? {
                objects.push((case.main.clone(), object));
                linked.push((index, case));
            }
            Ok(true)
        }));
    }
    if let Some(runner) = runner {
        for ((index, case), trace) in linked.iter().zip(runner.traces(&objects)) {
            verdicts[*index] = trace.and_then(|trace| case.compare(&trace)).map(|()| true);
        }
    }
    verdicts
}

pub fn check(plan: &Plan, runner: Option<&Runner>) -> Result<bool, String> {
    check_all(std::slice::from_ref(plan), runner).remove(0)
}

/// A small plan that fails in the same manner as `plan` does with `cause`, and its own cause.
pub fn shrink(plan: &Plan, cause: &str, runner: Option<&Runner>) -> (Plan, String) {
    let manner = |cause: &str| cause.split_whitespace().next().map(String::from);
    let config = Config { max_shrink_iters: 3000, failure_persistence: None, ..Config::default() };
    let test = |plan: Plan| match check(&plan, runner) {
        Err(found) if manner(&found) == manner(cause) => Err(TestCaseError::fail(found)),
        _ => Ok(()),
    };
    match TestRunner::new(config).run_one(Shrinker::new(plan.clone()), test) {
        Err(TestError::Fail(found, smaller)) => (smaller, found.to_string()),
        _ => (plan.clone(), cause.into()),
    }
}

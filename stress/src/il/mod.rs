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

pub const LEVELS: [Level; 5] = [Level::O0, Level::O1, Level::O2, Level::O3, Level::Os];

/// A module, and how to compile it.
pub struct Case {
    pub module: Module,
    /// The name of the routine to run.
    main: String,
    options: Options,
    /// `None` for the interpreter alone.
    compiler: Option<Compiler>,
    expected: Trace,
}

fn options(mut dice: Dice, pruner: &mut Pruner) -> Options {
    let mut options = Options::new(if dice.chance(30) { Level::O2 } else { dice.pick(&LEVELS) });
    // It takes a third of the time, and broken IL mostly shows without it.
    options.verify_each = dice.child(1000).chance(25);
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
        let mut case = Case::unrun(plan)?;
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
        Case::new(plan).ok().flatten().map_or_else(|| Case::unrun(plan), Ok)
    }

    /// The case as it is generated, with its blind promises and without an expectation.
    pub fn unrun(plan: &Plan) -> Result<Case, String> {
        Case::build(plan, &mut plan.pruner())
    }

    fn build(plan: &Plan, pruner: &mut Pruner) -> Result<Case, String> {
        let (dice, prefix) =
            (Dice::new(plan.seed), if plan.target.is_some() { format!("m{}_", plan.seed) } else { String::new() });
        let (options, mut settings) = (options(dice.child(1), pruner), dice.child(2));
        let compiler = compiler(plan.target.as_deref(), &options)?.map(|compiler| {
            let [is_shared, is_described] =
                [0, 1].map(|index| settings.chance(15) && pruner.keeps(settings.child(index)));
            compiler.shared_library(is_shared).debug_info(is_described)
        });
        let target = compiler.as_ref().map_or_else(TargetFacts::generic, |compiler| compiler.target().clone());
        let module = generate::module(dice.child(0), pruner, &target, &prefix)
            .map_err(|error| format!("the generator: {error}"))?;
        Ok(Case { module, main: prefix + "main", options, compiler, expected: Trace::new() })
    }

    fn candidates(plan: &Plan) -> Vec<(u64, Cut)> {
        let mut pruner = plan.pruner();
        drop(Case::build(plan, &mut pruner));
        pruner.candidates
    }

    /// A case as [`text`](Self::text) gives it, to run in the interpreter or on a target.
    pub fn read(text: &str, target: Option<&str>) -> Result<Case, String> {
        let mut words =
            text.lines().find_map(|line| line.strip_prefix("; -")).ok_or("there is no line of options")?.split(' ');
        let name = words.next();
        let mut options = Options::new(
            LEVELS.into_iter().find(|level| Some(&*format!("{level:?}")) == name).ok_or("there is no such level")?,
        );
        let (word, names) = (
            words.next(),
            words.next().unwrap_or_default().split_terminator(',').map(String::from).collect::<Vec<_>>(),
        );
        match word {
            Some("passes") => options.passes = Some(names),
            Some("only") => options.disabled = other_passes(&names),
            _ => {}
        }
        options.verify_each = true;
        let mut module = Module::from_opal(text).map_err(|error| error.to_string())?;
        let found = module.symbols.keys().find(|&symbol| module.name(symbol).ends_with("main"));
        // The runner has a `main` of its own.
        let (main, compiler) = (String::from("case_main"), compiler(target, &options)?);
        module.rename(found.ok_or("there is no main routine")?, main.clone());
        let expected =
            run::withdraw_broken_promises(&mut module, &main, true).map_err(|stop| run::describe(&stop, &module))?;
        Ok(Case { module, main, options, compiler, expected })
    }

    pub fn optimized(&self) -> Result<Module, String> {
        if let Some(compiler) = &self.compiler {
            let output =
                compiler.compile(self.module.clone(), Format::OptimizedOpal).map_err(|error| error.to_string())?;
            return Module::from_opal(&String::from_utf8_lossy(&output.bytes))
                .map_err(|error| format!("after optimization: {error}"));
        }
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

    /// Gives the object file if the case has a target, and else checks it in the interpreter.
    fn compile(&self) -> Result<Option<Vec<u8>>, String> {
        let Some(compiler) = &self.compiler else { return self.check_interpreted(&self.optimized()?).map(|()| None) };
        compiler
            .compile(self.module.clone(), Format::Object)
            .map(|output| Some(output.bytes))
            .map_err(|error| error.to_string())
    }

    pub fn assembly(&self) -> Option<Vec<u8>> {
        Some(self.compiler.as_ref()?.compile(self.module.clone(), Format::Assembly).ok()?.bytes)
    }

    pub fn check(&self, runner: Option<&Runner>) -> Result<(), String> {
        let Some((object, runner)) = self.compile()?.zip(runner) else { return Ok(()) };
        self.judge(runner.traces(&[(self.main.clone(), object)]).remove(0))
    }

    /// If machine code is wrong, the interpreter says whether the optimizer is to blame.
    fn judge(&self, trace: Result<Trace, String>) -> Result<(), String> {
        trace.and_then(|trace| self.compare(&trace)).or_else(|cause| {
            self.check_interpreted(&self.optimized()?)?;
            Err(format!("machine code: {cause}"))
        })
    }

    /// The module in Opal, after a comment with the options that it is compiled with.
    pub fn text(&self) -> String {
        let passes = match &self.options.passes {
            Some(names) => format!(" passes {}", names.join(",")),
            None if self.options.disabled.is_empty() => String::new(),
            None => format!(" only {}", other_passes(&self.options.disabled).join(",")),
        };
        format!("; -{:?}{passes}\n{}", self.options.level, module_text(&self.module))
    }
}

fn other_passes(names: &[String]) -> Vec<String> {
    gem_opt::pass_names().into_iter().map(String::from).filter(|name| !names.contains(name)).collect()
}

fn compiler(target: Option<&str>, options: &Options) -> Result<Option<Compiler>, String> {
    let compiler = target.map(Compiler::new).transpose().map_err(|error| error.to_string())?;
    Ok(compiler.map(|compiler| compiler.level(options.level).verify_each(true).optimizer(options.clone())))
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
            verdicts[*index] = case.judge(trace).map(|()| true);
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

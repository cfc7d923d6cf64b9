//! Interprets generated modules.

use gem_il::internal::{Definition, Interpreter, InterpreterOptions, Sandbox, Stop, lower_nesting};
use gem_il::{Flags, Location, Module};

/// The words that a program noted.
pub type Trace = Vec<u64>;

/// Runs a module without up-level access, and gives the locations of the broken promises if they are `forgiven`.
fn interpret(
    module: &Module,
    main: &str,
    options: InterpreterOptions,
    forgiven: bool,
) -> Result<(Trace, Vec<Location>), Stop> {
    let mut host = Sandbox::default();
    let mut interpreter = Interpreter::new(module, &mut host, options)?;
    interpreter.broken_promises = forgiven.then(Default::default);
    interpreter.call(&mut host, module.find(main).ok_or(Stop::Exit(1))?, &[])?;
    let trace = host.calls.iter().flat_map(|(_, arguments)| arguments).map(|&word| word as u64).collect();
    Ok((trace, interpreter.broken_promises.into_iter().flatten().collect()))
}

pub fn describe(stop: &Stop, module: &Module) -> String {
    if let Stop::Fault(fault) = stop { fault.describe(module) } else { format!("{stop:?}") }
}

fn options(steps: u64, check_oracle: bool) -> InterpreterOptions {
    InterpreterOptions { steps, stack_size: 1 << 19, check_oracle, ..InterpreterOptions::default() }
}

/// The most tuples that a generated program may execute.
const STEPS: u64 = 200_000;

pub fn trace(module: &Module, main: &str) -> Result<Trace, Stop> {
    // Inlining can put several large frames into one.
    let options = InterpreterOptions { stack_size: 16 << 20, ..options(STEPS * 20, false) };
    interpret(module, main, options, false).map(|(trace, _)| trace)
}

/// Runs a module, and takes the promises off the tuples that broke them. What is left promises all that it can.
pub fn withdraw_broken_promises(module: &mut Module, main: &str, check_oracle: bool) -> Result<Trace, Stop> {
    let mut lowered = module.clone();
    lower_nesting(&mut lowered);
    let (trace, broken) = interpret(&lowered, main, options(STEPS, check_oracle), true)?;
    for symbol in module.symbols.values_mut() {
        let Definition::Routine(routine) = &mut symbol.definition else { continue };
        for tuple in routine.tuples.values_mut().iter_mut().filter(|tuple| tuple.flags.has(Flags::PROMISES)) {
            let location = routine.tables.positions[tuple.position].location;
            if location != Location::UNKNOWN && broken.contains(&location) {
                tuple.flags = tuple.flags.without(Flags::PROMISES);
            }
        }
    }
    Ok(trace)
}

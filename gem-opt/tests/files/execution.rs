//! Interprets the exported routines of a module on sample arguments, so that two versions can be compared.
//!
//! Each pointer parameter gets the middle of a buffer of its own, and in a second run all get nearby places in one.
//! A run that is undefined in the original, or in which its oracle is wrong, is left out.

use gem_il::internal::{Observation, module_text, observe};
use gem_il::{Linkage, Module, Type};

const ARGUMENTS: [i64; 8] = [0, 1, 2, 3, 7, 20, -1, -6];
const BUFFERS: usize = 4;
const BUFFER_SIZE: usize = 1024;
/// The most runs of one driver.
const MOST_RUNS: usize = 12;

pub struct Behaviour {
    /// Opal for the buffers and for the routines that pass them.
    drivers: String,
    runs: Vec<Run>,
}

struct Run {
    driver: String,
    arguments: Vec<u128>,
    observation: Observation,
}

impl Behaviour {
    pub fn of(module: &Module, samples: Option<Vec<i64>>) -> Result<Behaviour, String> {
        let samples = samples.unwrap_or(ARGUMENTS.into());
        let (mut drivers, mut planned) = ((0..BUFFERS).map(buffer).collect::<String>(), Vec::new());
        for (symbol, _) in module.routines() {
            let (entry, signature) = (&module.symbols[symbol], module.signature_of(symbol));
            if entry.attributes.linkage != Linkage::External {
                continue;
            }
            let slots = &signature.argument_slots;
            let may_share = slots.iter().filter(|&&ty| ty == Type::Ptr).count() > 1
                && !signature.result_in_memory
                && !signature.signature.parameters.iter().any(|formal| formal.no_alias);
            for shares in [false, true].into_iter().filter(|&shares| may_share || !shares) {
                let name = format!("{}.{}", entry.name, if shares { "shared" } else { "apart" });
                drivers += &driver(&name, &entry.name, slots, &signature.result_slots, shares);
                planned.push((name, slots, shares));
            }
        }
        let (driven, mut runs) = (with_drivers(module, &drivers)?, Vec::new());
        for (driver, slots, shares) in planned {
            let earlier = runs.len();
            for arguments in argument_lists(slots, &samples) {
                let observation = observe(&driven, &driver, &arguments, true)?;
                let is_defined = observation.fault.is_none_or(|kind| kind == gem_il::internal::FaultKind::Trap);
                runs.extend(is_defined.then(|| Run { driver: driver.clone(), arguments, observation }));
            }
            if runs.len() == earlier && !shares {
                let observation = observe(&driven, &driver, &argument_lists(slots, &samples)[0], true)?;
                return Err(format!("no run of `{driver}` is defined: {:?}", observation.ending));
            }
        }
        Ok(Behaviour { drivers, runs })
    }

    /// Checks that an optimized module, printed and read back, does the same.
    pub fn check(&self, optimized: &Module) -> Result<(), String> {
        let driven = with_drivers(optimized, &self.drivers)?;
        for Run { driver, arguments, observation: expected } in &self.runs {
            let actual = observe(&driven, driver, arguments, false)?;
            if actual != *expected && !(actual.fault.is_some() && actual.fault == expected.fault) {
                let shown = |run: &Observation| format!("{:?} with calls {:?}", run.ending, run.calls);
                let memory = if actual.data == expected.data { "" } else { ", and memory differs" };
                let (actual, expected, text) = (shown(&actual), shown(expected), module_text(optimized));
                return Err(format!("`{driver}` on {arguments:?} gives {actual}, not {expected}{memory}\n{text}"));
            }
        }
        Ok(())
    }
}

fn with_drivers(module: &Module, drivers: &str) -> Result<Module, String> {
    Module::from_opal(&(module_text(module) + drivers)).map_err(|error| error.to_string())
}

/// Small positive words, with some zeros among them.
fn buffer(number: usize) -> String {
    let words: Vec<String> = (0..BUFFER_SIZE / 4).map(|index| ((index * 7 + number * 5) % 23).to_string()).collect();
    format!("data @buffer.{number} = size {BUFFER_SIZE} i32 [{}]\n", words.join(", "))
}

/// A routine that passes buffers for the pointers, and its own parameters for the rest. It shows the results that are
/// not addresses to an outside routine.
fn driver(name: &str, callee: &str, slots: &[Type], results: &[Type], shares: bool) -> String {
    let (mut text, mut pointers) = (String::new(), 0);
    for (slot, &ty) in slots.iter().enumerate() {
        text += &match ty {
            Type::Ptr if shares => format!("%a{slot} = offset @buffer.0, {}\n", BUFFER_SIZE / 4 + pointers / 2 * 8),
            Type::Ptr => format!("%a{slot} = offset @buffer.{}, {}\n", pointers % BUFFERS, BUFFER_SIZE / 4),
            _ if ty.is_float() => format!("%a{slot} = int_to_float.{ty} %n{slot}\n"),
            _ if ty.size() < 16 => format!("%w{slot} = sext.i128 %n{slot}\n%a{slot} = trunc.{ty} %w{slot}\n"),
            Type::I128 => format!("%a{slot} = sext.i128 %n{slot}\n"),
            _ => format!(
                "%w{slot} = splat %n{slot}\n%v{slot} = bitcast.i128 %w{slot}\n%a{slot} = bitcast.{ty} %v{slot}\n"
            ),
        };
        pointers += usize::from(ty == Type::Ptr);
    }
    let list = |item: fn(usize) -> String| (0..slots.len()).map(item).collect::<Vec<_>>().join(", ");
    let call = format!("call @{callee}({})\n", list(|slot| format!("%a{slot}")));
    text += &if results.is_empty() { call } else { format!("%r = {call}") };
    for index in 0..results.len() {
        let value = if results.len() == 1 { "%r".into() } else { format!("%r{index}") };
        if results.len() > 1 {
            text += &format!("{value} = result %r, {index}\n");
        }
        text += &format!("call @{name}.show(0, {value})\n");
    }
    let parameters = list(|slot| format!("%n{slot}: i64"));
    format!("routine @{name}.show(i32, ...)\nroutine @{name}({parameters}) {{\n{text}return\n}}\n")
}

/// Each sample in the first slot, with mixtures in the others.
fn argument_lists(slots: &[Type], samples: &[i64]) -> Vec<Vec<u128>> {
    let count = match slots.iter().filter(|&&ty| ty != Type::Ptr).count() {
        0 => 1,
        1 => samples.len(),
        _ => MOST_RUNS.max(samples.len()),
    };
    let sample = |run: usize, slot: usize| samples[(run + slot * (run * run / 3 + run / 8)) % samples.len()];
    let list = |run: usize| {
        let mut numbered = 0..;
        let mut next = |&ty: &Type| if ty == Type::Ptr { 0 } else { sample(run, numbered.next().unwrap_or(0)) };
        slots.iter().map(|ty| u128::from(next(ty) as u64)).collect()
    };
    (0..count).map(list).collect()
}

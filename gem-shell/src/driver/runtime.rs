//! Compiles the run-time libraries that a unit calls into that unit, where they can be inlined and dropped.

use super::Failure;
use super::inputs::{Source, language_of};
use super::translate::Translator;
use crate::{Linkage, Module, RuntimeSource, SourceOptions};
use std::io::Write;
use std::path::Path;

/// `is_alone` says that no other object of the program can hold a copy of a library.
pub(super) fn add_libraries(
    unit: &mut Module,
    translator: Translator,
    is_alone: bool,
    messages: &mut dyn Write,
) -> Result<(), Failure> {
    let mut unused: Vec<&RuntimeSource> = translator.driver.front_ends.iter().flat_map(|each| each.runtime()).collect();
    let mut private_names = Vec::new();
    // One library may call another, so all are linked before any name is hidden.
    while let Some(index) = unused.iter().position(|library| is_needed(library, unit)) {
        let library = unused.remove(index);
        let mut module = compile(library, translator, messages)?;
        prepare(&mut module, library, is_alone, &mut private_names);
        unit.link(module)?;
    }
    for name in private_names {
        if let Some(symbol) = unit.find(&name) {
            unit.attributes(symbol).linkage = Linkage::Internal;
        }
    }
    Ok(())
}

fn is_needed(library: &RuntimeSource, unit: &Module) -> bool {
    let mut missing = unit.symbols.values().iter().filter(|symbol| !symbol.is_defined());
    missing.any(|symbol| symbol.attributes.linkage != Linkage::Internal && symbol.name.starts_with(library.prefix))
}

fn compile(library: &RuntimeSource, translator: Translator, messages: &mut dyn Write) -> Result<Module, Failure> {
    let path = Path::new("<runtime>").join(library.name);
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let language = language_of(&extension, &translator.driver.front_ends).ok_or_else(|| {
        Failure::new(format!("the run-time library `{}` is in a language that this compiler lacks", library.name))
    })?;
    translator.sources.add(&path, library.text)?;
    let user = &translator.line.source;
    let options =
        SourceOptions { system_root: user.system_root.clone(), optimize: user.optimize, ..Default::default() };
    Ok(translator.module(Source { path: &path, language }, &options).report(messages)?.0)
}

/// Lets copies of the library in several objects share their variables, and lists what this copy keeps to itself.
fn prepare(module: &mut Module, library: &RuntimeSource, is_alone: bool, private_names: &mut Vec<String>) {
    for symbol in module.symbols.keys() {
        let entry = &module.symbols[symbol];
        let is_internal = entry.attributes.linkage == Linkage::Internal;
        if !entry.is_defined() {
            continue;
        }
        if entry.data().is_some() && !entry.attributes.read_only && !is_alone {
            if is_internal {
                module.rename(symbol, format!("{}.{}", library.prefix, entry.name));
            }
            module.attributes(symbol).linkage = Linkage::Shared;
        } else if !is_internal && entry.name.starts_with(library.prefix) {
            private_names.push(entry.name.clone());
        } else if entry.attributes.linkage == Linkage::External {
            module.attributes(symbol).linkage = Linkage::Shared;
        }
    }
}

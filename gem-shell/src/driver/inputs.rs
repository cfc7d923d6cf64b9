//! Decides what each file on the command line is.

use super::Failure;
use super::command_line::Input;
use super::system::as_argument;
use crate::FrontEnd;
use std::ffi::OsString;
use std::path::Path;

/// A file that becomes a module.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub path: &'a Path,
    pub language: Language<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Language<'a> {
    FrontEnd(&'a dyn FrontEnd),
    Opal,
    Binary,
}

pub(super) enum Item<'a> {
    Source(Source<'a>),
    /// An assembly file, and the words that name it and its language to the system's `cc`.
    Assembly(&'a Path, Vec<OsString>),
    /// An object file or a library.
    Linked(&'a Path),
    LinkerFlag(&'a OsString),
}

impl Item<'_> {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Item::Source(Source { path, .. }) | Item::Assembly(path, _) | Item::Linked(path) => Some(path),
            Item::LinkerFlag(_) => None,
        }
    }

    /// What stands for this item on the linker's command line. A source stands there through its unit's object.
    pub fn linker_words(&self) -> Vec<OsString> {
        match self {
            Item::Source(_) => Vec::new(),
            Item::Assembly(_, words) => words.iter().cloned().chain(["-x".into(), "none".into()]).collect(),
            Item::Linked(path) => vec![as_argument(path)],
            Item::LinkerFlag(word) => vec![(*word).clone()],
        }
    }
}

/// The names that `-x` has in `cc` for what we know by an extension.
const LANGUAGE_NAMES: &[(&str, &str)] = &[("cpp-output", "i"), ("assembler", "s"), ("assembler-with-cpp", "S")];

pub(super) fn classify<'a>(input: &'a Input, front_ends: &[&'a dyn FrontEnd]) -> Result<Item<'a>, Failure> {
    let (path, chosen) = match input {
        Input::LinkerFlag(word) => return Ok(Item::LinkerFlag(word)),
        Input::File { path, language } => (path.as_path(), language.as_deref()),
    };
    if let Some(&front_end) = front_ends.iter().find(|front_end| Some(front_end.name()) == chosen) {
        return Ok(Item::Source(Source { path, language: Language::FrontEnd(front_end) }));
    }
    let extension = match chosen {
        Some(name) => LANGUAGE_NAMES.iter().find(|row| row.0 == name).map_or(name, |row| row.1),
        None if path == Path::new("-") => {
            front_ends.first().and_then(|first| first.extensions().first()).unwrap_or(&"")
        }
        None => path.extension().and_then(|extension| extension.to_str()).unwrap_or_default(),
    };
    if let Some(&(name, _)) = LANGUAGE_NAMES.iter().skip(1).find(|row| row.1 == extension) {
        return Ok(Item::Assembly(path, vec!["-x".into(), name.into(), as_argument(path)]));
    }
    match (language_of(extension, front_ends), chosen) {
        (Some(language), _) => Ok(Item::Source(Source { path, language })),
        (None, Some(name)) => Err(Failure::new(format!("unknown language `{name}`"))),
        (None, None) if is_for_linker(path) => Ok(Item::Linked(path)),
        (None, None) => Err(Failure::new(format!("`{}` is in no language that this compiler knows", path.display()))),
    }
}

pub(super) fn language_of<'a>(extension: &str, front_ends: &[&'a dyn FrontEnd]) -> Option<Language<'a>> {
    match extension.to_ascii_lowercase().as_str() {
        "opal" => Some(Language::Opal),
        "gil" => Some(Language::Binary),
        known => front_ends.iter().copied().find(|each| each.extensions().contains(&known)).map(Language::FrontEnd),
    }
}

/// Whether the system's `cc` would link the file. It must never be handed something to compile in our place.
fn is_for_linker(path: &Path) -> bool {
    const COMPILED: &str = "c i ii h hh hp hpp hxx h++ tcc cc cp cxx cpp c++ m mi mm mii f for ftn fpp f90 f95 f03 f08 \
        go d di dd mod ads adb pas";
    let extension = path.extension().unwrap_or_default();
    !COMPILED.split_ascii_whitespace().any(|known| extension.eq_ignore_ascii_case(known))
}

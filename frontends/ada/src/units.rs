//! Finds and parses the library units that a program needs, and puts them in an order of elaboration.
//!
//! A unit's file has GNAT's name for it: `Lists.Sorted` is in `lists-sorted.ads` and `lists-sorted.adb`.

use crate::syntax::{Completion, DeclarationKind, Expr, Identifier, Names, Unit};
use crate::{library, parser};
use gem_shell::{Session, SourceFile, Span};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::{Path, PathBuf};

/// The units in order, and which of them is that of the main file.
pub(crate) struct Units {
    pub ordered: Vec<Unit>,
    pub main: usize,
}

pub(crate) fn load<'s>(file: &'s SourceFile, names: &mut Names, session: &mut Session<'s>) -> Option<Units> {
    let beside = file.path().parent().unwrap_or(Path::new("")).to_path_buf();
    let folders = std::iter::once(beside).chain(session.options().include_directories.iter().cloned()).collect();
    let mut loader = Loader {
        names,
        session,
        folders,
        in_main_file: FxHashMap::default(),
        numbers: FxHashMap::default(),
        found: Vec::new(),
    };
    let mut main = None;
    for unit in parser::parse(file, loader.names, loader.session) {
        let key = loader.key(&unit.path);
        if !unit.is_subunit {
            main = Some((key.clone(), unit.item.span));
        }
        loader.in_main_file.insert((key, is_body(&unit)), unit);
    }
    if main.is_none() && !loader.session.has_errors() {
        loader.session.error(file.span(0..0), "a subunit is compiled with its parent: name the main program's file");
    }
    let (key, span) = main.filter(|_| !loader.session.has_errors())?;
    loader.read_all(vec![(key, span), (library::RUNTIME.into(), span)]);
    let Loader { found, session, numbers, .. } = loader;
    if session.has_errors() {
        return None;
    }
    let ordered = order(found, &numbers, session);
    let main = ordered.iter().position(|unit| unit.item.span == span)?;
    (!session.has_errors()).then_some(Units { ordered, main })
}

/// A unit, with the file names of the declarations that must come before it.
struct Found {
    unit: Unit,
    needs: Vec<(String, Span)>,
    /// Whether it is a body, which then follows its declaration in the list.
    completes: bool,
}

/// Takes a body as soon as it is ready, so that the units which use its declaration can call it when they elaborate.
fn order(found: Vec<Found>, numbers: &FxHashMap<String, usize>, session: &mut Session) -> Vec<Unit> {
    let mut waiting: Vec<usize> = found.iter().map(|unit| unit.needs.len()).collect();
    let mut users = vec![Vec::new(); found.len()];
    for (user, unit) in found.iter().enumerate() {
        unit.needs.iter().for_each(|(key, _)| users[numbers[key]].push(user));
    }
    let has_body = |index: usize| found.get(index + 1).is_some_and(|next| next.completes);
    let mut unfinished = waiting.clone();
    // Bodies first; then declarations whose needs have their bodies; then the order in which they were named.
    let rank = |index: usize, unfinished: &[usize]| {
        Reverse((unfinished[index] > usize::from(found[index].completes), !found[index].completes, index))
    };
    let mut ready: BinaryHeap<_> =
        (0..found.len()).filter(|&index| waiting[index] == 0).map(|index| rank(index, &unfinished)).collect();
    let mut places = vec![None; found.len()];
    let mut count = 0;
    while let Some(Reverse((_, _, index))) = ready.pop() {
        if places[index].is_some() {
            continue;
        }
        (places[index], count) = (Some(count), count + 1);
        let declaration = index - usize::from(found[index].completes);
        for &user in &users[declaration] {
            waiting[user] -= usize::from(index == declaration);
            unfinished[user] -= usize::from(!has_body(index));
            if waiting[user] == 0 {
                ready.push(rank(user, &unfinished));
            }
        }
    }
    if let Some((stuck, _)) = found.iter().zip(&places).rfind(|(unit, place)| place.is_none() && !unit.completes) {
        session.error(stuck.unit.item.span, "the `with` clauses of this declaration lead into a circle");
    }
    let mut placed: Vec<_> = places.into_iter().zip(found).collect();
    placed.sort_by_key(|(place, _)| *place);
    placed.into_iter().map(|(_, found)| found.unit).collect()
}

struct Loader<'a, 's> {
    names: &'a mut Names,
    session: &'a mut Session<'s>,
    folders: Vec<PathBuf>,
    /// The main file may hold several units.
    in_main_file: FxHashMap<(String, bool), Unit>,
    /// Where each declaration is in `found`.
    numbers: FxHashMap<String, usize>,
    found: Vec<Found>,
}

pub(crate) fn is_body(unit: &Unit) -> bool {
    matches!(unit.item.kind, DeclarationKind::PackageBody(..) | DeclarationKind::Subprogram(_, _, Completion::Body(_)))
}

impl Loader<'_, '_> {
    /// The file name without its extension.
    fn key(&self, path: &[Identifier]) -> String {
        path.iter().map(|part| self.names.text(part.name)).collect::<Vec<_>>().join("-")
    }

    fn read_all(&mut self, mut wanted: Vec<(String, Span)>) {
        while let Some((key, user)) = wanted.pop() {
            if self.numbers.contains_key(&key) {
                continue;
            }
            self.numbers.insert(key.clone(), self.found.len());
            let errors = self.session.diagnostics().len();
            let parts = match library::source(&key) {
                Some(text) => [self.predefined(&key, &text), None],
                None => [self.read(&key, false), self.read(&key, true)],
            };
            if parts.iter().all(Option::is_none) && self.session.diagnostics().len() == errors {
                self.report_missing(&key, user);
            }
            for (index, unit) in parts.into_iter().flatten().enumerate() {
                let mut needs = self.needs(&unit);
                needs.retain(|(needed, _)| index == 0 || *needed != key);
                wanted.extend(needs.iter().rev().cloned());
                needs.extend((index == 1).then(|| (key.clone(), user)));
                self.found.push(Found { unit, needs, completes: index == 1 });
            }
        }
    }

    fn report_missing(&mut self, key: &str, user: Span) {
        let name = String::from_utf8_lossy(self.session.sources().text(user)).into_owned();
        let message = match key.split('-').next() {
            Some("ada" | "system" | "interfaces" | "gnat") => {
                format!("the predefined unit `{name}` is unknown or outside the supported subset of Ada")
            }
            _ => format!("cannot find the file `{key}.ads` for `{name}` beside the main file"),
        };
        self.session.error(user, message);
    }

    /// The units that must come before one: its parent and those that it or its subunits name.
    fn needs(&self, unit: &Unit) -> Vec<(String, Span)> {
        let mut needs = Vec::new();
        if let (false, [parents @ .., last, _]) = (unit.is_subunit, unit.path.as_slice()) {
            needs.push((self.key(&[parents, &[*last]].concat()), unit.path[0].span.to(last.span)));
        }
        for clause in &unit.context {
            if let DeclarationKind::With(units) = &clause.kind {
                needs.extend(units.iter().filter_map(|name: &Expr| Some((self.key(&name.path()?), name.span))));
            }
        }
        needs.extend(unit.subunits.iter().flat_map(|subunit| self.needs(subunit)));
        needs
    }

    fn predefined(&mut self, key: &str, text: &str) -> Option<Unit> {
        let (sources, path) = (self.session.sources(), library::path(key));
        let file = sources.find(&path).or_else(|| sources.add(path, text).ok())?;
        parser::parse(file, self.names, self.session).pop()
    }

    /// Parses a declaration or a body, with its subunits.
    fn read(&mut self, key: &str, body: bool) -> Option<Unit> {
        let mut unit = self.in_main_file.remove(&(key.into(), body)).or_else(|| self.read_file(key, body))?;
        for stub in unit.stubs.clone() {
            let key = format!("{key}-{}", self.names.text(stub.name));
            match self.read(&key, true) {
                Some(subunit) if subunit.is_subunit => unit.subunits.push(subunit),
                _ => self.session.error(stub.span, format!("cannot find this subunit in a file `{key}.adb`")),
            }
        }
        Some(unit)
    }

    fn read_file(&mut self, key: &str, body: bool) -> Option<Unit> {
        let name = format!("{key}.{}", if body { "adb" } else { "ads" });
        let path = self.folders.iter().find_map(|folder| find_file(folder, &name))?;
        let file = match self.session.load(&path) {
            Ok(file) => file,
            Err(cause) => {
                self.session.error(Span::NONE, format!("cannot read {}: {cause}", path.display()));
                return None;
            }
        };
        let unit = parser::parse(file, self.names, self.session).pop()?;
        if self.key(&unit.path) != key {
            let message = format!("the file `{name}` should hold the unit `{}`", key.replace('-', "."));
            self.session.error(unit.item.span, message);
            return None;
        }
        Some(unit)
    }
}

/// Takes the name in any mix of upper and lower case.
fn find_file(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.is_file() {
        return Some(exact);
    }
    let entries = std::fs::read_dir(folder.join(".")).ok()?.flatten().map(|entry| entry.file_name());
    entries.filter(|found| found.eq_ignore_ascii_case(name)).min().map(|found| folder.join(found))
}

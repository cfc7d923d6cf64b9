//! `#include`: the search path, the built-in headers, and not reading again a file that is guarded.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use gem_shell::SourceFile;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Preprocessor, predefined, spell};
use crate::context::{Context, Result};
use crate::lexer::Lexer;
use crate::limits;
use crate::location::Location;
use crate::names::Name;
use crate::token::{Kind, Token};

macro_rules! built_in_headers {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../include/", $name)))),*] };
}

const BUILT_IN_HEADERS: &[(&str, &str)] = built_in_headers! {
    "float.h" "iso646.h" "limits.h" "stdalign.h" "stdarg.h" "stdatomic.h" "stdbool.h" "stdckdint.h" "stddef.h"
    "stdint.h" "stdnoreturn.h" "tgmath.h"
};

enum Directory {
    User(PathBuf),
    System(PathBuf),
    BuiltIn,
}

#[derive(Clone, Copy)]
pub(super) struct Header<'a> {
    file: &'a SourceFile,
    is_system: bool,
    /// Where in the search path `#include_next` goes on.
    next_directory: usize,
}

pub(super) struct OpenFile<'a> {
    header: Header<'a>,
    /// Where to go on when the file ends.
    includer: Lexer<'a>,
    pub(super) first_token: Location,
    pub(super) outer_conditionals: usize,
}

pub(super) struct Headers<'a> {
    directories: Vec<Directory>,
    /// The directories before this one are searched only for `"name"`.
    first_angled: usize,
    /// The outcome of each search, by name and first directory.
    found: FxHashMap<(PathBuf, usize), Option<Header<'a>>>,
    /// The macro whose definition makes a file, by its index, empty.
    guards: FxHashMap<usize, Name>,
    /// The canonical paths of the files with `#pragma once`.
    once: FxHashSet<PathBuf>,
    /// The `-include` files still to read; the next one is last.
    forced: Vec<&'a Path>,
}

impl<'a> Headers<'a> {
    pub(super) fn new(context: &Context<'_, 'a>) -> Headers<'a> {
        let options = context.session.options();
        let mut system: Vec<_> = options.system_directories.iter().cloned().map(Directory::System).collect();
        if !options.has_flag("-nostdinc") {
            let (root, triple) = (options.system_root.as_deref().unwrap_or(Path::new("/")), context.platform.triple);
            let first =
                if context.platform.is_host() { "usr/local/include".into() } else { format!("usr/{triple}/include") };
            system.push(Directory::BuiltIn);
            let standard = [first, format!("usr/include/{triple}"), "usr/include".into()];
            system.extend(standard.map(|path| Directory::System(root.join(path))));
        }
        system.extend(options.last_directories.iter().cloned().map(Directory::System));
        // As in `cc`, `-I` does not move a system directory, and a repeated one counts once.
        let mut directories: Vec<_> = options.quote_directories.iter().cloned().map(Directory::User).collect();
        let first_angled = directories.len();
        for (index, path) in options.include_directories.iter().enumerate() {
            let is_system =
                system.iter().any(|directory| matches!(directory, Directory::System(known) if known == path));
            if !is_system && !options.include_directories[..index].contains(path) {
                directories.push(Directory::User(path.clone()));
            }
        }
        directories.extend(system);
        let (found, guards, once) = Default::default();
        Headers { directories, first_angled, found, guards, once, forced: Vec::new() }
    }

    fn search(
        &mut self,
        context: &mut Context<'_, 'a>,
        name: &Path,
        start: usize,
        at: Location,
    ) -> Result<Option<Header<'a>>> {
        let key = (name.to_owned(), start);
        if let Some(&known) = self.found.get(&key) {
            return Ok(known);
        }
        let mut header = None;
        for (index, directory) in self.directories.iter().enumerate().skip(start) {
            let is_system = !matches!(directory, Directory::User(_));
            let file = match directory {
                Directory::User(path) | Directory::System(path) => load(context, &path.join(name), is_system, at)?,
                Directory::BuiltIn => BUILT_IN_HEADERS
                    .iter()
                    .find(|(known, _)| Path::new(known) == name)
                    .and_then(|(name, text)| context.session.sources().add(format!("<{name}>"), *text).ok()),
            };
            if let Some(file) = file {
                header = Some(Header { file, is_system, next_directory: index + 1 });
                break;
            }
        }
        self.found.insert(key, header);
        Ok(header)
    }
}

/// Reads a file, if there is one at `path`.
fn load<'a>(
    context: &mut Context<'_, 'a>,
    path: &Path,
    is_system: bool,
    at: Location,
) -> Result<Option<&'a SourceFile>> {
    match if is_system { context.session.load_system(path) } else { context.session.load(path) } {
        Ok(file) => Ok(Some(file)),
        Err(error)
            if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::IsADirectory) =>
        {
            Ok(None)
        }
        Err(error) => Err(context.fatal(at, format!("cannot read `{}`: {error}", path.display()))),
    }
}

/// `file`, or a copy in which its trigraphs are replaced.
fn without_trigraphs<'a>(context: &Context<'_, 'a>, file: &'a SourceFile) -> &'a SourceFile {
    let (mut text, mut rest) = (Vec::new(), file.text());
    while let Some(start) = rest.windows(2).position(|pair| pair == b"??") {
        let trigraph = b"=(/)'<!>-".iter().position(|last| rest.get(start + 2) == Some(last));
        text.extend_from_slice(&rest[..start]);
        text.push(trigraph.map_or(b'?', |index| b"#[\\]^{|}~"[index]));
        rest = &rest[start + if trigraph.is_some() { 3 } else { 1 }..];
    }
    if text.len() + rest.len() == file.text().len() {
        return file;
    }
    text.extend_from_slice(rest);
    let copy = context.session.sources().add(format!("<trigraphs {}>", file.index()), text);
    copy.inspect(|copy| copy.renumber(0, Some(file.path().into()), 1)).unwrap_or(file)
}

pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

fn canonical(file: &SourceFile) -> PathBuf {
    file.path().canonicalize().unwrap_or_else(|_| file.path().to_owned())
}

/// The header name, with its delimiters, that `tokens` spell.
pub(super) fn header_name(context: &mut Context, tokens: &[Token], at: Location) -> Result<Vec<u8>> {
    let mut name = Vec::new();
    spell(context, tokens, &mut name);
    match name[..] {
        [b'"', .., b'"'] if tokens[0].kind == Kind::String => Ok(name),
        [b'<', .., b'>'] => Ok(name),
        _ => Err(context.error(at, "expected \"name\" or <name> of a file")),
    }
}

impl<'a> Preprocessor<'a> {
    /// Opens the main file, and above it the definitions that come before it.
    pub(super) fn open_main_file(&mut self, context: &mut Context<'_, 'a>, file: &'a SourceFile) -> Result<()> {
        let options = context.session.options();
        self.open(context, Header { file, is_system: false, next_directory: 0 }, Location::NONE)?;
        if file.path().extension().is_some_and(|extension| extension == "i") || options.has_flag("-fpreprocessed") {
            return Ok(());
        }
        self.define_builtins(context);
        self.headers.forced = options.forced_includes.iter().rev().map(PathBuf::as_path).collect();
        let (sources, text) = (context.session.sources(), predefined::definitions(context));
        // One map serves translations with different options, and finds a file by its name.
        let name = |number| if number == 0 { "<built-in>".to_owned() } else { format!("<built-in {number}>") };
        let mut files = (0..).map(|number| sources.add(name(number), &text[..]));
        match files.find(|file| !file.as_ref().is_ok_and(|file| file.text() != text)) {
            Some(Ok(file)) => self.open(context, Header { file, is_system: true, next_directory: 0 }, Location::NONE),
            _ => Err(context.fatal(Location::NONE, "the sources are too large")),
        }
    }

    pub(super) fn include(&mut self, context: &mut Context<'_, 'a>, at: Location, next: bool) -> Result<()> {
        let name = match self.lexer.header_name() {
            Some(name) => name.to_vec(),
            None => {
                let (tokens, _) = self.expanded_line(context);
                header_name(context, &tokens, at)?
            }
        };
        self.lexer.skip_line();
        let Some(header) = self.find_header(context, &name, next, at)? else {
            let is_intrinsics = name.ends_with(b"intrin.h>") || matches!(&name[..], b"<cpuid.h>" | b"<arm_neon.h>");
            let cause = if is_intrinsics { ": intrinsics headers are not supported" } else { "" };
            return Err(context.fatal(at, format!("cannot find {}{cause}", String::from_utf8_lossy(&name))));
        };
        self.open(context, header, at)
    }

    /// Finds the file that a header name, with its delimiters, stands for.
    pub(super) fn find_header(
        &mut self,
        context: &mut Context<'_, 'a>,
        name: &[u8],
        next: bool,
        at: Location,
    ) -> Result<Option<Header<'a>>> {
        let (path, is_quoted) = (path_of(&name[1..name.len() - 1]), name[0] == b'"');
        let Some(current) = self.files.last().map(|open| open.header) else { return Ok(None) };
        if path.is_absolute() || (is_quoted && !next) {
            let beside = current.file.path().parent().unwrap_or(Path::new("")).join(&path);
            if let Some(file) = load(context, &beside, current.is_system, at)? {
                return Ok(Some(Header { file, ..current }));
            }
        }
        let first = if is_quoted { 0 } else { self.headers.first_angled };
        self.headers.search(context, &path, if next { current.next_directory.max(first) } else { first }, at)
    }

    fn open(&mut self, context: &mut Context<'_, 'a>, header: Header<'a>, at: Location) -> Result<()> {
        let headers = &self.headers;
        if headers.guards.get(&header.file.index()).is_some_and(|&guard| self.is_defined(guard))
            || (!headers.once.is_empty() && headers.once.contains(&canonical(header.file)))
        {
            return Ok(());
        }
        if self.files.len() > limits::INCLUDE_DEPTH {
            return Err(context.fatal(at, format!("includes are nested deeper than {}", limits::INCLUDE_DEPTH)));
        }
        let file = if context.dialect.trigraphs { without_trigraphs(context, header.file) } else { header.file };
        let start = context.locations.include(file, header.file.path(), at, header.is_system);
        let Some(start) = start.filter(|_| context.locations.inclusion_count() <= limits::INCLUSIONS) else {
            return Err(context.fatal(at, format!("more than {} files or 2 GiB are included", limits::INCLUSIONS)));
        };
        let lexer = Lexer::new(file.text(), start, context.dialect.lexical_rules());
        let first_token = lexer.clone().next(&mut context.names).location;
        let includer = std::mem::replace(&mut self.lexer, lexer);
        self.files.push(OpenFile { header, includer, first_token, outer_conditionals: self.conditionals.len() });
        Ok(())
    }

    /// Leaves a file at its end. Returns false at the end of the main file.
    pub(super) fn close_file(&mut self, context: &mut Context<'_, 'a>) -> bool {
        let Some(file) = self.files.pop() else { return false };
        if let Some(location) = self.lexer.open_comment {
            context.error(location, "the comment has no end");
        }
        if let Some(conditional) = self.conditionals.get(file.outer_conditionals) {
            context.error(conditional.location, "the conditional has no `#endif`");
        }
        self.conditionals.truncate(file.outer_conditionals);
        if self.files.is_empty() {
            return false;
        }
        self.lexer = file.includer;
        while self.files.len() == 1
            && let Some(path) = self.headers.forced.pop()
        {
            if self.open_forced(context, path).is_err() {
                self.abandon();
            }
        }
        true
    }

    fn open_forced(&mut self, context: &mut Context<'_, 'a>, path: &Path) -> Result<()> {
        let header = match load(context, path, false, Location::NONE)? {
            Some(file) => Some(Header { file, is_system: false, next_directory: 0 }),
            None => self.headers.search(context, path, 0, Location::NONE)?,
        };
        let missing = || format!("cannot find `{}`, named by -include", path.display());
        let header = header.ok_or_else(|| context.fatal(Location::NONE, missing()))?;
        self.open(context, header, Location::NONE)
    }

    pub(super) fn remember_guard(&mut self, guard: Name) {
        self.headers.guards.extend(self.files.last().map(|open| (open.header.file.index(), guard)));
    }

    pub(super) fn include_only_once(&mut self) {
        self.headers.once.extend(self.files.last().map(|open| canonical(open.header.file)));
    }

    pub(super) fn main_file(&self) -> Option<&'a SourceFile> {
        self.files.first().map(|open| open.header.file)
    }
}

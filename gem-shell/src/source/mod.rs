//! The source map: every file of a compilation, read and decoded once.
//!
//! All files share one 32-bit offset space, so a [`Span`] is two numbers and knows its file.
//! Files are only ever added, through a shared reference, so tokens may borrow their text
//! while more files are loaded, also from other threads.

mod decode;
mod lines;

use lines::Lines;
use rustc_hash::FxHashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// The largest source file, in bytes.
const MAX_FILE_SIZE: u64 = 1 << 30;

/// Whether a file's name says that it is part of the compiler, as `<runtime>/files.c` does.
pub(crate) fn is_built_in(name: &str) -> bool {
    name.starts_with('<') && name.contains(">/")
}

/// A range of text in the offset space of a [`SourceMap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

impl Span {
    /// The span that belongs to no file.
    pub const NONE: Span = Span { start: 0, end: 0 };

    /// The span from the start of this one to the end of `last`.
    #[must_use]
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }
}

/// One decoded file: no byte-order mark, no DOS end mark, and `\n` alone ends a line.
#[derive(Debug)]
pub struct SourceFile {
    path: PathBuf,
    text: Box<[u8]>,
    base: u32,
    index: u32,
    built_in: bool,
    lines: OnceLock<Lines>,
    /// In the order of their lines; the first is for line 1.
    numberings: Mutex<Vec<Numbering>>,
}

/// From line `from` on, the lines count from `number` and belong to the file `name`.
#[derive(Debug)]
struct Numbering {
    from: u32,
    number: u32,
    name: Arc<str>,
}

impl SourceFile {
    /// The path by which the file was loaded.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The text. It is UTF-8 if the file was UTF-8 or UTF-16; other bytes are kept as they are.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// A small number that no other file of the same map has, for side tables.
    pub fn index(&self) -> usize {
        self.index as usize
    }

    /// Whether the text came from memory rather than from the file system.
    pub fn is_built_in(&self) -> bool {
        self.built_in
    }

    /// The span of a range of [`text`](Self::text).
    #[inline]
    pub fn span(&self, range: std::ops::Range<usize>) -> Span {
        Span { start: self.base + range.start as u32, end: self.base + range.end as u32 }
    }

    /// The part of [`text`](Self::text) that `span` covers, clipped to this file.
    pub fn range(&self, span: Span) -> std::ops::Range<usize> {
        let clip = |offset: u32| (offset.saturating_sub(self.base) as usize).min(self.text.len());
        clip(span.start)..clip(span.end.max(span.start))
    }

    /// The line and byte column, both counted from 1, at which `span` starts.
    pub fn line_and_column(&self, span: Span) -> (u32, u32) {
        let offset = self.range(span).start as u32;
        let lines = self.lines();
        let line = lines.number_at(offset);
        (line as u32, offset - lines.starts[line - 1] + 1)
    }

    /// Makes the line at `offset` count as line `number`, and from there on gives the file another name if `name` is
    /// given, as C's `#line` does. Messages and [`Session::location`](crate::Session::location) heed it.
    pub fn renumber(&self, offset: usize, name: Option<PathBuf>, number: u32) {
        let (from, _) = self.line_and_column(self.span(offset..offset));
        let mut numberings = self.numberings.lock().unwrap_or_else(PoisonError::into_inner);
        let next = numberings.partition_point(|numbering| numbering.from <= from);
        let name = name.map_or_else(|| numberings[next - 1].name.clone(), |name| name.to_string_lossy().into());
        let replaced = usize::from(numberings[next - 1].from == from);
        numberings.splice(next - replaced..next, [Numbering { from, number, name }]);
    }

    /// The file name and number that a line has after [`renumber`](Self::renumber).
    pub(crate) fn presumed_line(&self, line: u32) -> (Arc<str>, u32) {
        let numberings = self.numberings.lock().unwrap_or_else(PoisonError::into_inner);
        let numbering = &numberings[numberings.partition_point(|numbering| numbering.from <= line) - 1];
        (numbering.name.clone(), numbering.number.saturating_add(line - numbering.from))
    }

    /// The text of a line, counted from 1, without its end.
    pub fn line(&self, number: u32) -> Option<&[u8]> {
        let starts = &self.lines().starts;
        let start = *starts.get((number as usize).checked_sub(1)?)? as usize;
        let end = starts.get(number as usize).map_or(self.text.len(), |&next| next as usize - 1);
        Some(&self.text[start..end])
    }

    /// The empty span at a line and column, both counted from 1.
    pub(crate) fn span_at(&self, line: u32, column: u32) -> Option<Span> {
        let length = self.line(line)?.len();
        let offset = self.lines().starts[line as usize - 1] as usize + (column.saturating_sub(1) as usize).min(length);
        Some(self.span(offset..offset))
    }

    fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::of(&self.text))
    }
}

/// All source files of a compilation.
///
/// ```
/// let sources = gem_shell::SourceMap::new();
/// let file = sources.add("a.txt", b"\xEF\xBB\xBFone\r\ntwo\r\n".to_vec())?;
/// assert_eq!(file.text(), b"one\ntwo\n");
/// assert_eq!(file.line_and_column(file.span(5..7)), (2, 2));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct SourceMap {
    /// Bucket `n` holds `2^n` files, so a file never moves.
    buckets: [OnceLock<Box<[OnceLock<SourceFile>]>>; 32],
    count: AtomicUsize,
    by_path: Mutex<FxHashMap<PathBuf, usize>>,
}

impl SourceMap {
    /// An empty map.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads and decodes a file, or finds it if this path was loaded or added before.
    pub fn load(&self, path: impl AsRef<Path>) -> io::Result<&SourceFile> {
        let path = path.as_ref();
        if let Some(file) = self.find(path) {
            return Ok(file);
        }
        let file = std::fs::File::open(path)?;
        let expected_size = file.metadata()?.len();
        let mut bytes = Vec::new();
        if expected_size <= MAX_FILE_SIZE {
            bytes.reserve(expected_size as usize + 1);
            // A device has no size and may never end.
            let limit = if expected_size == 0 { MAX_FILE_SIZE / 4 } else { MAX_FILE_SIZE };
            if (file.take(limit + 1).read_to_end(&mut bytes)? as u64) <= limit {
                return self.insert(path, bytes, false);
            }
        }
        Err(io::Error::new(io::ErrorKind::FileTooLarge, "the file is too large"))
    }

    /// Adds a file that exists only in memory, such as a built-in header, or finds it if it was added before.
    /// Give it a folder in angle brackets, like `<built-in>/stddef.h`, to keep it out of listings and debuggers.
    /// Fails only when the files together pass 4 GiB.
    pub fn add(&self, name: impl AsRef<Path>, text: impl Into<Vec<u8>>) -> io::Result<&SourceFile> {
        match self.find(name.as_ref()) {
            Some(file) => Ok(file),
            None => self.insert(name.as_ref(), text.into(), true),
        }
    }

    /// The file that was loaded or added by this path.
    pub fn find(&self, path: impl AsRef<Path>) -> Option<&SourceFile> {
        self.get(*self.paths().get(path.as_ref())?)
    }

    /// The file in which `span` starts.
    pub fn file_of(&self, span: Span) -> Option<&SourceFile> {
        let (mut low, mut high) = (0, self.count.load(Ordering::Acquire));
        while low < high {
            let middle = low.midpoint(high);
            if self.get(middle)?.base <= span.start { low = middle + 1 } else { high = middle }
        }
        self.get(low.checked_sub(1)?)
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &[u8] {
        self.file_of(span).map_or(&[], |file| &file.text[file.range(span)])
    }

    fn paths(&self) -> MutexGuard<'_, FxHashMap<PathBuf, usize>> {
        self.by_path.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn slot(&self, index: usize) -> &OnceLock<SourceFile> {
        let bucket = (index + 1).ilog2();
        let slots = self.buckets[bucket as usize].get_or_init(|| (0..1 << bucket).map(|_| OnceLock::new()).collect());
        &slots[index + 1 - (1 << bucket)]
    }

    fn get(&self, index: usize) -> Option<&SourceFile> {
        self.slot(index).get()
    }

    fn insert(&self, path: &Path, bytes: Vec<u8>, built_in: bool) -> io::Result<&SourceFile> {
        let text = decode::decode(bytes).into_boxed_slice();
        let mut paths = self.paths();
        if let Some(file) = paths.get(path).and_then(|&index| self.get(index)) {
            return Ok(file);
        }
        let index = paths.len();
        // A gap after each file gives its end an offset of its own; offset 0 is `Span::NONE`.
        let last = index.checked_sub(1).and_then(|last| self.get(last));
        let base = last.map_or(1, |last| last.base + last.text.len() as u32 + 1);
        if u64::from(base) + text.len() as u64 >= u64::from(u32::MAX) {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, "the sources together are larger than 4 GiB"));
        }
        let lines = OnceLock::new();
        let numberings = Mutex::new(vec![Numbering { from: 1, number: 1, name: path.to_string_lossy().into() }]);
        let file = SourceFile { path: path.to_owned(), text, base, index: index as u32, built_in, lines, numberings };
        let file = self.slot(index).get_or_init(|| file);
        paths.insert(path.to_owned(), index);
        self.count.store(index + 1, Ordering::Release);
        Ok(file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_find_their_file_also_at_its_end() {
        let sources = SourceMap::new();
        let files: Vec<_> = (0..20).map(|n| sources.add(format!("f{n}"), "x".repeat(n)).unwrap()).collect();
        for (length, file) in files.iter().enumerate() {
            assert_eq!(sources.file_of(file.span(0..0)).unwrap().index(), length);
            assert_eq!(sources.file_of(file.span(length..length)).unwrap().index(), length);
        }
        assert!(sources.file_of(Span::NONE).is_none());
    }
}

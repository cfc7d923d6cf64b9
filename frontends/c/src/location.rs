//! Locations: one 32-bit number says where a token is, through which includes and out of which macros.
//!
//! Each inclusion of a file gets its own range of numbers. All tokens of a macro's body share one number for each
//! expansion, which leads to the place of the macro's use.

use std::cell::Cell;
use std::path::Path;

use gem_shell::{SourceFile, Span};

use crate::names::Name;

/// The default location is in no file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Location(u32);

const FIRST_EXPANSION: u32 = 1 << 31;

impl Location {
    pub(crate) const NONE: Location = Location(0);

    #[inline]
    pub(crate) fn plus(self, bytes: usize) -> Location {
        Location(self.0 + bytes as u32)
    }
}

pub(crate) struct Inclusion<'a> {
    pub(crate) file: &'a SourceFile,
    /// The file's name. It differs from that of `file` if that is a copy with trigraphs replaced.
    pub(crate) path: &'a Path,
    start: Location,
    pub(crate) included_from: Location,
    pub(crate) is_system: bool,
    renumberings: Vec<Renumbering>,
}

/// The effect of one `#line`, from `start` on.
struct Renumbering {
    start: Location,
    physical_line: u32,
    presumed: Presumed,
}

/// A place as `#line` directives tell it.
#[derive(Clone, Copy)]
pub(crate) struct Presumed {
    pub(crate) line: u32,
    /// Empty while the file goes by its own name.
    pub(crate) file_name: Name,
    pub(crate) is_system: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Expansion {
    pub(crate) name: Name,
    pub(crate) definition: Location,
    pub(crate) used_at: Location,
    /// The outermost use, which is in a file.
    root: Location,
}

#[derive(Default)]
pub(crate) struct Locations<'a> {
    inclusions: Vec<Inclusion<'a>>,
    expansions: Vec<Expansion>,
    /// The inclusion that was found last.
    recent: Cell<usize>,
}

impl<'a> Locations<'a> {
    /// Returns the location of the file's first byte, or `None` when the numbers have run out.
    pub(crate) fn include(
        &mut self,
        file: &'a SourceFile,
        path: &'a Path,
        from: Location,
        is_system: bool,
    ) -> Option<Location> {
        let start = self.inclusions.last().map_or(Location(1), |last| last.start.plus(last.file.text().len() + 1));
        if start.0 as usize + file.text().len() >= FIRST_EXPANSION as usize {
            return None;
        }
        self.inclusions.push(Inclusion { file, path, start, included_from: from, is_system, renumberings: Vec::new() });
        Some(start)
    }

    pub(crate) fn inclusion_count(&self) -> usize {
        self.inclusions.len()
    }

    pub(crate) fn start_of_inclusion(&self, index: usize) -> Option<Location> {
        self.inclusions.get(index).map(|inclusion| inclusion.start)
    }

    /// The location of the tokens of one expansion.
    pub(crate) fn expand(&mut self, name: Name, definition: Location, used_at: Location) -> Location {
        // Past this many, messages lose their macro chains, and memory stays bounded.
        const REMEMBERED: usize = 1 << 23;
        if self.expansions.len() == REMEMBERED {
            return used_at;
        }
        self.expansions.push(Expansion { name, definition, used_at, root: self.root(used_at) });
        Location(FIRST_EXPANSION + (self.expansions.len() as u32 - 1))
    }

    pub(crate) fn expansion(&self, location: Location) -> Option<&Expansion> {
        self.expansions.get(location.0.checked_sub(FIRST_EXPANSION)? as usize)
    }

    /// The place in a file that `location` comes from.
    pub(crate) fn root(&self, location: Location) -> Location {
        self.expansion(location).map_or(location, |expansion| expansion.root)
    }

    pub(crate) fn inclusion_index(&self, location: Location) -> Option<usize> {
        let root = self.root(location);
        let has_begun = |index: usize| self.inclusions.get(index).is_some_and(|inclusion| inclusion.start <= root);
        if !has_begun(self.recent.get()) || has_begun(self.recent.get() + 1) {
            self.recent.set(self.inclusions.partition_point(|inclusion| inclusion.start <= root).checked_sub(1)?);
        }
        Some(self.recent.get())
    }

    pub(crate) fn inclusion(&self, location: Location) -> Option<&Inclusion<'a>> {
        self.inclusions.get(self.inclusion_index(location)?)
    }

    /// The span of the first byte at `location`.
    pub(crate) fn span(&self, location: Location) -> Span {
        let root = self.root(location);
        self.inclusion(root).map_or(Span::NONE, |inclusion| {
            let offset = (root.0 - inclusion.start.0) as usize;
            inclusion.file.span(offset..(offset + 1).min(inclusion.file.text().len()))
        })
    }

    pub(crate) fn presumed(&self, location: Location) -> Presumed {
        self.resolve(location).map_or(Presumed { line: 0, file_name: Name::EMPTY, is_system: false }, |place| place.2)
    }

    /// The index of the inclusion that a location is in, its column and its presumed line.
    pub(crate) fn resolve(&self, location: Location) -> Option<(usize, u32, Presumed)> {
        let (root, index) = (self.root(location), self.inclusion_index(location)?);
        let inclusion = &self.inclusions[index];
        let offset = (root.0 - inclusion.start.0) as usize;
        let (line, column) = inclusion.file.line_and_column(inclusion.file.span(offset..offset));
        let presumed = match inclusion.renumberings
            [..inclusion.renumberings.partition_point(|change| change.start <= root)]
            .last()
        {
            None => Presumed { line, file_name: Name::EMPTY, is_system: inclusion.is_system },
            Some(change) => {
                let line = change.presumed.line.wrapping_add(line).wrapping_sub(change.physical_line);
                Presumed { line, ..change.presumed }
            }
        };
        Some((index, column, presumed))
    }

    /// Gives a new number and name to the line after the one that ends at `line_end`.
    pub(crate) fn renumber(&mut self, line_end: Location, presumed: Presumed) {
        let Some(index) = self.inclusion_index(line_end) else { return };
        let span = self.span(line_end);
        let inclusion = &mut self.inclusions[index];
        let physical_line = inclusion.file.line_and_column(span).0 + 1;
        inclusion.renumberings.push(Renumbering { start: line_end.plus(1), physical_line, presumed });
    }
}

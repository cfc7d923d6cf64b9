//! Finds the subjects of the benchmark: the programs in `benches/programs`, and the libraries.

use std::path::{Path, PathBuf};

use crate::options::Options;
use crate::{Result, home, libraries};

const HENNESSY: [&str; 10] = ["perm", "towers", "queens", "intmm", "mm", "puzzle", "quick", "bubble", "tree", "fft"];

/// Subjects that share a table and a mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Hennessy,
    Applications,
    Libraries,
    Pascal,
    Ada,
}

impl Group {
    pub const ALL: [Self; 5] = [Self::Hennessy, Self::Applications, Self::Libraries, Self::Pascal, Self::Ada];

    pub fn name(self) -> &'static str {
        match self {
            Self::Hennessy => "hennessy",
            Self::Applications => "applications",
            Self::Libraries => "libraries",
            Self::Pascal => "pascal",
            Self::Ada => "ada",
        }
    }

    pub fn is_c(self) -> bool {
        !matches!(self, Self::Pascal | Self::Ada)
    }
}

/// One executable to build and run.
pub struct Subject {
    pub name: String,
    pub group: Group,
    /// Each is compiled on its own, as a build system would.
    pub sources: Vec<PathBuf>,
    /// What every compiler needs for these sources.
    pub flags: Vec<String>,
}

pub fn subjects(options: &Options) -> Result<Vec<Subject>> {
    let mut subjects = Vec::new();
    for (folder, extension, group) in
        [("c", "c", Group::Applications), ("pascal", "pas", Group::Pascal), ("ada", "adb", Group::Ada)]
    {
        for source in files_in(&home().join("programs").join(folder), extension)? {
            let name = stem(&source);
            let group = if group.is_c() && HENNESSY.contains(&&*name) { Group::Hennessy } else { group };
            // An Ada body with a specification is a package that some main program uses.
            if options.selects(group, &name) && !source.with_extension("ads").exists() {
                subjects.push(Subject { name, group, sources: vec![source], flags: Vec::new() });
            }
        }
    }
    subjects.extend(libraries::subjects(options)?);
    if subjects.is_empty() {
        return Err("the filters select no program".into());
    }
    Ok(subjects)
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// In order of name. A folder that does not exist has no files.
pub fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let mut files = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    files.sort();
    Ok(files)
}

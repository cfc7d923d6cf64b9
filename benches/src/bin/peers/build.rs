//! Builds one subject with one compiler, and keeps the peers' binaries for later runs.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::catalog::{Subject, files_in, stem};
use crate::contenders::{Contender, Driver};
use crate::measure::{Cost, output_of};
use crate::{Bench, Result};

pub struct Build<'a> {
    bench: &'a Bench,
    subject: &'a Subject,
    contender: &'a Contender,
    folder: PathBuf,
}

impl<'a> Build<'a> {
    pub fn new(bench: &'a Bench, subject: &'a Subject, contender: &'a Contender) -> Self {
        let folder = bench.directory.join(contender.label.replace(' ', "")).join(subject.group.name());
        Self { bench, subject, contender, folder: folder.join(&subject.name) }
    }

    pub fn executable(&self) -> PathBuf {
        self.folder.join(&self.subject.name)
    }

    /// Builds unless a peer's binary from the same inputs is there.
    pub fn ensure(&self) -> Result<()> {
        let kept = fs::read_to_string(self.folder.join("fingerprint")).ok();
        if self.contender.driver == Driver::Gemc || kept != Some(self.fingerprint()?) {
            self.afresh()?;
        }
        Ok(())
    }

    /// Returns the cost from source to object for C, and to executable for Pascal and Ada, whose peers link as they go.
    pub fn afresh(&self) -> Result<Cost> {
        if self.folder.exists() {
            fs::remove_dir_all(&self.folder)?;
        }
        fs::create_dir_all(&self.folder)?;
        let cost = if self.subject.group.is_c() { self.compile_and_link()? } else { self.build_whole()? };
        if self.contender.driver != Driver::Gemc {
            fs::write(self.folder.join("fingerprint"), self.fingerprint()?)?;
        }
        Ok(cost)
    }

    /// Bytes of machine code in the objects. Pascal and Ada have none to compare: their run-time libraries differ.
    pub fn code_size(&self) -> Result<Option<f64>> {
        self.subject.group.is_c().then(|| code_size(&files_in(&self.folder, "o")?)).transpose()
    }

    fn compile_and_link(&self) -> Result<Cost> {
        let mut cost = Cost::default();
        let mut link = self.contender.command();
        for (index, source) in self.subject.sources.iter().enumerate() {
            // The index keeps a driver apart from a library file of the same name.
            let object = self.folder.join(format!("{index}-{}.o", stem(source)));
            cost = cost.then(compile(self.bench, self.contender, self.subject, source, &object)?);
            link.arg(object);
        }
        self.bench.meter.run(link.arg("-o").arg(self.executable()).args(["-lm", "-ldl", "-lpthread"]))?;
        Ok(cost)
    }

    fn build_whole(&self) -> Result<Cost> {
        let mut command = self.contender.command();
        command.current_dir(&self.folder).args(&self.subject.sources);
        match self.contender.driver {
            Driver::Fpc => command.args(["-v0e", "-FE."]),
            _ => command.arg("-o").arg(self.executable()),
        };
        Ok(self.bench.meter.run(&command)?.0)
    }

    /// Covers the compiler's version, the flags, the sources and what they may include from beside them.
    fn fingerprint(&self) -> Result<String> {
        let mut hasher = DefaultHasher::new();
        let version = if self.contender.driver == Driver::Fpc { "-iV" } else { "--version" };
        output_of(Command::new(&self.contender.program).arg(version))?.hash(&mut hasher);
        (&self.contender.flags, &self.subject.flags).hash(&mut hasher);
        let mut inputs = self.subject.sources.clone();
        if let Some(folder) = self.subject.sources.last().and_then(|source| source.parent()) {
            inputs.extend(files_in(folder, "h")?);
            for specification in files_in(folder, "ads")? {
                inputs.extend([specification.with_extension("adb"), specification]);
            }
        }
        inputs.iter().for_each(|input| fs::read(input).ok().hash(&mut hasher));
        Ok(hasher.finish().to_string())
    }
}

pub fn compile(bench: &Bench, contender: &Contender, subject: &Subject, source: &Path, object: &Path) -> Result<Cost> {
    Ok(bench.meter.run(contender.command().args(&subject.flags).arg("-c").arg(source).arg("-o").arg(object))?.0)
}

/// The total size of the `.text` sections.
pub fn code_size(objects: &[PathBuf]) -> Result<f64> {
    let listing = output_of(Command::new("size").arg("-A").args(objects))?;
    let sections = listing.lines().filter(|line| line.starts_with(".text"));
    Ok(sections.filter_map(|line| line.split_whitespace().nth(1)?.parse::<f64>().ok()).sum())
}

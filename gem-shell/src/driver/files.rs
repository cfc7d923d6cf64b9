//! Output that is never seen half written, and temporaries that remove themselves.

use super::Failure;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

/// An output in the making: a file beside its destination that replaces it at the end, or else is removed.
pub(super) struct PendingOutput<'a> {
    destination: &'a Path,
    temporary: Option<PathBuf>,
}

impl<'a> PendingOutput<'a> {
    pub fn new(destination: &'a Path) -> Result<Self, Failure> {
        let mut output = PendingOutput { destination, temporary: None };
        // A device, pipe or link such as /dev/null or /dev/stdout is written through, never replaced.
        if fs::symlink_metadata(destination).map_or(true, |existing| existing.is_file()) {
            let directory = destination.parent().unwrap_or(Path::new(""));
            let created = create_unique(directory, |path| File::create_new(path).map(drop));
            output.temporary = Some(created.map_err(|error| output.failure(&error))?);
        }
        Ok(output)
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        self.temporary.as_deref().unwrap_or(self.destination)
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        if let Some(temporary) = &self.temporary {
            fs::rename(temporary, self.destination).map_err(|error| self.failure(&error))?;
        }
        self.temporary = None;
        Ok(())
    }

    fn failure(&self, error: &io::Error) -> Failure {
        Failure::new(format!("cannot write `{}`: {error}", self.destination.display()))
    }
}

impl Drop for PendingOutput<'_> {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            let _ = fs::remove_file(temporary);
        }
    }
}

pub(super) fn write(destination: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let output = PendingOutput::new(destination)?;
    fs::write(output.path(), bytes).map_err(|error| output.failure(&error))?;
    output.finish()
}

pub(super) fn print(output: &mut dyn io::Write, bytes: &[u8]) -> Result<(), Failure> {
    let written = output.write_all(bytes).and_then(|()| output.flush());
    written.map_err(|error| Failure::new(format!("cannot write to standard output: {error}")))
}

/// A private directory that lasts as long as this value.
pub(super) struct TemporaryDirectory(PathBuf);

impl TemporaryDirectory {
    pub fn new() -> Result<Self, Failure> {
        let parent = std::env::temp_dir();
        create_unique(&parent, |path| fs::DirBuilder::new().mode(0o700).create(path))
            .map(TemporaryDirectory)
            .map_err(|error| Failure::new(format!("cannot make a directory in `{}`: {error}", parent.display())))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryDirectory {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn create_unique(directory: &Path, create: impl Fn(&Path) -> io::Result<()>) -> io::Result<PathBuf> {
    let mut attempt = 0u32;
    loop {
        let path = directory.join(format!(".gem-{}-{attempt}", std::process::id()));
        match create(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempt < 10_000 => attempt += 1,
            result => return result.map(|()| path),
        }
    }
}

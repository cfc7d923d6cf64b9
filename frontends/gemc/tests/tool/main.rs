//! `gemc` as people and their tools use it.

mod ada;
mod benchmarks;
mod build_systems;
mod debugger;
mod determinism;
mod effects;
mod failing_programs;
mod in_memory;
mod machine_code;
mod pascal;
mod registers;
mod saved;
#[cfg(feature = "aarch64")]
mod scheduling;
mod sources;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// An acceptance program of each language.
const SAMPLES: [&str; 3] = ["c/struct_abi_classes.c", "pascal/procparams.pas", "ada/nesting.adb"];

fn in_tests(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(path)
}

/// A folder to run commands in, which is removed at the end.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn command(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.0);
        command
    }

    fn gemc(&self, arguments: &[&str]) -> Command {
        self.command(env!("CARGO_BIN_EXE_gemc"), arguments)
    }
}

trait Succeed {
    /// What a command that succeeds prints.
    fn succeed(&mut self) -> String;
}

impl Succeed for Command {
    #[track_caller]
    fn succeed(&mut self) -> String {
        let output = self.output().unwrap();
        let [printed, messages] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        assert!(output.status.success(), "{self:?}: {}\n{printed}{messages}", output.status);
        printed.into_owned()
    }
}

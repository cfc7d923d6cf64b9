//! The ways from a source file to a running program.

use crate::program::{Program, run};
use libtest_mimic::Failed;
use std::path::Path;
use std::process::Command;

/// Other targets: the triple, its emulator, and whether this build has it.
const CROSS_TARGETS: &[(&str, &str, bool)] = &[
    ("aarch64-linux-gnu", "qemu-aarch64", cfg!(feature = "aarch64")),
    ("alpha-linux-gnu", "qemu-alpha", cfg!(feature = "alpha")),
    ("mips64el-linux-gnuabi64", "qemu-mips64el", cfg!(feature = "mips64")),
];

#[derive(Clone, Copy)]
pub enum Mode {
    /// Compiled and linked with these flags.
    Built(&'static [&'static str]),
    /// Run inside the compiler with these flags.
    InMemory(&'static [&'static str]),
    /// Saved with these flags in a file of this name, which is then compiled.
    Through(&'static [&'static str], &'static str),
    /// Built for another machine and emulated.
    Cross { triple: &'static str, emulator: &'static str, level: &'static str },
}

pub fn all() -> Vec<(String, Mode)> {
    let native = [
        ("O0", Mode::Built(&["-O0"])),
        ("O1", Mode::Built(&["-O1"])),
        ("O2", Mode::Built(&["-O2"])),
        ("O3", Mode::Built(&["-O3"])),
        ("Os", Mode::Built(&["-Os"])),
        ("run", Mode::InMemory(&["-O2", "--run"])),
        ("interpret", Mode::InMemory(&["--interpret", "--check-oracle"])),
        ("assembly", Mode::Through(&["-O2", "-g", "-fPIC", "-S"], "saved.s")),
        ("il", Mode::Through(&["--emit=il"], "saved.opal")),
        ("opt-il", Mode::Through(&["-O2", "--emit=opt-il"], "saved.opal")),
        ("gil", Mode::Through(&["-g", "--emit=gil"], "saved.gil")),
    ];
    let mut modes: Vec<_> = native.into_iter().map(|(name, mode)| (name.to_owned(), mode)).collect();
    for &(triple, emulator, _) in CROSS_TARGETS.iter().filter(|target| target.2) {
        modes.extend(["-O0", "-O2"].map(|level| (format!("{triple}{level}"), Mode::Cross { triple, emulator, level })));
    }
    modes
}

impl Mode {
    pub fn needs_more_tools(self) -> bool {
        matches!(self, Mode::Cross { .. })
    }

    pub fn test(self, program: &Program) -> Result<(), Failed> {
        let scratch = tempfile::tempdir()?;
        let (scratch, source) = (scratch.path(), &program.source);
        let executable = scratch.join("program");
        let mut command = Command::new(&executable);
        match self {
            Mode::Built(flags) => compile(flags, source, &executable)?,
            Mode::InMemory(flags) => command = gemc(flags, source),
            Mode::Through(flags, name) => {
                compile(flags, source, &scratch.join(name))?;
                compile(&["-O1"], &scratch.join(name), &executable)?;
            }
            Mode::Cross { triple, emulator, level } => {
                compile(&[level, &format!("--target={triple}")], source, &executable)?;
                command = Command::new(emulator);
                command.args(["-L", &format!("/usr/{triple}")]).arg(&executable);
            }
        }
        program.check(&mut command, scratch)
    }
}

fn gemc(flags: &[&str], source: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gemc"));
    // Verifying doubles the time, so it is kept for the modes whose code no other has.
    let verify =
        matches!(flags, ["-O0" | "-O2" | "-O3" | "-Os"]) || flags.iter().any(|flag| flag.starts_with("--target"));
    command.args(verify.then_some("--verify-each")).arg("--jobs=1").args(flags).arg(source);
    command
}

fn compile(flags: &[&str], source: &Path, output: &Path) -> Result<(), Failed> {
    let (status, _, errors) = run(gemc(flags, source).arg("-o").arg(output), output.parent().unwrap())?;
    if status.success() { Ok(()) } else { Err(format!("gemc {}: {status}\n{errors}", flags.join(" ")).into()) }
}

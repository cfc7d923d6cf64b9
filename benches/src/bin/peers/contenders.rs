//! The compilers that build each group, and their flags.

use std::path::PathBuf;
use std::process::Command;

use crate::Bench;
use crate::catalog::Group;

/// Whose command line a compiler takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Driver {
    Gemc,
    Cc,
    Fpc,
    Gnatmake,
}

#[derive(Clone)]
pub struct Contender {
    pub label: String,
    pub driver: Driver,
    pub program: PathBuf,
    pub flags: Vec<String>,
}

impl Contender {
    fn peer(name: &str, driver: Driver, program: &str, flags: &[&str]) -> Self {
        let label = format!("{name} {}", flags.join(" "));
        Self { label, driver, program: program.into(), flags: flags.iter().map(|&flag| flag.into()).collect() }
    }

    /// On one thread, as the peers are, unless `flags` say otherwise.
    pub fn gemc(bench: &Bench, flags: &[&str]) -> Self {
        let mut gemc = Self { program: bench.gemc.clone(), ..Self::peer("gemc", Driver::Gemc, "", flags) };
        gemc.flags.extend(bench.options.gemc_flags.iter().cloned());
        if !gemc.flags.iter().any(|flag| flag.starts_with("--jobs")) {
            gemc.flags.push("--jobs=1".into());
        }
        gemc
    }

    pub fn gcc(level: &str) -> Self {
        Self::peer("gcc", Driver::Cc, "gcc", &[level])
    }

    pub fn clang(level: &str) -> Self {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let has_19 = std::env::split_paths(&path).any(|folder| folder.join("clang-19").exists());
        Self::peer("clang", Driver::Cc, if has_19 { "clang-19" } else { "clang" }, &[level])
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        // A compiler cache on the path would be timed in place of the compiler.
        command.args(&self.flags).env("CCACHE_DISABLE", "1");
        command
    }
}

/// The first is the one under test. The second is the reference, whose output all must match.
pub fn for_group(bench: &Bench, group: Group) -> Vec<Contender> {
    let gemc = |flags: &[&str]| Contender::gemc(bench, flags);
    let peer = match group {
        Group::Pascal => Contender::peer("fpc", Driver::Fpc, "fpc", &["-Miso", "-O2", "-Cr", "-Co"]),
        Group::Ada => Contender::peer("GNAT", Driver::Gnatmake, "gnatmake", &["-O2", "-gnatn"]),
        _ => return vec![gemc(&["-O2"]), Contender::gcc("-O2"), Contender::clang("-O2")],
    };
    vec![gemc(&["-O2"]), peer, gemc(&["-O0"]), gemc(&["-O2", "--no-checks"])]
}

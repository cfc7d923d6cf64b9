//! Links and runs machine code: with `cc` for this machine, and with a cross gcc and qemu for the others.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// The system's tools for one target, and a folder to work in.
pub struct Tools {
    pub triple: String,
    folder: TempDir,
}

/// The standard output of a command that succeeds.
pub fn output(command: &mut Command) -> Result<Vec<u8>, String> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("`{name}` cannot run: {error}"))?;
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(format!("`{name}` fails ({}): {:.600}", output.status, String::from_utf8_lossy(&output.stderr))),
    }
}

impl Tools {
    pub fn new(triple: &str) -> Result<Tools, String> {
        Ok(Tools { triple: triple.into(), folder: TempDir::new().map_err(|error| error.to_string())? })
    }

    fn machine(&self) -> &str {
        self.triple.split('-').next().unwrap_or_default()
    }

    pub fn is_host(&self) -> bool {
        self.machine() == std::env::consts::ARCH
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<PathBuf, String> {
        std::fs::write(self.path(name), contents).map(|()| self.path(name)).map_err(|error| format!("{name}: {error}"))
    }

    /// A command that runs in the folder.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path());
        command
    }

    /// A command that runs its arguments after the shell has set these limits.
    pub fn limited(&self, limits: &str) -> Command {
        let mut command = self.command("sh");
        command.args(["-c", &format!("ulimit -c 0; {limits}; exec \"$@\""), "sh"]);
        command
    }

    pub fn gcc(&self) -> Command {
        self.command(if self.is_host() { "cc".into() } else { format!("{}-gcc", self.triple) })
    }

    /// A command that runs a program for the target, with at most this many seconds of processor time.
    pub fn program(&self, path: &Path, seconds: u32) -> Command {
        let mut command = self.limited(&format!("ulimit -t {seconds}"));
        if !self.is_host() {
            command.args([format!("qemu-{}", self.machine()), "-L".into(), format!("/usr/{}", self.triple)]);
        }
        command.arg(path);
        command
    }
}

/// Runs routines that show their results by calling `note`.
pub struct Runner(pub Tools);

impl Runner {
    pub fn new(triple: &str) -> Result<Runner, String> {
        let tools = Tools::new(triple)?;
        output(
            tools.gcc().args(["-O1", "-D_GNU_SOURCE", "-c"]).arg(tools.write("runner.c", include_str!("runner.c"))?),
        )?;
        Ok(Runner(tools))
    }

    /// For each routine and its object file, what it noted, or why it did not return.
    pub fn traces(&self, objects: &[(String, Vec<u8>)]) -> Vec<Result<Vec<u64>, String>> {
        if objects.is_empty() {
            return Vec::new();
        }
        match self.link_and_run(objects) {
            Ok(text) if text.lines().count() == objects.len() => text.lines().map(parse_trace).collect(),
            // Halving finds the object that does not link.
            _ if objects.len() > 1 => {
                objects.chunks(objects.len().div_ceil(2)).flat_map(|half| self.traces(half)).collect()
            }
            other => vec![Err(other.unwrap_or_else(|error| error))],
        }
    }

    fn link_and_run(&self, objects: &[(String, Vec<u8>)]) -> Result<String, String> {
        let (tools, mut link) = (&self.0, self.0.gcc());
        for (index, (_, object)) in objects.iter().enumerate() {
            link.arg(tools.write(&format!("{index}.o"), object)?);
        }
        output(link.args(["runner.o", "-rdynamic", "-o", "runner", "-lm"]))?;
        let text = output(tools.program(&tools.path("runner"), 60).args(objects.iter().map(|(name, _)| name)))?;
        Ok(String::from_utf8_lossy(&text).into())
    }
}

fn parse_trace(line: &str) -> Result<Vec<u64>, String> {
    match line.rsplit_once("; ") {
        Some((words, "0")) => words
            .split_whitespace()
            .map(|word| u64::from_str_radix(word, 16).map_err(|error| error.to_string()))
            .collect(),
        other => Err(format!("it ends with status {}", other.map_or(line, |(_, status)| status))),
    }
}

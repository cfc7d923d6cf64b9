//! An acceptance program: its source, its input and what it must do.

use libtest_mimic::Failed;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

const TIME_LIMIT: Duration = Duration::from_secs(120);

#[derive(Clone)]
pub struct Program {
    pub name: String,
    pub source: PathBuf,
    /// `NAME.out`; `NAME.in` and `NAME.fails` lie beside it.
    expected: PathBuf,
}

pub fn find(language: &str, extension: &str) -> Vec<Program> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs").join(language);
    let mut programs = Vec::new();
    for entry in fs::read_dir(folder).expect("a folder of programs") {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        if path.is_dir() {
            let source = path.join("main").with_extension(extension);
            programs.push(Program { name, source, expected: path.join("expected.out") });
        } else if path.extension().is_some_and(|found| found == extension) {
            programs.push(Program { name, expected: path.with_extension("out"), source: path });
        }
    }
    programs.sort_by(|left, right| left.name.cmp(&right.name));
    programs
}

impl Program {
    /// Runs `command`, which stands for this program, in `scratch`, and checks its output and how it ends.
    pub fn check(&self, command: &mut Command, scratch: &Path) -> Result<(), Failed> {
        let input = File::open(self.expected.with_extension("in")).map_or(Stdio::null(), Stdio::from);
        let (status, output, errors) = run(command.stdin(input), scratch)?;
        compare(&fs::read(&self.expected)?, &output)
            .map_err(|difference| format!("{difference}\n{status}\n{errors}"))?;
        match fs::read_to_string(self.expected.with_extension("fails")) {
            Err(_) if status.success() => Ok(()),
            Err(_) => Err(format!("{status}\n{errors}").into()),
            Ok(line) => {
                let place = format!("{}:{}", self.source.file_name().unwrap().display(), line.trim());
                let mut endings = errors.split(&place).skip(1);
                let is_named = endings.any(|rest| !rest.starts_with(|next: char| next.is_ascii_digit()));
                if is_named && !status.success() {
                    return Ok(());
                }
                Err(format!("expected a failure at {place}, got {status}\n{errors}").into())
            }
        }
    }
}

/// The status, standard output and standard error of a command that ends within the time limit.
pub fn run(command: &mut Command, scratch: &Path) -> Result<(ExitStatus, Vec<u8>, String), Failed> {
    let (output, errors) = (scratch.join("stdout"), scratch.join("stderr"));
    let mut child =
        command.current_dir(scratch).stdout(File::create(&output)?).stderr(File::create(&errors)?).spawn()?;
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok((status, fs::read(output)?, String::from_utf8_lossy(&fs::read(errors)?).into_owned()));
        }
        if start.elapsed() > TIME_LIMIT || fs::metadata(&output)?.len() > 1 << 26 {
            child.kill()?;
            child.wait()?;
            return Err(format!("{command:?} does not end").into());
        }
        std::thread::sleep((start.elapsed() / 8).min(Duration::from_millis(100)) + Duration::from_millis(1));
    }
}

fn compare(expected: &[u8], found: &[u8]) -> Result<(), String> {
    let lines = |text: &[u8]| -> Vec<String> {
        text.split_inclusive(|&byte| byte == b'\n').map(|line| line.escape_ascii().to_string()).collect()
    };
    let (expected, found) = (lines(expected), lines(found));
    match (0..expected.len().max(found.len())).find(|&line| expected.get(line) != found.get(line)) {
        None => Ok(()),
        Some(line) => {
            let show = |lines: &[String]| lines.get(line).cloned().unwrap_or_else(|| "(the end)".into());
            Err(format!("output line {}\nexpected: {}\n   found: {}", line + 1, show(&expected), show(&found)))
        }
    }
}

//! The driver with languages of the tests' own: its files, its messages and its failures.

use gem_shell::{Driver, FrontEnd, Module, RuntimeSource, Session, SourceFile};
use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::process::Command;
use tempfile::TempDir;

/// Opal under another extension, with a run-time library, and a panic for an empty file.
struct Quartz;

impl FrontEnd for Quartz {
    fn name(&self) -> &'static str {
        "quartz"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["quartz"]
    }

    fn compile<'a>(&self, file: &'a SourceFile, _: &mut Session<'a>) -> Option<Module> {
        if file.text().is_empty() {
            std::panic::resume_unwind(Box::new("nothing to do"));
        }
        Module::from_opal(str::from_utf8(file.text()).ok()?).ok()
    }

    fn runtime(&self) -> &'static [RuntimeSource] {
        const COUNTER: &str = "data @count internal = size 4
            routine @quartz_next() -> i32 { %old = fetch.i32 @count; %new = add %old, 1; store @count, %new; return %new }";
        const { &[RuntimeSource::new("counter.opal", "quartz_", COUNTER)] }
    }
}

const SEVEN: &str = "routine @main() -> i32 { return 7 }";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Folder(folder)
    }

    /// Gives the messages of a run that fails. A word that starts with `./` is a file of this folder.
    fn drive_to(&self, words: &[&str], output: &mut dyn Write) -> Result<(), String> {
        let word =
            |word: &&str| word.strip_prefix("./").map_or(OsString::from(word), |name| self.0.path().join(name).into());
        let mut messages = Vec::new();
        let status = Driver::new("test", "1").language(&Quartz).run(words.iter().map(word), output, &mut messages);
        let messages = String::from_utf8(messages).unwrap().replace(&format!("{}/", self.0.path().display()), "");
        if status == 0 { Ok(()) } else { Err(messages) }
    }

    fn drive(&self, words: &[&str]) -> Result<(), String> {
        self.drive_to(words, &mut io::sink())
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn status_of(&self, program: &str) -> Option<i32> {
        Command::new(self.0.path().join(program)).status().unwrap().code()
    }
}

#[test]
fn a_source_error_shows_its_line_and_leaves_no_file() {
    let folder = Folder::with(&[("bad.opal", "routine @f() {\n    jump nowhere\n}\n")]);
    let messages = folder.drive(&["-c", "./bad.opal", "-o", "./bad.o", "-MD"]).unwrap_err();
    assert!(messages.starts_with("bad.opal:2:10: error: ") && messages.contains("2 |     jump nowhere"), "{messages}");
    assert_eq!(folder.names(), ["bad.opal"]);
}

#[test]
fn a_failed_link_is_reported_and_keeps_the_old_output() {
    let source = "routine @absent(); routine @main() { call @absent(); return }";
    let folder = Folder::with(&[("a.opal", source), ("program", "old")]);
    let messages = folder.drive(&["./a.opal", "-o", "./program"]).unwrap_err();
    assert!(messages.contains("absent") && messages.contains("test: error: `cc` failed"), "{messages}");
    assert_eq!(folder.names(), ["a.opal", "program"]);
    assert_eq!(fs::read(folder.0.path().join("program")).unwrap(), b"old");
}

#[test]
fn outputs_that_cannot_be_written_are_reported() {
    let folder = Folder::with(&[("a.opal", SEVEN)]);
    let failure = |output| folder.drive(&["--emit=il", "./a.opal", "-o", output]).unwrap_err();
    assert!(failure("/dev/full").contains("No space left"));
    assert!(failure("./missing/a.opal").contains("cannot write `missing/a.opal`"));
    assert!(failure("./a.opal").contains("would replace an input"));

    let (reader, mut writer) = io::pipe().unwrap();
    drop(reader);
    assert!(folder.drive_to(&["--emit=il", "./a.opal"], &mut writer).unwrap_err().contains("Broken pipe"));
    assert_eq!(folder.names(), ["a.opal"]);
}

#[test]
fn a_panic_in_a_front_end_is_an_error() {
    let messages = Folder::with(&[("a.quartz", "")]).drive(&["./a.quartz"]).unwrap_err();
    assert_eq!(messages, "test: error: panic while translating `a.quartz`: nothing to do\n");
}

#[test]
fn flags_that_could_change_the_meaning_are_refused() {
    let folder = Folder::with(&[("a.opal", SEVEN)]);
    let with = |flag| folder.drive(&["--emit=opt-il", "./a.opal", flag]);
    for flag in ["-Wno-such-warning", "-pipe", "-fno-omit-frame-pointer", "-fstack-protector-strong", "-O5"] {
        assert_eq!(with(flag), Ok(()), "{flag}");
    }
    for flag in ["-m32", "-fshort-wchar", "-fsanitize=address", "--jobs=0", "--passes=magic", "--emit=", "-o"] {
        assert!(with(flag).unwrap_err().starts_with("test: error: "), "{flag}");
    }
}

#[test]
fn odd_names_stay_names() {
    const NAME: &str = "-a \"b\"\n é";
    let source = r#"data @"-x \"y\"\\, é" hidden = i32 [7]
        routine @"1 +\n#f"() -> i32 { %v = fetch.i32 @"-x \"y\"\\, é"; return %v }
        routine @"$alias"() -> i32 internal = @"1 +\n#f"
        routine @main() -> i32 { %v = call @"$alias"(); return %v }"#;
    let folder = Folder::with(&[(&format!("{NAME}.opal"), source)]);
    let [source, assembly, program] = [".opal", ".s", ""].map(|extension| format!("./{NAME}{extension}"));
    folder.drive(&["-g", "-S", &source, "-o", &assembly]).unwrap();
    for input in [source, assembly] {
        folder.drive(&["-g", &input, "-o", &program]).unwrap();
        assert_eq!(folder.status_of(&program), Some(7));
    }
}

#[test]
fn objects_and_saved_modules_share_one_run_time_state() {
    let next = "routine @quartz_next() -> i32;";
    let first = format!("{next} routine @first() {{ call @quartz_next(); call @quartz_next(); return }}");
    let main = format!(
        "{next} routine @first(); routine @main() -> i32 {{ call @first(); %n = call @quartz_next(); return %n }}"
    );
    let folder = Folder::with(&[("first.quartz", &first), ("main.quartz", &main)]);
    folder.drive(&["-O2", "-c", "./first.quartz", "-o", "./first.o"]).unwrap();
    folder.drive(&["--emit=gil", "./main.quartz", "-o", "./main.gil"]).unwrap();
    for other in ["./first.o", "./first.quartz"] {
        folder.drive(&["-O2", "./main.gil", other, "-o", "./program"]).unwrap();
        assert_eq!(folder.status_of("program"), Some(3));
    }
}

#[test]
fn a_response_file_holds_quoted_words() {
    let folder = Folder::with(&[("a b.opal", SEVEN)]);
    let words = folder.0.path().join("words");
    fs::write(&words, format!("--emit=il\n'{}/a b.opal'", folder.0.path().display())).unwrap();
    let mut output = Vec::new();
    folder.drive_to(&[&format!("@{}", words.display())], &mut output).unwrap();
    assert!(String::from_utf8(output).unwrap().contains("return 7"));
}

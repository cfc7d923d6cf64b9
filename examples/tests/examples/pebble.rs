//! The tutorial's language, through its compiler.

use crate::{in_crate, output_of};
use std::process::Command;

fn pebblec(flags: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pebblec"));
    command.current_dir(in_crate("programs")).arg("--verify-each").args(flags);
    command
}

#[test]
fn the_tour_runs_to_its_failed_check() {
    for flags in [&["--run"][..], &["--run", "-O2"], &["--interpret", "--check-oracle"]] {
        let output = pebblec(flags).arg("tour.pebble").output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "tour.pebble:21: index out of range\n", "{flags:?}");
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"5\n20\n45\n"[..]), "{flags:?}");
    }
}

#[test]
fn an_error_is_shown_with_its_line() {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("bad.pebble"), "fn main() {\n    print y;\n}\n").unwrap();
    let output = pebblec(&["bad.pebble"]).current_dir(&scratch).output().unwrap();
    let expected = "bad.pebble:2:11: error: expected a known variable\n  |\n2 |     print y;\n  |           ^\n";
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(1), expected));
}

#[test]
fn other_languages_are_inlined_into_pebble() {
    let scratch = tempfile::tempdir().unwrap();
    let sources = [
        ("main.pebble", "fn triple(x: int); fn twice(x: int); fn main() { print triple(twice(7)); }"),
        ("triple.c", "int triple(int x) { return 3 * x; }"),
        ("twice.pas", "function twice(x: integer): integer; begin twice := 2 * x end;"),
    ];
    sources.iter().for_each(|(name, text)| std::fs::write(scratch.path().join(name), text).unwrap());
    let with = |goal| output_of(pebblec(&["-O2", goal]).args(sources.map(|source| source.0)).current_dir(&scratch));
    assert_eq!(with("--run"), "42\n");
    assert!(with("--emit=opt-il").contains(", 42)"));
}

#[test]
fn ownership_takes_the_divisions_out_of_the_loop() {
    let divides_per_pixel = |flags: &[&str]| {
        assert_eq!(output_of(pebblec(flags).args(["-O2", "--run", "shade.pebble"])), "720885\n");
        let text = output_of(pebblec(flags).args(["-O2", "--emit=opt-il", "shade.pebble"]));
        let shade = text.split("routine ").find(|routine| routine.starts_with("@shade")).unwrap();
        shade.split("\nb").any(|block| block.contains("= div") && block.contains("store"))
    };
    assert!(divides_per_pixel(&["--oracle=none"]));
    assert!(!divides_per_pixel(&[]));
}

#[test]
#[ignore = "needs gdb"]
fn gdb_shows_a_struct() {
    let scratch = tempfile::tempdir().unwrap();
    let program = scratch.path().join("tour");
    output_of(pebblec(&["-g", "tour.pebble", "-o"]).arg(&program));
    let script = ["break length_squared", "run", "print point"].map(|line| ["-ex", line]);
    let text = output_of(Command::new("gdb").args(["-batch", "-nx"]).args(script.as_flattened()).arg(program));
    assert!(text.contains("$1 = {x = 1, y = 2}"), "{text}");
}

//! Illegal programs. In the files of `tests/errors`, `--! text` marks a line whose error has that text.

use crate::{assert_refused, program, translate};
use std::path::Path;

#[test]
fn each_marked_line_gets_its_error_and_no_other_does() {
    let mut faults = Vec::new();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/errors")).unwrap() {
        let path = entry.unwrap().path();
        let (text, name) = (std::fs::read_to_string(&path).unwrap(), path.display());
        let mut errors = translate(&path, &text).err().unwrap_or_default();
        for (cause, line) in text.lines().zip(1..).filter_map(|(text, line)| Some((text.split_once("--! ")?.1, line))) {
            match errors.iter().position(|error| error.0 == line && error.1.contains(cause)) {
                Some(found) => drop(errors.remove(found)),
                None => faults.push(format!("{name}:{line}: missing: {cause}")),
            }
        }
        faults.extend(errors.into_iter().map(|(line, message)| format!("{name}:{line}: unexpected: {message}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn what_is_outside_the_subset_is_refused_by_name() {
    for (declaration, name) in [
        ("generic type T is private; procedure P;", "generic units"),
        ("task T;", "tasks"),
        ("protected P is end;", "protected types"),
        ("type T is tagged null record;", "tagged types"),
        ("type T is delta 0.1 range 0.0 .. 1.0;", "fixed-point types"),
        ("D : Duration;", "fixed-point types"),
        ("type T is (A, B); for T use (1, 2);", "representation clauses"),
        ("type T is range 1 .. 2 with Size => 8;", "aspects such as `Size`"),
        ("W : Wide_Character;", "wide characters"),
    ] {
        assert_refused(&program(declaration, "null;"), name);
    }
    assert_refused(&format!("with Ada.Containers; {}", program("", "null;")), "`Ada.Containers` is unknown or outside");
    assert_refused(&format!("with Stacks; {}", program("", "null;")), "cannot find the file `stacks.ads`");
}

//! Pascal's run-time errors, named files and separate compilation, and a program in three languages.

use std::path::Path;

use crate::{Folder, Succeed};

const DECLARATIONS: &str = "program fails(input, output);
type kind = (one, two); node = record case k: kind of one: (n: integer); two: (c: char) end;
var big, zero, choice: integer; digit: 0..9; k: kind; p: ^node; a: array [-1..1] of integer;
  small: set of 1..5; all: set of 0..255; f: file of integer; t: text; z: packed array [1..2] of integer;
function unset: integer; begin if zero = 1 then unset := 1 end;
begin read(choice, zero); big := maxint - zero; write('before'); case choice of
";

/// A statement, and a part of the message that it ends with.
const FAILURES: &[(&str, &str)] = &[
    ("a[zero + 2] := 1", "array index out of range"),
    ("pack(a, zero + 1, z)", "array index out of range"),
    ("digit := zero - 1", "value out of range"),
    ("for digit := 5 to zero + 10 do write(digit)", "value out of range"),
    ("k := two; k := succ(k)", "value out of range"),
    ("write(chr(zero + 256))", "value out of range"),
    ("write(big + 1)", "integer overflow"),
    ("write(sqr(big))", "integer overflow"),
    ("write(abs(-big - 1))", "integer overflow"),
    ("write((-big - 1) div (zero - 1))", "integer overflow"),
    ("write(round(big + 0.5))", "integer overflow"),
    ("write(1 div zero)", "division by zero"),
    ("write(1 / zero)", "division by zero"),
    ("write(1 mod (zero - 1))", "`mod` by zero or by a negative number"),
    ("new(p); dispose(p); p^.k := one", "the pointer is nil"),
    ("case zero of 1: end", "no case has this value"),
    ("small := [zero]", "set member out of range"),
    ("all := [zero]; small := [1] + all - [2]", "set member out of range"),
    ("all := [1..zero + 256]", "set member out of range"),
    ("write(sqrt(zero - 1))", "`sqrt` of a negative number"),
    ("write(ln(zero))", "`ln` of a number that is not positive"),
    ("write(1:zero)", "field width"),
    ("new(p); p^.k := two; p^.n := 1", "variant"),
    ("write(f, 1)", "not open for writing"),
    ("rewrite(f); get(f)", "not open for reading"),
    ("reset(f)", "never written"),
    ("rewrite(f); reset(f); read(f, zero)", "past the end"),
    ("rewrite(t); reset(t); readln(t)", "past the end"),
    ("rewrite(t); write(t, 'x'); reset(t); read(t, zero)", "a number was expected"),
    ("rewrite(t); write(t, big, 0:1); reset(t); read(t, zero)", "too large for an integer"),
];

#[test]
fn each_run_time_error_names_its_line_and_cause() {
    let folder = Folder::new();
    let arms: String =
        (0..).zip(FAILURES).map(|(choice, (statement, _))| format!("{choice}: begin {statement} end;\n")).collect();
    folder.write("fails.pas", format!("{DECLARATIONS}{arms}{}: write(unset) end end.", FAILURES.len()));
    let first_line = DECLARATIONS.lines().count() + 1;
    let expected = (first_line..).zip(FAILURES).map(|(line, failure)| (line, failure.1));
    for level in ["-O0", "-O2"] {
        folder.gemc(&[level, "-std=iso7185", "fails.pas"]).succeed();
        for (choice, (line, cause)) in expected.clone().chain([(5, "without setting its result")]).enumerate() {
            folder.write("input", format!("{choice} 0"));
            let output = folder
                .command(folder.path("a.out"), &[])
                .stdin(std::fs::File::open(folder.path("input")).unwrap())
                .output()
                .unwrap();
            let message = String::from_utf8_lossy(&output.stderr);
            assert!(
                message.starts_with(&format!("fails.pas:{line}: ")) && message.contains(cause),
                "{cause}: {message}"
            );
            assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"before"[..]), "{cause}");
        }
    }
}

#[test]
fn files_of_the_heading_are_named_by_the_command_line() {
    let folder = Folder::new();
    folder.write(
        "sum.pas",
        "program sum(numbers, output, totals);
         var numbers: text; totals: file of integer; n, total: integer;
         begin
           reset(numbers); rewrite(totals); total := 0;
           while not eof(numbers) do begin readln(numbers, n); total := total + n; write(totals, total) end;
           reset(totals); writeln(totals^:1)
         end.",
    );
    folder.write("in", "7\r\n35");
    assert_eq!(folder.gemc(&["--run", "sum.pas", "--", "in", "out"]).succeed(), "7\n");
    assert_eq!(folder.read("out"), [7, 0, 0, 0, 42, 0, 0, 0]);
    folder.gemc(&["sum.pas"]).succeed();
    for (arguments, cause) in
        [(&[][..], "gives no name"), (&["none"], "cannot open `none`"), (&["in", "/dev/full"], "cannot write")]
    {
        let output = folder.command(folder.path("a.out"), arguments).output().unwrap();
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}

#[test]
fn separate_objects_share_their_files_and_pass_records_as_c_does() {
    let folder = Folder::new();
    let point = "type point = record x: real; tag: char; y: integer end;";
    folder.write(
        "shown.pas",
        format!("{point} procedure Show(var f: text; p: point); begin write(f, p.x:3:1, p.tag); write(p.y:1) end;"),
    );
    folder.write(
        "main.pas",
        format!(
            "program main(output); {point} var p: point;
             procedure show(var f: text; p: point); external;
             procedure move(p: point; var q: point); external name 'Move';
             begin p.x := 0.5; p.tag := 'a'; p.y := 1; write('<'); move(p, p); show(output, p); writeln('>') end."
        ),
    );
    folder.write(
        "move.c",
        "int putchar(int); struct point { double x; char tag; int y; };
         void Move(struct point p, struct point *q) { putchar('c'); *q = (struct point){p.x * 3, p.tag + 1, p.y + 1}; }",
    );
    folder.gemc(&["-O2", "-c", "main.pas", "shown.pas"]).succeed();
    folder.command("cc", &["main.o", "shown.o", "move.c"]).succeed();
    assert_eq!(folder.command(folder.path("a.out"), &[]).succeed(), "<c1.5b2>\n");
}

#[test]
fn three_languages_are_inlined_into_each_other() {
    let (folder, example) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/mixed"));
    let gemc =
        |flags| folder.gemc(flags).args(["main.adb", "stats.pas", "util.c"].map(|name| example.join(name))).succeed();
    let expected = std::fs::read_to_string(example.join("expected.out")).unwrap();
    for flags in [&["--interpret", "--check-oracle"], &["-O0", "--run"], &["-O2", "--run"]] {
        assert_eq!(gemc(flags), expected, "{flags:?}");
    }
    let has_call =
        |code: &str, name: &str| code.lines().any(|line| line.contains("call") && line.contains(&format!("@{name}(")));
    let (plain, optimized) = (gemc(&["-O0", "--emit=il"]), gemc(&["-O2", "--emit=opt-il"]));
    // From Ada into C, from Ada into Pascal, and from Pascal into C.
    for name in ["next_sample", "observe", "clamp"] {
        assert!(has_call(&plain, name) && !has_call(&optimized, name), "{name} in\n{optimized}");
    }
}

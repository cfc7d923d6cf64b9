//! Scripted gdb sessions on the programs in `debugged`, which are one program in three languages.

use crate::{Folder, SAMPLES, Succeed, in_tests};

/// Stops at the line that says `STOP`, runs `commands`, and checks that gdb prints each of `expected`, in order.
#[track_caller]
fn check(name: &str, flags: &[&str], commands: &[&str], expected: &[&str]) {
    let (folder, source) = (Folder::new(), std::fs::read_to_string(in_tests("tool/debugged").join(name)).unwrap());
    let line = source.lines().position(|line| line.contains("STOP")).unwrap() + 1;
    folder.write(name, source);
    let start = ["set debuginfod enabled off", "set breakpoint pending on", &format!("break {name}:{line}"), "run"];
    let mut gdb = folder.command("gdb", &["-batch", "-nx"]);
    gdb.args(start.iter().chain(commands).flat_map(|command| ["-ex", command]));
    if flags.contains(&"--run") {
        gdb.args(["--args", env!("CARGO_BIN_EXE_gemc"), "-g", name]).args(flags);
    } else {
        folder.gemc(&["-g", name]).args(flags).succeed();
        gdb.arg("a.out");
    }
    let transcript = gdb.succeed().to_lowercase();
    let mut rest = transcript.as_str();
    for part in expected {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its place in\n{transcript}")).1;
    }
}

const COMMANDS: &[&str] = &["backtrace", "print product", "print sides", "up", "print corner"];

#[test]
#[ignore = "needs gdb"]
fn c_built_and_in_memory() {
    let stack = ["#0  area (corner=..., scale=10) at shapes.c:8", "in measure (size=2) at shapes.c:14", "in main ("];
    let expected = [&stack[..], &["$1 = 60", "$2 = {2, 3, 10}", "$3 = {x = 2, y = 3}"]].concat();
    check("shapes.c", &[], COMMANDS, &expected);
    check("shapes.c", &["--run"], COMMANDS, &expected);
}

#[test]
#[ignore = "needs gdb"]
fn pascal() {
    let stack = ["#0  area (scale=10) at shapes.pas:12", "measure (size=2) at shapes.pas:17", "at shapes.pas:21"];
    check("shapes.pas", &[], COMMANDS, &[&stack[..], &["$1 = 60", "$2 = {2, 3, 10}", "$3 = {x = 2, y = 3}"]].concat());
}

#[test]
#[ignore = "needs gdb"]
fn ada() {
    let stack = ["area (scale=10) at shapes.adb:16", "measure (size=2) at shapes.adb:19", "at shapes.adb:22"];
    check(
        "shapes.adb",
        &[],
        COMMANDS,
        &[&stack[..], &["$1 = 60", "$2 = (2, 3, 10)", "$3 = (x => 2, y => 3)"]].concat(),
    );
}

#[test]
#[ignore = "needs gdb"]
fn a_nested_routine_shows_the_variables_around_it() {
    check("shapes.adb", &[], &["print corner.y + size"], &["$1 = 5"]);
}

#[test]
#[ignore = "needs gdb"]
fn a_step_finds_the_parameters_in_place_and_passes_over_the_library() {
    check("shapes.c", &[], &["break measure", "run", "next", "step"], &["area (corner=..., scale=10) at shapes.c:6"]);
    check("shapes.pas", &[], &["step"], &["\n13\t"]);
}

#[test]
#[ignore = "needs gdb"]
fn optimized_code_has_inlined_frames_and_variables() {
    let expected = ["#0  area (", "#1  measure (", "in main (", "inlined into frame 1", "$1 = 60"];
    check("shapes.c", &["-O2"], &["backtrace", "info frame", "print product"], &expected);
}

#[test]
#[ignore = "needs llvm-dwarfdump-19"]
fn the_debug_information_is_well_formed() {
    let folder = Folder::new();
    for (sample, level) in SAMPLES.iter().flat_map(|sample| [(sample, "-O0"), (sample, "-O2")]) {
        folder.gemc(&[level, "-g"]).arg(in_tests("programs").join(sample)).succeed();
        assert!(folder.command("llvm-dwarfdump-19", &["--verify", "a.out"]).succeed().contains("No errors"));
    }
}

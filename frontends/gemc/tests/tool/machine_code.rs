//! What the code generators make of the programs in `machine`, which exit with 0 if they compute what they should.
//!
//! A line `// ARCHITECTURE ROUTINE: COUNT TEXT` says how many of the routine's instructions hold the text at `-O2`.

use crate::{Folder, Succeed, in_tests};
use std::path::PathBuf;

/// Each with whether this build has it.
const CROSS_TARGETS: [(&str, bool); 3] = [
    ("aarch64-linux-gnu", cfg!(feature = "aarch64")),
    ("alpha-linux-gnu", cfg!(feature = "alpha")),
    ("mips64el-linux-gnuabi64", cfg!(feature = "mips64")),
];
const NATIVE: &str = "x86_64-linux-gnu";

fn cross_targets() -> impl Iterator<Item = &'static str> {
    CROSS_TARGETS.into_iter().filter(|target| target.1).map(|target| target.0)
}

fn architecture(triple: &str) -> &str {
    triple.split('-').next().unwrap()
}

fn programs() -> Vec<PathBuf> {
    in_tests("tool/machine").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Builds and runs a program, and gives what it prints.
fn run(folder: &Folder, triple: &str, arguments: &[&str]) -> String {
    folder.gemc(&[&format!("--target={triple}"), "--verify-each", "-o", "program"]).args(arguments).succeed();
    match triple {
        NATIVE => folder.command(folder.path("program"), &[]).succeed(),
        _ => folder
            .command(format!("qemu-{}", architecture(triple)), &["-L", &format!("/usr/{triple}"), "program"])
            .succeed(),
    }
}

#[test]
fn routines_have_the_expected_instructions() {
    let (folder, mut checked, mut wrong) = (Folder::new(), 0, String::new());
    for program in programs() {
        let source = std::fs::read_to_string(&program).unwrap();
        for triple in cross_targets().chain([NATIVE]) {
            let text = folder.gemc(&[&format!("--target={triple}"), "-O2", "-S", "-o", "-"]).arg(&program).succeed();
            let prefix = format!("// {} ", architecture(triple));
            for line in source.lines().filter_map(|line| line.strip_prefix(&prefix)) {
                let (routine, (count, wanted)) =
                    line.split_once(": ").map(|(name, rest)| (name, rest.split_once(' ').unwrap())).unwrap();
                let code = text.split_once(&format!("\n{routine}:")).unwrap().1.split_once(".cfi_endproc").unwrap().0;
                let code: Vec<&str> =
                    code.split(['\n', ';']).map(str::trim).filter(|line| !line.starts_with(".cfi")).collect();
                if code.iter().filter(|line| line.contains(wanted)).count() != count.parse().unwrap() {
                    wrong += &format!("{prefix}{line}\n{}\n", code.join("; "));
                }
                checked += 1;
            }
        }
    }
    assert!(checked > 0 && wrong.is_empty(), "{wrong}");
}

fn run_all(triple: &str) {
    let folder = Folder::new();
    for program in programs() {
        run(&folder, triple, &["-O2", program.to_str().unwrap()]);
    }
}

#[test]
fn the_programs_run() {
    run_all(NATIVE);
}

#[test]
#[ignore = "needs the cross gccs and qemu"]
fn the_programs_run_on_other_targets() {
    cross_targets().for_each(run_all);
}

/// Conditional branches reach 128 KiB on MIPS, and those on a bit 32 KiB on AArch64.
#[test]
#[ignore = "needs the cross gccs and qemu"]
fn branches_cross_long_routines() {
    let (folder, padding) = (Folder::new(), "v = v * 3 + 1;".repeat(9000));
    folder.write(
        "long.c",
        format!(
            "volatile unsigned v; int main(void) {{ int i = 0, n = 0;
        again: if (i & 1) {{ n++; {padding} }} if (++i < 5) goto again; return n != 2; }}"
        ),
    );
    cross_targets().for_each(|triple| drop(run(&folder, triple, &["-O1", "long.c"])));
}

#[test]
#[ignore = "needs the cross gccs and qemu"]
fn shared_libraries_reach_thread_local_data() {
    let folder = Folder::new();
    folder.write(
        "library.c",
        "_Thread_local int both = 4; static _Thread_local int own = 3; int next(void) { return both++ * own++; }",
    );
    folder.write(
        "main.c",
        "extern _Thread_local int both; int next(void); int main(void) { next(); both += 2; return next() != 28; }",
    );
    for triple in cross_targets().chain([NATIVE]) {
        folder
            .gemc(&[&format!("--target={triple}"), "-O2", "-fPIC", "-shared", "library.c", "-o", "library.so"])
            .succeed();
        run(&folder, triple, &["-O2", "main.c", "./library.so"]);
    }
}

#[test]
#[ignore = "needs the cross gccs and qemu"]
fn assembly_text_runs_on_other_targets() {
    let folder = Folder::new();
    for triple in cross_targets() {
        for sample in ["c/struct_abi_classes.c", "ada/control_flow.adb"].map(|sample| in_tests("programs").join(sample))
        {
            folder.gemc(&[&format!("--target={triple}"), "-O2", "-g", "-S", "-o", "text.s"]).arg(&sample).succeed();
            assert_eq!(
                run(&folder, triple, &["text.s"]),
                std::fs::read_to_string(sample.with_extension("out")).unwrap()
            );
        }
    }
}

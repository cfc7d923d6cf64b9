//! The schedulers: they keep the meaning, and an outside model agrees that they save time.

use std::path::PathBuf;

use crate::registers::{assembly, tight_loops};
use crate::{Folder, Succeed, in_tests};

fn benchmark(name: &str) -> PathBuf {
    in_tests("../../../benches/programs/c").join(name)
}

#[test]
#[cfg(target_arch = "x86_64")]
fn scheduled_programs_print_the_same() {
    let folder = Folder::new();
    for name in ["digests.c", "fft.c", "tree.c"] {
        let [plain, scheduled] = ["-mcpu=x86-64", "-mcpu=atom"].map(|processor| {
            folder.gemc(&["-O2", "--verify-each", "--jobs=1", processor]).arg(benchmark(name)).arg("-lm").succeed();
            (folder.read("a.out"), folder.command(folder.path("a.out"), &["small"]).succeed())
        });
        assert!(plain.0 != scheduled.0, "{name} was not scheduled");
        assert_eq!(plain.1, scheduled.1, "{name}");
    }
}

#[test]
fn a_fetch_passes_only_a_store_that_cannot_interfere() {
    let is_hoisted = |element: &str| {
        let folder = Folder::new();
        folder
            .write("a.c", format!("long f(int *to, {element} *from, int n) {{ *to = n * n * n; return *from * 7L; }}"));
        let lines = assembly(&folder, &["--target=aarch64-linux-gnu", "a.c"]);
        let place = |name: &str| lines.iter().position(|line| line.starts_with(name)).unwrap();
        place("ldr") < place("str")
    };
    assert!(is_hoisted("long"));
    assert!(!is_hoisted("int"));
}

#[test]
fn the_listing_shows_cycles_and_stalls() {
    let folder = Folder::new();
    folder.write("a.c", "long f(long **p) { return **p; }");
    let listing = folder.gemc(&["-O2", "--target=aarch64-linux-gnu", "--emit=listing", "a.c"]).succeed();
    let notes: Vec<_> = listing.lines().filter_map(|line| Some(line.split_once("; cycle ")?.1)).collect();
    assert_eq!(notes[..2], ["0", "3, stall 2"], "{listing}");
}

/// What llvm-mca's Cortex-A55 takes for each loop.
fn modelled_cycles(folder: &Folder, loops: &[String]) -> Vec<f64> {
    folder.write(
        "loops.s",
        loops.iter().map(|body| ["# LLVM-MCA-BEGIN", body, "# LLVM-MCA-END\n"].join("\n")).collect::<String>(),
    );
    let arguments =
        ["-mtriple=aarch64", "-mcpu=cortex-a55", "-iterations=20", "-all-views=false", "-summary-view", "loops.s"];
    let report = folder.command("llvm-mca-19", &arguments).succeed();
    report.lines().filter_map(|line| line.strip_prefix("Total Cycles:")?.trim().parse().ok()).collect()
}

#[test]
#[ignore = "needs llvm-mca-19"]
fn scheduling_saves_a_tenth_of_the_cycles_of_loops() {
    let (folder, mut before, mut after) = (Folder::new(), Vec::new(), Vec::new());
    let paths = std::fs::read_dir(benchmark("")).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "c")) {
        let [plain, scheduled] = ["-mcpu=neoverse-n1", "-mcpu=cortex-a55"]
            .map(|processor| assembly(&folder, &["--target=aarch64-linux-gnu", processor, path.to_str().unwrap()]));
        let leaves = |line: &String| ["bl ", "blr ", "br ", "b ", "ret"].iter().any(|name| line.starts_with(name));
        for (label, body) in tight_loops(&plain).filter(|(_, body)| !body[..body.len() - 1].iter().any(leaves)) {
            if let Some((_, twin)) = tight_loops(&scheduled).find(|&(other, _)| other == label) {
                before.push(body.join("\n"));
                after.push(twin.join("\n"));
            }
        }
    }
    let (before, after) = (modelled_cycles(&folder, &before), modelled_cycles(&folder, &after));
    let logarithms = before.iter().zip(&after).map(|(before, after)| (after / before).ln());
    let ratio = (logarithms.sum::<f64>() / before.len() as f64).exp();
    println!("{} loops take {ratio:.3} times the cycles", before.len());
    assert!(before.len() > 50 && ratio <= 0.9);
}

//! What must not change the code.

use crate::{Folder, SAMPLES, Succeed, in_tests};

#[test]
fn one_thread_and_seven_give_the_same_bytes() {
    let folder = Folder::new();
    for sample in SAMPLES {
        let object = |jobs| {
            folder.gemc(&["-O2", "-g", "-c", "-o", "out.o", jobs]).arg(in_tests("programs").join(sample)).succeed();
            folder.read("out.o")
        };
        assert!(object("--jobs=1") == object("--jobs=7"), "{sample}");
    }
}

#[test]
fn debug_information_leaves_the_code_as_it_is() {
    for (sample, level) in SAMPLES.iter().flat_map(|sample| [(sample, "-O0"), (sample, "-O2")]) {
        let instructions = |debug| {
            let text =
                Folder::new().gemc(&[level, debug, "-S", "-o", "-"]).arg(in_tests("programs").join(sample)).succeed();
            let is_instruction = |line: &&str| line.starts_with('\t') && !line.starts_with("\t.");
            text.lines().filter(is_instruction).map(str::to_owned).collect::<Vec<_>>()
        };
        let (plain, described) = (instructions("-g0"), instructions("-g"));
        assert!(plain.len() > 100 && plain == described, "{sample} {level}");
    }
}

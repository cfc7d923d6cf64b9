//! The C benchmark programs, at their small size, print what they do when the system's compiler builds them.

use crate::{Folder, Succeed, in_tests};

#[test]
fn benchmark_programs_agree_with_cc() {
    let paths = std::fs::read_dir(in_tests("../../../benches/programs/c")).unwrap().map(|entry| entry.unwrap().path());
    let sources: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "c")).collect();
    assert!(!sources.is_empty());
    let folder = Folder::new();
    let run = || folder.command(folder.path("a.out"), &["small"]).succeed();
    for source in sources {
        folder.command("cc", &["-ffp-contract=off"]).arg(&source).arg("-lm").succeed();
        let expected = run();
        for level in ["-O0", "-O2"] {
            folder.gemc(&[level, "--verify-each", "--jobs=1"]).arg(&source).arg("-lm").succeed();
            assert_eq!(run(), expected, "{} at {level}", source.display());
        }
    }
}

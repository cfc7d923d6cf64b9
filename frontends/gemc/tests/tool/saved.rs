//! Saved modules: those of earlier versions, and several that are optimized together.

use crate::{Folder, Succeed, in_tests};

/// Never write these files again: they stand for the ones that users have.
#[test]
fn stored_modules_still_run() {
    let expected = std::fs::read_to_string(in_tests("stored/version1.out")).unwrap();
    for name in ["version1.opal", "version1.gil", "version2.gil"] {
        let mut gemc = Folder::new().gemc(&["-O2", "-g", "--verify-each", "--interpret", name]);
        assert_eq!(gemc.current_dir(in_tests("stored")).succeed(), expected, "{name}");
    }
}

#[test]
fn modules_are_inlined_into_each_other() {
    let folder = Folder::new();
    folder.write("six.c", "int six(void) { return 6; }");
    folder.write("main.c", "int six(void); int main(void) { return six() * 7; }");
    folder.gemc(&["--emit=gil", "six.c"]).succeed();
    folder.gemc(&["--emit=il", "main.c", "-o", "main.opal"]).succeed();
    let text = folder.gemc(&["-O2", "--emit=opt-il", "main.opal", "six.gil"]).succeed();
    assert!(text.contains("return 42") && !text.contains("call "), "{text}");
}

#[test]
fn a_declaration_gives_the_size_of_a_variable_from_elsewhere() {
    let folder = Folder::new();
    folder.write("a.c", "extern short known[3], open[]; int f(void) { return known[0] + open[0]; }");
    let text = folder.gemc(&["--emit=il", "a.c"]).succeed();
    assert!(text.contains("data @known least_size 6 align 2\n") && text.contains("data @open\n"), "{text}");
}

#[test]
fn a_damaged_file_is_refused_with_its_cause() {
    let folder = Folder::new();
    folder.write("cut.gil", &std::fs::read(in_tests("stored/version1.gil")).unwrap()[..100]);
    let output = folder.gemc(&["cut.gil"]).output().unwrap();
    assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("cut short"));
}

#[test]
fn a_whole_program_keeps_only_what_the_library_can_name() {
    let folder = Folder::new();
    let source = "int absent(void), getopt(int, char **, const char *); int opterr = 0;
        int unused(void) { return absent(); }
        int main(int count, char **words) { return getopt(count, words, \"\") != '?'; }";
    folder.write("a.c", source);
    for flag in ["-O0", "-fno-whole-program", "-rdynamic"] {
        assert!(!folder.gemc(&["-O2", "a.c", flag]).output().unwrap().status.success(), "{flag}");
    }
    folder.gemc(&["-O2", "a.c", "-lm"]).succeed();
    let output = folder.command(folder.path("a.out"), &["-x"]).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

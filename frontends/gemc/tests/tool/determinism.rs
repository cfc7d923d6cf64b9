//! What must not change the code.

use crate::{Folder, SAMPLES, Succeed, in_tests};
use gem_shell::{Compiler, Format, Level, Module};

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

#[test]
fn a_compiler_remembers_nothing_of_earlier_modules() {
    let new = || Compiler::host().unwrap().level(Level::O2).debug_info(true);
    let used = new();
    for sample in SAMPLES.into_iter().chain(["c/varargs_mixed.c"]) {
        let text = Folder::new().gemc(&["-g", "--emit=il"]).arg(in_tests("programs").join(sample)).succeed();
        let object =
            |compiler: &Compiler| compiler.compile(Module::from_opal(&text).unwrap(), Format::Object).unwrap().bytes;
        assert!(object(&used) == object(&new()), "{sample}");
    }
}

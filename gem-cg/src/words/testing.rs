//! Checks the bytes of every form against what the GNU assembler makes of its text.

use std::process::Command;

use gem_il::{Linkage, Module, Symbol};

use super::WordMachine;
use crate::Target;
use crate::code::Fragment;
use crate::finish::Names;
use crate::instruction::{Form, Instruction, Reference};

/// A symbol for samples to refer to.
pub const OUTSIDE: Reference = Reference::Symbol(Symbol(0));

/// `samples` gives instructions of a form, whose row has the given text.
pub fn check_forms<M: WordMachine + Target>(machine: &M, samples: impl Fn(Instruction, &str) -> Vec<Instruction>) {
    let mut instructions = Vec::new();
    for (form, row) in M::rows().iter().enumerate().filter(|(_, row)| !row.words.is_empty()) {
        let reference = if row.text.contains("{@") { OUTSIDE } else { Reference::None };
        let some = samples(super::referring(Form(form as u16), reference), row.text);
        assert!(!some.is_empty(), "`{}` has no sample", row.text);
        instructions.extend(some);
    }
    check_with_assembler(machine, &instructions);
}

pub fn text_of(machine: &dyn Target, instruction: &Instruction) -> String {
    let mut module = Module::new(&machine.facts());
    let routine = module.declare_data("outside", Linkage::External);
    machine.print(instruction, &Names { module: &module, routine })
}

pub fn check_with_assembler(machine: &dyn Target, instructions: &[Instruction]) {
    let mut source = format!(".text\n{}\n.Lcode0:\n", machine.description().assembly_prelude.join("\n"));
    let (mut code, mut lines) = (Fragment::default(), Vec::new());
    for instruction in instructions {
        let (start, text) = (code.bytes.len(), text_of(machine, instruction));
        machine.encode(instruction, &mut code);
        source += &format!("{text}\n");
        lines.push((start..code.bytes.len(), text));
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("forms.s"), source).unwrap();
    let run = |tool: &str, arguments: &[&str]| {
        let triple = machine.facts().triple;
        let name = if triple.starts_with(std::env::consts::ARCH) { tool.into() } else { format!("{triple}-{tool}") };
        let output = Command::new(name).args(arguments).current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    run("gcc", &["-c", "forms.s"]);
    run("objcopy", &["-O", "binary", "-j", ".text", "forms.o", "forms.bin"]);
    let expected = std::fs::read(folder.path().join("forms.bin")).unwrap();
    let differs = |(bytes, _): &&(std::ops::Range<usize>, String)| {
        expected.get(bytes.clone()) != Some(&code.bytes[bytes.clone()])
    };
    let wrong: Vec<&String> = lines.iter().filter(differs).map(|line| &line.1).take(20).collect();
    assert!(wrong.is_empty(), "the assembler encodes these otherwise: {wrong:#?}");

    let listed = run("readelf", &["-rW", "forms.o"]);
    for relocation in &code.relocations {
        let entry = |line: &&str| line.starts_with(&format!("{:016x}", relocation.offset));
        let kinds: Vec<_> = listed.lines().filter(entry).filter_map(|line| line.split_whitespace().nth(1)).collect();
        assert!(
            kinds.iter().any(|info| info.ends_with(&format!("{:08x}", relocation.kind))),
            "{relocation:?} is {kinds:?}"
        );
    }
}

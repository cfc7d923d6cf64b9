//! Checks the bytes of every form against what the GNU assembler makes of its text.

use std::process::Command;

use gem_il::{Linkage, Module};

use super::WordMachine;
use crate::Target;
use crate::code::Fragment;
use crate::finish::Names;
use crate::instruction::{Form, Instruction, Reference};

/// `samples` gives instructions of a form, whose row has the given text.
pub fn check_forms<M: WordMachine + Target>(machine: &M, samples: impl Fn(Instruction, &str) -> Vec<Instruction>) {
    let mut module = Module::new(&machine.facts());
    let outside = module.declare_data("outside", Linkage::External);
    let names = Names { module: &module, routine: outside };
    let mut source = format!(".text\n{}\n.Lcode0:\n", machine.description().assembly_prelude.join("\n"));
    let (mut code, mut lines) = (Fragment::default(), Vec::new());
    for (form, row) in M::rows().iter().enumerate().filter(|(_, row)| !row.words.is_empty()) {
        let reference = if row.text.contains("{@") { Reference::Symbol(outside) } else { Reference::None };
        let instructions = samples(super::referring(Form(form as u16), reference), row.text);
        assert!(!instructions.is_empty(), "`{}` has no sample", row.text);
        for instruction in instructions {
            let (start, text) = (code.bytes.len(), machine.print(&instruction, &names));
            crate::target::Encoding::encode(machine, &instruction, &mut code);
            source += &format!("{text}\n");
            lines.push((start..code.bytes.len(), text));
        }
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("forms.s"), source).unwrap();
    let run = |tool: &str, arguments: &[&str]| {
        let name = format!("{}-{tool}", machine.facts().triple);
        let output = Command::new(name).args(arguments).current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    run("gcc", &["-c", "forms.s"]);
    run("objcopy", &["-O", "binary", "-j", ".text", "forms.o", "forms.bin"]);
    let expected = std::fs::read(folder.path().join("forms.bin")).unwrap();
    let differs = |(bytes, _): &&(std::ops::Range<usize>, String)| expected.get(bytes.clone()) != Some(&code.bytes[bytes.clone()]);
    let wrong: Vec<&String> = lines.iter().filter(differs).map(|line| &line.1).take(20).collect();
    assert!(wrong.is_empty(), "the assembler encodes these otherwise: {wrong:#?}");

    let listed = run("readelf", &["-rW", "forms.o"]);
    for relocation in &code.relocations {
        let entry = |line: &&str| line.starts_with(&format!("{:016x}", relocation.offset));
        let kinds: Vec<_> = listed.lines().filter(entry).filter_map(|line| line.split_whitespace().nth(1)).collect();
        assert!(kinds.iter().any(|info| info.ends_with(&format!("{:08x}", relocation.kind))), "{relocation:?} is {kinds:?}");
    }
}

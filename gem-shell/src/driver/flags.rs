//! The single-dash flags of `cc`, as tables. A flag that cannot change what a correct program means may be
//! ignored; any other is honoured, by the driver or by a language, or refused.

use super::command_line::{CommandLine, Goal, Input, Query};
use super::{Failure, dependencies};
use crate::{FrontEnd, Level, MacroOption};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

type Switch = fn(&mut CommandLine);
type Setting = fn(&mut CommandLine, OsString);

const SWITCHES: &[(&str, Switch)] = &[
    ("-c", |line| line.aim_at(Goal::Object)),
    ("-S", |line| line.aim_at(Goal::Assembly)),
    ("-E", |line| line.aim_at(Goal::Preprocessed)),
    ("-fsyntax-only", |line| line.aim_at(Goal::SyntaxCheck)),
    ("-O0", |line| line.level = Level::O0),
    ("-O -O1 -Og", |line| line.level = Level::O1),
    ("-O2", |line| line.level = Level::O2),
    ("-O3 -O4 -O5 -O6 -O7 -O8 -O9 -Ofast", |line| line.level = Level::O3),
    ("-Os -Oz", |line| line.level = Level::Os),
    ("-g -g1 -g2 -g3 -ggdb* -gdwarf* -gline-tables-only", |line| line.source.debug_info = true),
    ("-g0", |line| line.source.debug_info = false),
    ("-fPIC -fpic -shared", |line| line.source.shared_library = true),
    ("-fno-PIC -fno-pic -fPIE -fpie", |line| line.source.shared_library = false),
    ("-M -MM", |line| line.aim_at(Goal::Dependencies)),
    ("-MD -MMD", |line| line.dependencies.beside_output = true),
    ("-MM -MMD", |line| line.dependencies.skip_system = true),
    ("-MP", |line| line.dependencies.phony_targets = true),
    ("-pthread", |line| line.source.macros.push(MacroOption::Define(b"_REENTRANT".into()))),
    ("-v", |line| line.verbose = true),
    ("-dumpmachine", |line| line.query = Some(Query::Machine)),
    ("-dumpversion -dumpfullversion", |line| line.query = Some(Query::VersionNumber)),
];

/// Flags with a value, which is joined to them or is the next word. The first that matches is taken.
const SETTINGS: &[(&str, Setting)] = &[
    ("-o", |line, path| line.output = Some(path.into())),
    ("-x", |line, name| line.language = (name != "none").then(|| name.to_string_lossy().into_owned())),
    ("-I", |line, path| line.source.include_directories.push(path.into())),
    ("-iquote", |line, path| line.source.quote_directories.push(path.into())),
    ("-isystem", |line, path| line.source.system_directories.push(path.into())),
    ("-idirafter", |line, path| line.source.last_directories.push(path.into())),
    ("-isysroot", |line, path| line.source.system_root = Some(path.into())),
    ("-include", |line, path| line.source.forced_includes.push(path.into())),
    ("-D", |line, text| line.source.macros.push(MacroOption::Define(text.into_vec()))),
    ("-U", |line, name| line.source.macros.push(MacroOption::Undefine(name.into_vec()))),
    ("-MF", |line, path| line.dependencies.file = Some(path.into())),
    ("-MT", |line, target| line.dependencies.targets.push(target.into_vec())),
    ("-MQ", |line, target| line.dependencies.targets.push(dependencies::quote(&target))),
    ("-target", |line, triple| line.target = Some(triple.to_string_lossy().into_owned())),
    ("-mcpu=", |line, name| line.cpu = Some(name.to_string_lossy().into_owned())),
    ("-l", |line, name| link_joined(line, "-l", name)),
    ("-L", |line, path| link_joined(line, "-L", path)),
    ("-B", |line, path| link_joined(line, "-B", path)),
    ("-T", |line, path| link_joined(line, "-T", path)),
    ("-Xlinker", |line, word| line.inputs.extend(["-Xlinker".into(), word].map(Input::LinkerFlag))),
    ("-z", |line, word| line.inputs.extend(["-z".into(), word].map(Input::LinkerFlag))),
    ("-u", |line, name| line.inputs.extend(["-u".into(), name].map(Input::LinkerFlag))),
    ("-e", |line, name| line.inputs.extend(["-e".into(), name].map(Input::LinkerFlag))),
    ("-Xassembler", |line, word| line.assembler_flags.extend(["-Xassembler".into(), word])),
];

const FOR_LINKER: &str = "-Wl,* -shared -static -static-pie -static-libgcc -shared-libgcc -pie -no-pie -rdynamic \
    -export-dynamic -s -r -pthread -nostdlib -nostartfiles -nodefaultlibs -fuse-ld=*";

/// Settings that a `.S` file needs too.
const FOR_ASSEMBLER: &str = "-I -iquote -isystem -idirafter -include -D -U";

/// Flags that reach the front ends whether or not one asks for them.
const ALWAYS_PASSED_ON: &str = "-W* -w -pedantic -pedantic-errors -pthread -fPIC -fpic -fPIE -fpie";

/// Names after `-f` or `-fno-` that the back end reads, or that only steer another compiler's optimizer or messages.
const HARMLESS_FEATURES: &str = "whole-program function-sections data-sections PIC pic PIE pie omit-frame-pointer \
    diagnostics-* color-diagnostics ansi-escape-codes caret-diagnostics show-* message-length=* max-errors=* \
    error-limit=* inline* unroll* peel-loops tree-* vectorize slp-vectorize ipa-* lto* fat-lto-objects \
    use-linker-plugin align-* schedule-insns* gcse* crossjumping expensive-optimizations strength-reduce \
    reorder-* prefetch-loop-arrays tracer web rename-registers optimize-sibling-calls jump-tables defer-pop \
    merge-constants merge-all-constants toplevel-reorder plt semantic-interposition exceptions unwind-tables \
    asynchronous-unwind-tables dwarf2-cfi-asm var-tracking* eliminate-unused-debug-* ident verbose-asm \
    record-gcc-switches random-seed=* debug-prefix-map=* file-prefix-map=* working-directory math-errno \
    trapping-math fast-math unsafe-math-optimizations finite-math-only associative-math reciprocal-math \
    signed-zeros fp-contract=* excess-precision=* float-store strict-aliasing strict-flex-arrays* \
    delete-null-pointer-checks aggressive-loop-optimizations zero-initialized-in-bss tls-model=* \
    visibility-inlines-hidden hosted permissive";

/// Hardening that GEM does not do. Asking for it earns a warning; declining it is harmless.
const MISSING_HARDENING: &str = "stack-protector* stack-clash-protection stack-check cf-protection*";

const IGNORED: &str = "-pipe -Xpreprocessor -m64 -march=* -mtune=* -msse -msse2 -mfpmath=sse -mno-omit-leaf-frame-pointer \
    -momit-leaf-frame-pointer -gz* -gno-* -gstrict-dwarf -gcolumn-info -grecord-gcc-switches -Qunused-arguments \
    -fcf-protection=none -fno-sanitize=*";

/// Reads the flag that is next in `words`, with its value.
pub(super) fn read(
    line: &mut CommandLine,
    words: &mut dyn Iterator<Item = OsString>,
    front_ends: &[&dyn FrontEnd],
) -> Result<(), Failure> {
    let Some(word) = words.next() else { return Ok(()) };
    if let Some(list) = word.as_bytes().strip_prefix(b"-Wp,") {
        return read_preprocessor_flags(line, list, front_ends);
    }
    if read_switch(line, &word, front_ends) {
        return Ok(());
    }
    let flag = word.as_bytes();
    let Some(&(name, setting)) = SETTINGS.iter().find(|(name, _)| flag.starts_with(name.as_bytes())) else {
        return Err(Failure::new(format!("unsupported option `{}`", word.display())));
    };
    let value = match &flag[name.len()..] {
        [] => words.next().ok_or_else(|| Failure::new(format!("`{name}` needs a value")))?,
        joined => OsStr::from_bytes(joined).to_owned(),
    };
    if is_among(name, FOR_ASSEMBLER) {
        line.assembler_flags.extend([name.into(), value.clone()]);
    }
    setting(line, value);
    Ok(())
}

/// Applies every table that knows a flag without a value, and says whether one did.
fn read_switch(line: &mut CommandLine, word: &OsStr, front_ends: &[&dyn FrontEnd]) -> bool {
    let flag = &*word.to_string_lossy();
    let mut known = is_among(flag, IGNORED);
    for (_, switch) in SWITCHES.iter().filter(|(names, _)| is_among(flag, names)) {
        switch(line);
        known = true;
    }
    if is_among(flag, FOR_LINKER) {
        line.inputs.push(Input::LinkerFlag(word.to_owned()));
        known = true;
    } else if flag.starts_with("-Wa,") {
        line.assembler_flags.push(word.to_owned());
    } else if flag.starts_with("-print-") {
        line.query = Some(Query::System(word.to_owned()));
        known = true;
    }
    let declined = flag.strip_prefix("-fno-");
    let feature = declined.or(flag.strip_prefix("-f"));
    if is_among(flag, ALWAYS_PASSED_ON)
        || feature.is_some_and(|name| is_among(name, HARMLESS_FEATURES))
        || front_ends.iter().any(|language| language.honours_flag(flag))
    {
        line.source.flags.push(flag.to_owned());
        known = true;
    } else if !known && feature.is_some_and(|name| is_among(name, MISSING_HARDENING)) {
        line.warnings.extend(declined.is_none().then(|| format!("`{flag}` has no effect")));
        known = true;
    }
    known
}

/// `-Wp,a,b`, where `-MD` and `-MMD` take the name of the dependency file.
fn read_preprocessor_flags(line: &mut CommandLine, list: &[u8], front_ends: &[&dyn FrontEnd]) -> Result<(), Failure> {
    let mut words = list.split(|&byte| byte == b',').map(|word| OsStr::from_bytes(word).to_owned()).peekable();
    while let Some(next) = words.peek() {
        let takes_file = next == "-MD" || next == "-MMD";
        read(line, &mut words, front_ends)?;
        if takes_file {
            line.dependencies.file = words.next().map(Into::into);
        }
    }
    Ok(())
}

fn link_joined(line: &mut CommandLine, flag: &str, value: OsString) {
    line.inputs.push(Input::LinkerFlag([flag.into(), value].into_iter().collect()));
}

/// Whether `word` is in a list of names, where a final `*` stands for any ending.
pub(super) fn is_among(word: &str, names: &str) -> bool {
    names
        .split_ascii_whitespace()
        .any(|name| name.strip_suffix('*').map_or(word == name, |stem| word.starts_with(stem)))
}

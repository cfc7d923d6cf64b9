//! Dependency files: the rule for make that `-M` and `-MD` write.

use super::command_line::DependencyOptions;
use rustc_hash::FxHashSet;
use std::ffi::OsStr;
use std::path::Path;

/// The rule that makes `output` depend on `files`, each with whether it is the system's. The first is the source.
pub(super) fn rule(options: &DependencyOptions, output: &Path, files: &[(&Path, bool)]) -> Vec<u8> {
    let mut seen = FxHashSet::default();
    let wanted = files.iter().filter(|&&(path, system)| !(system && options.skip_system) && seen.insert(path));
    let names: Vec<Vec<u8>> = wanted.map(|(path, _)| quote(path.as_os_str())).collect();

    let mut text = if options.targets.is_empty() { quote(output.as_os_str()) } else { options.targets.join(&b' ') };
    text.extend(b": ");
    text.extend(names.join(&b" \\\n "[..]));
    text.push(b'\n');
    for name in names.iter().skip(1).filter(|_| options.phony_targets) {
        text.extend(name.iter().chain(b":\n"));
    }
    text
}

/// A file name as make reads it.
pub(super) fn quote(name: &OsStr) -> Vec<u8> {
    let mut quoted = Vec::new();
    for &byte in name.as_encoded_bytes() {
        match byte {
            b' ' | b'\t' | b'#' | b':' => {
                let backslashes = quoted.iter().rev().take_while(|&&earlier| earlier == b'\\').count();
                quoted.extend(std::iter::repeat_n(b'\\', backslashes + 1).chain([byte]));
            }
            b'$' => quoted.extend(b"$$"),
            // Make has no quoting for these; its wildcard for one character still finds the file.
            b'\n' | b'\r' | b';' | b'=' | b'|' => quoted.push(b'?'),
            _ => quoted.push(byte),
        }
    }
    quoted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_names_stay_one_name_each() {
        let options = DependencyOptions { phony_targets: true, skip_system: true, ..Default::default() };
        let files = [("a b.c", false), ("x\ny$.h", false), ("stdio.h", true), ("x\ny$.h", false)];
        let text = rule(&options, Path::new("#.o"), &files.map(|(name, system)| (Path::new(name), system)));
        assert_eq!(String::from_utf8(text).unwrap(), "\\#.o: a\\ b.c \\\n x?y$$.h\nx?y$$.h:\n");
    }
}

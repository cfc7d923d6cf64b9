//! Mutation fuzzing of our parsers, starting from our own tests. Any verdict on an input will do, but no panic or hang.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use gem_il::Module;
use gem_il::internal::{seal, unseal};

use crate::Dice;

pub const EXTENSIONS: [&str; 5] = ["c", "pas", "adb", "opal", "gil"];
const FOLDERS: [&str; 4] = ["frontends/gemc/tests/programs", "gem-il/tests", "gem-opt/tests", "stress/tests"];

#[rustfmt::skip]
const ODD_WORDS: [&str; 26] = [
    "0", "1", "-1", "255", "65536", "2147483647", "2147483648", "4294967295", "9223372036854775807",
    "18446744073709551616", "1e9999", "0.0", "\"\"", "''", "(", ")", "[", "]", "{", "}", ";", ",", "..", "\\", "\0", "\u{e9}",
];

static LAST_PANIC: Mutex<Option<String>> = Mutex::new(None);

/// Notes each panic instead of printing it, also one that the compiler catches and reports as an error.
pub fn watch_panics() {
    std::panic::set_hook(Box::new(|panic| {
        if let Ok(mut last) = LAST_PANIC.lock() {
            *last = Some(panic.to_string().replace('\n', " "));
        }
    }));
}

pub fn take_panic() -> Option<String> {
    LAST_PANIC.lock().ok()?.take()
}

/// The test files of one language.
pub struct Corpus {
    pub extension: &'static str,
    files: Vec<Vec<u8>>,
}

fn gather(path: &Path, extension: &str, paths: &mut Vec<PathBuf>) {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flatten().for_each(|entry| gather(&entry.path(), extension, paths)),
        Err(_) => paths.extend((path.extension() == Some(extension.as_ref())).then(|| path.into())),
    }
}

impl Corpus {
    pub fn new(extension: &'static str) -> Corpus {
        let (root, mut paths) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), Vec::new());
        FOLDERS.iter().for_each(|folder| gather(&root.join(folder), &extension.replace("gil", "opal"), &mut paths));
        paths.sort();
        let contents = |path| {
            let bytes = std::fs::read(path).ok()?;
            if !matches!(extension, "opal" | "gil") {
                return Some(bytes);
            }
            let text = String::from_utf8(bytes).ok()?;
            let text = text.split("; expect:").next()?;
            let saved = || Some(unseal(&Module::from_opal(text).ok()?.to_gil().ok()?).ok()?.1.to_vec());
            if extension == "gil" { saved() } else { Some(text.into()) }
        };
        Corpus { extension, files: paths.iter().filter_map(contents).collect() }
    }

    pub fn mutant(&self, mut dice: Dice) -> Vec<u8> {
        let [original, other] = [(); 2].map(|()| &self.files[dice.index(self.files.len())][..]);
        if self.extension == "gil" {
            // With a true checksum the damage gets as far as the decoder and the verifier.
            return seal(&mutate_bytes(original, &mut dice));
        }
        if dice.chance(8) { mutate_bytes(original, &mut dice) } else { mutate_words(original, other, &mut dice) }
    }

    /// Compiles a mutant, which is left in `input`, and says whether it was accepted.
    pub fn check(&self, seed: u64, input: &Path) -> Result<bool, String> {
        let mut dice = Dice::new(seed);
        std::fs::write(input, self.mutant(dice.child(0))).map_err(|error| error.to_string())?;
        let result = input.with_extension("output");
        let goal =
            dice.pick(&[&["--emit=gil"][..], &["--emit=il", "-g"], &["-c", "-g"], &["-c", "-O2", "--verify-each"]]);
        let arguments = goal.iter().map(OsString::from).chain([input.into(), "-o".into(), result.into()]);
        let mut errors = Vec::new();
        let run = std::panic::AssertUnwindSafe(|| crate::gemc::driver().run(arguments, &mut Vec::new(), &mut errors));
        let status = std::panic::catch_unwind(run);
        let errors = String::from_utf8_lossy(&errors);
        // A front end must not hand on IL that the verifier refuses. Only the back end knows how large a frame is.
        let is_source = !matches!(self.extension, "opal" | "gil");
        let is_defect = |line: &&str| {
            line.contains("after pass `")
                || is_source && line.contains("error: in routine `") && !line.contains("than the limit of")
        };
        match take_panic().or_else(|| errors.lines().find(is_defect).map(String::from)) {
            Some(cause) => Err(format!("{}: {cause}", goal.join(" "))),
            None => Ok(status.is_ok_and(|status| status == 0)),
        }
    }
}

fn mutate_bytes(original: &[u8], dice: &mut Dice) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..dice.pick(&[1, 1, 1, 2, 5]) {
        let (place, any) = (dice.index(bytes.len()), dice.word() as u8);
        match dice.below(10) {
            0 => bytes.truncate(place + 1),
            1 => bytes.insert(place, any),
            2 => bytes[place] = dice.pick(&[0, 1, 0x7f, 0xfb, 0xfc, 0xfd, 0xff, any]),
            3..5 => bytes[place] ^= 1 << (any % 8),
            _ => bytes[place] = bytes[place].wrapping_add_signed(dice.between(-3, 3) as i8),
        }
    }
    bytes
}

/// Names and numbers, runs of space, and single other bytes.
fn words(text: &[u8]) -> Vec<&[u8]> {
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    text.chunk_by(|a, b| is_name(a) && is_name(b) || *a == b' ' && *b == b' ').collect()
}

/// Most changes put a word in the place of one like it, so that the parser goes on to the later phases.
fn mutate_words(original: &[u8], other: &[u8], dice: &mut Dice) -> Vec<u8> {
    let (mut mutant, foreign) = (words(original), words(other));
    let kind = |word: &[u8]| (word[0].is_ascii_alphabetic(), word[0].is_ascii_digit(), word[0].is_ascii_whitespace());
    let next = |words: &[&[u8]], start: usize, wanted: &dyn Fn(&[u8]) -> bool| {
        (start..words.len()).find(|&index| wanted(words[index])).unwrap_or(words.len() - 1)
    };
    let line = |words: &[&[u8]], start: usize| {
        let first = next(words, start, &|word| word == b"\n");
        first..next(words, first + 1, &|word| word == b"\n")
    };
    for _ in 0..dice.pick(&[1, 1, 1, 2, 3, 8]) {
        let place = next(&mutant, dice.index(mutant.len()), &|word| !kind(word).2);
        let source = if dice.chance(75) { mutant.clone() } else { foreign.clone() };
        let from =
            if dice.chance(50) { (place + dice.index(200)).saturating_sub(100) } else { dice.index(source.len()) }
                .min(source.len() - 1);
        let span = |start: usize, length: usize, dice: &mut Dice| {
            start..(start + 1 + dice.index(8)).min(length - 1).max(start)
        };
        let (removed, added) = match dice.below(12) {
            0..4 => (place..place + 1, vec![source[next(&source, from, &|word| kind(word) == kind(mutant[place]))]]),
            4..6 => {
                let number = next(&mutant, place, &|word| kind(word).1);
                (number..number + 1, vec![dice.pick(&ODD_WORDS[..12]).as_bytes()])
            }
            6 => (place..place + dice.index(2), vec![dice.pick(&ODD_WORDS).as_bytes()]),
            7 => (span(place, mutant.len(), dice), Vec::new()),
            8 => (span(place, mutant.len(), dice), source[span(from, source.len(), dice)].to_vec()),
            9 => (line(&mutant, place), Vec::new()),
            10 => (place..place, mutant[span(place, mutant.len(), dice)].repeat(dice.pick(&[1, 2, 3000]))),
            _ => (line(&mutant, place).start..line(&mutant, place).start, source[line(&source, from)].to_vec()),
        };
        mutant.splice(removed, added);
    }
    mutant.concat()
}

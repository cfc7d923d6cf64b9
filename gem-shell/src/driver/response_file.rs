//! `@file` on a command line stands for the words in that file, quoted as `cc` quotes them.

use super::Failure;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

/// Stops a response file that names itself.
const MAX_FILES: usize = 1000;

pub(super) fn expand(mut pending: Vec<OsString>) -> Result<Vec<OsString>, Failure> {
    pending.reverse();
    let mut words = Vec::new();
    let mut files_read = 0;
    while let Some(word) = pending.pop() {
        // As in `cc`, a word that names no readable file stays a word.
        match word.as_bytes().strip_prefix(b"@").and_then(|path| std::fs::read(OsStr::from_bytes(path)).ok()) {
            None => words.push(word),
            Some(_) if files_read == MAX_FILES => {
                return Err(Failure::new(format!("more than {MAX_FILES} response files, at `{}`", word.display())));
            }
            Some(text) => {
                files_read += 1;
                pending.extend(split(&text).into_iter().rev());
            }
        }
    }
    Ok(words)
}

fn split(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut open_quote = None;
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        if open_quote.is_none() && byte.is_ascii_whitespace() {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match byte {
            b'\\' => word.extend(bytes.next()),
            b'"' | b'\'' if open_quote.is_none() => open_quote = Some(byte),
            _ if open_quote == Some(byte) => open_quote = None,
            _ => word.push(byte),
        }
    }
    words.into_iter().chain(word).map(OsString::from_vec).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn quotes_and_backslashes_join_words() {
        assert_eq!(super::split(b"-c 'a b'.c\r\n-DX=\\\"y\\\" \"it's\" ''"), ["-c", "a b.c", "-DX=\"y\"", "it's", ""]);
    }
}

//! Turns a file as people save it into one form: UTF-16 becomes UTF-8, the byte-order mark and the
//! DOS end mark go, and every line ends in `\n`. Bytes that are not UTF-8 stay as they are.

const DOS_END_MARK: u8 = 0x1A;

pub(super) fn decode(bytes: Vec<u8>) -> Vec<u8> {
    let mut text = match bytes.as_slice() {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest.to_vec(),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows by the zero halves of its first two characters.
        [1..=255, 0, 1..=255, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => bytes,
    };
    remove_end_mark(&mut text);
    if text.contains(&b'\r') {
        unify_line_ends(&mut text);
    }
    text
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    let text: String = char::decode_utf16(units).map(|next| next.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    text.into_bytes()
}

/// The mark counts only if nothing but padding follows, so one inside a string literal stays.
fn remove_end_mark(text: &mut Vec<u8>) {
    let is_padding = |byte: &u8| matches!(*byte, DOS_END_MARK | 0) || byte.is_ascii_whitespace();
    let tail = text.iter().rposition(|byte| !is_padding(byte)).map_or(0, |last| last + 1);
    if let Some(mark) = text[tail..].iter().position(|&byte| byte == DOS_END_MARK) {
        text.truncate(tail + mark);
    }
}

fn unify_line_ends(text: &mut Vec<u8>) {
    let mut after_return = false;
    text.retain_mut(|byte| {
        let keep = !(after_return && *byte == b'\n');
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        keep
    });
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        for saved in [
            "\u{FEFF}aé\n\nb\n".into(),
            "aé\r\n\r\nb\r\n\x1A".into(),
            "aé\r\rb\r".into(),
            utf16("\u{FEFF}aé\r\n\r\nb\r\n", u16::to_le_bytes),
            utf16("\u{FEFF}aé\n\nb\n", u16::to_be_bytes),
            utf16("aé\n\nb\n", u16::to_le_bytes),
        ] {
            assert_eq!(decode(saved), "aé\n\nb\n".as_bytes());
        }
    }

    #[test]
    fn other_bytes_are_kept() {
        assert_eq!(decode(b"\xE9 '\x1A'".to_vec()), b"\xE9 '\x1A'");
    }
}

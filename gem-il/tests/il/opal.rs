//! The Opal printer and parser.

use crate::{EVERYTHING, assert_refused, parse};

#[test]
fn printing_and_reading_loses_nothing() {
    let module = parse(EVERYTHING);
    let text = module.to_opal().unwrap();
    let again = parse(&text);
    assert_eq!(again.to_opal().unwrap(), text);
    assert_eq!((again.target(), &again.answers, &again.debug), (module.target(), &module.answers, &module.debug));
    assert_eq!((&again.layouts, &again.files), (&module.layouts, &module.files));
    for (first, second) in module.symbols.values().iter().zip(again.symbols.values()) {
        assert_eq!((&first.name, &first.attributes, first.parent), (&second.name, &second.attributes, second.parent));
        assert_eq!((first.data(), &first.description), (second.data(), &second.description));
    }
}

#[test]
fn errors_name_their_line_and_column() {
    assert_refused(&[
        ("opal 2", "1:1: this is Opal version 2"),
        ("\nroutine @f() {\n  %a = frobnicate 1\n}", "3:8: expected an operator"),
        ("routine @f() { jump nowhere }", "1:21: `nowhere` is not defined"),
        ("routine @f() -> i8 { return 256 }", "1:29: this is not a value of type i8"),
        ("routine @f(%p: ptr) { store %p, 1; return }", "1:33: this needs a type"),
        ("routine @f() {\n  return 1:i32\n}", "2:3: in `@f`, this tuple is wrong"),
        ("routine @f() { return", "expected `}`, found the end of the file"),
        ("data @d = \"open", "1:11: this string is not closed"),
        ("data @d\ndata @d", "2:1: `@d` is declared twice"),
    ]);
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let saved_elsewhere = format!("\u{feff}{}", EVERYTHING.trim_end().replace('\n', "\r\n").replace("    ", "\t"));
    assert_eq!(parse(&saved_elsewhere).to_opal(), parse(EVERYTHING).to_opal());
}

//! What illegal programs are told. In the files of `rejected`, each message is announced on its line by `{! a part }`.

use gem_pascal::Pascal;
use gem_shell::{FrontEnd, Session, SourceMap, SourceOptions, TargetFacts};

/// The line and text of each message, and whether a module came of the text.
fn translate(text: &str, flags: &[&str]) -> (Vec<(usize, String)>, bool) {
    let (sources, mut options, target) = (SourceMap::new(), SourceOptions::default(), TargetFacts::generic());
    options.flags.extend(flags.iter().map(|&flag| flag.into()));
    options.debug_info = true;
    let (file, mut session) = (sources.add("test.pas", text).unwrap(), Session::new(&sources, &options, &target));
    let is_translated = Pascal.compile(file, &mut session).is_some();
    assert_ne!(is_translated, session.has_errors());
    let messages = session.diagnostics().iter().map(|each| {
        assert!(sources.file_of(each.span).is_some(), "{each:?} has no place in\n{text}");
        (file.line_and_column(each.span).0 as usize, each.message.clone())
    });
    (messages.collect(), is_translated)
}

fn check(text: &str, flags: &[&str]) {
    let (mut messages, is_translated) = translate(text, flags);
    let mut missing = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        for part in line.split("{! ").skip(1).filter_map(|note| note.trim_end().strip_suffix(" }")) {
            match messages.iter().position(|(line, message)| *line == number && message.contains(part)) {
                Some(index) => _ = messages.remove(index),
                None => missing.push((number, part)),
            }
        }
    }
    assert!(missing.is_empty() && messages.is_empty(), "missing {missing:#?}\nunexpected {messages:#?}");
    assert!(!is_translated);
}

#[test]
fn syntax() {
    check(include_str!("rejected/syntax.pas"), &[]);
}

#[test]
fn names() {
    check(include_str!("rejected/names.pas"), &[]);
}

#[test]
fn types() {
    check(include_str!("rejected/types.pas"), &[]);
}

#[test]
fn only_the_standard_refuses_extensions() {
    let text = include_str!("rejected/standard.pas");
    check(text, &["-std=iso7185"]);
    assert!(translate(text, &[]).1);
}

/// Without any one of its words, a program is translated or gets a message with a place.
#[test]
fn damaged_programs_are_handled() {
    for text in
        [include_str!("rejected/types.pas"), include_str!("rejected/standard.pas"), include_str!("rejected/names.pas")]
    {
        let code = text.lines().flat_map(|line| line.split("{!").next());
        let words: Vec<&str> =
            code.flat_map(|line| line.split_inclusive([' ', '(', ';'])).filter(|word| *word != " ").collect();
        for gap in 0..words.len() {
            let (messages, is_translated) = translate(&[&words[..gap], &words[gap + 1..]].concat().join(" "), &[]);
            assert!(is_translated || !messages.is_empty());
        }
    }
}

/// A name, the limit, and a program that goes as far as it is asked to.
type Limit = (&'static str, usize, fn(usize) -> String);

const LIMITS: &[Limit] = &[
    ("levels of nesting", 4000, |n| format!("var i: integer; begin i := {}1{} end.", "(".repeat(n), ")".repeat(n))),
    ("levels of nesting", 4000, |n| format!("var b: boolean; begin b := {}b end.", "not ".repeat(n))),
    ("levels of nesting", 4000, |n| format!("begin {}{} end.", "begin ".repeat(n), "end ".repeat(n))),
    ("levels of nesting", 4000, |n| format!("begin {} end.", "if eof then else ".repeat(n))),
    ("levels of nesting", 4000, |n| format!("var a: array [1..1{}] of char; begin end.", ", 1..1".repeat(n))),
    ("levels of nesting", 4000, |n| format!("var r: {}char{}; begin end.", "record r: ".repeat(n), " end".repeat(n))),
    ("levels of nesting", 4000, |n| format!("var r: record end; begin with r{} do end.", ", r".repeat(n))),
    ("levels of nesting", 4000, |n| format!("{}char{}; begin end;", "procedure p(".repeat(n) + "c: ", ")".repeat(n))),
    ("operators", 10_000, |n| format!("var i: integer; begin i := i{} end.", " + i".repeat(n))),
    ("operators", 10_000, |n| format!("type t = ^t; var p: t; begin p := p{} end.", "^".repeat(n))),
    ("routines inside", 250, |n| format!("{}{} begin end.", "procedure p; ".repeat(n), "begin end; ".repeat(n))),
];

#[test]
fn programs_within_a_limit_are_translated_and_those_past_it_get_one_error() {
    for &(name, limit, program) in LIMITS {
        assert_eq!(translate(&program(limit - 5), &[]), (Vec::new(), true), "{}", program(2));
        for count in [limit + 5, 50_000] {
            let (messages, _) = translate(&program(count), &[]);
            assert!(messages.len() == 1 && messages[0].1.contains(name), "{}: {messages:?}", program(2));
        }
    }
}

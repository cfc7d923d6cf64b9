//! What the manual quotes is what the code says. `BLESS=1` rewrites the operator table.

use crate::in_crate;
use gem_il::internal::{OPERATORS, TypeSet, Want, attribute};
use gem_shell::{Module, Type};
use std::fs;

fn page(name: &str) -> String {
    fs::read_to_string(in_crate("../docs").join(name)).unwrap()
}

fn code_blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let blocks: Vec<_> = page.split("```").filter_map(|part| part.strip_prefix(language)?.strip_prefix('\n')).collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
fn the_tutorial_quotes_the_examples() {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let files = ["src/pebble", "src/bin"].into_iter().flat_map(|folder| fs::read_dir(in_crate(folder)).unwrap());
    let sources: String = files.map(|file| squeezed(&fs::read_to_string(file.unwrap().path()).unwrap())).collect();
    // Blocks marked `rs` are quotations; those marked `rust` are whole programs, and run as doctests.
    for quotation in code_blocks(&page("tutorial.md"), "rs") {
        assert!(sources.contains(&squeezed(quotation)), "this is no longer in the examples:\n{quotation}");
    }
}

#[test]
fn the_opal_in_the_reference_is_valid() {
    for text in code_blocks(&page("il.md"), "opal") {
        Module::from_opal(text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    }
}

#[test]
fn the_manual_has_every_option_of_the_help_text() {
    let help = crate::output_of(std::process::Command::new(env!("CARGO_BIN_EXE_pebblec")).arg("--help"));
    let manual = page("gemc.md");
    for option in help.split([' ', '=', ',', '\n']).filter(|word| word.starts_with("--")) {
        assert!(manual.contains(option), "{option}");
    }
}

#[test]
fn the_operator_table_is_current() {
    let text = page("il.md");
    let (before, rest) = text.split_once("<!-- operators -->\n").unwrap();
    let (_, after) = rest.split_once("<!-- end of operators -->").unwrap();
    let current = format!("{before}<!-- operators -->\n{}<!-- end of operators -->{after}", operator_table());
    if std::env::var_os("BLESS").is_some() {
        return fs::write(in_crate("../docs/il.md"), current).unwrap();
    }
    assert!(text == current, "docs/il.md is out of date; run this test with BLESS=1");
}

fn operator_table() -> String {
    let mut table = String::from("| Operator | Operands | Result | Meaning |\n|---|---|---|---|\n");
    for operator in OPERATORS.into_iter().filter(|operator| !operator.has(attribute::TRANSIENT)) {
        let facts = operator.facts();
        let operands = facts.operands.iter().map(|want| match *want {
            Want::Same => "T".into(),
            Want::First => "A".into(),
            Want::Is(ty) => ty.to_string(),
            Want::In(types) => class_name(types),
        });
        let operands =
            if operator.has(attribute::LIST) { "any number".into() } else { operands.collect::<Vec<_>>().join(", ") };
        table += &format!("| `{}` | {operands} | {} | {} |\n", facts.name, class_name(facts.result), facts.meaning);
    }
    table
}

/// The fewest words for a set of types.
fn class_name(mut types: TypeSet) -> String {
    const CLASSES: &[(TypeSet, &str)] = &[
        (TypeSet::VALUE, "value"),
        (TypeSet::STORABLE, "storable"),
        (TypeSet::NUMBER, "number"),
        (TypeSet::INTEGERS, "integers"),
        (TypeSet::FLOATS, "floats"),
        (TypeSet::INTEGER, "integer"),
        (TypeSet::FLOAT, "float"),
        (TypeSet::VECTOR, "vector"),
        (TypeSet::INTEGER_VECTOR, "integer vector"),
        (TypeSet::of(&[Type::I8, Type::I16, Type::I32, Type::I64]), "i8 to i64"),
    ];
    let single_types = Type::ALL.map(|ty| (TypeSet::of(&[ty]), ty.name()));
    let mut words = Vec::new();
    for (class, word) in CLASSES.iter().chain(&single_types) {
        if types.0 & class.0 == class.0 {
            types.0 &= !class.0;
            words.push(*word);
        }
    }
    words.join(" or ")
}

//! Inputs past a stated limit get one short error, and those just within it are translated.

use crate::{assert_refused, program, translate};

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), inner.into(), close.repeat(depth)].concat()
}

/// Programs in which one construct nests `depth` times.
fn deep_programs(depth: usize) -> [String; 6] {
    let variable = "X : Integer := 1; function F (N : Integer) return Integer is (N);";
    [
        program(variable, &format!("X := {};", nested("(", "X", ")", depth))),
        program(variable, &format!("X := {};", nested("F (", "X", ")", depth))),
        program(variable, &format!("X := {};", nested("X + ", "X", "", depth))),
        program(variable, &nested("if X > 0 then ", "X := 0;", " end if;", depth)),
        program(variable, &nested("begin ", "X := X + 1;", " exception when others => raise; end;", depth)),
        program(&nested("package P is ", "X : Integer;", " end;", depth), "null;"),
    ]
}

#[test]
fn nesting_is_limited() {
    deep_programs(100_000).iter().for_each(|text| assert_refused(text, "more than 1000 deep"));
    for text in deep_programs(200) {
        assert_eq!(translate("main.adb", &text).err(), None);
    }
}

#[test]
fn static_values_are_limited() {
    for value in ["9 ** (9 ** 10)", "1.0E999999999", "16#1#E99999", "(2 ** 9999) * (2 ** 9999)", "0.5 ** 99999999"] {
        assert_refused(&program(&format!("N : constant := {value};"), "null;"), "too large");
    }
}

#[test]
fn a_type_that_doubles_at_each_level_is_refused() {
    let levels: String =
        (1..40).map(|level| format!("type T{level} is record A, B : T{}; end record;", level - 1)).collect();
    assert_refused(&program(&format!("type T0 is access Integer; {levels} X : T39;"), "null;"), "separate components");
}

#[test]
fn a_unit_that_needs_itself_is_refused() {
    assert_refused(
        "with B; package A is end; with A; package B is end; with A; procedure Main is begin null; end;",
        "circle",
    );
}

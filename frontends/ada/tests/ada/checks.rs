//! Which checks are emitted, and which of them the optimizer leaves.

use crate::translate;
use gem_shell::{Compiler, Format, Level};

/// The kinds of check, as the IL numbers them.
const KINDS: [&str; 8] = ["access", "discriminant", "division", "index", "length", "overflow", "range", "storage"];

/// The kinds of the checks in an exported procedure `Subject`, before and after optimization.
fn checks(types: &str, profile: &str, body: &str) -> [Vec<&'static str>; 2] {
    let text = format!(
        "package P is {types} procedure Subject {profile} with Export; end;
         package body P is procedure Subject {profile} is {body} end; end;
         with P; procedure Main is begin null; end;"
    );
    let module = translate("main.adb", &text).unwrap();
    let plain = module.to_opal().unwrap();
    let optimized = Compiler::host().unwrap().level(Level::O2).compile(module, Format::OptimizedOpal).unwrap();
    [plain, String::from_utf8(optimized.bytes).unwrap()].map(|text| {
        // The export is an entry that calls the procedure, or has it inlined.
        let is_subject = |routine: &&str| routine.lines().next().unwrap().contains("subject(");
        let routine: String = text.split("routine ").filter(is_subject).collect();
        assert!(routine.contains("store"), "{text}");
        let kind = |line: &str| line.split_once("check_failed")?.1.chars().find_map(|digit| digit.to_digit(10));
        let mut kinds: Vec<_> = routine.lines().filter_map(kind).map(|kind| KINDS[kind as usize]).collect();
        kinds.sort();
        kinds.dedup();
        kinds
    })
}

const PRODUCT: &str = "H : Element := Zero; begin for I in 1 .. 100 loop H := H + A (I) * B (I); end loop; R := H;";
const PROFILE: &str = "(A, B : Vector; R : out Element)";

/// The example of Schwarz, Kirchgässner and Landwehr, whose machine traps on overflow by itself.
#[test]
fn the_scalar_product_keeps_no_check() {
    let types = |element| {
        format!(
            "subtype Element is {element}; Zero : constant Element := Element (0);
             type Vector is array (1 .. 100) of Element;"
        )
    };
    assert_eq!(checks(&types("Float"), PROFILE, PRODUCT)[1], [""; 0]);
    assert_eq!(checks(&types("Integer"), PROFILE, &format!("pragma Suppress (Overflow_Check); {PRODUCT}"))[1], [""; 0]);
    assert_eq!(checks(&types("Integer"), PROFILE, PRODUCT)[1], ["overflow"]);
}

#[test]
fn the_optimizer_removes_the_checks_of_a_loop_over_the_bounds() {
    let types = "subtype Element is Float; type Vector is array (Integer range <>) of Float;";
    let body = "begin R := 0.0; for I in A'Range loop R := R + A (I) * A (I); end loop;";
    assert_eq!(checks(types, PROFILE, body), [vec!["index"], vec![]]);
}

#[test]
fn checks_that_can_fail_stay() {
    let types = "type Cell (Full : Boolean) is record case Full is when True => Text : String (1 .. 9);
                 when False => null; end case; end record; type Link is access Cell;";
    let body = "begin N := 100 / N; L.Text (N) := 'x'; L.Text := S;";
    let all = ["access", "discriminant", "division", "index", "length", "range"];
    assert_eq!(
        checks(types, "(L : Link; N : in out Integer; S : String; P : out Positive)", &format!("{body} P := S'First;")),
        [all, all]
    );
}

#[test]
fn a_pragma_suppresses_checks_in_its_scope() {
    let body = "begin declare pragma Suppress (All_Checks); begin N := N * N; end; N := 1 / N;";
    assert_eq!(checks("", "(N : in out Integer)", body)[0], ["division"]);
}

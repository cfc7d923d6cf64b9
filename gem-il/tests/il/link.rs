//! Linking modules.

use crate::{EVERYTHING, parse, run};

#[test]
fn symbols_resolve_by_linkage() {
    let mut module = parse(
        "routine @own() -> i32 internal { return 1 }
        routine @replaced() -> i32 weak { $x = local 4; %v = call @nested(link(@nested)); return %v }
        routine @nested(ptr) -> i32 in @replaced { %v = fetch.i32 outer(@replaced, $x); return %v }
        routine @other() -> i32
        routine @main() -> i32 {
            %a = call @own(); %b = call @replaced(); %c = call @other(); %d = add %a, %b; %e = add %d, %c; return %e
        }",
    );
    let other = "data @table internal = size 8 {0: @own}
        routine @own() -> i32 { return 300 }
        routine @replaced() -> i32 { return 20 }
        routine @other() -> i32 { %code = fetch.ptr @table; %v = call %code() as () -> i32; return %v }";
    module.link(parse(other)).unwrap();
    assert_eq!(run(&module).ending, Ok(vec![321]));
    let error = module.link(parse(other)).unwrap_err();
    assert_eq!(error.to_string(), "cannot link: `own` is defined in both modules");
}

#[test]
fn tags_of_different_modules_stay_apart_and_may_interfere() {
    let unit = |name: &str, class: u32| {
        let answer = format!("tag0 = \"{name}\" reads {{{class}}} writes {{{class}}}");
        parse(&format!("{answer}\nroutine @{name}(%p: ptr) {{ store %p, 0:i8 tag0; store %p, 1:i8 tag1; return }}"))
    };
    let mut module = unit("first", 0);
    module.link(unit("second", 1)).unwrap();
    let answers: Vec<_> =
        module.routines().flat_map(|(_, routine)| routine.tags()).map(|tag| module.answers.of(tag)).collect();
    assert_eq!(
        Vec::from_iter(answers.iter().map(|answer| &answer.name)),
        ["first", "any memory", "second", "any memory"]
    );
    assert!(answers[0].writes.overlaps(&answers[2].writes));
}

#[test]
fn every_kind_of_handle_is_renumbered() {
    let mut module = parse(
        r#"file0 = "first.c"
        layout0 = size 1 {0: i8}
        unit0 = file0 language 1
        type0 = incomplete "first"
        scope0 = @first
        variable0 = "v" type0 ? in scope0
        routine @first(layout0)"#,
    );
    module.link(parse(EVERYTHING)).unwrap();
    let text = module.to_opal().unwrap();
    for line in [
        "type2 = pointer type3",
        "scope2 = @sum in scope1",
        "holds variable1",
        "file1:20:7 in scope2",
        "unit1",
        ", layout2",
    ] {
        assert!(text.contains(line), "no `{line}` in {text}");
    }
}

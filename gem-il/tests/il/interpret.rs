//! The interpreter, in its sandbox.

use gem_il::internal::FaultKind;

use crate::{parse, run};

fn result_of(text: &str) -> u128 {
    run(&parse(text)).ending.unwrap()[0]
}

fn fault_of(text: &str) -> (FaultKind, String) {
    let observation = run(&parse(text));
    (observation.fault.unwrap(), observation.ending.unwrap_err())
}

#[test]
fn phis_read_before_they_write() {
    let fibonacci = "routine @main() -> i32 {
        entry: jump loop
        loop:
            %a = phi.i32 entry: 0, loop: %b
            %b = phi.i32 entry: 1, loop: %sum
            %n = phi.i32 entry: 10, loop: %less
            %sum = add %a, %b; %less = sub %n, 1; %more = ne %n, 0
            branch %more, loop, done
        done: return %a
    }";
    assert_eq!(result_of(fibonacci), 55);
}

#[test]
fn a_callee_gets_its_own_copy_and_its_unnamed_arguments() {
    let text = "layout0 = size 100 {}
        layout1 = size 8 {0: i32, 4: i16}
        routine @sum(%big: layout0, ...) -> layout1 {
            $list = local 32; $pair = local 8
            %first = fetch.i32 %big+96; store %big+96, 0:i32
            va_start $list; %float = va_arg.f64 $list; va_arg_aggregate $list, $pair, layout1; %last = va_arg.i128 $list
            %a = float_to_int.i32 %float; %b = fetch.i16 $pair+4; %c = trunc.i32 %last
            %d = add %first, %a; %e = add %d, %c
            return %e, %b
        }
        routine @main() -> i32 {
            $big = local 100
            store $big+96, 1000:i32
            %call = call @sum($big, 200.5, 7, 4, 30) as (layout0, ..., f64, layout1, i128) -> layout1
            %sum = result %call, 0; %short = result %call, 1; %wide = zext.i32 %short; %kept = fetch.i32 $big+96
            %a = add %sum, %wide; %b = add %a, %kept
            return %b
        }";
    assert_eq!(result_of(text), 2234);
}

#[test]
fn a_failed_check_raises_through_frames_to_a_handler() {
    let text = r#"file0 = "a.pas"
        data @seen = size 12
        routine @fail(%kind: i32, %file: ptr, %line: i32) {
            %letter = fetch.i8 %file; store @seen, %kind; store @seen+4, %line; store @seen+8, %letter
            raise @seen, null
        }
        routine @inner() { check false, @fail, 3 at file0:17; return }
        routine @main() -> i32 {
            call @inner() then fine handler caught
        fine: return 0
        caught: %payload = caught 0; %line = fetch.i32 %payload+4; return %line
        }"#;
    let observation = run(&parse(text));
    assert_eq!(observation.ending, Ok(vec![17]));
    assert_eq!(observation.data[0].1, [3, 0, 0, 0, 17, 0, 0, 0, b'a', 0, 0, 0]);
}

#[test]
fn a_long_jump_returns_again() {
    let text = "routine @setjmp(ptr) -> i32 returns_twice
        routine @longjmp(ptr, i32) no_return
        routine @deep(%buffer: ptr) { call @longjmp(%buffer, 9); unreachable }
        routine @main() -> i32 {
            $buffer = local 24
            %value = call @setjmp($buffer); %first = eq %value, 0; branch %first, go, done
        go: call @deep($buffer); return 0
        done: return %value
        }";
    assert_eq!(result_of(text), 9);
}

#[test]
fn only_guaranteed_tail_calls_keep_the_stack_flat() {
    let text = "routine @down(%n: i32) -> i32 {
            %done = eq %n, 0; branch %done, end, more
        more: %less = sub %n, 1; %r = call must_tail @down(%less); return %r
        end: return 5
        }
        routine @main() -> i32 { %r = call @down(70000); return %r }";
    assert_eq!(result_of(text), 5);
    assert_eq!(fault_of(&text.replace("must_tail", "")).0, FaultKind::Limit);
}

#[test]
fn poison_is_harmless_until_an_effect_needs_it() {
    let text = "routine @main() -> i8 {
        %bad = add.i8 nsw 127, 1; %test = lt %bad, 0; %never = and %test, false
        %chosen = select %never, %bad, 3; return %chosen
    }";
    assert_eq!(result_of(text), 3);
    assert!(fault_of(&text.replace("%test, false", "%test, true")).1.contains("`return` uses poison from the `add`"));
}

#[test]
fn undefined_behaviour_is_reported() {
    for (tuples, cause) in [
        ("%q = udiv.i32 1, 0", "division by zero"),
        ("%q = rem.i8 -128, -1", "overflows"),
        ("%v = fetch.i32 null", "no object"),
        ("%v = fetch.i32 @text+4", "no object"),
        ("%v = fetch.i16 @text+1", "misaligned"),
        ("store @text, 1:i8", "no writable object"),
        ("%p = stack_allocate 8; %q = offset %p, 1; copy %p, %q, 4", "overlap"),
        ("call null() as ()", "null address"),
        ("unreachable; next:", "unreachable"),
    ] {
        let (kind, message) =
            fault_of(&format!("data @text read_only = \"four\"\nroutine @main() {{ {tuples}\nreturn }}"));
        assert!(kind == FaultKind::UndefinedBehaviour && message.contains(cause), "{tuples}: {message}");
    }
}

#[test]
fn an_oracle_that_lied_is_reported_with_both_positions() {
    let text = r#"file0 = "a.c"
        tag0 = "int" reads {0} writes {0}
        tag1 = "float" reads {1} writes {1}
        data @x = size 4
        routine @set() { store @x, 1:i32 tag0 at file0:3:1; return }
        routine @main() -> f32 { call @set() tag0 at file0:8:1; %v = fetch.f32 @x tag1 at file0:9:2; return %v }"#;
    let (kind, message) = fault_of(text);
    assert_eq!(kind, FaultKind::OracleLied);
    assert!(message.contains("write at a.c:3:1 (int)") && message.contains("read at a.c:9:2 (float)"), "{message}");
    assert!(fault_of(&text.replace("@set() tag0", "@set() tag1")).1.contains("call at a.c:8:1 (float)"));
    assert_eq!(result_of(&text.replace("reads {1}", "reads {0, 1}")), 1);
}

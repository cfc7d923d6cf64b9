//! Input past a limit gets a short error, and input just within it is translated, both on a 2 MiB stack.

use crate::translate;

fn on_small_stack(text: String) -> (Option<String>, String) {
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(|| translate("limit.c", text, &[]));
    thread.unwrap().join().unwrap()
}

fn nested(before: &str, [open, middle, close]: [&str; 3], after: &str, depth: usize) -> String {
    format!("{before}{}{middle}{}{after}", open.repeat(depth), close.repeat(depth))
}

const FUNCTION: &str = "int f(int x, int *p) { ";

#[test]
fn nesting_is_limited() {
    let shapes = [
        ("return ", ["(", "x", ")"], "; }"),
        ("return ", ["-~", "x", ""], "; }"),
        ("return ", ["x ? 1 : ", "x", ""], "; }"),
        ("return ", ["p[", "x", "]"], "; }"),
        ("return ", ["f(", "x", ", p)"], "; }"),
        ("return ", ["({", "x", ";})"], "; }"),
        ("", ["{", "x++;", "}"], "}"),
        ("", ["while (x) ", "x--;", ""], "}"),
        ("int ", ["(*", "y", ")"], "; }"),
        ("int y = ", ["{", "x", "}"], "; }"),
        ("", ["struct {", "int y;", "} z;"], "}"),
        ("\n#if ", ["(", "1", ")"], "\n#endif\n}"),
    ];
    for (before, parts, after) in shapes {
        let text = |depth| nested(&format!("{FUNCTION}{before}"), parts, after, depth);
        let (il, messages) = on_small_stack(text(900));
        assert!(il.is_some(), "{parts:?}: {messages}");
        let (_, messages) = on_small_stack(text(20_000));
        assert!(messages.contains("deeper than 2000") && messages.len() < 2000, "{parts:?}: {messages}");
    }
}

#[test]
fn long_chains_are_limited_only_in_expressions() {
    for operator in [" + x", " && x", ", x"] {
        let text = |length| nested(&format!("{FUNCTION}return x"), [operator, "", ""], "; }", length);
        assert!(on_small_stack(text(19_000)).0.is_some());
        assert!(on_small_stack(text(21_000)).1.contains("deeper than 20000"));
    }
    assert!(on_small_stack(nested(FUNCTION, ["if (x) x++; else ", "x--;", ""], "}", 10_000)).0.is_some());
}

#[test]
fn expansions_includes_and_sizes_are_limited() {
    let doubling: String = (1..40).map(|level| format!("#define M{level}(x) M{0}(x x)\n", level - 1)).collect();
    let cases = [
        (format!("{doubling}M39(;)"), "larger than 8388608 tokens"),
        ("#include \"limit.c\"".into(), "nested deeper than 200"),
        ("char cells[1L << 31];".into(), "larger than 2147483647 bytes"),
        ("char cells[1L << 62][4];".into(), "too large"),
        ("char cells[1 << 30] = {[1 << 29] = 1};".into(), "beyond the first"),
        ("char cells[1 << 24] = {[0 ... 1 << 23] = 1};".into(), "more than 4194304 elements"),
        ("int x = y;\n".repeat(30).replace("int x = y", "void x"), "too many errors"),
    ];
    for (text, cause) in cases {
        let (il, messages) = on_small_stack(text);
        assert!(il.is_none() && messages.contains(cause), "{cause}: {messages}");
    }
}

//! Each `NAME.c` of `tests/preprocessor` must expand to the lines of `NAME.i`.

use gem_shell::FrontEnd;

use crate::{samples, translate, with_source};

fn preprocess(path: impl AsRef<std::path::Path>, text: &str, flags: &[&str]) -> String {
    let (output, messages) = with_source(path, text, flags, |file, session| gem_c::C.preprocess(file, session));
    assert_eq!(messages, "");
    String::from_utf8(output).unwrap()
}

#[test]
fn samples_expand_as_expected() {
    for (path, text) in samples("preprocessor") {
        assert_eq!(preprocess(&path, &text, &["-P"]), std::fs::read_to_string(path.with_extension("i")).unwrap());
    }
}

#[test]
fn preprocessed_text_keeps_its_lines_and_pragmas() {
    let text = "#include <stddef.h>\n#pragma pack(1)\nstruct s { char c; int i; };\n#line 70 \"other.c\"\n\
                _Static_assert(offsetof(struct s, i) == 4, \"packed\");\n";
    let (_, messages) = translate("a.i", preprocess("a.c", text, &[]), &[]);
    assert!(messages.starts_with("other.c:70:1: error: static assertion failed: packed"), "{messages}");
}

#[test]
fn the_standard_sets_its_version_and_keywords() {
    assert_eq!(preprocess("a.c", "__STDC_VERSION__ __STRICT_ANSI__", &["-P", "-std=c99"]), "199901L 1\n");
    let c23 = "constexpr int n = 1'0; static_assert(n == 0b1010 && true); auto p = nullptr; enum e : char { a };
               [[maybe_unused]] typeof_unqual(n) cells[n] = {}; int f(int) { end: }";
    assert_eq!(translate("a.c", c23, &["-std=c23"]).1, "");
    assert_eq!(translate("a.c", "int bool, typeof, inline, restrict, asm;", &["-std=c89"]).1, "");
}

#[test]
fn only_the_strict_standards_have_trigraphs() {
    let text = "\"???!\" ??( __FILE__ ??)\n";
    assert_eq!(preprocess("a.c", text, &["-P", "-std=c11"]), "\"?|\" [ \"a.c\" ]\n");
    assert_eq!(preprocess("a.c", text, &["-P"]), text.replace("__FILE__", "\"a.c\""));
}

#[test]
fn comments_and_skipped_lines_end_where_they_should_at_any_distance() {
    for width in 1..40 {
        let pad = "x".repeat(width);
        let comments = format!("/*/{pad}*\n/ */a /*\\\n/{pad}*\\ \n\\\n/ b /*{pad}/**/ c");
        assert_eq!(preprocess("a.c", &comments, &["-P"]).split_whitespace().collect::<String>(), "abc");
        let skipped = format!("#if 0\n{pad}/*\n#else\n*/{pad}\\\n#else\n{pad}\"/*\"\n#else\nkept\n#endif");
        assert_eq!(preprocess("a.c", &skipped, &["-P"]).trim(), "kept");
    }
}

#[test]
fn macros_are_still_found_after_many_more_names() {
    let definitions: String = (0..20_000).map(|number| format!("#define M{number} {number}\n")).collect();
    assert_eq!(preprocess("a.c", &(definitions + "M0 M4000 M19999 M20000"), &["-P"]).trim(), "0 4000 19999 M20000");
}

//! In `tests/diagnostics`, a line that ends in `// error: words` or `// warning: words` must get one such message,
//! and no other line may get any.

use crate::{samples, translate};

#[test]
fn each_marked_line_gets_its_message_and_no_other_does() {
    for (path, text) in samples("diagnostics") {
        let (il, messages) = translate(&path, &*text, &[]);
        let marked = text.lines().zip(1..).filter_map(|(line, number)| {
            let (severity, words) = line.rsplit_once("// ")?.1.split_once(": ")?;
            ["error", "warning"].contains(&severity).then_some((number, severity, words))
        });
        let prefix = format!("{}:", path.display());
        let mut found: Vec<_> = messages.lines().filter_map(|line| line.strip_prefix(&prefix)).collect();
        found.retain(|message| !message.contains(": note: "));
        for (number, severity, words) in marked {
            let (line, severity) = (format!("{number}:"), format!(": {severity}: "));
            let matches =
                |message: &&str| message.starts_with(&line) && message.contains(&severity) && message.contains(words);
            let index = found.iter().position(matches);
            found.remove(
                index.unwrap_or_else(|| panic!("{prefix}{line} lacks \"{words}\" among\n{}", found.join("\n"))),
            );
        }
        assert!(found.is_empty(), "{prefix} has unexpected messages\n{}", found.join("\n"));
        assert_eq!(il.is_none(), text.contains("// error: "), "{prefix}");
    }
}

#[test]
fn a_message_lists_the_macros_and_includes_that_led_to_it() {
    let (_, messages) = translate("tests/diagnostics/user.c", "\n#include \"chain.h\"\n", &[]);
    let headlines: Vec<_> = messages.lines().filter_map(|line| line.strip_prefix("tests/diagnostics/")).collect();
    let expected = [
        "chain.h:3:23: error: `missing` is not declared",
        "chain.h:1:9: note: in the expansion of the macro `INNER`",
        "chain.h:2:9: note: in the expansion of the macro `OUTER`",
        "user.c:2:2: note: in the file included here",
    ];
    assert_eq!(headlines, expected);
}

#[test]
fn flags_silence_a_warning_or_make_it_an_error() {
    let text = "int *pointer = 1;";
    assert_eq!(translate("a.c", text, &["-Wno-int-conversion"]).1, "");
    assert!(translate("a.c", text, &[]).0.is_some());
    assert!(translate("a.c", text, &["-Werror=int-conversion"]).0.is_none());
    assert!(translate("a.c", text, &["-Werror", "-Wno-error=int-conversion"]).0.is_some());
}

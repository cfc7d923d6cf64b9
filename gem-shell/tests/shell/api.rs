//! A snapshot of the public API, read off its documentation. Review a change as a promise; `INSTA_UPDATE=always`
//! accepts it.

use std::fs;
use std::path::Path;
use std::process::Command;

/// The traits whose loss would break a user, of those that the compiler implements by itself.
const AUTOMATIC_TRAITS: [&str; 2] = ["Send for", "Sync for"];

#[test]
#[ignore = "needs rustdoc, and a check of every dependency"]
fn the_public_api_is_as_promised() {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("api");
    let documentation = target.join("doc/gem_shell");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["doc", "--quiet", "--no-deps", "--package", "gem-shell", "--target-dir"]).arg(&target);
    assert!(cargo.env("RUSTDOCFLAGS", "-D warnings").status().unwrap().success());

    let index = fs::read_to_string(documentation.join("all.html")).unwrap();
    let mut pages: Vec<&str> = between(&index, "<li><a href=\"", "\"").filter(|page| page.ends_with(".html")).collect();
    pages.sort_by_key(|page| page.split('.').nth(1));
    let items: Vec<String> =
        pages.iter().map(|page| item(&fs::read_to_string(documentation.join(page)).unwrap())).collect();
    insta::assert_snapshot!("public", items.join("\n"));
}

/// The declaration of an item, its own methods and constants, and the traits that it has.
fn item(page: &str) -> String {
    let section = |name: &str| between(page, &format!("<h2 id=\"{name}\""), "<h2 id=").next().unwrap_or_default();
    let mut lines: Vec<String> = between(page, "<pre class=\"rust item-decl\">", "</pre>").map(plain).collect();
    let headers = |text, level: &str| -> Vec<String> {
        between(text, &format!("<{level} class=\"code-header\">"), &format!("</{level}>")).map(one_line).collect()
    };
    let mut members = headers(section("implementations"), "h4");
    members.sort();
    let mut traits = headers(section("trait-implementations"), "h3");
    traits.retain(|header| !header.contains("StructuralPartialEq") && !header.contains("Handle for"));
    let automatic = headers(section("synthetic-implementations"), "h3");
    traits.extend(automatic.into_iter().filter(|header| AUTOMATIC_TRAITS.iter().any(|name| header.contains(name))));
    traits.sort();
    lines.extend(members.into_iter().chain(traits).map(|line| format!("    {line}")));
    lines.join("\n") + "\n"
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let parts = text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap_or(rest));
    parts.collect::<Vec<_>>().into_iter()
}

fn plain(html: &str) -> String {
    let html = html.replace("<div class=\"where\">", " ");
    let shown = html.split("<summary").enumerate().map(|(index, part)| match index {
        0 => part,
        _ => part.split_once("</summary>").map_or("", |halves| halves.1),
    });
    let shown: String = shown.collect();
    let text: String = shown.split('<').map(|part| part.split_once('>').map_or(part, |halves| halves.1)).collect();
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&#39;", "'"), ("&quot;", "\""), (" ⓘ", ""), ("&amp;", "&")];
    entities.iter().fold(text, |text, (entity, character)| text.replace(entity, character))
}

fn one_line(html: &str) -> String {
    plain(html).split_whitespace().collect::<Vec<_>>().join(" ").replace("( ", "(").replace(", )", ")")
}

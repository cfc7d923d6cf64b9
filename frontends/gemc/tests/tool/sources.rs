//! Sources as people save and name them.

use crate::{Folder, Succeed};

/// Each prints 42, and has a comment with an accent.
const PROGRAMS: [(&str, &str); 3] = [
    (
        "answer.c",
        "/* café */\n#define SIX \\\n\t6\nint printf(const char *, ...);\n\x0c\nint main(void) {\n\tprintf(\"%d\\n\", SIX * 7); // end\n}",
    ),
    ("answer.pas", "program answer(output);\n{ café }\n\x0c\nbegin\n\twriteln(6 * 7:1)\nend."),
    (
        "answer.adb",
        "with Ada.Text_IO; -- café\nwith Ada.Integer_Text_IO;\n\x0c\nprocedure Answer is\nbegin\n\tAda.Integer_Text_IO.Put (6 * 7, 1);\n\tAda.Text_IO.New_Line;\nend Answer;",
    ),
];

fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{FEFF}{}\r\n", text.replace('\n', "\r\n"));
    let utf16 = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect();
    let latin1_from_dos = windows.chars().skip(1).map(|character| character as u8).chain([0x1A]).collect();
    vec![text.into(), windows.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin1_from_dos]
}

#[test]
fn every_encoding_gives_the_same_program() {
    let folder = Folder::new();
    for (name, text) in PROGRAMS {
        let translate = |bytes| {
            folder.write(name, bytes);
            folder.gemc(&["--emit=il", name]).succeed()
        };
        let modules: Vec<String> = ways_to_save(text).into_iter().map(translate).collect();
        assert!(modules.iter().all(|module| *module == modules[0]), "{name}");
        assert_eq!(folder.gemc(&["--interpret", name]).succeed(), "42\n");
    }
}

#[test]
fn upper_case_and_odd_folders_are_fine() {
    let folder = Folder::new();
    for (name, text) in &PROGRAMS[1..] {
        let path = format!("Mes Données/{}", name.to_uppercase());
        folder.write(&path, text.to_uppercase());
        assert_eq!(folder.gemc(&["--run", &path]).succeed(), "42\n");
    }
}

#[test]
fn odd_file_names_stay_names() {
    let folder = Folder::new();
    folder.write("-a \"b\"\n$é.c", PROGRAMS[0].1);
    folder.gemc(&["-g", "-S", "-MMD", "./-a \"b\"\n$é.c"]).succeed();
    assert_eq!(folder.read("-a \"b\"\n$é.d"), "-a\\ \"b\"?$$é.s: ./-a\\ \"b\"?$$é.c\n".as_bytes());
    folder.gemc(&["./-a \"b\"\n$é.s", "-o", "-out"]).succeed();
    assert_eq!(folder.command(folder.path("-out"), &[]).succeed(), "42\n");
}

#[test]
fn a_listing_shows_the_source_with_remarks_and_its_code() {
    let folder = Folder::new();
    folder.write("a.c", "static int twice(int x) { return 2 * x; }\nint f(int y) {\n    return twice(y) + 1;\n}\n");
    let listing = folder.gemc(&["-O2", "--emit=listing", "a.c"]).succeed();
    for part in ["     3      return twice(y) + 1;\n", "^ remark: ", "; a.c:3  return twice(y) + 1;", "global  f"] {
        assert!(listing.contains(part), "no {part:?} in\n{listing}");
    }
}

//! The predefined units. They are Ada source, so they inline, work on every target and cost nothing unless called.

use gem_shell::SourceFile;
use std::borrow::Cow;

/// The unit that generated code calls.
pub(crate) const RUNTIME: &str = "system-runtime";
const FOLDER: &str = "<predefined>";

macro_rules! files {
    ($($key:literal)*) => { [$(($key, include_str!(concat!("../library/", $key, ".ads"))),)*] };
}

const FILES: &[(&str, &str)] = &files! {
    "ada-characters-handling" "ada-characters-latin_1" "ada-command_line" "ada-exceptions"
    "ada-numerics-generic_elementary_functions" "ada-strings-fixed" "ada-text_io" "interfaces" "interfaces-c" "system"
    "system-files" "system-handles" "system-mathematics" "system-runtime"
};

/// Packages that are too short for a file, with their declarations.
const SHORT_PACKAGES: &[(&str, &str)] = &[
    ("ada", ""),
    ("ada-characters", ""),
    (
        "ada-io_exceptions",
        "Status_Error, Mode_Error, Name_Error, Use_Error,
         Device_Error, End_Error, Data_Error, Layout_Error : exception;",
    ),
    (
        "ada-numerics",
        "Argument_Error : exception; Pi : constant := 3.14159_26535_89793_23846_26433_83279_50288_41971_69399_37511;
         e : constant := 2.71828_18284_59045_23536_02874_71352_66249_77572_47093_69996;",
    ),
    (
        "ada-strings",
        "Space : constant Character := ' '; Length_Error, Pattern_Error, Index_Error : exception;
         type Direction is (Forward, Backward); type Trim_End is (Left, Right, Both);",
    ),
    (
        "ada-assertions",
        "Assertion_Error : exception renames System.Runtime.Assertion_Error;
         procedure Assert (Check : Boolean; Message : String := \"\") is
         begin if not Check then raise Assertion_Error with Message; end if; end Assert;",
    ),
];

/// What may stand before `Integer` and `Float` in the names of the predefined types.
const SIZES: [&str; 5] = ["", "short_", "short_short_", "long_", "long_long_"];

/// The text of the unit with this file name.
pub(crate) fn source(key: &str) -> Option<Cow<'static, str>> {
    if let Some((_, text)) = FILES.iter().find(|(known, _)| *known == key) {
        return Some(Cow::Borrowed(text));
    }
    let name = key.replace('-', ".");
    let sized =
        |parent: &str, ending: &str| key.strip_prefix(parent)?.strip_suffix(ending).filter(|size| SIZES.contains(size));
    let instance = |unit: &str, generic: &str, actual: String| {
        format!("with {unit}; package {name} is new {unit}{generic} ({actual});")
    };
    let intrinsic = "with Import, Convention => Intrinsic;";
    Some(Cow::Owned(match key.strip_prefix("ada-").unwrap_or(key) {
        _ if let Some((_, text)) = SHORT_PACKAGES.iter().find(|(known, _)| *known == key) => {
            format!(
                "{} package {name} is {text} end;",
                if text.contains("System.") { "with System.Runtime;" } else { "" }
            )
        }
        _ if let Some(size) = sized("ada-", "integer_text_io") => {
            instance("Ada.Text_IO", ".Integer_IO", format!("{size}Integer"))
        }
        _ if let Some(size) = sized("ada-", "float_text_io") => {
            instance("Ada.Text_IO", ".Float_IO", format!("{size}Float"))
        }
        _ if let Some(size) = sized("ada-numerics-", "elementary_functions") => {
            instance("Ada.Numerics.Generic_Elementary_Functions", "", format!("{size}Float"))
        }
        "text_io" | "io_exceptions" => format!("with Ada.{name}; package {name} renames Ada.{name};"),
        "unchecked_deallocation" => format!(
            "generic type Object (<>) is limited private; type Name is access Object;
             procedure {name} (X : in out Name) {intrinsic}"
        ),
        "unchecked_conversion" => format!(
            "generic type Source (<>) is limited private; type Target (<>) is limited private;
             function {name} (S : Source) return Target {intrinsic}"
        ),
        _ => return None,
    }))
}

pub(crate) fn path(key: &str) -> String {
    format!("{FOLDER}/{key}.ads")
}

pub(crate) fn holds(file: &SourceFile) -> bool {
    file.is_built_in() && file.path().starts_with(FOLDER)
}

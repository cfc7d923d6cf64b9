//! The flags that change what a C program means.

use gem_shell::{SourceOptions, TargetFacts};

use crate::lexer::LexicalRules;
use crate::tree::Visibility;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standard {
    C89,
    C99,
    C11,
    C17,
    C23,
}

#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    pub(crate) standard: Standard,
    /// `-std=gnu…` rather than `-std=c…`. Extensions with reserved spellings work in both.
    pub(crate) gnu: bool,
    pub(crate) trigraphs: bool,
    pub(crate) gnu89_inline: bool,
    pub(crate) char_is_signed: bool,
    /// `-fwrapv`: signed overflow wraps.
    pub(crate) wraps: bool,
    pub(crate) strict_aliasing: bool,
    /// `-fcommon`: tentative definitions of one name in several files are one variable.
    pub(crate) common: bool,
    pub(crate) short_enums: bool,
    pub(crate) hosted: bool,
    /// Library functions may be taken to do what the standard says.
    pub(crate) builtins: bool,
    pub(crate) math_errno: bool,
    pub(crate) visibility: Visibility,
}

/// The `-f` flags that are honoured with and without `no-`.
const SWITCHES: &[&str] = &[
    "builtin",
    "common",
    "freestanding",
    "gnu89-inline",
    "hosted",
    "math-errno",
    "short-enums",
    "signed-char",
    "strict-aliasing",
    "strict-overflow",
    "unsigned-char",
    "wrapv",
];

impl Dialect {
    pub(crate) fn new(options: &SourceOptions, target: &TargetFacts) -> Dialect {
        let switch = |name| options.switch("-f", name);
        let (standard, gnu) =
            options.flags.iter().rev().find_map(|flag| standard(flag)).unwrap_or((Standard::C17, true));
        let hosted = switch("hosted").or(switch("freestanding").map(|on| !on)).unwrap_or(true);
        let signed_char = options.flags.iter().rev().find_map(|flag| match flag.as_str() {
            "-fsigned-char" | "-fno-unsigned-char" => Some(true),
            "-funsigned-char" | "-fno-signed-char" => Some(false),
            _ => None,
        });
        Dialect {
            standard,
            gnu,
            trigraphs: (!gnu && standard != Standard::C23) || options.has_flag("-trigraphs"),
            gnu89_inline: switch("gnu89-inline").unwrap_or(standard == Standard::C89),
            char_is_signed: signed_char.unwrap_or(target.char_is_signed),
            wraps: switch("wrapv").unwrap_or(switch("strict-overflow") == Some(false)),
            strict_aliasing: switch("strict-aliasing").unwrap_or(true),
            common: switch("common").unwrap_or(false),
            short_enums: switch("short-enums").unwrap_or(false),
            hosted,
            builtins: switch("builtin").unwrap_or(hosted),
            math_errno: switch("math-errno").unwrap_or(true),
            visibility: options.value("-fvisibility=").and_then(Visibility::named).unwrap_or_default(),
        }
    }

    pub(crate) fn honours(flag: &str) -> bool {
        let switch = flag.strip_prefix("-fno-").or(flag.strip_prefix("-f"));
        standard(flag).is_some()
            || switch.is_some_and(|name| SWITCHES.contains(&name))
            || flag.strip_prefix("-fvisibility=").and_then(Visibility::named).is_some()
            || flag.starts_with("-fno-builtin-")
// These ask for what is so anyway.
|| matches!(flag, "-fdollars-in-identifiers" | "-fsigned-bitfields")
|| ["-finput-charset=UTF-8", "-fexec-charset=UTF-8"].iter().any(|known| known.eq_ignore_ascii_case(flag))
            || matches!(flag, "-P" | "-dM" | "-trigraphs" | "-undef" | "-nostdinc" | "-pthread" | "-fpreprocessed")
    }

    /// Whether the library function `name` may be taken to do what the standard says.
    pub(crate) fn knows_function(&self, name: &str, options: &SourceOptions) -> bool {
        self.builtins && !options.flags.iter().any(|flag| flag.strip_prefix("-fno-builtin-") == Some(name))
    }

    /// Takes from the `optimize` attribute or pragma the options that define more behaviour. They are harmless to
    /// code that did not ask for them, so they hold for the whole file.
    pub(crate) fn heed_optimization_option(&mut self, option: &str) {
        self.strict_aliasing &= !option.contains("no-strict-aliasing");
        self.wraps |= option.contains("wrapv") || option.contains("no-strict-overflow");
    }

    pub(crate) fn lexical_rules(&self) -> LexicalRules {
        LexicalRules { digit_separators: self.standard == Standard::C23 }
    }

    /// Whether a spelling from the keyword table is a keyword in this dialect.
    pub(crate) fn has_keyword(&self, spelling: &str) -> bool {
        match spelling {
            "alignas" | "alignof" | "bool" | "constexpr" | "false" | "nullptr" | "static_assert" | "thread_local"
            | "true" | "typeof_unqual" => self.standard == Standard::C23,
            "typeof" => self.gnu || self.standard == Standard::C23,
            "asm" => self.gnu,
            "inline" => self.gnu || self.standard >= Standard::C99,
            "restrict" => self.standard >= Standard::C99,
            _ => true,
        }
    }
}

/// The standard that `flag` selects, and whether with GNU extensions.
fn standard(flag: &str) -> Option<(Standard, bool)> {
    let name = if flag == "-ansi" { "c89" } else { flag.strip_prefix("-std=")? };
    let year = ["gnu", "c", "iso9899:"].iter().find_map(|prefix| name.strip_prefix(prefix))?;
    let standard = match year {
        "89" | "90" | "1990" | "199409" => Standard::C89,
        "99" | "9x" | "1999" => Standard::C99,
        "11" | "1x" | "2011" => Standard::C11,
        "17" | "18" | "2017" | "2018" => Standard::C17,
        "2x" | "23" | "2024" => Standard::C23,
        _ => return None,
    };
    Some((standard, name.starts_with("gnu")))
}

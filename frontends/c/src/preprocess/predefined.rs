//! The text that is read before the main file: predefined macros, then `-D` and `-U`.
//!
//! The version claimed is GNU C 4.7: the first in which CMake finds C11, and the last before libraries take run-time
//! dispatch among vector instructions for granted. Newer features are found through the `__has_…` tests.

use std::fmt::Display;
use std::io::Write;

use gem_shell::MacroOption;

use crate::context::Context;
use crate::dialect::Standard;

/// `NAME` or `NAME=VALUE`, apart by spaces.
const ALWAYS: &str = "__gemc__ __GNUC__=4 __GNUC_MINOR__=7 __GNUC_PATCHLEVEL__=4 __ELF__ __linux __linux__ \
    __gnu_linux__ __unix __unix__ _LP64 __LP64__ __CHAR_BIT__=8 __ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 \
    __ORDER_PDP_ENDIAN__=3412 __BYTE_ORDER__=__ORDER_LITTLE_ENDIAN__ __FLOAT_WORD_ORDER__=__ORDER_LITTLE_ENDIAN__ \
    __BIGGEST_ALIGNMENT__=16 __USER_LABEL_PREFIX__= __REGISTER_PREFIX__= __FLT_RADIX__=2 __FLT_EVAL_METHOD__=0 \
    __FINITE_MATH_ONLY__=0 __GCC_IEC_559=2 __GCC_IEC_559_COMPLEX=0 __DECIMAL_DIG__=__LDBL_DECIMAL_DIG__ \
    __ATOMIC_RELAXED=0 __ATOMIC_CONSUME=1 __ATOMIC_ACQUIRE=2 __ATOMIC_RELEASE=3 __ATOMIC_ACQ_REL=4 __ATOMIC_SEQ_CST=5 \
    __GCC_ATOMIC_TEST_AND_SET_TRUEVAL __GCC_HAVE_SYNC_COMPARE_AND_SWAP_1 __GCC_HAVE_SYNC_COMPARE_AND_SWAP_2 \
    __GCC_HAVE_SYNC_COMPARE_AND_SWAP_4 __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8 __SIZEOF_SHORT__=2 __SIZEOF_INT__=4 \
    __SIZEOF_LONG__=8 __SIZEOF_LONG_LONG__=8 __SIZEOF_INT128__=16 __SIZEOF_POINTER__=8 __SIZEOF_FLOAT__=4 \
    __SIZEOF_DOUBLE__=8 __SIZEOF_LONG_DOUBLE__=16 __SIZEOF_SIZE_T__=8 __SIZEOF_PTRDIFF_T__=8 __SIZEOF_WCHAR_T__=4 \
    __SIZEOF_WINT_T__=4 __LONG_LONG_MAX__=0x7fffffffffffffffLL __LONG_LONG_WIDTH__=64 __WINT_MIN__=0U \
    __SIG_ATOMIC_MIN__=(-__SIG_ATOMIC_MAX__-1) __PIC__=2 __pic__=2";

const FLOAT_LIMITS: [&str; 11] = [
    "MANT_DIG",
    "DIG",
    "DECIMAL_DIG",
    "MIN_EXP",
    "MAX_EXP",
    "MIN_10_EXP",
    "MAX_10_EXP",
    "MAX",
    "MIN",
    "EPSILON",
    "DENORM_MIN",
];
const SINGLE: &str = "24 6 9 (-125) 128 (-37) 38 0x1.fffffep127F 0x1p-126F 0x1p-23F 0x1p-149F";
const DOUBLE: &str = "53 15 17 (-1021) 1024 (-307) 308 0x1.fffffffffffffp1023 0x1p-1022 0x1p-52 0x1p-1074";
const EXTENDED: &str =
    "64 18 21 (-16381) 16384 (-4931) 4932 0x1.fffffffffffffffep16383L 0x1p-16382L 0x1p-63L 0x1p-16445L";
const QUAD: &str =
    "113 33 36 (-16381) 16384 (-4931) 4932 0x1.ffffffffffffffffffffffffffffp16383L 0x1p-16382L 0x1p-112L 0x1p-16494L";

struct Definitions(Vec<u8>);

pub(super) fn definitions(context: &Context) -> Vec<u8> {
    let (options, mut text) = (context.session.options(), Definitions(Vec::new()));
    text.standard(context);
    if !options.has_flag("-undef") {
        text.list(ALWAYS);
        text.list(context.platform.macros);
        text.modes(context);
        text.integers(context);
        let long_double = if context.long_double_is_extended() { EXTENDED } else { QUAD };
        for (prefix, values) in [("FLT", SINGLE), ("DBL", DOUBLE), ("LDBL", long_double)] {
            let features = ["HAS_DENORM", "HAS_INFINITY", "HAS_QUIET_NAN"].map(|name| (name, "1"));
            for (name, value) in FLOAT_LIMITS.into_iter().zip(values.split(' ')).chain(features) {
                text.define(format_args!("__{prefix}_{name}__"), value);
            }
        }
    }
    for option in &options.macros {
        match option {
            MacroOption::Define(definition) => text.option(definition),
            MacroOption::Undefine(name) => text.0.extend([b"#undef ", first_line(name), b"\n"].concat()),
        }
    }
    text.0
}

fn first_line(text: &[u8]) -> &[u8] {
    text.split(|byte| matches!(byte, b'\n' | b'\r' | 0x1a)).next().unwrap_or_default()
}

impl Definitions {
    fn define(&mut self, name: impl Display, value: impl Display) {
        // Writing to a vector cannot fail.
        let _ = writeln!(self.0, "#define {name} {value}");
    }

    fn option(&mut self, definition: &[u8]) {
        let mut parts = first_line(definition).splitn(2, |&byte| byte == b'=');
        let (name, value) = (parts.next().unwrap_or_default(), parts.next().unwrap_or(b"1"));
        let end: &[u8] = if value.trim_ascii_end().ends_with(b"\\") { b"/**/\n" } else { b"\n" };
        [b"#define ", name, b" ", value, end].iter().for_each(|part| self.0.extend_from_slice(part));
    }

    fn list(&mut self, definitions: &str) {
        definitions.split(' ').for_each(|definition| self.option(definition.as_bytes()));
    }

    fn standard(&mut self, context: &Context) {
        self.list("__STDC__ __STDC_UTF_16__ __STDC_UTF_32__ __STDC_NO_COMPLEX__");
        self.define("__STDC_HOSTED__", u8::from(context.dialect.hosted));
        let version = match context.dialect.standard {
            Standard::C89 => return,
            Standard::C99 => "199901L",
            Standard::C11 => "201112L",
            Standard::C17 => "201710L",
            Standard::C23 => "202311L",
        };
        self.define("__STDC_VERSION__", version);
    }

    fn modes(&mut self, context: &Context) {
        let (options, dialect) = (context.session.options(), context.dialect);
        self.define("__VERSION__", concat!("\"gemc ", env!("CARGO_PKG_VERSION"), "\""));
        self.list(if dialect.gnu { "linux unix" } else { "__STRICT_ANSI__" });
        self.list(if dialect.gnu89_inline { "__GNUC_GNU_INLINE__" } else { "__GNUC_STDC_INLINE__" });
        self.list(if options.optimize { "__OPTIMIZE__" } else { "__NO_INLINE__" });
        let conditional = [
            (options.optimize_size, "__OPTIMIZE_SIZE__"),
            (!options.shared_library, "__PIE__=2 __pie__=2"),
            (options.has_flag("-pthread"), "_REENTRANT"),
            (!dialect.char_is_signed, "__CHAR_UNSIGNED__"),
            (!dialect.math_errno, "__NO_MATH_ERRNO__"),
        ];
        conditional.iter().filter(|(holds, _)| *holds).for_each(|(_, definitions)| self.list(definitions));
        for name in ["BOOL", "CHAR", "CHAR16_T", "CHAR32_T", "WCHAR_T", "SHORT", "INT", "LONG", "LLONG", "POINTER"] {
            self.define(format_args!("__GCC_ATOMIC_{name}_LOCK_FREE"), 2);
        }
    }

    fn integers(&mut self, context: &Context) {
        let wchar_is_signed = context.platform.wchar_is_signed;
        for (prefix, is_signed) in [("INT", true), ("UINT", false)] {
            for bits in [8, 16, 32, 64] {
                self.integer(format_args!("{prefix}{bits}"), bits, is_signed);
                self.integer(format_args!("{prefix}_LEAST{bits}"), bits, is_signed);
                self.integer(format_args!("{prefix}_FAST{bits}"), if bits == 8 { 8 } else { 64 }, is_signed);
            }
            self.integer(format_args!("{prefix}PTR"), 64, is_signed);
            self.integer(format_args!("{prefix}MAX"), 64, is_signed);
        }
        let signed = [("SCHAR", 8), ("SHRT", 16), ("INT", 32), ("LONG", 64), ("PTRDIFF", 64), ("SIG_ATOMIC", 32)];
        signed.into_iter().for_each(|(name, bits)| self.integer(name, bits, true));
        let unsigned = [("SIZE", 64), ("WINT", 32), ("CHAR16", 16), ("CHAR32", 32)];
        unsigned.into_iter().for_each(|(name, bits)| self.integer(name, bits, false));
        self.integer("WCHAR", 32, wchar_is_signed);
        self.define("__WCHAR_MIN__", if wchar_is_signed { "(-__WCHAR_MAX__ - 1)" } else { "0U" });
    }

    fn integer(&mut self, name: impl Display, bits: u32, is_signed: bool) {
        let (spelling, suffix) = match (bits, is_signed) {
            (8, true) => ("signed char", ""),
            (8, false) => ("unsigned char", ""),
            (16, true) => ("short int", ""),
            (16, false) => ("short unsigned int", ""),
            (32, true) => ("int", ""),
            (32, false) => ("unsigned int", "U"),
            (_, true) => ("long int", "L"),
            (_, false) => ("long unsigned int", "UL"),
        };
        let largest = u64::MAX >> (64 - bits + u32::from(is_signed));
        self.define(format_args!("__{name}_TYPE__"), spelling);
        self.define(format_args!("__{name}_MAX__"), format_args!("{largest:#x}{suffix}"));
        self.define(format_args!("__{name}_WIDTH__"), bits);
    }
}

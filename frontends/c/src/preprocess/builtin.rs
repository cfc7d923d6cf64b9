//! The macros that the preprocessor computes: `__LINE__` and its kin, `_Pragma` and the `__has_…` tests.

use std::time::{SystemTime, UNIX_EPOCH};

use super::include::header_name;
use super::{Macro, Preprocessor, is_end};
use crate::attribute::{self, Attribute};
use crate::context::{Context, Result};
use crate::token::{Kind, Token};
use crate::{builtins, literal};

#[derive(Clone, Copy)]
pub(super) enum BuiltinMacro {
    File,
    FileName,
    BaseFile,
    Line,
    Counter,
    IncludeLevel,
    Date,
    Time,
    Pragma,
    HasInclude {
        next: bool,
    },
    /// A test of one word, with the function that answers it.
    Has(fn(&str) -> u32),
}

const BUILTIN_MACROS: &[(&str, BuiltinMacro)] = &[
    ("__FILE__", BuiltinMacro::File),
    ("__FILE_NAME__", BuiltinMacro::FileName),
    ("__BASE_FILE__", BuiltinMacro::BaseFile),
    ("__LINE__", BuiltinMacro::Line),
    ("__COUNTER__", BuiltinMacro::Counter),
    ("__INCLUDE_LEVEL__", BuiltinMacro::IncludeLevel),
    ("__DATE__", BuiltinMacro::Date),
    ("__TIME__", BuiltinMacro::Time),
    ("_Pragma", BuiltinMacro::Pragma),
    ("__has_include", BuiltinMacro::HasInclude { next: false }),
    ("__has_include_next", BuiltinMacro::HasInclude { next: true }),
    ("__has_attribute", BuiltinMacro::Has(|name| Attribute::is_supported(name).into())),
    ("__has_c_attribute", BuiltinMacro::Has(attribute::standard_version)),
    ("__has_builtin", BuiltinMacro::Has(|name| builtins::is_supported(name).into())),
    ("__has_feature", BuiltinMacro::Has(has_feature)),
    ("__has_extension", BuiltinMacro::Has(has_feature)),
];

fn has_feature(name: &str) -> u32 {
    let features = ["c_alignas", "c_alignof", "c_atomic", "c_generic_selections", "c_static_assert", "c_thread_local"];
    features.contains(&name).into()
}

impl<'a> Preprocessor<'a> {
    pub(super) fn define_builtins(&mut self, context: &mut Context<'_, 'a>) {
        for &(name, builtin) in BUILTIN_MACROS {
            let name = context.names.intern(name.as_bytes());
            let id = self.macros.push(Macro { name, builtin: Some(builtin), ..Macro::default() });
            self.definitions.replace(name, Some(id));
        }
    }

    pub(super) fn expand_builtin(
        &mut self,
        context: &mut Context<'_, 'a>,
        name: Token,
        builtin: BuiltinMacro,
    ) -> Result<Option<Token>> {
        let number = |value: u32| (Kind::Number, value.to_string().into_bytes());
        let string = |text: &[u8]| {
            let mut quoted = Vec::new();
            literal::quote(text, &mut quoted);
            (Kind::String, quoted)
        };
        let at = name.location;
        let (kind, spelling) = match builtin {
            BuiltinMacro::File => string(context.presumed_file_name(at)),
            BuiltinMacro::FileName => {
                string(context.presumed_file_name(at).rsplit(|&byte| byte == b'/').next().unwrap_or_default())
            }
            BuiltinMacro::BaseFile => {
                string(self.main_file().map_or(b"", |file| file.path().as_os_str().as_encoded_bytes()))
            }
            BuiltinMacro::Line => number(context.locations.presumed(at).line),
            BuiltinMacro::Counter => {
                self.counter = self.counter.wrapping_add(1);
                number(self.counter.wrapping_sub(1))
            }
            BuiltinMacro::IncludeLevel => number(self.files.len().saturating_sub(1) as u32),
            BuiltinMacro::Date => string(date(now()).as_bytes()),
            BuiltinMacro::Time => string(time(now()).as_bytes()),
            BuiltinMacro::Pragma => {
                let operand = self.operand(context, name)?;
                return self.pragma_operator(context, at, &operand).map(|()| None);
            }
            BuiltinMacro::HasInclude { next } => {
                let operand = self.operand(context, name)?;
                let header = header_name(context, &operand, at)?;
                number(self.find_header(context, &header, next, at)?.is_some().into())
            }
            BuiltinMacro::Has(answer) => {
                let word = self.operand(context, name)?.last().copied().unwrap_or_default();
                number(answer(&context.names.text(word.name)))
            }
        };
        Ok(Some(Token { kind, name: context.names.intern(&spelling), ..name }))
    }

    /// The tokens between the parentheses after `name`. Macros are expanded, except inside `<…>`.
    fn operand(&mut self, context: &mut Context<'_, 'a>, name: Token) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        loop {
            let is_header = tokens.get(1).is_some_and(|first: &Token| first.kind == Kind::Less);
            let token = if is_header { self.next_unexpanded(context) } else { self.next(context) };
            if is_end(token) || (tokens.is_empty() && token.kind != Kind::LeftParen) {
                self.pending.push(token);
                return Err(context.error_about(name.location, name.name, "needs an operand in parentheses"));
            }
            if token.kind == Kind::RightParen {
                return Ok(tokens.split_off(1));
            }
            tokens.push(token);
        }
    }
}

/// Seconds since 1970 in UTC; `SOURCE_DATE_EPOCH` fixes them for reproducible builds.
fn now() -> u64 {
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|seconds| seconds.parse::<u32>().ok());
    fixed.map_or_else(|| SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs(), u64::from)
}

fn time(seconds: u64) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}

fn date(seconds: u64) -> String {
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let (mut day, mut month, mut year) = (seconds / 86_400, 0, 1970);
    loop {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let length = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if day < length {
            return format!("{} {:2} {year}", MONTHS[month], day + 1);
        }
        day -= length;
        month = (month + 1) % 12;
        year += u32::from(month == 0);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_count_leap_days() {
        assert_eq!(super::date(0), "Jan  1 1970");
        assert_eq!(super::date(951_782_400), "Feb 29 2000");
        assert_eq!(super::time(951_782_399), "23:59:59");
    }
}

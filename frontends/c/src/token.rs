//! Tokens: twelve bytes of plain data that pass unchanged from the lexer through macros to the parser.

use crate::location::Location;
use crate::names::{Name, Names};

#[derive(Clone, Copy, Default)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) flags: u8,
    /// The spelling of an identifier, keyword or literal.
    pub(crate) name: Name,
    pub(crate) location: Location,
}

impl Token {
    /// White space came before the token.
    pub(crate) const SPACED: u8 = 1;
    /// The token is the first of its line.
    pub(crate) const STARTS_LINE: u8 = 2;
    /// The identifier was seen inside its own macro, so it is never expanded.
    pub(crate) const PAINTED: u8 = 4;
    /// In a macro's body: `#` came before.
    pub(crate) const STRINGIZED: u8 = 8;
    /// In a macro's body: `##` comes after.
    pub(crate) const PASTED: u8 = 16;
    /// The punctuator was spelled as a digraph.
    pub(crate) const DIGRAPH: u8 = 32;

    pub(crate) fn new(kind: Kind, name: Name, location: Location) -> Token {
        Token { kind, flags: 0, name, location }
    }

    #[inline]
    pub(crate) fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub(crate) fn spelling(self, names: &Names) -> &[u8] {
        let text = match self.kind {
            _ if !self.name.is_empty() => return names.bytes(self.name),
            Kind::LeftBracket if self.has(Token::DIGRAPH) => "<:",
            Kind::RightBracket if self.has(Token::DIGRAPH) => ":>",
            Kind::LeftBrace if self.has(Token::DIGRAPH) => "<%",
            Kind::RightBrace if self.has(Token::DIGRAPH) => "%>",
            Kind::Hash if self.has(Token::DIGRAPH) => "%:",
            Kind::HashHash if self.has(Token::DIGRAPH) => "%:%:",
            kind => kind.spelling(),
        };
        text.as_bytes()
    }
}

macro_rules! kinds {
    (punctuators { $($punctuator:ident $text:literal)* }
     keywords { $($keyword:ident $first:literal $($other:literal)*,)* }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) enum Kind {
            #[default]
            EndOfFile,
            /// Ends a directive, or tokens that are being expanded apart from the rest of the file.
            EndOfLine,
            /// Ends the expansion of the macro that the token names.
            EndOfMacro,
            /// In a macro's body: the parameter whose number the token holds.
            Parameter,
            /// In a macro's body: `__VA_OPT__`, holding the number of tokens that it governs.
            Optional,
            /// An empty operand of `##`.
            Placemarker,
            /// A whole `#pragma` line, on its way to preprocessed output.
            Pragma,
            Identifier,
            Number,
            Character,
            String,
            /// A character, or an unterminated literal, that is no C token.
            Stray,
            $($punctuator,)*
            $($keyword,)*
        }

        impl Kind {
            /// The usual spelling of a punctuator or keyword.
            pub(crate) fn spelling(self) -> &'static str {
                match self {
                    $(Kind::$punctuator => $text,)*
                    $(Kind::$keyword => $first,)*
                    _ => "",
                }
            }
        }

        /// Every spelling of every keyword, in any dialect.
        pub(crate) const KEYWORDS: &[(&str, Kind)] = &[$(($first, Kind::$keyword), $(($other, Kind::$keyword),)*)*];
    };
}

kinds! {
    punctuators {
        LeftParen "(" RightParen ")" LeftBracket "[" RightBracket "]" LeftBrace "{" RightBrace "}"
        Dot "." Arrow "->" Ellipsis "..." Comma "," Semicolon ";" Colon ":" Question "?" Hash "#" HashHash "##"
        Plus "+" Minus "-" Star "*" Slash "/" Percent "%" PlusPlus "++" MinusMinus "--"
        Ampersand "&" Bar "|" Caret "^" Tilde "~" ShiftLeft "<<" ShiftRight ">>"
        Bang "!" AndAnd "&&" OrOr "||"
        Less "<" Greater ">" LessEqual "<=" GreaterEqual ">=" EqualEqual "==" NotEqual "!="
        Assign "=" PlusAssign "+=" MinusAssign "-=" StarAssign "*=" SlashAssign "/=" PercentAssign "%="
        AmpersandAssign "&=" BarAssign "|=" CaretAssign "^=" ShiftLeftAssign "<<=" ShiftRightAssign ">>="
    }
    keywords {
        Alignas "_Alignas" "alignas",
        Alignof "_Alignof" "alignof" "__alignof" "__alignof__",
        Asm "asm" "__asm" "__asm__",
        Atomic "_Atomic",
        Attribute "__attribute__" "__attribute",
        Auto "auto",
        AutoType "__auto_type",
        Bool "_Bool" "bool",
        Break "break",
        Case "case",
        Char "char",
        Complex "_Complex" "__complex" "__complex__",
        Const "const" "__const" "__const__",
        Constexpr "constexpr",
        Continue "continue",
        Default "default",
        Do "do",
        Double "double",
        Else "else",
        Enum "enum",
        Extension "__extension__",
        Extern "extern",
        False "false",
        Float "float",
        For "for",
        FunctionName "__func__" "__FUNCTION__" "__PRETTY_FUNCTION__",
        Generic "_Generic",
        Goto "goto",
        If "if",
        Inline "inline" "__inline" "__inline__",
        Int "int",
        Int128 "__int128",
        Label "__label__",
        Long "long",
        Noreturn "_Noreturn",
        Nullptr "nullptr",
        Register "register",
        Restrict "restrict" "__restrict" "__restrict__",
        Return "return",
        Short "short",
        Signed "signed" "__signed" "__signed__",
        Sizeof "sizeof",
        Static "static",
        StaticAssert "_Static_assert" "static_assert",
        Struct "struct",
        Switch "switch",
        ThreadLocal "_Thread_local" "thread_local" "__thread",
        True "true",
        Typedef "typedef",
        Typeof "typeof" "__typeof" "__typeof__",
        TypeofUnqual "typeof_unqual" "__typeof_unqual" "__typeof_unqual__",
        Union "union",
        Unsigned "unsigned",
        Unsupported  "__real" "__real__" "__imag" "__imag__" "_Imaginary"
            "_BitInt" "_Decimal32" "_Decimal64" "_Decimal128" "_Float16",
        Void "void",
        Volatile "volatile" "__volatile" "__volatile__",
        While "while",
    }
}

//! The tokens of Ada 2012.

use super::Name;

macro_rules! tokens {
    (words { $($word:ident $word_text:literal)* } marks { $($mark:ident $mark_text:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Token {
            Identifier(Name),
            Character(Name),
            Number,
            Text,
            EndOfFile,
            $($word,)*
            $($mark,)*
        }

        pub(crate) const RESERVED_WORDS: &[(&str, Token)] = &[$(($word_text, Token::$word),)*];
        /// Longer delimiters come first.
        pub(crate) const DELIMITERS: &[(&str, Token)] = &[$(($mark_text, Token::$mark),)*];
    };
}

tokens! {
    words {
        Abort "abort" Abs "abs" Abstract "abstract" Accept "accept" Access "access" Aliased "aliased" All "all"
        And "and" Array "array" At "at" Begin "begin" Body "body" Case "case" Constant "constant" Declare "declare"
        Delay "delay" Delta "delta" Digits "digits" Do "do" Else "else" Elsif "elsif" End "end" Entry "entry"
        Exception "exception" Exit "exit" For "for" Function "function" Generic "generic" Goto "goto" If "if" In "in"
        Is "is" Limited "limited" Loop "loop" Mod "mod" New "new" Not "not" Null "null" Of "of" Or "or"
        Others "others" Out "out" Package "package" Pragma "pragma" Private "private" Procedure "procedure"
        Protected "protected" Raise "raise" Range "range" Record "record" Rem "rem" Renames "renames"
        Requeue "requeue" Return "return" Reverse "reverse" Select "select" Separate "separate" Subtype "subtype"
        Tagged "tagged" Task "task" Terminate "terminate" Then "then" Type "type" Until "until" Use "use" When "when"
        While "while" With "with" Xor "xor"
    }
    marks {
        Assign ":=" Arrow "=>" DoubleDot ".." Power "**" NotEqual "/=" AtLeast ">=" AtMost "<=" LabelStart "<<"
        LabelEnd ">>" Box "<>" Semicolon ";" Open "(" Close ")" Comma "," Colon ":" Dot "." Tick "'" Plus "+"
        Minus "-" Star "*" Slash "/" Ampersand "&" Less "<" Equal "=" Greater ">" Bar "|"
    }
}

impl std::fmt::Display for Token {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match RESERVED_WORDS.iter().chain(DELIMITERS).find(|(_, token)| token == self) {
            Some((text, _)) => write!(out, "`{text}`"),
            None => out.write_str(match self {
                Token::Identifier(_) => "a name",
                Token::Character(_) => "a character",
                Token::Number => "a number",
                Token::Text => "a string",
                _ => "the end of the file",
            }),
        }
    }
}

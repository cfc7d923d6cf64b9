//! The kinds of tokens and their spellings.

macro_rules! tokens {
    (others { $($other:ident $description:literal)* } words { $($word:ident $spelling:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Token { $($other,)* $($word,)* }

        impl Token {
            /// The reserved word with this lower-case spelling, or else `Identifier`.
            pub fn word(spelling: &str) -> Token {
                match spelling { $($spelling => Token::$word,)* _ => Token::Identifier }
            }

            pub fn is_reserved_word(self) -> bool {
                matches!(self, $(Token::$word)|*)
            }

            /// What messages call it.
            pub fn description(self) -> &'static str {
                match self { $(Token::$other => $description,)* $(Token::$word => concat!("`", $spelling, "`"),)* }
            }
        }
    };
}

tokens! {
    others {
        Identifier "a name" Integer "a number" Real "a number" String "a string" EndOfFile "the end of the file"
        Plus "`+`" Minus "`-`" Star "`*`" Slash "`/`"
        Equal "`=`" NotEqual "`<>`" Less "`<`" LessEqual "`<=`" Greater "`>`" GreaterEqual "`>=`"
        LeftParenthesis "`(`" RightParenthesis "`)`" LeftBracket "`[`" RightBracket "`]`"
        Becomes "`:=`" Period "`.`" Range "`..`" Comma "`,`" Colon "`:`" Semicolon "`;`" Arrow "`^`"
    }
    words {
        And "and" Array "array" Begin "begin" Case "case" Const "const" Div "div" Do "do" Downto "downto" Else "else"
        End "end" File "file" For "for" Function "function" Goto "goto" If "if" In "in" Label "label" Mod "mod"
        Nil "nil" Not "not" Of "of" Or "or" Packed "packed" Procedure "procedure" Program "program" Record "record"
        Repeat "repeat" Set "set" Then "then" To "to" Type "type" Until "until" Var "var" While "while" With "with"
    }
}

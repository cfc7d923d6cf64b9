//! `#pragma` and `_Pragma`. Those that change meaning leave their state here for the parser; the rest are ignored.

use super::{Macro, Preprocessor, spell};
use crate::arena::Id;
use crate::context::{Context, Result};
use crate::lexer::Lexer;
use crate::literal;
use crate::location::Location;
use crate::names::Name;
use crate::token::{Kind, Token};
use crate::tree::Visibility;

/// `#pragma weak name` or `#pragma weak name = target`.
pub(crate) struct WeakPragma {
    pub(crate) name: Name,
    pub(crate) target: Option<Name>,
}

#[derive(Default)]
pub(crate) struct Pragmas {
    /// Pragmas go on as tokens, to be written with preprocessed output.
    pub(super) are_kept: bool,
    /// The largest alignment of a member under `#pragma pack`.
    pub(crate) pack: Option<u32>,
    saved_packs: Vec<Option<u32>>,
    pub(crate) visibilities: Vec<Visibility>,
    pub(crate) weak: Vec<WeakPragma>,
    saved_macros: Vec<(Name, Option<Id<Macro>>)>,
}

impl<'a> Preprocessor<'a> {
    pub(super) fn pragma_operator(
        &mut self,
        context: &mut Context<'_, 'a>,
        at: Location,
        operand: &[Token],
    ) -> Result<()> {
        let [Token { kind: Kind::String, name, .. }] = *operand else {
            return Err(context.error(at, "`_Pragma` needs one string literal"));
        };
        let text = String::from_utf8_lossy(literal::contents(context.names.bytes(name))).into_owned();
        let text = text.split("\\\\").map(|part| part.replace("\\\"", "\"")).collect::<Vec<_>>().join("\\");
        let mut lexer = Lexer::new(text.as_bytes(), Location::NONE, context.dialect.lexical_rules());
        let tokens = std::iter::repeat_with(|| Token { location: at, ..lexer.next(&mut context.names) });
        let tokens: Vec<_> = tokens.take_while(|token| token.kind != Kind::EndOfFile).collect();
        self.pragma(context, at, &tokens)
    }

    pub(super) fn pragma(&mut self, context: &mut Context<'_, 'a>, at: Location, tokens: &[Token]) -> Result<()> {
        let words: Vec<_> = tokens.iter().map(|token| token.spelling(&context.names).to_vec()).collect();
        let words: Vec<_> = words.iter().map(|word| str::from_utf8(word).unwrap_or_default()).collect();
        match words[..] {
            ["once"] => self.include_only_once(),
            [action @ ("push_macro" | "pop_macro"), "(", quoted, ")"] => {
                let name = context.names.intern(literal::contents(quoted.as_bytes()));
                let saved = &mut self.pragmas.saved_macros;
                if action == "push_macro" {
                    saved.push((name, self.definitions.get(name)));
                } else if let Some(index) = saved.iter().rposition(|entry| entry.0 == name) {
                    self.definitions.replace(name, saved.remove(index).1);
                }
            }
            ["GCC", "error", message] => return Err(context.error(at, message)),
            ["GCC", "warning", message] => context.warning(at, "cpp", message),
            _ if self.pragmas.are_kept => {
                let mut text = b"#pragma ".to_vec();
                spell(context, tokens, &mut text);
                self.pending.push(Token::new(Kind::Pragma, context.names.intern(&text), at));
            }
            ["GCC", "optimize", ref options @ ..] => {
                options.iter().for_each(|option| context.dialect.heed_optimization_option(option))
            }
            ["pack", "(", ref arguments @ .., ")"] => {
                self.pragmas.pack(arguments).map_err(|cause| context.error(at, cause))?
            }
            ["weak", _] | ["weak", _, "=", _] => {
                self.pragmas
                    .weak
                    .push(WeakPragma { name: tokens[1].name, target: tokens.get(3).map(|token| token.name) });
            }
            ["GCC", "visibility", "push", "(", name, ")"] => self.pragmas.visibilities.extend(Visibility::named(name)),
            ["GCC", "visibility", "pop"] => drop(self.pragmas.visibilities.pop()),
            ["redefine_extname" | "scalar_storage_order", ..] => {
                return Err(context.error(at, format!("`#pragma {}` is not supported", words[0])));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Pragmas {
    fn pack(&mut self, arguments: &[&str]) -> std::result::Result<(), &'static str> {
        if arguments.is_empty() {
            self.pack = None;
        }
        for &argument in arguments {
            match (argument, argument.parse::<u32>()) {
                ("push", _) => self.saved_packs.push(self.pack),
                ("pop", _) => self.pack = self.saved_packs.pop().flatten(),
                (_, Ok(0)) => self.pack = None,
                (_, Ok(limit @ (1 | 2 | 4 | 8 | 16))) => self.pack = Some(limit),
                (_, Ok(_)) => return Err("`#pragma pack` takes 1, 2, 4, 8 or 16"),
                _ => {}
            }
        }
        Ok(())
    }
}

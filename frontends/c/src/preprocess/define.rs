//! `#define`: checks a macro's body and marks its parameters and operators, so that expansion need not search.

use super::{Macro, Preprocessor};
use crate::arena::{Id, List};
use crate::context::{Context, Result};
use crate::names::Name;
use crate::token::{Kind, Token};

impl<'a> Preprocessor<'a> {
    /// The identifier that a directive is about.
    pub(super) fn macro_name(&mut self, context: &mut Context<'_, 'a>) -> Result<Token> {
        let token = self.lexer.next_in_line(&mut context.names);
        if token.kind == Kind::Identifier {
            Ok(token)
        } else {
            Err(context.error(token.location, "expected a macro name"))
        }
    }

    pub(super) fn define(&mut self, context: &mut Context<'_, 'a>) -> Result<()> {
        let name = self.macro_name(context)?;
        if context.names.bytes(name.name) == b"defined" {
            return Err(context.error(name.location, "`defined` cannot be the name of a macro"));
        }
        let mut definition = Macro { name: name.name, location: name.location, is_plain: true, ..Macro::default() };
        let mut token = self.lexer.next_in_line(&mut context.names);
        if token.kind == Kind::LeftParen && !token.has(Token::SPACED) {
            self.parameters(context, &mut definition)?;
            token = self.lexer.next_in_line(&mut context.names);
        }
        let start = self.macro_tokens.len();
        token.flags &= !Token::SPACED;
        self.replacement_list(context, &mut definition, token, Kind::EndOfLine)?;
        definition.body = self.macro_tokens.since(start);
        let id = self.macros.push(definition);
        if let Some(earlier) = self.definitions.replace(name.name, Some(id))
            && !self.same_definition(self.macros[earlier], definition)
        {
            let message = format!("the macro `{}` is redefined", context.names.text(name.name));
            context.warning(name.location, "macro-redefined", message);
        }
        Ok(())
    }

    fn parameters(&mut self, context: &mut Context<'_, 'a>, definition: &mut Macro) -> Result<()> {
        definition.takes_arguments = true;
        let start = self.macro_tokens.len();
        let mut token = self.lexer.next_in_line(&mut context.names);
        while token.kind != Kind::RightParen || !definition.parameters.is_empty() {
            let mut parameter = Token { flags: 0, ..token };
            match token.kind {
                Kind::Ellipsis => parameter.name = context.names.intern(b"__VA_ARGS__"),
                Kind::Identifier if self.parameter_number(definition, token.name).is_some() => {
                    return Err(context.error_about(token.location, token.name, "names two parameters"));
                }
                Kind::Identifier => token = self.lexer.next_in_line(&mut context.names),
                _ => return Err(context.error(token.location, "expected a parameter name")),
            }
            self.macro_tokens.push(parameter);
            definition.parameters = self.macro_tokens.since(start);
            if token.kind == Kind::Ellipsis {
                definition.is_variadic = true;
                token = self.lexer.next_in_line(&mut context.names);
            }
            match token.kind {
                Kind::RightParen => break,
                Kind::Comma if !definition.is_variadic => token = self.lexer.next_in_line(&mut context.names),
                _ => return Err(context.error(token.location, "expected `)` after the macro's parameters")),
            }
        }
        Ok(())
    }

    fn parameter_number(&self, definition: &Macro, name: Name) -> Option<usize> {
        self.macro_tokens[definition.parameters].iter().position(|parameter| parameter.name == name)
    }

    /// Stores the tokens from `token` up to `end`: the end of the line, or the `)` of `__VA_OPT__`.
    fn replacement_list(
        &mut self,
        context: &mut Context<'_, 'a>,
        definition: &mut Macro,
        mut token: Token,
        end: Kind,
    ) -> Result<()> {
        let (mut last, mut depth, mut needs_operand) = (None::<Id<Token>>, 0, false);
        while token.kind != Kind::EndOfLine && (token.kind != end || depth > 0) {
            depth += i32::from(token.kind == Kind::LeftParen) - i32::from(token.kind == Kind::RightParen);
            needs_operand = token.kind == Kind::HashHash;
            if needs_operand {
                let left = last.ok_or_else(|| context.error(token.location, "`##` has no left operand"))?;
                self.macro_tokens[left].flags |= Token::PASTED;
                definition.is_plain = false;
            } else {
                let item = self.replacement_item(context, definition, token)?;
                let id = self.macro_tokens.push(item);
                last = Some(id);
                definition.is_plain &= !matches!(item.kind, Kind::Parameter | Kind::Optional);
                if item.kind == Kind::Optional {
                    if end != Kind::EndOfLine || self.lexer.next_in_line(&mut context.names).kind != Kind::LeftParen {
                        return Err(context.error(item.location, "`__VA_OPT__` needs `(` and cannot be nested"));
                    }
                    let first = self.lexer.next_in_line(&mut context.names);
                    self.replacement_list(context, definition, first, Kind::RightParen)?;
                    self.macro_tokens[id].name = Name::from_index(self.macro_tokens.len() - id.index() - 1);
                }
            }
            token = self.lexer.next_in_line(&mut context.names);
        }
        match () {
            () if needs_operand => Err(context.error(token.location, "`##` has no right operand")),
            () if token.kind != end => Err(context.error(token.location, "`__VA_OPT__` lacks its `)`")),
            () => Ok(()),
        }
    }

    /// One token of a body, or `#` with its operand, as it is stored.
    fn replacement_item(
        &mut self,
        context: &mut Context<'_, 'a>,
        definition: &Macro,
        mut token: Token,
    ) -> Result<Token> {
        if token.kind == Kind::Hash && definition.takes_arguments {
            let flags = token.flags & Token::SPACED | Token::STRINGIZED;
            token = Token { flags, ..self.lexer.next_in_line(&mut context.names) };
        }
        if token.kind == Kind::Identifier {
            if let Some(number) = self.parameter_number(definition, token.name) {
                return Ok(Token { kind: Kind::Parameter, name: Name::from_index(number), ..token });
            }
            if definition.is_variadic && context.names.bytes(token.name) == b"__VA_OPT__" {
                return Ok(Token { kind: Kind::Optional, ..token });
            }
        }
        if token.has(Token::STRINGIZED) {
            return Err(context.error(token.location, "`#` must be followed by a parameter of the macro"));
        }
        Ok(token)
    }

    fn same_definition(&self, first: Macro, second: Macro) -> bool {
        let tokens = |list: List<Token>| {
            self.macro_tokens[list].iter().map(|token: &Token| (token.kind, token.flags, token.name))
        };
        first.takes_arguments == second.takes_arguments
            && first.parameters.len() == second.parameters.len()
            && tokens(first.body).eq(tokens(second.body))
    }

    /// Appends the `#define` line of a macro.
    pub(super) fn write_definition(&self, context: &Context, definition: Macro, text: &mut Vec<u8>) {
        let parameters = &self.macro_tokens[definition.parameters];
        text.extend_from_slice(b"#define ");
        text.extend_from_slice(context.names.bytes(definition.name));
        if definition.takes_arguments {
            let name =
                |token: &Token| if token.kind == Kind::Ellipsis { &[][..] } else { context.names.bytes(token.name) };
            text.push(b'(');
            text.extend(parameters.iter().map(name).collect::<Vec<_>>().join(&b','));
            text.extend_from_slice(if definition.is_variadic { b"...)" } else { b")" });
        }
        text.push(b' ');
        let mut body = &self.macro_tokens[definition.body];
        let mut write = |token: &Token, inner: &[Token]| {
            let mut words = Vec::new();
            inner.iter().for_each(|token| write_item(context, *token, parameters, b"", &mut words));
            write_item(context, *token, parameters, &words, text);
        };
        while let [token, rest @ ..] = body {
            let (inner, rest) = rest.split_at(if token.kind == Kind::Optional { token.name.index() } else { 0 });
            write(token, inner);
            body = rest;
        }
        text.push(b'\n');
    }
}

fn write_item(context: &Context, token: Token, parameters: &[Token], optional: &[u8], text: &mut Vec<u8>) {
    text.extend(token.has(Token::SPACED).then_some(b' '));
    text.extend(token.has(Token::STRINGIZED).then_some(b'#'));
    match token.kind {
        Kind::Parameter => text.extend_from_slice(context.names.bytes(parameters[token.name.index()].name)),
        Kind::Optional => text.extend([b"__VA_OPT__(", optional, b")"].concat()),
        _ => text.extend_from_slice(token.spelling(&context.names)),
    }
    if token.has(Token::PASTED) {
        text.extend_from_slice(b" ##");
    }
}

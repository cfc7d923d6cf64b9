//! Calls of the procedures and functions that the program declares.

use gem_shell::{Diagnostic, Span};

use super::Parser;
use super::scope::Meaning;
use crate::token::Token;
use crate::tree::{Argument, Callee, Expression, ExpressionKind, Heading, Parameter, Passing};
use crate::types::TypeId;

impl Parser<'_, '_> {
    /// call = identifier [ "(" actual-parameter { "," actual-parameter } ")" ]
    pub(super) fn call(&mut self, callee: Callee, name: Span, needs_value: bool) -> Expression {
        let heading = self.program.heading(callee);
        let mut parameters = heading.parameters.iter();
        let arguments = self.arguments(|parser| match parameters.next() {
            Some(parameter) => parser.actual_parameter(parameter),
            None => Argument::Value(parser.expression()),
        });
        let (wanted, given) = (heading.parameters.len(), arguments.len());
        if heading.result.is_some() != needs_value {
            return self.wrong_kind_of_call(name, needs_value);
        }
        if given != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message =
                format!("`{}` takes {wanted} parameter{plural}, but this call gives {given}", self.spelling(name));
            let declaration = match callee {
                Callee::Declared(routine) => self.program.routines[routine].span,
                Callee::Parameter(variable) => self.program.variables[variable].span,
            };
            self.report(Diagnostic::error(name, message).with_note(declaration, "it is declared here"));
        }
        Expression::new(ExpressionKind::Call(callee, arguments), heading.result.unwrap_or(TypeId::VOID), name)
    }

    pub(super) fn wrong_kind_of_call(&mut self, name: Span, needs_value: bool) -> Expression {
        let problem =
            if needs_value { "a procedure, so it gives no value" } else { "a function, so its value must be used" };
        self.error(name, format!("`{}` is {problem}", self.spelling(name)));
        Expression::error(name)
    }

    /// [ "(" argument { "," argument } ")" ]
    pub(super) fn arguments<T>(&mut self, argument: impl FnMut(&mut Self) -> T) -> Vec<T> {
        if !self.accept(Token::LeftParenthesis) || self.accept_empty_list() {
            return Vec::new();
        }
        let arguments = self.list(argument);
        if !self.accept(Token::RightParenthesis) {
            self.expected("`,` or `)`");
        }
        arguments
    }

    /// Passes over the arguments of a call that is in error.
    pub(super) fn skip_arguments(&mut self) {
        let mut depth = 0;
        while self.token == Token::LeftParenthesis
            || depth > 0 && !matches!(self.token, Token::Semicolon | Token::EndOfFile)
        {
            depth += i32::from(self.token == Token::LeftParenthesis) - i32::from(self.token == Token::RightParenthesis);
            self.advance();
        }
    }

    fn actual_parameter(&mut self, parameter: &Parameter) -> Argument {
        let name = self.spelling(parameter.span);
        match &parameter.passing {
            Passing::Value => {
                let value = self.expression();
                Argument::Value(self.assignable(value, parameter.ty, &format!("parameter `{name}`")))
            }
            Passing::Reference => {
                let value = self.expression();
                let variable = self.require_variable(value, &format!("`var` parameter `{name}`"));
                if variable.ty != parameter.ty && parameter.ty != TypeId::ERROR {
                    let rule = format!(
                        "`var` parameter `{name}` needs a variable of exactly type {}",
                        self.show(parameter.ty)
                    );
                    self.wrong_type(variable.span, variable.ty, &rule);
                }
                self.check_reference(&variable);
                Argument::Reference(variable)
            }
            Passing::Routine(heading) => self
                .routine_argument(heading, &name)
                .map_or(Argument::Value(Expression::error(self.span)), Argument::Routine),
        }
    }

    /// Gives the expression if it is a variable access and no more: `(x)` and `+x` are values.
    pub(super) fn require_variable(&mut self, value: Expression, user: &str) -> Expression {
        if value.ty == TypeId::ERROR || value.is_variable() && !self.name(value.span).starts_with(['(', '+']) {
            return value;
        }
        self.error(value.span, format!("{user} needs a variable, not a value"));
        Expression::error(value.span)
    }

    fn routine_argument(&mut self, wanted: &Heading, parameter: &str) -> Option<Callee> {
        let name = self.identifier()?;
        let problem = match self.resolve(name) {
            Meaning::Routine(callee) if self.program.heading(callee).matches(wanted, self.is_strict) => {
                return Some(callee);
            }
            Meaning::Routine(_) => {
                format!("does not have the parameters and result that `{parameter}` is declared with")
            }
            Meaning::Required(_) => "is built in and cannot be passed; wrap it in a routine of your own".into(),
            other => {
                self.wrong_meaning(name, &other, "a procedure or function");
                return None;
            }
        };
        self.error(name, format!("`{}` {problem}", self.spelling(name)));
        None
    }
}

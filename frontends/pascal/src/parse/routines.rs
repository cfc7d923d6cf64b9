//! Declarations of procedures and functions.

use std::rc::Rc;

use gem_shell::Span;

use super::Parser;
use super::scope::Meaning;
use crate::lexer::string_value;
use crate::limits;
use crate::token::Token;
use crate::tree::{Callee, Heading, Parameter, Passing, Routine, RoutineId};
use crate::types::TypeId;

impl Heading {
    /// Whether a routine with one heading can be passed for a parameter with the other. The standard also wants the
    /// parameters grouped alike.
    pub(super) fn matches(&self, other: &Heading, grouped_alike: bool) -> bool {
        let match_up = |(one, other): (&Parameter, &Parameter)| match (&one.passing, &other.passing) {
            _ if grouped_alike && one.section != other.section => false,
            (Passing::Routine(one), Passing::Routine(other)) => one.matches(other, grouped_alike),
            (Passing::Value, Passing::Value) | (Passing::Reference, Passing::Reference) => {
                one.ty == other.ty || one.ty == TypeId::ERROR || other.ty == TypeId::ERROR
            }
            _ => false,
        };
        self.result == other.result
            && self.parameters.len() == other.parameters.len()
            && self.parameters.iter().zip(&other.parameters).all(match_up)
    }
}

impl Parser<'_, '_> {
    /// routine-declaration = ( "procedure" | "function" ) identifier heading ";" ( directive | block ) ";"
    pub(super) fn routine_declaration(&mut self) {
        let is_function = self.token == Token::Function;
        self.advance();
        let name = self.identifier().unwrap_or(Span::NONE);
        let key = self.name(name);
        let announced = match self.scope().names.get(key) {
            Some(&(Meaning::Routine(Callee::Declared(routine)), _)) => self.forward_routines.take(&routine),
            _ => None,
        };
        let routine = match announced {
            Some(routine) => self.resume_routine(routine, name, is_function),
            None => self.new_routine(name, is_function),
        };
        self.end_declaration();
        if self.is_word("forward") && announced.is_none() {
            self.advance();
            self.forward_routines.insert(routine);
        } else if self.is_word("external") {
            self.program.routines[routine].external = Some(self.external_directive(name));
        } else {
            let outer = std::mem::replace(&mut self.routine, routine);
            self.in_scope(|parser| parser.routine_block(name));
            self.routine = outer;
        }
        self.end_declaration();
    }

    fn new_routine(&mut self, span: Span, is_function: bool) -> RoutineId {
        let (heading, routine) = (Rc::new(self.heading(is_function)), self.program.routines.len());
        let (name, parent) = (self.spelling(span), self.routine);
        self.program.routines.push(Routine { name, span, parent, heading, ..Routine::default() });
        self.program.routines[parent].routines.push(routine);
        self.declare(span, Meaning::Routine(Callee::Declared(routine)));
        routine
    }

    /// The second declaration of a routine that was declared `forward`.
    fn resume_routine(&mut self, routine: RoutineId, name: Span, is_function: bool) -> RoutineId {
        let first = self.program.routines[routine].heading.clone();
        let mut agrees = first.result.is_some() == is_function;
        if matches!(self.token, Token::LeftParenthesis | Token::Colon) {
            self.extension(self.span, "repeating the heading of a `forward` routine");
            let second = self.heading(is_function);
            agrees = first.matches(&second, false);
            self.program.routines[routine].heading = Rc::new(second);
        }
        if !agrees {
            self.error(name, format!("this heading of `{}` differs from its `forward` one", self.spelling(name)));
        }
        self.program.routines[routine].span = name;
        routine
    }

    /// external-directive = "external" [ "name" character-string ]
    fn external_directive(&mut self, routine_name: Span) -> String {
        self.extension(self.span, "`external` routines");
        self.advance();
        if !self.is_word("name") {
            return self.name(routine_name).into();
        }
        self.advance();
        let name = string_value(&self.file.text()[self.file.range(self.span)]);
        if name.is_empty() || name.contains(&0) || !self.accept(Token::String) {
            self.expected("the routine's name for the linker");
        }
        String::from_utf8_lossy(&name).into_owned()
    }

    /// block = declarations statement-part
    fn routine_block(&mut self, name: Span) {
        // The required names and the program's have a scope each.
        self.enforce_limit(self.scopes.len() - 2, limits::ROUTINE_NESTING, "routines inside one another");
        let heading = self.program.routines[self.routine].heading.clone();
        for parameter in &heading.parameters {
            let variable = self.new_variable(parameter.span, parameter.ty, parameter.passing.clone());
            self.program.routines[self.routine].parameters.push(variable);
            let meaning = match parameter.passing {
                Passing::Routine(_) => Meaning::Routine(Callee::Parameter(variable)),
                _ => Meaning::Variable(variable),
            };
            let key = self.name(parameter.span);
            self.scope().names.insert(key, (meaning, parameter.span));
        }
        self.program.routines[self.routine].result =
            heading.result.map(|ty| self.new_variable(name, ty, Passing::Value));
        self.declarations();
        let had_errors = self.session.diagnostics().len();
        self.statement_part();
        self.check_labels();
        let is_sound = self.session.diagnostics().len() == had_errors;
        if heading.result.is_some() && is_sound && !self.assigned_results.contains(&self.routine) {
            let spelling = self.spelling(name);
            self.tolerate(name, format!("function `{spelling}` never sets its result, as in `{spelling} := ...`"));
        }
    }

    pub(super) fn check_forward_routines(&mut self) {
        for routine in self.program.routines[self.routine].routines.clone() {
            if self.forward_routines.remove(&routine) {
                let Routine { name, span, .. } = &self.program.routines[routine];
                self.error(*span, format!("`{name}` is declared `forward`, but its body never follows"));
            }
        }
    }

    /// heading = [ "(" parameter-section { ";" parameter-section } ")" ] [ ":" type-identifier ]
    fn heading(&mut self, is_function: bool) -> Heading {
        let mut parameters = Vec::new();
        if self.accept(Token::LeftParenthesis) && !self.accept_empty_list() {
            self.in_scope(|parser| {
                parser.parameter_section(&mut parameters);
                while parser.accept(Token::Semicolon) {
                    parser.parameter_section(&mut parameters);
                }
            });
            self.expect(Token::RightParenthesis);
        }
        Heading { parameters, result: is_function.then(|| self.result_type()) }
    }

    /// Takes the `)` of `()`.
    pub(super) fn accept_empty_list(&mut self) -> bool {
        if self.token == Token::RightParenthesis {
            self.extension(self.span, "empty parentheses");
        }
        self.accept(Token::RightParenthesis)
    }

    fn result_type(&mut self) -> TypeId {
        if !self.accept(Token::Colon) {
            self.expected("`:` and the function's result type");
            return TypeId::ERROR;
        }
        let (span, ty) = (self.span, self.type_identifier());
        let types = &self.program.types;
        if types.is_ordinal(ty) || types.is_number(ty) || types.pointer_target(ty).is_some() || ty == TypeId::ERROR {
            return ty;
        }
        self.error(span, "a function can return only an ordinal value, a real or a pointer; use a `var` parameter");
        TypeId::ERROR
    }

    /// parameter-section = [ "var" ] identifier-list ":" type-identifier
    ///                   | ( "procedure" | "function" ) identifier heading
    fn parameter_section(&mut self, parameters: &mut Vec<Parameter>) {
        let (names, passing, ty);
        let is_function = self.token == Token::Function;
        if self.accept(Token::Function) || self.accept(Token::Procedure) {
            names = Vec::from_iter(self.identifier());
            (passing, ty) =
                (Passing::Routine(Rc::new(self.nested(|parser| parser.heading(is_function)))), TypeId::VOID);
        } else {
            passing = if self.accept(Token::Var) { Passing::Reference } else { Passing::Value };
            names = self.identifier_list();
            self.expect(Token::Colon);
            ty = self.type_identifier();
            if matches!(passing, Passing::Value) && self.program.types[ty].extent.holds_file {
                self.error(self.previous, "a file cannot be copied, so this must be a `var` parameter");
            }
        }
        let section = parameters.last().map_or(0, |last| last.section + 1);
        for span in names {
            // Only the name matters yet: the routine's block makes the variable.
            self.declare(span, Meaning::Variable(crate::tree::INPUT));
            parameters.push(Parameter { span, passing: passing.clone(), ty, section });
        }
    }
}

//! The program heading, blocks and their declaration parts.

use gem_shell::Span;

use super::Parser;
use super::scope::Meaning;
use crate::token::Token;
use crate::tree::{INPUT, OUTERMOST, OUTPUT, Passing, Routine, VariableId};
use crate::types::{Shape, TypeId};

const STANDARD_FILES: [(&str, VariableId); 2] = [("input", INPUT), ("output", OUTPUT)];

/// The place of a declaration part in the standard's order.
pub fn part_rank(token: Token) -> Option<usize> {
    let token = if token == Token::Function { Token::Procedure } else { token };
    [Token::Label, Token::Const, Token::Type, Token::Var, Token::Procedure].iter().position(|&part| part == token)
}

impl Parser<'_, '_> {
    /// source-file = program-heading ";" block "." | declarations
    pub(super) fn source_file(&mut self) {
        self.program.routines.push(Routine { name: "main".into(), span: self.span, ..Routine::default() });
        self.scopes.push(Default::default());
        self.declare_required_names();
        for (name, _) in STANDARD_FILES {
            let variable = self.new_variable(Span::NONE, TypeId::TEXT, Passing::Value);
            self.program.variables[variable].name = name.into();
            // The standard has them only where the heading lists them.
            if !self.is_strict {
                self.scope().names.insert(name, (Meaning::Variable(variable), Span::NONE));
            }
        }
        self.scopes.push(Default::default());
        let has_heading = self.token == Token::Program;
        let parameters = if has_heading { self.program_heading() } else { self.missing_heading() };
        self.declarations();
        self.bind_program_parameters(&parameters);
        self.program.has_main = has_heading || self.token != Token::EndOfFile;
        if self.program.has_main {
            self.statement_part();
            if self.token != Token::Period {
                self.expected("`.` after the program's last `end`");
            }
        }
        self.check_labels();
    }

    /// program-heading = "program" identifier [ "(" identifier-list ")" ]
    fn program_heading(&mut self) -> Vec<Span> {
        self.advance();
        if let Some(name) = self.identifier() {
            self.program.routines[OUTERMOST].span = name;
        }
        let mut parameters = Vec::new();
        if self.accept(Token::LeftParenthesis) {
            parameters = self.identifier_list();
            self.expect(Token::RightParenthesis);
        }
        self.end_declaration();
        parameters.retain(|&span| {
            let standard = STANDARD_FILES.iter().find(|(name, _)| *name == self.name(span));
            standard.inspect(|(_, variable)| self.declare(span, Meaning::Variable(*variable))).is_none()
        });
        if self.is_word("uses") {
            self.syntax_error(self.span, "standard Pascal has no units; declare their routines as `external`");
            self.end_declaration();
        }
        parameters
    }

    fn missing_heading(&mut self) -> Vec<Span> {
        if self.is_strict || part_rank(self.token).is_none() && self.token != Token::Begin {
            self.expected("`program`");
        }
        Vec::new()
    }

    fn bind_program_parameters(&mut self, parameters: &[Span]) {
        let mut seen = rustc_hash::FxHashSet::default();
        for &span in parameters {
            let name = self.name(span);
            match self.scope().names.get(name) {
                _ if !seen.insert(name) => self.error(span, format!("the heading lists `{name}` twice")),
                Some(&(Meaning::Variable(variable), _)) => {
                    if self.program.types.file_component(self.program.variables[variable].ty).is_some() {
                        self.program.named_files.push(variable);
                    }
                }
                _ => self.error(span, format!("`{name}` is in the program heading, so declare it as a variable")),
            }
        }
    }

    /// declarations = { label-part | constant-part | type-part | variable-part | routine-declaration }
    pub(super) fn declarations(&mut self) {
        let mut least_rank = 0;
        while !matches!(self.token, Token::Begin | Token::EndOfFile) {
            let Some(rank) = part_rank(self.token) else {
                self.expected("a declaration or `begin`");
                self.skip_until(|token| token == Token::Begin || part_rank(token).is_some());
                continue;
            };
            if rank < least_rank {
                self.extension(self.span, "declarations out of the order label, const, type, var, routines");
            }
            least_rank = rank + usize::from(!matches!(self.token, Token::Procedure | Token::Function));
            match self.token {
                Token::Label => self.label_part(),
                Token::Const => self.definitions(Self::constant_definition),
                Token::Type => self.type_part(),
                Token::Var => self.definitions(Self::variable_declaration),
                _ => self.routine_declaration(),
            }
        }
        self.check_forward_routines();
    }

    /// statement-part = "begin" statement-sequence "end"
    pub(super) fn statement_part(&mut self) {
        let start = self.span;
        self.expect(Token::Begin);
        let body = self.statement_sequence(true);
        let routine = &mut self.program.routines[self.routine];
        (routine.body, routine.end) = (body, self.span);
        self.close(start, Token::End);
    }

    /// word definition ";" { definition ";" }
    fn definitions(&mut self, definition: fn(&mut Self)) {
        self.advance();
        loop {
            definition(self);
            self.end_declaration();
            if self.token != Token::Identifier {
                break;
            }
        }
    }

    /// Takes the semicolon after a declaration, or else finds the start of the next one.
    pub(super) fn end_declaration(&mut self) {
        let starts_part = |token| token == Token::Begin || part_rank(token).is_some();
        if self.quiet_tokens == 0 && (self.token == Token::Identifier || starts_part(self.token)) {
            return self.expect(Token::Semicolon);
        }
        if self.token != Token::Semicolon {
            self.expected("`;`");
            self.skip_until(|token| token == Token::Semicolon || starts_part(token));
        }
        if self.accept(Token::Semicolon) {
            self.quiet_tokens = self.quiet_tokens.min(1);
        }
    }

    /// constant-definition = identifier "=" constant
    fn constant_definition(&mut self) {
        let Some(name) = self.identifier() else { return };
        self.expect(Token::Equal);
        let value = self.constant();
        self.declare(name, Meaning::Constant(value));
    }

    /// type-part = "type" type-definition ";" { type-definition ";" }
    fn type_part(&mut self) {
        self.open_pointers = Some(Vec::new());
        self.definitions(Self::type_definition);
        for (pointer, name) in self.open_pointers.take().unwrap_or_default() {
            self.program.types[pointer].shape = Shape::Pointer(self.named_type(name));
        }
    }

    /// type-definition = identifier "=" type-denoter
    fn type_definition(&mut self) {
        let Some(name) = self.identifier() else { return };
        self.expect(Token::Equal);
        let (ty, spelling) = (self.type_denoter(), self.spelling(name));
        self.program.types[ty].name.get_or_insert(spelling);
        self.declare(name, Meaning::Type(ty));
    }

    /// variable-declaration = identifier-list ":" type-denoter
    fn variable_declaration(&mut self) {
        let names = self.identifier_list();
        self.expect(Token::Colon);
        let ty = self.type_denoter();
        for name in names {
            let variable = self.new_variable(name, ty, Passing::Value);
            self.program.routines[self.routine].variables.push(variable);
            self.declare(name, Meaning::Variable(variable));
        }
    }
}

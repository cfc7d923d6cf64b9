//! Statements.

use gem_shell::{Diagnostic, Span};

use super::Parser;
use super::blocks::part_rank;
use super::constants::TakenValues;
use super::scope::Meaning;
use crate::token::Token;
use crate::tree::{Callee, Expression, ExpressionKind, ForLoop, LabelId, Passing, RoutineId, Statement, StatementKind};
use crate::tree::{OUTERMOST, VariableId};
use crate::types::TypeId;

/// The empty statement, which also stands for one that was in error.
pub const EMPTY: StatementKind = StatementKind::Sequence(Vec::new());

fn starts_structured_statement(token: Token) -> bool {
    use Token::*;
    matches!(token, Begin | If | Case | While | Repeat | For | With | Goto)
}

/// Whether statements cannot go on at this token. Those of a new routine mean that an `end` is missing.
fn ends_sequence(token: Token) -> bool {
    matches!(token, Token::End | Token::Until | Token::EndOfFile | Token::Procedure | Token::Function)
}

impl Parser<'_, '_> {
    /// statement-sequence = statement { ";" statement }
    pub(super) fn statement_sequence(&mut self, is_outermost: bool) -> Vec<Statement> {
        let (start, mut statements, mut labels) = (self.span, Vec::new(), Vec::new());
        loop {
            let (statement, label) = self.labelled_statement();
            statements.push(statement);
            labels.extend(label);
            if !self.more_statements() {
                break;
            }
        }
        // Routines stand before the statements of their block, and can reach the outermost of those.
        let region = Span { start: if is_outermost { 0 } else { start.start }, end: self.span.end };
        labels.into_iter().for_each(|label| self.label_uses[label].region = region);
        statements
    }

    /// Takes the semicolon between statements, or else finds the start of the next one.
    fn more_statements(&mut self) -> bool {
        match self.token {
            token if ends_sequence(token) => return false,
            Token::Period if self.name(self.previous) == "end" => return false,
            Token::Semicolon => {}
            Token::Else if self.name(self.previous) == ";" => {
                self.syntax_error(self.previous, "a `;` before `else` ends the `if` statement too early; remove it");
                self.advance();
                return true;
            }
            token if starts_structured_statement(token) || token == Token::Identifier && self.quiet_tokens == 0 => {
                self.expect(Token::Semicolon);
                return true;
            }
            token => {
                if part_rank(token).is_some() {
                    self.syntax_error(self.span, "declarations must come before the block's `begin`");
                }
                self.expected("`;` or `end`");
                self.advance();
                self.skip_until(|token| {
                    token == Token::Semicolon || ends_sequence(token) || starts_structured_statement(token)
                });
            }
        }
        if self.accept(Token::Semicolon) {
            self.quiet_tokens = 0;
        }
        true
    }

    /// Expects the word that closes what began at `start`.
    pub(super) fn close(&mut self, start: Span, closing: Token) {
        if !self.accept(closing) {
            let (span, word) =
                (if self.token == Token::EndOfFile { self.previous } else { self.span }, self.name(start));
            let error = Diagnostic::error(
                span,
                format!("expected {}, found {}", closing.description(), self.token.description()),
            );
            self.report(error.with_note(start, format!("this `{word}` is still open")));
            self.quiet_tokens = super::QUIET_TOKENS;
        }
    }

    fn statement(&mut self) -> Statement {
        let (statement, label) = self.labelled_statement();
        if let Some(label) = label {
            self.label_uses[label].region = statement.span.to(self.previous);
        }
        statement
    }

    /// statement = [ label ":" ] ( simple-statement | structured-statement )
    fn labelled_statement(&mut self) -> (Statement, Option<LabelId>) {
        let start = self.span;
        let label = if self.token == Token::Integer { self.statement_label() } else { None };
        self.operators = 0;
        let mut statement = Statement { span: self.span, kind: self.nested(Self::unlabelled_statement) };
        if let Some(label) = label {
            let mark = Statement { kind: StatementKind::Label(label), span: start };
            statement = Statement { kind: StatementKind::Sequence(vec![mark, statement]), span: start };
        }
        (statement, label)
    }

    fn unlabelled_statement(&mut self) -> StatementKind {
        let rule: fn(&mut Self, Span) -> StatementKind = match self.token {
            Token::Identifier => Self::assignment_or_call,
            Token::Begin => Self::compound_statement,
            Token::If => Self::if_statement,
            Token::Case => Self::case_statement,
            Token::While => Self::while_statement,
            Token::Repeat => Self::repeat_statement,
            Token::For => Self::for_statement,
            Token::With => Self::with_statement,
            Token::Goto => |parser, _| parser.goto_target().map_or(EMPTY, StatementKind::Goto),
            _ => return EMPTY,
        };
        let start = self.advance();
        rule(self, start)
    }

    /// assignment-statement = ( variable-access | function-identifier ) ":=" expression
    fn assignment_or_call(&mut self, name: Span) -> StatementKind {
        let is_assigned = matches!(self.token, Token::Becomes | Token::Equal);
        let target = match self.resolve(name) {
            Meaning::Routine(Callee::Declared(routine)) if is_assigned => self.function_result(routine, name),
            Meaning::Routine(callee) if !is_assigned => return StatementKind::Evaluate(self.call(callee, name, false)),
            Meaning::Required(required) if !is_assigned => return self.required_procedure(required, name),
            meaning => self.variable_access(&meaning, name),
        };
        if target.ty == TypeId::ERROR && self.token != Token::Becomes {
            self.skip_arguments();
            return EMPTY;
        }
        self.expect(Token::Becomes);
        self.threaten(&target);
        let value = self.expression();
        let value = self.assignable(value, target.ty, "the variable");
        StatementKind::Assign(target, value)
    }

    fn function_result(&mut self, function: RoutineId, name: Span) -> Expression {
        let outward = |&inner: &RoutineId| (inner != OUTERMOST).then(|| self.program.routines[inner].parent);
        let is_inside = std::iter::successors(Some(self.routine), outward).any(|routine| routine == function);
        let routine = &self.program.routines[function];
        if let Some(result) = routine.result.filter(|_| is_inside) {
            self.assigned_results.insert(function);
            return self.entire_variable(result, name);
        }
        let message = match routine.heading.result {
            Some(_) => format!("the result of `{}` can be set only inside that function", routine.name),
            None => format!("`{}` is a procedure, so it has no result to set", routine.name),
        };
        self.error(name, message);
        Expression::error(name)
    }

    /// compound-statement = "begin" statement-sequence "end"
    fn compound_statement(&mut self, start: Span) -> StatementKind {
        let statements = self.statement_sequence(false);
        self.close(start, Token::End);
        StatementKind::Sequence(statements)
    }

    fn condition(&mut self) -> Expression {
        let condition = self.expression();
        self.require_host(condition, TypeId::BOOLEAN, "a condition must be `boolean`")
    }

    /// if-statement = "if" expression "then" statement [ "else" statement ]
    fn if_statement(&mut self, _: Span) -> StatementKind {
        let condition = self.condition();
        self.expect(Token::Then);
        let then = Box::new(self.statement());
        StatementKind::If(condition, then, self.accept(Token::Else).then(|| Box::new(self.statement())))
    }

    /// case-statement = "case" expression "of" arm { ";" arm } [ ";" ] [ "otherwise" statement-sequence ] "end"
    /// arm = case-constant-list statement
    fn case_statement(&mut self, start: Span) -> StatementKind {
        let selector = self.expression();
        let ty = self.require_ordinal(selector.ty, selector.span, "the selector of a `case`");
        self.expect(Token::Of);
        let (mut arms, mut taken, mut otherwise) = (Vec::new(), TakenValues::new(), None);
        while !self.is_at_otherwise() {
            arms.push((self.case_constants(ty, &mut taken), self.statement()));
            if !self.is_at_otherwise() && !ends_sequence(self.token) && !self.accept(Token::Semicolon) {
                self.expect(Token::Semicolon);
                self.skip_until(|token| token == Token::Semicolon || ends_sequence(token));
                self.accept(Token::Semicolon);
            }
            if ends_sequence(self.token) {
                break;
            }
        }
        if self.is_at_otherwise() {
            self.extension(self.span, &format!("`{}` in a `case` statement", self.name(self.span)));
            self.advance();
            self.accept(Token::Colon);
            otherwise = Some(self.statement_sequence(false));
        }
        self.close(start, Token::End);
        StatementKind::Case { selector, arms, otherwise }
    }

    fn is_at_otherwise(&mut self) -> bool {
        self.token == Token::Else || self.is_word("otherwise") && self.find(self.span).is_none()
    }

    /// while-statement = "while" expression "do" statement
    fn while_statement(&mut self, _: Span) -> StatementKind {
        let condition = self.condition();
        self.expect(Token::Do);
        StatementKind::While(condition, Box::new(self.statement()))
    }

    /// repeat-statement = "repeat" statement-sequence "until" expression
    fn repeat_statement(&mut self, start: Span) -> StatementKind {
        let body = self.statement_sequence(false);
        self.close(start, Token::Until);
        StatementKind::Repeat(body, self.condition())
    }

    /// for-statement = "for" variable-identifier ":=" expression ( "to" | "downto" ) expression "do" statement
    fn for_statement(&mut self, _: Span) -> StatementKind {
        let variable = self.identifier().and_then(|name| self.control_variable(name));
        let ty = variable.map_or(TypeId::ERROR, |variable| self.program.variables[variable].ty);
        self.expect(Token::Becomes);
        let first = self.loop_bound(ty);
        let counts_down = self.accept(Token::Downto);
        if !counts_down && !self.accept(Token::To) {
            self.expected("`to` or `downto`");
        }
        let last = self.loop_bound(ty);
        self.expect(Token::Do);
        self.control_variables.extend(variable);
        let body = self.statement();
        let Some(variable) = variable else { return EMPTY };
        self.control_variables.pop();
        StatementKind::For(Box::new(ForLoop { variable, first, last, counts_down, body }))
    }

    fn control_variable(&mut self, name: Span) -> Option<VariableId> {
        let meaning = self.resolve(name);
        let access = self.variable_access(&meaning, name);
        if self.require_ordinal(access.ty, name, "a loop's control variable") == TypeId::ERROR {
            return None;
        }
        let rule = "a loop's control variable must be declared in the `var` part of the same block";
        let variable = match access.kind {
            ExpressionKind::Variable(variable)
                if matches!(self.program.variables[variable].passing, Passing::Value) =>
            {
                variable
            }
            _ => {
                self.error(access.span, rule);
                return None;
            }
        };
        let (data, routine) = (&self.program.variables[variable], &self.program.routines[self.routine]);
        if data.owner != self.routine || routine.parameters.contains(&variable) {
            self.tolerate(name, rule.into());
        } else if let Some(threat) = data.outside_threat {
            let message = format!("`{}` controls a loop of the block around, so no routine may change it", data.name);
            self.tolerate(threat, message);
        }
        self.threaten(&access);
        Some(variable)
    }

    fn loop_bound(&mut self, ty: TypeId) -> Expression {
        let bound = self.expression();
        if !self.program.types.are_compatible(bound.ty, ty) {
            self.wrong_type(bound.span, bound.ty, &format!("the control variable has type {}", self.show(ty)));
        }
        bound
    }

    /// with-statement = "with" variable-access { "," variable-access } "do" statement
    fn with_statement(&mut self, span: Span) -> StatementKind {
        let mut record = self.variable();
        if self.program.types.record(record.ty).is_none() {
            self.wrong_type(record.span, record.ty, "`with` needs a record");
            record = Expression::error(span);
        }
        self.select(record, |parser, _| {
            if parser.accept(Token::Comma) {
                return Statement { kind: parser.nested(|parser| parser.with_statement(span)), span };
            }
            parser.expect(Token::Do);
            parser.statement()
        })
    }
}

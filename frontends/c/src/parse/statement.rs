//! Statements. Loops and conditionals are emitted as labels and branches while they are read.

use super::Parser;
use crate::attribute::Attributes;
use crate::check::{Assembly, Entity, Jump, Operand};
use crate::context::Result;
use crate::dialect::Standard;
use crate::location::Location;
use crate::token::Kind;
use crate::tree::{Expr, Statement};

impl Parser<'_, '_> {
    /// Runs `work` in a new scope, and leaves the scope also after an error.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (exits, hidden_labels) = (self.checker.body.exits, self.checker.body.hidden_labels.len());
        self.checker.scopes.open();
        let result = work(self);
        self.checker.scopes.close();
        self.checker.leave(exits, hidden_labels);
        result
    }

    /// Like `scoped`, for a scope that a debugger should know.
    fn block<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !self.checker.context.session.options().debug_info {
            return self.scoped(work);
        }
        self.checker.emit(Statement::OpenBlock);
        let result = self.scoped(work);
        self.checker.emit(Statement::CloseBlock);
        result
    }

    /// compound-statement = "{" { labels ( declaration | statement ) } "}"
    ///
    /// With `has_value`, returns the value of a last statement that is an expression.
    pub(super) fn block_items(&mut self, has_value: bool) -> Result<Option<Expr>> {
        let (exits, mut ends_in_expression) = (self.checker.body.exits, false);
        self.expect(Kind::LeftBrace)?;
        while !self.at(Kind::RightBrace) && !self.at(Kind::EndOfFile) {
            self.recovering(|parser| parser.block_item().map(|is_expression| ends_in_expression = is_expression));
        }
        self.expect(Kind::RightBrace)?;
        Ok(if has_value && ends_in_expression { self.checker.block_value(exits) } else { None })
    }

    /// Returns whether the item is an expression statement.
    fn block_item(&mut self) -> Result<bool> {
        self.labels()?;
        while self.at(Kind::Extension) {
            self.advance();
        }
        if self.at_attribute() {
            let mut attributes = Attributes::default();
            self.attributes(&mut attributes)?;
            if self.starts_specifiers(self.token) {
                let lengths = self.checker.pending_lengths.len();
                let mut specifiers = self.specifiers()?;
                specifiers.declaration.attributes.merge(&attributes);
                return self.declarators(&specifiers, lengths).map(|()| false);
            }
        }
        let kind = self.token.kind;
        match kind {
            Kind::RightBrace => Ok(false),
            Kind::Label => self.local_labels().map(|()| false),
            _ if self.at_declaration() => self.declaration().map(|()| false),
            _ => self.nested(Self::unlabeled_statement),
        }
    }

    fn at_declaration(&mut self) -> bool {
        let is_unknown =
            self.at(Kind::Identifier) && matches!(self.checker.scopes.find(self.token.name), Entity::Undeclared);
        self.at(Kind::StaticAssert)
            || self.starts_specifiers(self.token)
            || (is_unknown && self.peek().kind == Kind::Identifier)
    }

    /// local-labels = "__label__" name { "," name } ";"
    fn local_labels(&mut self) -> Result<()> {
        while matches!(self.advance().kind, Kind::Label | Kind::Comma) {
            let (name, _) = self.identifier()?;
            self.checker.declare_local_label(name);
            if !self.at(Kind::Comma) {
                break;
            }
        }
        self.semicolon()
    }

    /// labels = { ( name | "case" range | "default" ) ":" }
    fn labels(&mut self) -> Result<()> {
        loop {
            let location = self.token.location;
            if self.at(Kind::Identifier) && self.peek().kind == Kind::Colon {
                let name = self.advance().name;
                self.checker.define_label(name, location)?;
            } else if self.accept(Kind::Case) {
                let range = self.range("a case label")?;
                self.checker.case(Some(range), location)?;
            } else if self.accept(Kind::Default) {
                self.checker.case(None, location)?;
            } else {
                return Ok(());
            }
            self.expect(Kind::Colon)?;
        }
    }

    /// statement = labels attributes unlabeled-statement
    fn statement(&mut self) -> Result<()> {
        self.labels()?;
        self.attributes(&mut Attributes::default())?;
        self.nested(Self::unlabeled_statement).map(drop)
    }

    /// Returns whether the statement is an expression.
    fn unlabeled_statement(&mut self) -> Result<bool> {
        match self.token.kind {
            Kind::LeftBrace => self.block(|parser| parser.block_items(false)).map(drop)?,
            Kind::If => self.own_scope(Self::if_statement)?,
            Kind::Switch => self.own_scope(Self::switch_statement)?,
            Kind::While => self.own_scope(Self::while_statement)?,
            Kind::Do => self.own_scope(Self::do_statement)?,
            Kind::For => self.block(Self::for_statement)?,
            Kind::Goto | Kind::Break | Kind::Continue | Kind::Return => self.jump_statement()?,
            Kind::Asm => self.asm_statement()?,
            Kind::Semicolon => self.semicolon()?,
            _ => {
                let expression = self.expression()?;
                self.checker.evaluate(expression)?;
                return self.semicolon().map(|()| true);
            }
        }
        Ok(false)
    }

    /// From C99 on, a selection or iteration statement is a block.
    fn own_scope(&mut self, statement: fn(&mut Self) -> Result<()>) -> Result<()> {
        if self.checker.context.dialect.standard == Standard::C89 { statement(self) } else { self.scoped(statement) }
    }

    fn condition(&mut self) -> Result<Expr> {
        let condition = self.expression()?;
        self.checker.condition(condition)
    }

    /// "(" expression ")". After an error inside, the statement that it governs is still checked.
    fn parenthesized_condition(&mut self) -> Result<Expr> {
        let location = self.expect(Kind::LeftParen)?;
        let open = self.open_parentheses;
        match self.condition() {
            Ok(condition) => self.expect(Kind::RightParen).map(|_| condition),
            Err(reported) => self.skip_header(open, reported).map(|()| self.checker.truth_value(true, location)),
        }
    }

    /// if-statement = "if" "(" expression ")" statement [ "else" statement ]
    ///
    /// A chain of `else if` is read in a loop, so its length is not limited.
    fn if_statement(&mut self) -> Result<()> {
        let mut end = None;
        loop {
            self.advance();
            let (condition, otherwise) = (self.parenthesized_condition()?, self.checker.new_label());
            self.checker.emit(Statement::Branch(condition, false, otherwise));
            self.statement()?;
            let has_else = self.at(Kind::Else);
            if has_else {
                let end = *end.get_or_insert_with(|| self.checker.new_label());
                self.checker.jump(end, Location::NONE);
                self.advance();
            }
            self.checker.place(otherwise);
            if has_else && self.at(Kind::If) {
                continue;
            }
            if has_else {
                self.statement()?;
            }
            end.into_iter().for_each(|end| self.checker.place(end));
            return Ok(());
        }
    }

    /// A statement in which `break` and `continue` go to these labels.
    fn body(&mut self, on_break: Jump, on_continue: Jump) -> Result<()> {
        let body = &mut self.checker.body;
        let outer = (
            std::mem::replace(&mut body.break_label, on_break),
            std::mem::replace(&mut body.continue_label, on_continue),
        );
        let result = self.statement();
        (self.checker.body.break_label, self.checker.body.continue_label) = outer;
        result
    }

    /// switch-statement = "switch" "(" expression ")" statement
    fn switch_statement(&mut self) -> Result<()> {
        self.advance();
        let (value, end) = (self.parenthesized_condition()?, self.checker.new_label());
        self.checker.open_switch(value)?;
        let result = self.body(Some(end), self.checker.body.continue_label);
        self.checker.close_switch(end);
        self.checker.place(end);
        result
    }

    /// while-statement = "while" "(" expression ")" statement
    fn while_statement(&mut self) -> Result<()> {
        let (location, top, end) = (self.advance().location, self.checker.new_label(), self.checker.new_label());
        self.checker.place(top);
        let condition = self.parenthesized_condition()?;
        self.checker.emit(Statement::Branch(condition, false, end));
        self.body(Some(end), Some(top))?;
        self.checker.jump(top, location);
        self.checker.place(end);
        Ok(())
    }

    /// do-statement = "do" statement "while" "(" expression ")" ";"
    fn do_statement(&mut self) -> Result<()> {
        self.advance();
        let [top, next, end] = [(); 3].map(|()| self.checker.new_label());
        self.checker.place(top);
        self.body(Some(end), Some(next))?;
        self.checker.place(next);
        self.expect(Kind::While)?;
        let condition = self.parenthesized_condition()?;
        self.checker.emit(Statement::Branch(condition, true, top));
        self.checker.place(end);
        self.semicolon()
    }

    /// for-statement = "for" "(" for-header ")" statement
    fn for_statement(&mut self) -> Result<()> {
        let location = self.advance().location;
        self.expect(Kind::LeftParen)?;
        let ([top, next, end], open) = ([(); 3].map(|()| self.checker.new_label()), self.open_parentheses);
        let (condition, step) =
            self.for_header().or_else(|reported| self.skip_header(open, reported).map(|()| (None, None)))?;
        self.checker.place(top);
        if let Some(condition) = condition {
            self.checker.emit(Statement::Branch(condition, false, end));
        }
        self.body(Some(end), Some(next))?;
        self.checker.place(next);
        if let Some(step) = step {
            self.checker.evaluate(step)?;
        }
        self.checker.jump(top, location);
        self.checker.place(end);
        Ok(())
    }

    /// for-header = ( declaration | [ expression ] ";" ) [ expression ] ";" [ expression ]
    fn for_header(&mut self) -> Result<(Option<Expr>, Option<Expr>)> {
        while self.accept(Kind::Extension) {}
        if self.at_declaration() {
            self.declaration()?;
        } else if !self.accept(Kind::Semicolon) {
            let start = self.expression()?;
            self.checker.evaluate(start)?;
            self.expect(Kind::Semicolon)?;
        }
        let condition = if self.at(Kind::Semicolon) { None } else { Some(self.condition()?) };
        self.expect(Kind::Semicolon)?;
        let step = if self.at(Kind::RightParen) { None } else { Some(self.expression()?) };
        self.expect(Kind::RightParen).map(|_| (condition, step))
    }

    /// jump-statement = ( "goto" ( name | "*" expression ) | "continue" | "break" | "return" [ expression ] ) ";"
    fn jump_statement(&mut self) -> Result<()> {
        let keyword = self.advance();
        let location = keyword.location;
        match keyword.kind {
            Kind::Goto if self.accept(Kind::Star) => {
                self.expression().and_then(|target| self.checker.computed_goto(target, location))?
            }
            Kind::Goto => self.identifier().map(|(name, _)| self.checker.goto(name, location))?,
            Kind::Return => {
                let value = if self.at(Kind::Semicolon) { None } else { Some(self.expression()?) };
                self.checker.return_statement(value, location)?;
            }
            kind => {
                let label =
                    if kind == Kind::Break { self.checker.body.break_label } else { self.checker.body.continue_label };
                let place = if kind == Kind::Break { "a loop or `switch`" } else { "a loop" };
                let label = label
                    .ok_or_else(|| self.error(location, format!("`{}` is not inside {place}", kind.spelling())))?;
                self.checker.jump(label, location);
            }
        }
        self.semicolon()
    }

    /// asm-statement = "asm" { qualifier } "(" string [ ":" operands [ ":" operands [ ":" clobbers … ] ] ] ")" ";"
    fn asm_statement(&mut self) -> Result<()> {
        let (location, mut assembly) = (self.advance().location, Assembly::default());
        while self.accept(Kind::Volatile) || self.accept(Kind::Inline) || self.accept(Kind::Goto) {}
        self.expect(Kind::LeftParen)?;
        assembly.template = self.string_bytes()?.0;
        for operands in [&mut assembly.outputs, &mut assembly.inputs] {
            let mut has_more = self.accept(Kind::Colon) && matches!(self.token.kind, Kind::String | Kind::LeftBracket);
            while has_more {
                operands.push(self.asm_operand()?);
                has_more = self.accept(Kind::Comma);
            }
        }
        while (self.accept(Kind::Colon) || self.accept(Kind::Comma)) && self.at(Kind::String) {
            assembly.clobbers_memory |= self.string_bytes()?.0 == b"memory";
        }
        self.skip_parenthesized()?;
        self.checker.assembly(&assembly, location)?;
        self.semicolon()
    }

    /// operand = [ "[" name "]" ] string "(" expression ")"
    fn asm_operand(&mut self) -> Result<Operand> {
        if self.accept(Kind::LeftBracket) {
            self.identifier()?;
            self.expect(Kind::RightBracket)?;
        }
        Ok(Operand { constraint: self.string_bytes()?.0, value: self.parenthesized(Self::expression)? })
    }
}

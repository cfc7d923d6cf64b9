//! Statements and exception handlers (RM 5 and 11).

use super::{Parsed, Parser};
use crate::syntax::{
    Alternative, Block, Expr, ExprKind, Handler, Identifier, Mode, Scheme, Statement, StatementKind, Token,
};

impl Parser<'_, '_> {
    /// handled_statements = statements [exception {when [identifier :] choices => statements}]
    pub(super) fn handled_statements(&mut self) -> Parsed<Block> {
        let statements = self.statements();
        let mut handlers = Vec::new();
        if self.accept(Token::Exception) {
            while handlers.is_empty() || self.peek() == Token::When {
                self.expect(Token::When)?;
                let occurrence = if self.peek_second() == Token::Colon { self.defining_names()?.pop() } else { None };
                handlers.push(Handler { occurrence, choices: self.choices()?, statements: self.statements() });
            }
        }
        Ok(Block { declarations: Vec::new(), statements, handlers, end: self.span() })
    }

    fn statements(&mut self) -> Vec<Statement> {
        const STOPS: &[Token] = &[Token::End, Token::Else, Token::Elsif, Token::When, Token::Exception];
        if STOPS.contains(&self.peek()) {
            self.report(self.span(), "a statement is missing; write `null;` to do nothing".into());
        }
        self.sequence(STOPS, Self::statement)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let span = self.span();
        if self.accept(Token::LabelStart) {
            let label = self.identifier()?;
            self.expect(Token::LabelEnd)?;
            return Ok(Statement { kind: StatementKind::Label(label), span });
        }
        let name = if self.peek_second() == Token::Colon { self.defining_names()?.pop() } else { None };
        let kind = match self.peek() {
            Token::Loop | Token::While | Token::For => self.loop_statement(name)?,
            Token::Declare | Token::Begin => self.block_statement(name)?,
            _ if name.is_some() => return self.fail("declarations must come before `begin`, or in a `declare` block"),
            Token::Identifier(_) | Token::Text => self.assignment_or_call()?,
            Token::If => self.if_statement()?,
            Token::Case => self.case_statement()?,
            Token::Pragma => self.pragma().map(|(name, arguments)| StatementKind::Pragma(name, arguments))?,
            Token::Accept | Token::Select | Token::Abort | Token::Requeue => return self.refuse("tasks"),
            Token::Delay => return self.refuse("delay statements"),
            _ => self.simple_statement()?,
        };
        self.semicolon()?;
        Ok(Statement { kind, span })
    }

    /// simple_statement = null | exit [name] [when condition] | goto name | raise [name [with expression]] | return ...
    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        Ok(if self.accept(Token::Null) {
            StatementKind::Null
        } else if self.accept(Token::Exit) {
            let name = matches!(self.peek(), Token::Identifier(_)).then(|| self.last_of_path()).transpose()?;
            StatementKind::Exit(name, self.after(Token::When, Self::expression)?)
        } else if self.accept(Token::Goto) {
            StatementKind::Goto(self.last_of_path()?)
        } else if self.accept(Token::Raise) {
            let exception = (self.peek() != Token::Semicolon).then(|| self.name()).transpose()?;
            StatementKind::Raise(exception, self.after(Token::With, Self::expression)?)
        } else if self.accept(Token::Return) {
            self.return_statement()?
        } else {
            return self.expected("a statement");
        })
    }

    fn last_of_path(&mut self) -> Parsed<Identifier> {
        self.separated(Token::Dot, Self::identifier).map(|path| path[path.len() - 1])
    }

    /// return_statement = return [expression] | return identifier : variables [do handled_statements end return]
    fn return_statement(&mut self) -> Parsed<StatementKind> {
        if self.peek_second() != Token::Colon || self.peek() == Token::Semicolon {
            return Ok(StatementKind::Return(
                (self.peek() != Token::Semicolon).then(|| self.expression()).transpose()?,
            ));
        }
        let names = self.defining_names()?;
        let object = self.variables(names, Mode::In)?;
        let block = self.after(Token::Do, Self::handled_statements)?;
        if block.is_some() {
            self.end(Token::Return)?;
        }
        Ok(StatementKind::ExtendedReturn(Box::new(object), Box::new(block.unwrap_or_default())))
    }

    /// assignment_or_call = name [:= expression]
    fn assignment_or_call(&mut self) -> Parsed<StatementKind> {
        let name = self.name()?;
        if self.peek() == Token::Equal {
            return self.fail("an assignment is written `:=`, not `=`");
        }
        Ok(match self.after(Token::Assign, Self::expression)? {
            Some(value) => StatementKind::Assign(name, value),
            None => StatementKind::Call(name),
        })
    }

    /// The expression at the head of a compound statement, and the word after it. A fault in it is skipped, so that
    /// the statements inside still find their `end`.
    fn heading(&mut self, closer: Token) -> Expr {
        let heading = self.expression().unwrap_or_else(|_| {
            while !matches!(self.peek(), Token::Semicolon | Token::EndOfFile) && self.peek() != closer {
                self.advance();
            }
            self.quiet_until = self.quiet_until.max(self.at + 1);
            Expr { kind: ExprKind::Null, span: self.span() }
        });
        self.insist(closer);
        heading
    }

    /// if_statement = if condition then statements {elsif condition then statements} [else statements] end if
    fn if_statement(&mut self) -> Parsed<StatementKind> {
        self.advance();
        let arms = self.separated(Token::Elsif, |parser| Ok((parser.heading(Token::Then), parser.statements())))?;
        let otherwise = if self.accept(Token::Else) { self.statements() } else { Vec::new() };
        self.end(Token::If)?;
        Ok(StatementKind::If(arms, otherwise))
    }

    /// case_statement = case expression is when choices => statements {when choices => statements} end case
    fn case_statement(&mut self) -> Parsed<StatementKind> {
        self.advance();
        let selector = self.heading(Token::Is);
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.peek() == Token::When {
            alternatives.push(Alternative { choices: self.when_choices()?, content: self.statements() });
        }
        self.end(Token::Case)?;
        Ok(StatementKind::Case(selector, alternatives))
    }

    /// loop_statement = [while condition | for iteration] loop statements end loop [name]
    fn loop_statement(&mut self, name: Option<Identifier>) -> Parsed<StatementKind> {
        let scheme = if self.accept(Token::While) {
            Scheme::While(self.heading(Token::Loop))
        } else {
            let iteration = self.after(Token::For, Self::iteration)?;
            self.insist(Token::Loop);
            iteration.map_or(Scheme::Forever, |iteration| Scheme::For(Box::new(iteration)))
        };
        let body = self.statements();
        self.end(Token::Loop)?;
        self.closing_name(name, true)?;
        Ok(StatementKind::Loop(name, scheme, body))
    }

    /// block_statement = [declare declarations] begin handled_statements end [name]
    fn block_statement(&mut self, name: Option<Identifier>) -> Parsed<StatementKind> {
        let declarations = if self.accept(Token::Declare) { self.declarations() } else { Vec::new() };
        self.expect(Token::Begin)?;
        let block = self.handled_statements()?;
        self.expect(Token::End)?;
        self.closing_name(name, true)?;
        Ok(StatementKind::Block(name, Box::new(Block { declarations, ..block })))
    }

    /// `end if` and the like. After a mismatch, every later `end` would be reported too.
    pub(super) fn end(&mut self, word: Token) -> Parsed<()> {
        if self.peek() != Token::End || self.peek_second() != word {
            return self.give_up(format!("expected `end {}", &word.to_string()[1..]));
        }
        self.at += 2;
        Ok(())
    }
}

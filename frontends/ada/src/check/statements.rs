//! Statements, blocks and exception handlers (RM 5, 6.5, 11).

use super::Checker;
use crate::model::*;
use crate::syntax::{self, Alternative, Expr, ExprKind, Identifier, Scheme, Statement, StatementKind, Variables};
use gem_shell::Span;

impl<'a> Checker<'a, '_> {
    /// Checks a block in the current scope.
    pub(super) fn block(&mut self, block: &'a syntax::Block) -> Block {
        let suppressed = self.suppressed;
        let declarations = self.collect(|checker| block.declarations.iter().for_each(|item| checker.declaration(item)));
        self.keep_promises(self.current(), true);
        let block = Block { declarations, ..self.handled_statements(block) };
        self.suppressed = suppressed;
        block
    }

    pub(super) fn handled_statements(&mut self, block: &'a syntax::Block) -> Block {
        let statements = self.statements(&block.statements);
        let (mut handlers, mut handled) = (Vec::new(), Vec::new());
        for (index, handler) in block.handlers.iter().enumerate() {
            let mut exceptions = Vec::new();
            for choice in &handler.choices {
                if matches!(choice.kind, ExprKind::Others) {
                    if index + 1 < block.handlers.len() || handler.choices.len() > 1 {
                        self.error(choice.span, "`others` must stand alone, in the last handler");
                    }
                } else if let Some(exception) = self.exception_name(choice) {
                    if handled.contains(&exception) {
                        self.error(choice.span, "an earlier handler of this block has this exception");
                    }
                    exceptions.push(exception);
                }
            }
            handled.extend(&exceptions);
            handlers.push(self.in_new_scope(None, |checker| checker.handler(handler, exceptions)));
        }
        Block { declarations: Vec::new(), statements, handlers, end: block.end }
    }

    fn handler(&mut self, handler: &'a syntax::Handler, exceptions: Vec<ExceptionId>) -> Handler {
        let named = handler.occurrence.map(|name| {
            let subtype = self.runtime_subtype("occurrence");
            let object = self.declare_object(name, subtype);
            self.program[object].constant = true;
            object
        });
        let outer = self.body.occurrence.replace(named);
        let statements = self.statements(&handler.statements);
        Handler { exceptions, occurrence: std::mem::replace(&mut self.body.occurrence, outer).flatten(), statements }
    }

    fn new_label(&mut self) -> LabelId {
        self.label_count += 1;
        LabelId(self.label_count)
    }

    /// A `goto` sees the labels of the sequences around it, so it can never enter one.
    fn statements(&mut self, statements: &'a [Statement]) -> Vec<Action> {
        let mut hidden = Vec::new();
        for statement in statements {
            if let StatementKind::Label(name) = statement.kind {
                let label = self.new_label();
                let old = self.body.labels.insert(name.name, label);
                if !self.body.label_names.insert((self.current(), name.name)) {
                    self.error(name.span, "this label is already in use");
                }
                hidden.push((name.name, old));
            }
        }
        let actions = self.collect(|checker| statements.iter().for_each(|statement| checker.statement(statement)));
        for (name, old) in hidden.into_iter().rev() {
            match old {
                Some(old) => self.body.labels.insert(name, old),
                None => self.body.labels.remove(&name),
            };
        }
        actions
    }

    fn statement(&mut self, statement: &'a Statement) {
        self.memo.clear();
        let span = statement.span;
        let action = match &statement.kind {
            StatementKind::Null => return,
            StatementKind::Pragma(name, arguments) => return self.pragma(*name, arguments),
            StatementKind::Label(name) => {
                ActionKind::Label { label: self.body.labels[&name.name], follows_loop: false }
            }
            StatementKind::Goto(name) => match self.body.labels.get(&name.name) {
                Some(&label) => ActionKind::Goto(label),
                None => {
                    return self.error(
                        name.span,
                        "there is no such label here; a `goto` cannot enter a statement or leave a body",
                    );
                }
            },
            StatementKind::Assign(target, value) => self.assignment(target, value),
            StatementKind::Call(call) => ActionKind::Call(self.resolve(call, self.base(TypeId::NOTHING))),
            StatementKind::If(arms, otherwise) => {
                let arms =
                    arms.iter().map(|(condition, body)| (self.condition(condition), self.statements(body))).collect();
                ActionKind::If(arms, self.statements(otherwise))
            }
            StatementKind::Case(selector, alternatives) => self.case_statement(selector, alternatives),
            StatementKind::Loop(name, scheme, body) => self.loop_statement(*name, scheme, body, span),
            StatementKind::Block(name, block) => self.inner_block(*name, |checker| checker.block(block)),
            StatementKind::Exit(name, condition) => return self.exit_statement(*name, condition.as_ref(), span),
            StatementKind::Return(value) => self.return_statement(value.as_ref(), span),
            StatementKind::ExtendedReturn(object, block) => {
                self.inner_block(None, |checker| checker.extended_return(object, block, span))
            }
            StatementKind::Raise(Some(exception), message) => {
                ActionKind::Call(self.raise(exception, message.as_ref(), span))
            }
            StatementKind::Raise(None, _) => ActionKind::Call(self.raise_again(span)),
        };
        self.emit(action, span);
    }

    fn inner_block(&mut self, name: Option<Identifier>, block: impl FnOnce(&mut Self) -> Block) -> ActionKind {
        ActionKind::Block(self.in_new_scope(name.map(|name| name.name), block))
    }

    fn assignment(&mut self, target: &Expr, value: &Expr) -> ActionKind {
        let mut types = self.common_types(&[target]);
        if types.len() > 1 {
            types.retain(|&of| self.accepts(value, of));
        }
        let target = match *types {
            [of] => self.resolve(target, self.base(of)),
            _ => self.resolve_alone(target, "a variable", |_| true),
        };
        self.require_variable(&target, "it cannot be assigned to");
        let of = self.type_of(&target);
        if self.is_limited(of) {
            self.error(target.span, format!("{} is limited, so it has no assignment", self.describe(of)));
        }
        let expected = match self.program.is_open_array(target.subtype) {
            true => self.new_subtype(of, Constraint::OfTarget),
            false => target.subtype,
        };
        ActionKind::Assign(target, self.resolve(value, expected))
    }

    fn case_statement(&mut self, selector: &Expr, alternatives: &'a [Alternative<Vec<Statement>>]) -> ActionKind {
        let selector = self.selector(selector);
        let values = self.case_choices(
            alternatives.iter().map(|alternative| &*alternative.choices),
            selector.subtype,
            selector.span,
        );
        let bodies = alternatives.iter().map(|alternative| self.statements(&alternative.content));
        ActionKind::Case(selector, values.into_iter().zip(bodies).collect())
    }

    /// Emits the loop and returns the label after it.
    fn loop_statement(
        &mut self,
        name: Option<Identifier>,
        scheme: &Scheme,
        body: &'a [Statement],
        span: Span,
    ) -> ActionKind {
        let (name, exit) = (name.map(|name| name.name), self.new_label());
        self.body.loops.push((name, exit));
        let action = self.in_new_scope(name, |checker| match scheme {
            Scheme::Forever => ActionKind::Loop(None, checker.statements(body)),
            Scheme::While(condition) => ActionKind::Loop(Some(checker.condition(condition)), checker.statements(body)),
            Scheme::For(iteration) => ActionKind::For(checker.iteration(iteration), checker.statements(body)),
        });
        self.body.loops.pop();
        self.emit(action, span);
        ActionKind::Label { label: exit, follows_loop: true }
    }

    fn exit_statement(&mut self, name: Option<Identifier>, condition: Option<&Expr>, span: Span) {
        let left = self.body.loops.iter().rfind(|(label, _)| name.is_none_or(|name| *label == Some(name.name)));
        let Some(&(_, exit)) = left else {
            return self.error(
                span,
                if name.is_some() {
                    "no loop of this name is around this `exit`"
                } else {
                    "`exit` must be inside a loop"
                },
            );
        };
        let mut kind = ActionKind::Goto(exit);
        if let Some(condition) = condition {
            kind = ActionKind::If(vec![(self.condition(condition), vec![Action { kind, span }])], Vec::new());
        }
        self.emit(kind, span);
    }

    fn result_subtype(&mut self, span: Span) -> Option<SubtypeId> {
        self.body.has_return = true;
        if !self.body.allows_return {
            self.error(span, "`return` must be inside a subprogram");
        }
        self.program[self.body.routine?].signature.result
    }

    fn return_statement(&mut self, value: Option<&Expr>, span: Span) -> ActionKind {
        ActionKind::Return(match (value, self.result_subtype(span), self.body.returned) {
            (None, _, Some(object)) => Some(self.object_term(object, span)),
            (None, None, _) => None,
            (Some(value), Some(subtype), None) => Some(self.resolve(value, subtype)),
            (None, Some(_), _) => Some(self.wrong(span, "a function must return a value")),
            (Some(value), ..) => Some(self.wrong(value.span, "no value can be returned from here")),
        })
    }

    fn extended_return(&mut self, declaration: &Variables, block: &'a syntax::Block, span: Span) -> Block {
        let mut declarations = self.collect(|checker| {
            checker.body.returned = Some(checker.object_declaration(declaration.names[0], declaration));
        });
        let of = self.body.returned.map(|object| self.program[self.program[object].subtype].of);
        if self.result_subtype(span).zip(of).is_none_or(|(result, of)| !self.converts(of, self.program[result].of)) {
            self.error(declaration.subtype.span, "this is not the result type of an enclosing function");
        }
        let kinds = [ActionKind::Block(self.handled_statements(block)), self.return_statement(None, span)];
        self.body.returned = None;
        declarations.extend(kinds.map(|kind| Action { kind, span }));
        Block { declarations, end: span, ..Block::default() }
    }

    pub(super) fn raise(&mut self, name: &Expr, message: Option<&Expr>, span: Span) -> Term {
        let Some(exception) = self.exception_name(name) else { return self.erroneous(span) };
        let string = self.standard_subtype("string");
        let remark = if exception.0 <= ExceptionId::STORAGE_ERROR.0 { "explicit raise" } else { "" };
        let message = message.map(|message| self.resolve(message, string)).ok_or(remark);
        self.raise_call(exception, message, span)
    }

    /// Without a message of the program's, the message is the place and a remark, as with GNAT.
    pub(super) fn raise_call(&mut self, exception: ExceptionId, message: Result<Term, &str>, span: Span) -> Term {
        let (identity, subtype) = (self.exception_identity(exception, span), self.standard_subtype("string"));
        let routine = if message.is_ok() { "raise_with_message" } else { "raise_with_remark" };
        let text =
            message.unwrap_or_else(|remark| Term { kind: TermKind::Text(remark.as_bytes().into()), subtype, span });
        let [file, line] = self.source_place(span);
        self.runtime_call(routine, vec![identity, text, file, line], span)
    }

    pub(super) fn exception_identity(&mut self, exception: ExceptionId, span: Span) -> Term {
        Term { kind: TermKind::ExceptionIdentity(exception), subtype: self.runtime_subtype("exception_id"), span }
    }

    /// The file and the line, as arguments for the run-time library.
    pub(super) fn source_place(&mut self, span: Span) -> [Term; 2] {
        let line = self.session.sources().file_of(span).map_or(0, |file| file.line_and_column(span).0);
        [
            Term { kind: TermKind::FileName, subtype: self.runtime_subtype("c_string"), span },
            self.integer(line.into(), TypeId::INTEGER, span),
        ]
    }

    fn raise_again(&mut self, span: Span) -> Term {
        let Some(occurrence) = self.body.occurrence else {
            return self.wrong(span, "`raise` without a name must be inside an exception handler");
        };
        let subtype = self.runtime_subtype("occurrence");
        let occurrence = occurrence.unwrap_or_else(|| self.hidden_constant(subtype, span));
        self.body.occurrence = Some(Some(occurrence));
        let occurrence = self.object_term(occurrence, span);
        self.runtime_call("raise_again", vec![occurrence], span)
    }
}

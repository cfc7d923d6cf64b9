//! The required procedures and functions on files. Each becomes operations of the run-time library.

use gem_shell::Span;

use super::Parser;
use super::scope::Meaning;
use crate::token::Token;
use crate::tree::{Expression, ExpressionKind, INPUT, OUTPUT, Statement, StatementKind, Unary, VariableId};
use crate::types::TypeId;

const INTEGER_WIDTH: i32 = 11;
const REAL_WIDTH: i32 = 24;
const BOOLEAN_WIDTH: i32 = 5;

/// A parameter of `read` or `write`.
struct Item {
    value: Expression,
    width: Option<Expression>,
    decimals: Option<Expression>,
}

fn operation(name: &'static str, file: &Expression, arguments: Vec<Expression>, ty: TypeId, span: Span) -> Expression {
    Expression::new(ExpressionKind::FileOperation(name, Box::new(file.clone()), arguments), ty, span)
}

fn perform(name: &'static str, file: &Expression, arguments: Vec<Expression>, span: Span) -> Statement {
    Statement { kind: StatementKind::Evaluate(operation(name, file, arguments, TypeId::VOID, span)), span }
}

fn assign(target: Expression, value: Expression) -> Statement {
    Statement { span: value.span, kind: StatementKind::Assign(target, value) }
}

impl Parser<'_, '_> {
    /// A call whose only parameter is a file.
    pub(super) fn file_call(&mut self, routine: &'static str, name: Span, result: TypeId) -> Expression {
        let file = match (&self.arguments(Self::expression)[..], routine) {
            ([file], _) => self.require_variable(file.clone(), &format!("`{routine}`")),
            ([], "eof" | "eoln") => self.standard_file(INPUT, name),
            ([], "page") => self.standard_file(OUTPUT, name),
            _ => {
                self.error(
                    name,
                    format!("`{routine}` takes one parameter, a file; files get their names from the command line"),
                );
                Expression::error(name)
            }
        };
        self.check_file(&file, name, matches!(routine, "eoln" | "page"));
        operation(routine, &file, Vec::new(), result, name)
    }

    fn check_file(&mut self, file: &Expression, name: Span, needs_text: bool) {
        if needs_text && file.ty != TypeId::TEXT || self.program.types.file_component(file.ty).is_none() {
            let kind = if needs_text { "a `text` file" } else { "a file" };
            self.wrong_type(file.span, file.ty, &format!("`{}` needs {kind}", self.name(name)));
        }
    }

    fn standard_file(&mut self, file: VariableId, user: Span) -> Expression {
        let name = if file == INPUT { "input" } else { "output" };
        let is_listed =
            matches!(self.scopes[1].names.get(name), Some(&(Meaning::Variable(listed), _)) if listed == file);
        if !is_listed {
            self.extension(user, &format!("using `{name}` when the program heading does not list it"));
        }
        self.entire_variable(file, user)
    }

    /// "read" "(" [ file "," ] variable-access { "," variable-access } ")", or the like with "readln"
    pub(super) fn read_statement(&mut self, name: Span, line: bool) -> StatementKind {
        self.transput(name, INPUT, line.then_some("read_line"), Self::read_item)
    }

    /// "write" "(" [ file "," ] write-parameter { "," write-parameter } ")", or the like with "writeln"
    pub(super) fn write_statement(&mut self, name: Span, line: bool) -> StatementKind {
        self.transput(name, OUTPUT, line.then_some("write_line"), Self::write_item)
    }

    fn transput(
        &mut self,
        name: Span,
        default: VariableId,
        line_operation: Option<&'static str>,
        transfer: fn(&mut Self, &Expression, Item) -> Vec<Statement>,
    ) -> StatementKind {
        let mut items = self.arguments(Self::item);
        let file = match items.first() {
            Some(Item { value, width: None, .. }) if self.program.types.file_component(value.ty).is_some() => {
                let file = items.remove(0).value;
                self.require_variable(file, &format!("`{}`", self.name(name)))
            }
            _ => self.standard_file(default, name),
        };
        self.check_file(&file, name, line_operation.is_some());
        if items.is_empty() && line_operation.is_none() {
            self.error(name, format!("`{0}` needs something to {0}", self.name(name)));
        }
        self.select(file, |parser, file| {
            let mut steps: Vec<_> = items.into_iter().flat_map(|item| transfer(parser, &file, item)).collect();
            steps.extend(line_operation.map(|operation| perform(operation, &file, Vec::new(), name)));
            Statement { kind: StatementKind::Sequence(steps), span: name }
        })
    }

    /// write-parameter = expression [ ":" expression [ ":" expression ] ]
    fn item(&mut self) -> Item {
        let value = self.expression();
        let [width, decimals] = [(); 2].map(|()| {
            let width = self.accept(Token::Colon).then(|| self.expression())?;
            Some(
                self.require_host(width, TypeId::INTEGER, "a field width must be an integer")
                    .apply(Unary::Width, TypeId::INTEGER),
            )
        });
        Item { value, width, decimals }
    }

    fn refuse_width(&mut self, item: &Item) {
        if let Some(width) = &item.width {
            self.error(width.span, "a field width can be given only when writing to a `text` file");
        }
    }

    fn buffer(&self, file: &Expression, span: Span) -> Expression {
        let component = self.program.types.file_component(file.ty).unwrap_or(TypeId::ERROR);
        Expression::new(ExpressionKind::Buffer(Box::new(file.clone())), component, span)
    }

    fn read_item(&mut self, file: &Expression, item: Item) -> Vec<Statement> {
        self.refuse_width(&item);
        let target = self.require_variable(item.value, "reading");
        let (span, host) = (target.span, self.program.types.host(target.ty));
        self.threaten(&target);
        if file.ty != TypeId::TEXT {
            let value = self.assignable(self.buffer(file, span), target.ty, "the variable");
            return vec![
                perform("expect_component", file, Vec::new(), span),
                assign(target, value),
                perform("get", file, Vec::new(), span),
            ];
        }
        let routine = match host {
            TypeId::CHAR => "read_character",
            TypeId::INTEGER => "read_integer",
            TypeId::REAL => "read_real",
            _ => {
                self.wrong_type(span, target.ty, "only an integer, a real or a char can be read from a `text` file");
                return Vec::new();
            }
        };
        let value = self.assignable(operation(routine, file, Vec::new(), host, span), target.ty, "the variable");
        vec![assign(target, value)]
    }

    fn write_item(&mut self, file: &Expression, item: Item) -> Vec<Statement> {
        let (span, ty) = (item.value.span, item.value.ty);
        if file.ty != TypeId::TEXT {
            self.refuse_width(&item);
            let buffer = self.buffer(file, span);
            let value = self.assignable(item.value, buffer.ty, "a component of the file");
            return vec![assign(buffer, value), perform("put", file, Vec::new(), span)];
        }
        let length = self.program.types.string_length(ty);
        let (routine, default_width) = match (self.program.types.host(ty), length) {
            (TypeId::REAL, _) => (if item.decimals.is_some() { "write_fixed" } else { "write_floating" }, REAL_WIDTH),
            (TypeId::INTEGER, _) => ("write_integer", INTEGER_WIDTH),
            (TypeId::BOOLEAN, _) => ("write_boolean", BOOLEAN_WIDTH),
            (TypeId::CHAR, _) => ("write_character", 1),
            (_, Some(length)) => ("write_string", length),
            _ => {
                self.wrong_type(
                    span,
                    ty,
                    "only a number, a char, a boolean or a string can be written to a `text` file",
                );
                return Vec::new();
            }
        };
        if item.decimals.is_some() && ty != TypeId::REAL {
            self.wrong_type(span, ty, "only a real can be written with a number of decimals");
        }
        let mut arguments = vec![item.value];
        arguments.extend(length.map(|length| Expression::integer(length, span)));
        arguments.push(item.width.unwrap_or(Expression::integer(default_width, span)));
        arguments.extend(item.decimals);
        vec![perform(routine, file, arguments, span)]
    }
}

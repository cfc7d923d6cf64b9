//! A checked program. Names are resolved, every expression has its type, and conversions are explicit.

use std::rc::Rc;

use gem_shell::{Comparison, Span};

use crate::types::{Bounds, TypeId, Types};

/// Indices into the lists of a [`Program`].
pub type RoutineId = usize;
pub type VariableId = usize;
pub type LabelId = usize;

/// The block of the main program, or the outermost declarations of a file without one.
pub const OUTERMOST: RoutineId = 0;
pub const INPUT: VariableId = 0;
pub const OUTPUT: VariableId = 1;

#[derive(Default)]
pub struct Program {
    pub types: Types,
    /// A routine comes after the one that it is declared in.
    pub routines: Vec<Routine>,
    pub variables: Vec<Variable>,
    pub labels: Vec<Label>,
    pub has_main: bool,
    /// The files that the command line names, in order.
    pub named_files: Vec<VariableId>,
}

#[derive(Default)]
pub struct Routine {
    pub name: String,
    pub span: Span,
    pub parent: RoutineId,
    pub heading: Rc<Heading>,
    pub parameters: Vec<VariableId>,
    pub result: Option<VariableId>,
    pub variables: Vec<VariableId>,
    pub labels: Vec<LabelId>,
    pub routines: Vec<RoutineId>,
    pub body: Vec<Statement>,
    /// The `end` of the body.
    pub end: Span,
    /// The linker's name for a routine that is defined elsewhere.
    pub external: Option<String>,
}

#[derive(Default)]
pub struct Heading {
    pub parameters: Vec<Parameter>,
    pub result: Option<TypeId>,
}

pub struct Parameter {
    pub span: Span,
    pub passing: Passing,
    /// `VOID` for a routine.
    pub ty: TypeId,
    /// Which section of the list declares it.
    pub section: usize,
}

#[derive(Clone)]
pub enum Passing {
    Value,
    Reference,
    Routine(Rc<Heading>),
}

/// A variable, a parameter or the result of a function.
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub ty: TypeId,
    pub owner: RoutineId,
    pub passing: Passing,
    /// Whether a routine other than its owner names it.
    pub is_shared: bool,
    /// Where a routine other than its owner may change it.
    pub outside_threat: Option<Span>,
}

pub struct Label {
    pub owner: RoutineId,
    /// Whether a routine other than its owner goes to it.
    pub is_shared: bool,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Sequence(Vec<Statement>),
    Label(LabelId),
    Goto(LabelId),
    Assign(Expression, Expression),
    /// A call of a procedure, or an operation on a file.
    Evaluate(Expression),
    If(Expression, Box<Statement>, Option<Box<Statement>>),
    Case {
        selector: Expression,
        arms: Vec<(Vec<Bounds>, Statement)>,
        otherwise: Option<Vec<Statement>>,
    },
    While(Expression, Box<Statement>),
    Repeat(Vec<Statement>, Expression),
    For(Box<ForLoop>),
    /// Selects a variable once, which the body then knows as `Selected` with the number of such statements around this.
    With(Expression, Box<Statement>),
    New(Expression),
    Dispose(Expression),
    /// `pack` or `unpack`.
    Transfer(Box<Transfer>),
}

pub struct ForLoop {
    pub variable: VariableId,
    pub first: Expression,
    pub last: Expression,
    pub counts_down: bool,
    pub body: Statement,
}

pub struct Transfer {
    pub unpacked: Expression,
    pub start: Expression,
    pub packed: Expression,
    pub packs: bool,
}

#[derive(Clone)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone)]
pub enum ExpressionKind {
    Ordinal(i32),
    Real(f64),
    String(Rc<[u8]>),
    Nil,
    /// Each member is one value or a range.
    Set(Vec<(Expression, Option<Expression>)>),

    Variable(VariableId),
    Selected(usize),
    Field(Box<Expression>, usize),
    Element(Box<Expression>, Box<Expression>),
    Target(Box<Expression>),
    Buffer(Box<Expression>),

    /// To this expression's type, with a check that the value belongs to it.
    Convert(Box<Expression>),
    Unary(Unary, Box<Expression>),
    /// The span is the operator's.
    Binary(Binary, Span, Box<Expression>, Box<Expression>),
    Call(Callee, Vec<Argument>),
    /// A call of the run-time library's routine of this name, with a file and further arguments.
    FileOperation(&'static str, Box<Expression>, Vec<Expression>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unary {
    Negate,
    Not,
    Abs,
    Square,
    SquareRoot,
    Logarithm,
    /// A function of the C library that is defined for every real.
    Mathematical(&'static str),
    Truncate,
    Round,
    Odd,
    Ordinal,
    Successor,
    Predecessor,
    /// The operand itself, checked as a field width or a number of decimals.
    Width,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    Or,
    In,
    Compare(Comparison),
}

#[derive(Clone, Copy)]
pub enum Callee {
    Declared(RoutineId),
    Parameter(VariableId),
}

#[derive(Clone)]
pub enum Argument {
    Value(Expression),
    Reference(Expression),
    Routine(Callee),
}

impl Program {
    pub fn heading(&self, callee: Callee) -> Rc<Heading> {
        match callee {
            Callee::Declared(routine) => self.routines[routine].heading.clone(),
            Callee::Parameter(variable) => match &self.variables[variable].passing {
                Passing::Routine(heading) => heading.clone(),
                _ => Rc::default(),
            },
        }
    }
}

impl Expression {
    pub fn new(kind: ExpressionKind, ty: TypeId, span: Span) -> Expression {
        Expression { kind, ty, span }
    }

    /// Stands for what was reported as wrong.
    pub fn error(span: Span) -> Expression {
        Expression::new(ExpressionKind::Ordinal(0), TypeId::ERROR, span)
    }

    pub fn integer(value: i32, span: Span) -> Expression {
        Expression::new(ExpressionKind::Ordinal(value), TypeId::INTEGER, span)
    }

    /// The expression of type `ty` that `kind` makes of this one.
    pub fn wrap(self, ty: TypeId, kind: impl FnOnce(Box<Expression>) -> ExpressionKind) -> Expression {
        Expression { span: self.span, ty, kind: kind(Box::new(self)) }
    }

    pub fn apply(self, operator: Unary, ty: TypeId) -> Expression {
        self.wrap(ty, |operand| ExpressionKind::Unary(operator, operand))
    }

    pub fn is_variable(&self) -> bool {
        use ExpressionKind::*;
        matches!(self.kind, Variable(_) | Selected(_) | Field(..) | Element(..) | Target(_) | Buffer(_))
    }

    pub fn ordinal(&self) -> Option<i32> {
        if let ExpressionKind::Ordinal(value) = self.kind { Some(value) } else { None }
    }
}

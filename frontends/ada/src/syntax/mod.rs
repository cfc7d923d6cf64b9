//! The syntax tree. Ranges, subtype indications and choices are expressions here, because only the meaning of
//! their names tells them apart.

pub(crate) mod lexer;
mod name;
mod token;

pub(crate) use name::{Name, Names};
pub(crate) use token::Token;

use crate::number::{Integer, Rational};
use gem_shell::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Identifier {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    And,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// With one operand or two, like `Minus`.
    Plus,
    Minus,
    Concatenate,
    Multiply,
    Divide,
    Mod,
    Rem,
    Power,
    Abs,
    Not,
}

impl Operator {
    /// In the order of the variants.
    pub(crate) const SYMBOLS: [(Operator, &str); 19] = [
        (Operator::And, "\"and\""),
        (Operator::Or, "\"or\""),
        (Operator::Xor, "\"xor\""),
        (Operator::Equal, "\"=\""),
        (Operator::NotEqual, "\"/=\""),
        (Operator::Less, "\"<\""),
        (Operator::AtMost, "\"<=\""),
        (Operator::Greater, "\">\""),
        (Operator::AtLeast, "\">=\""),
        (Operator::Plus, "\"+\""),
        (Operator::Minus, "\"-\""),
        (Operator::Concatenate, "\"&\""),
        (Operator::Multiply, "\"*\""),
        (Operator::Divide, "\"/\""),
        (Operator::Mod, "\"mod\""),
        (Operator::Rem, "\"rem\""),
        (Operator::Power, "\"**\""),
        (Operator::Abs, "\"abs\""),
        (Operator::Not, "\"not\""),
    ];

    pub(crate) fn symbol(self) -> &'static str {
        Self::SYMBOLS[self as usize].1
    }

    pub(crate) fn from_symbol(symbol: &str) -> Option<Operator> {
        Self::SYMBOLS.iter().find(|(_, text)| *text == symbol).map(|&(operator, _)| operator)
    }

    pub(crate) fn is_relation(self) -> bool {
        (Operator::Equal as u8..=Operator::AtLeast as u8).contains(&(self as u8))
    }

    pub(crate) fn takes(self, operands: usize) -> bool {
        match self {
            Operator::Plus | Operator::Minus => matches!(operands, 1 | 2),
            Operator::Abs | Operator::Not => operands == 1,
            _ => operands == 2,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Integer(Integer),
    Real(Box<Rational>),
    Text(Vec<u8>),
    Null,
    /// An identifier, a character literal or an operator symbol.
    Name(Name),
    Select(Box<Expr>, Identifier),
    All(Box<Expr>),
    /// A call, an indexed component, a slice, a conversion or a constrained subtype.
    Apply(Box<Expr>, Vec<Association>),
    Attribute(Box<Expr>, Identifier, Vec<Expr>),
    Qualified(Box<Expr>, Box<Expr>),
    Aggregate(Vec<Association>),
    Parenthesized(Box<Expr>),
    Operation(Operator, Vec<Expr>),
    /// `and then` or `or else`.
    ShortCircuit(Operator, Box<[Expr; 2]>),
    Membership {
        value: Box<Expr>,
        negated: bool,
        choices: Vec<Expr>,
    },
    Allocator(Box<Expr>),
    If(Vec<(Expr, Expr)>, Option<Box<Expr>>),
    Case(Box<Expr>, Vec<Association>),
    Quantified {
        all: bool,
        iteration: Box<Iteration>,
        predicate: Box<Expr>,
    },
    Raise(Box<Expr>, Option<Box<Expr>>),
    Range(Box<[Expr; 2]>),
    /// `Mark range Range`, or `Mark range <>`.
    Constrained(Box<Expr>, Box<Expr>),
    NotNull(Box<Expr>),
    Access(Box<AccessDefinition>),
    Array(Vec<Expr>, Box<ComponentDefinition>),
    Others,
    /// `<>`.
    Box,
}

/// `Choices => Value`, or a value alone.
#[derive(Debug)]
pub(crate) struct Association {
    pub choices: Vec<Expr>,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct Iteration {
    pub variable: Identifier,
    /// `of` rather than `in`.
    pub over_elements: bool,
    pub reverse: bool,
    pub domain: Expr,
}

#[derive(Debug)]
pub(crate) enum AccessDefinition {
    Object { general: bool, constant: bool, designated: Expr },
    Subprogram(Profile),
}

#[derive(Debug)]
pub(crate) struct ComponentDefinition {
    pub aliased: bool,
    pub subtype: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    In,
    InOut,
    Out,
}

/// Objects, parameters, discriminants or components that are declared together.
#[derive(Debug)]
pub(crate) struct Variables {
    pub names: Vec<Identifier>,
    pub mode: Mode,
    pub aliased: bool,
    pub constant: bool,
    pub subtype: Expr,
    pub initial: Option<Expr>,
}

#[derive(Debug, Default)]
pub(crate) struct Profile {
    pub parameters: Vec<Variables>,
    pub result: Option<Expr>,
}

#[derive(Debug, Default)]
pub(crate) struct ComponentList {
    pub components: Vec<Variables>,
    pub variant_part: Option<(Identifier, Vec<Alternative<ComponentList>>)>,
}

/// `when Choices => Content`.
#[derive(Debug)]
pub(crate) struct Alternative<T> {
    pub choices: Vec<Expr>,
    pub content: T,
}

#[derive(Debug)]
pub(crate) enum TypeDefinition {
    Incomplete,
    Private,
    Enumeration(Vec<Identifier>),
    Signed(Expr),
    Modular(Expr),
    Float {
        digits: Expr,
        range: Option<Expr>,
    },
    /// An [`ExprKind::Array`] or [`ExprKind::Access`].
    Structure(Expr),
    Record(ComponentList),
    Derived(Expr),
}

#[derive(Debug)]
pub(crate) struct TypeDeclaration {
    pub name: Identifier,
    pub discriminants: Vec<Variables>,
    /// `(<>)`.
    pub unknown_discriminants: bool,
    pub limited: bool,
    pub definition: TypeDefinition,
}

/// `Name => Value` after `with`.
#[derive(Debug)]
pub(crate) struct Aspect {
    pub name: Identifier,
    pub value: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub kind: DeclarationKind,
    pub aspects: Vec<Aspect>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum DeclarationKind {
    Objects(Variables),
    Numbers(Vec<Identifier>, Expr),
    Exceptions(Vec<Identifier>),
    Type(TypeDeclaration),
    Subtype(Identifier, Expr),
    Subprogram(Identifier, Profile, Completion),
    Package {
        name: Identifier,
        visible: Vec<Declaration>,
        private: Vec<Declaration>,
    },
    PackageBody(Identifier, Completion),
    ObjectRenaming {
        name: Identifier,
        subtype: Expr,
        renamed: Expr,
    },
    ExceptionRenaming(Identifier, Expr),
    PackageRenaming(Identifier, Expr),
    /// Only in the predefined library: the formal types, then the unit.
    Generic(Vec<(Identifier, FormalType)>, Box<Declaration>),
    Instance {
        name: Identifier,
        generic: Expr,
        actuals: Vec<Association>,
    },
    Use(Vec<Expr>),
    UseType {
        all: bool,
        marks: Vec<Expr>,
    },
    With(Vec<Expr>),
    Pragma(Identifier, Vec<Association>),
}

/// The class of types that a generic formal stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FormalType {
    Any,
    Discrete,
    Signed,
    Modular,
    Float,
    /// Access to the formal before it.
    Access,
}

#[derive(Debug)]
pub(crate) enum Completion {
    Later,
    Body(Block),
    Renames(Expr),
    /// `is separate`: the body is the subunit with this number in [`Unit::stubs`].
    Separate(usize),
}

#[derive(Debug, Default)]
pub(crate) struct Block {
    pub declarations: Vec<Declaration>,
    pub statements: Vec<Statement>,
    pub handlers: Vec<Handler>,
    pub end: Span,
}

#[derive(Debug)]
pub(crate) struct Handler {
    pub occurrence: Option<Identifier>,
    pub choices: Vec<Expr>,
    pub statements: Vec<Statement>,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Null,
    Label(Identifier),
    Assign(Expr, Expr),
    Call(Expr),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Case(Expr, Vec<Alternative<Vec<Statement>>>),
    Loop(Option<Identifier>, Scheme, Vec<Statement>),
    Block(Option<Identifier>, Box<Block>),
    Exit(Option<Identifier>, Option<Expr>),
    Goto(Identifier),
    Return(Option<Expr>),
    /// `return Name : Subtype do ... end return`.
    ExtendedReturn(Box<Variables>, Box<Block>),
    Raise(Option<Expr>, Option<Expr>),
    Pragma(Identifier, Vec<Association>),
}

#[derive(Debug)]
pub(crate) enum Scheme {
    Forever,
    While(Expr),
    For(Box<Iteration>),
}

/// A compilation unit.
#[derive(Debug)]
pub(crate) struct Unit {
    pub context: Vec<Declaration>,
    /// The parents, then the unit's own name.
    pub path: Vec<Identifier>,
    pub item: Declaration,
    /// Whether it starts with `separate`.
    pub is_subunit: bool,
    /// The names of its body stubs.
    pub stubs: Vec<Identifier>,
    /// The bodies for them, which the loader finds.
    pub subunits: Vec<Unit>,
}

impl Expr {
    /// The parts of a name such as `Ada.Text_IO`.
    pub(crate) fn path(&self) -> Option<Vec<Identifier>> {
        match &self.kind {
            ExprKind::Name(name) => Some(vec![Identifier { name: *name, span: self.span }]),
            ExprKind::Select(prefix, selector) => Some([prefix.path()?, vec![*selector]].concat()),
            _ => None,
        }
    }

    pub(crate) fn without_parentheses(&self) -> &Expr {
        match &self.kind {
            ExprKind::Parenthesized(inner) => inner.without_parentheses(),
            _ => self,
        }
    }
}

//! Checked code. A *term* is an expression whose names and overloading are resolved and whose static parts are
//! evaluated. An *action* is a statement or the elaboration of a declaration.
//!
//! Constraint checks are not written here: they follow from the subtypes of a term and of the place where it goes.

use super::{Checks, ExceptionId, Interval, ObjectId, RoutineId, Signature, SubtypeId};
use crate::number::{Integer, Rational};
use crate::syntax::Operator;
use gem_shell::Span;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct Term {
    pub kind: TermKind,
    /// A subtype to which the value is sure to belong.
    pub subtype: SubtypeId,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum TermKind {
    /// An integer, or the position of an enumeration value.
    Integer(Integer),
    Real(Rc<Rational>),
    Null,
    /// A string literal, as positions.
    Text(Rc<[u8]>),
    /// What the default initialization gives: `<>` in an aggregate.
    Default,
    Object(ObjectId),
    /// In the default of a component.
    Discriminant(usize),
    Index(Rc<Term>, Rc<[Term]>),
    Slice(Rc<Term>, Rc<Range>),
    Field(Rc<Term>, usize),
    Dereference(Rc<Term>),
    /// With an argument for each parameter, in their order.
    Call(Callee, Rc<[Term]>),
    /// A predefined operator other than `&`.
    Operation(Operator, Rc<[Term]>),
    /// Operands whose type is not that of the result are components.
    Concatenation(Vec<Term>),
    /// `and then` or `or else`.
    ShortCircuit(Operator, Rc<[Term; 2]>),
    Membership(Rc<Term>, Rc<[Choice]>),
    If(Rc<[(Term, Term)]>, Rc<Term>),
    Case(Rc<Term>, Rc<[(Vec<Interval>, Term)]>),
    Quantified {
        all: bool,
        iteration: Rc<Iteration>,
        predicate: Rc<Term>,
    },
    /// A call that does not return.
    Raise(Rc<Term>),
    Convert(Rc<Term>),
    Qualify(Rc<Term>),
    ArrayAggregate(Rc<ArrayAggregate>),
    /// The fields that exist, in order.
    RecordAggregate(Rc<[(usize, Term)]>),
    /// The elaboration of a constraint, then the value, whose subtype is that of the new object.
    Allocate(Rc<[Action]>, Rc<Term>),
    /// Of a dimension of an array.
    Bound(Rc<Term>, usize, Measure),
    /// The number of values of a subtype.
    Length(SubtypeId),
    Extreme {
        largest: bool,
        operands: Rc<[Term; 2]>,
    },
    /// Reduces an integer by the modulus of the result.
    Wrap(Rc<Term>),
    /// In bits, like `Room`.
    Size(Rc<Term>),
    /// The size of an object of a subtype.
    Room(SubtypeId),
    IsConstrained(Rc<Term>),
    Address(Rc<Term>),
    RoutineAccess(RoutineId),
    ExceptionIdentity(ExceptionId),
    /// The name of the source file, as C stores a string.
    FileName,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    First,
    Last,
    Length,
}

#[derive(Clone)]
pub(crate) enum Callee {
    Routine(RoutineId),
    Indirect(Rc<Term>, Rc<Signature>),
}

#[derive(Clone)]
pub(crate) struct Range {
    pub kind: RangeKind,
    /// A subtype that holds every value of the range.
    pub subtype: SubtypeId,
    /// The subtype that a range which is not empty must be checked against.
    pub within: Option<SubtypeId>,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum RangeKind {
    /// Exactly the bounds of its subtype.
    Whole,
    Between(Rc<[Term; 2]>),
    /// A dimension of an array whose bounds only its value knows.
    Of(Rc<Term>, usize),
}

#[derive(Clone)]
pub(crate) enum Choice {
    Value(Term),
    Range(Range),
    /// Only in a membership test of a type that is not scalar.
    Subtype(SubtypeId),
}

/// One dimension. Above the last, each element is an `ArrayAggregate` or a `Text` term for the next.
#[derive(Default)]
pub(crate) struct ArrayAggregate {
    pub positional: Vec<Term>,
    pub named: Vec<(Range, Term)>,
    pub others: Option<Term>,
}

pub(crate) struct Iteration {
    pub variable: ObjectId,
    pub reverse: bool,
    pub domain: Domain,
}

pub(crate) enum Domain {
    Range(Range),
    Elements(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LabelId(pub u32);

pub(crate) struct Action {
    pub kind: ActionKind,
    pub span: Span,
}

pub(crate) enum ActionKind {
    /// A library unit, with a name that tells its declaration from its body.
    Elaborate(String, Vec<Action>),
    Declare(ObjectId, Term),
    Rename(ObjectId, Term),
    /// Checks that a new constraint is compatible with the subtype that it narrows.
    Narrow {
        new: SubtypeId,
        old: SubtypeId,
    },
    /// The checks that are off from here to the end of the block.
    Suppress(Checks),
    Assign(Term, Term),
    Call(Term),
    If(Vec<(Term, Vec<Action>)>, Vec<Action>),
    /// The intervals of the last alternative need not be listed: it takes what the others leave.
    Case(Term, Vec<(Vec<Interval>, Vec<Action>)>),
    Loop(Option<Term>, Vec<Action>),
    For(Iteration, Vec<Action>),
    Block(Block),
    /// Nothing jumps back to a label that follows a loop.
    Label {
        label: LabelId,
        follows_loop: bool,
    },
    Goto(LabelId),
    Return(Option<Term>),
}

#[derive(Default)]
pub(crate) struct Block {
    pub declarations: Vec<Action>,
    pub statements: Vec<Action>,
    pub handlers: Vec<Handler>,
    pub end: Span,
}

pub(crate) struct Handler {
    /// Empty for `others`.
    pub exceptions: Vec<ExceptionId>,
    /// Gets a copy of the occurrence, if the handler names it or raises it again.
    pub occurrence: Option<ObjectId>,
    pub statements: Vec<Action>,
}

impl ArrayAggregate {
    pub(crate) fn values(&self) -> impl Iterator<Item = &Term> {
        self.positional.iter().chain(self.named.iter().map(|(_, value)| value)).chain(&self.others)
    }
}

impl Term {
    pub(crate) fn integer(&self) -> Option<i128> {
        match &self.kind {
            TermKind::Integer(value) => Some(value.saturated()),
            _ => None,
        }
    }

    pub(crate) fn is_static(&self) -> bool {
        matches!(self.kind, TermKind::Integer(_) | TermKind::Real(_))
    }
}

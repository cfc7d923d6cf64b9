//! The checked program, which the checker builds and lowering reads.
//!
//! Expressions are typed trees with every conversion explicit and constants folded. An lvalue stands for its value
//! wherever a value is wanted. Statements are flat: loops and conditionals are already labels and branches.

use std::cmp::Ordering;

use crate::arena::{Arena, Id, List};
use crate::attribute::Attributes;
use crate::builtins::Intrinsic;
use crate::location::Location;
use crate::names::Name;
use crate::types::{Field, Type, Types};

#[derive(Default)]
pub(crate) struct Program {
    pub(crate) types: Types,
    pub(crate) globals: Arena<Global>,
    pub(crate) locals: Arena<Local>,
    pub(crate) parameters: Arena<Id<Local>>,
    pub(crate) expressions: Arena<Expression>,
    pub(crate) operands: Arena<Expr>,
    pub(crate) statements: Arena<Statement>,
    pub(crate) labels: Arena<Label>,
    pub(crate) cases: Arena<Case>,
    pub(crate) exits: Arena<Exit>,
    pub(crate) initializations: Arena<Initialization>,
}

pub(crate) type Expr = Id<Expression>;

#[derive(Clone, Copy)]
pub(crate) struct Expression {
    pub(crate) kind: ExprKind,
    pub(crate) ty: Type,
    pub(crate) location: Location,
    /// The height of the tree, which bounds every recursion over it.
    pub(crate) depth: u32,
}

/// 128 bits that do not raise the alignment of a node.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
pub(crate) struct Bits(i128);

impl Bits {
    pub(crate) fn new(value: i128) -> Bits {
        Bits(value)
    }

    pub(crate) fn get(self) -> i128 {
        self.0
    }
}

#[derive(Clone, Copy)]
pub(crate) enum ExprKind {
    /// A constant of any scalar type; see [`crate::constant`].
    Constant(Bits),
    /// The bytes of a string literal, with the terminator.
    String(Name),
    Local(Id<Local>),
    Global(Id<Global>),
    /// An automatic compound literal.
    Literal(Id<Local>, List<Initialization>),
    Dereference(Expr),
    Member(Expr, Id<Field>),
    /// The address of an lvalue, whatever the pointer type of this node.
    Address(Expr),
    Convert(Expr),
    Negate(Expr),
    Complement(Expr),
    Not(Expr),
    Binary(BinaryOperator, Expr, Expr),
    Compare(Relation, Expr, Expr),
    /// A pointer plus a `long` number of bytes.
    Offset(Expr, Expr),
    And(Expr, Expr),
    Or(Expr, Expr),
    Conditional(Expr, Expr, Expr),
    Comma(Expr, Expr),
    Assign(Expr, Expr),
    /// Stores `update` in `target`. In `update`, `Bound(target)` is the value that was there.
    Modify {
        target: Expr,
        update: Expr,
        yields_old: bool,
    },
    /// Evaluates the first expression once, for the `Bound` nodes of the second.
    Bind(Expr, Expr),
    Bound(Expr),
    Call(Expr, List<Expr>),
    Intrinsic(Intrinsic, List<Expr>),
    /// A statement expression and its value.
    Block(List<Statement>, Option<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// A division that leaves no remainder, from the difference of two pointers.
    DivideExactly,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl BinaryOperator {
    pub(crate) fn is_shift(self) -> bool {
        matches!(self, BinaryOperator::ShiftLeft | BinaryOperator::ShiftRight)
    }

    pub(crate) fn takes_floats(self) -> bool {
        matches!(
            self,
            BinaryOperator::Add | BinaryOperator::Subtract | BinaryOperator::Multiply | BinaryOperator::Divide
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl Relation {
    /// `ordering` is `None` when an operand is a NaN.
    pub(crate) fn holds(self, ordering: Option<Ordering>) -> bool {
        match self {
            Relation::Equal => ordering.is_some_and(Ordering::is_eq),
            Relation::NotEqual => ordering.is_none_or(Ordering::is_ne),
            Relation::Less => ordering.is_some_and(Ordering::is_lt),
            Relation::LessEqual => ordering.is_some_and(Ordering::is_le),
            Relation::Greater => ordering.is_some_and(Ordering::is_gt),
            Relation::GreaterEqual => ordering.is_some_and(Ordering::is_ge),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Statement {
    Evaluate(Expr),
    Label(Id<Label>),
    /// Runs the exits from the given one up to those of the label, and jumps.
    Goto(Id<Label>, Exits, Location),
    ComputedGoto(Expr),
    /// Jumps to the label if the condition's truth is the given one; otherwise goes on.
    Branch(Expr, bool, Id<Label>),
    Switch {
        value: Expr,
        cases: List<Case>,
        default: Id<Label>,
    },
    Return(Option<Expr>, Exits, Location),
    /// Runs the exits from the first up to the second.
    Leave(Exits, Exits),
    /// The variable comes into scope.
    Declare(Id<Local>),
    /// Saves the stack pointer in `mark` and makes room for a variable-length array.
    Allocate {
        array: Id<Local>,
        size: Expr,
        mark: Id<Local>,
        is_zeroed: bool,
    },
    Initialize(Id<Local>, List<Initialization>),
    /// The bounds of a block, for the debugger.
    OpenBlock,
    CloseBlock,
    /// Inline assembly, which is an error only in a function that is used.
    Assembly(Location),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Label {
    pub(crate) exits: Exits,
    /// The non-zero number that stands for the label's address; zero if that is not taken.
    pub(crate) address: u32,
    pub(crate) is_defined: bool,
    /// A jump that comes later in the function may go here.
    pub(crate) is_jumped_back_to: bool,
}

/// The values `low..=high` of a switch go to `label`.
#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub(crate) low: i128,
    pub(crate) high: i128,
    pub(crate) label: Id<Label>,
    pub(crate) location: Location,
}

/// The innermost of the actions due when control leaves the scopes around a point.
pub(crate) type Exits = Option<Id<Exit>>;

#[derive(Clone, Copy)]
pub(crate) struct Exit {
    pub(crate) action: ExitAction,
    /// Exits are numbered so that an outer one comes before those inside it.
    pub(crate) outer: Exits,
}

#[derive(Clone, Copy)]
pub(crate) enum ExitAction {
    /// The call that a `cleanup` attribute asks for.
    Call(Expr),
    /// Frees a variable-length array, by going back to the stack pointer in this variable.
    Release(Id<Local>),
    /// Nothing: it marks a statement expression, which no jump may enter.
    Enclose,
}

/// One part of an initializer. Later ones override earlier ones.
#[derive(Clone, Copy)]
pub(crate) struct Initialization {
    pub(crate) offset: u64,
    pub(crate) size: u64,
    /// `None` makes the bytes zero again.
    pub(crate) value: Option<Expr>,
    pub(crate) bit_field: Option<Id<Field>>,
}

/// A parameter, an automatic variable or a temporary.
#[derive(Clone, Copy, Default)]
pub(crate) struct Local {
    pub(crate) name: Name,
    pub(crate) ty: Type,
    pub(crate) location: Location,
    /// From `_Alignas` or `aligned`; otherwise zero.
    pub(crate) alignment: u32,
    pub(crate) is_register: bool,
    /// It has a constant initializer, and so far is neither assigned to nor has its address taken.
    pub(crate) keeps_constant: bool,
    /// Its address is converted to a pointer to another type.
    pub(crate) is_punned: bool,
}

/// A function, or a variable with static or thread storage.
#[derive(Default)]
pub(crate) struct Global {
    /// Empty for a compound literal.
    pub(crate) name: Name,
    pub(crate) ty: Type,
    pub(crate) location: Location,
    pub(crate) linkage: Linkage,
    pub(crate) attributes: Attributes,
    pub(crate) is_thread_local: bool,
    /// Some declaration of the function says `inline`.
    pub(crate) is_inline: bool,
    /// The body is only for inlining, and forwards its variable arguments, so it is not used.
    pub(crate) cannot_be_inlined: bool,
    /// Some declaration makes the definition of an inline function an external one, by the rules of C99.
    pub(crate) has_c99_external_declaration: bool,
    /// Likewise by the rules of GNU C89.
    pub(crate) has_gnu_external_declaration: bool,
    /// Only a call has declared the function.
    pub(crate) is_implicit: bool,
    /// The value of a `const` scalar, for use in constant expressions.
    pub(crate) constant: Option<Bits>,
    pub(crate) is_constexpr: bool,
    /// Its address is converted to a pointer to another type.
    pub(crate) is_punned: bool,
    /// The function whose block declares this static variable.
    pub(crate) owner: Option<Id<Global>>,
    pub(crate) definition: Definition,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Linkage {
    #[default]
    None,
    Internal,
    External,
}

#[derive(Default)]
pub(crate) enum Definition {
    #[default]
    Elsewhere,
    Tentative,
    Data(Data),
    Function(Function),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Function {
    pub(crate) parameters: List<Id<Local>>,
    /// The types in which the parameters arrive: promoted, for an old-style definition.
    pub(crate) passed_as: List<Type>,
    pub(crate) body: List<Statement>,
    pub(crate) labels: List<Label>,
    pub(crate) expressions: List<Expression>,
    pub(crate) end: Location,
}

/// The initial value of a static variable; zero beyond `bytes`.
#[derive(Clone, Default)]
pub(crate) struct Data {
    pub(crate) bytes: Vec<u8>,
    /// In order of offset.
    pub(crate) addresses: Vec<(u64, Address)>,
    /// Larger than the type's size if a flexible array member is initialized.
    pub(crate) size: u64,
}

/// An address constant.
#[derive(Clone, Copy)]
pub(crate) struct Address {
    pub(crate) base: Base,
    pub(crate) offset: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Base {
    Absolute,
    Global(Id<Global>),
    /// The bytes of a string literal and their alignment.
    String(Name, u32),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Visibility {
    #[default]
    Default,
    Protected,
    Hidden,
}

impl Visibility {
    pub(crate) fn named(name: &str) -> Option<Visibility> {
        match name {
            "default" => Some(Visibility::Default),
            "protected" => Some(Visibility::Protected),
            "hidden" | "internal" => Some(Visibility::Hidden),
            _ => None,
        }
    }
}

impl Program {
    #[inline]
    pub(crate) fn kind(&self, expression: Expr) -> ExprKind {
        self.expressions[expression].kind
    }

    #[inline]
    pub(crate) fn ty(&self, expression: Expr) -> Type {
        self.expressions[expression].ty
    }

    pub(crate) fn location(&self, expression: Expr) -> Location {
        self.expressions[expression].location
    }

    /// The value of a constant of any scalar type.
    #[inline]
    pub(crate) fn constant(&self, expression: Expr) -> Option<i128> {
        if let ExprKind::Constant(bits) = self.kind(expression) { Some(bits.get()) } else { None }
    }

    /// Whether a constant compares unequal to zero.
    pub(crate) fn truth(&self, expression: Expr) -> Option<bool> {
        let value = self.constant(expression)?;
        Some(self.types.float_format(self.ty(expression)).map_or(value != 0, |format| !format.is_zero(value as u128)))
    }

    /// The function that a callee names directly.
    pub(crate) fn named_function(&self, callee: Expr) -> Option<Id<Global>> {
        let ExprKind::Address(function) = self.kind(callee) else { return None };
        let ExprKind::Global(global) = self.kind(function) else { return None };
        self.types.is_function(self.globals[global].ty).then_some(global)
    }

    /// The lvalue whose address `pointer` plainly is, if a `target` there would be a pun, as in `*(int *) &x`. The
    /// standard forbids that access, but other compilers let it work and so programs have it.
    pub(crate) fn punned_object(&self, mut pointer: Expr, target: Type) -> Option<Expr> {
        while let ExprKind::Convert(inner) | ExprKind::Offset(inner, _) = self.kind(pointer) {
            pointer = inner;
        }
        let ExprKind::Address(object) = self.kind(pointer) else { return None };
        let [own, target] = [self.ty(object), target].map(|ty| self.types.innermost_element(ty));
        // The oracle does not tell pointers apart, so `(void **) &pointer` needs no care.
        let are_pointers = [own, target].iter().all(|&ty| self.types.pointee(ty).is_some());
        (!are_pointers && !self.types.compatible_unqualified(own, target)).then_some(object)
    }

    /// The exits that two points share.
    pub(crate) fn common_exits(&self, mut first: Exits, mut second: Exits) -> Exits {
        loop {
            match (first?, second?) {
                (one, other) if one == other => return first,
                (one, other) if one.index() > other.index() => first = self.exits[one].outer,
                (_, other) => second = self.exits[other].outer,
            }
        }
    }
}

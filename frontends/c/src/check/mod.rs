//! The checker: the meaning of what the parser recognizes. The parser calls it for each construct as soon as the
//! construct is read, because C cannot be parsed without knowing which names are types.

mod assignment;
mod atomic;
mod builtin;
mod call;
mod classify;
mod conversion;
mod declaration;
mod expression;
mod initializer;
mod library;
mod operator;
mod scope;
mod statement;
mod tag;

use gem_shell::VaListPassing;

pub(crate) use self::declaration::{Declaration, Storage};
pub(crate) use self::initializer::{Initializer, Subobject, Walk};
use self::scope::Scopes;
pub(crate) use self::scope::{Carried, Entity};
use self::statement::Body;
pub(crate) use self::statement::{Assembly, Jump, Operand};
use crate::arena::{Id, List};
use crate::builtins;
use crate::context::{Context, Reported};
use crate::limits;
use crate::location::Location;
use crate::names::{Name, NameTable};
use crate::tree::{Bits, Expr, ExprKind, Expression, Global, Local, Program};
use crate::types::{IntegerKind, Length, Member, Packing, Record, Type, TypeKind, Types};

pub(crate) struct Checker<'s, 'a> {
    pub(crate) context: Context<'s, 'a>,
    pub(crate) program: Program,
    pub(crate) scopes: Scopes,
    /// The function being defined.
    pub(crate) body: Body,
    /// The assignments of array lengths that the types just read need, for the next statement or operator to run.
    pub(crate) pending_lengths: Vec<Expr>,
    /// A static initializer is being read, so more is folded than the standard's constant expressions.
    pub(crate) wants_constant: bool,
    /// The greatest depth of an expression since the innermost statement expression began.
    deepest: u32,
    /// The library functions whose calls are built-ins.
    is_open_coded: NameTable<bool>,
    /// The declarations through which built-ins call the library.
    library_functions: NameTable<Option<Id<Global>>>,
    pub(crate) char_type: Type,
    va_list: Type,
}

impl<'s, 'a> Checker<'s, 'a> {
    pub(crate) fn new(context: Context<'s, 'a>) -> Self {
        let char_kind =
            if context.dialect.char_is_signed { IntegerKind::CharWithSign } else { IntegerKind::CharWithoutSign };
        let mut checker = Checker {
            program: Program { types: Types::new(context.long_double_is_extended()), ..Program::default() },
            context,
            scopes: Scopes::default(),
            body: Body::default(),
            pending_lengths: Vec::new(),
            wants_constant: false,
            deepest: 0,
            is_open_coded: NameTable::default(),
            library_functions: NameTable::default(),
            char_type: Type::integer(char_kind),
            va_list: Type::VOID,
        };
        checker.va_list = checker.opaque_va_list();
        let typedefs = [
            ("__builtin_va_list", checker.va_list),
            ("__float128", Type::FLOAT128),
            ("__int128_t", Type::integer(IntegerKind::Int128)),
            ("__uint128_t", Type::integer(IntegerKind::UnsignedInt128)),
        ];
        for (name, ty) in typedefs {
            checker.scopes.declare(checker.context.names.intern(name.as_bytes()), Entity::Typedef(ty));
        }
        for name in builtins::OPEN_CODED.split(' ') {
            let is_wanted =
                name == "alloca" || checker.context.dialect.knows_function(name, checker.context.session.options());
            checker.is_open_coded.replace(checker.context.names.intern(name.as_bytes()), is_wanted);
        }
        checker
    }

    /// A type with the size of the target's `va_list` that is passed as that is. Only the back end looks inside.
    fn opaque_va_list(&mut self) -> Type {
        let (target, types) = (self.context.session.target(), &mut self.program.types);
        let name = self.context.names.intern(b"__va_list");
        let record = types.records.push(Record::incomplete(name, false));
        types.records[record].may_alias = true;
        let words = types.array_of(Type::VOID_POINTER, Length::Known(u64::from(target.va_list_size / 8)));
        types.lay_out(record, &[Member { name, ty: words, ..Member::default() }], Packing::default());
        let ty = types.intern(TypeKind::Record(record));
        if target.va_list_passing == VaListPassing::Address { types.array_of(ty, Length::Known(1)) } else { ty }
    }

    pub(crate) fn types(&self) -> &Types {
        &self.program.types
    }

    #[inline]
    pub(crate) fn ty(&self, expression: Expr) -> Type {
        self.program.ty(expression)
    }

    pub(crate) fn describe(&self, ty: Type) -> String {
        self.types().describe(ty, &self.context.names)
    }

    /// An error whose message has the spelling of `ty` in place of `{}`.
    #[cold]
    pub(crate) fn type_error(&mut self, location: Location, message: &str, ty: Type) -> Reported {
        let message = message.replace("{}", &format!("`{}`", self.describe(ty)));
        self.context.error(location, message)
    }

    #[inline]
    pub(crate) fn node(&mut self, kind: ExprKind, ty: Type, location: Location) -> Expr {
        let depth = self.depth_below(kind) + 1;
        if depth > self.deepest {
            self.deepest = depth;
            if depth > limits::EXPRESSION_DEPTH {
                self.context
                    .fatal(location, format!("the expression is deeper than {} operators", limits::EXPRESSION_DEPTH));
            }
        }
        self.program.expressions.push(Expression { kind, ty, location, depth })
    }

    #[inline]
    fn depth_below(&self, kind: ExprKind) -> u32 {
        use ExprKind::*;
        let depth = |expression: Expr| self.program.expressions[expression].depth;
        let deepest =
            |list: List<Expr>| self.program.operands[list].iter().map(|&operand| depth(operand)).max().unwrap_or(0);
        match kind {
            Constant(_) | String(_) | Local(_) | Global(_) | Bound(_) => 0,
            Dereference(only)
            | Member(only, _)
            | Address(only)
            | Convert(only)
            | Negate(only)
            | Complement(only)
            | Not(only) => depth(only),
            Binary(_, left, right)
            | Compare(_, left, right)
            | Offset(left, right)
            | And(left, right)
            | Or(left, right)
            | Comma(left, right)
            | Assign(left, right)
            | Bind(left, right)
            | Modify { target: left, update: right, .. } => depth(left).max(depth(right)),
            Conditional(condition, first, second) => depth(condition).max(depth(first)).max(depth(second)),
            Call(callee, arguments) => depth(callee).max(deepest(arguments)),
            Intrinsic(_, operands) => deepest(operands),
            Literal(_, parts) => {
                self.program.initializations[parts].iter().filter_map(|part| part.value).map(depth).max().unwrap_or(0)
            }
            Block(..) => self.deepest,
        }
    }

    /// A constant with these bits, which must already fit the type.
    pub(crate) fn constant(&mut self, mut bits: i128, ty: Type, location: Location) -> Expr {
        if self.context.platform.has_legacy_nans
            && let Some(format) = self.types().float_format(ty)
            && format.compare(bits as u128, 0).is_none()
        {
            bits = (bits as u128 & format.sign_bit() | format.nan(false, Some(u128::MAX))) as i128;
        }
        self.node(ExprKind::Constant(Bits::new(bits)), ty.unqualified(), location)
    }

    pub(crate) fn truth_value(&mut self, holds: bool, location: Location) -> Expr {
        self.constant(holds.into(), Type::INT, location)
    }

    /// An expression of type `void` that does nothing.
    fn nothing(&mut self, location: Location) -> Expr {
        let zero = self.truth_value(false, location);
        self.convert(zero, Type::VOID)
    }

    /// A variable without a name, and an lvalue for it.
    pub(crate) fn temporary(&mut self, ty: Type, location: Location) -> (Id<Local>, Expr) {
        let ty = ty.unqualified();
        let local = self.program.locals.push(Local { name: Name::EMPTY, ty, location, ..Local::default() });
        (local, self.node(ExprKind::Local(local), ty, location))
    }

    /// The expression that `body` makes from stand-ins for `value`, which is evaluated once, first.
    fn bind<E>(&mut self, value: Expr, body: impl FnOnce(&mut Self, Expr) -> Result<Expr, E>) -> Result<Expr, E> {
        if self.program.constant(value).is_some() {
            return body(self, value);
        }
        let Expression { ty, location, .. } = self.program.expressions[value];
        let stand_in = self.node(ExprKind::Bound(value), ty.unqualified(), location);
        let result = body(self, stand_in)?;
        Ok(self.node(ExprKind::Bind(value, result), self.ty(result).unqualified(), self.program.location(result)))
    }
}

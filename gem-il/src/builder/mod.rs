//! The builder, through which a front end gives a routine its body in compact form.

mod arithmetic;
mod call;
mod control;
mod exception;
mod memory;
mod variable;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use arithmetic::Comparison;
pub use call::Callee;
pub use control::{Label, ShortCircuit};
pub use exception::{Failure, OuterLabel};
pub use memory::{BitField, Place};
pub use variable::Local;

use crate::debug::{Scope, ScopeData};
use crate::position::{Position, PositionData};
use crate::routine::{Block, Routine, Run};
use crate::symbol::{Definition, SymbolData};
use crate::tuple::TupleData;
use crate::typing::check_types;
use crate::{Error, Location, Module, Operator, Signature, Symbol, Tuple, Type};

/// Appends tuples to one routine, in the order in which they run.
///
/// There is no SSA to build: keep variables in [`Local`]s, and the optimizer puts them in registers. A [`Tuple`] can be
/// used wherever control must have passed it. No method but [`finish`](Self::finish) returns an error: the first misuse
/// is kept, and what follows it is harmless.
///
/// ```
/// # use gem_il::{Linkage, Module, Operator, Signature, Type};
/// # let target = gem_il::TargetFacts::generic();
/// let mut module = Module::new(&target);
/// let area = module.declare_routine("area", &Signature::new([Type::I32; 2], Type::I32), Linkage::External);
/// let mut builder = module.builder(area);
/// let (width, height) = (builder.parameter(0), builder.parameter(1));
/// let product = builder.binary(Operator::Mul, width, height);
/// builder.return_value(product);
/// builder.finish()?;
/// # Ok::<(), gem_il::Error>(())
/// ```
#[must_use = "a routine has no body until `finish` is called"]
pub struct Builder<'m> {
    module: &'m mut Module,
    symbol: Symbol,
    routine: Routine,
    /// The block that takes the next tuple, or `NONE` just after a terminator.
    current: Block,
    /// Whether control can be known not to get to the current block.
    in_dead_code: bool,
    floating: FxHashMap<(u64, i64), Tuple>,
    local_addresses: Vec<Tuple>,
    /// The value of each scalar parameter, or the address of each aggregate one.
    parameters: Vec<Tuple>,
    location: Location,
    scope: Scope,
    /// The entry for `location` and `scope`, or `NONE` until a tuple needs it.
    position: Position,
    handlers: exception::Handlers,
    first_error: Option<Error>,
}

/// The emptied vectors of an earlier builder. A routine that is built in them and then copied allocates each table once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace {
    routine: Routine,
    floating: FxHashMap<(u64, i64), Tuple>,
    local_addresses: Vec<Tuple>,
}

/// A routine keeps the vectors that it was built in if it has more tuples than this, or if few others can follow it.
const LARGEST_COPIED: usize = 4096;
const FEW_SYMBOLS: usize = 4;

impl Module {
    /// Starts the body of a declared routine.
    ///
    /// Build a nested routine through [`Builder::module`] of the routine around it, once the locals that it uses exist.
    pub fn builder(&mut self, routine: Symbol) -> Builder<'_> {
        let mut symbol = routine;
        if !self.symbols.get(routine).is_some_and(SymbolData::is_routine) {
            self.misuse(format!("`{}` is not a routine, so it cannot have a body", self.name(routine)));
            symbol = self.declare_routine("misused", &Signature::returning(Type::Void), crate::Linkage::Internal);
        }
        let scope = self.debug.scopes.push(ScopeData { routine: symbol, parent: Scope::NONE });
        let Workspace { mut routine, floating, local_addresses } = std::mem::take(&mut self.workspace);
        routine.tuples.entries_mut().reserve(128);
        routine.runs.entries_mut().reserve(16);
        routine.edges.reserve(32);
        routine.runs.push(Run::default());
        routine.tables.positions.push(PositionData { location: Location::UNKNOWN, scope, inlined_at: Position::NONE });
        let mut builder = Builder {
            module: self,
            symbol,
            routine,
            current: Block::ENTRY,
            in_dead_code: false,
            floating,
            local_addresses,
            parameters: Vec::new(),
            location: Location::UNKNOWN,
            scope,
            position: Position::UNKNOWN,
            handlers: exception::Handlers::default(),
            first_error: None,
        };
        builder.receive_parameters();
        builder
    }
}

impl Builder<'_> {
    /// The module, to declare symbols or to build another routine meanwhile.
    pub fn module(&mut self) -> &mut Module {
        self.module
    }

    /// The routine that is being built.
    pub fn routine(&self) -> Symbol {
        self.symbol
    }

    /// Sets the source position of the tuples that follow.
    #[inline]
    pub fn set_location(&mut self, location: Location) {
        if location != self.location {
            (self.location, self.position) = (location, Position::NONE);
        }
    }

    /// The type of a tuple's value.
    #[inline]
    pub fn type_of(&self, tuple: Tuple) -> Type {
        self.routine.tuples.get(tuple).map_or(Type::Void, |data| data.ty)
    }

    /// Makes the tuples the routine's body.
    ///
    /// # Errors
    /// The first misuse of the builder, which names the routine and the tuple. Control must not run off the end of a
    /// routine that has a result; one without a result returns there.
    pub fn finish(mut self) -> Result<(), Error> {
        self.end_last_block();
        self.build_goto_dispatcher();
        self.close_unplaced_labels();
        if let Some(error) = self.first_error {
            self.module.record(error.clone());
            return Err(error);
        }
        let Builder { mut routine, mut floating, mut local_addresses, .. } = self;
        if routine.tuples.len() > LARGEST_COPIED || self.module.symbols.len() <= FEW_SYMBOLS {
            routine.tuples.entries_mut().shrink_to_fit();
            self.module.define(self.symbol, Definition::Routine(Box::new(routine)));
        } else {
            self.module.define(self.symbol, Definition::Routine(Box::new(routine.clone())));
            routine.clear();
            floating.clear();
            local_addresses.clear();
            self.module.workspace = Workspace { routine, floating, local_addresses };
        }
        self.module.first_error().cloned().map_or(Ok(()), Err)
    }

    /// Records a misuse at the tuple that was about to be added.
    #[cold]
    fn misuse(&mut self, cause: String) {
        if self.first_error.is_none() {
            let tuple = format!("tuple %{}", self.routine.tuples.len());
            self.first_error = Some(self.module.invalid_routine(self.symbol, &tuple, self.location, cause));
        }
    }

    /// Records a misuse, and gives a value to carry on with.
    #[cold]
    fn misused_value(&mut self, ty: Type, cause: String) -> Tuple {
        self.misuse(cause);
        self.floating(TupleData::new(Operator::Undefined, ty, &[]))
    }

    /// Appends a tuple without an operand list, after checking its types.
    #[inline]
    fn emit(&mut self, data: TupleData) -> Tuple {
        let arity = data.operator.arity();
        let types = [0, 1, 2].map(|index| if index < arity { self.type_of(data.raw[index]) } else { Type::Void });
        if let Err(cause) = check_types(data.operator, data.ty, &types[..arity]) {
            self.misuse(cause);
        }
        self.append(data)
    }

    #[inline]
    fn emit_plain(&mut self, operator: Operator, ty: Type, operands: &[Tuple]) -> Tuple {
        self.emit(TupleData::new(operator, ty, operands))
    }

    #[inline]
    fn append(&mut self, data: TupleData) -> Tuple {
        if self.current == Block::NONE {
            let block = self.routine.runs.push(Run::default());
            self.open(block);
        }
        if self.position == Position::NONE {
            let entry = PositionData { location: self.location, scope: self.scope, inlined_at: Position::NONE };
            self.position = self.routine.tables.positions.push(entry);
        }
        self.routine.tuples.push(data.at(self.position))
    }

    /// The one tuple that equals `data`, which is floating and has at most 64 bits of payload.
    #[inline]
    fn floating(&mut self, data: TupleData) -> Tuple {
        let head = data.operator as u64 | (data.ty as u64) << 8 | u64::from(data.reference) << 16;
        *self.floating.entry((head, data.immediate)).or_insert_with(|| self.routine.tuples.push(data))
    }

    fn open(&mut self, block: Block) {
        self.current = block;
        self.routine.runs[block].tuples.start = self.routine.tuples.len() as u32;
    }

    /// Ends the current block, whose terminator was just appended.
    fn close(&mut self, successors: &[Block]) {
        let first_edge = self.routine.edges.len() as u32;
        self.routine.edges.extend_from_slice(successors);
        let run = &mut self.routine.runs[self.current];
        run.tuples.end = self.routine.tuples.len() as u32;
        run.successors = first_edge..self.routine.edges.len() as u32;
        (self.current, self.in_dead_code) = (Block::NONE, true);
    }

    /// The value of a literal integer of at most 64 bits.
    fn integer_value(&self, tuple: Tuple) -> Option<i64> {
        let data = self.routine.tuples.get(tuple)?;
        (data.operator == Operator::Literal && data.ty.is_integer() && data.ty != Type::I128).then_some(data.immediate)
    }
}

type Slots = SmallVec<[Tuple; 8]>;

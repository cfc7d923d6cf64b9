//! Lowering: rewrites a routine until the target's patterns cover every tuple.
//!
//! One walk in reverse postorder. A tuple that the target lacks is replaced by simpler ones, and each of those is
//! lowered as it is made. Afterwards `ptr` and `i64` mix freely, `offset` is `add`, no edge is critical, and a `result`
//! is in no block: it names a value that some other tuple defines on the side.

mod atomics;
mod bases;
mod blocks;
mod calls;
mod checks;
mod cursor;
mod entry;
mod floats;
mod integers;
mod lanes;
mod narrow;
mod passing;
mod shape;
mod switch;
mod wide;

pub use integers::{FROM_ARITHMETIC, HAS_SIDE_VALUE};

use std::sync::Arc;

use gem_il::internal::{Block, Body, LocalId, Position, TupleData};
use gem_il::{Flags, Operator, Symbol, Tuple, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Unit;
use crate::convention::CallPlan;
use crate::register::{Register, RegisterSet};

/// The numbers of `machine_step` tuples.
pub mod step {
    /// The address of this thread's copy of the symbol in `reference`.
    pub const THREAD_ADDRESS: i64 = 0;
    /// The result that the call before it left in `Place::Unallocated`.
    pub const TAKE_RESULT: i64 = 1;
    /// Puts its operand there, for the return after it.
    pub const GIVE_RESULT: i64 = 2;
}

/// The numbers of `machine_address` tuples.
pub mod address {
    pub const INCOMING: i64 = 0;
    pub const OUTGOING: i64 = 1;
    /// The `Helper` in `reference`.
    pub const HELPER: i64 = 2;
}

/// Lowering keeps the offsets of fetches and stores within this, either way.
pub const OFFSET_LIMIT: i64 = 1 << 28;
/// The alignment of the stack on all targets.
pub const STACK_ALIGNMENT: u32 = 16;

/// The registers of a call, a return or the entry. A `machine_call` or `return` has the number of its site.
#[derive(Clone, Debug, Default)]
pub struct Site {
    /// One for each operand but a callee.
    pub arguments: SmallVec<[Register; 8]>,
    pub results: SmallVec<[(Register, Tuple); 2]>,
    pub clobbers: RegisterSet,
}

/// What lowering learns about a routine, and its scratch space.
#[derive(Default)]
pub struct Lowered {
    /// Site 0 is the entry.
    pub sites: Vec<Site>,
    pub outgoing_size: u64,
    pub home_size: u32,
    pub allocates_stack: bool,
    pub needs_frame_pointer: bool,
    pub has_call_that_returns_twice: bool,
    /// 32 bytes for moving values through memory.
    pub scratch: Option<LocalId>,
    /// By signature.
    pub(crate) plans: Vec<Option<Arc<CallPlan>>>,
    order: Vec<Block>,
    tuples: Vec<Tuple>,
    /// Values that come with other work, and the block from which on they are available.
    by_products: FxHashMap<(Operator, Tuple, Tuple), (Tuple, Block)>,
    call_results: FxHashMap<Tuple, SmallVec<[Tuple; 4]>>,
    /// The block that reports each failure without a handler.
    failures: FxHashMap<(Symbol, i64, Position), Block>,
    /// Phis of halves, whose operands are still whole.
    split_phis: Vec<(Tuple, usize)>,
}

/// A place in a routine at which lowered tuples are appended.
pub struct Lowering<'a> {
    pub body: &'a mut Body,
    pub unit: &'a Unit<'a>,
    lowered: &'a mut Lowered,
    clobbers: &'a dyn Fn(Symbol) -> Option<RegisterSet>,
    description: &'static crate::target::Description,
    current: Block,
    position: Position,
    /// Where the routine's own result goes, if that is memory.
    result_address: Tuple,
    unnamed_arguments: Tuple,
    error: Option<String>,
}

/// What becomes of a tuple.
enum Fate {
    Stays,
    Becomes(Tuple),
    /// Other tuples have done its work, and it has no value.
    Done,
}

pub fn lower(
    body: &mut Body,
    unit: &Unit,
    clobbers: &dyn Fn(Symbol) -> Option<RegisterSet>,
    lowered: &mut Lowered,
) -> Result<(), String> {
    lowered.reset();
    let (mut order, mut tuples) = (std::mem::take(&mut lowered.order), std::mem::take(&mut lowered.tuples));
    body.reverse_postorder(&mut order);
    let mut lowering = Lowering {
        body,
        unit,
        lowered,
        clobbers,
        description: unit.target.description(),
        current: Block::ENTRY,
        position: Position::UNKNOWN,
        result_address: Tuple::NONE,
        unnamed_arguments: Tuple::NONE,
        error: None,
    };
    lowering.scratch();
    for &block in &order {
        tuples.clear();
        tuples.append(&mut lowering.body[block].tuples);
        lowering.lower_block(block, &tuples);
    }
    lowering.finish_split_phis();
    let error = lowering.error;
    (lowered.order, lowered.tuples) = (order, tuples);
    error.map_or(Ok(()), Err)?;
    shape::settle(body, unit.settings.optimize);
    if unit.settings.optimize {
        bases::bind(body, unit);
    }
    Ok(())
}

impl Lowered {
    fn reset(&mut self) {
        self.sites.clear();
        self.sites.push(Site::default());
        (self.outgoing_size, self.home_size, self.scratch) = (0, 0, None);
        (self.allocates_stack, self.needs_frame_pointer, self.has_call_that_returns_twice) = (false, false, false);
        self.by_products.clear();
        self.call_results.clear();
        self.failures.clear();
        self.split_phis.clear();
    }
}

impl Lowering<'_> {
    fn lower_block(&mut self, block: Block, tuples: &[Tuple]) {
        self.current = block;
        if block == Block::ENTRY {
            self.lower_entry();
        }
        self.split_phis(block);
        for (index, &tuple) in tuples.iter().enumerate() {
            self.position = self.body[tuple].position;
            if self.body[tuple].flags.has(Flags::TAIL | Flags::MUST_TAIL)
                && self.try_tail_call(tuple, &tuples[index + 1..])
            {
                return;
            }
            self.lower_tuple(tuple);
        }
    }

    #[inline]
    fn lower_tuple(&mut self, tuple: Tuple) {
        self.body.resolve_operands(tuple);
        match self.fate(tuple) {
            Fate::Stays => self.body.place(self.current, tuple),
            Fate::Becomes(value) => self.body.replace(tuple, value),
            Fate::Done => {}
        }
    }

    fn fate(&mut self, tuple: Tuple) -> Fate {
        use Operator::*;
        let data = self.body[tuple];
        let first = if data.operator.arity() > 0 { self.body[data.raw[0]].ty } else { Type::Void };
        match data.operator {
            Jump | Branch | Unreachable | Trap | TableJump | MachineCall | MachineStep | Fence => Fate::Stays,
            Prefetch if self.unit.target.is_native(self.body, &data, first) => Fate::Stays,
            Forward | Removed | Prefetch => Fate::Done,
            Offset => {
                self.body[tuple].operator = Add;
                Fate::Stays
            }
            Opaque if !self.is_split(data.ty) => Fate::Stays,
            NoAlias | Opaque => Fate::Becomes(data.raw[0]),
            Materialize if self.body[data.raw[0]].operator.is_floating() && !self.is_split(data.ty) => Fate::Stays,
            Materialize => Fate::Becomes(data.raw[0]),
            Bitcast if matches!((data.ty, first), (Type::Ptr | Type::I64, Type::Ptr | Type::I64)) => {
                Fate::Becomes(data.raw[0])
            }
            Fetch | Store => self.lower_access(tuple),
            AtomicFetch | AtomicStore | AtomicSwap | AtomicAdd | CompareSwap => self.lower_atomic(&data),
            Call => self.lower_call(tuple),
            Result => Fate::Becomes(self.lowered.call_results[&data.raw[0]][data.immediate as usize]),
            Return => self.lower_return(tuple),
            Check => self.lower_check(&data),
            Raise => self.lower_raise(&data),
            Caught => self.lower_caught(&data),
            Switch => self.lower_switch(&data),
            CopyMemory => self.lower_copy(&data),
            FillMemory => self.lower_fill(&data),
            CompareMemory => Fate::Becomes(self.call_helper("memcmp", Type::I32, &data.raw)),
            VaStart | VaArg | VaArgAggregate => self.lower_argument_list(&data),
            StackAllocate => self.lower_stack_allocate(&data),
            StackSave | StackRestore | FrameAddress | ReturnAddress => {
                self.lowered.needs_frame_pointer = true;
                self.lowered.allocates_stack |= data.operator == StackRestore;
                Fate::Stays
            }
            _ => self.fate_of_operation(tuple, &data, first),
        }
    }

    #[inline]
    fn fate_of_operation(&mut self, tuple: Tuple, data: &TupleData, first: Type) -> Fate {
        if !self.lowered.by_products.is_empty()
            && let Some(known) = self.by_product(data.operator, data.raw[0], data.raw[1])
        {
            return Fate::Becomes(known);
        }
        if self.is_split(data.ty) || self.is_split(first) || !self.unit.target.is_native(self.body, data, first) {
            return Fate::Becomes(self.expand(data, first));
        }
        self.pair_results(tuple, data)
    }

    /// The value of an operation that the target lacks.
    fn expand(&mut self, data: &TupleData, first: Type) -> Tuple {
        let either = |test: fn(Type) -> bool| test(data.ty) || test(first);
        let expansion = match data.operator {
            Operator::Bitcast => Some(self.expand_bitcast(data.raw[0], data.ty)),
            Operator::Select if first == Type::Bool => Some(self.expand_select(data)),
            _ if either(Type::is_vector) => Some(self.expand_by_lanes(data, first)),
            _ if either(Type::is_float) => self.expand_float(data, first),
            _ if either(|ty| ty == Type::I128) => self.expand_wide(data, first),
            _ => self.widen(data, first).or_else(|| self.expand_integer(data, first)),
        };
        expansion.unwrap_or_else(|| {
            self.refuse(format!("the target cannot do `{}` from {first} to {}", data.operator.name(), data.ty));
            self.body.undefined(data.ty)
        })
    }

    fn refuse(&mut self, cause: String) {
        self.error.get_or_insert(cause);
    }

    #[inline]
    fn is_split(&self, ty: Type) -> bool {
        self.description.split_types.contains(ty)
    }

    fn is_native(&self, operator: Operator, ty: Type, operands: &[Tuple]) -> bool {
        let first = self.type_of(operands[0]);
        !self.is_split(ty)
            && !self.is_split(first)
            && self.unit.target.is_native(self.body, &TupleData::new(operator, ty, operands), first)
    }
}

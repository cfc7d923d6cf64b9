//! The interpreter: runs compact routines, optimized or not, and reports what the IL leaves undefined.
//!
//! It keeps its own stack of frames, so only a call back from outside uses the host's. It owns no memory: every byte
//! that the program can address comes from a `Host`. There is one thread.

mod audit;
mod call;
mod execute;
mod host;
mod image;
mod memory;
mod sandbox;

pub use host::{ArgumentList, Host, Results};
pub use sandbox::{Observation, Sandbox, observe};

use rustc_hash::FxHashSet;

use audit::Audit;
use image::Image;

use crate::routine::{Block, Routine};
use crate::sort::Arrange;
use crate::{Location, Module, Symbol, Tuple};

#[derive(Clone, Debug)]
pub struct InterpreterOptions {
    /// The most tuples to execute.
    pub steps: u64,
    /// The size of the program's stack in bytes.
    pub stack_size: u64,
    /// Whether to report poison and misaligned accesses, which a machine would pass over.
    pub strict: bool,
    /// Whether to report accesses that interfere although the oracle said that they cannot.
    pub check_oracle: bool,
}

impl Default for InterpreterOptions {
    fn default() -> Self {
        Self { steps: u64::MAX, stack_size: 64 << 20, strict: true, check_oracle: false }
    }
}

/// How a call ends if it does not return.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// The host ended the program with this status.
    Exit(i32),
    /// A raise found no handler in the frames of this call. If `Host::call` gives it, it is raised at that call.
    Raised {
        payload: u64,
        destination: u64,
    },
    /// The outside call that made `mark` is to return once more, with `value`.
    LongJump {
        mark: Mark,
        value: u128,
    },
    Fault(Box<Fault>),
}

/// An outside call that can return again, as 24 bytes for a host to keep in a `jmp_buf`.
pub type Mark = [u64; 3];

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub kind: FaultKind,
    pub cause: String,
    /// `NONE` before the program starts.
    pub routine: Symbol,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    UndefinedBehaviour,
    Trap,
    /// The program ran out of steps, stack or memory.
    Limit,
    OracleLied,
    /// The host cannot do what the program needs.
    Unsupported,
}

impl Fault {
    /// One line that starts with the source position, if there is one.
    pub fn describe(&self, module: &Module) -> String {
        let place = module.show_location(self.location).map_or(String::new(), |place| place + ": ");
        let routine = module.symbols.get(self.routine).map_or(String::new(), |entry| format!("in `{}`: ", entry.name));
        let kind = if self.kind == FaultKind::UndefinedBehaviour { "undefined behaviour: " } else { "" };
        format!("{place}{routine}{kind}{}", self.cause)
    }
}

type Step<T = ()> = Result<T, Stop>;

#[derive(Clone, Copy, Debug, Default)]
struct Value {
    bits: u128,
    is_poison: bool,
}

impl From<u128> for Value {
    #[inline(always)]
    fn from(bits: u128) -> Self {
        Value { bits, is_poison: false }
    }
}

/// What `undefined` and other unspecified values are. It is conspicuous, so that a use of one shows.
const ARBITRARY: u128 = 0xa5a5_a5a5_a5a5_a5a5_a5a5_a5a5_a5a5_a5a5;

#[derive(Clone, Copy)]
struct Frame<'m> {
    symbol: Symbol,
    routine: &'m Routine,
    /// Tells this activation from all others.
    serial: u64,
    block: Block,
    /// The tuple that is being executed.
    current: Tuple,
    /// Where its values start on the value stack: one for each tuple, and then the arguments.
    values: usize,
    /// The address of its locals.
    base: u64,
    /// The end of its part of the stack, which grows upward.
    top: u64,
    /// The address of its unnamed arguments.
    unnamed: u64,
}

pub struct Interpreter<'m> {
    module: &'m Module,
    options: InterpreterOptions,
    image: Image,
    /// The running frame; `None` outside the program.
    frame: Option<Frame<'m>>,
    callers: Vec<Frame<'m>>,
    values: Vec<Value>,
    activations: u64,
    steps_left: u64,
    /// The operands of the latest raise.
    caught: [u64; 2],
    /// Scratch space for the values that an edge's phis take.
    phi_values: Vec<Value>,
    audit: Option<Audit>,
    /// If set, a tuple that breaks its promise gives the wrapped value instead of poison, and its location is added.
    pub broken_promises: Option<FxHashSet<Location>>,
}

impl<'m> Interpreter<'m> {
    /// Loads a verified module whose nesting is lowered.
    pub fn new(module: &'m Module, host: &mut dyn Host, options: InterpreterOptions) -> Result<Self, Stop> {
        Ok(Self {
            module,
            image: Image::load(module, host, options.stack_size)?,
            frame: None,
            callers: Vec::new(),
            values: Vec::new(),
            activations: 0,
            steps_left: options.steps,
            caught: [0; 2],
            phi_values: Vec::new(),
            audit: options.check_oracle.then(Audit::default),
            broken_promises: None,
            options,
        })
    }

    pub fn module(&self) -> &'m Module {
        self.module
    }

    /// The address of data, or of a routine whose address the program takes; else 0.
    pub fn address_of(&self, symbol: Symbol) -> u64 {
        self.image.addresses[symbol]
    }

    /// Calls a routine with argument slots, and gives its result slots. A host may do this from within `Host::call`.
    /// Arguments beyond those that the routine has are ignored.
    pub fn call(&mut self, host: &mut dyn Host, routine: Symbol, arguments: &[u128]) -> Result<Results, Stop> {
        let (routine, depth) = (self.image.targets[routine], self.depth());
        if self.module.symbols[routine].routine().is_none() {
            return Err(self.fault(FaultKind::Unsupported, format!("`{}` has no body", self.module.name(routine))));
        }
        let signature = self.module.signature_of(routine);
        let outcome = self.enter(host, routine, signature, arguments, false).and_then(|()| self.run(host, depth));
        while self.depth() > depth {
            self.leave();
        }
        outcome
    }

    /// Runs the module's constructors in order. `arguments` are those of `main`.
    pub fn run_constructors(&mut self, host: &mut dyn Host, arguments: &[u128]) -> Result<(), Stop> {
        let routines = self.by_priority(|attributes| attributes.constructor);
        routines.into_iter().try_for_each(|routine| self.call(host, routine, arguments).map(drop))
    }

    pub fn run_destructors(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let routines = self.by_priority(|attributes| attributes.destructor);
        routines.into_iter().rev().try_for_each(|routine| self.call(host, routine, &[]).map(drop))
    }

    /// The outside call that is in progress, for `Stop::LongJump`.
    pub fn mark(&self) -> Mark {
        self.frame.map_or([0; 3], |frame| {
            [frame.serial, u64::from(frame.block.0) << 32 | u64::from(frame.current.0), frame.top]
        })
    }

    /// A fault at the tuple that is being executed.
    #[cold]
    pub fn fault(&self, kind: FaultKind, cause: String) -> Stop {
        let routine = self.frame.map_or(Symbol::NONE, |frame| frame.symbol);
        Stop::Fault(Box::new(Fault { kind, cause, routine, location: self.location() }))
    }

    #[cold]
    fn undefined(&self, cause: impl Into<String>) -> Stop {
        self.fault(FaultKind::UndefinedBehaviour, cause.into())
    }

    fn location(&self) -> Location {
        self.frame.as_ref().map_or(Location::UNKNOWN, Frame::location)
    }

    fn depth(&self) -> usize {
        self.callers.len() + usize::from(self.frame.is_some())
    }

    fn by_priority(&self, priority: impl Fn(&crate::Attributes) -> Option<u16>) -> Vec<Symbol> {
        let priority = |&symbol: &Symbol| priority(&self.module.symbols[symbol].attributes);
        let mut routines: Vec<_> =
            self.module.routines().map(|(symbol, _)| symbol).filter(|s| priority(s).is_some()).collect();
        routines.arrange_by_key(priority);
        routines
    }
}

impl Frame<'_> {
    fn location(&self) -> Location {
        self.routine.tables.positions[self.routine.tuples[self.current].position].location
    }

    /// Where its arguments start on the value stack.
    #[inline(always)]
    fn arguments(&self) -> usize {
        self.values + self.routine.tuples.len()
    }
}

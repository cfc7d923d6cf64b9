//! The verifier. A module that passes it, wherever it came from, is safe for every later phase to index.
//!
//! Cost: linear, and one dominator tree for a routine that uses a value outside its block or has unreachable code.

/// Builds the `Err` of a broken rule out of line, so that the checks stay small.
macro_rules! require {
    ($holds:expr, $($cause:tt)+) => {
        if $holds { Ok(()) } else { Err($crate::verify::describe(format_args!($($cause)+))) }
    };
}

mod compact;
mod declarations;
mod flow;
mod tuples;

pub use declarations::{NESTING_LIMIT, verify_declarations};

use crate::body::Body;
use crate::dominators::Dominators;
use crate::handle::Table;
use crate::routine::{Block, Routine, RoutineTables};
use crate::tuple::TupleData;
use crate::{Error, Location, Module, Symbol, Tuple};

/// `Err` holds the rule that is broken.
type Verdict = Result<(), String>;

#[cold]
fn describe(cause: std::fmt::Arguments<'_>) -> String {
    cause.to_string()
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Tables,
    Block(Block),
    Tuple(Tuple),
}

#[derive(Debug)]
pub(crate) struct Violation {
    pub place: Place,
    pub cause: String,
}

impl Place {
    #[inline]
    fn judge(self, verdict: Verdict) -> Result<(), Violation> {
        verdict.map_err(|cause| Violation { place: self, cause })
    }
}

impl Violation {
    fn into_error(
        self,
        module: &Module,
        routine: Symbol,
        tuples: &Table<Tuple, TupleData>,
        tables: &RoutineTables,
    ) -> Error {
        let (place, position) = match self.place {
            Place::Tables => ("its tables".into(), None),
            Place::Block(block) => (format!("block {block:?}"), None),
            Place::Tuple(tuple) => {
                let data = &tuples[tuple];
                (format!("{tuple:?} = {}", data.operator.name()), tables.positions.get(data.position))
            }
        };
        module.invalid_routine(routine, &place, position.map_or(Location::UNKNOWN, |at| at.location), self.cause)
    }
}

impl Module {
    /// Checks the module against the rules of the IL. Compiling does this too.
    ///
    /// # Errors
    /// The first misuse of the module or of a builder, or else the first rule that is broken.
    pub fn verify(&self) -> Result<(), Error> {
        verify_module(self)
    }
}

/// `verify_declarations`, and then `verify_routine` for each routine.
pub fn verify_module(module: &Module) -> Result<(), Error> {
    verify_declarations(module)?;
    let (mut verifier, mut body) = (Verifier::default(), Body::default());
    module.routines().try_for_each(|(symbol, _)| verifier.expand(module, symbol, &mut body))
}

/// Checks one routine of a module whose declarations have passed. A `Verifier` does so for many at less cost.
pub fn verify_routine(module: &Module, symbol: Symbol) -> Result<(), Error> {
    Verifier::default().expand(module, symbol, &mut Body::default())
}

/// Checks every invariant of the expanded form. Replaced and deleted tuples may still be waiting for a sweep.
pub fn verify_body(module: &Module, body: &Body) -> Result<(), Error> {
    let mut verifier = Verifier::default();
    let mut check = || {
        Place::Tables.judge(compact::check_tables(module, &body.tables, body.tuples.len()))?;
        flow::check_links(body)?;
        verifier.check_expanded(module, body)?;
        verifier.check_all_reachable(body)
    };
    check().map_err(|violation| violation.into_error(module, body.symbol, &body.tuples, &body.tables))
}

/// The verifier's scratch space, for one thread to use on routine after routine.
#[derive(Debug, Default)]
pub struct Verifier {
    dominators: Dominators,
    has_dominators: bool,
    /// Whether the walk has passed a tuple.
    passed: Table<Tuple, bool>,
    /// The last block that was seen to have this one as a successor.
    last_predecessor: Table<Block, Block>,
    /// Which entries of a pool have an owner.
    claimed: Vec<bool>,
}

impl Verifier {
    /// Checks the routine of `symbol`, if it has one, and leaves it in `body` as `Body::expand_all` does. The module's
    /// declarations must have passed.
    pub fn expand(&mut self, module: &Module, symbol: Symbol, body: &mut Body) -> Result<(), Error> {
        let Some(routine) = module.symbols[symbol].routine() else { return Ok(()) };
        self.check_routine(module, symbol, routine, body)
            .map_err(|violation| violation.into_error(module, symbol, &routine.tuples, &routine.tables))
    }

    pub(crate) fn check_routine(
        &mut self,
        module: &Module,
        symbol: Symbol,
        routine: &Routine,
        body: &mut Body,
    ) -> Result<(), Violation> {
        self.check_compact(module, symbol, routine)?;
        body.expand_all(symbol, routine);
        self.check_expanded(module, body)
    }
}

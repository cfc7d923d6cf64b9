//! What a pass is given besides its routine: the unit around it, cached analyses, scratch space and a voice.

use std::any::Any;
use std::sync::Arc;

use bumpalo::Bump;
use gem_il::internal::{Body, Dominators, Frequencies, Loops, Machine, Position, Routine, SymbolData};
use gem_il::{Location, Module, Symbol, Tuple};

use crate::inline::profile::Profile;
use crate::interprocedural::executor::Earlier;
use crate::interprocedural::globals::Globals;
use crate::interprocedural::summary::Summary;
use crate::memory::alias::Aliases;
use crate::{Level, Options, Remark, Report};

/// What a pass did to a routine. It leaves no unreachable block and no replaced or deleted tuple in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Changed {
    Nothing,
    /// Tuples, but no block or edge.
    Tuples,
    Flow,
}

impl Changed {
    pub fn when(self, condition: bool) -> Changed {
        if condition { self } else { Changed::Nothing }
    }
}

impl std::ops::BitOrAssign for Changed {
    fn bitor_assign(&mut self, other: Changed) {
        *self = other.max(*self);
    }
}

/// A routine that the present stage is done with.
#[derive(Default)]
pub(crate) struct Finished {
    /// `None` if it is as the module has it.
    pub routine: Option<Routine>,
    pub summary: Option<Summary>,
    /// `None` in a stage that inlines nothing.
    pub profile: Option<Profile>,
    pub report: Report,
    pub error: Option<crate::Error>,
}

/// All that lies outside the routine at hand. None of it changes while passes run.
#[derive(Clone, Copy)]
pub(crate) struct Unit<'a> {
    pub module: &'a Module,
    pub machine: &'a dyn Machine,
    pub options: &'a Options,
    pub globals: &'a Globals,
    pub earlier: Earlier<'a, Finished>,
}

impl<'a> Unit<'a> {
    /// Whether all that is asked for is the inlining that the program demands.
    pub fn only_inlines(&self) -> bool {
        self.options.only_inlines()
    }

    /// The routine that `call` names, if it is defined elsewhere and so may be the C library's.
    pub fn outside_callee(&self, body: &Body, call: Tuple) -> Option<&'a SymbolData> {
        Some(&self.module.symbols[body.callee(call)?]).filter(|entry| !entry.is_defined())
    }

    /// What a call of the routine can do, if that is known.
    #[inline]
    pub fn summary(&self, routine: Symbol) -> Option<&'a Summary> {
        self.earlier.get(routine)?.summary.as_ref()
    }
}

pub(crate) struct Context<'a> {
    pub unit: Unit<'a>,
    /// Emptied after each routine.
    pub arena: &'a Bump,
    pub pass: &'static str,
    pub report: Report,
    cache: &'a mut Cache,
}

/// What a thread keeps from routine to routine, and from module to module.
#[derive(Default)]
pub(crate) struct Cache {
    dominators: Cached<Dominators>,
    loops: Cached<Loops>,
    frequencies: Cached<Frequencies>,
    aliases: Cached<Aliases>,
    scratch: Vec<Box<dyn Any + Send>>,
}

/// An analysis whose allocations outlive its validity.
#[derive(Default)]
struct Cached<T> {
    value: Arc<T>,
    is_current: bool,
}

impl<T: Default> Cached<T> {
    fn get(&mut self, compute: impl FnOnce(&mut T)) -> Arc<T> {
        if !self.is_current {
            if Arc::strong_count(&self.value) > 1 {
                self.value = Arc::default();
            }
            compute(Arc::get_mut(&mut self.value).expect("nothing else holds it"));
            self.is_current = true;
        }
        Arc::clone(&self.value)
    }
}

impl<'a> Context<'a> {
    pub fn new(unit: Unit<'a>, arena: &'a Bump, cache: &'a mut Cache) -> Self {
        let mut context = Context { unit, arena, pass: "", report: Report::default(), cache };
        context.invalidate(Changed::Flow);
        context
    }

    pub fn level(&self) -> Level {
        self.unit.options.level
    }

    /// Forgets the analyses that such a change spoils. The driver does this after each pass; a pass does it to ask
    /// again after its own changes.
    pub fn invalidate(&mut self, changed: Changed) {
        self.cache.aliases.is_current &= changed == Changed::Nothing;
        if changed == Changed::Flow {
            self.cache.dominators.is_current = false;
            self.cache.loops.is_current = false;
            self.cache.frequencies.is_current = false;
        }
    }

    pub fn dominators(&mut self, body: &Body) -> Arc<Dominators> {
        self.cache.dominators.get(|dominators| dominators.compute(body))
    }

    pub fn loops(&mut self, body: &Body) -> Arc<Loops> {
        let dominators = self.dominators(body);
        self.cache.loops.get(|loops| loops.compute(body, &dominators))
    }

    pub fn frequencies(&mut self, body: &Body) -> Arc<Frequencies> {
        let (dominators, loops, module) = (self.dominators(body), self.loops(body), self.unit.module);
        self.cache.frequencies.get(|frequencies| frequencies.compute(body, module, &dominators, &loops))
    }

    pub fn aliases(&mut self, body: &Body) -> Arc<Aliases> {
        let (dominators, unit) = (self.dominators(body), self.unit);
        self.cache.aliases.get(|aliases| aliases.compute(&unit, body, dominators.reverse_postorder()))
    }

    /// Lends `work` this thread's one `T`, as its last user left it, so that a pass allocates its tables once.
    pub fn with_scratch<T: Any + Default + Send, R>(&mut self, work: impl FnOnce(&mut T, &mut Self) -> R) -> R {
        let place = self.cache.scratch.iter().position(|kept| kept.is::<T>());
        let kept = place.and_then(|place| self.cache.scratch.swap_remove(place).downcast().ok());
        let mut scratch: Box<T> = kept.unwrap_or_default();
        let result = work(&mut scratch, self);
        self.cache.scratch.push(scratch);
        result
    }

    /// Says what the pass did, or could not do, at a place. The message is made only if remarks are wanted.
    #[inline]
    pub fn remark(&mut self, body: &Body, position: Position, message: impl FnOnce() -> String) {
        if self.unit.options.remarks {
            let remark = self.note(body, position, message());
            self.report.remarks.push(remark);
        }
    }

    pub fn note(&self, body: &Body, position: Position, message: String) -> Remark {
        let location = body.tables.positions.get(position).map_or(Location::UNKNOWN, |data| data.location);
        Remark { pass: self.pass, routine: body.symbol, location, message }
    }
}

//! Side-effect summaries: what a call of a routine can read, write, keep and do.
//!
//! A summary is made from the optimized body and from the summaries of earlier callees. A later callee, at a broken
//! edge of the call graph, is taken to do anything.
//!
//! Cost: one walk of the routine.

use gem_il::internal::{Body, TupleData, attribute};
use gem_il::{Classes, Flags, Operator, Purity, Symbol, Tag, Tuple};

use crate::context::{Context, Unit};
use crate::memory::alias::{Aliases, Mode, Object, slot_bit};

/// More named symbols than this are not worth listing.
const MOST_SYMBOLS: usize = 48;

/// The memory that a routine reads, or that it writes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reach {
    /// It may be anything that unknown code can get at.
    pub is_unknown: bool,
    /// The data that it names, sorted.
    pub symbols: Vec<Symbol>,
    /// The classes of its accesses to those of `symbols` that pointers can reach too.
    pub exposed_classes: Classes,
    /// The classes of its accesses through pointers of unknown origin.
    pub indirect_classes: Classes,
    /// One bit for each argument slot through which it makes accesses, and the classes of those.
    pub slots: u64,
    pub slot_classes: Classes,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub reads: Reach,
    pub writes: Reach,
    /// One bit for each argument slot whose pointer may be stored, returned or otherwise lost sight of.
    pub kept_slots: u64,
    pub may_raise: bool,
    pub may_return: bool,
    /// It may trap or act outside memory, so it must run even if it writes nothing.
    pub has_other_effects: bool,
    /// It may never end, so it must run at least once.
    pub may_loop: bool,
    /// Its result is null or fresh memory.
    pub allocates: bool,
    /// The literal that is its one result, whenever it returns.
    pub result: Option<TupleData>,
}

impl Reach {
    pub fn is_empty(&self) -> bool {
        !self.is_unknown && self.symbols.is_empty() && self.slots == 0 && self.indirect_classes.is_empty()
    }

    fn add_symbol(&mut self, symbol: Symbol) {
        if let Err(place) = self.symbols.binary_search(&symbol) {
            self.is_unknown |= self.symbols.len() == MOST_SYMBOLS;
            if !self.is_unknown {
                self.symbols.insert(place, symbol);
            }
        }
    }
}

impl Summary {
    pub fn of(body: &Body, context: &mut Context) -> Option<Summary> {
        let unit = context.unit;
        let is_disabled = unit.options.disabled.iter().any(|name| name == crate::pipeline::SUMMARIES);
        if is_disabled || unit.only_inlines() || !unit.module.symbols[body.symbol].is_definitive() {
            return None;
        }
        let (aliases, dominators) = (context.aliases(body), context.dominators(body));
        let summary = Summary { kept_slots: aliases.kept_slots(body), ..Summary::default() };
        let mut gatherer =
            Gatherer { unit: &unit, body, aliases: &aliases, summary, own_calls: Vec::new(), returns_only_fresh: true };
        for &block in dominators.reverse_postorder() {
            let loops_back = body[block].successors.iter().any(|&to| dominators.rank(to) <= dominators.rank(block));
            gatherer.summary.may_loop |= loops_back;
            body[block].tuples.iter().for_each(|&tuple| gatherer.visit(tuple));
        }
        gatherer.follow_recursion();
        Some(Summary { allocates: gatherer.returns_only_fresh, ..gatherer.summary })
    }

    /// Whether a call whose result is not used can go.
    pub fn is_removable(&self) -> bool {
        self.is_repeatable() && !self.may_loop && !self.may_raise && self.may_return
    }

    /// Whether a call can go that repeats an earlier one on the same memory.
    pub fn is_repeatable(&self) -> bool {
        self.writes.is_empty() && !self.has_other_effects
    }

    #[inline]
    pub fn reach(&self, mode: Mode) -> &Reach {
        if mode == Mode::Read { &self.reads } else { &self.writes }
    }

    fn reach_mut(&mut self, mode: Mode) -> &mut Reach {
        if mode == Mode::Read { &mut self.reads } else { &mut self.writes }
    }
}

/// What is known of a call from its callee's declaration and summary.
impl Unit<'_> {
    /// Whether a call writes nothing, returns, and has no other effect; `Pure` if it reads nothing either.
    pub fn purity(&self, body: &Body, call: Tuple) -> Purity {
        let Some(callee) = body.callee(call) else { return Purity::Impure };
        if self.module.signatures[body[call].signature()].result_in_memory {
            return Purity::Impure;
        }
        match self.call_summary(body, call) {
            Some(summary) if summary.is_removable() && summary.reads.is_empty() => Purity::Pure,
            Some(summary) if summary.is_removable() => Purity::ReadsOnly,
            _ => self.module.symbols[callee].attributes.purity,
        }
    }

    /// `purity`, for a call that repeats one that has returned.
    pub fn purity_when_repeated(&self, body: &Body, call: Tuple) -> Purity {
        match self.call_summary(body, call).filter(|summary| summary.is_repeatable()) {
            Some(summary) if summary.reads.is_empty() => Purity::Pure,
            Some(_) => Purity::ReadsOnly,
            None => self.purity(body, call),
        }
    }

    pub fn may_raise(&self, body: &Body, call: Tuple) -> bool {
        let Some(callee) = body.callee(call) else { return true };
        !self.module.symbols[callee].attributes.no_raise && self.summary(callee).is_none_or(|known| known.may_raise)
    }

    pub fn may_return(&self, body: &Body, call: Tuple) -> bool {
        let Some(callee) = body.callee(call) else { return true };
        !self.module.symbols[callee].attributes.no_return && self.summary(callee).is_none_or(|known| known.may_return)
    }

    /// The summary of a call's callee, if the two agree on the slots.
    #[inline]
    pub fn call_summary(&self, body: &Body, call: Tuple) -> Option<&Summary> {
        let callee = body.callee(call)?;
        self.summary(callee).filter(|_| self.agrees(body, call, callee))
    }

    /// Whether a call passes and expects what the callee was defined with.
    #[inline]
    pub fn agrees(&self, body: &Body, call: Tuple, callee: Symbol) -> bool {
        super::signatures_agree(self.module, body[call].signature(), self.module.symbols[callee].signature)
    }
}

struct Gatherer<'a> {
    unit: &'a Unit<'a>,
    body: &'a Body,
    aliases: &'a Aliases,
    summary: Summary,
    own_calls: Vec<Tuple>,
    returns_only_fresh: bool,
}

impl Gatherer<'_> {
    fn visit(&mut self, tuple: Tuple) {
        let data = &self.body[tuple];
        if data.flags.has(Flags::VOLATILE) {
            self.do_anything();
        }
        match data.operator {
            Operator::Fetch => self.access(Mode::Read, tuple, 0),
            Operator::Store | Operator::FillMemory => self.access(Mode::Write, tuple, 0),
            Operator::CopyMemory => {
                self.access(Mode::Write, tuple, 0);
                self.access(Mode::Read, tuple, 1);
            }
            Operator::CompareMemory => (0..2).for_each(|index| self.access(Mode::Read, tuple, index)),
            Operator::Call => self.call(tuple),
            Operator::Return => {
                let results = self.body.raw_operands(tuple);
                let literal = results
                    .first()
                    .map(|&only| self.body[only])
                    .filter(|data| data.operator == Operator::Literal && results.len() == 1);
                self.summary.result = literal.filter(|_| !self.summary.may_return || literal == self.summary.result);
                self.summary.may_return = true;
                self.returns_only_fresh &=
                    matches!(*results, [only] if self.aliases.is_fresh(self.unit, self.body, only));
            }
            Operator::Check | Operator::Raise | Operator::Trap => {
                // What the failure routine writes matters only to a handler, and no call that has one is seen through.
                self.summary.may_raise |= !data.flags.has(Flags::HANDLED) && data.operator != Operator::Trap;
                (self.summary.has_other_effects, self.summary.reads.is_unknown) = (true, true);
                self.summary.writes.is_unknown |= data.flags.has(Flags::HANDLED);
            }
            Operator::Opaque | Operator::FrameAddress | Operator::ReturnAddress => {
                self.summary.has_other_effects = true
            }
            operator if operator.has(attribute::WRITES) || operator == Operator::Caught => self.do_anything(),
            _ => {}
        }
    }

    /// A routine's call of itself does through its arguments what the routine does through its parameters.
    fn follow_recursion(&mut self) {
        for mode in [Mode::Read, Mode::Write] {
            let mut followed = 0;
            while let reach = self.summary.reach(mode)
                && reach.slots != followed
                && !self.own_calls.is_empty()
            {
                let (body, classes) = (self.body, reach.slot_classes.clone());
                followed = reach.slots;
                for call in self.own_calls.clone() {
                    for (slot, argument) in body.operands(call).skip(1).enumerate() {
                        if followed & slot_bit(slot) != 0 && body[argument].ty == gem_il::Type::Ptr {
                            self.touch(mode, argument, &classes);
                        }
                    }
                }
            }
        }
    }

    fn do_anything(&mut self) {
        let summary = &mut self.summary;
        (summary.reads.is_unknown, summary.writes.is_unknown, summary.has_other_effects) = (true, true, true);
    }

    fn access(&mut self, mode: Mode, tuple: Tuple, operand: usize) {
        let classes = mode.classes(self.unit.module, self.body[tuple].tag());
        self.touch(mode, self.body.operand(tuple, operand), classes);
    }

    fn touch(&mut self, mode: Mode, pointer: Tuple, classes: &Classes) {
        let reach = self.summary.reach_mut(mode);
        let root = self.aliases.root(self.body, pointer);
        match self.aliases.object(self.unit, self.body, root) {
            Object::Frame => {}
            Object::Parameter(slot) | Object::Restricted(slot) => {
                reach.slots |= slot_bit(slot);
                reach.slot_classes.union_with(classes);
            }
            _ if reach.is_unknown => {}
            Object::Global(symbol) if mode == Mode::Read && self.unit.globals.is_constant(self.unit.module, symbol) => {
            }
            Object::Global(symbol) => {
                reach.add_symbol(symbol);
                reach.exposed_classes.union_with(classes);
            }
            Object::Fresh | Object::Unknown | Object::Anything => {
                reach.indirect_classes.union_with(classes);
                for &symbol in self.aliases.mingled_symbols() {
                    reach.add_symbol(symbol);
                }
            }
        }
    }

    fn call(&mut self, call: Tuple) {
        let (unit, body) = (self.unit, self.body);
        let is_recursive = body.callee(call) == Some(body.symbol)
            && unit.agrees(body, call, body.symbol)
            && !body[call].flags.has(Flags::HANDLED);
        self.own_calls.extend(is_recursive.then_some(call));
        self.summary.may_raise |= !is_recursive && !body[call].flags.has(Flags::HANDLED) && unit.may_raise(body, call);
        let declared = body.callee(call).map_or(Purity::Impure, |callee| unit.module.symbols[callee].attributes.purity);
        let callee = unit.call_summary(body, call).filter(|_| !body[call].flags.has(Flags::HANDLED));
        self.summary.has_other_effects |=
            callee.map_or(declared == Purity::Impure && !is_recursive, |known| known.has_other_effects);
        self.summary.may_loop |= is_recursive || callee.is_some_and(|known| known.may_loop);
        for mode in [Mode::Read, Mode::Write] {
            let known = callee.map(|summary| summary.reach(mode));
            let classes = known.map_or_else(|| mode.classes(unit.module, Tag::NONE), |reach| &reach.slot_classes);
            for (slot, argument) in body.operands(call).skip(1).enumerate() {
                if body[argument].ty != gem_il::Type::Ptr {
                    continue;
                }
                if Aliases::is_aggregate_slot(unit, body, call, slot) {
                    self.touch(mode, argument, mode.classes(unit.module, Tag::NONE));
                } else if known
                    .map_or(mode.is_allowed_by(declared) && !is_recursive, |reach| reach.slots & slot_bit(slot) != 0)
                {
                    self.touch(mode, argument, classes);
                }
            }
            let reach = self.summary.reach_mut(mode);
            match known {
                Some(known) if !known.is_unknown && !reach.is_unknown => {
                    known.symbols.iter().for_each(|&symbol| reach.add_symbol(symbol));
                    if !known.indirect_classes.is_empty() {
                        self.aliases.mingled_symbols().iter().for_each(|&symbol| reach.add_symbol(symbol));
                    }
                    reach.exposed_classes.union_with(&known.exposed_classes);
                    reach.indirect_classes.union_with(&known.indirect_classes);
                }
                Some(_) => reach.is_unknown = true,
                // A routine's call of itself does to memory that is not passed what the rest of it does.
                None => reach.is_unknown |= mode.is_allowed_by(declared) && !is_recursive,
            }
        }
    }
}

//! Finds the root of each address, and the roots that escape. This is what derives a variable's aliasing anew after
//! inlining and propagation.
//!
//! Cost: one walk of the routine, and a bounded number over the addresses that are derived from others.

use gem_il::internal::{Arrange, Block, Body, SymbolData, Table};
use gem_il::{Aliasing, Operator, Purity, Tuple, Type};

use super::alias::{Aliases, Object, allocates, slot_bit};
use crate::context::Unit;

/// The address is stored, converted, passed to code that may keep it, or merged with one of another root.
const LOST: u8 = 1;
pub(super) const RETURNED: u8 = 2;

/// Stands for an address whose origin is not known yet, or that is null.
const OPEN: Tuple = Tuple(u32::MAX - 1);

impl Aliases {
    pub fn compute(&mut self, unit: &Unit, body: &Body, order: &[Block]) {
        self.derived.clear();
        self.leaks.clear();
        self.mingled_symbols.clear();
        (self.frame_escapes, self.frame_leaks) = (false, false);
        let mut has_formals = false;
        for &block in order {
            self.derived.extend(body[block].phis.iter().filter(|&&phi| body[phi].ty == Type::Ptr));
            for &tuple in &body[block].tuples {
                has_formals |= body[tuple].operator == Operator::NoAlias;
                self.visit(unit, body, tuple);
            }
        }
        trace(body, &self.derived, &mut self.roots, false);
        self.escapes.reset(body.tuples.len(), 0);
        for &merge in self.derived.iter().filter(|&&tuple| self.roots[tuple] == Tuple::NONE) {
            self.leaks.extend(sources(body, merge).map(|source| (source, LOST)));
        }
        for &(pointer, way) in &self.leaks {
            let root = origin(&self.roots, pointer);
            if body[root].operator == Operator::GlobalAddress && self.escapes[root] == 0 {
                let symbol = body[root].symbol();
                let entry = &unit.module.symbols[symbol];
                let is_private =
                    !unit.globals.usage(symbol).escapes || entry.attributes.aliasing == Aliasing::Unaliased;
                if is_private && !entry.is_routine() {
                    self.mingled_symbols.push(symbol);
                }
            }
            self.frame_leaks |= self.escapes[root] == 0 && self.object(unit, body, root) == Object::Frame;
            self.escapes[root] |= way;
        }
        self.formals.clear();
        if has_formals {
            self.find_formals(body);
        }
    }

    #[inline]
    fn visit(&mut self, unit: &Unit, body: &Body, tuple: Tuple) {
        use Operator::*;
        let data = &body[tuple];
        match data.operator {
            Fetch | CopyMemory | FillMemory | CompareMemory | Prefetch | Forward | Removed => {}
            Offset | NoAlias | Materialize | Select if data.ty == Type::Ptr => self.derived.push(tuple),
            Store => self.leak(body, body.resolve(data.raw[1]), LOST),
            Call => self.visit_call(unit, body, tuple),
            Return => body.operands(tuple).for_each(|operand| self.leak(body, operand, RETURNED)),
            FrameAddress => self.frame_escapes = true,
            Bitcast => self.leak(body, body.resolve(data.raw[0]), LOST),
            operator if operator.is_pure() => {}
            _ => body.operands(tuple).for_each(|operand| self.leak(body, operand, LOST)),
        }
    }

    #[inline]
    fn leak(&mut self, body: &Body, value: Tuple, way: u8) {
        if body[value].ty == Type::Ptr {
            self.leaks.push((value, way));
        }
    }

    fn visit_call(&mut self, unit: &Unit, body: &Body, call: Tuple) {
        let callee = body.callee(call);
        self.frame_escapes |= callee.is_some_and(|callee| unit.module.symbols[callee].attributes.returns_twice);
        if callee.is_some_and(|callee| keeps_nothing(&unit.module.symbols[callee])) {
            return;
        }
        let kept = unit.call_summary(body, call).map_or(u64::MAX, |summary| summary.kept_slots);
        let named = unit.module.signatures[body[call].signature()].signature.named.is_none();
        for (slot, argument) in body.operands(call).skip(1).enumerate() {
            if body[argument].ty == Type::Ptr && (kept & slot_bit(slot) != 0 || !named) {
                let data = &body[argument];
                let is_only_lent = data.operator == Operator::LocalAddress
                    && body.tables.locals[data.local()].aliasing == Aliasing::Parameters;
                if !is_only_lent && !Self::is_aggregate_slot(unit, body, call, slot) {
                    self.leaks.push((argument, LOST));
                }
            }
        }
    }

    /// Notes which addresses come from which `NoAlias` tuple. One whose value escapes, or that was duplicated along
    /// with its call, is of no use.
    fn find_formals(&mut self, body: &Body) {
        let mut formals = std::mem::take(&mut self.formals);
        trace(body, &self.derived, &mut formals, true);
        let is_formal = |tuple: &Tuple| body[*tuple].operator == Operator::NoAlias;
        let merges = self.derived.iter().filter(|&&tuple| formals[tuple] == Tuple::NONE && !is_formal(&tuple));
        let lost = merges.flat_map(|&merge| sources(body, merge)).chain(self.leaks.iter().map(|&(pointer, _)| pointer));
        let mut useless: Vec<Tuple> = lost.map(|pointer| origin(&formals, pointer)).filter(is_formal).collect();
        let mut all: Vec<Tuple> = self.derived.iter().copied().filter(is_formal).collect();
        // A formal that is passed on as another one is no longer told apart from it.
        useless.extend(all.iter().map(|&formal| origin(&formals, body.operand(formal, 0))).filter(is_formal));
        all.arrange_by_key(|&formal| body[formal].position);
        for twins in all.chunk_by(|&one, &other| body[one].position == body[other].position) {
            useless.extend(twins.iter().filter(|_| twins.len() > 1));
        }
        useless.arrange();
        for &tuple in self.derived.iter().rev() {
            let formal = origin(&formals, tuple);
            let is_useful = is_formal(&formal) && useless.binary_search(&formal).is_err();
            formals[tuple] = if is_useful { formal } else { Tuple::NONE };
        }
        self.formals = formals;
    }

    /// One bit for each argument slot whose pointer escapes.
    pub fn kept_slots(&self, body: &Body) -> u64 {
        let roots = self.leaks.iter().map(|&(pointer, _)| &body[origin(&self.roots, pointer)]);
        let kept = roots.filter(|root| root.operator == Operator::Parameter);
        kept.fold(0, |slots, root| slots | slot_bit(root.immediate as usize))
    }

    /// Whether a value is null, or memory that was allocated in this call and that escapes only by being returned.
    pub fn is_fresh(&self, unit: &Unit, body: &Body, value: Tuple) -> bool {
        let root = origin(&self.roots, value);
        body[value].ty == Type::Ptr
            && (body.integer_value(value) == Some(0)
                || body[root].operator == Operator::Call
                    && self.escapes[root] == RETURNED
                    && allocates(unit, body, root))
    }

    /// Whether no other routine can be holding the address of anything in this one's frame.
    pub fn frame_is_private(&self) -> bool {
        !self.frame_escapes && !self.frame_leaks
    }
}

/// Whether a routine is one of the system's library that is known not to hold on to its arguments.
#[inline]
fn keeps_nothing(entry: &SymbolData) -> bool {
    let attributes = &entry.attributes;
    !entry.is_defined()
        && (entry.name == "free" && attributes.no_raise
            || attributes.purity == Purity::ReadsOnly && matches!(entry.name.as_str(), "strlen" | "strcmp" | "strncmp"))
}

#[inline]
fn origin(origins: &Table<Tuple, Tuple>, pointer: Tuple) -> Tuple {
    if origins[pointer] == Tuple::NONE { pointer } else { origins[pointer] }
}

/// The addresses that a derived one is made from.
fn sources(body: &Body, derived: Tuple) -> impl Iterator<Item = Tuple> {
    body.operands(derived).filter(|&operand| body[operand].ty == Type::Ptr)
}

/// Gives each of the `derived` addresses, which are in reverse postorder, its origin; `NONE` if it is its own.
fn trace(body: &Body, derived: &[Tuple], origins: &mut Table<Tuple, Tuple>, stops_at_formals: bool) {
    const HOPEFUL_ROUNDS: usize = 4;
    origins.reset(body.tuples.len(), Tuple::NONE);
    derived.iter().for_each(|&tuple| origins[tuple] = OPEN);
    for round in 0.. {
        let mut is_settled = true;
        for &tuple in derived {
            let data = &body[tuple];
            let found = match data.operator {
                _ if origins[tuple] == Tuple::NONE => continue,
                Operator::Phi if round >= HOPEFUL_ROUNDS => Tuple::NONE,
                Operator::NoAlias if stops_at_formals => Tuple::NONE,
                Operator::Phi | Operator::Select => {
                    let is_null = |source| body.integer_value(source) == Some(0);
                    let known = sources(body, tuple).filter(|&source| !is_null(source));
                    let mut known = known.map(|source| origin(origins, source)).filter(|&origin| origin != OPEN);
                    known.next().filter(|&first| known.all(|other| other == first)).unwrap_or(Tuple::NONE)
                }
                _ => origin(origins, body.resolve(data.raw[0])),
            };
            let found = if found == tuple { Tuple::NONE } else { found };
            is_settled &= std::mem::replace(&mut origins[tuple], found) == found;
        }
        if is_settled || round >= HOPEFUL_ROUNDS {
            break;
        }
    }
}

//! Whether two memory operations can interfere. The data access model, the oracle's answers and the summaries of
//! callees must all say "maybe".
//!
//! Every address has a *root*: the tuple that it was derived from by offsets, and by phis and selects whose operands
//! all have that root. A root *escapes* if some other root may point into the same object. The answers hold for any
//! two executions of the operations in which equal tuples have equal values, and stay safe for tuples made later.
//!
//! Cost: constant for each question about an access; linear in the arguments for one about a call.

use gem_il::internal::{Block, Body, Definition, Dominators, Passed, Position, Table, attribute};
use gem_il::{Aliasing, Classes, Flags, Module, Operator, Purity, Symbol, Tag, Tuple, Type};

use crate::context::Unit;
use crate::interprocedural::summary::Reach;

/// The size of an access that may lie anywhere in its object.
pub(crate) const UNBOUNDED: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
}

impl Mode {
    #[inline]
    pub fn classes(self, module: &Module, tag: Tag) -> &Classes {
        let answer = module.answers.of(tag);
        if self == Mode::Read { &answer.reads } else { &answer.writes }
    }

    pub fn is_allowed_by(self, purity: Purity) -> bool {
        purity == Purity::Impure || purity == Purity::ReadsOnly && self == Mode::Read
    }
}

/// The bytes that one side of a memory operation reads or writes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    /// The address, less its constant offsets.
    pub pointer: Tuple,
    pub offset: i64,
    pub size: u64,
    pub tag: Tag,
    pub mode: Mode,
    pub root: Tuple,
    pub object: Object,
    /// The `NoAlias` tuple that the address comes from, if its promise holds for the question at hand.
    formal: Tuple,
    position: Position,
}

/// What a root points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Object {
    /// A local, dynamic stack space, or the routine's own copy of a large argument.
    Frame,
    Global(Symbol),
    /// Memory that a call has just allocated.
    Fresh,
    /// What a no-alias formal, or the address of a large result, points to.
    Restricted(usize),
    /// Anything that escapes and is older than this call.
    Parameter(usize),
    /// Anything that escapes.
    Unknown,
    /// Anything at all, since the tuple is newer than the analysis.
    Anything,
}

/// The bit that stands for an argument slot; the last one serves for all further slots.
#[inline]
pub(crate) fn slot_bit(slot: usize) -> u64 {
    1 << slot.min(63)
}

/// Splits the constant offsets off an address.
#[inline]
pub(crate) fn split_address(body: &Body, mut pointer: Tuple, mut offset: i64) -> (Tuple, i64) {
    for _ in 0..8 {
        let data = &body[pointer];
        match data.operator {
            Operator::Offset if let Some(step) = body.integer_value(body.resolve(data.raw[1])) => {
                offset = offset.wrapping_add(step);
            }
            Operator::Materialize => {}
            _ => break,
        }
        pointer = body.resolve(data.raw[0]);
    }
    (pointer, offset)
}

#[derive(Default)]
pub(crate) struct Aliases {
    pub(super) roots: Table<Tuple, Tuple>,
    /// For each root, the ways in which it escapes.
    pub(super) escapes: Table<Tuple, u8>,
    /// For each address, the `NoAlias` tuple that it comes from; empty if the routine has none.
    pub(super) formals: Table<Tuple, Tuple>,
    pub(super) mingled_symbols: Vec<Symbol>,
    pub(super) derived: Vec<Tuple>,
    pub(super) leaks: Vec<(Tuple, u8)>,
    /// A call may return twice, so nothing can be assumed of the frame.
    pub(super) frame_escapes: bool,
    /// The address of something in the frame escapes.
    pub(super) frame_leaks: bool,
}

/// Describing accesses.
impl Aliases {
    /// What a fetch or store accesses, or what a fill or copy writes.
    #[inline]
    pub fn access(&self, unit: &Unit, body: &Body, tuple: Tuple) -> Access {
        self.access_through(unit, body, tuple, 0)
    }

    /// `access`, for questions about one run of the loop with this header, in which the no-alias formals of the
    /// inlined calls around the loop keep their promise.
    pub fn access_in_loop(&self, unit: &Unit, body: &Body, tuple: Tuple, tree: &Dominators, header: Block) -> Access {
        let mut access = self.access(unit, body, tuple);
        if let Some(&formal) = self.formals.get(access.pointer).filter(|&&formal| formal != Tuple::NONE) {
            let block = body.block_of[formal];
            if body[formal].operator == Operator::NoAlias && block != header && tree.dominates(block, header) {
                access.formal = formal;
            }
        }
        access
    }

    /// What a fetch, store or block operation accesses through one of its operands.
    #[inline]
    pub fn access_through(&self, unit: &Unit, body: &Body, tuple: Tuple, operand: usize) -> Access {
        let data = &body[tuple];
        let (offset, size) = match data.operator {
            Operator::Fetch => (data.immediate, data.ty.size().into()),
            Operator::Store => (data.immediate, body[data.raw[1]].ty.size().into()),
            _ => (0, body.integer_value(body.resolve(data.raw[2])).map_or(UNBOUNDED, |size| size as u64)),
        };
        let reads = operand == 1 || matches!(data.operator, Operator::Fetch | Operator::CompareMemory);
        let mode = if reads { Mode::Read } else { Mode::Write };
        let access = self.bytes(unit, body, body.resolve(data.raw[operand]), offset, size);
        Access { tag: data.tag(), mode, position: data.position, ..access }
    }

    /// An untagged read of some bytes.
    #[inline]
    pub fn bytes(&self, unit: &Unit, body: &Body, address: Tuple, offset: i64, size: u64) -> Access {
        let (pointer, offset) = split_address(body, address, offset);
        let root = self.root(body, pointer);
        let (object, formal, position) = (self.object(unit, body, root), Tuple::NONE, Position::UNKNOWN);
        Access { pointer, offset, size, tag: Tag::NONE, mode: Mode::Read, root, object, formal, position }
    }

    #[inline]
    pub fn root(&self, body: &Body, mut pointer: Tuple) -> Tuple {
        for _ in 0..16 {
            match self.roots.get(pointer) {
                Some(&Tuple::NONE) => return pointer,
                Some(&root) if !body[root].is_gone() => return root,
                Some(&root) if body[root].operator == Operator::Forward => pointer = body.resolve(root),
                None if matches!(body[pointer].operator, Operator::Offset | Operator::Materialize) => {
                    pointer = body.operand(pointer, 0);
                }
                _ => break,
            }
        }
        pointer
    }

    #[inline]
    pub fn object(&self, unit: &Unit, body: &Body, root: Tuple) -> Object {
        let data = &body[root];
        match data.operator {
            Operator::LocalAddress | Operator::StackAllocate => Object::Frame,
            Operator::GlobalAddress => match unit.module.symbols[data.symbol()].definition {
                Definition::Alias(_) => Object::Unknown,
                _ => Object::Global(data.symbol()),
            },
            Operator::Parameter => parameter_object(unit.module, body.symbol, data.immediate as usize),
            Operator::Fetch => Object::Unknown,
            _ if self.roots.get(root) != Some(&Tuple::NONE) => Object::Anything,
            Operator::Call if allocates(unit, body, root) => Object::Fresh,
            _ => Object::Unknown,
        }
    }

    /// Whether a pointer of unknown origin may reach what is accessed.
    #[inline]
    pub fn is_exposed(&self, unit: &Unit, body: &Body, access: &Access) -> bool {
        let leaks = || self.escapes.get(access.root).is_none_or(|&ways| ways & !super::escape::RETURNED != 0);
        match access.object {
            Object::Frame => {
                let data = &body[access.root];
                let is_local = data.operator == Operator::LocalAddress;
                leaks()
                    || self.frame_escapes
                    || is_local && body.tables.locals[data.local()].aliasing == Aliasing::Pointer
            }
            Object::Fresh | Object::Restricted(_) => leaks(),
            Object::Global(symbol) => is_exposed_symbol(unit, symbol) || leaks(),
            _ => true,
        }
    }

    /// Whether nothing can write what is accessed.
    #[inline]
    pub fn is_immutable(unit: &Unit, access: &Access) -> bool {
        matches!(access.object, Object::Global(symbol) if unit.globals.is_constant(unit.module, symbol))
            || access.mode == Mode::Read && Mode::Read.classes(unit.module, access.tag).is_empty()
    }

    /// The data that pointers of unknown origin can reach in this routine alone.
    pub fn mingled_symbols(&self) -> &[Symbol] {
        &self.mingled_symbols
    }

    /// Whether a slot of a call holds the address of a large argument or result.
    pub fn is_aggregate_slot(unit: &Unit, body: &Body, call: Tuple, slot: usize) -> bool {
        let signature = &unit.module.signatures[body[call].signature()];
        slot == 0 && signature.result_in_memory || super::large_argument(unit.module, signature, slot).is_some()
    }
}

/// Asking about interference.
impl Aliases {
    /// Whether two accesses, of which one writes, may touch the same byte.
    #[inline]
    pub fn may_overlap(&self, unit: &Unit, body: &Body, first: &Access, second: &Access) -> bool {
        if first.pointer == second.pointer {
            return ranges_overlap(first, second);
        }
        if first.root == second.root && have_equal_parts(body, first.pointer, second.pointer) {
            return ranges_overlap(first, second);
        }
        // Within one variable the oracle is not asked, so that punning through a union or a cast works.
        let is_one_variable = first.root == second.root && matches!(first.object, Object::Frame);
        (is_one_variable || first.classes(unit).overlaps(second.classes(unit)))
            && self.may_share_object(unit, body, first, second)
    }

    /// Whether a tuple may write bytes of the access.
    #[inline]
    pub fn may_write(&self, unit: &Unit, body: &Body, tuple: Tuple, access: &Access) -> bool {
        match body[tuple].operator {
            Operator::Store | Operator::CopyMemory | Operator::FillMemory => {
                self.may_overlap(unit, body, &self.access(unit, body, tuple), access)
            }
            _ if !writes_memory(body, tuple) || Self::is_immutable(unit, access) => false,
            Operator::Call => self.call_may_touch(unit, body, tuple, Mode::Write, access),
            Operator::StackRestore => body[access.root].operator != Operator::LocalAddress,
            _ => self.is_open_to_unknown_code(unit, body, access),
        }
    }

    /// Whether a tuple may read bytes of the access. A check reads what its failure routine can.
    #[inline]
    pub fn may_read(&self, unit: &Unit, body: &Body, tuple: Tuple, access: &Access) -> bool {
        let through = |operand| self.may_overlap(unit, body, &self.access_through(unit, body, tuple, operand), access);
        match body[tuple].operator {
            Operator::Fetch => through(0),
            Operator::CopyMemory => through(1),
            Operator::CompareMemory => through(0) || through(1),
            Operator::Call => self.call_may_touch(unit, body, tuple, Mode::Read, access),
            operator => {
                operator.has(attribute::READS | attribute::RAISES) && self.is_open_to_unknown_code(unit, body, access)
            }
        }
    }

    #[inline]
    fn is_open_to_unknown_code(&self, unit: &Unit, body: &Body, access: &Access) -> bool {
        matches!(access.object, Object::Global(_)) || self.is_exposed(unit, body, access)
    }

    fn may_share_object(&self, unit: &Unit, body: &Body, first: &Access, second: &Access) -> bool {
        use Object::{Anything, Frame, Fresh, Global, Parameter, Restricted, Unknown};
        if first.root == second.root {
            return !self.is_kept_apart(body, first, second) && !self.is_kept_apart(body, second, first);
        }
        let shares = match (first.object, second.object) {
            (Anything, _) | (_, Anything) => return true,
            (Unknown, _) => self.is_exposed(unit, body, second),
            (_, Unknown) => self.is_exposed(unit, body, first),
            (Parameter(_), Parameter(_)) => true,
            (Parameter(_), Global(symbol)) | (Global(symbol), Parameter(_)) => is_exposed_symbol(unit, symbol),
            (Global(one), Global(other)) => one == other,
            (Frame | Fresh | Restricted(_), _) | (_, Frame | Fresh | Restricted(_)) => false,
        };
        shares
            && !Self::is_immutable(unit, first)
            && !Self::is_immutable(unit, second)
            && !self.is_kept_apart(body, first, second)
            && !self.is_kept_apart(body, second, first)
    }

    /// Whether `based` goes through a no-alias formal of an inlined call, and `other`, in that call too, does not.
    #[inline]
    fn is_kept_apart(&self, body: &Body, based: &Access, other: &Access) -> bool {
        if based.formal == Tuple::NONE {
            return false;
        }
        let positions = &body.tables.positions;
        let call = positions[body[based.formal].position].inlined_at;
        let lies_in_call = |access: &Access| {
            let outward = |&position: &Position| positions.get(position).map(|data| data.inlined_at);
            std::iter::successors(Some(access.position), outward).skip(1).take(32).any(|position| position == call)
        };
        let is_of_another = |&formal: &Tuple| {
            formal == Tuple::NONE || formal != based.formal && positions[body[formal].position].inlined_at == call
        };
        self.formals.get(other.pointer).is_some_and(is_of_another) && lies_in_call(based) && lies_in_call(other)
    }

    fn call_may_touch(&self, unit: &Unit, body: &Body, call: Tuple, mode: Mode, access: &Access) -> bool {
        let declared = body.callee(call).map_or(Purity::Impure, |callee| unit.module.symbols[callee].attributes.purity);
        let summary = unit.call_summary(body, call).filter(|_| !body[call].flags.has(Flags::HANDLED));
        let (reach, classes) = (summary.map(|summary| summary.reach(mode)), access.classes(unit));
        let is_allowed = mode.is_allowed_by(declared) && mode.classes(unit.module, body[call].tag()).overlaps(classes);
        let touches_unpassed = match (reach.filter(|reach| !reach.is_unknown), access.object) {
            (_, Object::Anything) => true,
            (None, _) => self.is_open_to_unknown_code(unit, body, access),
            (Some(reach), Object::Global(symbol)) if reach.symbols.binary_search(&symbol).is_ok() => true,
            (Some(reach), object) => {
                matches!(object, Object::Unknown | Object::Parameter(_)) && reach.exposed_classes.overlaps(classes)
                    || reach.indirect_classes.overlaps(classes) && self.is_exposed(unit, body, access)
            }
        };
        if is_allowed && touches_unpassed {
            return true;
        }
        let is_variadic = unit.module.signatures[body[call].signature()].signature.named.is_some();
        let mut arguments = body.operands(call).skip(1).enumerate();
        arguments.any(|(slot, argument)| {
            if body[argument].ty != Type::Ptr || body[argument].operator == Operator::Literal {
                return false;
            }
            let is_used = if Self::is_aggregate_slot(unit, body, call, slot) {
                mode == Mode::Read || slot == 0 && unit.module.signatures[body[call].signature()].result_in_memory
            } else {
                let uses = |reach: &Reach| reach.slots & slot_bit(slot) != 0 && reach.slot_classes.overlaps(classes);
                // A pointer that is only lent does not escape, even if the callee has lost sight of it.
                let is_lost = summary.is_some_and(|summary| summary.kept_slots & slot_bit(slot) != 0) || is_variadic;
                let may_use_lost =
                    |reach: &Reach| is_lost && (reach.is_unknown || reach.indirect_classes.overlaps(classes));
                is_allowed && reach.is_none_or(|reach| uses(reach) || may_use_lost(reach))
            };
            let plain = Access { formal: Tuple::NONE, ..*access };
            is_used && self.may_share_object(unit, body, &self.bytes(unit, body, argument, 0, UNBOUNDED), &plain)
        })
    }
}

impl Access {
    #[inline]
    fn classes<'a>(&self, unit: &Unit<'a>) -> &'a Classes {
        self.mode.classes(unit.module, self.tag)
    }

    pub fn tagged(self, tag: Tag) -> Access {
        Access { tag, ..self }
    }

    /// Whether every byte of `other` is one of these.
    #[inline]
    pub fn covers(&self, other: &Access) -> bool {
        let start = other.offset.wrapping_sub(self.offset) as u64;
        self.pointer == other.pointer && self.size != UNBOUNDED && start <= self.size && other.size <= self.size - start
    }
}

/// Whether memory may differ after the tuple, on some path from it.
#[inline]
pub(crate) fn writes_memory(body: &Body, tuple: Tuple) -> bool {
    let data = &body[tuple];
    data.operator.has(attribute::WRITES) || data.operator == Operator::Check && data.flags.has(Flags::HANDLED)
}

#[inline]
fn ranges_overlap(first: &Access, second: &Access) -> bool {
    (second.offset.wrapping_sub(first.offset) as u64) < first.size
        || (first.offset.wrapping_sub(second.offset) as u64) < second.size
}

/// Whether two addresses are the same sum, which value numbering has not merged yet.
#[inline]
fn have_equal_parts(body: &Body, first: Tuple, second: Tuple) -> bool {
    body[first].operator == Operator::Offset
        && body[second].operator == Operator::Offset
        && body.operands(first).eq(body.operands(second))
}

#[inline]
fn is_exposed_symbol(unit: &Unit, symbol: Symbol) -> bool {
    unit.globals.usage(symbol).escapes && unit.module.symbols[symbol].attributes.aliasing != Aliasing::Unaliased
}

pub(super) fn allocates(unit: &Unit, body: &Body, call: Tuple) -> bool {
    body.callee(call).is_some_and(|callee| {
        unit.module.symbols[callee].attributes.allocates || unit.summary(callee).is_some_and(|known| known.allocates)
    })
}

fn parameter_object(module: &Module, routine: Symbol, slot: usize) -> Object {
    let signature = module.signature_of(routine);
    match super::formal_of(signature, slot) {
        None => Object::Restricted(slot),
        Some(formal) if formal.no_alias => Object::Restricted(slot),
        Some(formal) => match formal.passed {
            Passed::Aggregate(layout) if module.layouts[layout].pieces.is_none() => Object::Frame,
            _ => Object::Parameter(slot),
        },
    }
}

//! Checks single tuples: their types, flags and payloads.

use super::Verdict;
use crate::body::Body;
use crate::module::check_extent;
use crate::operator::attribute;
use crate::routine::{Block, LocalId, RoutineTables};
use crate::signature::SignatureData;
use crate::symbol::SymbolData;
use crate::tuple::{CERTAIN, TupleData};
use crate::typing::check_types;
use crate::{Flags, Layout, Module, Operator, Ordering, Symbol, Tuple, Type};

pub(super) fn check_floating(module: &Module, routine: Symbol, tables: &RoutineTables, data: &TupleData) -> Verdict {
    check_types(data.operator, data.ty, &[])?;
    check_common(module, tables, data)?;
    let bare = TupleData::new(data.operator, data.ty, &[]).at(data.position);
    let named = || module.symbols.get(data.symbol()).ok_or("it names a symbol that is not of this module");
    let mut ancestors = std::iter::successors(Some(routine), |&inner| module.symbols.get(inner).map(|e| e.parent));
    let canonical = match data.operator {
        Operator::Literal => TupleData::literal(data.ty, data.bits()).at(data.position),
        Operator::Parameter => {
            let slot = module.signature_of(routine).argument_slots.get(data.immediate as usize);
            require!(slot == Some(&data.ty), "argument slot {} is not a {}", data.immediate, data.ty)?;
            bare.with_immediate(data.immediate)
        }
        Operator::GlobalAddress => named().map(|_| bare.with_reference(data.reference))?,
        Operator::LocalAddress => {
            require!(tables.locals.get(data.local()).is_some(), "it names a local that is not of this routine")?;
            bare.with_reference(data.reference)
        }
        Operator::OuterAddress => {
            let owner = named()?;
            require!(ancestors.skip(1).any(|outer| outer == data.symbol()), "`{}` does not enclose it", owner.name)?;
            let local = u32::try_from(data.immediate).map_or(LocalId::NONE, LocalId);
            let exists = owner.routine().is_some_and(|outer| outer.tables.locals.get(local).is_some());
            require!(exists, "`{}` has no local {}", owner.name, data.immediate)?;
            bare.with_reference(data.reference).with_immediate(data.immediate)
        }
        Operator::Link => {
            let callee = named()?;
            let is_visible = callee.parent != Symbol::NONE && ancestors.any(|outer| outer == callee.parent);
            require!(is_visible, "`{}` is not nested in this routine or in one around it", callee.name)?;
            bare.with_reference(data.reference)
        }
        Operator::MachineAddress => *data,
        _ => bare,
    };
    require!(*data == canonical, "the `{}` has stray bits", data.operator.name())
}

#[inline]
fn check_common(module: &Module, tables: &RoutineTables, data: &TupleData) -> Verdict {
    require!(tables.positions.get(data.position).is_some(), "its position is not of this routine")?;
    require!(data.ty != Type::F80 || module.target().long_double == Type::F80, "the target has no f80")?;
    if data.flags == Flags::NONE {
        return Ok(());
    }
    let stray = data.flags.without(allowed_flags(data));
    let name = || Flags::NAMES.iter().find(|(flag, _)| stray.has(*flag)).map_or("unknown", |(_, name)| name);
    require!(stray == Flags::NONE, "the flag `{}` does not apply to `{}` of {}", name(), data.operator.name(), data.ty)
}

fn allowed_flags(data: &TupleData) -> Flags {
    use Operator::*;
    let is_integer = data.ty.lane().is_integer();
    match data.operator {
        Add | Sub | Mul | ShiftLeft | Truncate => (Flags::NO_SIGNED_WRAP | Flags::NO_UNSIGNED_WRAP).when(is_integer),
        SignExtend => Flags::NO_UNSIGNED_WRAP,
        Negate => Flags::NO_SIGNED_WRAP.when(is_integer),
        Div | UnsignedDiv | ShiftRight | UnsignedShiftRight => Flags::EXACT.when(is_integer),
        LeadingZeros | TrailingZeros => Flags::NONZERO,
        Fetch | Store => Flags::VOLATILE | Flags::UNALIGNED,
        CopyMemory => Flags::VOLATILE | Flags::OVERLAPPING,
        FillMemory | CompareMemory => Flags::VOLATILE,
        Call | MachineCall => Flags::HANDLED | Flags::TAIL | Flags::MUST_TAIL,
        Check | Raise => Flags::HANDLED,
        _ => Flags::NONE,
    }
}

/// Checks a tuple that is in a block, and whose operands exist.
pub(super) fn check_tuple(module: &Module, body: &Body, tuple: Tuple) -> Verdict {
    let data = &body[tuple];
    check_common(module, &body.tables, data)?;
    if data.operator.has(attribute::LIST) {
        require!(data.operator.facts().result.contains(data.ty), "it cannot give a {}", data.ty)?;
        return match data.operator {
            Operator::Call => check_call(module, body, tuple),
            Operator::Return => check_slots(body, tuple, 0, &module.signature_of(body.symbol).result_slots),
            _ => Ok(()),
        };
    }
    let mut types = [Type::Void; 3];
    body.operands(tuple).zip(&mut types).for_each(|(operand, ty)| *ty = body[operand].ty);
    check_types(data.operator, data.ty, &types[..data.operator.arity()])?;
    check_payload(module, body, tuple, types[0])
}

fn check_payload(module: &Module, body: &Body, tuple: Tuple, first: Type) -> Verdict {
    use Operator::*;
    let (data, number) = (&body[tuple], body[tuple].immediate);
    let below = |limit: i64| require!((0..limit).contains(&number), "its number {number} is not below {limit}");
    match data.operator {
        ExtractLane | InsertLane => below(first.lanes().into()),
        Shuffle => {
            let digit = |lane: u32| (number as u64 >> (4 * lane)) as u32 & 15;
            require!((0..first.lanes()).all(|lane| digit(lane) < first.lanes()), "it names a lane that does not exist")
        }
        SignedWiden | UnsignedWiden | Caught => below(2),
        Branch => below(CERTAIN + 1),
        AtomicFetch | AtomicStore | AtomicSwap | AtomicAdd | CompareSwap | Fence => {
            below(Ordering::SequentiallyConsistent as i64 + 1)
        }
        CopyMemory | FillMemory | CompareMemory | StackAllocate => {
            check_extent(0, u32::try_from(number).unwrap_or(0)).map_err(|cause| format!("it {cause}"))
        }
        Result => {
            let call = &body[body.operand(tuple, 0)];
            let signature = module.signatures.get(call.signature()).filter(|_| call.operator == Call);
            let slot = signature.and_then(|signature| signature.result_slots.get(number as usize));
            let is_generated = call.operator == MachineCall;
            require!(is_generated || slot == Some(&data.ty), "its operand is not a call with such a result")
        }
        Check => {
            let is_outer_routine = |entry: &SymbolData| entry.is_routine() && entry.parent == Symbol::NONE;
            let can_call = module.symbols.get(data.symbol()).is_some_and(is_outer_routine);
            require!(can_call, "what it calls on failure is not an outer routine")?;
            require!(module.takes_failures(data.symbol()), "what it calls on failure does not take (i32, ptr, i32)")?;
            require!(i32::try_from(number).is_ok() || u32::try_from(number).is_ok(), "its kind has more than 32 bits")
        }
        VaStart => require!(module.signature_of(body.symbol).signature.named.is_some(), "the routine is not variadic"),
        VaArgAggregate => require!(module.layouts.get(Layout(data.reference)).is_some(), "it names an unknown layout"),
        _ => Ok(()),
    }
}

fn call_signature<'a>(module: &'a Module, call: &TupleData) -> Result<&'a SignatureData, &'static str> {
    let is_handle = u32::try_from(call.immediate).is_ok();
    module.signatures.get(call.signature()).filter(|_| is_handle).ok_or("its signature is not of this module")
}

fn check_call(module: &Module, body: &Body, call: Tuple) -> Verdict {
    let signature = call_signature(module, &body[call])?;
    require!(body.operands(call).next().is_some_and(|callee| body[callee].ty == Type::Ptr), "it calls no address")?;
    require!(body[call].ty == signature.call_type(), "its signature gives {}", signature.call_type())?;
    check_slots(body, call, 1, &signature.argument_slots)
}

/// Checks the operands from `first` on against the slots of a signature.
fn check_slots(body: &Body, tuple: Tuple, first: usize, slots: &[Type]) -> Verdict {
    let given = body.operands(tuple).skip(first).map(|operand| body[operand].ty);
    let list = |types: &mut dyn Iterator<Item = Type>| types.map(Type::name).collect::<Vec<_>>().join(", ");
    require!(
        given.clone().eq(slots.iter().copied()),
        "it passes ({}) where the signature has ({})",
        list(&mut given.clone()),
        list(&mut slots.iter().copied())
    )
}

/// Checks that `rest`, the tuples after a call, only return its results.
pub(super) fn check_must_tail(module: &Module, body: &Body, call: Tuple, rest: &[Tuple]) -> Verdict {
    if body[call].operator != Operator::Call {
        return Ok(());
    }
    let results = &call_signature(module, &body[call])?.result_slots;
    let is_result = |slot: usize, value: Tuple| match results.len() {
        1 => value == call,
        _ => {
            body[value].operator == Operator::Result
                && body.operand(value, 0) == call
                && body[value].immediate == slot as i64
        }
    };
    let next = rest.iter().find(|&&tuple| !body[tuple].is_gone() && body[tuple].operator != Operator::Result);
    let returns_results = next.is_some_and(|&last| {
        body[last].operator == Operator::Return
            && body.raw_operands(last).len() == results.len()
            && body.operands(last).enumerate().all(|(slot, value)| is_result(slot, value))
    });
    require!(returns_results, "a guaranteed tail call must be followed by a return of its results")
}

/// Checks the table of the switch that ends `block`.
pub(super) fn check_cases(body: &Body, block: Block) -> Verdict {
    let (switch, successors) = (body.terminator(block), body[block].successors.len());
    require!(successors > 0, "it has no successor")?;
    let ty = body[body.operand(switch, 0)].ty;
    let mut previous = None;
    for case in &body.tables.switches[body[switch].switch_table()] {
        let (low, high) = (case.low, case.high);
        require!(
            low <= high && ty.normalize(low) == low && ty.normalize(high) == high,
            "{low}..{high} is no range of {ty}"
        )?;
        require!(previous < Some(low), "its cases overlap or are out of order at {low}")?;
        require!((case.successor as usize) < successors, "case {low} has no successor")?;
        previous = Some(high);
    }
    Ok(())
}

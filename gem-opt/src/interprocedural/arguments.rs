//! Constant and dead arguments. A parameter that every call gives the same constant becomes that constant, and an
//! argument that its callee never reads becomes undefined, so that no caller computes or passes it. Signatures stay.
//!
//! Cost: three scans of the compact routines.
//! Paper: Callahan, Cooper, Kennedy and Torczon, "Interprocedural Constant Propagation", 1986.

use gem_il::internal::{Definition, Routine, Table, TupleData};
use gem_il::{Linkage, Module, Operator, Symbol};

use super::globals::Globals;
use super::signatures_agree;
use crate::memory::large_argument;

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    /// The callee does not read it.
    Dead,
    /// No call has been seen yet.
    Open,
    Constant(TupleData),
    Varying,
}

pub(crate) fn run(module: &mut Module) {
    let mut slots = initial_slots(module);
    for (caller, routine) in module.routines() {
        for (call, callee) in direct_calls(routine) {
            if !signatures_agree(module, call.signature(), module.symbols[callee].signature) {
                slots[callee].clear();
            }
            let arguments = &routine.lists[call.list_range()][1..];
            for ((slot, &argument), index) in slots[callee].iter_mut().zip(arguments).zip(0..) {
                let value = routine.tuples[argument];
                *slot = match (*slot, value.operator) {
                    (Slot::Dead, _) | (_, Operator::Undefined) => *slot,
                    (_, Operator::Parameter) if caller == callee && value.immediate == index => *slot,
                    (Slot::Open, Operator::Literal | Operator::GlobalAddress) => Slot::Constant(value),
                    (Slot::Constant(known), _) if known == value.at(known.position) => *slot,
                    _ => Slot::Varying,
                };
            }
        }
    }
    for symbol in module.symbols.keys() {
        if let Definition::Routine(routine) = &mut module.symbols[symbol].definition {
            drop_arguments(routine, &slots);
            for data in routine.tuples.values_mut().iter_mut().filter(|data| data.operator == Operator::Parameter) {
                if let Some(&Slot::Constant(value)) = slots[symbol].get(data.immediate as usize) {
                    *data = value.at(data.position);
                }
            }
        }
    }
}

/// The slots of each internal routine, before any call is looked at.
fn initial_slots(module: &Module) -> Table<Symbol, Vec<Slot>> {
    let (globals, mut all) = (Globals::of(module), Table::filled(module.symbols.len(), Vec::new()));
    for (symbol, routine) in module.routines() {
        let signature = module.signature_of(symbol);
        if module.symbols[symbol].attributes.linkage != Linkage::Internal || signature.signature.named.is_some() {
            continue;
        }
        let mut slots = vec![Slot::Dead; signature.argument_slots.len()];
        for data in routine.tuples.values().iter().filter(|data| data.operator == Operator::Parameter) {
            slots[data.immediate as usize] = if globals.usage(symbol).escapes { Slot::Varying } else { Slot::Open };
        }
        // The calling convention itself reads the addresses of large aggregates.
        for (index, slot) in slots.iter_mut().enumerate() {
            if index == 0 && signature.result_in_memory || large_argument(module, signature, index).is_some() {
                *slot = Slot::Varying;
            }
        }
        all[symbol] = slots;
    }
    all
}

fn direct_calls(routine: &Routine) -> impl Iterator<Item = (TupleData, Symbol)> {
    let calls = routine.tuples.values().iter().filter(|data| data.operator == Operator::Call);
    calls.filter_map(|&call| {
        let target = &routine.tuples[routine.lists[call.list_range().start]];
        (target.operator == Operator::GlobalAddress).then(|| (call, target.symbol()))
    })
}

fn drop_arguments(routine: &mut Routine, slots: &Table<Symbol, Vec<Slot>>) {
    for (call, callee) in direct_calls(routine).collect::<Vec<_>>() {
        for (slot, place) in slots[callee].iter().zip(call.list_range().skip(1)) {
            if matches!(slot, Slot::Dead | Slot::Constant(_)) {
                let ty = routine.tuples[routine.lists[place]].ty;
                routine.lists[place] = routine.tuples.push(TupleData::new(Operator::Undefined, ty, &[]));
            }
        }
    }
}

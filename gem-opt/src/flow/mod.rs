//! Passes that reshape the flow graph.

pub(crate) mod chains;
pub(crate) mod clean;
pub(crate) mod edges;
pub(crate) mod switches;
pub(crate) mod tables;
pub(crate) mod tail_calls;
pub(crate) mod tails;
pub(crate) mod thread;

use gem_il::internal::{Block, Body, Dominators};
use gem_il::{Flags, Module, Operator, Tuple};

/// Whether a tuple may be duplicated or merged with its like, with phis to join its values.
pub(crate) fn can_copy(body: &Body, module: &Module, tuple: Tuple) -> bool {
    let data = &body[tuple];
    match data.operator {
        _ if data.flags.has(Flags::HANDLED | Flags::MUST_TAIL) => false,
        Operator::Call => {
            module.signatures[data.signature()].result_slots.len() <= 1
                && !body.callee(tuple).is_some_and(|callee| module.symbols[callee].attributes.returns_twice)
        }
        operator => !matches!(operator, Operator::Caught | Operator::NoAlias | Operator::Result),
    }
}

/// The one value that a phi can stand for. Undefined operands are passed over if the value is available anyway.
pub(crate) fn sole_operand(body: &Body, phi: Tuple, dominators: Option<&Dominators>) -> Option<Tuple> {
    let (mut sole, mut undefined) = (None, None);
    for operand in body.operands(phi).filter(|&operand| operand != phi) {
        if body[operand].operator == Operator::Undefined {
            undefined = Some(operand);
        } else if *sole.get_or_insert(operand) != operand {
            return None;
        }
    }
    let is_available = |&value: &Tuple| match (body.block_of[value], body.block_of[phi]) {
        (Block::NONE, _) => body[value].operator.is_floating(),
        (home, here) => home != here && dominators.is_some_and(|tree| tree.dominates(home, here)),
    };
    if sole.is_some() { sole.filter(|value| undefined.is_none() || is_available(value)) } else { undefined }
}

/// Adds an edge on which the phis of `to` get what they get from its predecessor number `model`.
pub(crate) fn add_edge_like(body: &mut Body, from: Block, to: Block, model: usize) {
    body.add_edge(from, to);
    for index in 0..body[to].phis.len() {
        let phi = body[to].phis[index];
        if body[phi].operator == Operator::Phi {
            body.push_operand(phi, body.operand(phi, model));
        }
    }
}

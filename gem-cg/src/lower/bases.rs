//! Base binding: where the address of a global takes instructions of its own, the accesses to it between two calls of one
//! block share a register. In loops the optimizer has done this already.

use gem_il::internal::{AddressBase, AddressMode, Arrange, Block, Body, TupleData};
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

use crate::Unit;

/// So many bases are remembered, which bounds the registers that they take.
const MOST_BASES: usize = 6;

pub(super) fn bind(body: &mut Body, unit: &Unit) {
    let mode = AddressMode { base: AddressBase::Global, scale: 0, offset: 0 };
    let is_direct = unit.target.is_legal_address(Type::I64, mode);
    let mut bindings = Vec::new();
    for block in body.blocks.keys() {
        bind_in_block(body, block, &mut bindings, |address| !is_direct || !unit.is_near(address.symbol()));
        bindings.arrange();
        bindings.drain(..).rev().for_each(|(place, base)| body[block].tuples.insert(place, base));
    }
}

/// Adds each new tuple to `bindings`, with its place.
fn bind_in_block(
    body: &mut Body,
    block: Block,
    bindings: &mut Vec<(usize, Tuple)>,
    is_costly: impl Fn(&TupleData) -> bool,
) {
    /// Inserting is linear in the block.
    const MOST_BINDINGS: usize = 256;
    // Each address with the place of its first access, and its register once it has a second.
    let mut bases: SmallVec<[(Tuple, usize, Option<Tuple>); MOST_BASES]> = SmallVec::new();
    for place in 0..body[block].tuples.len() {
        let access = body[block].tuples[place];
        let (operator, address) = (body[access].operator, body[access].raw[0]);
        if operator == Operator::MachineCall {
            bases.clear();
        }
        if !matches!(operator, Operator::Fetch | Operator::Store)
            || body[address].operator != Operator::GlobalAddress
            || !is_costly(&body[address])
            || bindings.len() == MOST_BINDINGS
        {
            continue;
        }
        let Some((_, first, register)) = bases.iter_mut().find(|base| base.0 == address) else {
            if bases.len() == MOST_BASES {
                bases.remove(0);
            }
            bases.push((address, place, None));
            continue;
        };
        body[access].raw[0] = *register.get_or_insert_with(|| {
            let user = body[block].tuples[*first];
            let base =
                body.create(TupleData::new(Operator::Materialize, Type::Ptr, &[address]).at(body[user].position));
            (body.block_of[base], body[user].raw[0]) = (block, base);
            bindings.push((*first, base));
            base
        });
    }
}

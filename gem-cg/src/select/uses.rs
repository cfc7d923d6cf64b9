//! Finds out how each tuple is used, and from that whether its users may compute it themselves.

use gem_il::internal::{Block, Body, Loops, Table, attribute};
use gem_il::{Flags, Operator, Tuple, Type};

#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    /// Equal for two tuples of one block if nothing writes memory between them.
    pub epoch: u32,
    /// It stops at 255.
    pub count: u8,
    pub is_live: bool,
    kinds: u8,
}

const BY_PHI: u8 = 1;
const IN_OTHER_BLOCK: u8 = 1 << 1;
const IN_OTHER_LOOP: u8 = 1 << 2;
/// By something that is not an address or the making of one.
const AS_VALUE: u8 = 1 << 3;
/// By something that is not a branch or the condition of a select.
const AS_NUMBER: u8 = 1 << 4;

pub(super) fn count(body: &Body, loops: &Loops, uses: &mut Table<Tuple, Uses>) {
    uses.reset(body.tuples.len(), Uses::default());
    let note =
        |uses: &mut Uses, kinds: u8| (uses.count, uses.kinds) = (uses.count.saturating_add(1), uses.kinds | kinds);
    for &phi in loops.order().iter().flat_map(|&block| &body[block].phis) {
        body.raw_operands(phi)
            .iter()
            .for_each(|&input| note(&mut uses[input], BY_PHI | IN_OTHER_BLOCK | AS_VALUE | AS_NUMBER));
    }
    let mut epoch = 0;
    for &block in loops.order().iter().rev() {
        epoch += 1;
        for &tuple in body[block].tuples.iter().rev() {
            let data = &body[tuple];
            epoch += u32::from(data.operator.has(attribute::WRITES) || data.flags.has(Flags::VOLATILE));
            uses[tuple].epoch = epoch;
            if uses[tuple].count == 0 && !data.has_effect() {
                continue;
            }
            uses[tuple].is_live = true;
            for (index, &operand) in body.raw_operands(tuple).iter().enumerate() {
                let mut kinds = match (data.operator, index) {
                    (Operator::Fetch | Operator::Store, 0) => AS_NUMBER,
                    (Operator::Add, _) if data.ty == Type::Ptr => AS_NUMBER,
                    (Operator::Branch | Operator::Select, 0) => AS_VALUE,
                    _ => AS_VALUE | AS_NUMBER,
                };
                let home = body.block_of[operand];
                if home != block && home != Block::NONE {
                    kinds |= IN_OTHER_BLOCK
                        | if loops.innermost(home) == loops.innermost(block) { 0 } else { IN_OTHER_LOOP };
                }
                note(&mut uses[operand], kinds);
            }
        }
    }
}

/// One use in the same block can take over a tuple. Several uses can each repeat a comparison or a part of an address.
pub(super) fn can_fold(body: &Body, tuple: Tuple, uses: &Uses) -> bool {
    let data = &body[tuple];
    if data.has_effect() || !(data.operator.is_pure() || data.operator == Operator::Fetch) {
        return false;
    }
    if uses.count == 1 && uses.kinds & IN_OTHER_BLOCK == 0 {
        return true;
    }
    let lacks = |kinds: u8| uses.kinds & kinds == 0;
    let is_by_literal = || body[data.raw[1]].operator == Operator::Literal;
    match data.operator {
        Operator::Add if data.ty == Type::Ptr && is_by_literal() && lacks(BY_PHI) => {
            let base = body[data.raw[0]].operator;
            base != Operator::Add || lacks(IN_OTHER_LOOP)
        }
        Operator::Add if data.ty == Type::Ptr => lacks(AS_VALUE | IN_OTHER_LOOP),
        Operator::ShiftLeft => is_by_literal() && lacks(AS_VALUE | IN_OTHER_LOOP),
        operator => operator.is_comparison() && data.ty == Type::Bool && lacks(AS_NUMBER | IN_OTHER_LOOP),
    }
}

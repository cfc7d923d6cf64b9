//! Takes the temporaries out of the way of large aggregates: a copy or an argument reads from the original, a call
//! builds its result where it is wanted, and a routine builds its own result in its caller's memory.
//!
//! Needs: aliases. Preserves: the flow graph. Leaves copies that nothing reads to `remove-dead-stores`.
//! Cost: one walk, and a bounded search back through the block from each copy and large argument.

use gem_il::internal::{Block, Body, Payload, Table};
use gem_il::{Aliasing, Flags, Operator, Tag, Tuple, Type};

use super::alias::{Aliases, Object};
use super::large_argument;
use crate::context::{Changed, Context, Unit};

/// How many tuples a search goes back.
const FARTHEST: usize = 48;

struct Forwarder<'a> {
    unit: Unit<'a>,
    aliases: &'a Aliases,
    uses: &'a mut Table<Tuple, u32>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let is_copy = |&tuple: &Tuple| {
        copied_size(body, tuple).is_some()
            && body.operands(tuple).any(|side| body[side].operator == Operator::LocalAddress)
    };
    if body.tables.locals.is_empty() || !body.blocks.values().iter().flat_map(|block| &block.tuples).any(is_copy) {
        return Changed::Nothing;
    }
    let (aliases, unit) = (context.aliases(body), context.unit);
    context.with_scratch(|uses: &mut Table<Tuple, u32>, context| {
        body.count_uses(uses);
        let (mut forwarder, mut changed) = (Forwarder { unit, aliases: &aliases, uses }, Changed::Nothing);
        for block in body.blocks.keys() {
            for index in 0..body[block].tuples.len() {
                let position = body[body[block].tuples[index]].position;
                if forwarder.visit(body, block, index) {
                    context.remark(body, position, || "bypassed a temporary copy of an aggregate".into());
                    changed = Changed::Tuples;
                }
            }
        }
        changed |= Changed::Tuples.when(forwarder.build_result_in_place(body).is_some());
        if changed != Changed::Nothing {
            body.sweep();
        }
        changed
    })
}

fn copied_size(body: &Body, tuple: Tuple) -> Option<u64> {
    let data =
        Some(&body[tuple]).filter(|data| data.operator == Operator::CopyMemory && !data.flags.has(Flags::VOLATILE))?;
    body.integer_value(data.raw[2]).map(|size| size as u64)
}

fn is_whole_local(body: &Body, address: Tuple, size: u64) -> bool {
    body[address].operator == Operator::LocalAddress && body.tables.locals[body[address].local()].size == size
}

impl Forwarder<'_> {
    fn visit(&mut self, body: &mut Body, block: Block, index: usize) -> bool {
        let tuple = body[block].tuples[index];
        if let Some(size) = copied_size(body, tuple) {
            return self
                .retarget_call(body, block, index, size)
                .or_else(|| self.read_original(body, (block, index), 1, size, 1))
                .is_some();
        }
        if body[tuple].operator != Operator::Call {
            return false;
        }
        let (module, mut changed) = (self.unit.module, false);
        for slot in 0..body.raw_operands(tuple).len() - 1 {
            if let Some(layout) = large_argument(module, &module.signatures[body[tuple].signature()], slot) {
                changed |= self.read_original(body, (block, index), slot + 1, layout.size, layout.alignment).is_some();
            }
        }
        changed
    }

    /// Makes an operand that is read name what it was just copied from.
    fn read_original(
        &mut self,
        body: &mut Body,
        (block, index): (Block, usize),
        operand: usize,
        size: u64,
        alignment: u32,
    ) -> Option<()> {
        let (reader, unit, aliases) = (body[block].tuples[index], &self.unit, self.aliases);
        let temporary =
            Some(body.operand(reader, operand)).filter(|&address| body[address].operator == Operator::LocalAddress)?;
        let (earlier, read) =
            (&body[block].tuples[index.saturating_sub(FARTHEST)..index], aliases.bytes(unit, body, temporary, 0, size));
        let place = earlier.iter().rposition(|&tuple| aliases.may_write(unit, body, tuple, &read))?;
        let first = body[earlier[place]];
        let covers = copied_size(body, earlier[place])? >= size
            && first.raw[0] == temporary
            && first.immediate >= alignment.into();
        let original = aliases.bytes(unit, body, first.raw[1], 0, size);
        if !covers || earlier[place..].iter().any(|&tuple| aliases.may_write(unit, body, tuple, &original)) {
            return None;
        }
        // What the reader writes before it has read all must lie elsewhere.
        let is_call = body[reader].operator == Operator::Call;
        let written = match is_call {
            true => unit.module.signatures[body[reader].signature()].result_in_memory.then(|| body.operand(reader, 1)),
            false => Some(body.operand(reader, 0)),
        };
        if written.is_some_and(|written| {
            aliases.may_overlap(unit, body, &aliases.bytes(unit, body, written, 0, u64::MAX), &original)
        }) {
            return None;
        }
        if !is_call {
            let tag = if body[reader].reference == first.reference { first.reference } else { 0 };
            (body[reader].immediate, body[reader].reference) = (body[reader].immediate.min(first.immediate), tag);
        }
        body.set_operand(reader, operand, first.raw[1]);
        self.uses[temporary] -= 1;
        self.uses[first.raw[1]] += 1;
        Some(())
    }

    /// Gives a call the destination of the copy that follows it as the place for its result.
    fn retarget_call(&mut self, body: &mut Body, block: Block, index: usize, size: u64) -> Option<()> {
        let (copy, call, unit) = (body[block].tuples[index], body[block].tuples[index.checked_sub(1)?], &self.unit);
        let [destination, temporary, _] = body[copy].raw;
        let makes_it = body[call].operator == Operator::Call
            && unit.module.signatures[body[call].signature()].result_in_memory
            && body.operand(call, 1) == temporary;
        if !makes_it || !is_whole_local(body, temporary, size) || self.uses[temporary] != 2 {
            return None;
        }
        let wanted = self.aliases.bytes(unit, body, destination, 0, size);
        let is_passed =
            |argument: Tuple| body[argument].ty == Type::Ptr && self.aliases.root(body, argument) == wanted.root;
        let is_private = matches!(wanted.object, Object::Frame) || is_result_address(unit, body, wanted.root);
        let is_aligned = body[copy].immediate >= body.tables.locals[body[temporary].local()].alignment.into();
        if !is_private
            || !is_aligned
            || self.aliases.is_exposed(unit, body, &wanted)
            || body.operands(call).any(is_passed)
        {
            return None;
        }
        body.set_operand(call, 1, destination);
        body.remove(copy);
        Some(())
    }

    /// Replaces by the address of the result the one local that is copied there, last thing, at every return.
    fn build_result_in_place(&self, body: &mut Body) -> Option<()> {
        self.unit.module.signature_of(body.symbol).result_in_memory.then_some(())?;
        let result = body.parameter(0, Type::Ptr);
        let leaves = |&block: &Block| {
            let next = body[block].successors.first().filter(|_| body[block].successors.len() == 1);
            let last = next.filter(|&&next| body[next].tuples.len() == 1).map_or(block, |&next| next);
            body[body.terminator(last)].operator == Operator::Return
        };
        let last_actions =
            body.live_blocks().filter(leaves).filter_map(|block| body[block].tuples.iter().rev().nth(1).copied());
        let copies: Vec<Tuple> =
            last_actions.filter(|&tuple| copied_size(body, tuple).is_some() && body[tuple].raw[0] == result).collect();
        let (local, size) = (body[*copies.first()?].raw[1], copied_size(body, copies[0])?);
        let is_alike = |&copy: &Tuple| body[copy].raw[1] == local && copied_size(body, copy) == Some(size);
        if !is_whole_local(body, local, size)
            || !copies.iter().all(is_alike)
            || self.uses.get(result) != Some(&(copies.len() as u32))
        {
            return None;
        }
        let data = &body.tables.locals[body[local].local()];
        (body[copies[0]].immediate >= data.alignment.into()
            && data.aliasing == Aliasing::Derivable
            && self.aliases.frame_is_private())
        .then_some(())?;
        // The oracle may give the local classes of its own, which are not those that the caller reads the result with.
        let mut accesses = Vec::new();
        for tuple in body.live_blocks().flat_map(|block| body[block].tuples.iter().copied()) {
            let is_inside = |&(_, operand): &(usize, Tuple)| {
                body[operand].ty == Type::Ptr && self.aliases.root(body, operand) == local
            };
            for (place, _) in body.operands(tuple).enumerate().filter(is_inside) {
                match body[tuple].operator {
                    Operator::Call => {
                        Aliases::is_aggregate_slot(&self.unit, body, tuple, place.checked_sub(1)?).then_some(())?
                    }
                    operator if operator.facts().payload == Payload::TagAndNumber => accesses.push(tuple),
                    _ => {}
                }
            }
        }
        accesses.into_iter().for_each(|access| body[access].reference = Tag::NONE.0);
        copies.into_iter().for_each(|copy| body.remove(copy));
        body.release_floating(local);
        body.replace(local, result);
        Some(())
    }
}

fn is_result_address(unit: &Unit, body: &Body, root: Tuple) -> bool {
    (body[root].operator, body[root].immediate) == (Operator::Parameter, 0)
        && unit.module.signature_of(body.symbol).result_in_memory
}

//! Copies of closed loops.

use gem_il::internal::{Block, Body, Loops, TupleData, attribute};
use gem_il::{Flags, Operator, Tuple, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::shape::Shape;

/// What stands for each tuple and block in a copy. What was not copied stands for itself.
#[derive(Default)]
pub(super) struct Copies {
    tuples: FxHashMap<Tuple, Tuple>,
    blocks: FxHashMap<Block, Block>,
}

impl Copies {
    pub fn of(&self, tuple: Tuple) -> Tuple {
        self.tuples.get(&tuple).copied().unwrap_or(tuple)
    }

    pub fn block(&self, block: Block) -> Block {
        self.blocks.get(&block).copied().unwrap_or(block)
    }

    pub fn set(&mut self, original: Tuple, copy: Tuple) {
        self.tuples.insert(original, copy);
    }

    /// The data of a tuple like `original` that uses the copies of its operands.
    pub fn translate(&self, body: &mut Body, original: Tuple) -> TupleData {
        let mut data = body[original];
        let operands: SmallVec<[Tuple; 8]> = body.operands(original).map(|operand| self.of(operand)).collect();
        if data.operator.has(attribute::LIST) {
            return body.with_list(data, &operands);
        }
        data.raw[..operands.len()].copy_from_slice(&operands);
        if data.operator == Operator::Switch {
            let cases = body.tables.switches[data.switch_table()].clone();
            data.reference = body.tables.switches.push(cases).0;
        }
        data
    }

    /// Appends to `to` copies of the tuples of `from`, without its phis.
    pub fn copy_tuples(&mut self, body: &mut Body, from: Block, to: Block) {
        for index in 0..body[from].tuples.len() {
            let original = body[from].tuples[index];
            if !body[original].is_gone() {
                let data = self.translate(body, original);
                self.set(original, body.append(to, data));
            }
        }
    }

    /// Adds an edge from `from` to `to` on which phis get the copies of what they get from `model`.
    pub fn add_edge_like(&self, body: &mut Body, from: Block, to: Block, model: Block) {
        if !body[to].phis.is_empty() {
            let index = body.predecessor_index(model, to);
            for phi in live_phis(body, to) {
                body.push_operand(phi, self.of(body.operand(phi, index)));
            }
        }
        body.add_edge(from, to);
    }

    /// Copies a closed loop, which `can_copy`. The copy leaves to the same blocks, and is entered with the same
    /// values from a copy of the preheader that only jumps and that nothing leads to yet.
    pub fn of_loop(body: &mut Body, loops: &Loops, shape: &Shape) -> Copies {
        let mut copies = Copies::default();
        let blocks = loops.blocks(shape.id);
        for &block in std::iter::once(&shape.preheader).chain(blocks) {
            copies.blocks.insert(block, body.add_block());
        }
        let preheader = copies.block(shape.preheader);
        body.append(preheader, TupleData::new(Operator::Jump, Type::Void, &[]));
        body[preheader].successors.push(copies.block(shape.header));
        for &block in blocks {
            for phi in live_phis(body, block) {
                copies.set(phi, body.add_phi(copies.block(block), body[phi].ty, &[]));
            }
            copies.copy_tuples(body, block, copies.block(block));
        }
        for &block in blocks {
            let copy = copies.block(block);
            body[copy].predecessors = body[block].predecessors.iter().map(|&from| copies.block(from)).collect();
            for phi in live_phis(body, block) {
                body[copies.of(phi)] = copies.translate(body, phi);
            }
            for successor in body[block].successors.clone() {
                if loops.contains(shape.id, successor) {
                    body[copy].successors.push(copies.block(successor));
                } else {
                    copies.add_edge_like(body, copy, successor, block);
                }
            }
        }
        copies
    }
}

pub(crate) fn live_phis(body: &Body, block: Block) -> SmallVec<[Tuple; 8]> {
    body[block].phis.iter().copied().filter(|&phi| !body[phi].is_gone()).collect()
}

/// Whether the loop can be closed and then exist twice.
pub(super) fn can_copy(body: &Body, module: &gem_il::Module, loops: &Loops, shape: &Shape) -> bool {
    shape.tuples(body, loops).all(|tuple| {
        let data = &body[tuple];
        let block = body.block_of[tuple];
        // The block after a handled call cannot have a second predecessor.
        let continues_outside = data.flags.has(Flags::HANDLED)
            && data.operator != Operator::Raise
            && !loops.contains(shape.id, body[block].successors[0]);
        match data.operator {
            _ if continues_outside => false,
            // No phi can merge calls that have several results.
            Operator::Call => {
                module.signatures[data.signature()].result_slots.len() <= 1
                    && !body.callee(tuple).is_some_and(|callee| module.symbols[callee].attributes.returns_twice)
            }
            Operator::NoAlias => false,
            _ => true,
        }
    })
}

/// Makes the preheader choose between the loop, if `condition` holds, and a copy of it. Gives the copy, and moves
/// `shape` to the loop's new preheader.
pub(super) fn add_version(body: &mut Body, loops: &Loops, shape: &mut Shape, condition: Tuple, chance: i64) -> Copies {
    let copies = Copies::of_loop(body, loops, shape);
    let chooser = shape.preheader;
    shape.preheader = body.split_edge(chooser, shape.header);
    let jump = body.terminator(chooser);
    body[jump] =
        TupleData::new(Operator::Branch, Type::Void, &[condition]).with_immediate(chance).at(body[jump].position);
    body.add_edge(chooser, copies.block(chooser));
    copies
}

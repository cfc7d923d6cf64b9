//! Dead-code elimination: keeps what has an effect and what that needs. Cycles of phis and calls without effects go too.
//!
//! Preserves: the flow graph.
//! Cost: two walks of the routine.

use gem_il::internal::{Block, Body, Table};
use gem_il::{Flags, Operator, Purity, Tuple};

use crate::context::{Changed, Context, Unit};

#[derive(Default)]
struct Marks {
    is_needed: Table<Tuple, bool>,
    work: Vec<Tuple>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|marks: &mut Marks, context| {
        marks.is_needed.reset(body.tuples.len(), false);
        for &tuple in body.blocks.values().iter().flat_map(|block| &block.tuples) {
            if has_effect(&context.unit, body, tuple) {
                marks.need(body, tuple);
            }
        }
        let mut changed = Changed::Nothing;
        for block in body.blocks.values_mut() {
            for list in [&mut block.phis, &mut block.tuples] {
                list.retain(|&tuple| {
                    if !marks.is_needed[tuple] {
                        body.tuples[tuple].operator = Operator::Removed;
                        (body.block_of[tuple], changed) = (Block::NONE, Changed::Tuples);
                    }
                    marks.is_needed[tuple]
                });
            }
        }
        changed
    })
}

#[inline]
fn has_effect(unit: &Unit, body: &Body, tuple: Tuple) -> bool {
    let data = &body[tuple];
    match data.operator {
        Operator::Call => {
            data.flags.has(Flags::HANDLED | Flags::MUST_TAIL) || unit.purity(body, tuple) == Purity::Impure
        }
        _ => data.has_effect(),
    }
}

impl Marks {
    #[inline]
    fn need(&mut self, body: &Body, root: Tuple) {
        let mut next = (!std::mem::replace(&mut self.is_needed[root], true)).then_some(root);
        while let Some(tuple) = next {
            for &operand in body.raw_operands(tuple) {
                if !std::mem::replace(&mut self.is_needed[operand], true) {
                    self.work.push(operand);
                }
            }
            next = self.work.pop();
        }
    }
}

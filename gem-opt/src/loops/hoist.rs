//! Loop-invariant code motion, innermost loops first.
//!
//! A fetch moves if nothing in the loop may write it, and if it is harmless or sure to run. A check moves only from
//! before every effect, so that its failure stays in its place. A hoisted value needs a register throughout the loop,
//! so what is cheap moves only while there are some to spare, and only from blocks that many iterations run.
//!
//! Preserves: the flow graph, but for new preheaders.
//! Cost: linear, with a budget of alias questions.

use gem_il::internal::{Block, Body};
use gem_il::{Flags, Operator, Purity, Tuple, Type};

use super::Forest;
use super::certainty::{Certainty, LoopTuples};
use super::shape::Shape;
use crate::context::{Changed, Context};
use crate::memory::alias::{Aliases, writes_memory};
use crate::speculation::is_harmless;

const QUESTIONS_PER_TUPLE: usize = 16;
/// The share of iterations from which on it pays to hoist what costs one instruction.
const LEAST_SHARE: f32 = 0.1;
/// An operation of this cost is worth a spill slot.
const DEAR: u32 = 5;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, context, forest| {
        let writers = LoopTuples::new(body, &forest.loops, |tuple| writes_memory(body, tuple));
        let questions = 1000 + QUESTIONS_PER_TUPLE * body.tuples.len();
        let mut hoister = Hoister { forest, writers, questions, spare_registers: 0, changed: Changed::Nothing };
        for id in forest.loops.all().rev() {
            if let Some(shape) = forest.shape(body, id) {
                hoister.hoist_from(body, context, &shape);
            }
        }
        hoister.changed
    })
}

struct Hoister<'a> {
    forest: &'a Forest,
    writers: LoopTuples,
    questions: usize,
    spare_registers: u32,
    changed: Changed,
}

impl Hoister<'_> {
    fn hoist_from(&mut self, body: &mut Body, context: &mut Context, shape: &Shape) {
        let (loops, unit) = (&*self.forest.loops, context.unit);
        self.spare_registers = self.register_budget(body, context, shape);
        let (mut certainty, mut is_before_effects) = (Certainty::new(), true);
        for block in loops.outline(shape.id) {
            let is_hotter = self.forest.frequencies.of(block) >= self.forest.frequencies.of(shape.preheader);
            let mut has_moved = false;
            for index in 0..if loops.innermost(block) == shape.id { body[block].tuples.len() } else { 0 } {
                let tuple = body[block].tuples[index];
                let is_certain = certainty.reaches(loops, block);
                let moves = is_hotter
                    && !body[tuple].is_terminator()
                    && body.operands(tuple).all(|operand| shape.is_invariant(body, loops, operand))
                    && match body[tuple].operator {
                        Operator::Check => is_certain && is_before_effects,
                        _ => {
                            self.can_move(body, context, shape, tuple, is_certain)
                                && self.pays(body, context, shape, tuple)
                        }
                    };
                if moves {
                    body.place_before_terminator(shape.preheader, tuple);
                    has_moved = true;
                    if !body[tuple].operator.is_pure() {
                        context.remark(body, body[tuple].position, || {
                            format!("hoisted a {} out of its loop", body[tuple].operator.name())
                        });
                    }
                } else {
                    certainty.pass_tuple(&unit, body, tuple);
                    is_before_effects &= !body[tuple].has_effect() || body[tuple].is_terminator();
                }
            }
            if has_moved {
                body.blocks[block].tuples.retain(|&tuple| body.block_of[tuple] == block);
                self.changed = Changed::Tuples;
            }
            certainty.pass_block(body, loops, shape, block);
        }
    }

    /// How many cheap values to hoist. Chains share registers and a spilled value costs little more than computing
    /// it, so this is generous.
    fn register_budget(&self, body: &Body, context: &Context, shape: &Shape) -> u32 {
        let is_warm_call = |&tuple: &Tuple| {
            body[tuple].operator == Operator::Call && self.forest.share(shape, body.block_of[tuple]) > 0.3
        };
        let machine = context.unit.machine;
        match self.writers.of(&self.forest.loops, shape.id).iter().take(64).any(is_warm_call) {
            true => machine.preserved_registers(Type::I64),
            false => 3 * machine.registers(Type::I64),
        }
    }

    fn can_move(&mut self, body: &Body, context: &mut Context, shape: &Shape, tuple: Tuple, is_certain: bool) -> bool {
        let (data, unit) = (&body[tuple], context.unit);
        let is_safe = is_certain || is_harmless(body, unit.module, tuple);
        match data.operator {
            Operator::Fetch => {
                is_safe && !data.flags.has(Flags::VOLATILE) && self.is_unwritten(body, context, shape, tuple)
            }
            Operator::Call if is_safe && data.ty != Type::Void => match unit.purity_when_repeated(body, tuple) {
                // A call that may never end must not overtake an effect.
                Purity::Pure if unit.purity(body, tuple) == Purity::Pure => true,
                Purity::Pure | Purity::ReadsOnly => {
                    let only_reads = |&other: &Tuple| {
                        body[other].operator == Operator::Call
                            && unit.purity_when_repeated(body, other) != Purity::Impure
                    };
                    let writers = self.writers.of(&self.forest.loops, shape.id);
                    writers.len() <= 16 && writers.iter().all(only_reads)
                }
                _ => false,
            },
            operator => is_safe && operator.is_pure() && operator != Operator::Result,
        }
    }

    fn is_unwritten(&mut self, body: &Body, context: &mut Context, shape: &Shape, fetch: Tuple) -> bool {
        let (aliases, unit) = (context.aliases(body), context.unit);
        let describe = |tuple| aliases.access_in_loop(&unit, body, tuple, &self.forest.dominators, shape.header);
        let access = describe(fetch);
        if Aliases::is_immutable(&unit, &access) {
            return true;
        }
        for &writer in self.writers.of(&self.forest.loops, shape.id) {
            let Some(left) = self.questions.checked_sub(1) else {
                context
                    .remark(body, body[fetch].position, || "left a fetch in its loop: the routine is too large".into());
                return false;
            };
            self.questions = left;
            let interferes = match body[writer].operator {
                Operator::Store => aliases.may_overlap(&unit, body, &describe(writer), &access),
                _ => aliases.may_write(&unit, body, writer, &access),
            };
            if interferes {
                context.remark(body, body[fetch].position, || {
                    let line = body.tables.positions.get(body[writer].position).map_or(0, |data| data.location.line);
                    let (what, class) = (body[writer].operator.name(), &unit.module.answers.of(access.tag).name);
                    format!("left a fetch in its loop: the {what} on line {line} may write {class}")
                });
                return false;
            }
        }
        true
    }

    fn pays(&mut self, body: &Body, context: &Context, shape: &Shape, tuple: Tuple) -> bool {
        let data = &body[tuple];
        let is_dear = data.operator == Operator::Call
            || data.operator != Operator::Fetch
                && context.unit.machine.cost(data.operator, data.ty).is_none_or(|cost| cost >= DEAR);
        if is_dear {
            return true;
        }
        if self.forest.share(shape, body.block_of[tuple]) < LEAST_SHARE {
            return false;
        }
        // The result of a chain takes over the register of the value before it.
        let continues_chain = body.operands(tuple).any(|operand| is_last_in(body, shape.preheader, operand));
        if !continues_chain {
            let Some(left) = self.spare_registers.checked_sub(1) else { return false };
            self.spare_registers = left;
        }
        true
    }
}

fn is_last_in(body: &Body, block: Block, tuple: Tuple) -> bool {
    matches!(body[block].tuples[..], [.., last, _] if last == tuple)
}

//! Loop optimizations.
//!
//! Each pass looks at all loops of a routine with one computation of the analyses. Those that change the flow graph
//! work on innermost loops in closed form, which cannot disturb each other. A loop that a pass leaves behind for rare
//! cases gets a branch probability that says so, and later passes leave it alone.

mod arithmetic;
mod bit_length;
pub(crate) mod carry;
mod certainty;
mod closing;
pub(crate) mod copy;
pub(crate) mod final_values;
pub(crate) mod hoist;
pub(crate) mod idioms;
mod induction;
pub(crate) mod invert;
pub(crate) mod materialize;
pub(crate) mod promote;
pub(crate) mod scans;
mod shape;
pub(crate) mod share;
mod streams;
pub(crate) mod strength;
mod strip;
mod sum;
mod trip_count;
pub(crate) mod unroll;
pub(crate) mod unswitch;
pub(crate) mod vectorize;
pub(crate) mod version;
pub(crate) mod widen;

use std::sync::Arc;

use gem_il::internal::{Block, Body, Dominators, Frequencies, Loop, Loops, Table};
use gem_il::{Operator, Tuple};

use self::closing::Closure;
use self::induction::Inductions;
use self::shape::Shape;
use self::trip_count::TripCount;
use crate::context::{Changed, Context};

/// A loop that is entered less often than this, for each call of its routine, is not worth more code.
const COLD: f32 = 1.0 / 400.0;

/// What a value is a literal step away from, or else the value.
fn strip_step(body: &Body, value: Tuple) -> Tuple {
    let is_step = matches!(body[value].operator, Operator::Add | Operator::Offset)
        && body.integer_value(body.operand(value, 1)).is_some();
    if is_step { body.operand(value, 0) } else { value }
}

/// The analyses of a routine whose loops have preheaders.
struct Forest {
    dominators: Arc<Dominators>,
    loops: Arc<Loops>,
    frequencies: Arc<Frequencies>,
}

impl Forest {
    /// Runs a pass if the routine has loops, and tidies up after it.
    fn visit(
        body: &mut Body,
        context: &mut Context,
        pass: impl FnOnce(&mut Body, &mut Context, &Forest) -> Changed,
    ) -> Changed {
        let loops = context.loops(body);
        if loops.is_empty() {
            return Changed::Nothing;
        }
        let prepared = Changed::Flow.when(shape::add_preheaders(body, &loops));
        drop(loops);
        context.invalidate(prepared);
        let (dominators, loops, frequencies) =
            (context.dominators(body), context.loops(body), context.frequencies(body));
        let changed = pass(body, context, &Forest { dominators, loops, frequencies });
        if changed == Changed::Flow {
            body.remove_unreachable();
        }
        if changed != Changed::Nothing {
            body.sweep();
        }
        // The analyses already know of the preheaders.
        changed.max(Changed::Tuples.when(prepared != Changed::Nothing))
    }

    fn shape(&self, body: &Body, id: Loop) -> Option<Shape> {
        Shape::of(body, &self.loops, id)
    }

    /// The shape of a loop that has one latch and no cycle inside.
    fn innermost_shape(&self, body: &Body, id: Loop) -> Option<Shape> {
        let is_plain = !self.loops.has_children(id) && !self.loops.has_irreducible_flow(id);
        is_plain.then(|| self.shape(body, id))?.filter(|shape| shape.latch != Block::NONE)
    }

    fn is_cold(&self, shape: &Shape) -> bool {
        self.frequencies.of(shape.preheader) < COLD
    }

    /// The share of a loop's iterations that run `block`.
    fn share(&self, shape: &Shape, block: Block) -> f32 {
        self.frequencies.of(block) / self.frequencies.of(shape.header)
    }

    /// The induction analysis of a loop whose latch tests a counter, and how often that test goes back.
    fn counted(&self, body: &Body, shape: &Shape) -> Option<(Inductions<'_>, TripCount)> {
        let mut inductions = Inductions::new(&self.loops, *shape);
        let count = TripCount::of(body, &self.dominators, &mut inductions, shape.latch)?;
        Some((inductions, count))
    }

    /// Closes the innermost loops that `plan` has a plan for, and has `apply` carry out each plan. The plan is made
    /// anew after closing, which changes operands.
    fn transform<Plan>(
        &self,
        body: &mut Body,
        context: &mut Context,
        plan: impl Fn(&Body, &mut Context, &Shape) -> Option<Plan>,
        mut apply: impl FnMut(&mut Body, &mut Context, Shape, Plan),
    ) -> Changed {
        let mut chosen: Table<Loop, bool> = Table::default();
        for id in self.loops.all() {
            if self.innermost_shape(body, id).is_some_and(|shape| plan(body, context, &shape).is_some()) {
                chosen.grow(self.loops.table_size(), false);
                chosen[id] = true;
            }
        }
        if chosen.is_empty() {
            return Changed::Nothing;
        }
        let closure = Closure::new(body, &self.dominators, &self.loops, |block| chosen[self.loops.innermost(block)]);
        for id in self.loops.all().filter(|&id| chosen[id]) {
            if let Some(shape) = self.innermost_shape(body, id)
                && let Some(plan) = plan(body, context, &shape)
            {
                apply(body, context, shape, plan);
            }
        }
        closure.reopen(body);
        Changed::Flow
    }
}

//! Puts off each step of a variable, such as the increment in `a[i++]`, until its block first needs the new value. The
//! old and the new value then do not overlap, and can have one register.
//!
//! Preserves: the flow graph.
//! Cost: one walk.

use gem_il::internal::Body;
use gem_il::{Operator, Tuple};
use smallvec::SmallVec;

use crate::context::{Changed, Context};

const MOST_WAITING: usize = 8;

pub(crate) fn delay(body: &mut Body, _: &mut Context) -> Changed {
    let mut changed = Changed::Nothing;
    for block in body.blocks.keys() {
        let Some(first) = body[block].tuples.iter().position(|&tuple| is_step(body, tuple)) else { continue };
        let (mut tuples, mut placed) = (std::mem::take(&mut body[block].tuples), first);
        let mut waiting: SmallVec<[Tuple; MOST_WAITING]> = SmallVec::new();
        for index in first..tuples.len() {
            let tuple = tuples[index];
            // Nothing comes between a comparison and its branch, or between a call and its results.
            let is_end = body[tuple].is_terminator()
                || index + 2 == tuples.len() && body[tuple].operator.is_comparison()
                || body[tuple].operator == Operator::Call;
            let mut place = |tuple: Tuple| {
                changed |= Changed::Tuples.when(std::mem::replace(&mut tuples[placed], tuple) != tuple);
                placed += 1;
            };
            waiting.retain(|&mut step| {
                let is_due = is_end || body.raw_operands(tuple).contains(&step);
                if is_due {
                    place(step);
                }
                !is_due
            });
            if is_step(body, tuple) && waiting.len() < MOST_WAITING { waiting.push(tuple) } else { place(tuple) }
        }
        body[block].tuples = tuples;
    }
    changed
}

#[inline]
fn is_step(body: &Body, tuple: Tuple) -> bool {
    let data = &body[tuple];
    matches!(data.operator, Operator::Add | Operator::Offset)
        && body[data.raw[0]].operator == Operator::Phi
        && body.integer_value(data.raw[1]).is_some()
}

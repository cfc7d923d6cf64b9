//! SSA construction with scalar replacement of aggregates: each slice of a local whose address does not escape becomes
//! a variable, and its fetches, stores, copies and fills become uses and definitions.
//!
//! Needs: dominators. Preserves: the flow graph.
//! Cost: two walks of the routine, a sort of the accesses, and the phi placement of each variable.
//! Paper: Cytron, Ferrante, Rosen, Wegman and Zadeck, "Efficiently Computing Static Single Assignment Form and the
//! Control Dependence Graph", 1991.

pub(crate) mod bytes;
pub(crate) mod peel;
mod promote;
pub(crate) mod renamer;
mod slices;

use gem_il::internal::Body;
use gem_il::{Operator, Type};

use crate::context::{Changed, Context};

/// A local that held the address of another frees that one for the next round.
const ROUNDS: usize = 3;

#[derive(Default)]
struct Scratch {
    slices: slices::Slices,
    promoter: promote::Promoter,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if body.tables.locals.is_empty() {
        return Changed::Nothing;
    }
    let dominators = context.dominators(body);
    context.with_scratch(|scratch: &mut Scratch, context| {
        let (machine, mut changed) = (context.unit.machine, Changed::Nothing);
        scratch.slices.has_vectors =
            machine.cost(Operator::Fetch, Type::I64x2).is_some() && machine.has_unaligned_access(Type::I64x2);
        for _ in 0..ROUNDS {
            if !scratch.slices.find(context.unit.module, body, dominators.reverse_postorder()) {
                break;
            }
            changed = Changed::Tuples;
            if !scratch.promoter.promote(body, context, &dominators, &scratch.slices) {
                break;
            }
        }
        changed
    })
}

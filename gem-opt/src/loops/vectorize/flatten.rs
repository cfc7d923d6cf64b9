//! Turns the branches of a loop into selects, whatever they cost, if the loop can then be vectorized. A trial on a copy
//! of the routine tells which can.
//!
//! Needs: what the vectorizer needs.
//! Cost: a copy and a few passes, for the few routines that have a counted loop over arrays with branches and no calls.

use gem_il::internal::{Arrange, Block, Body};
use gem_il::{Operator, Tuple};

use crate::branches::if_conversion::convert_eagerly;
use crate::context::{Changed, Context};
use crate::loops::Forest;
use crate::loops::shape::Shape;
use crate::speculation::is_harmless;
use crate::{flow, scalar, simplify};

struct Candidate {
    header: Block,
    /// The blocks before the latch, the last first.
    blocks: Vec<Block>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if !super::has_vectors(context) {
        return Changed::Nothing;
    }
    let mut candidates = Vec::new();
    let prepared = Forest::visit(body, context, |body, context, forest| {
        let shapes = forest.loops.all().filter_map(|id| forest.innermost_shape(body, id));
        candidates.extend(shapes.filter_map(|shape| candidate(body, context, forest, &shape)));
        Changed::Nothing
    });
    if candidates.is_empty() {
        return prepared;
    }
    let vectorized = try_out(body.clone(), context, &candidates);
    candidates.retain(|candidate| vectorized.binary_search(&candidate.header).is_ok());
    prepared.max(flatten(body, context, &candidates))
}

fn candidate(body: &Body, context: &Context, forest: &Forest, shape: &Shape) -> Option<Candidate> {
    (shape.latch != shape.header && super::is_worthwhile(forest, shape)).then_some(())?;
    let is_work = |&tuple: &Tuple| !matches!(body[tuple].operator, Operator::Jump | Operator::Branch);
    let tuples: Vec<Tuple> = shape.tuples(body, &forest.loops).filter(is_work).collect();
    (super::are_plain(body, &tuples) && shape.ends_only_at(body, &forest.loops, shape.latch)).then_some(())?;
    let mut conditional = tuples.iter().filter(|&&tuple| !shape.always_runs(&forest.dominators, body.block_of[tuple]));
    // Stores in both arms may become one.
    let can_go =
        |&tuple: &Tuple| body[tuple].operator == Operator::Store || is_harmless(body, context.unit.module, tuple);
    conditional.all(can_go).then_some(())?;
    super::survey(body, forest, shape, &tuples).ok()?;
    let mut blocks: Vec<Block> =
        forest.loops.blocks(shape.id).iter().copied().filter(|&block| block != shape.latch).collect();
    blocks.arrange_by_key(|&block| std::cmp::Reverse(forest.dominators.rank(block)));
    Some(Candidate { header: shape.header, blocks })
}

/// The sorted headers of the loops that are vectorized once the candidates are flat.
fn try_out(mut copy: Body, context: &mut Context, candidates: &[Candidate]) -> Vec<Block> {
    let (remarks, mut vectorized) = (context.report.remarks.len(), Vec::new());
    if flatten(&mut copy, context, candidates) != Changed::Nothing {
        context.invalidate(Changed::Flow);
        for tidy in [simplify::fold, scalar::dead::run, flow::clean::run] {
            let changed = tidy(&mut copy, context);
            context.invalidate(changed);
        }
        super::vectorize(&mut copy, context, &mut vectorized);
        context.invalidate(Changed::Flow);
    }
    context.report.remarks.truncate(remarks);
    vectorized.arrange();
    vectorized
}

fn flatten(body: &mut Body, context: &mut Context, candidates: &[Candidate]) -> Changed {
    let blocks: Vec<Block> = candidates.iter().flat_map(|candidate| &candidate.blocks).copied().collect();
    convert_eagerly(body, context, &blocks)
}

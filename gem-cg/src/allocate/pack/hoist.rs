//! Lifts the moves on an edge above the branch that takes it, where the other way does not mind them.
//!
//! The edge's block is then empty and its jump goes away. That matters most for the edge that closes a loop.
//!
//! Cost: linear, and a sort of the moves.

use std::ops::Range;

use gem_il::internal::{Arrange, Block};

use super::occupancy::Occupancy;
use super::{Routine, cost};
use crate::flow::{Allocation, Location, Move, indices};
use crate::register::RegisterSet;

pub fn hoist_edge_moves(routine: &Routine, occupancy: &Occupancy, allocation: &mut Allocation) {
    let mut hoisted: Vec<(Range<usize>, u32)> = Vec::new();
    for (block, data) in routine.flow.blocks.iter() {
        let &[one, other] = routine.flow.successors(block) else { continue };
        let is_hotter = routine.chart.blocks[one].frequency >= routine.chart.blocks[other].frequency;
        let ways = if is_hotter { [(one, other), (other, one)] } else { [(other, one), (one, other)] };
        let branch = data.steps.end - 1;
        hoisted.extend(ways.into_iter().find_map(|(edge, other)| {
            let (moves, written) = harmless_moves(routine, occupancy, allocation, edge, other)?;
            let can_pass = |step| can_pass(routine, allocation, step, written);
            // A comparison and its branch run as one if nothing comes between them.
            let passes_comparison =
                branch > data.steps.start && can_pass(branch - 1) && moves_before(allocation, branch).is_empty();
            can_pass(branch).then_some((moves, branch - u32::from(passes_comparison)))
        }));
    }
    if !hoisted.is_empty() {
        for (moves, step) in hoisted {
            allocation.moves[moves].iter_mut().for_each(|(before, _)| *before = step);
        }
        allocation.moves.arrange_by_key(|&(step, _)| step);
    }
}

/// The moves of `edge` and the registers that they write, if they are all that it does and may as well run before `other`.
fn harmless_moves(
    routine: &Routine,
    occupancy: &Occupancy,
    allocation: &Allocation,
    edge: Block,
    other: Block,
) -> Option<(Range<usize>, RegisterSet)> {
    let (flow, data) = (routine.flow, &routine.flow.blocks[edge]);
    if data.steps.len() > 1 || flow.successors(edge).len() != 1 {
        return None;
    }
    let moves = moves_before(allocation, data.steps.start);
    let written =
        allocation.moves[moves.clone()].iter().try_fold(RegisterSet::EMPTY, |all, (_, action)| match *action {
            Move::Copy { to, .. } | Move::Recompute { to, .. } => Some(all.with(to)),
            Move::Spill { .. } | Move::Reload { .. } => None,
        })?;
    let (taken, shunned) = (&routine.chart.blocks[edge], &routine.chart.blocks[other]);
    let pays = cost::COPY * moves.len() as f32 * shunned.frequency <= cost::JUMP * taken.frequency;
    // Writing a preserved register could make a path need the frame.
    let off_limits = if data.loop_depth == 0 { routine.bank.preserved } else { RegisterSet::EMPTY };
    let is_harmless = written.intersection(occupancy.busy_at(shunned.start).union(off_limits)).is_empty();
    (!moves.is_empty() && pays && is_harmless).then_some((moves, written))
}

fn moves_before(allocation: &Allocation, step: u32) -> Range<usize> {
    let first = allocation.moves.partition_point(|&(before, _)| before < step);
    first..first + allocation.moves[first..].iter().take_while(|&&(before, _)| before == step).count()
}

/// Whether a step changes no register and reads none of those `written`.
fn can_pass(routine: &Routine, allocation: &Allocation, step: u32, written: RegisterSet) -> bool {
    let step = &routine.flow.steps[step as usize];
    step.clobbers.is_empty()
        && indices(&step.operands).all(|index| {
            routine.flow.operands[index].role.is_use()
                && !matches!(allocation.locations[index], Location::Register(register) if written.contains(register))
        })
}

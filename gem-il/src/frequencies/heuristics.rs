//! Guesses which way each branch goes. Each piece of evidence multiplies the weight of an edge.
//!
//! Paper: Ball and Larus, "Branch Prediction for Free", 1993.

use super::Frequencies;
use crate::body::Body;
use crate::dominators::Dominators;
use crate::loops::{Loop, Loops};
use crate::routine::Block;
use crate::tuple::CERTAIN;
use crate::{Flags, Module, Operator, Tuple, Type};

const HANDLER: f32 = 1.0 / 10_000.0;
const DOOMED: f32 = 1.0 / 2_000.0;
/// An exit that each iteration tests, if it is the only one, and if there are others.
const ONLY_EXIT: f32 = 1.0 / 15.0;
const ONE_OF_MANY_EXITS: f32 = 1.0 / 24.0;
/// An exit that only some iterations get to.
const CONDITIONAL_EXIT: f32 = 1.0 / 6.0;
const ENTERS_LOOP: f32 = 3.0;
const CALLS: f32 = 0.6;
const RETURNS_EARLY: f32 = 0.6;
/// A literal trip count is believed up to here; beyond, it would starve the loops whose counts are unknown.
const MOST_COUNTED_TRIPS: i64 = 64;

impl Frequencies {
    pub(super) fn estimate_probabilities(&mut self, body: &Body, module: &Module, tree: &Dominators, loops: &Loops) {
        self.doomed.reset(body.blocks.len(), false);
        for &block in loops.order().iter().rev() {
            let successors = &body[block].successors;
            let is_handled = body[body.terminator(block)].flags.has(Flags::HANDLED);
            let normal = &successors[..successors.len() - usize::from(is_handled)];
            self.doomed[block] =
                !normal.is_empty() && normal.iter().all(|&next| self.doomed[next]) || is_cold(body, module, block);
        }
        self.survey_loops(body, tree, loops);
        self.first_edge.reset(body.blocks.len(), 0);
        self.probabilities.clear();
        for &block in loops.order() {
            let first = self.probabilities.len();
            self.first_edge[block] = first as u32;
            self.probabilities.resize(first + body[block].successors.len(), 1.0);
            if body[block].successors.len() > 1 {
                self.weigh_edges(body, tree, loops, block);
                let weights = &mut self.probabilities[first..];
                let total: f32 = weights.iter().sum();
                weights.iter_mut().for_each(|weight| *weight /= total);
            }
        }
    }

    fn survey_loops(&mut self, body: &Body, tree: &Dominators, loops: &Loops) {
        for &block in loops.order() {
            let current = loops.innermost(block);
            let mut exits = false;
            for &next in &body[block].successors {
                let entered = loops.innermost(next);
                exits |= !loops.contains(current, next) && !self.doomed[next];
                if loops.is_header(next) && loops.contains(entered, block) {
                    let common = &mut self.loops[entered].last_common;
                    *common = Some(common.map_or(block, |earlier| tree.common_dominator(earlier, block)));
                }
            }
            self.loops[current].exiting_blocks += u32::from(exits);
            self.loops[current].has_warm_exit |= exits;
        }
    }

    /// Sets the weights of a block's edges, which are the last of `probabilities`.
    fn weigh_edges(&mut self, body: &Body, tree: &Dominators, loops: &Loops, block: Block) {
        let (terminator, first) = (body.terminator(block), self.first_edge[block] as usize);
        let (data, current) = (&body[terminator], loops.innermost(block));
        let successors = &body[block].successors;
        if data.flags.has(Flags::HANDLED) {
            self.probabilities[first + successors.len() - 1] = HANDLER;
            return;
        }
        if data.operator == Operator::Branch && data.immediate != 0 {
            let chance = data.immediate.clamp(1, CERTAIN - 1);
            self.probabilities[first..].copy_from_slice(&[chance as f32, (CERTAIN - chance) as f32]);
            return;
        }
        for (index, &next) in successors.iter().enumerate() {
            self.probabilities[first + index] = match loops.contains(current, next) {
                false => self.exit_weight(body, tree, loops, block, next),
                true if self.doomed[next] => DOOMED,
                true => 1.0,
            };
        }
        let weights = &mut self.probabilities[first..];
        if data.operator != Operator::Branch {
            // A successor with several cases is likelier, but far from in proportion.
            for case in body.tables.switches[data.switch_table()].windows(2) {
                if case[0].successor == case[1].successor {
                    let weight = &mut weights[case[0].successor as usize];
                    *weight *= if *weight < 3.0 { 1.1 } else { 1.0 };
                }
            }
        } else if weights[0] == weights[1] {
            weights[0] = odds(body, body.operand(terminator, 0)) * appeal(body, loops, block, successors[0]);
            weights[1] = appeal(body, loops, block, successors[1]);
        }
    }

    fn exit_weight(&self, body: &Body, tree: &Dominators, loops: &Loops, block: Block, target: Block) -> f32 {
        let current = loops.innermost(block);
        let flow = &self.loops[current];
        let is_always_tested = flow.last_common.is_some_and(|last| tree.dominates(block, last));
        let counted = counted_trips(body, loops, current, body.terminator(block)).filter(|_| is_always_tested);
        match counted {
            Some(trips) => 1.0 / (trips.clamp(2, MOST_COUNTED_TRIPS) - 1) as f32,
            // The last loop of a program may have no other way out than towards a call of `exit`.
            None if self.doomed[target] && (flow.has_warm_exit || body[target].successors.is_empty()) => DOOMED,
            None if !is_always_tested => CONDITIONAL_EXIT,
            None if flow.exiting_blocks > 1 => ONE_OF_MANY_EXITS,
            None => ONLY_EXIT,
        }
    }
}

fn is_cold(body: &Body, module: &Module, block: Block) -> bool {
    // The code generator ends a block as unreachable after a call that has become a jump.
    let leaves = |tuple: Tuple| body[tuple].operator == Operator::MachineCall && body[tuple].flags.has(Flags::TAIL);
    body[block].tuples.iter().any(|&tuple| match body[tuple].operator {
        Operator::Unreachable => !matches!(body[block].tuples[..], [.., call, _] if leaves(call)),
        Operator::Trap | Operator::Raise => true,
        Operator::Call | Operator::MachineCall => body.callee(tuple).is_some_and(|callee| {
            let attributes = &module.symbols[callee].attributes;
            attributes.cold || attributes.no_return
        }),
        _ => false,
    })
}

/// The weight of going to `next`, from what happens there.
fn appeal(body: &Body, loops: &Loops, from: Block, next: Block) -> f32 {
    let enters = |to: Block| loops.is_header(to) && !loops.contains(loops.innermost(to), from);
    let data = &body[next];
    if enters(next) || data.predecessors.len() == 1 && matches!(data.successors[..], [only] if enters(only)) {
        ENTERS_LOOP
    } else if data.predecessors.len() > 1 {
        1.0
    } else if data.tuples.iter().any(|&tuple| matches!(body[tuple].operator, Operator::Call | Operator::MachineCall)) {
        CALLS
    } else if data.successors.is_empty() {
        RETURNS_EARLY
    } else {
        1.0
    }
}

/// How much likelier a condition is true than false.
fn odds(body: &Body, condition: Tuple) -> f32 {
    use Operator::*;
    match body[condition].operator {
        Not => 1.0 / comparison_odds(body, body.operand(condition, 0)),
        And => 0.6,
        Or => 1.6,
        _ => comparison_odds(body, condition),
    }
}

fn comparison_odds(body: &Body, condition: Tuple) -> f32 {
    use Operator::*;
    let operator = body[condition].operator;
    if matches!(operator, AddOverflows | SubOverflows | MulOverflows | UnsignedMulOverflows) {
        return 0.01;
    }
    if !operator.is_comparison() {
        return 1.0;
    }
    let (left, right) = (body.operand(condition, 0), body.operand(condition, 1));
    let equality = || match (body[left].ty, body.integer_value(right)) {
        (Type::Ptr, _) => 0.45,
        (ty, _) if ty.is_float() => 0.25,
        // Flags and truth values are as often clear as set.
        (_, Some(0)) if matches!(body[left].operator, And | ZeroExtend | Call | Result) => 1.0,
        (_, Some(0)) => 0.7,
        _ => 0.5,
    };
    match (operator, body.integer_value(left), body.integer_value(right)) {
        (Equal, ..) => equality(),
        (NotEqual, ..) => 1.0 / equality(),
        (Less | LessEqual, _, Some(-1..=1)) => 0.45,
        (Less | LessEqual, Some(-1..=1), _) => 2.2,
        _ => 1.0,
    }
}

/// Roughly the trip count of a loop that a branch ends by comparing a counter with a literal.
fn counted_trips(body: &Body, loops: &Loops, current: Loop, branch: Tuple) -> Option<i64> {
    let condition = (body[branch].operator == Operator::Branch).then(|| body.operand(branch, 0))?;
    if !body[condition].operator.is_comparison() {
        return None;
    }
    let (left, right) = (body.operand(condition, 0), body.operand(condition, 1));
    let (counter, limit) =
        body.integer_value(right).map(|limit| (left, limit)).or_else(|| Some((right, body.integer_value(left)?)))?;
    let phi = if body[counter].operator == Operator::Add { body.operand(counter, 0) } else { counter };
    if body[phi].operator != Operator::Phi || body.block_of[phi] != loops.header(current) {
        return None;
    }
    let start = body.operands(phi).take(4).find_map(|operand| body.integer_value(operand))?;
    let is_step = |&next: &Tuple| body[next].operator == Operator::Add && body.operand(next, 0) == phi;
    let step = body.integer_value(body.operand(body.operands(phi).take(4).find(is_step)?, 1))?;
    limit.checked_sub(start)?.checked_div(step)?.checked_add(i64::from(counter == phi)).filter(|&trips| trips > 0)
}

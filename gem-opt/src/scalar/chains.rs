//! Shortens chains of dependences: the terms of a sum or a bitwise operation are joined in the order in which they are
//! ready, so that the one that a hash or a checksum waits for passes through few operations.
//!
//! Runs after the last `simplify`, which would take constants outwards again.
//! Needs: loops. Preserves: the flow graph.
//! Cost: a count of the uses, and a walk and a sort of each block that has a tree.

use gem_il::internal::{Arrange, Block, Body, Loops, Machine, Table, TupleData};
use gem_il::{Operator, Tuple};
use smallvec::SmallVec;

use super::trees::{Term, Terms, Trees, family};
use crate::context::{Changed, Context};

/// The cycle at which what a loop carries round is taken to be ready. A fetch whose address is ready sooner runs ahead.
const LATE: u32 = 8;
const FETCH_LATENCY: u32 = 4;
/// The terms of a larger tree could run the registers short.
const MOST_TERMS: usize = 9;

/// When a value of the present block is ready, and its place there. Old tuples have odd places.
#[derive(Clone, Copy, Default)]
struct Timing {
    cycle: u32,
    place: u32,
}

#[derive(Default)]
struct Scratch {
    trees: Trees,
    timings: Table<Tuple, Timing>,
}

struct Shortener<'a> {
    body: &'a mut Body,
    block: Block,
    timings: &'a mut Table<Tuple, Timing>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    context.with_scratch(|Scratch { trees, timings }: &mut Scratch, context| {
        if !trees.find(body) {
            return Changed::Nothing;
        }
        let mut blocks: Vec<Block> = trees.roots.iter().map(|&root| body.block_of[root]).collect();
        blocks.arrange();
        blocks.dedup();
        timings.reset(body.tuples.len(), Timing::default());
        let (loops, mut changed) = (context.loops(body), Changed::Nothing);
        for block in blocks {
            changed |= Shortener { body, block, timings }.walk(trees, &loops, context.unit.machine);
        }
        changed
    })
}

impl Shortener<'_> {
    fn walk(&mut self, trees: &Trees, loops: &Loops, machine: &dyn Machine) -> Changed {
        let count = self.body[self.block].tuples.len();
        for index in 0..count {
            let tuple = self.body[self.block].tuples[index];
            let (operator, ty) = (self.body[tuple].operator, self.body[tuple].ty);
            let start = self.body.operands(tuple).map(|operand| self.cycle(loops, operand)).max().unwrap_or(0);
            let cycle = match operator {
                Operator::Fetch if start < LATE => 0,
                Operator::Fetch => start + FETCH_LATENCY,
                Operator::Truncate | Operator::ZeroExtend | Operator::Offset => start,
                _ if operator.is_pure() && ty.is_integer() => start + machine.cost(operator, ty).unwrap_or(1),
                _ => start + 1,
            };
            self.timings[tuple] = Timing { cycle, place: 2 * index as u32 + 1 };
            if start > LATE && operator != Operator::Mul && trees.is_root(tuple) {
                self.regroup(loops, tuple, &trees.terms(self.body, tuple));
            }
        }
        let (tuples, timings) = (&mut self.body[self.block].tuples, &*self.timings);
        if tuples.len() == count {
            return Changed::Nothing;
        }
        tuples.arrange_by_key(|&tuple| timings[tuple].place);
        Changed::Tuples
    }

    fn cycle(&self, loops: &Loops, value: Tuple) -> u32 {
        let (body, home) = (&*self.body, self.body.block_of[value]);
        if home == self.block && body[value].operator != Operator::Phi {
            return self.timings[value].cycle;
        }
        let is_step = |next: Tuple| {
            matches!(body[next].operator, Operator::Add | Operator::Offset)
                && body.operand(next, 0) == value
                && body.integer_value(body.operand(next, 1)).is_some()
        };
        let is_carried = body[value].operator == Operator::Phi
            && home == loops.header(loops.innermost(self.block))
            && !body.operands(value).take(4).any(is_step);
        if is_carried { LATE } else { 0 }
    }

    /// Joins the two earliest terms again and again, if the root is then ready sooner.
    fn regroup(&mut self, loops: &Loops, root: Tuple, terms: &Terms) -> Option<()> {
        let (data, operator) = (self.body[root], family(self.body[root].operator)?);
        // Each term is taken up about where it was before, so that few are live at once.
        let timing =
            |term: &Term| Timing { cycle: self.cycle(loops, term.value), place: self.timings[term.parent].place - 1 };
        let mut waiting: SmallVec<[(Timing, Tuple, bool); MOST_TERMS]> =
            terms.iter().map(|term| (timing(term), term.value, term.is_negated)).collect();
        waiting.arrange_by_key(|term| term.0.cycle);
        let soonest = soonest(waiting.iter().map(|term| term.0.cycle));
        // A constant that comes last often costs nothing, in an address or an instruction of three operands.
        let is_free = operator == Operator::Add && self.body.integer_value(data.raw[1]).is_some();
        (terms.len() <= MOST_TERMS && soonest + u32::from(is_free) < self.timings[root].cycle).then_some(())?;
        loop {
            let mut pair = [waiting.remove(0), waiting.remove(0)];
            pair.arrange_by_key(|&(_, value, is_negated)| (is_negated, self.body[value].operator == Operator::Literal));
            let [(one, left, is_negated), (other, right, is_subtracted)] = pair;
            let operator = if is_negated == is_subtracted { operator } else { Operator::Sub };
            let joined = TupleData::new(operator, data.ty, &[left, right]).at(data.position);
            if waiting.is_empty() {
                // The leftmost term is never negated, so nor is the whole.
                (self.body[root], self.timings[root].cycle) = (joined, soonest);
                return Some(());
            }
            let timing = Timing { cycle: one.cycle.max(other.cycle) + 1, place: one.place.max(other.place) };
            let tuple = self.body.append(self.block, joined);
            self.timings.grow(self.body.tuples.len(), timing);
            waiting.insert(waiting.partition_point(|term| term.0.cycle <= timing.cycle), (timing, tuple, is_negated));
        }
    }
}

/// The cycle at which the best tree is done, if its terms are ready at these, in ascending order.
fn soonest(cycles: impl Iterator<Item = u32>) -> u32 {
    let mut waiting: SmallVec<[u32; MOST_TERMS]> = cycles.collect();
    while let [_, second, ..] = waiting[..] {
        waiting.drain(..2);
        waiting.insert(waiting.partition_point(|&cycle| cycle <= second), second + 1);
    }
    waiting.first().copied().unwrap_or(0)
}

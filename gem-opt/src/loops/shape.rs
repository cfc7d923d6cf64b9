//! The form that loop passes work on: a preheader, through which alone the loop is entered.

use gem_il::internal::{Block, Body, Dominators, Loop, Loops, Position};
use gem_il::{Flags, Operator, Tuple};
use smallvec::SmallVec;

/// The landmarks of a loop that has a preheader.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub id: Loop,
    /// It ends in a jump to the header.
    pub preheader: Block,
    pub header: Block,
    /// The source of the one back edge; `NONE` if there are several.
    pub latch: Block,
}

/// An edge that leaves a loop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exit {
    pub from: Block,
    pub to: Block,
}

impl Shape {
    pub fn of(body: &Body, loops: &Loops, id: Loop) -> Option<Shape> {
        let header = loops.header(id);
        let predecessors = &body[header].predecessors;
        let mut entries = predecessors.iter().copied().filter(|&block| !loops.contains(id, block));
        let preheader = entries.next().filter(|&block| body[body.terminator(block)].operator == Operator::Jump)?;
        let latch = match predecessors[..] {
            [first, second] if first == preheader => second,
            [first, _] => first,
            _ => Block::NONE,
        };
        (entries.next().is_none() && !is_handler(body, header)).then_some(Shape { id, preheader, header, latch })
    }

    /// The value of a header's phi in the first iteration.
    pub fn entry_value(&self, body: &Body, phi: Tuple) -> Tuple {
        body.operand(phi, body.predecessor_index(self.preheader, self.header))
    }

    /// The value of a header's phi in the next iteration. There must be one latch.
    pub fn next_value(&self, body: &Body, phi: Tuple) -> Tuple {
        body.operand(phi, body.predecessor_index(self.latch, self.header))
    }

    pub fn is_invariant(&self, body: &Body, loops: &Loops, value: Tuple) -> bool {
        !loops.contains(self.id, body.block_of[value])
    }

    /// Whether every iteration that is not the last runs `block`.
    pub fn always_runs(&self, dominators: &Dominators, block: Block) -> bool {
        block == self.header || self.latch != Block::NONE && dominators.dominates(block, self.latch)
    }

    pub fn exits(&self, body: &Body, loops: &Loops) -> SmallVec<[Exit; 4]> {
        let edges = loops
            .blocks(self.id)
            .iter()
            .flat_map(|&from| body[from].successors.iter().map(move |&to| Exit { from, to }));
        edges.filter(|edge| !loops.contains(self.id, edge.to)).collect()
    }

    /// Whether the loop can end in no other way than by the terminator of `block`. A call or a check can end it too.
    pub fn ends_only_at(&self, body: &Body, loops: &Loops, block: Block) -> bool {
        self.exits(body, loops).iter().all(|exit| exit.from == block)
            && self.tuples(body, loops).all(|tuple| !matches!(body[tuple].operator, Operator::Call | Operator::Check))
    }

    /// The tuples of the loop, without phis.
    pub fn tuples<'a>(&self, body: &'a Body, loops: &'a Loops) -> impl Iterator<Item = Tuple> + use<'a> {
        let all = loops.blocks(self.id).iter().flat_map(|&block| &body[block].tuples);
        all.copied().filter(|&tuple| !body[tuple].is_gone())
    }

    /// Roughly how many instructions the loop has.
    pub fn size(&self, body: &Body, loops: &Loops) -> u32 {
        self.tuples(body, loops).map(|tuple| size_of(body, tuple)).sum()
    }

    /// Where to report what happened to the loop.
    pub fn position(&self, body: &Body) -> Position {
        let test = body.terminator(if self.latch == Block::NONE { self.header } else { self.latch });
        let mut positions = std::iter::once(&test).chain(&body[self.header].tuples).map(|&tuple| body[tuple].position);
        positions.find(|&position| position != Position::UNKNOWN).unwrap_or(Position::UNKNOWN)
    }
}

/// Roughly how many instructions a tuple becomes.
pub(crate) fn size_of(body: &Body, tuple: Tuple) -> u32 {
    use Operator::*;
    match body[tuple].operator {
        Jump | Truncate | Bitcast | Offset | NoAlias | Forward | Removed | Result => 0,
        Call => 2 + body.raw_operands(tuple).len() as u32,
        CopyMemory | FillMemory | CompareMemory | Div | UnsignedDiv | Rem | UnsignedRem => 4,
        Switch => 4 + body.tables.switches[body[tuple].switch_table()].len() as u32,
        _ => 1,
    }
}

pub(crate) fn is_handler(body: &Body, block: Block) -> bool {
    body[block].predecessors.iter().any(|&from| {
        body[body.terminator(from)].flags.has(Flags::HANDLED) && body[from].successors.last() == Some(&block)
    })
}

/// Gives a preheader to each loop that has none, and says whether any was added.
pub(super) fn add_preheaders(body: &mut Body, loops: &Loops) -> bool {
    let mut added = false;
    for id in loops.all() {
        if Shape::of(body, loops, id).is_none() && !is_handler(body, loops.header(id)) {
            add_preheader(body, loops, id);
            added = true;
        }
    }
    added
}

fn add_preheader(body: &mut Body, loops: &Loops, id: Loop) {
    let (header, preheader) = (loops.header(id), body.add_block());
    let entries: SmallVec<[usize; 4]> = (0..body[header].predecessors.len())
        .filter(|&index| !loops.contains(id, body[header].predecessors[index]))
        .collect();
    for phi in body[header].phis.clone() {
        if body[phi].is_gone() {
            continue;
        }
        let values: SmallVec<[Tuple; 4]> = entries.iter().map(|&index| body.operand(phi, index)).collect();
        let is_uniform = values.iter().all(|&value| value == values[0]);
        let merged = if is_uniform { values[0] } else { body.add_phi(preheader, body[phi].ty, &values) };
        body.push_operand(phi, merged);
    }
    body.append_jump(preheader, header);
    for &index in &entries {
        let from = body[header].predecessors[index];
        let place = body.successor_index(from, header);
        body[from].successors[place] = preheader;
        body[preheader].predecessors.push(from);
    }
    entries.iter().rev().for_each(|&index| body.remove_predecessor(header, index));
}

//! Checks the shape of an expanded routine: blocks, edges, handlers, and that definitions dominate uses.

use rustc_hash::FxHashMap;

use super::{Place, Verdict, Verifier, Violation, tuples};
use crate::body::Body;
use crate::operator::attribute;
use crate::routine::Block;
use crate::sort::Arrange;
use crate::{Flags, Module, Operator, Tuple};

/// Checks what expansion gets right by construction but a pass may not: handles, back links and sharing.
pub(super) fn check_links(body: &Body) -> Result<(), Violation> {
    let has_entry = body.blocks.get(Block::ENTRY).is_some_and(|entry| !entry.tuples.is_empty());
    Place::Tables.judge(require!(has_entry, "the entry block is missing or dead"))?;
    Place::Tables.judge(require!(body.block_of.len() == body.tuples.len(), "`block_of` has the wrong length"))?;
    let (mut forward, mut backward) = (Vec::new(), Vec::new());
    let mut placed = vec![false; body.tuples.len()];
    for (block, data) in body.blocks.iter() {
        let is_empty = data.phis.is_empty() && data.successors.is_empty() && data.predecessors.is_empty();
        Place::Block(block).judge(require!(body.is_live(block) || is_empty, "it is dead but has phis or edges"))?;
        forward.extend(data.successors.iter().map(|&successor| (block, successor)));
        backward.extend(data.predecessors.iter().map(|&predecessor| (predecessor, block)));
        for (index, tuple) in body.block_tuples(block).enumerate() {
            Place::Block(block).judge(require!(body.tuples.get(tuple).is_some(), "it holds an unknown tuple"))?;
            if !body[tuple].is_gone() {
                let is_repeated = std::mem::replace(&mut placed[tuple.0 as usize], true);
                Place::Tuple(tuple).judge(require!(!is_repeated, "it is placed twice"))?;
                Place::Tuple(tuple).judge(check_placement(body, block, tuple, index < data.phis.len()))?;
            }
        }
    }
    forward.arrange();
    backward.arrange();
    if forward != backward {
        let lone = |edges: &[(Block, Block)], others: &[(Block, Block)]| {
            edges.iter().copied().find(|edge| others.binary_search(edge).is_err())
        };
        let edge = lone(&forward, &backward).or(lone(&backward, &forward));
        let edge = edge.map_or("a repeated edge".into(), |(from, to)| format!("the edge {from:?} -> {to:?}"));
        return Place::Tables.judge(Err(format!("successors and predecessors disagree about {edge}")));
    }
    check_operands_exist(body, &placed)
}

fn check_placement(body: &Body, block: Block, tuple: Tuple, among_phis: bool) -> Verdict {
    let data = &body[tuple];
    require!(body.block_of[tuple] == block, "it is in {block:?}, but `block_of` says {:?}", body.block_of[tuple])?;
    require!(!data.operator.is_floating(), "a floating tuple is in {block:?}")?;
    require!((data.operator == Operator::Phi) == among_phis, "phis and other tuples are mixed in {block:?}")?;
    let has_list = !data.operator.has(attribute::LIST) || data.list_range().end <= body.lists.len();
    let in_range = |&operand: &Tuple| body.tuples.get(operand).is_some();
    require!(has_list && body.raw_operands(tuple).iter().all(in_range), "its operands are out of range")
}

fn check_operands_exist(body: &Body, placed: &[bool]) -> Result<(), Violation> {
    let mut floating = FxHashMap::default();
    for tuple in body.tuples.keys().filter(|tuple| placed[tuple.0 as usize]) {
        for operand in body.operands(tuple) {
            let data = &body[operand];
            Place::Tuple(tuple).judge(if data.operator.is_floating() {
                let key = (data.operator, data.ty, data.reference, data.immediate, data.bits());
                let first = *floating.entry(key).or_insert(operand);
                require!(first == operand, "its floating operand {operand:?} is a twin of {first:?}")
            } else {
                require!(placed[operand.0 as usize], "its operand {operand:?} was deleted or is in no block")
            })?;
        }
    }
    Ok(())
}

impl Verifier {
    pub(super) fn check_expanded(&mut self, module: &Module, body: &Body) -> Result<(), Violation> {
        self.has_dominators = false;
        self.passed.reset(body.tuples.len(), false);
        self.last_predecessor.reset(body.blocks.len(), Block::NONE);
        self.start_claims(body.tables.switches.len());
        let is_entered = !body[Block::ENTRY].predecessors.is_empty();
        Place::Block(Block::ENTRY).judge(require!(!is_entered, "the entry block has a predecessor"))?;
        // Dominance of a handled call's value relies on the edges of its block, so all edges come first.
        for block in body.live_blocks() {
            Place::Tuple(body.terminator(block)).judge(self.check_terminator(body, block))?;
        }
        for block in body.live_blocks() {
            for &phi in body[block].phis.iter().filter(|&&phi| !body[phi].is_gone()) {
                Place::Tuple(phi).judge(self.check_phi(module, body, block, phi))?;
                self.passed[phi] = true;
            }
            for (index, &tuple) in body[block].tuples.iter().enumerate() {
                if !body[tuple].is_gone() {
                    Place::Tuple(tuple).judge(self.check_placed(module, body, block, index))?;
                    self.passed[tuple] = true;
                }
            }
        }
        Ok(())
    }

    pub(super) fn check_all_reachable(&mut self, body: &Body) -> Result<(), Violation> {
        self.dominators.compute(body);
        match body.live_blocks().find(|&block| self.dominators.rank(block) == u32::MAX) {
            Some(block) => Place::Block(block).judge(Err("it is live but unreachable".into())),
            None => Ok(()),
        }
    }

    fn check_terminator(&mut self, body: &Body, block: Block) -> Verdict {
        let (data, successors) = (&body[body.terminator(block)], &body[block].successors);
        require!(data.is_terminator(), "it ends {block:?} but is not a terminator")?;
        for &successor in successors {
            let is_repeated = std::mem::replace(&mut self.last_predecessor[successor], block) == block;
            require!(!is_repeated, "{successor:?} is twice among its successors")?;
        }
        let is_handled = data.flags.has(Flags::HANDLED);
        let continues = is_handled && data.operator != Operator::Raise;
        let wanted = match data.operator {
            Operator::Switch | Operator::TableJump => {
                let table = data.reference as usize;
                require!(self.claim(table..table + 1), "its table of cases is unknown or shared")?;
                return tuples::check_cases(body, block);
            }
            Operator::Jump => 1,
            Operator::Branch => 2,
            _ => usize::from(is_handled) + usize::from(continues),
        };
        require!(successors.len() == wanted, "it needs {wanted} successors and has {}", successors.len())?;
        if continues {
            let next = &body[successors[0]];
            let is_private = next.predecessors.len() == 1 && next.phis.iter().all(|&phi| body[phi].is_gone());
            require!(is_private, "the block after a handled tuple cannot have another predecessor, or phis")?;
        }
        Ok(())
    }

    fn check_phi(&mut self, module: &Module, body: &Body, block: Block, phi: Tuple) -> Verdict {
        let (predecessors, count) = (&body[block].predecessors, body.raw_operands(phi).len());
        require!(count == predecessors.len(), "it has {count} operands for {} predecessors", predecessors.len())?;
        for (operand, &predecessor) in body.operands(phi).zip(predecessors) {
            require!(body[operand].ty == body[phi].ty, "its operand {operand:?} is not a {}", body[phi].ty)?;
            self.check_available(module, body, operand, predecessor, true)?;
        }
        tuples::check_tuple(module, body, phi)
    }

    fn check_placed(&mut self, module: &Module, body: &Body, block: Block, index: usize) -> Verdict {
        let (tuple, rest) = (body[block].tuples[index], &body[block].tuples[index + 1..]);
        require!(rest.is_empty() || !body[tuple].is_terminator(), "a terminator is in the middle of {block:?}")?;
        for operand in body.operands(tuple) {
            self.check_available(module, body, operand, block, false)?;
        }
        tuples::check_tuple(module, body, tuple)?;
        if body[tuple].flags.has(Flags::MUST_TAIL) {
            tuples::check_must_tail(module, body, tuple, rest)
        } else {
            Ok(())
        }
    }

    /// Checks that `value` is computed on every path to where the walk is in `block`, or to the end of `block`.
    #[inline]
    fn check_available(&mut self, module: &Module, body: &Body, value: Tuple, block: Block, at_end: bool) -> Verdict {
        let data = &body[value];
        if data.operator.is_floating() {
            let is_checked = std::mem::replace(&mut self.passed[value], true);
            return if is_checked { Ok(()) } else { tuples::check_floating(module, body.symbol, &body.tables, data) };
        }
        let (home, is_handled) = (body.block_of[value], data.flags.has(Flags::HANDLED));
        if home == block && !is_handled {
            return require!(at_end || self.passed[value], "it uses {value:?} before that is computed");
        }
        if !std::mem::replace(&mut self.has_dominators, true) {
            self.dominators.compute(body);
        }
        let start = if is_handled { body[home].successors.first().copied().unwrap_or(home) } else { home };
        let is_available = self.dominators.dominates(start, block) || self.dominators.rank(block) == u32::MAX;
        require!(is_available, "it uses {value:?}, which is not computed on every path to it")
    }
}

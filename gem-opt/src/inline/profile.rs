//! What inlining a routine would cost, and what knowing each argument would save. It is measured once, on the
//! optimized body, so that weighing a call takes time only for its arguments.
//!
//! Cost: one walk of the routine.

use gem_il::internal::{Block, Body, Dominators, Position, Routine, Table};
use gem_il::{Flags, Operator, Tuple};

use crate::context::Unit;

/// Arguments after these are not followed.
pub(super) const SLOTS: usize = 12;
/// Savings are not worked out for a routine of more blocks, which they could not bring within any threshold.
const MOST_BLOCKS: usize = 200;
/// What making an indirect call direct is worth, in instructions.
const DEVIRTUALIZED: u32 = 25;

#[derive(Clone, Debug, Default)]
pub(crate) struct Profile {
    /// About how many instructions it has.
    pub size: u32,
    /// How many of them go if the argument in a slot is a constant.
    pub if_constant: [u32; SLOTS],
    /// How many of them go if the argument in a slot is the address of a local.
    pub if_local: [u32; SLOTS],
    pub frame_size: u64,
    /// How deeply inlined calls nest in it.
    pub depth: u32,
    pub has_loops: bool,
    pub has_calls: bool,
    pub calls_itself: bool,
    pub has_forced_tail_calls: bool,
    pub allocates_stack: bool,
    /// Why it can never be inlined.
    pub obstacle: Option<&'static str>,
}

/// About how many instructions a tuple takes.
#[inline]
pub(crate) fn weight(body: &Body, tuple: Tuple) -> u32 {
    use Operator::*;
    let data = &body[tuple];
    match data.operator {
        Call => 2 + data.list_range().len() as u32,
        Switch => 3 + (body.tables.switches[data.switch_table()].len() as u32).min(64),
        CopyMemory | FillMemory | CompareMemory => 4,
        Div | UnsignedDiv | Rem | UnsignedRem | Select => 2,
        Jump | Return | Unreachable | Truncate | Bitcast | Result | NoAlias | ZeroExtend | SignExtend | Offset => 0,
        // A check is one instruction with its condition, or with the operation whose overflow it tests.
        Check | AddOverflows | SubOverflows | MulOverflows => 0,
        Not if data.ty == gem_il::Type::Bool => 0,
        _ => 1,
    }
}

fn inlining_depth(routine: &Routine) -> u32 {
    let mut depths: Table<Position, u32> = Vec::with_capacity(routine.tables.positions.len()).into();
    for position in routine.tables.positions.values() {
        depths.push(depths.get(position.inlined_at).map_or(0, |outer| outer + 1));
    }
    depths.values().iter().copied().max().unwrap_or(0)
}

impl Profile {
    pub fn of(unit: &Unit, body: &Body, dominators: &Dominators, routine: &Routine) -> Profile {
        let frame_size = routine.tables.locals.values().iter().map(|local| local.size).sum();
        let mut profile = Profile { frame_size, depth: inlining_depth(routine), ..Profile::default() };
        // The size of the blocks before each place in the preorder.
        let mut sizes = Vec::with_capacity(dominators.preorder().len() + 1);
        for &block in dominators.preorder() {
            sizes.push(profile.size);
            profile.has_loops |= body[block].successors.iter().any(|&to| dominators.rank(to) <= dominators.rank(block));
            body[block].tuples.iter().for_each(|&tuple| profile.visit(unit, body, tuple));
        }
        sizes.push(profile.size);
        if dominators.preorder().len() <= MOST_BLOCKS {
            profile.find_savings(body, dominators, &sizes);
        }
        profile
    }

    #[inline]
    fn visit(&mut self, unit: &Unit, body: &Body, tuple: Tuple) {
        self.size += weight(body, tuple);
        match body[tuple].operator {
            Operator::Call => {
                self.has_calls |= unit.may_return(body, tuple);
                self.calls_itself |= body.callee(tuple) == Some(body.symbol);
                self.has_forced_tail_calls |= body[tuple].flags.has(Flags::MUST_TAIL);
                if body.callee(tuple).is_some_and(|callee| unit.module.symbols[callee].attributes.returns_twice) {
                    self.obstacle = Some("it calls a routine that returns twice");
                }
            }
            Operator::VaStart => self.obstacle = Some("it takes variable arguments"),
            Operator::FrameAddress | Operator::ReturnAddress => self.obstacle = Some("it looks at its own frame"),
            Operator::StackAllocate => self.allocates_stack = true,
            _ => {}
        }
    }

    fn find_savings(&mut self, body: &Body, dominators: &Dominators, sizes: &[u32]) {
        // The slot that alone decides each tuple's value.
        let mut slots: Table<Tuple, Option<u8>> = Table::filled(body.tuples.len(), None);
        let mut places: Table<Block, usize> = Table::filled(body.blocks.len(), 0);
        dominators.preorder().iter().enumerate().for_each(|(place, &block)| places[block] = place);
        let size_under = |&arm: &Block| match body[arm].predecessors.len() {
            1 => sizes[places[arm] + dominators.subtree(arm).len()] - sizes[places[arm]],
            _ => 0,
        };
        for &tuple in dominators.preorder().iter().flat_map(|&block| &body[block].tuples) {
            let slot_of = |operand: Tuple| match body[operand].operator {
                Operator::Parameter => Some(body[operand].immediate as usize).filter(|&slot| slot < SLOTS),
                _ => slots[operand].map(usize::from),
            };
            let (operator, operands) = (body[tuple].operator, body.raw_operands(tuple));
            let mut variable = operands.iter().filter(|&&operand| body[operand].operator != Operator::Literal);
            let Some(slot) = variable.next().and_then(|&first| slot_of(first)) else { continue };
            match operator {
                Operator::Fetch | Operator::Store => self.if_local[slot] += 1,
                Operator::CopyMemory | Operator::FillMemory => self.if_local[slot] += 2,
                Operator::Call => self.if_constant[slot] += DEVIRTUALIZED,
                Operator::Branch | Operator::Switch => {
                    // All arms but one go, and the one that stays is taken to be of the mean size.
                    let arms = &body[body.block_of[tuple]].successors;
                    let total: u32 = arms.iter().map(size_under).sum();
                    self.if_constant[slot] += weight(body, tuple) + total - total / arms.len() as u32;
                }
                _ if operator.is_pure() && variable.all(|&other| slot_of(other) == Some(slot)) => {
                    self.if_constant[slot] += weight(body, tuple);
                    slots[tuple] = Some(slot as u8);
                }
                _ => {}
            }
        }
    }
}

//! Puts a copy of a short tail in place of a jump to it: a return, the test that repeats a loop, or the way round an
//! interpreter's loop to its dispatch. That spares a taken jump, and each copy of a dispatch is predicted by itself.
//!
//! Needs: the order of the blocks.
//! Cost: a bounded look ahead from each jump.

use gem_il::internal::{Block, Table};
use smallvec::SmallVec;

use super::layout::COLD;
use super::{Exit, MachineBlock, MachineRoutine};
use crate::Unit;
use crate::instruction::{Instruction, trait_of};

const LONGEST_RETURN: usize = 3;
const LONGEST_REPETITION: usize = 4;
const LONGEST_DISPATCH: usize = 8;
/// For a dispatch with tests on the way to it, such as that of its range.
const LONGEST_ROUND: usize = 16;
const MOST_BLOCKS: usize = 4;
/// A loop round a switch with this many ways is taken for an interpreter.
const LEAST_HANDLERS: usize = 10;
/// A block gets its own copy of a way round if it runs this often, compared with the mean handler.
const LEAST_SHARE_OF_HANDLER: f32 = 0.3;
/// Likewise for a loop's test, compared with that test.
const LEAST_SHARE_OF_TEST: f32 = 0.25;

type Tail = SmallVec<[Block; MOST_BLOCKS]>;

struct Finder<'a> {
    unit: &'a Unit<'a>,
    routine: &'a MachineRoutine,
    places: Table<Block, usize>,
}

pub(super) fn replicate(unit: &Unit, routine: &mut MachineRoutine) {
    let mut finder = Finder { unit, routine, places: Table::filled(routine.blocks.len(), 0) };
    routine.order.iter().enumerate().for_each(|(place, &block)| finder.places[block] = place);
    let tails: Vec<(Block, Tail)> =
        routine.order.iter().filter_map(|&block| Some((block, finder.tail_for(block)?))).collect();
    if tails.is_empty() {
        return;
    }
    // All copies are made before any edge changes, since one tail may pass through a block that gets another.
    let first_copies: Vec<Block> = tails.iter().map(|(_, tail)| copy(routine, tail)).collect();
    let mut pending = tails.iter().zip(first_copies).peekable();
    for block in std::mem::take(&mut routine.order) {
        routine.order.push(block);
        if let Some(((_, tail), first)) = pending.next_if(|((jumper, _), _)| *jumper == block) {
            routine.blocks[block].successors[0] = first;
            routine.order.extend((first.0..).take(tail.len()).map(Block));
        }
    }
}

/// Adds blocks that are linked as those of the tail, and gives the first.
fn copy(routine: &mut MachineRoutine, tail: &[Block]) -> Block {
    let first = Block(routine.blocks.len() as u32);
    for (index, &block) in tail.iter().enumerate() {
        let source = &routine.blocks[block];
        let linked = |&next: &Block| {
            if tail.get(index + 1) == Some(&next) { Block(first.0 + index as u32 + 1) } else { next }
        };
        let successors = source.successors.iter().take_while(|_| source.exit != Exit::Elsewhere).map(linked).collect();
        let copy = MachineBlock { instructions: source.instructions.clone(), successors, loop_end: None, ..*source };
        routine.blocks.push(copy);
    }
    first
}

fn likely_successor(block: &MachineBlock) -> Block {
    block.successors[usize::from(block.second_is_likelier)]
}

impl Finder<'_> {
    fn tail_for(&self, jumper: Block) -> Option<Tail> {
        let data = &self.routine.blocks[jumper];
        let &[start] = &data.successors[..] else { return None };
        (data.exit == Exit::Jump && data.frequency >= COLD && !self.follows(start, jumper)).then_some(())?;
        self.way_out(data, start).or_else(|| self.repeats(data, start).then(|| smallvec::smallvec![start]))
    }

    /// The likely way from `start` to a return or a dispatch, if it is worth a copy.
    fn way_out(&self, jumper: &MachineBlock, start: Block) -> Option<Tail> {
        let (mut tail, mut length, mut block) = (Tail::new(), 0, start);
        let end = loop {
            let data = &self.routine.blocks[block];
            length += self.length(data, LONGEST_ROUND)?;
            tail.push(block);
            match data.exit {
                Exit::Elsewhere => break data,
                Exit::Jump | Exit::Branch(_) if tail.len() < MOST_BLOCKS => block = likely_successor(data),
                _ => return None,
            }
        };
        let (last, handlers) = (end.instructions.last()?, end.successors.len());
        let is_handler = handlers >= LEAST_HANDLERS
            && jumper.frequency * handlers as f32 >= LEAST_SHARE_OF_HANDLER * end.frequency
            && end.frequency > 2.0 * jumper.frequency;
        let longest = match tail.len() {
            _ if !self.has(last, trait_of::STOPS) => 0,
            _ if is_handler => LONGEST_ROUND,
            1 if self.has(last, trait_of::LEAVES) => LONGEST_RETURN,
            1 => LONGEST_DISPATCH,
            _ => 0,
        };
        (length <= longest).then_some(tail)
    }

    /// Whether a block is a short test that mostly goes back, and the jumper often leads to it.
    fn repeats(&self, jumper: &MachineBlock, test: Block) -> bool {
        let data = &self.routine.blocks[test];
        matches!(data.exit, Exit::Branch(_))
            && self.places[likely_successor(data)] < self.places[test]
            && data.frequency > 2.0
            && jumper.frequency >= LEAST_SHARE_OF_TEST * data.frequency
            && self.length(data, LONGEST_REPETITION).is_some()
    }

    /// The number of a block's instructions, if it has at most so many and makes no call that returns.
    fn length(&self, block: &MachineBlock, most: usize) -> Option<usize> {
        let mut length = usize::from(matches!(block.exit, Exit::Branch(_)));
        for instruction in block.instructions.iter().filter(|instruction| !instruction.form.is_note()) {
            length += 1;
            let is_call = self.has(instruction, trait_of::CALL) && !self.has(instruction, trait_of::STOPS);
            (length <= most && !is_call).then_some(())?;
        }
        Some(length)
    }

    fn follows(&self, later: Block, earlier: Block) -> bool {
        self.places[later] == self.places[earlier] + 1
    }

    fn has(&self, instruction: &Instruction, wanted: u16) -> bool {
        self.unit.target.description().traits[usize::from(instruction.form.0)] & wanted != 0
    }
}

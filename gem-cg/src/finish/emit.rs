//! Encodes the blocks in their order, each jump and branch in the shortest form that reaches.
//!
//! The blocks are encoded once to learn their sizes. Branches then start short and grow until all fit.

use std::ops::Range;

use gem_il::internal::{Block, Body, Position, Table};
use smallvec::SmallVec;

use super::unwind::Unwinder;
use super::{Exit, MachineBlock, MachineRoutine, Names};
use crate::code::{Assembly, AssemblyLine, Code, Fragment, HandledCall, Relocation};
use crate::flow::indices;
use crate::instruction::{Form, Instruction, Reference, trait_of};
use crate::schedule::Scheduler;
use crate::select::Selected;
use crate::{Target, Unit};

/// After so many rounds, every branch that might not fit is made long.
const MOST_ROUNDS: usize = 12;
const FILLER_SIZE: u8 = 4;

/// A jump or branch at the end of a block.
#[derive(Clone, Copy)]
struct Transfer {
    instruction: Instruction,
    to: Block,
    size: u8,
}

#[derive(Clone, Default)]
struct Placed {
    /// Its instructions, in `Emitter::draft`.
    bytes: Range<u32>,
    relocations: Range<u32>,
    transfers: Range<u32>,
    /// Padding of at most so many bytes makes the loop that starts here lie in fewer lines.
    most_padding: u32,
    offset: u32,
    end: u32,
}

#[derive(Default)]
pub(super) struct Emitter {
    draft: Fragment,
    /// Where each instruction ends in the draft.
    ends: Vec<u32>,
    placed: Table<Block, Placed>,
    transfers: Vec<Transfer>,
    /// The code of each step, if debuggers want it.
    pub steps: Vec<(u32, Range<u32>)>,
}

impl Emitter {
    pub fn emit(
        &mut self,
        body: &Body,
        unit: &Unit,
        selected: &Selected,
        routine: &MachineRoutine,
        prologue: &[Instruction],
    ) -> Code {
        let (target, settings, description) = (unit.target, unit.settings, unit.target.description());
        self.draft(target, routine);
        let size = self.relax(target, routine);
        let mut writer = Writer {
            unit,
            names: Names { module: unit.module, routine: body.symbol },
            code: Code { assembly: settings.assembly.then(Assembly::default), ..Code::default() },
            unwinder: Unwinder::new(&description.dwarf_numbers, target.object_facts().initial_unwind, prologue),
            steps: &mut self.steps,
            printed: Vec::new(),
            scheduler: Scheduler::default(),
        };
        writer.steps.clear();
        if let Some(assembly) = &mut writer.code.assembly {
            assembly.text.extend(description.assembly_prelude.iter().map(|&line| AssemblyLine {
                code: 0..0,
                text: line.into(),
                ..AssemblyLine::default()
            }));
        }
        writer.code.text.bytes.reserve_exact(size as usize);
        writer.code.text.relocations.reserve_exact(self.draft.relocations.len());
        let mut ends = self.ends.iter().copied();
        for &block in &routine.order {
            let (data, placed) = (&routine.blocks[block], &self.placed[block]);
            writer.start_block(block, placed, data.is_framed);
            let shift = placed.offset.wrapping_sub(placed.bytes.start);
            let text = &mut writer.code.text;
            text.bytes.extend_from_slice(&self.draft.bytes[indices(&placed.bytes)]);
            let relocations = self.draft.relocations[indices(&placed.relocations)].iter();
            text.relocations
                .extend(relocations.map(|&entry| Relocation { offset: entry.offset.wrapping_add(shift), ..entry }));
            let (mut start, mut call) = (placed.offset, 0..0);
            for (instruction, end) in data.instructions.iter().zip(ends.by_ref().take(data.instructions.len())) {
                let code = std::mem::replace(&mut start, end.wrapping_add(shift))..start;
                if data.exit == Exit::Handled
                    && description.traits[usize::from(instruction.form.0)] & trait_of::CALL != 0
                {
                    call = code.clone();
                }
                writer.describe(instruction, code);
            }
            if data.exit == Exit::Handled {
                writer
                    .code
                    .handled_calls
                    .push(HandledCall { code: call, handler: self.placed[data.successors[1]].offset });
            }
            for transfer in &self.transfers[indices(&placed.transfers)] {
                let distance = i64::from(self.placed[transfer.to].offset) - i64::from(start);
                target.encode_branch(&transfer.instruction, distance, transfer.size, &mut writer.code.text);
                let shown = Instruction {
                    reference: Reference::Block(transfer.to),
                    size: transfer.size,
                    displacement: distance as i32,
                    ..transfer.instruction
                };
                writer.describe(&shown, std::mem::replace(&mut start, writer.code.text.bytes.len() as u32)..start);
                if transfer.instruction.has_filler && transfer.size == FILLER_SIZE {
                    writer.swap_last_two();
                }
            }
            writer.add_issues(body);
        }
        writer.add_data(selected, routine, &self.placed);
        let mut code = Code { unwind: writer.unwinder.steps, ..writer.code };
        let is_tight = settings.prefer_small || !settings.optimize;
        code.text.alignment = if is_tight { description.least_alignment } else { description.routine_alignment };
        if self.placed.values().iter().any(|placed| placed.most_padding > 0) {
            code.text.alignment = code.text.alignment.max(description.loop_alignment.0);
        }
        let entry = &routine.blocks[Block::ENTRY];
        if routine.blocks.values().iter().skip(1).all(|block| block.is_framed)
            && entry.instructions.len() >= prologue.len()
        {
            code.body_start = prologue.len().checked_sub(1).map_or(0, |last| self.ends[last]);
        }
        code
    }

    fn draft(&mut self, target: &dyn Target, routine: &MachineRoutine) {
        self.draft.bytes.clear();
        self.draft.relocations.clear();
        self.ends.clear();
        self.transfers.clear();
        self.placed.reset(routine.blocks.len(), Placed::default());
        for (place, &block) in routine.order.iter().enumerate() {
            let data = &routine.blocks[block];
            let before =
                (self.draft.bytes.len() as u32, self.draft.relocations.len() as u32, self.transfers.len() as u32);
            for instruction in &data.instructions {
                if !instruction.form.is_note() {
                    target.encode(instruction, &mut self.draft);
                }
                self.ends.push(self.draft.bytes.len() as u32);
            }
            let following = routine.order.get(place + 1).copied();
            let transfers = transfers(target, data, following).into_iter();
            self.transfers.extend(transfers.map(|(instruction, to)| Transfer {
                instruction,
                to,
                size: target.branch_size(&instruction, 0),
            }));
            self.placed[block] = Placed {
                bytes: before.0..self.draft.bytes.len() as u32,
                relocations: before.1..self.draft.relocations.len() as u32,
                transfers: before.2..self.transfers.len() as u32,
                ..Placed::default()
            };
        }
    }

    /// Gives each block its offset and each transfer its size, and tells the size of all.
    fn relax(&mut self, target: &dyn Target, routine: &MachineRoutine) -> u32 {
        let (alignment, most_padding) = target.description().loop_alignment;
        let mut rounds = 0;
        loop {
            rounds += 1;
            let mut end = 0u32;
            for &block in &routine.order {
                let placed = &mut self.placed[block];
                let aligned = end.next_multiple_of(alignment);
                placed.offset = if aligned - end <= placed.most_padding { aligned } else { end };
                let transfers = self.transfers[indices(&placed.transfers)].iter();
                end = placed.offset
                    + placed.bytes.len() as u32
                    + transfers.map(|transfer| u32::from(transfer.size)).sum::<u32>();
                placed.end = end;
            }
            let mut has_loops = false;
            for &block in routine.order.iter().filter(|_| rounds <= 2) {
                if let Some(last) = routine.blocks[block].loop_end {
                    let spill = ((self.placed[last].end - self.placed[block].offset).max(1) - 1) % alignment;
                    has_loops |= std::mem::replace(&mut self.placed[block].most_padding, spill.min(most_padding))
                        != spill.min(most_padding);
                }
            }
            let (mut has_grown, caution) = (has_loops, if rounds < MOST_ROUNDS { 1 } else { 4 });
            for &block in &routine.order {
                let placed = &self.placed[block];
                let mut start = i64::from(placed.offset) + placed.bytes.len() as i64;
                for transfer in &mut self.transfers[indices(&placed.transfers)] {
                    let distance = i64::from(self.placed[transfer.to].offset) - start;
                    start += i64::from(transfer.size);
                    let size = target.branch_size(&transfer.instruction, distance * caution);
                    has_grown |= size > transfer.size;
                    transfer.size = transfer.size.max(size);
                }
            }
            if !has_grown {
                return end;
            }
        }
    }
}

/// The jumps and branches that end a block, given the block that follows it in memory.
fn transfers(
    target: &dyn Target,
    data: &MachineBlock,
    following: Option<Block>,
) -> SmallVec<[(Instruction, Block); 2]> {
    let mut jump = Instruction::new(Form::JUMP, 0);
    if let Some(last) = data.instructions.last() {
        (jump.position, jump.step) = (last.position, last.step);
    }
    let mut transfers = SmallVec::new();
    let otherwise = match data.exit {
        Exit::Elsewhere => return transfers,
        Exit::Branch(mut branch) if data.successors[0] != data.successors[1] => {
            let (mut taken, mut otherwise) = (data.successors[0], data.successors[1]);
            if Some(taken) == following || Some(otherwise) != following && data.second_is_likelier {
                target.invert(&mut branch);
                std::mem::swap(&mut taken, &mut otherwise);
            }
            (jump.position, jump.step) = (branch.position, branch.step);
            transfers.push((Instruction { has_filler: data.ends_with_filler, ..branch }, taken));
            otherwise
        }
        _ => data.successors[0],
    };
    jump.has_filler = data.ends_with_filler && transfers.is_empty();
    transfers.extend((Some(otherwise) != following).then_some((jump, otherwise)));
    transfers
}

/// Collects all that describes the bytes.
struct Writer<'a> {
    unit: &'a Unit<'a>,
    names: Names<'a>,
    code: Code,
    unwinder: Unwinder<'a>,
    steps: &'a mut Vec<(u32, Range<u32>)>,
    /// The instructions of this block that have lines of assembly.
    printed: Vec<Instruction>,
    scheduler: Scheduler,
}

impl Writer<'_> {
    fn start_block(&mut self, block: Block, placed: &Placed, is_framed: bool) {
        let (end, offset) = (self.code.text.bytes.len() as u32, placed.offset);
        if offset > end {
            self.unit.target.encode_padding(offset - end, &mut self.code.text);
        }
        self.unwinder.start_block(offset, is_framed);
        let Some(assembly) = &mut self.code.assembly else { return };
        if placed.most_padding > 0 {
            let (alignment, most_padding) = (self.unit.target.description().loop_alignment.0, placed.most_padding);
            assembly.text.push(AssemblyLine {
                code: end..offset,
                text: format!(".balign {alignment},,{most_padding}"),
                issue: None,
            });
        }
        if block != Block::ENTRY {
            assembly.text.push(AssemblyLine {
                code: offset..offset,
                text: self.names.of(Reference::Block(block)) + ":",
                issue: None,
            });
        }
    }

    #[inline]
    fn describe(&mut self, instruction: &Instruction, code: Range<u32>) {
        if instruction.form.is_note() {
            return self.unwinder.note(code.start, instruction);
        }
        if self.unit.settings.debug_information {
            let is_new = self.code.lines.last().is_none_or(|last| last.1 != instruction.position);
            if is_new && (instruction.position != Position::UNKNOWN || code.start == 0) {
                self.code.lines.push((code.start, instruction.position));
            }
            self.steps.push((instruction.step, code.clone()));
        }
        if let Some(assembly) = &mut self.code.assembly {
            assembly.text.push(AssemblyLine {
                code,
                text: self.unit.target.print(instruction, &self.names),
                issue: None,
            });
            self.printed.push(*instruction);
        }
    }

    fn add_issues(&mut self, body: &Body) {
        let Some(assembly) = &mut self.code.assembly else { return };
        let issues = self.scheduler.issues(self.unit, body, &self.printed);
        assembly.text.iter_mut().rev().zip(issues.into_iter().rev()).for_each(|(line, issue)| line.issue = Some(issue));
        self.printed.clear();
    }

    /// Moves a filler behind its branch, which was encoded for the place before it.
    fn swap_last_two(&mut self) {
        let start = self.code.text.bytes.len() - 2 * usize::from(FILLER_SIZE);
        self.code.text.bytes[start..].rotate_left(FILLER_SIZE.into());
        if let Some([.., filler, branch]) = self.code.assembly.as_mut().map(|assembly| &mut assembly.text[..]) {
            std::mem::swap(&mut filler.text, &mut branch.text);
        }
    }

    fn add_data(&mut self, selected: &Selected, routine: &MachineRoutine, placed: &Table<Block, Placed>) {
        let code = &mut self.code;
        (code.constants.bytes, code.constants.alignment) = (selected.constants.clone(), selected.constants_alignment);
        code.tables.alignment = 8;
        for &block in &routine.tables {
            code.tables.relocate(
                self.unit.target.object_facts().absolute_64,
                Reference::None,
                placed[block].offset.into(),
            );
            code.tables.bytes.extend([0; 8]);
        }
        let Some(assembly) = &mut code.assembly else { return };
        if !selected.constants.is_empty() {
            let line =
                |bytes: &[u8]| format!(".byte {}", bytes.iter().map(u8::to_string).collect::<Vec<_>>().join(", "));
            assembly.constants.push(self.names.of(Reference::Constant(0)) + ":");
            assembly.constants.extend(selected.constants.chunks(16).map(line));
        }
        if !routine.tables.is_empty() {
            assembly.tables.push(self.names.of(Reference::Table(0)) + ":");
            assembly.tables.extend(
                routine.tables.iter().map(|&block| format!(".8byte {}", self.names.of(Reference::Block(block)))),
            );
        }
    }
}

//! Gives the selected instructions their registers, and adds the allocator's moves.

use super::{Exit, MachineRoutine};
use crate::Unit;
use crate::flow::{Allocation, Location, Move, indices};
use crate::instruction::{Form, Instruction, Reference, field, trait_of};
use crate::register::{Class, Register, RegisterSet};
use crate::select::Selected;

pub(super) fn rewrite(unit: &Unit, selected: &mut Selected, allocation: &Allocation, routine: &mut MachineRoutine) {
    routine.tables = std::mem::take(&mut selected.tables);
    routine.spare.append(routine.blocks.entries_mut());
    let (flow, target, traits) = (&selected.flow, unit.target, unit.target.description().traits);
    let (mut moves, mut written) = (allocation.moves.iter().peekable(), RegisterSet::EMPTY);
    for (block, source) in flow.blocks.iter() {
        let mut made = routine.spare.pop().unwrap_or_default();
        made.instructions.clear();
        (made.successors, made.exit) = (flow.successors(block).into(), Exit::Elsewhere);
        (made.frequency, made.is_framed, made.loop_end) = (source.frequency, false, None);
        made.second_is_likelier = matches!(made.successors[..], [first, second] if flow.blocks[second].frequency > flow.blocks[first].frequency);
        made.ends_with_filler = false;
        if matches!(*flow.predecessors(block), [only] if routine.blocks[only].exit == Exit::Handled && flow.successors(only)[1] == block)
        {
            target.enter_handler(&mut made.instructions);
        }
        for step in indices(&source.steps) {
            let mut instruction = Instruction { step: step as u32, ..selected.instructions[step] };
            while let Some(&(_, added)) = moves.next_if(|added| added.0 == step as u32) {
                let (destination, added) = instruction_of(unit, selected, added);
                written = written.with(destination);
                if added.form != Form::NOTHING {
                    let added = Instruction { step: step as u32, ..added.at(instruction.position) };
                    target.finish(added, &mut made.instructions);
                }
            }
            written = written.union(flow.steps[step].clobbers);
            let mut is_dropped = instruction.form == Form::NOTHING;
            for (operand, &location) in
                flow.operands_of(step).iter().zip(&allocation.locations[indices(&flow.steps[step].operands)])
            {
                match location {
                    Location::Slot(slot) => instruction = instruction.with_memory(Reference::Spill(slot), 0),
                    Location::Register(register) => {
                        is_dropped |= register == Register::NONE;
                        written = if operand.role.is_use() || step == 0 { written } else { written.with(register) };
                        instruction
                            .registers
                            .get_mut(usize::from(operand.field))
                            .into_iter()
                            .for_each(|field| *field = register);
                    }
                }
            }
            let traits = traits[usize::from(instruction.form.0)];
            match instruction.form {
                _ if is_dropped => {}
                Form::JUMP => made.exit = Exit::Jump,
                _ if traits & trait_of::BRANCH != 0 => made.exit = Exit::Branch(instruction),
                _ if traits & trait_of::TIED != 0 => {
                    let (result, left) = (instruction.registers[field::RESULT], instruction.registers[field::LEFT]);
                    let copy = instruction.sibling(Form::MOVE, copy_size(result));
                    target.finish(copy.with(field::RESULT, result).with(field::LEFT, left), &mut made.instructions);
                    target.finish(instruction.with(field::LEFT, result), &mut made.instructions);
                }
                _ => target.finish(instruction, &mut made.instructions),
            }
            if traits & trait_of::CALL != 0 && step + 1 == source.steps.end as usize {
                made.exit = Exit::Handled;
            }
        }
        let branch = if let Exit::Branch(branch) = &mut made.exit { Some(branch) } else { None };
        target.polish(&mut made.instructions, branch, unit.settings.prefer_small || !unit.settings.optimize);
        routine.blocks.push(made);
    }
    routine.written = written;
}

fn copy_size(register: Register) -> u8 {
    if register.class() == Class::Float { 16 } else { 8 }
}

/// The register that a move changes, and its instruction.
fn instruction_of(unit: &Unit, selected: &Selected, added: Move) -> (Register, Instruction) {
    match added {
        Move::Copy { to, from } => (to, Instruction::copy(copy_size(to), to, from)),
        Move::Spill { to, from, size } => {
            (Register::NONE, unit.target.frame_transfer(true, from, Reference::Spill(to), size))
        }
        Move::Reload { to, from, size } => (to, unit.target.frame_transfer(false, to, Reference::Spill(from), size)),
        Move::Recompute { to, value } => (to, selected.recipe(value).with(field::RESULT, to)),
    }
}

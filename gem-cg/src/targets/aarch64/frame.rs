//! The frame: saved registers in pairs, with the frame record lowest; locals and slots; outgoing arguments.

use smallvec::SmallVec;

use super::finish::{add_offset, reach};
use super::forms::addressing::{POST_INDEX, PRE_INDEX};
use super::forms::*;
use super::{AArch64, FRAME_POINTER, LINK, STACK_POINTER};
use crate::finish::Frame;
use crate::instruction::field::{BASE, RIGHT};
use crate::instruction::{Instruction, Reference};
use crate::register::{Class, Register};
use crate::target::Framing;
use crate::words::{new, transfer};

/// Each group has 16 bytes, and one or two registers of one class.
fn groups(frame: &Frame) -> SmallVec<[SmallVec<[Register; 2]>; 8]> {
    let record = frame.has_frame_pointer.then_some(FRAME_POINTER);
    let link = (frame.makes_calls || frame.has_frame_pointer).then_some(LINK);
    let registers: SmallVec<[Register; 20]> = record.into_iter().chain(link).chain(frame.saved.iter()).collect();
    registers
        .chunk_by(|one, next| one.class() == next.class())
        .flat_map(|class| class.chunks(2))
        .map(SmallVec::from)
        .collect()
}

/// The first group's access also moves the stack pointer over all groups.
fn access(is_store: bool, group: &[Register], number: usize, size: i32) -> Instruction {
    let forms = match (group[0].class(), group.len()) {
        (Class::Integer, 1) => [LDR_X, STR_X],
        (Class::Integer, _) => [LDP_X, STP_X],
        (Class::Float, 1) => [LDR_D, STR_D],
        (Class::Float, _) => [LDP_D, STP_D],
    };
    let (variant, offset) = match (number, is_store) {
        (0, true) => (PRE_INDEX, -size),
        (0, false) => (POST_INDEX, size),
        _ => (0, 16 * number as i32),
    };
    let instruction = transfer(forms[usize::from(is_store)], 8, is_store, group[0]).with(BASE, STACK_POINTER);
    instruction
        .with(RIGHT, group.get(1).copied().unwrap_or(Register::NONE))
        .with_variant(variant)
        .with_memory(Reference::None, offset)
}

impl Framing for AArch64 {
    fn plan_frame(&self, frame: &mut Frame) {
        frame.frame_pointer_depth = 16 * groups(frame).len() as u32;
        frame.objects_depth = frame.frame_pointer_depth + frame.objects_size;
        frame.size = (frame.objects_depth + frame.outgoing_size).next_multiple_of(16);
    }

    fn prologue(&self, frame: &Frame, out: &mut Vec<Instruction>) {
        let (saved, size, blank) = (frame.frame_pointer_depth as i32, frame.size as i32, new(NOTHING, 8));
        for (number, group) in groups(frame).iter().enumerate() {
            out.push(access(true, group, number, saved));
            out.extend((number == 0).then(|| Instruction::note(FRAME_AT, STACK_POINTER, saved.into())));
            let places = (16 * number as i64 - i64::from(saved)..).step_by(8);
            out.extend(group.iter().zip(places).map(|(&register, place)| Instruction::note(SAVED, register, place)));
        }
        if frame.has_frame_pointer {
            add_offset(&blank, FRAME_POINTER, STACK_POINTER, 0, out);
            out.push(Instruction::note(FRAME_AT, FRAME_POINTER, saved.into()));
        }
        add_offset(&blank, STACK_POINTER, STACK_POINTER, (saved - size).into(), out);
        out.extend(
            (size > saved && !frame.has_frame_pointer).then(|| Instruction::note(FRAME_AT, STACK_POINTER, size.into())),
        );
    }

    fn epilogue(&self, frame: &Frame, out: &mut Vec<Instruction>) {
        let saved = frame.frame_pointer_depth;
        let (base, offset) = if frame.is_dynamic { (FRAME_POINTER, 0) } else { (STACK_POINTER, frame.size - saved) };
        add_offset(&new(NOTHING, 8), STACK_POINTER, base, offset.into(), out);
        out.extend(
            (offset > 0 || frame.has_frame_pointer).then(|| Instruction::note(FRAME_AT, STACK_POINTER, saved.into())),
        );
        let groups = groups(frame);
        out.extend(groups.iter().enumerate().rev().map(|(number, group)| access(false, group, number, saved as i32)));
        // Nothing protects the bytes below the stack pointer.
        out.extend(groups.iter().flatten().map(|&register| Instruction::note(RESTORED, register, 0)));
        out.extend((saved > 0).then(|| Instruction::note(FRAME_AT, STACK_POINTER, 0)));
    }

    fn reach_frame(&self, instruction: Instruction, out: &mut Vec<Instruction>) {
        reach(instruction, out);
    }
}

//! The frame: the return address, pushed registers, locals and slots, and outgoing arguments.

use smallvec::SmallVec;

use super::forms::*;
use super::registers::{RBP, RSP};
use crate::finish::Frame;
use crate::instruction::field::{BASE, LEFT, RESULT, RIGHT};
use crate::instruction::{Instruction, Reference};
use crate::register::{Class, Register};

/// The bytes below the stack pointer that signal handlers leave alone.
const RED_ZONE: u32 = 128;

pub fn transfer(is_store: bool, register: Register, size: u8) -> Instruction {
    let (load, store) = match (register.class(), size) {
        (Class::Integer, _) => (MOV, MOV_TO),
        (Class::Float, 16) => (MOVUPS, MOVUPS_TO),
        (Class::Float, _) => (MOVS, MOVS_TO),
    };
    if is_store {
        Instruction::new(store, size).with(LEFT, register)
    } else {
        Instruction::new(load, size).with(RESULT, register)
    }
}

fn pushed(frame: &Frame) -> SmallVec<[Register; 8]> {
    frame.has_frame_pointer.then_some(RBP).into_iter().chain(frame.saved.iter()).collect()
}

/// With the return address.
fn pushed_size(frame: &Frame) -> u32 {
    8 + 8 * pushed(frame).len() as u32
}

pub fn plan(frame: &mut Frame) {
    let pushed = pushed_size(frame);
    frame.objects_depth = pushed.next_multiple_of(frame.objects_alignment) + frame.objects_size;
    frame.frame_pointer_depth = 16;
    frame.size = match frame.objects_depth - pushed {
        _ if frame.makes_calls || frame.is_dynamic => (frame.objects_depth + frame.outgoing_size).next_multiple_of(16),
        ..=RED_ZONE => pushed,
        _ => frame.objects_depth,
    };
}

fn move_stack(form: crate::instruction::Form, bytes: u32) -> Instruction {
    Instruction::new(form, 8).with(RESULT, RSP).with(LEFT, RSP).with_immediate(bytes.into())
}

pub fn prologue(frame: &Frame, out: &mut Vec<Instruction>) {
    let mut depth = 8;
    for register in pushed(frame) {
        depth += 8;
        out.push(Instruction::new(PUSH, 8).with(RESULT, register));
        if !frame.has_frame_pointer || register == RBP {
            out.push(Instruction::note(FRAME_AT, RSP, depth));
        }
        out.push(Instruction::note(SAVED, register, -depth));
        if frame.has_frame_pointer && register == RBP {
            out.extend([
                Instruction::new(SET_STACK, 8).with(RESULT, RBP).with(RIGHT, RSP),
                Instruction::note(FRAME_AT, RBP, depth),
            ]);
        }
    }
    if frame.size > pushed_size(frame) {
        out.push(move_stack(SUB_I, frame.size - pushed_size(frame)));
        out.extend((!frame.has_frame_pointer).then(|| Instruction::note(FRAME_AT, RSP, frame.size.into())));
    }
}

pub fn epilogue(frame: &Frame, out: &mut Vec<Instruction>) {
    let mut depth = pushed_size(frame);
    if frame.has_frame_pointer && frame.saved.is_empty() && (frame.size > depth || frame.is_dynamic) {
        return out.extend([Instruction::new(LEAVE, 8), Instruction::note(FRAME_AT, RSP, 8)]);
    }
    if frame.is_dynamic {
        let restore = Instruction::new(LEA_DYNAMIC, 8).with(RESULT, RSP).with(BASE, RBP);
        out.push(restore.with_memory(Reference::None, 16 - depth as i32));
    } else if frame.size > depth {
        out.push(move_stack(ADD_I, frame.size - depth));
        out.extend((!frame.has_frame_pointer).then(|| Instruction::note(FRAME_AT, RSP, depth.into())));
    }
    for register in pushed(frame).into_iter().rev() {
        depth -= 8;
        out.push(Instruction::new(POP, 8).with(RESULT, register));
        if !frame.has_frame_pointer || register == RBP {
            out.push(Instruction::note(FRAME_AT, RSP, depth.into()));
        }
    }
}

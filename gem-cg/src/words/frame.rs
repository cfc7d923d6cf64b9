//! The frame of a machine that saves registers one at a time: from the top, the home of the argument registers, the
//! return address, other saved registers, locals and slots, and outgoing arguments.

use smallvec::SmallVec;

use crate::finish::Frame;
use crate::instruction::field::{BASE, RESULT};
use crate::instruction::{Form, Instruction, Reference};
use crate::register::Register;
use crate::target::{Framing, Target};

/// A frame up to this size is made in one step, since every offset in it fits an instruction.
const MOST_IN_ONE_STEP: u32 = 32_000;

pub trait SimpleFrame: Target {
    const RETURN_ADDRESS: Register;
    /// Puts the address of its memory operand in `RESULT`.
    const LOAD_ADDRESS: Form;

    /// Appends an instruction whose displacement may be too large for it.
    fn reach(instruction: Instruction, out: &mut Vec<Instruction>);

    /// Appends what follows the saving of the registers.
    fn end_prologue(_frame: &Frame, _out: &mut Vec<Instruction>) {}
}

/// Each register with its distance from the canonical frame address.
fn saves<M: SimpleFrame>(machine: &M, frame: &Frame) -> SmallVec<[(Register, i32); 16]> {
    let return_address = (frame.makes_calls || frame.has_frame_pointer).then_some(M::RETURN_ADDRESS);
    let frame_pointer = frame.has_frame_pointer.then_some(machine.description().frame_pointer);
    let registers = return_address.into_iter().chain(frame_pointer).chain(frame.saved.iter());
    registers.zip(1..).map(|(register, number)| (register, frame.home_size as i32 + 8 * number)).collect()
}

fn address<M: SimpleFrame>(to: Register, base: Register, offset: i32, out: &mut Vec<Instruction>) {
    if offset != 0 || to != base {
        M::reach(
            Instruction::new(M::LOAD_ADDRESS, 8).with(RESULT, to).with(BASE, base).with_memory(Reference::None, offset),
            out,
        );
    }
}

impl<M: SimpleFrame> Framing for M {
    fn plan_frame(&self, frame: &mut Frame) {
        let saved = (frame.home_size + 8 * saves(self, frame).len() as u32).next_multiple_of(16);
        frame.objects_depth = saved + frame.objects_size;
        frame.size = (frame.objects_depth + frame.outgoing_size).next_multiple_of(16);
        frame.frame_pointer_depth = if frame.size <= MOST_IN_ONE_STEP { frame.size } else { saved };
    }

    fn prologue(&self, frame: &Frame, out: &mut Vec<Instruction>) {
        let (stack, pointer) = (self.description().stack_pointer, self.description().frame_pointer);
        let (first, size) = (frame.frame_pointer_depth as i32, frame.size as i32);
        address::<M>(stack, stack, -first, out);
        out.extend((first > 0).then(|| Instruction::note(Form::FRAME_AT, stack, first.into())));
        for (register, depth) in saves(self, frame) {
            let store = self.frame_transfer(true, register, Reference::None, 8).with(BASE, stack);
            out.extend([
                store.with_memory(Reference::None, first - depth),
                Instruction::note(Form::SAVED, register, (-depth).into()),
            ]);
        }
        if frame.has_frame_pointer {
            address::<M>(pointer, stack, 0, out);
            out.push(Instruction::note(Form::FRAME_AT, pointer, first.into()));
        }
        address::<M>(stack, stack, first - size, out);
        out.extend(
            (size > first && !frame.has_frame_pointer).then(|| Instruction::note(Form::FRAME_AT, stack, size.into())),
        );
        M::end_prologue(frame, out);
    }

    fn epilogue(&self, frame: &Frame, out: &mut Vec<Instruction>) {
        let (stack, first) = (self.description().stack_pointer, frame.frame_pointer_depth as i32);
        match frame.is_dynamic {
            true => address::<M>(stack, self.description().frame_pointer, 0, out),
            false => address::<M>(stack, stack, frame.size as i32 - first, out),
        }
        if frame.has_frame_pointer || frame.size as i32 > first {
            out.push(Instruction::note(Form::FRAME_AT, stack, first.into()));
        }
        for (register, depth) in saves(self, frame) {
            out.push(
                self.frame_transfer(false, register, Reference::None, 8)
                    .with(BASE, stack)
                    .with_memory(Reference::None, first - depth),
            );
        }
        address::<M>(stack, stack, first, out);
        out.extend((first > 0).then(|| Instruction::note(Form::FRAME_AT, stack, 0)));
    }

    fn reach_frame(&self, instruction: Instruction, out: &mut Vec<Instruction>) {
        M::reach(instruction, out);
    }
}

//! Turns the notes of prologues and epilogues into unwind steps. Blocks with and without the frame lie side by side, so
//! at the start of each the rules are brought to what it expects.

use smallvec::SmallVec;

use crate::code::UnwindStep;
use crate::instruction::{Form, Instruction, field};

#[derive(Clone, Default, PartialEq)]
struct Rules {
    frame: (u16, i32),
    saved: SmallVec<[(u16, i32); 8]>,
}

impl Rules {
    fn apply(&mut self, step: UnwindStep) {
        match step {
            UnwindStep::FrameAt { register, offset } => self.frame = (register, offset),
            UnwindStep::Saved { register, offset } => self.saved.push((register, offset)),
            UnwindStep::Restored { register } => self.saved.retain(|saved| saved.0 != register),
        }
    }
}

pub(super) struct Unwinder<'a> {
    dwarf_numbers: &'a [u16; 64],
    /// Without and with the frame.
    expected: [Rules; 2],
    current: Rules,
    /// Which of `expected` is known to hold.
    settled: Option<bool>,
    pub steps: Vec<(u32, UnwindStep)>,
}

impl<'a> Unwinder<'a> {
    pub fn new(dwarf_numbers: &'a [u16; 64], initial: &[UnwindStep], prologue: &[Instruction]) -> Self {
        let mut bare = Rules::default();
        initial.iter().filter(|step| matches!(step, UnwindStep::FrameAt { .. })).for_each(|&step| bare.apply(step));
        let mut framed = bare.clone();
        prologue.iter().filter(|note| note.form.is_note()).for_each(|note| framed.apply(step_of(dwarf_numbers, note)));
        Unwinder {
            dwarf_numbers,
            current: bare.clone(),
            expected: [bare, framed],
            settled: Some(false),
            steps: Vec::new(),
        }
    }

    pub fn note(&mut self, offset: u32, note: &Instruction) {
        let step = step_of(self.dwarf_numbers, note);
        self.current.apply(step);
        self.steps.push((offset, step));
        self.settled = None;
    }

    #[inline]
    pub fn start_block(&mut self, at: u32, is_framed: bool) {
        if self.settled.replace(is_framed) == Some(is_framed) {
            return;
        }
        let expected = &self.expected[usize::from(is_framed)];
        if self.current.frame != expected.frame {
            self.steps.push((at, UnwindStep::FrameAt { register: expected.frame.0, offset: expected.frame.1 }));
        }
        for &(register, _) in self.current.saved.iter().filter(|saved| !expected.saved.contains(saved)) {
            self.steps.push((at, UnwindStep::Restored { register }));
        }
        for &(register, offset) in expected.saved.iter().filter(|saved| !self.current.saved.contains(saved)) {
            self.steps.push((at, UnwindStep::Saved { register, offset }));
        }
        self.current.clone_from(expected);
    }
}

fn step_of(dwarf_numbers: &[u16; 64], note: &Instruction) -> UnwindStep {
    let (register, offset) = (dwarf_numbers[usize::from(note.registers[field::RESULT].0)], note.immediate as i32);
    match note.form {
        Form::FRAME_AT => UnwindStep::FrameAt { register, offset },
        Form::SAVED => UnwindStep::Saved { register, offset },
        _ => UnwindStep::Restored { register },
    }
}

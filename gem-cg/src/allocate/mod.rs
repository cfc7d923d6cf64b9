//! Register allocation: gives each operand of a [`Flow`] a register or a slot, and adds the moves that this takes.

mod check;
mod describe;
mod one_pass;
mod pack;
mod parallel;
pub mod region;
#[cfg(test)]
mod tests;

pub use check::check_allocation;
pub use describe::describe_allocation;

use crate::flow::{Allocation, Flow, Location};
use crate::register::{Class, Register, RegisterFile, RegisterSet};

/// Scratch space that is reused from routine to routine.
#[derive(Default)]
pub struct Allocator {
    one_pass: one_pass::OnePass,
    packer: pack::Packer,
}

impl Allocator {
    /// Replaces `allocation` with one for `flow`.
    pub fn allocate(&mut self, flow: &Flow, file: &RegisterFile, optimize: bool, allocation: &mut Allocation) {
        allocation.locations.clear();
        allocation.locations.resize(flow.operands.len(), Location::Register(Register::NONE));
        allocation.moves.clear();
        allocation.slots.clear();
        allocation.whereabouts.clear();
        if optimize {
            self.packer.run(flow, Bank::new(flow, file), allocation);
        } else {
            self.one_pass.run(flow, Bank::new(flow, file), allocation);
        }
    }
}

/// The registers that one routine may use.
#[derive(Clone, Copy, Default)]
struct Bank {
    order: [&'static [Register]; 2],
    usable: [RegisterSet; 2],
    preserved: RegisterSet,
}

impl Bank {
    fn new(flow: &Flow, file: &RegisterFile) -> Bank {
        let usable = file.order.map(|order| RegisterSet::of(order).without(flow.reserved));
        Bank { order: file.order, usable, preserved: file.preserved }
    }

    #[inline]
    fn of(&self, class: Class) -> RegisterSet {
        self.usable[class as usize]
    }

    /// The registers that cost nothing to use.
    #[inline]
    fn volatile(&self, class: Class) -> RegisterSet {
        self.of(class).without(self.preserved)
    }

    /// The member of `choice` that the target likes best.
    #[inline]
    fn best(&self, class: Class, choice: RegisterSet) -> Option<Register> {
        if choice.is_empty() {
            return None;
        }
        self.order[class as usize].iter().copied().find(|&register| choice.contains(register))
    }
}

/// The set of one register, or the empty set for `Register::NONE`.
#[inline]
fn only(register: Register) -> RegisterSet {
    RegisterSet::EMPTY.with(register)
}

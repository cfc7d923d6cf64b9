//! Puts moves that happen all at once into an order.
//!
//! A move goes when nothing still reads its destination. What is then left are cycles, each broken by setting one source
//! aside. No register is kept for this: an idle one serves if there is one, and else a spare slot.
//!
//! Cost: linear in the number of moves.

use gem_il::internal::Handle;

use super::Bank;
use crate::flow::{Allocation, Flow, Location, Move, Slot, Value};
use crate::register::{Class, Register, RegisterSet};

#[derive(Clone, Copy, Debug)]
pub(super) struct Transfer {
    pub to: Location,
    /// `None` if the value is to be recomputed.
    pub from: Option<Location>,
    pub value: Value,
}

/// What the moves that have not gone yet do with one location.
#[derive(Clone, Copy, Default)]
struct Traffic {
    readers: u32,
    writer: Option<u32>,
}

#[derive(Default)]
pub(super) struct Sequencer {
    pending: Vec<Transfer>,
    /// By `place`; all default between calls.
    traffic: Vec<Traffic>,
    ready: Vec<u32>,
    /// By class: for a source set aside, and for the contents of a borrowed register.
    spare_slots: [[Option<Slot>; 2]; 2],
}

/// Where the moves go.
pub(super) struct Gap<'a> {
    pub flow: &'a Flow,
    pub bank: &'a Bank,
    pub allocation: &'a mut Allocation,
    pub step: u32,
}

#[derive(Clone, Copy)]
enum Spare {
    Cycle,
    Borrowed,
}

/// Numbers registers and slots alike.
#[inline]
pub(super) fn place(location: Location) -> usize {
    match location {
        Location::Register(register) => register.0 as usize,
        Location::Slot(slot) => 64 + slot.index(),
    }
}

impl Sequencer {
    pub fn start_routine(&mut self) {
        self.spare_slots = Default::default();
    }

    #[inline]
    pub fn add(&mut self, transfer: Transfer) {
        if transfer.from != Some(transfer.to) {
            self.pending.push(transfer);
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    /// Emits the transfers that were added. `busy` gives the registers whose contents matter after them.
    #[inline]
    pub fn flush(&mut self, gap: &mut Gap, busy: impl FnOnce() -> RegisterSet) {
        match self.pending[..] {
            [] => {}
            [single] if gap.emit_directly(single) => {}
            _ => self.sequence(gap, busy()),
        }
        self.pending.clear();
    }

    fn sequence(&mut self, gap: &mut Gap, busy: RegisterSet) {
        // Room for the spare slots too.
        let places = 64 + gap.allocation.slots.len() + 4;
        if self.traffic.len() < places {
            self.traffic.resize(places, Traffic::default());
        }
        let mut count = 0;
        for index in 0..self.pending.len() {
            let transfer = self.pending[index];
            if self.traffic[place(transfer.to)].writer.is_none() {
                self.traffic[place(transfer.to)].writer = Some(count as u32);
                transfer.from.inspect(|&from| self.traffic[place(from)].readers += 1);
                self.pending[count] = transfer;
                count += 1;
            }
        }
        self.ready.clear();
        self.ready
            .extend((0..count as u32).filter(|&at| self.traffic[place(self.pending[at as usize].to)].readers == 0));
        let mut blocked = 0;
        for done in 0..count {
            if done == self.ready.len() {
                while self.traffic[place(self.pending[blocked].to)].writer.is_none() {
                    blocked += 1;
                }
                self.set_aside(gap, blocked, busy);
            }
            let transfer = self.pending[self.ready[done] as usize];
            self.emit(gap, transfer, busy);
            self.traffic[place(transfer.to)].writer = None;
            self.release(transfer.from);
        }
    }

    fn release(&mut self, source: Option<Location>) {
        let Some(source) = source else { return };
        let traffic = &mut self.traffic[place(source)];
        traffic.readers -= 1;
        if traffic.readers == 0 {
            self.ready.extend(traffic.writer);
        }
    }

    fn set_aside(&mut self, gap: &mut Gap, index: usize, busy: RegisterSet) {
        let transfer = self.pending[index];
        let class = gap.flow.values[transfer.value].class;
        let aside = match self.idle_register(gap, class, busy) {
            Some(register) => Location::Register(register),
            None => Location::Slot(self.spare_slot(gap, class, Spare::Cycle)),
        };
        self.emit(gap, Transfer { to: aside, ..transfer }, busy);
        self.pending[index].from = Some(aside);
        self.traffic[place(aside)].readers += 1;
        self.release(transfer.from);
    }

    /// A register that nothing reads any more, and that is not wanted later or is still to be written.
    fn idle_register(&self, gap: &Gap, class: Class, busy: RegisterSet) -> Option<Register> {
        gap.bank.volatile(class).iter().find(|&register| {
            let traffic = self.traffic[register.0 as usize];
            traffic.readers == 0 && (traffic.writer.is_some() || !busy.contains(register))
        })
    }

    fn spare_slot(&mut self, gap: &mut Gap, class: Class, purpose: Spare) -> Slot {
        *self.spare_slots[class as usize][purpose as usize]
            .get_or_insert_with(|| gap.allocation.slots.push(width(class)))
    }

    fn emit(&mut self, gap: &mut Gap, transfer: Transfer, busy: RegisterSet) {
        if gap.emit_directly(transfer) {
            return;
        }
        let class = gap.flow.values[transfer.value].class;
        if let Some(register) = self.idle_register(gap, class, busy) {
            return gap.emit_through(transfer, register);
        }
        let register = gap.bank.best(class, gap.bank.of(class)).expect("a class in use has registers");
        let (slot, size) = (self.spare_slot(gap, class, Spare::Borrowed), width(class));
        gap.push(Move::Spill { to: slot, from: register, size });
        gap.emit_through(transfer, register);
        gap.push(Move::Reload { to: register, from: slot, size });
    }
}

/// The size of the largest value of a class.
fn width(class: Class) -> u8 {
    match class {
        Class::Integer => 8,
        Class::Float => 16,
    }
}

impl Gap<'_> {
    #[inline]
    fn push(&mut self, action: Move) {
        self.allocation.moves.push((self.step, action));
    }

    /// Emits a transfer if one instruction can do it.
    #[inline]
    fn emit_directly(&mut self, Transfer { to, from, value }: Transfer) -> bool {
        let size = self.flow.values[value].size;
        self.push(match (to, from) {
            (Location::Register(to), Some(Location::Register(from))) => Move::Copy { to, from },
            (Location::Register(to), Some(Location::Slot(from))) => Move::Reload { to, from, size },
            (Location::Register(to), None) => Move::Recompute { to, value },
            (Location::Slot(to), Some(Location::Register(from))) => Move::Spill { to, from, size },
            (Location::Slot(_), _) => return false,
        });
        true
    }

    fn emit_through(&mut self, transfer: Transfer, register: Register) {
        self.emit_directly(Transfer { to: Location::Register(register), ..transfer });
        self.emit_directly(Transfer { from: Some(Location::Register(register)), ..transfer });
    }
}

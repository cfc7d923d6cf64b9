//! The allocator for unoptimized code: one walk backward to find last uses and hints, and one forward to allocate.
//!
//! A value that outlives its block is stored as soon as it is defined, and phis live in their slots, so every block can
//! start with empty registers and no liveness analysis is needed. Other values are stored only if they lose their register.
//! Constants are made where they are used.
//!
//! Cost: linear.

use gem_il::internal::{Block, Handle, Table};

use super::parallel::{Gap, Sequencer, Transfer};
use super::{Bank, only};
use crate::flow::{Affinity, Allocation, Constraint, Flow, Location, Operand, Origin, Role, Slot, Value, indices};
use crate::register::{Register, RegisterSet};

#[derive(Clone, Copy)]
struct State {
    /// 0 if there is none.
    last_use: u32,
    /// The step in whose moves `register` last changed. Those moves read `former` instead.
    moved_at: u32,
    slot: Slot,
    register: Register,
    former: Register,
    hint: Register,
    outlives_block: bool,
    /// It can be had without its register.
    is_safe: bool,
}

impl State {
    const UNSEEN: State = State {
        last_use: 0,
        moved_at: u32::MAX,
        slot: Slot::NONE,
        register: Register::NONE,
        former: Register::NONE,
        hint: Register::NONE,
        outlives_block: false,
        is_safe: false,
    };
}

#[derive(Default)]
pub(super) struct OnePass {
    states: Table<Value, State>,
    /// Of 8 and of 16 bytes.
    free_slots: [Vec<Slot>; 2],
    /// For a block that ends in a jump to phis, its number among their predecessors.
    edge_numbers: Table<Block, u32>,
    sequencer: Sequencer,
}

struct Walk<'a> {
    scratch: &'a mut OnePass,
    flow: &'a Flow,
    bank: Bank,
    allocation: &'a mut Allocation,
    step: u32,
    holders: [Value; 64],
    occupied: RegisterSet,
    /// The registers that the current step reads, or writes before it has read.
    early: RegisterSet,
    /// The registers that it writes or destroys, or reads late.
    late: RegisterSet,
}

impl OnePass {
    pub fn run(&mut self, flow: &Flow, bank: Bank, allocation: &mut Allocation) {
        self.free_slots.iter_mut().for_each(Vec::clear);
        self.sequencer.start_routine();
        self.survey(flow);
        let (holders, none) = ([Value::NONE; 64], RegisterSet::EMPTY);
        let mut walk =
            Walk { scratch: self, flow, bank, allocation, step: 0, holders, occupied: none, early: none, late: none };
        for block in flow.blocks.keys() {
            walk.block(block);
        }
    }

    fn survey(&mut self, flow: &Flow) {
        self.states.reset(flow.values.len(), State::UNSEEN);
        self.edge_numbers.reset(flow.blocks.len(), 0);
        for block in flow.blocks.keys().filter(|&block| !flow.phis_of(block).is_empty()) {
            for (number, &predecessor) in flow.predecessors(block).iter().enumerate() {
                self.edge_numbers[predecessor] = number as u32;
                for phi in flow.phis_of(block) {
                    let input = &mut self.states[flow.phi_inputs[phi.first_input as usize + number]];
                    input.last_use = input.last_use.max(flow.blocks[predecessor].steps.end - 1);
                    self.states[phi.value].outlives_block = true;
                }
            }
        }
        for block in flow.blocks.values().iter().rev() {
            for step in block.steps.clone().rev() {
                self.survey_step(flow, step, block.steps.end);
            }
        }
    }

    #[inline]
    fn survey_step(&mut self, flow: &Flow, step: u32, block_end: u32) {
        let operands = flow.operands_of(step as usize);
        for operand in operands {
            let state = &mut self.states[operand.value];
            if !operand.role.is_use() {
                state.outlives_block = state.last_use >= block_end;
                continue;
            }
            state.last_use = state.last_use.max(step);
            if let Constraint::Fixed(register) = operand.constraint {
                state.hint = register;
            }
        }
        if let [result, source, ..] = operands
            && flow.steps[step as usize].affinity != Affinity::None
            && self.states[source.value].last_use == step
            && self.states[source.value].hint == Register::NONE
        {
            self.states[source.value].hint = self.states[result.value].hint;
        }
    }
}

impl Walk<'_> {
    fn block(&mut self, block: Block) {
        let steps = self.flow.blocks[block].steps.clone();
        self.step = steps.start;
        self.enter(block);
        for step in steps.clone() {
            self.step = step;
            let is_last = step + 1 == steps.end;
            if let (true, &[successor]) = (is_last, self.flow.successors(block)) {
                self.feed_phis(block, successor);
            }
            self.allocate_step();
            if !is_last {
                self.step += 1;
                self.store_results(step);
            }
        }
    }

    /// Registers keep their contents only on the way straight down from the block before.
    fn enter(&mut self, block: Block) {
        let sole = if let &[predecessor] = self.flow.predecessors(block) { Some(predecessor) } else { None };
        if sole.is_none_or(|predecessor| predecessor.index() + 1 != block.index()) {
            for register in self.occupied.iter() {
                self.scratch.states[self.holders[register.0 as usize]].register = Register::NONE;
            }
            self.occupied = RegisterSet::EMPTY;
        }
        for phi in self.flow.phis_of(block) {
            self.scratch.states[phi.value].is_safe = true;
        }
        if let Some(predecessor) = sole {
            self.store_results(self.flow.blocks[predecessor].steps.end - 1);
        }
    }

    /// Stores those results of `step` that outlive their block.
    #[inline]
    fn store_results(&mut self, step: u32) {
        for index in indices(&self.flow.steps[step as usize].operands) {
            let Operand { value, role, .. } = self.flow.operands[index];
            let outlives_block = !role.is_use() && self.scratch.states[value].outlives_block;
            if outlives_block && self.flow.values[value].origin == Origin::Computed {
                let from = self.allocation.locations[index];
                if let (Location::Register(register), Register::NONE) = (from, self.scratch.states[value].register) {
                    self.hold(value, register);
                }
                let to = Location::Slot(self.slot_of(value));
                self.scratch.states[value].is_safe = true;
                self.scratch.sequencer.add(Transfer { to, from: Some(from), value });
            }
        }
    }

    fn feed_phis(&mut self, block: Block, successor: Block) {
        let number = self.scratch.edge_numbers[block] as usize;
        for phi in self.flow.phis_of(successor) {
            let input = self.flow.phi_inputs[phi.first_input as usize + number];
            let to = Location::Slot(self.slot_of(phi.value));
            if self.flow.values[input].origin != Origin::Undefined {
                self.transfer(input, to);
            }
        }
    }

    fn allocate_step(&mut self) {
        let step = &self.flow.steps[self.step as usize];
        let range = indices(&step.operands);
        let operands = &self.flow.operands[range.clone()];
        (self.early, self.late) = (RegisterSet::EMPTY, step.clobbers);
        if operands.iter().any(|operand| matches!(operand.constraint, Constraint::Fixed(_))) {
            range.clone().for_each(|index| self.reserve_fixed(index));
        }
        let destroyed = self.late;
        for (index, operand) in range.clone().zip(operands) {
            if operand.role.is_use() && !matches!(operand.constraint, Constraint::Fixed(_)) {
                self.allocation.locations[index] = self.place_use(operand, destroyed);
            }
        }
        for register in destroyed.intersection(self.occupied).iter() {
            self.evict(register);
        }
        let read = self.occupied;
        for operand in operands.iter().filter(|operand| operand.role.is_use()) {
            if self.scratch.states[operand.value].last_use <= self.step {
                self.unbind(operand.value);
            }
        }
        for (index, operand) in range.zip(operands).filter(|(_, operand)| !operand.role.is_use()) {
            self.allocation.locations[index] = Location::Register(self.place_result(operand));
        }
        if !self.scratch.sequencer.is_empty() {
            let mut gap = Gap { flow: self.flow, bank: &self.bank, allocation: self.allocation, step: self.step };
            self.scratch.sequencer.flush(&mut gap, || read.union(self.early).union(self.occupied));
        }
        for operand in operands {
            if self.scratch.states[operand.value].last_use <= self.step {
                self.retire(operand.value);
            }
        }
    }

    fn reserve_fixed(&mut self, index: usize) {
        let Operand { value, role, constraint: Constraint::Fixed(register), .. } = self.flow.operands[index] else {
            return;
        };
        self.allocation.locations[index] = Location::Register(register);
        if role != Role::Use {
            self.late = self.late.with(register);
        }
        if role == Role::Definition {
            return;
        }
        self.early = self.early.with(register);
        if self.occupied.contains(register) && self.holders[register.0 as usize] != value {
            self.evict(register);
        }
        if role.is_use() {
            self.transfer(value, Location::Register(register));
        }
    }

    fn place_use(&mut self, operand: &Operand, destroyed: RegisterSet) -> Location {
        let (value, is_late) = (operand.value, operand.role == Role::LateUse);
        let state = self.scratch.states[value];
        let mut register = state.register;
        if register == Register::NONE && operand.constraint == Constraint::Anywhere && state.slot != Slot::NONE {
            return Location::Slot(state.slot);
        }
        if register == Register::NONE || is_late && destroyed.contains(register) {
            let banned = if is_late { self.early.union(self.late) } else { self.early };
            self.unbind(value);
            register = self.take_register(value, banned, state.hint);
            self.transfer(value, Location::Register(register));
            self.hold(value, register);
        }
        self.early = self.early.with(register);
        if is_late {
            self.late = self.late.with(register);
        }
        Location::Register(register)
    }

    fn place_result(&mut self, operand: &Operand) -> Register {
        let value = operand.value;
        let is_constant = self.flow.values[value].origin == Origin::Constant;
        self.scratch.states[value].is_safe = is_constant;
        let register = match (operand.constraint, operand.role) {
            (Constraint::Fixed(register), _) => register,
            _ if is_constant => return Register::NONE,
            (_, Role::Definition) => self.take_register(value, self.late, self.wish_of_result(value)),
            _ => self.take_register(value, self.early.union(self.late), self.scratch.states[value].hint),
        };
        self.late = self.late.with(register);
        self.hold(value, register);
        register
    }

    /// The register of a source that has just ended, or else the value's hint.
    #[inline]
    fn wish_of_result(&self, value: Value) -> Register {
        let step = &self.flow.steps[self.step as usize];
        let hint = self.scratch.states[value].hint;
        let taken = self.occupied.union(self.late);
        let sources = match step.affinity {
            Affinity::None => 0,
            Affinity::Slight if hint != Register::NONE && !taken.contains(hint) => 0,
            Affinity::First => 1,
            Affinity::Either | Affinity::Slight => 2,
        };
        let locations = self.allocation.locations[indices(&step.operands)].iter().skip(1).take(sources);
        let mut registers = locations.filter_map(|&location| match location {
            Location::Register(register) if register != Register::NONE && !taken.contains(register) => Some(register),
            _ => None,
        });
        registers.next().unwrap_or(hint)
    }

    /// Finds an empty register or empties one. A preserved register is the last resort.
    #[inline]
    fn take_register(&mut self, value: Value, banned: RegisterSet, wish: Register) -> Register {
        let class = self.flow.values[value].class;
        let allowed = self.bank.of(class).without(banned);
        if allowed.without(self.occupied).contains(wish) {
            return wish;
        }
        let volatile = allowed.without(self.bank.preserved);
        let choice = if volatile.is_empty() { allowed } else { volatile };
        let empty = choice.without(self.occupied);
        // A result in the register of a second source would cost a two-address target more copies.
        if let Some(register) = self.bank.best(class, empty.without(self.early)).or(self.bank.best(class, empty)) {
            return register;
        }
        let victim = choice.iter().max_by_key(|register| {
            let state = &self.scratch.states[self.holders[register.0 as usize]];
            (!self.early.contains(*register), state.is_safe, state.last_use)
        });
        let victim = victim.expect("an instruction needs no more registers than there are");
        self.evict(victim);
        victim
    }

    fn evict(&mut self, register: Register) {
        let value = self.holders[register.0 as usize];
        let state = self.scratch.states[value];
        if !state.is_safe && state.last_use > self.step {
            let to = Location::Slot(self.slot_of(value));
            self.transfer(value, to);
            self.scratch.states[value].is_safe = true;
        }
        self.unbind(value);
    }

    /// Moves a value from where it was before this step's moves.
    fn transfer(&mut self, value: Value, to: Location) {
        let state = &mut self.scratch.states[value];
        if state.moved_at != self.step {
            (state.moved_at, state.former) = (self.step, state.register);
        }
        let from = match (state.former, self.flow.values[value].origin) {
            (Register::NONE, Origin::Computed) => Some(Location::Slot(self.slot_of(value))),
            (Register::NONE, _) => None,
            (register, _) => Some(Location::Register(register)),
        };
        self.scratch.sequencer.add(Transfer { to, from, value });
    }

    #[inline]
    fn hold(&mut self, value: Value, register: Register) {
        self.holders[register.0 as usize] = value;
        self.occupied = self.occupied.with(register);
        self.scratch.states[value].register = register;
    }

    #[inline]
    fn unbind(&mut self, value: Value) {
        let state = &mut self.scratch.states[value];
        if state.moved_at != self.step {
            (state.moved_at, state.former) = (self.step, state.register);
        }
        self.occupied = self.occupied.without(only(state.register));
        state.register = Register::NONE;
    }

    #[inline]
    fn retire(&mut self, value: Value) {
        self.unbind(value);
        let state = &mut self.scratch.states[value];
        if state.slot != Slot::NONE && !state.outlives_block && !self.flow.distinct_slots {
            let slot = std::mem::replace(&mut state.slot, Slot::NONE);
            self.scratch.free_slots[usize::from(self.flow.values[value].size > 8)].push(slot);
        }
    }

    fn slot_of(&mut self, value: Value) -> Slot {
        let state = &mut self.scratch.states[value];
        if state.slot == Slot::NONE {
            let size = self.flow.values[value].size;
            let recycled = self.scratch.free_slots[usize::from(size > 8)].pop();
            state.slot = recycled.unwrap_or_else(|| self.allocation.slots.push(size));
        }
        state.slot
    }
}

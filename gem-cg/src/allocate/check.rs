//! Proves an allocation right, knowing nothing of how it was made.
//!
//! It runs the routine on symbols: each register and slot holds a set of values, since a phi and its input can be the same
//! bits. Where paths meet, only what holds on all of them is kept. Every use must find its value where it looks.
//!
//! Cost: blocks times occupied locations, for each round of the fixed point; it is meant for tests.

use std::collections::BTreeSet;

use gem_il::internal::{Arrange, Block, Handle, Table};
use smallvec::{SmallVec, smallvec};

use super::parallel::place;
use crate::flow::{Allocation, Constraint, Flow, Location, Move, Operand, Origin, Role, Value, indices};
use crate::register::{Class, Register, RegisterFile, RegisterSet};

/// Says what is wrong with `allocation`, if anything is.
pub fn check_allocation(flow: &Flow, file: &RegisterFile, allocation: &Allocation) -> Result<(), String> {
    if allocation.locations.len() != flow.operands.len() {
        return Err("not every operand has a location".into());
    }
    let is_outside = |&(step, _): &(u32, Move)| step as usize >= flow.steps.len();
    if !allocation.moves.is_sorted_by_key(|&(step, _)| step) || allocation.moves.last().is_some_and(is_outside) {
        return Err("the moves are not in the order of the steps".into());
    }
    let usable = file.order.map(|order| RegisterSet::of(order).without(flow.reserved));
    let contents = vec![SmallVec::new(); 64 + allocation.slots.len()];
    let mut checker = Checker { flow, allocation, usable, contents, undefined: Vec::new() };
    let mut entries: Table<Block, Option<Knowledge>> = Table::filled(flow.blocks.len(), None);
    entries[Block::ENTRY] = Some(Knowledge::default());
    let mut work = BTreeSet::from([Block::ENTRY]);
    while let Some(block) = work.pop_first() {
        checker.restore(entries[block].as_ref().expect("a block is queued with its entry"));
        checker.run_block(block)?;
        for &successor in flow.successors(block) {
            let mut arriving = checker.along_edge(block, successor)?;
            if let Some(known) = &entries[successor] {
                arriving = arriving.meet(known);
            }
            if entries[successor].as_ref() != Some(&arriving) {
                entries[successor] = Some(arriving);
                work.insert(successor);
            }
        }
    }
    Ok(())
}

/// What is known on entry to a block. Both lists are sorted.
#[derive(Clone, Default, PartialEq)]
struct Knowledge {
    held: Vec<(u32, Value)>,
    /// Phis for which any bits will do, so that every location holds them.
    undefined: Vec<Value>,
}

impl Knowledge {
    fn holds(&self, fact: (u32, Value)) -> bool {
        self.held.binary_search(&fact).is_ok() || self.undefined.binary_search(&fact.1).is_ok()
    }

    fn meet(&self, other: &Knowledge) -> Knowledge {
        let ours = self.held.iter().filter(|&&fact| other.holds(fact));
        let theirs = other.held.iter().filter(|fact| self.undefined.binary_search(&fact.1).is_ok());
        let mut held: Vec<_> = ours.chain(theirs).copied().collect();
        held.arrange();
        held.dedup();
        let undefined = self.undefined.iter().copied().filter(|value| other.undefined.binary_search(value).is_ok());
        Knowledge { held, undefined: undefined.collect() }
    }
}

struct Checker<'a> {
    flow: &'a Flow,
    allocation: &'a Allocation,
    usable: [RegisterSet; 2],
    /// By `place`.
    contents: Vec<SmallVec<[Value; 2]>>,
    undefined: Vec<Value>,
}

impl Checker<'_> {
    fn restore(&mut self, known: &Knowledge) {
        self.contents.iter_mut().for_each(SmallVec::clear);
        for &(at, value) in &known.held {
            self.contents[at as usize].push(value);
        }
        self.undefined.clone_from(&known.undefined);
    }

    fn run_block(&mut self, block: Block) -> Result<(), String> {
        let steps = self.flow.blocks[block].steps.clone();
        let first_move = self.allocation.moves.partition_point(|&(step, _)| step < steps.start);
        let mut moves = self.allocation.moves[first_move..].iter().peekable();
        for step in steps {
            while let Some(&(_, action)) = moves.next_if(|&&(before, _)| before == step) {
                self.run_move(action)
                    .map_err(|cause| format!("{action:?} before step {step} of {block:?}: {cause}"))?;
            }
            self.run_step(step as usize).map_err(|cause| format!("step {step} of {block:?}: {cause}"))?;
        }
        Ok(())
    }

    fn along_edge(&self, block: Block, successor: Block) -> Result<Knowledge, String> {
        let number = self.flow.predecessors(successor).iter().position(|&predecessor| predecessor == block);
        let number = number.ok_or_else(|| format!("{block:?} is not among the predecessors of {successor:?}"))?;
        let phis = self.flow.phis_of(successor).iter();
        let mut feeds: Vec<_> =
            phis.map(|phi| (self.flow.phi_inputs[phi.first_input as usize + number], phi.value)).collect();
        feeds.arrange();
        // What a phi was the last time round is stale.
        let renewed: BTreeSet<Value> = feeds.iter().map(|&(_, phi)| phi).collect();
        let mut known = Knowledge::default();
        for (at, values) in self.contents.iter().enumerate() {
            for &value in values {
                let fed = feeds[feeds.partition_point(|&(input, _)| input < value)..].iter();
                known.held.extend(fed.take_while(|&&(input, _)| input == value).map(|&(_, phi)| (at as u32, phi)));
                if !renewed.contains(&value) {
                    known.held.push((at as u32, value));
                }
            }
        }
        known.undefined.extend(self.undefined.iter().filter(|value| !renewed.contains(value)));
        known.undefined.extend(feeds.iter().filter(|&&(input, _)| self.is_undefined(input)).map(|&(_, phi)| phi));
        known.held.arrange();
        known.held.dedup();
        known.undefined.arrange();
        Ok(known)
    }

    fn is_undefined(&self, value: Value) -> bool {
        self.flow.values[value].origin == Origin::Undefined || self.undefined.binary_search(&value).is_ok()
    }

    fn check_location(&self, location: Location, class: Class, size: u8) -> Result<(), String> {
        match location {
            Location::Register(register) if self.usable[class as usize].contains(register) => Ok(()),
            Location::Slot(slot)
                if slot.index() < self.allocation.slots.len() && self.allocation.slots[slot] >= size =>
            {
                Ok(())
            }
            _ => Err(format!("{location:?} cannot hold {size} bytes of class {class:?}")),
        }
    }

    fn run_move(&mut self, action: Move) -> Result<(), String> {
        let (to, from, class, size) = match action {
            Move::Copy { to, from } => (Location::Register(to), Location::Register(from), to.class(), u8::MAX),
            Move::Spill { to, from, size } => (Location::Slot(to), Location::Register(from), from.class(), size),
            Move::Reload { to, from, size } => (Location::Register(to), Location::Slot(from), to.class(), size),
            Move::Recompute { to, value } => {
                let data = self.flow.values[value];
                if !matches!(data.origin, Origin::Constant | Origin::Floating) {
                    return Err("the value cannot be recomputed".into());
                }
                self.check_location(Location::Register(to), data.class, data.size)?;
                self.contents[to.0 as usize] = smallvec![value];
                return Ok(());
            }
        };
        self.check_location(to, class, size)?;
        self.check_location(from, class, size)?;
        let moved = self.contents[place(from)].iter().copied().filter(|&value| self.flow.values[value].size <= size);
        self.contents[place(to)] = moved.collect();
        Ok(())
    }

    fn run_step(&mut self, step: usize) -> Result<(), String> {
        let range = indices(&self.flow.steps[step].operands);
        let operands = self.flow.operands[range.clone()].iter().zip(self.allocation.locations[range].iter().copied());
        let operands = operands.filter(|&(operand, location)| {
            let is_constant = self.flow.values[operand.value].origin == Origin::Constant;
            !(is_constant && !operand.role.is_use() && location == Location::Register(Register::NONE))
        });
        let operands: SmallVec<[(&Operand, Location); 8]> = operands.collect();
        for (index, &(operand, location)) in operands.iter().enumerate() {
            self.check_operand(operand, location)?;
            for &(other, _) in operands[..index].iter().filter(|&&(_, taken)| taken == location) {
                if !may_share(operand.role, other.role) {
                    return Err(format!("{:?} and {:?} share {location:?}", operand.value, other.value));
                }
            }
        }
        self.check_uses(&operands, Role::Use)?;
        for register in self.flow.steps[step].clobbers.iter() {
            self.contents[register.0 as usize].clear();
        }
        self.check_uses(&operands, Role::LateUse)?;
        for &(operand, location) in operands.iter().filter(|(operand, _)| !operand.role.is_use()) {
            let is_clobbered =
                matches!(location, Location::Register(at) if self.flow.steps[step].clobbers.contains(at));
            if is_clobbered && operand.constraint == Constraint::Register {
                return Err(format!("{:?} is defined in {location:?}, which the step destroys", operand.value));
            }
            self.contents[place(location)] = smallvec![operand.value];
        }
        Ok(())
    }

    fn check_operand(&self, operand: &Operand, location: Location) -> Result<(), String> {
        let data = self.flow.values[operand.value];
        let is_allowed = match operand.constraint {
            Constraint::Register => matches!(location, Location::Register(_)),
            Constraint::Anywhere => true,
            Constraint::Fixed(register) => location == Location::Register(register),
        };
        if !is_allowed {
            return Err(format!("{location:?} does not satisfy {operand:?}"));
        }
        self.check_location(location, data.class, data.size)
    }

    fn check_uses(&self, operands: &[(&Operand, Location)], role: Role) -> Result<(), String> {
        for &(operand, location) in operands.iter().filter(|(operand, _)| operand.role == role) {
            let found = &self.contents[place(location)];
            if !found.contains(&operand.value) && !self.is_undefined(operand.value) {
                return Err(format!("{:?} is read from {location:?}, which holds {found:?}", operand.value));
            }
        }
        Ok(())
    }
}

fn may_share(one: Role, other: Role) -> bool {
    one.is_use() && other.is_use()
        || matches!((one, other), (Role::Use, Role::Definition) | (Role::Definition, Role::Use))
}

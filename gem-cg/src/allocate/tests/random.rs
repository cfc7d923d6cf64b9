//! Random routines, irreducible ones among them, for a machine with few registers.

use gem_il::internal::{Block, Handle};

use crate::flow::{Affinity, Constraint, Flow, FlowBlock, Operand, Origin, Phi, Role, Step, Value, ValueData};
use crate::register::{Class, Register, RegisterFile, RegisterSet};

const fn bank<const COUNT: usize>(first: u8) -> [Register; COUNT] {
    let mut registers = [Register(first); COUNT];
    let mut index = 0;
    while index < COUNT {
        registers[index].0 += index as u8;
        index += 1;
    }
    registers
}

pub const FILE: RegisterFile =
    RegisterFile { order: [&bank::<9>(0), &bank::<6>(32)], preserved: RegisterSet(0b1_1110_0000) };
const VOLATILE: RegisterSet = RegisterSet(0b1_1111 | 0b11_1111 << 32);

struct Generator {
    state: u64,
    flow: Flow,
    /// The values that the next step may use.
    available: Vec<Value>,
    /// How far back among them it looks.
    reach: usize,
}

pub fn random_flow(seed: u64) -> Flow {
    let mut generator = Generator { state: seed, flow: Flow::default(), available: Vec::new(), reach: 0 };
    generator.reach = 2 + generator.below(40);
    generator.flow.distinct_slots = generator.below(10) == 0;
    generator.flow.prefers_small = seed.is_multiple_of(5);
    generator.flow.reserved = RegisterSet((seed & 1) << 8);
    let successors = generator.graph(1 + seed as usize % 30);
    generator.lay_out(&split_critical_edges(&successors));
    generator.fill_blocks();
    generator.flow.watched = generator.flow.values.keys().step_by(3).collect();
    generator.flow
}

/// Puts a block on each critical edge, right after the edge's source.
fn split_critical_edges(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let is_join = |node| successors.iter().filter(|targets| targets.contains(&node)).count() > 1;
    let is_critical = |targets: &[usize], target| targets.len() > 1 && is_join(target);
    let mut numbers = vec![0];
    for targets in successors {
        numbers.push(numbers[numbers.len() - 1] + 1 + targets.iter().filter(|&&to| is_critical(targets, to)).count());
    }
    let mut split: Vec<Vec<usize>> = Vec::new();
    for (node, targets) in successors.iter().enumerate() {
        split.push(Vec::new());
        for &target in targets {
            let mut next = numbers[target];
            if is_critical(targets, target) {
                split.push(vec![next]);
                next = split.len() - 1;
            }
            split[numbers[node]].push(next);
        }
    }
    split
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % limit
    }

    fn graph(&mut self, count: usize) -> Vec<Vec<usize>> {
        let mut successors = vec![Vec::new(); count];
        for node in 1..count {
            successors[node - 1 - self.below(node.min(3))].push(node);
            let (source, target) = (node - self.below(2), (node + self.below(8)).saturating_sub(4).clamp(1, count - 1));
            if !successors[source].contains(&target) && target != source + 1 && target <= node {
                successors[source].push(target);
            }
        }
        successors
    }

    fn lay_out(&mut self, successors: &[Vec<usize>]) {
        // The loops around the current block: header and last block.
        let mut nest: Vec<(usize, usize)> = Vec::new();
        for (node, targets) in successors.iter().enumerate() {
            let sources: Vec<usize> = (0..successors.len()).filter(|&from| successors[from].contains(&node)).collect();
            nest.retain(|&(_, last)| last >= node);
            if let Some(&latch) = sources.last().filter(|&&latch| latch >= node) {
                nest.push((node, nest.last().map_or(latch, |outer| latch.min(outer.1))));
            }
            let [predecessors, successors] = [&sources, targets].map(|list| {
                self.flow.edges.extend(list.iter().map(|&node| Block::new(node)));
                (self.flow.edges.len() - list.len()) as u32..self.flow.edges.len() as u32
            });
            let frequency = [0.01, 0.5, 1.0, 1.0][self.below(4)] * 8f32.powi(nest.len() as i32);
            self.flow.blocks.push(FlowBlock {
                predecessors,
                successors,
                frequency,
                loop_depth: nest.len() as u32,
                loop_header: nest.last().map(|&(header, _)| Block::new(header)),
                dominator: sources.first().map(|&source| Block::new(source)),
                ..FlowBlock::default()
            });
        }
        while self.raise_dominators() {}
    }

    fn raise_dominators(&mut self) -> bool {
        let mut changed = false;
        for block in self.flow.blocks.keys().skip(1) {
            for mut other in self.flow.predecessors(block).to_vec() {
                while let Some(dominator) = self.flow.blocks[block].dominator.filter(|&dominator| dominator != other) {
                    if other > dominator {
                        other = self.flow.blocks[other].dominator.expect("it is not the entry");
                    } else {
                        self.flow.blocks[block].dominator = self.flow.blocks[dominator].dominator;
                        changed = true;
                    }
                }
            }
        }
        changed
    }

    fn fill_blocks(&mut self) {
        let mut at_exit: Vec<Vec<Value>> = Vec::new();
        for block in self.flow.blocks.keys() {
            self.available =
                self.flow.blocks[block].dominator.map_or(Vec::new(), |above| at_exit[above.index()].clone());
            self.fill_block(block);
            at_exit.push(self.available.clone());
        }
        for block in self.flow.blocks.keys() {
            for index in self.flow.blocks[block].phis.clone() {
                self.flow.phis[index as usize].first_input = self.flow.phi_inputs.len() as u32;
                let class = self.flow.values[self.flow.phis[index as usize].value].class;
                for predecessor in self.flow.predecessors(block).to_vec() {
                    self.available.clone_from(&at_exit[predecessor.index()]);
                    let input = match self.below(12) {
                        0 => self.value(class, Origin::Undefined),
                        1 => self.value(class, Origin::Floating),
                        _ => self.pick(class),
                    };
                    self.flow.phi_inputs.push(input);
                }
            }
        }
    }

    fn fill_block(&mut self, block: Block) {
        let (first_phi, first_step) = (self.flow.phis.len() as u32, self.flow.steps.len() as u32);
        for _ in 0..if self.flow.predecessors(block).len() > 1 { self.below(self.reach.min(14)) } else { 0 } {
            let class = self.class();
            let value = self.value(class, Origin::Computed);
            self.flow.phis.push(Phi { value, first_input: 0 });
            self.available.push(value);
        }
        if block == Block::ENTRY {
            let arguments = [1, 0, 32].map(|number| self.fixed_result(Role::Definition, Register(number)));
            self.step(&arguments, RegisterSet::EMPTY, Affinity::None);
        }
        for _ in 0..self.below(4) * self.below(5) {
            self.random_step();
        }
        if self.flow.successors(block).iter().any(|&next| self.flow.predecessors(next).len() > 1) {
            self.step(&[], RegisterSet::EMPTY, Affinity::None);
        } else {
            self.random_step();
        }
        let is_call = |step: &Step| step.clobbers.0.count_ones() > 1;
        self.flow.blocks[block].needs_frame = self.flow.steps[first_step as usize..].iter().any(is_call);
        self.flow.blocks[block].phis = first_phi..self.flow.phis.len() as u32;
        self.flow.blocks[block].steps = first_step..self.flow.steps.len() as u32;
    }

    fn random_step(&mut self) {
        let class = self.class();
        match self.below(10) {
            0 => self.call(),
            1 => {
                let constant = operand(self.value(class, Origin::Constant), Role::Definition, Constraint::Register);
                self.step(&[constant], RegisterSet::EMPTY, Affinity::None);
            }
            2 => {
                let (role, result) = ([Role::Use, Role::LateUse][self.below(2)], self.result(class, Role::Definition));
                let count = operand(self.pick(Class::Integer), role, Constraint::Fixed(Register(2)));
                let source = operand(self.pick(class), Role::Use, Constraint::Register);
                self.step(&[result, source, count], RegisterSet::EMPTY, Affinity::First);
            }
            3 => {
                let role = [Role::Definition, Role::EarlyDefinition][self.below(2)];
                let results = [self.fixed_result(role, Register(0)), self.fixed_result(Role::Temporary, Register(3))];
                let divisor = operand(self.pick(Class::Integer), Role::LateUse, Constraint::Anywhere);
                self.step(&[results[0], results[1], divisor], RegisterSet(0b10), Affinity::None);
            }
            _ => self.arithmetic(class),
        }
    }

    fn arithmetic(&mut self, class: Class) {
        let role = if self.below(6) == 0 { Role::EarlyDefinition } else { Role::Definition };
        let mut operands = vec![self.result(class, role), operand(self.pick(class), Role::Use, Constraint::Register)];
        let role = if self.below(4) == 0 { Role::LateUse } else { Role::Use };
        operands.push(operand(self.pick(class), role, [Constraint::Register, Constraint::Anywhere][self.below(2)]));
        if self.below(8) == 0 {
            operands.push(self.result(class, Role::Temporary));
        }
        let affinity = [Affinity::None, Affinity::First, Affinity::Either, Affinity::Slight][self.below(4)];
        self.step(&operands, RegisterSet::EMPTY, affinity);
    }

    fn call(&mut self) {
        let mut operands = Vec::new();
        for register in [0, 1, 2, 3, 32, 33].map(Register) {
            let argument = match self.below(6) {
                0 => self.value(register.class(), Origin::Floating),
                1..4 => self.pick(register.class()),
                _ => continue,
            };
            operands.push(operand(argument, Role::Use, Constraint::Fixed(register)));
        }
        if self.below(3) == 0 {
            operands.push(operand(self.pick(Class::Integer), Role::Use, Constraint::Register));
        }
        for register in [0, 32].map(Register).into_iter().take(self.below(3)) {
            operands.push(self.fixed_result(Role::Definition, register));
        }
        let spared = if self.below(3) == 0 { self.below(32) as u64 * (1 << 32 | 1) } else { 0 };
        self.step(&operands, VOLATILE.without(RegisterSet(spared)), Affinity::None);
    }

    fn class(&mut self) -> Class {
        if self.below(4) == 0 { Class::Float } else { Class::Integer }
    }

    fn value(&mut self, class: Class, origin: Origin) -> Value {
        self.flow.values.push(ValueData { class, size: if class == Class::Float { 16 } else { 8 }, origin })
    }

    fn result(&mut self, class: Class, role: Role) -> Operand {
        operand(self.value(class, Origin::Computed), role, Constraint::Register)
    }

    fn fixed_result(&mut self, role: Role, register: Register) -> Operand {
        Operand { constraint: Constraint::Fixed(register), ..self.result(register.class(), role) }
    }

    fn pick(&mut self, class: Class) -> Value {
        let back = 1 + self.below(self.reach);
        let candidates = self.available.iter().rev().filter(|&&value| self.flow.values[value].class == class);
        *candidates.take(back).last().expect("there is an argument of each class")
    }

    fn step(&mut self, operands: &[Operand], clobbers: RegisterSet, affinity: Affinity) {
        let first = self.flow.operands.len() as u32;
        self.flow.operands.extend(operands);
        self.flow.steps.push(Step { operands: first..self.flow.operands.len() as u32, clobbers, affinity });
        let results =
            operands.iter().filter(|operand| matches!(operand.role, Role::Definition | Role::EarlyDefinition));
        self.available.extend(results.map(|operand| operand.value));
    }
}

fn operand(value: Value, role: Role, constraint: Constraint) -> Operand {
    Operand { value, role, constraint, field: 0 }
}

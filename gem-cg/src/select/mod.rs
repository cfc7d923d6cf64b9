//! Instruction selection: covers the tuples of a lowered routine with the cheapest patterns of the target.
//!
//! A forward walk labels each tuple with the cheapest rule for each mode. A backward walk then runs the actions of the
//! tuples whose values some later action asked for in a register. The other modes delay their code until their use, so
//! a tuple that is only folded into others makes none, and all else keeps its order.
//!
//! Cost: three walks. Paper: Fraser, Hanson and Proebsting, "Engineering a Simple, Efficient Code-Generator
//! Generator", 1992.

mod actions;
mod assemble;
mod three_address;
mod uses;

use gem_il::internal::{Block, Body, Handle, Position, Table, TupleData};
use gem_il::{Operator, Tuple, Type};
use rustc_hash::FxHashMap;

pub use actions::Address;

use crate::Unit;
use crate::flow::{Flow, Operand, Origin, Step, Value, ValueData};
use crate::generator::Shape;
use crate::instruction::{Form, Instruction};
use crate::lower::Lowered;
use crate::register::Class;

const MOST_MODES: usize = 8;
const INFINITE: u16 = 8000;
/// A tree that costs more is cut, which keeps sums of costs finite.
const MOST_FOLDED_COST: u16 = 1000;
/// Delayed modes nest no deeper.
const MOST_DEPTH: u32 = 12;

/// For each mode, the cheapest rule that gives it. Mode 0 is a register, or the effect of a tuple without a value.
#[derive(Clone, Copy)]
pub struct Labels {
    costs: [u16; MOST_MODES],
    rules: [u16; MOST_MODES],
}

impl Labels {
    pub const NO_RULE: u16 = u16::MAX;
    const EMPTY: Labels = Labels { costs: [INFINITE; MOST_MODES], rules: [Labels::NO_RULE; MOST_MODES] };

    #[inline(always)]
    pub fn cost(&self, mode: usize) -> u32 {
        self.costs[mode].into()
    }

    #[inline(always)]
    pub fn set(&mut self, mode: usize, cost: u32, rule: u16) {
        (self.costs[mode], self.rules[mode]) = (cost as u16, rule);
    }
}

/// What the build script makes of a target's pattern tables.
pub struct Patterns {
    pub label: fn(&Selector, Tuple, &mut Labels),
    /// Labels a value that is in a register already.
    pub label_leaf: fn(Type, &mut Labels),
    /// Runs the action that puts a tuple's value in a register, or has its effect.
    pub compute: fn(&mut Selector, Tuple, Value),
}

/// Includes the compiled patterns of the target in `folder`. They see all that is in scope where this stands.
#[macro_export]
macro_rules! include_patterns {
    ($folder:literal) => {
        #[allow(warnings, clippy::all)]
        pub mod patterns {
            use super::*;
            use gem_il::internal::TypeSet;
            use gem_il::{Operator, Tuple, Type};
            use $crate::flow::Value;
            use $crate::select::{Labels, Patterns, Selector};
            include!(concat!(env!("OUT_DIR"), "/", $folder, ".rs"));
            pub const PATTERNS: Patterns = Patterns { label, label_leaf, compute };
        }
    };
}

#[derive(Clone, Copy)]
struct Node {
    /// Its own rules, with the costs that a user sees.
    labels: Labels,
    /// Its operator if users may fold it, else `Removed`.
    shape: Operator,
    is_needed: bool,
}

/// A selected routine, and the scratch space of selection.
#[derive(Default)]
pub struct Selected {
    pub flow: Flow,
    /// One for each step.
    pub instructions: Vec<Instruction>,
    /// For each `Constant` or `Floating` value, its instruction in `recipes`.
    recipe_of: Table<Value, u32>,
    recipes: Vec<Instruction>,
    pub constants: Vec<u8>,
    pub constants_alignment: u32,
    /// The entries of all jump tables.
    pub tables: Vec<Block>,
    /// The value of each of the routine's bindings, or `NONE`.
    pub bound_values: Vec<Value>,

    constant_offsets: FxHashMap<(u128, u32), u32>,
    nodes: Table<Tuple, Node>,
    uses: Table<Tuple, uses::Uses>,
    aliases: Table<Value, Value>,
    /// The steps of the whole routine, last first, and the count of them after each block.
    backward: Vec<(Instruction, Step)>,
    block_ends: Vec<u32>,
    operands: Vec<Operand>,
}

impl Selected {
    /// The instruction that makes a `Constant` or `Floating` value.
    pub fn recipe(&self, value: Value) -> Instruction {
        self.recipes[self.recipe_of[value] as usize]
    }
}

pub struct Selector<'a> {
    pub body: &'a Body,
    pub unit: &'a Unit<'a>,
    pub lowered: &'a Lowered,
    shape: &'a Shape,
    out: &'a mut Selected,
    patterns: &'static Patterns,
    traits: &'static [u16],
    leaves: [Labels; Type::ALL.len()],
    /// The tuple whose action is running.
    root: Tuple,
    depth: u32,
    position: Position,
    /// Where the operands of the next instruction start.
    first_operand: u32,
}

pub fn select(body: &Body, unit: &Unit, lowered: &Lowered, shape: &Shape, out: &mut Selected) {
    let description = unit.target.description();
    let leaves = Type::ALL.map(|ty| {
        let mut labels = Labels::EMPTY;
        (description.patterns.label_leaf)(ty, &mut labels);
        labels
    });
    out.reset(body);
    uses::count(body, &shape.loops, &mut out.uses);
    let mut selector = Selector {
        body,
        unit,
        lowered,
        shape,
        out,
        patterns: &description.patterns,
        traits: description.traits,
        leaves,
        root: Tuple::NONE,
        depth: 0,
        position: Position::UNKNOWN,
        first_operand: 0,
    };
    selector.label_all();
    selector.select_phis();
    shape.loops.order().iter().rev().for_each(|&block| selector.select_block(block));
    selector.assemble();
}

fn value_data(ty: Type) -> ValueData {
    let class = if ty.is_float() || ty.is_vector() { Class::Float } else { Class::Integer };
    ValueData { class, size: ty.size().max(8) as u8, origin: Origin::Computed }
}

impl Selected {
    /// Each tuple has the value with its own number.
    fn reset(&mut self, body: &Body) {
        self.flow.values.clear();
        self.flow.values.entries_mut().extend(body.tuples.values().iter().map(|data| value_data(data.ty)));
        self.recipe_of.reset(body.tuples.len(), u32::MAX);
        self.aliases.reset(body.tuples.len(), Value::NONE);
        self.recipes.clear();
        self.constants.clear();
        self.constants_alignment = 1;
        self.constant_offsets.clear();
        self.tables.clear();
        self.backward.clear();
        self.block_ends.clear();
        self.operands.clear();
        self.nodes.clear();
    }
}

/// What the compiled patterns call.
impl Selector<'_> {
    #[inline(always)]
    pub fn operand(&self, tuple: Tuple, index: usize) -> Tuple {
        self.body.raw_operands(tuple)[index]
    }

    #[inline(always)]
    pub fn cost(&self, tuple: Tuple, mode: usize) -> u32 {
        self.out.nodes[tuple].labels.cost(mode)
    }

    #[inline(always)]
    pub fn shape(&self, tuple: Tuple) -> Operator {
        self.out.nodes[tuple].shape
    }

    /// Whether `fetch` would give the same value just before `user`, and is in its block.
    #[inline]
    pub fn memory_is_unchanged(&self, fetch: Tuple, user: Tuple) -> bool {
        self.out.uses[fetch].epoch == self.out.uses[user].epoch
    }

    /// The rule for a mode of a tuple. One that cannot be folded here after all is taken from its register.
    #[inline]
    pub fn enter(&mut self, tuple: Tuple, mode: usize) -> u16 {
        self.depth += 1;
        let node = &self.out.nodes[tuple];
        let is_folded = match node.shape {
            Operator::Removed => false,
            Operator::Fetch => self.memory_is_unchanged(tuple, self.root),
            shape => self.depth < MOST_DEPTH || shape.is_floating(),
        };
        if is_folded || tuple == self.root {
            node.labels.rules[mode]
        } else {
            self.leaves[self.body[tuple].ty as usize].rules[mode]
        }
    }

    #[inline(always)]
    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// A tuple's value in a register. A constant is made here; any other tuple makes it in its own place.
    #[inline]
    pub fn register(&mut self, tuple: Tuple) -> Value {
        if self.body[tuple].operator.is_floating() {
            let value = self.temporary(self.body[tuple].ty);
            self.make_constant(tuple, value);
            return value;
        }
        self.out.nodes[tuple].is_needed = true;
        Value(tuple.0)
    }
}

impl Selector<'_> {
    fn label_all(&mut self) {
        let (body, leaves) = (self.body, &self.leaves);
        let leaf =
            |data: &TupleData| Node { labels: leaves[data.ty as usize], shape: Operator::Removed, is_needed: false };
        self.out.nodes.entries_mut().extend(body.tuples.values().iter().map(leaf));
        for (tuple, data) in body.tuples.iter() {
            if data.operator.is_floating() && self.out.uses[tuple].count > 0 {
                self.label(tuple, true);
            }
        }
        for &block in self.shape.loops.order() {
            for &tuple in &body[block].tuples {
                if self.out.uses[tuple].is_live {
                    self.label(tuple, uses::can_fold(body, tuple, &self.out.uses[tuple]));
                }
            }
        }
    }

    #[inline]
    fn label(&mut self, tuple: Tuple, can_fold: bool) {
        let mut labels = Labels::EMPTY;
        (self.patterns.label)(self, tuple, &mut labels);
        let node = &mut self.out.nodes[tuple];
        node.labels.rules = labels.rules;
        if can_fold && labels.costs[0] < MOST_FOLDED_COST {
            (node.labels.costs, node.shape) = (labels.costs, self.body[tuple].operator);
        }
    }

    fn select_phis(&mut self) {
        let (body, order) = (self.body, self.shape.loops.order());
        for &phi in order.iter().flat_map(|&block| &body[block].phis) {
            if self.out.uses[phi].count > 0 {
                body.raw_operands(phi).iter().for_each(|&input| _ = self.transferred(input));
            }
        }
    }

    fn select_block(&mut self, block: Block) {
        let body = self.body;
        for &tuple in body[block].tuples.iter().rev() {
            let data = &body[tuple];
            if !self.out.nodes[tuple].is_needed && !data.has_effect() {
                continue;
            }
            let (start, to) = (self.out.backward.len(), Value(tuple.0));
            (self.root, self.position) = (tuple, data.position);
            match data.operator {
                Operator::Jump => self.emit(Instruction::new(Form::JUMP, 0)),
                Operator::Unreachable => self.emit(Instruction::new(Form::NOTHING, 0)),
                Operator::Materialize if body[data.raw[0]].operator.is_floating() => {
                    self.make_constant(data.raw[0], to)
                }
                Operator::Materialize | Operator::Opaque => {
                    let operand = self.register(data.raw[0]);
                    self.alias(to, operand);
                }
                _ => (self.patterns.compute)(self, tuple, to),
            }
            self.out.backward[start..].reverse();
        }
        if block == Block::ENTRY {
            self.position = Position::UNKNOWN;
            self.take_results(0);
            self.emit(Instruction::new(Form::NOTHING, 0));
        }
        self.out.block_ends.push(self.out.backward.len() as u32);
    }

    /// The target's patterns make each floating tuple with one instruction that has the trait `CONSTANT`.
    fn make_constant(&mut self, tuple: Tuple, to: Value) {
        if self.body[tuple].operator == Operator::Undefined {
            self.define(to);
            return self.emit(Instruction::new(Form::NOTHING, 0));
        }
        (self.patterns.compute)(self, tuple, to);
    }

    /// The value of a tuple for a phi or a fixed register, where the allocator itself makes a constant.
    fn transferred(&mut self, tuple: Tuple) -> Value {
        let (operator, value) = (self.body[tuple].operator, Value(tuple.0));
        if !operator.is_floating() {
            return self.register(tuple);
        }
        if self.out.recipe_of[value] == u32::MAX {
            let (pending, first) = (self.out.operands.len(), self.first_operand);
            self.first_operand = pending as u32;
            self.make_constant(tuple, value);
            self.out.backward.pop();
            self.out.operands.truncate(pending);
            self.first_operand = first;
            self.out.flow.values[value].origin =
                if operator == Operator::Undefined { Origin::Undefined } else { Origin::Floating };
        }
        value
    }

    /// A block's number in the flow.
    fn numbered(&self, block: Block) -> Block {
        Block::new(self.shape.loops.place(block) as usize)
    }
}

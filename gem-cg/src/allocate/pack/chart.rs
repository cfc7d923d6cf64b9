//! Lays a routine out along one line of points.
//!
//! Each step has two points: it reads at the even one and writes at the odd one. Each block starts with a label of two
//! more points, where its phis are defined. Moves happen in the gap before an even point.

use std::ops::Range;

use gem_il::handle;
use gem_il::internal::{Block, Handle, Table};

use crate::flow::{Flow, Step, indices};

pub type Point = u32;

handle! {
    /// A set of block borders that edges join. A value is in the same place at all of them. With no critical edge, it
    /// is one exit with its successors' entries, or one entry with its predecessors' exits.
    pub struct Junction = "junction";
}

handle! {
    /// A loop, or the whole routine.
    pub struct Scope = "scope";
}

/// The entry of the routine, which has nothing live. So it can stand for the lack of a junction.
pub const NOWHERE: Junction = Junction(0);

/// Added to every frequency, so that an instruction costs something even where it never runs.
const SIZE_COST: f32 = 0.002;
const SMALL_SIZE_COST: f32 = 1.0;
/// A path past many early exits runs more often than the product of their estimates says.
const DOUBT: f32 = 0.2;
const LOOP_CAUTION: f32 = 4.0;
/// Deeper loops count as part of the one around them, which bounds every walk up the nest.
const DEEPEST_SCOPE: usize = 12;
/// A step that destroys this many registers counts as a call.
const CALL_CLOBBERS: u32 = 6;

#[derive(Clone, Copy)]
pub struct Stretch {
    pub start: Point,
    pub end: Point,
    pub frequency: f32,
    /// Loops often run for longer than estimated, so a store that could be outside counts as so many.
    pub caution: f32,
    pub entry: Junction,
    pub exit: Junction,
    pub scope: Scope,
    /// Its number among its successor's predecessors, if there are several.
    pub edge_number: u32,
    pub has_call: bool,
    /// It should use no slot and no preserved register.
    pub is_bare: bool,
}

#[derive(Clone, Copy)]
pub struct ScopeData {
    pub start: Point,
    pub end: Point,
    pub parent: Scope,
    /// How often it is entered.
    pub entries: f32,
}

#[derive(Default)]
pub struct Chart {
    pub blocks: Table<Block, Stretch>,
    pub scopes: Table<Scope, ScopeData>,
    /// By pair of points.
    block_at: Vec<Block>,
    /// By pair of points: how often the calls before it run.
    calls_before: Vec<f64>,
}

pub fn is_call(step: &Step) -> bool {
    !step.clobbers.is_empty() && step.clobbers.0.count_ones() >= CALL_CLOBBERS
}

/// The point where `step` reads.
#[inline]
pub fn point_of(block: Block, step: u32) -> Point {
    2 * (step + block.0 + 1)
}

impl Chart {
    pub fn compute(&mut self, flow: &Flow) {
        self.blocks.clear();
        self.block_at.clear();
        self.calls_before.clear();
        let size_cost = if flow.prefers_small { SMALL_SIZE_COST } else { SIZE_COST };
        let mut calls = 0.0;
        for (block, data) in flow.blocks.iter() {
            let frequency = data.frequency + DOUBT * data.frequency.min(1.0).sqrt() + size_cost;
            let mut has_call = false;
            self.calls_before.push(calls);
            for step in &flow.steps[indices(&data.steps)] {
                self.calls_before.push(calls);
                if is_call(step) {
                    calls += f64::from(frequency);
                    has_call = true;
                }
            }
            self.block_at.resize(self.calls_before.len(), block);
            let entry = match flow.predecessors(block) {
                &[sole] => Junction(2 * sole.0 + 1),
                _ => Junction(2 * block.0),
            };
            let exit = match flow.successors(block) {
                &[join] if flow.predecessors(join).len() > 1 => Junction(2 * join.0),
                _ => Junction(2 * block.0 + 1),
            };
            let (start, end) = (point_of(block, data.steps.start) - 2, point_of(block, data.steps.end));
            let (scope, caution) = (Scope(0), LOOP_CAUTION.powi(data.loop_depth.min(4) as i32));
            self.blocks.push(Stretch {
                start,
                end,
                frequency,
                caution,
                entry,
                exit,
                scope,
                edge_number: 0,
                has_call,
                is_bare: false,
            });
        }
        self.calls_before.push(calls);
        for block in flow.blocks.keys() {
            for (number, &predecessor) in flow.predecessors(block).iter().enumerate() {
                self.blocks[predecessor].edge_number = number as u32;
            }
        }
        self.find_scopes(flow);
    }

    fn find_scopes(&mut self, flow: &Flow) {
        self.scopes.clear();
        let root = self.scopes.push(ScopeData { start: 0, end: self.points(), parent: Scope::NONE, entries: 1.0 });
        let (mut current, mut depth) = (root, 0);
        for (block, data) in flow.blocks.iter() {
            let is_header = data.loop_header == Some(block) && data.loop_depth as usize <= DEEPEST_SCOPE;
            let start = self.blocks[block].start;
            while depth > (data.loop_depth as usize).saturating_sub(usize::from(is_header)) {
                self.scopes[current].end = start;
                (current, depth) = (self.scopes[current].parent, depth - 1);
            }
            if is_header {
                let outside = flow.predecessors(block).iter().filter(|&&predecessor| predecessor < block);
                let entries = outside.map(|&predecessor| self.blocks[predecessor].frequency).sum();
                current = self.scopes.push(ScopeData { start, end: self.points(), parent: current, entries });
                depth += 1;
            }
            self.blocks[block].scope = current;
        }
    }

    #[inline]
    pub fn points(&self) -> Point {
        2 * self.block_at.len() as Point
    }

    pub fn junctions(&self) -> usize {
        2 * self.blocks.len()
    }

    #[inline]
    pub fn block_at(&self, point: Point) -> Block {
        self.block_at[point as usize / 2]
    }

    #[inline]
    pub fn stretch_at(&self, point: Point) -> &Stretch {
        &self.blocks[self.block_at(point)]
    }

    /// The first step that reads at or after `point`.
    pub fn step_from(&self, point: Point) -> u32 {
        let pair = point.div_ceil(2);
        pair - (self.block_at(2 * pair.max(1) - 2).index() as u32 + 1).min(pair)
    }

    /// How often the calls run that something live in `range` must survive.
    #[inline]
    pub fn calls_in(&self, range: Range<Point>) -> f32 {
        (self.calls_before[range.end as usize / 2] - self.calls_before[range.start as usize / 2]) as f32
    }

    /// The innermost scope that holds all of `range`.
    #[inline]
    pub fn scope_of(&self, range: Range<Point>) -> Scope {
        let mut scope = self.stretch_at(range.start).scope;
        while self.scopes[scope].end < range.end {
            scope = self.scopes[scope].parent;
        }
        scope
    }

    /// The scope directly inside `outer` that holds `point`.
    pub fn child_at(&self, outer: Scope, point: Point) -> Option<Scope> {
        let nest = std::iter::successors(Some(self.stretch_at(point).scope), |&scope| Some(self.scopes[scope].parent));
        nest.take_while(|&scope| scope != outer).last()
    }

    /// The parts of `range` in each block.
    #[inline]
    pub fn by_block(&self, range: Range<Point>) -> impl Iterator<Item = (&Stretch, Range<Point>)> {
        let blocks = &self.blocks.values()[self.block_at(range.start).index()..=self.block_at(range.end - 1).index()];
        blocks.iter().map(move |block| (block, block.start.max(range.start)..block.end.min(range.end)))
    }
}

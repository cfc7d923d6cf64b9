//! Building labels, branches and switches.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::{Builder, Local};
use crate::routine::{Block, Case, Run};
use crate::signature::Passed;
use crate::sort::Arrange;
use crate::tuple::{CERTAIN, TupleData};
use crate::{Comparison, Operator, Symbol, Tuple, Type};

/// A place in a routine that control can go to. It can be used before it is [placed](Builder::place).
///
/// ```
/// # use gem_il::{*, internal::example};
/// # let mut module = example::module();
/// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
/// # let mut builder = module.builder(routine);
/// // while (n > 9) n = n / 10;
/// let n = builder.parameter_local(0);
/// let [nine, ten] = [9, 10].map(|value| builder.integer(Type::I64, value));
/// let (test, body, done) = (builder.label(), builder.label(), builder.label());
/// builder.place(test);
/// let value = builder.get(n);
/// let is_long = builder.compare(Comparison::Greater, value, nine);
/// builder.branch(is_long, body, done);
/// builder.place(body);
/// let shorter = builder.binary(Operator::Div, value, ten);
/// builder.set(n, shorter);
/// builder.jump(test);
/// builder.place(done);
/// # builder.return_value(value);
/// # builder.finish()?;
/// # assert_eq!(example::call(&module, "f", &[725]), 7);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    routine: Symbol,
    block: Block,
}

/// An and-then or or-else whose right side is being built.
#[derive(Debug)]
#[must_use = "pass it to `Builder::end_short_circuit`"]
pub struct ShortCircuit {
    result: Local,
    end: Label,
}

/// The chance of the side of a branch that the front end expects.
const EXPECTED: i64 = CERTAIN - CERTAIN / 200;

impl Builder<'_> {
    /// A new label.
    pub fn label(&mut self) -> Label {
        Label { routine: self.symbol, block: self.routine.runs.push(Run::default()) }
    }

    /// Puts a label before the next tuple. Control falls into it.
    pub fn place(&mut self, label: Label) {
        let block = self.block(label);
        if block == self.current || !self.routine.runs[block].tuples.is_empty() {
            return self.misuse("a label is placed twice".into());
        }
        self.jump(label);
        self.open(block);
        self.in_dead_code = false;
    }

    /// False after a jump, return or raise, until the next label. Tuples may be added there all the same.
    pub fn is_reachable(&self) -> bool {
        !self.in_dead_code
    }

    /// Goes to a label.
    pub fn jump(&mut self, target: Label) {
        let target = self.block(target);
        if self.current != Block::NONE {
            self.terminate(TupleData::new(Operator::Jump, Type::Void, &[]), &[target]);
        }
    }

    /// Goes to one of two labels, by a `Bool`.
    pub fn branch(&mut self, condition: Tuple, if_true: Label, if_false: Label) {
        self.branch_with_chance(condition, [if_true, if_false], 0);
    }

    /// [`branch`](Self::branch) on a condition that nearly always has the value `expected`.
    pub fn branch_expecting(&mut self, condition: Tuple, if_true: Label, if_false: Label, expected: bool) {
        self.branch_with_chance(condition, [if_true, if_false], if expected { EXPECTED } else { CERTAIN - EXPECTED });
    }

    /// Goes to the label whose range holds an integer, else to `default`. The ranges must not overlap. They may be given
    /// as signed or as unsigned numbers.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
    /// # let mut builder = module.builder(routine);
    /// // switch (n) { case 1 ... 9: return 1; default: return 0; }
    /// let (n, digit, other) = (builder.parameter(0), builder.label(), builder.label());
    /// builder.switch(n, &[(1..=9, digit)], other);
    /// for (label, result) in [(digit, 1), (other, 0)] {
    ///     builder.place(label);
    ///     let result = builder.integer(Type::I64, result);
    ///     builder.return_value(result);
    /// }
    /// # builder.finish()?;
    /// # assert_eq!(example::call(&module, "f", &[9]), 1);
    /// # assert_eq!(example::call(&module, "f", &[10]), 0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn switch(&mut self, value: Tuple, cases: &[(RangeInclusive<i128>, Label)], default: Label) {
        let ty = self.type_of(value);
        let cases = cases.iter().filter(|(range, _)| !range.is_empty());
        if ty == Type::I128 {
            cases.for_each(|(range, label)| self.branch_on_range(value, range, *label));
            return self.jump(default);
        }
        let mut successors = vec![self.block(default)];
        let mut indices = FxHashMap::from_iter([(successors[0], 0)]);
        let mut table = Vec::new();
        let greatest = (ty.mask() >> 1) as i64;
        for (range, label) in cases {
            let block = self.block(*label);
            let successor = *indices.entry(block).or_insert_with(|| {
                successors.push(block);
                successors.len() as u32 - 1
            });
            let (low, high) = (ty.normalize(*range.start() as i64), ty.normalize(*range.end() as i64));
            if *range.start() < i128::from(!greatest) || *range.end() > ty.mask() as i128 {
                self.misuse(format!("the case {range:?} does not fit {ty}"));
            } else if low > high {
                table.extend([Case { low, high: greatest, successor }, Case { low: !greatest, high, successor }]);
            } else {
                table.push(Case { low, high, successor });
            }
        }
        table.arrange_by_key(|case| case.low);
        if let Some(pair) = table.windows(2).find(|pair| pair[0].high >= pair[1].low) {
            self.misuse(format!("a switch has two cases for {}", pair[1].low));
        }
        let table = self.routine.tables.switches.push(table);
        self.terminate(TupleData::new(Operator::Switch, Type::Void, &[value]).with_reference(table.0), &successors);
    }

    /// Starts `left and then ...`: what is built until [`end_short_circuit`](Self::end_short_circuit) runs only if
    /// `left` is true.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
    /// # let mut builder = module.builder(routine);
    /// // n != 0 && 100 / n > 5
    /// let n = builder.parameter(0);
    /// let [zero, five, hundred] = [0, 5, 100].map(|value| builder.integer(Type::I64, value));
    /// let left = builder.compare(Comparison::NotEqual, n, zero);
    /// let started = builder.and_then(left);
    /// let quotient = builder.binary(Operator::Div, hundred, n);
    /// let right = builder.compare(Comparison::Greater, quotient, five);
    /// let both = builder.end_short_circuit(started, right);
    /// # let both = builder.resize_unsigned(Type::I64, both);
    /// # builder.return_value(both);
    /// # builder.finish()?;
    /// # assert_eq!(example::call(&module, "f", &[0]), 0);
    /// # assert_eq!(example::call(&module, "f", &[2]), 1);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn and_then(&mut self, left: Tuple) -> ShortCircuit {
        self.short_circuit(left, true)
    }

    /// Starts `left or else ...`: what is built until [`end_short_circuit`](Self::end_short_circuit) runs only if
    /// `left` is false.
    pub fn or_else(&mut self, left: Tuple) -> ShortCircuit {
        self.short_circuit(left, false)
    }

    /// Ends an and-then or or-else with its right side, and gives its value.
    pub fn end_short_circuit(&mut self, started: ShortCircuit, right: Tuple) -> Tuple {
        self.set(started.result, right);
        self.place(started.end);
        self.get(started.result)
    }

    /// Promises that control never gets here.
    pub fn unreachable(&mut self) {
        self.terminate(TupleData::new(Operator::Unreachable, Type::Void, &[]), &[]);
    }

    /// Stops the program with a signal.
    pub fn trap(&mut self) {
        self.terminate(TupleData::new(Operator::Trap, Type::Void, &[]), &[]);
    }

    fn short_circuit(&mut self, left: Tuple, goes_on_if: bool) -> ShortCircuit {
        let (result, right, end) = (self.local(Type::Bool), self.label(), self.label());
        let settled = self.boolean(!goes_on_if);
        self.set(result, settled);
        self.branch_with_chance(left, if goes_on_if { [right, end] } else { [end, right] }, 0);
        self.place(right);
        ShortCircuit { result, end }
    }

    fn branch_on_range(&mut self, value: Tuple, range: &RangeInclusive<i128>, target: Label) {
        let low = self.literal(Type::I128, *range.start() as u128);
        let span = self.literal(Type::I128, range.end().wrapping_sub(*range.start()) as u128);
        let distance = self.binary(Operator::Sub, value, low);
        let (inside, next) = (self.compare(Comparison::UnsignedLessEqual, distance, span), self.label());
        self.branch(inside, target, next);
        self.place(next);
    }

    fn branch_with_chance(&mut self, condition: Tuple, labels: [Label; 2], chance: i64) {
        if labels[0] == labels[1] {
            return self.jump(labels[0]);
        }
        let successors = labels.map(|label| self.block(label));
        self.terminate(TupleData::new(Operator::Branch, Type::Void, &[condition]).with_immediate(chance), &successors);
    }

    pub(super) fn terminate(&mut self, terminator: TupleData, successors: &[Block]) {
        self.emit(terminator);
        self.close(successors);
    }

    pub(super) fn block(&mut self, label: Label) -> Block {
        if label.routine == self.symbol && self.routine.runs.get(label.block).is_some() {
            return label.block;
        }
        self.misuse(format!("the label belongs to `{}`", self.module.name(label.routine)));
        self.label().block
    }

    pub(super) fn end_last_block(&mut self) {
        if self.current == Block::NONE {
            return;
        }
        if self.module.signature_of(self.symbol).signature.result.passed == Passed::Scalar(Type::Void) {
            return self.return_void();
        }
        if self.is_reached(self.current) {
            self.misuse("control runs off the end of a routine that has a result".into());
        }
        self.unreachable();
    }

    pub(super) fn is_reached(&self, goal: Block) -> bool {
        let mut seen = vec![false; self.routine.runs.len()];
        let mut work = vec![Block::ENTRY];
        while let Some(block) = work.pop() {
            if !std::mem::replace(&mut seen[block.0 as usize], true) {
                work.extend(self.routine.successors(block));
            }
        }
        seen[goal.0 as usize]
    }

    /// Gives a body to each label that was never placed, which nothing may go to.
    pub(super) fn close_unplaced_labels(&mut self) {
        let runs = &self.routine.runs;
        let is_dangling = |&block: &Block| self.routine.successors(block).iter().any(|&to| runs[to].tuples.is_empty());
        if let Some(block) = runs.keys().find(is_dangling) {
            let last = Tuple(runs[block].tuples.end - 1);
            let location = self.routine.tables.positions[self.routine.tuples[last].position].location;
            let cause = "it goes to a label that is never placed".into();
            self.first_error.get_or_insert(self.module.invalid_routine(
                self.symbol,
                &format!("tuple {last:?}"),
                location,
                cause,
            ));
        }
        for block in self.routine.runs.keys() {
            if self.routine.runs[block].tuples.is_empty() {
                self.open(block);
                self.unreachable();
            }
        }
    }
}

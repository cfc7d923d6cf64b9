//! Loops: counted ones in the shapes that languages give them, walks over arrays, and ones that only fuel ends.

use gem_il::internal::evaluate;
use gem_il::{Label, Local, Operator, Tuple, Type};

use super::objects::{Home, Key, Kind, SPAN};
use super::{Context, Generator};
use crate::Dice;

/// A variable that holds `bias` plus a number from 0 to `highest`, within its loop.
#[derive(Clone, Copy)]
pub struct Counter {
    local: Local,
    ty: Type,
    bias: i64,
    highest: u32,
}

/// Where a counted loop has its test.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Top,
    Bottom,
    /// Before the step, for equality with the last value, as in Pascal.
    Last,
}

impl Generator<'_, '_, '_> {
    pub(super) fn counted_loop(&mut self, mut dice: Dice, depth: u32) {
        use Operator::*;
        let ty = dice.pick(&[Type::I8, Type::I16, Type::I32, Type::I32, Type::I32, Type::I64, Type::I64]);
        let highest = dice.pick(if self.context.is_plain { &[7, 16, 19, 24, 29] } else { &[1, 2, 3, 5, 7, 9, 18] });
        let (shape, is_signed, is_upward) =
            (dice.pick(&[Shape::Top, Shape::Top, Shape::Bottom, Shape::Last]), dice.chance(60), dice.chance(75));
        let step = if shape == Shape::Last { 1 } else { dice.pick(&[1, 1, 1, 1, 1, 2, 3]) };
        // The counter may come right up to where it would wrap, or cross where it would with the other signedness.
        let least = if is_signed { !((ty.mask() >> 1) as i64) } else { 0 };
        let overshoot = if shape == Shape::Last { 0 } else { step };
        let room_below = if is_upward { 0 } else { overshoot };
        let bias = match dice.below(12) {
            0 => least.wrapping_add(room_below),
            1 => least.wrapping_sub(1 + i64::from(highest) + overshoot),
            2 => least.wrapping_add((ty.mask() >> 1) as i64).wrapping_sub(2),
            3 => 1 + room_below,
            _ if is_signed => 0,
            _ => room_below,
        };
        let [low, high] = [0, 1].map(|end| {
            let bound = match dice.chance([15, 55][end]) {
                true => self.uncounted_bound(highest, end == 1, dice.child(2 + end as u64)),
                false => self.integer(Type::I64, [i64::from(dice.chance(15)), highest.into()][end]),
            };
            let bound = self.builder.resize_unsigned(ty, bound);
            self.biased(Add, bound, bias, &mut dice)
        });
        let [less, less_equal] = if is_signed { [Less, LessEqual] } else { [UnsignedLess, UnsignedLessEqual] };
        let ((first, last), order) =
            (if is_upward { (low, high) } else { (high, low) }, dice.pick(&[less, less, less_equal]));
        let order = if shape == Shape::Last { less_equal } else { order };
        let is_inside = |this: &mut Self, value| {
            if is_upward { this.compare(order, value, last) } else { this.compare(order, last, value) }
        };

        let counter = Counter { local: self.builder.local(ty), ty, bias, highest };
        let [test, body, next, done] = self.labels();
        self.builder.set(counter.local, first);
        self.builder.place(test);
        let value = self.builder.get(counter.local);
        let enters = is_inside(self, value);
        self.builder.branch(enters, body, done);
        self.builder.place(body);
        self.loop_body([done, next], highest, |context| context.counters.push(counter), dice.child(0), depth);
        let value = self.builder.get(counter.local);
        if shape == Shape::Last {
            let (is_last, advance) = (self.compare(Equal, value, last), self.builder.label());
            self.builder.branch(is_last, done, advance);
            self.builder.place(advance);
        }
        let (operator, amount) = if is_upward { (Add, step) } else { dice.pick(&[(Sub, step), (Add, -step)]) };
        let amount = self.integer(ty, amount);
        let stepped = self.promising(operator, value, amount, &mut dice);
        self.builder.set(counter.local, stepped);
        if shape == Shape::Bottom {
            let by_equality = step == 1 && order == less && dice.chance(60);
            let goes_on = if by_equality { self.compare(NotEqual, stepped, last) } else { is_inside(self, stepped) };
            self.builder.branch(goes_on, body, done);
        } else {
            self.builder.jump(if shape == Shape::Top { test } else { body });
        }
        self.finish_loop(counter, done, dice.child(4));
    }

    /// A loop with any start, step and test, which may wrap, and that a trial run has shown to end.
    pub(super) fn wild_loop(&mut self, mut dice: Dice, depth: u32) {
        use Operator::*;
        let ty = self.program.style.integer_type(&mut dice);
        let (start, any_step) = (dice.literal(ty), dice.literal(ty));
        let step = dice.pick(&[1, 1, ty.mask(), 2, 3, ty.mask() - 3, any_step]);
        let operator = dice.pick(&[Add, Add, Add, Add, Add, Sub, Sub, UnsignedShiftRight, Mul]);
        let near_end = step.wrapping_mul(dice.between(-1, 20) as u128).wrapping_add(dice.pick(&[0, 0, 1, u128::MAX]));
        let limit = if dice.chance(75) { start.wrapping_add(near_end) & ty.mask() } else { dice.literal(ty) };
        let trials = (0..8).map(|_| {
            let relation = dice.pick(&[NotEqual, Less, LessEqual, UnsignedLess, UnsignedLessEqual]);
            let (is_swapped, tests_first) = (dice.chance(50), dice.chance(50));
            let values = std::iter::successors(Some(start), |&value| evaluate(operator, ty, ty, 0, &[value, step]));
            let ends = |value| {
                evaluate(relation, Type::Bool, ty, 0, &if is_swapped { [limit, value] } else { [value, limit] })
                    == Some(0)
            };
            let trips =
                values.skip(usize::from(!tests_first)).take(300 / self.context.weight as usize).position(ends)?;
            Some((trips as u32, relation, is_swapped, tests_first))
        });
        let Some((trips, relation, is_swapped, tests_first)) = trials.flatten().max() else { return };
        let [start, step, limit] = [(start, 40), (step, 10), (limit, 50)].map(|(bits, percent)| {
            let literal = self.builder.literal(ty, bits);
            if dice.chance(percent) { self.builder.opaque(literal) } else { literal }
        });
        let counter = Counter { local: self.builder.local(ty), ty, bias: 0, highest: SPAN };
        let [test, body, next, done] = self.labels();
        self.builder.set(counter.local, start);
        self.builder.jump(if tests_first { test } else { body });
        self.builder.place(body);
        let is_plain = dice.chance(60);
        let enter = |context: &mut Context| {
            context.counters.push(counter);
            context.is_plain = is_plain;
        };
        self.loop_body([done, next], trips, enter, dice.child(0), depth.min(if trips > 30 { 1 } else { 2 }));
        let value = self.builder.get(counter.local);
        let stepped = self.promising(operator, value, step, &mut dice);
        self.builder.set(counter.local, stepped);
        self.builder.place(test);
        let value = self.builder.get(counter.local);
        let goes_on =
            if is_swapped { self.compare(relation, limit, value) } else { self.compare(relation, value, limit) };
        self.builder.branch(goes_on, body, done);
        self.finish_loop(counter, done, dice.child(4));
    }

    /// Moves two ends towards each other, as a search or a reversal does. They may start the wrong way round.
    pub(super) fn converging_loop(&mut self, mut dice: Dice, depth: u32) {
        use Operator::*;
        let ty = self.program.style.integer_type(&mut dice);
        let ends = [dice.between(-2, 3), dice.between(-6, 9)].map(|start| {
            let (end, start) = (self.builder.local(ty), self.integer(ty, start));
            let start = if dice.chance(25) { self.builder.opaque(start) } else { start };
            self.builder.set(end, start);
            end
        });
        let [test, body, next, done] = self.labels();
        self.builder.jump(dice.pick(&[test, body]));
        self.builder.place(body);
        self.loop_body([done, next], 12, |_| {}, dice.child(0), depth);
        let [low, high] = ends.map(|end| self.builder.get(end));
        let sum = self.promising(Add, low, high, &mut dice);
        let part = self.apply(dice.pick(&[Div, Rem]), dice.pick(&[sum, low, high]), 2);
        let is_ordered = self.compare(dice.pick(&[Less, LessEqual]), low, high);
        [part, is_ordered].into_iter().for_each(|value| self.note(value));
        let condition = self.condition(dice.child(2));
        self.either(condition, &mut dice.child(3), |this, side| {
            let (value, step) = if side == 0 { (low, 1) } else { (high, -1) };
            let step = this.integer(ty, step * dice.between(1, 2));
            let moved = this.promising(Add, value, step, &mut dice);
            this.builder.set(ends[side as usize], moved);
        });
        self.builder.place(test);
        let [low, high] = ends.map(|end| self.builder.get(end));
        let goes_on = self.compare(dice.pick(&[Less, LessEqual]), low, high);
        self.builder.branch(goes_on, body, done);
        self.builder.place(done);
    }

    /// Places the label after a loop, where the counter's last value may be used.
    fn finish_loop(&mut self, counter: Counter, done: Label, mut dice: Dice) {
        self.builder.place(done);
        if dice.chance(30) && self.program.pruner.keeps(dice) {
            let last = self.builder.get(counter.local);
            self.note(last);
        }
    }

    /// A number from 0 to `highest` that is known only when the program runs.
    fn uncounted_bound(&mut self, highest: u32, is_high: bool, mut dice: Dice) -> Tuple {
        if dice.chance(50) {
            return self.within(|context| context.is_plain = false, |this| this.index(highest + 1, dice.child(0), 2));
        }
        let distance = dice.below(highest.min(5) + 1);
        let bound = self.integer(Type::I32, if is_high { highest - distance } else { distance }.into());
        self.builder.opaque(bound)
    }

    fn biased(&mut self, operator: Operator, value: Tuple, bias: i64, dice: &mut Dice) -> Tuple {
        if bias == 0 {
            return value;
        }
        let bias = self.integer(self.builder.type_of(value), bias);
        self.promising(operator, value, bias, dice)
    }

    /// Builds the body of a loop that nothing may jump into, and places the label of a continue.
    fn loop_body(&mut self, labels: [Label; 2], trips: u32, enter: impl FnOnce(&mut Context), dice: Dice, depth: u32) {
        let enter = |context: &mut Context| {
            (context.loop_labels, context.is_closed) = (Some(labels), true);
            context.weight *= trips + 1;
            enter(context);
        };
        self.within(enter, |this| this.block(dice, depth));
        self.builder.place(labels[1]);
    }

    pub(super) fn open_loop(&mut self, mut dice: Dice, depth: u32) {
        let [top, next, test, done] = self.labels();
        if dice.chance(50) {
            self.builder.jump(test);
        }
        self.builder.place(top);
        let enter =
            |context: &mut Context| (context.loop_labels, context.weight) = (Some([done, next]), context.weight * 2);
        self.within(enter, |this| this.block(dice.child(0), depth));
        self.builder.place(next);
        self.burn_fuel(test, done);
        self.builder.place(test);
        let goes_on = self.condition(dice.child(2));
        self.builder.branch(goes_on, top, done);
        self.builder.place(done);
    }

    /// Steps a pointer through an array; a variable stands for the element that it points to.
    pub(super) fn walk(&mut self, mut dice: Dice, depth: u32) {
        let ty = self.program.style.element_type(&mut dice);
        let start = self.pointer(ty, false, dice.child(2));
        let count = self.uncounted_bound(dice.pick(&[4, 9, SPAN - 8]), true, dice.child(3));
        let end = self.builder.element(start, count, ty.size().into());
        let key = Key::local(Kind::Scalar, ty, 0);
        let hidden = self.object(key);
        self.bind(key, start);
        let Home::Local(cursor) = self.locals[&key].home else { return };
        let [test, body, next, done] = self.labels();
        self.builder.place(test);
        let here = self.builder.get(cursor);
        let goes_on = self.compare(dice.pick(&[Operator::NotEqual, Operator::UnsignedLess]), here, end);
        self.builder.branch(goes_on, body, done);
        self.builder.place(body);
        let is_plain = dice.chance(40);
        self.loop_body([done, next], 12, |context| context.is_plain = is_plain, dice.child(0), depth);
        let size = self.integer(Type::I64, ty.size().into());
        let further = self.builder.offset(here, size);
        self.builder.set(cursor, further);
        self.builder.jump(test);
        self.builder.place(done);
        self.locals.insert(key, hidden);
    }

    /// A statement of a loop that might be vectorized, or replaced by a copy or a fill.
    pub(super) fn plain_statement(&mut self, mut dice: Dice) {
        match dice.below(13) {
            0..3 => self.update(dice),
            10.. => self.promoted_arithmetic(dice),
            9 if dice.chance(40) && self.store_and_correct(dice.child(2)) => {}
            3 => {
                let condition = self.condition(dice.child(4));
                self.when(condition, |this| if dice.chance(50) { this.update(dice) } else { this.assignment(dice) });
            }
            4..6 => {
                let ty = self.program.style.element_type(&mut dice);
                let value = self.value(ty, dice.child(2), 0);
                self.assign(value, dice.child(3));
            }
            _ => self.assignment(dice),
        }
    }

    /// Computes with narrow elements at a greater width, as C does, and stores or sums the result.
    fn promoted_arithmetic(&mut self, mut dice: Dice) {
        use Operator::*;
        let (narrow, wide) =
            (dice.pick(&[Type::I8, Type::I8, Type::I16, Type::I32]), dice.pick(&[Type::I32, Type::I32, Type::I64]));
        let is_signed = dice.chance(50);
        let [left, right, third] = [4, 5, 6].map(|index| {
            let value = self.value(narrow, dice.child(index), 0);
            if is_signed ^ dice.chance(10) {
                self.builder.resize_signed(wide, value)
            } else {
                self.builder.resize_unsigned(wide, value)
            }
        });
        let mut value = self.promising(dice.pick(&[Add, Sub, Sub, Mul, Mul, Min, UnsignedMax]), left, right, &mut dice);
        for _ in 0..dice.below(4) {
            let top = (narrow.mask() >> dice.below(2)) as i64;
            let near = dice.pick(&[0, 0, 0, 0, 1, -1]);
            value = match dice.below(8) {
                0 => self.builder.unary(Abs, value),
                1 => self.apply(Add, value, dice.pick(&[1, 128, -1])),
                2 | 3 => {
                    self.apply(dice.pick(&[ShiftRight, UnsignedShiftRight]), value, dice.pick(&[1, 7, 8, 15, 16, 17]))
                }
                4 => self.apply(dice.pick(&[Div, UnsignedDiv, Rem]), value, dice.pick(&[2, 3, 255, 256])),
                5 => self.promising(dice.pick(&[Add, Mul, Xor]), value, third, &mut dice),
                _ => {
                    let lowered = self.apply(dice.pick(&[Min, Min, UnsignedMin]), value, top + near);
                    if dice.chance(75) { self.apply(Max, lowered, dice.pick(&[0, !top, !top + near])) } else { lowered }
                }
            };
        }
        if dice.chance(60) {
            let value = self.builder.resize_signed(dice.pick(&[narrow, narrow, Type::I8, Type::I16, wide]), value);
            return self.assign(value, dice.child(7));
        }
        let sum = self.choose(Kind::Scalar, dice.pick(&[wide, wide, Type::I16, Type::I64]), &mut dice);
        let (old, term) = (self.read_variable(sum, &mut dice), self.builder.resize_signed(sum.key.family, value));
        let new = self.promising(Add, old, term, &mut dice);
        self.write_variable(sum, new, &mut dice);
    }

    fn counter(&self, dice: &mut Dice) -> Option<Counter> {
        let counters = &self.context.counters;
        counters.last().map(|&innermost| if dice.chance(75) { innermost } else { dice.pick(counters) })
    }

    pub(super) fn counter_value(&mut self, ty: Type, dice: &mut Dice) -> Tuple {
        let Some(counter) = self.counter(dice) else { return self.integer(ty, 0) };
        let value = self.builder.get(counter.local);
        if dice.chance(50) { self.builder.resize_signed(ty, value) } else { self.builder.resize_unsigned(ty, value) }
    }

    /// An index below `limit` that follows a counter, if there is one that suits.
    pub(super) fn counted_index(&mut self, limit: u32, dice: &mut Dice) -> Option<Tuple> {
        let counter = self.counter(dice)?;
        let value = self.builder.get(counter.local);
        let mut index = self.biased(Operator::Sub, value, counter.bias, dice);
        let scale = if counter.highest * 3 < limit { dice.pick(&[1, 1, 1, 1, 2, 3]) } else { 1 };
        let room = limit.checked_sub(counter.highest * scale + 1)?;
        if dice.chance(8) {
            let highest = self.integer(counter.ty, counter.highest.into());
            index = self.promising(Operator::Sub, highest, index, dice);
        }
        if scale > 1 {
            let scale = self.integer(counter.ty, scale.into());
            index = self.promising(Operator::Mul, index, scale, dice);
        }
        let shift = dice.pick(&[0, 0, 0, 1, 2, 4, room]).min(room);
        if let Some(other) = self.counter(dice).filter(|other| other.highest <= room - shift && dice.chance(25)) {
            let (row, bias) = (self.builder.get(other.local), other.bias);
            let row = self.biased(Operator::Sub, row, bias, dice);
            let row = self.builder.resize_signed(counter.ty, row);
            index = self.promising(Operator::Add, index, row, dice);
        }
        index = self.biased(Operator::Add, index, shift.into(), dice);
        if self.may_check() && dice.chance(30) {
            let checked = dice.pick(&[limit, limit, counter.highest * scale + shift + 1, counter.highest]);
            self.check_below(index, checked, dice);
        }
        Some(if dice.chance(30) { self.builder.resize_unsigned(Type::I64, index) } else { index })
    }
}

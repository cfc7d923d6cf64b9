//! Loops: counted ones in the shapes that languages give them, walks over arrays, and ones that only fuel ends.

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
        self.builder.place(done);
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
        match dice.below(10) {
            0..3 => self.update(dice),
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
        index = self.biased(Operator::Add, index, shift.into(), dice);
        if self.may_check() && dice.chance(30) {
            let checked = dice.pick(&[limit, limit, counter.highest * scale + shift + 1, counter.highest]);
            self.check_below(index, checked, dice);
        }
        Some(if dice.chance(30) { self.builder.resize_unsigned(Type::I64, index) } else { index })
    }
}

//! Expressions: any form of the operator table, with guards against what is undefined or differs between machines.

use gem_il::{Failure, Flags, Operator, Tuple, Type};

use super::objects::Kind;
use super::{Feature, Generator};
use crate::Dice;
use crate::forms::Form;
use crate::il::plan::Cut;

impl Generator<'_, '_, '_> {
    pub(super) fn expression(&mut self, ty: Type, dice: Dice) -> Tuple {
        self.value(ty, dice, self.program.style.expression_depth)
    }

    pub(super) fn condition(&mut self, dice: Dice) -> Tuple {
        self.value(Type::Bool, dice, self.program.style.expression_depth.clamp(2, 3))
    }

    pub(super) fn value(&mut self, ty: Type, mut dice: Dice, depth: u32) -> Tuple {
        self.this.cost += self.context.weight;
        match self.program.pruner.cut(dice, if depth > 0 { 2 } else { 0 }) {
            Some(Cut::Drop) => return self.builder.literal(ty, if ty.lane().is_float() { 0 } else { 1 }),
            Some(Cut::Keep(part)) => return self.value(ty, dice.child(part), depth.saturating_sub(1)),
            None => {}
        }
        if depth == 0 || ty != Type::Bool && dice.chance(15) {
            return self.leaf(ty, dice, depth);
        }
        match dice.below(100) {
            // One of a few expressions that come up all over the routine.
            0..15 if !self.context.is_common => {
                let common = self.dice.child(100 + u64::from(dice.below(2)));
                self.within(|context| context.is_common = true, |this| this.value(ty, common, (depth - 1).min(2)))
            }
            15..35 if !self.context.is_plain || dice.chance(10) => {
                self.special_value(ty, dice, depth - 1).unwrap_or_else(|| self.operation(ty, dice, depth - 1))
            }
            _ => self.operation(ty, dice, depth - 1),
        }
    }

    fn leaf(&mut self, ty: Type, mut dice: Dice, depth: u32) -> Tuple {
        let choice = dice.below(100);
        if choice < 12 {
            return self.builder.literal(ty, dice.literal(ty));
        }
        if choice < 30 && ty.is_integer() && !self.context.counters.is_empty() {
            return self.counter_value(ty, &mut dice);
        }
        if choice < if self.context.is_plain { 85 } else { 50 }
            && let Some((place, _)) = self.element(ty, false, dice.child(3), depth)
        {
            return self.builder.fetch(ty, place);
        }
        let variable = self.choose(Kind::Scalar, ty, &mut dice);
        self.read_variable(variable, &mut dice)
    }

    fn operation(&mut self, ty: Type, mut dice: Dice, depth: u32) -> Tuple {
        let groups = &self.program.style.operators[ty as usize];
        if groups.is_empty() {
            return self.leaf(ty, dice, depth);
        }
        let group = &groups[dice.index(groups.len())];
        let form: &Form = dice.pick(group);
        let (constant, is_repeated) = (dice.pick(&[0, 1, 1, 1, 1, 2, 3, 3, 3, 3]), dice.chance(4));
        let mut operands = Vec::new();
        for (index, &ty) in form.operands.iter().enumerate() {
            let mut part = dice.child(if is_repeated { 0 } else { index as u64 });
            operands.push(match index == constant && form.operands.len() > 1 && ty != Type::Bool {
                true => self.builder.literal(ty, part.literal(ty)),
                false => self.value(ty, part, depth),
            });
        }
        self.guard(form, &mut operands, &mut dice);
        let promises = self.promises(form.operator, ty, &mut dice);
        self.builder.compute(form.operator, ty, &operands, form.number(&mut dice), promises)
    }

    /// Promises for the next tuple, whether or not it will keep them.
    pub(super) fn promises(&mut self, operator: Operator, ty: Type, dice: &mut Dice) -> Flags {
        use Operator::*;
        let [signed, unsigned] = [Flags::NO_SIGNED_WRAP, Flags::NO_UNSIGNED_WRAP];
        let promises = match operator {
            _ if !ty.lane().is_integer() || !self.has(Feature::Promises) => return Flags::NONE,
            Add | Sub | Mul | ShiftLeft => dice.pick(&[Flags::NONE, signed, signed, unsigned, signed | unsigned]),
            Negate => signed,
            Div | UnsignedDiv | ShiftRight | UnsignedShiftRight => Flags::EXACT.when(dice.chance(30)),
            LeadingZeros | TrailingZeros => Flags::NONZERO.when(dice.chance(50)),
            _ => return Flags::NONE,
        };
        self.new_line();
        promises
    }

    /// Applies a binary operator with random promises.
    pub(super) fn promising(&mut self, operator: Operator, left: Tuple, right: Tuple, dice: &mut Dice) -> Tuple {
        let promises = self.promises(operator, self.builder.type_of(left), dice);
        self.builder.binary_with(operator, promises, left, right)
    }

    fn guard(&mut self, form: &Form, operands: &mut [Tuple], dice: &mut Dice) {
        use Operator::*;
        match form.operator {
            Div | Rem | UnsignedDiv | UnsignedRem if form.result.is_integer() => {
                let shifted = self.apply(Add, operands[1], i64::from(matches!(form.operator, Div | Rem)));
                let is_unsafe = self.test(UnsignedLessEqual, shifted, i64::from(matches!(form.operator, Div | Rem)));
                if self.may_check() && dice.chance(30) {
                    let (is_safe, failure) = (self.builder.unary(Not, is_unsafe), self.failure(dice));
                    return self.builder.check(is_safe, failure);
                }
                let other = self.integer(form.result, 7);
                operands[1] = self.builder.select(is_unsafe, other, operands[1]);
            }
            FloatToSigned | FloatToUnsigned | DoublesToWords => {
                let is_signed = form.operator != FloatToUnsigned;
                let limit = 2f64.powi(form.result.lane().bits() as i32 - i32::from(is_signed));
                let [low, high] = [if is_signed { -limit } else { -1.0 }, limit].map(|bound| {
                    let bound = self.builder.float(form.operands[0].lane(), bound);
                    if form.result.is_vector() { self.builder.splat(bound) } else { bound }
                });
                for operand in operands {
                    let (above, below) = (self.compare(Less, low, *operand), self.compare(Less, *operand, high));
                    let (fits, zero) =
                        (self.builder.binary(And, above, below), self.builder.literal(form.operands[0], 0));
                    *operand = self.builder.select(fits, *operand, zero);
                }
            }
            Bitcast => operands[0] = self.without_nan(operands[0]),
            CopySign => operands[1] = self.without_nan(operands[1]),
            Select if form.operands[0].is_vector() => {
                operands[1..].iter_mut().for_each(|operand| *operand = self.without_nan(*operand));
            }
            _ => {}
        }
    }

    /// The value with zeros for its NaNs, whose signs and payloads differ between machines.
    pub(super) fn without_nan(&mut self, value: Tuple) -> Tuple {
        let ty = self.builder.type_of(value);
        if !ty.lane().is_float() {
            return value;
        }
        let (is_number, zero) = (self.compare(Operator::Equal, value, value), self.builder.literal(ty, 0));
        self.builder.select(is_number, value, zero)
    }

    pub(super) fn may_check(&self) -> bool {
        self.has(Feature::Checks) && self.this.may_raise
    }

    pub(super) fn failure(&mut self, dice: &mut Dice) -> Failure {
        self.new_line();
        Failure::new(self.program.failure, dice.below(3) as i32)
    }

    /// A value that takes more than one operator, if this module has the kind that comes up.
    fn special_value(&mut self, ty: Type, mut dice: Dice, depth: u32) -> Option<Tuple> {
        let parts = dice;
        let operand = |this: &mut Self, index| this.value(ty, parts.child(index), depth);
        let arithmetic = dice.pick(&[Operator::Add, Operator::Sub, Operator::Mul]);
        Some(match dice.below(9) {
            0..=2 if ty == Type::Bool => {
                let left = operand(self, 0);
                let started = if dice.chance(50) { self.builder.and_then(left) } else { self.builder.or_else(left) };
                let right = operand(self, 1);
                self.builder.end_short_circuit(started, right)
            }
            0 => {
                let (result, condition) = (self.builder.local(ty), self.value(Type::Bool, dice.child(2), depth));
                self.either(condition, &mut dice, |this, side| {
                    let value = operand(this, side);
                    this.builder.set(result, value);
                });
                self.builder.get(result)
            }
            1 | 2 if ty.is_integer() && self.may_check() => {
                let (left, right) = (operand(self, 0), operand(self, 1));
                let failure = self.failure(&mut dice);
                self.builder.checked(arithmetic, left, right, failure)
            }
            3 if self.has(Feature::Calls) => return self.call_for(ty, dice.child(4)),
            4 if ty.is_integer() && ty != Type::I128 && self.has(Feature::RawMemory) => self.bit_field(ty, None, dice),
            4 if ty == Type::Bool && self.has(Feature::Pointers) && depth == 1 => self.compare_pointers(dice.child(5)),
            5 if ty.is_integer() => {
                let (left, right) = (operand(self, 0), operand(self, 1));
                self.idiom(left, right, &mut dice)
            }
            6 if self.has(Feature::Oddities) => {
                let value = operand(self, 0);
                self.oddity(value, &mut dice)
            }
            _ => return None,
        })
    }

    /// The shapes in which people write rotations, extrema, range tests and the like.
    fn idiom(&mut self, left: Tuple, right: Tuple, dice: &mut Dice) -> Tuple {
        use Operator::*;
        let ty = self.builder.type_of(left);
        let (count, order) = (i64::from(dice.below(ty.bits())), dice.pick(&[Less, LessEqual, UnsignedLess, Equal]));
        let constant = dice.literal(ty) as i64;
        match dice.below(6) {
            0 => {
                let high = self.apply(ShiftLeft, left, count);
                let source = dice.pick(&[left, left, right]);
                let low =
                    self.apply(dice.pick(&[UnsignedShiftRight, ShiftRight]), source, i64::from(ty.bits()) - count);
                self.builder.binary(dice.pick(&[Or, Xor, Add]), high, low)
            }
            1 => {
                let holds = self.compare(order, left, right);
                let [first, second] = dice.pick(&[[left, right], [right, left]]);
                self.builder.select(holds, first, second)
            }
            2 => {
                let (holds, negated) = (self.test(order, left, dice.between(-1, 1)), self.builder.unary(Negate, left));
                self.builder.select(holds, negated, left)
            }
            3 => {
                let below = self.test(order, left, constant);
                let other =
                    self.test(dice.pick(&[order, Less, NotEqual]), left, constant.wrapping_add(dice.between(-3, 9)));
                let other = if dice.chance(50) { self.builder.unary(Not, other) } else { other };
                let holds = self.builder.binary(dice.pick(&[And, Or]), below, other);
                self.builder.resize_unsigned(ty, holds)
            }
            4 => {
                let divisor = if matches!(ty.normalize(constant), 0 | -1) { 10 } else { constant };
                self.apply(dice.pick(&[Div, Rem, UnsignedDiv, UnsignedRem]), left, divisor)
            }
            _ => {
                let shifted = self.apply(dice.pick(&[ShiftLeft, ShiftRight, UnsignedShiftRight]), left, count);
                self.apply(dice.pick(&[And, ShiftRight, UnsignedShiftRight, ShiftLeft]), shifted, constant)
            }
        }
    }

    /// Passes a value by something that is undefined, poison or unknown.
    fn oddity(&mut self, value: Tuple, dice: &mut Dice) -> Tuple {
        let ty = self.builder.type_of(value);
        match dice.below(4) {
            0 => {
                let (is_set, undefined) = (self.value(Type::Bool, dice.child(2), 0), self.builder.undefined(ty));
                let (maybe, other) = (self.builder.select(is_set, value, undefined), self.value(ty, dice.child(1), 0));
                self.builder.select(is_set, maybe, other)
            }
            1 => {
                let address =
                    if dice.chance(50) { self.builder.frame_address() } else { self.builder.return_address() };
                let (is_null, zero) = (self.test(Operator::Equal, address, 0), self.builder.literal(ty, 0));
                self.builder.select(is_null, zero, value)
            }
            2 if ty.is_integer() => {
                // It has no line of its own, so its promise is never withdrawn.
                self.builder.set_location(gem_il::Location::UNKNOWN);
                let other = self.builder.literal(ty, dice.literal(ty));
                let sum = self.builder.binary_with(Operator::Add, Flags::NO_SIGNED_WRAP, value, other);
                let is_poison = self.builder.binary(Operator::AddOverflows, value, other);
                self.builder.select(is_poison, value, sum)
            }
            _ => self.builder.opaque(value),
        }
    }
}

//! Statements. Parts 0 and 1 of a statement's node are the blocks that it holds, if any.

use gem_il::{Label, Linkage, Operator, Signature, Tuple, Type};

use super::objects::{Key, Kind, SPAN};
use super::{Feature, Generator};
use crate::Dice;
use crate::il::plan::Cut;

impl Generator<'_, '_, '_> {
    pub(super) fn sequence(&mut self, dice: Dice, count: u32, depth: u32) {
        (0..count).for_each(|index| self.statement(dice.child(index.into()), depth));
    }

    /// The statements within one of the given depth.
    pub(super) fn block(&mut self, mut dice: Dice, depth: u32) {
        let count = dice.pick(&[1, 1, 2, 2, 3]);
        self.sequence(dice, count, depth.saturating_sub(1));
    }

    fn statement(&mut self, mut dice: Dice, depth: u32) {
        match self.program.pruner.cut(dice, if depth > 0 { 2 } else { 0 }) {
            Some(Cut::Drop) => {}
            Some(Cut::Keep(part)) => self.block(dice.child(part), depth),
            None if self.context.is_plain => self.plain_statement(dice),
            None => {
                let is_compound = depth > 0 && dice.chance(45);
                let mut attempt = || {
                    let choice = dice.below(20);
                    if is_compound { self.compound(choice, dice, depth) } else { self.simple(choice, dice) }
                };
                if !attempt() && !attempt() {
                    self.assignment(dice);
                }
            }
        }
    }

    /// Gives false if the choice does not suit this module or this place.
    fn simple(&mut self, choice: u32, mut dice: Dice) -> bool {
        use Feature::*;
        match choice {
            0..5 => self.assignment(dice),
            6 if dice.chance(25) => return self.store_and_correct(dice.child(2)),
            5..7 => self.update(dice),
            7 => {
                let ty = self.program.style.any_type(&mut dice);
                let value = self.expression(ty, dice.child(2));
                self.note(value);
            }
            8..10 if self.has(Calls) => return self.call_statement(dice),
            10 if self.has(Pointers) => self.assign_pointer(dice),
            11 if self.has(Oddities) && dice.chance(30) => {
                let address = self.pointer(self.family(&mut dice), false, dice.child(2));
                self.builder.prefetch(address);
            }
            15 if self.has(Oddities) && dice.chance(40) => self.blunder(dice.child(2)),
            11 if self.has(Blocks) => self.block_operation(dice.child(2)),
            12 if self.has(Atomics) => self.atomic(dice),
            12 if self.has(RawMemory) => {
                let ty = self.program.style.integer_type(&mut dice);
                let value = self.expression(ty, dice.child(2));
                self.bit_field(ty, Some(value), dice);
            }
            13 if self.has(Aggregates) => {
                let source = self.record(&mut dice);
                let place = self.place(source, false, &mut dice);
                self.assign_record(place, source.key.kind, &mut dice);
            }
            14 if self.may_check() => {
                let [first, second] = [2, 3].map(|index| self.condition(dice.child(index)));
                let holds = if dice.chance(60) { self.builder.binary(Operator::Or, first, second) } else { first };
                let failure = self.failure(&mut dice);
                self.builder.check(holds, failure);
            }
            15 if self.has(Arrays) && dice.chance(50) => self.store_run(dice.child(2)),
            16 if self.has(Gotos) && !self.context.is_closed => {
                let index = self.goto_label(&mut dice);
                if !std::mem::replace(&mut self.labels[index].1, true) {
                    self.builder.place(self.labels[index].0);
                }
            }
            17 if self.has(Gotos) => {
                let (condition, index) = (self.condition(dice.child(2)), self.goto_label(&mut dice));
                let [taken, next] = self.labels();
                self.builder.branch(condition, taken, next);
                self.builder.place(taken);
                self.burn_fuel(self.labels[index].0, next);
                self.builder.place(next);
            }
            18..20 => return self.departure(dice),
            _ => return false,
        }
        true
    }

    fn compound(&mut self, choice: u32, mut dice: Dice, depth: u32) -> bool {
        use Feature::*;
        let (parts, may_loop) = (dice, self.context.weight < 60);
        let part = move |this: &mut Self, index| this.block(parts.child(index), depth);
        match choice {
            0..5 => {
                let (condition, sides) = (self.condition(dice.child(2)), dice.pick(&[1, 2]));
                self.either(condition, &mut dice, |this, side| {
                    if side < sides {
                        part(this, side);
                    }
                });
            }
            12 if self.has(Loops) && may_loop && dice.chance(40) => self.converging_loop(dice, depth),
            5 | 9 if self.has(Loops) && may_loop => self.wild_loop(dice, depth),
            6..10 if self.has(Loops) && may_loop => self.counted_loop(dice, depth),
            10..12 if self.has(PlainLoops) && may_loop => {
                self.within(|context| context.is_plain = true, |this| this.counted_loop(dice, depth));
            }
            12 if self.has(Loops) && may_loop => self.open_loop(dice, depth),
            13 if self.has(Loops) && self.has(Pointers) && may_loop => self.walk(dice, depth),
            15 if self.has(Switches) && dice.chance(50) => self.chain_of_tests(dice, depth),
            14..16 if self.has(Switches) => self.switch(dice, depth),
            16..18 if self.has(Handlers) => self.catching(|this| part(this, 0), |this| part(this, 1)),
            18 if self.has(DynamicStack) && may_loop => self.with_dynamic_array(dice, depth),
            19 if self.has(LongJumps) => self.set_jump(dice, depth),
            _ => return false,
        }
        true
    }

    pub(super) fn assignment(&mut self, mut dice: Dice) {
        let ty = if dice.chance(8) { Type::Bool } else { self.program.style.any_type(&mut dice) };
        let value = self.expression(ty, dice.child(2));
        self.assign(value, dice.child(3));
    }

    pub(super) fn assign(&mut self, value: Tuple, mut dice: Dice) {
        let ty = self.builder.type_of(value);
        if dice.chance(if self.context.is_plain { 90 } else { 40 })
            && let Some(element) = self.element(ty, true, dice.child(0), 1)
        {
            return self.store_element(element, value);
        }
        let variable = self.choose(Kind::Scalar, ty, &mut dice);
        self.write_variable(variable, value, &mut dice);
    }

    /// Combines a variable or an element with a value, as induction variables and reductions do.
    pub(super) fn update(&mut self, mut dice: Dice) {
        use Operator::*;
        let ty = self.program.style.type_that(&mut dice, |ty| ty != Type::Ptr);
        let choices = [Add, Add, Add, Add, Sub, Mul, Min, Max, Xor, And, Or, UnsignedMin, UnsignedMax, ShiftLeft];
        let operator = dice.pick(&choices[..if ty.lane().is_float() { 8 } else { choices.len() }]);
        let amount = if dice.chance(35) {
            self.builder.literal(ty, dice.literal(ty))
        } else {
            self.expression(ty, dice.child(2))
        };
        let element =
            dice.chance(25).then(|| self.element(ty, true, dice.child(3), 1)).flatten().unwrap_or_else(|| {
                let variable = self.choose(Kind::Scalar, ty, &mut dice);
                (self.place(variable, true, &mut dice), false)
            });
        let old = self.builder.fetch(ty, element.0);
        let new = self.promising(operator, old, amount, &mut dice);
        self.store_element(element, new);
    }

    /// Stores in an element, and again on one or two conditions, as a clamp does.
    pub(super) fn store_and_correct(&mut self, mut dice: Dice) -> bool {
        let ty = self.program.style.element_type(&mut dice);
        let Some(element) = self.element(ty, true, dice.child(0), 1) else { return false };
        let [first, corrections @ ..] = [1, 2, 3].map(|index| self.value(ty, dice.child(index), 1));
        self.store_element(element, first);
        let [outer, inner] = [4, 5].map(|index| self.condition(dice.child(index)));
        let has_both = dice.chance(70);
        self.either(outer, &mut dice, |this, side| match side {
            0 if has_both => this.store_element(element, corrections[0]),
            0 => {}
            _ => this.when(inner, |this| this.store_element(element, corrections[1])),
        });
        true
    }

    /// Builds side 0 for a true condition and side 1 for a false one.
    pub(super) fn either(&mut self, condition: Tuple, dice: &mut Dice, mut build: impl FnMut(&mut Self, u64)) {
        let [first, second, done] = self.labels();
        match dice.below(12) {
            expected @ 0..2 => self.builder.branch_expecting(condition, first, second, expected == 0),
            _ => self.builder.branch(condition, first, second),
        }
        for (side, label) in [(0, first), (1, second)] {
            self.builder.place(label);
            build(self, side);
            self.builder.jump(done);
        }
        self.builder.place(done);
    }

    pub(super) fn when(&mut self, condition: Tuple, build: impl FnOnce(&mut Self)) {
        let [taken, done] = self.labels();
        self.builder.branch(condition, taken, done);
        self.builder.place(taken);
        build(self);
        self.builder.place(done);
    }

    fn goto_label(&mut self, dice: &mut Dice) -> usize {
        if self.labels.is_empty() {
            self.labels = self.labels::<3>().map(|label| (label, false)).into();
        }
        dice.index(self.labels.len())
    }

    pub(super) fn burn_fuel(&mut self, if_left: Label, if_empty: Label) {
        let fuel = *self.fuel.get_or_insert_with(|| self.builder.local(Type::I32));
        let amount = self.builder.get(fuel);
        let rest = self.apply(Operator::Sub, amount, 1);
        self.builder.set(fuel, rest);
        let is_empty = self.test(Operator::Less, rest, 0);
        self.builder.branch(is_empty, if_empty, if_left);
    }

    /// Leaves, on some condition, in one of the many ways there are.
    fn departure(&mut self, mut dice: Dice) -> bool {
        let (loop_labels, jump_buffer) = (self.context.loop_labels, self.context.jump_buffer);
        let leave: Box<dyn FnOnce(&mut Self)> = match dice.below(10) {
            0..5 if let Some(labels) = loop_labels => Box::new(move |this| this.builder.jump(dice.pick(&labels))),
            _ if let Some(buffer) = jump_buffer => Box::new(move |this| this.long_jump(buffer)),
            0..6 if let Some(&label) = self.outer_exits.last().filter(|_| self.this.is_nested) => {
                Box::new(move |this| this.builder.goto_outer(label))
            }
            0..6 if self.has(Feature::Handlers) && self.this.may_raise && self.context.has_handler => {
                Box::new(move |this| {
                    let payload = this.integer(Type::Ptr, dice.between(1, 9));
                    this.builder.raise(payload);
                })
            }
            6 => Box::new(|this| this.builder.jump(this.exit)),
            7 => Box::new(move |this| this.return_something(dice.child(3))),
            8 if self.has(Feature::Oddities) => {
                let never = self.builder.boolean(false);
                let (never, condition) = (self.builder.opaque(never), self.condition(dice.child(2)));
                let never = self.builder.binary(Operator::And, never, condition);
                self.when(never, |this| if dice.chance(50) { this.builder.trap() } else { this.builder.unreachable() });
                return true;
            }
            _ => return false,
        };
        let condition = self.condition(dice.child(2));
        self.when(condition, leave);
        true
    }

    /// Builds `body` with a handler, which notes the payload and goes on with `recovery`.
    pub(super) fn catching(&mut self, body: impl FnOnce(&mut Self), recovery: impl FnOnce(&mut Self)) {
        let [handler, done] = self.labels();
        let outer = self.builder.set_handler(Some(handler));
        let may_raise = std::mem::replace(&mut self.this.may_raise, true);
        self.within(|context| context.has_handler = true, body);
        self.this.may_raise = may_raise;
        self.builder.set_handler(outer);
        self.builder.jump(done);
        let payload = self.builder.catch(handler);
        self.note(payload);
        recovery(self);
        self.builder.place(done);
    }

    fn with_dynamic_array(&mut self, mut dice: Dice, depth: u32) {
        let key = Key::local(Kind::Private, self.family(&mut dice), 0);
        let (model, mark) = (self.object(key), dice.chance(70).then(|| self.builder.stack_save()));
        let spare = self.index(SPAN, dice.child(2), 1);
        let spare = self.builder.resize_unsigned(Type::I64, spare);
        let size = self.apply(Operator::Add, spare, model.size.into());
        let is_on_stack = dice.chance(60);
        let address = if is_on_stack {
            self.builder.stack_allocate(size, dice.pick(&[8, 16, 64]))
        } else {
            let size = if dice.chance(60) { self.builder.integer(Type::I64, model.size.into()) } else { size };
            let (module, signature) = (self.builder.module(), Signature::new([Type::I64], Type::Ptr));
            let routine = module.declare_routine("malloc", &signature, Linkage::External);
            module.attributes(routine).allocates = true;
            module.attributes(routine).no_raise = true;
            self.builder.call(routine, &[size])
        };
        self.initialize_block(model, address, dice.child(3));
        self.bind(key, address);
        self.within(|context| context.is_closed = true, |this| this.block(dice.child(0), depth));
        self.digest(self.locals[&key], &mut dice);
        self.locals.insert(key, model);
        if !is_on_stack && dice.chance(70) {
            let (module, signature) = (self.builder.module(), Signature::new([Type::Ptr], Type::Void));
            let routine = module.declare_routine("free", &signature, Linkage::External);
            module.attributes(routine).no_raise = true;
            self.builder.call(routine, &[address]);
        }
        mark.into_iter().for_each(|mark| self.builder.stack_restore(mark));
    }

    fn set_jump(&mut self, mut dice: Dice, depth: u32) {
        let module = self.builder.module();
        let routine = module.declare_routine("setjmp", &Signature::new([Type::Ptr], Type::I32), Linkage::External);
        module.attributes(routine).returns_twice = true;
        module.attributes(routine).no_raise = true;
        let buffer = self.builder.local_bytes(512, 16);
        let address = self.builder.address(buffer);
        let result = self.builder.call(routine, &[address]);
        let (is_first, parts) = (self.test(Operator::Equal, result, 0), dice);
        self.either(is_first, &mut dice, |this, side| {
            let enter = |context: &mut super::Context| {
                (context.is_closed, context.jump_buffer) = (true, (side == 0).then_some(buffer))
            };
            this.within(enter, |this| this.block(parts.child(side), depth));
        });
    }

    fn long_jump(&mut self, buffer: gem_il::Local) {
        let (module, signature) = (self.builder.module(), Signature::new([Type::Ptr, Type::I32], Type::Void));
        let routine = module.declare_routine("longjmp", &signature, Linkage::External);
        module.attributes(routine).no_return = true;
        let arguments = [self.builder.address(buffer), self.integer(Type::I32, 1)];
        self.builder.call(routine, &arguments);
    }
}

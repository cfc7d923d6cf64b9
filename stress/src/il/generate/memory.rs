//! Accesses to memory. All that run are within bounds and within their family.

use gem_il::{BitField, Operator, Ordering, Place, Tuple, Type};

use super::objects::{Home, Kind, Object, RAW, SPAN, stride};
use super::{Effects, Feature, Generator};
use crate::Dice;

const ORDERINGS: [Ordering; 2] = [Ordering::Relaxed, Ordering::SequentiallyConsistent];

impl Generator<'_, '_, '_> {
    /// The start of an object, for an access that this routine thereby answers for.
    pub(super) fn place(&mut self, object: Object, writes: bool, dice: &mut Dice) -> Place {
        let address = self.address(object);
        self.place_in(object, address, writes, dice)
    }

    fn place_in(&mut self, object: Object, address: Tuple, writes: bool, dice: &mut Dice) -> Place {
        let effects = |writes| match object.key.kind {
            Kind::Constant => Effects::CONSTANT,
            _ => Effects::access(object.key.family, writes),
        };
        self.touch(effects(writes));
        let is_volatile = dice.chance(3) && self.has(Feature::Oddities);
        Place::at(address).tagged(self.program.oracle.tag(effects(true), dice)).volatile(is_volatile)
    }

    pub(super) fn read_variable(&mut self, variable: Object, dice: &mut Dice) -> Tuple {
        if let (Home::Local(local), Type::Bool) = (variable.home, variable.key.family) {
            return self.builder.get(local);
        }
        let place = self.place(variable, false, dice);
        self.builder.fetch(variable.key.family, place)
    }

    pub(super) fn write_variable(&mut self, variable: Object, value: Tuple, dice: &mut Dice) {
        if let (Home::Local(local), Type::Bool) = (variable.home, variable.key.family) {
            return self.builder.set(local, value);
        }
        let place = self.place(variable, true, dice);
        self.builder.store(place, value);
    }

    pub(super) fn array(&mut self, family: Type, writes: bool, dice: &mut Dice) -> Object {
        let kind = match dice.below(10) {
            0 if !writes => Kind::Constant,
            1 => Kind::Private,
            2..=4 if self.has(Feature::Pointers) => Kind::Pointer,
            _ => Kind::Array,
        };
        self.choose(kind, family, dice)
    }

    pub(super) fn record(&mut self, dice: &mut Dice) -> Object {
        self.choose(Kind::Record(dice.below(3) as u8), RAW, dice)
    }

    /// Somewhere other than a variable that holds a `ty`, and whether it is raw memory.
    pub(super) fn element(&mut self, ty: Type, writes: bool, mut dice: Dice, depth: u32) -> Option<(Place, bool)> {
        let choice = if self.context.is_plain { 0 } else { dice.below(3) };
        match choice {
            _ if matches!(ty, Type::Bool | Type::F80) => None,
            1 if self.has(Feature::RawMemory) => Some((self.raw_place(ty.size(), writes, dice, depth), true)),
            2 if self.has(Feature::Aggregates) => {
                let record = self.record(&mut dice);
                let offset = dice.below(record.size.checked_sub(ty.size())? + 1);
                let offset = if dice.chance(90) { offset / ty.size() * ty.size() } else { offset };
                let is_aligned = (offset | record.alignment).is_multiple_of(ty.size());
                Some((self.place(record, writes, &mut dice).plus(offset.into()).unaligned(!is_aligned), true))
            }
            _ if (self.has(Feature::Arrays) || self.context.is_plain) && ty.lane().vector().is_some() => {
                let array = self.array(ty.lane(), writes, &mut dice);
                Some((self.indexed(array, ty.lane().size(), SPAN + 1 - ty.lanes(), writes, dice, depth), false))
            }
            _ => None,
        }
    }

    fn raw_place(&mut self, size: u32, writes: bool, mut dice: Dice, depth: u32) -> Place {
        let (array, scale, offset) = (self.array(RAW, writes, &mut dice), dice.pick(&[1, 2, 3, 4]), dice.below(3) * 2);
        let is_aligned = (scale | offset | 4).is_multiple_of(size) && size.is_power_of_two();
        self.indexed(array, scale, SPAN - 6, writes, dice, depth).plus(offset.into()).unaligned(!is_aligned)
    }

    fn indexed(&mut self, array: Object, scale: u32, limit: u32, writes: bool, mut dice: Dice, depth: u32) -> Place {
        let index = self.index(limit, dice.child(7), depth);
        let base = self.address(array);
        let address = self.builder.element(base, index, scale.into());
        self.place_in(array, address, writes, &mut dice)
    }

    /// An integer from 0 to below `limit`, which is at most `SPAN`.
    pub(super) fn index(&mut self, limit: u32, mut dice: Dice, depth: u32) -> Tuple {
        if self.program.pruner.cut(dice, 0).is_some() {
            return self.integer(Type::I64, 0);
        }
        if dice.chance(if self.context.is_plain { 93 } else { 60 })
            && let Some(index) = self.counted_index(limit, &mut dice)
        {
            return index;
        }
        if depth == 0 || dice.chance(50) {
            let reach = dice.pick(&[2, 4, limit]).min(limit);
            return self.integer(Type::I64, dice.below(reach).into());
        }
        let ty = self.program.style.integer_type(&mut dice);
        let value = self.value(ty, dice.child(0), depth - 1);
        match dice.below(4) {
            0 => self.apply(Operator::UnsignedRem, value, limit.into()),
            1 if self.may_check() => {
                let value = if dice.chance(70) { self.apply(Operator::And, value, 31) } else { value };
                self.check_below(value, limit, &mut dice);
                value
            }
            _ => self.apply(Operator::And, value, (1 << dice.below(limit.ilog2() + 1)) - 1),
        }
    }

    pub(super) fn check_below(&mut self, value: Tuple, limit: u32, dice: &mut Dice) {
        let ty = self.builder.type_of(value);
        let (low, mut high) = (self.integer(ty, 0), self.integer(ty, i64::from(limit) - 1));
        if dice.chance(30) {
            high = self.builder.opaque(high);
        }
        let failure = self.failure(dice);
        self.builder.check_range(value, low, high, failure);
    }

    /// Stores a value, whose NaNs must not show if the place is raw memory.
    pub(super) fn store_element(&mut self, (place, is_raw): (Place, bool), value: Tuple) {
        let value = if is_raw { self.without_nan(value) } else { value };
        self.builder.store(place, value);
    }

    /// Stores to neighbouring elements, which can be merged or vectorized.
    pub(super) fn store_run(&mut self, mut dice: Dice) {
        let ty = self.program.style.element_type(&mut dice);
        let (target, source) = (self.array(ty, true, &mut dice), self.array(ty, false, &mut dice));
        let [to, from] = [(target, true), (source, false)].map(|(array, writes)| {
            let mut dice = dice.child(writes.into());
            let skipped = dice.below(3) * ty.size();
            self.place(array, writes, &mut dice).plus(skipped.into())
        });
        let (shape, operator) = (dice.below(6), dice.pick(&[Operator::Add, Operator::Sub, Operator::Mul]));
        let at_once = dice.pick(&[1, 1, 3, 4, 16, 16]);
        let common = self.value(ty, dice.child(2), 1);
        let mut offsets: Vec<i64> =
            (0..dice.pick(&[2, 3, 4, 4, 8, 16])).map(|index| index * i64::from(ty.size())).collect();
        if dice.chance(25) {
            offsets.reverse();
        }
        let fetch = |this: &mut Self, offset| this.builder.fetch(ty, from.plus(offset));
        let mut work_out = |this: &mut Self, offset, fetched| match shape {
            0 => this.builder.literal(ty, dice.literal(ty)),
            1 if ty.is_integer() => this.apply(Operator::UnsignedShiftRight, common, offset * 8),
            1 | 2 => this.builder.binary(operator, fetched, common),
            3 => fetched,
            // As in a product of matrices, all vectors share one of their factors.
            _ => {
                let shared = fetch(this, offset % 16);
                let term = this.builder.binary(Operator::Mul, shared, common);
                this.builder.binary(operator, fetched, term)
            }
        };
        for offsets in offsets.chunks(at_once) {
            let fetched: Vec<_> = offsets.iter().map(|&offset| fetch(self, offset)).collect();
            let values: Vec<_> =
                offsets.iter().zip(fetched).map(|(&offset, fetched)| work_out(self, offset, fetched)).collect();
            offsets.iter().zip(values).for_each(|(&offset, value)| self.builder.store(to.plus(offset), value));
        }
    }

    /// An access that is misaligned or out of bounds, behind a condition that never holds. It must not be done early.
    pub(super) fn blunder(&mut self, mut dice: Dice) {
        let (ty, kind) = (self.program.style.element_type(&mut dice), dice.pick(&[Kind::Scalar, Kind::Array]));
        let object = self.choose(kind, ty, &mut dice);
        let size = i64::from(object.size);
        let place = self.place(object, true, &mut dice).plus(dice.pick(&[1, 3, size - 1, size, -8, 1 << 30]));
        let (condition, never) = (self.condition(dice.child(0)), self.builder.literal(Type::Bool, 0));
        let never = self.builder.opaque(never);
        let condition = self.builder.binary(Operator::And, condition, never);
        let variable = self.choose(Kind::Scalar, ty, &mut dice);
        self.when(condition, |this| {
            let value = this.builder.fetch(ty, place);
            if dice.chance(30) {
                let double = this.builder.binary(Operator::Add, value, value);
                this.builder.store(place, double);
            }
            this.write_variable(variable, value, &mut dice);
        });
    }

    /// An address with `SPAN` elements after it.
    pub(super) fn pointer(&mut self, family: Type, must_be_global: bool, mut dice: Dice) -> Tuple {
        let kind = dice.pick(&[Kind::Array, Kind::Array, Kind::Pointer]);
        let mut array = self.choose(kind, family, &mut dice);
        if !array.is_exposed || must_be_global {
            let index = if array.is_exposed { array.key.index } else { 0 };
            array = self.object(super::Key { index, is_global: true, ..array.key });
        }
        if !array.is_exposed || must_be_global && array.key.index != 0 {
            array = self.object(super::Key { index: 0, ..array.key });
        }
        let address = self.address(array);
        if dice.chance(10) {
            let (other, condition) =
                (self.pointer(family, must_be_global, dice.child(1)), self.condition(dice.child(2)));
            return self.builder.select(condition, address, other);
        }
        let index = self.index(array.size / stride(family) - SPAN + 1, dice.child(0), 1);
        let address = self.builder.element(address, index, stride(family).into());
        if !self.has(Feature::Oddities) || dice.chance(80) {
            return address;
        }
        let number = self.builder.convert(Operator::Bitcast, Type::I64, address);
        self.builder.convert(Operator::Bitcast, Type::Ptr, number)
    }

    pub(super) fn family(&self, dice: &mut Dice) -> Type {
        if self.has(Feature::RawMemory) && dice.chance(30) { RAW } else { self.program.style.element_type(dice) }
    }

    pub(super) fn assign_pointer(&mut self, mut dice: Dice) {
        let family = self.family(&mut dice);
        let variable = self.choose(Kind::Pointer, family, &mut dice);
        let address = self.pointer(family, variable.key.is_global, dice.child(2));
        let home = self.home_address(variable);
        self.touch(Effects::CALL);
        self.builder.store(home, address);
    }

    /// Whether two pointers are equal, or how two into one array are ordered.
    pub(super) fn compare_pointers(&mut self, mut dice: Dice) -> Tuple {
        let family = self.family(&mut dice);
        let [first, other] = [0, 1].map(|index| self.pointer(family, false, dice.child(index)));
        if dice.chance(50) {
            return self.compare(dice.pick(&[Operator::Equal, Operator::NotEqual]), first, other);
        }
        let [left, right] = [2, 3].map(|index| {
            let index = self.index(SPAN, dice.child(index), 1);
            self.builder.element(first, index, stride(family).into())
        });
        self.compare(dice.pick(&[Operator::UnsignedLess, Operator::UnsignedLessEqual]), left, right)
    }

    /// Fetches a bit field, or stores `value` in one.
    pub(super) fn bit_field(&mut self, ty: Type, value: Option<Tuple>, mut dice: Dice) -> Tuple {
        let container = dice.pick(&[1, 2, 3, 4, 4, 6, 8, 9]);
        let width = 1 + dice.below(ty.bits().min(container * 8));
        let field = BitField::new(container, dice.below(container * 8 - width + 1), width).signed(dice.chance(50));
        let place = self.raw_place(container, value.is_some(), dice.child(3), 0);
        let Some(value) = value else { return self.builder.fetch_bits(ty, place, field) };
        self.builder.store_bits(place, field, value);
        value
    }

    /// Copies, fills or compares bytes.
    pub(super) fn block_operation(&mut self, mut dice: Dice) {
        let family = self.family(&mut dice);
        let (target, source) = (self.array(family, true, &mut dice), self.array(family, false, &mut dice));
        let [to, from] = [(target, 0), (source, 1)]
            .map(|(array, index)| self.indexed(array, stride(family), SPAN / 2, index == 0, dice.child(index), 1));
        let (unit, count) = (if family == RAW { 1 } else { family.size() }, self.index(SPAN / 2, dice.child(2), 1));
        let count = self.builder.resize_unsigned(Type::I64, count);
        let size =
            self.apply(Operator::Mul, count, (unit * if family == RAW { dice.pick(&[1, 3, 4]) } else { 1 }).into());
        let alignment = dice.pick(&[1, stride(family)]);
        let are_apart = !target.is_indirect && !source.is_indirect && target.key != source.key;
        match dice.below(4) {
            0 => {
                let byte =
                    if family.is_float() { self.integer(Type::I8, 0) } else { self.value(Type::I8, dice.child(3), 0) };
                self.builder.fill(to, byte, size, alignment);
            }
            1 if !family.is_float() => {
                let order = self.builder.compare_memory(to, from, size);
                let holds = self.test(dice.pick(&[Operator::Equal, Operator::Less, Operator::LessEqual]), order, 0);
                self.note(holds);
            }
            _ if are_apart => self.builder.copy(to, from, size, alignment),
            _ => self.builder.copy_overlapping(to, from, size, alignment),
        }
    }

    pub(super) fn assign_record(&mut self, source: Place, kind: Kind, dice: &mut Dice) {
        let target = self.choose(kind, RAW, dice);
        let (to, size) = (self.place(target, true, dice), self.integer(Type::I64, target.size.into()));
        self.builder.copy(to, source, size, target.alignment);
    }

    pub(super) fn atomic(&mut self, mut dice: Dice) {
        let ty = self.program.style.integer_type(&mut dice);
        let [value, expected] = [2, 3].map(|index| self.value(ty, dice.child(index), 1));
        let array = self.choose(Kind::Array, ty, &mut dice);
        let place = self.indexed(array, ty.size(), 4, true, dice.child(4), 0);
        let address = self.builder.address_of(place);
        let ordering = dice.pick(&ORDERINGS);
        let old = match dice.below(7) {
            0 => return self.builder.fence(dice.pick(&[ordering, Ordering::Acquire, Ordering::Release])),
            1 => return self.builder.atomic_store(address, value, dice.pick(&[ordering, Ordering::Release])),
            2 => self.builder.atomic_fetch(ty, address, dice.pick(&[ordering, Ordering::Acquire])),
            3 => self.builder.atomic_swap(address, value, dice.pick(&[ordering, Ordering::AcquireRelease])),
            4 => self.builder.compare_swap(address, expected, value, ordering),
            _ => {
                let operator = dice.pick(&[Operator::Add, Operator::Sub, Operator::Xor, Operator::Max]);
                self.builder.atomic_update(operator, address, value, ordering)
            }
        };
        self.assign(old, dice.child(5));
    }
}

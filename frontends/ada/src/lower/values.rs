//! Elementary values, tests and checks on them, and the small pieces of control flow that all other parts use.

use super::Lowering;
use crate::model::{Check, Interval, SubtypeId, TypeKind};
use crate::syntax::Operator as Relation;
use gem_shell::{Comparison, Failure, Flags, Operator, Tuple, Type};

const ANYTHING: Interval = (i128::MIN, i128::MAX);

/// A number, an access value, or the truth of a test.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub tuple: Tuple,
    pub signed: bool,
    /// Where the declarations say that an integer lies.
    pub extent: Interval,
}

impl Value {
    /// A floating-point or access value.
    pub(super) fn plain(tuple: Tuple) -> Value {
        Value { tuple, signed: true, extent: ANYTHING }
    }

    pub(super) fn truth(tuple: Tuple) -> Value {
        Value { tuple, signed: false, extent: (0, 1) }
    }

    pub(super) fn known(self) -> Option<i128> {
        (self.extent.0 == self.extent.1).then_some(self.extent.0)
    }

    /// The value once it is known to lie in `limits` too.
    pub(super) fn within(self, limits: Interval) -> Value {
        let extent = (self.extent.0.max(limits.0), self.extent.1.min(limits.1));
        if extent.0 <= extent.1 { Value { extent, ..self } } else { self }
    }
}

pub(super) fn machine_type(kind: &TypeKind) -> Type {
    match kind {
        TypeKind::Float { .. } if kind.is_single() => Type::F32,
        TypeKind::Float { .. } => Type::F64,
        _ if kind.is_discrete() => Type::integer(kind.elementary_size() as u32).unwrap_or(Type::I64),
        _ => Type::Ptr,
    }
}

/// Where the exact result of `Add`, `Sub` or `Mul` lies.
pub(super) fn exact_extent(operator: Operator, (a, b): Interval, (c, d): Interval) -> Interval {
    match operator {
        Operator::Add => (a.saturating_add(c), b.saturating_add(d)),
        Operator::Sub => (a.saturating_sub(d), b.saturating_sub(c)),
        _ => {
            let corners = [a.saturating_mul(c), a.saturating_mul(d), b.saturating_mul(c), b.saturating_mul(d)];
            corners.into_iter().fold((i128::MAX, i128::MIN), |(low, high), corner| (low.min(corner), high.max(corner)))
        }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn type_of(&self, subtype: SubtypeId) -> Type {
        machine_type(self.program.kind(subtype))
    }

    /// A tuple as a value of a subtype.
    pub(super) fn value_of(&self, tuple: Tuple, subtype: SubtypeId) -> Value {
        match self.program.kind(subtype) {
            kind if kind.is_discrete() => {
                Value { tuple, signed: matches!(kind, TypeKind::Signed { .. }), extent: self.program.extent(subtype) }
            }
            _ => Value::plain(tuple),
        }
    }

    pub(super) fn constant(&mut self, number: i128, subtype: SubtypeId) -> Value {
        let tuple = self.builder.integer(self.type_of(subtype), number as i64);
        Value { extent: (number, number), ..self.value_of(tuple, subtype) }
    }

    /// A constant of the same type as `model`.
    pub(super) fn constant_like(&mut self, number: i128, model: Value) -> Value {
        let tuple = self.builder.integer(self.builder.type_of(model.tuple), number as i64);
        Value { tuple, extent: (number, number), ..model }
    }

    /// A constant of 64 bits, the type of all lengths, sizes and positions.
    pub(super) fn amount(&mut self, number: impl Into<i128>) -> Value {
        let number = number.into();
        Value { tuple: self.builder.integer(Type::I64, number as i64), signed: true, extent: (number, number) }
    }

    pub(super) fn certain(&mut self, truth: bool) -> Value {
        Value { tuple: self.builder.boolean(truth), signed: false, extent: (truth.into(), truth.into()) }
    }

    /// An integer in another width, which must be able to hold it.
    pub(super) fn resize(&mut self, value: Value, to: Type, signed: bool) -> Value {
        let tuple = match value.known() {
            Some(number) => self.builder.integer(to, number as i64),
            None if value.signed => self.builder.resize_signed(to, value.tuple),
            None => self.builder.resize_unsigned(to, value.tuple),
        };
        Value { tuple, signed, ..value }
    }

    pub(super) fn widen(&mut self, value: Value) -> Value {
        self.resize(value, Type::I64, value.extent.1 <= i64::MAX.into())
    }

    pub(super) fn narrow(&mut self, value: Value, subtype: SubtypeId) -> Value {
        let kind = self.program.kind(subtype);
        self.resize(value, machine_type(kind), matches!(kind, TypeKind::Signed { .. })).within(kind.interval())
    }

    /// `Add`, `Sub` or `Mul` of amounts, or of integers that it widens to amounts.
    pub(super) fn reckon(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let (left, right) = (self.widen(left), self.widen(right));
        let (extent, limits) = (exact_extent(operator, left.extent, right.extent), (i64::MIN.into(), i64::MAX.into()));
        let fits = limits.0 <= extent.0 && extent.1 <= limits.1;
        let neutral = Some(i128::from(operator == Operator::Mul));
        match () {
            _ if right.known() == neutral => left,
            _ if left.known() == neutral && operator != Operator::Sub => right,
            _ if extent.0 == extent.1 && fits => self.amount(extent.0),
            _ => {
                let promises = Flags::NO_SIGNED_WRAP.when(fits && left.signed && right.signed);
                let tuple = self.builder.binary_with(operator, promises, left.tuple, right.tuple);
                Value { tuple, signed: true, extent: if fits { extent } else { limits } }
            }
        }
    }

    pub(super) fn plus(&mut self, value: Value, number: i128) -> Value {
        let number = self.amount(number);
        self.reckon(Operator::Add, value, number)
    }

    /// A relation between two values of one type, whatever their declarations promise.
    pub(super) fn compare(&mut self, relation: Relation, left: Value, right: Value) -> Value {
        let by_sign = |signed, unsigned| if left.signed && right.signed { signed } else { unsigned };
        let comparison = match relation {
            Relation::Equal => Comparison::Equal,
            Relation::NotEqual => Comparison::NotEqual,
            Relation::Less => by_sign(Comparison::Less, Comparison::UnsignedLess),
            Relation::AtMost => by_sign(Comparison::LessEqual, Comparison::UnsignedLessEqual),
            Relation::Greater => by_sign(Comparison::Greater, Comparison::UnsignedGreater),
            _ => by_sign(Comparison::GreaterEqual, Comparison::UnsignedGreaterEqual),
        };
        Value::truth(self.builder.compare(comparison, left.tuple, right.tuple))
    }

    /// `left <= right`, which needs no code if the declarations decide it. The widths of integers may differ.
    pub(super) fn at_most(&mut self, mut left: Value, mut right: Value) -> Value {
        if left.extent.1 <= right.extent.0 || left.extent.0 > right.extent.1 {
            return self.certain(left.extent.1 <= right.extent.0);
        }
        let types = [left, right].map(|value| (self.builder.type_of(value.tuple), value.signed));
        if types[0] != types[1] {
            match (left.known(), right.known()) {
                (Some(number), _) => left = self.constant_like(number, right),
                (_, Some(number)) => right = self.constant_like(number, left),
                _ => {
                    let common =
                        if left.extent.1.max(right.extent.1) > i64::MAX.into() { Type::I128 } else { Type::I64 };
                    (left, right) = (self.resize(left, common, true), self.resize(right, common, true));
                }
            }
        }
        self.compare(Relation::AtMost, left, right)
    }

    pub(super) fn equal(&mut self, left: Value, right: Value) -> Value {
        match left.known().zip(right.known()) {
            Some((left, right)) => self.certain(left == right),
            None if left.extent.1 < right.extent.0 || right.extent.1 < left.extent.0 => self.certain(false),
            None => self.compare(Relation::Equal, left, right),
        }
    }

    pub(super) fn is_null(&mut self, pointer: Tuple) -> Value {
        let null = self.builder.null();
        Value::truth(self.builder.compare(Comparison::Equal, pointer, null))
    }

    pub(super) fn is_empty(&mut self, [low, high]: [Value; 2]) -> Value {
        let in_order = self.at_most(low, high);
        self.not(in_order)
    }

    pub(super) fn not(&mut self, truth: Value) -> Value {
        match truth.known() {
            Some(known) => self.certain(known == 0),
            None => Value::truth(self.builder.unary(Operator::Not, truth.tuple)),
        }
    }

    pub(super) fn both(&mut self, left: Value, right: Value) -> Value {
        self.join(Operator::And, left, right)
    }

    pub(super) fn either(&mut self, left: Value, right: Value) -> Value {
        self.join(Operator::Or, left, right)
    }

    fn join(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let deciding = i128::from(operator == Operator::Or);
        match (left.known(), right.known()) {
            (Some(known), _) => [right, left][usize::from(known == deciding)],
            (_, Some(known)) => [left, right][usize::from(known == deciding)],
            _ => Value::truth(self.builder.binary(operator, left.tuple, right.tuple)),
        }
    }

    pub(super) fn choose(&mut self, truth: Value, yes: Value, no: Value) -> Value {
        if let Some(known) = truth.known() {
            return if known == 1 { yes } else { no };
        }
        let extent = (yes.extent.0.min(no.extent.0), yes.extent.1.max(no.extent.1));
        if extent.0 == extent.1 {
            return yes;
        }
        Value { tuple: self.builder.select(truth.tuple, yes.tuple, no.tuple), extent, signed: yes.signed && no.signed }
    }

    pub(super) fn lies_in(&mut self, value: Value, [low, high]: [Value; 2]) -> Value {
        let (is_above, is_below) = (low.extent.1 <= value.extent.0, value.extent.1 <= high.extent.0);
        match low.known().zip(high.known()) {
            Some((first, last)) if first <= last && !is_above && !is_below && value.known().is_none() => {
                if last < value.extent.0 || first > value.extent.1 {
                    return self.certain(false);
                }
                let (start, span) = (self.constant_like(first, value), self.constant_like(last - first, value));
                let distance =
                    if first == 0 { value.tuple } else { self.builder.binary(Operator::Sub, value.tuple, start.tuple) };
                Value::truth(self.builder.compare(Comparison::UnsignedLessEqual, distance, span.tuple))
            }
            _ => {
                let (above, below) = (self.at_most(low, value), self.at_most(value, high));
                self.both(above, below)
            }
        }
    }

    /// What a failure of this kind calls, unless the check is off.
    pub(super) fn failure(&mut self, check: Check) -> Option<Failure> {
        self.checks(check).then(|| Failure::new(self.runtime("check_failed"), check as i32))
    }

    pub(super) fn checks(&self, check: Check) -> bool {
        // The library keeps the few checks that its input routines rely on.
        !self.suppressed.contains(check)
            && (!self.unit.session.options().no_checks || self.program[self.routine].is_predefined)
    }

    pub(super) fn require(&mut self, truth: Value, check: Check) {
        if truth.known() != Some(1)
            && let Some(failure) = self.failure(check)
        {
            self.builder.check(truth.tuple, failure);
        }
    }

    pub(super) fn forbid(&mut self, truth: Value, check: Check) {
        let contrary = self.not(truth);
        self.require(contrary, check);
    }

    /// Checks that a value lies in a range, and gives it with that knowledge.
    pub(super) fn require_in(&mut self, value: Value, [low, high]: [Value; 2], check: Check) -> Value {
        if !self.checks(check) {
            // The program has promised it.
        } else if low.known().is_some() && high.known().is_some() {
            let inside = self.lies_in(value, [low, high]);
            self.require(inside, check);
        } else {
            for (lesser, greater) in [(low, value), (value, high)] {
                let in_order = self.at_most(lesser, greater);
                self.require(in_order, check);
            }
        }
        value.within((low.extent.0, high.extent.1))
    }

    /// Checks that a range is empty or lies in another.
    pub(super) fn require_part_of(&mut self, range: [Value; 2], [low, high]: [Value; 2], check: Check) {
        if self.checks(check) {
            let (above, below) = (self.at_most(low, range[0]), self.at_most(range[1], high));
            let inside = self.both(above, below);
            if inside.known() != Some(1) {
                let empty = self.is_empty(range);
                let allowed = self.either(empty, inside);
                self.require(allowed, check);
            }
        }
    }

    /// Builds code that runs only if `truth` holds.
    pub(super) fn when(&mut self, truth: Value, body: impl FnOnce(&mut Self)) {
        match truth.known() {
            Some(0) => {}
            Some(_) => body(self),
            None => {
                let (then, end) = (self.builder.label(), self.builder.label());
                self.builder.branch(truth.tuple, then, end);
                self.builder.place(then);
                body(self);
                self.builder.place(end);
            }
        }
    }

    /// Builds a loop whose body gets each value of a range, which may reach the end of its type.
    pub(super) fn count(&mut self, [low, high]: [Value; 2], reverse: bool, body: impl FnOnce(&mut Self, Value)) {
        let (first, last, relation, step) = match reverse {
            false => (low, high, Relation::Less, Operator::Add),
            true => (high, low, Relation::Greater, Operator::Sub),
        };
        let not_empty = self.at_most(low, high);
        self.when(not_empty, |this| {
            let counter = this.builder.local(this.builder.type_of(first.tuple));
            let [top, next, end] = [(); 3].map(|()| this.builder.label());
            this.builder.set(counter, first.tuple);
            let (span, mark) = (this.span, this.mark_stack());
            this.builder.place(top);
            let current =
                Value { tuple: this.builder.get(counter), signed: low.signed, extent: (low.extent.0, high.extent.1) };
            body(this, current);
            this.at(span);
            this.release_stack(mark);
            let more = this.compare(relation, current, last);
            this.builder.branch(more.tuple, next, end);
            this.builder.place(next);
            let one = this.constant_like(1, current).tuple;
            let promise = if low.signed { Flags::NO_SIGNED_WRAP } else { Flags::NO_UNSIGNED_WRAP };
            let stepped = this.builder.binary_with(step, promise, current.tuple, one);
            this.builder.set(counter, stepped);
            this.builder.jump(top);
            this.builder.place(end);
        });
    }

    /// A loop over the positions from 0 up to `length`.
    pub(super) fn repeat(&mut self, length: Value, body: impl FnOnce(&mut Self, Value)) {
        let range = [self.amount(0), self.plus(length, -1)];
        self.count(range, false, body);
    }
}

//! How many times a loop's exit test lets it go on.

use gem_il::internal::{Block, Body, Dominators};
use gem_il::{Operator, Tuple, Type};

use super::induction::{Inductions, Unwrapped, View, invariant_sum};
use super::sum::Sum;
use crate::comparison::{Comparison, Relation};
use crate::fold::Emitter;

/// How far above a loop its guard is looked for.
const FARTHEST_GUARD: usize = 8;

/// The number of times that a test is passed before it fails: `distance / stride`, as unsigned numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct TripCount {
    /// The varying side of the test.
    pub counter: Tuple,
    distance: Sum,
    /// The width that the distance is right in.
    ty: Type,
    stride: i64,
    /// A comparison of two sums of the counter's type. If it fails, the count is 0 instead.
    first_test: Option<(Operator, Type, [Sum; 2])>,
}

impl TripCount {
    /// The count for the branch that ends `block`, which every iteration must run.
    pub fn of(body: &Body, dominators: &Dominators, inductions: &mut Inductions, block: Block) -> Option<TripCount> {
        let test = staying_condition(body, inductions, block)?;
        let rises = inductions.is_invariant(body, test.right);
        let (counter, limit) = if rises { (test.left, test.right) } else { (test.right, test.left) };
        inductions.is_invariant(body, limit).then_some(())?;
        let ty = body[counter].ty;
        let exact = inductions.of(body, counter, View::exact(test.is_signed));
        let values = exact.or_else(|| inductions.of(body, counter, View::Low))?;
        let step =
            values.step.as_literal().filter(|&step| step != 0 && step.unsigned_abs() < 1 << (ty.bits().min(32) - 1))?;
        let end = invariant_sum(body, limit, if exact.is_some() { View::exact(test.is_signed) } else { View::Low });
        let count = TripCount {
            counter,
            distance: Sum::ZERO.plus_scaled(&end.plus_scaled(&values.start, -1)?, step.signum())?,
            ty: if exact.is_some() { Type::I64 } else { ty },
            stride: step.abs(),
            first_test: None,
        };
        let is_promised =
            if ty.size() < 8 { exact.is_some() } else { never_wraps(body, inductions, counter, test.is_signed) };
        let is_strict = match test.relation {
            Relation::NotEqual => {
                let must_meet = || is_promised && inductions.shape.ends_only_at(body, inductions.loops, block);
                return (count.stride == 1 || count.divides(ty) || must_meet()).then_some(count);
            }
            Relation::Less if rises == (step > 0) => true,
            Relation::LessEqual if rises == (step > 0) => false,
            _ => return None,
        };
        let overshoot = step - step.signum() * i64::from(is_strict);
        if !is_promised && overshoot != 0 && !has_room(body, limit, overshoot, test.is_signed) {
            // A user that can test for the room before the loop may do so.
            let assumed = inductions
                .unwrapped
                .as_mut()
                .filter(|_| rises && !test.is_signed && ty.is_integer() && ty.size() >= 4)?;
            assumed.push(Unwrapped {
                start: invariant_sum(body, limit, View::Unsigned),
                step: overshoot,
                is_signed: false,
            });
        }

        let ordered = |value: Sum| if rises { [value, end] } else { [end, value] };
        let operator = test.operator();
        // The guard of an inverted loop is its test, applied one step before the first.
        let holds_for = |value| is_known(body, dominators, inductions.shape.preheader, &test, ordered(value));
        let is_guarded = holds_for(values.start)
            || has_gap_known(body, dominators, inductions, &test, counter)
            || holds_for(values.start.plus_literal(-step))
                && (!is_promised || steps_from_phi(body, inductions, counter, step, test.is_signed) || overshoot == 0);
        let distance = count.distance.plus_literal(count.stride - i64::from(is_strict));
        Some(TripCount { distance, first_test: (!is_guarded).then(|| (operator, ty, ordered(values.start))), ..count })
    }

    /// The count, if it is a literal below 2^63.
    pub fn as_literal(&self) -> Option<i64> {
        if let Some((operator, ty, [left, right])) = self.first_test {
            let bits = [left.as_literal()?, right.as_literal()?].map(|value| value as u128 & ty.mask());
            if gem_il::internal::evaluate(operator, Type::Bool, ty, 0, &bits)? == 0 {
                return Some(0);
            }
        }
        Some(self.distance.as_literal()? & self.ty.mask() as i64)
            .filter(|&distance| distance >= 0)
            .map(|distance| distance / self.stride)
    }

    /// The count as a 64-bit sum, if it needs no test and no division.
    pub fn as_sum(&self) -> Option<Sum> {
        let is_plain = self.first_test.is_none() && self.stride == 1 && self.ty.size() == 8;
        self.as_literal().map(Sum::literal).or(is_plain.then_some(self.distance))
    }

    /// Whether the count is known to be far below 2^63.
    pub fn is_small(&self, body: &Body) -> bool {
        self.ty.size() <= 4 || self.distance.is_small(body)
    }

    /// Computes the count plus a literal, in 64 bits.
    pub fn emit_plus(&self, emitter: &mut Emitter, more: i64) -> Tuple {
        if let Some(sum) = self.as_sum() {
            return sum.plus_literal(more).emit(emitter, Type::I64);
        }
        let distance = self.distance.emit(emitter, self.ty);
        let distance = emitter.convert(distance, Type::I64, false);
        let mut count = match self.stride.count_ones() {
            1 => emitter.binary_literal(Operator::UnsignedShiftRight, distance, self.stride.trailing_zeros().into()),
            _ => emitter.binary_literal(Operator::UnsignedDiv, distance, self.stride),
        };
        if let Some((operator, ty, sides)) = self.first_test {
            let [left, right] = sides.map(|side| side.emit(emitter, ty));
            let (passes, zero) = (emitter.binary(operator, left, right), emitter.body.integer(Type::I64, 0));
            count = emitter.select(passes, count, zero);
        }
        emitter.add_literal(count, more)
    }

    fn divides(&self, ty: Type) -> bool {
        self.distance
            .as_literal()
            .is_some_and(|distance| distance >= 0 && ty.normalize(distance) == distance && distance % self.stride == 0)
    }
}

/// The comparison that holds when the branch that ends `block` stays in the loop.
fn staying_condition(body: &Body, inductions: &Inductions, block: Block) -> Option<Comparison> {
    let branch = body.terminator(block);
    (body[branch].operator == Operator::Branch).then_some(())?;
    let stays = |index: usize| inductions.loops.contains(inductions.shape.id, body[block].successors[index]);
    (stays(0) != stays(1)).then_some(())?;
    Comparison::of(body, body.operand(branch, 0), stays(0))
}

/// Whether flags promise that the counter does not wrap. Addresses do not.
fn never_wraps(body: &Body, inductions: &Inductions, counter: Tuple, is_signed: bool) -> bool {
    let view = View::exact(is_signed);
    body[counter].ty == Type::Ptr
        || inductions
            .increments_from_phi(body, counter, view)
            .is_some_and(|(phi, _)| inductions.step_of(body, phi, view).is_some())
}

/// Whether the counter's first value is reached without wrapping from the value one step before it.
fn steps_from_phi(body: &Body, inductions: &Inductions, counter: Tuple, step: i64, is_signed: bool) -> bool {
    let view = if body[counter].ty == Type::Ptr { View::Low } else { View::exact(is_signed) };
    inductions.increments_from_phi(body, counter, view).is_some_and(|(_, total)| total.as_literal() == Some(step))
}

/// Whether `limit` is a literal that `overshoot` can be added to without wrapping.
fn has_room(body: &Body, limit: Tuple, overshoot: i64, is_signed: bool) -> bool {
    let ty = body[limit].ty;
    body.integer_value(limit).is_some_and(|limit| {
        number(limit.wrapping_add(overshoot), ty, is_signed) == number(limit, ty, is_signed) + i128::from(overshoot)
    })
}

fn number(bits: i64, ty: Type, is_signed: bool) -> i128 {
    if is_signed { ty.normalize(bits).into() } else { (bits as u128 & ty.mask()) as i128 }
}

/// Whether a comparison like `test`, of these two sums, holds at the end of `block`.
fn is_known(body: &Body, dominators: &Dominators, block: Block, test: &Comparison, sides: [Sum; 2]) -> bool {
    let ty = body[test.left].ty;
    let strictness = |comparison: &Comparison| i128::from(comparison.relation == Relation::Less);
    let literal = |sum: &Sum| Some(number(sum.as_literal()?, ty, test.is_signed));
    if let [Some(left), Some(right)] = sides.each_ref().map(literal) {
        return left + strictness(test) <= right;
    }
    // By how much at least `wanted` exceeds `known`.
    let excess = |wanted: &Sum, known: Tuple| {
        let is_same = |view| {
            wanted.distance_from(&invariant_sum(body, known, view)).is_some_and(|apart| ty.normalize(apart) == 0)
        };
        match (literal(wanted), body.integer_value(known)) {
            (Some(wanted), Some(literal)) => Some(wanted - number(literal, body[known].ty, test.is_signed)),
            _ => (body[known].ty == ty && is_same(View::Low) || is_same(View::exact(test.is_signed))).then_some(0),
        }
    };
    let implies = |mut known: Comparison| {
        if known.relation == Relation::NotEqual && body.integer_value(known.right) == Some(0) {
            known = Comparison { relation: Relation::Less, is_signed: false, left: known.right, right: known.left };
        }
        let is_alike =
            matches!(known.relation, Relation::Less | Relation::LessEqual) && known.is_signed == test.is_signed;
        (is_alike && body[known.left].ty.size() <= ty.size()).then_some(())?;
        Some(excess(&sides[1], known.right)? - excess(&sides[0], known.left)? + strictness(&known) >= strictness(test))
    };
    guards(body, dominators, block).any(|known| implies(known) == Some(true))
}

/// The comparisons that hold at the end of `block`.
fn guards(body: &Body, dominators: &Dominators, block: Block) -> impl Iterator<Item = Comparison> {
    let above = |&block: &Block| Some(dominators.parent(block)).filter(|&parent| parent != Block::NONE);
    std::iter::successors(Some(block), above).take(FARTHEST_GUARD).filter_map(|block| Comparison::on_entry(body, block))
}

/// Whether a guard shows that a signed test holds for the first value of the counter's phi, a step before the counter,
/// by the difference of its sides: `0 < n` guards a loop from `i` to `i + n`.
fn has_gap_known(
    body: &Body,
    dominators: &Dominators,
    inductions: &Inductions,
    test: &Comparison,
    counter: Tuple,
) -> bool {
    let gap = |comparison: &Comparison| {
        (comparison.is_signed && matches!(comparison.relation, Relation::Less | Relation::LessEqual)).then_some(())?;
        let [left, right] = [comparison.left, comparison.right].map(|side| invariant_sum(body, side, View::Whole));
        Some(right.plus_scaled(&left, -1)?.plus_literal(-i64::from(comparison.relation == Relation::Less)))
    };
    let wanted = || {
        let (phi, total) = inductions.increments_from_phi(body, counter, View::Whole)?;
        let step = inductions.step_of(body, phi, View::Whole)?;
        // A strict test of the phi itself gives a count of 0 if it starts at the limit.
        let may_start_at_limit =
            counter == phi && test.relation == Relation::Less && matches!(step.as_literal(), Some(1 | -1));
        (step == total || may_start_at_limit).then_some(())?;
        let first = |side| if side == counter { inductions.shape.entry_value(body, phi) } else { side };
        gap(&Comparison { left: first(test.left), right: first(test.right), ..*test })
            .map(|gap| gap.plus_literal(may_start_at_limit.into()))
    };
    let is_implied = |wanted: Sum| {
        let excess = |known: Comparison| wanted.distance_from(&gap(&known)?);
        guards(body, dominators, inductions.shape.preheader)
            .filter_map(excess)
            .any(|excess| (0..1 << 32).contains(&excess))
    };
    wanted().is_some_and(is_implied)
}

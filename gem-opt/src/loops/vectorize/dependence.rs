//! Whether a loop's accesses may be reordered as a vector loop does: each for all lanes, before the next.

use gem_il::internal::Body;
use gem_il::{Operator, Tuple, Type};

use super::access::Access;
use crate::context::Context;
use crate::fold::Emitter;
use crate::loops::Forest;
use crate::loops::induction::Unwrapped;
use crate::loops::shape::Shape;
use crate::loops::streams::may_share;
use crate::loops::sum::Sum;

const MOST_TESTS: usize = 12;
/// A fetch that straddles two vector stores this recent, in bytes, waits for them to reach the cache.
const STORE_BUFFER_REACH: i64 = 128;

/// What must be tested at run time.
pub(super) enum Guard {
    /// Accesses that move together: `later - earlier` must not be from `least` to `most`.
    Distance {
        earlier: Sum,
        later: Sum,
        least: i64,
        most: i64,
    },
    /// Others: the bytes of all iterations must be apart.
    Extents([Extent; 2]),
    Unwrapped(Unwrapped),
}

/// `size` bytes that move by `step` in each iteration.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    start: Sum,
    size: i64,
    step: i64,
}

impl Extent {
    fn of(access: &Access) -> Extent {
        Extent { start: access.start, size: access.size(), step: access.step }
    }

    /// The extent that covers both, if they are near each other.
    fn joined(&self, other: &Extent) -> Option<Extent> {
        let lead = other
            .start
            .distance_from(&self.start)
            .filter(|lead| self.step == other.step && lead.unsigned_abs() < 1 << 16)?;
        let (low, high) = (lead.min(0), self.size.max(lead + other.size));
        Some(Extent { start: self.start.plus_literal(low), size: high - low, step: self.step })
    }

    /// The lowest address of all iterations, and the one after the highest.
    fn emit(&self, emitter: &mut Emitter, iterations: Tuple) -> [Tuple; 2] {
        let travel = emitter.binary_literal(Operator::Mul, iterations, self.step);
        let mut bound = |offset: i64, is_last: bool| {
            let origin = self.start.plus_literal(offset - if is_last { self.step } else { 0 }).emit(emitter, Type::I64);
            if is_last { emitter.add(origin, travel) } else { origin }
        };
        [bound(0, self.step < 0), bound(self.size, self.step > 0)]
    }
}

/// The tests under which `width` iterations can be done at a time.
pub(super) fn tests(
    body: &Body,
    context: &mut Context,
    forest: &Forest,
    shape: &Shape,
    accesses: &[Access],
    width: u32,
) -> Option<Vec<Guard>> {
    let mut tests = Vec::new();
    for (index, later) in accesses.iter().enumerate() {
        for earlier in accesses[..index].iter().filter(|earlier| earlier.is_store || later.is_store) {
            let span = earlier.step * i64::from(width);
            let has_records = earlier.fields() > 1 || later.fields() > 1;
            let is_alike = earlier.step == later.step && !earlier.is_gathered() && !later.is_gathered();
            match later.start.distance_from(&earlier.start).filter(|_| is_alike) {
                // The fetches of a record move up and its stores down, which only a fetch before a store survives.
                Some(distance) if has_records => {
                    let apart = distance.rem_euclid(earlier.step);
                    let meet = apart < earlier.size() || apart + later.size() > earlier.step;
                    let is_safe = !meet
                        || distance.unsigned_abs() > span as u64
                        || !earlier.is_store && distance + later.size() <= earlier.step;
                    is_safe.then_some(())?;
                }
                Some(distance) => {
                    // How far the later access is ahead, in the direction of the loop.
                    let lead = distance.checked_mul(span.signum())?;
                    let store_lead = if later.is_store { lead } else { lead.checked_neg()? };
                    let stalls = earlier.is_store != later.is_store
                        && (1..STORE_BUFFER_REACH).contains(&store_lead)
                        && lead % 16 != 0;
                    (!(1..span.abs()).contains(&lead) && !stalls).then_some(())?;
                }
                None if !may_share(body, context, forest, shape, earlier.tuple, later.tuple) => {}
                None if is_alike && !has_records => add_distance_test(&mut tests, earlier, later, span)?,
                None => add_extents_test(&mut tests, [earlier, later].map(Extent::of)),
            }
            (tests.len() <= MOST_TESTS).then_some(())?;
        }
    }
    Some(tests)
}

/// Accesses that differ from those of an earlier test by a little share that test.
fn add_distance_test(tests: &mut Vec<Guard>, first: &Access, second: &Access, span: i64) -> Option<()> {
    let (low, high) = if span > 0 { (1, span - 1) } else { (span + 1, -1) };
    for test in tests.iter_mut() {
        if let Guard::Distance { earlier, later, least, most } = test
            && let (Some(before), Some(after)) = (first.start.distance_from(earlier), second.start.distance_from(later))
            && let shift = before.checked_sub(after)?
            && shift.unsigned_abs() < 1 << 16
        {
            (*least, *most) = ((low + shift).min(*least), (high + shift).max(*most));
            return Some(());
        }
    }
    tests.push(Guard::Distance { earlier: first.start, later: second.start, least: low, most: high });
    Some(())
}

fn add_extents_test(tests: &mut Vec<Guard>, [first, second]: [Extent; 2]) {
    for test in tests.iter_mut() {
        if let Guard::Extents(known) = test
            && let Some(joined) = [[first, second], [second, first]]
                .iter()
                .find_map(|new| Some([known[0].joined(&new[0])?, known[1].joined(&new[1])?]))
        {
            *known = joined;
            return;
        }
    }
    tests.push(Guard::Extents([first, second]));
}

/// Whether all tests pass; `None` if there are none.
pub(super) fn emit(emitter: &mut Emitter, tests: &[Guard], iterations: Tuple) -> Option<Tuple> {
    let mut all = None;
    for test in tests {
        let passes = match test {
            Guard::Distance { earlier, later, least, most } => {
                let [earlier, later] =
                    [earlier.plus_literal(*least), *later].map(|address| address.emit(emitter, Type::I64));
                let (distance, limit) =
                    (emitter.binary(Operator::Sub, later, earlier), emitter.integer(Type::I64, most - least));
                emitter.binary(Operator::UnsignedLess, limit, distance)
            }
            Guard::Extents(extents) => {
                let [first, second] = extents.map(|extent| extent.emit(emitter, iterations));
                let below = emitter.binary(Operator::UnsignedLessEqual, first[1], second[0]);
                let above = emitter.binary(Operator::UnsignedLessEqual, second[1], first[0]);
                emitter.binary(Operator::Or, below, above)
            }
            Guard::Unwrapped(Unwrapped { start, step, is_signed }) => {
                let first = start.plus_literal(i64::from(*is_signed) << 31).emit(emitter, Type::I64);
                let steps = emitter.add_literal(iterations, -1);
                let travel = emitter.binary_literal(Operator::Mul, steps, *step);
                let last = emitter.add(first, travel);
                let bits = [last, steps].into_iter().fold(first, |bits, more| emitter.binary(Operator::Or, bits, more));
                emitter.binary_literal(Operator::UnsignedLess, bits, 1 << 32)
            }
        };
        all = Some(all.map_or(passes, |others| emitter.binary(Operator::And, others, passes)));
    }
    all
}

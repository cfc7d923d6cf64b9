//! Where each byte of a value comes from.
//!
//! Cost: constant, since a trace looks at a fixed number of tuples.

use gem_il::internal::Body;
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

const MOST_TUPLES: u32 = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Byte {
    Constant(u8),
    /// The numbered byte of a value, from the lowest.
    Of(Tuple, u8),
}

pub(super) type Bytes = SmallVec<[Byte; 8]>;

const ZERO: Byte = Byte::Constant(0);

impl Byte {
    pub fn constant(&self) -> Option<u8> {
        if let Byte::Constant(bits) = *self { Some(bits) } else { None }
    }

    pub fn source(&self) -> Option<Tuple> {
        if let Byte::Of(source, _) = *self { Some(source) } else { None }
    }
}

/// The bytes of a value of at most 8.
pub(super) fn trace(body: &Body, value: Tuple) -> Bytes {
    let mut budget = MOST_TUPLES;
    follow(body, value, &mut budget)
}

fn follow(body: &Body, value: Tuple, budget: &mut u32) -> Bytes {
    let size = body[value].ty.size() as u8;
    see_through(body, value, budget).unwrap_or_else(|| (0..size).map(|index| Byte::Of(value, index)).collect())
}

fn see_through(body: &Body, value: Tuple, budget: &mut u32) -> Option<Bytes> {
    use Operator::*;
    let (data, size) = (&body[value], body[value].ty.size() as usize);
    if data.operator == Literal {
        return Some(data.immediate.to_le_bytes().into_iter().take(size).map(Byte::Constant).collect());
    }
    let is_traceable = |value: Tuple| body[value].ty.is_integer() && body[value].ty != Type::I128;
    if !data.operator.is_pure() || !is_traceable(value) || !body.operands(value).all(is_traceable) {
        return None;
    }
    *budget = budget.checked_sub(1)?;
    let literal = || body.integer_value(body.operand(value, 1));
    let distance = || {
        literal().filter(|count| count % 8 == 0 && (0..8 * size as i64).contains(count)).map(|count| count as usize / 8)
    };
    let mut operand = |index: usize| follow(body, body.operand(value, index), budget);
    let pick = |bytes: Bytes, place: &dyn Fn(usize) -> usize| {
        (0..size).map(|index| bytes.get(place(index)).copied().unwrap_or(ZERO)).collect()
    };
    match data.operator {
        ZeroExtend | Truncate => Some(pick(operand(0), &|index| index)),
        SwapBytes => Some(pick(operand(0), &|index| size - 1 - index)),
        ShiftLeft => distance().map(|distance| pick(operand(0), &|index| index.wrapping_sub(distance))),
        UnsignedShiftRight => distance().map(|distance| pick(operand(0), &|index| index + distance)),
        RotateLeft => distance().map(|distance| pick(operand(0), &|index| (index + size - distance) % size)),
        // Copies of the sign come from nowhere else, so they count as the tuple's own bytes.
        ShiftRight | SignExtend => {
            let (distance, bytes) = (if data.operator == ShiftRight { distance()? } else { 0 }, operand(0));
            Some(
                (0..size)
                    .map(|index| bytes.get(index + distance).copied().unwrap_or(Byte::Of(value, index as u8)))
                    .collect(),
            )
        }
        And => {
            let mask = Some(literal()?.to_le_bytes()).filter(|mask| mask.iter().all(|byte| matches!(byte, 0 | 255)))?;
            Some(operand(0).iter().zip(mask).map(|(&byte, mask)| if mask == 0 { ZERO } else { byte }).collect())
        }
        Or | Xor | Add => {
            let left = Some(operand(0)).filter(|bytes| bytes.contains(&ZERO))?;
            let either =
                |(&one, other): (&Byte, Byte)| if one == ZERO { Some(other) } else { (other == ZERO).then_some(one) };
            left.iter().zip(operand(1)).map(either).collect()
        }
        _ => None,
    }
}

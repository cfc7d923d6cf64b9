//! Which bits of an integer are known, from the few tuples that lead to it.
//!
//! Cost: constant, since the search stops at a fixed depth.

use gem_il::internal::Body;
use gem_il::{Flags, Operator, Tuple, Type};

use super::rewriter::{greatest, least, mask, unsigned};

const DEPTH: u32 = 4;

/// Both masks are sign-extended from the value's type, as literals are. Nothing is known of 128-bit values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Known {
    /// The bits that may be set.
    pub maybe: i64,
    /// The bits that are set.
    pub ones: i64,
}

const NOTHING: Known = Known { maybe: -1, ones: 0 };

impl Known {
    /// The least and greatest signed value of the tuple that these are the bits of.
    pub fn signed_range(self, body: &Body, value: Tuple) -> (i64, i64) {
        let data = &body[value];
        match self.maybe >= 0 || self.ones < 0 {
            true => (self.ones, self.maybe),
            false if data.operator == Operator::SignExtend => {
                let narrow = body[body.operand(value, 0)].ty;
                (least(narrow), greatest(narrow))
            }
            false => (self.ones | least(data.ty), self.maybe & greatest(data.ty)),
        }
    }

    fn at_most(limit: u64) -> Known {
        Known { maybe: u64::MAX.checked_shr(limit.leading_zeros()).unwrap_or(0) as i64, ones: 0 }
    }

    fn map(self, change: impl Fn(i64) -> i64) -> Known {
        Known { maybe: change(self.maybe), ones: change(self.ones) }
    }

    fn either(self, other: Known) -> Known {
        Known { maybe: self.maybe | other.maybe, ones: self.ones & other.ones }
    }

    /// The bits of a result of at most `limit`, if that fits the type, whose lowest `zeros` are clear.
    fn bounded(limit: u128, zeros: u32, ty: Type) -> Known {
        let high = if limit <= mask(ty).into() { Known::at_most(limit as u64) } else { NOTHING };
        Known { maybe: high.maybe & (-1i64).checked_shl(zeros).unwrap_or(0), ones: 0 }
    }
}

/// Phis are not to be trusted while a pass may be building them.
pub(crate) fn known_bits(body: &Body, value: Tuple, trusts_phis: bool) -> Known {
    search(body, value, DEPTH, trusts_phis)
}

fn search(body: &Body, value: Tuple, depth: u32, trusts_phis: bool) -> Known {
    use Operator::*;
    let data = &body[value];
    let ty = data.ty;
    if !ty.is_integer() || ty == Type::I128 || depth == 0 && data.operator != Literal {
        return NOTHING;
    }
    let operand = |index: usize| search(body, body.resolve(data.raw[index]), depth - 1, trusts_phis);
    let limit = |known: Known| u128::from(unsigned(known.maybe, ty));
    let count = || body.integer_value(body.resolve(data.raw[1])).map(|count| count as u32 % ty.bits());
    let known = match data.operator {
        Literal => Known { maybe: data.immediate, ones: data.immediate },
        And | Or | Xor => {
            // The right operand tends to be the shallower one.
            let b = operand(1);
            if b == NOTHING && data.operator == Xor {
                return NOTHING;
            }
            let a = operand(0);
            match data.operator {
                And => Known { maybe: a.maybe & b.maybe, ones: a.ones & b.ones },
                Or => Known { maybe: a.maybe | b.maybe, ones: a.ones | b.ones },
                _ => Known { maybe: (a.maybe | b.maybe) & !(a.ones & b.ones), ones: 0 },
            }
        }
        Add | Mul => {
            let b = operand(1);
            if b == NOTHING && data.operator == Add {
                return NOTHING;
            }
            let a = operand(0);
            let zeros = [a, b].map(|known| known.maybe.trailing_zeros());
            match data.operator {
                Add => Known::bounded(limit(a) + limit(b), zeros[0].min(zeros[1]), ty),
                _ => Known::bounded(limit(a) * limit(b), zeros[0] + zeros[1], ty),
            }
        }
        ShiftLeft => count().map_or(NOTHING, |count| operand(0).map(|bits| bits << count)),
        ShiftRight => count().map_or(NOTHING, |count| operand(0).map(|bits| bits >> count)),
        UnsignedShiftRight => match count() {
            Some(count) => operand(0).map(|bits| (unsigned(bits, ty) >> count) as i64),
            None => Known::at_most(limit(operand(0)) as u64),
        },
        UnsignedDiv => Known::at_most(limit(operand(0)) as u64 / unsigned(operand(1).ones, ty).max(1)),
        UnsignedRem => Known::at_most((limit(operand(1)) as u64).saturating_sub(1)),
        UnsignedMin => Known::at_most(limit(operand(0)).min(limit(operand(1))) as u64),
        LeadingZeros | TrailingZeros if data.flags.has(Flags::NONZERO) => Known::at_most((ty.bits() - 1).into()),
        LeadingZeros | TrailingZeros | CountOnes => Known::at_most(ty.bits().into()),
        ZeroExtend => operand(0).map(|bits| unsigned(bits, body[body.resolve(data.raw[0])].ty) as i64),
        SignExtend | Truncate => operand(0),
        Select => operand(1).either(operand(2)),
        Min | Max | UnsignedMax => operand(0).either(operand(1)),
        Phi if trusts_phis && depth > 1 && body.raw_operands(value).len() <= 4 => {
            body.operands(value).map(|operand| search(body, operand, 1, false)).reduce(Known::either).unwrap_or(NOTHING)
        }
        _ => return NOTHING,
    };
    known.map(|bits| ty.normalize(bits))
}

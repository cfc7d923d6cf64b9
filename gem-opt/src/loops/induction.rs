//! Induction analysis: which values of a loop are `start + step * iteration`, for invariant `start` and `step`.
//!
//! Cost: each value is analysed once for each view, on demand, to a limited depth.
//! Paper: Wolfe, "Beyond Induction Variables", 1992.

use gem_il::internal::{Block, Body, Loops};
use gem_il::{Flags, Operator, Tuple, Type};
use rustc_hash::FxHashMap;

use super::shape::Shape;
use super::sum::{Factor, Sum};
use crate::fold::Emitter;

const DEEPEST_EXPRESSION: u32 = 16;
/// Invariant expressions are opened this far, to find those that differ by a literal.
const DEEPEST_INVARIANT: u32 = 6;
const LONGEST_INCREMENT_CHAIN: usize = 32;

/// How a sum stands for a value that has fewer than 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum View {
    /// Only the low bits agree.
    Low,
    /// The sum is the value sign-extended, so nothing on the way may wrap.
    Signed,
    Unsigned,
    /// As `Signed`, and nothing of 64 bits may wrap either: the sum is the value as a mathematical integer.
    Whole,
}
impl View {
    pub fn exact(is_signed: bool) -> View {
        if is_signed { View::Signed } else { View::Unsigned }
    }

    /// Whether arithmetic with these flags commutes with the view's extension.
    pub fn holds_through(self, flags: Flags) -> bool {
        match self {
            View::Low => true,
            View::Signed | View::Whole => flags.has(Flags::NO_SIGNED_WRAP),
            View::Unsigned => flags.has(Flags::NO_UNSIGNED_WRAP),
        }
    }

    fn of_type(self, ty: Type) -> View {
        if ty.size() == 8 && self != View::Whole { View::Low } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Recurrence {
    pub start: Sum,
    pub step: Sum,
}

impl Recurrence {
    fn invariant(start: Sum) -> Recurrence {
        Recurrence { start, step: Sum::ZERO }
    }

    fn plus_scaled(self, other: &Recurrence, scale: i64) -> Option<Recurrence> {
        Some(Recurrence {
            start: self.start.plus_scaled(&other.start, scale)?,
            step: self.step.plus_scaled(&other.step, scale)?,
        })
    }

    fn times(&self, other: &Recurrence) -> Option<Recurrence> {
        let (varying, fixed) = if other.step == Sum::ZERO { (self, other) } else { (other, self) };
        (fixed.step == Sum::ZERO).then_some(())?;
        Some(Recurrence { start: varying.start.times(&fixed.start)?, step: varying.step.times(&fixed.start)? })
    }

    /// Computes the value, as a `ty`, in the iteration with the given 64-bit number.
    pub fn emit_at(&self, emitter: &mut Emitter, ty: Type, iteration: Tuple) -> Tuple {
        let step_type = if ty == Type::Ptr { Type::I64 } else { ty };
        let (start, step) = (self.start.emit(emitter, ty), self.step.emit(emitter, step_type));
        let count = emitter.convert(iteration, step_type, false);
        let advance = emitter.binary(Operator::Mul, count, step);
        emitter.add(start, advance)
    }
}

/// The analysis of one loop.
pub(super) struct Inductions<'a> {
    pub loops: &'a Loops,
    pub shape: Shape,
    known: FxHashMap<(Tuple, View), Option<Recurrence>>,
    /// If the user can test them before the loop: the words that were taken not to wrap without a promise.
    pub unwrapped: Option<Vec<Unwrapped>>,
}

/// A word that is extended, and whose sum must stay within the range of such words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Unwrapped {
    pub start: Sum,
    pub step: i64,
    pub is_signed: bool,
}

/// Whether sums can stand for values of this type.
pub(super) fn is_countable(ty: Type) -> bool {
    ty == Type::Ptr || ty.is_integer() && ty != Type::I128
}

impl<'a> Inductions<'a> {
    pub fn new(loops: &'a Loops, shape: Shape) -> Self {
        Inductions { loops, shape, known: FxHashMap::default(), unwrapped: None }
    }

    pub fn is_invariant(&self, body: &Body, value: Tuple) -> bool {
        self.shape.is_invariant(body, self.loops, value)
    }

    pub fn of(&mut self, body: &Body, value: Tuple, view: View) -> Option<Recurrence> {
        self.analyse(body, value, view, DEEPEST_EXPRESSION)
    }

    /// The addresses that a fetch or store goes through.
    pub fn of_access(&mut self, body: &Body, access: Tuple) -> Option<Recurrence> {
        let address = self.of(body, body.operand(access, 0), View::Low)?;
        Some(Recurrence { start: address.start.plus_literal(body[access].immediate), ..address })
    }

    /// Splits `value` into a varying value, and an invariant that is added to it (1) or subtracted (-1).
    pub fn increment(&self, body: &Body, value: Tuple) -> Option<(Tuple, Tuple, i64)> {
        let operator = body[value].operator;
        if !matches!(operator, Operator::Add | Operator::Offset | Operator::Sub) {
            return None;
        }
        let (left, right) = (body.operand(value, 0), body.operand(value, 1));
        match (self.is_invariant(body, left), self.is_invariant(body, right)) {
            (false, true) => Some((left, right, if operator == Operator::Sub { -1 } else { 1 })),
            (true, false) if operator == Operator::Add => Some((right, left, 1)),
            _ => None,
        }
    }

    /// Follows increments that keep `view` from `value` back to a phi of the header; gives it, and their total.
    pub fn increments_from_phi(&self, body: &Body, mut value: Tuple, view: View) -> Option<(Tuple, Sum)> {
        let mut total = Sum::ZERO;
        for _ in 0..LONGEST_INCREMENT_CHAIN {
            if body[value].operator == Operator::Phi {
                return (body.block_of[value] == self.shape.header).then_some((value, total));
            }
            let (earlier, amount, sign) =
                self.increment(body, value).filter(|_| view.holds_through(body[value].flags))?;
            total = total.plus_scaled(&invariant_sum(body, amount, view), sign)?;
            value = earlier;
        }
        None
    }

    /// The step of a header's phi that only gets invariants added.
    pub fn step_of(&self, body: &Body, phi: Tuple, view: View) -> Option<Sum> {
        (self.shape.latch != Block::NONE && is_countable(body[phi].ty)).then_some(())?;
        let (origin, step) = self.increments_from_phi(body, self.shape.next_value(body, phi), view)?;
        (origin == phi).then_some(step)
    }

    fn analyse(&mut self, body: &Body, value: Tuple, view: View, depth: u32) -> Option<Recurrence> {
        let ty = body[value].ty;
        let view = is_countable(ty).then_some(view.of_type(ty))?;
        if self.is_invariant(body, value) {
            return Some(Recurrence::invariant(invariant_sum(body, value, view)));
        }
        if let Some(&known) = self.known.get(&(value, view)) {
            return known;
        }
        let depth = depth.checked_sub(1)?;
        let found = if body[value].operator != Operator::Phi {
            combine(body, value, view, |operand, view| self.analyse(body, operand, view, depth))
                .or_else(|| self.assume_unwrapped(body, value, depth).filter(|_| view == View::Low))
        } else if body.block_of[value] == self.shape.header {
            let start = invariant_sum(body, self.shape.entry_value(body, value), view);
            self.step_of(body, value, view).map(|step| Recurrence { start, step })
        } else {
            None
        };
        self.known.insert((value, view), found);
        found
    }

    fn assume_unwrapped(&mut self, body: &Body, extension: Tuple, depth: u32) -> Option<Recurrence> {
        let is_signed = body[extension].operator == Operator::SignExtend;
        (self.unwrapped.is_some() && (is_signed || body[extension].operator == Operator::ZeroExtend)).then_some(())?;
        let word = Some(body.operand(extension, 0)).filter(|&word| body[word].ty == Type::I32)?;
        let values = self.analyse(body, word, View::Low, depth)?;
        let step = values.step.as_literal().filter(|step| step.unsigned_abs() < 1 << 20)?;
        self.unwrapped.as_mut()?.push(Unwrapped { start: values.start, step, is_signed });
        Some(values)
    }
}

/// A value as a sum of what it is computed from.
pub(super) fn invariant_sum(body: &Body, value: Tuple, view: View) -> Sum {
    open_invariant(body, value, view, DEEPEST_INVARIANT)
}

fn open_invariant(body: &Body, value: Tuple, view: View, depth: u32) -> Sum {
    let ty = body[value].ty;
    let view = view.of_type(ty);
    if let Some(literal) = body.integer_value(value).filter(|_| ty != Type::Ptr) {
        return Sum::literal(if view == View::Unsigned { literal & ty.mask() as i64 } else { literal });
    }
    let open = |operand: Tuple, view| {
        let opens = depth > 0 && is_countable(body[operand].ty);
        opens.then(|| Recurrence::invariant(open_invariant(body, operand, view, depth - 1)))
    };
    let whole = || Sum::factor(Factor { value, is_unsigned: view == View::Unsigned });
    combine(body, value, view, open).map_or_else(whole, |opened| opened.start)
}

/// The recurrence of a tuple from those of its operands.
fn combine(
    body: &Body,
    value: Tuple,
    view: View,
    mut analyse: impl FnMut(Tuple, View) -> Option<Recurrence>,
) -> Option<Recurrence> {
    use Operator::*;
    let data = &body[value];
    let mut operand = |index: usize, view| analyse(body.operand(value, index), view);
    let zero = Recurrence::invariant(Sum::ZERO);
    match data.operator {
        SignExtend if view != View::Unsigned => operand(0, View::Signed),
        ZeroExtend => operand(0, View::Unsigned),

        _ if !view.holds_through(data.flags) => None,
        Truncate => operand(0, view),
        Add | Offset => operand(1, view)?.plus_scaled(&operand(0, view)?, 1),
        Sub => operand(0, view)?.plus_scaled(&operand(1, view)?, -1),
        Negate => zero.plus_scaled(&operand(0, view)?, -1),
        Mul => operand(0, view)?.times(&operand(1, view)?),
        ShiftLeft => {
            let count = body.integer_value(body.operand(value, 1))? as u32 % data.ty.bits();
            zero.plus_scaled(&operand(0, view)?, 1 << count)
        }
        _ => None,
    }
}

//! Widens 32-bit induction variables that cannot wrap to 64 bits, if the loop extends them. The extensions go, the
//! tests use the wide variable, and other uses truncate it.
//!
//! Preserves: the flow graph, but for new preheaders.
//! Cost: two walks over the loops.

use gem_il::internal::{Block, Body, Loop, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};
use rustc_hash::FxHashMap;

use super::Forest;
use super::induction::{Inductions, View};
use super::shape::Shape;
use crate::comparison::{Comparison, Relation};
use crate::context::{Changed, Context};
use crate::fold::Emitter;

/// How many operations may lie between a variable and its extension.
const DEEPEST: u32 = 6;

#[derive(Clone, Copy)]
struct Wide {
    value: Tuple,
    view: View,
    shape: Shape,
}

struct Widener<'a> {
    forest: &'a Forest,
    /// The wide twins of narrow phis and of their increments.
    twins: FxHashMap<Tuple, Wide>,
}

/// Each wide tuple is put into the middle of its block, which takes time for the whole block.
const LONGEST_BLOCK: usize = 2000;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    Forest::visit(body, context, |body, _, forest| {
        let mut widener = Widener { forest, twins: FxHashMap::default() };
        let (mut extensions, mut comparisons) = (Vec::new(), Vec::new());
        let is_fit =
            |&&block: &&Block| forest.loops.innermost(block) != Loop::ROOT && body[block].tuples.len() <= LONGEST_BLOCK;
        for &block in forest.loops.order().iter().filter(is_fit) {
            for &tuple in &body[block].tuples {
                match body[tuple].operator {
                    _ if is_extension(body, tuple) => extensions.push(tuple),
                    operator if operator.is_comparison() => comparisons.push(tuple),
                    _ => {}
                }
            }
        }
        let mut next = 0;
        while let Some(&extension) = extensions.get(next) {
            let first_new = body.tuples.len();
            widener.replace_extension(body, extension);
            // What an inner loop now extends in its preheader may vary in the loop around it.
            extensions.extend(body.tuples.keys().skip(first_new).filter(|&tuple| is_extension(body, tuple)));
            next += 1;
        }
        if widener.twins.is_empty() {
            return Changed::Nothing;
        }
        comparisons.into_iter().for_each(|comparison| _ = widener.widen_comparison(body, comparison));
        Changed::Tuples
    })
}

fn is_extension(body: &Body, tuple: Tuple) -> bool {
    matches!(body[tuple].operator, Operator::SignExtend | Operator::ZeroExtend) && body[tuple].ty == Type::I64
}

fn promise(view: View) -> Flags {
    if view == View::Signed { Flags::NO_SIGNED_WRAP } else { Flags::NO_SIGNED_WRAP | Flags::NO_UNSIGNED_WRAP }
}

impl Widener<'_> {
    fn replace_extension(&mut self, body: &mut Body, extension: Tuple) {
        let (narrow, view) =
            (body.operand(extension, 0), View::exact(body[extension].operator == Operator::SignExtend));
        let home = self.forest.loops.innermost(body.block_of[extension]);
        if body[narrow].ty == Type::I32
            && home != Loop::ROOT
            && let Some(shape) = self.forest.shape(body, home)
            && let Some(variable) = self.variable_in(body, &shape, narrow, view, DEEPEST)
            && (self.twins.contains_key(&variable) || self.widen_phi(body, variable, view).is_some())
        {
            let wide = self.extend(body, &shape, narrow, view, extension);
            body.replace(extension, wide);
        }
    }

    /// The header's phi, or widened value, that `value` is computed from with invariants and without wrapping.
    fn variable_in(&self, body: &Body, shape: &Shape, value: Tuple, view: View, depth: u32) -> Option<Tuple> {
        if let Some(twin) = self.twins.get(&value) {
            return (twin.view == view).then_some(value);
        }
        let data = &body[value];
        if data.operator == Operator::Phi {
            return (body.block_of[value] == shape.header).then_some(value);
        }
        let is_invariant = |index: usize| shape.is_invariant(body, &self.forest.loops, body.operand(value, index));
        let side = match data.operator {
            _ if depth == 0 || !view.holds_through(data.flags) => return None,
            Operator::ShiftLeft
                if body.integer_value(body.operand(value, 1)).is_some_and(|count| (0..32).contains(&count)) =>
            {
                0
            }
            Operator::Add | Operator::Sub | Operator::Mul if is_invariant(0) != is_invariant(1) => {
                usize::from(is_invariant(0))
            }
            _ => return None,
        };
        self.variable_in(body, shape, body.operand(value, side), view, depth - 1)
    }

    /// Computes the extension of an invariant, or of a value that `variable_in` accepts, in time for `user`.
    fn extend(&self, body: &mut Body, shape: &Shape, value: Tuple, view: View, user: Tuple) -> Tuple {
        if let Some(twin) = self.twins.get(&value).filter(|twin| twin.view == view) {
            return twin.value;
        }
        if shape.is_invariant(body, &self.forest.loops, value) {
            return Emitter::at_end(body, shape.preheader).convert(value, Type::I64, view == View::Signed);
        }
        let operator = body[value].operator;
        let [left, right] = [0, 1].map(|index| self.extend(body, shape, body.operand(value, index), view, user));
        Emitter::before_tuple(body, user).binary_with(operator, left, right, promise(view))
    }

    fn widen_phi(&mut self, body: &mut Body, phi: Tuple, view: View) -> Option<()> {
        let shape = self.forest.shape(body, self.forest.loops.innermost(body.block_of[phi]))?;
        let step = Inductions::new(&self.forest.loops, shape).step_of(body, phi, view)?;
        let next = Some(shape.next_value(body, phi)).filter(|&next| next != phi)?;
        let start = self.extend(body, &shape, shape.entry_value(body, phi), view, phi);
        let flags = if step.as_literal() > Some(0) { promise(view) } else { Flags::NO_SIGNED_WRAP };
        let step = step.emit(&mut Emitter::at_end(body, shape.preheader), Type::I64);
        let wide = body.add_phi(shape.header, Type::I64, &[start, start]);
        let wide_next = Emitter::before_tuple(body, next).binary_with(Operator::Add, wide, step, flags);
        body.set_operand(wide, body.predecessor_index(shape.latch, shape.header), wide_next);

        body[shape.header].phis.retain(|&other| other != phi);
        body[shape.header].tuples.insert(0, phi);
        let kept = if view == View::Signed { Flags::NO_SIGNED_WRAP } else { Flags::NO_UNSIGNED_WRAP };
        for (narrow, value) in [(phi, wide), (next, wide_next)] {
            body[narrow] =
                TupleData::new(Operator::Truncate, Type::I32, &[value]).with_flags(kept).at(body[narrow].position);
            self.twins.insert(narrow, Wide { value, view, shape });
        }
        Some(())
    }

    fn widen_comparison(&self, body: &mut Body, tuple: Tuple) -> Option<()> {
        let comparison = Comparison::of(body, tuple, true)?;
        let sides = [comparison.left, comparison.right];
        let is_within = |twin: &&Wide| self.forest.loops.contains(twin.shape.id, body.block_of[tuple]);
        let twins = sides.iter().filter_map(|side| self.twins.get(side)).filter(is_within);
        let Wide { view, shape, .. } = *twins.max_by_key(|twin| twin.shape.id)?;
        let is_equality = matches!(comparison.relation, Relation::Equal | Relation::NotEqual);
        let is_ready = |side: &Tuple| {
            self.twins.get(side).is_some_and(|twin| twin.view == view)
                || shape.is_invariant(body, &self.forest.loops, *side)
        };
        // Sign extension keeps both orders, but zero extension only the unsigned one.
        ((view == View::Signed || is_equality || !comparison.is_signed) && sides.iter().all(is_ready)).then_some(())?;
        for (index, side) in sides.into_iter().enumerate() {
            let wide = self.extend(body, &shape, side, view, tuple);
            body.set_operand(tuple, index, wide);
        }
        Some(())
    }
}

//! Strip mining, which partial unrolling and the vectorizer share. A new loop does `width` iterations at a time, and
//! the old one, which is one block, does what is left:
//!
//! ```text
//! preheader: whole = iterations & -width;  if whole != 0 (and the caller's condition) -> entry, else -> rest
//! entry  -> strip: done += width;          if done != whole -> strip, else -> after
//! after:                                   if whole == iterations -> exit, else -> rest
//! rest   -> the old loop -> exit
//! ```

use gem_il::internal::{Block, Body, CERTAIN, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

use super::copy::{Copies, live_phis};
use super::induction::{Inductions, Recurrence, View};
use super::shape::Shape;
use super::trip_count::TripCount;
use crate::fold::Emitter;

const LIKELY: i64 = CERTAIN * 15 / 16;

/// The new blocks, which are not linked to the routine until `finish`.
pub(super) struct Strips {
    pub entry: Block,
    pub strip: Block,
    pub after: Block,
    /// The number of iterations before the present strip. Its operands, like those of every phi of `strip`, are for
    /// `entry` and then for `strip`.
    pub done: Tuple,
    /// The number of iterations that strips do.
    pub whole: Tuple,
    pub iterations: Tuple,
    width: i64,
}

impl Strips {
    /// `width` is a power of two. If `spares_last`, the last iteration is always left to the old loop.
    pub fn new(body: &mut Body, shape: &Shape, count: &TripCount, width: u32, spares_last: bool) -> Strips {
        let mut emitter = Emitter::at_end(body, shape.preheader);
        let iterations = count.emit_plus(&mut emitter, 1);
        let offered = emitter.add_literal(iterations, -i64::from(spares_last));
        let whole = emitter.binary_literal(Operator::And, offered, -i64::from(width));
        let [entry, strip, after] = [(); 3].map(|()| body.add_block());
        let zero = body.integer(Type::I64, 0);
        let done = body.add_phi(strip, Type::I64, &[zero, zero]);
        Strips { entry, strip, after, done, whole, iterations, width: width.into() }
    }

    /// Gives `last` closed forms of the induction variables that are used after the strips, which then need not keep
    /// them. Says whether it now has every value that is used there.
    pub fn set_final_inductions(&self, body: &mut Body, inductions: &mut Inductions, last: &mut Copies) -> bool {
        let (header, mut has_all) = (inductions.shape.header, true);
        for successor in body[header].successors.clone() {
            for phi in live_phis(body, successor) {
                let value = body.operand(phi, body.predecessor_index(header, successor));
                let values = inductions.of(body, value, View::Low).filter(|_| !inductions.is_invariant(body, value));
                match values.and_then(|values| {
                    Some(Recurrence { start: values.start.plus_scaled(&values.step, -1)?, ..values })
                }) {
                    Some(earlier) => {
                        let ty = body[value].ty;
                        last.set(value, earlier.emit_at(&mut Emitter::at_end(body, self.after), ty, self.whole));
                    }
                    None => has_all &= last.of(value) != value || inductions.is_invariant(body, value),
                }
            }
        }
        has_all
    }

    /// Links the blocks in. `last` has the values of the last iteration of the last strip, for all that the header's
    /// phis and the exit's get from the loop.
    pub fn finish(self, body: &mut Body, shape: &Shape, condition: Option<Tuple>, last: &Copies) {
        let Strips { entry, strip, after, done, whole, iterations, width } = self;
        let (header, position) = (shape.header, shape.position(body));
        let staying = body.successor_index(header, header);
        let exit = body[header].successors[1 - staying];
        let branch = |condition, chance| {
            TupleData::new(Operator::Branch, Type::Void, &[condition]).with_immediate(chance).at(position)
        };

        let rest = body.split_edge(shape.preheader, header);
        let mut emitter = Emitter::at_end(body, shape.preheader);
        let has_strips = emitter.binary_literal(Operator::NotEqual, whole, 0);
        let enters = condition.map_or(has_strips, |condition| emitter.binary(Operator::And, has_strips, condition));
        let jump = body.terminator(shape.preheader);
        body[jump] = branch(enters, LIKELY);
        body.add_edge(shape.preheader, entry);
        body[shape.preheader].successors.swap(0, 1);
        body.append_jump(entry, strip);

        let width = body.integer(Type::I64, width);
        let next = body.append(
            strip,
            TupleData::new(Operator::Add, Type::I64, &[done, width])
                .with_flags(Flags::NO_SIGNED_WRAP | Flags::NO_UNSIGNED_WRAP)
                .at(position),
        );
        body.set_operand(done, 1, next);
        let goes_on = body.append(strip, TupleData::new(Operator::NotEqual, Type::Bool, &[next, whole]).at(position));
        body.append(strip, branch(goes_on, 0));
        body.add_edge(strip, strip);
        body.add_edge(strip, after);

        let is_complete = Emitter::at_end(body, after).binary(Operator::Equal, whole, iterations);
        body.append(after, branch(is_complete, CERTAIN / 2));
        last.add_edge_like(body, after, exit, header);
        body.add_edge(after, rest);
        let entering = body.predecessor_index(rest, header);
        for phi in live_phis(body, header) {
            let starts = [body.operand(phi, entering), last.of(shape.next_value(body, phi))];
            let start = body.add_phi(rest, body[phi].ty, &starts);
            body.set_operand(phi, entering, start);
        }
        let test = body.terminator(header);
        body[test].immediate = CERTAIN / 2;
    }
}

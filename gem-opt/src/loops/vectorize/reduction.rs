//! Reductions. Each lane collects its own sum, bitwise combination, minimum or maximum of integers. Floats are added
//! one lane after the other, which pays only if the terms are dear.

use gem_il::internal::{Body, TupleData};
use gem_il::{Operator, Tuple, Type};

use super::lanes::Lanes;
use super::vectors::{Parts, Vectors};
use crate::fold::Emitter;
use crate::loops::copy::live_phis;
use crate::loops::shape::Shape;

pub(super) struct Reduction {
    pub phi: Tuple,
    pub next: Tuple,
    operator: Operator,
    /// What each iteration adds, if it does nothing else.
    term: Option<Tuple>,
}

impl Reduction {
    /// The reduction that a phi is, if all that depends on it only combines other values with it, in one way.
    pub fn of(body: &Body, shape: &Shape, tuples: &[Tuple], phi: Tuple) -> Option<Reduction> {
        let (ty, next) = (body[phi].ty, shape.next_value(body, phi));
        let is_dear = |&tuple: &Tuple| matches!(body[tuple].operator, Operator::Div | Operator::Sqrt);
        (ty.vector().is_some() && (ty.is_integer() || tuples.iter().any(is_dear))).then_some(())?;
        let (mut chain, mut found) = (vec![phi], None);
        for &tuple in tuples {
            let depends: Vec<bool> = body.operands(tuple).map(|operand| chain.contains(&operand)).collect();
            let operator = match (body[tuple].operator, &depends[..]) {
                _ if !depends.contains(&true) => continue,
                (Operator::Select, [false, true, true]) => None,
                // Each lane holds one of two literals, and the one that it does not start with wins.
                (Operator::Select, [false, kept, other]) if kept != other && tuple == next && chain.len() == 1 => {
                    let set = body.integer_value(body.operand(tuple, 1 + usize::from(*kept)))?;
                    Some(if set > body.integer_value(shape.entry_value(body, phi))? {
                        Operator::Max
                    } else {
                        Operator::Min
                    })
                }
                (Operator::Add | Operator::Sub, [true, false]) | (Operator::Add, [false, true]) => Some(Operator::Add),
                (operator, [true, false] | [false, true])
                    if operator.is_associative(ty) && operator != Operator::Mul =>
                {
                    Some(operator)
                }
                _ => return None,
            };
            found = found.or(operator);
            (operator.is_none() || operator == found).then_some(())?;
            chain.push(tuple);
        }
        let is_fed = |other: Tuple| chain.contains(&shape.next_value(body, other)) == (other == phi);
        let is_plain_sum = chain == [phi, next] && body[next].operator == Operator::Add;
        let term = body.operands(next).find(|&operand| is_plain_sum && operand != phi);
        (ty.is_integer() || term.is_some()).then_some(())?;
        live_phis(body, shape.header).into_iter().all(is_fed).then_some(Reduction { phi, next, operator: found?, term })
    }

    /// Whether the first value must count once, and so cannot be where every lane starts.
    fn starts_at_zero(&self) -> bool {
        matches!(self.operator, Operator::Add | Operator::Xor)
    }

    /// Makes the phis that collect.
    pub fn start(&self, lanes: &mut Lanes) -> Option<Parts> {
        let body = &mut *lanes.vectors.body;
        let ty = body[self.phi].ty;
        if ty.is_float() {
            let first = lanes.inductions.shape.entry_value(body, self.phi);
            return Some(smallvec::smallvec![body.add_phi(lanes.vectors.block, ty, &[first, first])]);
        }
        let first = if self.starts_at_zero() {
            body.integer(ty, 0)
        } else {
            lanes.inductions.shape.entry_value(body, self.phi)
        };
        let firsts = lanes.get(first, ty)?;
        let (body, block) = (&mut *lanes.vectors.body, lanes.vectors.block);
        let phis: Parts = firsts.iter().map(|&first| body.add_phi(block, body[first].ty, &[first, first])).collect();
        lanes.set(self.phi, ty, phis.clone());
        Some(phis)
    }

    /// Computes their next values.
    pub fn step(&self, lanes: &mut Lanes, phis: &[Tuple]) -> Option<Parts> {
        let ty = lanes.vectors.body[self.phi].ty;
        let parts = match self.term.filter(|_| ty.is_integer()).and_then(|term| partial_sums(lanes, term, ty)) {
            None if ty.is_float() => {
                let mut total = phis[0];
                for part in lanes.get(self.term?, ty)? {
                    for lane in 0..16 / ty.size() {
                        let term = lanes
                            .vectors
                            .emit(TupleData::new(Operator::ExtractLane, ty, &[part]).with_immediate(lane.into()))?;
                        total = lanes.vectors.emit(TupleData::new(Operator::Add, ty, &[total, term]))?;
                    }
                }
                smallvec::smallvec![total]
            }
            Some(sums) => {
                phis[sums.len()..].iter().for_each(|&unused| lanes.vectors.body.remove(unused));
                lanes.vectors.pairwise(Operator::Add, phis, &sums)?
            }
            None => lanes.get(self.next, ty)?,
        };
        phis.iter().zip(&parts).for_each(|(&phi, &next)| lanes.vectors.body.set_operand(phi, 1, next));
        Some(parts)
    }

    /// Combines all lanes into the result.
    pub fn finish(&self, vectors: &mut Vectors, shape: &Shape, parts: &[Tuple]) -> Option<Tuple> {
        let mut all = parts[1..].iter().try_fold(parts[0], |all, &part| vectors.binary(self.operator, all, part))?;
        let ty = vectors.body[all].ty;
        if ty.is_float() {
            return Some(all);
        }
        // Halves are folded onto each other for as long as they are whole words.
        for distance in [2, 1].into_iter().filter(|distance| 4 * distance >= ty.lane().size()) {
            let words = vectors.bitcast(all, Type::I32x4)?;
            let moved = vectors.shuffle(words, |word| word ^ distance)?;
            let moved = vectors.bitcast(moved, ty)?;
            all = vectors.binary(self.operator, all, moved)?;
        }
        let first = shape.entry_value(vectors.body, self.phi);
        let mut emitter = Emitter::at_end(vectors.body, vectors.block);
        let mut total = self.starts_at_zero().then_some(first);
        for lane in 0..(4 / ty.lane().size()).max(1) {
            let value =
                emitter.emit(TupleData::new(Operator::ExtractLane, ty.lane(), &[all]).with_immediate(lane.into()));
            total = Some(total.map_or(value, |total| emitter.binary(self.operator, total, value)));
        }
        total
    }
}

/// Vectors with lanes of type `ty` that add up to the values of `term`, if the machine can add neighbours as it widens.
fn partial_sums(lanes: &mut Lanes, mut term: Tuple, ty: Type) -> Option<Parts> {
    use Operator::*;
    let body = &mut *lanes.vectors.body;
    let (zero, one) = (body.integer(ty, 0), body.integer(ty, 1));
    let body = &*lanes.vectors.body;
    let source = |term: Tuple| body.operand(term, 0);
    if body[term].operator == SignExtend && body[source(term)].ty != Type::Bool
        || body[term].operator == ZeroExtend && body[source(term)].ty != Type::Bool && lanes.is_natural(source(term))
    {
        term = source(term);
    }
    let sides = |of: Tuple| [body.operand(of, 0), body.operand(of, 1)];
    let distance = (body[term].operator == Abs && body[source(term)].operator == Sub).then(|| sides(source(term)));
    let product = (body[term].operator == Mul && body[term].ty == ty).then(|| sides(term));
    let are_bytes = |pair: &[Tuple; 2]| {
        ty.size() >= 4
            && lanes.fit_natively(pair, Type::I8).is_some()
            && pair.iter().all(|&side| lanes.is_natural(side) && body[side].ty != Type::I8)
    };
    let are_halves = |pair: &[Tuple; 2]| ty == Type::I32 && lanes.fit_natively(pair, Type::I16) == Some(true);
    let (operator, pair, from, to) = match distance.into_iter().chain([[term, zero]]).find(are_bytes) {
        Some(pair) => (SumDistances, pair, Type::I8, Type::I64),
        None => (MulAddPairs, product.into_iter().chain([[term, one]]).find(are_halves)?, Type::I16, Type::I32),
    };
    (lanes.vectors.has(operator, to) && pair.iter().all(|&side| body[side].ty.size() >= from.size())).then_some(())?;
    let (left, right) = (lanes.get(pair[0], from)?, lanes.get(pair[1], from)?);
    let sum = |(&left, &right): (&Tuple, &Tuple)| {
        let sums = lanes.vectors.emit(TupleData::new(operator, to.vector()?, &[left, right]))?;
        lanes.vectors.bitcast(sums, ty.vector()?)
    };
    left.iter().zip(&right).map(sum).collect()
}

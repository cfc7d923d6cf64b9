//! Translates the values of a scalar loop into vectors.
//!
//! Languages promote small integers before they compute, but narrow lanes do more at a time. So a user asks for only
//! the low bits that it needs, and an operation is done in the narrowest lanes that give those bits exactly.

use gem_il::internal::{Block, TupleData};
use gem_il::{Operator, Tuple, Type};
use rustc_hash::FxHashMap;

use super::Plan;
use super::access::Access;
use super::equivalents::{byte_idiom, equivalent, in_bytes};
use super::vectors::{Parts, Vectors, lane_of};
use crate::fold::Emitter;
use crate::loops::induction::{Inductions, View};
use crate::loops::strip::Strips;
use crate::ranges::interval::{Interval, is_ranged};

/// With more vectors for one value, registers run out.
const MOST_PARTS: u32 = 8;
const DEEPEST: u32 = 200;

/// What is known of a scalar tuple.
#[derive(Clone, Copy)]
struct Extent {
    interval: Interval,
    /// The size of the widest fetch, phi or comparison that it is computed from.
    source_size: u32,
}

pub(super) struct Lanes<'a, 'b> {
    pub vectors: Vectors<'a>,
    pub inductions: &'a mut Inductions<'b>,
    pub width: u32,
    /// Whether the lanes hold the iterations last first, which suits a loop that goes down through memory.
    pub is_mirrored: bool,
    pub entry: Block,
    pub done: Tuple,
    depth: u32,
    extents: FxHashMap<Tuple, Extent>,
    made: FxHashMap<(Tuple, Type), Parts>,
    equivalents: FxHashMap<Tuple, Tuple>,
}

fn doubled(lane: Type) -> Option<Type> {
    Type::integer(2 * lane.size()).filter(|&wider| wider != Type::I128)
}

impl<'a, 'b> Lanes<'a, 'b> {
    pub fn new(vectors: Vectors<'a>, inductions: &'a mut Inductions<'b>, plan: &Plan, strips: &Strips) -> Self {
        let descends = |access: &Access| access.step == 0 || access.step == -access.size();
        let is_mirrored = plan.accesses.iter().all(descends)
            && plan.reductions.iter().all(|reduction| vectors.body[reduction.phi].ty.is_integer());
        let (extents, made, equivalents) = Default::default();
        let mut lanes = Lanes {
            vectors,
            inductions,
            width: plan.width,
            is_mirrored,
            entry: strips.entry,
            done: strips.done,
            depth: 0,
            extents,
            made,
            equivalents,
        };
        for &tuple in &plan.tuples {
            if lanes.vectors.body[tuple].operator.is_pure() {
                lanes.measure(tuple);
                let first = lanes.extent(lanes.vectors.body.operand(tuple, 0)).interval;
                let are_bytes = |pair: &[Tuple; 2]| {
                    lanes.fit_natively(pair, Type::I8).is_some() && pair.iter().all(|&side| lanes.is_natural(side))
                };
                let parts = match byte_idiom(lanes.vectors.body, tuple).filter(|(_, pair)| are_bytes(pair)) {
                    Some((idiom, pair)) => Some(in_bytes(lanes.vectors.body, tuple, idiom, pair)),
                    None => equivalent(lanes.vectors.body, tuple, first),
                };
                for part in parts.into_iter().flatten() {
                    lanes.measure(part);
                    lanes.equivalents.insert(tuple, part);
                }
            }
        }
        lanes
    }

    fn measure(&mut self, tuple: Tuple) {
        let body = &*self.vectors.body;
        let interval = match is_ranged(body[tuple].ty) {
            true => Interval::of_result(body, tuple, |operand| self.extent(operand).interval),
            false => Interval::ALL,
        };
        let source_size = body.operands(tuple).map(|operand| self.extent(operand).source_size).max().unwrap_or(0);
        let operands: Parts = body.operands(tuple).collect();
        let fitting =
            [Type::I8, Type::I16, Type::I32].into_iter().find(|&lane| self.extension_from(&operands, lane).is_some());
        let needed = if body[tuple].operator.is_comparison() {
            fitting.map_or(8, Type::size).min(body[operands[0]].ty.size())
        } else {
            0
        };
        self.extents.insert(tuple, Extent { interval, source_size: source_size.max(needed) });
    }

    fn extent(&self, value: Tuple) -> Extent {
        let body = &*self.vectors.body;
        let plain = |value: Tuple| body.integer_value(value).map_or(Interval::of_type(body[value].ty), Interval::point);
        self.extents.get(&value).copied().unwrap_or_else(|| {
            let is_computed =
                body[value].operator.is_pure() && is_ranged(body[value].ty) && !body[value].operator.is_floating();
            let interval = if is_computed { Interval::of_result(body, value, plain) } else { plain(value) };
            Extent {
                interval,
                source_size: if self.inductions.is_invariant(body, value) { 0 } else { body[value].ty.size() },
            }
        })
    }

    /// Whether the values are their low bits extended with the sign (true) or with zeros (false), if either.
    fn extension_from(&self, values: &[Tuple], lane: Type) -> Option<bool> {
        let all_within = |range: Interval| values.iter().all(|&value| self.extent(value).interval.lies_within(range));
        if all_within(Interval::of_type(lane)) {
            Some(true)
        } else {
            all_within(Interval::new(0, lane.mask() as i64)).then_some(false)
        }
    }

    pub fn part_count(&self, lane: Type) -> Option<usize> {
        Some(self.width * lane.size() / 16).filter(|count| (1..=MOST_PARTS).contains(count)).map(|count| count as usize)
    }

    pub fn set(&mut self, value: Tuple, lane: Type, parts: Parts) {
        self.made.insert((value, lane), parts);
    }

    /// The vectors of a float, of the low bits of an integer, or of the mask of a truth value.
    pub fn get(&mut self, value: Tuple, lane: Type) -> Option<Parts> {
        if let Some(parts) = self.made.get(&(value, lane)) {
            return Some(parts.clone());
        }
        self.part_count(lane).filter(|_| self.depth < DEEPEST)?;
        self.depth += 1;
        let parts = match self.vectors.body[value].ty {
            _ if self.inductions.is_invariant(self.vectors.body, value) => self.splat(value, lane),
            _ if let Some(&equivalent) = self.equivalents.get(&value) => self.get(equivalent, lane),
            Type::Bool => self.mask(value, lane),
            ty if ty.is_float() => self.float(value, lane),
            ty => self.integer(value, lane_of(ty)?, lane),
        }?;
        self.depth -= 1;
        self.set(value, lane, parts.clone());
        Some(parts)
    }

    fn operand(&mut self, tuple: Tuple, index: usize, lane: Type) -> Option<Parts> {
        self.get(self.vectors.body.operand(tuple, index), lane)
    }

    fn splat(&mut self, value: Tuple, lane: Type) -> Option<Parts> {
        self.vectors.has(Operator::Splat, lane).then_some(())?;
        let mut emitter = Emitter::at_end(self.vectors.body, self.entry);
        let scalar = if lane.is_float() { value } else { emitter.convert(value, lane, true) };
        let data = emitter.body[scalar];
        let vector = match data.operator {
            Operator::Literal => self.vectors.literal(lane, |_| data.bits())?,
            _ => emitter.unary(Operator::Splat, lane.vector()?, scalar),
        };
        Some(smallvec::smallvec![vector; self.part_count(lane)?])
    }

    fn same_operator(&mut self, value: Tuple, operator: Operator, lane: Type) -> Option<Parts> {
        let first = self.operand(value, 0, lane)?;
        if operator.arity() == 1 {
            return self.vectors.each(operator, lane, &first);
        }
        let second = self.operand(value, 1, lane)?;
        self.vectors.pairwise(operator, &first, &second)
    }

    fn select(&mut self, value: Tuple, lane: Type) -> Option<Parts> {
        let masks = self.operand(value, 0, Type::integer(lane.size())?)?;
        if let Some((operator, kept, change)) = self.conditional_change(value) {
            let (kept, changes) = (self.get(kept, lane)?, self.get(change, lane)?);
            let changes = self.vectors.pairwise(Operator::And, &masks, &changes)?;
            return self.vectors.pairwise(operator, &kept, &changes);
        }
        let (chosen, others) = (self.operand(value, 1, lane)?, self.operand(value, 2, lane)?);
        if lane.is_integer() && self.vectors.body.integer_value(self.vectors.body.operand(value, 2)) == Some(0) {
            return self.vectors.pairwise(Operator::And, &masks, &chosen);
        }
        let select = |part: usize| {
            self.vectors.emit(TupleData::new(
                Operator::Select,
                lane.vector()?,
                &[masks[part], chosen[part], others[part]],
            ))
        };
        (0..masks.len()).map(select).collect()
    }

    /// If a select of integers is `c ? kept + change : kept` or the like, so that a mask can clear the change.
    fn conditional_change(&self, select: Tuple) -> Option<(Operator, Tuple, Tuple)> {
        use Operator::*;
        let body = &*self.vectors.body;
        let (changed, kept) = (body.operand(select, 1), body.operand(select, 2));
        let operator = body[changed].operator;
        (matches!(operator, Add | Sub | Or | Xor) && body[changed].ty.is_integer()).then_some(())?;
        let side = body.operands(changed).position(|side| side == kept).filter(|&side| side == 0 || operator != Sub)?;
        Some((operator, kept, body.operand(changed, 1 - side)))
    }

    /// The value in lanes of twice the width, narrowed.
    fn narrowed(&mut self, value: Tuple, lane: Type) -> Option<Parts> {
        let wide = self.get(value, doubled(lane)?)?;
        // Values that fit need no masking, which a machine that only saturates would have to do.
        let is_mask = self.vectors.body[value].ty == Type::Bool;
        let operator = match is_mask.then_some(true).or_else(|| self.extension_from(&[value], lane)) {
            Some(true) if self.vectors.has(Operator::Saturate, lane) => Operator::Saturate,
            Some(false) if self.vectors.has(Operator::UnsignedSaturate, lane) => Operator::UnsignedSaturate,
            _ => Operator::Narrow,
        };
        self.vectors.narrow(operator, lane, &wide)
    }

    /// The saturation that a minimum or maximum is, if it confines a wider value to just these lanes, and that value.
    fn saturation(&self, mut value: Tuple, lane: Type) -> Option<(Operator, Tuple)> {
        let (body, result) = (&*self.vectors.body, self.extent(value).interval);
        let is_signed = self.extension_from(&[value], lane).filter(|_| lane.size() < body[value].ty.size())?;
        let range =
            if is_signed && result.low < 0 { Interval::of_type(lane) } else { Interval::new(0, lane.mask() as i64) };
        let outermost = value;
        while let operator @ (Operator::Min | Operator::Max) = body[value].operator
            && body.integer_value(body.operand(value, 1))
                == Some(if operator == Operator::Min { range.high } else { range.low })
        {
            value = body.operand(value, 0);
        }
        let operator = if range.low < 0 { Operator::Saturate } else { Operator::UnsignedSaturate };
        (value != outermost && lane.size() <= 2 && self.vectors.has(operator, lane)).then_some((operator, value))
    }

    fn saturated(&mut self, operator: Operator, value: Tuple, lane: Type) -> Option<Parts> {
        let wider = doubled(lane)?;
        let wide = match self.extension_from(&[value], wider) {
            Some(true) => self.get(value, wider)?,
            _ => self.saturated(Operator::Saturate, value, wider)?,
        };
        self.vectors.narrow(operator, lane, &wide)
    }

    /// A product of words that fit half words, from the two halves of the product of those.
    fn long_product(&mut self, operands: &[Tuple], is_signed: bool) -> Option<Parts> {
        let (left, right) = (self.get(operands[0], Type::I16)?, self.get(operands[1], Type::I16)?);
        let low = self.vectors.pairwise(Operator::Mul, &left, &right)?;
        let high = self.vectors.pairwise(
            if is_signed { Operator::MulHigh } else { Operator::UnsignedMulHigh },
            &left,
            &right,
        )?;
        self.vectors.interleave(Type::I32, &low, &high)
    }

    /// If a right shift leaves only bits of the upper half of a product of half words, whether that is signed.
    fn takes_upper_half(&self, shift: Tuple, operands: &[Tuple]) -> Option<bool> {
        let (body, is_signed) = (&*self.vectors.body, self.vectors.body[shift].operator == Operator::ShiftRight);
        let is_far = body.integer_value(operands[1]).is_some_and(|count| (16..32).contains(&count));
        (is_far && body[shift].ty == Type::I32 && body[operands[0]].operator == Operator::Mul).then_some(())?;
        let factors: Parts = body.operands(operands[0]).collect();
        let extension =
            self.fit_natively(&factors, Type::I16).filter(|_| self.vectors.has(Operator::MulHigh, Type::I16))?;
        (if is_signed { extension } else { factors.iter().all(|&factor| self.is_natural(factor)) }).then_some(is_signed)
    }

    fn upper_half(&mut self, operands: &[Tuple], is_signed: bool) -> Option<Parts> {
        use Operator::*;
        let (product, shift) = if is_signed { (MulHigh, ShiftRight) } else { (UnsignedMulHigh, UnsignedShiftRight) };
        let halves = self.same_operator(operands[0], product, Type::I16)?;
        let rest = self.vectors.body.integer_value(operands[1])? as u128 - 16;
        let counts = Parts::from_elem(self.vectors.literal(Type::I16, |_| rest)?, halves.len());
        if rest == 0 { Some(halves) } else { self.vectors.pairwise(shift, &halves, &counts) }
    }

    /// Whether the values are computed from nothing wider than `lane`, and how they extend from it, if they fit it.
    pub fn fit_natively(&self, values: &[Tuple], lane: Type) -> Option<bool> {
        self.part_count(lane)?;
        values.iter().all(|&value| self.extent(value).source_size <= lane.size()).then_some(())?;
        self.extension_from(values, lane)
    }

    fn is_invariant_variable(&self, value: Tuple) -> bool {
        self.vectors.body[value].operator != Operator::Literal && self.inductions.is_invariant(self.vectors.body, value)
    }

    pub fn is_natural(&self, value: Tuple) -> bool {
        self.extent(value).interval.is_natural()
    }

    fn widened(&mut self, value: Tuple, lane: Type, is_signed: bool) -> Option<Parts> {
        let narrow = self.get(value, Type::integer(lane.size() / 2)?)?;
        self.vectors.widen(if is_signed { Operator::SignedWiden } else { Operator::UnsignedWiden }, lane, &narrow)
    }

    fn integer(&mut self, value: Tuple, own: Type, lane: Type) -> Option<Parts> {
        use Operator::*;
        let operator = self.vectors.body[value].operator;
        match operator {
            Phi => return self.counter(value, lane),
            Fetch => return (lane != own).then(|| self.narrowed(value, lane))?,
            _ => {}
        }
        let operands: Parts = self.vectors.body.operands(value).collect();
        let source = self.vectors.body[operands[0]].ty;
        let half = Type::integer(lane.size() / 2)
            .filter(|&half| self.part_count(half).is_some() && self.extent(value).source_size <= half.size());
        let is_native = self.vectors.has(operator, lane);
        match operator {
            SignExtend if source == Type::Bool => self.get(operands[0], lane),
            ZeroExtend if source == Type::Bool => {
                let masks = self.get(operands[0], lane)?;
                let ones: Parts = smallvec::smallvec![self.vectors.literal(lane, |_| 1)?; masks.len()];
                self.vectors.pairwise(And, &masks, &ones)
            }
            SignExtend | ZeroExtend if lane.size() > source.size() => self.widened(value, lane, operator == SignExtend),
            SignExtend | ZeroExtend | Truncate => self.get(operands[0], lane),
            FloatToSigned if source == Type::F64 && lane == Type::I32 && own.size() <= 4 => {
                let doubles = self.get(operands[0], source)?;
                self.vectors.narrow(DoublesToWords, lane, &doubles)
            }
            Bitcast | FloatToSigned
                if source.size() == lane.size() && source.is_float() && own.size() <= lane.size() =>
            {
                let floats = self.get(operands[0], source)?;
                self.vectors.each(operator, lane, &floats)
            }
            _ if let Some(half) = half.filter(|&half| self.works_in(value, &operands, half))
                && let Some(is_signed) = self.extension_from(&[value], half) =>
            {
                self.widened(value, lane, is_signed && !self.extent(value).interval.is_natural())
            }
            ShiftRight | UnsignedShiftRight if let Some(is_signed) = self.takes_upper_half(value, &operands) => {
                match lane {
                    Type::I8 => self.narrowed(value, lane),
                    Type::I16 => self.upper_half(&operands, is_signed),
                    _ => self.widened(value, lane, is_signed),
                }
            }
            Min | Max if let Some((saturation, unconfined)) = self.saturation(value, lane) => {
                self.saturated(saturation, unconfined, lane)
            }
            Mul if lane == Type::I32
                && self.vectors.has(MulHigh, Type::I16)
                && let Some(is_signed) = self.fit_natively(&operands, Type::I16) =>
            {
                self.long_product(&operands, is_signed)
            }
            Select => self.select(value, lane),
            _ if !self.works_in(value, &operands, lane) => (lane != own).then(|| self.narrowed(value, lane))?,
            ShiftRight | UnsignedShiftRight if lane != own => {
                let is_natural = self.extent(operands[0]).interval.is_natural();
                self.same_operator(value, if is_natural { UnsignedShiftRight } else { ShiftRight }, lane)
            }
            Min | Max if !is_native || lane != own => self.ordered(value, &operands, lane),
            _ => self.same_operator(value, operator, lane),
        }
    }

    /// Whether the operation can be done in these lanes, on the low bits of its operands.
    fn works_in(&self, value: Tuple, operands: &[Tuple], lane: Type) -> bool {
        use Operator::*;
        let (data, has) = (&self.vectors.body[value], |operator| self.vectors.has(operator, lane));
        let is_small_count = || {
            self.vectors.body.integer_value(operands[1]).is_some_and(|count| (0..lane.bits().into()).contains(&count))
        };
        match data.operator {
            Select => true,
            Add | Sub | Mul | And | Or | Xor | Not | Negate => has(data.operator),
            ShiftLeft | ShiftRight | UnsignedShiftRight
                if lane == data.ty && lane != Type::I8 && self.is_invariant_variable(operands[1]) =>
            {
                has(data.operator)
            }
            ShiftLeft => is_small_count() && has(ShiftLeft),
            ShiftRight | UnsignedShiftRight if lane == data.ty => is_small_count() && has(data.operator),
            ShiftRight | UnsignedShiftRight => {
                let is_natural = self.extent(operands[0]).interval.is_natural();
                let has_shift =
                    if is_natural { has(UnsignedShiftRight) } else { data.operator == ShiftRight && has(ShiftRight) };
                is_small_count() && has_shift && self.extension_from(&operands[..1], lane).is_some()
            }
            Abs => has(Abs) && self.extension_from(operands, lane) == Some(true),
            Min | Max | UnsignedMin | UnsignedMax => self.extension_from(operands, lane).is_some(),
            _ => false,
        }
    }

    /// A comparison, minimum or maximum of integers that fit the lanes.
    fn ordered(&mut self, value: Tuple, operands: &[Tuple], lane: Type) -> Option<Parts> {
        use Operator::*;
        let operator = match (self.vectors.body[value].operator, self.extension_from(operands, lane)?) {
            (Less, false) => UnsignedLess,
            (LessEqual, false) => UnsignedLessEqual,
            (Min, false) => UnsignedMin,
            (Max, false) => UnsignedMax,
            (operator, _) => operator,
        };
        self.same_operator(value, operator, lane)
    }

    fn mask(&mut self, value: Tuple, lane: Type) -> Option<Parts> {
        let operator = self.vectors.body[value].operator;
        match operator {
            Operator::And | Operator::Or | Operator::Xor | Operator::Not => {
                return self.same_operator(value, operator, lane);
            }
            Operator::Select => return self.select(value, lane),
            _ => operator.is_comparison().then_some(())?,
        }
        let operands: Parts = self.vectors.body.operands(value).collect();
        let compared = lane_of(self.vectors.body[operands[0]].ty)?;
        let suffices = |narrow: &Type| {
            let source_size = self.extent(value).source_size;
            narrow.size() >= source_size
                && self.part_count(*narrow).is_some()
                && self.extension_from(&operands, *narrow).is_some()
        };
        let narrower = [Type::I8, Type::I16, Type::I32]
            .into_iter()
            .filter(|narrow| compared.is_integer() && narrow.size() < compared.size());
        let natural = narrower.clone().find(suffices).unwrap_or(compared);
        match lane.size().cmp(&natural.size()) {
            std::cmp::Ordering::Less => self.narrowed(value, lane),
            std::cmp::Ordering::Greater => self.widened(value, lane, true),
            std::cmp::Ordering::Equal if natural.is_float() => self.same_operator(value, operator, natural),
            std::cmp::Ordering::Equal => self.ordered(value, &operands, natural),
        }
    }

    fn float(&mut self, value: Tuple, lane: Type) -> Option<Parts> {
        use Operator::*;
        let operator = self.vectors.body[value].operator;
        let first = self.vectors.body.operands(value).next()?;
        let source = self.vectors.body[first].ty;
        match (operator, source, lane) {
            (Add | Sub | Mul | Div | Negate | Abs | Sqrt | Min | Max, ..) => self.same_operator(value, operator, lane),
            (Select, ..) => self.select(value, lane),
            (FloatToFloat, Type::F32, Type::F64) => {
                self.get(first, source).and_then(|singles| self.vectors.widen(SignedWiden, lane, &singles))
            }
            (FloatToFloat, Type::F64, Type::F32) => {
                self.get(first, source).and_then(|doubles| self.vectors.narrow(Narrow, lane, &doubles))
            }
            (SignedToFloat | Bitcast, ..) if source.size() == lane.size() => {
                self.get(first, source).and_then(|integers| self.vectors.each(operator, lane, &integers))
            }
            (SignedToFloat, Type::I32, Type::F64) => {
                self.get(first, source).and_then(|words| self.vectors.words_to_doubles(&words))
            }
            (SignedToFloat | UnsignedToFloat, ..)
                if lane == Type::F32
                    && self.is_natural(first)
                    && self.extension_from(&[first], Type::I32) == Some(true) =>
            {
                self.get(first, Type::I32).and_then(|words| self.vectors.each(SignedToFloat, lane, &words))
            }
            _ => None,
        }
    }

    /// An induction variable, as a vector that is one too.
    fn counter(&mut self, phi: Tuple, lane: Type) -> Option<Parts> {
        let step = self.inductions.of(self.vectors.body, phi, View::Low)?.step.as_literal()?;
        let (is_mirrored, width) = (self.is_mirrored, self.width);
        let advance = |index: u32| step.wrapping_mul(if is_mirrored { width - 1 - index } else { index }.into());
        let start = self.get(self.inductions.shape.entry_value(self.vectors.body, phi), lane)?[0];
        let stagger = self.vectors.literal(lane, |index| advance(index) as u128)?;
        let first = Emitter::at_end(self.vectors.body, self.entry).binary(Operator::Add, start, stagger);
        let vector = self.vectors.body.add_phi(self.vectors.block, lane.vector()?, &[first, first]);
        let later =
            (1..self.part_count(lane)? as u32).map(|part| advance(part * 16 / lane.size()).wrapping_sub(advance(0)));
        let mut parts: Parts = smallvec::smallvec![vector];
        for distance in later.chain([step.wrapping_mul(width.into())]) {
            let distances = self.vectors.literal(lane, |_| distance as u128)?;
            parts.push(self.vectors.binary(Operator::Add, vector, distances)?);
        }
        self.vectors.body.set_operand(vector, 1, parts.pop()?);
        Some(parts)
    }
}

//! Makes vector tuples that the machine has, and adds up what they cost.

use gem_il::internal::{Block, Body, Machine, Position, TupleData};
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

/// The vectors that together hold one value of several iterations, the earliest first.
pub(super) type Parts = SmallVec<[Tuple; 4]>;

pub(super) struct Vectors<'a> {
    pub body: &'a mut Body,
    pub machine: &'a dyn Machine,
    /// An unfinished block, which tuples are appended to.
    pub block: Block,
    pub position: Position,
    pub cost: u32,
}

/// The lane that holds a value of this type.
pub(super) fn lane_of(ty: Type) -> Option<Type> {
    if ty == Type::Ptr { Some(Type::I64) } else { ty.vector().map(|_| ty) }
}

/// Roughly how many issue slots a tuple takes. The machine tells latencies, of which a loop hides the short ones.
pub(super) fn cost_of(body: &Body, machine: &dyn Machine, data: &TupleData) -> Option<u32> {
    use Operator::*;
    let ty = match data.operator {
        Store => body[data.raw[1]].ty,
        operator if operator.is_comparison() || operator == ExtractLane => body[data.raw[0]].ty,
        _ => data.ty,
    };
    let latency = machine.cost(data.operator, ty)?;
    Some(match data.operator {
        Bitcast | Truncate | SignExtend | ZeroExtend => 0,
        Fetch | Store => 1,
        Mul | MulHigh | UnsignedMulHigh | MulAddPairs | SumDistances | Div | Sqrt => latency.div_ceil(3),
        _ if ty.lane().is_float() && data.operator != Select => latency.div_ceil(4),
        _ => latency.max(1),
    })
}

/// The bits of a vector with these lanes.
pub(super) fn pack(lane: Type, value_of: impl Fn(u32) -> u128) -> u128 {
    (0..16 / lane.size()).fold(0, |bits, index| bits | (value_of(index) & lane.mask()) << (index * lane.bits()))
}

impl<'a> Vectors<'a> {
    pub fn new(body: &'a mut Body, machine: &'a dyn Machine, block: Block) -> Self {
        Vectors { body, machine, block, position: Position::UNKNOWN, cost: 0 }
    }

    pub fn has(&self, operator: Operator, lane: Type) -> bool {
        lane.vector().is_some_and(|ty| self.machine.cost(operator, ty).is_some())
    }

    pub fn emit(&mut self, data: TupleData) -> Option<Tuple> {
        self.cost += if data.operator == Operator::Bitcast { 0 } else { cost_of(self.body, self.machine, &data)? };
        Some(self.body.append(self.block, data.at(self.position)))
    }

    pub fn literal(&mut self, lane: Type, value_of: impl Fn(u32) -> u128) -> Option<Tuple> {
        Some(self.body.literal(lane.vector()?, pack(lane, value_of)))
    }

    /// An operator of two vectors. What the machine lacks is made of what it has, where that is short.
    pub fn binary(&mut self, operator: Operator, left: Tuple, right: Tuple) -> Option<Tuple> {
        use Operator::*;
        let (ty, lane) = (self.body[left].ty, self.body[left].ty.lane());
        let result = if operator.is_comparison() { ty.comparison() } else { ty };
        match operator {
            _ if self.has(operator, lane) || lane.is_float() => {
                self.emit(TupleData::new(operator, result, &[left, right]))
            }
            Min | Max | UnsignedMin | UnsignedMax => {
                let is_less =
                    self.binary(if matches!(operator, Min | Max) { Less } else { UnsignedLess }, left, right)?;
                let [chosen, other] = if matches!(operator, Min | UnsignedMin) { [left, right] } else { [right, left] };
                self.emit(TupleData::new(Select, ty, &[is_less, chosen, other]))
            }
            UnsignedLess => {
                let sign = self.literal(lane, |_| 1 << (lane.bits() - 1))?;
                let (left, right) = (self.binary(Xor, left, sign)?, self.binary(Xor, right, sign)?);
                self.binary(Less, left, right)
            }
            NotEqual | LessEqual | UnsignedLessEqual => {
                let opposite = self.binary(operator.negated_comparison()?.0, right, left)?;
                self.emit(TupleData::new(Not, ty, &[opposite]))
            }
            _ => None,
        }
    }

    pub fn each(&mut self, operator: Operator, lane: Type, parts: &[Tuple]) -> Option<Parts> {
        parts.iter().map(|&part| self.emit(TupleData::new(operator, lane.vector()?, &[part]))).collect()
    }

    pub fn pairwise(&mut self, operator: Operator, left: &[Tuple], right: &[Tuple]) -> Option<Parts> {
        left.iter().zip(right).map(|(&left, &right)| self.binary(operator, left, right)).collect()
    }

    /// The same values in lanes of type `lane`, which is twice as wide.
    pub fn widen(&mut self, operator: Operator, lane: Type, parts: &[Tuple]) -> Option<Parts> {
        let halves = parts.iter().flat_map(|&part| [(part, 0), (part, 1)]);
        halves
            .map(|(part, half)| self.emit(TupleData::new(operator, lane.vector()?, &[part]).with_immediate(half)))
            .collect()
    }

    /// The same values in lanes of type `lane`, which is half as wide.
    pub fn narrow(&mut self, operator: Operator, lane: Type, parts: &[Tuple]) -> Option<Parts> {
        parts.len().is_multiple_of(2).then_some(())?;
        parts.chunks(2).map(|pair| self.emit(TupleData::new(operator, lane.vector()?, pair))).collect()
    }

    /// The lanes of two vectors in turn, as lanes of type `lane`, which is twice as wide.
    pub fn interleave(&mut self, lane: Type, low: &[Tuple], high: &[Tuple]) -> Option<Parts> {
        let mut parts = Parts::new();
        for (&low, &high) in low.iter().zip(high) {
            for operator in [Operator::InterleaveLow, Operator::InterleaveHigh] {
                let mixed = self.binary(operator, low, high)?;
                parts.push(self.bitcast(mixed, lane.vector()?)?);
            }
        }
        Some(parts)
    }

    /// Doubles from signed words. A word with its sign flipped, as the low bits of 2^52, adds itself and 2^31 to that.
    pub fn words_to_doubles(&mut self, words: &[Tuple]) -> Option<Parts> {
        const TWO_TO_52: u128 = 0x4330 << 48;
        let repeated = |vector, count| Parts::from_elem(vector, count);
        let signs = repeated(self.literal(Type::I32, |_| 1 << 31)?, words.len());
        let exponents = repeated(self.literal(Type::I32, |_| TWO_TO_52 >> 32)?, words.len());
        let biases = repeated(self.literal(Type::F64, |_| TWO_TO_52 | 1 << 31)?, 2 * words.len());
        let flipped = self.pairwise(Operator::Xor, words, &signs)?;
        let biased = self.interleave(Type::F64, &flipped, &exponents)?;
        self.pairwise(Operator::Sub, &biased, &biases)
    }

    /// Lane `i` of the result is lane `source_of(i)` of the vector.
    pub fn shuffle(&mut self, vector: Tuple, source_of: impl Fn(u32) -> u32) -> Option<Tuple> {
        let ty = self.body[vector].ty;
        let digits = (0..ty.lanes()).fold(0, |digits, lane| digits | u64::from(source_of(lane)) << (4 * lane));
        self.emit(TupleData::new(Operator::Shuffle, ty, &[vector]).with_immediate(digits as i64))
    }

    pub fn bitcast(&mut self, vector: Tuple, ty: Type) -> Option<Tuple> {
        if self.body[vector].ty == ty {
            Some(vector)
        } else {
            self.emit(TupleData::new(Operator::Bitcast, ty, &[vector]))
        }
    }
}

//! Does a vector operation that the target lacks lane by lane, through memory.

use gem_il::internal::TupleData;
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::Lowering;

type Lanes = SmallVec<[Tuple; 16]>;

impl Lowering<'_> {
    pub(super) fn expand_by_lanes(&mut self, data: &TupleData, first: Type) -> Tuple {
        use Operator::*;
        let (lane, count, number) = (data.ty.lane(), data.ty.lanes() as usize, data.immediate as usize);
        let operands: SmallVec<[Lanes; 3]> =
            data.raw[..data.operator.arity()].iter().map(|&operand| self.lanes(operand)).collect();
        if data.operator == ExtractLane {
            return operands[0][number];
        }
        let resize = |this: &mut Self, value: Tuple, signed: bool| match lane.is_float() {
            true => this.convert(FloatToFloat, lane, value),
            false => this.resize(value, lane, signed),
        };
        let one_lane = |index: usize| match data.operator {
            Splat => operands[0][0],
            InsertLane => {
                if index == number {
                    operands[1][0]
                } else {
                    operands[0][index]
                }
            }
            Shuffle => operands[0][number >> (4 * index) & 15],
            InterleaveLow => operands[index % 2][index / 2],
            InterleaveHigh => operands[index % 2][(count + index) / 2],
            SignedWiden | UnsignedWiden => {
                resize(self, operands[0][number * count + index], data.operator == SignedWiden)
            }
            Narrow => resize(self, operands[2 * index / count][index % (count / 2)], false),
            DoublesToWords => self.convert(FloatToSigned, lane, operands[index / 2][index % 2]),
            Saturate | UnsignedSaturate => {
                let value = operands[2 * index / count][index % (count / 2)];
                let least = if data.operator == Saturate { -1 << (lane.bits() - 1) } else { 0 };
                let bounds = [least, least + lane.mask() as i64].map(|bound| self.integer(first.lane(), bound));
                let raised = self.binary(Max, value, bounds[0]);
                let confined = self.binary(Min, raised, bounds[1]);
                self.resize(confined, lane, false)
            }
            MulAddPairs | SumDistances => {
                let (group, is_product) = (operands[0].len() / count, data.operator == MulAddPairs);
                (index * group..(index + 1) * group).fold(self.integer(lane, 0), |sum, at| {
                    let [left, right] = [0, 1].map(|side| self.resize(operands[side][at], lane, is_product));
                    let term = self.binary(if is_product { Mul } else { Sub }, left, right);
                    let term = if is_product { term } else { self.convert(Abs, lane, term) };
                    self.binary(Add, sum, term)
                })
            }
            Select => {
                let [mask, set, clear] =
                    [0, 1, 2].map(|operand| self.reinterpret(operands[operand][index], first.lane()));
                let difference = self.binary(Xor, set, clear);
                let chosen = self.binary(And, difference, mask);
                self.binary(Xor, chosen, clear)
            }
            operator if operator.is_comparison() => {
                let truth = self.compare(operator, operands[0][index], operands[1][index]);
                self.resize(truth, lane, true)
            }
            operator => {
                let scalars: SmallVec<[Tuple; 3]> = operands.iter().map(|lanes| lanes[index]).collect();
                self.emit(TupleData::new(operator, lane, &scalars).with_flags(data.flags.only(Flags::PROMISES)))
            }
        };
        let (results, scratch): (Lanes, Tuple) = ((0..count).map(one_lane).collect(), self.scratch());
        for (index, result) in results.into_iter().enumerate() {
            self.store(scratch, index as i64 * i64::from(lane.size()), result);
        }
        self.fetch(data.ty, scratch, 0)
    }

    /// A scalar is its own only lane.
    fn lanes(&mut self, value: Tuple) -> Lanes {
        let (ty, lane) = (self.type_of(value), self.type_of(value).lane());
        if !ty.is_vector() {
            return Lanes::from_slice(&[value]);
        }
        if self.body[value].operator == Operator::Literal {
            let bits = self.body[value].bits();
            return (0..ty.lanes()).map(|index| self.body.literal(lane, bits >> (index * lane.bits()))).collect();
        }
        let scratch = self.scratch();
        self.store(scratch, 0, value);
        (0..ty.lanes()).map(|index| self.fetch(lane, scratch, (index * lane.size()).into())).collect()
    }
}

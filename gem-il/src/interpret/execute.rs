//! The interpreter's main loop: computations and control flow within one frame.

use super::{ARBITRARY, FaultKind, Frame, Host, Interpreter, Results, Step, Stop, Value};
use crate::evaluate::{Outcome, breaks_promise, outcome};
use crate::tuple::TupleData;
use crate::{Flags, Operator, Tuple, Type};

impl<'m> Interpreter<'m> {
    /// Runs until the frame above `depth` returns or cannot go on.
    pub(super) fn run(&mut self, host: &mut dyn Host, depth: usize) -> Step<Results> {
        while let Some(frame) = self.frame {
            let step = match frame.routine.tuples[frame.current].operator {
                Operator::Return => self.return_from(&frame, depth),
                _ => self.step(host, &frame).map(|()| None),
            };
            match step {
                Ok(None) => {}
                Ok(Some(results)) => return Ok(results),
                Err(Stop::Raised { payload, destination }) => self.unwind(payload, destination, depth)?,
                Err(Stop::LongJump { mark, value }) => self.long_jump(mark, value, depth)?,
                Err(stop) => return Err(stop),
            }
        }
        Ok(Results::new())
    }

    fn step(&mut self, host: &mut dyn Host, frame: &Frame<'m>) -> Step {
        use Operator::*;
        let data = &frame.routine.tuples[frame.current];
        if self.steps_left == 0 {
            return Err(self.fault(FaultKind::Limit, format!("the limit of {} steps is reached", self.options.steps)));
        }
        self.steps_left -= 1;
        let value = match data.operator {
            Jump | Branch | Switch => {
                return self.choose_successor(frame, data).map(|index| self.take_edge(frame, index));
            }
            Call => return self.start_call(host, frame, data),
            Check if self.operand(frame, data, 0)? == 0 => return self.fail_check(host, frame, data),
            Check => Value::default(),
            Raise => {
                let (payload, destination) = (self.address(frame, data, 0)?, self.address(frame, data, 1)?);
                return Err(Stop::Raised { payload, destination });
            }
            Unreachable => return Err(self.undefined("control reached a point that was promised to be unreachable")),
            Trap => return Err(self.fault(FaultKind::Trap, "the program trapped".into())),
            Caught => u128::from(self.caught[data.immediate as usize]).into(),
            NoAlias | Materialize | Opaque | Prefetch => self.value(frame, data.raw[0]),
            Result => self.values[self.result_slots(frame, data.raw[0]) + data.immediate as usize],
            operator if operator.is_pure() => self.compute(frame, data)?,
            _ => self.access_memory(host, frame, data)?.into(),
        };
        self.values[frame.values + frame.current.0 as usize] = value;
        self.advance(frame);
        Ok(())
    }

    #[inline]
    pub(super) fn value(&self, frame: &Frame<'_>, tuple: Tuple) -> Value {
        let data = &frame.routine.tuples[tuple];
        Value::from(match data.operator {
            Operator::Literal => data.bits(),
            Operator::LocalAddress => (frame.base + self.image.plans[frame.symbol].local_offsets[data.local()]).into(),
            Operator::GlobalAddress => self.image.addresses[data.symbol()].into(),
            Operator::Parameter => self.values[frame.arguments() + data.immediate as usize].bits & data.ty.mask(),
            Operator::Undefined => ARBITRARY & data.ty.mask(),
            _ => return self.values[frame.values + tuple.0 as usize],
        })
    }

    /// The bits of a value that an effect or a branch depends on.
    #[inline]
    pub(super) fn sound(&self, frame: &Frame<'_>, tuple: Tuple) -> Step<u128> {
        match self.value(frame, tuple) {
            Value { is_poison: true, .. } => Err(self.poison_used(frame, tuple)),
            value => Ok(value.bits),
        }
    }

    #[inline]
    pub(super) fn operand(&self, frame: &Frame<'_>, data: &TupleData, index: usize) -> Step<u128> {
        self.sound(frame, data.raw[index])
    }

    #[inline]
    pub(super) fn address(&self, frame: &Frame<'_>, data: &TupleData, index: usize) -> Step<u64> {
        self.operand(frame, data, index).map(|bits| bits as u64)
    }

    /// Follows poison back to a tuple that made it, as far as the frame's present values show.
    #[cold]
    fn poison_used(&self, frame: &Frame<'_>, tuple: Tuple) -> Stop {
        let routine = frame.routine;
        let cause_of =
            |&user: &Tuple| routine.operands(user).iter().copied().find(|&used| self.value(frame, used).is_poison);
        let origin = &routine.tuples
            [std::iter::successors(Some(tuple), cause_of).take(routine.tuples.len()).last().unwrap_or(tuple)];
        let place = self.module.show_location(routine.tables.positions[origin.position].location);
        let place = place.map_or(String::new(), |place| format!(" at {place}"));
        let (user, origin) = (routine.tuples[frame.current].operator.name(), origin.operator.name());
        self.undefined(format!(
            "`{user}` uses poison from the `{origin}`{place}, which overflowed or broke another promise"
        ))
    }

    fn compute(&mut self, frame: &Frame<'_>, data: &TupleData) -> Step<Value> {
        let arity = data.operator.arity();
        let (mut bits, mut poison) = ([0; 3], [false; 3]);
        for index in 0..arity {
            Value { bits: bits[index], is_poison: poison[index] } = self.value(frame, data.raw[index]);
        }
        let operand_type = frame.routine.tuples[data.raw[0]].ty;
        let result = match outcome(data.operator, data.ty, operand_type, data.immediate, &bits[..arity]) {
            Outcome::Value(result) | Outcome::SomeNan(result) => result,
            Outcome::Unspecified => ARBITRARY & data.ty.mask(),
            Outcome::Undefined if bits[1] == 0 => return Err(self.undefined("division by zero")),
            Outcome::Undefined => return Err(self.undefined("the quotient overflows")),
            Outcome::NotEvaluated => return Err(self.undefined("the module's nesting is not lowered")),
        };
        let is_poison =
            if poison == [false; 3] { false } else { self.spreads_poison(frame, data, operand_type, bits, poison)? };
        let is_broken = self.options.strict
            && data.flags != Flags::NONE
            && match data.operator {
                Operator::Truncate | Operator::SignExtend => {
                    crate::evaluate::resizing_breaks_promise(operand_type, data.ty, data.flags, bits[0])
                }
                operator => breaks_promise(operator, data.ty, data.flags, &bits[..arity]),
            };
        if is_broken && let Some(broken) = &mut self.broken_promises {
            broken.insert(frame.location());
            return Ok(Value { bits: result, is_poison });
        }
        Ok(Value { bits: result, is_poison: is_poison || is_broken })
    }

    /// Poison in an operand spreads, unless a `select`, or a Boolean `and` or `or`, is decided without that operand.
    fn spreads_poison(
        &self,
        frame: &Frame<'_>,
        data: &TupleData,
        ty: Type,
        bits: [u128; 3],
        poison: [bool; 3],
    ) -> Step<bool> {
        let has_sound = |value: u128| (0..2).any(|index| !poison[index] && bits[index] == value);
        Ok(match (data.operator, ty) {
            (Operator::Select, Type::Bool) => poison[0] || poison[2 - bits[0] as usize],
            (Operator::And, Type::Bool) => !has_sound(0),
            (Operator::Or, Type::Bool) => !has_sound(1),
            (Operator::Div | Operator::UnsignedDiv | Operator::Rem | Operator::UnsignedRem, _) if ty.is_integer() => {
                self.operand(frame, data, 1).map(|_| true)?
            }
            _ => true,
        })
    }

    fn choose_successor(&self, frame: &Frame<'_>, data: &TupleData) -> Step<usize> {
        match data.operator {
            Operator::Branch => Ok(1 - self.operand(frame, data, 0)? as usize),
            Operator::Switch => {
                let value = frame.routine.tuples[data.raw[0]].ty.normalize(self.operand(frame, data, 0)? as i64);
                let cases = &frame.routine.tables.switches[data.switch_table()];
                let case = cases.get(cases.partition_point(|case| case.high < value)).filter(|case| case.low <= value);
                Ok(case.map_or(0, |case| case.successor as usize))
            }
            _ => Ok(0),
        }
    }

    /// Moves on from the current tuple, which has ended normally.
    #[inline]
    pub(super) fn advance(&mut self, frame: &Frame<'m>) {
        if frame.routine.tuples[frame.current].flags.has(Flags::HANDLED) {
            self.take_edge(frame, 0);
        } else if let Some(running) = &mut self.frame {
            running.current = frame.next_from(frame.current.0 + 1);
        }
    }

    /// Goes to a successor of the current block. Its phis all read before any of them writes.
    pub(super) fn take_edge(&mut self, frame: &Frame<'m>, successor: usize) {
        let routine = frame.routine;
        let edge = routine.runs[frame.block].successors.start as usize + successor;
        let block = routine.edges[edge];
        let first = frame.next_from(routine.runs[block].tuples.start);
        let mut current = first;
        self.phi_values.clear();
        while routine.tuples[current].operator == Operator::Phi {
            let operand = routine.operands(current)[self.image.plans[frame.symbol].phi_operands[edge] as usize];
            self.phi_values.push(self.value(frame, operand));
            current = frame.next_from(current.0 + 1);
        }
        let mut phi = first;
        for &value in &self.phi_values {
            self.values[frame.values + phi.0 as usize] = value;
            phi = frame.next_from(phi.0 + 1);
        }
        if let Some(running) = &mut self.frame {
            (running.block, running.current) = (block, current);
        }
    }
}

impl Frame<'_> {
    /// The first tuple from `index` on that is not floating. The verifier saw to it that the block has one.
    #[inline]
    pub(super) fn next_from(&self, mut index: u32) -> Tuple {
        while self.routine.tuples[Tuple(index)].operator.is_floating() {
            index += 1;
        }
        Tuple(index)
    }
}

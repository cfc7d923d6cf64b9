//! The interpreter's calls, returns and unwinding.

use smallvec::SmallVec;

use super::{ARBITRARY, FaultKind, Frame, Host, Interpreter, Mark, Results, Step, Stop, Value};
use crate::routine::Block;
use crate::signature::{Passed, SignatureData, SignatureId};
use crate::tuple::TupleData;
use crate::{Flags, Operator, Symbol, Tuple, Type};

type Slots = SmallVec<[u128; 8]>;

/// The value stack may have this many entries for each byte of the program's stack.
const VALUES_PER_STACK_BYTE: u64 = 1;

impl<'m> Interpreter<'m> {
    pub(super) fn start_call(&mut self, host: &mut dyn Host, frame: &Frame<'m>, data: &TupleData) -> Step {
        let operands = frame.routine.operands(frame.current);
        let arguments = operands[1..].iter().map(|&operand| self.sound(frame, operand)).collect::<Step<Slots>>()?;
        let (target, address) = (&frame.routine.tuples[operands[0]], self.sound(frame, operands[0])? as u64);
        let callee = match target.operator {
            Operator::GlobalAddress => self.image.targets[target.symbol()],
            _ => self.image.routine_at.get(&address).copied().unwrap_or(Symbol::NONE),
        };
        if self.module.symbols.get(callee).is_some_and(|entry| entry.routine().is_some()) {
            let signature = &self.module.signatures[data.signature()];
            return self.enter(host, callee, signature, &arguments, data.flags.has(Flags::MUST_TAIL));
        }
        let results = self.call_outside(host, (callee, address), data.signature(), &arguments)?;
        self.resume(&results)
    }

    fn call_outside(
        &mut self,
        host: &mut dyn Host,
        callee: (Symbol, u64),
        signature: SignatureId,
        slots: &[u128],
    ) -> Step<Results> {
        match (self.module.symbols.get(callee.0), callee.1) {
            (Some(entry), 0) => {
                return Err(self.fault(FaultKind::Unsupported, format!("`{}` is not defined", entry.name)));
            }
            (None, 0) => return Err(self.undefined("a call of a null address")),
            _ => {}
        }
        let results = host.call(self, callee, signature, slots)?;
        if let Some(audit) = self.audit.as_mut().filter(|_| self.module.signatures[signature].call_type() == Type::Ptr)
        {
            audit.forget_outside_memory();
        }
        Ok(results)
    }

    pub(super) fn fail_check(&mut self, host: &mut dyn Host, frame: &Frame<'m>, check: &TupleData) -> Step {
        let (location, callee) = (frame.location(), self.image.targets[check.symbol()]);
        let file = self.image.file_name(self.module, host, location.file)?;
        let mut arguments = Slots::from_slice(&[(check.immediate as u32).into(), file.into(), location.line.into()]);
        let signature = self.module.signature_of(callee);
        arguments.resize(signature.argument_slots.len(), 0);
        if self.module.symbols[callee].routine().is_some() {
            return self.enter(host, callee, signature, &arguments, false);
        }
        let outside = (callee, self.image.addresses[callee]);
        let results = self.call_outside(host, outside, self.module.symbols[callee].signature, &arguments)?;
        self.resume(&results)
    }

    /// Starts a frame for a routine that has a body. `call` is the signature that the caller used.
    pub(super) fn enter(
        &mut self,
        host: &mut dyn Host,
        callee: Symbol,
        call: &SignatureData,
        given: &[u128],
        is_tail: bool,
    ) -> Step {
        let Some(routine) = self.module.symbols[callee].routine() else { return Ok(()) };
        let own = self.module.signature_of(callee);
        let mut arguments = Slots::from_slice(given);
        arguments.resize(given.len().max(own.argument_slots.len()).max(call.argument_slots.len()), ARBITRARY);
        let area = self.pack_arguments(host, call, own.signature.named, &arguments)?;
        if is_tail {
            self.leave();
        }
        let start = self.claim_stack(self.stack_top(), area.bytes.len() as u64, area.alignment)?;
        self.write_untracked(host, start, &area.bytes)?;
        area.copies.iter().for_each(|&(slot, offset)| arguments[slot] = (start + offset).into());
        let (size, alignment) = (self.image.plans[callee].size, self.image.plans[callee].alignment);
        let base = self.claim_stack(start + area.bytes.len() as u64, size, alignment)?;

        let values = self.frame.map_or(0, |caller| self.values_end(&caller));
        self.activations += 1;
        let mut frame = Frame {
            symbol: callee,
            routine,
            serial: self.activations,
            block: Block::ENTRY,
            current: Tuple(0),
            values,
            base,
            top: base + size,
            unnamed: start + area.unnamed,
        };
        frame.current = frame.next_from(routine.runs[Block::ENTRY].tuples.start);
        self.reserve_values(self.values_end(&frame))?;
        let slots = &mut self.values[frame.arguments()..][..own.argument_slots.len()];
        slots.iter_mut().zip(arguments).for_each(|(slot, bits)| *slot = bits.into());
        self.callers.extend(self.frame.replace(frame));
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        self.frame = self.callers.pop();
    }

    fn stack_top(&self) -> u64 {
        self.frame.map_or(self.image.stack.start, |frame| frame.top)
    }

    /// The address of `size` fresh bytes of stack, at or above `top`.
    pub(super) fn claim_stack(&mut self, top: u64, size: u64, alignment: u64) -> Step<u64> {
        let start = top.next_multiple_of(alignment);
        if start.saturating_add(size) > self.image.stack.end {
            return Err(self.stack_overflow());
        }
        self.audit.iter_mut().for_each(|audit| audit.forget(start, size));
        Ok(start)
    }

    fn stack_overflow(&self) -> Stop {
        self.fault(FaultKind::Limit, format!("the stack of {} bytes is used up", self.options.stack_size))
    }

    fn reserve_values(&mut self, end: usize) -> Step {
        if end as u64 > self.options.stack_size * VALUES_PER_STACK_BYTE {
            return Err(self.stack_overflow());
        }
        self.values.resize(end.max(self.values.len()), Value::default());
        Ok(())
    }

    /// After a frame's arguments come the slots of its calls that have several results.
    fn values_end(&self, frame: &Frame<'_>) -> usize {
        frame.arguments() + self.image.plans[frame.symbol].extra_values
    }

    /// Where the result slots of a call with several lie on the value stack.
    pub(super) fn result_slots(&self, frame: &Frame<'_>, call: Tuple) -> usize {
        frame.arguments() + self.image.plans[frame.symbol].result_slots[&call]
    }

    /// Gives the results if the frame is the one above `depth`; else the caller goes on.
    pub(super) fn return_from(&mut self, frame: &Frame<'m>, depth: usize) -> Step<Option<Results>> {
        if self.module.symbols[frame.symbol].attributes.no_return {
            return Err(self.undefined("a routine that was promised never to return returns"));
        }
        let operands = frame.routine.operands(frame.current).iter();
        let results = operands.map(|&operand| self.sound(frame, operand)).collect::<Step<Results>>()?;
        self.leave();
        if self.depth() == depth { Ok(Some(results)) } else { self.resume(&results).map(|()| None) }
    }

    /// Goes on after the call that the running frame waits for.
    fn resume(&mut self, results: &[u128]) -> Step {
        let Some(frame) = self.frame else { return Ok(()) };
        let data = &frame.routine.tuples[frame.current];
        if data.operator != Operator::Call {
            return Err(self.undefined("the routine of a failed check returns"));
        }
        let types = &self.module.signatures[data.signature()].result_slots;
        let first = if types.len() > 1 {
            self.result_slots(&frame, frame.current)
        } else {
            frame.values + frame.current.0 as usize
        };
        for (slot, ty) in types.iter().enumerate() {
            self.values[first + slot] = (results.get(slot).unwrap_or(&ARBITRARY) & ty.mask()).into();
        }
        self.advance(&frame);
        Ok(())
    }

    /// Goes to the innermost handler in the frames above `depth`.
    pub(super) fn unwind(&mut self, payload: u64, destination: u64, depth: usize) -> Step {
        self.caught = [payload, destination];
        while let Some(frame) = self.frame.filter(|_| self.depth() > depth) {
            if frame.routine.tuples[frame.current].flags.has(Flags::HANDLED) {
                self.take_edge(&frame, frame.routine.successors(frame.block).len() - 1);
                return Ok(());
            }
            if self.module.symbols[frame.symbol].attributes.no_raise {
                return Err(self.undefined("an exception leaves a routine that was promised to raise none"));
            }
            self.leave();
        }
        Err(Stop::Raised { payload, destination })
    }

    pub(super) fn long_jump(&mut self, mark: Mark, value: u128, depth: usize) -> Step {
        let [serial, place, top] = mark;
        let (block, current) = (Block((place >> 32) as u32), Tuple(place as u32));
        let is_target = |frame: &Frame<'_>| {
            frame.serial == serial
                && frame.routine.runs.get(block).is_some_and(|run| run.tuples.contains(&current.0))
                && (frame.base..=self.image.stack.end).contains(&top)
        };
        let Some(index) = self.callers.iter().chain(&self.frame).position(is_target) else {
            return Err(self.undefined("a long jump to a routine that has returned"));
        };
        if index < depth {
            return Err(Stop::LongJump { mark, value });
        }
        (index + 1..self.depth()).for_each(|_| self.leave());
        self.frame = self.frame.map(|frame| Frame { block, current, top, ..frame });
        self.resume(&[value])
    }

    /// Gathers what a callee gets in memory: copies of its large aggregates, and then its unnamed arguments.
    fn pack_arguments(
        &mut self,
        host: &mut dyn Host,
        call: &SignatureData,
        named: Option<u32>,
        slots: &[u128],
    ) -> Step<Area> {
        let mut area = Area { bytes: Vec::new(), alignment: 16, copies: Vec::new(), unnamed: 0 };
        let named = named.map_or(usize::MAX, |count| count as usize);
        for (index, formal) in call.signature.parameters.iter().enumerate() {
            let first = call.first_slot[index] as usize;
            if index == named {
                area.unnamed = area.append(0, 16);
            }
            match formal.passed {
                Passed::Scalar(_) if index < named => {}
                Passed::Scalar(ty) => {
                    let offset = area.append(ty.size().into(), ty.size());
                    area.put(offset, ty, slots[first]);
                }
                Passed::Aggregate(layout) => match &self.module.layouts[layout] {
                    layout if layout.size > self.options.stack_size => return Err(self.stack_overflow()),
                    layout if let Some(pieces) = &layout.pieces => {
                        let offset = if index < named { continue } else { area.append(layout.size, layout.alignment) };
                        for (piece, &bits) in pieces.iter().zip(&slots[first..]) {
                            area.put(offset + u64::from(piece.offset), piece.ty, bits);
                        }
                    }
                    layout => {
                        let offset = area.append(layout.size, layout.alignment);
                        self.read_untracked(
                            host,
                            slots[first] as u64,
                            &mut area.bytes[offset as usize..][..layout.size as usize],
                        )?;
                        area.copies.push((first, offset));
                    }
                },
            }
        }
        Ok(area)
    }
}

struct Area {
    bytes: Vec<u8>,
    alignment: u64,
    /// The slots that are to point to a copy, with its offset.
    copies: Vec<(usize, u64)>,
    /// The offset of the first unnamed argument.
    unnamed: u64,
}

impl Area {
    fn append(&mut self, size: u64, alignment: u32) -> u64 {
        let offset = (self.bytes.len() as u64).next_multiple_of(alignment.into());
        self.bytes.resize((offset + size.next_multiple_of(8)) as usize, 0);
        self.alignment = self.alignment.max(alignment.into());
        offset
    }

    fn put(&mut self, offset: u64, ty: Type, bits: u128) {
        let size = ty.size() as usize;
        self.bytes[offset as usize..][..size].copy_from_slice(&bits.to_le_bytes()[..size]);
    }
}

//! The routine's own frame: its arguments, its returns, and the addresses that are computed once on entry.

use gem_il::internal::{Passed, TupleData};
use gem_il::{Layout, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::passing::{Area, Contents, Outbound};
use super::{Fate, Lowering, STACK_ALIGNMENT, Site, address, step};
use crate::convention::{Passing, Place, extent};

impl Lowering<'_> {
    pub(super) fn lower_entry(&mut self) {
        let (module, declared) = (self.unit.module, self.body.tuples.len());
        let (signature, plan) = (module.signature_of(self.body.symbol), self.own_plan());
        let mut slots: SmallVec<[Tuple; 8]> = SmallVec::new();
        if let Passing::Address(place) = plan.result {
            self.result_address = self.receive_part(place, Type::Ptr);
        }
        if signature.result_in_memory {
            slots.push(self.result_address);
        }
        for (formal, passing) in signature.signature.parameters.iter().zip(&plan.arguments) {
            self.receive(formal.passed, passing, &mut slots);
        }
        let has_over_aligned = self.body.tables.locals.values().iter().any(|local| local.alignment > STACK_ALIGNMENT);
        for tuple in self.body.tuples.keys().take(declared) {
            let data = &self.body[tuple];
            let value = match data.operator {
                Operator::Parameter => slots[data.immediate as usize],
                Operator::LocalAddress if has_over_aligned => {
                    let local = &self.body.tables.locals[data.local()];
                    if local.alignment <= STACK_ALIGNMENT {
                        continue;
                    }
                    self.temporary(local.size, local.alignment)
                }
                Operator::GlobalAddress
                    if self.unit.support.has_thread_locals && module.symbols[data.symbol()].attributes.thread_local =>
                {
                    let symbol = data.reference;
                    let address = self.machine_step(step::THREAD_ADDRESS, Type::Ptr, &[]);
                    self.body[address].reference = symbol;
                    address
                }
                Operator::VaStart if self.unnamed_arguments == Tuple::NONE => {
                    self.unnamed_arguments = self.unit.target.save_unnamed_arguments(self, &plan);
                    continue;
                }
                _ => continue,
            };
            self.body.replace(tuple, value);
        }
    }

    pub(super) fn machine_step(&mut self, number: i64, ty: Type, operands: &[Tuple]) -> Tuple {
        let data = self.body.with_list(TupleData::new(Operator::MachineStep, ty, &[]), operands);
        self.append(data.with_immediate(number))
    }

    fn receive_part(&mut self, place: Place, ty: Type) -> Tuple {
        match place {
            Place::Register(register) => self.entry_register(register, ty),
            Place::Stack(offset) => {
                let incoming = self.machine_address(address::INCOMING, 0);
                self.fetch(ty, incoming, offset.into())
            }
            Place::Unallocated => self.body.undefined(ty),
        }
    }

    /// Appends the slots of one parameter.
    fn receive(&mut self, passed: Passed, passing: &Passing, slots: &mut SmallVec<[Tuple; 8]>) {
        let (size, alignment) = extent(self.unit.module, passed);
        let contents = match *passing {
            Passing::Address(place) => Contents::Memory(self.receive_part(place, Type::Ptr)),
            Passing::Value { ref parts, rest } => {
                let pieces = parts.iter().map(|part| (part.offset, self.receive_part(part.place, part.ty))).collect();
                match rest {
                    None => Contents::Pieces(pieces),
                    Some((from, offset)) => {
                        let incoming = self.machine_address(address::INCOMING, 0);
                        let rest = self.binary_literal(Operator::Add, incoming, offset.into());
                        if from == 0 && alignment <= STACK_ALIGNMENT {
                            Contents::Memory(rest)
                        } else {
                            let whole = self.temporary(size, alignment.max(8));
                            self.write_contents(&Contents::Pieces(pieces), whole, 0, from.into(), 8);
                            self.write_contents(&Contents::Memory(rest), whole, from.into(), size - u64::from(from), 8);
                            Contents::Memory(whole)
                        }
                    }
                }
            }
        };
        self.append_slots(passed, &contents, slots);
    }

    pub(super) fn lower_return(&mut self, tuple: Tuple) -> Fate {
        let (signature, plan) = (self.unit.module.signature_of(self.body.symbol), self.own_plan());
        let (passed, mut outbound) = (signature.signature.result.passed, Outbound::default());
        if !signature.result_in_memory {
            let slots: SmallVec<[Tuple; 4]> = self.body.operands(tuple).collect();
            let contents = self.contents_of(passed, &slots);
            if let Passing::Address(_) = plan.result {
                let (size, alignment) = extent(self.unit.module, passed);
                self.write_contents(&contents, self.result_address, 0, size, alignment);
            } else {
                self.send(passed, &contents, &plan.result, Area::Outgoing, &mut outbound);
            }
        }
        if let (Passing::Address(_), Some(register)) = (&plan.result, plan.result_address) {
            outbound.push(register, self.result_address);
        }
        let data = self.body.with_list(TupleData::new(Operator::Return, Type::Void, &[]), &outbound.values);
        self.append(data.with_immediate(self.lowered.sites.len() as i64));
        self.lowered.sites.push(Site { arguments: outbound.registers, ..Site::default() });
        Fate::Done
    }

    pub(super) fn lower_argument_list(&mut self, data: &TupleData) -> Fate {
        let (target, list) = (self.unit.target, data.raw[0]);
        match data.operator {
            Operator::VaStart => {
                let plan = self.own_plan();
                target.start_argument_list(self, &plan, self.unnamed_arguments, list);
            }
            Operator::VaArg => {
                let address = target.next_argument(self, list, Passed::Scalar(data.ty));
                return Fate::Becomes(self.fetch(data.ty, address, 0));
            }
            _ => {
                let passed = Passed::Aggregate(Layout(data.reference));
                let (address, (size, alignment)) =
                    (target.next_argument(self, list, passed), extent(self.unit.module, passed));
                self.write_contents(&Contents::Memory(address), data.raw[1], 0, size, alignment.min(8));
            }
        }
        Fate::Done
    }

    /// What stays is a `stack_allocate` of a multiple of the stack's alignment.
    pub(super) fn lower_stack_allocate(&mut self, data: &TupleData) -> Fate {
        (self.lowered.allocates_stack, self.lowered.needs_frame_pointer) = (true, true);
        let alignment = (data.immediate as u32).max(STACK_ALIGNMENT);
        let padded = self.binary_literal(Operator::Add, data.raw[0], (alignment - STACK_ALIGNMENT).into());
        let size = self.align(padded, STACK_ALIGNMENT);
        let start = self.append(TupleData::new(Operator::StackAllocate, Type::Ptr, &[size]));
        Fate::Becomes(if alignment > STACK_ALIGNMENT { self.align(start, alignment) } else { start })
    }
}

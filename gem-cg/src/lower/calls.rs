//! Turns calls into `machine_call`s, whose operands and results each have a register.

use std::sync::Arc;

use gem_il::internal::{Block, Handle, Passed, SignatureData, SignatureId, TupleData};
use gem_il::{Flags, Formal, Operator, Signature, Symbol, Tuple, Type};
use smallvec::SmallVec;

use super::passing::{Area, Contents, Outbound};
use super::{Fate, Lowering, Site, address, step};
use crate::convention::{CallPlan, Part, Passing, Place, extent};
use crate::helper::Helper;

type Slots = SmallVec<[Tuple; 8]>;

struct Call<'a> {
    callee: Tuple,
    signature: &'a SignatureData,
    plan: &'a CallPlan,
    slots: &'a [Tuple],
    /// `HANDLED`, `TAIL` or neither.
    flags: Flags,
    /// Whether the call graph has this call, so that the callee's code may be asked about.
    is_in_source: bool,
}

impl Lowering<'_> {
    fn plan(&mut self, id: SignatureId) -> Arc<CallPlan> {
        let (module, plans) = (self.unit.module, &mut self.lowered.plans);
        plans.resize(module.signatures.len(), None);
        let make = || Arc::new(self.unit.target.plan_call(module, &module.signatures[id].signature));
        plans[id.index()].get_or_insert_with(make).clone()
    }

    pub(super) fn own_plan(&mut self) -> Arc<CallPlan> {
        self.plan(self.unit.module.symbols[self.body.symbol].signature)
    }

    pub(super) fn lower_call(&mut self, tuple: Tuple) -> Fate {
        let results = self.call_as_written(tuple, self.body[tuple].flags.only(Flags::HANDLED));
        if let [only] = results[..] {
            return Fate::Becomes(only);
        }
        if !results.is_empty() {
            self.lowered.call_results.insert(tuple, results.into_iter().collect());
        }
        Fate::Done
    }

    fn call_as_written(&mut self, tuple: Tuple, flags: Flags) -> Slots {
        let id = self.body[tuple].signature();
        let (signature, plan) = (&self.unit.module.signatures[id], self.plan(id));
        let operands: Slots = self.body.operands(tuple).collect();
        self.call(&Call {
            callee: operands[0],
            signature,
            plan: &plan,
            slots: &operands[1..],
            flags,
            is_in_source: true,
        })
    }

    /// Calls a routine of the module with its declared signature.
    pub(super) fn call_symbol(&mut self, routine: Symbol, slots: &[Tuple], flags: Flags) -> Slots {
        let (callee, id) = (self.body.global_address(routine), self.unit.module.symbols[routine].signature);
        let (signature, plan) = (&self.unit.module.signatures[id], self.plan(id));
        self.call(&Call { callee, signature, plan: &plan, slots, flags, is_in_source: false })
    }

    pub(super) fn call_helper(&mut self, name: &str, result: Type, slots: &[Tuple]) -> Tuple {
        let target = self.unit.target;
        target
            .replace_helper(self, name, result, slots)
            .unwrap_or_else(|| self.call_helper_with(name, result, slots, |_| {}))
    }

    /// Calls a helper by the usual convention as `adjust` changes it.
    pub fn call_helper_with(
        &mut self,
        name: &str,
        result: Type,
        slots: &[Tuple],
        adjust: impl FnOnce(&mut CallPlan),
    ) -> Tuple {
        let Some(helper) = Helper::named(name) else {
            self.refuse(format!("it needs `{name}`, which the target's library lacks"));
            return self.body.undefined(result);
        };
        let declared = Signature::new(slots.iter().map(|&slot| Formal::signed(self.type_of(slot))), result);
        let mut plan = self.unit.target.plan_call(self.unit.module, &declared);
        adjust(&mut plan);
        let signature = SignatureData::new(declared, &self.unit.module.layouts);
        let callee = self.machine_address(address::HELPER, helper.0);
        let call = Call { callee, signature: &signature, plan: &plan, slots, flags: Flags::NONE, is_in_source: false };
        self.call(&call).first().copied().unwrap_or(callee)
    }

    /// Gives the result slots. A call with a handler ends the current block, which has its two successors.
    fn call(&mut self, call: &Call) -> Slots {
        let (outbound, result_address) = self.send_arguments(call);
        let (is_tail, is_handled) = (call.flags.has(Flags::TAIL), call.flags.has(Flags::HANDLED));
        let mut site =
            Site { arguments: outbound.registers, results: SmallVec::new(), clobbers: self.description.volatile };
        if self.body[call.callee].operator == Operator::GlobalAddress {
            let callee = self.body[call.callee].symbol();
            self.lowered.has_call_that_returns_twice |= self.unit.module.symbols[callee].attributes.returns_twice;
            if call.is_in_source && !is_handled && self.unit.settings.optimize && self.unit.is_final(callee) {
                site.clobbers = (self.clobbers)(callee).unwrap_or(site.clobbers);
            }
        }
        let mut data = TupleData::new(Operator::MachineCall, Type::Void, &[]).with_flags(call.flags);
        data.set_list(&mut self.body.lists, std::iter::once(call.callee).chain(outbound.values));
        self.append(data.with_immediate(self.lowered.sites.len() as i64));
        let number = self.lowered.sites.len();
        self.lowered.sites.push(site);
        let mut slots = Slots::new();
        if is_tail {
            return slots;
        }
        self.lowered.outgoing_size = self.lowered.outgoing_size.max(call.plan.stack_size);
        if is_handled {
            self.current = self.body.split_edge_at(self.current, 0, 0);
            self.body[self.current].tuples.clear();
        }
        let contents = match &call.plan.result {
            Passing::Address(_) => Contents::Memory(result_address),
            Passing::Value { parts, .. } => {
                Contents::Pieces(parts.iter().map(|part| (part.offset, self.take_result(number, part))).collect())
            }
        };
        if !call.signature.result_in_memory {
            self.append_slots(call.signature.signature.result.passed, &contents, &mut slots);
        }
        if is_handled {
            self.append(TupleData::new(Operator::Jump, Type::Void, &[]));
        }
        slots
    }

    fn take_result(&mut self, site: usize, part: &Part) -> Tuple {
        let Place::Register(register) = part.place else { return self.machine_step(step::TAKE_RESULT, part.ty, &[]) };
        let value = self.side_value(part.ty);
        self.lowered.sites[site].results.push((register, value));
        value
    }

    /// Also gives the address of a result in memory.
    fn send_arguments(&mut self, call: &Call) -> (Outbound, Tuple) {
        let (signature, mut outbound, mut result_address) = (call.signature, Outbound::default(), Tuple::NONE);
        let area = if call.flags.has(Flags::TAIL) { Area::Incoming } else { Area::Outgoing };
        if let Passing::Address(place) = call.plan.result {
            let (size, alignment) = extent(self.unit.module, signature.signature.result.passed);
            result_address = match area {
                _ if signature.result_in_memory => call.slots[0],
                Area::Incoming => self.result_address,
                Area::Outgoing => self.temporary(size, alignment),
            };
            self.send_part(result_address, place, area, &mut outbound);
        }
        let mut arguments: SmallVec<[Contents; 8]> = SmallVec::new();
        for (index, formal) in signature.signature.parameters.iter().enumerate() {
            arguments.push(match self.contents_of(formal.passed, &call.slots[signature.slots_of(index)]) {
                // It may lie among the arguments that are about to be overwritten.
                memory @ Contents::Memory(_) if area == Area::Incoming => {
                    Contents::Memory(self.copy_to_frame(formal.passed, &memory))
                }
                contents => contents,
            });
        }
        for ((formal, contents), passing) in
            signature.signature.parameters.iter().zip(&arguments).zip(&call.plan.arguments)
        {
            self.send(formal.passed, contents, passing, area, &mut outbound);
        }
        if let Some((register, number)) = call.plan.hidden_argument {
            outbound.push(register, self.integer(Type::I32, number));
        }
        (outbound, result_address)
    }

    /// Ends the block with a jump to the callee if that is possible; `rest` are the tuples after the call.
    pub(super) fn try_tail_call(&mut self, call: Tuple, rest: &[Tuple]) -> bool {
        let data = self.body[call];
        let is_guaranteed = data.flags.has(Flags::MUST_TAIL);
        if !is_guaranteed && (!self.unit.settings.optimize || !self.returns_results(call, rest)) {
            return false;
        }
        let (own, plan) = (self.own_plan(), self.plan(data.signature()));
        let needs_copy = plan.arguments.iter().any(|passing| matches!(passing, Passing::Address(_)));
        if needs_copy || plan.stack_size > own.stack_size {
            if is_guaranteed {
                self.refuse("the arguments of a guaranteed tail call need more stack than the routine's own".into());
            }
            return false;
        }
        if !is_guaranteed && (plan.stack_size > 0 || !self.results_agree(call, &own, &plan)) {
            return false;
        }
        self.call_as_written(call, Flags::TAIL);
        let end = self.body[self.current].tuples.len();
        self.body.end_as_unreachable(self.current, end);
        true
    }

    fn results_agree(&self, call: Tuple, own: &CallPlan, plan: &CallPlan) -> bool {
        let module = self.unit.module;
        let (ours, theirs) = (module.signature_of(self.body.symbol), &module.signatures[self.body[call].signature()]);
        match &plan.result {
            Passing::Value { parts, .. } if ours.signature.result.passed == Passed::Scalar(Type::Void) => {
                parts.iter().all(|part| part.place != Place::Unallocated)
            }
            _ if theirs.result_in_memory && self.body.operand(call, 1) != self.result_address => false,
            result => *result == own.result && ours.signature.result.passed == theirs.signature.result.passed,
        }
    }

    /// Whether the routine returns right after the call, with the call's results or with none.
    fn returns_results(&self, call: Tuple, rest: &[Tuple]) -> bool {
        let body = &*self.body;
        let Some(mut last) = rest.iter().copied().find(|&tuple| body[tuple].operator != Operator::Result) else {
            return false;
        };
        let mut join = Block::NONE;
        if body[last].operator == Operator::Jump {
            join = body[self.current].successors[0];
            let [only] = body[join].tuples[..] else { return false };
            last = only;
        }
        let is_result = |(slot, mut value): (usize, Tuple)| {
            if body[value].operator == Operator::Phi && body.block_of[value] == join {
                value = body.operand(value, body.predecessor_index(self.current, join));
            }
            let data = &body[value];
            value == call
                || data.operator == Operator::Result
                    && data.raw[0] == call
                    && rest.contains(&value)
                    && data.immediate == slot as i64
        };
        body[last].operator == Operator::Return && body.operands(last).enumerate().all(is_result)
    }
}

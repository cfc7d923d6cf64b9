//! Gives scalars locals of their own when they lie in one that must stay in memory because it is also indexed, such as
//! the frame record of a routine whose nested routines were inlined, or a record with a length and a buffer.
//! A scalar leaves only if the `Oracle` says that no indexed access, copy or fill of its local can interfere with it.
//!
//! Needs: dominators. Preserves: the flow graph.
//! Cost: one walk of the routine if it has an oracle and a local larger than a scalar, and a sort of the accesses.

use gem_il::internal::{Arrange, Body, LocalData, LocalId, Table, VariablePart};
use gem_il::{Classes, Flags, Module, Operator, Tuple, Type};

use crate::context::{Changed, Context};

/// No scalar is larger.
const SCALAR_SIZE: u64 = 8;

/// A fetch or store at a known offset.
#[derive(Clone, Copy)]
struct Access {
    local: LocalId,
    start: i64,
    ty: Type,
    tuple: Tuple,
}

#[derive(Clone, Default)]
struct Uses {
    escapes: bool,
    is_indexed: bool,
    /// What its accesses at unknown offsets, and its copies and fills, read or write.
    classes: Classes,
}

#[derive(Default)]
struct Scratch {
    /// The local that an address points into, and the offset if that is known.
    addresses: Table<Tuple, Option<(LocalId, Option<i64>)>>,
    uses: Table<LocalId, Uses>,
    accesses: Vec<Access>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let module = context.unit.module;
    if module.answers.oracles == 0 || body.tables.locals.values().iter().all(|local| local.size <= SCALAR_SIZE) {
        return Changed::Nothing;
    }
    let dominators = context.dominators(body);
    context.with_scratch(|scratch: &mut Scratch, _| {
        scratch.start(body);
        let order = dominators.reverse_postorder();
        order.iter().flat_map(|&block| &body[block].tuples).for_each(|&tuple| scratch.visit(module, body, tuple));
        for &phi in order.iter().flat_map(|&block| &body[block].phis).filter(|&&phi| body[phi].ty == Type::Ptr) {
            body.operands(phi).for_each(|operand| scratch.escape(operand));
        }
        scratch.peel(module, body)
    })
}

impl Scratch {
    fn start(&mut self, body: &Body) {
        self.uses.reset(body.tables.locals.len(), Uses::default());
        self.accesses.clear();
        self.addresses.clear();
        let addresses = body
            .tuples
            .values()
            .iter()
            .map(|data| (data.operator == Operator::LocalAddress).then(|| (data.local(), Some(0))));
        self.addresses.entries_mut().extend(addresses);
    }

    fn escape(&mut self, value: Tuple) {
        if let Some((local, _)) = self.addresses[value] {
            self.uses[local].escapes = true;
        }
    }

    fn visit(&mut self, module: &Module, body: &Body, tuple: Tuple) {
        let data = &body[tuple];
        let addresses = match data.operator {
            Operator::Offset => {
                let step = body.integer_value(body.operand(tuple, 1));
                let moved = |(local, offset): (_, Option<i64>)| {
                    (local, offset.zip(step).and_then(|(offset, step)| offset.checked_add(step)))
                };
                return self.addresses[tuple] = self.addresses[body.operand(tuple, 0)].map(moved);
            }
            _ if data.flags.has(Flags::VOLATILE) => 0,
            Operator::Fetch | Operator::Store | Operator::FillMemory => 1,
            Operator::CopyMemory | Operator::CompareMemory => 2,
            _ => 0,
        };
        body.operands(tuple).skip(addresses).for_each(|operand| self.escape(operand));
        for (local, offset) in body.operands(tuple).take(addresses).filter_map(|address| self.addresses[address]) {
            let ty = if data.operator == Operator::Store { body[body.operand(tuple, 1)].ty } else { data.ty };
            if let (Operator::Fetch | Operator::Store, Some(offset)) = (data.operator, offset) {
                self.accesses.push(Access { local, start: offset.saturating_add(data.immediate), ty, tuple });
            } else {
                let (uses, answer) = (&mut self.uses[local], module.answers.of(data.tag()));
                uses.is_indexed |= offset.is_none();
                uses.classes.union_with(&answer.reads);
                uses.classes.union_with(&answer.writes);
            }
        }
    }

    fn peel(&mut self, module: &Module, body: &mut Body) -> Changed {
        let uses = &self.uses;
        self.accesses.retain(|access| uses[access.local].is_indexed && !uses[access.local].escapes);
        self.accesses.arrange_by_key(|access| (access.local, access.start));
        let (mut changed, mut rest) = (Changed::Nothing, &self.accesses[..]);
        while let Some(&first) = rest.first() {
            let mut end = i64::MIN;
            let overlaps = |access: &&Access| {
                let overlaps = access.local == first.local && (access.start == first.start || access.start < end);
                end = end.max(access.start.saturating_add(access.ty.size().into()));
                overlaps
            };
            let group;
            (group, rest) = rest.split_at(rest.iter().take_while(overlaps).count());
            let is_apart = |access: &Access| {
                let (data, others) = (&body[access.tuple], &uses[first.local].classes);
                let answer = module.answers.of(data.tag());
                // Memory of no class is filled by untagged writes, which are not seen to interfere with it.
                let own = if data.operator == Operator::Store { &answer.writes } else { &answer.reads };
                (access.start, access.ty) == (first.start, first.ty) && !own.is_empty() && !own.overlaps(others)
            };
            if group.iter().all(is_apart) {
                move_out(module, body, group);
                changed = Changed::Tuples;
            }
        }
        changed
    }
}

/// Points the accesses of one scalar to a new local.
fn move_out(module: &Module, body: &mut Body, accesses: &[Access]) {
    let Access { local, start, ty, .. } = accesses[0];
    let holds = body.tables.locals[local].holds.map(|part| {
        let member = module.debug.variables[part.variable].members.iter().find(|member| member.1 as i64 == start);
        member.map_or(VariablePart { offset: part.offset.wrapping_add(start as u32), ..part }, |member| VariablePart {
            variable: member.0,
            ..part
        })
    });
    let own = body.tables.locals.push(LocalData { holds, ..LocalData::new(ty.size().into(), ty.size()) });
    let address = body.local_address(own);
    for access in accesses {
        body.set_operand(access.tuple, 0, address);
        body.tuples[access.tuple].immediate = 0;
    }
}

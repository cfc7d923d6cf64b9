//! Moves small blocks of the heap that never leave their routine into its frame, where they can be taken apart like any
//! local. A routine is taken for the library's `malloc` or `calloc` only if the module leaves it undefined and declares
//! that it allocates.
//!
//! No address in such a block passes through a phi or through memory. So each use means the latest call, and one local
//! serves for all the blocks that a loop allocates.
//!
//! Preserves: the flow graph.
//! Cost: one walk, and two more if there is such a call.

use gem_il::internal::{Body, LocalData, Table, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

use crate::context::{Changed, Context, Unit};
use crate::fold::Emitter;

/// What one routine's frame may gain; it may be recursive.
const MOST_BYTES: u64 = 256;
/// The library's blocks are aligned for any type that fits in them.
const ALIGNMENT: u64 = 16;

struct Allocation {
    call: Tuple,
    size: u64,
    is_cleared: bool,
    escapes: bool,
    releases: Vec<Tuple>,
    null_tests: Vec<Tuple>,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let unit = context.unit;
    let tuples = body.blocks.values().iter().flat_map(|block| &block.tuples).copied();
    let mut allocations: Vec<Allocation> = tuples.filter_map(|tuple| Allocation::of(&unit, body, tuple)).collect();
    if allocations.is_empty() || follow_addresses(body, context, &mut allocations).is_none() {
        return Changed::Nothing;
    }
    let mut room = MOST_BYTES;
    for allocation in allocations.iter().filter(|allocation| !allocation.escapes) {
        if let Some(rest) = room.checked_sub(allocation.size) {
            room = rest;
            context.remark(body, body[allocation.call].position, || "moved a block of the heap to the frame".into());
            allocation.move_to_frame(body);
        }
    }
    if room < MOST_BYTES {
        body.sweep();
    }
    Changed::Tuples.when(room < MOST_BYTES)
}

/// The name of the outside routine that a tuple calls in the plain way.
fn library_name<'a>(unit: &Unit<'a>, body: &Body, call: Tuple) -> Option<&'a str> {
    (body[call].operator == Operator::Call && !body[call].flags.has(Flags::HANDLED | Flags::MUST_TAIL)).then_some(())?;
    Some(&unit.outside_callee(body, call)?.name)
}

impl Allocation {
    fn of(unit: &Unit, body: &Body, call: Tuple) -> Option<Allocation> {
        let number = |argument: Tuple| u64::try_from(body.integer_value(argument)?).ok();
        let (size, is_cleared) = match (library_name(unit, body, call)?, &body.raw_operands(call)[1..]) {
            ("malloc", &[size]) => (number(size)?, false),
            ("calloc", &[count, size]) => (number(count)?.checked_mul(number(size)?)?, true),
            _ => return None,
        };
        let allocates = unit.module.symbols[body.callee(call)?].attributes.allocates && body[call].ty == Type::Ptr;
        let allocation =
            Allocation { call, size, is_cleared, escapes: false, releases: Vec::new(), null_tests: Vec::new() };
        (allocates && (1..=MOST_BYTES).contains(&size)).then_some(allocation)
    }

    fn move_to_frame(&self, body: &mut Body) {
        let alignment = self.size.next_power_of_two().min(ALIGNMENT) as u32;
        let local = body.tables.locals.push(LocalData::new(self.size, alignment));
        let (address, block) = (body.local_address(local), body.block_of[self.call]);
        if self.is_cleared
            && let Some(index) = body[block].tuples.iter().position(|&tuple| tuple == self.call)
        {
            let operands = [address, body.integer(Type::I8, 0), body.integer(Type::I64, self.size as i64)];
            let fill = TupleData::new(Operator::FillMemory, Type::Void, &operands).with_immediate(alignment.into());
            Emitter::at(body, block, index).emit(fill);
        }
        body.replace(self.call, address);
        self.releases.iter().for_each(|&release| body.remove(release));
        for &test in &self.null_tests {
            let truth = body.integer(Type::Bool, (body[test].operator == Operator::NotEqual).into());
            body.replace(test, truth);
        }
    }
}

/// Finds where each block is released, and whether it escapes. Fails if a jump may come back to the routine, which finds
/// the heap as it was left but not so the frame.
fn follow_addresses(body: &Body, context: &mut Context, allocations: &mut [Allocation]) -> Option<()> {
    let (unit, dominators) = (context.unit, context.dominators(body));
    let mut owners: Table<Tuple, Option<u32>> = Table::filled(body.tuples.len(), None);
    allocations.iter().zip(0..).for_each(|(allocation, number)| owners[allocation.call] = Some(number));
    let tuples = dominators.preorder().iter().flat_map(|&block| &body[block].tuples);
    let phis = dominators.preorder().iter().flat_map(|&block| &body[block].phis);
    for &user in tuples.chain(phis) {
        let (data, operands) = (&body[user], body.raw_operands(user));
        let callee = (data.operator == Operator::Call).then(|| body.callee(user)).flatten();
        if callee.is_some_and(|callee| unit.module.symbols[callee].attributes.returns_twice) {
            return None;
        }
        for (index, &operand) in operands.iter().enumerate() {
            let Some(owner) = owners[operand] else { continue };
            let allocation = &mut allocations[owner as usize];
            match (data.operator, index) {
                (Operator::Offset, 0) => owners[user] = Some(owner),
                (Operator::Fetch | Operator::Store | Operator::FillMemory, 0)
                | (Operator::CopyMemory | Operator::CompareMemory, 0 | 1) => {}
                (Operator::Equal | Operator::NotEqual, _) if body.integer_value(operands[1 - index]) == Some(0) => {
                    allocation.null_tests.push(user)
                }
                (Operator::Call, 1)
                    if (operands.len(), operand, data.ty) == (2, allocation.call, Type::Void)
                        && library_name(&unit, body, user) == Some("free") =>
                {
                    allocation.releases.push(user)
                }
                _ => allocation.escapes = true,
            }
        }
    }
    Some(())
}

//! Turns the stores of a loop that fill or copy consecutive memory into block operations before the loop, and
//! counts the iterations of a loop that measures the length of a number in bits.
//!
//! Needs: inverted loops. Leaves the loop, which may now be idle, to `final_values`.
//! Cost: linear; only small loops are looked at.

use gem_il::internal::{Body, TupleData, attribute};
use gem_il::{Flags, Operator, Tag, Tuple, Type};

use super::Forest;
use super::bit_length::count_shifts;
use super::induction::{Inductions, Recurrence, View};
use super::shape::Shape;
use super::streams::{anywhere_in_object, is_plain_access, may_share};
use super::trip_count::TripCount;
use crate::context::{Changed, Context};
use crate::fold::Emitter;

const MOST_ACCESSES: usize = 8;
/// The routines that block operations become calls of.
const BLOCK_ROUTINES: [&str; 4] = ["memset", "memcpy", "memmove", "bzero"];

#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
enum Source {
    Byte(Tuple),
    Memory { fetch: Tuple, addresses: Recurrence, may_overlap: bool },
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if BLOCK_ROUTINES.contains(&context.unit.module.name(body.symbol)) {
        return Changed::Nothing;
    }
    Forest::visit(body, context, |body, context, forest| {
        let mut changed = Changed::Nothing;
        for id in forest.loops.all() {
            if let Some(shape) = forest.innermost_shape(body, id).filter(|shape| shape.latch == shape.header) {
                changed |= Changed::Tuples.when(replace_stores(body, context, forest, &shape) == Some(true));
                changed |= Changed::Tuples.when(count_shifts(body, forest, &shape).is_some());
            }
        }
        changed
    })
}

fn replace_stores(body: &mut Body, context: &mut Context, forest: &Forest, shape: &Shape) -> Option<bool> {
    let touches =
        |&tuple: &Tuple| body[tuple].operator.has(attribute::READS | attribute::EFFECT) && !body[tuple].is_terminator();
    let accesses: Vec<Tuple> = shape.tuples(body, &forest.loops).filter(touches).collect();
    if let [only] = accesses[..]
        && matches!(body[only].operator, Operator::CopyMemory | Operator::FillMemory)
    {
        return Some(lengthen(body, context, forest, shape, only).is_some());
    }
    let is_plain = |&tuple: &Tuple| is_plain_access(body, tuple);
    (accesses.len() <= MOST_ACCESSES && accesses.iter().all(is_plain) && forest.frequencies.trips(shape.id) >= 3.0)
        .then_some(())?;
    let stores: Vec<Tuple> =
        accesses.iter().copied().filter(|&tuple| body[tuple].operator == Operator::Store).collect();
    stores.first()?;
    let (mut inductions, count) = forest.counted(body, shape)?;
    let mut replaced = false;
    for store in stores {
        let size = body[body.operand(store, 1)].ty.size();
        let is_dense =
            |addresses: &Recurrence| addresses.step.as_literal().is_some_and(|step| step.unsigned_abs() == size.into());
        let Some(addresses) = inductions.of_access(body, store).filter(is_dense) else { continue };
        let Some(source) = source_of(body, context, forest, &mut inductions, store, &addresses) else { continue };
        let fetch = if let Source::Memory { fetch, .. } = source { fetch } else { store };
        let is_independent = |&other: &Tuple| {
            let clashes = |ours: Tuple| {
                (body[other].operator == Operator::Store || ours == store)
                    && may_share(body, context, forest, shape, ours, other)
            };
            other == store || other == fetch || body[other].is_gone() || ![store, fetch].into_iter().any(clashes)
        };
        if accesses.iter().all(is_independent) {
            context.remark(body, body[store].position, || "replaced the stores of a loop by a block operation".into());
            emit_block_operation(&mut Emitter::at_end(body, shape.preheader), store, &addresses, source, &count);
            body.remove(store);
            replaced = true;
        }
    }
    Some(replaced)
}

/// Makes one long copy or fill of those that a loop does of one record after the other.
fn lengthen(body: &mut Body, context: &mut Context, forest: &Forest, shape: &Shape, tuple: Tuple) -> Option<()> {
    let (mut data, size) = (body[tuple], body.integer_value(body.operand(tuple, 2)).filter(|&size| size > 0)?);
    let (mut inductions, count) = forest.counted(body, shape).filter(|_| !data.flags.has(Flags::VOLATILE))?;
    let mut start_of = |operand| {
        let addresses = inductions.of(body, body.operand(tuple, operand), View::Low)?;
        (addresses.step.as_literal() == Some(size)).then_some(addresses.start)
    };
    let (target, source) = (start_of(0)?, start_of(1).filter(|_| data.operator == Operator::CopyMemory));
    if source.is_some() {
        let (aliases, unit) = (context.aliases(body), context.unit);
        let [written, read] = [0, 1].map(|operand| aliases.access_through(&unit, body, tuple, operand));
        let [written, read] = [written, read].map(anywhere_in_object);
        (!aliases.may_overlap(&unit, body, &written, &read)).then_some(())?;
    } else {
        (data.operator == Operator::FillMemory && inductions.is_invariant(body, body.operand(tuple, 1)))
            .then_some(())?;
    }
    context.remark(body, data.position, || "replaced the stores of a loop by a block operation".into());
    let mut emitter = Emitter::at_end(body, shape.preheader);
    let iterations = count.emit_plus(&mut emitter, 1);
    data.raw = [
        target.emit(&mut emitter, Type::Ptr),
        source.map_or(data.raw[1], |source| source.emit(&mut emitter, Type::Ptr)),
        emitter.binary_literal(Operator::Mul, iterations, size),
    ];
    emitter.emit(data);
    body.remove(tuple);
    Some(())
}

fn source_of(
    body: &mut Body,
    context: &mut Context,
    forest: &Forest,
    inductions: &mut Inductions,
    store: Tuple,
    target: &Recurrence,
) -> Option<Source> {
    let value = body.operand(store, 1);
    let (data, shape) = (body[value], inductions.shape);
    if inductions.is_invariant(body, value) {
        let bytes = &data.bits().to_le_bytes()[..data.ty.size() as usize];
        let is_uniform = data.operator == Operator::Literal && bytes.iter().all(|&byte| byte == bytes[0]);
        return (is_uniform || data.ty == Type::I8)
            .then(|| Source::Byte(if is_uniform { body.integer(Type::I8, bytes[0].into()) } else { value }));
    }
    (data.operator == Operator::Fetch && data.ty != Type::F80).then_some(())?;
    let addresses = inductions.of_access(body, value).filter(|addresses| addresses.step == target.step)?;
    let may_overlap = may_share(body, context, forest, &shape, store, value);
    // Each element must be fetched before any store reaches it. Then the fetches that stay in the loop would see
    // other values, so there must be no other use of them.
    let runs_ahead = || {
        addresses
            .start
            .distance_from(&target.start)
            .zip(target.step.as_literal())
            .is_some_and(|(lead, step)| lead.signum() == step.signum())
    };
    let has_one_use = || {
        let uses = body
            .block_tuples(shape.header)
            .filter(|&user| !body[user].is_gone() && body.operands(user).any(|operand| operand == value));
        uses.count() == 1 && !is_used_outside(body, &shape, value)
    };
    (!may_overlap || runs_ahead() && has_one_use()).then_some(Source::Memory { fetch: value, addresses, may_overlap })
}

/// Errs towards yes in a large routine.
fn is_used_outside(body: &Body, shape: &Shape, value: Tuple) -> bool {
    const MOST_TUPLES: usize = 4000;
    let others = body.live_blocks().filter(|&block| block != shape.header).flat_map(|block| body.block_tuples(block));
    body.tuples.len() > MOST_TUPLES || others.flat_map(|user| body.operands(user)).any(|operand| operand == value)
}

fn emit_block_operation(emitter: &mut Emitter, store: Tuple, target: &Recurrence, source: Source, count: &TripCount) {
    let model = emitter.body[store];
    let element = emitter.body[emitter.body.operand(store, 1)].ty;
    let lowest = |emitter: &mut Emitter, addresses: &Recurrence| {
        let descends = addresses.step.as_literal() < Some(0);
        let iteration = if descends { count.emit_plus(emitter, 0) } else { emitter.integer(Type::I64, 0) };
        addresses.emit_at(emitter, Type::Ptr, iteration)
    };
    let iterations = count.emit_plus(emitter, 1);
    let size = emitter.binary_literal(Operator::Mul, iterations, element.size().into());
    let destination = lowest(emitter, target);
    let data = match source {
        Source::Byte(byte) => {
            TupleData::new(Operator::FillMemory, Type::Void, &[destination, byte, size]).with_reference(model.reference)
        }
        Source::Memory { fetch, addresses, may_overlap } => {
            let tag = if emitter.body[fetch].tag() == model.tag() { model.tag() } else { Tag::NONE };
            let operands = [destination, lowest(emitter, &addresses), size];
            TupleData::new(Operator::CopyMemory, Type::Void, &operands)
                .with_reference(tag.0)
                .with_flags(Flags::OVERLAPPING.when(may_overlap))
        }
    };
    emitter.emit(data.with_immediate(1).at(model.position));
}

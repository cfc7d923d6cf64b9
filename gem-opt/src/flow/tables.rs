//! Turns a switch that only picks constants into arithmetic, a test of bits in a word, or a fetch from a new table.
//! It works on the whole module, since it adds data.
//!
//! Cost: a scan of the blocks; only routines with such a switch are expanded.

use gem_il::internal::{Block, Body, Definition, Routine, TupleData};
use gem_il::{Data, Flags, Module, Operator, Tuple, Type};
use smallvec::SmallVec;

use crate::fold::Emitter;
use crate::fold::rewriter::mask;

const FEWEST_VALUES: i128 = 3;
const MOST_ENTRIES: i128 = 4096;
/// A table has at most this many entries for each range of cases.
const SPARSEST: i128 = 10;
const MOST_COLUMNS: usize = 4;

/// The values that an arm hands to the phis of a block, or that it returns.
type Row = SmallVec<[Tuple; 4]>;

struct Lookup {
    /// `NONE` if the arms return.
    target: Block,
    lowest: i64,
    rows: Vec<Row>,
}

pub(crate) fn run(module: &mut Module) {
    let mut body = Body::default();
    for symbol in module.symbols.keys() {
        let Some(routine) = module.symbols[symbol].routine().filter(|routine| has_candidate(routine)) else { continue };
        body.expand(symbol, routine);
        let mut changed = false;
        for block in body.blocks.keys() {
            if body.is_live(block)
                && let Some(lookup) = plan(&body, module, block)
            {
                replace_switch(&mut body, module, block, &lookup);
                changed = true;
            }
        }
        if changed {
            body.remove_unreachable();
            module.symbols[symbol].definition = Definition::Routine(Box::new(body.compact()));
        }
    }
}

/// Whether some switch has at most two arms that do anything: its default, and where the others meet.
fn has_candidate(routine: &Routine) -> bool {
    let is_busy = |&&arm: &&Block| routine.block_tuples(arm).nth(1).is_some();
    let is_switch = |block: Block| {
        routine.block_tuples(block).last().is_some_and(|last| routine.tuples[last].operator == Operator::Switch)
    };
    !routine.tables.switches.is_empty()
        && routine
            .runs
            .keys()
            .any(|block| is_switch(block) && routine.successors(block)[1..].iter().filter(is_busy).count() <= 1)
}

/// Where an arm of a switch leads without doing anything, and with which values.
fn destination(body: &Body, switch: Block, arm: Block) -> (Block, Row) {
    let (from, to) = match body[arm].tuples[..] {
        [only] if body[arm].phis.is_empty() && body[only].operator == Operator::Return => {
            return (Block::NONE, body.operands(only).collect());
        }
        [only] if body[arm].phis.is_empty() && body[only].operator == Operator::Jump => (arm, body[arm].successors[0]),
        _ => (switch, arm),
    };
    let edge = body.predecessor_index(from, to);
    (to, body[to].phis.iter().map(|&phi| body.operand(phi, edge)).collect())
}

fn plan(body: &Body, module: &Module, block: Block) -> Option<Lookup> {
    let switch = Some(&body[body.terminator(block)]).filter(|data| data.operator == Operator::Switch)?;
    let cases = &body.tables.switches[switch.switch_table()];
    let (lowest, highest) = (cases.first()?.low, cases.last()?.high);
    let (entries, ranges) = (i128::from(highest) - i128::from(lowest) + 1, cases.len() as i128);
    if ranges < FEWEST_VALUES || entries > MOST_ENTRIES.min(64.max(SPARSEST * ranges)) {
        return None;
    }
    let arms: Vec<(Block, Row)> = body[block].successors.iter().map(|&arm| destination(body, block, arm)).collect();
    let (target, model) = arms.get(1)?;
    let default = body[block].successors[0];
    let is_void = matches!(body[default].tuples[..], [only] if body[only].operator == Operator::Unreachable);
    let row = |value: i64| {
        let (to, row) = &arms[super::switches::successor_for(body, block, value)];
        if to == target { Some(row.clone()) } else { (*to == default && is_void).then(|| model.clone()) }
    };
    let rows: Vec<Row> = (lowest..=highest).map(row).collect::<Option<_>>()?;
    let is_constant = |value: Tuple| match body[value].operator {
        Operator::GlobalAddress => !module.symbols[body[value].symbol()].attributes.thread_local,
        operator => operator == Operator::Literal && body[value].ty.size() <= 8,
    };
    let varying: SmallVec<[usize; 4]> =
        (0..model.len()).filter(|&column| rows.iter().any(|row| row[column] != model[column])).collect();
    let fits =
        varying.len() <= MOST_COLUMNS && varying.iter().all(|&column| rows.iter().all(|row| is_constant(row[column])));
    (fits && !varying.is_empty()).then_some(Lookup { target: *target, lowest, rows })
}

fn replace_switch(body: &mut Body, module: &mut Module, block: Block, lookup: &Lookup) {
    let (switch, default) = (body.terminator(block), body[block].successors[0]);
    let (subject, position) = (body.operand(switch, 0), body[switch].position);
    body.replace_with_jump(block, default);
    let mut emitter = Emitter::at_end(body, block);
    let distance = emitter.binary_literal(Operator::Sub, subject, lookup.lowest);
    let is_inside = emitter.binary_literal(Operator::UnsignedLessEqual, distance, lookup.rows.len() as i64 - 1);
    body[switch] = TupleData::new(Operator::Branch, Type::Void, &[is_inside]).at(position);
    let inside = body.add_block();
    body.add_edge(block, inside);
    body[block].successors.swap(0, 1);
    let mut emitter = Emitter::at_end(body, inside);
    emitter.position = position;
    let index = emitter.resize(distance, Type::I64, Operator::ZeroExtend);
    let pick = |column: usize| {
        let values: Vec<Tuple> = lookup.rows.iter().map(|row| row[column]).collect();
        let is_uniform = values.iter().all(|&value| value == values[0]);
        let computed = if is_uniform { Some(values[0]) } else { compute(&mut emitter, index, &values) };
        computed.unwrap_or_else(|| fetch(&mut emitter, module, index, &values))
    };
    let picked: Row = (0..lookup.rows[0].len()).map(pick).collect();
    if lookup.target == Block::NONE {
        let exit = body.with_list(TupleData::new(Operator::Return, Type::Void, &[]).at(position), &picked);
        body.append(inside, exit);
    } else {
        body.append_jump(inside, lookup.target);
        picked
            .iter()
            .enumerate()
            .for_each(|(column, &value)| body.push_operand(body[lookup.target].phis[column], value));
    }
}

/// The entry as a linear function of its index, or as a bit of a word.
fn compute(emitter: &mut Emitter, index: Tuple, values: &[Tuple]) -> Option<Tuple> {
    let ty = Some(emitter.body[values[0]].ty).filter(|&ty| ty != Type::Ptr)?;
    let numbers: Vec<i64> = values.iter().map(|&value| emitter.body.integer_value(value)).collect::<Option<_>>()?;
    let step = numbers[1].wrapping_sub(numbers[0]);
    if ty != Type::Bool && numbers.windows(2).all(|pair| ty.normalize(pair[0].wrapping_add(step)) == pair[1]) {
        let index = emitter.resize(index, ty, Operator::ZeroExtend);
        let scaled = emitter.binary_literal(Operator::Mul, index, step);
        return Some(emitter.binary_literal(Operator::Add, scaled, numbers[0]));
    }
    if numbers.len() > 64 || numbers.iter().any(|number| number & !1 != 0) {
        return None;
    }
    let word = emitter.integer(Type::I64, numbers.iter().rev().fold(0, |word, bit| word << 1 | bit));
    let shifted = emitter.binary(Operator::UnsignedShiftRight, word, index);
    let bit = emitter.binary_literal(Operator::And, shifted, 1);
    Some(narrowed(emitter, bit, ty))
}

fn narrowed(emitter: &mut Emitter, value: Tuple, ty: Type) -> Tuple {
    match ty {
        Type::Bool => emitter.binary_literal(Operator::NotEqual, value, 0),
        _ => emitter.resize(value, ty, Operator::ZeroExtend),
    }
}

/// Fetches the entry from a new table of the narrowest type that holds all of them.
fn fetch(emitter: &mut Emitter, module: &mut Module, index: Tuple, values: &[Tuple]) -> Tuple {
    let (body, ty) = (&*emitter.body, emitter.body[values[0]].ty);
    let holds = |narrow: &Type| values.iter().all(|&value| body[value].bits() <= mask(*narrow).into());
    let is_number = ty.is_integer() || ty == Type::Bool;
    let stored = [Type::I8, Type::I16, Type::I32].into_iter().find(|narrow| is_number && holds(narrow)).unwrap_or(ty);
    let size = stored.size() as usize;
    let bytes: Vec<u8> =
        values.iter().flat_map(|&value| body[value].immediate.to_le_bytes().into_iter().take(size)).collect();
    let mut data = Data::bytes(bytes, stored.size());
    for (&value, place) in values.iter().zip(0..).filter(|&(&value, _)| body[value].operator == Operator::GlobalAddress)
    {
        data = data.with_address(8 * place, body[value].symbol(), 0);
    }
    let table = module.add_table("switch", data);
    let (start, scale) = (emitter.body.global_address(table), emitter.integer(Type::I64, size as i64));
    let offset = emitter.binary_with(Operator::Mul, index, scale, Flags::NO_SIGNED_WRAP);
    let address = emitter.binary(Operator::Offset, start, offset);
    let entry = emitter.unary(Operator::Fetch, stored, address);
    if is_number { narrowed(emitter, entry, ty) } else { entry }
}

//! Reads and simplifies switches.

use gem_il::internal::{Block, Body, Case, TupleData, evaluate};
use gem_il::{Flags, Operator, Tuple, Type};

use crate::context::{Changed, Unit};
use crate::fold::Emitter;
use crate::memory::constants::{Constant, constant_data, read_constant};

/// The cases of a larger switch are not searched for each of its successors.
const MOST_SEARCHED: usize = 32;
const LARGEST_TABLE: u64 = 4096;

pub(super) fn cases(body: &Body, block: Block) -> &[Case] {
    &body.tables.switches[body[body.terminator(block)].switch_table()]
}

/// The index of the successor that a branch or switch takes for a value.
pub(crate) fn successor_for(body: &Body, block: Block, value: i64) -> usize {
    if body[body.terminator(block)].operator == Operator::Branch {
        return usize::from(value == 0);
    }
    let cases = cases(body, block);
    let case = cases.get(cases.partition_point(|case| case.high < value));
    case.filter(|case| case.low <= value).map_or(0, |case| case.successor as usize)
}

/// The only value for which a switch goes to `target`.
pub(crate) fn sole_case(body: &Body, block: Block, target: Block) -> Option<i64> {
    let (cases, successors) = (cases(body, block), &body[block].successors);
    if cases.len() > MOST_SEARCHED || successors[0] == target {
        return None;
    }
    let mut leading = cases.iter().filter(|case| successors[case.successor as usize] == target);
    leading.next().filter(|case| case.low == case.high && leading.next().is_none()).map(|case| case.low)
}

/// Folds a switch on a literal, and turns one on an entry of a constant table into one on the entry's index.
pub(crate) fn simplify_switch(unit: &Unit, body: &mut Body, block: Block) -> Changed {
    let switch = body.terminator(block);
    let subject = body.operand(switch, 0);
    if let Some(value) = body.integer_value(subject) {
        body.replace_with_jump(block, body[block].successors[successor_for(body, block, value)]);
        return Changed::Flow;
    }
    let Some((index, cases)) = cases_by_index(unit, body, block, subject) else { return Changed::Nothing };
    body[switch].raw[0] = index;
    set_cases(body, block, cases);
    Changed::Flow
}

fn cases_by_index(unit: &Unit, body: &Body, block: Block, subject: Tuple) -> Option<(Tuple, Vec<Case>)> {
    use Operator::*;
    let is_cast = |&tuple: &Tuple| matches!(body[tuple].operator, Bitcast | SignExtend | ZeroExtend | Truncate);
    let chain: smallvec::SmallVec<[Tuple; 4]> =
        std::iter::successors(Some(subject), |tuple| is_cast(tuple).then(|| body.operand(*tuple, 0))).take(4).collect();
    let (&fetch, casts) = chain.split_last()?;
    let fetch = Some(&body[fetch]).filter(|data| data.operator == Fetch && !data.flags.has(Flags::VOLATILE))?;
    let address = Some(body.resolve(fetch.raw[0])).filter(|&address| body[address].operator == Offset)?;
    let (table, bytes) = (constant_data(unit, body, body.operand(address, 0))?, body.operand(address, 1));
    let (index, shift) = match body[bytes].operator {
        ShiftLeft if body[bytes].flags.has(Flags::NO_SIGNED_WRAP) || is_cast(&body.operand(bytes, 0)) => {
            (body.operand(bytes, 0), body.integer_value(body.operand(bytes, 1)).filter(|shift| (0..8).contains(shift))?)
        }
        _ => (bytes, 0),
    };
    // A table that sorts many values into a few classes is smaller than the jump table that would replace it.
    let entries = table.size >> shift;
    let is_worthwhile = fetch.ty == Type::Ptr || entries <= 2 * body[block].successors.len() as u64;
    if !is_worthwhile
        || entries > LARGEST_TABLE
        || fetch.ty.size() > 1 << shift
        || fetch.immediate.unsigned_abs() > table.size
    {
        return None;
    }
    let mut cases = Vec::new();
    let (first, last) =
        (-(fetch.immediate >> shift), (table.size as i64 - i64::from(fetch.ty.size()) - fetch.immediate) >> shift);
    for entry in first..=last {
        let Constant::Bits(bits) = read_constant(table, fetch.immediate + (entry << shift), fetch.ty)? else {
            return None;
        };
        let convert = |bits: u128, &cast: &Tuple| {
            evaluate(body[cast].operator, body[cast].ty, body[body.operand(cast, 0)].ty, 0, &[bits])
        };
        let value = body[subject].ty.normalize(casts.iter().rev().try_fold(bits, convert)? as i64);
        cases.push(Case { low: entry, high: entry, successor: successor_for(body, block, value) as u32 });
    }
    Some((index, cases))
}

/// Gives a switch these ascending cases, drops the successors that they leave unused, and makes a jump or a branch of
/// it if that will do.
pub(crate) fn set_cases(body: &mut Body, block: Block, mut cases: Vec<Case>) {
    cases.retain(|case| case.successor != 0);
    cases.dedup_by(|next, kept| {
        let joins = next.successor == kept.successor && kept.high + 1 == next.low;
        kept.high = if joins { next.high } else { kept.high };
        joins
    });
    let old = std::mem::take(&mut body[block].successors);
    let mut places = vec![None; old.len()];
    places[0] = Some(0);
    cases.iter().for_each(|case| places[case.successor as usize] = Some(0));
    for (place, &successor) in places.iter_mut().zip(&old) {
        match place {
            Some(place) => {
                *place = body[block].successors.len() as u32;
                body[block].successors.push(successor);
            }
            None => body.remove_predecessor(successor, body.predecessor_index(block, successor)),
        }
    }
    cases.iter_mut().for_each(|case| case.successor = places[case.successor as usize].unwrap_or(0));
    let switch = body.terminator(block);
    match cases[..] {
        [] => body.replace_with_jump(block, old[0]),
        [only] => branch_on_case(body, block, only),
        _ => {
            let table = body[switch].switch_table();
            body.tables.switches[table] = cases;
        }
    }
}

fn branch_on_case(body: &mut Body, block: Block, case: Case) {
    let switch = body.terminator(block);
    let (subject, mut emitter) = (body.operand(switch, 0), Emitter::at_end(body, block));
    let distance = emitter.binary_literal(Operator::Sub, subject, case.low);
    let matches = emitter.binary_literal(Operator::UnsignedLessEqual, distance, case.high.wrapping_sub(case.low));
    body[switch] = TupleData::new(Operator::Branch, Type::Void, &[matches]).at(body[switch].position);
    body[block].successors.swap(0, 1);
}

/// Sends the cases of a switch that go to one successor to another, for each pair of indices, and drops the first ones.
pub(crate) fn merge_successors(body: &mut Body, block: Block, pairs: &[(usize, usize)]) {
    let mut places: Vec<usize> = (0..body[block].successors.len()).collect();
    pairs.iter().for_each(|&(from, to)| places[from] = to);
    // The default is first, so what it is merged into takes its place.
    let default = places[0];
    body[block].successors.swap(0, default);
    let moved = |case: &Case| {
        let place = places[case.successor as usize];
        Case { successor: if place == default { 0 } else { place as u32 }, ..*case }
    };
    set_cases(body, block, cases(body, block).iter().map(moved).collect());
}

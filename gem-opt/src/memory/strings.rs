//! Does in line what the library's string routines would do with a constant string: the first bytes of `strcmp` and
//! `strncmp`, which mostly settle it, and a `strchr` that only asks whether a character is in a set. Likewise a `strlen`
//! that only asks whether any string is empty.
//!
//! Cost: one walk.

use gem_il::internal::{Block, Body, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

use super::blocks::used_beyond_zero_tests;
use crate::context::{Changed, Context, Unit};
use crate::fold::Emitter;
use crate::simplify::library::{reader_name, text_at};

/// A comparison of up to so many bytes needs no call at all.
const LONGEST_WHOLE: usize = 5;
/// A call that runs less often than this, for each call of its routine, is not worth more code. The end of a chain of
/// keywords seems rare too, so it is low.
const RARE: f32 = 1e-5;

enum Plan {
    Compare(Prefix),
    /// One bit for each ASCII character that `strchr` would find.
    Find(u128),
    Measure,
}

/// The first bytes of a comparison's constant side.
struct Prefix {
    bytes: Vec<u8>,
    /// The operand of the call that is the other side.
    variable: usize,
    is_whole: bool,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let unit = context.unit;
    let tuples = body.blocks.values().iter().flat_map(|block| &block.tuples).copied();
    let calls = tuples.filter(|&tuple| body[tuple].operator == Operator::Call);
    let mut plans: Vec<(Tuple, Plan)> = calls.filter_map(|call| Some((call, plan(&unit, body, call)?))).collect();
    if plans.is_empty() {
        return Changed::Nothing;
    }
    let (frequencies, used) = (context.frequencies(body), used_beyond_zero_tests(body, Operator::Call));
    plans.retain(|(call, plan)| match plan {
        Plan::Compare(_) => frequencies.of(body.block_of[*call]) >= RARE,
        Plan::Find(_) | Plan::Measure => used.binary_search(call).is_err(),
    });
    // From the end, so that splitting a block moves each tuple once.
    for (call, plan) in plans.iter().rev() {
        context.remark(body, body[*call].position, || "did the work of a string routine in line".into());
        let block = body.block_of[*call];
        let Some(index) = body[block].tuples.iter().rposition(|tuple| tuple == call) else { continue };
        let result = match plan {
            Plan::Compare(prefix) => compare(body, block, index, prefix),
            Plan::Find(set) => find(&mut Emitter::at(body, block, index), *call, *set),
            Plan::Measure => first_byte(&mut Emitter::at(body, block, index), *call),
        };
        body.replace(*call, result);
    }
    body.sweep();
    Changed::Flow.when(!plans.is_empty())
}

fn plan(unit: &Unit, body: &Body, call: Tuple) -> Option<Plan> {
    let name = reader_name(unit, body, call).filter(|_| !body[call].flags.has(Flags::HANDLED | Flags::MUST_TAIL))?;
    let types: Vec<Type> = body.operands(call).skip(1).map(|argument| body[argument].ty).collect();
    let limit = match (name, &types[..], body[call].ty) {
        ("strcmp", [Type::Ptr, Type::Ptr], Type::I32) => usize::MAX,
        ("strncmp", [Type::Ptr, Type::Ptr, Type::I64], Type::I32) => {
            body.integer_value(body.operand(call, 3)).filter(|&limit| limit > 0)? as usize
        }
        ("strchr", [Type::Ptr, Type::I32], Type::Ptr) => {
            let set = text_at(unit, body, body.operand(call, 1)).filter(|text| text.is_ascii())?;
            return Some(Plan::Find(set.iter().fold(1, |set, &member| set | 1 << member)));
        }
        ("strlen", [Type::Ptr], Type::I64) => return Some(Plan::Measure),
        _ => return None,
    };
    let (constant, text) =
        [2, 1].into_iter().find_map(|side| Some((side, text_at(unit, body, body.operand(call, side))?)))?;
    let length = limit.min(text.len() + 1);
    let is_whole = length <= LONGEST_WHOLE;
    let bytes = text.iter().copied().chain([0]).take(if is_whole { length } else { 1 }).collect();
    Some(Plan::Compare(Prefix { bytes, variable: 3 - constant, is_whole }))
}

/// Puts a block for each byte, and one for the call if it is needed, before the call at `index`. Gives their result.
fn compare(body: &mut Body, mut block: Block, index: usize, prefix: &Prefix) -> Tuple {
    let call = body[block].tuples[index];
    let (model, text) = (body[call], body.operand(call, prefix.variable));
    let (merge, mut results) = (body.split_block(block, index), Vec::new());
    for (offset, &byte) in prefix.bytes.iter().enumerate() {
        let mut emitter = Emitter::at_end(body, block);
        emitter.position = model.position;
        let fetched = emitter.emit(TupleData::new(Operator::Fetch, Type::I8, &[text]).with_immediate(offset as i64));
        let sides = [emitter.unary(Operator::ZeroExtend, Type::I32, fetched), emitter.integer(Type::I32, byte.into())];
        results.push(emitter.binary(Operator::Sub, sides[prefix.variable - 1], sides[2 - prefix.variable]));
        if prefix.is_whole && offset + 1 == prefix.bytes.len() {
            break;
        }
        let differs = emitter.binary(Operator::NotEqual, sides[0], sides[1]);
        body.append(block, TupleData::new(Operator::Branch, Type::Void, &[differs]).at(model.position));
        let next = body.add_block();
        body.add_edge(block, merge);
        body.add_edge(block, next);
        block = next;
    }
    if !prefix.is_whole {
        let arguments: Vec<Tuple> = body.operands(call).collect();
        let copy = body.with_list(model, &arguments);
        results.push(body.append(block, copy));
    }
    body.append_jump(block, merge);
    body.add_phi(merge, Type::I32, &results)
}

/// A number that is 0 just if the call would give 0.
fn first_byte(emitter: &mut Emitter, call: Tuple) -> Tuple {
    let byte = emitter.unary(Operator::Fetch, Type::I8, emitter.body.operand(call, 1));
    emitter.unary(Operator::ZeroExtend, Type::I64, byte)
}

/// An address that is null just if the call would give null.
fn find(emitter: &mut Emitter, call: Tuple, set: u128) -> Tuple {
    let byte = emitter.unary(Operator::Truncate, Type::I8, emitter.body.operand(call, 2));
    let halves = [set as i64, (set >> 64) as i64].map(|half| emitter.integer(Type::I64, half));
    let is_low = emitter.binary_literal(Operator::UnsignedLess, byte, 64);
    let (half, is_covered) = match set >> 64 {
        0 => (halves[0], is_low),
        _ => (emitter.select(is_low, halves[0], halves[1]), emitter.binary_literal(Operator::UnsignedLess, byte, -128)),
    };
    let count = emitter.unary(Operator::ZeroExtend, Type::I64, byte);
    let shifted = emitter.binary(Operator::UnsignedShiftRight, half, count);
    let bit = emitter.binary_literal(Operator::And, shifted, 1);
    let is_set = emitter.binary_literal(Operator::NotEqual, bit, 0);
    let is_member = emitter.binary(Operator::And, is_covered, is_set);
    let [some, null] = [1, 0].map(|address| emitter.integer(Type::Ptr, address));
    emitter.select(is_member, some, null)
}

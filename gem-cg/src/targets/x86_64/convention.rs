//! The calling convention of the System V ABI, section 3.2.3, and its variable argument lists, section 3.5.7.

use gem_il::internal::{Field, Passed};
use gem_il::{Formal, Module, Operator, Signature, Tuple, Type};
use smallvec::SmallVec;

use super::registers::{R8, R9, RAX, RCX, RDI, RDX, RSI, XMM};
use crate::convention::{CallPlan, Part, Passing, Place, extent};
use crate::lower::{Lowering, address};
use crate::register::Register;

const ARGUMENTS: [&[Register]; 2] = [&[RDI, RSI, RDX, RCX, R8, R9], XMM.split_at(8).0];
const RESULTS: [&[Register]; 2] = [&[RAX, RDX], XMM.split_at(2).0];

/// By class: where the registers start in the save area, how much room each has, and where they end.
const SAVED_AT: [(i64, i64, i64); 2] = [(0, 8, 48), (48, 16, 176)];
/// The fields of a `va_list` after the two offsets into the save area.
const NEXT_ON_STACK: i64 = 8;
const SAVE_AREA: i64 = 16;

type Words = SmallVec<[Field; 2]>;

fn class(ty: Type) -> usize {
    usize::from(ty.is_float() || ty.is_vector())
}

/// The values that go in registers, or `None` for memory. A lone long double is its own word.
fn classify(module: &Module, passed: Passed) -> Option<Words> {
    let word = |offset: u32, ty: Type| Field { offset, ty };
    let layout = match passed {
        Passed::Scalar(Type::Void) => return Some(Words::new()),
        Passed::Scalar(Type::I128) => return Some([0, 8].map(|offset| word(offset, Type::I64)).into()),
        Passed::Scalar(Type::I8 | Type::I16) => return Some(Words::from_slice(&[word(0, Type::I32)])),
        Passed::Scalar(ty) => return Some(Words::from_slice(&[word(0, ty)])),
        Passed::Aggregate(layout) => &module.layouts[layout],
    };
    if layout.size > 16 || layout.fields.iter().any(|field| !field.offset.is_multiple_of(field.ty.size())) {
        return None;
    }
    let within = |start: u32| {
        layout.fields.iter().filter(move |field| field.offset < start + 8 && field.offset + field.ty.size() > start)
    };
    let has_integer = |start: u32| within(start).any(|field| class(field.ty) == 0);
    if layout.fields.iter().any(|field| field.ty == Type::F80) && !(has_integer(0) && has_integer(8)) {
        return (layout.fields.len() == 1).then(|| Words::from_slice(&layout.fields));
    }
    if !has_integer(0)
        && within(8).next().is_some()
        && within(8).all(|field| field.ty.size() == 16 && class(field.ty) == 1)
    {
        return within(8).next().map(|&whole| Words::from_slice(&[whole]));
    }
    let one_word = |start: u32| {
        let end = within(start).map(|field| field.offset + field.ty.size()).max()?;
        let choices = if has_integer(start) { [Type::I32, Type::I64] } else { [Type::F32, Type::F64] };
        Some(word(start, choices[usize::from(end > start + 4)]))
    };
    Some([0, 8].into_iter().filter_map(one_word).collect())
}

/// Takes registers for all words, or for none.
fn assign(words: &Words, formal: &Formal, registers: [&[Register]; 2], used: &mut [u32; 2]) -> Option<Passing> {
    let mut after = *used;
    let part = |word: &Field| {
        let register =
            *registers[class(word.ty)].get(after[class(word.ty)] as usize).filter(|_| word.ty != Type::F80)?;
        after[class(word.ty)] += 1;
        Some(Part {
            signed: formal.signed && word.ty == Type::I32 && formal.passed != Passed::Scalar(Type::I32),
            ..Part::new(word.offset, word.ty, Place::Register(register))
        })
    };
    let parts = words.iter().map(part).collect::<Option<SmallVec<[Part; 2]>>>()?;
    *used = after;
    Some(Passing::parts(parts))
}

pub fn plan_call(module: &Module, signature: &Signature) -> CallPlan {
    let (mut used, mut stack_size) = ([0; 2], 0u64);
    let result = match classify(module, signature.result.passed) {
        Some(words) => assign(&words, &signature.result, RESULTS, &mut [0; 2])
            .unwrap_or_else(|| Passing::parts([Part::new(0, Type::F80, Place::Unallocated)])),
        None => {
            used[0] = 1;
            Passing::Address(Place::Register(RDI))
        }
    };
    let argument = |formal: &Formal| {
        let words = classify(module, formal.passed);
        words.and_then(|words| assign(&words, formal, ARGUMENTS, &mut used)).unwrap_or_else(|| {
            let (size, alignment) = extent(module, formal.passed);
            let offset = stack_size.next_multiple_of(alignment.clamp(8, 16).into());
            stack_size = offset + size.next_multiple_of(8);
            match formal.passed {
                Passed::Scalar(Type::I8 | Type::I16) => Passing::parts([Part {
                    signed: formal.signed,
                    ..Part::new(0, Type::I32, Place::Stack(offset as u32))
                }]),
                _ => Passing::on_stack(offset as u32),
            }
        })
    };
    let arguments = signature.parameters.iter().map(argument).collect();
    let hidden_argument = signature.named.map(|_| (RAX, used[1].into()));
    CallPlan { arguments, result, result_address: Some(RAX), stack_size, registers_used: used, hidden_argument }
}

pub fn save_unnamed_arguments(lowering: &mut Lowering, plan: &CallPlan) -> Tuple {
    let area = lowering.temporary(SAVED_AT[1].2 as u64, 16);
    for (class, ty) in [Type::I64, Type::I64x2].into_iter().enumerate() {
        let (start, room, _) = SAVED_AT[class];
        for (index, &register) in ARGUMENTS[class].iter().enumerate().skip(plan.registers_used[class] as usize) {
            let value = lowering.entry_register(register, ty);
            lowering.store(area, start + room * index as i64, value);
        }
    }
    area
}

pub fn start_argument_list(lowering: &mut Lowering, plan: &CallPlan, saved: Tuple, list: Tuple) {
    for (class, (start, room, _)) in SAVED_AT.into_iter().enumerate() {
        let offset = lowering.integer(Type::I32, start + room * i64::from(plan.registers_used[class]));
        lowering.store(list, 4 * class as i64, offset);
    }
    let incoming = lowering.machine_address(address::INCOMING, 0);
    let next = lowering.binary_literal(Operator::Add, incoming, plan.stack_size as i64);
    lowering.store(list, NEXT_ON_STACK, next);
    lowering.store(list, SAVE_AREA, saved);
}

pub fn next_argument(lowering: &mut Lowering, list: Tuple, passed: Passed) -> Tuple {
    let words = classify(lowering.unit.module, passed).filter(|words| words.iter().all(|word| word.ty != Type::F80));
    let Some(words) = words else { return next_on_stack(lowering, list, passed) };
    let (mut offsets, mut all_fit) = ([Tuple::NONE; 2], None);
    for (number, (_, room, end)) in SAVED_AT.into_iter().enumerate() {
        let count = words.iter().filter(|word| class(word.ty) == number).count() as i64;
        if count > 0 {
            offsets[number] = lowering.fetch(Type::I32, list, 4 * number as i64);
            let fits = lowering.compare_literal(Operator::UnsignedLessEqual, offsets[number], end - count * room);
            all_fit = Some(all_fit.map_or(fits, |others| lowering.binary(Operator::And, others, fits)));
        }
    }
    let Some(all_fit) = all_fit else { return list };
    lowering.choose(all_fit, |lowering, is_in_registers| match is_in_registers {
        true => next_in_registers(lowering, list, &words, offsets),
        false => next_on_stack(lowering, list, passed),
    })
}

fn next_in_registers(lowering: &mut Lowering, list: Tuple, words: &Words, mut offsets: [Tuple; 2]) -> Tuple {
    let area = lowering.fetch(Type::Ptr, list, SAVE_AREA);
    let copy = (words.len() > 1 || words[0].offset > 0).then(|| lowering.temporary(16, 16));
    let mut place = area;
    for word in words {
        let class = class(word.ty);
        let offset = lowering.resize(offsets[class], Type::I64, false);
        place = lowering.binary(Operator::Add, area, offset);
        offsets[class] = lowering.binary_literal(Operator::Add, offsets[class], SAVED_AT[class].1);
        lowering.store(list, 4 * class as i64, offsets[class]);
        if let Some(copy) = copy {
            let value = lowering.fetch(Type::I64, place, 0);
            lowering.store(copy, word.offset.into(), value);
        }
    }
    copy.unwrap_or(place)
}

fn next_on_stack(lowering: &mut Lowering, list: Tuple, passed: Passed) -> Tuple {
    let pointer = lowering.binary_literal(Operator::Add, list, NEXT_ON_STACK);
    crate::words::next_slot(lowering, pointer, extent(lowering.unit.module, passed))
}

//! Actions for calls, jumps, the stack, atomics and thread-local data.

use gem_il::Ordering;

use super::*;
use crate::code::Image;
use crate::instruction::field::BASE;

pub fn branch(s: &mut Selector, condition: Condition) {
    s.emit(Instruction::new(JCC, 0).with_variant(condition));
}

pub fn call_direct(s: &mut Selector, call: Tuple, callee: Tuple) {
    let form = if s.is_tail(call) { TAIL_DIRECT } else { CALL_DIRECT };
    s.emit_site(call, Instruction { reference: s.reference(callee), ..Instruction::new(form, 8) });
}

pub fn call_indirect(s: &mut Selector, call: Tuple, callee: Source) {
    let instruction = with_source(s, Instruction::new(CALL_INDIRECT, 8), callee, Role::Use);
    s.emit_site(call, instruction);
}

/// The address goes in a register that neither the arguments nor the epilogue change.
pub fn tail_indirect(s: &mut Selector, call: Tuple, callee: Value) {
    s.add_operand(callee, Role::Use, Constraint::Fixed(R11), RIGHT).emit_site(call, Instruction::new(TAIL_INDIRECT, 8));
}

pub fn table_jump(s: &mut Selector, jump: Tuple, index: Value) {
    let table = Address::of(s.jump_table(jump));
    let start = s.made(Type::Ptr, |s, start| lea(s, 8, start, table));
    on_memory(s, Instruction::new(JMP_INDIRECT, 8), Address::at(start).indexed(index, 3));
}

pub fn allocate_stack(s: &mut Selector, to: Value, size: Value) {
    s.read(RIGHT, size).emit(Instruction::new(GROW_STACK, 8).with(RESULT, RSP));
    load(s, LEA_DYNAMIC, 8, to, Source::Memory(Address::of(Reference::Dynamic)));
}

pub fn return_address(s: &mut Selector, to: Value) {
    s.define(to).emit(Instruction::new(MOV, 8).with(BASE, RBP).with_memory(Reference::None, 8));
}

pub fn is_sequential(s: &Selector, atomic: Tuple) -> bool {
    s.body[atomic].immediate == Ordering::SequentiallyConsistent as i64
}

/// An exchange or an exchange and add.
pub fn exchange(s: &mut Selector, form: Form, size: u8, to: Value, address: Address, value: Value) {
    binary_with(s, Instruction::new(form, size), to, value, Source::Memory(address));
}

pub fn compare_swap(s: &mut Selector, size: u8, to: Value, address: Address, expected: Value, new: Value) {
    s.implied(to, Role::Definition, RAX).implied(expected, Role::Use, RAX);
    store(s, CMPXCHG, size, address, new);
}

pub fn thread_address(s: &mut Selector, step: Tuple, to: Value) {
    let symbol = s.body[step].symbol();
    let place = Address::of(Reference::Symbol(symbol));
    if s.unit.settings.image == Image::Shared {
        let call = Instruction { reference: place.reference, ..Instruction::new(THREAD_CALL, 8) };
        return s.implied(to, Role::Definition, RAX).emit_with(call, Affinity::None, VOLATILE);
    }
    let thread = s.made(Type::Ptr, |s, thread| s.define(thread).emit(Instruction::new(THREAD_POINTER, 8)));
    match s.unit.is_near(symbol) {
        true => load(s, THREAD_LEA, 8, to, Source::Memory(Address { base: Some(thread), ..place })),
        false => binary(s, THREAD_ADD, 8, to, thread, Source::Memory(place)),
    }
}

//! Fetches and stores. Narrow and unaligned ones work on the quadwords that hold their bytes.

use gem_il::{Tuple, Type};

use super::forms::*;
use crate::flow::Value;
use crate::instruction::{Form, Reference};
use crate::select::{Address, Selector};
use crate::words::new;

/// The address in a register, whose lowest bits pick the bytes.
fn in_register(s: &mut Selector, address: Address) -> Value {
    match address {
        Address { reference: Reference::None, base: Some(base), displacement: 0, .. } => base,
        _ => s.made(Type::Ptr, |s, whole| s.load(new(LDA, 8), whole, Address { access: Tuple::NONE, ..address })),
    }
}

fn quadword(s: &mut Selector, address: Value, offset: u8) -> Value {
    s.made(Type::I64, |s, quadword| s.load(new(LDQ_U, 8), quadword, Address::at(address).plus(offset.into())))
}

fn whole_forms(ty: Type) -> [Form; 2] {
    match ty {
        Type::F32 => [LDS, STS],
        Type::F64 => [LDT, STT],
        Type::I32 => [LDL, STL],
        _ => [LDQ, STQ],
    }
}

/// A narrow value comes extended with zeros.
pub fn fetch(s: &mut Selector, access: Tuple, to: Value, address: Address) {
    let (ty, size, address) = (s.type_of(access), s.size(access), s.accessed(access, address));
    let is_aligned = size == 1 || s.is_aligned(access);
    if is_aligned && size >= 4 {
        return s.load(new(whole_forms(ty)[0], size), to, address);
    }
    let address = in_register(s, address);
    let first = quadword(s, address, 0);
    if is_aligned {
        return s.op(new(EXT_LOW, size), to, &[first, address]);
    }
    let last = quadword(s, address, size - 1);
    let parts = [s.word(new(EXT_LOW, size), &[first, address]), s.word(new(EXT_HIGH, size), &[last, address])];
    if size == 4 {
        let joined = s.word(new(BIS, 8), &parts);
        return s.op(new(ADDL, 4), to, &[joined]);
    }
    s.op(new(BIS, 8), to, &parts);
}

pub fn store(s: &mut Selector, access: Tuple, address: Address, value: Value) {
    let (ty, address) = (s.type_of(s.operand(access, 1)), s.accessed(access, address));
    let size = ty.size() as u8;
    let is_aligned = size == 1 || s.is_aligned(access);
    if is_aligned && size >= 4 {
        return s.store(new(whole_forms(ty)[1], size), address, value);
    }
    let address = in_register(s, address);
    for (offset, clear, insert) in
        [(size - 1, MSK_HIGH, INS_HIGH), (0, MSK_LOW, INS_LOW)].into_iter().skip(is_aligned.into())
    {
        let old = quadword(s, address, offset);
        let mut changed = s.word(new(clear, size), &[old, address]);
        if value != Value::NONE {
            let placed = s.word(new(insert, size), &[value, address]);
            changed = s.word(new(BIS, 8), &[changed, placed]);
        }
        s.store(new(STQ_U, 8), Address::at(address).plus(offset.into()), changed);
    }
}

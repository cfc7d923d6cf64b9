//! Reads and replaces bytes of a value as a fetch or store would, had the value been in memory.

use gem_il::internal::TupleData;
use gem_il::{Operator, Tuple, Type};

use crate::fold::Emitter;

/// Whether the bits of a value of the type fill its bytes, so that it can stand for them.
pub(crate) fn is_dense(ty: Type) -> bool {
    ty != Type::F80
}

fn integer_like(ty: Type) -> Type {
    Type::integer(ty.size()).unwrap_or(ty)
}

/// The vector type in which a `part` at `offset` of a vector is a lane.
fn lanes_of(whole: Type, part: Type, offset: u32) -> Option<Type> {
    part.vector().filter(|_| whole.is_vector() && offset.is_multiple_of(part.size()))
}

/// The same bytes as another dense type of the same size.
pub(crate) fn reinterpret(emitter: &mut Emitter, mut value: Tuple, ty: Type) -> Tuple {
    let from = emitter.body[value].ty;
    if from == ty {
        return value;
    }
    if (from == Type::Ptr || ty == Type::Ptr) && from != Type::I64 && ty != Type::I64 {
        value = emitter.unary(Operator::Bitcast, Type::I64, value);
    }
    emitter.unary(Operator::Bitcast, ty, value)
}

/// The `ty` that starts `offset` bytes into a value.
pub(crate) fn extract(emitter: &mut Emitter, whole: Tuple, offset: u32, ty: Type) -> Tuple {
    let from = emitter.body[whole].ty;
    if from.size() == ty.size() {
        return reinterpret(emitter, whole, ty);
    }
    if let Some(vector) = lanes_of(from, ty, offset) {
        let lanes = reinterpret(emitter, whole, vector);
        let lane = TupleData::new(Operator::ExtractLane, ty, &[lanes]).with_immediate((offset / ty.size()).into());
        return emitter.emit(lane);
    }
    let bits = reinterpret(emitter, whole, integer_like(from));
    let shifted = emitter.binary_literal(Operator::UnsignedShiftRight, bits, (offset * 8).into());
    let part = emitter.unary(Operator::Truncate, integer_like(ty), shifted);
    reinterpret(emitter, part, ty)
}

/// A value with the bytes from `offset` on replaced by those of a smaller one.
pub(crate) fn insert(emitter: &mut Emitter, whole: Tuple, offset: u32, part: Tuple) -> Tuple {
    let (ty, small) = (emitter.body[whole].ty, emitter.body[part].ty);
    if let Some(vector) = lanes_of(ty, small, offset) {
        let lanes = reinterpret(emitter, whole, vector);
        let data = TupleData::new(Operator::InsertLane, vector, &[lanes, part]);
        let changed = emitter.emit(data.with_immediate((offset / small.size()).into()));
        return reinterpret(emitter, changed, ty);
    }
    let wide = integer_like(ty);
    let (bits, part) = (reinterpret(emitter, whole, wide), reinterpret(emitter, part, integer_like(small)));
    let hole = emitter.body.literal(wide, !(small.mask() << (offset * 8)));
    let kept = emitter.binary(Operator::And, bits, hole);
    let widened = emitter.unary(Operator::ZeroExtend, wide, part);
    let placed = emitter.binary_literal(Operator::ShiftLeft, widened, (offset * 8).into());
    let joined = emitter.binary(Operator::Or, kept, placed);
    reinterpret(emitter, joined, ty)
}

/// The bits of a `ty` of which every byte is `byte`.
pub(crate) fn repeated(byte: i64, ty: Type) -> u128 {
    u128::from_le_bytes([byte as u8; 16]) & ty.mask()
}

//! The contents of data that never changes.

use gem_il::internal::{Body, DataAddress};
use gem_il::{Data, Operator, Tuple, Type};

use crate::context::Unit;

pub(crate) enum Constant {
    Bits(u128),
    Address(DataAddress),
}

/// The contents of the symbol whose address `pointer` is, if they are final.
#[inline]
pub(crate) fn constant_data<'a>(unit: &Unit<'a>, body: &Body, pointer: Tuple) -> Option<&'a Data> {
    let symbol = Some(&body[pointer]).filter(|data| data.operator == Operator::GlobalAddress)?.symbol();
    let entry = &unit.module.symbols[symbol];
    entry.data().filter(|_| entry.is_definitive() && unit.globals.is_constant(unit.module, symbol))
}

/// What a fetch at `offset` gives; `None` if it is out of bounds or takes part of an address.
pub(crate) fn read_constant(data: &Data, offset: i64, ty: Type) -> Option<Constant> {
    let start = u64::try_from(offset).ok()?;
    let end = Some(start + u64::from(ty.size())).filter(|&end| end <= data.size)?;
    let next_address = data.addresses.get(data.addresses.partition_point(|address| address.offset + 8 <= start));
    if let Some(&address) = next_address.filter(|address| address.offset < end) {
        return (address.offset == start && matches!(ty, Type::Ptr | Type::I64)).then_some(Constant::Address(address));
    }
    let byte = |place: u64| u128::from(data.bytes.get(place as usize).copied().unwrap_or(0));
    Some(Constant::Bits((start..end).rev().fold(0, |bits, place| bits << 8 | byte(place))))
}

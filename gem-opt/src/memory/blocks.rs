//! Short copies, fills and comparisons of memory become fetches and stores of integers.
//!
//! Preserves: the flow graph.
//! Cost: one walk.

use gem_il::internal::{Arrange, Body, Machine, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use crate::context::{Changed, Context};
use crate::fold::{Emitter, expand_each};

/// Longer copies and fills are left to the code generator, which has vector registers for them.
const LONGEST_MOVED: i64 = 15;
const LONGEST_COMPARED: i64 = 32;

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    use Operator::*;
    let machine = context.unit.machine;
    let is_wanted = |operator| matches!(operator, CopyMemory | FillMemory | CompareMemory);
    let is_comparison = |&tuple: &Tuple| body[tuple].operator == CompareMemory;
    let compares = body.blocks.values().iter().flat_map(|block| &block.tuples).any(is_comparison);
    let ordered = if compares { used_beyond_zero_tests(body, CompareMemory) } else { Vec::new() };
    expand_each(body, is_wanted, |emitter, tuple| {
        let data = emitter.body[tuple];
        let size =
            emitter.body.integer_value(data.raw[2]).filter(|&size| size > 0 && !data.flags.has(Flags::VOLATILE))?;
        let pieces = pieces(machine, size, data.immediate)?;
        match data.operator {
            CompareMemory if ordered.binary_search(&tuple).is_err() => Some(differ(emitter, &data, &pieces)),
            CompareMemory => None,
            _ => (size <= LONGEST_MOVED && pieces.len() <= 2).then(|| transfer(emitter, &data, &pieces))?,
        }
    })
}

/// The tuples with this operator of which more is wanted than whether they give zero, sorted.
pub(super) fn used_beyond_zero_tests(body: &Body, operator: Operator) -> Vec<Tuple> {
    let tests_for_zero = |data: &TupleData| {
        matches!(data.operator, Operator::Equal | Operator::NotEqual) && body.integer_value(data.raw[1]) == Some(0)
    };
    let users =
        body.live_blocks().flat_map(|block| body.block_tuples(block)).filter(|&user| !tests_for_zero(&body[user]));
    let mut used: Vec<Tuple> =
        users.flat_map(|user| body.operands(user)).filter(|&value| body[value].operator == operator).collect();
    used.arrange();
    used
}

#[derive(Clone, Copy)]
struct Piece {
    offset: i64,
    ty: Type,
    flags: Flags,
}

/// Equal integers that cover the bytes; the last may overlap the one before it.
fn pieces(machine: &dyn Machine, size: i64, alignment: i64) -> Option<SmallVec<[Piece; 4]>> {
    let ty = Type::integer(1 << size.ilog2().min(3)).filter(|_| size <= LONGEST_COMPARED)?;
    let width = i64::from(ty.size());
    let piece = |index: i64| {
        let offset = (index * width).min(size - width);
        let is_aligned = alignment >= width && offset % width == 0;
        (is_aligned || machine.has_unaligned_access(ty)).then_some(Piece {
            offset,
            ty,
            flags: Flags::UNALIGNED.when(!is_aligned),
        })
    };
    (0..(size + width - 1) / width).map(piece).collect()
}

fn access(operation: &TupleData, piece: Piece, data: TupleData) -> TupleData {
    data.with_flags(piece.flags).with_immediate(piece.offset).with_reference(operation.reference)
}

fn fetch(emitter: &mut Emitter, operation: &TupleData, side: usize, piece: Piece) -> Tuple {
    emitter.emit(access(operation, piece, TupleData::new(Operator::Fetch, piece.ty, &[operation.raw[side]])))
}

/// Reads all before writing any, in case the sides overlap.
fn transfer(emitter: &mut Emitter, operation: &TupleData, pieces: &[Piece]) -> Option<Tuple> {
    let value = |&piece: &Piece| match operation.operator {
        Operator::CopyMemory => fetch(emitter, operation, 1, piece),
        _ => {
            let byte = emitter.resize(operation.raw[1], piece.ty, Operator::ZeroExtend);
            emitter.binary_literal(Operator::Mul, byte, i64::from_le_bytes([1; 8]))
        }
    };
    let values: SmallVec<[Tuple; 4]> = pieces.iter().map(value).collect();
    let mut last = None;
    for (&piece, value) in pieces.iter().zip(values) {
        let store = TupleData::new(Operator::Store, Type::Void, &[operation.raw[0], value]);
        last = Some(emitter.emit(access(operation, piece, store)));
    }
    last
}

fn differ(emitter: &mut Emitter, operation: &TupleData, pieces: &[Piece]) -> Tuple {
    let mut differences = emitter.integer(pieces[0].ty, 0);
    for &piece in pieces {
        let [left, right] = [0, 1].map(|side| fetch(emitter, operation, side, piece));
        let difference = emitter.binary(Operator::Xor, left, right);
        differences = emitter.binary(Operator::Or, differences, difference);
    }
    let differs = emitter.binary_literal(Operator::NotEqual, differences, 0);
    emitter.unary(Operator::ZeroExtend, operation.ty, differs)
}

//! Makes read-only data of a local that is only filled with constants and then indexed, so that no call builds it anew.
//!
//! A local's first contents are undefined. So if each byte only ever gets one value, it may as well always have that
//! value, wherever the writes are. It works on the whole module, since it adds data.
//!
//! Cost: three scans of each routine that has locals, and the size of its tables; only those that change are expanded.

use gem_il::internal::{Body, Definition, LocalId, Routine, Table};
use gem_il::{Aliasing, Data, Flags, Module, Operator, Symbol, Tuple};
use rustc_hash::FxHashMap;

/// How many bytes of tables, and of writes to them, one routine may have.
const MOST_BYTES: u64 = 1 << 18;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Byte(u8),
    /// One of the eight bytes of a symbol's address plus an addend.
    Address(Symbol, i64, u8),
}

#[derive(Clone, Default)]
struct Uses {
    is_ruled_out: bool,
    is_indexed: bool,
    /// Each with the offset of its address in the local.
    writes: Vec<(Tuple, i64)>,
}

pub(crate) fn run(module: &mut Module) {
    let (mut body, mut known) = (Body::default(), FxHashMap::default());
    for symbol in module.symbols.keys() {
        let Some(routine) = module.symbols[symbol].routine().filter(|routine| !routine.tables.locals.is_empty()) else {
            continue;
        };
        let (uses, mut room) = (find_uses(routine), MOST_BYTES);
        let candidates =
            uses.iter().filter(|(_, uses)| uses.is_indexed && !uses.is_ruled_out && !uses.writes.is_empty());
        let tables: Vec<(LocalId, Vec<Cell>)> = candidates
            .filter_map(|(local, uses)| Some((local, contents(module, routine, local, &uses.writes, &mut room)?)))
            .collect();
        if tables.is_empty() {
            continue;
        }
        body.expand(symbol, routine);
        for (local, cells) in tables {
            let key = (cells, body.tables.locals[local].alignment);
            let table = *known.entry(key).or_insert_with_key(|(cells, alignment)| define(module, cells, *alignment));
            uses[local].writes.iter().for_each(|&(write, _)| body.remove(write));
            let (old, new) = (body.local_address(local), body.global_address(table));
            body.release_floating(old);
            body.replace(old, new);
        }
        body.sweep();
        module.symbols[symbol].definition = Definition::Routine(Box::new(body.compact()));
    }
}

fn literal(routine: &Routine, tuple: Tuple) -> Option<i64> {
    Some(&routine.tuples[tuple]).filter(|data| data.operator == Operator::Literal).map(|data| data.immediate)
}

fn find_uses(routine: &Routine) -> Table<LocalId, Uses> {
    // The local that each address lies in, and the offset if that is known.
    let mut places: Table<Tuple, Option<(LocalId, Option<i64>)>> = Table::filled(routine.tuples.len(), None);
    for (tuple, data) in routine.tuples.iter().filter(|(_, data)| data.operator == Operator::LocalAddress) {
        places[tuple] = Some((data.local(), Some(0)));
    }
    for (tuple, data) in routine.tuples.iter().filter(|(_, data)| data.operator == Operator::Offset) {
        let moved = |offset: i64| offset.checked_add(literal(routine, data.raw[1])?);
        places[tuple] = places[data.raw[0]].map(|(local, offset)| (local, offset.and_then(moved)));
    }
    let mut uses = Table::filled(routine.tables.locals.len(), Uses::default());
    for (tuple, data) in routine.tuples.iter() {
        for (index, &operand) in routine.operands(tuple).iter().enumerate() {
            let Some((local, offset)) = places[operand] else { continue };
            let uses = &mut uses[local];
            match (data.operator, index, offset) {
                _ if data.flags.has(Flags::VOLATILE) => uses.is_ruled_out = true,
                (Operator::Offset, 0, _) if places[tuple].is_some() => {}
                (Operator::Fetch | Operator::CompareMemory, ..) | (Operator::CopyMemory, 1, _) => {
                    uses.is_indexed |= offset.is_none()
                }
                (Operator::Store | Operator::CopyMemory | Operator::FillMemory, 0, Some(offset)) => {
                    uses.writes.push((tuple, offset))
                }
                _ => uses.is_ruled_out = true,
            }
        }
    }
    uses
}

/// What the writes leave in a local, if they are constant and agree. Its size and theirs are taken from `room`.
fn contents(
    module: &Module,
    routine: &Routine,
    local: LocalId,
    writes: &[(Tuple, i64)],
    room: &mut u64,
) -> Option<Vec<Cell>> {
    let local = Some(&routine.tables.locals[local]).filter(|local| local.aliasing != Aliasing::Pointer)?;
    let written: Vec<(i64, Vec<Cell>)> =
        writes.iter().map(|&write| written_by(module, routine, write, room)).collect::<Option<_>>()?;
    *room = room.checked_sub(local.size)?;
    let mut cells = vec![None; local.size as usize];
    for (start, new) in written {
        let old = cells.get_mut(usize::try_from(start).ok()?..)?.get_mut(..new.len())?;
        old.iter_mut().zip(new).all(|(old, new)| *old.get_or_insert(new) == new).then_some(())?;
    }
    Some(cells.into_iter().map(|cell| cell.unwrap_or(Cell::Byte(0))).collect())
}

/// Where in its local a write starts, and its bytes if they are constant. Addresses come whole or not at all.
fn written_by(
    module: &Module,
    routine: &Routine,
    (write, offset): (Tuple, i64),
    room: &mut u64,
) -> Option<(i64, Vec<Cell>)> {
    let address = |symbol: Symbol, addend: i64| (0..8).map(move |part| Cell::Address(symbol, addend, part));
    let data = &routine.tuples[write];
    let source = &routine.tuples[data.raw[1]];
    let global = (source.operator == Operator::GlobalAddress).then(|| &module.symbols[source.symbol()]);
    if data.operator == Operator::Store {
        let cells = match global {
            Some(entry) if !entry.attributes.thread_local => address(source.symbol(), 0).collect(),
            _ if source.operator == Operator::Literal => {
                source.bits().to_le_bytes().into_iter().take(source.ty.size() as usize).map(Cell::Byte).collect()
            }
            _ => return None,
        };
        return Some((offset.checked_add(data.immediate)?, cells));
    }
    let size = literal(routine, data.raw[2])? as u64;
    if data.operator == Operator::FillMemory {
        let byte = literal(routine, data.raw[1])? as u8;
        *room = room.checked_sub(size)?;
        return Some((offset, vec![Cell::Byte(byte); size as usize]));
    }
    let original = global.filter(|entry| entry.attributes.read_only && entry.is_definitive())?.data()?;
    (size <= original.size).then_some(())?;
    *room = room.checked_sub(size)?;
    let bytes = original.bytes.iter().copied().chain(std::iter::repeat(0));
    let mut cells: Vec<Cell> = bytes.take(size as usize).map(Cell::Byte).collect();
    for at in original.addresses.iter().take_while(|at| at.offset < size) {
        let old = cells[at.offset as usize..].get_mut(..8)?;
        old.iter_mut().zip(address(at.symbol, at.addend)).for_each(|(old, new)| *old = new);
    }
    Some((offset, cells))
}

fn define(module: &mut Module, cells: &[Cell], alignment: u32) -> Symbol {
    let bytes: Vec<u8> = cells.iter().map(|&cell| if let Cell::Byte(byte) = cell { byte } else { 0 }).collect();
    let mut data = Data::bytes(bytes, alignment);
    for (&cell, offset) in cells.iter().zip(0..) {
        if let Cell::Address(symbol, addend, 0) = cell {
            data = data.with_address(offset, symbol, addend);
        }
    }
    module.add_table("local", data)
}

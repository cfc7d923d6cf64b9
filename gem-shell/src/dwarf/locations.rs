//! Where a variable is: one expression, or a list of them by stretches of code.

use super::unit::UnitWriter;
use crate::Module;
use crate::image::PlacedRoutine;
use gem_cg::code::{Home, VariableHome};
use gem_il::internal::{Arrange, VariablePart};
use gimli::Register;
use gimli::write::{AttributeValue as Value, Expression, Location, LocationList};
use std::ops::Range;

/// More homes at once than this tell a debugger nothing new.
const MAX_LIVE: usize = 32;

/// Some bytes of a variable, which are nowhere if they have no home.
#[derive(Clone, Copy, PartialEq)]
struct Piece {
    home: Option<Home>,
    /// `None` for the whole variable.
    size: Option<u64>,
}

impl UnitWriter<'_> {
    /// The location of a variable of `size` bytes, as far as it matters in the code of its `scope`.
    pub fn location(
        &mut self,
        routine: &PlacedRoutine,
        scope: &[Range<u32>],
        homes: &[&VariableHome],
        size: Option<u64>,
    ) -> Option<Value> {
        let mut pieces = Vec::new();
        if homes.iter().all(|home| home.code.is_none()) {
            arrange(&mut homes.to_vec(), size, &mut pieces);
            return (!homes.is_empty()).then(|| Value::Exprloc(expression(&pieces)));
        }
        let touches_scope = |code: Range<u32>| {
            let first = scope.get(scope.partition_point(|range| range.end <= code.start));
            !code.is_empty() && first.is_some_and(|first| first.start < code.end)
        };
        let mut list = vec![Location::BaseAddress { address: routine.start.address(0) }];
        let (mut previous, mut sorted) = (Vec::new(), Vec::new());
        for_each_stretch(homes, routine.text.size as u32, |code, live| {
            if !touches_scope(code.clone()) {
                return;
            }
            live.clone_into(&mut sorted);
            arrange(&mut sorted, size, &mut pieces);
            match list.last_mut() {
                Some(Location::OffsetPair { end, .. })
                    if pieces == previous && !touches_scope(*end as u32..code.start) =>
                {
                    *end = code.end.into();
                }
                _ => list.push(Location::OffsetPair {
                    begin: code.start.into(),
                    end: code.end.into(),
                    data: expression(&pieces),
                }),
            }
            std::mem::swap(&mut pieces, &mut previous);
        });
        (list.len() > 1).then(|| Value::LocationListRef(self.unit.locations.add(LocationList(list))))
    }
}

/// If `home` is that of the record which nested routines reach, the homes of the variables in it.
pub(super) fn member_homes<'a>(module: &'a Module, home: &'a VariableHome) -> impl Iterator<Item = VariableHome> {
    let record = module.debug.variables.get(home.part.variable).filter(|_| home.part.offset == 0);
    record.into_iter().flat_map(|record| &record.members).filter_map(|&(variable, offset)| {
        let Home::Frame(base) = home.home else { return None };
        let size = home.size.checked_sub(offset).filter(|&rest| rest > 0)?;
        let (part, code) = (VariablePart { variable, ..home.part }, home.code.clone());
        Some(VariableHome { part, size, code, home: Home::Frame(base.checked_add(offset.try_into().ok()?)?) })
    })
}

/// Calls `visit` for each stretch of code in which the same homes hold, with the one that began last at the front.
fn for_each_stretch<'h>(homes: &[&'h VariableHome], size: u32, mut visit: impl FnMut(Range<u32>, &[&'h VariableHome])) {
    let code = |home: &VariableHome| home.code.clone().unwrap_or(0..size);
    let mut waiting = homes.to_vec();
    waiting.arrange_by_key(|home| std::cmp::Reverse(code(home).start));
    let (mut live, mut start) = (Vec::new(), 0);
    while !(waiting.is_empty() && live.is_empty()) {
        while let Some(home) = waiting.pop_if(|home| code(home).start <= start) {
            live.insert(0, home);
            live.truncate(MAX_LIVE);
        }
        live.retain(|home| code(home).end > start);
        let changes = live.iter().map(|home| code(home).end).chain(waiting.last().map(|home| code(home).start));
        let end = changes.min().unwrap_or(size);
        if !live.is_empty() {
            visit(start..end, &live);
        }
        start = end;
    }
}

/// Makes `pieces` tile a variable of `size` bytes. Of homes for the same bytes, the first counts.
fn arrange(homes: &mut [&VariableHome], size: Option<u64>, pieces: &mut Vec<Piece>) {
    pieces.clear();
    homes.arrange_by_key(|home| home.part.offset);
    let mut described = 0;
    for home in homes {
        let Some(gap) = u64::from(home.part.offset).checked_sub(described) else { continue };
        if described + gap == 0 && size.is_none_or(|size| home.size >= size) {
            return pieces.push(Piece { home: Some(home.home), size: None });
        }
        pieces.extend((gap > 0).then_some(Piece { home: None, size: Some(gap) }));
        pieces.push(Piece { home: Some(home.home), size: Some(home.size) });
        described += gap + home.size;
    }
    if let Some(rest @ 1..) = size.and_then(|size| size.checked_sub(described)) {
        pieces.push(Piece { home: None, size: Some(rest) });
    }
}

fn expression(pieces: &[Piece]) -> Expression {
    let mut expression = Expression::new();
    for piece in pieces {
        match piece.home {
            Some(Home::Register(number)) => expression.op_reg(Register(number)),
            Some(Home::Frame(offset)) => expression.op_fbreg(offset.into()),
            None => {}
        }
        piece.size.into_iter().for_each(|size| expression.op_piece(size));
    }
    expression
}

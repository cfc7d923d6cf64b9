//! Making tuples that are folded and simplified as they are made.

pub(crate) mod known_bits;
pub(crate) mod rewriter;
#[cfg(test)]
mod tests;

use gem_il::internal::{Block, Body, Position, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

use crate::context::Changed;
use rewriter::Rewriter;

/// How many rewrites one tuple may set off. Rules make progress, so this is only a safeguard.
pub(crate) const REWRITE_FUEL: u32 = 64;

/// Adds tuples at one place in a block. What it gives back may be an existing or floating tuple instead of a new one.
pub(crate) struct Emitter<'a> {
    pub body: &'a mut Body,
    pub position: Position,
    block: Block,
    index: usize,
}

impl<'a> Emitter<'a> {
    /// Adds before tuple `index` of the block, not counting its phis.
    pub fn at(body: &'a mut Body, block: Block, index: usize) -> Self {
        let position = body[block].tuples.get(index).map_or(Position::UNKNOWN, |&next| body[next].position);
        Emitter { body, position, block, index }
    }

    /// Adds before the block's terminator, or at its end if it has none yet.
    pub fn at_end(body: &'a mut Body, block: Block) -> Self {
        let tuples = &body[block].tuples;
        let index = tuples.len() - usize::from(tuples.last().is_some_and(|&last| body[last].is_terminator()));
        Self::at(body, block, index)
    }

    /// Adds any tuple but a phi or a terminator.
    pub fn emit(&mut self, data: TupleData) -> Tuple {
        let data = if data.position == Position::UNKNOWN { data.at(self.position) } else { data };
        if data.operator.is_floating() {
            return self.body.floating(data.at(Position::UNKNOWN));
        }
        let emitted = self.body.create(data);
        let (mut next, mut waiting, mut fuel) = (Some(emitted), Vec::new(), REWRITE_FUEL);
        while let Some(tuple) = next {
            self.body.resolve_operands(tuple);
            let (mut data, first_made) = (self.body[tuple], waiting.len());
            let mut rewriter = Rewriter { body: self.body, made: &mut waiting, uses: &[], position: data.position };
            match (data.operator.is_pure() && fuel > 0).then(|| rewriter.rewrite(&mut data)).flatten() {
                Some(simpler) => {
                    self.body.replace(tuple, simpler);
                    waiting[first_made..].reverse();
                    fuel -= 1;
                }
                None => {
                    (self.body[tuple], self.body.block_of[tuple]) = (data, self.block);
                    self.body[self.block].tuples.insert(self.index, tuple);
                    self.index += 1;
                }
            }
            next = waiting.pop();
        }
        self.body.resolve(emitted)
    }

    pub fn integer(&mut self, ty: Type, value: i64) -> Tuple {
        self.body.integer(ty, value)
    }

    /// An operator of one operand, such as a conversion, that gives a `ty`.
    pub fn unary(&mut self, operator: Operator, ty: Type, operand: Tuple) -> Tuple {
        self.emit(TupleData::new(operator, ty, &[operand]))
    }

    /// Arithmetic, a comparison or an `Offset`.
    pub fn binary(&mut self, operator: Operator, left: Tuple, right: Tuple) -> Tuple {
        self.binary_with(operator, left, right, Flags::NONE)
    }

    pub fn binary_with(&mut self, operator: Operator, left: Tuple, right: Tuple, flags: Flags) -> Tuple {
        let ty = result_type(operator, self.body[left].ty);
        self.emit(TupleData::new(operator, ty, &[left, right]).with_flags(flags))
    }

    /// `binary` with a literal on the right.
    pub fn binary_literal(&mut self, operator: Operator, left: Tuple, right: i64) -> Tuple {
        let right = self.integer(if operator == Operator::Offset { Type::I64 } else { self.body[left].ty }, right);
        self.binary(operator, left, right)
    }

    pub fn select(&mut self, condition: Tuple, if_true: Tuple, if_false: Tuple) -> Tuple {
        self.emit(TupleData::new(Operator::Select, self.body[if_true].ty, &[condition, if_true, if_false]))
    }

    /// Truncates an integer, or extends it with `extension`, as `ty` requires.
    pub fn resize(&mut self, value: Tuple, ty: Type, extension: Operator) -> Tuple {
        match self.body[value].ty.bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Less => self.unary(extension, ty, value),
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.unary(Operator::Truncate, ty, value),
        }
    }
}

/// Offers each tuple with a wanted operator to `expand`, which may add tuples before it and give one to replace it.
pub(crate) fn expand_each(
    body: &mut Body,
    is_wanted: impl Fn(Operator) -> bool,
    mut expand: impl FnMut(&mut Emitter, Tuple) -> Option<Tuple>,
) -> Changed {
    let (mut changed, mut rest) = (Changed::Nothing, Vec::new());
    for block in body.blocks.keys() {
        let Some(first) = body[block].tuples.iter().position(|&tuple| is_wanted(body[tuple].operator)) else {
            continue;
        };
        rest.extend(body[block].tuples.drain(first..));
        for tuple in rest.drain(..) {
            if is_wanted(body[tuple].operator) {
                body.resolve_operands(tuple);
                let (position, index) = (body[tuple].position, body[block].tuples.len());
                if let Some(value) = expand(&mut Emitter { body, position, block, index }, tuple) {
                    body.replace(tuple, value);
                    changed = Changed::Tuples;
                }
            }
            body[block].tuples.push(tuple);
        }
    }
    if changed != Changed::Nothing {
        body.sweep();
    }
    changed
}

/// What a binary operator gives if its first operand is a `ty`.
fn result_type(operator: Operator, ty: Type) -> Type {
    use Operator::*;
    match operator {
        AddOverflows | SubOverflows | MulOverflows | UnsignedMulOverflows => Type::Bool,
        _ if operator.is_comparison() => ty.comparison(),
        _ => ty,
    }
}

//! Arithmetic that treats addresses and integers alike.

use gem_il::internal::{Block, Body};
use gem_il::{Operator, Tuple, Type};

use crate::fold::Emitter;

impl<'a> Emitter<'a> {
    /// Adds just before a tuple that is not a phi.
    pub(super) fn before_tuple(body: &'a mut Body, tuple: Tuple) -> Self {
        let block = body.block_of[tuple];
        let index = index_in(body, block, tuple);
        Emitter::at(body, block, index)
    }

    /// An integer or address as an integer of type `ty`.
    pub(super) fn convert(&mut self, mut value: Tuple, ty: Type, is_signed: bool) -> Tuple {
        if self.body[value].ty == Type::Ptr {
            value = self.unary(Operator::Bitcast, Type::I64, value);
        }
        self.resize(value, ty, if is_signed { Operator::SignExtend } else { Operator::ZeroExtend })
    }

    pub(super) fn add(&mut self, value: Tuple, amount: Tuple) -> Tuple {
        self.binary(addition(self.body[value].ty), value, amount)
    }

    pub(super) fn add_literal(&mut self, value: Tuple, amount: i64) -> Tuple {
        if amount == 0 { value } else { self.binary_literal(addition(self.body[value].ty), value, amount) }
    }
}

pub(super) fn addition(ty: Type) -> Operator {
    if ty == Type::Ptr { Operator::Offset } else { Operator::Add }
}

pub(super) fn index_in(body: &Body, block: Block, tuple: Tuple) -> usize {
    body[block].tuples.iter().position(|&other| other == tuple).expect("a tuple is in its block")
}

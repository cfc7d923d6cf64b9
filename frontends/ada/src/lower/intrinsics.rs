//! Subprograms that are expanded where they are called.

use super::Lowering;
use super::oracle::Region;
use super::shapes::Shape;
use super::values::Value;
use crate::model::*;
use gem_shell::{Operator, Tuple, Type};

impl<'p> Lowering<'_, 'p> {
    /// Gives what a call would: a value, or the address of a composite one.
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        signature: &Signature,
        actuals: &'p [Term],
        term: &'p Term,
    ) -> Tuple {
        let (first, subtype) = (&actuals[0], signature.parameters[0].subtype);
        match intrinsic {
            Intrinsic::SquareRoot => {
                let operand = self.value(first);
                self.builder.unary(Operator::Sqrt, operand.tuple)
            }
            Intrinsic::Propagate => {
                let view = self.view(first);
                self.unit.rules.point_into(view.region);
                let occurrence = self.address(&view);
                self.builder.raise(occurrence);
                occurrence
            }
            Intrinsic::Deallocate => self.deallocate(first, subtype),
            Intrinsic::Reinterpret => self.reinterpret(first, subtype, term.subtype),
            _ => {
                let (value, count) =
                    (self.value_in(first, subtype), self.value_in(&actuals[1], signature.parameters[1].subtype));
                self.shift(intrinsic, value, count, subtype)
            }
        }
    }

    fn shift(&mut self, intrinsic: Intrinsic, value: Value, mut count: Value, subtype: SubtypeId) -> Tuple {
        let highest = self.constant_like(i128::from(self.type_of(subtype).bits()) - 1, count);
        let (zero, mut is_within) = (self.constant(0, subtype), self.certain(true));
        let operator = match intrinsic {
            Intrinsic::RotateLeft => Operator::RotateLeft,
            Intrinsic::RotateRight => Operator::RotateRight,
            Intrinsic::ShiftRightArithmetic => {
                let is_small = self.at_most(count, highest);
                count = self.choose(is_small, count, highest);
                Operator::ShiftRight
            }
            _ => {
                is_within = self.at_most(count, highest);
                if intrinsic == Intrinsic::ShiftLeft { Operator::ShiftLeft } else { Operator::UnsignedShiftRight }
            }
        };
        let shifted = self.builder.binary(operator, value.tuple, count.tuple);
        let shifted = if value.signed { Value::plain(shifted) } else { self.masked(shifted, subtype) };
        self.choose(is_within, shifted, zero).tuple
    }

    fn deallocate(&mut self, mut variable: &'p Term, subtype: SubtypeId) -> Tuple {
        while let TermKind::Convert(operand) = &variable.kind {
            variable = operand;
        }
        let (variable, null) = (self.view(variable), self.builder.null());
        let pointer = self.fetch(&variable).tuple;
        let is_null = self.is_null(pointer);
        let is_present = self.not(is_null);
        if let TypeKind::Access(access) = self.program.kind(subtype) {
            self.when(is_present, |this| {
                let (free, start) = (this.runtime("free"), this.before_header(pointer, access.designated));
                this.builder.call(free, &[start]);
            });
        }
        self.store(&variable, Value::plain(null));
        null
    }

    /// `Unchecked_Conversion`. What the source lacks of the target's size is zero.
    fn reinterpret(&mut self, operand: &'p Term, from: SubtypeId, to: SubtypeId) -> Tuple {
        let (source_kind, target_kind) = (self.program.kind(from), self.program.kind(to));
        let Some(room) = self.program.result_size(to) else {
            self.error("the target of an unchecked conversion needs a static size");
            return self.builder.null();
        };
        if !source_kind.is_composite() && !target_kind.is_composite() {
            let (value, target) = (self.value_in(operand, from), self.type_of(to));
            let as_integer = |ty: Type| Type::integer(ty.size()).unwrap_or(Type::I64);
            let bits = self.builder.convert(Operator::Bitcast, as_integer(self.type_of(from)), value.tuple);
            let bits = self.resize(Value { tuple: bits, ..value }, as_integer(target), false);
            return self.builder.convert(Operator::Bitcast, target, bits.tuple);
        }
        let source = self.view(operand);
        let (shape, room, zero) = (self.full_shape(&source), self.amount(room), self.builder.integer(Type::I8, 0));
        let (size, address) = (self.size(from, &shape), self.reserve(room, self.program.alignment(to)));
        let is_short = self.at_most(size, room);
        let common = self.choose(is_short, size, room);
        self.builder.fill(address, zero, room.tuple, 1);
        self.builder.copy(address, source.place, common.tuple, 1);
        match target_kind.is_composite() {
            true => address,
            false => self.fetch(&self.view_at(address, to, Shape::default(), Region::Unknown)).tuple,
        }
    }
}

//! The built-ins that are operators of the IL.

use gem_shell::{self as il, Flags, Operator, Ordering, Tuple};
use smallvec::SmallVec;

use super::atomic::ordering;
use super::function::Lowering;
use super::passing::value_type;
use crate::builtins::{Intrinsic, Order};
use crate::tree::{Expr, ExprKind};
use crate::types::Type;

/// The alignment that suits any object.
const ALLOCA_ALIGNMENT: u32 = 16;

impl Lowering<'_, '_, '_, '_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &[Expr], ty: Type) -> Tuple {
        match intrinsic {
            Intrinsic::KeepsConstant => {
                let (operand, locals) = (self.program.kind(operands[0]), &self.program.locals);
                let holds = matches!(operand, ExprKind::Local(local) if locals[local].keeps_constant);
                return self.builder.integer(il::Type::I32, holds.into());
            }
            Intrinsic::Overflow(operator) => return self.overflow(operator, operands),
            Intrinsic::AtomicCompareExchange(order) => return self.atomic_compare_exchange(operands, order),
            _ => {}
        }
        let values: SmallVec<[Tuple; 3]> = operands.iter().map(|&operand| self.value(operand)).collect();
        let builder = &mut self.builder;
        match intrinsic {
            Intrinsic::Expect(_) => values[0],
            Intrinsic::LeadingZeros => self.count(Operator::LeadingZeros, Flags::NONZERO, values[0], ty),
            Intrinsic::TrailingZeros => self.count(Operator::TrailingZeros, Flags::NONZERO, values[0], ty),
            Intrinsic::CountOnes => self.count(Operator::CountOnes, Flags::NONE, values[0], ty),
            Intrinsic::SwapBytes => builder.unary(Operator::SwapBytes, values[0]),
            Intrinsic::Abs => builder.unary(Operator::Abs, values[0]),
            Intrinsic::Sqrt => builder.unary(Operator::Sqrt, values[0]),
            Intrinsic::RotateLeft => builder.binary(Operator::RotateLeft, values[0], values[1]),
            Intrinsic::RotateRight => builder.binary(Operator::RotateRight, values[0], values[1]),
            Intrinsic::CopySign => builder.binary(Operator::CopySign, values[0], values[1]),
            Intrinsic::Alloca => builder.stack_allocate(values[0], ALLOCA_ALIGNMENT),
            Intrinsic::FrameAddress => builder.frame_address(),
            Intrinsic::ReturnAddress => builder.return_address(),
            Intrinsic::CompareMemory => builder.compare_memory(values[0], values[1], values[2]),
            Intrinsic::Opaque => builder.opaque(values[0]),
            Intrinsic::VaArg => {
                let formal = self.unit.formal(builder.module(), ty);
                builder.va_arg(values[0], formal)
            }
            Intrinsic::AtomicLoad(order) => self.atomic_load(values[0], ty, order),
            Intrinsic::AtomicExchange(order) => self.atomic_exchange(values[0], values[1], ty, order),
            Intrinsic::AtomicModify(operator, order) => self.atomic_modify(operator, [values[0], values[1]], ty, order),
            _ => {
                self.action_intrinsic(intrinsic, operands, &values);
                values.first().copied().unwrap_or_else(|| self.nothing())
            }
        }
    }

    /// The built-ins that give nothing, or their first operand.
    fn action_intrinsic(&mut self, intrinsic: Intrinsic, operands: &[Expr], values: &[Tuple]) {
        let builder = &mut self.builder;
        match intrinsic {
            Intrinsic::Unreachable => builder.unreachable(),
            Intrinsic::Trap => builder.trap(),
            Intrinsic::CopyMemory => builder.copy(values[0], values[1], values[2], 1),
            Intrinsic::MoveMemory => builder.copy_overlapping(values[0], values[1], values[2], 1),
            Intrinsic::FillMemory => {
                let byte = builder.resize_unsigned(il::Type::I8, values[1]);
                builder.fill(values[0], byte, values[2], 1);
            }
            Intrinsic::VaStart => builder.va_start(values[0]),
            Intrinsic::VaCopy => {
                let size = builder.integer(il::Type::I64, self.unit.context.session.target().va_list_size.into());
                builder.copy(values[0], values[1], size, 8);
            }
            Intrinsic::Prefetch => builder.prefetch(values[0]),
            Intrinsic::Barrier => builder.fence(Ordering::Relaxed),
            Intrinsic::Fence(order) if order != Order::Relaxed => builder.fence(ordering(order)),
            Intrinsic::AtomicStore(order) => {
                self.atomic_store(values[0], values[1], self.program.ty(operands[1]), order)
            }
            _ => {}
        }
    }

    fn count(&mut self, operator: Operator, promises: Flags, operand: Tuple, ty: Type) -> Tuple {
        let count = self.builder.unary_with(operator, promises, operand);
        self.builder.resize_unsigned(value_type(self.types, ty), count)
    }
}

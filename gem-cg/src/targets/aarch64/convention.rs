//! The procedure call standard AAPCS64: section 6.8 for arguments and results, and its appendix for `va_list`.

use gem_il::internal::Passed;
use gem_il::{Module, Operator, Signature, Tuple, Type};

use super::AArch64;
use crate::convention::{CallPlan, Part, Passing, Place, extent};
use crate::lower::{Lowering, address};
use crate::register::Register;
use crate::target::Convention;
use crate::words::next_slot;

const REGISTERS_PER_CLASS: u32 = 8;
const RESULT_ADDRESS: Register = Register(8);
/// By class: the room of a register in its save area, and the fields of a `va_list` for that area's end and offset.
const SAVE_AREAS: [(i64, i64, i64); 2] = [(8, 8, 24), (16, 16, 28)];

/// `count` consecutive registers of one class, each with a `ty`.
#[derive(Clone, Copy)]
struct Shape {
    ty: Type,
    count: u32,
    starts_even: bool,
}

impl Shape {
    /// `None` if it is passed by address.
    fn of(module: &Module, passed: Passed) -> Option<Shape> {
        let (size, alignment) = extent(module, passed);
        let words = Shape { ty: Type::I64, count: size.div_ceil(8) as u32, starts_even: alignment >= 16 };
        let fields = match passed {
            Passed::Scalar(Type::Void | Type::I128) => return Some(words),
            Passed::Scalar(ty) => return Some(Shape { ty, count: 1, starts_even: false }),
            Passed::Aggregate(layout) => &module.layouts[layout].fields,
        };
        let ty = fields.first().map_or(Type::Void, |first| first.ty);
        let is_alike = |other: Type| other == ty && ty.is_float() || other.is_vector() && ty.is_vector();
        let count = fields.len() as u32;
        if (1..=4).contains(&count)
            && fields.iter().all(|field| is_alike(field.ty))
            && size == (count * ty.size()).into()
        {
            return Some(Shape { ty, count, starts_even: false });
        }
        (size <= 16).then_some(words)
    }

    fn class(self) -> usize {
        usize::from(self.ty.is_float() || self.ty.is_vector())
    }

    fn in_registers(self, first: u32) -> Passing {
        let register = |index: u32| Register((32 * self.class() as u32 + first + index) as u8);
        Passing::parts(
            (0..self.count).map(|index| Part::new(index * self.ty.size(), self.ty, Place::Register(register(index)))),
        )
    }
}

const POINTER: Passed = Passed::Scalar(Type::Ptr);

impl Convention for AArch64 {
    fn plan_call(&self, module: &Module, signature: &Signature) -> CallPlan {
        let (mut used, mut stack_size, mut arguments) = ([0u32; 2], 0u64, Vec::new());
        for formal in &signature.parameters {
            let direct = Shape::of(module, formal.passed);
            let shape = direct.unwrap_or(Shape { ty: Type::Ptr, count: 1, starts_even: false });
            let first = used[shape.class()].next_multiple_of(1 + u32::from(shape.starts_even));
            used[shape.class()] = (first + shape.count).min(REGISTERS_PER_CLASS);
            let (passing, place) = if first + shape.count <= REGISTERS_PER_CLASS {
                (shape.in_registers(first), Place::Register(Register(first as u8)))
            } else {
                let (size, alignment) = extent(module, direct.map_or(POINTER, |_| formal.passed));
                let offset = stack_size.next_multiple_of(alignment.clamp(8, 16).into());
                stack_size = offset + size.next_multiple_of(8);
                (Passing::on_stack(offset as u32), Place::Stack(offset as u32))
            };
            arguments.push(if direct.is_some() { passing } else { Passing::Address(place) });
        }
        let in_memory = Passing::Address(Place::Register(RESULT_ADDRESS));
        let result = Shape::of(module, signature.result.passed).map_or(in_memory, |shape| shape.in_registers(0));
        CallPlan { arguments, result, result_address: None, stack_size, registers_used: used, hidden_argument: None }
    }

    /// The integers end 64 bytes into the area, and the vectors at its end.
    fn save_unnamed_arguments(&self, lowering: &mut Lowering, plan: &CallPlan) -> Tuple {
        let area = lowering.temporary(192, 16);
        for (class, ty) in [Type::I64, Type::I64x2].into_iter().enumerate() {
            for number in plan.registers_used[class]..REGISTERS_PER_CLASS {
                let value = lowering.entry_register(Register((32 * class as u32 + number) as u8), ty);
                lowering.store(area, 64 * class as i64 + i64::from(number * ty.size()), value);
            }
        }
        area
    }

    fn start_argument_list(&self, lowering: &mut Lowering, plan: &CallPlan, saved: Tuple, list: Tuple) {
        let incoming = lowering.machine_address(address::INCOMING, 0);
        let stack = lowering.binary_literal(Operator::Add, incoming, plan.stack_size as i64);
        lowering.store(list, 0, stack);
        for (class, (room, end_field, offset_field)) in SAVE_AREAS.into_iter().enumerate() {
            let end = lowering.binary_literal(Operator::Add, saved, [64, 192][class]);
            let offset =
                lowering.integer(Type::I32, -room * i64::from(REGISTERS_PER_CLASS - plan.registers_used[class]));
            lowering.store(list, end_field, end);
            lowering.store(list, offset_field, offset);
        }
    }

    fn next_argument(&self, lowering: &mut Lowering, list: Tuple, passed: Passed) -> Tuple {
        let Some(shape) = Shape::of(lowering.unit.module, passed) else {
            let address = self.next_argument(lowering, list, POINTER);
            return lowering.fetch(Type::Ptr, address, 0);
        };
        let (room, end_field, offset_field) = SAVE_AREAS[shape.class()];
        let offset = lowering.fetch(Type::I32, list, offset_field);
        let offset = if shape.starts_even { lowering.align(offset, 16) } else { offset };
        let (after, zero) = (
            lowering.binary_literal(Operator::Add, offset, room * i64::from(shape.count)),
            lowering.integer(Type::I32, 0),
        );
        let (fits, next) =
            (lowering.compare(Operator::LessEqual, after, zero), lowering.binary(Operator::Min, after, zero));
        lowering.store(list, offset_field, next);
        lowering.choose(fits, |lowering, is_in_registers| {
            if !is_in_registers {
                return next_slot(lowering, list, extent(lowering.unit.module, passed));
            }
            let (end, offset) = (lowering.fetch(Type::Ptr, list, end_field), lowering.resize(offset, Type::I64, true));
            let place = lowering.binary(Operator::Add, end, offset);
            if shape.count == 1 || room == shape.ty.size().into() {
                return place;
            }
            let packed = lowering.temporary(32, 16);
            for index in 0..i64::from(shape.count) {
                let member = lowering.fetch(shape.ty, place, index * room);
                lowering.store(packed, index * i64::from(shape.ty.size()), member);
            }
            packed
        })
    }
}

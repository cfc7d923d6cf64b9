//! The n64 calling convention, after SGI's "MIPSpro N32 ABI Handbook", chapter 2.

use gem_il::internal::{Field, Passed};
use gem_il::{Formal, Module, Operator, Signature, Tuple, Type};

use super::Mips64;
use crate::convention::{CallPlan, Part, Passing, Place, extent};
use crate::lower::Lowering;
use crate::register::Register;
use crate::target::Convention;
use crate::words::{next_slot, pass_in_slots};

const SLOTS: ([Register; 2], u64) = ([Register(4), Register::float(12)], 8);
const RESULT: Register = Register(2);

/// The floats that are a value or members of a record itself, not of an array, a union or an inner record.
fn own_floats(module: &Module, passed: Passed) -> Vec<Field> {
    let (fields, inner) = match passed {
        Passed::Scalar(ty) => (&[Field { offset: 0, ty }][..], 0),
        Passed::Aggregate(layout) => (&module.layouts[layout].fields[..], module.layouts[layout].inner),
    };
    let is_alone = |field: &Field| fields.iter().filter(|other| other.offset == field.offset).count() == 1;
    fields
        .iter()
        .copied()
        .filter(|field| field.ty.is_float() && inner >> field.offset & 1 == 0 && is_alone(field))
        .collect()
}

fn result(module: &Module, formal: &Formal) -> Option<Passing> {
    let (size, floats) = (extent(module, formal.passed).0, own_floats(module, formal.passed));
    let (count, is_record) = match formal.passed {
        Passed::Aggregate(layout) => (module.layouts[layout].fields.len(), true),
        Passed::Scalar(_) => (1, false),
    };
    let float = |offset: u32, ty: Type, number: u8| Part::new(offset, ty, Place::Register(Register::float(number)));
    Some(match floats[..] {
        _ if size > 16 => return None,
        [Field { ty: Type::F128, .. }] => {
            Passing::parts([float(0, Type::F64, 0), float(8, Type::F64, if is_record { 1 } else { 2 })])
        }
        [_] | [_, _] if floats.len() == count => {
            Passing::parts(floats.iter().zip([0, 2]).map(|(field, number)| float(field.offset, field.ty, number)))
        }
        _ => pass_in_slots((formal, size), ([RESULT; 2], 2), &mut 0, |_| Type::I64),
    })
}

impl Convention for Mips64 {
    fn plan_call(&self, module: &Module, signature: &Signature) -> CallPlan {
        let in_registers = result(module, &signature.result);
        let mut next = u64::from(in_registers.is_none());
        let argument = |(number, formal): (u32, &Formal)| {
            let (size, alignment) = extent(module, formal.passed);
            let floats = if signature.named.is_none_or(|named| number < named) {
                own_floats(module, formal.passed)
            } else {
                Vec::new()
            };
            next = next.next_multiple_of(if alignment > 8 { 2 } else { 1 });
            pass_in_slots((formal, size), SLOTS, &mut next, |offset| match formal.passed {
                Passed::Scalar(ty) if !floats.is_empty() => {
                    if ty == Type::F32 {
                        ty
                    } else {
                        Type::F64
                    }
                }
                _ if floats.contains(&Field { offset, ty: Type::F64 }) => Type::F64,
                _ => Type::I64,
            })
        };
        CallPlan {
            arguments: (0..).zip(&signature.parameters).map(argument).collect(),
            result: in_registers.unwrap_or(Passing::Address(Place::Register(SLOTS.0[0]))),
            result_address: Some(RESULT),
            stack_size: 8 * next.saturating_sub(SLOTS.1),
            registers_used: [next.min(SLOTS.1) as u32; 2],
            hidden_argument: None,
        }
    }

    /// The registers go just below the arguments on the stack. Gives the address of the first unnamed argument.
    fn save_unnamed_arguments(&self, lowering: &mut Lowering, plan: &CallPlan) -> Tuple {
        let unnamed = SLOTS.1 as u32 - plan.registers_used[0];
        let incoming = lowering.home_area(8 * unnamed);
        for from_end in 1..=unnamed {
            let value = lowering.entry_register(Register(SLOTS.0[0].0 + (SLOTS.1 as u32 - from_end) as u8), Type::I64);
            lowering.store(incoming, -8 * i64::from(from_end), value);
        }
        lowering.binary_literal(Operator::Add, incoming, plan.stack_size as i64 - 8 * i64::from(unnamed))
    }

    fn start_argument_list(&self, lowering: &mut Lowering, _: &CallPlan, first: Tuple, list: Tuple) {
        lowering.store(list, 0, first);
    }

    fn next_argument(&self, lowering: &mut Lowering, list: Tuple, passed: Passed) -> Tuple {
        next_slot(lowering, list, extent(lowering.unit.module, passed))
    }
}

//! The calling standard of OSF/1 as Linux has it, and the C library's routines for quadruple precision.

use gem_il::internal::Passed;
use gem_il::{Module, Operator, Signature, Tuple, Type};

use super::Alpha;
use crate::convention::{CallPlan, Part, Passing, Place, extent};
use crate::lower::Lowering;
use crate::register::Register;
use crate::target::Convention;
use crate::words::pass_in_slots;

const SLOTS: ([Register; 2], u64) = ([Register(16), Register::float(16)], 6);
/// The bytes of the argument registers of one class.
const HOME: i64 = 48;
/// The field of a `va_list` after its base.
const OFFSET: i64 = 8;

/// Rounding modes of the routines for quadruple precision.
const CHOPPED: i64 = 0;
const NEAREST: i64 = 2;

/// A long double goes by address, and so does an unnamed single, also as the only field of a record that is not packed.
fn is_by_address(module: &Module, passed: Passed, is_named: bool) -> bool {
    let only = match passed {
        Passed::Scalar(ty) => Some(ty),
        Passed::Aggregate(layout) => match module.layouts[layout].fields[..] {
            [only] if extent(module, passed) == (only.ty.size().into(), only.ty.size()) => Some(only.ty),
            _ => None,
        },
    };
    only == Some(Type::F128) || only == Some(Type::F32) && !is_named
}

fn scalar_type(passed: Passed) -> Type {
    if let Passed::Scalar(ty @ (Type::F32 | Type::F64)) = passed { ty } else { Type::I64 }
}

impl Convention for Alpha {
    fn plan_call(&self, module: &Module, signature: &Signature) -> CallPlan {
        let (returned, mut next) = (signature.result.passed, 0);
        let result = match returned {
            Passed::Scalar(ty) if ty.size() <= 8 => {
                let registers = ([Register(0), Register::float(0)], 1);
                pass_in_slots((&signature.result, ty.size().into()), registers, &mut 0, |_| scalar_type(returned))
            }
            _ => {
                next = 1;
                Passing::Address(Place::Register(SLOTS.0[0]))
            }
        };
        let mut arguments = Vec::new();
        for (number, formal) in (0..).zip(&signature.parameters) {
            if is_by_address(module, formal.passed, signature.named.is_none_or(|named| number < named)) {
                let register = Register(SLOTS.0[0].0 + next.min(SLOTS.1) as u8);
                arguments.push(Passing::Address(if next < SLOTS.1 {
                    Place::Register(register)
                } else {
                    Place::Stack(8 * (next - SLOTS.1) as u32)
                }));
                next += 1;
            } else {
                arguments.push(pass_in_slots((formal, extent(module, formal.passed).0), SLOTS, &mut next, |_| {
                    scalar_type(formal.passed)
                }));
            }
        }
        let (stack_size, registers_used) = (8 * next.saturating_sub(SLOTS.1), [next.min(SLOTS.1) as u32; 2]);
        CallPlan {
            arguments,
            result,
            result_address: Some(Register(0)),
            stack_size,
            registers_used,
            hidden_argument: None,
        }
    }

    /// The integer registers go just below the arguments on the stack, and the others below them.
    fn save_unnamed_arguments(&self, lowering: &mut Lowering, plan: &CallPlan) -> Tuple {
        let incoming = lowering.home_area(2 * HOME as u32);
        for slot in plan.registers_used[0]..SLOTS.1 as u32 {
            for (first, ty, depth) in [(SLOTS.0[0], Type::I64, HOME), (SLOTS.0[1], Type::F64, 2 * HOME)] {
                let value = lowering.entry_register(Register(first.0 + slot as u8), ty);
                lowering.store(incoming, 8 * i64::from(slot) - depth, value);
            }
        }
        incoming
    }

    fn start_argument_list(&self, lowering: &mut Lowering, plan: &CallPlan, incoming: Tuple, list: Tuple) {
        let base = lowering.binary_literal(Operator::Add, incoming, -HOME);
        let offset = lowering.integer(Type::I32, 8 * i64::from(plan.registers_used[0]) + plan.stack_size as i64);
        lowering.store(list, 0, base);
        lowering.store(list, OFFSET, offset);
    }

    fn next_argument(&self, lowering: &mut Lowering, list: Tuple, passed: Passed) -> Tuple {
        let by_address = is_by_address(lowering.unit.module, passed, false);
        let size = if by_address { 8 } else { extent(lowering.unit.module, passed).0.next_multiple_of(8) };
        let (base, mut offset) = (lowering.fetch(Type::Ptr, list, 0), lowering.fetch(Type::I32, list, OFFSET));
        let after = lowering.binary_literal(Operator::Add, offset, size as i64);
        lowering.store(list, OFFSET, after);
        if passed == Passed::Scalar(Type::F64) {
            let (was_in_register, lower) = (
                lowering.compare_literal(Operator::Less, offset, HOME),
                lowering.binary_literal(Operator::Sub, offset, HOME),
            );
            offset = lowering.select(was_in_register, lower, offset);
        }
        let offset = lowering.resize(offset, Type::I64, true);
        let place = lowering.binary(Operator::Add, base, offset);
        if by_address { lowering.fetch(Type::Ptr, place, 0) } else { place }
    }

    fn replace_helper(&self, lowering: &mut Lowering, name: &str, result: Type, slots: &[Tuple]) -> Option<Tuple> {
        let rounded = |lowering: &mut Lowering, name: &str| quadruple(lowering, name, result, slots, Some(NEAREST));
        Some(match name {
            "__addtf3" => rounded(lowering, "_OtsAddX"),
            "__subtf3" => rounded(lowering, "_OtsSubX"),
            "__multf3" => rounded(lowering, "_OtsMulX"),
            "__divtf3" => rounded(lowering, "_OtsDivX"),
            "__trunctfdf2" => rounded(lowering, "_OtsConvertFloatXT"),
            "__trunctfsf2" => to_single(lowering, slots[0]),
            "__fixtfdi" | "__fixunstfdi" => quadruple(lowering, "_OtsCvtXQ", result, slots, Some(CHOPPED)),
            "__floatditf" => quadruple(lowering, "_OtsCvtQX", result, slots, None),
            "__floatunditf" => quadruple(lowering, "_OtsCvtQUX", result, slots, None),
            "__extenddftf2" => quadruple(lowering, "_OtsConvertFloatTX", result, slots, None),
            "__extendsftf2" => {
                let double = lowering.convert(Operator::FloatToFloat, Type::F64, slots[0]);
                lowering.convert(Operator::FloatToFloat, result, double)
            }
            "__eqtf2" | "__netf2" => order(lowering, "_OtsEqlX", slots, 0),
            "__lttf2" => order(lowering, "_OtsLssX", slots, -1),
            "__letf2" => order(lowering, "_OtsLeqX", slots, 0),
            _ => return None,
        })
    }
}

/// These routines take and give a long double in two integer registers.
fn quadruple(lowering: &mut Lowering, name: &str, result: Type, operands: &[Tuple], rounding: Option<i64>) -> Tuple {
    let mut slots = Vec::new();
    for &operand in operands {
        match lowering.type_of(operand) {
            Type::F128 => slots.extend(lowering.halves(operand)),
            _ => slots.push(operand),
        }
    }
    slots.extend(rounding.map(|mode| lowering.integer(Type::I64, mode)));
    let as_scalar = Signature::new(slots.iter().map(|&slot| lowering.type_of(slot)), Type::Void);
    let arguments = Alpha.plan_call(lowering.unit.module, &as_scalar).arguments;
    lowering.call_helper_with(name, result, &slots, |plan| {
        if result == Type::F128 {
            let half = |half: u8| Part::new(8 * u32::from(half), Type::I64, Place::Register(Register(16 + half)));
            (plan.arguments, plan.result) = (arguments, Passing::parts([0, 1].map(half)));
        }
    })
}

/// What libgcc would give: `if_true` if the comparison holds, else 1.
fn order(lowering: &mut Lowering, name: &str, operands: &[Tuple], if_true: i64) -> Tuple {
    let answer = quadruple(lowering, name, Type::I64, operands, None);
    let holds = lowering.compare_literal(Operator::Equal, answer, 1);
    let [if_true, if_false] = [if_true, 1].map(|value| lowering.integer(Type::I32, value));
    lowering.select(holds, if_true, if_false)
}

/// Goes through a double that is chopped and made odd if it is inexact, so that it is rounded only once.
fn to_single(lowering: &mut Lowering, value: Tuple) -> Tuple {
    let chopped = quadruple(lowering, "_OtsConvertFloatXT", Type::F64, &[value], Some(CHOPPED));
    let back = lowering.convert(Operator::FloatToFloat, Type::F128, chopped);
    let (is_inexact, bits) =
        (lowering.compare(Operator::NotEqual, back, value), lowering.reinterpret(chopped, Type::I64));
    let odd = lowering.resize(is_inexact, Type::I64, false);
    let bits = lowering.binary(Operator::Or, bits, odd);
    let double = lowering.reinterpret(bits, Type::F64);
    lowering.convert(Operator::FloatToFloat, Type::F32, double)
}

//! Calls of the C library that their arguments simplify.

use super::Checker;
use crate::builtins::Intrinsic;
use crate::context::Result;
use crate::location::Location;
use crate::tree::{BinaryOperator, Definition, Expr, ExprKind, Linkage};
use crate::types::Type;

#[derive(Clone, Copy)]
enum Function {
    /// Of one number. The host computes it, which gives what the program would if they share a library.
    Math(fn(f64) -> f64),
    /// Exact, so a `float` operand gives the same result in `float`.
    Rounding(fn(f64) -> f64),
    Power,
    CopyString,
    CompareStrings,
}

fn function_named(name: &[u8]) -> Option<Function> {
    Some(match name {
        b"acos" => Function::Math(f64::acos),
        b"asin" => Function::Math(f64::asin),
        b"atan" => Function::Math(f64::atan),
        b"cos" => Function::Math(f64::cos),
        b"exp" => Function::Math(f64::exp),
        b"log" => Function::Math(f64::ln),
        b"log10" => Function::Math(f64::log10),
        b"log2" => Function::Math(f64::log2),
        b"sin" => Function::Math(f64::sin),
        b"tan" => Function::Math(f64::tan),
        b"ceil" => Function::Rounding(f64::ceil),
        b"floor" => Function::Rounding(f64::floor),
        b"round" => Function::Rounding(f64::round),
        b"trunc" => Function::Rounding(f64::trunc),
        b"pow" | b"powf" => Function::Power,
        b"strcpy" => Function::CopyString,
        b"strcmp" => Function::CompareStrings,
        _ => return None,
    })
}

impl Checker<'_, '_> {
    /// Something cheaper than the call, if the callee is a known function of the library.
    pub(super) fn simplified_call(
        &mut self,
        callee: Expr,
        result: Type,
        arguments: &[Expr],
        location: Location,
    ) -> Option<Result<Expr>> {
        let global = &self.program.globals[self.program.named_function(callee)?];
        let function = function_named(self.context.names.bytes(global.name))?;
        let name = self.context.names.text(global.name).into_owned();
        let is_external = global.linkage == Linkage::External && matches!(global.definition, Definition::Elsewhere);
        if !is_external
            || !global.attributes.symbol.is_empty()
            || !self.context.dialect.knows_function(&name, self.context.session.options())
        {
            return None;
        }
        let types = self.types();
        let is_uniform = types.is_float(result)
            && arguments.iter().all(|&argument| types.compatible_unqualified(self.ty(argument), result));
        let takes_pointers = arguments.iter().all(|&argument| types.is_pointer(self.ty(argument)));
        match (function, arguments) {
            (Function::Rounding(_), &[operand]) if is_uniform && let Some(narrow) = self.widened_float(operand) => {
                let signature = self.prototype("ff");
                Some(
                    self.library_call(&(name + "f"), signature, &[narrow], location)
                        .map(|call| self.convert(call, result)),
                )
            }
            (Function::Math(apply) | Function::Rounding(apply), &[operand]) if is_uniform => {
                self.ordinary_double(apply(self.double(operand)?), location).map(Ok)
            }
            (Function::Power, &[base, exponent]) if is_uniform => self.power(base, exponent, location),
            (Function::CopyString, &[to, from]) if takes_pointers && types.is_pointer(result) => {
                let size = self.constant(self.literal_text(from)?.len() as i128 + 1, Type::SIZE, location);
                Some(Ok(self.intrinsic(Intrinsic::CopyMemory, &[to, from, size], result, location)))
            }
            (Function::CompareStrings, &[left, right]) if takes_pointers && types.compatible(result, Type::INT) => {
                let order = self.literal_text(left)?.cmp(self.literal_text(right)?);
                Some(Ok(self.constant(order as i128, result, location)))
            }
            _ => None,
        }
    }

    fn power(&mut self, base: Expr, exponent: Expr, location: Location) -> Option<Result<Expr>> {
        let exponent = self.convert(exponent, Type::DOUBLE);
        let exponent = self.double(exponent)?;
        match self.double(base) {
            Some(base) => self.ordinary_double(base.powf(exponent), location).map(Ok),
            // The library may round a square differently, which other compilers too accept only when they optimize.
            None => (exponent == 2.0 && self.context.session.options().optimize)
                .then(|| self.bind(base, |this, base| this.binary(BinaryOperator::Multiply, base, base, location))),
        }
    }

    fn widened_float(&self, value: Expr) -> Option<Expr> {
        let ExprKind::Convert(narrow) = self.program.kind(value) else { return None };
        self.types().compatible_unqualified(self.ty(narrow), Type::FLOAT).then_some(narrow)
    }

    /// The value of a constant `double`.
    pub(super) fn double(&self, value: Expr) -> Option<f64> {
        let bits = self.program.constant(value)?;
        self.types().compatible_unqualified(self.ty(value), Type::DOUBLE).then(|| f64::from_bits(bits as u64))
    }

    /// A constant for a result, unless it is one with which the library might set `errno`.
    pub(super) fn ordinary_double(&mut self, value: f64, location: Location) -> Option<Expr> {
        value.is_normal().then(|| self.constant(value.to_bits().into(), Type::DOUBLE, location))
    }
}

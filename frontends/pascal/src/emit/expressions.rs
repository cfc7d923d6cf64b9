//! Expressions with ordinal, real and pointer values.

use gem_shell::{Comparison, Flags, Label, Linkage, Operator, Purity, Signature, Span, Tuple, Type};

use super::{Emitter, Fault};
use crate::tree::{Binary, Expression, ExpressionKind, Unary};
use crate::types::{Bounds, TypeId};

impl Emitter<'_, '_> {
    pub(super) fn value(&mut self, expression: &Expression) -> Tuple {
        match &expression.kind {
            ExpressionKind::Ordinal(value) => self.integer(*value),
            ExpressionKind::Real(value) => self.real(*value),
            ExpressionKind::Nil => self.builder.null(),
            ExpressionKind::Convert(operand) => {
                let value = self.value(operand);
                if expression.ty == TypeId::REAL {
                    return self.builder.convert(Operator::SignedToFloat, Type::F64, value);
                }
                self.check_value(value, operand, expression.ty);
                value
            }
            _ if is_condition(expression) => {
                let truth = self.truth(expression);
                self.builder.resize_unsigned(Type::I32, truth)
            }
            ExpressionKind::Unary(operator, operand) => {
                let value = self.value(operand);
                self.at(expression.span);
                self.unary(*operator, value, operand.ty)
            }
            ExpressionKind::Binary(operator, span, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.at(*span);
                self.arithmetic(*operator, left, right)
            }
            ExpressionKind::Call(callee, arguments) => self.call(*callee, arguments, expression.span),
            ExpressionKind::FileOperation(name, file, arguments) => {
                let result = if self.types.is_ordinal(expression.ty) {
                    Type::I32
                } else {
                    self.types.storage(expression.ty, false)
                };
                self.file_operation(name, file, arguments, result, expression.span)
            }
            _ => self.variable_value(expression),
        }
    }

    fn variable_value(&mut self, access: &Expression) -> Tuple {
        if let ExpressionKind::Variable(variable) = access.kind
            && let Some(&(_, counter)) = self.counters.iter().find(|(controlled, _)| *controlled == variable)
        {
            return counter;
        }
        let slot = self.slot(access);
        self.fetch(slot)
    }

    fn real(&mut self, value: f64) -> Tuple {
        self.builder.float(Type::F64, value)
    }

    /// The values that an ordinal expression has by its type.
    pub(super) fn bounds_of(&self, expression: &Expression) -> Bounds {
        match &expression.kind {
            ExpressionKind::Ordinal(value) => Bounds::new(*value, *value),
            ExpressionKind::Unary(Unary::Ordinal, operand) => self.bounds_of(operand),
            _ => self.types.bounds(expression.ty),
        }
    }

    /// Checks that the value of `source` belongs to `ty`, unless all values of its type do.
    pub(super) fn check_value(&mut self, value: Tuple, source: &Expression, ty: TypeId) {
        if !self.types.bounds(ty).covers(self.bounds_of(source)) {
            self.at(source.span);
            self.check_bounds(value, self.types.bounds(ty), Fault::Range);
        }
    }

    /// The `Bool` of a Boolean expression. `and` and `or` leave out a right side that cannot change the result.
    fn truth(&mut self, expression: &Expression) -> Tuple {
        match &expression.kind {
            ExpressionKind::Unary(Unary::Not, operand) => {
                let truth = self.truth(operand);
                self.builder.unary(Operator::Not, truth)
            }
            ExpressionKind::Binary(operator @ (Binary::And | Binary::Or), _, left, right) => {
                let left = self.truth(left);
                let started =
                    if *operator == Binary::And { self.builder.and_then(left) } else { self.builder.or_else(left) };
                let right = self.truth(right);
                self.builder.end_short_circuit(started, right)
            }
            ExpressionKind::Binary(Binary::In, _, member, set) => {
                let value = self.value(member);
                self.is_member(value, set)
            }
            ExpressionKind::Binary(Binary::Compare(comparison), span, left, right) => {
                self.compare(*comparison, *span, left, right)
            }
            _ => {
                let value = self.value(expression);
                self.compare_with(Comparison::NotEqual, value, 0)
            }
        }
    }

    pub(super) fn branch(&mut self, condition: &Expression, if_true: Label, if_false: Label) {
        match &condition.kind {
            ExpressionKind::Unary(Unary::Not, operand) => self.branch(operand, if_false, if_true),
            ExpressionKind::Binary(operator @ (Binary::And | Binary::Or), _, left, right) => {
                let undecided = self.builder.label();
                if *operator == Binary::And {
                    self.branch(left, undecided, if_false);
                } else {
                    self.branch(left, if_true, undecided);
                }
                self.builder.place(undecided);
                self.branch(right, if_true, if_false);
            }
            _ => {
                self.at(condition.span);
                let truth = self.truth(condition);
                self.builder.branch(truth, if_true, if_false);
            }
        }
    }

    fn compare(&mut self, comparison: Comparison, span: Span, left: &Expression, right: &Expression) -> Tuple {
        if self.types.set_base(left.ty).is_some() {
            return self.compare_sets(comparison, left, right);
        }
        if let Some(length) = self.types.string_length(left.ty) {
            let (left, right) = (self.slot(left), self.slot(right));
            let (left, right, size) = (self.tagged(left), self.tagged(right), self.size(length as u64));
            let order = self.builder.compare_memory(left, right, size);
            return self.compare_with(comparison, order, 0);
        }
        let (left, right) = (self.value(left), self.value(right));
        self.at(span);
        self.builder.compare(comparison, left, right)
    }

    /// Compares a number with a constant of its type.
    pub(super) fn compare_with(&mut self, comparison: Comparison, value: Tuple, constant: i32) -> Tuple {
        let constant = match self.builder.type_of(value) {
            Type::F64 => self.real(constant.into()),
            ty => self.builder.integer(ty, constant.into()),
        };
        self.builder.compare(comparison, value, constant)
    }

    fn check_against(&mut self, fault: Fault, comparison: Comparison, value: Tuple, constant: i32) {
        self.check(fault, |emitter| emitter.compare_with(comparison, value, constant));
    }

    /// `Add`, `Sub` or `Mul`. Without checks, overflow is still an error, so the optimizer may assume that there is none.
    pub(super) fn checked(&mut self, operator: Operator, left: Tuple, right: Tuple) -> Tuple {
        match self.failure(Fault::Overflow) {
            _ if self.builder.type_of(left) == Type::F64 => self.builder.binary(operator, left, right),
            Some(failure) => self.builder.checked(operator, left, right, failure),
            None => self.builder.binary_with(operator, Flags::NO_SIGNED_WRAP, left, right),
        }
    }

    fn arithmetic(&mut self, operator: Binary, left: Tuple, right: Tuple) -> Tuple {
        match operator {
            Binary::Add => self.checked(Operator::Add, left, right),
            Binary::Subtract => self.checked(Operator::Sub, left, right),
            Binary::Multiply => self.checked(Operator::Mul, left, right),
            Binary::Mod => {
                self.check_against(Fault::Modulus, Comparison::Greater, right, 0);
                let remainder = self.builder.binary(Operator::Rem, left, right);
                let is_negative = self.compare_with(Comparison::Less, remainder, 0);
                let raised = self.builder.binary(Operator::Add, remainder, right);
                self.builder.select(is_negative, raised, remainder)
            }
            _ => {
                self.check_against(Fault::ZeroDivisor, Comparison::NotEqual, right, 0);
                if operator == Binary::Div {
                    self.check(Fault::Overflow, |emitter| {
                        let dividend_fits = emitter.compare_with(Comparison::NotEqual, left, i32::MIN);
                        let divisor_fits = emitter.compare_with(Comparison::NotEqual, right, -1);
                        emitter.builder.binary(Operator::Or, dividend_fits, divisor_fits)
                    });
                }
                self.builder.binary(Operator::Div, left, right)
            }
        }
    }

    fn unary(&mut self, operator: Unary, value: Tuple, ty: TypeId) -> Tuple {
        match operator {
            Unary::Negate | Unary::Abs => {
                if ty != TypeId::REAL {
                    self.check_against(Fault::Overflow, Comparison::NotEqual, value, i32::MIN);
                }
                self.builder.unary(if operator == Unary::Abs { Operator::Abs } else { Operator::Negate }, value)
            }
            Unary::Square => self.checked(Operator::Mul, value, value),
            Unary::SquareRoot => {
                self.check_against(Fault::SquareRoot, Comparison::GreaterEqual, value, 0);
                self.builder.unary(Operator::Sqrt, value)
            }
            Unary::Logarithm => {
                self.check_against(Fault::Logarithm, Comparison::Greater, value, 0);
                self.mathematical("log", value)
            }
            Unary::Mathematical(name) => self.mathematical(name, value),
            Unary::Truncate => self.truncate(value),
            Unary::Round => {
                // With a whole half, the sum would round up for the greatest real below one half.
                let almost_half = self.real(0.5f64.next_down());
                let nudge = self.builder.binary(Operator::CopySign, almost_half, value);
                let nudged = self.builder.binary(Operator::Add, value, nudge);
                self.truncate(nudged)
            }
            Unary::Odd => {
                let one = self.integer(1);
                self.builder.binary(Operator::And, value, one)
            }
            Unary::Successor | Unary::Predecessor => {
                let bounds = self.types.bounds(self.types.host(ty));
                let (comparison, limit, step) = match operator {
                    Unary::Successor => (Comparison::Less, bounds.high, self.integer(1)),
                    _ => (Comparison::Greater, bounds.low, self.integer(-1)),
                };
                self.check_against(Fault::Range, comparison, value, limit);
                self.builder.binary_with(Operator::Add, Flags::NO_SIGNED_WRAP, value, step)
            }
            Unary::Width => {
                self.check_against(Fault::Width, Comparison::GreaterEqual, value, self.unit.is_strict.into());
                value
            }
            Unary::Ordinal | Unary::Not => value,
        }
    }

    fn truncate(&mut self, value: Tuple) -> Tuple {
        self.check(Fault::Overflow, |emitter| {
            let (magnitude, limit) = (emitter.builder.unary(Operator::Abs, value), emitter.real(-f64::from(i32::MIN)));
            emitter.builder.compare(Comparison::Less, magnitude, limit)
        });
        self.builder.convert(Operator::FloatToSigned, Type::I32, value)
    }

    fn mathematical(&mut self, name: &str, value: Tuple) -> Tuple {
        let module = self.builder.module();
        let function = module.declare_routine(name, &Signature::new([Type::F64], Type::F64), Linkage::External);
        let attributes = module.attributes(function);
        (attributes.purity, attributes.no_raise) = (Purity::Pure, true);
        self.builder.call(function, &[value])
    }
}

/// Whether the expression's own operator gives a truth.
fn is_condition(expression: &Expression) -> bool {
    use Binary::{And, Compare, In, Or};
    matches!(
        expression.kind,
        ExpressionKind::Unary(Unary::Not, _) | ExpressionKind::Binary(And | Or | In | Compare(_), ..)
    )
}

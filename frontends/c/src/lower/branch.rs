//! Conditions: as branches where they steer control, and as values elsewhere.

use gem_shell::{self as il, Comparison, Label, Operator, Tuple};

use super::function::Lowering;
use super::passing::value_type;
use crate::builtins::Intrinsic;
use crate::tree::{Expr, ExprKind, Relation};
use crate::types::Type;

impl Lowering<'_, '_, '_, '_> {
    /// Whether an expression is 0 or 1 by its operator.
    pub(super) fn is_test(&self, expression: Expr) -> bool {
        use ExprKind::*;
        matches!(self.program.kind(expression), Not(_) | Compare(..) | And(..) | Or(..))
    }

    /// The operand that has the truth of `condition`, or the opposite truth if the flag is set.
    fn simpler_condition(&self, condition: Expr) -> Option<(Expr, bool)> {
        let (program, types) = (self.program, self.types);
        match program.kind(condition) {
            ExprKind::Not(operand) => Some((operand, true)),
            ExprKind::Convert(operand) => {
                let (from, to) = (program.ty(operand), program.ty(condition));
                let widens =
                    types.is_integer(from) && types.is_integer(to) && types.format(from).bits <= types.format(to).bits;
                (widens || types.is_bool(to) || self.is_test(operand)).then_some((operand, false))
            }
            ExprKind::Compare(relation @ (Relation::Equal | Relation::NotEqual), left, right) => {
                (program.truth(right) == Some(false)).then_some((left, relation == Relation::Equal))
            }
            _ => None,
        }
    }

    /// Goes to the first label if `condition` is true, else to the second. `expected` is its likely truth.
    pub(super) fn branch(&mut self, condition: Expr, labels @ [if_true, if_false]: [Label; 2], expected: Option<bool>) {
        if let Some((operand, is_negated)) = self.simpler_condition(condition) {
            let labels = if is_negated { [if_false, if_true] } else { labels };
            return self.branch(operand, labels, expected.map(|truth| truth != is_negated));
        }
        match self.program.kind(condition) {
            ExprKind::Constant(_) => {
                self.builder.jump(labels[usize::from(self.program.truth(condition) == Some(false))])
            }
            kind @ (ExprKind::And(left, right) | ExprKind::Or(left, right)) => {
                let (goes_on_if, rest) = (matches!(kind, ExprKind::And(..)), self.builder.label());
                let first = if goes_on_if { [rest, if_false] } else { [if_true, rest] };
                self.branch(left, first, expected.filter(|&truth| truth == goes_on_if));
                self.builder.place(rest);
                self.branch(right, labels, expected);
            }
            ExprKind::Comma(first, second) => {
                self.effect(first);
                self.branch(second, labels, expected);
            }
            ExprKind::Conditional(test, first, second) => {
                let arms = [self.builder.label(), self.builder.label()];
                self.branch(test, arms, None);
                for (label, arm) in arms.into_iter().zip([first, second]) {
                    self.builder.place(label);
                    self.branch(arm, labels, expected);
                }
            }
            ExprKind::Intrinsic(Intrinsic::Expect(truth), operands) => {
                self.branch(self.program.operands[operands][0], labels, Some(truth));
            }
            _ => {
                let truth = self.truth(condition);
                match expected {
                    Some(expected) => self.builder.branch_expecting(truth, if_true, if_false, expected),
                    None => self.builder.branch(truth, if_true, if_false),
                }
            }
        }
    }

    /// The truth of a scalar, as a `Bool`.
    fn truth(&mut self, condition: Expr) -> Tuple {
        if let Some((operand, is_negated)) = self.simpler_condition(condition) {
            if is_negated && !self.is_test(operand) {
                let value = self.value(operand);
                return self.compare_with_zero(Comparison::Equal, value);
            }
            let truth = self.truth(operand);
            return if is_negated { self.builder.unary(Operator::Not, truth) } else { truth };
        }
        match self.program.kind(condition) {
            ExprKind::Compare(relation, left, right) => {
                let ty = self.program.ty(left);
                let (left, right) = (self.value(left), self.value(right));
                self.builder.compare(
                    comparison(relation, self.types.is_signed(ty) || self.types.is_float(ty)),
                    left,
                    right,
                )
            }
            _ => {
                let value = self.value(condition);
                self.is_nonzero(value)
            }
        }
    }

    /// The value of a test in the integer type `ty`.
    pub(super) fn truth_as(&mut self, test: Expr, ty: Type) -> Tuple {
        let ty = value_type(self.types, ty);
        if !matches!(self.program.kind(test), ExprKind::And(..) | ExprKind::Or(..)) {
            let truth = self.truth(test);
            return self.builder.resize_unsigned(ty, truth);
        }
        let result = self.builder.local(ty);
        self.logical_value(test, result, ty);
        self.builder.get(result)
    }

    /// Sets `result` to the value of `&&` or `||`. The last operand needs no branch.
    fn logical_value(&mut self, test: Expr, result: il::Local, ty: il::Type) {
        let (left, right, is_or) = match self.program.kind(test) {
            ExprKind::And(left, right) => (left, right, false),
            ExprKind::Or(left, right) => (left, right, true),
            _ => {
                let truth = self.truth(test);
                let value = self.builder.resize_unsigned(ty, truth);
                return self.builder.set(result, value);
            }
        };
        let (settled, rest, end) = (self.builder.integer(ty, is_or.into()), self.builder.label(), self.builder.label());
        self.builder.set(result, settled);
        self.branch(left, if is_or { [end, rest] } else { [rest, end] }, None);
        self.builder.place(rest);
        self.logical_value(right, result, ty);
        self.builder.place(end);
    }

    pub(super) fn is_nonzero(&mut self, value: Tuple) -> Tuple {
        self.compare_with_zero(Comparison::NotEqual, value)
    }

    pub(super) fn compare_with_zero(&mut self, comparison: Comparison, value: Tuple) -> Tuple {
        let zero = self.builder.literal(self.builder.type_of(value), 0);
        self.builder.compare(comparison, value, zero)
    }

    /// Applies `lower` to the first arm where `condition` is true, and to the second where it is false.
    pub(super) fn choose(&mut self, condition: Expr, arms: [Expr; 2], mut lower: impl FnMut(&mut Self, Expr)) {
        let [first, second, end] = [(); 3].map(|()| self.builder.label());
        self.branch(condition, [first, second], None);
        for (label, arm) in [first, second].into_iter().zip(arms) {
            self.builder.place(label);
            lower(self, arm);
            self.builder.jump(end);
        }
        self.builder.place(end);
    }

    /// The value of `?:` with scalar arms.
    pub(super) fn conditional(&mut self, condition: Expr, arms: [Expr; 2], ty: Type) -> Tuple {
        if self.types.is_void(ty) {
            self.choose(condition, arms, Self::effect);
            return self.nothing();
        }
        let result = self.builder.local(value_type(self.types, ty));
        self.choose(condition, arms, |this, arm| {
            let value = this.value(arm);
            this.builder.set(result, value);
        });
        self.builder.get(result)
    }
}

fn comparison(relation: Relation, is_signed: bool) -> Comparison {
    let (signed, unsigned) = match relation {
        Relation::Equal => return Comparison::Equal,
        Relation::NotEqual => return Comparison::NotEqual,
        Relation::Less => (Comparison::Less, Comparison::UnsignedLess),
        Relation::LessEqual => (Comparison::LessEqual, Comparison::UnsignedLessEqual),
        Relation::Greater => (Comparison::Greater, Comparison::UnsignedGreater),
        Relation::GreaterEqual => (Comparison::GreaterEqual, Comparison::UnsignedGreaterEqual),
    };
    if is_signed { signed } else { unsigned }
}

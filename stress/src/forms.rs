//! Every way to type each computing operator, worked out from the operator table.

use std::sync::LazyLock;

use gem_il::internal::{OPERATORS, Want, attribute, check_types};
use gem_il::{Operator, Type};

use crate::Dice;

#[derive(Clone, Debug)]
pub struct Form {
    pub operator: Operator,
    pub result: Type,
    pub operands: Vec<Type>,
}

/// In the order of the operator table.
pub static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    let computes = |operator: &Operator| {
        operator.is_pure()
            && !operator.has(attribute::FLOATING | attribute::TRANSIENT)
            && !matches!(operator, Operator::Materialize | Operator::Result)
    };
    let mut forms = Vec::new();
    for operator in OPERATORS.into_iter().filter(computes) {
        for (result, first) in Type::ALL.into_iter().flat_map(|result| Type::ALL.map(|first| (result, first))) {
            let others = operator.facts().operands[1..].iter().map(|want| match *want {
                Want::Same => result,
                Want::First => first,
                Want::Is(ty) => ty,
                Want::In(_) => result.lane(),
            });
            let operands: Vec<Type> = std::iter::once(first).chain(others).collect();
            if operator.facts().result.contains(result) && check_types(operator, result, &operands).is_ok() {
                forms.push(Form { operator, result, operands });
            }
        }
    }
    forms
});

impl Form {
    /// A lane, a half or a shuffle, for the operators that take one.
    pub fn number(&self, dice: &mut Dice) -> i64 {
        let lanes = self.operands[0].lanes();
        match self.operator {
            Operator::ExtractLane | Operator::InsertLane => dice.below(lanes).into(),
            Operator::Shuffle => (0..lanes).fold(0, |digits, _| digits << 4 | i64::from(dice.below(lanes))),
            Operator::SignedWiden | Operator::UnsignedWiden => dice.below(2).into(),
            _ => 0,
        }
    }
}

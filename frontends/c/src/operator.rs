//! The binary operators and their precedence, for the parser and for `#if`.

use crate::token::Kind;
use crate::tree::{BinaryOperator, Relation};

#[derive(Clone, Copy)]
pub(crate) enum Infix {
    Arithmetic(BinaryOperator),
    Compare(Relation),
    And,
    Or,
}

/// The operator that a token is, and how tightly it binds.
#[inline]
pub(crate) fn infix(kind: Kind) -> Option<(Infix, u8)> {
    Some(match kind {
        Kind::Star => (Infix::Arithmetic(BinaryOperator::Multiply), 10),
        Kind::Slash => (Infix::Arithmetic(BinaryOperator::Divide), 10),
        Kind::Percent => (Infix::Arithmetic(BinaryOperator::Remainder), 10),
        Kind::Plus => (Infix::Arithmetic(BinaryOperator::Add), 9),
        Kind::Minus => (Infix::Arithmetic(BinaryOperator::Subtract), 9),
        Kind::ShiftLeft => (Infix::Arithmetic(BinaryOperator::ShiftLeft), 8),
        Kind::ShiftRight => (Infix::Arithmetic(BinaryOperator::ShiftRight), 8),
        Kind::Less => (Infix::Compare(Relation::Less), 7),
        Kind::Greater => (Infix::Compare(Relation::Greater), 7),
        Kind::LessEqual => (Infix::Compare(Relation::LessEqual), 7),
        Kind::GreaterEqual => (Infix::Compare(Relation::GreaterEqual), 7),
        Kind::EqualEqual => (Infix::Compare(Relation::Equal), 6),
        Kind::NotEqual => (Infix::Compare(Relation::NotEqual), 6),
        Kind::Ampersand => (Infix::Arithmetic(BinaryOperator::And), 5),
        Kind::Caret => (Infix::Arithmetic(BinaryOperator::Xor), 4),
        Kind::Bar => (Infix::Arithmetic(BinaryOperator::Or), 3),
        Kind::AndAnd => (Infix::And, 2),
        Kind::OrOr => (Infix::Or, 1),
        _ => return None,
    })
}

/// The operator of a compound assignment.
pub(crate) fn compound(kind: Kind) -> Option<BinaryOperator> {
    Some(match kind {
        Kind::StarAssign => BinaryOperator::Multiply,
        Kind::SlashAssign => BinaryOperator::Divide,
        Kind::PercentAssign => BinaryOperator::Remainder,
        Kind::PlusAssign => BinaryOperator::Add,
        Kind::MinusAssign => BinaryOperator::Subtract,
        Kind::ShiftLeftAssign => BinaryOperator::ShiftLeft,
        Kind::ShiftRightAssign => BinaryOperator::ShiftRight,
        Kind::AmpersandAssign => BinaryOperator::And,
        Kind::CaretAssign => BinaryOperator::Xor,
        Kind::BarAssign => BinaryOperator::Or,
        _ => return None,
    })
}

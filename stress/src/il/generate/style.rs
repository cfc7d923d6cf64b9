//! What one module is made of. Each leaves most things out, so that what it keeps meets in many ways.
//!
//! Paper: Groce and others, "Swarm Testing", 2012.

use gem_il::{Operator, TargetFacts, Type};

use crate::Dice;
use crate::forms::{FORMS, Form};

#[derive(Clone, Copy, PartialEq)]
pub enum Feature {
    Aggregates,
    Arrays,
    Atomics,
    Blocks,
    Calls,
    Checks,
    DynamicStack,
    Gotos,
    Handlers,
    LongJumps,
    Loops,
    Nesting,
    Oddities,
    Oracle,
    PlainLoops,
    Pointers,
    Promises,
    RawMemory,
    Switches,
    ThreadLocals,
    Variadics,
}

/// How many modules in a hundred have each feature.
#[rustfmt::skip]
const FEATURES: [(Feature, u32); 21] = {
    use Feature::*;
    [
        (Aggregates, 35), (Arrays, 70), (Atomics, 10), (Blocks, 30), (Calls, 65), (Checks, 35), (DynamicStack, 12),
        (Gotos, 30), (Handlers, 30), (LongJumps, 5), (Loops, 80), (Nesting, 20), (Oddities, 25), (Oracle, 70),
        (PlainLoops, 40), (Pointers, 50), (Promises, 65), (RawMemory, 35), (Switches, 35), (ThreadLocals, 10),
        (Variadics, 15),
    ]
};

pub struct Style {
    features: u32,
    /// The types of variables. An integer of at most 64 bits comes first.
    pub types: Vec<Type>,
    /// For each result type, groups of forms with one operator. A group that is here twice is twice as likely.
    pub operators: Vec<Vec<Vec<&'static Form>>>,
    pub routines: u32,
    pub statements: u32,
    pub statement_depth: u32,
    pub expression_depth: u32,
    /// How many variables there are of each type.
    pub variables: u32,
}

impl Style {
    pub fn new(mut dice: Dice, target: &TargetFacts) -> Style {
        let features = FEATURES.iter().filter(|(_, percent)| dice.chance(*percent));
        let features = features.fold(0, |bits, &(feature, _)| bits | 1 << feature as u32);
        let mut types = vec![dice.pick(&[Type::I8, Type::I16, Type::I32, Type::I32, Type::I32, Type::I64, Type::I64])];
        let (has_floats, has_vectors) = (dice.chance(35), dice.chance(15));
        for ty in Type::ALL {
            let percent = match ty {
                Type::Void | Type::Bool => 0,
                Type::I128 | Type::Ptr => 10,
                _ if ty.lane().is_float() && !has_floats || ty.is_vector() && !has_vectors => 0,
                Type::F80 | Type::F128 => 15 * u32::from(ty == Type::F128 || ty == target.long_double),
                _ => 50,
            };
            types.extend(dice.chance(percent).then_some(ty));
        }
        let rarity = dice.pick(&[10, 30, 100]);
        let mut operators = vec![Vec::new(); Type::ALL.len()];
        for forms in FORMS.chunk_by(|a, b| (a.operator, a.result) == (b.operator, b.result)) {
            let (operator, mut dice) = (forms[0].operator, dice.child(forms[0].operator as u64));
            let is_known = |ty: Type| ty == Type::Bool || types.iter().any(|&known| ty == known || ty == known.lane());
            let forms: Vec<_> = forms.iter().filter(|form| form.operands.iter().all(|&ty| is_known(ty))).collect();
            let weight = match operator {
                // On an address that is made from a number, it may assume more than holds.
                Operator::Offset => 0,
                Operator::Add | Operator::Sub => 4,
                _ if is_common(operator) => dice.below(4),
                _ => dice.chance(rarity).into(),
            };
            if let Some(first) = forms.first() {
                operators[first.result as usize].extend(std::iter::repeat_n(forms.clone(), weight as usize));
            }
        }
        Style {
            features,
            types,
            operators,
            routines: dice.pick(&[1, 2, 2, 3, 4]),
            statements: dice.pick(&[3, 5, 5, 8, 8, 12, 30]),
            statement_depth: dice.pick(&[1, 2, 2, 3]),
            expression_depth: dice.pick(&[1, 2, 2, 3, 4]),
            variables: dice.pick(&[1, 2, 2, 3, 3, 8, 20]),
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features >> feature as u32 & 1 != 0
    }

    pub fn any_type(&self, dice: &mut Dice) -> Type {
        self.type_that(dice, |_| true)
    }

    /// An integer of at most 64 bits.
    pub fn integer_type(&self, dice: &mut Dice) -> Type {
        self.type_that(dice, |ty| ty.is_integer() && ty != Type::I128)
    }

    /// The type of the elements of an array.
    pub fn element_type(&self, dice: &mut Dice) -> Type {
        self.type_that(dice, |ty| ty.vector().is_some())
    }

    pub fn type_that(&self, dice: &mut Dice, is_fit: impl Fn(Type) -> bool) -> Type {
        Some(dice.pick(&self.types)).filter(|&ty| is_fit(ty)).unwrap_or(self.types[0])
    }
}

fn is_common(operator: Operator) -> bool {
    use Operator::*;
    operator.is_comparison()
        || matches!(operator, Mul | And | Or | Xor | Not | ShiftLeft | ShiftRight | UnsignedShiftRight | Select)
        || matches!(operator, SignExtend | ZeroExtend | Truncate)
}

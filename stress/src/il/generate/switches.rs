//! Switches, and chains of tests that may become one.

use gem_il::{Label, Operator, Type};

use super::Generator;
use super::objects::Kind;
use crate::Dice;

impl Generator<'_, '_, '_> {
    pub(super) fn switch(&mut self, mut dice: Dice, depth: u32) {
        let ty = self.program.style.type_that(&mut dice, Type::is_integer);
        let mut value = self.expression(ty, dice.child(100));
        if dice.chance(70) {
            value = self.apply(Operator::And, value, dice.pick(&[3, 7, 15, 63]));
        }
        let count = if dice.chance(15) { 16 } else { dice.between(1, 6) };
        let arms: Vec<Label> = (0..count).map(|_| self.builder.label()).collect();
        let (default, done) = (self.builder.label(), self.builder.label());
        let greatest = (ty.mask() >> 1) as i128;
        let (mut low, gap) = (
            dice.pick(&[0, 0, 0, 1, -3, !greatest, greatest - 9]),
            dice.pick(&[0, 0, 2, 9, greatest.min(i64::MAX.into()) >> 3]),
        );
        let mut cases = Vec::new();
        for _ in 0..dice.pick(&[2, 4, 6, 9, 20]).max(2 * count - 8) {
            let Some(high) = low.checked_add(dice.pick(&[0, 0, 0, 0, 1, 4])).filter(|&high| high < greatest) else {
                break;
            };
            cases.push((low..=high, dice.pick(&arms)));
            low = (high + 1).saturating_add(dice.between(0, gap as i64).into());
        }
        self.builder.switch(value, &cases, dice.pick(&[default, default, done, arms[0]]));
        // Arms that only set a variable to a constant can become a table.
        let table = dice
            .chance(30)
            .then(|| self.choose(Kind::Scalar, self.program.style.any_type(&mut dice.child(101)), &mut dice));
        for (index, arm) in arms.into_iter().chain([default]).enumerate() {
            let mut dice = dice.child(index as u64);
            self.builder.place(arm);
            match table {
                Some(variable) => {
                    let constant = self.builder.literal(variable.key.family, dice.literal(variable.key.family));
                    self.write_variable(variable, constant, &mut dice);
                }
                None => self.block(dice, depth.min(2) - u32::from(index > 1)),
            }
            if dice.chance(85) {
                self.builder.jump(done);
            }
        }
        self.builder.place(done);
    }

    /// Tests of one value or its extension against constants and ranges, which may overlap or wrap.
    pub(super) fn chain_of_tests(&mut self, mut dice: Dice, depth: u32) {
        let ty = self.program.style.type_that(&mut dice, |ty| ty.is_integer() && ty != Type::I128);
        let value = self.expression(ty, dice.child(100));
        let origin = dice.pick(&[0, 0, -8, (ty.mask() >> 1) as i64 - 8]);
        let near = self.apply(Operator::And, value, 15);
        let narrow = self.apply(Operator::Add, near, origin);
        let wide = match dice.chance(50) {
            true => self.builder.resize_unsigned(Type::I64, narrow),
            false => self.builder.resize_signed(Type::I64, narrow),
        };
        let ([first, second, done], has_two_arms) = (self.labels(), dice.chance(40));
        for _ in 0..dice.between(2, 7) {
            let ([next], subject) = (self.labels(), dice.pick(&[narrow, wide]));
            let (low, span) = (origin.wrapping_add(dice.between(0, 15)), dice.pick(&[0, 0, 0, 1, 2]));
            let arm = if has_two_arms && dice.chance(40) { second } else { first };
            if dice.chance(25) {
                let low = i128::from(self.builder.type_of(subject).normalize(low));
                self.builder.switch(subject, &[(low..=low, arm)], next);
            } else if span == 0 {
                let differs = self.test(Operator::NotEqual, subject, low);
                self.builder.branch(differs, next, arm);
            } else {
                let distance = self.apply(Operator::Sub, subject, low);
                let is_within = self.test(Operator::UnsignedLessEqual, distance, span);
                self.builder.branch(is_within, arm, next);
            }
            self.builder.place(next);
        }
        for (index, arm) in (0..).zip([first, second]) {
            self.builder.jump(done);
            self.builder.place(arm);
            self.block(dice.child(index), depth);
        }
        self.builder.place(done);
    }
}

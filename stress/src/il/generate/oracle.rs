//! A random oracle that tells the truth.
//!
//! Memory falls into *families* by the type of its elements, and no pointer leaves its family. Each family gets a random
//! class, which it may share with others, and a tag may claim more classes than it needs.

use gem_il::{Classes, Oracle, Tag, Type};

use crate::Dice;

/// Sets of families, a bit for each.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Effects {
    pub reads: u32,
    pub writes: u32,
}

impl Effects {
    /// What every call does, such as noting a value.
    pub const CALL: Effects = Effects { reads: 1 << 30, writes: 1 << 30 };
    /// Nothing writes this family.
    pub const CONSTANT: Effects = Effects { reads: 1 << 31, writes: 0 };

    pub fn access(family: Type, writes: bool) -> Effects {
        Effects { reads: 1 << family as u32, writes: u32::from(writes) << family as u32 }
    }

    pub fn add(&mut self, other: Effects) {
        self.reads |= other.reads;
        self.writes |= other.writes;
    }
}

pub struct RandomOracle {
    classes: [u32; 32],
    tags: Vec<Effects>,
}

impl RandomOracle {
    pub fn new(mut dice: Dice) -> RandomOracle {
        let spread = dice.pick(&[4, 40, 300]);
        RandomOracle { classes: std::array::from_fn(|_| dice.below(spread)), tags: Vec::new() }
    }

    /// A tag for something with at most these effects.
    pub fn tag(&mut self, mut effects: Effects, dice: &mut Dice) -> Tag {
        match dice.below(10) {
            0 => return Tag::NONE,
            1 => effects.add(Effects::access(dice.pick(&Type::ALL), true)),
            _ => {}
        }
        let number = self.tags.iter().position(|&known| known == effects).unwrap_or_else(|| {
            self.tags.push(effects);
            self.tags.len() - 1
        });
        Tag::new(number as u32)
    }

    fn insert(&self, families: u32, classes: &mut Classes) {
        (0..32).filter(|family| families >> family & 1 != 0).for_each(|family| classes.insert(self.classes[family]));
    }
}

impl Oracle for RandomOracle {
    fn reads(&self, tag: Tag, classes: &mut Classes) {
        self.insert(self.tags[tag.number() as usize].reads, classes);
    }

    fn writes(&self, tag: Tag, classes: &mut Classes) {
        self.insert(self.tags[tag.number() as usize].writes, classes);
    }
}

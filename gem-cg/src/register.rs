//! Physical registers, and what the allocator needs to know of a target's.

/// A physical register: 0 to 31 hold integers, 32 to 63 floats and vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u8);

impl Register {
    pub const NONE: Register = Register(u8::MAX);

    pub const fn float(number: u8) -> Register {
        Register(32 + number)
    }

    #[inline]
    pub const fn class(self) -> Class {
        if self.0 < 32 { Class::Integer } else { Class::Float }
    }

    /// The number within the class, as instructions encode it.
    #[inline]
    pub const fn number(self) -> u8 {
        self.0 & 31
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Integer,
    Float,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegisterSet(pub u64);

impl RegisterSet {
    pub const EMPTY: RegisterSet = RegisterSet(0);

    pub const fn of(registers: &[Register]) -> RegisterSet {
        match registers {
            [] => RegisterSet::EMPTY,
            [first, rest @ ..] => RegisterSet::of(rest).with(*first),
        }
    }

    /// Adding `Register::NONE` changes nothing.
    #[inline]
    pub const fn with(self, register: Register) -> RegisterSet {
        if register.0 < 64 { RegisterSet(self.0 | 1 << register.0) } else { self }
    }

    #[inline]
    pub const fn contains(self, register: Register) -> bool {
        register.0 < 64 && self.0 >> register.0 & 1 != 0
    }

    #[inline]
    pub const fn union(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 | other.0)
    }

    #[inline]
    pub const fn intersection(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 & other.0)
    }

    #[inline]
    pub const fn without(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 & !other.0)
    }

    #[inline]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The members, in ascending order.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = Register> {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| Register(self.0.trailing_zeros() as u8))?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct RegisterFile {
    /// The registers to allocate, by class, best first: those that calls destroy come before those that they preserve.
    pub order: [&'static [Register]; 2],
    /// The registers that a routine must save before it uses them.
    pub preserved: RegisterSet,
}

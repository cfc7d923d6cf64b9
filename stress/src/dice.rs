//! Random choices that depend on a seed alone, so that a seed names the same case on every machine.

use gem_il::Type;

/// A stream of choices (SplitMix64). Its children do not depend on how many choices it has made.
#[derive(Clone, Copy, Debug)]
pub struct Dice {
    seed: u64,
    state: u64,
}

fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice { seed, state: mix(!seed) }
    }

    pub fn seed(self) -> u64 {
        self.seed
    }

    pub fn child(self, index: u64) -> Dice {
        Dice::new(mix(mix(self.seed).wrapping_add(index).wrapping_add(1)))
    }

    pub fn word(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        mix(self.state)
    }

    pub fn below(&mut self, limit: u32) -> u32 {
        (self.word() % u64::from(limit)) as u32
    }

    pub fn index(&mut self, length: usize) -> usize {
        self.word() as usize % length
    }

    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        low + (self.word() % (high - low + 1) as u64) as i64
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.index(choices.len())]
    }

    /// The bits of a value: most often a small one, else one at an edge, else any.
    pub fn literal(&mut self, ty: Type) -> u128 {
        if ty.is_vector() {
            let (first, is_uniform) = (self.literal(ty.lane()), self.chance(50));
            let mut lane = || if is_uniform { first } else { self.literal(ty.lane()) };
            return (0..ty.lanes()).fold(0, |bits, _| bits << ty.lane().bits() | lane());
        }
        if ty.is_float() {
            return self.float(ty);
        }
        let any = u128::from(self.word()) << 64 | u128::from(self.word());
        let power = 1u128 << self.below(ty.bits());
        let near = self.between(-1, 1) as u128;
        let bits = match self.below(16) {
            0..=2 => self.below(3).into(),
            3..=6 => self.between(-4, 20) as u128,
            7 => self.between(-300, 300) as u128,
            8..=9 => power.wrapping_add(near),
            10 => power.wrapping_neg(),
            11 => (1u128 << (self.pick(&[7, 8, 15, 16, 31, 32, 63, 64]) % ty.bits())).wrapping_add(near),
            12 => (ty.mask() / 2 + 1).wrapping_add(near),
            13 => (power - 1) << self.below(ty.bits()),
            14 => any & (power - 1),
            _ => any,
        };
        bits & ty.mask()
    }

    fn float(&mut self, ty: Type) -> u128 {
        let (fraction_bits, exponent_bits) = match ty {
            Type::F32 => (23, 8),
            Type::F64 => (52, 11),
            Type::F80 => (63, 15),
            _ => (112, 15),
        };
        let (top, bias) = ((1 << exponent_bits) - 1, (1 << (exponent_bits - 1)) - 1);
        let any = (u128::from(self.word()) << 64 | u128::from(self.word())) & ((1 << fraction_bits) - 1);
        let short = any >> (fraction_bits - 3) << (fraction_bits - 3);
        let (exponent, fraction) = match self.below(24) {
            0..=2 => (0, 0),
            3 => (top, self.pick(&[0, 1 << (fraction_bits - 1)])),
            4 => (self.pick(&[0, 1, top - 1]), any),
            5..=9 => (bias + self.between(-1, 2), 0),
            10..=11 => (bias + self.pick(&[7, 15, 23, 30, 31, 32, 52, 62, 63, 64]), self.pick(&[0, any])),
            12..=19 => (bias + self.between(-1, 6), short),
            _ => (bias + self.between(-10, 66), any),
        };
        // The 80-bit format spells out the bit before the point.
        let magnitude = match ty {
            Type::F80 => (exponent as u128) << 64 | u128::from(exponent != 0) << 63 | fraction,
            _ => (exponent as u128) << fraction_bits | fraction,
        };
        magnitude | u128::from(self.chance(30)) << (ty.bits() - 1)
    }
}

//! Which numbers fit in which instructions, and as which bits.

/// The bits of an addition's or subtraction's unsigned operand.
pub fn twelve(value: i64) -> Option<u32> {
    match value {
        0..0x1000 => Some(value as u32),
        0..0x100_0000 if value & 0xfff == 0 => Some(value as u32 >> 12 | 0x1000),
        _ => None,
    }
}

pub fn is_addend(value: i64) -> bool {
    twelve(value.wrapping_abs()).is_some()
}

/// The fields `N:immr:imms` of a mask that repeats one rotated run of ones.
pub fn mask(value: i64, size: u8) -> Option<u32> {
    let bits = if size == 8 { value as u64 } else { u64::from(value as u32) * 0x1_0000_0001 };
    let period = [2, 4, 8, 16, 32, 64].into_iter().find(|&period| bits.rotate_left(period) == bits)?;
    let starts = bits & !bits.rotate_left(1);
    if starts.count_ones() * period != 64 {
        return None;
    }
    let (ones, rotation) = (bits.count_ones() * period / 64, (period - starts.trailing_zeros()) % period);
    Some(u32::from(period == 64) << 12 | rotation << 6 | (!(2 * period - 1) | (ones - 1)) & 0x3f)
}

/// The 8 bits of a double with a 3-bit exponent and a 4-bit fraction.
pub fn float(value: f64) -> Option<u32> {
    let bits = value.to_bits();
    (bits << 16 == 0 && matches!(bits >> 54 & 0x1ff, 0x100 | 0xff))
        .then_some((bits >> 56 & 0x80 | bits >> 48 & 0x7f) as u32)
}

/// Whether a load or store of `size` bytes holds an offset.
pub fn is_offset(offset: i64, size: u8) -> bool {
    (-256..256).contains(&offset) || is_scaled_offset(offset, size)
}

pub fn is_scaled_offset(offset: i64, size: u8) -> bool {
    offset % i64::from(size) == 0 && (0..0x1000).contains(&(offset / i64::from(size)))
}

pub fn is_pair_offset(offset: i64, size: u8) -> bool {
    offset % i64::from(size) == 0 && (-64..64).contains(&(offset / i64::from(size)))
}

//! Where the lines of a text start.

use std::sync::atomic::{AtomicU32, Ordering};

/// How many lines either side of the last answer are searched before all are.
const NEAR: usize = 32;

#[derive(Debug)]
pub(super) struct Lines {
    pub starts: Box<[u32]>,
    /// The line that was found last. Front ends mostly ask for it again or for a neighbour.
    recent: AtomicU32,
}

impl Lines {
    pub fn of(text: &[u8]) -> Lines {
        let mut starts = vec![0];
        let (blocks, tail) = text.as_chunks::<64>();
        let mut last = [0; 64];
        last[..tail.len()].copy_from_slice(tail);
        for (index, block) in blocks.iter().chain([&last]).enumerate() {
            let mut ends = line_ends(block);
            while ends != 0 {
                starts.push(index as u32 * 64 + ends.trailing_zeros() + 1);
                ends &= ends - 1;
            }
        }
        Lines { starts: starts.into(), recent: AtomicU32::new(0) }
    }

    /// The line that holds `offset`, counted from 1.
    #[inline]
    pub fn number_at(&self, offset: u32) -> usize {
        let (starts, recent) = (&self.starts[..], self.recent.load(Ordering::Relaxed) as usize);
        let holds = |low: usize, high: usize| starts[low] <= offset && starts.get(high).is_none_or(|&end| offset < end);
        if holds(recent, recent + 1) {
            return recent + 1;
        }
        let (low, high) = (recent.saturating_sub(NEAR), starts.len().min(recent + NEAR));
        let (low, high) = if holds(low, high) { (low, high) } else { (0, starts.len()) };
        let number = low + starts[low..high].partition_point(|&start| start <= offset);
        self.recent.store(number as u32 - 1, Ordering::Relaxed);
        number
    }
}

/// A bit for each byte that is `\n`.
fn line_ends(block: &[u8; 64]) -> u64 {
    // The product's top byte has the low bit of each of the eight bytes.
    let gather = |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let mut flags = [0; 64];
    flags.iter_mut().zip(block).for_each(|(flag, &byte)| *flag = u8::from(byte == b'\n'));
    flags.as_chunks().0.iter().rev().fold(0, |bits, word| bits << 8 | gather(word))
}

#[cfg(test)]
mod tests {
    use super::Lines;

    #[test]
    fn a_line_is_found_whatever_was_asked_before() {
        let text: String = (0..70).map(|line| "x".repeat(line * line % 11 * (line % 9)) + "\n").collect();
        for text in [&text[..], &text[..128], &text[..text.len() - 1], ""] {
            let lines = Lines::of(text.as_bytes());
            let places = text.len() + 1;
            for step in [1, 37, 401, places - 1] {
                for offset in (0..places).map(|index| index * step % places) {
                    assert_eq!(lines.number_at(offset as u32), text[..offset].matches('\n').count() + 1);
                }
            }
        }
    }
}

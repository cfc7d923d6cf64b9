//! Stable sorting with little code for each use. The standard sorts are compiled anew for each type and key, which made
//! up an eighth of the back end's code and of the time to build it.

use std::cmp::Ordering;

/// Up to so many items are sorted by insertion.
const SHORT: usize = 16;

pub trait Arrange<T> {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.arrange_by(|one, other| key(one).cmp(&key(other)));
    }

    /// Works each item's key out only once.
    fn arrange_by_costly_key(&mut self, key: impl Fn(&T) -> u64);

    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.len() > SHORT {
            let partners = partners(self.len(), &|one, other| compare(&self[one], &self[other]));
            return exchange(self, &partners);
        }
        for mut place in 1..self.len() {
            while place > 0 && compare(&self[place], &self[place - 1]).is_lt() {
                self.swap(place, place - 1);
                place -= 1;
            }
        }
    }

    fn arrange_by_costly_key(&mut self, key: impl Fn(&T) -> u64) {
        let keys: Vec<u64> = self.iter().map(key).collect();
        exchange(self, &partners(keys.len(), &|one, other| keys[one].cmp(&keys[other])));
    }
}

fn exchange<T>(items: &mut [T], partners: &[u32]) {
    for (place, &partner) in partners.iter().enumerate() {
        items.swap(place, partner as usize);
    }
}

/// For each place in turn, the place to swap it with.
fn partners(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<u32> {
    let mut sources: Vec<u32> = (0..count as u32).collect();
    sources.sort_by(|&one, &other| compare(one as usize, other as usize));
    for place in 0..count {
        // An item in an earlier place has since been swapped onward.
        while (sources[place] as usize) < place {
            sources[place] = sources[sources[place] as usize];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::Arrange;

    proptest::proptest! {
        #[test]
        fn agrees_with_the_standard_stable_sort(mut items: Vec<(u8, u8)>) {
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0 % 8);
            let mut others = items.clone();
            items.arrange_by_key(|item| item.0 % 8);
            others.arrange_by_costly_key(|item| (item.0 % 8).into());
            assert_eq!([&items, &others], [&expected; 2]);
        }
    }
}

//! Interned spellings. Every identifier, number and string literal is a [`Name`], so a token is plain data and
//! what is known about an identifier sits in a vector that its name indexes.

use std::borrow::Cow;
use std::hash::Hasher;

use rustc_hash::FxHasher;

/// A spelling in [`Names`]. The default is the empty spelling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32);

impl Name {
    pub(crate) const EMPTY: Name = Name(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// Keeps a small number where a token has no spelling to keep.
    pub(crate) fn from_index(index: usize) -> Name {
        Name(index as u32)
    }

    pub(crate) fn is_empty(self) -> bool {
        self == Name::EMPTY
    }
}

/// The interner: an open-addressed table over one buffer of text.
pub(crate) struct Names {
    text: Vec<u8>,
    /// Name `n` is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<usize>,
    /// A name in the bits that number the slots and its hash in the rest, so that the table stays in the cache.
    slots: Vec<u32>,
}

fn hash_of(spelling: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(spelling);
    hasher.finish() as u32
}

impl Names {
    pub(crate) fn new() -> Names {
        Names { text: Vec::new(), bounds: vec![0, 0], slots: vec![0; 1 << 13] }
    }

    #[inline]
    pub(crate) fn intern(&mut self, spelling: &[u8]) -> Name {
        let (hash, mask) = (hash_of(spelling), (self.slots.len() - 1) as u32);
        let mut index = hash & mask;
        loop {
            let slot = self.slots[index as usize];
            if slot == 0 {
                return self.insert(spelling, hash & !mask, index as usize);
            }
            if (slot ^ hash) & !mask == 0 && self.bytes(Name(slot & mask)) == spelling {
                return Name(slot & mask);
            }
            index = (index + 1) & mask;
        }
    }

    fn insert(&mut self, spelling: &[u8], hash_bits: u32, index: usize) -> Name {
        if spelling.is_empty() {
            return Name::EMPTY;
        }
        let name = Name::from_index(self.bounds.len() - 1);
        self.text.extend_from_slice(spelling);
        self.bounds.push(self.text.len());
        self.slots[index] = hash_bits | name.0;
        if self.bounds.len() * 2 > self.slots.len() {
            self.grow();
        }
        name
    }

    fn grow(&mut self) {
        let mut slots = vec![0; self.slots.len() * 4];
        let mask = (slots.len() - 1) as u32;
        for name in (1..self.bounds.len() - 1).map(Name::from_index) {
            let hash = hash_of(self.bytes(name));
            let mut index = hash & mask;
            while slots[index as usize] != 0 {
                index = (index + 1) & mask;
            }
            slots[index as usize] = hash & !mask | name.0;
        }
        self.slots = slots;
    }

    #[inline]
    pub(crate) fn bytes(&self, name: Name) -> &[u8] {
        &self.text[self.bounds[name.index()]..self.bounds[name.index() + 1]]
    }

    pub(crate) fn text(&self, name: Name) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes(name))
    }
}

/// A value for every name; the default until one is set.
#[derive(Default)]
pub(crate) struct NameTable<T>(Vec<T>);

impl<T: Copy + Default> NameTable<T> {
    #[inline]
    pub(crate) fn get(&self, name: Name) -> T {
        self.0.get(name.index()).copied().unwrap_or_default()
    }

    /// Sets the value of `name` and returns the one it had.
    pub(crate) fn replace(&mut self, name: Name, value: T) -> T {
        if name.index() >= self.0.len() {
            self.0.resize(name.index() + 256, T::default());
        }
        std::mem::replace(&mut self.0[name.index()], value)
    }
}

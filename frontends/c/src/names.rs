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

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    name: Name,
}

/// The interner: an open-addressed table over one buffer of text.
pub(crate) struct Names {
    text: Vec<u8>,
    /// Name `n` is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<usize>,
    slots: Vec<Slot>,
}

impl Names {
    pub(crate) fn new() -> Names {
        Names { text: Vec::new(), bounds: vec![0, 0], slots: vec![Slot::default(); 1 << 13] }
    }

    #[inline]
    pub(crate) fn intern(&mut self, spelling: &[u8]) -> Name {
        let mut hasher = FxHasher::default();
        hasher.write(spelling);
        let hash = hasher.finish() as u32;
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            if slot.name.is_empty() {
                return self.insert(spelling, hash, index);
            }
            if slot.hash == hash && self.bytes(slot.name) == spelling {
                return slot.name;
            }
            index = (index + 1) & mask;
        }
    }

    fn insert(&mut self, spelling: &[u8], hash: u32, index: usize) -> Name {
        if spelling.is_empty() {
            return Name::EMPTY;
        }
        let name = Name::from_index(self.bounds.len() - 1);
        self.text.extend_from_slice(spelling);
        self.bounds.push(self.text.len());
        self.slots[index] = Slot { hash, name };
        if self.bounds.len() * 2 > self.slots.len() {
            self.grow();
        }
        name
    }

    fn grow(&mut self) {
        let mut slots = vec![Slot::default(); self.slots.len() * 4];
        let mask = slots.len() - 1;
        for slot in self.slots.iter().filter(|slot| !slot.name.is_empty()) {
            let mut index = slot.hash as usize & mask;
            while !slots[index].name.is_empty() {
                index = (index + 1) & mask;
            }
            slots[index] = *slot;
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

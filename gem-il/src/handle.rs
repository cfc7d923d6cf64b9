//! Typed 32-bit handles and the flat tables that they index.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// A 32-bit index that is tied to one kind of table.
pub trait Handle: Copy + Eq {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares a handle type that prints as its prefix and its index.
#[doc(hidden)]
#[macro_export]
macro_rules! handle {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident = $prefix:literal;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(#[doc(hidden)] pub u32);

        impl $name {
            /// Stands for no entry.
            #[doc(hidden)]
            pub const NONE: Self = Self(u32::MAX);
        }

        impl $crate::internal::Handle for $name {
            #[inline(always)]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }
            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl ::std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                if *self == Self::NONE { formatter.write_str("none") } else { write!(formatter, "{}{}", $prefix, self.0) }
            }
        }
    };
}

/// A vector that only its own kind of handle can index. It serves as an arena and as a side table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Table<K, V> {
    entries: Vec<V>,
    #[serde(skip)]
    key: PhantomData<fn(K)>,
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<K, V> From<Vec<V>> for Table<K, V> {
    fn from(entries: Vec<V>) -> Self {
        Self { entries, key: PhantomData }
    }
}

impl<K: Handle, V> Table<K, V> {
    #[inline]
    pub fn push(&mut self, value: V) -> K {
        self.entries.push(value);
        K::new(self.entries.len() - 1)
    }
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
    #[inline]
    pub fn get(&self, key: K) -> Option<&V> {
        self.entries.get(key.index())
    }
    #[inline]
    pub fn get_mut(&mut self, key: K) -> Option<&mut V> {
        self.entries.get_mut(key.index())
    }
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = K> + ExactSizeIterator + use<K, V> {
        (0..self.entries.len()).map(K::new)
    }
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (K, &V)> + ExactSizeIterator {
        self.entries.iter().enumerate().map(|(index, value)| (K::new(index), value))
    }
    pub fn values(&self) -> &[V] {
        &self.entries
    }
    pub fn values_mut(&mut self) -> &mut [V] {
        &mut self.entries
    }
    pub fn clear(&mut self) {
        self.entries.clear();
    }
    pub fn entries_mut(&mut self) -> &mut Vec<V> {
        &mut self.entries
    }
}

impl<K: Handle, V: Clone> Table<K, V> {
    pub fn filled(len: usize, value: V) -> Self {
        vec![value; len].into()
    }
    /// Makes the table `len` copies of `value`, keeping its allocation.
    pub fn reset(&mut self, len: usize, value: V) {
        self.entries.clear();
        self.entries.resize(len, value);
    }
    /// Pads the table with `value` to at least `len` entries.
    #[inline]
    pub fn grow(&mut self, len: usize, value: V) {
        if self.entries.len() < len {
            self.entries.resize(len, value);
        }
    }
}

impl<K: Handle, V> Index<K> for Table<K, V> {
    type Output = V;
    #[inline(always)]
    fn index(&self, key: K) -> &V {
        &self.entries[key.index()]
    }
}

impl<K: Handle, V> IndexMut<K> for Table<K, V> {
    #[inline(always)]
    fn index_mut(&mut self, key: K) -> &mut V {
        &mut self.entries[key.index()]
    }
}

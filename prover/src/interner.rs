//! Hash-consing: equal slices get one number, and numbers are dense from 0.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::budget::bytes_of;

/// A hash map with a fixed seed, so that every run does the same.
pub(crate) type Map<K, V> = std::collections::HashMap<K, V, FixedState>;
/// A hash set with a fixed seed.
pub(crate) type Set<K> = std::collections::HashSet<K, FixedState>;

#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    items: Vec<T>,
    ends: Vec<usize>,
    numbers: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ends: Vec::new(), numbers: HashTable::new() }
    }
}

#[inline]
fn slice<'a, T>(items: &'a [T], ends: &[usize], number: u32) -> &'a [T] {
    let number = number as usize;
    &items[if number == 0 { 0 } else { ends[number - 1] }..ends[number]]
}

#[inline]
fn hash<T: Hash>(key: &[T]) -> u64 {
    FixedState::default().hash_one(key)
}

/// Keys are a few words long, for which a loop beats a call to `memcmp`.
#[inline]
fn same<T: Eq>(a: &[T], b: &[T]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b)
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// The number of `key`, which is `self.len()` if the key is new.
    #[inline]
    pub fn intern(&mut self, key: &[T]) -> u32 {
        let Self { items, ends, numbers } = self;
        match numbers.entry(hash(key), |&n| same(slice(items, ends, n), key), |&n| hash(slice(items, ends, n))) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                let number = ends.len() as u32;
                entry.insert(number);
                items.extend_from_slice(key);
                ends.push(items.len());
                number
            }
        }
    }

    #[inline]
    pub fn find(&self, key: &[T]) -> Option<u32> {
        self.numbers.find(hash(key), |&number| same(self.get(number), key)).copied()
    }

    #[inline]
    pub fn get(&self, number: u32) -> &[T] {
        slice(&self.items, &self.ends, number)
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len() as u32).map(|number| self.get(number))
    }

    pub fn clear(&mut self) {
        if !self.ends.is_empty() {
            self.items.clear();
            self.ends.clear();
            self.numbers.clear();
        }
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.items) + bytes_of(&self.ends) + self.numbers.allocation_size()
    }
}

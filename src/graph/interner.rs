//! Numbers distinct values in the order in which they first appear, storing each once.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    values: Vec<T>,
    ids: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { values: vec![], ids: HashTable::new() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    #[inline]
    pub fn find(&self, value: &T) -> Option<u32> {
        self.ids.find(FxBuildHasher.hash_one(value), |&id| self.values[id as usize] == *value).copied()
    }

    #[inline]
    pub fn intern(&mut self, value: T) -> u32 {
        let hash = FxBuildHasher.hash_one(&value);
        if let Some(&id) = self.ids.find(hash, |&id| self.values[id as usize] == value) {
            return id;
        }
        let id = self.values.len() as u32;
        self.values.push(value);
        self.ids.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(&self.values[id as usize]));
        id
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn into_values(self) -> Vec<T> {
        self.values
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: u32) -> &T {
        &self.values[id as usize]
    }
}

/// An [`Interner`] of slices, which lie end to end in one array.
#[derive(Clone, Debug)]
pub(crate) struct SliceInterner<T> {
    items: Vec<T>,
    first: Vec<usize>,
    ids: HashTable<u32>,
}

impl<T> Default for SliceInterner<T> {
    fn default() -> Self {
        SliceInterner { items: vec![], first: vec![0], ids: HashTable::new() }
    }
}

impl<T: Hash + Eq + Clone> SliceInterner<T> {
    #[inline]
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.ids.find(FxBuildHasher.hash_one(slice), |&id| self[id] == *slice).copied()
    }

    #[inline]
    pub fn intern(&mut self, slice: &[T]) -> u32 {
        let hash = FxBuildHasher.hash_one(slice);
        if let Some(&id) = self.ids.find(hash, |&id| self[id] == *slice) {
            return id;
        }
        let id = self.len() as u32;
        self.items.extend_from_slice(slice);
        self.first.push(self.items.len());
        let (items, first) = (&self.items, &self.first);
        self.ids
            .insert_unique(hash, id, |&id| FxBuildHasher.hash_one(&items[first[id as usize]..first[id as usize + 1]]));
        id
    }

    pub fn len(&self) -> usize {
        self.first.len() - 1
    }
}

impl<T> Index<u32> for SliceInterner<T> {
    type Output = [T];

    #[inline]
    fn index(&self, id: u32) -> &[T] {
        &self.items[self.first[id as usize]..self.first[id as usize + 1]]
    }
}

//! A map for keys that nearly always have one value. A run has one for each member of each header.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

/// A key has each of its values once, in the order in which they came.
pub(super) struct Multimap<K, V> {
    first: FxHashMap<K, V>,
    several: FxHashMap<K, Vec<V>>,
}

impl<K: Copy + Eq + Hash, V: Copy + Eq + Hash> Multimap<K, V> {
    pub fn new<P: ExactSizeIterator<Item = (K, V)>>(parts: impl Iterator<Item = P> + Clone) -> Self {
        let count = parts.clone().map(|part| part.len()).sum();
        let mut first = FxHashMap::with_capacity_and_hasher(count, Default::default());
        let mut several = FxHashMap::<K, Vec<V>>::default();
        for (key, value) in parts.flatten() {
            match first.entry(key) {
                Entry::Vacant(place) => _ = place.insert(value),
                Entry::Occupied(known) if *known.get() == value => {}
                Entry::Occupied(known) => several.entry(key).or_insert_with(|| vec![*known.get()]).push(value),
            }
        }
        let mut seen = FxHashSet::default();
        several.iter_mut().for_each(|(key, values)| values.retain(|value| seen.insert((*key, *value))));
        Self { first, several }
    }

    pub fn get(&self, key: K) -> &[V] {
        let one = || self.first.get(&key).map_or(&[][..], std::slice::from_ref);
        self.several.get(&key).map_or_else(one, Vec::as_slice)
    }
}

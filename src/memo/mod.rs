//! Values by the hash of all that they were made from. They lie in two files of the cache, so that
//! a run which adds a few need not write them all again.

mod lex_cache;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use bytes::Bytes;
pub use lex_cache::LexCache;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::files::locked;
use crate::hash::Digest;

/// Where a memo lies between runs. A failure there is a miss.
pub trait Storage {
    fn load_bytes(&self, name: &str) -> Option<Vec<u8>>;
    fn save(&self, name: &str, value: &impl Serialize);
}

/// The bulk is written again once it is no longer this many times as large as what is new or to go.
const BULK_TO_REST: usize = 8;

#[derive(Default)]
pub struct Memo {
    /// The recent ones, and then the bulk. In each, those that were used last come first.
    stored: Vec<Stored>,
    recent_count: usize,
    places: FxHashMap<Digest, usize>,
    added: Mutex<FxHashMap<Digest, Stored>>,
}

struct Stored {
    key: Digest,
    value: Bytes,
    is_used: AtomicBool,
}

impl Stored {
    fn used(&self) -> &Bytes {
        self.is_used.store(true, Ordering::Relaxed);
        &self.value
    }
}

fn recent_name(name: &str) -> String {
    format!("{name}-recent")
}

fn read(store: &impl Storage, name: &str) -> Option<Vec<Stored>> {
    let whole = Bytes::from(store.load_bytes(name)?);
    let stored = |(key, value)| Stored { key, value: whole.slice_ref(value), is_used: false.into() };
    Some(postcard::from_bytes::<Vec<(Digest, &[u8])>>(&whole).ok()?.into_iter().map(stored).collect())
}

fn write(store: &impl Storage, name: &str, entries: &[(Digest, &Bytes)]) {
    store.save(name, &Vec::from_iter(entries.iter().map(|(key, value)| (key, serde_bytes::Bytes::new(value)))));
}

fn size(entries: &[(Digest, &Bytes)]) -> usize {
    entries.iter().map(|(_, value)| size_of::<Digest>() + value.len()).sum()
}

impl Memo {
    pub fn load(store: &impl Storage, name: &str) -> Self {
        let mut stored = read(store, &recent_name(name)).unwrap_or_default();
        let recent_count = stored.len();
        stored.extend(read(store, name).unwrap_or_default());
        let places = stored.iter().enumerate().rev().map(|(place, entry)| (entry.key, place)).collect();
        Self { stored, recent_count, places, added: Mutex::default() }
    }

    /// This is no use of it.
    pub fn peek(&self, key: Digest) -> Option<Bytes> {
        let added = locked(&self.added).get(&key).map(|entry| entry.value.clone());
        added.or_else(|| Some(self.stored[*self.places.get(&key)?].value.clone()))
    }

    /// Counts it as used.
    pub fn keep(&self, key: Digest) {
        self.places.get(&key).map(|&place| self.stored[place].used());
        locked(&self.added).get(&key).map(Stored::used);
    }

    /// What was added so far is saved only if it is used again.
    pub fn doubt_what_was_added(&self) {
        for entry in locked(&self.added).values() {
            entry.is_used.store(false, Ordering::Relaxed);
        }
    }

    pub fn bytes(&self, key: Digest) -> Option<Bytes> {
        let stored = self.places.get(&key).map(|&place| self.stored[place].used());
        locked(&self.added).get(&key).map(Stored::used).or(stored).cloned()
    }

    pub fn get<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        postcard::from_bytes(&self.bytes(key)?).ok()
    }

    pub fn insert(&self, key: Digest, value: &impl Serialize) {
        if let Ok(bytes) = postcard::to_stdvec(value) {
            self.insert_bytes(key, bytes.into());
        }
    }

    pub fn insert_bytes(&self, key: Digest, value: Bytes) {
        self.keep(key);
        if self.peek(key).as_ref() != Some(&value) {
            locked(&self.added).insert(key, Stored { key, value, is_used: true.into() });
        }
    }

    /// Keeps what was added or used, and about `spare_bytes` of the rest.
    pub fn save(&self, store: &impl Storage, name: &str, spare_bytes: usize) {
        let mut added = locked(&self.added);
        added.retain(|_, entry| *entry.is_used.get_mut());
        if added.is_empty() {
            return;
        }
        let is_current =
            |&(place, entry): &(usize, &Stored)| self.places[&entry.key] == place && !added.contains_key(&entry.key);
        let current = self.stored.iter().enumerate().filter(is_current);
        let (used, mut spare): (Vec<_>, Vec<_>) = current.partition(|(_, entry)| entry.is_used.load(Ordering::Relaxed));
        let mut spare_total = 0;
        spare.retain(|(_, entry)| {
            spare_total += size_of::<Digest>() + entry.value.len();
            spare_total <= spare_bytes
        });
        let kept = |is_wanted: &dyn Fn(usize) -> bool| -> Vec<_> {
            let old = used.iter().chain(&spare).filter(|(place, _)| is_wanted(*place));
            added.values().chain(old.map(|(_, entry)| *entry)).map(|entry| (entry.key, &entry.value)).collect()
        };
        let (recent, all) = (kept(&|place| place < self.recent_count), kept(&|_| true));
        let bulk: Vec<_> = self.stored[self.recent_count..].iter().map(|entry| (entry.key, &entry.value)).collect();
        let to_go = size(&bulk) + size(&recent) - size(&all);
        if (size(&recent) + to_go) * BULK_TO_REST > size(&bulk) {
            write(store, name, &all);
            write(store, &recent_name(name), &[]);
        } else {
            write(store, &recent_name(name), &recent);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::disk::Store;

    #[test]
    fn a_few_new_values_leave_the_bulk_alone_and_unused_ones_go_in_time() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(folder.path().into(), Some(Digest::NONE));
        let key = |number: u32| Digest::of_value(&number);
        let run = |used: std::ops::Range<u32>, added: &[(u32, u32)]| {
            let memo = Memo::load(&store, "memo");
            used.for_each(|number| memo.keep(key(number)));
            added.iter().for_each(|(number, value)| memo.insert(key(*number), value));
            memo.save(&store, "memo", 0);
            (Memo::load(&store, "memo"), std::fs::read(folder.path().join("memo")).unwrap())
        };
        let (_, bulk) = run(0..0, &Vec::from_iter((0..100).map(|number| (number, number))));
        let (memo, same) = run(0..100, &[(1, 7), (100, 8)]);
        assert_eq!((same, [0, 1, 100].map(|number| memo.get(key(number)))), (bulk, [Some(0), Some(7), Some(8u32)]));
        let (memo, _) = run(1..50, &[(101, 9)]);
        assert_eq!([0, 1, 60, 100, 101].map(|number| memo.get(key(number))), [None, Some(7u32), None, None, Some(9)]);
    }
}

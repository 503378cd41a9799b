//! Content hashes, for the manifest and for cache keys.

use std::fmt;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

/// The first 128 bits of a BLAKE3 hash, unless it is [`Digest::quick`] or [`Digest::checksum`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Digest(#[serde(with = "serde_bytes")] [u8; 16]);

impl Digest {
    pub const NONE: Self = Self([0; 16]);

    pub fn of(bytes: &[u8]) -> Self {
        Self::head_of(blake3::hash(bytes))
    }

    fn head_of(hash: blake3::Hash) -> Self {
        let mut head = [0; 16];
        head.copy_from_slice(&hash.as_bytes()[..16]);
        Self(head)
    }

    /// Hashes structured data; the hash's own framing keeps neighbouring fields apart.
    pub fn of_value(value: &impl std::hash::Hash) -> Self {
        let mut hasher = blake3::Hasher::new();
        let rest = Collector::feed(value, &mut |bytes| _ = hasher.update(bytes));
        Self::head_of(hasher.update(&rest).finalize())
    }

    /// For the keys that a run takes for each entity. It does not hide its input, so that must hold no secret.
    pub fn quick(value: &impl std::hash::Hash) -> Self {
        let mut long = None::<Xxh3Default>;
        let rest = Collector::feed(value, &mut |bytes| long.get_or_insert_default().update(bytes));
        let Some(hasher) = &mut long else { return Self::checksum(&rest) };
        hasher.update(&rest);
        Self(hasher.digest128().to_le_bytes())
    }

    /// Enough to tell that bytes were damaged.
    pub fn checksum(bytes: &[u8]) -> Self {
        Self(xxh3_128(bytes).to_le_bytes())
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn as_u64(self) -> u64 {
        u128::from_le_bytes(self.0) as u64
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

/// Hash functions are slow on the few bytes at a time that a value gives.
struct Collector<'a> {
    pending: Vec<u8>,
    take: &'a mut dyn FnMut(&[u8]),
}

impl<'a> Collector<'a> {
    const CHUNK: usize = 8192;

    /// Gives the last bytes, which for most values are all.
    fn feed(value: &impl std::hash::Hash, take: &'a mut dyn FnMut(&[u8])) -> Vec<u8> {
        let mut collector = Self { pending: Vec::with_capacity(Self::CHUNK), take };
        value.hash(&mut collector);
        collector.pending
    }
}

impl std::hash::Hasher for Collector<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        if self.pending.len() + bytes.len() > Self::CHUNK {
            (self.take)(&self.pending);
            self.pending.clear();
        }
        self.pending.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        unreachable!("a value only writes to its hasher")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_of_a_long_value_counts() {
        let words =
            |changed: usize| Vec::from_iter((0..3000).map(|index| if index == changed { "other" } else { "usual" }));
        for hash in [Digest::quick, Digest::of_value] {
            let hashes = std::collections::BTreeSet::from_iter([0, 1500, 2999, 3000].map(|at| hash(&words(at))));
            assert_eq!(hashes.len(), 4);
        }
    }
}

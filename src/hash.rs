//! Content hashes, for the manifest and for cache keys.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The first 128 bits of a BLAKE3 hash, unless it is [`Digest::quick`] or [`Digest::checksum`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Digest(#[serde(with = "serde_bytes")] [u8; 16]);

impl Digest {
    pub const NONE: Self = Self([0; 16]);

    pub fn of(bytes: &[u8]) -> Self {
        let mut head = [0; 16];
        head.copy_from_slice(&blake3::hash(bytes).as_bytes()[..16]);
        Self(head)
    }

    /// Hashes structured data; the hash's own framing keeps neighbouring fields apart.
    pub fn of_value(value: &impl std::hash::Hash) -> Self {
        Self::of(&Collector::of(value))
    }

    /// For the keys that a run takes for each entity. It does not hide its input, so that must hold no secret.
    pub fn quick(value: &impl std::hash::Hash) -> Self {
        Self::checksum(&Collector::of(value))
    }

    /// Enough to tell that bytes were damaged.
    pub fn checksum(bytes: &[u8]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_128(bytes).to_le_bytes())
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

struct Collector(Vec<u8>);

impl Collector {
    fn of(value: &impl std::hash::Hash) -> Vec<u8> {
        const USUAL_SIZE: usize = 2048;
        let mut collected = Self(Vec::with_capacity(USUAL_SIZE));
        value.hash(&mut collected);
        collected.0
    }
}

impl std::hash::Hasher for Collector {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        Digest::of(&self.0).as_u64()
    }
}

//! Results by the hash of all that they were made from.

use std::collections::HashMap;
use std::sync::Mutex;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::files::locked;
use crate::hash::Digest;

/// How much is kept of what the last run did not use.
const SPARE_BYTES: usize = 8 << 20;

#[derive(Default, Serialize, Deserialize)]
pub struct Memo(Mutex<Table>);

#[derive(Default, Serialize, Deserialize)]
struct Table {
    /// Each value, encoded, and the last run that used it.
    entries: HashMap<Digest, (serde_bytes::ByteBuf, u64)>,
    run: u64,
    #[serde(skip)]
    is_changed: bool,
}

impl Memo {
    pub fn get<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        let table = &mut *locked(&self.0);
        let (bytes, last_use) = table.entries.get_mut(&key)?;
        *last_use = table.run;
        postcard::from_bytes(bytes).ok()
    }

    pub fn insert(&self, key: Digest, value: &impl Serialize) {
        if let Ok(bytes) = postcard::to_stdvec(value) {
            let table = &mut *locked(&self.0);
            table.entries.insert(key, (bytes.into(), table.run));
            table.is_changed = true;
        }
    }

    /// Drops what is too old. `None` if there is nothing new to save.
    pub fn for_saving(&self) -> Option<&Self> {
        let table = &mut *locked(&self.0);
        if !table.is_changed {
            return None;
        }
        let mut spare: Vec<_> = table
            .entries
            .iter()
            .filter(|(_, (_, last_use))| *last_use < table.run)
            .map(|(key, (bytes, last_use))| (*last_use, *key, bytes.len()))
            .collect();
        spare.sort();
        let mut total = 0;
        for (_, key, size) in spare.into_iter().rev() {
            total += size + size_of::<Digest>();
            if total > SPARE_BYTES {
                table.entries.remove(&key);
            }
        }
        table.run += 1;
        Some(self)
    }
}

//! What was worked out from a file's text, so that a run lexes only the files that changed.

use std::hash::Hash;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Memo, Storage};
use crate::files::Files;
use crate::hash::Digest;
use crate::limits::FILE_BYTES;

const NAME: &str = "lexed";
/// How much is kept of what the last run did not use.
const SPARE_BYTES: usize = 4 << 20;

/// A `purpose` names the work, and holds all that its result depends on but the text.
#[derive(Default)]
pub struct LexCache(Memo);

impl LexCache {
    pub fn load(store: &impl Storage) -> Self {
        Self(Memo::load(store, NAME))
    }

    pub fn save(&self, store: &impl Storage) {
        self.0.save(store, NAME, SPARE_BYTES);
    }

    fn known<T: DeserializeOwned>(&self, purpose: &impl Hash, text: Digest) -> Option<T> {
        self.0.get(Digest::quick(&(purpose, text)))
    }

    pub fn of_text<T: Serialize + DeserializeOwned>(
        &self,
        purpose: impl Hash,
        text: Digest,
        make: impl FnOnce() -> T,
    ) -> T {
        self.known(&purpose, text).unwrap_or_else(|| {
            let value = make();
            self.0.insert(Digest::quick(&(purpose, text)), &value);
            value
        })
    }

    /// A file that cannot be read counts as empty.
    pub fn of_file<T: Serialize + DeserializeOwned>(
        &self,
        purpose: impl Hash,
        path: &Path,
        files: &Files,
        make: impl FnOnce(&[u8]) -> T,
    ) -> T {
        let known = files.digest_without_reading(path).and_then(|text| self.known(&purpose, text));
        known.unwrap_or_else(|| match files.read_with_digest(path, FILE_BYTES) {
            Ok((bytes, text)) => self.of_text(purpose, text, || make(&bytes)),
            Err(_) => make(&[]),
        })
    }

    /// For work on a file's directives alone.
    pub fn of_directives<T: Serialize + DeserializeOwned>(
        &self,
        purpose: impl Hash,
        path: &Path,
        files: &Files,
        make: impl FnOnce(&[u8]) -> T,
    ) -> T {
        let known = files.digest_of_directives_without_reading(path).and_then(|text| self.known(&purpose, text));
        known.unwrap_or_else(|| {
            let directives = files.directives(path);
            self.of_text(purpose, Digest::of(&directives), || make(&directives))
        })
    }
}

//! Tells our own outputs from hand-written files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use memchr::memmem;
use serde::{Deserialize, Serialize};

use crate::hash::Digest;

pub const BANNER: &str = "// Generated with Codegen - DO NOT EDIT!!!";

/// Whether the first lines hold the usual banner's words, in whatever comment marks, or all of `custom`.
pub fn has_banner(bytes: &[u8], custom: Option<&str>) -> bool {
    const LINES: usize = 5;
    let holds = |text: &str| {
        let end = memchr::memchr_iter(b'\n', bytes).nth(LINES + text.lines().count() - 2).unwrap_or(bytes.len());
        text.lines().all(|line| memmem::find(&bytes[..end], line.trim().as_bytes()).is_some())
    };
    holds(BANNER.trim_start_matches('/')) || custom.is_some_and(|text| !text.trim().is_empty() && holds(text))
}

/// The outputs that the manifest lists, by real path, each with the hashes that it may have.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Generated(pub BTreeMap<PathBuf, Vec<String>>);

impl Generated {
    pub fn lists(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    pub fn is_unedited(&self, path: &Path, bytes: &[u8]) -> bool {
        self.0.get(path).is_some_and(|hashes| hashes.contains(&Digest::of(bytes).to_string()))
    }

    pub fn owns(&self, path: &Path, bytes: &[u8]) -> bool {
        has_banner(bytes, None) || self.is_unedited(path, bytes)
    }
}

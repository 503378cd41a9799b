//! Tells our own outputs from hand-written files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use memchr::memmem;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::hash::Digest;

pub const BANNER: &str = "// Generated with Codegen - DO NOT EDIT!!!";

/// Whether the first lines hold the usual banner, in whatever comment marks, or all of `custom`.
/// A line that only quotes it does not count.
pub fn has_banner(bytes: &[u8], custom: Option<&str>) -> bool {
    const LINES: usize = 5;
    let first_lines = |count| bytes.split(|&byte| byte == b'\n').take(count);
    let is_usual = |line: &[u8]| {
        let marks = line.iter().take_while(|byte| !byte.is_ascii_alphanumeric()).count();
        line[marks..].starts_with(BANNER.trim_start_matches(['/', ' ']).as_bytes())
    };
    let holds = |text: &str| {
        let has_line = |wanted: &str| {
            first_lines(LINES + text.lines().count()).any(|line| memmem::find(line, wanted.trim().as_bytes()).is_some())
        };
        text.lines().all(has_line)
    };
    first_lines(LINES).any(is_usual) || custom.is_some_and(|text| text != BANNER && holds(text))
}

/// Whether a file's name, or a message that quotes it, has the mark of our outputs.
pub fn has_output_mark(text: &str) -> bool {
    text.contains(".g.")
}

/// The outputs that the manifest lists, by real path, each with the hashes that it may have.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Generated(pub Arc<FxHashMap<PathBuf, Vec<String>>>);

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

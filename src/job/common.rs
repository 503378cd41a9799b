//! The includes that headers have in common, though they cannot share a unit.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// With fewer parses over them, precompiling does not pay.
pub const FEWEST_READERS: usize = 6;

/// What a shared unit found in the headers that it could not settle.
#[derive(Clone, Serialize, Deserialize)]
pub struct Proposal {
    /// Includes of files outside the project.
    pub lines: String,
    /// The indexes of the headers that would gain by them.
    pub readers: Vec<usize>,
}

/// For each precompiled file, what was skipped when it was first read. Later, libclang tells that of the last reading.
pub type SkippedRanges = BTreeMap<PathBuf, Vec<Range<usize>>>;

/// They come before a job's headers, and count as one more neighbour that must be shown to change nothing.
#[derive(Clone, Serialize, Deserialize)]
pub struct CommonIncludes {
    pub lines: String,
    pub precompiled: PathBuf,
    pub files: SkippedRanges,
}

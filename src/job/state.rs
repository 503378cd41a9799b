//! The state of a project file when it was parsed, and whether that parse still holds for other bytes.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::hash::Digest;
use crate::model::LineShift;
use crate::source::anchors::{self, Part, Scan};
use crate::source::edits::{self, Edit};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceState {
    pub path: PathBuf,
    pub digest: Digest,
    /// The digest of the file with its anchors made bare, but for those whose blocks clang is shown. Patching any
    /// other block does not change this digest.
    skeleton: Digest,
    anchor_ends: Vec<u32>,
}

impl SourceState {
    pub fn new(path: PathBuf, bytes: &[u8], scan: &Scan) -> Self {
        let whole = scan.anchors.iter().filter(|anchor| anchor.unpaired.is_none() && !anchor.shapes_its_class);
        let bare = whole.map(|anchor| Edit::new(anchor.range.clone(), anchor.key.marker(Part::Bare))).collect();
        Self {
            path,
            digest: Digest::of(bytes),
            skeleton: Digest::of(&edits::apply(bytes, bare).0),
            anchor_ends: scan.last_lines(),
        }
    }

    /// The state for other bytes that differ in their blocks at most, and how lines have moved.
    pub fn patched_to(&self, bytes: &[u8]) -> Option<(Self, Option<LineShift>)> {
        let now = Self::new(self.path.clone(), bytes, &anchors::scan(bytes));
        let shift = LineShift::between(&self.anchor_ends, &now.anchor_ends);
        (now.skeleton == self.skeleton).then_some((now, shift))
    }
}

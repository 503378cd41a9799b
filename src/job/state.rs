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
    /// Of the file with every anchor made bare. Patching leaves it as it is.
    skeleton: Digest,
    anchor_ends: Vec<u32>,
}

pub enum Change {
    None,
    /// With the lines that it moved, if any.
    BlocksOnly(Option<LineShift>),
    Edited,
}

impl SourceState {
    pub fn new(path: PathBuf, bytes: &[u8], scan: &Scan) -> Self {
        let whole = scan.anchors.iter().filter(|anchor| anchor.unpaired.is_none());
        let bare = whole.map(|anchor| Edit::new(anchor.range.clone(), anchor.key.marker(Part::Bare))).collect();
        Self {
            path,
            digest: Digest::of(bytes),
            skeleton: Digest::of(&edits::apply(bytes, bare).0),
            anchor_ends: scan.last_lines(),
        }
    }

    pub fn change_to(&self, bytes: &[u8]) -> Change {
        if Digest::of(bytes) == self.digest {
            return Change::None;
        }
        let now = Self::new(PathBuf::new(), bytes, &anchors::scan(bytes));
        if now.skeleton == self.skeleton {
            Change::BlocksOnly(LineShift::between(&self.anchor_ends, &now.anchor_ends))
        } else {
            Change::Edited
        }
    }
}

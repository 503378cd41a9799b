//! What the checks conclude about each header of a unit.

use rustc_hash::FxHashSet;

use super::fixups::{FixupTargets, ModelFixups};
use crate::worker::clang::unit::{FileId, Place};

pub struct Influence {
    /// Where the header first may differ, and the declaration that it may differ by.
    pub place: Place,
    pub source: Option<Place>,
    /// Headers with the same group can probably share another unit.
    pub group: usize,
    /// The header's place in the order of that unit.
    pub position: usize,
}

#[derive(Default)]
pub struct Reach {
    /// The files that a header includes at any depth.
    pub reached: FxHashSet<FileId>,
    /// The files that the flags and the header's includer bring in.
    pub around: FxHashSet<FileId>,
    pub fixups: ModelFixups,
    /// The indexes of the types that may have an id for just one of the header and the unit.
    pub maybe_flipped: Vec<usize>,
}

pub enum Verdict {
    /// The header is as it would be alone, once its fix-ups are made.
    Same(Reach),
    Influenced(Influence),
    /// The header reads code that has an error, or is not reached.
    Faulty,
}

impl Verdict {
    pub(super) fn influenced(place: Place, source: Option<Place>) -> Self {
        Self::Influenced(Influence { place, source, group: 0, position: 0 })
    }
}

pub struct Judgement<'a> {
    /// A verdict for each header, and then one for each fallback.
    pub verdicts: Vec<Verdict>,
    pub fixup_targets: FixupTargets<'a>,
}

impl Judgement<'_> {
    pub fn of(verdicts: impl Iterator<Item = Verdict>) -> Self {
        Self { verdicts: verdicts.collect(), fixup_targets: FixupTargets::default() }
    }
}

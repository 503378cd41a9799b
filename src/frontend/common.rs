//! Headers that cannot share a unit still share one parse of the outside files that they include.

use std::collections::VecDeque;
use std::path::Path;

use rustc_hash::FxHashSet;
use tempfile::TempPath;

use super::batches::Batch;
use crate::job::{CommonIncludes, FEWEST_READERS, Mode, Proposal, SkippedRanges};

#[derive(Default)]
pub struct Common {
    lines: String,
    /// The requests that gain by it.
    readers: FxHashSet<usize>,
    /// How many more of their parses went well than badly. One that goes badly over it must be made again.
    credit: i32,
    /// Set once precompiling has begun. It serves this run only.
    file: Option<TempPath>,
    saved: Option<SkippedRanges>,
}

impl Common {
    /// Of several proposals, the first to be precompiled stays, and until then the one with most readers.
    pub fn consider(&mut self, proposal: Option<Proposal>, batch: &Batch) {
        if let Some(Proposal { lines, readers }) = proposal
            && self.file.is_none()
            && readers.len() > self.readers.len()
        {
            *self = Self { lines, readers: readers.iter().map(|&place| batch[place]).collect(), ..Self::default() };
        }
    }

    fn has_only_readers(&self, batch: &Batch) -> bool {
        batch.iter().all(|index| self.readers.contains(index))
    }

    fn serves(&self, batch: &Batch) -> bool {
        self.credit > 0 && self.has_only_readers(batch)
    }

    /// A reader that was parsed alone is none from then on, so that its next parse is final.
    pub fn learn(&mut self, batch: &Batch, settled_any: bool) {
        if self.has_only_readers(batch) {
            let was_alone = batch.len() == 1 && self.readers.remove(&batch[0]);
            self.credit += if settled_any { 1 } else { -i32::from(was_alone) };
        }
    }

    fn includes(&self) -> Option<CommonIncludes> {
        let (precompiled, files) = (self.file.as_ref()?.to_path_buf(), self.saved.clone().unwrap_or_default());
        Some(CommonIncludes { lines: self.lines.clone(), precompiled, files })
    }

    /// The mode of the job that precompiles them and a reader, if that now pays. The other cores go on meanwhile.
    pub fn begin(&mut self, waiting: &VecDeque<Batch>, folder: Option<&Path>) -> Option<(Mode, usize)> {
        let folder = folder.filter(|_| self.file.is_none())?;
        waiting
            .iter()
            .filter(|batch| self.serves(batch))
            .nth(FEWEST_READERS.max(2 * rayon::current_num_threads()) - 1)?;
        self.file = Some(tempfile::Builder::new().prefix("common").tempfile_in(folder).ok()?.into_temp_path());
        Some((Mode::SaveCommon(self.includes()?), *self.readers.iter().next()?))
    }

    pub fn finish(&mut self, saved: Option<SkippedRanges>) {
        self.saved = saved;
    }

    pub fn mode_for(&self, batch: &Batch) -> Option<Mode> {
        self.saved.as_ref().filter(|_| self.serves(batch))?;
        self.includes().map(Mode::AfterCommon)
    }
}

//! Skips a run when all that the last one saw is still the same.

use std::sync::atomic::Ordering;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{ChosenLibrary, Run};
use crate::diagnostic::Diagnostic;
use crate::files::{Files, Observation};
use crate::frontend::find_library;
use crate::hash::Digest;
use crate::memo::Storage;

pub const FOLDER: &str = "runs";
/// One for each way of calling codegen with this cache folder.
const MOST_RECORDS: usize = 16;

#[derive(Serialize, Deserialize)]
struct Record {
    observations: Vec<Observation>,
    /// With what the search for it saw.
    library: Option<(ChosenLibrary, Vec<Observation>)>,
    warnings: Vec<Diagnostic>,
    denies_warnings: bool,
}

impl Run {
    fn record_name(&self) -> String {
        format!("{FOLDER}/{}", Digest::of_value(&(self.files.root(), &self.options)))
    }

    /// Whether there is nothing to do. If so, the warnings of the last run are said again.
    pub fn replay(&self) -> bool {
        self.log.reporter.phase("check");
        let Some(mut record) = self.store.load::<Record>(&self.record_name()) else { return false };
        let verdicts: Vec<_> = record.observations.par_iter_mut().with_min_len(256).map(Observation::renew).collect();
        if verdicts.contains(&None) || self.has_another_library(&record) {
            let mut verdicts = verdicts.iter();
            record.observations.retain(|_| verdicts.next() != Some(&None));
            self.files.inherit(record.observations);
            return false;
        }
        self.log.reporter.note("nothing has changed since the last run");
        self.log.extend(record.warnings.iter().cloned());
        self.denies_warnings.store(record.denies_warnings, Ordering::Relaxed);
        // Files that had to be hashed have settled since, and need only a `stat` from now on.
        if verdicts.contains(&Some(true)) {
            self.store.save(&self.record_name(), &record);
        }
        true
    }

    fn has_another_library(&self, record: &Record) -> bool {
        let Some(((preferred, identity), search)) = &record.library else { return false };
        !search.iter().all(Observation::holds)
            && find_library(*preferred, &Files::new(self.files.root().to_owned()))
                .is_ok_and(|library| library.identity != *identity)
    }

    /// All that it learned from outside, even if it failed.
    pub fn into_observations(self) -> Vec<Observation> {
        [self.files.all_observations(), self.library_files.all_observations()].concat()
    }

    pub(super) fn remember(&self) {
        let Some(observations) = self.files.observations().filter(|_| !self.log.has_errors()) else { return };
        let library = self.library.get().copied().zip(self.library_files.observations());
        let denies_warnings = self.denies_warnings.load(Ordering::Relaxed);
        let record = Record { observations, library, warnings: self.log.diagnostics(), denies_warnings };
        self.store.save(&self.record_name(), &record);
        self.store.trim(FOLDER, MOST_RECORDS);
    }
}

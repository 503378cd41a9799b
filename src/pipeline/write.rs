//! Carries a plan out.

use std::path::PathBuf;

use rayon::prelude::*;

use super::{Plan, Run};
use crate::diagnostic::{Code, Diagnostic};
use crate::disk::{self, Manifest};
use crate::hash::Digest;
use crate::output::{Action, Change};

/// The run's own effect on the disk, for the record of what it saw.
#[derive(Default)]
struct Footprint {
    contents: Vec<(PathBuf, Option<Digest>)>,
    created: Vec<PathBuf>,
}

impl Run {
    /// Makes the accepted changes, and gives those that were made. The caller must hold the lock.
    pub fn write<'p>(&self, plan: &'p Plan, is_accepted: impl Fn(usize) -> bool) -> Vec<&'p Change> {
        self.log.reporter.phase("write");
        plan.folders.par_iter().for_each(|folder| disk::remove_temporary_files(folder));
        let (before, after) = (&*plan.old_manifest, &plan.new_manifest);
        let accepted: Vec<_> = plan
            .changes
            .iter()
            .enumerate()
            .filter(|(index, _)| is_accepted(*index))
            .map(|(_, change)| change)
            .collect();
        let mut footprint = Footprint::default();
        if accepted.iter().any(|change| change.action == Action::Generate) {
            // First, so that a file without a banner is known to be ours even after a kill.
            self.write_manifest(&in_transit(before, after), &mut footprint);
        }

        let (removals, writes): (Vec<_>, Vec<_>) = accepted.iter().partition(|change| change.action == Action::Remove);
        let mut made = self.apply(&writes, &mut footprint);
        // What replaces a stale output may be the very file that could not be written.
        if !self.log.has_errors() {
            made.extend(self.apply(&removals, &mut footprint));
        }
        let is_complete = made.len() == plan.changes.len();
        if is_complete
            && (before != after || !made.is_empty())
            && !(before.outputs.is_empty() && after.outputs.is_empty())
        {
            self.write_manifest(after, &mut footprint);
        }
        for (path, bytes) in &plan.build_files {
            match disk::write_if_changed(path, bytes) {
                Ok(written) => footprint.created.extend(written.created),
                Err(error) => self.log.push(
                    Diagnostic::new(Code::CannotWrite, format!("cannot write it: {error}"))
                        .in_file(self.files.show(path)),
                ),
            }
            footprint.contents.push((path.clone(), Some(Digest::of(bytes))));
        }
        self.files.note_own_changes(&footprint.contents, &footprint.created);
        if is_complete && plan.settles {
            self.remember();
        }
        made
    }

    fn apply<'p>(&self, changes: &[&'p Change], footprint: &mut Footprint) -> Vec<&'p Change> {
        let results: Vec<_> = changes.par_iter().map(|change| disk::apply(change)).collect();
        let made = changes.iter().zip(results).filter_map(|(change, result)| {
            footprint.created.extend(result.map_err(|problem| self.log.push(problem)).ok()?.created);
            footprint.contents.push((change.path.clone(), change.after.as_deref().map(Digest::of)));
            Some(*change)
        });
        made.collect()
    }

    /// For a dry run: remembers it only if a real run would have nothing to do either.
    pub fn skip_writing(&self, plan: &Plan) {
        if plan.changes.is_empty() && *plan.old_manifest == plan.new_manifest && plan.build_files.is_empty() {
            self.remember();
        }
    }

    /// Without a manifest the next run is only more careful, so a failure here is no error.
    fn write_manifest(&self, manifest: &Manifest, footprint: &mut Footprint) {
        let bytes = manifest.to_bytes();
        match self.store.write_manifest(&bytes) {
            Ok(written) => {
                footprint.contents.push((self.store.manifest_path(), Some(Digest::of(&bytes))));
                footprint.created.extend(written.created);
            }
            Err(error) => {
                self.files.mark_unrepeatable();
                self.log.reporter.note(&format!("cannot write the manifest: {error}"));
            }
        }
    }
}

/// Vouches for each output both as it is and as it will be.
fn in_transit(before: &Manifest, after: &Manifest) -> Manifest {
    const MOST_HASHES: usize = 4;
    let mut both = before.clone();
    for (name, new) in &after.outputs {
        let entry = both.outputs.entry(name.clone()).or_insert_with(|| new.clone());
        entry.hashes.retain(|hash| !new.hashes.contains(hash));
        // The oldest stays: after any number of failed runs, it may be what the file still holds.
        entry.hashes.truncate(MOST_HASHES - 1);
        entry.hashes.extend(new.hashes.iter().cloned());
        entry.contributors.extend(new.contributors.iter().cloned());
    }
    both
}

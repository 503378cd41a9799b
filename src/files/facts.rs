//! What a run has learned so far.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::observation::{self, Aspect, Fact, Listing, Observation};
use crate::hash::Digest;

/// For each aspect, by subject.
#[derive(Default)]
pub(super) struct Facts([FxHashMap<OsString, Fact>; Aspect::COUNT]);

impl Facts {
    fn of(&self, aspect: Aspect) -> &FxHashMap<OsString, Fact> {
        &self.0[aspect as usize]
    }

    pub fn get(&self, aspect: Aspect, subject: impl AsRef<OsStr>) -> Option<&Fact> {
        self.of(aspect).get(subject.as_ref())
    }

    /// Says whether it agrees with what was known, which stays.
    pub fn add(&mut self, subject: &OsStr, fact: Fact) -> bool {
        let known = self.0[fact.aspect() as usize].entry(subject.to_owned());
        known.or_insert_with(|| fact.clone()).agrees_with(&fact)
    }

    fn set(&mut self, path: &Path, fact: Fact) {
        self.0[fact.aspect() as usize].insert(path.into(), fact);
    }

    fn forget(&mut self, aspect: Aspect, path: &Path) {
        self.0[aspect as usize].remove(path.as_os_str());
    }

    /// Without those that another implies.
    pub fn observations(&self) -> Vec<Observation> {
        let is_implied = |(subject, fact): &(&OsString, &Fact)| {
            let has = |fuller| self.get(fuller, subject).is_some();
            match fact.aspect() {
                Aspect::Kind => has(Aspect::Content) || has(Aspect::Directives),
                Aspect::Directives => has(Aspect::Content),
                _ => false,
            }
        };
        let needed = self.0.iter().flatten().filter(|known| !is_implied(known));
        needed.map(|(subject, fact)| Observation { subject: subject.clone(), fact: fact.clone() }).collect()
    }

    pub fn paths_read(&self) -> Vec<PathBuf> {
        let read = self.of(Aspect::Content).keys().chain(self.of(Aspect::Directives).keys());
        let mut paths: Vec<_> = read.map(PathBuf::from).collect();
        paths.sort();
        paths.dedup();
        paths
    }

    pub fn follow_changes(&mut self, changes: &[(PathBuf, Option<Digest>)], created: &[PathBuf]) {
        for (path, content) in changes {
            for aspect in [Aspect::Kind, Aspect::Content, Aspect::Directives] {
                self.forget(aspect, path);
            }
            self.set(path, content.map_or(Fact::Kind(None), |digest| Fact::Content(digest, None)));
        }
        let removed = changes.iter().filter(|(_, content)| content.is_none()).map(|(path, _)| (path, false));
        let mut by_folder = BTreeMap::<&Path, Vec<(&OsStr, bool)>>::new();
        for (path, is_new) in created.iter().map(|path| (path, true)).chain(removed) {
            if let Some((folder, name)) = path.parent().zip(path.file_name()) {
                by_folder.entry(folder).or_default().push((name, is_new));
            }
        }
        for path in created {
            self.forget(Aspect::Kind, path);
            if path.is_dir() && path.parent().is_some_and(|parent| self.get(Aspect::Listing, parent).is_some()) {
                self.set(path, Fact::Listing(Digest::of_value(&Listing::new()), None));
            }
        }
        for (folder, own) in by_folder {
            if let Some(&Fact::Listing(before, _)) = self.get(Aspect::Listing, folder)
                && let Some(now) = observation::listing_after(folder, before, &own)
            {
                self.set(folder, Fact::Listing(now, None));
            }
        }
    }
}

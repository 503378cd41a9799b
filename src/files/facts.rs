//! What a run has learned so far.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::observation::{self, Aspect, Fact, Listing, Observation};
use crate::hash::Digest;

struct Known {
    fact: Fact,
    /// Otherwise it is an earlier run's, and still true, but nothing in this one rests on it yet.
    is_used: bool,
}

/// For each aspect, by subject.
#[derive(Default)]
pub(super) struct Facts([FxHashMap<OsString, Known>; Aspect::COUNT]);

impl Facts {
    fn used(&self, aspect: Aspect) -> impl Iterator<Item = (&OsString, &Fact)> {
        self.0[aspect as usize].iter().filter(|(_, known)| known.is_used).map(|(subject, known)| (subject, &known.fact))
    }

    /// Only if it is used.
    fn get(&self, aspect: Aspect, subject: impl AsRef<OsStr>) -> Option<&Fact> {
        self.0[aspect as usize].get(subject.as_ref()).filter(|known| known.is_used).map(|known| &known.fact)
    }

    /// This is no use of it.
    pub fn peek(&self, aspect: Aspect, subject: &OsStr) -> Option<&Fact> {
        self.0[aspect as usize].get(subject).map(|known| &known.fact)
    }

    /// Counts it as used.
    pub fn rely_on(&mut self, aspect: Aspect, subject: &OsStr) -> Option<&Fact> {
        let known = self.0[aspect as usize].get_mut(subject)?;
        known.is_used = true;
        Some(&known.fact)
    }

    pub fn inherit(&mut self, observations: Vec<Observation>) {
        for Observation { subject, fact } in observations {
            self.0[fact.aspect() as usize].entry(subject).or_insert(Known { fact, is_used: false });
        }
    }

    /// Says whether it agrees with what was used, which stays.
    pub fn add(&mut self, subject: &OsStr, fact: Fact) -> bool {
        match self.0[fact.aspect() as usize].get_mut(subject) {
            Some(known) if known.is_used => return known.fact.agrees_with(&fact),
            Some(known) => *known = Known { fact, is_used: true },
            None => self.set(subject.as_ref(), fact),
        }
        true
    }

    fn set(&mut self, path: &Path, fact: Fact) {
        self.0[fact.aspect() as usize].insert(path.into(), Known { fact, is_used: true });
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
        let used = self.0.iter().flatten().filter(|(_, known)| known.is_used);
        let needed = used.map(|(subject, known)| (subject, &known.fact)).filter(|known| !is_implied(known));
        needed.map(|(subject, fact)| Observation { subject: subject.clone(), fact: fact.clone() }).collect()
    }

    pub fn paths_read(&self) -> Vec<PathBuf> {
        let read = self.used(Aspect::Content).chain(self.used(Aspect::Directives));
        let mut paths: Vec<_> = read.map(|(path, _)| PathBuf::from(path)).collect();
        paths.sort();
        paths.dedup();
        paths
    }

    pub fn follow_changes(&mut self, changes: &[(PathBuf, Option<Digest>)], created: &[PathBuf]) {
        for of_aspect in &mut self.0 {
            of_aspect.retain(|_, known| known.is_used);
        }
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
        // Outer folders come first, as each is watched if the one around it is.
        for path in BTreeSet::from_iter(created) {
            // That a folder was missing may have stood for all that could be in it.
            let is_watched = self.get(Aspect::Kind, path).is_some()
                || path.parent().is_some_and(|parent| self.get(Aspect::Listing, parent).is_some());
            self.forget(Aspect::Kind, path);
            if is_watched && path.is_dir() {
                self.set(path, Fact::Listing(Digest::of_value(&Listing::new()), None));
            }
        }
        for (folder, entries) in by_folder {
            if let Some(&Fact::Listing(before, _)) = self.get(Aspect::Listing, folder)
                && let Some(now) = observation::listing_after(folder, before, &entries)
            {
                self.set(folder, Fact::Listing(now, None));
            }
        }
    }
}

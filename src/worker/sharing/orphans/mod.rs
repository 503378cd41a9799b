//! The orphan rule: which specializations, operators and deduction guides could have changed a header.
//!
//! These declarations are called orphans here. Code can depend on one without naming it:
//!
//! ```cpp
//! // common.h
//! struct Key {};
//! template <class T> struct Traits { using Word = char; };
//! template <class T> struct Slot { typename Traits<T>::Word word; };
//! // a.h
//! template <> struct Traits<Key> { using Word = long; };
//! // b.h: 1 byte alone, and 8 after a.h
//! struct S { Slot<Key> slot; };
//! ```
//!
//! libclang does not say what an instantiation used, and this module does not guess. An orphan's *subjects* are its
//! template and each class or enum that it is for, here `Traits` and `Key`. A header that has all the subjects in sight,
//! but does not include the orphan, is *exposed* to it. An exposed header is parsed again if the orphan came before any
//! of its code in the shared unit. Most orphans stand in the file that defines one of their subjects, so no header is
//! exposed to them. A header is also parsed again the other way round: if its includer gives it an orphan that came only
//! after it in the shared unit.
//!
//! A subject is in sight where it is defined, or where a field holds an instantiation for it. A forward declaration
//! counts only for a subject that nothing defines: Qt declares most of its classes ahead, and almost no two of its
//! headers could share a unit otherwise.

mod subjects;

use std::cmp::Reverse;

use clang::Entity;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::Declarations;
use crate::preprocessor::{Run, Site};
use crate::worker::clang::cursors::is_specialization;
use crate::worker::clang::input::source::Class;
use crate::worker::clang::types::classes_in_type_of;
use crate::worker::clang::unit::{FileId, Place};

pub struct Orphan {
    /// Where the orphan is first declared.
    pub place: Place,
    /// All its declarations.
    sites: Vec<Site>,
    /// For each subject, the sites of which any one brings it into sight.
    subjects: Vec<Vec<Site>>,
}

pub struct Orphans {
    pub all: Vec<Orphan>,
    /// The stretches of code that declare something outside the toolchain, the last in the shared unit first.
    users: Vec<Site>,
}

fn first_time(sites: &[Site], run: &Run) -> Option<u32> {
    sites.iter().filter_map(|&site| run.time(site)).min()
}

impl Orphan {
    pub fn is_read_in(&self, run: &Run) -> bool {
        first_time(&self.sites, run).is_some()
    }

    pub fn exposes(&self, alone: &Run) -> bool {
        !self.is_read_in(alone) && self.subjects.iter().all(|sites| first_time(sites, alone).is_some())
    }
}

impl Orphans {
    /// `held` has the classes that each stretch of code holds by value.
    pub fn find<'a>(declarations: &Declarations<'_, 'a>, held: &FxHashSet<(Site, Entity<'a>)>, shared: &Run) -> Self {
        let mut holders = FxHashMap::<Entity, Vec<Site>>::default();
        for &(site, class) in held.iter().filter(|(_, class)| is_specialization(*class)) {
            for argument in classes_in_type_of(class) {
                holders.entry(argument.get_canonical_entity()).or_default().push(site);
            }
        }
        let sites_that_show = |subject: Entity<'a>| {
            let Some(definition) = subject.get_definition().and_then(|definition| declarations.site_of(definition))
            else {
                return declarations.sites_of(subject);
            };
            let holding = holders.get(&subject.get_canonical_entity()).into_iter().flatten();
            [definition].into_iter().chain(holding.copied()).collect()
        };
        let (mut all, mut indexes) = (Vec::<Orphan>::new(), FxHashMap::default());
        let members =
            declarations.members.iter().filter(|member| declarations.unit.class(member.place.file) != Class::Probes);
        for member in members.clone() {
            let Some(subjects) = subjects::subjects_of(member, declarations) else { continue };
            let index = *indexes.entry(member.entity.get_canonical_entity()).or_insert(all.len());
            if index == all.len() {
                let subjects = subjects.into_iter().map(sites_that_show).filter(|sites| !sites.is_empty()).collect();
                all.push(Orphan { place: member.place, sites: Vec::new(), subjects });
            }
            all[index].sites.push(member.site);
        }
        let mut users = Vec::from_iter(members.map(|member| member.site));
        users.sort_unstable_by_key(|&user| Reverse(shared.time(user)));
        users.dedup();
        Self { all, users }
    }

    /// An orphan that a header is exposed to and that came too early, and the header's last code after it.
    /// `probe` is one that could use an orphan, if the header has any.
    pub fn first_disputed(&self, alone: &Run, shared: &Run, probe: Option<Site>) -> Option<(Site, &Orphan)> {
        let last = probe.or_else(|| self.users.iter().copied().find(|&user| alone.time(user).is_some()))?;
        let is_early = |orphan: &Orphan| first_time(&orphan.sites, shared) < shared.time(last);
        Some((last, self.all.iter().find(|orphan| orphan.exposes(alone) && is_early(orphan))?))
    }

    /// An orphan that the header's includer puts before the header's last code, but that came after it.
    pub fn first_missed(&self, header: FileId, alone: &Run, shared: &Run) -> Option<(Site, &Orphan)> {
        let last = self.users.iter().copied().find(|user| user.file == header && alone.time(*user).is_some())?;
        let is_before =
            |orphan: &Orphan, run| first_time(&orphan.sites, run).is_some_and(|time| Some(time) <= run.time(last));
        Some((last, self.all.iter().find(|orphan| is_before(orphan, alone) && !is_before(orphan, shared))?))
    }
}

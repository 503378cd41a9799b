//! What some answers were worked out from, so that a later run can tell that they stand without asking again.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::names::NameHash;
use super::{Answer, Id, Query};
use crate::hash::Digest;

/// One look into an index of the registry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Lookup {
    Id(#[serde(with = "postcard::fixint::le")] u64),
    QualifiedName(#[serde(with = "postcard::fixint::le")] NameHash),
    PlainName(#[serde(with = "postcard::fixint::le")] NameHash),
}

impl From<Id> for Lookup {
    fn from(id: Id) -> Self {
        Self::Id(id.0)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Trail {
    pub(super) lookups: Vec<Lookup>,
    /// Those that took more than lookups and the files in sight, each with its guess and the hash of its answer.
    pub(super) wide_queries: Vec<(Query, Option<bool>, Digest)>,
}

/// Lays a trail while a view answers.
#[derive(Default)]
pub struct Tracker {
    trail: RefCell<Trail>,
    went_wide: Cell<bool>,
}

impl Tracker {
    pub(super) fn note(&self, lookup: Lookup) {
        self.trail.borrow_mut().lookups.push(lookup);
    }

    pub(super) fn note_wide(&self) {
        self.went_wide.set(true);
    }

    pub(super) fn end_query(&self, query: &Query, guess: Option<bool>, answer: &Option<Answer>) {
        if self.went_wide.take() {
            self.trail.borrow_mut().wide_queries.push((query.clone(), guess, Digest::quick(answer)));
        }
    }

    pub fn into_trail(self) -> Trail {
        let mut trail = self.trail.into_inner();
        trail.drop_repeats();
        trail
    }
}

impl Trail {
    pub fn joined(trails: Vec<Self>) -> Self {
        let mut whole = Self::default();
        for trail in trails {
            whole.lookups.extend(trail.lookups);
            whole.wide_queries.extend(trail.wide_queries);
        }
        whole.drop_repeats();
        whole
    }

    fn drop_repeats(&mut self) {
        self.lookups.sort_unstable();
        self.lookups.dedup();
        let mut seen = rustc_hash::FxHashSet::default();
        self.wide_queries.retain(|asked| seen.insert(asked.clone()));
    }
}

/// What the answers of one call were worth.
#[derive(Default)]
pub struct Tally {
    pub(super) is_pending: AtomicBool,
    pub(super) has_guessed: AtomicBool,
}

impl Tally {
    pub fn is_pending(&self) -> bool {
        self.is_pending.load(Ordering::Relaxed)
    }

    pub fn has_guessed(&self) -> bool {
        self.has_guessed.load(Ordering::Relaxed)
    }
}

//! The names that one part of an edit looked up in vain. The other part, if it declares one, would have changed a node.

use std::cell::RefCell;
use std::hash::BuildHasher;

use clang::Entity;
use rustc_hash::FxBuildHasher;

use crate::job::Mode;

/// What one part may seek, and the other declare.
pub enum Name<'n> {
    /// A member and its namespace. Only the last name of the namespace counts.
    Member(Option<Entity<'n>>, &'n str),
    Concept(&'n [u8]),
    /// A specialization of the template of that name, which is never defined and was named before it was declared.
    LateSpecialization(&'n str),
}

impl Name<'_> {
    pub fn key(self) -> u64 {
        match self {
            Self::Member(namespace, name) => {
                FxBuildHasher.hash_one((namespace.and_then(|scope| scope.get_name()), name))
            }
            Self::Concept(name) => FxBuildHasher.hash_one(name),
            Self::LateSpecialization(name) => FxBuildHasher.hash_one((name, "<>")),
        }
    }
}

/// The keys of the names that were sought in vain. `None` unless the unit is one of the two parts.
pub struct Missed(Option<RefCell<Vec<u64>>>);

impl Missed {
    pub fn new(mode: &Mode) -> Self {
        Self(matches!(mode, Mode::SavePrefix(_) | Mode::AfterPrefix(_)).then(RefCell::default))
    }

    pub fn take(&self) -> Option<Vec<u64>> {
        self.0.as_ref().map(RefCell::take)
    }

    pub fn note(&self, name: Name) {
        if let Some(keys) = &self.0 {
            keys.borrow_mut().push(name.key());
        }
    }
}

//! The identity of a declaration.

use serde::{Deserialize, Serialize};

use crate::hash::Digest;

/// Positive and below 2^53, so that a Luau number holds it exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Id(pub u64);

impl Id {
    pub fn of_macro(name: &str) -> Self {
        Self::from_identity(&format!("macro {name}"))
    }

    pub fn from_identity(identity: &str) -> Self {
        Self((Digest::of(identity.as_bytes()).as_u64() >> 11).max(1))
    }
}

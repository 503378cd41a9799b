//! Differences that are mended in a header's nodes, since they are too common to parse the header again for each.
//!
//! ```cpp
//! // a.h
//! #include <QTimer>
//! struct Link { struct Node* next; };
//! // b.h
//! class QTimer;
//! struct Clock { QTimer* timer; struct Node* first; };
//! ```
//!
//! Alone, the `QTimer` of b.h is the project's type and has an id. After a.h it is a library's and has none. `mixed`
//! tells for which headers such an id is to be *flipped*, and `specialized` does so for explicit specializations.
//!
//! Alone, `struct Node*` in b.h declares a type and has a node. After a.h it only names that type. `mentions` tells
//! for which headers that node has *moved*. `extract::Reviser` then makes the changed nodes.

pub mod mentions;
pub mod mixed;
mod specialized;

use clang::Entity;
use rustc_hash::FxHashMap;

use crate::worker::clang::unit::Place;

/// What may differ among the headers of a shared unit.
#[derive(Default)]
pub struct FixupTargets<'a> {
    /// The types whose ids may differ.
    pub tags: Vec<Entity<'a>>,
    /// The mentions that may declare a type.
    pub mentioned: FxHashMap<Place, Entity<'a>>,
}

/// How one header differs from the unit.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct ModelFixups {
    /// The sorted indexes of the types that have an id in just one of the two.
    pub flipped: Vec<usize>,
    /// The mentions that have a node in just one of the two.
    pub moved: Vec<Place>,
}

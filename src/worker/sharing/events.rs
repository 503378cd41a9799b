//! What files do to, and learn from, the state of a translation unit.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::source::directives;
use crate::worker::source::Class;
use crate::worker::unit::{FileId, ParsedUnit, Place, ROOT};

/// A piece of state: a macro, a kind of pragma, or the using-directives in force.
pub type Slot = usize;

/// Each slot holds a stack of values; 0 stands for undefined.
#[derive(Clone, Copy)]
pub enum Change {
    Set(u64),
    /// With a new value, or keeping the old.
    Push(Option<u64>),
    Pop,
    /// Adds to a set, in which order does not matter.
    Add(u64),
    /// May or may not happen, so the result depends on all that came before.
    Maybe(u64),
}

pub enum Event {
    Include(FileId),
    Change(Slot, Change),
    Observe(Slot),
    /// Observes whether any of these files has been entered.
    Sees(Vec<FileId>),
    /// This file holds a rival of a name that is looked up here. A rival that was in sight and
    /// lost does no harm; one that is in sight only when alone might have won.
    Rival(FileId),
}

/// A declaration that changes others without being named: a specialization, or an overload that a
/// template may find.
pub struct Extension {
    pub place: Place,
    /// It matters to a header that reaches at least one file of each of these sets.
    pub conditions: Vec<Vec<FileId>>,
}

pub struct FileScript {
    pub class: Class,
    pub is_guarded: bool,
    /// With their offsets.
    pub events: Vec<(usize, Event)>,
    /// The file of each include that names it.
    pub includers: Vec<FileId>,
    /// It declares something at namespace scope, or includes something.
    pub has_contents: bool,
}

impl FileScript {
    pub fn is_entered_again(&self) -> bool {
        !self.is_guarded && self.includers.len() > 1
    }
}

pub struct Script {
    pub files: Vec<FileScript>,
    pub extensions: Vec<Extension>,
    pub slots: FxHashMap<Vec<u8>, Slot>,
}

pub fn hash_of(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value) | 1
}

impl Script {
    pub fn new(unit: &ParsedUnit) -> Self {
        let files = (0..unit.file_count()).map(|file| {
            let source = unit.source(file);
            let is_guarded = directives::guard(source.tokens()).is_some()
                || directives::directives(source.tokens()).any(|directive| directive.is_pragma_once());
            FileScript {
                class: source.class,
                is_guarded,
                events: Vec::new(),
                includers: Vec::new(),
                has_contents: false,
            }
        });
        let mut script = Self { files: files.collect(), extensions: Vec::new(), slots: FxHashMap::default() };
        let mut seen = rustc_hash::FxHashSet::default();
        for (edge, target) in unit.edges.iter().filter_map(|edge| Some((edge, edge.target?))) {
            script.files[target].includers.push(edge.from.file);
            if edge.from.file != ROOT && seen.insert((edge.from, target)) {
                script.files[edge.from.file].has_contents = true;
                script.add(edge.from, Event::Include(target));
            }
        }
        script
    }

    pub fn slot(&mut self, name: &[u8]) -> Slot {
        let next = self.slots.len();
        *self.slots.entry(name.to_vec()).or_insert(next)
    }

    pub fn add(&mut self, place: Place, event: Event) {
        if let Some(file) = self.files.get_mut(place.file) {
            file.events.push((place.offset, event));
        }
    }

    pub fn put_in_order(&mut self) {
        self.files.iter_mut().for_each(|file| file.events.sort_by_key(|(offset, _)| *offset));
    }
}

//! Makes a file's nodes again, for a header of a shared unit that gives some types an id where the unit does not,
//! or the other way round.

use clang::Entity;
use rustc_hash::FxHashSet;

use super::Extractor;
use crate::model::FileModel;
use crate::worker::unit::{FileId, Place};

/// What a declaration at namespace scope was made from.
pub(super) struct Origin<'a> {
    pub entity: Entity<'a>,
    pub previous_end: Option<Place>,
    pub named_tags: FxHashSet<Entity<'a>>,
}

pub struct Reviser<'u, 'a>(pub(super) Extractor<'u, 'a>);

impl<'a> Reviser<'_, 'a> {
    pub fn names(&self, file: FileId, tag: Entity<'a>) -> bool {
        self.0.origins.get(&file).into_iter().flatten().any(|origin| origin.named_tags.contains(&tag))
    }

    pub fn flip(&mut self, model: &mut FileModel, file: FileId, tags: Vec<Entity<'a>>) {
        let Self(extractor) = self;
        let origins = extractor.origins.remove(&file).unwrap_or_default();
        extractor.types.flip(tags.clone());
        for (node, origin) in model.declarations.iter_mut().zip(&origins) {
            if tags.iter().any(|tag| origin.named_tags.contains(tag)) {
                extractor.previous_end = origin.previous_end;
                let revised = extractor.written(origin.entity).and_then(|written| extractor.declaration(&written));
                *node = revised.unwrap_or_else(|| node.clone());
            }
        }
        extractor.origins.insert(file, origins);
    }
}

//! Makes a file's nodes again, for a header of a shared unit that gives some types an id where the unit does not,
//! or the other way round.

use std::ops::Range;

use clang::Entity;
use rustc_hash::FxHashSet;

use super::Extractor;
use crate::model::FileModel;
use crate::worker::unit::{FileId, Place};

/// What a declaration at namespace scope was made from.
pub(super) struct Origin<'a> {
    pub entity: Entity<'a>,
    pub previous_end: Option<Place>,
    /// Where its nodes are in the file's list. Its own follows those of its friends, and of the types that it mentions.
    pub nodes: Range<usize>,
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
        for origin in origins.iter().rev().filter(|origin| tags.iter().any(|tag| origin.named_tags.contains(tag))) {
            extractor.previous_end = origin.previous_end;
            extractor.found.models.clear();
            extractor.template_places.clear();
            if let Some(node) = extractor.written(origin.entity).and_then(|written| extractor.declaration(&written)) {
                let others = std::mem::take(&mut extractor.model(file).declarations);
                model.declarations.splice(origin.nodes.clone(), others.into_iter().chain([node]));
            }
        }
        extractor.origins.insert(file, origins);
    }
}

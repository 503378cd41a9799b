//! Makes a file's model as one header of a shared unit would have it.

use std::ops::Range;

use clang::Entity;
use rustc_hash::FxHashSet;

use super::asked::Evidence;
use super::{Extractor, mentions};
use crate::model::{FileModel, Id};
use crate::worker::clang::unit::{FileId, Place};

/// What a declaration at namespace scope was made from.
pub(super) struct Origin<'a> {
    pub entity: Entity<'a>,
    pub previous_end: Option<Place>,
    /// Where the declaration's nodes are in the file's list. Its own node follows the nodes of its friends.
    pub nodes: Range<usize>,
    pub named_tags: FxHashSet<Entity<'a>>,
}

pub struct Reviser<'u, 'a> {
    pub(super) extractor: Extractor<'u, 'a>,
    /// For a job with questions.
    pub(super) evidence: Option<Evidence<'u, 'a>>,
}

impl<'a> Reviser<'_, 'a> {
    /// The indexes in `tags` of the types that a node of the file names.
    pub fn named_in(&self, file: FileId, tags: &[Entity<'a>]) -> Vec<usize> {
        let origins = self.extractor.origins.get(&file).into_iter().flatten();
        let in_replies = self.extractor.asked.get(&file).into_iter().flat_map(|(_, named)| named);
        let named: FxHashSet<_> = origins.flat_map(|origin| &origin.named_tags).chain(in_replies).collect();
        (0..tags.len()).filter(|&index| named.contains(&tags[index])).collect()
    }

    pub fn has_mention_at(&self, place: Place) -> bool {
        self.extractor.mentions.get(&place.file).is_some_and(|nodes| nodes.contains_key(&place.offset))
    }

    pub fn id_of(&self, declaration: Entity<'a>) -> Id {
        self.extractor.names.of(declaration).id
    }

    /// Gives each of `tags` an id of its own if it has none in the unit, and the other way round.
    pub fn flip(&mut self, model: &mut FileModel, file: FileId, tags: Vec<Entity<'a>>) {
        let extractor = &mut self.extractor;
        let origins = extractor.origins.remove(&file).unwrap_or_default();
        extractor.types.flip(tags.clone());
        if let (Some(&(header, _)), Some(evidence)) = (extractor.asked.get(&file), &self.evidence) {
            model.replies = extractor.replies(header, evidence);
        }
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

    /// Adds the types that mentions declare. Each of `moved` has a node just if it has none in the unit.
    pub fn add_mentions(
        &mut self,
        model: &mut FileModel,
        file: FileId,
        moved: impl Iterator<Item = (Place, Entity<'a>)>,
    ) {
        let mut nodes = self.extractor.mentions.get(&file).cloned().unwrap_or_default();
        for (place, tag) in moved {
            if nodes.remove(&place.offset).is_none() {
                nodes.insert(place.offset, self.extractor.mention(tag, place));
            }
        }
        if !nodes.is_empty() {
            model.declarations =
                mentions::merged(std::mem::take(&mut model.declarations), nodes.into_values().collect());
        }
    }
}

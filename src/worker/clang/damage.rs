//! Errors inside function bodies. Most bodies are skipped, but libclang reads those that a constant
//! or a type could come of, and code for another compiler often fails just there.

use clang::source::SourceLocation;
use clang::{Entity, EntityKind};

use super::cursors::{is_linkage_block, is_record};
use super::unit::{ParsedUnit, Place};

pub fn is_in_body(location: SourceLocation) -> bool {
    const LONGEST_NAME: usize = 200;
    let at = location.get_file_location();
    let holds_it = |body: &Entity| {
        let ends =
            body.get_range().map(|range| [range.get_start(), range.get_end()].map(|end| end.get_file_location()));
        ends.is_some_and(|[start, end]| start.file == at.file && (start.offset..end.offset).contains(&at.offset))
    };
    // A reference does not know what it is a part of, but something before it does.
    let before = (0..=at.offset).rev().filter_map(|offset| at.file?.get_offset_location(offset).get_entity());
    let nearest = before.take(LONGEST_NAME).find(|entity| entity.get_semantic_parent().is_some());
    let mut around = std::iter::successors(nearest, Entity::get_semantic_parent).filter(Entity::is_declaration);
    around.any(|holder| {
        holder.get_children().iter().filter(|child| child.get_kind() == EntityKind::CompoundStmt).any(holds_it)
    })
}

/// The declarations of the project that an error has spoilt. Clang says nothing more where a broken
/// function is used: it marks the declaration, or drops an enumerator's value.
pub fn places<'a>(declarations: &[Entity<'a>], unit: &ParsedUnit<'a>) -> Vec<Place> {
    let in_project = declarations.iter().filter(|entity| entity.is_declaration() && unit.is_in_project(**entity));
    in_project
        .flat_map(|&entity| {
            let place = unit.place_of(entity);
            let has_lost_value = || {
                let source = unit.source(place.file);
                let has_equals =
                    source.tokens().get(source.token_from(place.offset) + 1).is_some_and(|next| next.is("="));
                has_equals && !entity.get_children().iter().any(Entity::is_expression)
            };
            match entity.get_kind() {
                _ if entity.is_invalid_declaration() => vec![place],
                EntityKind::EnumConstantDecl if has_lost_value() => vec![place],
                EntityKind::Namespace | EntityKind::EnumDecl => places(&entity.get_children(), unit),
                _ if is_record(entity) || is_linkage_block(entity) => places(&entity.get_children(), unit),
                _ => Vec::new(),
            }
        })
        .collect()
}

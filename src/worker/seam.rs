//! Where a header's code and its precompiled includes would have changed each other's nodes in one parse.

use clang::{Entity, EntityKind};

use super::extract::{
    Extracted, concept_key, concepts_in, is_linkage_block, is_plain_tag, is_specialization, is_tag, member_key,
};
use super::kinds::{has_body, is_function, types_in};
use super::unit::ParsedUnit;
use crate::job::{Mode, Seam};

/// Empty unless the unit is one of the two parts.
pub fn of<'a>(unit: &ParsedUnit<'a>, extracted: &Extracted) -> Seam {
    if !matches!(unit.sources.job.mode, Mode::SavePrefix(_) | Mode::AfterPrefix(_)) {
        return Seam::default();
    }
    let mut seam = Seam { missed: extracted.missed.iter().copied().collect(), ..Seam::default() };
    seam.declared.extend(concepts_in(unit).iter().map(|name| concept_key(name)));
    let is_outside = |entity: &Entity<'a>| !unit.class(unit.place_of(*entity).file).has_compilers_view();
    let mut pending = Vec::from_iter(unit.declarations.iter().filter(|own| !is_outside(own)).map(|&own| (None, own)));
    while let Some((namespace, entity)) = pending.pop() {
        let is_namespace = entity.get_kind() == EntityKind::Namespace;
        if is_namespace || is_linkage_block(entity) {
            let inner = if is_namespace { Some(entity) } else { namespace };
            pending.extend(entity.get_children().into_iter().map(|member| (inner, member)));
        }
        let Some(name) = entity.get_name() else { continue };
        seam.declared.push(member_key(namespace, &name));
        // Clang prints a type's inline namespace only if the one around it has a namesake.
        let inline = namespace.filter(|own: &Entity| own.is_inline_namespace() && is_tag(entity));
        seam.missed.extend(inline.map(|own| member_key(own.get_semantic_parent(), &name)));
        if matches!(unit.sources.job.mode, Mode::AfterPrefix(_)) && completes_an_earlier(entity, unit) {
            seam.completed = Some(name);
        }
    }
    for keys in [&mut seam.declared, &mut seam.missed] {
        keys.sort_unstable();
        keys.dedup();
    }
    seam
}

/// libclang gives ids and constants as they are at the end of the unit.
fn completes_an_earlier<'a>(entity: Entity<'a>, unit: &ParsedUnit<'a>) -> bool {
    let first = entity.get_canonical_entity();
    let is_elsewhere = |other: Entity<'a>| unit.place_of(other).file != unit.place_of(entity).file;
    if first == entity || !is_elsewhere(first) {
        false
    } else if is_specialization(entity) {
        // The includes cannot have named it with a type of the header's own.
        let mut arguments = entity.get_type().into_iter().flat_map(types_in).map(|own| own.get_canonical_entity());
        arguments.all(is_elsewhere)
    } else if is_plain_tag(entity) {
        // A template's argument is printed as an enumerator once there is one.
        entity.is_definition() && (entity.get_kind() == EntityKind::EnumDecl || !unit.is_in_project(first))
    } else {
        entity.get_kind() == EntityKind::VarDecl || entity.is_unexposed() || (is_function(entity) && has_body(entity))
    }
}

//! Where a header's code and its precompiled includes would have changed each other's nodes in one parse.

use clang::{Entity, EntityKind};

use crate::job::{Mode, Seam};
use crate::worker::clang::cursors::{
    has_a_template, has_body, inline_namespace_of, is_function, is_plain_tag, is_specialization, is_tag, parent,
};
use crate::worker::clang::missed::Name;
use crate::worker::clang::types::types_in;
use crate::worker::clang::unit::ParsedUnit;

/// Must follow the making of the nodes.
pub fn of(unit: &ParsedUnit) -> Seam {
    let Some(missed) = unit.missed.take() else { return Seam::default() };
    let mut seam = Seam { missed, ..Seam::default() };
    seam.declared.extend(unit.concepts().iter().map(|name| Name::Concept(name).key()));
    for (name, entity) in
        unit.members_by_name().iter().flat_map(|(name, all)| all.iter().map(move |&member| (name, member)))
    {
        if !parent(entity).is_some_and(is_tag) {
            seam.declared.push(Name::Member(parent(entity), name).key());
        }
        if has_a_template(entity) && entity.get_definition().is_none() && entity.get_canonical_entity() != entity {
            seam.declared.push(Name::LateSpecialization(name).key());
        }
        seam.missed.extend(inline_namespace_of(entity).map(|inline| Name::Member(parent(inline), name).key()));
        if matches!(unit.sources.job.mode, Mode::AfterPrefix(_)) && completes_an_earlier(entity, unit) {
            seam.completed = seam.completed.max(Some(name.clone()));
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
    if has_a_template(entity) && !is_specialization(entity) {
        // For a member of an instantiation, clang moves the implicit declaration here.
        entity.get_template().is_some_and(is_elsewhere)
    } else if first == entity || !is_elsewhere(first) {
        false
    } else if is_specialization(entity) {
        // The includes cannot have named it with a type of the header's own.
        let mut arguments =
            entity.get_type().into_iter().flat_map(types_in).map(|argument| argument.get_canonical_entity());
        arguments.all(is_elsewhere)
    } else if is_plain_tag(entity) {
        // A template's argument is printed as an enumerator once there is one.
        entity.is_definition() && (entity.get_kind() == EntityKind::EnumDecl || !unit.is_in_project(first))
    } else {
        entity.get_kind() == EntityKind::VarDecl || entity.is_unexposed() || (is_function(entity) && has_body(entity))
    }
}

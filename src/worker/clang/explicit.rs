//! Tells explicit specializations and instantiations of a class from implicit ones, for which libclang has no call.

use clang::{Entity, EntityKind};

use super::cursors::{deciding_declaration, is_specialization, printed, templates_of};
use super::missed::Name;
use super::unit::ParsedUnit;

#[derive(PartialEq)]
enum Explicit {
    Specialization,
    Instantiation,
}

impl<'a> ParsedUnit<'a> {
    /// Whether the entity starts with `template <>`.
    pub fn is_explicit_specialization(&self, entity: Entity<'a>) -> bool {
        self.explicit(entity) == Some(Explicit::Specialization)
    }

    /// Whether it is `extern template class A<int>;` or the like, which declares nothing new.
    pub fn is_explicit_instantiation(&self, entity: Entity<'a>) -> bool {
        self.explicit(entity) == Some(Explicit::Instantiation)
    }

    /// The declaration that decides whose id a specialization has. Naming a specialization makes an implicit
    /// declaration, which comes first and is all that libclang leads to until there is a definition.
    pub fn deciding_specialization(&self, class: Entity<'a>) -> Entity<'a> {
        let first = deciding_declaration(class);
        if first.is_definition() || self.is_explicit_specialization(first) {
            return first;
        }
        let name = first.get_name().unwrap_or_default();
        let is_it = |candidate: &Entity<'a>| {
            candidate.get_canonical_entity() == first && self.is_explicit_specialization(*candidate)
        };
        self.members_named(&name).iter().copied().find(is_it).unwrap_or_else(|| {
            self.missed.note(Name::LateSpecialization(&name));
            first
        })
    }

    fn explicit(&self, entity: Entity<'a>) -> Option<Explicit> {
        let place = self.place_of(entity);
        match self.source(place.file).tokens_in(self.extent(entity, place).start..place.offset) {
            [first, open, close, ..] if first.is("template") && open.is("<") => {
                close.is(">").then_some(Explicit::Specialization)
            }
            [first, _, ..] if first.is_any(&["extern", "template"]) => Some(Explicit::Instantiation),
            _ => made_by_a_macro(entity),
        }
    }
}

fn made_by_a_macro(class: Entity) -> Option<Explicit> {
    let is_partial = class.get_kind() == EntityKind::ClassTemplatePartialSpecialization;
    class.get_template().filter(|_| !is_partial && class.is_definition() && is_specialization(class))?;
    // An implicit one has the place of what it is made from.
    if templates_of(class)
        .any(|pattern| pattern.get_definition().unwrap_or(pattern).get_location() == class.get_location())
    {
        return None;
    }
    // libclang lists no part of an instantiation, but prints them all.
    let is_part = |child: &Entity| child.is_declaration() || child.get_kind() == EntityKind::BaseSpecifier;
    let is_empty = |text: String| !text.contains(" : ") && text.trim_end_matches(['}', '\n', ' ']).ends_with('{');
    let is_written = class.get_children().iter().any(is_part) || is_empty(printed(class, true));
    Some(if is_written { Explicit::Specialization } else { Explicit::Instantiation })
}

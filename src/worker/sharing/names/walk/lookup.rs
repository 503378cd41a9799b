//! What else a name could have found where it stands: namesakes, and what using-directives and -declarations bring.

use clang::{Entity, EntityKind, TypeKind};

use super::Walk;
use crate::preprocessor::Site;
use crate::worker::clang::cursors::{is_function, is_specialization, parameters_of};
use crate::worker::clang::types::classes_in_type_of;
use crate::worker::clang::unit::Place;
use crate::worker::sharing::declarations::{Member, scope_before};
use crate::worker::sharing::names::demands::Demand;
use crate::worker::sharing::names::overloads::{self, has_default};
use crate::worker::sharing::names::usings;

impl<'a> Walk<'_, '_, 'a> {
    pub(super) fn reference(&mut self, place: Place, entity: Entity<'a>, is_exact: bool, member: &Member<'a>) {
        let source = self.all.unit.source(place.file);
        let scope = scope_before(&source.tokens()[..source.token_from(place.offset)]);
        let place = member.attributed(place);
        let all = self.all;
        let Some(user) = all.program.site_at(place.file, place.offset) else { return };
        if !self.referred.insert((user, entity, scope.is_some(), is_exact)) {
            return;
        }
        let target = self.target(entity);
        let mut demands = target.demands.clone();
        if entity.get_kind() == EntityKind::EnumConstantDecl && scope.is_none() {
            demands.extend(self.using_enums.iter().copied().map(Demand::Alike));
        } else if scope.is_none() && self.enumerators.contains(&target.name) {
            demands.extend(self.using_enums.iter().copied().map(Demand::Namesake));
        }
        if let Some(home) = &target.home {
            let is_qualified = home.last().is_some_and(|last| scope == Some(last.as_bytes()));
            let nominating = |namespace: &[String]| {
                let directives = all.directives.iter().filter(|(_, nominated)| namespace.last() == Some(nominated));
                directives.map(|(index, _)| all.members[*index].site).collect::<Vec<_>>()
            };
            // Inside a class template, its name refers to another cursor at the template's place.
            let first_place = |declared: Entity<'a>| declared.get_canonical_entity().get_location();
            let cannot_win = |namesake: &Member<'a>| {
                let is_beside = *namesake.scope == **home;
                // On its way outward, the lookup comes to the entity first.
                let is_hidden = !is_function(entity)
                    && member.scope.starts_with(home)
                    && !is_beside
                    && home.starts_with(&namesake.scope)
                    && nominating(&namesake.scope).is_empty();
                // Elsewhere it could hide the function, unless an argument leads to that.
                is_hidden
                    || (is_exact
                        && (is_beside || overloads::is_found_by_argument(entity))
                        && overloads::loses_to(namesake.entity, entity))
                    || (is_beside && !entity.is_variadic() && self.needs_a_later_type(namesake, user))
            };
            // After a scope, the lookup stays in the namespaces of that name, and those that they nominate.
            let looked_in = scope.filter(|&scope| is_qualified || scope == b"std");
            let is_in_reach = |other: &&Member<'a>| {
                looked_in.is_none_or(|scope| *other.scope == **home || all.is_visible_in(&other.scope, scope))
            };
            let others = all.named(&target.name).filter(|other| first_place(other.entity) != first_place(entity));
            for other in others.filter(is_in_reach) {
                let directives = nominating(&other.scope);
                if other.entity.get_kind() == EntityKind::UsingDeclaration
                    && !is_qualified
                    && !member.scope.starts_with(home)
                {
                    demands.push(usings::need_of(other, all));
                } else if (*other.scope == **home || member.scope.starts_with(&other.scope) || !directives.is_empty())
                    && !is_specialization(other.entity)
                    && !cannot_win(other)
                {
                    demands.extend(directives.into_iter().chain([other.site]).map(Demand::Namesake));
                }
            }
            // A function may have been found by its arguments instead.
            if !is_qualified && !member.scope.starts_with(home) && !target.name.starts_with("operator") {
                demands.push(Demand::Before(nominating(home), None));
                // `<math.h>` brings the overloads of `std` into the global namespace.
                let made_global = all
                    .in_toolchain(&target.name)
                    .iter()
                    .filter(|(other, is_in_std)| !is_in_std && other.get_kind() == EntityKind::UsingDeclaration);
                if entity.get_result_type().is_some() {
                    demands.extend(made_global.filter_map(|(other, _)| all.site_of(*other)).map(Demand::Alike));
                }
            }
        }
        for demand in demands {
            self.demands.add(user, place.offset, demand);
        }
    }

    /// No argument can be of a type that is not declared yet, and a conversion to it beats only `...`.
    fn needs_a_later_type(&self, namesake: &Member<'a>, user: Site) -> bool {
        let is_by_value = |parameter: &Entity| {
            parameter
                .get_type()
                .is_some_and(|parameter_type| parameter_type.get_canonical_type().get_kind() != TypeKind::Pointer)
        };
        let is_later = |declared: Entity<'a>| {
            self.all.site_of(declared).is_some_and(|site| self.shared.time(site) > self.shared.time(user))
        };
        is_function(namesake.entity)
            && parameters_of(namesake.entity)
                .into_iter()
                .filter(|&parameter| !has_default(parameter))
                .filter(is_by_value)
                .flat_map(classes_in_type_of)
                .any(is_later)
    }
}

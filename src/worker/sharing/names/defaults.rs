//! Class templates that have default arguments in only some declarations. Clang prints a specialization without its
//! defaulted arguments only if the defaults were known where it was first named.

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::{FxHashMap, FxHashSet};

use super::demands::{Demand, Demands};
use crate::preprocessor::{Run, Site};
use crate::source::brackets;
use crate::worker::clang::cursors::{is_function, is_template_parameter, printed, types_around};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::types::is_dependent;
use crate::worker::clang::unit::{FileId, Place};
use crate::worker::sharing::declarations::{Declarations, Member};

/// The key is a template's first declaration.
type Sought<'a> = FxHashMap<Entity<'a>, Vec<Site>>;

struct Naming<'a> {
    template: Entity<'a>,
    place: Place,
    /// The arguments of the naming depend on a template's parameter.
    is_open: bool,
}

/// `referred` holds all that the project's code leads to.
pub fn add_demands<'a>(
    all: &Declarations<'_, 'a>,
    referred: impl Iterator<Item = Entity<'a>>,
    shared: &Run,
    demands: &mut Demands,
) {
    let templates = referred.filter(|entity| entity.get_kind() == EntityKind::ClassTemplate);
    let firsts: FxHashSet<_> = templates.map(|entity| entity.get_canonical_entity()).collect();
    // Each template that is still to be sought, and the declarations of defaults that naming it may come before.
    let mut sought: Sought = firsts.into_iter().filter_map(|first| Some((first, givers(first, all)?))).collect();
    let mut seen = FxHashSet::default();
    while !sought.is_empty() {
        let mut next = Sought::default();
        let is_searched = files_that_may_name(sought.keys(), all);
        for member in all.members.iter().filter(|member| is_searched[member.place.file]) {
            for Naming { template, place, is_open } in namings(member, &sought, all) {
                let Some(user) = all.program.site_at(place.file, place.offset) else { continue };
                for &giver in &sought[&template] {
                    let is_early = shared.time(user) < shared.time(giver);
                    if !is_open {
                        demands.add(user, place.offset, Demand::Alike(giver));
                        if is_early {
                            demands.add(giver, all.program.offset_of(giver), Demand::Before(vec![user], None));
                        }
                        continue;
                    }
                    // It names one where the template around it is instantiated.
                    let holder = all.written_form(types_around(member.entity).last().unwrap_or(member.entity));
                    let holder = holder.get_canonical_entity();
                    if !is_function(holder)
                        && seen.insert((holder, giver, user.file))
                        && (is_early || !all.unit.closure([user.file]).contains(&giver.file))
                    {
                        next.entry(holder).or_default().push(giver);
                    }
                }
            }
        }
        sought = next;
    }
}

fn files_that_may_name<'t, 'a: 't>(templates: impl Iterator<Item = &'t Entity<'a>>, all: &Declarations) -> Vec<bool> {
    let names = Vec::from_iter(templates.filter_map(Entity::get_name));
    let may_name_one = |file: FileId| match all.unit.class(file) {
        Class::Library => {
            names.iter().any(|name| memchr::memmem::find(all.unit.source(file).text, name.as_bytes()).is_some())
        }
        class => class.has_compilers_view(),
    };
    (0..all.unit.file_count()).map(may_name_one).collect()
}

/// The declarations that give the template defaults. `None` unless the template has other declarations too.
fn givers<'a>(first: Entity<'a>, all: &Declarations<'_, 'a>) -> Option<Vec<Site>> {
    let members = all.redeclarations.get(&first).filter(|indexes| indexes.len() > 1)?;
    // A macro may write them, so they are counted in print, which has the inherited ones too.
    let mut known = 0;
    let gives = |member: &&Member| {
        let count = printed(member.entity, false).matches(" = ").count();
        count > std::mem::replace(&mut known, count)
    };
    let sites =
        Vec::from_iter(members.iter().map(|&index| &all.members[index]).filter(gives).map(|member| member.site));
    (!sites.is_empty()).then_some(sites)
}

fn namings<'a>(member: &Member<'a>, sought: &Sought<'a>, all: &Declarations<'_, 'a>) -> Vec<Naming<'a>> {
    let (mut found, mut later_names) = (Vec::new(), Vec::new());
    member.entity.visit_children(|part, _| {
        let kind = part.get_kind();
        if !found.is_empty() && matches!(kind, EntityKind::TypeRef | EntityKind::TemplateRef | EntityKind::DeclRefExpr)
        {
            later_names.push(part);
        }
        let template = (kind == EntityKind::TemplateRef).then(|| part.get_reference()).flatten();
        let first = template.map(|entity| entity.get_canonical_entity()).filter(|first| sought.contains_key(first));
        found.extend(first.map(|first| (first, all.unit.place_of(part))));
        EntityVisitResult::Recurse
    });
    let is_open = |name: &Entity| {
        name.get_reference().is_some_and(is_template_parameter) || name.get_type().is_some_and(is_dependent)
    };
    let open = Vec::from_iter(later_names.into_iter().filter(is_open).map(|name| all.unit.place_of(name)));
    let has_an_open_argument = |place: Place| {
        let source = all.unit.source(place.file);
        let tokens = &source.tokens()[source.token_from(place.offset)..];
        let close = (tokens.len() > 1).then(|| brackets::closing_angle(tokens, 1)).flatten();
        close.is_some_and(|close| {
            open.iter()
                .any(|name| name.file == place.file && (place.offset..tokens[close].start).contains(&name.offset))
        })
    };
    let naming =
        |(template, place)| Naming { template, place: member.attributed(place), is_open: has_an_open_argument(place) };
    found.into_iter().map(naming).collect()
}

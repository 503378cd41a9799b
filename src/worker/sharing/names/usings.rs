//! What names need that libclang has no references for, since a using-declaration brings them in.

use std::ops::Range;

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::FxHashSet;

use super::demands::Demand;
use crate::preprocessor::Site;
use crate::source::lexer::Kind;
use crate::worker::clang::cursors::{is_alias, is_record, is_tag};
use crate::worker::clang::unit::Place;
use crate::worker::sharing::declarations::{Declarations, Member, namespaces_of, scope_before};

/// libclang has no cursor for `using enum`.
pub fn enums(all: &Declarations) -> Vec<Site> {
    let mut sites = Vec::new();
    for file in (0..all.unit.file_count()).filter(|&file| all.unit.class(file).has_compilers_view()) {
        let source = all.unit.source(file);
        let is_code = |at: usize| source.tokens_in(at..at + "using".len()).first().is_some_and(|word| word.is("using"));
        let is_one =
            |&at: &usize| source.text[at + "using".len()..].trim_ascii_start().starts_with(b"enum") && is_code(at);
        sites.extend(
            memchr::memmem::find_iter(source.text, b"using")
                .filter(is_one)
                .filter_map(|at| all.program.site_at(file, at)),
        );
    }
    sites
}

/// The names that a `using enum` could bring.
pub fn enumerators(all: &Declarations) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    for member in all.members.iter().filter(|member| is_tag(member.entity)) {
        member.entity.visit_children(|child, _| {
            names.extend((child.get_kind() == EntityKind::EnumConstantDecl).then(|| child.get_name()).flatten());
            if is_tag(child) { EntityVisitResult::Recurse } else { EntityVisitResult::Continue }
        });
    }
    names
}

fn brought<'a>(using: &Member<'a>) -> Option<Entity<'a>> {
    using.entity.get_reference()?.get_overloaded_declarations()?.first().copied()
}

fn is_of_a_type(using: &Member) -> bool {
    brought(using).is_none_or(|first| first.get_result_type().is_none())
}

/// The demand of a name that may be found through `using`. For a type, any using-declaration in that namespace will do,
/// since all must bring the same type.
pub fn need_of<'a>(using: &Member<'a>, all: &Declarations<'_, 'a>) -> Demand {
    let is_twin = |other: &&Member| {
        other.entity.get_kind() == EntityKind::UsingDeclaration && other.scope == using.scope && is_of_a_type(other)
    };
    match Vec::from_iter(all.named(&using.name).filter(is_twin).map(|twin| twin.site)) {
        twins if twins.len() > 1 && is_of_a_type(using) => Demand::SomeAlike(twins),
        _ => Demand::Alike(using.site),
    }
}

/// Whether it is a class that has made `name` an alias by then, which hides any outside.
fn has_own_alias<'a>(member: &Member<'a>, name: &str, place: Place, all: &Declarations<'_, 'a>) -> bool {
    let is_it = |entity: Entity<'a>| {
        let declared = all.unit.place_of(entity);
        let is_earlier = || declared.file == place.file && all.unit.extent(entity, declared).end <= place.offset;
        is_alias(entity)
            && entity.get_name().is_some_and(|alias_name| alias_name == name)
            && (declared == place || is_earlier())
    };
    is_record(member.entity) && member.entity.get_children().into_iter().any(is_it)
}

/// These demands go by the words of a declaration, outside its skipped `bodies`.
pub fn demands<'a>(member: &Member<'a>, all: &Declarations<'_, 'a>, bodies: &[Range<usize>]) -> Vec<(Place, Demand)> {
    let (file, mut demands) = (member.place.file, Vec::new());
    let source = all.unit.source(file);
    let extent = all.unit.extent(member.entity, member.place);
    let (first, end) = (source.token_from(extent.start), source.token_from(extent.end));
    let skipped = std::cell::OnceCell::new();
    for (index, token) in source.tokens().iter().enumerate().take(end).skip(first) {
        let is_in_body = || {
            bodies
                .get(bodies.partition_point(|body| body.end <= token.start))
                .is_some_and(|body| body.start <= token.start)
        };
        let Some(name) = std::str::from_utf8(token.text)
            .ok()
            .filter(|_| token.kind == Kind::Identifier && token.directive.is_none())
        else {
            continue;
        };
        let place = Place { file, offset: token.start };
        let scope = scope_before(&source.tokens()[..index]);
        if scope == Some(b"std") {
            let declared = all.in_toolchain(name).iter().filter(|(_, is_in_std)| *is_in_std).map(|(entity, _)| *entity);
            if declared.clone().any(|entity| entity.get_kind() == EntityKind::UsingDeclaration) && !is_in_body() {
                demands
                    .push((place, Demand::Before(declared.filter_map(|entity| all.site_of(entity)).collect(), None)));
            }
            continue;
        }
        let is_in_sight = |using: &&Member| match scope {
            Some(scope) => using.scope.last().map_or(scope.is_empty(), |last| last.as_bytes() == scope),
            None => all.may_be_found_from(member, using),
        };
        // On its way outward, the lookup comes to the type itself first.
        let is_passed_by = |using: &Member<'a>| {
            let home = brought(using).and_then(namespaces_of).filter(|_| scope.is_none());
            home.is_some_and(|home| home.len() > using.scope.len() && member.scope.starts_with(&home))
        };
        let usings: Vec<_> = all
            .named(name)
            .filter(|other| other.entity.get_kind() == EntityKind::UsingDeclaration)
            .filter(is_in_sight)
            .filter(|using| is_of_a_type(using))
            .filter(|using| !is_passed_by(using))
            .collect();
        if usings.is_empty()
            || is_in_body()
            || (scope.is_none() && has_own_alias(member, name, place, all))
            || skipped.get_or_init(|| all.unit.skipped_ranges(file)).iter().any(|range| range.contains(&token.start))
        {
            continue;
        }
        for using in &usings {
            demands.push((place, need_of(using, all)));
            let directives = all.directives.iter().filter(|(_, nominated)| {
                using.scope.last() == Some(nominated) && !member.scope.starts_with(&using.scope)
            });
            for (index, _) in directives.filter(|_| scope.is_none()) {
                demands.push((place, Demand::Alike(all.members[*index].site)));
            }
        }
    }
    demands
}

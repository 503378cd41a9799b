//! Declarations that change a header which never names them: specializations, deduction guides,
//! and overloads that a template finds when it is instantiated.

use clang::{Entity, EntityKind};
use rustc_hash::FxHashMap;

use super::declarations::{Lookups, Member, is_out_of_line, namespaces_of};
use super::events::Extension;
use crate::worker::extract::{is_record, is_specialization};
use crate::worker::source::Class;
use crate::worker::unit::FileId;

/// The standard headers whose templates ask whether an expression is valid.
const TRAIT_HEADERS: [&str; 5] = ["type_traits", "concepts", "compare", "iterator_concepts.h", "ranges_base.h"];
/// What those look up by argument, besides operators.
const CUSTOMIZATION_POINTS: [&str; 8] = ["swap", "begin", "end", "rbegin", "rend", "size", "iter_move", "iter_swap"];

pub(super) fn find<'a>(members: &[Member<'a>], lookups: &Lookups<'_, 'a>) -> Vec<Extension> {
    let words = Words::new(lookups);
    members.iter().filter_map(|member| extension(member, lookups, &words)).collect()
}

/// Which project files hold which words.
struct Words {
    files: FxHashMap<&'static [u8], Vec<FileId>>,
    /// Those that can notice a new overload or specialization without naming it.
    probing: Vec<FileId>,
}

impl Words {
    fn new(lookups: &Lookups) -> Self {
        let unit = lookups.unit;
        let mut words = Self { files: FxHashMap::default(), probing: Vec::new() };
        for file in (0..unit.file_count()).filter(|&file| unit.class(file) == Class::Project) {
            for token in unit.source(file).tokens() {
                let files = words.files.entry(token.text).or_default();
                files.extend((files.last() != Some(&file)).then_some(file));
            }
        }
        let is_trait_header = |file: &FileId| TRAIT_HEADERS.iter().any(|name| unit.source(*file).path.ends_with(name));
        let traits =
            lookups.in_std.iter().filter(|(_, files)| files.iter().all(is_trait_header)).map(|(name, _)| name.as_str());
        words.probing = traits.chain(["requires", "declval"]).flat_map(|word| words.files_with(word)).collect();
        words.probing.sort_unstable();
        words.probing.dedup();
        words
    }

    fn files_with(&self, word: &str) -> Vec<FileId> {
        self.files.get(word.as_bytes()).cloned().unwrap_or_default()
    }
}

/// The files that may use the declaration without naming it, if it is of a kind that can be.
fn users<'a>(member: &Member<'a>, lookups: &Lookups<'_, 'a>, words: &Words) -> Option<Vec<FileId>> {
    let entity = member.entity;
    let name = entity.get_name()?;
    if let Some(template) = name.strip_prefix("<deduction guide for ") {
        return Some(words.files_with(template.trim_end_matches('>')));
    } else if is_specialization(entity) || lookups.unit.is_explicit_specialization(entity) {
        let is_standard =
            namespaces_of(entity).is_some_and(|home| home.first().is_some_and(|outermost| outermost == "std"));
        return Some(
            words.files_with(&name).into_iter().chain(words.probing.iter().copied().filter(|_| is_standard)).collect(),
        );
    }
    match entity.get_kind() {
        _ if is_out_of_line(entity) => None,
        EntityKind::FunctionDecl | EntityKind::FunctionTemplate => {
            let is_implicit = name.starts_with("operator") || CUSTOMIZATION_POINTS.contains(&name.as_str());
            let naming = words.files_with(&name);
            let probing = words.probing.iter().filter(|file| is_implicit || naming.contains(file));
            Some(probing.chain(lookups.deferred.get(&name).into_iter().flatten()).copied().collect())
        }
        // Variable templates and their partial specializations are not exposed.
        EntityKind::UnexposedDecl | EntityKind::VarDecl => {
            (lookups.by_name.get(&(member.scope.clone(), name.clone()))?.len() > 1).then(|| words.files_with(&name))
        }
        _ => None,
    }
}

fn extension<'a>(member: &Member<'a>, lookups: &Lookups<'_, 'a>, words: &Words) -> Option<Extension> {
    let mut conditions = vec![users(member, lookups, words)?];
    let children = member.entity.get_children();
    let parameters =
        children.iter().filter(|child| child.get_kind() == EntityKind::ParmDecl).flat_map(Entity::get_children);
    let arguments = children.iter().copied().filter(|_| is_record(member.entity));
    let references = parameters
        .chain(arguments)
        .filter(|part| matches!(part.get_kind(), EntityKind::TypeRef | EntityKind::TemplateRef));
    // An alias may be out of a header's sight while the type that it names is not.
    let types = references
        .filter_map(|part| part.get_reference())
        .filter(|target| is_record(*target) || target.get_kind() == EntityKind::EnumDecl);
    conditions.extend(types.map(|target| lookups.files_of(target)));
    let can_apply_elsewhere = conditions.iter().all(|files| files.iter().any(|&file| file != member.place.file));
    can_apply_elsewhere.then_some(Extension { place: member.place, conditions })
}

//! The orphan rule: which specializations, operators and deduction guides could have changed a header.
//!
//! These declarations are called orphans here. Code can depend on one without naming it:
//!
//! ```cpp
//! // common.h
//! struct Key {};
//! template <class T> struct Traits { using Word = char; };
//! template <class T> struct Slot { typename Traits<T>::Word word; };
//! // a.h
//! template <> struct Traits<Key> { using Word = long; };
//! // b.h: 1 byte alone, and 8 after a.h
//! struct S { Slot<Key> slot; };
//! ```
//!
//! libclang does not say what an instantiation used, and this module does not guess. An orphan's *subjects* are its
//! template and each class or enum that it is for, here `Traits` and `Key`. A header that has all the subjects in sight,
//! but does not include the orphan, is *exposed* to it. An exposed header is parsed again if the orphan came before any
//! of its code in the shared unit. Most orphans stand in the file that defines one of their subjects, so no header is
//! exposed to them.
//!
//! A subject is in sight where it is defined, or where a field holds an instantiation for it. A forward declaration
//! counts only for a subject that nothing defines: Qt declares most of its classes ahead, and almost no two of its
//! headers could share a unit otherwise.

use std::cmp::Reverse;

use clang::{Entity, EntityKind, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Declarations, Member, is_out_of_line};
use crate::preprocessor::{Run, Site};
use crate::source::brackets;
use crate::worker::clang::cursors::{
    has_a_template, has_body, is_function, is_specialization, is_tag, parameters_of, templates_of, types_around,
};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::types::core_of;
use crate::worker::clang::unit::Place;

pub struct Orphan {
    /// Where it is first declared.
    pub place: Place,
    /// All its declarations.
    sites: Vec<Site>,
    /// For each subject, the sites of which any one brings it into sight.
    subjects: Vec<Vec<Site>>,
}

pub struct Orphans {
    pub all: Vec<Orphan>,
    /// The stretches of code that declare something outside the toolchain, the last in the shared unit first.
    users: Vec<Site>,
}

fn first_time(sites: &[Site], run: &Run) -> Option<u32> {
    sites.iter().filter_map(|&site| run.time(site)).min()
}

impl Orphan {
    pub fn is_read_in(&self, run: &Run) -> bool {
        first_time(&self.sites, run).is_some()
    }

    pub fn exposes(&self, alone: &Run) -> bool {
        !self.is_read_in(alone) && self.subjects.iter().all(|sites| first_time(sites, alone).is_some())
    }
}

impl Orphans {
    /// `held` has the classes that each stretch of code holds by value.
    pub fn find<'a>(declarations: &Declarations<'_, 'a>, held: &FxHashSet<(Site, Entity<'a>)>, shared: &Run) -> Self {
        let mut holders = FxHashMap::<Entity, Vec<Site>>::default();
        for &(site, class) in held.iter().filter(|(_, class)| is_specialization(*class)) {
            for argument in classes_in_type_of(class) {
                holders.entry(argument.get_canonical_entity()).or_default().push(site);
            }
        }
        let sites_that_show = |subject: Entity<'a>| {
            let Some(definition) = subject.get_definition().and_then(|definition| declarations.site_of(definition))
            else {
                return declarations.sites_of(subject);
            };
            let holding = holders.get(&subject.get_canonical_entity()).into_iter().flatten();
            [definition].into_iter().chain(holding.copied()).collect()
        };
        let (mut all, mut indexes) = (Vec::<Orphan>::new(), FxHashMap::default());
        let members =
            declarations.members.iter().filter(|member| declarations.unit.class(member.place.file) != Class::Probes);
        for member in members.clone() {
            let Some(subjects) = subjects_of(member, declarations) else { continue };
            let index = *indexes.entry(member.entity.get_canonical_entity()).or_insert(all.len());
            if index == all.len() {
                let subjects = subjects.into_iter().map(sites_that_show).filter(|sites| !sites.is_empty()).collect();
                all.push(Orphan { place: member.place, sites: Vec::new(), subjects });
            }
            all[index].sites.push(member.site);
        }
        let mut users = Vec::from_iter(members.map(|member| member.site));
        users.sort_unstable_by_key(|&user| Reverse(shared.time(user)));
        users.dedup();
        Self { all, users }
    }

    /// An orphan that a header is exposed to and that came too early, and the header's last code after it.
    /// `probe` is one that could use an orphan, if the header has any.
    pub fn first_disputed(&self, alone: &Run, shared: &Run, probe: Option<Site>) -> Option<(Site, &Orphan)> {
        let last = probe.or_else(|| self.users.iter().copied().find(|&user| alone.time(user).is_some()))?;
        let is_early = |orphan: &Orphan| first_time(&orphan.sites, shared) < shared.time(last);
        Some((last, self.all.iter().find(|orphan| orphan.exposes(alone) && is_early(orphan))?))
    }
}

/// `None` unless the member is an orphan.
fn subjects_of<'a>(member: &Member<'a>, declarations: &Declarations<'_, 'a>) -> Option<Vec<Entity<'a>>> {
    let entity = member.entity;
    let in_parameters = || parameters_of(entity).into_iter().flat_map(classes_in_type_of);
    let first_named = |name: &str| declarations.named(name).find(|other| other.scope == member.scope);
    if let Some(template) = member.name.strip_prefix("<deduction guide for ") {
        let template = first_named(template.trim_end_matches('>')).map(|template| template.entity);
        return Some(in_parameters().chain(template).collect());
    }
    if is_specialization(entity) || has_a_template(entity) {
        return Some(subjects_of_specialization(entity));
    }
    // Only the body of a function's specialization can change a type or a constant.
    if is_function(entity) && entity.get_template().is_some() && has_body(entity) {
        let written = entity.get_children().into_iter().filter(|part| part.get_kind() == EntityKind::TypeRef);
        let arguments = written.flat_map(classes_in_type_of).chain(in_parameters());
        return Some(arguments.chain(subjects_of_specialization(entity)).collect());
    }
    if is_out_of_line(entity) {
        let is_instantiated =
            |class: Entity<'a>| has_a_template(class) && !declarations.unit.is_explicit_specialization(class);
        let is_specialized = !is_function(entity) && types_around(entity).any(is_instantiated);
        return is_specialized.then(|| subjects_of_specialization(entity));
    }
    if is_function(entity) {
        let is_symbol = |first: char| first.is_ascii_punctuation() && !"_\"".contains(first);
        return member.name.strip_prefix("operator")?.starts_with(is_symbol).then(|| in_parameters().collect());
    }
    // libclang has no cursors inside the specialization of a variable template, so its tokens are read.
    if !matches!(entity.get_kind(), EntityKind::UnexposedDecl | EntityKind::VarDecl) {
        return None;
    }
    let source = declarations.unit.source(member.place.file);
    let tokens = &source.tokens()[source.token_from(member.place.offset)..];
    let template = first_named(&member.name).filter(|first| first.entity.is_unexposed() && first.entity != entity);
    let close = tokens.get(1).filter(|next| next.is("<")).and_then(|_| brackets::closing_angle(tokens, 1));
    if template.is_none() && close.is_none() {
        return None;
    }
    let only_class_named = |name: &str| {
        let mut classes = declarations
            .named(name)
            .map(|other| other.entity)
            .filter(|&other| is_tag(other) && !is_specialization(other));
        let first = classes.next()?.get_canonical_entity();
        classes.all(|other| other.get_canonical_entity() == first).then_some(first)
    };
    let words = tokens[..close.unwrap_or(0)].iter().filter_map(|token| std::str::from_utf8(token.text).ok());
    Some(words.filter_map(only_class_named).chain(template.map(|template| template.entity)).collect())
}

/// The template, and the classes in the template arguments of the entity and of the classes around it.
fn subjects_of_specialization(entity: Entity) -> Vec<Entity> {
    let types =
        types_around(entity).chain([entity]).filter(|&class| is_tag(class)).filter_map(|class| class.get_type());
    let arguments =
        types.flat_map(|class| class.get_canonical_type().get_template_argument_types()).flatten().flatten();
    let template = types_around(entity).chain([entity]).find_map(|specialized| templates_of(specialized).last());
    arguments.flat_map(classes_in).chain(template).collect()
}

pub fn classes_in_type_of(declaration: Entity) -> Vec<Entity> {
    declaration.get_type().map(classes_in).unwrap_or_default()
}

/// The classes, enums and class templates in a type and in its template arguments.
fn classes_in(whole: Type) -> Vec<Entity> {
    const MOST_PARTS: usize = 256;
    let (mut pending, mut found) = (vec![whole], Vec::new());
    for _ in 0..MOST_PARTS {
        let Some(part) = pending.pop().map(|part| core_of(part.get_canonical_type())) else { break };
        pending.extend(part.get_template_argument_types().into_iter().flatten().flatten());
        // An explicit specialization is no subject: without it, the same type is an instantiation.
        let class = part.get_declaration().filter(|&class| is_tag(class));
        found.extend(class.map(|class| templates_of(class).last().unwrap_or(class)));
    }
    found
}

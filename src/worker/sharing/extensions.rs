//! Declarations that change a header which never names them: specializations, deduction guides,
//! definitions, and overloads that a template finds when it is instantiated.

use std::rc::Rc;

use clang::{Entity, EntityKind};
use rustc_hash::FxHashMap;

use super::declarations::{Declarations, Member, is_out_of_line, namespaces_of};
use super::key::Key;
use super::operators::COMPOUND_ASSIGNMENTS;
use crate::preprocessor::Site;
use crate::worker::extract::{is_record, is_specialization, is_tag, parameters_of};
use crate::worker::kinds::{has_body, is_dependent, is_function, is_pattern, types_in};
use crate::worker::source::Class;

/// What the standard traits look up by argument, besides operators.
const CUSTOMIZATION_POINTS: [&str; 8] = ["swap", "begin", "end", "rbegin", "rend", "size", "iter_move", "iter_swap"];

pub struct Extension<'a> {
    pub entity: Entity<'a>,
    pub site: Site,
    /// The classes and enums in its arguments, or in each of its parameters. It can be chosen only
    /// where all of one list are in play: a function's other arguments may be converted.
    pub types: Vec<Vec<Entity<'a>>>,
    /// Of a function that only a lookup in its own namespace can find.
    pub home: Option<Key>,
    /// It is followed even where nothing is evaluated. Operators are not: they would lead to most of a library.
    pub leads_on: bool,
    pub has_body: bool,
}

pub type Extensions<'a> = FxHashMap<Key, Vec<Rc<Extension<'a>>>>;

/// The class template that an alias template is another name for.
fn through_alias(target: Entity) -> Entity {
    let alias = (target.get_kind() == EntityKind::TypeAliasTemplateDecl).then(|| target.get_children().pop()).flatten();
    let aliased = alias.and_then(|alias| alias.get_typedef_underlying_type()?.get_canonical_type().get_declaration());
    aliased.filter(|found| found.get_kind() == EntityKind::ClassTemplate).unwrap_or(target)
}

/// The classes and enums that a parameter or a specialization is for.
pub fn types_of<'a>(holder: Entity<'a>, all: &Declarations<'_, 'a>) -> Vec<Entity<'a>> {
    let found = match holder.get_type().filter(|&own| !is_pattern(holder) && !is_dependent(own)) {
        Some(own) => types_in(own).into_iter().filter(|&found| found != holder).collect(),
        None => {
            let references = holder
                .get_children()
                .into_iter()
                .filter(|part| matches!(part.get_kind(), EntityKind::TypeRef | EntityKind::TemplateRef));
            references
                .filter_map(|part| part.get_reference())
                .map(through_alias)
                .filter(|&target| is_tag(target))
                .collect::<Vec<_>>()
        }
    };
    // A default argument of a standard template is in play without being named.
    let is_named = |found: &Entity<'a>| all.unit.class(all.unit.place_of(*found).file) != Class::Toolchain;
    let own: Vec<_> = found.iter().copied().filter(is_named).collect();
    let kept = if own.is_empty() { found.into_iter().take(1).collect() } else { own };
    kept.into_iter().map(|found| all.written_form(found).get_canonical_entity()).collect()
}

/// Besides its own name.
fn keys_of_operator(sign: &str) -> Vec<Key> {
    let rewritten: &[&str] = match sign {
        "+=" | "-=" => return vec![Key::StandardTrait],
        _ if COMPOUND_ASSIGNMENTS.contains(&sign) => return Vec::new(),
        "==" => &["!="],
        "<=>" => &["<", ">", "<=", ">="],
        _ => &[],
    };
    let others = rewritten.iter().copied().map(Key::operator);
    others.chain([Key::AnyOperator, Key::StandardTrait]).collect()
}

fn keys_of(member: &Member, all: &Declarations) -> Vec<Key> {
    let (entity, name) = (member.entity, member.name.as_str());
    let is_symbol = |first: char| first.is_ascii_punctuation() && !"_\"".contains(first);
    let sign = name.strip_prefix("operator").filter(|rest| rest.starts_with(is_symbol));
    let mut keys = Vec::new();
    if let Some(template) = name.strip_prefix("<deduction guide for ") {
        keys.push(Key::template(entity, template.trim_end_matches('>')));
    } else if is_specialization(entity) {
        keys.push(Key::template(entity, name));
        keys.extend(
            all.in_toolchain(name)
                .iter()
                .find(|_| namespaces_of(entity).is_some_and(|scope| scope == ["std"]))
                .map(|_| if name == "hash" { Key::Hash } else { Key::Standard }),
        );
    } else if is_function(entity) && !is_out_of_line(entity) {
        keys.push(Key::Function(name.into()));
        keys.extend(CUSTOMIZATION_POINTS.contains(&name).then_some(Key::StandardTrait));
        keys.extend(sign.into_iter().flat_map(keys_of_operator));
    } else if matches!(entity.get_kind(), EntityKind::UnexposedDecl | EntityKind::VarDecl)
        && all.named(name).count() > 1
    {
        // libclang does not tell the specializations of a variable template from the template.
        keys.push(Key::template(entity, name));
    }
    keys
}

fn home_of(member: &Member, all: &Declarations) -> Option<Key> {
    let own = member.scope.last().filter(|_| is_function(member.entity))?;
    let is_found_elsewhere = all.directives.iter().any(|(_, nominated)| nominated == own)
        || all.named(&member.name).any(|other| other.entity.get_kind() == EntityKind::UsingDeclaration);
    (!is_found_elsewhere).then(|| Key::within(&member.scope))
}

pub fn find<'a>(all: &Declarations<'_, 'a>) -> Extensions<'a> {
    let mut found = Extensions::default();
    for member in &all.members {
        let (keys, entity) = (keys_of(member, all), member.entity);
        if keys.is_empty() {
            continue;
        }
        let parameters = parameters_of(entity).into_iter();
        let mut types: Vec<_> = match is_record(entity) {
            true => vec![types_of(entity, all)],
            false => parameters.map(|parameter| types_of(parameter, all)).filter(|types| !types.is_empty()).collect(),
        };
        if member.name.starts_with("operator") || types.is_empty() {
            types = vec![types.concat()];
        }
        let leads_on = is_record(entity) || (is_pattern(entity) && !member.name.starts_with("operator"));
        let extension = Rc::new(Extension {
            entity,
            site: member.site,
            types,
            home: home_of(member, all),
            leads_on,
            has_body: has_body(entity),
        });
        for key in keys {
            found.entry(key).or_default().push(extension.clone());
        }
    }
    found
}
